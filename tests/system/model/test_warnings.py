"""What is allowed but has no effect, or another than was asked for, is said and stored."""

import json
import re

import numpy as np
import pytest

import cases
import poise as library
import support
from support import MODELS, poise, run, snapshot, spikes, warnings

STATIC = MODELS / "static.yaml"
SMALL = {"size": 300, "duration": "0.2 s"}
PULSE = "{to: e, amplitude: 1 mV/ms, start: %s, stop: %s}"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["projections.ie.j=-5"], "'e' has weights of both signs"),
        (["projections.ex.j={normal: {mean: 180, sd: 90}}"], "'x' has weights of both signs"),
        ([f"projections.ei.plasticity={json.dumps(cases.homeostatic(1))}"], "flip the sign"),
        (["projections.EE=null"], "removes nothing, as there is no 'EE' (did you mean 'ee'?)"),
        (["projections.ee.plasticity=null"], "removes nothing"),
        (["seed=2", "seed=3"], "--set seed=2 has no effect, as --set seed=3 overrides it"),
        (["neuron.v_t=-54", "neuron={e_l: -70}"], "--set neuron.v_t=-54 has no effect"),
        (["seed=2", "sweep.seed=[3, 4]"], "--set seed=2 has no effect, as the sweep of 'seed' overrides it"),
        (["sweep.seed=[3, 4]", "seed=2"], "--set sweep.seed=[3, 4] has no effect"),
        (["sweep={neuron.v_t: [-54], neuron: [{e_l: -70}]}"], "the sweep of 'neuron.v_t' has no effect"),
        (
            ["neuron.v_t=-54", "populations.e.neuron.v_t=-55", "populations.i.neuron.v_t=-56"],
            "neuron.v_t has no",
        ),
        (
            [f"currents.a={PULSE % ('500 s', 'end')}"],
            "'a' has no effect: it starts at 500 s, and the run ends at 10",
        ),
        ([f"currents.a={PULSE % ('1 s', '1 s')}"], "it starts and stops at 1 s"),
        ([f"currents.{k}={PULSE % ('1 s', '500 s')}" for k in "abc"], "cut short: it stops at 500 s"),
        (["populations.e.fraction=80", "populations.i.fraction=20"], "add up to 100 and not 1"),
        (["inputs.x.fraction=20"], "write fraction: 20%"),
        (["inputs.y={fraction: 0.1, tau_syn: 5 ms, rate: 1 Hz}"], "no projection comes from it"),
        (["inputs.x.jitter=1 ms"], "inputs.x.jitter has no effect"),
        (["tau_stdp=20 ms"], "tau_stdp has no effect"),
        (["record.traces.interval=5 ms"], "no cells or weights are traced"),
        (["projections.ee.J=0.25"], "'J' is read as 'j'"),
        (["projections.ee.p=1e-9"], "may well have no synapse"),
        (["projections.ee.plasticity={rule: general, eta: 1}"], "all of its terms are 0"),
        (
            ["projections.ee.plasticity={rule: kohonen, eta: 1e-8, beta: 2}"],
            "too small a step for float32 weights",
        ),
        (["neuron={model: eif, V_th: -50.4, Delta_T: 2}"], "for NEST's V_th write v_t"),
        (["neuron={V_th: -50.4, Delta_T: 2}"], "for NEST's V_th write v_t"),
        (["neuron={v_th: 20, v_t: -50, threshold: {jump: 10, tau: 30 ms}}"], "moves only the cut-off"),
        (["neuron={tau_m: 20 ms, e_l: -60, v_th: -50, v_re: -60}"], "add model: lif"),
        (["populations.i.neuron.refractory=2 ms"], "'i' has the keys of a leaky cell"),
        (["neuron={model: lif, e_l: -0.07, v_th: -0.05, v_re: -0.06}"], "for volts, write -0.07 V"),
        (
            [
                "neuron.capacitance=1 nF",
                "drives.d={to: e, rate: 1 Hz, weight: 1 nS, synapse: {tau: 5 ms, reversal: -0.08}}",
            ],
            "write -0.08 V",
        ),
        (
            ["projections.ee.plasticity={rule: stdp, a_plus: 0.1, a_minus: -0.1}"],
            "a negative one potentiates",
        ),
        (
            [
                "projections.ei.plasticity={rule: stdp, kind: multiplicative, lambda: 0.1, alpha: 1, w_max: "
                "300}"
            ],
            "other sign",
        ),
        (["projections.ee.plasticity={rule: formula, on_post: w + 0.01 * (1 - w)}"], "not its new value"),
        (["inputs.x.tau_syn=10 s"], "too small a step for the float32 currents from 'x'"),
    ],
)
def test_slips_are_named(changes, words):
    assert words in poise("plan", STATIC, "--no-timing", *(f"--set={change}" for change in changes)).stderr


@pytest.mark.parametrize("model", sorted(MODELS.glob("**/*.yaml")), ids=lambda model: model.stem)
def test_shipped_models_get_no_warning(model):
    assert poise("plan", model, "--no-timing").stderr == ""


@pytest.mark.parametrize("name", ["static", "kohonen", "hebbian", "homeostatic", "quickstart"])
def test_ordinary_use_gets_no_warning(name, out):
    model = MODELS / f"{name}.yaml"
    changes = ["size=1000", "duration=50 ms", "seed=1", "seed=1", "neuron={v_t: -54}", "neuron.e_l=-70"]
    run(model, out, *(f"--set={change}" for change in changes))
    (out.parent / "stored.yaml").write_text(support.stored_model(out))
    assert warnings(out) == poise("plan", out.parent / "stored.yaml", "--no-timing").stderr == ""


@pytest.mark.parametrize(
    "j", [{"uniform": [-10, 50]}, {"normal": {"mean": 25, "sd": 20}}, {"lognormal": {"mean": 25, "sd": 20}}]
)
def test_the_share_of_clipped_weights_is_the_measured_one(out, j):
    rule = {**cases.kohonen(), "bounds": [5, 40]}
    changes = {"projections.ee.j": j, "projections.ee.plasticity": rule}
    run("static", out, "--set=record.synapses={projections: ee, times: 0}", settings={**SMALL, **changes})
    said = float(re.search(r"about (\S+) % of the initial weights", warnings(out)).group(1))
    assert said == pytest.approx(100 * np.isin(snapshot(out, "ee").data, [5, 40]).mean(), abs=2)


@pytest.mark.ranks
def test_weights_that_change_sign_are_counted(out):
    rule = {"rule": "homeostatic_additive", "eta": 0.05, "target_rate": "20 Hz"}
    settings = {"size": 1000, "duration": "6 s", "projections.ei.plasticity": rule}
    done = poise("run", STATIC, "-o", out, "--set=record.synapses.projections=ei", settings=settings, ranks=2)
    sentence = f"{100 * np.mean(snapshot(out, 'ei').data > 0):.3g} % of its synapses are positive"
    assert sentence.startswith("4.") and sentence in warnings(out) and done.stderr.count(sentence) == 1


@pytest.mark.parametrize("dt", [0.1, 0.01, 0.005, 0.001])
def test_a_step_is_accurate_or_gets_a_warning(out, dt):
    model = {
        "size": 1,
        "dt": f"{dt} ms",
        "duration": "0.7 s",
        "populations": {"e": {"fraction": 1, "tau_syn": "5 ms"}},
        "currents": {"drive": {"to": "e", "amplitude": "1.07 mV/ms"}},
    }
    interval = dt * np.diff(spikes(run(model, out), "e", dt)[0])[-1]
    assert ("too small a step" in warnings(out)) == (interval != pytest.approx(314.97, rel=0.002))


def test_warnings_outlast_the_job_and_show_everywhere(out):
    late = {"currents.late": {"to": "e", "amplitude": "1 mV/ms", "start": "0.3 s"}}
    run("static", out, "--set=projections.EE=null", settings=SMALL | late)
    assert "'EE'" in warnings(out) and "'late' has no effect" in warnings(out)
    run("static", out, "--resume", settings=SMALL | late | {"duration": "0.4 s"})
    assert "'EE'" in warnings(out) and "'late'" not in warnings(out)
    assert "'EE'" in poise("check", out, "--no-finite-size").stderr
    with pytest.warns(library.ResultWarning, match="'EE'") as caught, library.open(out) as result:
        assert result.warnings == warnings(out).splitlines() and caught[0].filename == __file__
    changed = SMALL | late | {"duration": "0.4 s", "analysis.burn_in": "0.1 s"}
    assert "have no effect" in poise("run", STATIC, "-o", out, "--resume", settings=changed).stderr


def test_sweeping_weights_that_start_from_replaces(tmp_path):
    run("homeostatic", tmp_path / "trained.h5", settings=SMALL)
    settings = {**SMALL, "start_from": str(tmp_path / "trained.h5"), "sweep.projections.ei.j": [-100, -100]}
    poise("sweep", STATIC, "-o", tmp_path / "points", settings=settings)
    said = warnings(tmp_path / "points/point-00001.h5")
    assert "the sweep of 'projections.ei.j' has no effect" in said and "lists a value twice" in said
    with pytest.warns(library.ResultWarning) as caught:
        library.open_sweep(tmp_path / "points")
    assert sum("has no effect" in str(warning.message) for warning in caught) == 1


def test_repeated_options_and_missing_synapses(out):
    settings = {**SMALL, "size": 10, "record.traces.weights.ii": 50}
    done = poise(
        "run", STATIC, "-o", "first.h5", "-o", out, "--max-wall=1 h", "--max-wall=2 h", settings=settings
    )
    assert "-o first.h5 has no effect" in done.stderr
    assert "only the shortest counts" in warnings(out) and "asks for 50 synapses" in warnings(out)


def test_a_stage_with_the_seed_of_the_last_is_warned_of(tmp_path):
    trained = run("homeostatic", tmp_path / "trained.h5", settings=SMALL)
    for seed in 1, 2:
        out = run(
            "homeostatic",
            tmp_path / f"{seed}.h5",
            settings={**SMALL, "start_from": str(trained), "seed": seed},
        )
        repeats = np.array_equal(spikes(out, "x"), spikes(trained, "x"))
        assert repeats == (seed == 1) == ("a `seed` of its own" in warnings(out))
