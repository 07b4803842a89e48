"""What clusters ask of a program, as far as one host can show it."""

import fcntl
import json
import re
import sys
from collections import Counter

import h5py
import pytest

import cases
import poise
import support
from support import MODELS, assert_same, attributes, model_file, run

pytestmark = pytest.mark.slow

STATIC = MODELS / "static.yaml"
SMALL = {"size": 200, "duration": "10 ms"}


def traced(model, out, ranks, calls, settings):
    """The system calls of all ranks that name the output."""
    words = support.command("run", model, "-o", out, settings=settings)
    support.call(
        [
            "mpirun",
            "-np",
            ranks,
            "strace",
            "-ff",
            "-y",
            "-s0",
            f"-etrace={calls}",
            "-o",
            out.parent / f"calls-{ranks}",
            *words,
        ]
    )
    lines = [line for path in out.parent.glob(f"calls-{ranks}.*") for line in path.read_text().splitlines()]
    return [line for line in lines if out.name in line]


@pytest.mark.ranks
def test_files_opens_and_syncs_do_not_grow_with_the_ranks(tmp_path):
    model, counts = model_file(cases.everything("0.2 s"), tmp_path), []
    for ranks in 2, 16:
        lines = traced(model, tmp_path / f"out-{ranks}.h5", ranks, "openat,fsync,fdatasync,unlink,rename", {})
        counts.append(
            Counter(
                line.partition("(")[0] + " to create" * ("O_CREAT" in line)
                for line in lines
                if "progress.jsonl" not in line
            )
        )
    assert counts[0] == counts[1] and counts[0]["fsync"] >= 3 and counts[0]["rename"] >= 3


@pytest.mark.ranks
@pytest.mark.parametrize(("ranks", "size"), [(5, 9000), (24, 30000)])
def test_large_datasets_are_written_in_large_aligned_pieces(out, ranks, size):
    settings = {"size": size, "duration": "0.1 ms", "record.synapses.projections": "ee"}
    lines = traced(MODELS / "kohonen.yaml", out, ranks, "pwrite64", settings)
    pieces = [tuple(map(int, re.findall(r"(\d+), (\d+)\) =", line)[0])) for line in lines]
    aligned = sum(size for size, offset in pieces if size >= 1 << 20 and offset % (1 << 20) == 0)
    assert aligned > 0.95 * sum(size for size, _ in pieces) > 50e6
    assert_same(
        out, run("kohonen", out.parent / "other.h5", ranks=3, settings=settings, env={"POISE_WRITERS": "2"})
    )


@pytest.mark.parametrize("command", ["plan", "theory"])
def test_a_script_in_a_job_step_can_ask_for_reports(command):
    step = {
        "PMIX_RANK": "3",
        "OMPI_COMM_WORLD_RANK": "3",
        "OMPI_COMM_WORLD_SIZE": "4",
        "PMIX_NAMESPACE": "none",
    }
    assert json.loads(
        support.poise(
            command,
            STATIC,
            "--json",
            *["--no-finite-size"] * (command == "theory"),
            settings=SMALL,
            env=step,
            timeout=20,
        ).stdout
    )


def test_tasks_that_mpi_leaves_alone_get_one_error(out):
    done = [
        support.poise(
            "run",
            STATIC,
            "-o",
            out,
            settings=SMALL,
            env={"SLURM_STEP_NUM_TASKS": "3", "SLURM_PROCID": task},
            expect=None,
        )
        for task in "01"
    ]
    assert (
        [task.returncode for task in done] == [2, 0]
        and "--mpi=pmix" in done[0].stderr
        and not done[1].stderr
        and not out.exists()
    )
    run(
        STATIC,
        out,
        settings=SMALL,
        env={"SLURM_STEP_NUM_TASKS": "3", "SLURM_PROCID": "1", "SLURM_TASK_PID": "1"},
    )


@pytest.mark.ranks
def test_points_side_by_side_share_the_nodes_memory(tmp_path):
    words, options = (
        ("sweep", STATIC, "-o", tmp_path, "--ranks-per-point=1"),
        {"env": {"SLURM_MEM_PER_NODE": "60"}, "settings": {**SMALL, "size": 8000, "sweep.seed": [1, 2]}},
    )
    assert "for the sweep's other points" in support.poise(*words, ranks=2, expect=1, **options).stderr
    support.poise(*words, **options)


def test_a_requeued_job_waits_out_a_lingering_lock(out):
    (folder := out.with_name("out.h5.state")).mkdir()
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        job = support.start(
            support.command("run", STATIC, "-o", out, settings=SMALL), {"SLURM_RESTART_COUNT": "1"}
        )
        assert "no sign of life" in job.stderr.readline()
    job.communicate()
    assert job.returncode == 0 and attributes(out)["status"] == "complete"


def test_a_result_opens_where_there_are_no_locks(unbroken):
    script = "import poise, sys; print(len(poise.open(sys.argv[1]).spikes('e').times))"
    words = [
        "strace",
        "-f",
        "-o/dev/null",
        "-etrace=flock",
        "-einject=flock:error=ENOLCK",
        sys.executable,
        "-c",
        script,
        unbroken,
    ]
    with poise.open(unbroken) as result:
        assert int(support.call(words).stdout) == len(result.spikes("e").times)


def test_a_result_is_marked_as_sonata(unbroken):
    with h5py.File(unbroken) as file:
        assert file.attrs["magic"] == 0x0A7A and list(file.attrs["version"]) == [0, 1]


@pytest.mark.ranks
def test_ranks_on_one_core_are_told_so_once(out):
    words = [
        "taskset",
        "-c",
        "0",
        *support.command(
            "run", STATIC, "-o", out, "--max-wall=7 s", ranks=3, settings={"size": 500, "duration": "1 h"}
        ),
    ]
    assert support.call(words, expect=75).stderr.count("--bind-to core") == 1


def test_plan_estimates_the_time_and_weighs_the_latency():
    def plan(*flags):
        return json.loads(
            support.poise("plan", STATIC, "--json", "--ranks=16", "--ranks-per-node=8", *flags).stdout
        )

    usual, slow = plan(), plan("--latency=1 ms")
    assert usual["wall_seconds"] > usual["seconds_exchange"] > 0 and usual["recommended_ranks"] >= 1
    assert (
        slow["seconds_exchange"] == pytest.approx(100_000 * 1e-3, rel=0.01)
        and plan("--no-timing")["wall_seconds"] is None
    )


@pytest.mark.parametrize("name", ["part-0", "writing-"])
def test_a_loss_that_only_the_writing_descriptor_reports_is_a_failure(out, name):
    env = {"LD_PRELOAD": str(support.BUILD / "tests/libfailing_disk.so"), "LOSING_FILE": "writing-"}
    model = cases.everything("0.2 s") | (
        {} if name == "part-0" else {"record": {}, "checkpoint": {"final": False}}
    )
    done = support.poise("run", model_file(model, out.parent), "-o", out, env=env, expect=1)
    assert (
        "cannot write" in done.stderr and ("part-0" in done.stderr) == (name == "part-0") and not out.exists()
    )


@pytest.mark.ranks
def test_a_colon_in_the_path_works_under_romio(tmp_path, unbroken):
    (folder := tmp_path / "at 12:30").mkdir()
    env = {"OMPI_MCA_io": "^ompio", "POISE_WRITERS": "2"}
    assert_same(unbroken, run(cases.everything(), folder / "a:b.h5", ranks=2, env=env))
