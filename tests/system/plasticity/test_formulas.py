"""Rules as formulas, against a float64 replay and published values."""

import json

import numpy as np
import pytest

import cases
import reference_formulas
from random_rules import plastic, random_projections, rough_network
from reference_formulas import error
from support import assert_same, datasets, model_file, poise, run, snapshot, spikes, theory, warnings

PAIR = {"x": {"of": "pre", "tau": "20 ms"}, "y": {"of": "post", "tau": "20 ms"}}


def formula(on_pre=None, on_post=None, traces=PAIR, **keys):
    given = {"on_pre": on_pre, "on_post": on_post}
    return {"rule": "formula", "traces": traces, **{key: text for key, text in given.items() if text}, **keys}


def engines(model, folder):
    return json.loads(poise("plan", model_file(model, folder), "--json", "--no-timing").stdout)["engines"]


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))]
)
def test_random_formulas_follow_a_replay(out, seed):
    projections = random_projections(seed)
    run(rough_network(projections), out)
    assert {
        name: found for name, spec in projections.items() if not (found := error(out, name, spec)) < 1e-3
    } == {}


def test_the_network_is_as_rough_as_intended(out):
    model = rough_network(
        {f"s{seed}{name}": spec for seed in (0, 1) for name, spec in random_projections(seed).items()}
    )
    assert len({engine["reason"] for engine in engines(model, out.parent).values()}) >= 5
    run(model, out)
    steps, cells = spikes(out, "e")
    counts = np.bincount(cells[steps > 5000], minlength=37)
    assert counts.min() == 0 and counts.max() > 64 and np.bincount(cells).min() > 64
    steps, cells = spikes(out, "x")
    assert np.any((np.diff(steps) == 0) & (np.diff(cells) == 0)) and len(set(spikes(out, "y")[1])) < 19


@pytest.mark.parametrize("on_post", ["0.01 * x", "0.01 * w^0.4 * x"])
@pytest.mark.parametrize(
    ("shape", "dendritic"), [("exponential", 0), ("exponential", 7), ("delta", 0), ("delta", 1), ("delta", 7)]
)
def test_a_spike_delivers_the_weight_that_it_met_at_the_synapse(out, on_post, shape, dendritic):
    synapse = {"shape": shape, "scale": 0.001, **({"tau": "2 ms"} if shape != "delta" else {})}
    rule = formula("-0.01 * y", on_post, bounds=[0.2, 1.6])
    spec = plastic(rule, "e", synapse=synapse, delay="0.7 ms", dendritic_delay=f"{dendritic / 10} ms")
    run(
        rough_network({"p": spec}, "0.5 s"),
        out,
        settings={"record.traces": {"interval": "0.1 ms", "cells": {"e": 37}}},
    )
    expected = np.zeros((5010, 37))
    reference_formulas.replayed(
        out, "p", spec, on_delivery=lambda step, cells, w: np.add.at(expected[step + dendritic], cells, w)
    )
    current = 1000 * datasets(out)["traces/cells/e/currents/e"].astype(float)
    found = (
        0.1 * current[:-1]
        if shape == "delta"
        else (current[1:] - current[:-1] * np.exp(-0.05)) * -0.1 / np.expm1(-0.05)
    )
    assert expected.max() > 5
    assert np.all(np.abs(found - expected[1:5001]) <= 1e-3 * np.maximum(np.abs(expected[1:5001]), 1))


SLOW = {"of": "post", "tau": "500 ms", "initial": 10}
TRIPLET = {"a2_plus": 0.001, "a3_plus": 0.002, "a2_minus": 0.003, "a3_minus": 0.0004}
TRIPLET_TRACES = {"r1": ("pre", 16.8), "r2": ("pre", 101), "o1": ("post", 33.7), "o2": ("post", 125)}
NAMED = {
    "additive": ({"rule": "stdp", "a_plus": 0.01, "a_minus": "0.012 mV"}, formula("-0.012 * y", "0.01 * x")),
    "nearest": (
        {"rule": "STDP", "A_plus": 0.01, "A_minus": 0.012, "tau_minus": "30 ms", "nearest": True},
        formula(
            "-0.012 * y",
            "0.01 * x",
            {"x": PAIR["x"] | {"nearest": True}, "y": {"of": "post", "tau": "30 ms", "nearest": True}},
        ),
    ),
    "multiplicative": (
        {"rule": "stdp", "kind": "multiplicative", "λ": 0.01, "alpha": 1.1, "w_max": 2},
        formula("-0.011 * w * y", "0.01 * (2 - w) * x"),
    ),
    "power_law": (
        {"rule": "stdp", "kind": "power-law", "lambda": 0.01, "alpha": 0.5, "mu": 0.4, "w_0": 2},
        formula("-0.005 * w * y", "0.01 * 2^0.6 * w^0.4 * x"),
    ),
    "triplet": (
        {"rule": "triplet", **TRIPLET},
        formula(
            "-o1 * (0.003 + 0.0004 * r2)",
            "r1 * (0.001 + 0.002 * o2)",
            {name: {"of": of, "tau": f"{tau} ms"} for name, (of, tau) in TRIPLET_TRACES.items()},
        ),
    ),
    "bcm": (
        {"rule": "bcm", "eta": 0.001, "target_rate": "20 Hz", "tau_theta": "500 ms"},
        formula("-0.001 * y * 20 * (z / 500)^2 / 0.02", "0.001 * x * y", PAIR | {"z": SLOW}),
    ),
}


def test_named_rules_are_their_formulas(out):
    projections = {name: plastic(rule | {"bounds": [0, 3]}) for name, (rule, _) in NAMED.items()}
    run(rough_network(projections, "0.7 s"), out)
    for name, (_, meant) in NAMED.items():
        assert error(out, name, projections[name], meant | {"bounds": [0, 3]}) < 1e-3, name


def test_a_released_rule_takes_its_own_tau_and_the_shared_keys(tmp_path):
    rule = {"rule": "hebbian", "eta": 0.01, "j_max": 1, "start": "0.1 s", "normalize": {"every": "50 ms"}}
    own = run(rough_network({"p": plastic(rule | {"tau_stdp": "30 ms"})}, "0.3 s"), tmp_path / "own.h5")
    shared = run(rough_network({"p": plastic(rule)}, "0.3 s") | {"tau_stdp": "30 ms"}, tmp_path / "shared.h5")
    assert_same(own, shared, "synapses/")
    before, after = snapshot(own, "p", 0), snapshot(own, "p")
    assert abs(after - before).max() > 0.01 and pytest.approx(before.sum(1).A1, rel=1e-6) == after.sum(1).A1


@pytest.mark.parametrize(
    "rule", [formula("1e-7 * y", "-2e-7 * x"), formula("1e-7 * y", "2e-7 * w^2 * x", bounds=[0, 1.4])]
)
def test_changes_below_float32_add_up(out, rule):
    spec = plastic(rule, weight="1 mV")
    run(rough_network({"p": spec}), out)
    start, expected = reference_formulas.replayed(out, "p", spec)
    assert np.abs(expected - start).max() > 1e-5 and snapshot(out, "p").data == pytest.approx(
        expected, abs=6.1e-8
    )
    assert "too small a step" in warnings(out)


@pytest.mark.parametrize("on_post", ["0.1 * x", "0.1 * x * w"])
def test_weights_rest_exactly_on_their_bounds(out, on_post):
    projections = {
        "up": plastic(formula(None, on_post, bounds=[0, 0.7]), weight="0.7 mV"),
        "down": plastic(formula("-9", on_post, bounds=[0, 9], stop="0.9 s")),
    }
    run(rough_network(projections, "1 s"), out)
    assert set(snapshot(out, "up").data) == {np.float32(0.7)}
    resting = reference_formulas.replayed(out, "down", projections["down"])[1] == 0
    assert resting.any() and np.all(snapshot(out, "down").data[resting] == 0)


@pytest.mark.slow
def test_a_replay_outlasts_the_steps_that_float32_can_count(out):
    spec = plastic(formula("-0.1 * w * y", "0.1 * w^0.5 * x"), "y")
    model = rough_network({"p": spec}, "1700 s") | {"inputs": {"y": {"cells": 2, "rate": "2 Hz"}}}
    model |= {
        "populations": {"e": {"cells": 1}},
        "currents": {"bias": {"to": "e", "amplitude": "1.000005 mV/ms"}},
    }
    run(
        model | {"projections": {"p": spec | {"p": 1}}},
        out,
        settings={
            "record.interval": "100 s",
            "neuron.tau_m": "50 ms",
            "currents.bias.amplitude": "0.21 mV/ms",
        },
    )
    assert error(out, "p", spec) < 1e-3


PFISTER_AND_GERSTNER = {10: [0, 0.132, 0.247, 0.534, 0.741], -10: [-0.312, -0.334, -0.352, 0.155, 0.727]}


@pytest.mark.parametrize("lag", PFISTER_AND_GERSTNER)
def test_pairings_give_the_table_of_pfister_and_gerstner(out, lag):
    rule = {"rule": "triplet", "a2_plus": 5e-10, "a3_plus": 6.2e-3, "a2_minus": 7e-3, "a3_minus": 2.3e-4}
    for hertz, change in zip([0.1, 10, 20, 40, 50], PFISTER_AND_GERSTNER[lag], strict=True):
        run(cases.pairing(hertz, lag, rule), out, "--overwrite")
        assert len(spikes(out, "pre")[0]) == len(spikes(out, "post")[0]) == 60
        assert snapshot(out, "p")[0, 0] - 1 == pytest.approx(change, abs=5.1e-4)


@pytest.mark.parametrize(
    ("rule", "engine", "reason"),
    [
        (NAMED["additive"][0] | {"bounds": [0, 2]}, "lazy", "adds one product"),
        (NAMED["triplet"][0] | {"bounds": [0, 2]}, "lazy", "adds one product"),
        (NAMED["bcm"][0] | {"bounds": [0, 2]}, "lazy", "adds one product"),
        (formula("0.01 * y", "x * (0.01 - 0.01 * y)"), "lazy", "adds one product"),
        (formula("0.01 * y", "-w / 100"), "lazy", "only scales"),
        (formula("w * (y - 1) / 1000", "w * x / 1000"), "lazy", "log w"),
        (formula("0.01 * y", "x * (0.01 - 0.01 * y)", bounds=[0, 2]), "replay", "both signs"),
        (formula("0.01 * y", "0.01 * x - 0.001"), "replay", "differ in their presynaptic traces"),
        (formula("0.01 * y * w^2", "0.01 * x"), "replay", "on_pre is not linear"),
        (NAMED["power_law"][0], "replay", "on_post depends on w"),
        (formula("0.01 * y", "0.01 * x", drift="-1e-6 * w"), "replay", "drift"),
        (formula("0.01 * y", "x * (5e-10 + 0.006 * y)"), "lazy", "adds one product"),
        (formula("0.01 * y", "x * (1e-7 + 0.006 * y)"), "replay with residuals", "very small"),
        (formula("1e-7 * y", "1e-7 * x"), "replay with residuals", "very small"),
    ],
)
def test_the_plan_says_which_engine_and_why(tmp_path, rule, engine, reason):
    model = rough_network({"p": plastic(rule)})
    found = engines(model, tmp_path)["p"]
    assert found["engine"] == engine and reason in found["reason"]
    assert f"{engine}, as {found['reason']}" in poise("plan", model_file(model, tmp_path)).stdout


def test_theory_takes_a_formula_that_is_one_of_the_papers_rules():
    traces = {name: trace | {"tau": "200 ms"} for name, trace in PAIR.items()}
    rule = formula("-1e-4 * j * y", "1e-4 * 30 * x", traces)
    found = theory("hebbian", "--no-finite-size", settings={"projections.ee.plasticity": rule})
    assert found["course"]["j"]["ee"] == pytest.approx(
        theory("hebbian", "--no-finite-size")["course"]["j"]["ee"]
    )
    for change in {"on_post": "x^5"}, {"start": "1 s"}, {"normalise": {"every": "1 s"}}:
        done = poise(
            "theory",
            model_file("hebbian", None),
            "--no-finite-size",
            settings={"projections.ee.plasticity": rule | change},
            expect=None,
        )
        assert "theory does not cover this model, as 'ee' has a" in done.stdout + done.stderr
