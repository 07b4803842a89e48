"""Short-term plasticity, and plastic synapses whose delays differ, by what their spikes deliver."""

import numpy as np
import pytest
from pairings import counted, kick, received, train

from support import datasets, model_file, poise, run, snapshot, spikes

USUAL = {"u": 0.2, "tau_rec": "200 ms", "tau_fac": "1500 ms"}
U = {"tau": "1500 ms", "rest": 0.2, "jump": "0.2 * (1 - u)"}
WRITTEN = {"traces": {"u": U, "x": {"tau": "200 ms", "rest": 1, "jump": "-u * x"}}, "scale": "u * x"}
FACILITATED_FIRST = {
    "traces": {"u": U, "x": {"tau": "200 ms", "rest": 1, "jump": "-(0.2 + 0.8 * u) * x"}},
    "scale": "(0.2 + 0.8 * u) * x",
}


@pytest.mark.parametrize(
    ("short_term", "expected"),
    [
        (USUAL, [0.2, 0.29312, 0.27553, 0.32135]),
        (WRITTEN, [0.2, 0.29312, 0.27553, 0.32135]),
        (FACILITATED_FIRST, [0.36, 0.32790, 0.23942, 0.32189]),
    ],
)
def test_four_spikes_send_the_published_amounts(out, short_term, expected):
    got = received(
        run(
            counted(train(out.parent, "pre", [1, 21, 41, 141]), kick("pre", "1 mV", short_term=short_term)),
            out,
        )
    )
    assert got[got != 0] == pytest.approx(expected, abs=1e-5)


RULES = {
    "static": None,
    "lazy": {"rule": "stdp", "a_plus": 0.01, "a_minus": 0.01},
    "replay": {"rule": "formula", "on_post": "w^0.4"},
    "stepped": {"rule": "formula", "drift": "w * post.v"},
}


@pytest.mark.parametrize("delay", ["0.5 ms", {"uniform": ["0.5 ms", "2.4 ms"]}])
@pytest.mark.parametrize(
    ("rule", "dendritic"),
    [("static", None), ("lazy", "0 ms"), ("lazy", "0.5 ms"), ("replay", "0.2 ms"), ("stepped", "0.5 ms")],
)
def test_each_synapse_delivers_its_weight_times_its_sources_scale_after_its_delay(
    out, rule, dendritic, delay
):
    """The targets never fire and their v is 0, so no rule changes a weight. Sources can fire twice in a
    step."""
    source = {"cells": 7, "rate": "400 Hz", "values": {"r": "0.1 + i / 10"}}
    keys = {"p": 0.7, "delay": delay, "dendritic_delay": dendritic, "plasticity": RULES[rule]}
    keys["short_term"] = {"u": "r", "tau_rec": [f"{5 * (k + 1)} ms" for k in range(7)], "tau_fac": "30 ms"}
    run(counted(source, kick("pre", {"uniform": ["1 mV", "2 mV"]}, **keys), 40), out)
    matrix, expected = snapshot(out, "p").tocoo(), np.zeros((2030, 40))
    lags = np.rint(10 * datasets(out).get("synapses/p/delay", np.full(matrix.nnz, 0.5))).astype(int)
    assert len(set(lags)) == (20 if isinstance(delay, dict) else 1)
    steps, cells = spikes(out, "pre")
    for cell in range(7):
        least, own = 0.1 + cell / 10, matrix.col == cell
        u, x, last = least, 1, 0
        for step in steps[cells == cell]:
            u = least + (u - least) * np.exp((last - step) / 300)
            x = 1 + (x - 1) * np.exp((last - step) / 50 / (cell + 1))
            np.add.at(expected, (step + lags[own], matrix.row[own]), u * x * matrix.data[own])
            u, x, last = u + least * (1 - u), x - u * x, step
    assert received(out) == pytest.approx(expected[:2001], abs=1e-5)


def test_a_rule_changes_neither_the_delays_nor_the_weights_that_are_drawn(out):
    spec = kick("pre", {"uniform": ["1 mV", "2 mV"]}, p=0.3, delay={"uniform": ["1 ms", "3 ms"]})
    static, learning = (
        datasets(
            run(
                counted({"cells": 50, "rate": "1 Hz"}, spec | {"plasticity": RULES[rule]}, 90),
                out.with_name(f"{rule}.h5"),
            ),
            "synapses/",
        )
        for rule in ("static", "lazy")
    )
    assert (
        all(np.array_equal(static[name], learning[name]) for name in static) and "synapses/p/delay" in static
    )


@pytest.mark.parametrize(
    ("short_term", "words"),
    [
        (USUAL | {"u": 1.5}, "short_term.u"),
        (USUAL | {"tau_rec": "2 mV"}, "expected a time"),
        (USUAL | {"tau_rc": "2 ms"}, "did you mean 'tau_rec'?"),
        (USUAL | {"scale": "u"}, "this goes with `traces`"),
        ({"traces": WRITTEN["traces"]}, "'scale' is missing"),
        (WRITTEN | {"scale": "u * y"}, "character 5"),
        (WRITTEN | {"tau_rec": "2 ms"}, "this goes with `u`"),
    ],
)
def test_a_mistake_is_named(tmp_path, short_term, words):
    model = counted({"cells": 1, "rate": "1 Hz"}, kick("pre", "1 mV", short_term=short_term))
    assert words in poise("plan", model_file(model, tmp_path), expect=2).stderr
