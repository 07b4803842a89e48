"""Cells, rules, networks and theory against NEST, Brian2 and NNMT. Any arguments choose the parts."""

import sys
import tempfile
from pathlib import Path

import field_model
import numpy as np
import peer_cells
import peer_equations
import peer_published
import peer_rules
import peer_theory

import cases
import support
from cell_kinds import KINDS
from tables import table

NEST_MODELS = {
    "exponential currents, one as slow as the membrane": "iaf_psc_exp",
    "alpha currents": "iaf_psc_alpha",
    "kicks, and a floor": "iaf_psc_delta",
}
SECONDS = {"coba": 20, "brunel": 4}
SEEDS = [1, 2, 3]
# For l23e, l23i, l4e, l4i, l5e, l5i, l6e and l6i, from NEST's example of the microcircuit.
PUBLISHED_RATES = [0.903, 2.965, 4.414, 5.876, 7.569, 8.633, 1.105, 7.829]


def cells(folder):
    for index, (kind, (neuron, synapses, picoamps)) in enumerate(KINDS.items()):
        model = cases.one_cell(neuron, synapses, picoamps=picoamps)
        result = support.run(model, folder / f"{index}.h5")
        ours = support.spikes(result, "cell")[0].tolist()
        if kind in NEST_MODELS:
            peer, theirs = "NEST", peer_cells.in_nest(model, result, NEST_MODELS[kind])
        else:
            method = "euler" if neuron.get("model") == "eif" or "reversal" in str(synapses) else "rk4"
            peer, theirs = "Brian2", peer_cells.in_brian2(model, result, method)
        shared = len(set(ours) & set(theirs))
        yield (
            f"{kind}: spikes",
            len(ours),
            f"{len(theirs)} in {peer}",
            f"{shared} in the same step",
            ours == theirs,
        )


def rate_and_cv(steps, ids, count, seconds):
    """Over the second half, and the CV for the cells with ten intervals or more."""
    late = steps > seconds * 5000
    order = np.lexsort((steps[late], ids[late]))
    trains = np.split(steps[late][order], np.flatnonzero(np.diff(ids[late][order])) + 1)
    intervals = [np.diff(train) for train in trains if len(train) > 10]
    return 2 * late.sum() / count / seconds, np.mean([gaps.std() / gaps.mean() for gaps in intervals])


def network(name, folder):
    """On one wiring, with other initial voltages and drives for each seed."""
    model, seconds, ours, theirs = field_model.load(name), SECONDS[name], [], []
    for seed in SEEDS:
        settings = {"duration": f"{seconds} s", "seed": seed, "wiring_seed": 1}
        settings["record.synapses.projections"] = list(model["projections"])
        result = support.run(field_model.path_of(name), folder / f"{seed}.h5", settings=settings)
        script = support.ROOT / "tests/benchmarks/field_brian2.py"
        support.call([sys.executable, script, name, seconds, "float64", 1, folder / str(seed), result, seed])
        for group, spec in model["populations"].items():
            ours += rate_and_cv(*support.spikes(result, group), spec["cells"], seconds)
            theirs += rate_and_cv(*np.load(folder / f"{seed}/{group}.npy"), spec["cells"], seconds)
    labels = [f"{name}: {what} of {group}" for group in model["populations"] for what in ("rate", "CV")]
    for label, mine, peers in zip(labels, *np.reshape([ours, theirs], (2, len(SEEDS), -1)).mT, strict=True):
        gap = mine.mean() / peers.mean() - 1
        is_near = abs(gap) <= 0.03 or peers.min() <= mine.mean() <= peers.max()
        yield (
            label,
            f"{mine.mean():.4g}",
            f"{peers.min():.4g} to {peers.max():.4g} in Brian2",
            f"{gap:+.1%}",
            is_near,
        )


def microcircuit(folder):
    result = support.run(field_model.path_of("microcircuit"), folder / "out.h5", ranks=2, crowded=False)
    rates = support.datasets(result, "statistics/")["statistics/groups/rate"]
    for name, rate, published in zip(
        field_model.load("microcircuit")["populations"], rates, PUBLISHED_RATES, strict=True
    ):
        gap = rate / published - 1
        yield f"rate of {name}", f"{rate:.4g}", f"{published} published", f"{gap:+.1%}", abs(gap) <= 0.05


PARTS = {
    "cells": cells,
    "equations": peer_equations.written_cells,
    "rules": peer_rules.pairings,
    "dopamine": peer_rules.dopamine,
    "short-term": peer_rules.short_term,
    "calcium": peer_rules.calcium,
    "published": peer_published.networks,
    "coba": lambda folder: network("coba", folder),
    "brunel": lambda folder: network("brunel", folder),
    "microcircuit": microcircuit,
    "theory": peer_theory.rates,
}


def main(names):
    if set(names) - set(PARTS):
        sys.exit(f"The parts are: {', '.join(PARTS)}")
    missed = 0
    for name in names or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            rows = [[*row, "yes" if agrees else "no"] for *row, agrees in PARTS[name](Path(folder))]
        table(name, ["Figure", "poise", "Peer", "Comparison", "Agrees"], rows)
        missed += sum(row[-1] == "no" for row in rows)
    if missed:
        sys.exit(f"Figures that disagree: {missed}")


if __name__ == "__main__":
    main(sys.argv[1:])
