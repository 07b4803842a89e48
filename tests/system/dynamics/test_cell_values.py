"""Values that differ between cells, against populations of one cell each and against closed forms."""

import numpy as np
import pytest
import scipy.stats
from written_cells import with_written_cells

import cases
from cell_kinds import KINDS
from support import assert_same, datasets, run, spikes

OWN = {
    "tau_m": ["6 ms", "10 ms", "30 ms"],
    "capacitance": ["150 pF", "250 pF", "300 pF"],
    "e_l": [-63, -65, -60],
    "v_re": [-61, -60, -62],
    "v_th": [-51, -50, -49],
    "v_init": [-63, -55, -58],
}
PARTS = {
    "v_t": [-54, -53, -55],
    "v_min": [-64, -63, -66],
    "refractory": ["0 ms", "2 ms", "3.1 ms"],
    "threshold": {"jump": [8, 0, 3], "tau": ["15 ms", "5 ms", "30 ms"]},
    "adaptation": {
        "tau": ["100 ms", "20 ms", "50 ms"],
        "a": ["4 nS", "0 nS", "1 nS"],
        "b": ["20 pA", "5 pA", "0 pA"],
    },
}


def of_cell(keys, k):
    return {key: of_cell(value, k) if isinstance(value, dict) else value[k] for key, value in keys.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_a_cell_with_its_own_numbers_is_a_population_of_one(out, kind):
    neuron, synapses, picoamps = KINDS[kind]
    own = (
        OWN
        | {key: PARTS[key] for key in PARTS if key in neuron}
        | ({"delta_t": [1, 2, 0.5]} if "v_t" in neuron else {})
    )
    variables = ["v", *(key for key in ("adaptation", "threshold") if key in neuron)]
    model = cases.one_cell(neuron | own, synapses, "0.3 s", picoamps)
    model["populations"]["cell"]["cells"] = 3
    model["record"]["traces"] |= {"cells": {"cell": 3}, "variables": variables}
    steps, cells = spikes(run(model, out), "cell")
    for k in range(3):
        single = cases.one_cell(neuron | of_cell(own, k), synapses, "0.3 s", picoamps)
        single["record"]["traces"]["variables"] = variables
        alone = run(single, out.with_name(f"{k}.h5"))
        assert steps[cells == k].tolist() == spikes(alone, "cell")[0].tolist()
        for name, values in datasets(alone, "traces/cells/cell/").items():
            if values.ndim == 2:
                assert datasets(out, name)[name][:, k] == pytest.approx(values[:, 0], abs=0.005, rel=0.001), (
                    name
                )
    assert len(steps) > 5


def test_a_written_cell_has_its_own_capacitance(out):
    neuron, synapses, _ = KINDS["conductances beside kicks and currents"]
    model = cases.one_cell(
        neuron | {"capacitance": OWN["capacitance"], "refractory": PARTS["refractory"]},
        [*synapses, ("1 mV", {"tau": "4 ms"}, "0 ms")],
        "0.3 s",
        100,
    )
    model["populations"]["cell"]["cells"] = 3
    assert_same(run(model, out), run(with_written_cells(model), out.with_name("written.h5")), "spikes/")


def test_cells_with_their_own_numbers_notice_a_current_to_some_of_them(out):
    model = {
        "duration": "30 ms",
        "populations": {
            "e": {"cells": 3, "neuron": {"model": "lif", "tau_m": OWN["tau_m"], "e_l": -70, "v_init": -70}}
        },
        "subsets": {"last": {"of": "e", "cells": [1, 2]}},
        "currents": {"pulse": {"to": "last", "amplitude": "1 mV/ms", "start": "10 ms", "stop": "20 ms"}},
        "record": {"traces": {"cells": {"e": 3}, "interval": "10 ms"}},
    }
    tau = np.array([6, 10, 30])
    peak = tau * (1 - np.exp(-10 / tau)) * [0, 1, 1]
    v = datasets(run(model, out), "traces/cells/e/v")["traces/cells/e/v"]
    assert v[1:] + 70 == pytest.approx(np.array([0 * peak, peak, peak * np.exp(-10 / tau)]), abs=0.002)


def valued(values, cells=4000, **keys):
    return {"duration": "1 ms", "populations": {"e": {"cells": cells, "values": values}}, **keys}


def stored(out, group="e"):
    return {name.rpartition("/")[2]: values for name, values in datasets(out, f"cells/{group}/").items()}


def test_values_follow_the_wiring_seed_and_their_own_names(out):
    values = {
        "sum": "a + b * cluster / n",
        "a": {"uniform": [1, 2]},
        "b": {"normal": {"mean": "3 mV", "sd": "1 mV"}},
        "cluster": "floor(i / 80)",
        "same": 7,
    }
    first = stored(run(valued(values), out))
    assert first["cluster"].tolist() == (np.arange(4000) // 80).tolist() and set(first["same"]) == {7}
    assert first["sum"] == pytest.approx(first["a"] + first["b"] * first["cluster"] / 4000, rel=1e-14)
    assert (
        scipy.stats.kstest(first["a"], "uniform", (1, 1)).pvalue > 0.001
        and scipy.stats.kstest(first["b"], "norm", (3, 1)).pvalue > 0.001
    )
    assert abs(np.corrcoef(first["a"], first["b"])[0, 1]) < 0.06
    for keys, is_same in ({"seed": 2, "wiring_seed": 1}, True), ({"wiring_seed": 2}, False):
        assert (
            np.array_equal(
                stored(run(valued({"b": values["b"]}, **keys), out, "--overwrite"))["b"], first["b"]
            )
            == is_same
        )


@pytest.mark.parametrize(
    "table",
    [
        "gain,tau (s)\n1.5,0.01\n-2,0.02\n0,0.03\n",
        "\ufeffcell;Gain;tau_ms\r\n2;0;30\r\n0;1,5;10\r\n1;-2;20\r\n\r\n",
        ",population,gain,tau\n0,i,9,9 ms\n1,e,1.5,10 ms\n2,e,-2,20 ms\n3,e,0,0.03 s\n",
        "tau (ms),gain\n10,1.5\n20,-2\n30,0\n",
    ],
)
def test_a_column_gives_what_its_list_does(out, table):
    def model(gain, tau):
        populations = {
            "e": {"cells": 3, "values": {"gain": gain}, "neuron": {"tau_m": tau, "e_l": "-45 + gain"}}
        }
        return {"duration": "0.1 s", "populations": populations}

    (out.parent / "cells.csv").write_text(table, encoding="utf-8", newline="")
    run(model(*({"file": "cells.csv", "column": name} for name in ("gain", "tau"))), out)
    assert_same(out, run(model([1.5, -2, 0], ["10 ms", "20 ms", "30 ms"]), out.with_name("listed.h5")))
    assert stored(out)["e_l"].tolist() == [-43.5, -47, -45] and len(spikes(out, "e")[0])


INTEGRATOR = {
    "model": "equations",
    "capacitance": "2 pF",
    "variables": {"v": 0},
    "equations": "dv/dt = I / capacitance",
}


def integrated(out, cells, **sections):
    """What was added to each cell in each step, as [step, cell]."""
    model = {
        "duration": "0.1 s",
        "populations": {
            "e": {
                "cells": cells,
                "values": {"r": "i / n"},
                "neuron": INTEGRATOR | {"after_step": "got = v; v = 0", "variables": {"v": 0, "got": 0}},
            }
        },
    }
    run(
        model
        | {"record": {"traces": {"interval": "0.1 ms", "cells": {"e": cells}, "variables": "got"}}}
        | sections,
        out,
    )
    return datasets(out, "traces/")["traces/cells/e/got"][1:]


@pytest.mark.parametrize(
    ("amplitude", "expected"),
    [
        (
            "r * 100 pA * (1 + sin(2 * pi * t / 25 ms))",
            lambda r, t: 50 * r * (1 + np.sin(2 * np.pi * t / 25)),
        ),
        ("3 mV/ms * (t >= i * 1 ms)", lambda r, t: 3.0 * (np.rint(10 * t) >= 700 * r - 1e-6)),
        ("where(t < 30 ms, 1 nA, -t * 1 pA/ms)", lambda r, t: np.where(t < 29.99, 500, -t / 2) + 0 * r),
        ([f"{k} pA" for k in range(70)], lambda r, t: 35 * r + 0 * t),
    ],
)
def test_an_amplitude_is_its_expression(out, amplitude, expected):
    found = integrated(out, 70, currents={"on": {"to": "e", "amplitude": amplitude}})
    assert 10 * found == pytest.approx(
        expected(np.arange(70) / 70, np.arange(1000)[:, None] / 10), rel=1e-5, abs=1e-4
    )


@pytest.mark.parametrize("highest", [0.003, 2, 70])
def test_a_drive_gives_each_cell_poisson_counts_of_its_own_mean(out, highest):
    drive = {
        "to": "e",
        "rate": f"floor(4 * r) / 3 * {10 * highest} kHz",
        "weight": "1 mV",
        "synapse": {"shape": "delta"},
    }
    counts = integrated(out, 2000, drives={"own": drive}).reshape(1000, 4, 500)
    assert not counts[:, 0].any()
    for k in 1, 2, 3:
        mean, found = highest * k / 3, counts[:, k].ravel()
        values, seen = np.unique(found, return_counts=True)
        expected = len(found) * scipy.stats.poisson.pmf(values, mean)
        assert np.all(np.abs(seen - expected) < 4.5 * np.sqrt(expected) + 3) and abs(
            found.mean() - mean
        ) < 4 * np.sqrt(mean / len(found))


@pytest.mark.parametrize("keys", [{}, {"correlation": 0.02, "jitter": "1 ms"}])
@pytest.mark.parametrize("factor", ["", " * 2 * (mod(t, 1 s) < 0.5 s)"])
def test_an_input_cell_fires_at_its_own_rate(out, keys, factor):
    run(
        valued(
            {},
            1,
            duration="20 s",
            inputs={"x": {"cells": 300, "values": {"k": "mod(i, 3)"}, "rate": f"k * 20 Hz{factor}", **keys}},
        ),
        out,
    )
    steps, cells = spikes(out, "x")
    assert np.bincount(cells % 3) / 2000 == pytest.approx([0, 20, 40], rel=0.03)
    assert np.all((steps - 1) % 10_000 < 5000) == bool(factor)
