"""Runs each shipped network, and draws its spikes, its rates, and its weights or its cells' rates."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.layout_engine import ConstrainedLayoutEngine

import poise

# The largest networks are cut short.
DURATIONS = {"microcircuit": "1.5 s", "morrison2007": "0.6 s"}
NAMES = ["static", "kohonen", "hebbian", "homeostatic", "quickstart", "coba", "brunel", "brunel-plastic"]
NAMES += ["vogels2011", "zenke2013", "hpc-benchmark", "brunel-hakim1999", "izhikevich2003", *DURATIONS]
TRIALS = ["mongillo2008", "wang2002"]  # in which the whole course matters
PROTOCOLS = [*TRIALS, "izhikevich2006", "litwin-kumar2014"]
STRUCTURED = ["rosenbaum2017", "litwin-kumar2012", "zenke2015"]


def draw(result: poise.Result, path: Path) -> None:
    figure, (spikes, rates, last) = plt.subplots(
        1, 3, figsize=(13, 2.9), layout=ConstrainedLayoutEngine(w_pad=0.12)
    )
    populations, theory = list(result.populations), poise.theory(result)
    start = max(result.duration - 0.3, 0)
    poise.plot.raster(result, populations, start=start, cells=400, ax=spikes)
    poise.plot.rates(result, populations, theory=theory, ax=rates)
    if result.plastic:
        poise.plot.weights(result, result.plastic[0], theory=theory, ax=last)
    else:
        poise.plot.distribution(result, "rate", populations, ax=last)
    figure.savefig(path, dpi=80)
    plt.close(figure)


def draw_protocol(name: str, result: poise.Result, path: Path) -> None:
    figure, (spikes, course) = plt.subplots(
        1, 2, figsize=(13, 3.4), layout=ConstrainedLayoutEngine(w_pad=0.12)
    )
    if name in TRIALS:
        poise.plot.raster(result, start=0, cells=600, ax=spikes)
        poise.plot.rates(result, ["a", "b", "rest", "i"], ax=course)
    elif result.subsets:
        poise.plot.raster(result, list(result.subsets), start=result.duration - 5, cells=800, ax=spikes)
        if legend := spikes.get_legend():
            legend.remove()
        poise.plot.subset_weights(result, "ee", ax=course)
    else:
        poise.plot.raster(result, start=result.duration - 1, cells=1000, ax=spikes)
        poise.plot.weight_distribution(result, "ee", ax=course)
    figure.savefig(path, dpi=80)
    plt.close(figure)


def draw_structure(name: str, result: poise.Result, path: Path) -> None:
    figure, (first, second, third) = plt.subplots(
        1, 3, figsize=(13, 3.4), layout=ConstrainedLayoutEngine(w_pad=0.12)
    )
    end = result.duration
    if name == "rosenbaum2017":
        poise.plot.raster(result, "e", start=end - 1, cells=1000, ax=first)
        poise.plot.rate_map(result, "e", start=end - 0.25, ax=second)
        poise.plot.correlation_by_distance(result, "e", sample=5000, ax=third)
    elif name == "litwin-kumar2012":
        poise.plot.raster(result, "e", start=end - 4, cells=1000, ax=first)
        poise.plot.distribution(result, "rate", "e", ax=second)
        poise.plot.distribution(result, "fano", "e", ax=third)
    else:
        poise.plot.rates(result, ax=first)
        poise.plot.responses(result, "pixels", "e", ax=second)
        poise.plot.weights(result, "ee", ax=third)
    figure.savefig(path, dpi=80)
    plt.close(figure)


def main(folder: Path, names: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in names or NAMES + PROTOCOLS + STRUCTURED:
        settings: dict[str, object] = {"checkpoint.final": False}
        if name in DURATIONS:
            settings |= {"duration": DURATIONS[name], "record.interval": "10 ms"}
        with poise.run(name, folder / f"{name}.h5", ranks=2, settings=settings, resume=True) as result:
            if name in PROTOCOLS:
                draw_protocol(name, result, folder / f"{name}.png")
            elif name in STRUCTURED:
                draw_structure(name, result, folder / f"{name}.png")
            else:
                draw(result, folder / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
