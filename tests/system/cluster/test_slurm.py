"""The shipped job scripts, under a real Slurm."""

import json
import re
import shutil
import sys
import time

import pytest

import cases
import support
from slurm import private_slurm
from support import assert_same, attributes, model_file, poise, run

pytestmark = [pytest.mark.ranks, pytest.mark.slow]


@pytest.fixture(scope="module")
def slurm():
    with private_slurm() as started:
        yield started


def test_a_signalled_job_requeues_itself_and_finishes(slurm, out):
    model = model_file(cases.everything(), out.parent)
    gate, env = support.gate(out.parent, f"{out}.state/part-0.h5")
    job = slurm.submit("run.sbatch", model, out, cwd=out.parent, env=env)
    support.wait_at_gate(gate)
    slurm("scancel", "--signal=USR1", job)
    time.sleep(1)  # Slurm passes the signal on in its own time.
    gate.unlink()
    slurm.wait()
    log = (out.parent / f"slurm-{job}.out").read_text()
    assert "stopped on request" in log and "resuming at" in log, log
    assert re.search(r"JobState=COMPLETED.*Restarts=1", slurm("scontrol", "show", "job", job), re.DOTALL)
    assert attributes(out)["ranks"] == 2
    assert_same(out, run(model, out.with_name("mpirun.h5"), ranks=2))


def test_a_cancelled_job_stays_cancelled_and_keeps_its_work(slurm, out):
    job = slurm.submit("run.sbatch", model_file(cases.everything("1 h"), out.parent), out, cwd=out.parent)
    support.wait_until((out.parent / "out.h5.state/part-0.h5").exists)
    slurm("scancel", job)
    slurm.wait()
    assert "JobState=CANCELLED" in slurm("scontrol", "show", "job", job)
    assert attributes(out)["status"] == "unfinished"


def test_an_array_with_the_planned_lines_equals_the_sweep(slurm, tmp_path):
    model = model_file({**cases.everything("0.2 s"), "sweep": {"seed": [1, 2, 3]}}, tmp_path)
    planned = json.loads(poise("plan", model, "--json").stdout)["sbatch"].replace("#SBATCH", "").split()
    slurm.submit("array.sbatch", model, "from array", options=planned, cwd=tmp_path)
    slurm.wait()
    poise("sweep", model, "-o", tmp_path / "mpirun", ranks=2)
    for point in range(3):
        assert_same(tmp_path / f"mpirun/point-0000{point}.h5", tmp_path / f"from array/point-0000{point}.h5")


@pytest.mark.parametrize("size", ["1e5", "1e6"])
def test_the_worked_examples_ask_for_enough_and_refuse_too_little(slurm, out, size):
    script = (support.ROOT / f"jobs/slurm/n{size}.sbatch").read_text()
    ranks, memory = re.search(r"--ntasks=(\d+).*--mem-per-cpu=(\d+)M", script, re.DOTALL).groups()
    planned = poise(
        "plan", support.MODELS / "kohonen.yaml", f"--set=size={size}", f"--ranks={ranks}", "--no-timing"
    ).stdout
    assert int(memory) >= int(re.search(r"--mem-per-cpu=(\d+)M", planned).group(1))
    job = slurm.submit(f"n{size}.sbatch", out, options=["--ntasks=1"], cwd=out.parent)
    slurm.submit(
        f"n{size}.sbatch",
        out.with_name("small.h5"),
        "--set=size=300",
        "--set=duration=0.1 s",
        options=["--ntasks=1"],
        cwd=out.parent,
    )
    slurm.wait()
    assert "not enough memory" in (out.parent / f"slurm-{job}.out").read_text() and not out.exists()
    assert attributes(out.with_name("small.h5"))["status"] == "complete"


SMALL = ["--set=size=300", "--set=duration=0.1 s"]
STATIC = support.MODELS / "static.yaml"


def test_ranks_get_whole_cores(out):
    planned = json.loads(poise("plan", STATIC, "--json", "--no-timing", "--ranks=2").stdout)["sbatch"]
    with private_slurm(threads=2) as slurm:
        jobs = [
            slurm.submit("run.sbatch", STATIC, out, *SMALL, cwd=out.parent),
            slurm(
                "sbatch", "--parsable", *planned.replace("#SBATCH", "").split(), "--wrap=true", cwd=out.parent
            ),
        ]
        slurm.wait()
        assert all("NumCPUs=4 NumTasks=2" in slurm("scontrol", "show", "job", job) for job in jobs)
    assert (
        attributes(out)["ranks"] == 2
        and "mutually exclusive" not in (out.parent / f"slurm-{jobs[0]}.out").read_text()
    )


def test_a_job_from_an_array_task_with_other_memory_runs(slurm, out):
    inner = (
        f"sbatch {support.ROOT}/jobs/slurm/run.sbatch {STATIC} {out} --set=size=300 '--set=duration=0.1 s'"
    )
    slurm("sbatch", "--array=3", "--mem=500M", f"--wrap=srun {inner}", cwd=out.parent)
    slurm.wait()
    assert out.is_file() and attributes(out)["status"] == "complete", [
        log.read_text() for log in out.parent.glob("*.out")
    ]


def test_an_array_task_outlasts_a_failed_scontrol(slurm, tmp_path):
    flaky = tmp_path / "scontrol"
    flaky.write_text(f'#!/bin/sh\nmkdir {tmp_path}/failed && exit 1\nexec {shutil.which("scontrol")} "$@"\n')
    flaky.chmod(0o755)
    env = {"PATH": f"{tmp_path}:{support.environment()['PATH']}"}
    slurm.submit(
        "array.sbatch",
        STATIC,
        "points",
        *SMALL,
        "--set=sweep.seed=[1]",
        options=["--array=0"],
        cwd=tmp_path,
        env=env,
    )
    slurm.wait()
    assert (tmp_path / "failed").exists() and (tmp_path / "points/point-00000.h5").exists()


@pytest.mark.parametrize("tasks", [1, 2])
@pytest.mark.parametrize("mpi", ["none", "pmix"])
def test_runs_inside_a_step_are_independent_of_it(slurm, tmp_path, mpi, tasks):
    (tmp_path / "each.py").write_text(
        "import os, poise\n"
        "task = int(os.environ['SLURM_PROCID'])\n"
        "for ranks in 1, 2:\n"
        "    settings = {'size': 100, 'duration': '10 ms', 'seed': task}\n"
        "    poise.run('static', f'python{ranks}-{task}.h5', ranks=ranks, settings=settings)\n"
    )
    (tmp_path / "each.sh").write_text(
        f"for turn in 1 2; do $POISE run {STATIC} -o shell$turn-$SLURM_PROCID.h5 --set size=100 "
        f"--set duration=10ms --set seed=$SLURM_PROCID; done; {sys.executable} each.py"
    )
    slurm("srun", f"--mpi={mpi}", f"--ntasks={tasks}", "bash", "-e", "each.sh", cwd=tmp_path)
    for task in range(tasks):
        for name, ranks in ("shell1", 1), ("shell2", 1), ("python1", 1), ("python2", 2):
            path = tmp_path / f"{name}-{task}.h5"
            assert attributes(path)["ranks"] == ranks and f"\nseed: {task}\n" in support.stored_model(path)
