"""Equations and values as people type them, and the mistakes that they make."""

import json

import pytest
from written_cells import all_that_differs

from support import assert_same, poise, run, stored_model, theory, warnings

MODEL = """duration: 0.2 s
parameters: {rest: -60 mV}
populations:
  e:
    cells: 20
    values: {r: i / n}
    neuron:
      model: equations
      capacitance: 200 pF
      parameters: {tau: 10 ms, b: 20 pA * r}
      variables: {v: rest, w: 0 pA}
      equations: |
        leak = (rest - v) / tau
        dv/dt = leak + (I - w) / capacitance
        dw/dt = -w / 50 ms
      spike: v > -50 mV
      reset: v = rest; w += b
      refractory: 2 ms
  i: {cells: 5, values: {r: i}, neuron: {model: lif, tau_m: 10 ms}}
inputs: {x: {cells: 5, rate: 10 Hz}}
currents: {on: {to: e, amplitude: 400 pA}}
projections: {ex: {from: x, to: e, p: 1, weight: 5 pA, synapse: {onto: w}}}
record: {traces: {cells: {e: 2}, variables: [v, w]}}
"""
EQUATIONS = MODEL[MODEL.index("        leak =") : MODEL.index("      spike:")]


def written(folder, changes):
    text = MODEL
    for old, new in changes.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "model.yaml").write_text(text)
    return folder / "model.yaml"


@pytest.mark.parametrize(
    "equations",
    [
        """
        dv/dt = leak + (I - w)/capacitance : volt (unless refractory)  # as Brian2 has it
        dw/dt = -w/(50*ms) : amp
        leak = (rest - v)/tau : volt/second
        b : amp (constant)
        I : amp""",
        """
        # a comment; with a semicolon
        dv / dt = leak +
            (I - w)
            / capacitance

        leak = (rest \u2212 v) / tau; dw/dt = -w / 0.05 second;""",
    ],
)
def test_other_ways_to_write_them_give_the_same_run(out, equations):
    run(written(out.parent, {}), out)
    other = run(written(out.parent, {EQUATIONS: equations[1:] + "\n"}), out.with_name("other.h5"))
    assert_same(out, other, ignore=["model"])
    assert warnings(other) == warnings(out) == ""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "leak + (I",
            "laek + (I",
            ":14: populations.e.neuron.equations: column 17: unknown name 'laek'; did you mean 'leak'?",
        ),
        (
            "(rest - v) / tau",
            "loop / tau\n        loop = leak * tau",
            "column 16: this is a circular definition, as 'leak' depends on itself",
        ),
        (
            "dw/dt",
            "dq/dt",
            ":15: populations.e.neuron.equations: column 9: 'q' has a derivative, but is no variable; give "
            "its initial value",
        ),
        (
            "(I - w) / capacitance",
            "I",
            ":14: populations.e.neuron.equations: column 22: the dimensions differ: '+' has one value in "
            "mV/ms and another in pA",
        ),
        ("-w / 50 ms", "-w", "column 15: the dimensions differ: dw/dt is in ms^-1*pA, but this is in pA"),
        ("dw/dt = -w / 50 ms", "tau * dw/dt = -w", "the derivative must stand alone on the left"),
        ("dw/dt = -w / 50 ms", "dw/dt = -w / 50 ms : volt", "the unit after the colon does not fit 'w'"),
        ("dw/dt = -w / 50 ms", "dw/dt = -w / 50 ms : amp (event-driven)", "the flags here are"),
        ("dw/dt = -w / 50 ms", "dw/dt = 0\n        dw/dt = 1", "'w' has a line already"),
        ("dw/dt = -w / 50 ms", "w = 2 pA", "'w' is a variable, and so cannot name an expression"),
        ("dw/dt = -w / 50 ms", "g : siemens", "'g' has no value; give it one under `parameters`"),
        (
            "dw/dt = -w / 50 ms",
            "dw/dt = -w / (r * tau)",
            ":15: populations.e.neuron.equations: column 9, in a part that does not change with time: this "
            "comes to inf for cell 0 of 'e'",
        ),
        (
            "dw/dt = -w / 50 ms",
            "dw/dt = " + " + ".join(f"xi_{k}" for k in range(9)),
            "past the limit of 8 noises",
        ),
        (
            "20 pA * r",
            "20 pA * sqrt(0.5 - r)",
            ":10: populations.e.neuron.parameters.b: column 35 (character 1 of the formula): this comes to "
            "NaN for cell 11 of 'e'",
        ),
        ("20 pA * r", "v", "unknown name 'v'; only other parameters"),
        ("20 pA * r", "20 pA * rand()", "an expression draws no random numbers"),
        ("{r: i / n}", "{r: s, s: 2 * r}", "circular definition"),
        ("{r: i / n}", "{r: [1, 2]}", "expected a value for each of the 20 cells of 'e', got 2"),
        ("{r: i / n}", "{r: {file: none.csv, column: r}}", "none.csv"),
        ("{v: rest, w: 0 pA}", "{v: 1 nS, w: 0 pA}", "this key is in mV, but this is in nS"),
        ("{v: rest, w: 0 pA}", "{v: rest, w: I}", "an initial value cannot depend on I"),
        ("{v: rest, w: 0 pA}", "{v: rest, w: 0 pA, tau: 1}", "a parameter has this name already"),
        (
            "{v: rest, w: 0 pA}",
            "{" + ", ".join(f"x{k}: 0" for k in range(40)) + "}",
            "40 entries are past the limit",
        ),
        (
            "w += b",
            "b += w",
            ":17: populations.e.neuron.reset: column 24 (character 11 of the formula): 'b' cannot be changed",
        ),
        ("w += b", "w += rest", "the dimensions differ: 'w' is in pA, but this is in mV"),
        ("w += b", "w + b", "expected a statement such as"),
        ("v > -50 mV", "-50 mV", "expected a condition that depends on a variable"),
        ("v > -50 mV", "v", "expected a condition"),
        ("v > -50 mV", "v = -50 mV", "to compare write =="),
        ("      spike: v > -50 mV\n", "", "this never runs, as the cell has no `spike`"),
        ("      model: equations\n", "", "only model: equations has these"),
        ("refractory: 2 ms", "tau_m: 2 ms", "unknown key 'tau_m'"),
        (
            "refractory: 2 ms",
            "refractory: (r - 0.5) * tau",
            "this comes to -5 for cell 0 of 'e'; expected from 0",
        ),
        ("tau_m: 10 ms", "tau_m: r * 1 ms", "this comes to 0 for cell 0 of 'i'; expected more than 0.1"),
        (
            "tau_m: 10 ms",
            "tau_m: {normal: {mean: 1 ms, sd: 9 ms}}",
            "so cut the distribution with `low` or `high`",
        ),
        ("tau_m: 10 ms", "tau_m: 10 ms + rr * 1 ms", "unknown name 'rr'; did you mean 'r'?"),
        ("tau_m: 10 ms", "v_re: -52 + r", "for cell 2 of 'i'; that is v_th - v_re"),
        ("rate: 10 Hz", "rate: (i - 1) * 1 Hz", "this comes to -0.001 for cell 0 of 'x'"),
        ("rate: 10 Hz", "rate: t * 1 Hz / ms, correlation: 0.1", "needs a highest rate"),
        ("400 pA", "1 pA * log(100 - t / 1 ms)", "at t = 100"),
        ("400 pA", "r * rest + 1 mV", "this key is in pA, but this is in mV"),
        ("amplitude: 400 pA", "noise: {sd: 5 pA}", "give `tau` for an Ornstein-Uhlenbeck process, or `hold`"),
        ("amplitude: 400 pA", "noise: {sd: 5 pA, tau: 1 ms, hold: 1 ms}", "'tau' is given too"),
        ("to: e, amplitude: 400 pA", "to: i, noise: {sd: 5 pA, tau: 1 ms}", "need the capacitance of 'i'"),
        ("onto: w", "onto: ww", "unknown variable 'ww'; did you mean 'w'?"),
        ("weight: 5 pA", "weight: 5 nS", "this is in nS, but its variable is in pA"),
        ("to: e, p: 1", "to: i, p: 1", "only cells that are written as equations"),
        ("[v, w]", "[v, leak]", "unknown variable of a traced cell 'leak'"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, old, new, expected):
    said = poise("plan", written(tmp_path, {old: new}), "--no-timing", expect=2).stderr
    assert expected in said and said.count("\n") == 1, said


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "(I - w)",
            "-w",
            "the current of 'on' has no effect on 'e', whose equations do not use the built-in I",
        ),
        ("; w += b", "", "the parameter 'b' of 'e' has no effect"),
        ("w) / capacitance", "w) / capacitance : volt", "though in Brian2 it would run on"),
        ("v = rest; ", "", "though no `reset` sets it"),
        ("v: rest, ", "", "start at v = 0 mV"),
        ("400 pA", "400 * r", "has no unit of a current, and is taken to be in pA"),
    ],
)
def test_a_likely_slip_is_warned_of(tmp_path, old, new, expected):
    assert expected in poise("plan", written(tmp_path, {old: new}), "--no-timing").stderr


def test_ones_own_names_win_over_units_and_parameters(out):
    run(written(out.parent, {"400 pA": "(300 + 200 * r) * 1 pA"}), out)
    for name in "amp", "h", "rest_":
        changes = {
            "{r: i / n}": f"{{r: i / n, {name}: 300 + 200 * r}}",
            "400 pA": f"{name} * 1 pA",
            "{rest:": "{rest_: 1, rest:",
        }
        assert_same(out, run(written(out.parent, changes), out.with_name(f"{name}.h5")), "spikes/")


def test_a_resumed_run_minds_the_meaning_and_not_the_spelling(out):
    run(written(out.parent, {}), out)
    longer = {"duration: 0.2 s": "duration: 0.3 s"}
    run(
        written(out.parent, longer | {"leak = (rest - v) / tau": "leak=(rest-v)/tau  # the leak"}),
        out,
        "--resume",
    )
    for change in {"-w / 50": "-w / 51"}, {"rest: -60": "rest: -61"}, {"i / n": "i / n / 2"}:
        assert (
            "the model has changed"
            in poise("run", written(out.parent, longer | change), "-o", out, "--resume", expect=2).stderr
        )


def test_the_stored_model_gives_the_same_run(out):
    (out.parent / "stored.yaml").write_text(stored_model(run(all_that_differs(), out)))
    assert_same(out, run(out.parent / "stored.yaml", out.with_name("again.h5")))


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"neuron": {"model": "izhikevich"}}, "'e' has cells that are written as equations"),
        ({"neuron.v_re": "-75 + i / n"}, "'e' has a neuron whose numbers differ between cells"),
        ({"inputs.x.rate": "i * 1 Hz"}, "'x' differs between cells"),
        ({"currents.c": {"to": "e", "noise": {"sd": "1 mV/ms", "tau": "1 ms"}}}, "'c' is a noise current"),
    ],
)
def test_theory_declines(settings, reason):
    assert reason in json.dumps(theory("static", settings=settings))
