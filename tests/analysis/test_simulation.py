"""poise.Simulation, and the other calls of a script that drives poise."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import changing
import numpy as np
import pint
import pytest

import poise
import support

pytestmark = pytest.mark.usefixtures("program_at_hand")
STOPS = [0, 50, 100, 100.7, 150, 200, 250, 280, 300, 400]


@pytest.fixture
def model(tmp_path):
    return changing.unchanged(tmp_path)


def go_through(sim, folder, until=400):
    """Makes the changes of changing.all_changes by hand, and returns the spikes of e."""
    spikes = []
    for now, later in zip(STOPS, STOPS[1:], strict=False):
        if not 1000 * sim.time - 1e-9 <= now < until:
            continue
        for entry in changing.changes(folder):
            if entry["at"] in (f"{now} ms", f"{now} s") and "set" in entry:
                sim.set(entry["set"])
        if now == 150:
            sim.set_state("e", "v", np.load(folder / "v.npy"))
            sim.set_state("l", "adaptation", 30)
            sim.set_weights("ex", 1.5 * (sim.weights("ex") != 0))
        spikes.append(sim.run(f"{later - now:.1f} ms").spikes("some"))
    return np.hstack(spikes)


@pytest.mark.parametrize("ranks", [1, pytest.param(3, marks=pytest.mark.ranks)])
def test_it_has_the_bits_of_the_command_line_and_stores_how_to_repeat_them(model, tmp_path, ranks):
    with poise.Simulation(model, tmp_path / "live.h5", ranks=ranks) as sim:
        spikes, weights, v = go_through(sim, tmp_path), sim.weights("le"), sim.get("e")
    result = sim.result
    assert np.array_equal(spikes, result.spikes("some")) and spikes.size
    assert (weights != result.snapshot("le")).nnz == 0 and np.array_equal(
        v[:2], result.trace("e")[1].values[-1]
    )
    planned = support.run(changing.all_changes(tmp_path), tmp_path / "planned.h5")
    for under in "spikes", "synapses", "traces", "statistics", "currents":
        support.assert_same(result.path, planned, under)
    support.assert_same(result.path, poise.run(result.model, tmp_path / "again.h5").path)
    marks = [item for item in poise.plot.rates(result).collections if item.get_gid() == "changes"]
    assert len(marks[0].get_segments()) == len(STOPS) - 2
    poise.report(result, tmp_path / "report.html")
    assert "The model changed 9 times" in (tmp_path / "report.html").read_text()


def test_the_models_own_changes_come_in_their_turn(tmp_path):
    with poise.Simulation(changing.all_changes(tmp_path)) as sim:
        for _ in range(4):
            sim.run(0.1)
    support.assert_same(
        sim.result.path, poise.run(changing.all_changes(tmp_path), tmp_path / "planned.h5").path
    )


def test_refused_calls_leave_it_as_it_was(model, tmp_path):
    with poise.Simulation(model) as sim:
        sim.run("150 ms")
        for call, message in [
            (
                lambda: sim.set({"inputs.x.rate": "90 Hz", "projections.ee.p": 0.5}),
                "projections.ee.p cannot change",
            ),
            (
                lambda: sim.set(
                    {
                        "inputs.x.rate": "90 Hz",
                        "record.traces.weights.ef": [[0, 0]],
                        "record.traces.weights.ee": [[post, 0] for post in range(90)],
                    }
                ),
                "no synapse",
            ),
            (lambda: sim.set({"inputs.f.spikes": "missing.csv"}), "missing.csv"),
            (lambda: sim.set_state("e", "v", [1, 2]), "each of the 90 cells"),
            (lambda: sim.set_state("e", "v", np.nan), "finite"),
            (lambda: sim.set_weights("ee", [1, 2]), "a weight for each of the"),
            (lambda: sim.set_weights("ee", np.ones((90, 90))), "no synapse"),
            (lambda: sim.get("x"), "input layer"),
            (lambda: sim.weights("eee"), "did you mean"),
            (lambda: sim.run("0.01 ms"), "multiple of dt"),
        ]:
            with pytest.raises(poise.RunError, match=message):
                call()
        sim.set({"inputs.x.stop": "end"})
        sim.run(pint.Quantity(250, "ms"))
    support.assert_same(sim.result.path, support.run(model, tmp_path / "plain.h5"))


@pytest.mark.parametrize("failure", [None, ZeroDivisionError])
def test_it_goes_on_after_an_exception_or_its_end_with_its_parameters_still_at_work(
    model, tmp_path, out, failure
):
    try:
        with poise.Simulation(model, out) as sim:
            go_through(sim, tmp_path, until=250)
            if failure:
                raise failure
    except ZeroDivisionError:
        assert sim.result.attributes["status"] != "complete"
    with poise.Simulation(model, out, resume=True):
        pass
    with poise.Simulation(model, out, resume=True) as sim, poise.Simulation(model) as whole:
        go_through(sim, tmp_path)
        go_through(whole, tmp_path)
        for each in sim, whole:
            each.set({"parameters.background": "0 Hz"})
            assert not len(each.run("10 ms").spikes("x").times)
    for under in "spikes", "traces", "statistics":
        support.assert_same(out, whole.result.path, under)


def test_an_interrupt_leaves_a_checkpoint_and_no_process(model, out):
    with (
        pytest.raises(KeyboardInterrupt),
        poise.Simulation(model, out, settings={"record": None, "projections.ex.plasticity": None}) as sim,
    ):
        sim.run("1 ms")
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        sim.run("10 h")
    assert sim._connection._process.returncode == 0 and list(Path(f"{out}.state").glob("checkpoint*"))


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.ranks)])
def test_a_python_that_dies_leaves_a_checkpoint_and_no_process(model, out, ranks):
    script = f"""import os, poise
sim = poise.Simulation({model!r}, {str(out)!r}, ranks={ranks})
sim.run("30 ms")
print(sim._connection._process.pid, flush=True)
os.kill(os.getpid(), 9)"""
    said = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, check=False).stdout
    status = Path(f"/proc/{int(said)}/cmdline")
    support.wait_until(lambda: not (status.exists() and status.read_text()))
    with poise.Simulation(model, out, resume=True) as sim:
        assert sim.time == 0.03


def test_a_runaway_raises_and_leaves_a_result(model):
    with pytest.raises(poise.RunError, match="runaway") as raised, poise.Simulation(model) as sim:
        sim.run("10 ms")
        sim.set({"currents.bias.amplitude": "1e5 pA"})
        sim.run("1 s")
    assert raised.value.status == 3 and 0.01 < sim.result.duration < 1 and len(sim.result.spikes("e").times)


def test_a_bad_model_is_refused_as_by_run(model):
    with pytest.raises(poise.RunError, match="did you mean 'duration'"):
        poise.Simulation(model | {"duraton": "1 s"})


def test_a_sweep_takes_units_gives_numbers_and_has_a_row_for_a_runaway(model):
    amplitudes = pint.Quantity(np.array([0.2, 100, 0.3]), "nA")
    with pytest.warns(poise.ResultWarning):
        sweep = poise.sweep(model | {"duration": "0.1 s", "sweep": {"currents.bias.amplitude": amplitudes}})
    table = poise.to_pandas(sweep)
    assert list(sweep.numbers("currents.bias.amplitude")) == [200, 300]
    assert list(table["currents.bias.amplitude"]) == [200, 1e5, 300]
    assert list(table["status"] == "complete") == list(table["rate e"].notna()) == [True, False, True]
    assert table["rate e"][2] == sweep.where("currents.bias.amplitude", 300)[0].statistic("rate", "e")


def test_check_gives_what_the_command_does(model, out):
    result = poise.run(model, out)
    assert poise.check(result) == poise.check(out) == result.check
