"""Which patterns were shown when, and how the cells answered."""

from typing import NamedTuple

import numpy as np

from poise._errors import ResultError
from poise._recorded import SLACK, last_stretch
from poise._result import Floats, Integers, Result, group_size, recorded_cells, selection


class Showings(NamedTuple):
    """One entry for each time that a pattern was shown. `patterns` is how many different ones there are."""

    start: Floats
    stop: Floats
    pattern: Integers
    patterns: int


def stimuli_with_patterns(result: Result) -> list[str]:
    """As in inputs/pixels."""
    return [
        f"{section}/{name}" for section, names in result._file.get("patterns", {}).items() for name in names
    ]


def showings(result: Result, stimulus: str) -> Showings:
    """Of an input, a current or a drive. If several have its name, write it as `currents/NAME`."""
    known = stimuli_with_patterns(result)
    paths = [path for path in known if stimulus in (path, path.partition("/")[2])]
    if len(paths) != 1:
        raise ResultError(
            f"expected one stimulus with patterns, got '{stimulus}'; {result.path} has: "
            f"{', '.join(known) or 'none'}"
        )
    group = result._file["patterns"][paths[0]]
    return Showings(
        group["start"][:] / 1000,
        group["stop"][:] / 1000,
        group["pattern"][:].astype(np.int64),
        int(group.attrs["count"]),
    )


def responses(
    result: Result, stimulus: str, group: str, *, start: float | None = None, stop: float | None = None
) -> Floats:
    """Mean rates while each pattern is shown, as [pattern, cell]. It takes the showings that lie between the
    two times, by default those after the burn-in whose spikes were recorded. What is not known is NaN."""
    shown, stretch = showings(result, stimulus), last_stretch(result.recorded(group))
    start, stop = (
        max(stretch[0], result.burn_in) if start is None else start,
        stretch[1] if stop is None else stop,
    )
    cells, members = recorded_cells(result, group, start, stop), selection(result, group).cells
    kept = (shown.start >= start - SLACK) & (shown.stop <= stop + SLACK)
    starts, stops, patterns = shown.start[kept], shown.stop[kept], shown.pattern[kept]
    place = np.zeros(group_size(result, group), np.int64)
    place[members] = np.arange(len(members))
    counts = np.zeros((shown.patterns, len(members)))
    for times, ids in result.spike_chunks(group, cells, start, stop) if len(starts) else []:
        turn = np.searchsorted(starts, times - SLACK) - 1
        during = (turn >= 0) & (times <= stops[turn] + SLACK)
        np.add.at(counts, (patterns[turn[during]], place[ids[during]]), 1)
    seconds = np.bincount(patterns, stops - starts, shown.patterns)
    counts[:, ~np.isin(members, cells)] = np.nan
    return np.asarray(counts / np.where(seconds > 0, seconds, np.nan)[:, None])
