"""Arithmetic that leaves its range is cured, or reported by the run."""

import re

import numpy as np
import pytest

import support
from protocols import silent
from support import attributes, run, snapshot, spikes, warnings

INHIBITORY = {"tau": "10 ms", "reversal": -80}
RISING = {"shape": "double_exponential", "tau_rise": "1 ms", **INHIBITORY}


def inhibited(nanosiemens, synapse=INHIBITORY, cells=1):
    return {
        "duration": "0.3 s",
        "populations": {"e": {"cells": cells, "neuron": {"model": "lif", "capacitance": "200 pF"}}},
        "inputs": {"x": {"cells": 200, "rate": "40 Hz"}},
        "projections": {"ex": {"from": "x", "to": "e", "p": 1, "weight": nanosiemens, "synapse": synapse}},
        "limits": {"max_rate": "inf"},
    }


@pytest.mark.parametrize(
    ("weight", "synapse", "area"),
    [
        ("67 nS", INHIBITORY, 10),
        ({"uniform": ["19 nS", "21 nS"]}, INHIBITORY, 10),
        ("20 nS", RISING, 12.9),
        ("10 nS", [RISING, INHIBITORY], 22.9),
    ],
)
def test_a_conductance_too_large_for_the_step_is_reported(out, weight, synapse, area):
    said = warnings(run(inhibited(weight, synapse), out))
    mean = 200 * 0.04 * area * (float(weight.split()[0]) if isinstance(weight, str) else 20)
    assert mean < float(re.search(r"of 'e' reached (\S+) nS", said).group(1)) < 1.5 * mean


def test_the_step_that_is_advised_is_small_enough(out):
    step = float(re.search(r"use a dt of (\S+) ms", warnings(run(inhibited("67 nS"), out))).group(1))
    assert step > 0.005
    run(inhibited("67 nS") | {"dt": "0.005 ms"}, out, "--overwrite")
    assert len(spikes(out, "e")[0]) == 0 and "too large" not in warnings(out)


@pytest.mark.ranks
def test_that_report_is_the_same_on_any_ranks_and_after_a_resume(out):
    model = inhibited({"uniform": ["0 nS", "40 nS"]}, cells=70)
    model["inputs"]["x"]["stop"] = "0.1 s"
    model["analysis"] = {"burn_in": "0 s"}
    run(model, out, settings={"duration": "0.2 s"}, ranks=3)
    assert "too large" in warnings(run(model, out, "--resume", ranks=2))
    assert warnings(out) == warnings(run(model, out.with_name("whole.h5")))


def learning(rule, weight="1 mV", duration="40 s"):
    projection = {"from": "x", "to": "e", "p": 1, "weight": weight, "plasticity": {"rule": "formula", **rule}}
    return silent(
        duration=duration,
        populations={"e": {"cells": 1}},
        inputs={"x": {"cells": 10, "rate": "300 Hz", "tau_syn": "2 ms"}},
        projections={"ex": projection},
        record={"synapses": {"projections": "ex"}},
    )


@pytest.mark.parametrize("slope", [1e-9, 1e-8, 1e-7, 7e-7])
def test_a_small_drift_beside_a_large_term_is_not_lost(out, slope):
    run(learning({"on_post": 1e-4, "drift": f"-{slope} * w"}), out)
    # Reading a weight near 1 rounds it once more.
    assert 1 - snapshot(out, "ex").data.mean() == pytest.approx(-np.expm1(-slope * 40e3), rel=1e-3, abs=3e-8)


def test_a_small_term_beside_a_large_one_is_not_lost(out):
    run(learning({"on_post": 1e-4, "on_pre": -1e-8}), out)
    assert 1 - snapshot(out, "ex").data == pytest.approx(1e-8 * np.bincount(spikes(out, "x")[1]), rel=1e-3)


def test_weights_that_outgrow_a_term_are_reported(out):
    run(learning({"on_pre": 0.01, "drift": -1e-7}, "0 mV", "2 s"), out)
    assert "may be rounded away" in warnings(out)


@pytest.mark.ranks
def test_a_runaway_stops_once_its_window_is_past_the_limit(tmp_path):
    """After 150 ms the cells fire in every step, so 100 Hz over 100 ms are passed in the 11th."""
    model = silent(duration="1 s", limits={"max_rate": "100 Hz"}, neuron={"model": "lif", "v_init": -72})
    model["currents"] = {"flood": {"to": "e", "amplitude": "1000 mV/ms", "start": "150 ms"}}
    for ranks, delay, step in (1, "0 ms", 1511), (3, "0 ms", 1511), (1, "2 ms", 1520), (2, "2 ms", 1520):
        model["projections"] = {
            "ee": {
                "from": "e",
                "to": "e",
                "p": 0.1,
                "weight": "0 mV",
                "synapse": {"tau": "1 ms"},
                "delay": delay,
            }
        }
        out = run(model, tmp_path / "out.h5", "--overwrite", ranks=ranks, expect=3)
        assert attributes(out)["steps"] == step
    assert "ran away" in support.poise("check", out, expect=None).stdout


@pytest.mark.sanitized
def test_a_run_that_ran_away_in_its_burn_in_is_checked(out):
    run("static", out, settings={"size": 200, "projections.ee.j": 900}, expect=3)
    assert support.check(out, "--no-finite-size", expect=3)["rows"] == {}
