"""--max-wall, and the account of a command's time. The margins are wide, as these are no tests of speed."""

import json
import re
import signal
import time

import pytest

import cases
import support
from support import attributes, model_file, poise, run, warnings

pytestmark = pytest.mark.ranks


def many_pulses():
    """Its whole theory takes some twenty seconds."""
    names = [f"e{k}" for k in range(19)]
    j = {"ee": 25, "ei": -150, "ie": 112.5, "ii": -250, "ex": 180, "ix": 135}
    projections = {
        f"{to}_{source}": cases.projection(
            source, to, 0.1, -50 if source == to != "i" else j[to[0] + source[0]]
        )
        for to in [*names, "i"]
        for source in [*names, "i", "x"]
    }
    for name in names:
        projections[f"{name}_i"]["plasticity"] = cases.homeostatic(0.001)
    return {
        "size": 2000,
        "duration": "1 h",
        "populations": {name: {"fraction": 0.8 / 19, "tau_syn": "8 ms"} for name in names}
        | {"i": {"fraction": 0.2, "tau_syn": "4 ms"}},
        "inputs": {"x": {"fraction": 0.2, "tau_syn": "10 ms", "rate": "10 Hz"}},
        "currents": {
            f"c{k}": {"to": names[k % 19], "amplitude": "0.02 mV/ms", "start": f"{k} s", "stop": f"{k}.5 s"}
            for k in range(400)
        },
        "projections": projections,
    }


def timed(*arguments, **options):
    started = time.monotonic()
    return poise(*arguments, **options), time.monotonic() - started


@pytest.mark.slow
def test_theory_holds_up_no_run_and_the_time_is_all_accounted_for(out):
    done, seconds = timed(
        "run", model_file(many_pulses(), out.parent), "-o", out, "--max-wall=10 s", expect=75
    )
    whole, *parts = map(float, re.findall(r"(\S+) s (?:in all|to |for )", done.stderr))
    assert seconds < 10 and attributes(out)["steps"] > 0 and "left out" in warnings(out)
    assert sum(parts) == pytest.approx(whole, rel=0.01) and 0.8 * seconds < whole < 1.01 * seconds


def test_the_finite_size_theory_gives_way_to_the_limit(out):
    model = cases.optogenetics(1000, seconds=3600)
    run(model, out, "--finite-size", env=support.ending_in(2), expect=75)
    assert "finite-size theory was left out" in warnings(out)
    assert json.loads(support.datasets(out, "theory/")["theory/predictions"].item())["finite_size"] is None


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_limit_holds_where_the_disk_hangs_and_the_run_resumes(out, unbroken, ranks):
    env = {"LD_PRELOAD": str(support.BUILD / "tests/libfailing_disk.so"), "HANGING_FILE": "part-1"}
    model = model_file(cases.everything(), out.parent)
    done, seconds = timed(
        "run", model, "-o", out, "--max-wall=4 s", env=env, ranks=ranks, expect=75, timeout=60
    )
    assert seconds < 8 and done.stderr.count("stopped by --max-wall") == 1
    support.assert_same(unbroken, run(model, out, "--resume"))


def test_a_sweep_starts_no_point_without_time_for_it(tmp_path):
    settings = {"size": 100, "duration": "0.1 ms", "sweep.seed": [1, 2, 3]}
    done = poise(
        "sweep",
        support.MODELS / "static.yaml",
        "-o",
        tmp_path,
        "--max-wall=1 s",
        settings=settings,
        expect=75,
    )
    assert "Wall time of the sweep" in done.stdout and [path.name for path in tmp_path.glob("*.h5")] == [
        "point-00000.h5"
    ]


def test_output_that_is_still_in_memory_is_counted(out):
    """The inputs' spikes soon fill the ranks' memory, which takes this disk a quarter of the limit to
    store."""
    model = {
        "duration": "1 h",
        "populations": {"e": {"cells": 2}},
        "inputs": {"x": {"cells": 1000, "rate": "200 Hz"}},
    }
    env = {"LD_PRELOAD": str(support.BUILD / "tests/libfailing_disk.so"), "BYTES_PER_SECOND": "8e7"}
    done = poise(
        "run", model_file(model, out.parent), "-o", out, "--max-wall=7 s", ranks=8, env=env, expect=75
    )
    assert "before the wall time ran out" in done.stderr and attributes(out)["steps"] > 0


def test_a_suspended_job_goes_on(out):
    gate, env = support.gate(out.parent, f"{out}.state/part-0.h5")
    model = model_file(cases.everything("0.2 s"), out.parent)
    job = support.start(support.command("run", model, "-o", out, "--max-wall=6 s"), env)
    support.wait_at_gate(gate)
    job.send_signal(signal.SIGSTOP)
    gate.unlink()
    time.sleep(6)
    job.send_signal(signal.SIGCONT)
    said = job.communicate()[1]
    assert job.returncode == 0 and attributes(out)["status"] == "complete", said


def test_an_end_time_in_the_past_is_not_this_jobs(out):
    run("static", out, settings={"size": 100, "duration": "0.1 s"}, env=support.ending_in(-100))
    assert attributes(out)["status"] == "complete"
