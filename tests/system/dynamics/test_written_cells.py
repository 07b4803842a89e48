"""Cells that are written as equations, against the built-in ones and against plain loops in float64."""

import numpy as np
import pytest
import yaml
from written_cells import HODGKIN_HUXLEY, with_written_cells

import cases
from cell_kinds import KINDS
from support import MODELS, assert_same, datasets, model_file, poise, run, spikes

# The built-in lif is integrated exactly unless it has a conductance.
EULER = [
    kind
    for kind, (neuron, synapses, _) in KINDS.items()
    if neuron.get("model") == "eif" or "nS" in synapses[0][0]
]


def traces(out, population="cell"):
    return {
        name.rpartition("/")[2]: values
        for name, values in datasets(out, f"traces/cells/{population}/").items()
    }


def lone(neuron, duration="0.2 s", cells=1, **sections):
    recorded = {
        "interval": sections.get("dt", "0.1 ms"),
        "cells": {"cell": cells},
        "variables": list(neuron.get("variables", "vu")),
    }
    return {
        "duration": duration,
        "populations": {"cell": {"cells": cells, "neuron": neuron}},
        "record": {"traces": recorded},
        **sections,
    }


@pytest.mark.parametrize("kind", EULER)
def test_a_written_copy_follows_the_built_in_cell(out, kind):
    neuron, synapses, picoamps = KINDS[kind]
    model = cases.one_cell(neuron, synapses, picoamps=picoamps)
    copy = run(with_written_cells(model), out.with_name("copy.h5"))
    fired = spikes(run(model, out), "cell")[0].tolist()
    assert len(fired) > 15 and spikes(copy, "cell")[0].tolist() == fired
    for name, values in traces(out).items():  # the currents by source too
        assert traces(copy)[name] == pytest.approx(values, abs=0.01), name


def test_a_written_leaky_cell_comes_to_the_exact_one_as_the_step_shrinks(out):
    gaps = []
    for dt in "0.1 ms", "0.01 ms":
        model = cases.one_cell({"v_th": 0}, KINDS["alpha currents"][1], "0.1 s", 200) | {"dt": dt}
        exact, euler = (
            traces(run(each, out, "--overwrite"))["v"] for each in (model, with_written_cells(model))
        )
        gaps.append(np.abs(exact - euler).max() / np.ptp(exact))
    assert gaps[0] < 0.01 and gaps[1] < gaps[0] / 5


def test_a_written_network_has_the_rates_of_the_built_in_one(out):
    model = yaml.safe_load((MODELS / "field/coba.yaml").read_text()) | {"duration": "3 s"}
    copy = run(with_written_cells(model), out.with_name("copy.h5"))
    ours, theirs = (spikes(result, "e") for result in (copy, run(model, out)))
    assert np.array_equal(ours[1][:300], theirs[1][:300]) and len(ours[0]) == pytest.approx(
        len(theirs[0]), rel=0.1
    )


@pytest.mark.parametrize(
    "storage", [{"p": 1}, {"in_degree": 3, "repeats": True}, {"p": 1, "delay": {"uniform": ["0 ms", "2 ms"]}}]
)
def test_a_weight_onto_a_decaying_variable_is_an_exponential_synapse(out, storage):
    built_in = cases.one_cell(
        {"refractory": "2 ms"}, [("12 nS", {"tau": "5 ms", "reversal": 0}, "0 ms")], picoamps=200
    )
    built_in["projections"]["p0"] |= {"p": None} | storage
    model = with_written_cells(built_in)
    neuron = model["populations"]["cell"]["neuron"]
    neuron["variables"]["g"] = "0 nS"
    neuron["equations"] += " - g * v / capacitance; dg/dt = -g / 5 ms"
    model["projections"]["p0"] |= {"weight": 6, "synapse": {"onto": "g", "scale": 2}}
    model["record"]["traces"]["variables"] = ["v", "g"]
    ours, theirs = traces(run(model, out)), traces(run(built_in, out.with_name("built-in.h5")))
    assert len(spikes(out, "cell")[0]) > 15 and ours["v"] == pytest.approx(theirs["v"], abs=0.01)
    assert -ours["g"] * ours["v"] / 250 == pytest.approx(theirs["x0"], abs=0.002)


def test_izhikevichs_cells_follow_a_plain_loop(out):
    kinds = {
        "a": [0.02, 0.02, 0.1, 0.02],
        "b": [0.2, 0.2, 0.2, 0.25],
        "c": [-65, -50, -65, -65],
        "d": [8, 2, 2, 2],
    }
    run(
        lone(
            {"model": "izhikevich", **kinds},
            cells=4,
            currents={"on": {"to": "cell", "amplitude": "10 mV/ms"}},
        ),
        out,
    )
    a, b, c, d = map(np.array, kinds.values())
    v, u, fired = np.full(4, -65.0), b * -65, []
    for step in range(1, 1001):
        v, u = v + 0.1 * (0.04 * v**2 + 5 * v + 140 - u + 10), u + 0.1 * a * (b * v - u)
        fired += [(step, cell) for cell in np.flatnonzero(v >= 30)]
        v, u = np.where(v >= 30, c, v), u + d * (v >= 30)
        if step == 500:
            assert traces(out)["u"][step] == pytest.approx(u, abs=0.01)
    ours = np.transpose(spikes(out, "cell"))[: len(fired)]
    assert len(fired) > 30 and np.all(np.abs(ours - fired) <= [1, 0])  # float32 can move a spike by a step


@pytest.mark.parametrize("start", [-65, -40, -55])  # at the last two, a rate is 0 over 0
def test_hodgkin_and_huxleys_cell_follows_a_plain_loop(out, start):
    neuron = HODGKIN_HUXLEY | {"variables": HODGKIN_HUXLEY["variables"] | {"v": f"{start} + 1e-9"}}
    run(lone(neuron, "0.1 s", dt="0.01 ms", currents={"on": {"to": "cell", "amplitude": "1 nA"}}), out)

    def rates(v):
        opening = [
            0.1 * (v + 40) / -np.expm1(-(v + 40) / 10),
            0.07 * np.exp(-(v + 65) / 20),
            0.01 * (v + 55) / -np.expm1(-(v + 55) / 10),
        ]
        return np.array(opening), np.array(
            [4 * np.exp(-(v + 65) / 18), 1 / (1 + np.exp(-(v + 35) / 10)), 0.125 * np.exp(-(v + 65) / 80)]
        )

    v, fired = start + 1e-9, [-1000]
    gates = rates(v)[0] / sum(rates(v))
    for step in range(1, 10_001):
        (m, h, n), (alpha, beta) = gates, rates(v)
        v += 0.01 * (10 + 120 * m**3 * h * (50 - v) + 36 * n**4 * (-77 - v) + 0.3 * (-54.4 - v))
        gates = gates + 0.01 * (alpha * (1 - gates) - beta * gates)
        fired += [step] * bool(v > 0 and step > fired[-1] + 300)
    assert len(fired) > 5 and spikes(out, "cell", 0.01)[0].tolist() == fired[1:]
    assert [traces(out)[name][-1, 0] for name in "mhn"] == pytest.approx(gates, abs=0.002)


def test_the_order_of_a_step(out):
    """Derivatives take the old values; a kick comes before `after_step`, and a weight onto a variable after
    the reset."""
    neuron = {
        "model": "equations",
        "variables": {"v": 0, "x": 1, "y": 0, "seen": 0, "when": 0, "got": 0, "held": 0, "steps": 0},
        "equations": "dx/dt = -y; dy/dt = x; dsteps/dt = t; dheld/dt = 1 (unless refractory)",
        "after_step": "seen = v\nseen *= 2",
        "spike": "seen > 5",
        "reset": "v = -1; got = v; when = t",
        "refractory": "0.2 ms",
    }
    (out.parent / "spikes.csv").write_text("cell,time (ms)\n0,0.2\n")
    link = {"from": "x", "to": "cell", "p": 1, "delay": "0.1 ms"}
    projections = {
        "kick": link | {"weight": "3 mV", "synapse": {"shape": "delta"}},
        "onto": link | {"weight": 7, "synapse": [{"onto": "got"}, {"onto": "held"}]},
    }
    run(
        lone(neuron, "0.7 ms", inputs={"x": {"cells": 1, "spikes": "spikes.csv"}}, projections=projections),
        out,
    )
    found = {name: values[:, 0] for name, values in traces(out).items() if values.ndim == 2}
    assert spikes(out, "cell")[0].tolist() == [3]
    assert found["x"] + 1j * found["y"] == pytest.approx((1 + 0.1j) ** np.arange(8))
    assert found["seen"].tolist() == [0, 0, 0, 6, -2, -2, -2, -2] and found["got"].tolist() == [
        0,
        0,
        0,
        6,
        6,
        6,
        6,
        6,
    ]
    assert found["when"][-1] == pytest.approx(0.3) and found["steps"][-1] == pytest.approx(
        0.01 * sum(range(7))
    )
    assert found["held"] == pytest.approx([0, 0.1, 0.2, 0.3, 0.3, 0.3, 0.4, 0.5])


def test_populations_share_common_equations_and_change_parameters_by_name(out):
    common = {
        "model": "equations",
        "parameters": {"tau": "10 ms", "goal": "2 * mu"},
        "variables": {"v": 0},
        "equations": "dv/dt = (goal - v) / tau",
        "spike": "v > 20",
        "reset": "v = 0",
    }
    model = {
        "duration": "0.2 s",
        "parameters": {"mu": 15},
        "populations": {
            "a": {"cells": 1},
            "b": {"cells": 1, "neuron": {"parameters": {"tau": "20 ms"}}},
            "c": {"cells": 1, "neuron": {"model": "lif", "e_l": -40}},
        },
    }
    run(model | {"neuron": common}, out)
    for name, tau in ("a", 10), ("b", 20):
        assert set(np.diff(spikes(out, name)[0])) == {np.ceil(np.log(1 / 3) / np.log(1 - 0.1 / tau))}
    assert_same(
        out,
        run(model | {"populations": {"c": model["populations"]["c"]}}, out.with_name("alone.h5")),
        "spikes/c",
    )


def test_equations_that_blow_up_stop_the_run_and_name_the_variable(out):
    neuron = {"model": "equations", "variables": {"v": 0, "q": 1}, "equations": "dq/dt = -q / 0.01 ms"}
    said = poise("run", model_file(lone(neuron), out.parent), "-o", out, expect=3).stderr
    assert "'q' is not finite in a cell of 'cell'" in said and "dt = 0.1 ms" in said
