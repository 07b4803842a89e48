"""Model files as people save them, and as they get them wrong."""

import json
import random
import resource

import pytest
import yaml

import cases
import support
from support import assert_same, model_file, poise, run, stored_model

CLEAN = """size: 1000
duration: 2 ms
dt: 0.1 ms
populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i: {fraction: 0.2, tau_syn: 8 ms}
inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz}
projections:
  ex: {from: x, to: e, p: 0.1, j: 180}
  ei:
    from: i
    to: e
    p: 0.1
    j: -150
    plasticity: {rule: homeostatic, eta: 0.0001, target_rate: 10 Hz}
"""
AS_TYPED = (
    CLEAN.replace("1000", "1_000")
    .replace("0.0001", "1e-4")
    .replace("0.1 ms", "100\u00a0µs")
    .replace("rate: 10 Hz}\nproj", "rate: 0.01 kHz}\nproj")
    .replace("10 Hz", "10hz")
    .replace("-150", "\u2212150 mV")
    .replace("e: {fraction: 0.8", "e: &cells {fraction: 0.8")
    .replace("i: {fraction: 0.2, tau_syn: 8 ms}", "i: {<<: *cells, fraction: .2}  # Josić\n\t\n")
)
AS_IN_EQUATIONS = """N: 1000
Duration: 2*msecond
Δt: 100 microseconds
τ_STDP: 0.2 sec
Neuron: &cell {τ_m: 15 ms, E_L: -0.072 V, V_T: -55, Δ_T: 1 mV, V_th: -50*mV, V-re: -75}
Populations:
  e: {Fraction: 80%, τ_b: 8 MS, neuron: {<<: *cell, e_l: -72}}
  i: {q: 20 %, tau syn: 8 msec}
INPUTS:
  x: {fraction: 0.2, tauSyn: 10 ms, rate: 10 spikes/s, c: 0, start: 0, stop: inf}
currents: None
projections:
  ex: {From: “x”, To: ‘e’, P: 10%, j: 180, plasticity: off}
  ei:
    from: i
    to: e
    p: 0.1
    j: -150
    plasticity: {Rule: Homeostatic, η: 0.0001, target_rate: 10*Hz, bounds: [-Infinity, ∞]}
record: {spikes: ALL, synapses: no, traces: false}
checkpoint: {final: Yes}
start_from: None
"""
SAVED = {
    "as in equations": AS_IN_EQUATIONS.encode(),
    "json with tabs": json.dumps(yaml.safe_load(CLEAN), indent="\t").encode(),
    "typed": AS_TYPED.encode(),
    "bom and crlf": AS_TYPED.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": AS_TYPED.encode("utf-16"),
    "utf-16 big-endian, no mark": AS_TYPED.encode("utf-16-be"),
    "latin-1 comment": ("# Müller's 5 µs\x85size: 3\n" + CLEAN.replace("1000", "1e3 # é")).encode("latin-1"),
    "document markers and cr": f"---\n{CLEAN}...".replace("\n", "\r").encode(),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    (folder / "model.yaml").write_text(CLEAN)
    return run(folder / "model.yaml", folder / "out.h5")


@pytest.mark.parametrize("form", SAVED)
def test_any_way_of_saving_gives_the_clean_result(clean, tmp_path, form):
    folder = tmp_path / "mes données: 100%"
    folder.mkdir()
    (folder / "mon modèle.yaml").write_bytes(SAVED[form])
    assert_same(clean, run(folder / "mon modèle.yaml", folder / "résultat 1.h5"))


def test_set_takes_the_same_forms_in_any_locale(clean, out):
    support.call(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", out.parent / "de_DE"])
    sets = [
        "size=1e3",
        "dt=100\u202fμs",
        "projections.ei.j=\u2212150",
        "inputs.x={fraction: 0.2, tau_syn: 1e-2 s, rate: 10Hz}",
        "neuron.e_l = \u201372",
    ]
    run(
        clean.with_name("model.yaml"),
        out,
        *(f"--set={text}" for text in sets),
        env={"LC_ALL": "de_DE", "LOCPATH": str(out.parent)},
    )
    assert_same(clean, out)


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("record.spikes=None", "record.spikes=[]"),
        ("record.spikes=false", "record.spikes=[]"),
        ("record.spikes=i", "record.spikes=[i]"),
        (
            "record.synapses={projections: ei, times: 1 ms}",
            "record.synapses={projections: [ei], times: [1 ms]}",
        ),
        ("checkpoint.final=no", "checkpoint.final=false"),
        ("checkpoint.every=never", "checkpoint.every=.inf"),
        ("limits.max_rate=inf", "limits.max_rate=None"),
        ("projections.ex.j={Gaussian: {mean: 180, std: 9}}", "projections.ex.j={normal: {mean: 180, sd: 9}}"),
        ("projections.ei.plasticity.bounds=[None, 0]", "projections.ei.plasticity.bounds=[-.inf, 0]"),
        (
            "projections.ex.plasticity={rule: Anti-Hebbian, eta: 1, j_max: 9}",
            "projections.ex.plasticity={rule: anti_hebbian, eta: 1, j_max: 9}",
        ),
        ("Projections.ei.Plasticity.η=0.5", "projections.ei.plasticity.eta=0.5"),
        ("“size=500”", "size=500"),
        ("projections.ex=None", "projections.ex=null"),
    ],
)
def test_other_spellings_in_set(clean, tmp_path, written, plain):
    ours, theirs = (
        run(clean.with_name("model.yaml"), tmp_path / f"{k}.h5", "--set", text)
        for k, text in enumerate([written, plain])
    )
    assert stored_model(ours) == stored_model(theirs) != stored_model(clean)


def test_set_replaces_a_key_or_a_swept_one_however_the_file_spells_it(tmp_path):
    (tmp_path / "m.yaml").write_text(AS_IN_EQUATIONS + "Sweep: {neuron.V_T: [-54, -53], seed: 7}\n")
    out = run(tmp_path / "m.yaml", tmp_path / "out.h5", "--set=neuron.v_t=-56", "--set=size=100", "--point=0")
    model = yaml.safe_load(stored_model(out))
    assert (model["neuron"]["v_t"], model["size"], model["seed"]) == (-56, 100, 7)
    assert json.loads(support.attributes(out)["sweep_values"]) == {"seed": 7}


def test_a_tilde_is_the_home_folder(clean, tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/m.yaml").write_text(CLEAN)
    options = {"env": {"HOME": str(tmp_path / "home")}, "cwd": tmp_path}
    poise("run", "~/m.yaml", "--output=~/a.h5", **options)
    poise("sweep", "~/m.yaml", "--output=~/b", "--set=start_from=~/a.h5", "--set=sweep.seed=2", **options)
    poise("check", "~/b/point-00000.h5", "--no-finite-size", **options)
    assert_same(clean, tmp_path / "home/a.h5")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


def refusal(text, folder, *flags):
    (folder / "m.yaml").write_bytes(text.encode(errors="surrogateescape"))
    done = poise("plan", "m.yaml", *flags, cwd=folder, expect=2, preexec_fn=capped)
    assert done.stdout == "" and done.stderr.count("\n") == 1
    return done.stderr


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("duration", "duraton", "2: duraton", "did you mean 'duration'"),
        ("2 ms", "2", "2: duration", "unit is missing"),
        ("rate: 10 Hz}\nproj", "rate: 10}\nproj", "8: inputs.x.rate", "Hz or kHz"),
        ("2 ms", "2 Hz", "2: duration", "unit does not fit"),
        ("2 ms", "2.05 ms", "2: duration", "multiple of dt"),
        ("2 ms", "1e9 h", "2: duration", "past the limit"),
        ("2 ms", "", "2: duration", "missing"),
        ("1000", "1e12", "1: size", "past the limit"),
        ("1000", "1000.5", "1: size", "fractional"),
        ("1000", "1,000", "1: size", "comma"),
        ("1000", "2", "6: populations.i.fraction", "rounds to no cells"),
        ("0.8", "0,8", "5: populations.e.fraction", "comma"),
        ("    p: 0.1", "    p: 0,1", "14: projections.ei.p", "comma"),
        ("    p: 0.1", "    p: 1.1", "14: projections.ei.p", "at most 1"),
        ("    p: 0.1", "\tp: 0.1", "14", "tab"),
        ("    p: 0.1", "    to: i", "14", "duplicate key 'to', first given on line 13"),
        ("    p: 0.1\n", "", "11: projections.ei", "'p' is missing"),
        ("10 ms", "0.1 ms", "8: inputs.x.tau_syn", "above dt"),
        ("  ex:", "  e/x:", "10: projections.e/x", "HDF5 cannot hold"),
        ("  x:", "  e:", "8: inputs.e", "has this name already"),
        ("from: i", "from: ii", "12: projections.ei.from", "did you mean 'i'"),
        ("    to: e", "    to: x", "13: projections.ei.to", "input layer"),
        ("homeostatic", "homeostatik", "16: projections.ei.plasticity.rule", "did you mean 'homeostatic'"),
        ("eta:", "beta: 1, eta:", "16: projections.ei.plasticity.beta", "unknown key"),
        ("-150", "0", "16: projections.ei.plasticity", "j_norm"),
        ("-150", "{uniform: [1,5, 2]}", "15: projections.ei.j.uniform", "decimal comma"),
        ("-150", ".nan", "15: projections.ei.j", "not a number"),
        ("-150", "*nothing", "15", "no finished anchor"),
        ("j: 180}", "j: 180", "11", "not valid YAML"),
        ("0.1 ms", "100 \udcb5s", "3", "not UTF-8"),
        ("dt: 0.1 ms", "dt: 0.1 ms\nDT: 0.2 ms", "4: DT", "are both the key 'dt'"),
        ("dt: 0.1 ms", "checkpoint: no", "3: checkpoint", "every, final"),
        ("dt: 0.1 ms", "seed: None", "3: seed", "write null"),
        ("size", "```yaml\nsize", "1", "Markdown"),
        ("2 ms", "1:30", "2: duration", "90 min"),
        ("2 ms", "inf", "2: duration", "must be finite"),
        ("10 Hz}\nproj", "10 MHz}\nproj", "8: inputs.x.rate", "write mHz"),
        ("inputs:", "---\ninputs:", "7", "second YAML document"),
    ],
)
def test_mistakes_are_named_with_their_line_and_key(tmp_path, old, new, place, words):
    message = refusal(CLEAN.replace(old, new, 1), tmp_path)
    assert f"m.yaml:{place}:" in message and words in message


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("size", "key.path=VALUE"),
        ("size=", "missing"),
        ("size.x=1", "not a mapping"),
        ("a..b=1", "empty part"),
        ("seed=[", "not valid YAML"),
        ("projections.ei.plasticity.eta=0,1", "comma"),
        ("projection.ei.j=1", "did you mean 'projections'"),
        ("projections.EI.j=3", "there is no 'EI' among the projections (did you mean 'ei'?)"),
        ("record.spikes=e, i", "a list needs [brackets]"),
        ("projections.ei.plasticity.bounds=[inf, 0]", "only low may be -inf"),
        ("record.spikes=[y]", "unknown population or input"),
        ("record.synapses={projections: [ei], times: [1 s]}", "after the end"),
        ("record.traces.cells.e=[800]", "0 to 799"),
    ],
)
def test_mistakes_in_set(tmp_path, assignment, words):
    message = refusal(CLEAN, tmp_path, "--set", assignment)
    assert f"--set {assignment}" in message and words in message


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "#" * 68_000_000,
        "a: " + "[" * 1_000_000,
        "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}1]\n" for n in range(20)),
        "a0: &a0 {k: 1}\n"
        + "".join(f"a{n + 1}: &a{n + 1} {{<<: [{f'*a{n}, ' * 9}*a{n}], k{n}: *a{n}}}\n" for n in range(30)),
        "".join(f"k{n}: 1\n" for n in range(100_000)),
        CLEAN.replace(
            "populations:\n",
            "populations:\n" + "".join(f"  p{n}: {{fraction: 0.1, tau_syn: 1 ms}}\n" for n in range(1100)),
        ),
        CLEAN + "sweep:\n" + "".join(f"  key{n}: [1, 2, 3, 4, 5, 6, 7, 8, 9]\n" for n in range(40)),
    ],
    ids=["bytes", "nesting", "aliases", "merges", "keys", "populations", "sweep"],
)
def test_limits_refuse_under_a_cap_on_memory_and_time(tmp_path, text):
    assert "limit of" in refusal(text, tmp_path)


def random_model(chance):
    names = chance.sample(["e", "no", "1", "L2.3", "pv+ é", "a#b", "x: y", "it's", "null", "<", "%s"], 6)
    populations, inputs = names[: chance.randint(1, 3)], names[3 : chance.randint(4, 6)]
    dt = chance.choice([0.1, 0.25, 0.3])

    def time(most):
        return f"{dt * chance.randint(1, most):.2f} ms"

    def group():
        return {"fraction": chance.uniform(0.01, 1), "tau_syn": f"{chance.uniform(1, 12)} ms"}

    def projection():
        j = chance.uniform(-60, 60)
        rules = [
            None,
            cases.kohonen(chance.random()),
            cases.homeostatic(0.01, j_norm=-50),
            {"rule": "hebbian", "eta": 0.01, "j_max": j, "bounds": [-70, 70]},
            {
                "rule": "general",
                "eta": 0.001,
                **{
                    term: [chance.uniform(-1, 1) / 50**power for power in range(chance.randint(1, 3))]
                    for term in chance.sample(["drift", "pre", "post", "xpre_post"], 2)
                },
            },
        ]
        weights = [
            j,
            {"uniform": [j, j + 9]},
            {"normal": {"mean": j, "sd": 1}},
            {"lognormal": {"mean": j, "sd": 5}},
        ]
        return cases.projection(
            chance.choice(populations + inputs),
            chance.choice(populations),
            chance.choice([0.01, 0.2, 1]),
            chance.choice(weights),
            chance.choice(rules),
        )

    projections = {name: projection() for name in names}
    return {
        "size": chance.randint(100, 400),
        "dt": f"{dt} ms",
        "duration": f"{dt * 800:.0f} ms",
        "seed": chance.getrandbits(64),
        "tau_stdp": f"{chance.uniform(5, 50)} ms",
        "populations": {name: group() for name in populations},
        "inputs": {
            name: {
                **group(),
                "rate": f"{chance.uniform(0, 90)} Hz",
                "correlation": chance.choice([0, chance.random()]),
                "start": time(99),
            }
            for name in inputs
        },
        "currents": {
            name: {"to": name, "amplitude": f"{chance.uniform(2, 5)} mV/ms"} for name in populations
        },
        "projections": projections,
        "limits": {"max_rate": "20 kHz", "max_weight": 1e12},
        "record": {
            "interval": time(99),
            "synapses": {"projections": names, "times": [time(800), "end"]},
            "traces": {"cells": {populations[0]: 1}, "weights": {names[0]: 2}},
        },
    }


@pytest.mark.ranks
@pytest.mark.parametrize("seed", range(8))
def test_random_models_round_trip_and_give_the_same_bits_on_three_ranks(tmp_path, seed):
    first = run(model_file(random_model(random.Random(seed)), tmp_path), tmp_path / "first.h5", expect=None)
    status = support.attributes(first)["exit_status"]  # even a runaway is the same
    (tmp_path / "stored.yaml").write_text(stored_model(first))
    assert_same(first, run(tmp_path / "stored.yaml", tmp_path / "second.h5", ranks=3, expect=status))
