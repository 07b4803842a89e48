"""The folder that `poise sweep` writes."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from poise._file import ResultError
from poise._result import PathLike, Result


class Sweep:
    """Made by `poise.open_sweep`. It opens one result at a time, so it may have any number of points."""

    def __init__(self, points: Mapping[Path, dict[str, Any]]) -> None:
        self._points = dict(points)

    def __len__(self) -> int:
        return len(self._points)

    def __getitem__(self, index: int) -> Result:
        return Result(list(self._points)[index], partial=True)

    def __iter__(self) -> Iterator[Result]:
        return (Result(path, partial=True) for path in self._points)

    def values(self, key: str) -> list[Any]:
        """The distinct values of a swept key, in the order of the points."""
        distinct = []
        for point in self._points.values():
            if key not in point:
                raise ResultError(f"'{key}' is not swept; these are: {', '.join(point)}")
            if point[key] not in distinct:
                distinct.append(point[key])
        return distinct

    def where(self, key: str, value: Any) -> "Sweep":
        """The points at which a swept key has this value."""
        self.values(key)
        return Sweep({path: point for path, point in self._points.items() if point[key] == value})


def open_sweep(folder: PathLike, partial: bool = False) -> Sweep:
    """Opens a sweep. With `partial`, one that lacks complete points gives those that it has."""
    points, expected = {}, 0
    for path in sorted(Path(folder).glob("point-*.h5")):
        with Result(path, partial=True) as result:
            expected = max(expected, result.attributes.get("sweep_points", 0))
            if result.attributes["status"] == "complete":
                points[path] = result.point
    if not expected:
        raise ResultError(f"{folder} holds no results of a sweep")
    if len(points) < expected and not partial:
        raise ResultError(
            f"{folder} is unfinished: {len(points)} of {expected} points are complete; open it with "
            f"partial=True to read those"
        )
    return Sweep(points)
