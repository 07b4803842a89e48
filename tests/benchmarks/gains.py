"""Times the field's networks beside an earlier release, in turn on two cores, and then one rank's share of
the largest on many ranks. A share is given the spikes that a whole run recorded.

The two draw their drives differently, so where activity is not stable, compare the spikes as well.

Prints Markdown tables. Run it on an idle machine with 8 GB.
"""

import argparse
import math
import os
import statistics
import sys
from pathlib import Path

import numpy as np
import yaml

import support
from releases import build_release
from tables import table

RELEASE = "75abd87"
SHARE = Path(__file__).resolve().with_name("share.c")
# The model seconds of a run, how many runs each program gets, and the ranks that shares are timed for.
MODELS = {
    "quickstart": (10, 7, []),
    "static": (10, 5, []),
    "kohonen": (5, 3, []),
    "hebbian": (5, 3, []),
    "homeostatic": (5, 3, []),
    "optogenetics": (5, 3, []),
    "bcm": (10, 3, []),
    "assemblies": (30, 3, []),
    "field/coba": (20, 7, []),
    "field/brunel": (5, 7, []),
    "field/vogels2011": (10, 7, []),
    "field/zenke2013": (8, 3, []),
    "field/brunel-plastic": (2, 3, []),
    "field/hpc-benchmark": (0.3, 3, []),
    "field/microcircuit": (2, 1, [16, 256]),
    "field/morrison2007": (0.5, 1, [256]),
}
SHARE_REPEATS = 3


def run(program, name, seconds, output):
    words = ["mpirun", "-np", 2, program, "run", support.MODELS / f"{name}.yaml", "-o", output, "--overwrite"]
    changes = [
        f"duration={seconds} s",
        "analysis.burn_in=0 s",
        "checkpoint.final=false",
        "record.synapses=null",
        "sweep=null",
    ]
    support.call(words + [f"--set={change}" for change in changes], crowded=False)
    root = support.attributes(output)
    spikes = sum(
        len(ids) for path, ids in support.datasets(output, "spikes/").items() if path.endswith("ids")
    )
    return root["seconds_loop"] / seconds, root["seconds_construction"], root["peak_bytes"] / 1e9, spikes


def write_share_inputs(result):
    model, spikes = result.with_name("model.yaml"), result.with_name("spikes.int32")
    model.write_text(support.stored_model(result))
    fired = [support.spikes(result, name) for name in yaml.safe_load(model.read_text())["populations"]]
    triples = np.concatenate(
        [np.column_stack([steps, np.full(len(ids), g), ids]) for g, (steps, ids) in enumerate(fired)]
    ).astype(np.int32)
    triples[np.lexsort(triples.T[::-1])].tofile(spikes)
    return model, spikes


def beside(pairs):
    """The medians of the release's figures, of this build's, and of their ratios."""
    then, now = zip(*pairs, strict=True)
    ratios = [old / new if new else math.nan for old, new in pairs]
    return [f"{statistics.median(values):.3g}" for values in (then, now, ratios)]


def main():
    names = {name.split("/")[-1]: name for name in MODELS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=list(names), choices=names)
    chosen = parser.parse_args(sys.argv[2:]).models
    folder = support.ROOT / "results/benchmark/gains"
    folder.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    old = build_release(
        folder, RELEASE, f'add_executable(share "{SHARE}")\ntarget_link_libraries(share poise_core)\n'
    )
    output, whole, shares = folder / "out.h5", [], []
    for name in chosen:
        seconds, repeats, rank_counts = MODELS[names[name]]
        runs = [
            [run(program, names[name], seconds, output) for program in (old / "poise", support.POISE)]
            for _ in range(repeats)
        ]
        whole.append(
            [
                name,
                *(
                    cell
                    for figure in range(4)
                    for cell in beside([(then[figure], now[figure]) for then, now in runs])
                ),
            ]
        )
        inputs = write_share_inputs(output) if rank_counts else ()
        for ranks in rank_counts:
            programs = old / "share", support.BUILD / "tests/share"
            pairs = [
                [float(support.call([program, *inputs, ranks]).stdout.split()[0]) for program in programs]
                for _ in range(SHARE_REPEATS)
            ]
            shares.append([name, ranks, *beside(pairs)])
    columns = [
        column
        for figure in ("s per model s", "s to build", "GB", "spikes")
        for column in (f"Then: {figure}", "Now", "Ratio")
    ]
    table(f"Two ranks, beside {RELEASE}", ["Model", *columns], whole)
    table("One rank's share, without the exchange", ["Model", "Ranks", *columns[:3]], shares)


if __name__ == "__main__":
    main()
