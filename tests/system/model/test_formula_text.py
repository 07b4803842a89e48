"""How formulas may be written, and what is said of mistakes in them."""

import pytest

from support import assert_same, poise, run, stored_model, warnings

MODEL = """duration: 0.2 s
populations: {e: {cells: 5}}
inputs: {x: {cells: 9, rate: 100 Hz, tau_syn: 5 ms}}
record: {synapses: {projections: p}}
projections:
  p:
    from: x
    to: e
    p: 1
    weight: 1 mV
    plasticity:
      rule: formula
      traces: {pre_trace: {of: pre, tau: 20 ms}, y: {of: post, tau: 30 ms}}
      constants: {eta: 0.25, λ: 2 mV}
      on_pre: -λ * y / 64
      on_post: eta * w^2 * pre_trace / 16
"""
ON_POST = "eta * w^2 * pre_trace / 16"


def written(folder, old, new):
    assert old in MODEL
    (folder / "model.yaml").write_text(MODEL.replace(old, new))
    return folder / "model.yaml"


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    return run(written(folder, "", ""), folder / "out.h5")


@pytest.mark.parametrize(
    "spelling",
    [
        "eta*w**2*pre_trace/16",
        "w += eta * w^2 * pre_trace / 16",
        "eta * w^2 * pre_trace * 62.5 uV * sqrt(exp(0))",
        "'(((eta)) * j * +w * pre_trace) * 6.25e-2'",
        "25% \u00d7 w \u00b7 w * pre_trace * 2^-4",
        "\u2212eta * -w^2 * pre_trace / 2^2^2",
        ">\n        eta * ((w + 1)^2 - 2 * w - 1)\n        * pre_trace * .062_5",
    ],
)
def test_spellings_give_the_same_run(plain, out, spelling):
    assert_same(plain, run(written(out.parent, ON_POST, spelling), out), "synapses/")


def test_the_stored_model_gives_the_same_run_and_spaces_are_no_change(plain, out):
    (out.parent / "stored.yaml").write_text(stored_model(plain))
    assert_same(plain, run(out.parent / "stored.yaml", out))
    run(written(out.parent, "", ""), out, "--resume", settings={"duration": "0.3 s"})
    changed = written(out.parent, "eta: 0.25", "eta: 0.5")
    assert "the model has changed" in poise("run", changed, "-o", out, "--resume", expect=2).stderr


@pytest.mark.parametrize(
    ("text", "at", "advice"),
    [
        ("eta * pre_trce", "pre_trce", "did you mean 'pre_trace'?"),
        ("λ * q", "q", "add it to `traces` or `constants`"),
        ("2 y", "y", "write * for a product"),
        ("(0.1 mV + 2 ms) * y", "+", "one value in mV and another in ms"),
        ("0,5 * y", ",", "decimal point"),
        ("eta * (y + 1", "(", "never closed"),
        ("eta * y) + 1", ")", "closes nothing"),
        ("eta * / y", "/", "a value is missing"),
        ("y / (eta - 0.25)", "/", "divides by 0"),
        ("y * (-2)^0.5", "y", "comes to NaN"),
        ("1e99 * y", "1e99", "outside 1e-30 to 1e30"),
        ("y ? 1", "?", "no such sign"),
    ],
)
def test_a_mistake_gets_its_line_its_column_and_advice(tmp_path, text, at, advice):
    said = poise("plan", written(tmp_path, ON_POST, text), expect=2).stderr
    column = len("      on_post: ") + text.index(at) + 1
    assert f"model.yaml:16: projections.p.plasticity.on_post: column {column} " in said and advice in said


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (ON_POST, "y" + " + y" * 300, "limit of 1000 bytes"),
        (ON_POST, "(" * 40 + "y" + ")" * 40, "limit of 32 levels"),
        (ON_POST, "1e20 * y", "limit of 1e18"),
        (
            "traces: {",
            "traces: {" + "".join(f"t{k}: {{of: pre, tau: 9 ms}}, " for k in range(15)),
            "limit of 16",
        ),
        ("of: post", "of: target", "expected one of: pre, post"),
        (", tau: 30 ms", "", "'tau' is missing"),
        ("eta: 0.25", "y: 1", "a trace has this name"),
        ("eta: 0.25", "w: 1", "the weight has this name"),
        ("eta: 0.25", "a-b: 1", "cannot use this name"),
        ("      rule: formula\n", "", "add rule: formula"),
        ("rule: formula", "rule: formula\n      start: 2 s\n      stop: 1 s", "at or after start"),
        (
            "rule: formula",
            "rule: formula\n      normalise: {every: 1 s, kind: divisive}",
            "subtractive, multiplicative",
        ),
    ],
)
def test_limits_and_keys(tmp_path, old, new, words):
    assert words in poise("plan", written(tmp_path, old, new), expect=2).stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (ON_POST, "eta * y", "the trace 'pre_trace' has no effect"),
        (ON_POST, "pre_trace / 99", "the constant 'eta' has no effect"),
        (ON_POST, "eta * pre_trace * (-w)^0.5", "counts as 0"),
        ("rule: formula", "rule: formula\n      start: 1 s", "starts when the run is over"),
        ("rule: formula", "rule: formula\n      normalise: {every: 1 s}", "normalise has no effect"),
        ("duration:", "tau_stdp: 9 ms\nduration:", "every rule has time constants of its own"),
    ],
)
def test_what_has_no_effect_is_warned_of(out, old, new, words):
    assert words in warnings(run(written(out.parent, old, new), out))
