"""What the panels share: axes, colours, legends and labels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from poise._result import Floats, Result, weight_unit
from poise._style import colour

_MOST_POINTS, _MOST_LINES, _BINS = 600, 20, 40
Names = str | Sequence[str] | None


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # only here, as it chooses a backend

    return pyplot.subplots(layout="constrained")[1]


def listed(names: Names, default: Sequence[str]) -> list[str]:
    return list(default) if names is None else [names] if isinstance(names, str) else list(names)


def thinned(values: Floats) -> Floats:
    """Means over runs of neighbours, so that a long series stays readable."""
    width = max(len(values) // _MOST_POINTS, 1)
    return np.asarray(values[: len(values) // width * width].reshape(-1, width).mean(axis=1))


def colours_of(result: Result, names: Sequence[str]) -> dict[str, str]:
    """A group has one colour in all panels, unless that would give two of `names` the same."""
    order = list(dict.fromkeys([*result.groups, *names]))
    own = {name: colour(order.index(name)) for name in names}
    return own if len(set(own.values())) == len(own) else {name: colour(k) for k, name in enumerate(names)}


def legend(ax: Axes, colours: Mapping[str, str], keys: Sequence[Any] = (), **style: Any) -> None:
    # Matplotlib would hide a label that starts with an underscore.
    handles = [
        *(Line2D([], [], color=shade, label=f" {name}", **style) for name, shade in colours.items()),
        *keys,
    ]
    if handles:
        ax.legend(
            handles=handles,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            ncols=-(-len(handles) // 12),
            frameon=False,
        )


def mark_changes(ax: Axes, result: Result) -> None:
    """With a line for each, or a tick at the top where there are many. The time axis must have its limits."""
    start, stop = ax.get_xlim()
    times = np.unique(result.change_times)
    if len(times := times[(times > start) & (times < stop)]):
        bottom = 0 if len(times) <= _MOST_LINES else 0.97
        ax.vlines(
            times,
            bottom,
            1,
            transform=ax.get_xaxis_transform(),
            color="0.4",
            linewidth=0.7,
            linestyle="solid" if bottom else "dotted",
            gid="changes",
        )


def histograms(ax: Axes, samples: Mapping[str, Floats], colours: Mapping[str, str]) -> None:
    finite = {name: values[np.isfinite(values)].astype(float) for name, values in samples.items()}
    together = np.concatenate([np.empty(0), *finite.values()])
    bins, gaps = np.histogram_bin_edges(together, _BINS), np.diff(np.unique(together))
    # Rates come in steps of one spike. A bin must hold a whole number of those, or some would stay empty.
    if len(gaps) and (steps := (bins[1] - bins[0]) / gaps.min()) < _BINS:
        width = gaps.min() * max(round(steps), 1)
        bins = np.arange(bins[0] - gaps.min() / 2, bins[-1] + width, width)
    for name, values in finite.items():
        ax.stairs(
            np.histogram(values, bins)[0] / max(len(values), 1), bins, color=colours[name], linewidth=1.3
        )
    legend(ax, colours)


def weight_label(result: Result, projection: str) -> str:
    unit = weight_unit(result, projection)
    return with_unit("weight", "" if unit == "1" else unit)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
