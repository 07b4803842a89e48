"""Statistics against the distance between cells."""

from typing import NamedTuple

import numpy as np
import yaml

from poise._errors import ResultError
from poise._result import Floats, Integers, Result, selection
from poise._statistics import active_cells, spike_counts

ROWS_AT_A_TIME, MOST_SYNAPSES = 250, 2_000_000


class ByDistance(NamedTuple):
    """For bins of equal width, from 0 up. `mean` and `std` are NaN where there are no `pairs`."""

    distance: Floats
    mean: Floats
    std: Floats
    pairs: Integers


class Sheet(NamedTuple):
    """`positions` is [cell, axis]. `grid` is the cells on each axis, or empty."""

    positions: Floats
    wraps: bool
    grid: tuple[int, ...]


def has_positions(result: Result, group: str) -> bool:
    values = result.cell_values(selection(result, group).of)
    return "x" in values and all(
        0 <= values[axis].min() <= values[axis].max() <= 1 for axis in "xy" if axis in values
    )


def sheet_of(result: Result, group: str) -> Sheet:
    """Of the whole group, also for a subset."""
    whole = selection(result, group).of
    if not has_positions(result, whole):
        raise ResultError(f"'{whole}' has no positions in {result.path}; see the key `positions`")
    values, attributes = result.cell_values(whole), result._file[f"cells/{whole}"].attrs
    return Sheet(
        np.column_stack([values[axis] for axis in "xy" if axis in values]),
        bool(attributes.get("wraps", True)),
        tuple(int(length) for axis in "xy" if (length := attributes.get(f"grid_{axis}"))),
    )


def _distances(first: Floats, second: Floats, wraps: bool) -> Floats:
    apart = np.abs(first - second)
    return np.asarray(np.linalg.norm(np.minimum(apart, 1 - apart) if wraps else apart, axis=-1))


class _Bins:
    def __init__(self, width: float, axes: int, wraps: bool) -> None:
        if not width >= 1e-6:
            raise ValueError(f"expected a width of at least 1e-6, got {width}")
        self._width = width
        self._sums = np.zeros((3, int(axes**0.5 / (1 + wraps) / width + 1e-9) + 1))

    def add(self, distances: Floats, values: Floats) -> None:
        index = (distances / self._width + 1e-9).astype(np.int64)
        for power, sums in enumerate(self._sums):
            sums += np.bincount(index, values.astype(float) ** power, len(sums))

    def result(self) -> ByDistance:
        count, total, squares = self._sums
        mean = total / np.where(count > 0, count, np.nan)
        std = np.sqrt(np.maximum(squares / np.maximum(count, 1) - mean**2, 0))
        return ByDistance((np.arange(len(count)) + 0.5) * self._width, mean, std, count.astype(np.int64))


def correlation_by_distance(
    result: Result,
    group: str,
    *,
    width: float = 0.025,
    sample: int = 2000,
    least_rate: float = 1.0,
    seed: int = 0,
    window: float | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> ByDistance:
    """The correlation of spike counts, over all pairs among `sample` cells that fire at `least_rate` or
    more."""
    positions, wraps, _ = sheet_of(result, group)
    active = active_cells(result, group, least_rate, start, stop)
    cells = np.sort(np.random.default_rng(seed).choice(active, min(sample, len(active)), replace=False))
    bins = _Bins(width, positions.shape[1], wraps)
    if len(cells) < 2:
        return bins.result()
    counts = spike_counts(result, group, cells, window=window, start=start, stop=stop)
    varies = counts.std(axis=1) > 0
    counts, places = counts[varies] - counts[varies].mean(axis=1, keepdims=True), positions[cells[varies]]
    counts /= np.linalg.norm(counts, axis=1, keepdims=True)
    for first in range(0, len(places), ROWS_AT_A_TIME):
        rows = slice(first, first + ROWS_AT_A_TIME)
        earlier = np.arange(len(places))[rows, None] > np.arange(len(places))
        bins.add(_distances(places[rows, None], places, wraps)[earlier], (counts[rows] @ counts.T)[earlier])
    return bins.result()


def projection_ends(result: Result) -> dict[str, tuple[str, str]]:
    """The groups that each projection comes from and goes to."""
    projections = yaml.load(result.model, getattr(yaml, "CBaseLoader", yaml.BaseLoader))["projections"]
    return {
        name: (selection(result, keys["from"]).of, selection(result, keys["to"]).of)
        for name, keys in projections.items()
    }


def weights_by_distance(
    result: Result, projection: str, index: int = -1, *, width: float = 0.025
) -> ByDistance:
    """The weights in a snapshot. Of many synapses it takes those onto some evenly spread cells."""
    synapses = result.statistic("synapses", projection)
    pres, posts = (sheet_of(result, group) for group in projection_ends(result)[projection])
    if pres.positions.shape[1] != posts.positions.shape[1]:
        raise ResultError(f"'{projection}' connects a line and a sheet, and so has no distances")
    bins, size = (
        _Bins(width, pres.positions.shape[1], wraps := pres.wraps and posts.wraps),
        len(posts.positions),
    )
    length = -(-size // 64)
    for first in range(0, size, length):
        kept = max(round(length * min(MOST_SYNAPSES / max(synapses, 1), 1)), 1)
        matrix = result.snapshot(projection, index, slice(first, first + kept)).tocoo()
        bins.add(
            _distances(posts.positions[first + matrix.row], pres.positions[matrix.col], wraps), matrix.data
        )
    return bins.result()
