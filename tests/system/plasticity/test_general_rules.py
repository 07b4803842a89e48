"""Rules beyond polynomials in traces, against a float64 replay and published values."""

import json

import numpy as np
import pytest
from general_rules import ENGINES, random_projections, watched_network
from pairings import CLOPATH_SCORES, clopath_score

from random_rules import plastic
from reference_formulas import error
from support import assert_same, datasets, model_file, poise, run, snapshot, stored_model

PAIR = {"x": {"of": "pre", "tau": "20 ms"}, "y": {"of": "post", "tau": "20 ms"}}


def engines(model, folder):
    plan = json.loads(poise("plan", model_file(model, folder), "--json", "--no-timing").stdout)
    return {name: entry["engine"] for name, entry in plan["engines"].items()}


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 6))]
)
def test_random_rules_follow_a_replay(out, seed):
    projections = random_projections(seed)
    model = watched_network(projections)
    run(model, out)
    assert {
        name: found for name, spec in projections.items() if not (found := error(out, name, spec)) < 1e-3
    } == {}
    assert engines(model, out.parent) == {name: ENGINES[name[:-1]] for name in projections}


@pytest.mark.parametrize(("lag", "hertz"), CLOPATH_SCORES)
def test_clopaths_pairings_give_nests_weights(tmp_path, lag, hertz):
    """They differ by as much as Euler's steps do from NEST's solver."""
    assert clopath_score(tmp_path, lag, hertz) == pytest.approx(CLOPATH_SCORES[lag, hertz], abs=0.3)


def test_the_named_dopamine_rule_is_its_formula(out):
    named = {
        "rule": "dopamine",
        "volume_transmitter": "y",
        "A_plus": 0.01,
        "A_minus": 0.015,
        "b": 0.01,
        "Wmax": 1.4,
    }
    written = {
        "traces": PAIR | {"c": {"of": "synapse", "tau": "1 s"}, "n": {"all_of": "y", "tau": "200 ms"}},
        "on_pre": "c -= 0.015 * y",
        "on_post": "c += 0.01 * x",
        "drift": "c * (n / 200 - 0.01)",
        "bounds": [0, 1.4],
    }
    run(watched_network({"p": plastic(named)}), out)
    assert error(out, "p", plastic(named), written) < 1e-3


def test_noise_diffuses_each_weight_on_its_own(out):
    """Repeated synapses too. The variance is that of an Ornstein-Uhlenbeck process."""
    spec = plastic(
        {"rule": "formula", "drift": "(1 - w) / 50 ms + 0.01 * xi"}, p=None, in_degree=300, repeats=True
    )
    w = snapshot(run(watched_network({"p": spec | {"weight": "1 mV"}}, "50 ms"), out), "p").data
    assert w.mean() == pytest.approx(1, abs=0.002) and abs(np.corrcoef(w[1:], w[:-1])[0, 1]) < 0.04
    assert w.var() == pytest.approx(1e-4 * 25 * (1 - np.exp(-2)), rel=0.05)


def test_traced_synapses_and_the_stored_model_agree_with_the_run(out):
    model = watched_network(random_projections(0), "0.5 s")
    model["record"]["traces"] = {"weights": {"gated1": 9}, "interval": "100 ms"}
    stored = datasets(run(model, out))
    matrix = snapshot(out, "gated1")
    posts = np.repeat(np.arange(37), np.diff(matrix.indptr))
    ends = zip(stored["traces/weights/gated1/post"], stored["traces/weights/gated1/pre"], strict=True)
    places = [np.flatnonzero((posts == post) & (matrix.indices == pre)) for post, pre in ends]
    for name in "j", "c":
        traced, final = stored[f"traces/weights/gated1/{name}"][-1], stored[f"synapses/gated1/{name}"][-1]
        assert len(set(traced)) > 3 and all(
            np.isclose(value, final[at], 1e-5).any() for value, at in zip(traced, places, strict=True)
        )
    (out.parent / "stored.yaml").write_text(stored_model(out))
    assert_same(out, run(out.parent / "stored.yaml", out.with_name("stored.h5")))


def test_a_run_starts_from_the_weights_that_any_engine_learned(out):
    model = watched_network(random_projections(2), "0.5 s")
    assert any(isinstance(spec["delay"], dict) for spec in model["projections"].values() if "delay" in spec)
    later = run(model | {"start_from": str(run(model, out))}, out.with_name("later.h5"))
    for name in model["record"]["synapses"]["projections"]:
        assert snapshot(later, name, 0).data == pytest.approx(snapshot(out, name).data, rel=1e-6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"on_pre": "y * post.slwo"}, ["on_pre", "character 5", "did you mean 'post.slow'?"]),
        ({"on_pre": "pre.v"}, ["lives on another rank"]),
        ({"on_pre": "x = 0"}, ["only spikes change this trace"]),
        ({"on_post": "0.1 * xi"}, ["xi belongs in `drift`"]),
        ({"drift": "sum_in"}, ["only in `every`"]),
        ({"drift": "delayed(x, 1 ms)"}, ["only a variable of the target"]),
        ({"drift": "delayed(post.v, 0.25 ms)"}, ["a multiple of dt"]),
        ({"drift": "delayed(post.v, w)"}, ["a constant time"]),
        ({"drift": " + ".join(f"delayed(post.v, {k} ms)" for k in range(17))}, ["limit of 16"]),
        ({"every": {"period": "1 ms"}}, ["'do' is missing"]),
        ({"traces": {"D": {"all_of": "z", "tau": "1 s"}}}, ["'z'"]),
        ({"traces": {"D": {"all_of": "y", "of": "pre", "tau": "1 s"}}}, ["all_of"]),
        ({"traces": {name: {"of": "synapse"} for name in "abcde"}}, ["limit of 4 traces"]),
        ({"traces": {"delay": {"of": "synapse"}}}, ["has this name already"]),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, words):
    model = watched_network({"p": plastic({"rule": "formula", "traces": PAIR} | keys, "e")})
    said = poise("plan", model_file(model, tmp_path), expect=2).stderr
    assert all(word in said for word in words) and said.count("\n") == 1, said


@pytest.mark.parametrize("part", ["on_pre", "on_post", "drift"])
@pytest.mark.parametrize(
    "change", ["log(post.v)", "x * log(post.v)", "w * log(post.v)", "x * abs(log(post.v))"]
)
def test_a_weight_that_stops_being_a_number_ends_the_run(out, part, change):
    rule = {"rule": "formula", "traces": PAIR, part: change, "bounds": [0, 2]}
    model = watched_network({"p": plastic(rule, synapse={"tau": "1 ms", "scale": 0})}, "0.5 s")
    assert "not finite" in poise("run", model_file(model, out.parent), "-o", out, expect=3).stderr


def test_an_input_that_only_rewards_is_not_called_idle(out):
    model = watched_network({"p": plastic({"rule": "dopamine", "volume_transmitter": "reward"})}, "10 ms")
    model["inputs"] |= {name: {"cells": 1, "rate": "5 Hz"} for name in ("reward", "idle")}
    said = poise("run", model_file(model, out.parent), "-o", out).stderr
    assert "input 'idle' has no effect" in said and "'reward'" not in said
