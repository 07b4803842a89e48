"""Weights against a float64 replay of the recorded spikes, and against closed forms."""

import numpy as np
import pytest

import cases
import reference_model
from cases import ADDITIVE, homeostatic, kohonen, projection, slow_homeostatic
from support import datasets, run, snapshot, spikes

pytestmark = pytest.mark.slow

SNAPSHOTS = {"times": ["0 s", "end"]}
HEBBIAN = {"rule": "hebbian", "eta": 0.002, "j_max": 25}
ALL_SEVEN = {
    "drift": [0.002, -0.0002],
    "pre": [0.5, -0.01],
    "post": [0.3, -0.02],
    "xpost_pre": [0.4, -0.03],
    "xpre_pre": [-0.1, 0.002],
    "xpre_post": [0.2],
    "xpost_post": [0.1, -0.01],
}
CUBIC = {key: [*np.pad(value, (0, 2 - len(value))).tolist(), 1e-4, -1e-5] for key, value in ALL_SEVEN.items()}


@pytest.mark.parametrize(
    ("name", "j", "rule"),
    [
        ("ee", 5, kohonen(0.1)),
        ("ee", 5, kohonen(0.25)),
        ("ee", 20, HEBBIAN),
        ("ee", 20, {**HEBBIAN, "eta": 0.001, "rule": "anti_hebbian"}),
        ("ee", 20, {"rule": "oja", "eta": 0.01, "beta": 10}),
        ("ei", -250, homeostatic(0.0007)),
        ("ei", -100, homeostatic(0.005)),
        ("ei", -100, homeostatic(0.01)),
        ("ii", -200, homeostatic(0.01, 20, -500)),
        ("ei", -100, ADDITIVE),
    ],
    ids=str,
)
def test_named_rules_at_the_papers_size_and_rates(out, name, j, rule):
    settings = {
        **cases.paper(c=0.1, seconds=5, **{name: rule}),
        f"projections.{name}.j": j,
        "record.synapses": {"projections": [name], **SNAPSHOTS},
    }
    if name == "ii":  # which is stable only together with EI
        settings["projections.ei.plasticity"] = homeostatic(0.01)
    run("static", out, settings=settings)
    assert reference_model.replay_error(out, name, name[1], name[0], rule, 10000, j) < 1e-3


def driven(rule, j=10, rate="25 Hz", seconds=3, drive=1.6, inputs=30):
    """Cells held firing by a current and noise, with one weak plastic input. From 2500 `inputs` on, the forms
    with tallies serve. Most charge is then cancelled by a current, so that the cells fire as before."""
    if inputs > 30:
        drive -= 0.6 * inputs * float(rate.removesuffix(" Hz")) / 1000 * j / 100
    return {
        "size": 10000,
        "duration": f"{seconds} s",
        "limits": {"max_rate": "5 kHz"},
        "populations": {"e": {"fraction": 0.003, "tau_syn": "8 ms"}},
        "inputs": {
            "x": {"fraction": inputs / 10000, "tau_syn": "5 ms", "rate": rate},
            "noise": {"fraction": 0.01, "tau_syn": "2 ms", "rate": "10 Hz"},
        },
        "currents": {"drive": {"to": "e", "amplitude": f"{drive} mV/ms"}},
        "projections": {
            "ex": projection("x", "e", 0.6, j, rule),
            "noise": projection("noise", "e", 0.2, 100),
        },
        "record": {"synapses": {"projections": ["ex", "noise"], **SNAPSHOTS}},
    }


AWKWARD = {
    "seven affine terms": ({"rule": "general", "eta": 0.05, **ALL_SEVEN}, {}),
    "seven cubic terms": ({"rule": "general", "eta": 0.01, **CUBIC}, {}),
    "cubic with bounds": ({"rule": "general", "eta": 0.01, **CUBIC, "bounds": [9.5, 10.4]}, {}),
    "stiff drift": ({"rule": "general", "eta": 1, "drift": [0.5, 0, -0.01], "pre": 1}, {}),
    "drift below float32": ({"rule": "general", "eta": 1e-6, "drift": 1}, {}),
    "bounded drift below float32": ({"rule": "general", "eta": 1e-6, "drift": 1, "bounds": [0, 20]}, {}),
    "hebbian with bounds": ({**HEBBIAN, "bounds": [0, 20]}, {}),
    "scale of zero": (kohonen(1), {}),
    "scale that underflows": (kohonen(0.9), {"drive": 4}),
    "negative scale": (kohonen(1.5), {}),
    "repeated input spikes, scaled": (kohonen(0.01), {"rate": "0.8 kHz", "j": 1, "seconds": 1.3}),
    "repeated input spikes, summed": (
        {**HEBBIAN, "eta": 1e-4, "j_max": 2},
        {"rate": "0.8 kHz", "j": 1, "seconds": 1.3},
    ),
    "hot rows": (homeostatic(0.0002, 45, -10), {"rate": "0.6 kHz", "j": -1, "seconds": 1.3}),
    "rows that heat and cool": (homeostatic(0.0005, 45, -10), {"rate": "150 Hz", "j": -3, "seconds": 1}),
    "hot columns": (homeostatic(0.0004, 200, -10), {"drive": 6, "j": -1, "rate": "5 Hz"}),
    "repeated input spikes, tallied": (
        {**HEBBIAN, "eta": 1e-4, "j_max": 0.01},
        {"rate": "300 Hz", "j": 0.1, "seconds": 0.5, "inputs": 2600},
    ),
    "tallied logarithm": (slow_homeostatic(10000, 25), {"j": -1, "inputs": 2600}),
    "tallied logarithm, rows that heat and cool": (
        slow_homeostatic(10000, 30),
        {"rate": "150 Hz", "j": -1, "seconds": 1, "inputs": 2600},
    ),
    "tallied logarithm, hot columns": (
        slow_homeostatic(10000, 200),
        {"drive": 6, "j": -1, "rate": "5 Hz", "inputs": 2600},
    ),
    "too fast for the logarithm": (homeostatic(0.003, 25, -10), {"j": -10, "seconds": 1}),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_rules(out, case):
    rule, options = AWKWARD[case]
    run(driven(rule, **options), out)
    assert reference_model.replay_error(out, "ex", "x", "e", rule, 10000, options.get("j", 10)) < 1e-3


MANY_INPUTS = {"inputs": 2600, "rate": "10 Hz"}


@pytest.mark.parametrize(
    ("rule", "j", "options"),
    [
        (kohonen(0.05), 10, {}),
        (HEBBIAN, 10, {}),
        (HEBBIAN, 10, MANY_INPUTS),
        (homeostatic(0.0002, 40, -10), -3, {}),
        (slow_homeostatic(10000, 40), -1, MANY_INPUTS),
        (AWKWARD["seven affine terms"][0], 10, {}),
        (AWKWARD["cubic with bounds"][0], 10, {}),
    ],
    ids=str,
)
def test_a_spike_delivers_the_weight_from_before_its_update(out, rule, j, options):
    model = driven(rule, j, **{"rate": "200 Hz", "seconds": 1, **options})
    model["record"]["traces"] = {"interval": "0.1 ms", "cells": {"e": 30}}
    run(model, out)
    exists, arrivals = snapshot(out, "ex", 0).toarray() != 0, np.zeros((10001, 30))

    def deliver(step, pre, weights):
        arrivals[step] += np.where(exists[:, pre], weights, 0) / 100

    reference_model.replay(
        np.full(exists.shape, float(j)),
        reference_model.by_step(spikes(out, "x"), np.arange(exists.shape[1])),
        reference_model.by_step(spikes(out, "e"), np.arange(30)),
        10000,
        rule,
        reference_model.general_terms(rule, 10000, j),
        on_delivery=deliver,
    )
    current = datasets(out)["traces/cells/e/currents/x"].astype(float)
    np.testing.assert_allclose(
        (current[1:] - current[:-1] * (1 - 0.1 / 5)) * 5, arrivals[1:], rtol=2e-4, atol=1e-5
    )


def paired(pre_ms, post_ms, rules, duration="1 s"):
    """Two resting cells that fire only when kicked."""
    kicks = [("pre", time) for time in pre_ms] + [("post", time) for time in post_ms]
    return {
        "size": 100,
        "duration": duration,
        "neuron": {"v_t": -60},
        "populations": {name: {"fraction": 0.01, "tau_syn": "5 ms"} for name in ("pre", "post")},
        "currents": {
            f"{cell}{time}": {
                "to": cell,
                "amplitude": "1000 mV/ms",
                "start": f"{time} ms",
                "stop": f"{time + 0.1:g} ms",
            }
            for cell, time in kicks
        },
        "projections": {name: projection("pre", "post", 1, j, rule) for name, (j, rule) in rules.items()},
        "record": {"synapses": {"projections": list(rules), **SNAPSHOTS}},
    }


PAIR_RULES = {
    "hebbian": (2, {**HEBBIAN, "eta": 0.01}),
    "anti_hebbian": (2, {**HEBBIAN, "eta": 0.01, "rule": "anti_hebbian"}),
    "kohonen": (2, kohonen(0.1, 3)),
    "oja": (2, {"rule": "oja", "eta": 0.1, "beta": 3}),
    "homeostatic": (-2, homeostatic(0.2)),
    "additive": (-2, ADDITIVE),
    "bounded": (2, {**HEBBIAN, "eta": 0.01, "bounds": [1.99, 2.1]}),
}


@pytest.mark.parametrize("lag", [20, 0, -20])
def test_a_single_pair(out, lag):
    run(paired([100], [100 + lag], PAIR_RULES), out)
    assert spikes(out, "pre")[0].tolist() == [1001]
    assert spikes(out, "post")[0].tolist() == [1001 + 10 * lag]
    trace = (1 - 0.1 / 200) ** 200
    x_pre, x_post = trace * (lag > 0), trace * (lag < 0)
    hebbian = 0.01 * (25 * x_pre - 2 * x_post)
    expected = {
        "hebbian": 2 + hebbian,
        "anti_hebbian": 2 - hebbian,
        "kohonen": 2 * 0.9 + 0.3 * x_post,
        "oja": 2 + 0.3 * x_post,
        "homeostatic": -2 * (1 + 0.01 * (x_post - 4)) * (1 + 0.01 * x_pre),
        "additive": -2 - 0.05 * (x_post - 4 + x_pre),
        "bounded": np.clip(2 + hebbian, 1.99, 2.1),
    }
    assert {name: snapshot(out, name)[0, 0] for name in PAIR_RULES} == pytest.approx(expected, rel=1e-6)


def test_a_presynaptic_cell_that_falls_silent(out):
    run(paired([10, 30, 50], range(40, 20000, 110), PAIR_RULES, "20 s"), out)
    assert len(spikes(out, "pre")[0]) == 3
    for name, (j, rule) in PAIR_RULES.items():
        assert reference_model.replay_error(out, name, "pre", "post", rule, 100, j) < 1e-4, name
