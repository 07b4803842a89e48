"""The folder that `poise sweep` writes."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from poise._errors import ResultError, warn
from poise._file import PathLike, expanded, open_file
from poise._home import Home, place, within
from poise._result import Floats, Result
from poise._sweep_models import SweepModels
from poise._units import as_number


class Sweep:
    """Made by `poise.open_sweep`. It opens one result at a time, so it may have any number of points."""

    def __init__(
        self,
        points: Mapping[Path, dict[str, Any]],
        models: SweepModels | None = None,
        gaps: Collection[Path] = (),
    ) -> None:
        self._points, self._models, self._gaps = dict(points), models, list(gaps)
        self._home: Home | None = None  # as in Result

    def __reduce__(self) -> tuple[Any, ...]:
        points, gaps = ([within(self._home, path) for path in paths] for paths in (self._points, self._gaps))
        return _restore, (self._home, points, list(self._points.values()), self._models, gaps)

    def __len__(self) -> int:
        return len(self._points)

    def _open(self, path: Path) -> Result:
        result = Result(path, partial=True)
        result._home = self._home
        if (
            result.point != self._points[path]
            or result.attributes["status"] != "complete"
            or (self._models and not self._models.still_has(result))
        ):
            result.close()
            raise ResultError(f"{path} has changed since the sweep was opened; open the sweep again")
        return result

    def __getitem__(self, index: int) -> Result:
        return self._open(list(self._points)[index])

    def __iter__(self) -> Iterator[Result]:
        if self._gaps:
            warn(
                f"{len(self._gaps)} of the sweep's points are not complete and are skipped, so the others do "
                "not line up with the swept values; use each result's `point`, or with_gaps()"
            )
        return map(self._open, self._points)

    def with_gaps(self) -> Iterator[Result | None]:
        """Every point in its place, with None for one that ran away or is not finished."""
        return (
            self._open(path) if path in self._points else None
            for path in sorted([*self._points, *self._gaps])
        )

    def values(self, key: str) -> list[Any]:
        """The distinct values of a swept key, in the order of the points."""
        distinct = []
        for point in self._points.values():
            if key not in point:
                raise ResultError(f"'{key}' is not swept; these are: {', '.join(point)}")
            if point[key] not in distinct:
                distinct.append(point[key])
        return distinct

    def numbers(self, key: str) -> Floats:
        """The same values as numbers, in seconds, Hz, mV, pA, nS or pF."""
        numbers = [as_number(value) for value in self.values(key)]
        if None in numbers:
            raise ResultError(f"'{key}' is swept over more than numbers; use values('{key}')")
        return np.array(numbers, float)

    def where(self, key: str, value: Any) -> "Sweep":
        """The points at which a swept key has this value, or this one of its `numbers`."""
        if value not in self.values(key):
            value = next((own for own in self.values(key) if as_number(own) == value is not None), value)
        if value not in (values := self.values(key)) and values:
            warn(f"no point has {key} = {value!r}; the values are {', '.join(map(repr, values))}")
        chosen = {path: point for path, point in self._points.items() if point[key] == value}
        gaps = [path for path in self._gaps if _is_at(path, key, value)]
        narrower = Sweep(chosen, self._models, gaps)
        narrower._home = self._home
        return narrower


def _row_of(result: Result) -> dict[str, Any]:
    swept = {
        key: value if as_number(value) is None or not isinstance(value, str) else as_number(value)
        for key, value in result.point.items()
    }
    is_complete = result.attributes["status"] == "complete"
    measured = {f"rate {name}": ("rate", name) for name in [*result.populations, *result.subsets]}
    measured |= {f"j_mean {name}": ("j_mean", name) for name in result.plastic}
    return (
        swept
        | {"status": result.attributes["status"], "reached": result.duration}
        | {column: result.statistic(*what) if is_complete else np.nan for column, what in measured.items()}
        | {"verdict": result.check["verdict"]}
    )


def sweep_rows(sweep: Sweep) -> dict[int, dict[str, Any]]:
    """By the points' numbers. Only a complete point has rates and weights."""
    rows = {}
    for path in sorted([*sweep._points, *sweep._gaps]):
        row: dict[str, Any] = {"status": "not started"}
        if path.exists():
            with (
                sweep._open(path)
                if path in sweep._points
                else Result(path, partial=True, quiet=True) as result
            ):
                row = _row_of(result)
        rows[int(path.stem.removeprefix("point-"))] = row
    return rows


def _restore(
    home: Home | None,
    paths: list[Path],
    points: list[dict[str, Any]],
    models: SweepModels | None,
    gaps: list[Path],
) -> Sweep:
    sweep = Sweep(
        {place(home, path): point for path, point in zip(paths, points, strict=True)},
        models,
        [place(home, path) for path in gaps],
    )
    sweep._home = home
    return sweep


def _is_at(path: Path, key: str, value: Any) -> bool:
    """The values of a point that has not started are not known."""
    if not path.exists():
        return False
    with Result(path, partial=True, quiet=True) as result:
        return bool(result.point.get(key) == value)


def _point_files(folder: Path) -> list[Path]:
    return sorted(
        path for path in folder.glob("point-*.h5") if re.fullmatch(r"point-\d+", path.stem) and path.exists()
    )


def read_sweep(folder: PathLike, partial: bool) -> tuple[Sweep, list[str]]:
    """Also gives the points' warnings."""
    points, expected, models = {}, 0, SweepModels()
    stored_warnings: dict[str, None] = {}
    for path in _point_files(expanded(folder).absolute()):
        # A whole Result takes longer to open than a small point takes to run.
        with open_file(path, partial=True)[0] as file:
            attributes = file.attrs
            if attributes.get("sweep_point") != int(path.stem.removeprefix("point-")):
                raise ResultError(f"{path} was not written as that point of a sweep; move it away")
            expected = max(expected, int(attributes["sweep_points"]))
            models.add(path, file["model"][()], point := json.loads(attributes["sweep_values"]))
            if attributes["status"] == "complete":
                points[path] = point
                stored_warnings |= dict.fromkeys(
                    attributes.get("warnings", b"").decode(errors="replace").splitlines()
                )
    if not expected:
        raise ResultError(f"{folder} holds no results of a sweep")
    if len(points) < expected and not partial:
        raise ResultError(
            f"{folder} is unfinished: {len(points)} of {expected} points are complete; open it with "
            f"partial=True to read those"
        )
    every = (expanded(folder).absolute() / f"point-{number:05d}.h5" for number in range(expected))
    return Sweep(points, models, [path for path in every if path not in points]), [
        *stored_warnings,
        *models.warnings,
    ]


def open_sweep(folder: PathLike, partial: bool = False) -> Sweep:
    """Opens a sweep. With `partial`, one that lacks complete points gives those that it has."""
    sweep, warnings = read_sweep(folder, partial)
    for warning in warnings:
        warn(f"{folder}: {warning}")
    return sweep
