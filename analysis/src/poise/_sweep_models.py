"""Telling whether the points in a folder are of one sweep: their models may differ only in what is swept."""

import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from poise._errors import ResultError
from poise._result import Result

# What else changes when a key is swept, as the stored model has its defaults filled in.
FOLLOWERS = {
    "seed": r"wiring_seed",
    "duration": r"analysis\.burn_in|record\.synapses\.times",
    "dt": r"analysis|record|limits|inputs\..*\.(start|stop)|.*\.contents\.",
    "parameters": r"",  # which any number may use
    "neuron": r"populations\..*\.neuron",
    "startfrom": r"wiring_seed|projections\..*\.j",
    "populations": r"record|size|projections\..*\.tau$",
    "inputs": r"record\.spikes|projections\..*\.tau$",
    "projections": r"projections\..*\.j_norm",
}
# A resumed run may change these, so they can differ within one sweep.
RESUMABLE = (
    r"duration|analysis\.burn_in|checkpoint|limits\.max_|record|changes|start_from|.*\.(path|reading)$"
)


def _settings(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(node, dict):
        yield path, node
        return
    for key, value in node.items():
        yield from _settings(value, f"{path}.{key}" if path else key)


def _plain(path: str) -> str:
    return re.sub("[-_ ]", "", path).lower()


def _covers(swept: str, setting: str, settings: list[str]) -> bool:
    """Whether sweeping a key may change a setting. A key that the model spells otherwise, as it does τ_m,
    stands for all that lies beside it."""
    prefix = _plain(swept)
    while prefix and not any(f"{_plain(known)}.".startswith(f"{prefix}.") for known in settings):
        prefix = prefix.rpartition(".")[0]
    follows = FOLLOWERS.get(prefix.partition(".")[0])
    return (
        not prefix
        or f"{_plain(setting)}.".startswith(f"{prefix}.")
        or bool(follows is not None and re.match(follows, setting))
    )


class SweepModels:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._hashes: dict[str, int] = {}
        self._first: tuple[Path, list[str], dict[str, Any]] | None = None

    def add(self, own: Path, model: bytes, point: dict[str, Any]) -> None:
        self._hashes[own.name] = zlib.crc32(model)  # the same in every process, as `hash` is not
        ours = dict(_settings(yaml.load(bytes(model), getattr(yaml, "CBaseLoader", yaml.BaseLoader))))
        self._first = path, keys, theirs = self._first or (own, list(point), ours)
        known = list(ours | theirs)
        unswept = [
            setting
            for setting in known
            if ours.get(setting) != theirs.get(setting)
            and not any(_covers(key, setting, known) for key in keys)
        ]
        mixed = [setting for setting in unswept if not re.match(RESUMABLE, setting)]
        if mixed or len(keys) != len(point):
            difference = f"{mixed[0]}, which is not swept" if mixed else "what is swept"
            raise ResultError(
                f"{path.parent} mixes sweeps: {path.name} and {own.name} differ in "
                f"{difference}; open them with poise.open"
            )
        if "duration" in unswept and not self.warnings:
            self.warnings.append(
                f"the points' durations differ: {path.name} has {theirs['duration']}, and {own.name} "
                f"{ours['duration']}"
            )

    def still_has(self, result: Result) -> bool:
        return self._hashes[result.path.name] == zlib.crc32(result._file["model"][()])
