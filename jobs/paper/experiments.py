"""The experiments' results, gathered over seeds and set beside both theories."""

import hashlib
import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import poise
from poise._program import ask
from poise._style import FINITE, PAPER, colour, source_keys

HERE = Path(__file__).resolve().parent
Floats = NDArray[np.float64]
SHADES = {
    "e": colour(0),
    "i": colour(1),
    "e, e": colour(0),
    "e, i": colour(3),
    "i, i": colour(1),
    "ee": colour(0),
    "ei": colour(2),
    "ii": colour(1),
}
PAIRS = ["e, e", "e, i", "i, i"]


class Claim(NamedTuple):
    text: str
    measured: str
    holds: bool | np.bool_


Drawn = tuple[Figure, list[Claim]]


class Curve(NamedTuple):
    """`error` is the standard error over seeds, or with one seed, over time."""

    x: Floats
    mean: Floats
    error: Floats
    paper: Floats
    finite_size: Floats


def program() -> str:
    return os.environ.get("POISE", "poise")


def late_means(series: NDArray[Any]) -> list[float]:
    """Of ten stretches of the second half."""
    return [float(part.mean()) for part in np.array_split(series[len(series) // 2 :], 10)]


def plot_finite_size(axes: Axes, x: Floats, y: Floats, shade: str) -> None:
    """A line through a single point would not show."""
    axes.plot(x, y, color=shade, marker="s" if np.isfinite(y).sum() == 1 else "", markersize=4, **FINITE)


class Experiments:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def sweep(self, name: str) -> poise.Sweep:
        return poise.open_sweep(self.folder / name, partial=True)

    def has(self, name: str) -> bool:
        return any((self.folder / name).glob("point-*.h5")) and len(self.sweep(name)) > 0

    def _cached(self, result: poise.Result, kind: str, compute: Callable[[], Any]) -> Any:
        """The finite-size theory takes seconds for each point."""
        made_by = Path(program()).stat().st_mtime if Path(program()).exists() else 0
        key = hashlib.sha256(f"{kind} {made_by} {result.duration} {result.model}".encode()).hexdigest()[:20]
        path = self.folder / "theory" / f"{key}.json"
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            path.with_suffix(".tmp").write_text(json.dumps(compute()))
            path.with_suffix(".tmp").replace(path)
        return json.loads(path.read_text())

    def theory(self, result: poise.Result) -> Any:
        return self._cached(result, "theory", lambda: poise.theory(result))

    def curve(self, sweep: poise.Sweep, key: str, quantity: str, name: str) -> Curve:
        """`quantity` is one of `poise check`'s, or "steady j" for the mean of j over the second half."""

        def row(check: Any) -> Any:
            return next(row for row in check["rows"] if (row["quantity"], row["name"]) == (checked, name))

        checked, points = quantity.removeprefix("steady "), []
        for x in sweep.values(key):
            seeds = sweep.where(key, x)
            values = [row(result.check)["simulated"] for result in seeds]
            first = row(self._cached(seeds[0], "check", lambda: ask("check", str(seeds[0].path))))  # noqa: B023
            if quantity != checked:
                values = [mean for result in seeds for mean in late_means(result.weights(name).mean)]
            error = (
                np.std(values, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else first["standard_error"]
            )
            points.append([x, np.mean(values), error, first["paper"], first["finite_size"]])
        return Curve(*np.array(points, dtype=float).T)

    def plot(
        self, axes: Axes, sweeps: Sequence[poise.Sweep], key: str, quantity: str, names: Sequence[str]
    ) -> list[Curve]:
        """Sweeps after the first get open markers. Returns the first one's curves."""
        curves = [[self.curve(sweep, key, quantity, name) for name in names] for sweep in sweeps]
        for index, of_sweep in enumerate(curves):
            for name, curve in zip(names, of_sweep, strict=True):
                axes.errorbar(
                    curve.x,
                    curve.mean,
                    curve.error,
                    color=SHADES[name],
                    marker="o",
                    markerfacecolor="white" if index else SHADES[name],
                    markersize=3.5,
                    linewidth=1,
                    capsize=2,
                    label=None if index else name,
                )
                axes.plot(curve.x, curve.paper, color=SHADES[name], **PAPER)
                plot_finite_size(axes, curve.x, curve.finite_size, SHADES[name])
        if len(names) > 1:
            axes.legend()
        units = {
            "rate": "rate (Hz)",
            "j": f"mean $j_{{{names[0]}}}$ (mV)",
            "covariance": "count covariance in 250 ms",
        }
        labels = {
            "size": "N (cells)",
            "inputs.x.correlation": "input correlation c",
            "projections.ee.j": "$j_{ee}$ (mV)",
            "projections.ei.j": "initial $j_{ei}$ (mV)",
        }
        axes.set(
            xlabel=labels[key],
            ylabel=units[quantity.removeprefix("steady ")],
            xscale="log" if key == "size" else "linear",
        )
        return curves[0]


def theory_of(model: str, *flags: str, **settings: Any) -> Any:
    """The paper's theory for an experiment's model, without its sweep."""
    return poise.theory(
        HERE / "models" / f"{model}.yaml", "--no-finite-size", *flags, settings={"sweep": None, **settings}
    )


def panels(titles: Sequence[Sequence[str]], keys: bool = True) -> tuple[Figure, dict[str, Axes]]:
    """A grid of titled axes, by each title's letter."""
    figure = Figure(figsize=(max(3.5 * len(titles[0]), 7), 2.9 * len(titles) + 0.4))
    grid = figure.subplot_mosaic([[title[0] for title in row] for row in titles])
    for title in (title for row in titles for title in row):
        grid[title[0]].set_title(title)
    if keys:
        figure.legend(handles=source_keys(), loc="outside lower center", ncols=3)
    return figure, grid


def ramp(index: int, count: int) -> tuple[float, float, float, float]:
    """Shades in order, from a map that reads the same to colour-blind eyes."""
    return matplotlib.colormaps["viridis"](0.9 * index / max(count - 1, 1))


def seeds_of(sweep: poise.Sweep, key: str) -> str:
    counts = {len(sweep.where(key, x)) for x in sweep.values(key)}
    return f"{min(counts)} seed{'s' * (min(counts) > 1)}" + (" or more" if len(counts) > 1 else "")
