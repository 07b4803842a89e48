"""Hosts that die, links that are cut, and a real Slurm across hosts. Each case must end in a whole
result, or in a prompt failure that resumes. These are run by pytest."""

import re
import shutil

import pytest

import cases
import hosts
import support
from slurm import private_slurm
from support import assert_same, attributes, model_file, run

LAYOUT = ["h0", "h1", "h2"]
PATIENT = {"POISE_PATIENCE": "3", "POISE_WRITERS": "3"}
OFTEN = {"checkpoint.every": "1 ms"}


@pytest.fixture
def cluster():
    if reason := hosts.obstacle():
        pytest.fail(reason)
    with hosts.hosts(3) as made:
        yield made


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return run(cases.everything("3 s"), folder / "out.h5")


def start(cluster, whole, settings, env=None):
    words = cluster.mpirun(
        LAYOUT,
        "run",
        whole.parent / "model.yaml",
        "-o",
        cluster.shared / "out.h5",
        "--resume",
        settings=settings,
        each=lambda _: ["env", *(f"{key}={value}" for key, value in (PATIENT | (env or {})).items())],
    )
    return support.start(words, cluster.environment())


def gate_in_a_write(cluster):
    """Holds a job in the first write after its first checkpoint."""
    return support.gate(cluster.folder, cluster.store / "out.h5.state/checkpoint-*")


def is_running_on(cluster, host):
    return "poise" in cluster.shell(host, "cat /proc/[0-9]*/comm || true").split()


def assert_resumes(cluster, whole):
    job = start(cluster, whole, {})
    said = job.communicate(timeout=200)[1]
    assert job.returncode == 0 and "resuming at" in said, said
    assert_same(whole, cluster.store / "out.h5")


@pytest.mark.parametrize("victim", LAYOUT)
def test_a_host_dies_in_the_middle_of_a_write(cluster, whole, victim):
    gate, env = gate_in_a_write(cluster)
    job = start(cluster, whole, OFTEN, env)
    support.wait_at_gate(gate)
    cluster.kill(victim)
    gate.unlink()
    job.communicate(timeout=40)
    assert job.returncode != 0
    cluster.boot(victim)
    assert_resumes(cluster, whole)


@pytest.mark.parametrize(("victim", "when"), [("h1", "writing"), ("h2", "simulating"), ("h0", "simulating")])
def test_a_link_is_cut(cluster, whole, victim, when):
    """The ranks end by themselves. mpirun waits for its own daemon until TCP gives up, here early."""
    cluster.shell("switch", "echo 4 >/proc/sys/net/ipv4/tcp_retries2")
    gate, env = gate_in_a_write(cluster)
    if when == "writing":
        job = start(cluster, whole, OFTEN, env)
        support.wait_at_gate(gate)
    else:
        run(whole.parent / "model.yaml", cluster.store / "out.h5", support.AFTER_ONE_STEP, expect=75)
        job = start(cluster, whole, {"duration": "1 h"})
        support.wait_until(lambda: "built" in job.stderr.readline())
    cluster.set_link(victim, up=False)
    gate.unlink()
    support.wait_until(lambda: not any(is_running_on(cluster, host) for host in LAYOUT), 100, 0.5)
    said = job.communicate(timeout=60)[1]
    assert job.returncode != 0 and "has heard nothing from the others" in said, said
    cluster.kill(victim)
    cluster.boot(victim)
    assert_resumes(cluster, whole)


def submit(cluster, slurm, model, *flags, options=(), env=None):
    job = slurm.submit(
        "run.sbatch",
        model,
        cluster.shared / "out.h5",
        *flags,
        options=["--nodes=3", "--ntasks=3", *options],
        cwd=cluster.folder,
        env=env,
    )
    return job, cluster.folder / f"slurm-{job}.out"


def submit_into_a_write(cluster, slurm, model, **options):
    """Returns once the job is held in a write. When the gate is gone, a requeued job runs as usual."""
    gate, env = gate_in_a_write(cluster)
    wrapper, variables = cluster.folder / "poise", " ".join(f"'{key}={value}'" for key, value in env.items())
    wrapper.write_text(
        f'#!/bin/bash\n[[ $1 == run && -e {gate} ]] || exec {support.POISE} "$@"\n'
        f'exec env {variables} {support.POISE} "$@" --set=checkpoint.every=1ms\n'
    )
    wrapper.chmod(0o755)
    job, log = submit(cluster, slurm, model, env={"POISE": str(wrapper)}, **options)
    support.wait_at_gate(gate)
    return job, log, gate


def test_a_rank_is_killed_under_slurm(cluster, whole):
    with private_slurm(cluster) as slurm:
        job, _, _ = submit_into_a_write(cluster, slurm, whole.parent / "model.yaml")
        cluster.shell(
            "h2",
            "for process in /proc/[0-9]*; do "
            '[ "$(cat $process/comm)" != poise ] || kill -9 ${process#/proc/}; done',
        )
        slurm.wait(30)
        assert "JobState=FAILED" in slurm("scontrol", "show", "job", job)
        _, log = submit(cluster, slurm, whole.parent / "model.yaml")
        slurm.wait()
    assert "resuming at" in log.read_text()
    assert_same(whole, cluster.store / "out.h5")


@pytest.mark.parametrize("fault", ["dies", "is cut off"])
def test_slurm_requeues_a_job_whose_host_fails(cluster, whole, fault):
    with private_slurm(cluster) as slurm:
        _, log, gate = submit_into_a_write(
            cluster, slurm, whole.parent / "model.yaml", options=["--nodes=2", "--ntasks=2"]
        )
        if fault == "dies":
            cluster.kill("h1")
        else:
            cluster.set_link("h1", up=False)
        gate.unlink()
        support.wait_until(
            lambda: (
                attributes(cluster.store / "out.h5")["status"] == "complete"
                if (cluster.store / "out.h5").exists()
                else False
            ),
            300,
            1,
        )
    assert "resuming at" in log.read_text()
    assert_same(whole, cluster.store / "out.h5", ignore=["model"])


def test_a_real_time_limit_requeues_a_job_whose_last_rank_is_slow_to_end(cluster, tmp_path):
    """The wrapper keeps one task a second longer, so that Slurm kills it and srun's status is not 75."""
    wrapper, model = (
        tmp_path / "poise",
        model_file({**cases.everything("1 h"), "record": {"spikes": "none"}}, tmp_path),
    )
    wrapper.write_text(
        f'#!/bin/bash\n[[ $SLURM_PROCID == 2 ]] || exec {support.POISE} "$@"\n'
        f'trap : USR1; {support.POISE} "$@"; sleep 5\n'
    )
    wrapper.chmod(0o755)
    with private_slurm(cluster) as slurm:
        job, log = submit(cluster, slurm, model, options=["--time=1"], env={"POISE": str(wrapper)})
        support.wait_until(lambda: log.exists() and "resuming at" in log.read_text(), 200, 1)
        slurm("scancel", job)
        slurm.wait()
    steps = support.attributes(cluster.store / "out.h5")["steps"]
    assert "srun: error" in log.read_text() and steps > 0
    assert_same(
        run(model, tmp_path / "alone.h5", settings={"duration": f"{steps / 10} ms"}),
        cluster.store / "out.h5",
        "statistics/projections/j_mean",
    )


def test_short_limits_and_a_failing_squeue_leave_a_job_its_time(cluster, whole, tmp_path):
    (tmp_path / "squeue").symlink_to(shutil.which("false"))
    with private_slurm(cluster) as slurm:
        for env in {}, {"PATH": f"{tmp_path}:{hosts.SEARCH_PATH}"}:
            job, log = submit(cluster, slurm, whole.parent / "model.yaml", options=["--time=5"], env=env)
            slurm.wait()
            assert re.search(
                r"JobState=COMPLETED.*Restarts=0", slurm("scontrol", "show", "job", job), re.DOTALL
            ), log.read_text()
            assert_same(whole, cluster.store / "out.h5")
            cluster.shell("h0", f"rm -r {cluster.shared}/out.h5*")


def test_tasks_that_cannot_find_each_other_fail_for_good(cluster, whole):
    with private_slurm(cluster) as slurm:
        job, log = submit(cluster, slurm, whole.parent / "model.yaml", env={"SLURM_MPI_TYPE": "none"})
        slurm.wait()
        assert re.search(r"JobState=FAILED.*Restarts=0", slurm("scontrol", "show", "job", job), re.DOTALL)
    assert "pmix" in log.read_text() and not any(cluster.store.iterdir())
