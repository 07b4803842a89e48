"""The report's panels. Each draws on the Matplotlib axes `ax`, or on a new figure, and returns the axes.

Where a panel shows theory, that is the result's own, unless `theory` is one from `poise.theory` or False.
"""

from itertools import combinations_with_replacement
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from poise import _statistics
from poise._drawing import (
    Names,
    axes_or_new,
    colours_of,
    histograms,
    legend,
    listed,
    mark_changes,
    thinned,
    weight_label,
    with_unit,
)
from poise._errors import ResultError
from poise._recorded import last_stretch
from poise._result import (
    Result,
    groups_for_raster,
    recorded_cells,
    selection,
    traced_variables,
    value_unit,
)
from poise._space_plots import correlation_by_distance, rate_map, responses, weights_by_distance
from poise._style import FINITE, PAPER, colour, draw_courses, source_keys

__all__ = [
    "correlation_by_distance",
    "correlations",
    "covariances",
    "currents",
    "distribution",
    "raster",
    "rate_by_value",
    "rate_map",
    "rates",
    "responses",
    "stdp_window",
    "subset_weights",
    "traces",
    "weight_distribution",
    "weights",
    "weights_by_distance",
]


def raster(
    result: Result,
    groups: Names = None,
    *,
    start: float | None = None,
    stop: float | None = None,
    cells: int = 400,
    ax: Axes | None = None,
) -> Axes:
    """The spikes of about `cells` cells, spread evenly over the groups. By default those of the last 2 s."""
    names = listed(groups, groups_for_raster(result))
    if not names:
        raise ResultError(f"{result.path} holds no spikes; see record.spikes")
    stretches = np.array([last_stretch(result.recorded(name)) for name in names])
    stop = stretches[:, 1].min() if stop is None else stop
    start = max(stop - 2, stretches[:, 0].max()) if start is None else start
    recorded = {name: recorded_cells(result, name, start, stop) for name in names}
    stride = -(-sum(map(len, recorded.values())) // cells)
    ax, colours, offset = axes_or_new(ax), colours_of(result, names), 0
    for name, ids in recorded.items():
        spikes = result.spikes(name, ids[::stride], start, stop)
        ax.plot(
            spikes.times,
            offset + np.searchsorted(ids, spikes.cells),
            ".",
            markersize=1.5,
            color=colours[name],
        )
        offset += len(ids)
    ax.set(
        xlabel="time (s)", ylabel="cell" if stride == 1 else f"cell (1 in {stride} shown)", xlim=(start, stop)
    )
    mark_changes(ax, result)
    legend(ax, colours, marker=".", linestyle="")
    return ax


def rates(result: Result, names: Names = None, *, theory: Any = None, ax: Axes | None = None) -> Axes:
    """The mean rates of populations, inputs or subsets over time."""
    ax, colours = axes_or_new(ax), colours_of(result, listed(names, result.populations))
    theory, predicted = result.theory if theory is None else theory, False
    for name, shade in colours.items():
        ax.plot(*map(thinned, result.population_rate(name)), color=shade, linewidth=1, alpha=0.7)
        predicted |= draw_courses(ax, theory, "rates", name, shade)
    ax.set(xlabel="time (s)", ylabel="rate (Hz)", xlim=(0, result.duration), ylim=(0, None))
    mark_changes(ax, result)
    legend(ax, colours, source_keys(theory) if predicted else [])
    return ax


def weights(result: Result, projection: str, *, theory: Any = None, ax: Axes | None = None) -> Axes:
    """A plastic projection's mean weight over time, and the spread between its synapses."""
    times, mean, std = map(thinned, result.weights(projection))
    ax, theory = axes_or_new(ax), result.theory if theory is None else theory
    band = ax.fill_between(
        times, mean - std, mean + std, color=colour(2), alpha=0.2, linewidth=0, label=" ± sd over synapses"
    )
    ax.plot(times, mean, color=colour(2))
    keys = source_keys(theory)[1:] if draw_courses(ax, theory, "j", projection, "black") else []
    ax.set(
        title=projection,
        xlabel="time (s)",
        ylabel=weight_label(result, projection),
        xlim=(0, result.duration),
    )
    mark_changes(ax, result)
    legend(ax, {"mean": colour(2)}, [band, *keys])
    return ax


def currents(result: Result, population: str, *, ax: Axes | None = None) -> Axes:
    """The mean synaptic current from each source, and their sum."""
    if not (sources := result.currents(population)):
        raise ResultError(f"no projection or drive reaches '{population}' in {result.path}")
    ax, colours = axes_or_new(ax), colours_of(result, list(sources))
    times = thinned(next(iter(sources.values())).times)
    for source, series in sources.items():
        ax.plot(times, thinned(series.values), color=colours[source], linewidth=1)
    ax.plot(
        times,
        thinned(np.sum([series.values for series in sources.values()], axis=0)),
        color="black",
        linewidth=1,
    )
    ax.set(title=f"into {population}", xlabel="time (s)", ylabel="mean current (mV/ms)")
    mark_changes(ax, result)
    legend(ax, colours, [Line2D([], [], color="black", label=" sum")])
    return ax


def traces(
    result: Result,
    population: str,
    variable: str = "v",
    *,
    start: float | None = None,
    stop: float | None = None,
    cells: int = 3,
    ax: Axes | None = None,
) -> Axes:
    """A variable of the first `cells` traced cells. By default it shows the last second that was traced."""
    ids, (times, values) = result.trace(population, variable=variable)
    stop = times.max(initial=0) if stop is None else stop
    shown = (times >= (stop - 1 if start is None else start)) & (times <= stop)
    ax, colours = axes_or_new(ax), {f"cell {cell}": colour(k) for k, cell in enumerate(ids[:cells])}
    for k, shade in enumerate(colours.values()):
        ax.plot(times[shown], values[shown, k], color=shade, linewidth=1)
    units = traced_variables(result)
    unit = units.get(population, units.get(selection(result, population).of, {})).get(variable, "")
    ax.set(title=population, xlabel="time (s)", ylabel=with_unit(variable, unit))
    ax.margins(x=0)
    mark_changes(ax, result)
    legend(ax, colours)
    return ax


def rate_by_value(
    result: Result, group: str, name: str, *, cells: int = 2000, ax: Axes | None = None
) -> Axes:
    """The rates of about `cells` cells, against one of the values in which they differ."""
    unit = value_unit(result, group, name)
    values, cell_rates = result.cell_values(group)[name], result.cell_rates(group)
    ax, stride = axes_or_new(ax), -(-len(values) // cells)
    ax.plot(
        values[::stride], cell_rates[::stride], ".", markersize=2.5, color=colours_of(result, [group])[group]
    )
    ax.set(title=group, xlabel=with_unit(name, unit), ylabel="rate (Hz)")
    return ax


def distribution(
    result: Result,
    quantity: Literal["rate", "cv", "fano"] = "rate",
    groups: Names = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A histogram over each group's cells, all on the same bins."""
    known: dict[str, tuple[str, Any]] = {
        "rate": ("rate (Hz)", Result.cell_rates),
        "cv": ("CV of interspike intervals", _statistics.isi_cv),
        "fano": ("Fano factor", _statistics.fano_factors),
    }
    if quantity not in known:
        raise ValueError(f"expected one of {', '.join(known)}, got '{quantity}'")
    label, measure = known[quantity]
    names = listed(
        groups,
        [name for name in result.populations if quantity == "rate" or _statistics.has_windows(result, name)],
    )
    ax = axes_or_new(ax)
    histograms(ax, {name: measure(result, name) for name in names}, colours_of(result, names))
    ax.set(xlabel=label, ylabel="share of cells")
    return ax


def weight_distribution(result: Result, projection: str, *, cells: int = 300, ax: Axes | None = None) -> Axes:
    """The weights onto the first `cells` cells, in the first and the last snapshot, on the same bins."""
    last = result.snapshot(projection, rows=slice(cells)).data
    times = list(result.snapshot_times(projection)) or [result.duration]
    samples = {
        f"at {times[0]:g} s": result.snapshot(projection, 0, slice(cells)).data,
        f"at {times[-1]:g} s": last,
    }
    ax = axes_or_new(ax)
    histograms(ax, samples, dict(zip(reversed(samples), (colour(2), "0.6"), strict=False)))
    ax.set(title=projection, xlabel=weight_label(result, projection), ylabel="share of synapses")
    return ax


def covariances(result: Result, *, check: Any = None, most: int = 10, ax: Axes | None = None) -> Axes:
    """The mean covariance of spike counts for the first `most` pairs of populations, beside theory."""
    rows = [row for row in (check or result.check)["rows"] if row["quantity"] == "covariance"][:most]
    ax, places = axes_or_new(ax), np.arange(len(rows))
    simulated, errors = ([row[key] or 0 for row in rows] for key in ("simulated", "standard_error"))
    keys: list[Any] = [
        ax.errorbar(places, simulated, errors, fmt="o", color="black", capsize=3, label=" simulation ± s.e.")
    ]
    for key, label, style, shade in (
        ("paper", "the paper's theory", PAPER, colour(0)),
        ("finite_size", "finite-size theory", FINITE, colour(1)),
    ):
        if np.isfinite(values := np.array([row[key] for row in rows], float)).any():
            keys.append(
                ax.hlines(values, places - 0.3, places + 0.3, color=shade, label=f" {label}", **style)
            )
    ax.set_xticks(places, [row["name"] for row in rows], rotation=45 if len(rows) > 4 else 0)
    ax.set(xlabel="pair of populations", ylabel=f"covariance in {1000 * result.window:g} ms")
    legend(ax, {}, keys)
    return ax


def correlations(result: Result, groups: Names = None, *, ax: Axes | None = None) -> Axes:
    """Histograms of the correlation of spike counts, over pairs among up to 200 cells of each group."""
    names = listed(groups, [name for name in result.populations if _statistics.has_windows(result, name)][:3])
    samples = {
        ", ".join(pair): _statistics.correlations(result, *pair)
        for pair in combinations_with_replacement(names, 2)
    }
    ax = axes_or_new(ax)
    histograms(ax, samples, {name: colour(k) for k, name in enumerate(samples)})
    ax.set(xlabel="correlation coefficient", ylabel="share of pairs")
    return ax


def subset_weights(result: Result, projection: str, index: int = -1, *, ax: Axes | None = None) -> Axes:
    """The matrix of mean weights between subsets, at one recorded time. All times share their colours."""
    times, means, post, pre = result.subset_weights(projection)
    if not np.isfinite(means).any():
        raise ResultError(
            f"{result.path} holds no weights between subsets in '{projection}'; see record.subset_weights"
        )
    ax = axes_or_new(ax)
    image = ax.imshow(means[index], vmin=np.nanmin(means), vmax=np.nanmax(means), cmap="viridis")
    ax.figure.colorbar(image, ax=ax, label=f"mean {weight_label(result, projection)}")
    for axis, names, turned in (ax.xaxis, pre, 90), (ax.yaxis, post, 0):
        stride = -(-len(names) // 24)
        axis.set_ticks(range(0, len(names), stride), names[::stride], rotation=turned, fontsize=7)
    ax.set(title=f"{projection} at {times[index]:g} s", xlabel="from", ylabel="to")
    return ax


def stdp_window(result: Result, projection: str, *, ax: Axes | None = None) -> Axes:
    """What a lone pair of spikes does to a synapse of the initial mean weight."""
    lags, changes = result.stdp_window(projection)
    ax = axes_or_new(ax)
    for side in lags < 0, lags > 0:
        ax.plot(1000 * lags[side], changes[side], color=colour(2))
    ax.grid(color="0.9")
    ax.set(
        title=f"{projection}: one lone pair of spikes",
        xlabel="post − pre, at the synapse (ms)",
        ylabel=f"change in {weight_label(result, projection)}",
    )
    return ax
