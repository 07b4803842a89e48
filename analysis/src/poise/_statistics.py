"""Statistics of recorded spikes, which are read a piece at a time.

`start` defaults to the end of the burn-in, `stop` to the end of the run, and `window` to the model's.
With those the definitions are the simulator's own. Counts use whole windows only. Where only some spikes
were recorded, the defaults keep within those times, and other cells are left out or are NaN.

Each takes a subset in place of a group. A value for each cell is then one for each of the subset's `cells`.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import scipy.signal
from numpy.typing import ArrayLike, NDArray

from poise._errors import TimeError, warn
from poise._recorded import SLACK, last_stretch
from poise._result import (
    TIME_SLACK,
    Floats,
    Integers,
    Result,
    chosen_cells,
    group_size,
    recorded_cells,
    selection,
    step_length,
)

LEAST_INTERVALS = 4
BLOCK_COUNTS = 1 << 22  # cells times windows held at a time


def _span(
    result: Result, groups: Sequence[str], start: float | None, stop: float | None
) -> tuple[float, float]:
    stretches = [last_stretch(spans) for group in groups if (spans := result.recorded(group))]
    first = max((stretch[0] for stretch in stretches), default=0)
    stop = min((stretch[1] for stretch in stretches), default=result.duration) if stop is None else stop
    if start is None and first < stop <= result.burn_in:
        warn(f"{result.path} is still in its burn-in at {stop:g} s, so this is measured from {first:g} s")
        start = first
    start = max(result.burn_in, first) if start is None else start
    if not 0 <= start < stop <= result.duration + TIME_SLACK:
        raise TimeError(
            f"times are in seconds: expected 0 <= start < stop <= {result.duration:g} s, "
            f"got {start:g} and {stop:g}"
        )
    return start, min(stop, result.duration)


def _whole_steps(result: Result, span: float) -> float:
    """Spikes lie on the grid of steps, so bins of any other width would hold unequal numbers of steps."""
    step = step_length(result)
    rounded = max(round(span / step), 1) * step
    return span if math.isclose(rounded, span, rel_tol=1e-9) else rounded


def _windows(
    result: Result, groups: Sequence[str], window: float | None, start: float | None, stop: float | None
) -> tuple[float, float, int]:
    """The first window's start, their length and their number."""
    start, stop = _span(result, groups, start, stop)
    window = asked = result.window if window is None else window
    if 0 < asked < np.inf and (window := _whole_steps(result, asked)) != asked:
        warn(f"bins of {asked:g} s are not whole steps of {step_length(result):g} s, so {window:g} s is used")
    if window <= 0 or (count := int((stop - start) / window + 1e-9)) < 2:
        raise TimeError(
            f"two windows of {window:g} s do not fit between {start:g} and {stop:g} s; times are in seconds"
        )
    return start, window, count


def _cells_in(result: Result, group: str, windows: tuple[float, float, int]) -> Integers:
    return recorded_cells(
        result, group, windows[0], min(windows[0] + windows[1] * windows[2], result.duration)
    )


def _for_all_cells(result: Result, group: str, cells: Integers, values: Floats) -> Floats:
    spread = np.full(group_size(result, group), np.nan)
    spread[cells] = values
    return spread[selection(result, group).cells]


def _window_of(times: Floats, start: float, window: float, count: int) -> Integers:
    index: Integers = ((times - start - TIME_SLACK / 1000) // window).astype(np.int64)
    return index.clip(0, count - 1)


def _count_blocks(
    result: Result, group: str, cells: ArrayLike | None, windows: tuple[float, float, int]
) -> Iterator[Floats]:
    """Counts as [cell, window], for some windows at a time."""
    start, window, count = windows
    distinct, order = np.unique(chosen_cells(result, group, cells), return_inverse=True)
    row_of = np.zeros(group_size(result, group), np.int64)
    row_of[distinct] = np.arange(len(distinct))
    step = max(BLOCK_COUNTS // max(len(order), 1), 1)
    for first in range(0, count, step):
        width, begin = min(step, count - first), start + first * window
        counts = np.zeros(len(distinct) * width)
        for times, ids in result.spike_chunks(group, cells, begin, begin + width * window):
            counts += np.bincount(
                row_of[ids] * width + _window_of(times, begin, window, width), minlength=len(counts)
            )
        yield counts.reshape(len(distinct), width)[order]


def _population_counts(result: Result, group: str, windows: tuple[float, float, int]) -> Floats:
    start, window, count = windows
    counts = np.zeros(count)
    for times, _ in result.spike_chunks(
        group, _cells_in(result, group, windows), start, start + count * window
    ):
        if len(index := _window_of(times, start, window, count)):
            counts[index[0] : index[-1] + 1] += np.bincount(index - index[0])
    return counts


def _count_moments(
    result: Result, group: str, cells: Integers, windows: tuple[float, float, int]
) -> tuple[Floats, Floats]:
    """Each cell's mean and variance."""
    count = windows[2]
    sums, squares = np.zeros((2, len(cells)))
    for counts in _count_blocks(result, group, cells, windows):
        sums += counts.sum(axis=1)
        squares += (counts**2).sum(axis=1)
    return sums / count, (squares - sums**2 / count) / (count - 1)


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.asarray(
        np.divide(numerator, denominator, out=np.full(numerator.shape, np.nan), where=denominator > 0)
    )


def rates(result: Result, group: str, *, start: float | None = None, stop: float | None = None) -> Floats:
    """Each cell's firing rate."""
    start, stop = _span(result, [group], start, stop)
    cells, counts = recorded_cells(result, group, start, stop), np.zeros(group_size(result, group))
    for chunk in result.spike_chunks(group, cells, start, stop):
        counts += np.bincount(chunk.cells, minlength=len(counts))
    return _for_all_cells(result, group, cells, counts[cells] / (stop - start))


def active_cells(
    result: Result, group: str, least_rate: float, start: float | None, stop: float | None
) -> Integers:
    return selection(result, group).cells[rates(result, group, start=start, stop=stop) >= least_rate]


def isi_cv(result: Result, group: str, *, start: float | None = None, stop: float | None = None) -> Floats:
    """Each cell's sample sd of its intervals over their mean; NaN with fewer than four intervals."""
    size = group_size(result, group)
    last, moments = np.full(size, np.nan), np.zeros((3, size))
    start, stop = _span(result, [group], start, stop)
    for chunk in result.spike_chunks(group, recorded_cells(result, group, start, stop), start, stop):
        order = np.argsort(chunk.cells.astype(np.min_scalar_type(size)), kind="stable")
        times, cells = chunk.times[order], chunk.cells[order]
        firsts = np.diff(cells, prepend=-1) > 0
        intervals = times - np.where(firsts, last[cells], np.roll(times, 1))
        lasts = np.roll(firsts, -1)
        last[cells[lasts]] = times[lasts]
        known = ~np.isnan(intervals)
        for power in range(3):
            moments[power] += np.bincount(cells[known], intervals[known] ** power, size)
    count, total, squares = moments
    mean = np.where(count >= LEAST_INTERVALS, _ratio(total, count), np.nan)
    spread = np.sqrt(_ratio(np.maximum(squares - total * mean, 0), count - 1))
    return _ratio(spread, mean)[selection(result, group).cells]


def fano_factors(
    result: Result,
    group: str,
    *,
    window: float | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> Floats:
    """Each cell's sample variance of its counts over their mean; NaN for a silent cell."""
    windows = _windows(result, [group], window, start, stop)
    cells = _cells_in(result, group, windows)
    mean, variance = _count_moments(result, group, cells, windows)
    return _for_all_cells(result, group, cells, _ratio(variance, mean))


def spike_counts(
    result: Result,
    group: str,
    cells: ArrayLike,
    *,
    window: float | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> Floats:
    """The counts of the chosen cells, as [cell, window]."""
    windows = _windows(result, [group], window, start, stop)
    counts = np.hstack(list(_count_blocks(result, group, cells, windows)))
    counts[~np.isin(chosen_cells(result, group, cells), _cells_in(result, group, windows))] = np.nan
    return counts


def mean_covariance(
    result: Result,
    first: str,
    second: str,
    *,
    window: float | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> float:
    """The count covariance averaged over all pairs of distinct cells, without forming them."""
    windows = _windows(result, [first, second], window, start, stop)
    summed = np.cov(_population_counts(result, first, windows), _population_counts(result, second, windows))[
        0, 1
    ]
    ours, theirs = _cells_in(result, first, windows), _cells_in(result, second, windows)
    shared = (
        np.intersect1d(ours, theirs)
        if selection(result, first).of == selection(result, second).of
        else ours[:0]
    )
    if len(shared):
        summed -= _count_moments(result, first, shared, windows)[1].sum()
    pairs = len(ours) * len(theirs) - len(shared)
    return float(summed / pairs) if pairs else np.nan


def _sampled_pairs(
    result: Result, groups: tuple[str, str], sample: int, seed: int, windows: tuple[float, float, int]
) -> tuple[Floats, Floats]:
    """Each pair's covariance, and the product of its two variances."""
    random, same = np.random.default_rng(seed), groups[0] == groups[1]
    streams = []
    for group in groups[: 1 if same else 2]:
        recorded = _cells_in(result, group, windows)
        cells = np.sort(random.choice(recorded, min(sample, len(recorded)), replace=False))
        streams.append((group, cells))
    start, window, count = windows
    total = sum(len(cells) for _, cells in streams)
    sums, products, step = np.zeros(total), np.zeros((total, total)), max(BLOCK_COUNTS // total, 1)
    for first in range(0, count, step):
        block = start + first * window, window, min(step, count - first)
        counts = np.vstack(
            [np.hstack(list(_count_blocks(result, group, cells, block))) for group, cells in streams]
        )
        sums += counts.sum(axis=1)
        products += counts @ counts.T
    matrix = (products - np.outer(sums, sums) / count) / (count - 1)
    split = len(streams[0][1])
    rows, columns = np.triu_indices(total, 1) if same else np.mgrid[:split, split:total].reshape(2, -1)
    if selection(result, groups[0]).of == selection(result, groups[1]).of:  # subsets may overlap
        ids = np.concatenate([cells for _, cells in streams])
        rows, columns = (index[ids[rows] != ids[columns]] for index in (rows, columns))
    return matrix[rows, columns], matrix[rows, rows] * matrix[columns, columns]


def covariances(
    result: Result,
    first: str,
    second: str,
    *,
    sample: int = 200,
    seed: int = 0,
    window: float | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> Floats:
    """The count covariance of each pair of distinct cells, among `sample` drawn from each group."""
    return _sampled_pairs(
        result, (first, second), sample, seed, _windows(result, [first, second], window, start, stop)
    )[0]


def correlations(
    result: Result,
    first: str,
    second: str,
    *,
    sample: int = 200,
    seed: int = 0,
    window: float | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> Floats:
    """The same pairs' correlation coefficients; NaN where a cell's count never varies."""
    covariance, variances = _sampled_pairs(
        result, (first, second), sample, seed, _windows(result, [first, second], window, start, stop)
    )
    return _ratio(covariance, np.sqrt(variances))


def cross_spectrum(
    result: Result,
    first: str,
    second: str,
    *,
    resolution: float = 1.0,
    bin_width: float | None = None,
    start: float | None = None,
    stop: float | None = None,
) -> tuple[Floats, NDArray[np.complex128]]:
    """Frequencies, and the cross-spectrum of two groups' mean spike trains by Welch's method, both in Hz.

    The density is two-sided, with the sign of the theory's: independent Poisson cells give rate / cells.
    Bins are whole steps, by default as near 1 ms as those allow.
    """
    windows = _windows(
        result, [first, second], _whole_steps(result, 0.001) if bin_width is None else bin_width, start, stop
    )
    bin_width = windows[1]
    a, b = (
        _population_counts(result, group, windows) / len(_cells_in(result, group, windows)) / bin_width
        for group in (first, second)
    )
    length = round(1 / (resolution * bin_width))
    if length > windows[2]:
        length = windows[2]
        warn(
            f"the span is too short for a resolution of {resolution:g} Hz, "
            f"and gives {1 / (length * bin_width):.3g} Hz"
        )
    frequencies, density = scipy.signal.csd(
        b - b.mean(), a - a.mean(), 1 / bin_width, nperseg=length, detrend=False, return_onesided=False
    )
    return frequencies[frequencies >= 0], density[frequencies >= 0]


def has_windows(result: Result, *groups: str) -> bool:
    """Whether the recorded spikes after the burn-in are enough for the statistics of counts."""
    stretches = [last_stretch(result.recorded(group)) for group in groups]
    start = max(result.burn_in, *(stretch[0] for stretch in stretches))
    return min(stretch[1] for stretch in stretches) - start >= 2 * result.window - SLACK
