"""The field's cells, synapses, delays and wiring, together with everything else that poise does."""

import json
import re

import numpy as np
import pytest

import cases
from support import (
    BUILD,
    MODELS,
    attributes,
    check,
    datasets,
    model_file,
    poise,
    run,
    spikes,
    theory,
    warnings,
)

pytestmark = pytest.mark.slow

FIELD = MODELS / "field"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(cases.all_of_the_field(), tmp_path_factory.mktemp("whole") / "out.h5")


def test_the_model_is_as_lively_as_intended(whole):
    assert all(len(spikes(whole, group)[0]) > 5 for group in "abcd")
    assert np.count_nonzero(spikes(whole, "a")[0] == 1501) > 300


@pytest.mark.ranks
def test_ranks_exchange_once_for_each_shortest_delay(tmp_path, out):
    model = model_file({**cases.all_of_the_field(), "record": None, "analysis": None}, tmp_path)
    said = poise(
        "run", model, "-o", out, ranks=2, env={"LD_PRELOAD": str(BUILD / "tests/libcount_gathers.so")}
    ).stderr
    gathers = [int(count) for count in re.findall(r"gathers: (\d+)", said)]
    assert len(gathers) == 2 and all(4000 / 5 <= count < 4000 / 5 + 25 for count in gathers)


def test_starting_from_weights_that_learned_with_delays(tmp_path, out):
    model = {
        **cases.all_of_the_field("0.2 s"),
        "record": {"synapses": {"projections": ["late", "twice"], "times": ["0 s", "end"]}},
    }
    before = datasets(run(model, tmp_path / "first.h5"), "synapses/")
    after = datasets(run({**model, "start_from": str(tmp_path / "first.h5")}, out), "synapses/")
    for path in "synapses/late/j", "synapses/twice/j":
        assert np.ptp(before[path][-1]) > 0 and after[path][0] == pytest.approx(before[path][-1], rel=1e-6)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("neuron.model", "lif", "lif"),
        ("neuron.refractory", "1 ms", "refractory"),
        ("projections.ee.delay", "1 ms", "delay"),
        ("projections.ee.synapse", {"shape": "alpha"}, "synapse"),
        ("projections.ee", {"from": "e", "to": "e", "j": 25, "in_degree": 80}, "fixed"),
        ("drives.d", {"to": "e", "rate": "1 Hz", "weight": "1 mV", "synapse": {"tau": "1 ms"}}, "drive"),
    ],
)
def test_the_papers_theory_says_what_it_does_not_cover(key, value, cause):
    said = theory("static", "--no-finite-size", settings={key: value})
    assert said["initial"] is None and re.search(f"does not cover.*{cause}", said["notes"]["initial"])


def test_check_gives_no_verdict_without_a_theory(whole):
    report = check(whole, expect=None)
    assert report["verdict"] == "no prediction" and any("does not cover" in note for note in report["notes"])


@pytest.mark.parametrize(
    ("name", "seconds", "rate", "cv"), [("coba", 6, 17.5, 1.7), ("brunel", 2, 41.5, 0.37)]
)
def test_the_shipped_networks_fire_as_in_brian2(out, name, seconds, rate, cv):
    """With Brian2's own wiring, so only to within the spread over seeds."""
    measured = datasets(
        run(FIELD / f"{name}.yaml", out, settings={"duration": f"{seconds} s"}), "statistics/"
    )
    assert measured["statistics/groups/rate"] == pytest.approx([rate] * 2, rel=0.12)
    assert measured["statistics/groups/cv"][0] == pytest.approx(cv, rel=0.06) and not warnings(out)


def test_the_microcircuit_has_the_published_size():
    done = poise("plan", FIELD / "microcircuit.yaml", "--json", "--no-timing")
    plan = json.loads(done.stdout)
    assert plan["synapses"] == 298_880_968 and plan["bytes_per_rank"] < 3e9 and not done.stderr


@pytest.mark.parametrize(
    "keys",
    [
        {"synapses": 20_000_000, "repeats": True, "delay": {"uniform": ["0.1 ms", "4 ms"]}},
        {"p": 0.03, "delay": {"uniform": ["0.1 ms", "40 ms"]}},
        {"in_degree": 2000, "repeats": True, "delay": "1 ms", "synapse": {"shape": "alpha"}},
        {"out_degree": 3000, "delay": "90 ms"},
    ],
    ids=str,
)
def test_the_plan_matches_a_run(out, keys):
    model = {
        "duration": "500 ms",
        "neuron": {"model": "lif", "refractory": "1 ms"},
        "currents": {"bias": {"to": "a", "amplitude": "1.533 mV/ms"}},  # for about 20 Hz
        "populations": {"a": {"cells": 15000, "tau_syn": "5 ms"}},
        "projections": {"aa": {"from": "a", "to": "a", "weight": "0.0001 mV", **keys}},
        "record": {"synapses": {"projections": ["aa"] * ("p" in keys), "times": ["0 s", "end"]}},
    }
    planned = json.loads(poise("plan", model_file(model, out.parent), "--json", "--no-timing").stdout)
    run(model, out)
    found = (
        attributes(out)["peak_bytes"],
        out.stat().st_size,
        next(out.parent.glob("*.state/final-*")).stat().st_size,
    )
    assert [planned[key] for key in ("bytes_per_rank", "result_bytes", "checkpoint_bytes")] == pytest.approx(
        found, rel=0.1
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("refractory:", "t_ref:", "did you mean 'refractory'"),
        ("capacitance:", "C_m:", "did you mean 'capacitance'"),
        ("v_re:", "V_reset:", "did you mean 'v_re'"),
        ("capacitance: 200 pF,", "", "capacitance: 200 pF"),
        ("200 pF", "200 nS", "pF"),
        ("weight: 4 nS", "weight: 4 pA", "give a `weight` in nS"),
        ("weight: 4 nS", "weight: 4 ms", "mV, pA or nS"),
        ("weight: 4 nS", "weight: {normal: {mean: 4 nS, sd: 1 pA}}", "nS"),
        ("weight: 51 nS", "weight: -51 nS", "reversal: -80"),
        (", reversal: 0", "", "reversal: 0"),
        ("delay: 0.8 ms", "delay: 0.85 ms", "0.8 ms and 0.9 ms"),
        ("delay: 0.8 ms", "delay: 2 s", "limit of 10000 steps"),
        ("delay: 0.8 ms", "delay: {normal: {mean: 1 ms, sd: 1 ms}}", "low: 0.05 ms"),
        ("p: 0.02", "in_degree: 3201", "repeats: true"),
        ("p: 0.02", "out_degree: 3200, self: false", "only 3199"),
        ("p: 0.02", "p: 0.02, in_degree: 5", "in_degree"),
        ("cells: 800", "cells: 800, fraction: 0.2", "fraction"),
    ],
)
def test_mistakes_get_one_error_with_the_line_and_the_fix(tmp_path, old, new, words):
    text = (FIELD / "coba.yaml").read_text()
    (tmp_path / "m.yaml").write_text(text.replace(old, new, 1))
    said = poise("run", tmp_path / "m.yaml", "-o", tmp_path / "o.h5", expect=2).stderr
    line = text[: text.index("200 pA" if old.endswith("pF,") else old)].count("\n") + 1
    assert said.count("\n") == 1 and f"m.yaml:{line}:" in said and words in said


def test_a_conductance_too_large_for_the_step_is_warned_of():
    said = poise("plan", FIELD / "coba.yaml", settings={"projections.ei.weight": "51 uS"}).stderr
    assert "51000 nS is too large for Euler steps" in said
