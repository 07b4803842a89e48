"""One result file."""

import bisect
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from poise._file import ResultError, open_file, text_of

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
PathLike = str | os.PathLike[str]

CHUNK = 1 << 21  # spikes read at a time
TIME_SLACK = 1e-6  # ms; far below any step, and above the rounding of a time given in seconds


class Spikes(NamedTuple):
    """Sorted by time, and then by cell."""

    times: Floats
    cells: Integers


class Series(NamedTuple):
    times: Floats
    values: Floats


class WeightHistory(NamedTuple):
    times: Floats
    mean: Floats
    std: Floats


class Result:
    """Made by `poise.open`. Methods read only what they return. Windows hold `stop` but not `start`."""

    def __init__(self, path: PathLike, partial: bool = False) -> None:
        self.path = Path(path)
        self._file = open_file(self.path, partial)
        self.attributes: dict[str, Any] = {
            key: value.item() if isinstance(value, np.generic) else value
            for key, value in self._file.attrs.items()
        }
        statistics = self._get("statistics", "statistics")
        self.groups: dict[str, int] = {
            name: len(statistics["cell_rates"][name]) for name in self._names("groups")
        }
        self.populations: list[str] = list(self.theory["course"]["rates"])
        self.projections: list[str] = self._names("projections")
        self.plastic: list[str] = [name for name in self.projections if name in self._file["weights"]]
        self.burn_in: float = statistics["start"][0].item() / 1000
        self.duration: float = statistics["stop"][0].item() / 1000
        self.window: float = statistics.attrs["window_ms"].item() / 1000
        self.point: dict[str, Any] = json.loads(self.attributes.get("sweep_values", "{}"))

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "Result":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<poise result {self.path}: {self.attributes['status']}, {self.duration:g} s, {self.groups}>"

    def _get(self, path: str, what: str) -> Any:
        if not self._file:
            raise ResultError(f"{self.path} has been closed")
        if path not in self._file:
            parent = self._file.get(path.rpartition("/")[0] or "/", {})
            raise ResultError(f"{self.path} holds no {what}; it has: {', '.join(parent) or 'none'}")
        return self._file[path]

    def _names(self, kind: str) -> list[str]:
        return [name.decode() for name in self._file[f"statistics/{kind}/names"][:]]

    @property
    def model(self) -> str:
        """The model as it was run, in YAML."""
        return text_of(self._get("model", "model"))

    @property
    def theory(self) -> Any:
        """What `poise theory --json` gave for the run."""
        return json.loads(text_of(self._get("theory/predictions", "theory")))

    @property
    def check(self) -> Any:
        """What `poise check --json` gave at the end of the run."""
        return json.loads(text_of(self._get("theory/check", "check")))

    @property
    def recorded_groups(self) -> list[str]:
        """The groups whose spikes were recorded."""
        return [name for name in self.groups if name in self._file["spikes"]]

    def statistic(self, quantity: str, *names: str) -> float:
        """One of the simulator's own, such as ("rate", "e"), ("covariance", "e", "i") or ("j_mean", "ee")."""
        kind = "projections" if quantity in self._get("statistics/projections", "statistics") else "groups"
        dataset, known = (
            self._get(f"statistics/{kind}/{quantity}", f"statistic '{quantity}'"),
            self._names(kind),
        )
        if len(names) != dataset.ndim or not set(names) <= set(known):
            raise ResultError(f"'{quantity}' takes {dataset.ndim} of these names: {', '.join(known)}")
        return float(dataset[tuple(known.index(name) for name in names)])

    def cell_rates(self, group: str) -> Floats:
        """Each cell's rate after the burn-in, which is there even if spikes were not recorded."""
        return np.asarray(self._get(f"statistics/cell_rates/{group}", f"group '{group}'")[:])

    def spike_chunks(
        self, group: str, cells: ArrayLike | None = None, start: float = 0, stop: float | None = None
    ) -> Iterator[Spikes]:
        """The spikes in pieces of bounded size, in order."""
        report = self._get(f"spikes/{group}", f"spikes of '{group}'")
        times, ids = report["timestamps"], report["node_ids"]
        wanted = None
        if cells is not None:
            wanted = np.zeros(self.groups[group], bool)
            wanted[chosen_cells(self, group, cells)] = True
        first = bisect.bisect(times, 1000 * start + TIME_SLACK)
        end = len(times) if stop is None else bisect.bisect(times, 1000 * stop + TIME_SLACK)
        for begin in range(first, end, CHUNK):
            piece = slice(begin, min(begin + CHUNK, end))
            chunk = Spikes(times[piece] / 1000, ids[piece].view(np.int64))
            keep = slice(None) if wanted is None else wanted[chunk.cells]
            yield Spikes(chunk.times[keep], chunk.cells[keep])

    def spikes(
        self, group: str, cells: ArrayLike | None = None, start: float = 0, stop: float | None = None
    ) -> Spikes:
        chunks = [Spikes(np.empty(0), np.empty(0, np.int64)), *self.spike_chunks(group, cells, start, stop)]
        return Spikes(
            np.concatenate([chunk.times for chunk in chunks]),
            np.concatenate([chunk.cells for chunk in chunks]),
        )

    def population_rate(self, group: str) -> Series:
        """Each value is the mean over the recording interval that ends at its time."""
        series = self._get(f"rates/{group}", f"group '{group}'")
        return Series(series["time"][:] / 1000, series["mean"][:])

    def currents(self, population: str) -> dict[str, Series]:
        """The mean input from each source, in mV/ms."""
        self._get(f"rates/{population}", f"group '{population}'")
        sources = self._file.get(f"currents/{population}", {})
        return {
            name: Series(sources[name]["time"][:] / 1000, sources[name]["mean"][:])
            for name in self.groups
            if name in sources
        }

    def weights(self, projection: str) -> WeightHistory:
        series = self._get(f"weights/{projection}", f"plastic projection '{projection}'")
        return WeightHistory(series["time"][:] / 1000, series["mean"][:], series["std"][:])

    def snapshot_times(self, projection: str) -> Floats:
        """Empty if the projection has no snapshots."""
        self.statistic("synapses", projection)
        path = f"synapses/{projection}/time"
        return np.asarray(self._file[path][:] / 1000) if path in self._file else np.empty(0)

    def snapshot(
        self, projection: str, index: int = -1, rows: slice = slice(None)
    ) -> scipy.sparse.csr_matrix:
        """j, with a row for each postsynaptic cell, or for a slice of them."""
        if not -(count := len(self.snapshot_times(projection))) <= index < count:
            raise ResultError(f"{self.path} holds {count} snapshots of '{projection}'; see record.synapses")
        group = self._file["synapses"][projection]
        first, end, step = rows.indices(group.attrs["rows"])
        if step != 1:
            raise ValueError("rows must be consecutive")
        starts = group["indptr"][first : max(end, first) + 1]
        span = slice(starts[0], starts[-1])
        return scipy.sparse.csr_matrix(
            (group["j"][index, span], group["indices"][span], starts - starts[0]),
            shape=(len(starts) - 1, group.attrs["columns"]),
        )

    def trace(self, population: str, source: str | None = None) -> tuple[Integers, Series]:
        """The traced cells, and their voltages or their currents from `source`, as [time, cell]."""
        cells = self._get(f"traces/cells/{population}", f"traces of '{population}'")
        values = (
            cells["v"]
            if source is None
            else self._get(f"{cells.name}/currents/{source}", f"current from '{source}'")
        )
        return cells["node_ids"][:].astype(np.int64), Series(
            self._file["traces/time"][:] / 1000, values[:].astype(float)
        )

    def weight_trace(self, projection: str) -> tuple[Integers, Series]:
        """The traced synapses as rows of (post, pre), and their j as [time, synapse]."""
        group = self._get(f"traces/weights/{projection}", f"traces of '{projection}'")
        pairs = np.column_stack([group["post"][:], group["pre"][:]]).astype(np.int64)
        return pairs, Series(self._file["traces/time"][:] / 1000, group["j"][:].astype(float))


def group_size(result: Result, group: str) -> int:
    if group not in result.groups:
        raise ResultError(f"{result.path} holds no group '{group}'; it has: {', '.join(result.groups)}")
    return result.groups[group]


def chosen_cells(result: Result, group: str, cells: ArrayLike | None) -> Integers:
    size = group_size(result, group)
    chosen = np.arange(size) if cells is None else np.atleast_1d(cells)
    if chosen.ndim != 1 or (
        chosen.size and (chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= size)
    ):
        raise ValueError(f"cells of '{group}' are whole numbers from 0 to {size - 1}")
    return chosen.astype(np.int64)


def open(path: PathLike, partial: bool = False) -> Result:
    """Opens a result. One that is unfinished or ran away needs `partial`."""
    return Result(path, partial)
