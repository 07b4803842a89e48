"""Runs that a script starts, while a launcher has started the script."""

import os
import sys

import pytest

import support
from support import MODELS, attributes, stored_model

pytestmark = [pytest.mark.ranks, pytest.mark.slow]
RUN = f"$POISE run {MODELS}/static.yaml --set size=100 --set duration=10ms"


def under_mpirun(folder, *words):
    return support.call(["mpirun", "-np", 2, *words], cwd=folder, timeout=120)


def assert_own_runs(folder, name, ranks=1):
    for task in range(2):
        path = folder / f"{name}{task}.h5"
        assert attributes(path)["ranks"] == ranks and f"\nseed: {task}\n" in stored_model(path)


@pytest.mark.parametrize("first", ["", "from mpi4py import MPI"])
def test_python_tasks_have_runs_of_their_own(tmp_path, first):
    script = f"""{first}
import os, poise
task = int(os.environ["OMPI_COMM_WORLD_RANK"])
for name, ranks in ("one", 1), ("two", 2):
    settings = {{"size": 100, "duration": "10 ms", "seed": task}}
    poise.run("static", f"{{name}}{{task}}.h5", ranks=ranks, settings=settings)
"""
    under_mpirun(tmp_path, sys.executable, "-c", script)
    assert_own_runs(tmp_path, "one")
    assert_own_runs(tmp_path, "two", ranks=2)


def test_a_python_that_has_started_mpi_itself_can_run_poise_in_any_way(tmp_path):
    script = f"""from mpi4py import MPI
import poise, subprocess
poise.run("static", "two.h5", ranks=2, settings={{"size": 100, "duration": "10 ms"}})
subprocess.run("{RUN} -o one.h5", shell=True, check=True)
"""
    support.call([sys.executable, "-c", script], cwd=tmp_path, timeout=120)
    assert [attributes(tmp_path / name)["ranks"] for name in ("one.h5", "two.h5")] == [1, 2]


@pytest.mark.parametrize("how", ["exec {0}", "{0}; {0} --overwrite"], ids=["in its place", "twice"])
def test_shell_tasks_have_runs_of_their_own(tmp_path, how):
    own = f"{RUN} -o out$OMPI_COMM_WORLD_RANK.h5 --set seed=$OMPI_COMM_WORLD_RANK"
    under_mpirun(tmp_path, "bash", "-ec", how.format(own) + "; true")
    assert_own_runs(tmp_path, "out")


def test_one_task_may_run_while_the_other_does_not(tmp_path):
    under_mpirun(tmp_path, "bash", "-ec", f"((OMPI_COMM_WORLD_RANK == 0)) || {RUN} -o out.h5; true")
    assert attributes(tmp_path / "out.h5")["ranks"] == 1


@pytest.mark.parametrize("wrapper", [f"{RUN} -o out.h5; true", f"exec timeout 100 {RUN} -o out.h5"])
def test_a_wrapper_that_gives_every_task_the_same_output_starts_one_run(tmp_path, wrapper):
    under_mpirun(tmp_path, "bash", "-ec", wrapper)
    assert attributes(tmp_path / "out.h5")["ranks"] == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.h5", "out.h5.state"]


def test_a_second_run_on_all_tasks_gets_one_error(tmp_path):
    done = under_mpirun(tmp_path, "bash", "-c", f"{RUN} -o first.h5; {RUN} -o second.h5; true")
    assert done.stderr.count("for only one run") == 1 and "MPI_Init" not in done.stderr


def test_the_ranks_of_a_run_from_python_may_take_any_core(tmp_path):
    spy = tmp_path / "poise"
    spy.write_text(f'#!/bin/sh\nnproc >>{tmp_path}/cores\nexec {support.POISE} "$@"\n')
    spy.chmod(0o755)
    script = "import poise; poise.run('static', ranks=2, settings={'size': 100, 'duration': '10 ms'})"
    support.call([sys.executable, "-c", script], env={"POISE": str(spy)}, crowded=False)
    assert (tmp_path / "cores").read_text().split() == [str(len(os.sched_getaffinity(0)))] * 2
