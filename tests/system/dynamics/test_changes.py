"""Changes during a run, against the keys that do the same, closed forms, and runs without them."""

import os
from pathlib import Path

import changing
import h5py
import numpy as np
import pytest
import yaml

import support
from support import assert_same, datasets, run

pytestmark = pytest.mark.sanitized


@pytest.fixture
def model(tmp_path):
    return changing.unchanged(tmp_path)


def change(at, settings):
    return {"at": at, "set": settings}


@pytest.mark.parametrize(
    ("entry", "key", "on", "off"),
    [
        ("inputs.x", "rate", "20 Hz", "0 Hz"),
        ("inputs.c", "rate", "10 Hz", "0 Hz"),
        ("drives.kicks", "rate", "500 Hz", "0 Hz"),
        ("currents.bias", "amplitude", "250 pA", "0 pA"),
    ],
)
def test_a_stimulus_that_is_set_is_one_that_starts_and_stops(model, tmp_path, entry, key, on, off):
    switched = run(
        model, tmp_path / "a.h5", settings={f"{entry}.start": "100.3 ms", f"{entry}.stop": "250 ms"}
    )
    model["changes"] = [change("250 ms", {f"{entry}.{key}": off}), change("100.3 ms", {f"{entry}.{key}": on})]
    assert_same(switched, run(model, tmp_path / "b.h5", settings={f"{entry}.{key}": off}), "spikes")


@pytest.mark.parametrize(
    "settings",
    [
        {"neuron.refractory": "3 ms", "neuron.e_l": -68},
        {"parameters.background": "40 Hz"},
        {"populations.w.values.bias": "i / 2", "populations.l.neuron.tau_m": "9 ms + i * 0.1 ms"},
        {"parameters.reward": 0.01},
    ],
)
def test_a_change_at_the_start_is_another_model(model, tmp_path, settings):
    other = run(model, tmp_path / "a.h5", settings=settings)
    changed = run(model | {"changes": [change("0 s", settings)]}, tmp_path / "b.h5")
    for under in "spikes", "synapses", "currents":
        assert_same(other, changed, under)


def test_a_change_that_is_undone_at_once_keeps_all_state(model, tmp_path):
    there = {
        "neuron.v_re": -70,
        "populations.w.neuron.parameters.tau": "3 ms",
        "currents.noise.noise.sd": "1 pA",
        "drives.kicks.rate": "1 Hz",
    }
    back = {
        "neuron.v_re": -75,
        "populations.w.neuron.parameters.tau": "10 ms",
        "currents.noise.noise.sd": "60 pA",
        "drives.kicks.rate": "500 Hz",
    }
    changed = run(
        model | {"changes": [change("123.4 ms", there), change("123.4 ms", back)]}, tmp_path / "b.h5"
    )
    for under in "spikes", "synapses", "traces":
        assert_same(run(model, tmp_path / "a.h5", "--overwrite"), changed, under)


def test_a_leaky_cell_relaxes_with_its_new_numbers_from_the_value_that_is_written(out):
    changes = [
        {"at": "10 ms", "state": {"e": {"v": "-60 mV"}}},
        change("20 ms", {"neuron.tau_m": "5 ms", "neuron.e_l": -80}),
    ]
    run(
        {
            "duration": "40 ms",
            "neuron": {"model": "lif", "v_init": -72},
            "populations": {"e": {"cells": 1}},
            "record": {"traces": {"cells": {"e": 1}}},
            "changes": changes,
        },
        out,
    )
    t = np.arange(41.0)
    first = -72 + 12 * np.exp(-(t - 10) / 15)
    expected = np.select([t < 10, t < 20], [-72, first], -80 + (first[20] + 80) * np.exp(-(t - 20) / 5))
    assert datasets(out)["traces/cells/e/v"][:, 0] == pytest.approx(expected, abs=2e-3)
    assert list(datasets(out)["changes/time"]) == [10, 20]


@pytest.mark.parametrize("rates", [(0.01, 0.03, -0.01), (1e-8, 0.01, 2e-8), (0, 0.02, 0)])
@pytest.mark.parametrize("term", ["a * x", "a * w * x", "a * x * (post.v < 0)"])
def test_a_rule_learns_with_the_numbers_of_each_moment_through_changes_of_its_engine(model, out, term, rates):
    rule = {"rule": "formula", "traces": changing.TRACES, "constants": {"a": rates[0]}, "on_post": term}
    model["projections"]["ex"] |= {"plasticity": rule, "delay": None}
    key = "projections.ex.plasticity"
    model["changes"] = [
        change("100 ms", {f"{key}.constants.a": rates[1]}),
        change("150 ms", {f"{key}.active": False}),
        change("200 ms", {f"{key}.active": True}),
        change("300 ms", {f"{key}.constants.a": rates[2]}),
    ]
    learned = support.snapshot(run(model, out), "ex").tocoo()
    (pre_steps, pres), w = support.spikes(out, "x"), np.ones(learned.nnz)
    for step, post in zip(*support.spikes(out, "e"), strict=True):
        rate = [rates[0], rates[1], 0, rates[1], rates[2]][np.searchsorted([1000, 1500, 2000, 3000], step)]
        earlier, own = pre_steps < step, learned.row == post
        x = np.bincount(pres[earlier], np.exp((pre_steps[earlier] - step) / 200), 100)[learned.col[own]]
        w[own] += rate * x * (w[own] if "w" in term else 1)
    assert np.abs(w - 1).max() > 0.05 and np.abs(learned.data - w).max() < 1e-3 * np.abs(w - 1).max()


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"set": {"populations.e.cells": 5}}, "change at 10 ms"),
        ({"set": {"projections.ee.weight": "1 mV"}}, "projections.ee.weight cannot change"),
        ({"set": {"projections.ee.delay": "2 ms"}}, "projections.ee.delay cannot change"),
        ({"set": {"projections.ee.plasticity.on_pre": "y"}}, "on_pre cannot change"),
        ({"set": {"projections.ee.plasticity": None}}, "plasticity cannot change"),
        ({"set": {"neuron.capacitance": "1 pF"}}, "capacitance cannot change"),
        ({"set": {"dt": "0.05 ms"}}, "dt cannot change"),
        ({"set": {"neuron.v_init": -60}}, "use `state`"),
        ({"set": {"inputs.x.rat": "1 Hz"}}, "did you mean 'rate'"),
        ({"set": {"drives.kicks.to": "e"}}, "must keep its population"),
        (
            {"set": {"parameters.reach": 0.03}},
            "'reach' cannot change during a run, as projections.we.p uses it",
        ),
        ({"set": {"populations.w.values.bias": 9}}, "'bias' cannot change"),
        ({"set": [1]}, "expected key paths"),
        ({"state": {"e": {"u": 1}}}, "unknown variable 'u'"),
        ({"weights": {"we": 1}}, "only the weights of a plastic"),
        ({"at": "0.01 ms"}, "multiple of dt"),
    ],
)
def test_what_cannot_change_is_named(model, out, entry, message):
    model["parameters"]["reach"] = 0.02
    model["projections"]["we"]["p"] = "reach * post.bias"
    path = support.model_file(model | {"changes": [{"at": "10 ms"} | entry]}, out.parent)
    assert message in support.poise("run", path, "-o", out, expect=2).stderr and not out.exists()


def test_the_stored_model_repeats_the_run_and_its_weights_can_be_taken_on(tmp_path):
    first = run(changing.all_changes(tmp_path), tmp_path / "a.h5")
    (tmp_path / "stored.yaml").write_text(support.stored_model(first))
    assert_same(first, run(tmp_path / "stored.yaml", tmp_path / "b.h5"))
    shown = datasets(first, "patterns/currents/cue")
    assert (shown["patterns/currents/cue/start"][0], shown["patterns/currents/cue/stop"][-1]) == (50, 300)
    later = run(
        changing.unchanged(tmp_path),
        tmp_path / "c.h5",
        settings={"start_from": str(first), "record.synapses.times": ["0 s"]},
    )
    for name in "ex", "ee", "le":
        assert support.snapshot(later, name).data == pytest.approx(
            support.snapshot(first, name).data, rel=1e-5
        )


def test_a_resume_takes_changes_that_lie_ahead_and_no_others(tmp_path, out):
    whole, changes = changing.all_changes(tmp_path), changing.changes(tmp_path)
    whole["record"]["synapses"]["times"] = ["200 ms"]
    run(whole | {"changes": changes[:6], "duration": "200 ms"}, out)
    late = whole | {"changes": [*changes, change("199.9 ms", {"inputs.x.rate": "1 Hz"})]}
    assert (
        "Only changes that lie ahead"
        in support.poise("run", support.model_file(late, tmp_path), "-o", out, "--resume", expect=2).stderr
    )
    assert_same(run(whole, out, "--resume"), run(whole, tmp_path / "whole.h5"))


def test_a_resume_that_records_something_else_stores_that_as_a_change(model, tmp_path, out):
    model["record"] = {"spikes": ["e"]}
    run(model, out, settings={"duration": "150 ms"})
    run(model, out, "--resume", settings={"record.spikes": ["l"], "record.interval": "40 ms"})
    assert [entry["at"] for entry in yaml.safe_load(support.stored_model(out))["changes"]] == ["150 ms"]
    model["changes"] = [change("150 ms", {"record.spikes": ["l"], "record.interval": "40 ms"})]
    assert_same(out, run(model, tmp_path / "whole.h5"))
    with h5py.File(out) as file:
        assert list(file["rates/e/time"]) == [100, *range(160, 401, 40)]


def test_theory_follows_a_stimulus_that_is_set_and_declines_other_changes(tmp_path):
    def predicted(**settings):
        return support.theory("static", "--no-finite-size", settings=settings)

    switched = predicted(currents={"step": {"to": "e", "amplitude": "0.1 mV/ms", "start": "1 s"}})
    added = predicted(changes=[change("1 s", {"currents.step": {"to": "e", "amplitude": "0.1 mV/ms"}})])
    assert added["course"] == switched["course"] and len(set(added["course"]["rates"]["e"])) == 2
    assert "its change at 1 s" in str(predicted(changes=[change("1 s", {"neuron.e_l": -70})]))


def test_a_damaged_checkpoint_falls_back_to_one_before_a_change(tmp_path, out):
    model = changing.all_changes(tmp_path)
    model["changes"] = [
        change("0.1 ms", {"inputs.x.rate": "30 Hz"}),
        change(
            "1.5 ms",
            {
                "projections.ex.plasticity.constants.a": 0.001,
                "neuron.refractory": "1 ms",
                "drives.kicks.start": "6 ms",
            },
        ),
        *model["changes"],
    ]
    while (
        len(stored := sorted(Path(f"{out}.state").glob("checkpoint-*"), key=os.path.getmtime)) < 2
        or support.attributes(out)["steps"] < 15
    ):
        run(model, out, "--resume", support.AFTER_ONE_STEP, expect=75)
    with h5py.File(stored[-1], "r+") as file:
        file["populations/e/v"][0] += 1
    said = support.poise("run", support.model_file(model, tmp_path), "-o", out, "--resume").stderr
    assert "falling back" in said
    assert_same(out, run(model, tmp_path / "whole.h5"))


def test_a_sweep_moves_a_change_and_the_export_has_the_weights_after_it(model, tmp_path):
    model |= {
        "changes": [
            {"at": "onset", "set": {"projections.ex.plasticity.active": False}, "weights": {"ex": -1}}
        ],
        "record": None,
    }
    model["parameters"]["onset"] = "1 ms"
    path = support.model_file(model | {"sweep": {"parameters.onset": ["20 ms", "30 ms"]}}, tmp_path)
    support.poise("sweep", path, "-o", tmp_path / "sweep")
    point = tmp_path / "sweep/point-00001.h5"
    assert list(datasets(point)["changes/time"]) == [30] and "onset" not in support.warnings(point)
    support.poise("export", point, "--sonata", tmp_path / "circuit")
    assert set(datasets(tmp_path / "circuit/edges.h5")["edges/ex/0/syn_weight"]) == {-1}
