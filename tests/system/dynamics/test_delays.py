"""When spikes arrive, and what the rules make of delays."""

import numpy as np
import pytest

import cases
import reference_model
from support import attributes, datasets, run, snapshot, spikes

SUMMING = {"model": "lif", "tau_m": "1e9 s", "e_l": 0, "v_re": 0, "v_init": 0, "v_th": 1e8}
DELTA = {"shape": "delta"}


def onto_summing_cells(source, duration="200 ms", cells=12, **keys):
    """The source `a` is a population, and `x` an input. The targets neither leak nor fire."""
    return {
        "duration": duration,
        "populations": {"a": {"cells": 40}, "sum": {"cells": cells, "neuron": SUMMING}},
        "inputs": {"x": {"cells": 40, "rate": "100 Hz"}},
        "drives": {"d": {"to": "a", "rate": "2 kHz", "weight": "1.5 mV", "synapse": DELTA}},
        "projections": {"p": {"from": source, "to": "sum", "weight": "1 mV", "synapse": DELTA, **keys}},
        "record": {
            "synapses": {"projections": ["p"]},
            "traces": {"interval": "0.1 ms", "cells": {"sum": list(range(cells - 12, cells))}},
        },
    }


def increments(out):
    return np.diff(datasets(out, "traces/")["traces/cells/sum/v"].astype(float), axis=0, prepend=0)


DRAWN = {"uniform": ["0.1 ms", "12 ms"]}
VARIED = {"uniform": ["0.5 mV", "1 mV"]}


@pytest.mark.parametrize("source", ["a", "x"])
@pytest.mark.parametrize(
    "keys",
    [
        {"p": 0.5, "delay": "0.1 ms"},
        {"p": 0.5, "delay": "1.5 ms"},
        {"p": 0.03, "delay": "100 ms"},
        {"in_degree": 60, "repeats": True, "delay": "0.7 ms", "weight": VARIED},
        {"p": 0.5, "delay": DRAWN},
        {"synapses": 900, "repeats": True, "delay": DRAWN, "weight": VARIED},
        {"p": 0.2, "delay": DRAWN, "cells": 2**16 + 6},
    ],
    ids=str,
)
def test_each_kick_comes_in_its_step(out, source, keys):
    found = increments(run(onto_summing_cells(source, **keys), out))
    stored, (steps, ids) = datasets(out, "synapses/"), spikes(out, source)
    starts, pres = stored["synapses/p/indptr"][-13:], stored["synapses/p/indices"]
    delays = stored.get("synapses/p/delay")
    expected = np.zeros((len(found) + 1000, 12))
    for post in range(12):
        for synapse in range(starts[post], starts[post + 1]):
            delay = float(keys["delay"].split()[0]) if delays is None else delays[synapse]
            np.add.at(
                expected[:, post],
                steps[ids == pres[synapse]] + round(delay / 0.1),
                stored["synapses/p/j"][0, synapse],
            )
    assert expected[: len(found)].sum() > 50 and found == pytest.approx(expected[: len(found)], abs=1e-3)


RULES = {
    "lazy": {"rule": "hebbian", "eta": 0.02, "j_max": 3},
    "bounded": {"rule": "hebbian", "eta": 0.02, "j_max": 3, "bounds": [0.9, 1.4]},
    "kohonen": cases.kohonen(0.02),
}


def shifted(fired, by):
    return fired[0] + by, fired[1]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("delay", "dendritic"), [(15, 0), (15, 4), (15, 15)])
@pytest.mark.parametrize("synapse", [DELTA, {"shape": "alpha", "tau": "1 ms"}], ids=["delta", "alpha"])
def test_a_rule_sees_spikes_when_they_reach_the_synapse(out, rule, delay, dendritic, synapse):
    keys = {"delay": f"{delay / 10} ms", "dendritic_delay": f"{dendritic / 10} ms", "plasticity": RULES[rule]}
    model = onto_summing_cells("a", "300 ms", p=1, synapse=synapse, **keys) | {"tau_stdp": "5 ms"}
    run(model, out, settings={"populations.sum.neuron": {"model": "lif", "refractory": "1 ms"}})
    expected = reference_model.replay(
        np.ones((12, 40)),
        *(
            {
                step: cells
                for step, cells in reference_model.by_step(fired, np.arange(40)).items()
                if step <= 3000
            }
            for fired in (
                shifted(spikes(out, "a"), delay - dendritic),
                shifted(spikes(out, "sum"), dendritic),
            )
        ),
        3000,
        RULES[rule],
        reference_model.general_terms(RULES[rule], 1, 1),
        tau_stdp=5,
    )
    assert np.abs(expected - 1).max() > 0.1
    assert snapshot(out, "p").toarray() == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("bounds", [None, [0, 9]])
def test_a_plastic_kick_has_the_weight_from_before_its_own_change(out, bounds):
    rule = {"rule": "general", "eta": 1, "pre": [0, -0.125], "bounds": bounds}
    found = increments(run(onto_summing_cells("a", p=1, delay="0.1 ms", plasticity=rule), out))
    expected, weights = np.zeros(attributes(out)["steps"] + 2), np.ones(40)
    for step, cell in zip(*spikes(out, "a"), strict=True):
        expected[step + 1] += weights[cell]
        weights[cell] *= 0.875
    assert weights.max() < 0.5 and found[:, 0] == pytest.approx(expected[:-1], abs=1e-3)
