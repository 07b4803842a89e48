"""A reader gets true values or an error, also while a job goes on, ends or is replaced."""

import resource
import shutil
import signal

import numpy as np
import pytest

import cases
import poise
import support

pytestmark = pytest.mark.slow

BUSY = {
    "size": 10,
    "duration": "1 h",
    "populations": {"e": {"fraction": 1, "tau_syn": "5 ms"}},
    "inputs": {"x": {"fraction": 100, "tau_syn": "5 ms", "rate": "1 kHz"}},
    "projections": {"ex": cases.projection("x", "e", 0.1, 0.01, cases.kohonen(0.001, 0.001))},
    "record": {
        "traces": {"cells": {"e": 2}, "weights": {"ex": 2}},
        "synapses": {"projections": ["ex"], "times": [0, "1 s"]},
    },
}


def run_until_large(out, *flags):
    words = support.command("run", support.model_file(BUSY, out.parent), "-o", out, *flags)
    process = support.start([*words, "--set=checkpoint.every=5 ms"])
    support.wait_until(lambda: "built" in process.stderr.readline())
    support.wait_until(lambda: out.exists() and support.attributes(out)["steps"] > 22000)
    process.send_signal(signal.SIGUSR1)
    process.communicate()
    return out


@pytest.fixture(scope="module")
def large_once(tmp_path_factory):
    return run_until_large(tmp_path_factory.mktemp("large") / "out.h5")


@pytest.fixture
def large(large_once, out):
    shutil.copytree(large_once.parent, out.parent, dirs_exist_ok=True)
    return out


READS = [
    lambda result: result.spikes("x", start=0.5, stop=2).cells,
    lambda result: result.population_rate("x").values[:20],
    lambda result: result.currents("e")["x"].values[:20],
    lambda result: result.weights("ex").std[:20],
    lambda result: result.snapshot("ex", rows=slice(3, 7)).toarray(),
    lambda result: result.trace("e")[1].values[:2000],
    lambda result: result.weight_trace("ex")[1].values[:2000],
]


def test_a_result_that_is_held_open_while_its_job_goes_on_and_ends(large):
    (large.parent / "elsewhere").mkdir()
    (large.parent / "elsewhere/link.h5").symlink_to(large)
    with poise.open(large.parent / "elsewhere/link.h5", partial=True) as held:
        before = [read(held) for read in READS]
        support.run(BUSY, large, "--resume", env=support.ending_in(2), expect=75)
        assert all(np.array_equal(read(held), values) for read, values in zip(READS, before, strict=True))
        with poise.open(large, partial=True) as further:
            reached = further.duration
        support.run(BUSY, large, "--resume", settings={"duration": f"{reached + 0.01:.4f} s"})
        for read in READS:
            with pytest.raises(poise.ResultError, match="open it again"):
                read(held)
    with poise.open(large) as finished:
        assert all(np.array_equal(read(finished), values) for read, values in zip(READS, before, strict=True))


def test_a_result_whose_parts_are_now_another_runs(large):
    copy = shutil.copy(large, large.with_name("copy.h5"))
    with poise.open(large, partial=True) as held:
        run_until_large(large, "--overwrite", "--set=seed=2")
        with pytest.raises(poise.ResultError, match="has been replaced"):
            held.spikes("x")
    with pytest.raises(poise.ResultError, match="has been replaced"):
        poise.open(copy, partial=True)


def test_more_parts_than_files_that_may_be_open(large):
    expected = support.spikes(large, "x")[1]
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with poise.open(large, partial=True) as result, open(large) as probe:
        assert len(list(large.parent.glob("*.state/part-*"))) > 4
        resource.setrlimit(resource.RLIMIT_NOFILE, (probe.fileno() + 3, limits[1]))
        try:
            found = result.spikes("x").cells
        finally:
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert np.array_equal(found, expected)


def test_before_the_burn_in_nothing_reads_as_zero(large, monkeypatch):
    monkeypatch.setenv("HOME", str(large.parent))
    with poise.open("~/out.h5", partial=True) as result:
        with pytest.warns(poise.ResultWarning, match="measured from 0 s"):
            assert poise.rates(result, "x").mean() == pytest.approx(1000, rel=0.01)
        with pytest.warns(poise.ResultWarning, match="burn-in"):
            unmeasured = [result.statistic(name, "x") for name in ("rate", "fano", "cv", "rate_error")]
            assert np.isnan([*unmeasured, *result.cell_rates("x"), result.statistic("current", "ex")]).all()
        with pytest.warns(poise.ResultWarning, match="in seconds"):
            result.spikes("e", stop=2000)


@pytest.mark.parametrize("dt", [0.4, 0.3])
def test_the_spectrum_of_poisson_cells_is_flat_at_any_step(out, dt):
    model = {
        "size": 1,
        "dt": f"{dt} ms",
        "duration": "48 s",
        "populations": {"e": {"fraction": 1, "tau_syn": "5 ms"}},
        "inputs": {"x": {"fraction": 200, "tau_syn": "5 ms", "rate": "10 Hz"}},
    }
    with poise.open(support.run(model, out)) as result:
        density = poise.cross_spectrum(result, "x", "x", resolution=5)[1].real[1:] / (10 / 200)
        assert density.mean() == pytest.approx(1, abs=0.03) and density.max() < 1.4
        with pytest.warns(poise.ResultWarning, match="not whole steps"):
            assert np.mean(poise.fano_factors(result, "x", window=0.001)) == pytest.approx(1, abs=0.002)


def sweep(folder, *flags, model="static", **settings):
    settings = {"size": 100, "duration": "20 ms", **settings}
    support.poise("sweep", support.MODELS / f"{model}.yaml", "-o", folder, *flags, settings=settings)


def test_sweeps_that_were_mixed_or_replaced(tmp_path):
    sweep(tmp_path / "a", sweep={"seed": [1, 2]})
    held = poise.open_sweep(tmp_path / "a")
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    sweep(tmp_path / "a", "--overwrite", sweep={"seed": [1, 2]}, **{"inputs.x.rate": "12 Hz"})
    with pytest.raises(poise.ResultError, match="has changed"):
        held[0]
    shutil.copy(tmp_path / "a/point-00001.h5", tmp_path / "b")
    with pytest.raises(poise.ResultError, match="mixes sweeps.*inputs.x.rate"):
        poise.open_sweep(tmp_path / "b", partial=True)
    sweep(tmp_path / "a", "--point=1", sweep={"seed": [1, 2]}, duration="30 ms", **{"inputs.x.rate": "12 Hz"})
    with pytest.warns(poise.ResultWarning, match="durations differ"):
        poise.open_sweep(tmp_path / "a")


@pytest.mark.parametrize(
    "axes",
    [
        {"N": [100, 200], "dt": ["0.1 ms", "0.3 ms"]},
        {"neuron.τ_m": ["10 ms", "20 ms"], "duration": ["3 ms", "6 ms"]},
        {
            "projections.ei.j": [-100, {"uniform": [-90, -80]}],
            "projections.ee": [None, cases.projection("e", "e", 0.1, 9)],
        },
    ],
)
def test_what_follows_from_a_swept_key_is_no_mixture(tmp_path, axes):
    sweep(tmp_path, model="homeostatic", duration="3 ms", sweep=axes)
    assert len(poise.open_sweep(tmp_path)) == 4


def test_the_theory_of_a_result_has_the_weights_that_it_started_with(tmp_path, out, monkeypatch):
    monkeypatch.setenv("POISE", str(support.POISE))
    training = {"size": 300, "duration": "0.2 s", "projections.ei.plasticity": cases.homeostatic(0.01)}
    trained = support.run("static", tmp_path / "trained.h5", settings=training)
    support.run("static", out, settings={**training, "start_from": str(trained)})
    support.run("static", trained, "--resume", settings={**training, "duration": "0.4 s"})
    with poise.open(out) as result:
        assert poise.theory(result, "--no-finite-size") == result.theory
