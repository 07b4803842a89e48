"""The report's figures. Each function gives the panels of one, and says in notes what it leaves out."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from poise import plot
from poise._patterns import stimuli_with_patterns
from poise._recorded import last_stretch
from poise._result import Result, groups_for_raster, traced_variables
from poise._space import has_positions, projection_ends
from poise._statistics import has_windows
from poise._style import COLOURS

MOST_GROUPS, MOST_PANELS, MOST_COVARIANCES, MOST_CORRELATED = 32, 24, 10, 3


class Section(NamedTuple):
    title: str
    panels: Sequence[Callable[..., Any]]
    notes: list[str]
    columns: int = 2
    height: float = 2.7

    def figure(self) -> Figure:
        columns = min(self.columns, len(self.panels))
        rows = -(-len(self.panels) // columns)
        figure = Figure(figsize=(10, self.height * rows))
        for index, draw in enumerate(self.panels):
            draw(ax=figure.add_subplot(rows, columns, index + 1))
        return figure


def _named(names: Sequence[str]) -> str:
    more = f"; and {len(names) - MOST_PANELS} more" if len(names) > MOST_PANELS else ""
    return "; ".join(names[:MOST_PANELS]) + more


def _sample(names: Sequence[str], notes: list[str]) -> list[str]:
    """All the groups, or of very many a few that are evenly spread over the model."""
    if len(names) <= MOST_GROUPS:
        return list(names)
    notes.append(f"This shows {len(COLOURS)} of the {len(names)} groups.")
    return [names[round(place)] for place in np.linspace(0, len(names) - 1, len(COLOURS))]


def _first(names: Sequence[str], most: int, notes: list[str], what: str) -> list[str]:
    if len(names) > most:
        notes.append(f"{what} not drawn: {_named(names[most:])}.")
    return list(names[:most])


def _batches(names: Sequence[str]) -> list[list[str]]:
    """So that each has a colour of its own."""
    return [list(names[first : first + len(COLOURS)]) for first in range(0, len(names), len(COLOURS))]


def _unrecorded(result: Result) -> list[str]:
    names = [name for name in result.populations if not result.recorded(name)]
    return [f"Spikes were not recorded for: {_named(names)}."] if names else []


def _repeated_colours(names: Sequence[str]) -> list[str]:
    return [f"Colours repeat after {len(COLOURS)} groups."] if len(names) > len(COLOURS) else []


def _spikes(result: Result) -> Section:
    notes = _unrecorded(result)
    names = _sample(groups_for_raster(result), notes)
    together: dict[tuple[float, float], list[str]] = {}
    for name in names:
        together.setdefault(last_stretch(result.recorded(name)), []).append(name)
    return Section(
        "Spikes",
        [partial(plot.raster, result, group) for group in together.values()],
        notes + _repeated_colours(names),
        1,
        3.2,
    )


def _rates(result: Result, theory: Any) -> Section:
    notes: list[str] = []
    subsets = _first(list(result.subsets), MOST_PANELS, notes, "Subsets")
    batches = _batches(_sample(result.populations, notes)) + _batches(subsets)
    return Section(
        "Rates", [partial(plot.rates, result, names, theory=theory) for names in batches], notes, 1
    )


def _traces(result: Result) -> Section:
    notes: list[str] = []
    traced = {
        f"{variable} of {group}": partial(plot.traces, result, group, variable)
        for group, variables in traced_variables(result).items()
        for variable in variables
    }
    return Section(
        "Traced cells",
        [traced[name] for name in _first(list(traced), MOST_PANELS, notes, "Traces")],
        notes,
        2 if len(traced) > 4 else 1,
        2.2,
    )


def _values(result: Result) -> Section:
    notes: list[str] = []
    differing = {
        f"{name} of {group}": partial(plot.rate_by_value, result, group, name)
        for group in result.groups
        for name, values in result.cell_values(group).items()
        if np.ptp(values) > 0
        and result.duration > result.burn_in
        and not (name in ("x", "y") and has_positions(result, group))
    }
    return Section(
        "Values that differ between cells",
        [differing[name] for name in _first(list(differing), MOST_PANELS, notes, "Values")],
        notes,
        3,
    )


def _space(result: Result) -> Section:
    notes: list[str] = []
    placed = [name for name in result.populations if has_positions(result, name)]
    panels: list[Callable[..., Any]] = []
    for name in (
        _first(placed, MOST_PANELS // 2, notes, "Populations") if result.duration > result.burn_in else []
    ):
        panels.append(partial(plot.rate_map, result, name))
        panels += [partial(plot.correlation_by_distance, result, name)] * has_windows(result, name)
    seen = [
        name
        for name, ends in (projection_ends(result) if placed else {}).items()
        if len(result.snapshot_times(name))
        and all(has_positions(result, end) for end in ends)
        and len({"y" in result.cell_values(end) for end in ends}) == 1
    ]
    panels += [
        partial(plot.weights_by_distance, result, name)
        for name in _first(seen, MOST_PANELS // 2, notes, "Projections")
    ]
    return Section("Space", panels, notes, height=3.4)


def _patterns(result: Result) -> Section:
    notes: list[str] = []
    answers = {
        f"{group} under {stimulus}": partial(plot.responses, result, stimulus, group)
        for stimulus in stimuli_with_patterns(result)
        for group in result.populations
        if last_stretch(result.recorded(group))[1] > result.burn_in
    }
    return Section(
        "Responses to patterns",
        [answers[name] for name in _first(list(answers), MOST_PANELS, notes, "Responses")],
        notes,
    )


def _weights(result: Result, theory: Any) -> Section:
    notes: list[str] = []
    panels: list[Callable[..., Any]] = []
    for name in _first(result.plastic, MOST_PANELS, notes, "Plastic projections"):
        panels.append(partial(plot.weights, result, name, theory=theory))
        if "window" in result._file["weights"][name]:
            panels.append(partial(plot.stdp_window, result, name))
    return Section("Weights", panels, notes)


def _subsets(result: Result) -> Section:
    notes: list[str] = []
    names = [
        name
        for name in result.plastic
        if "subsets" in result._file["weights"][name] and np.isfinite(result.subset_weights(name).mean).any()
    ]
    panels = [
        partial(plot.subset_weights, result, name, index)
        for name in _first(names, MOST_PANELS // 2, notes, "Projections")
        for index in (0, -1)
    ]
    return Section("Weights between subsets", panels, notes, height=4.2)


def _currents(result: Result) -> Section:
    notes: list[str] = []
    fed = {
        name: sources
        for name in _sample(result.populations, notes)
        if (sources := list(result.currents(name)))
    }
    if fed and "\ncurrents:\n" in result.model:
        notes.append("These are synaptic currents, without any that are injected.")
    panels = [
        partial(plot.currents, result, name) for name in _first(list(fed), MOST_PANELS, notes, "Populations")
    ]
    return Section(
        "Balance of currents", panels, notes + _repeated_colours(max(fed.values(), key=len, default=[]))
    )


def _distributions(result: Result) -> Section:
    if result.duration <= result.burn_in:
        return Section("Distributions", [], ["The run has nothing after its burn-in."])
    notes = _unrecorded(result)
    names = _sample(result.populations, notes)
    notes += _repeated_colours(names)
    panels: list[Callable[..., Any]] = [partial(plot.distribution, result, "rate", names)]
    if recorded := [name for name in names if has_windows(result, name)]:
        panels += [partial(plot.distribution, result, quantity, recorded) for quantity in ("cv", "fano")]
    elif result.recorded_groups:
        notes.append("The recorded time is too short for Fano factors and CVs.")
    matrices = [name for name in result.plastic if len(result.snapshot_times(name))]
    if unseen := [name for name in result.plastic if name not in matrices]:
        notes.append(f"There is no snapshot, and so no distribution of weights, for: {_named(unseen)}.")
    panels += [
        partial(plot.weight_distribution, result, name)
        for name in _first(matrices, MOST_PANELS, notes, "Distributions of weights")
    ]
    return Section(
        "Distributions",
        panels,
        notes + ["Weights are those onto a population's first 300 cells."] * bool(matrices),
    )


def _covariances(result: Result, check: Any) -> Section:
    notes: list[str] = []
    panels: list[Callable[..., Any]] = []
    if _first(
        [row["name"] for row in check["rows"] if row["quantity"] == "covariance"],
        MOST_COVARIANCES,
        notes,
        "In the table, but",
    ):
        panels.append(partial(plot.covariances, result, check=check, most=MOST_COVARIANCES))
        names = [name for name in result.populations if has_windows(result, name)]
        if (
            names := _first(names, MOST_CORRELATED, notes, "Populations whose correlations are")
        ) and has_windows(result, *names):
            panels.append(partial(plot.correlations, result, names))
    return Section("Covariances", panels, notes)


def sections(result: Result, theory: Any, check: Any) -> list[Section]:
    return [
        _spikes(result),
        _rates(result, theory),
        _traces(result),
        _values(result),
        _space(result),
        _patterns(result),
        _weights(result, theory),
        _subsets(result),
        _currents(result),
        _distributions(result),
        _covariances(result, check),
    ]
