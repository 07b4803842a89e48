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


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in NAMES:
        settings: dict[str, object] = {"checkpoint.final": False}
        if name in DURATIONS:
            settings |= {"duration": DURATIONS[name], "record.interval": "10 ms"}
        with poise.run(name, folder / f"{name}.h5", ranks=2, settings=settings, resume=True) as result:
            draw(result, folder / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
