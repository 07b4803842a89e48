"""The report's figures. Each function gives one, or None if the result has nothing for it."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from poise import _statistics
from poise._result import Floats, Result
from poise._style import FINITE, PAPER, colour, draw_courses, source_keys

MOST_PANELS, MOST_POINTS, RASTER_CELLS, RASTER_SECONDS, SNAPSHOT_ROWS = 6, 600, 400, 2, 300


def _grid(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, 3)
    rows = -(-count // columns)
    figure = Figure(figsize=(9, 2.8 * rows))
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _thinned(values: Floats) -> Floats:
    """Means over runs of neighbours, so that a long series stays readable."""
    width = max(len(values) // MOST_POINTS, 1)
    return np.asarray(values[: len(values) // width * width].reshape(-1, width).mean(axis=1))


def _colour_of(result: Result, group: str) -> str:
    return colour(list(result.groups).index(group))


def _legend(figure: Figure, result: Result, groups: Sequence[str], keys: Sequence[Line2D] = ()) -> None:
    handles = [*(Line2D([], [], color=_colour_of(result, name), label=f" {name}") for name in groups), *keys]
    figure.legend(handles=handles, loc="outside right upper")


def raster(result: Result, _theory: Any) -> Figure | None:
    groups = [name for name in result.recorded_groups if name in result.populations] or result.recorded_groups
    if not groups:
        return None
    figure, (axes,) = _grid(1)
    total, offset, start = (
        sum(result.groups[name] for name in groups),
        0,
        max(result.duration - RASTER_SECONDS, 0),
    )
    for name in groups:
        count = min(result.groups[name], -(-RASTER_CELLS * result.groups[name] // total))
        spikes = result.spikes(name, np.arange(count), start)
        axes.plot(spikes.times, spikes.cells + offset, ".", markersize=1.5, color=_colour_of(result, name))
        offset += count
    axes.set(xlabel="time (s)", ylabel="cell", xlim=(start, result.duration))
    _legend(figure, result, groups)
    return figure


def rates(result: Result, theory: Any) -> Figure | None:
    figure, (axes,) = _grid(1)
    for name in result.populations:
        axes.plot(
            *map(_thinned, result.population_rate(name)),
            color=_colour_of(result, name),
            linewidth=1,
            alpha=0.55,
        )
        draw_courses(axes, theory, "rates", name, _colour_of(result, name))
    axes.set(xlabel="time (s)", ylabel="rate (Hz)", xlim=(0, result.duration), ylim=(0, None))
    _legend(figure, result, result.populations[:12], source_keys(bool(theory["finite_size"])))
    return figure


def weights(result: Result, theory: Any) -> Figure | None:
    if not result.plastic:
        return None
    figure, panels = _grid(len(result.plastic[:MOST_PANELS]))
    for axes, name in zip(panels, result.plastic, strict=False):
        times, mean, std = map(_thinned, result.weights(name))
        axes.fill_between(times, mean - std, mean + std, color=colour(2), alpha=0.15, linewidth=0)
        axes.plot(times, mean, color=colour(2))
        draw_courses(axes, theory, "j", name, "black")
        axes.set(
            title=f"{name}: mean ± sd over synapses",
            xlabel="time (s)",
            ylabel="j (mV)",
            xlim=(0, result.duration),
        )
    _legend(figure, result, [], source_keys(bool(theory["finite_size"])))
    return figure


def currents(result: Result, _theory: Any) -> Figure | None:
    inputs = {name: found for name in result.populations[:MOST_PANELS] if (found := result.currents(name))}
    if not inputs:
        return None
    figure, panels = _grid(len(inputs))
    for axes, (name, sources) in zip(panels, inputs.items(), strict=True):
        times = _thinned(next(iter(sources.values())).times)
        for source, series in sources.items():
            axes.plot(times, _thinned(series.values), color=_colour_of(result, source), linewidth=1)
        axes.plot(
            times,
            _thinned(np.sum([series.values for series in sources.values()], axis=0)),
            color="black",
            linewidth=1,
        )
        axes.axhline(0, color="0.8", linewidth=0.6, zorder=0)
        axes.set(title=f"into {name}", xlabel="time (s)", ylabel="mean current (mV/ms)")
    shown = [name for name in result.groups if any(name in sources for sources in inputs.values())]
    _legend(figure, result, shown[:12], [Line2D([], [], color="black", label="sum of these")])
    return figure


def _histogram(axes: Axes, values: Floats, shade: str, bins: int = 30) -> None:
    finite = values[np.isfinite(values)].astype(float)
    if len(finite):
        axes.hist(
            finite, bins=bins, weights=np.full(len(finite), 1 / len(finite)), histtype="step", color=shade
        )


def _has_windows(result: Result) -> bool:
    return result.duration - result.burn_in >= 2 * result.window


def distributions(result: Result, _theory: Any) -> Figure | None:
    if result.duration <= result.burn_in:
        return None
    recorded = [
        name for name in result.populations if name in result.recorded_groups and _has_windows(result)
    ]
    matrices = [name for name in result.plastic if len(result.snapshot_times(name))][:3]
    figure, panels = _grid(1 + 2 * bool(recorded) + len(matrices))
    for name in result.populations:
        _histogram(panels[0], result.cell_rates(name), _colour_of(result, name))
    panels[0].set(xlabel="rate (Hz)", ylabel="share of cells")
    for name in recorded:
        _histogram(panels[1], _statistics.isi_cv(result, name), _colour_of(result, name))
        _histogram(panels[2], _statistics.fano_factors(result, name), _colour_of(result, name))
        panels[1].set(xlabel="CV of interspike intervals")
        panels[2].set(xlabel="Fano factor")
    for axes, name in zip(panels[len(panels) - len(matrices) :], matrices, strict=True):
        _histogram(axes, result.snapshot(name, rows=slice(SNAPSHOT_ROWS)).data, colour(2), 60)
        axes.set(
            xlabel=f"j of {name} at {result.snapshot_times(name)[-1]:g} s (mV)", ylabel="share of synapses"
        )
    _legend(figure, result, result.populations[:12])
    return figure


def covariances(result: Result, check: Any) -> Figure | None:
    rows = [row for row in check["rows"] if row["quantity"] == "covariance"][:10]
    if not rows:
        return None
    recorded = [
        name for name in result.populations if name in result.recorded_groups and _has_windows(result)
    ][:3]
    figure, panels = _grid(1 + bool(recorded))
    for index, row in enumerate(rows):
        panels[0].errorbar(index, row["simulated"], row["standard_error"], fmt="o", color="black", capsize=3)
        for key, style, shade in ("paper", PAPER, colour(4)), ("finite_size", FINITE, colour(5)):
            if row[key] is not None:
                panels[0].plot(
                    [index - 0.3, index + 0.3],
                    [row[key]] * 2,
                    color=shade,
                    label=key.replace("_", " ") if index == 0 else None,
                    **style,
                )
    panels[0].set_xticks(range(len(rows)), [row["name"] for row in rows], rotation=45 if len(rows) > 4 else 0)
    panels[0].set(
        title="mean ± s.e., and theory", ylabel=f"covariance of counts in {1000 * result.window:g} ms"
    )
    if panels[0].get_legend_handles_labels()[0]:
        panels[0].legend()
    for index, pair in enumerate(combinations_with_replacement(recorded, 2)):
        _histogram(panels[1], _statistics.correlations(result, *pair), colour(index), 50)
        panels[1].plot([], [], color=colour(index), label=" " + ", ".join(pair))
        panels[1].set(
            title="pairs among up to 200 cells of each",
            xlabel="correlation coefficient",
            ylabel="share of pairs",
        )
        panels[1].legend()
    return figure
