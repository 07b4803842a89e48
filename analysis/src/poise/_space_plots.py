"""The panels for networks in space, and for patterns. `poise.plot` has them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from poise import _patterns, _space
from poise._drawing import axes_or_new, colours_of, legend, weight_label
from poise._result import Result, selection
from poise._statistics import rates
from poise._style import colour

_MOST_PATTERNS = 200


def rate_map(
    result: Result,
    group: str,
    *,
    start: float | None = None,
    stop: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each cell's rate at its position. By default it is the rate after the burn-in."""
    positions, _, grid = _space.sheet_of(result, group)
    cells = selection(result, group).cells
    values = (
        result.cell_rates(group)
        if start is None and stop is None
        else rates(result, group, start=start, stop=stop)
    )
    ax = axes_or_new(ax)
    if positions.shape[1] == 1:
        ax.plot(positions[cells, 0], values, ".", markersize=2.5, color=colours_of(result, [group])[group])
        ax.set(title=group, xlabel="x", ylabel="rate (Hz)", xlim=(0, 1))
        return ax
    # A few very fast cells would otherwise take all the colours.
    scale: dict[str, Any] = {"vmin": 0, "vmax": np.quantile(np.nan_to_num(values), 0.99) or None}
    if grid:
        sheet = np.full(len(positions), np.nan)
        sheet[cells] = values
        image: Any = ax.imshow(sheet.reshape(grid[::-1]), origin="lower", extent=(0, 1, 0, 1), **scale)
    else:
        image = ax.scatter(
            positions[cells, 0],
            positions[cells, 1],
            c=values,
            s=min(2e4 / len(cells), 40),
            linewidths=0,
            **scale,
        )
    ax.figure.colorbar(image, ax=ax, label="rate (Hz)", extend="max")
    ax.set(title=group, xlabel="x", ylabel="y", xlim=(0, 1), ylim=(0, 1), aspect=1)
    return ax


def correlation_by_distance(result: Result, group: str, *, ax: Axes | None = None, **options: Any) -> Axes:
    """The mean correlation of spike counts against distance. Options go to
    `poise.correlation_by_distance`."""
    curve, ax = _space.correlation_by_distance(result, group, **options), axes_or_new(ax)
    ax.axhline(0, color="0.8", linewidth=0.8)
    ax.plot(curve.distance, curve.mean, ".-", color=colours_of(result, [group])[group])
    ax.set(title=group, xlabel="distance", ylabel="mean correlation", xlim=(0, None))
    return ax


def weights_by_distance(result: Result, projection: str, index: int = -1, *, ax: Axes | None = None) -> Axes:
    """The mean weight in a snapshot against distance, and the spread between synapses."""
    (distance, mean, std, _), ax = _space.weights_by_distance(result, projection, index), axes_or_new(ax)
    band = ax.fill_between(
        distance, mean - std, mean + std, color=colour(2), alpha=0.2, linewidth=0, label=" ± sd"
    )
    ax.plot(distance, mean, ".-", color=colour(2))
    ax.set(title=projection, xlabel="distance", ylabel=weight_label(result, projection), xlim=(0, None))
    legend(ax, {"mean": colour(2)}, [band])
    return ax


def responses(
    result: Result,
    stimulus: str,
    group: str,
    *,
    start: float | None = None,
    stop: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The cells' rates during each of the first 200 patterns. Cells are sorted by the one that they
    prefer."""
    found, ax = (
        _patterns.responses(result, stimulus, group, start=start, stop=stop)[:_MOST_PATTERNS],
        axes_or_new(ax),
    )
    known = np.nan_to_num(found)
    image = ax.imshow(
        found[:, np.lexsort((-known.max(axis=0), known.argmax(axis=0)))],
        aspect="auto",
        interpolation="nearest",
        vmin=0,
    )
    ax.figure.colorbar(image, ax=ax, label="rate (Hz)")
    ax.locator_params("y", integer=True)
    ax.set(title=f"{group} under {stimulus}", xlabel="cell, by its preferred pattern", ylabel="pattern")
    return ax
