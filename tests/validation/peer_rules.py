"""The weights that pairings leave in poise, and in NEST's synapses."""

import itertools

import nest
import numpy as np
from pairings import CALCIUM_CHANGES, calcium_change, counted, kick, received, train

import cases
import support

DELAY, WEIGHT = 1.5, 40
TRIPLET = {"a2_plus": 5e-3, "a3_plus": 6.2e-2, "a2_minus": 7e-2, "a3_minus": 2.3e-3}
RULES = {
    "stdp_pl_synapse_hom": (
        {
            "rule": "stdp",
            "kind": "power_law",
            "lambda": 0.1,
            "alpha": 0.11,
            "mu": 0.4,
            "tau_minus": "33.7 ms",
        },
        {"lambda": 0.1, "alpha": 0.11, "mu": 0.4, "tau_plus": 20},
    ),
    "stdp_triplet_synapse": (
        {"rule": "triplet", **TRIPLET},
        dict(zip(["Aplus", "Aplus_triplet", "Aminus", "Aminus_triplet"], TRIPLET.values(), strict=True))
        | {"tau_plus": 16.8, "tau_plus_triplet": 101, "Wmax": 1000},
    ),
}


def in_nest(result, model, parameters):
    """NEST changes a weight only at a presynaptic spike, so one more comes when all traces have died away."""
    nest.ResetKernel()
    nest.set(resolution=0.1)
    nest.CopyModel(model, "learning", parameters)
    times = {name: list(0.1 * support.spikes(result, name)[0]) for name in ("pre", "post")}
    times["pre"].append(times["pre"][-1] + 2000)
    cells = {}
    for name, own in times.items():
        cells[name] = nest.Create("parrot_neuron", params={"tau_minus": 33.7, "tau_minus_triplet": 125})
        nest.Connect(nest.Create("spike_generator", params={"spike_times": own}), cells[name])
    synapse = {"synapse_model": "learning", "weight": WEIGHT, "delay": DELAY, "receptor_type": 1}
    nest.Connect(cells["pre"], cells["post"], syn_spec=synapse)
    nest.Simulate(round(times["pre"][-1]) + 10)
    return nest.GetConnections(synapse_model="learning").weight


def pairings(folder):
    """At a lag of -1 ms the dendritic delay turns depression into potentiation."""
    delays = {"delay": f"{DELAY} ms", "dendritic_delay": f"{DELAY} ms"}
    for (model, (rule, parameters)), hertz, lag in itertools.product(
        RULES.items(), [1, 20, 50], [10, -1, -10]
    ):
        result = support.run(
            cases.pairing(hertz, lag, rule, WEIGHT, **delays), folder / "out.h5", "--overwrite"
        )
        ours, theirs = (
            support.snapshot(result, "p")[0, 0] - WEIGHT,
            in_nest(result, model, parameters) - WEIGHT,
        )
        gap = ours / theirs - 1
        yield (
            f"{model}, {hertz} Hz, {lag:+} ms: change",
            f"{ours:.6g}",
            f"{theirs:.6g} in NEST",
            f"{gap:+.1e}",
            abs(gap) < 1e-3,
        )


def parrots(result, names):
    """Cells in NEST that repeat the spikes of some inputs, at the times that these have in poise."""
    nest.ResetKernel()
    nest.set(resolution=0.1)
    cells = {name: nest.Create("parrot_neuron", params={"tau_minus": 20}) for name in names}
    for name, cell in cells.items():
        times = list(np.round(0.1 * support.spikes(result, name)[0] - 0.1, 1))
        nest.Connect(
            nest.Create("spike_generator", params={"spike_times": times}), cell, syn_spec={"delay": 0.1}
        )
    return cells


def random_train(folder, name, random, count, *more):
    return train(folder, name, [*np.sort(random.choice(np.arange(5, 3000), count, replace=False)), *more])


def dopamine(folder):
    """Random trains, and a last presynaptic spike at which NEST brings the weight up to date."""
    for seed, baseline in enumerate([0, 0.01, 0.03]):
        random = np.random.default_rng(seed)
        inputs = {
            "pre": random_train(folder, "pre", random, 60, 3100),
            "force": random_train(folder, "force", random, 60),
            "reward": random_train(folder, "reward", random, 20),
        }
        keys = {"A_plus": 0.1, "A_minus": 0.15, "b": baseline}
        rule = {"rule": "dopamine", "volume_transmitter": "reward", **keys}
        link = kick(
            "pre", "100 mV", synapse={"tau": "1 ms", "scale": 0}, dendritic_delay="0.1 ms", plasticity=rule
        )
        model = {
            "duration": "3100 ms",
            "populations": {"cell": {"cells": 1, "neuron": {"model": "lif", "v_init": -70}}},
            "inputs": inputs,
            "projections": {"force": kick("force", "80 mV"), "p": link},
            "record": {"synapses": {"projections": ["p"]}},
        }
        result = support.run(model, folder / "out.h5", "--overwrite")
        cells = parrots(result, ["pre", "cell", "reward"])
        transmitter = nest.Create("volume_transmitter")
        nest.Connect(cells["reward"], transmitter, syn_spec={"delay": 0.1})
        nest.CopyModel("stdp_dopamine_synapse", "learning", keys | {"volume_transmitter": transmitter})
        nest.Connect(
            cells["pre"],
            cells["cell"],
            syn_spec={"synapse_model": "learning", "weight": 100, "delay": 0.1, "receptor_type": 1},
        )
        nest.Simulate(3100.1)
        ours, theirs = (
            support.snapshot(result, "p")[0, 0] - 100,
            nest.GetConnections(synapse_model="learning").weight - 100,
        )
        gap = ours / theirs - 1
        yield (
            f"dopamine, b = {baseline}: change",
            f"{ours:.6g}",
            f"{theirs:.6g} in NEST",
            f"{gap:+.1e}",
            abs(gap) < 2e-3,
        )


def short_term(folder):
    for seed, (u, tau_rec, tau_fac) in enumerate([(0.2, 200, 1500), (0.5, 800, 0), (0.04, 100, 1000)]):
        keys = {"u": u, "tau_rec": f"{tau_rec} ms", "tau_fac": f"{tau_fac} ms"}
        model = counted(
            random_train(folder, "pre", np.random.default_rng(seed), 60), kick("pre", "1 mV", short_term=keys)
        )
        result = support.run(model | {"duration": "3.1 s"}, folder / "out.h5", "--overwrite")
        cells, recorder = parrots(result, ["pre"]), nest.Create("weight_recorder")
        nest.CopyModel(
            "tsodyks2_synapse",
            "tiring",
            {"U": u, "u": u, "x": 1, "tau_rec": tau_rec, "tau_fac": tau_fac, "weight_recorder": recorder},
        )
        nest.Connect(
            cells["pre"], nest.Create("iaf_psc_delta"), syn_spec={"synapse_model": "tiring", "weight": 1}
        )
        nest.Simulate(3100)
        ours, theirs = received(result)[received(result) != 0], np.array(recorder.events["weights"])
        gap = np.abs(ours / theirs - 1).max()
        yield (
            f"short_term, u = {u}: 60 spikes",
            f"{ours.sum():.6g}",
            f"{theirs.sum():.6g} in NEST",
            f"{gap:.1e} at most",
            gap < 1e-5,
        )


def calcium(folder):
    """The peer is the closed form of the rule's authors. With 1000 synapses a change has an error of
    0.014."""
    for lag, expected in CALCIUM_CHANGES.items():
        change = calcium_change(folder, lag)
        yield (
            f"calcium rule, {lag:+} ms",
            f"{change:.3f}",
            f"{expected} in theory",
            f"{change - expected:+.3f}",
            abs(change - expected) < 0.042,
        )
