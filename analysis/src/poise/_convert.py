"""Conversions that need the optional packages."""

import importlib
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poise._recorded import last_stretch
from poise._result import Result, chosen_cells, recorded_cells
from poise._sweep import Sweep, sweep_rows


def _require(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(f"this needs {name}: pip install {name}") from None


def to_neo(
    result: Result, group: str, cells: ArrayLike | None = None, start: float = 0, stop: float | None = None
) -> list[Any]:
    """A neo.SpikeTrain for each cell that was recorded."""
    neo = _require("neo")
    if spans := result.recorded(group):
        first, last = last_stretch(spans)
        start, stop = start or first, last if stop is None else stop
        if cells is None and start < min(stop, result.duration):
            cells = recorded_cells(result, group, start, min(stop, result.duration))
    stop = result.duration if stop is None else stop
    spikes, chosen = result.spikes(group, cells, start, stop), chosen_cells(result, group, cells)
    order = np.argsort(spikes.cells, kind="stable")
    times, ids = spikes.times[order].clip(start, stop), spikes.cells[order]
    bounds = zip(chosen.tolist(), np.searchsorted(ids, chosen), np.searchsorted(ids, chosen + 1), strict=True)
    return [
        neo.SpikeTrain(times[first:end], units="s", t_start=start, t_stop=stop, group=group, cell=cell)
        for cell, first, end in bounds
    ]


def to_pandas(result: Result | Sweep, table: str | None = None, group: str | None = None) -> Any:
    """A DataFrame of "rates", "weights" or "check", or of one group's "spikes" or "currents". A sweep has one
    table, with a row for each point."""
    pandas = _require("pandas")
    if isinstance(result, Sweep):
        if table is not None:
            raise ValueError("a sweep has one table, so name none")
        rows = sweep_rows(result)
        return pandas.DataFrame(list(rows.values()), pandas.Index(rows, name="point"))
    if table == "check":
        return pandas.DataFrame(result.check["rows"])
    if table == "spikes" and group is not None:
        spikes = result.spikes(group)
        return pandas.DataFrame({"time": spikes.times, "cell": spikes.cells})
    if table == "rates":
        columns = {name: tuple(result.population_rate(name)) for name in [*result.groups, *result.subsets]}
    elif table == "weights":
        columns = {name: tuple(result.weights(name)[:2]) for name in result.plastic}
    elif table == "currents" and group is not None:
        columns = {name: tuple(series) for name, series in result.currents(group).items()}
    else:
        raise ValueError('expected "rates", "weights" or "check", or "spikes" or "currents" with a group')
    return pandas.DataFrame(
        {name: pandas.Series(values, times) for name, (times, values) in columns.items()}
    ).rename_axis("time")
