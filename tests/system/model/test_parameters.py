"""The `parameters` of a model, and numbers that are written as expressions."""

import pytest

from support import assert_same, poise, run, stored_model, warnings

MODEL = """parameters: {g: 5, kick: 0.1 mV, span: 2 * half, half: 0.1 s, e: 40, eta: 0.01}
duration: span
neuron: {model: lif, tau_m: 20 ms, e_l: 0, v_th: 200 * kick, v_re: 10}
populations: {e: {cells: 4 * e}, i: {cells: e}}
drives: {to: {to: e, rate: 1.2 / (kick / 1 mV) / ms, weight: kick, synapse: {shape: delta}}}
projections:
  ie: {from: e, to: i, p: 1/4, weight: {uniform: [kick, 10*kick]}, delay: 3*0.1 ms, synapse: {shape: delta}}
  from:
    from: i
    to: e
    p: g / 50
    weight: -g * kick
    synapse: {tau: "max(g * ms, 1 ms)"}
    plasticity: {rule: formula, traces: {of: {of: pre, tau: span / 10}}, on_post: -eta * of}
record: {spikes: [e, i], synapses: {projections: [from]}}
"""
NUMBERS = {
    "duration: span": "duration: 200 ms",
    "200 * kick": "20",
    "4 * e": "160",
    "cells: e}": "cells: 40}",
    "1.2 / (kick / 1 mV) / ms": "12 kHz",
    "weight: kick": "weight: 0.1 mV",
    "1/4": "0.25",
    "[kick, 10*kick]": "[0.1 mV, 1 mV]",
    "3*0.1 ms": "0.3 ms",
    "g / 50": "0.1",
    "-g * kick": "-0.5 mV",
    '"max(g * ms, 1 ms)"': "5 ms",
    "span / 10": "20 ms",
    "-eta *": "-0.01 *",
}


def written(folder, changes):
    text = MODEL
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "model.yaml").write_text(text)
    return folder / "model.yaml"


def test_expressions_give_the_run_of_their_numbers(out):
    """Names of groups, drives, projections and traces are not taken for parameters or keys."""
    run(written(out.parent, {}), out)
    assert "no effect" not in warnings(out)
    plain = run(written(out.parent, NUMBERS | {MODEL.splitlines()[0]: ""}), out.with_name("plain.h5"))
    (out.parent / "stored.yaml").write_text(stored_model(out))
    for other in plain, run(out.parent / "stored.yaml", out.with_name("stored.h5")):
        assert_same(out, other, "spikes/")
        assert_same(out, other, "synapses/")


def test_one_change_moves_several_keys(out):
    stored = stored_model(run(written(out.parent, {}), out, "--set", "parameters.g=4"))
    assert "p: 0.08" in stored and "weight: -0.4 mV" in stored and "tau: 4 ms" in stored


def test_a_parameter_that_nothing_uses_is_warned_of(out):
    assert "parameters.G has no effect" in warnings(
        run(written(out.parent, {}), out, "--set", "parameters.G=4")
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "-g * kick",
            "-g * kik",
            ["model.yaml:12: projections.from.weight: column 18 ", "did you mean 'kick'?"],
        ),
        ("half: 0.1 s", "half: span / 2", ["model.yaml:1: parameters.half", "circular"]),
        ("g / 50", "g / 50 + kick + half", ["model.yaml:11", "one value in mV and another in ms"]),
        ("duration: span", "duration: kick", ["duration: expected a time", "0.1 mV"]),
        ("duration: span", "duration: 2 * g", ["the unit is missing"]),
        ("g: 5", "g: log(0)", ["parameters.g", "comes to -inf"]),
        ("4 * e", "e / 7", ["fractional part"]),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, words):
    said = poise("plan", written(tmp_path, {old: new}), expect=2).stderr
    assert all(word in said for word in words), said
