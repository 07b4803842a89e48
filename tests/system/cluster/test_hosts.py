"""Runs across several hosts, on mounts that cache names. Slower cases are in tests/validation."""

import re
import time

import pytest

import cases
import hosts
import support
from support import BUILD, KERNELS, assert_same, attributes, model_file, run

pytestmark = [pytest.mark.ranks, pytest.mark.slow]
UNEVEN = ["h1", "h0", "h2", "h0", "h0", "h2"]


@pytest.fixture(scope="module")
def cluster():
    if reason := hosts.obstacle():
        pytest.skip(reason)
    with hosts.hosts(3) as made:
        yield made


def launch(cluster, layout, model, name, *flags, env=None, expect=0, **options):
    words = cluster.mpirun(layout, "run", model, "-o", cluster.shared / name, *flags, **options)
    return support.call(words, env=cluster.environment(env), timeout=120, expect=expect)


def test_jobs_that_move_between_hosts_and_kernels_give_the_same_bits(cluster, out):
    """Each job has another host for rank 0, which has seen the folder as it was a few seconds before."""
    model = model_file({**cases.all_of_the_field(), "checkpoint": {"every": "300 ms"}}, out.parent)
    jobs = [
        ("0.15 s", ["h2", "h1"], "--overwrite"),
        ("0.2 s", ["h0", "h2", "h1"], "--overwrite"),
        ("0.3 s", UNEVEN, "--resume"),
        ("0.4 s", UNEVEN[2:], "--resume"),
    ]
    for number, (end, layout, flag) in enumerate(jobs):
        launch(
            cluster,
            layout,
            model,
            "moving.h5",
            flag,
            f"--exchange={['flat', 'nodes'][number // 2]}",
            settings={"duration": end},
            env={"POISE_WRITERS": "3"},
            each=lambda rank: ["-x", "POISE_WRITERS", "env", f"POISE_KERNEL={KERNELS[rank % len(KERNELS)]}"],
        )
    assert attributes(cluster.store / "moving.h5")["exchange"] == "nodes"
    assert_same(run(model, out), cluster.store / "moving.h5")
    assert [path.name for path in (cluster.store / "moving.h5.state").iterdir()] == ["final-4000.h5"]


def test_messages_grow_with_the_nodes_and_not_with_the_ranks(cluster, out):
    model = model_file(
        {"duration": "0.2 s", "populations": {"e": {"cells": 99}}, "checkpoint": {"final": False}}, out.parent
    )

    def count(layout, route):
        before, preload = cluster.packets(), ["env", f"LD_PRELOAD={BUILD}/tests/libcount_gathers.so"]
        said = launch(
            cluster, layout, model, "counted.h5", "--overwrite", f"--exchange={route}", each=lambda _: preload
        ).stderr
        return sum(int(calls) >= 2000 for calls in re.findall(r"gathers: (\d+)", said)), (
            cluster.packets() - before
        ) / 2000

    three, six, flat = (
        count(cluster.names, "nodes"),
        count(2 * cluster.names, "nodes"),
        count(2 * cluster.names, "flat"),
    )
    assert (three[0], six[0], flat[0]) == (3, 3, 6)
    assert six[1] < 1.3 * three[1] and flat[1] > 1.6 * six[1]


def test_nobody_gives_up_while_a_writer_is_at_work(cluster, out):
    """The write outlasts the longest wait of any rank, which is 30 times the patience."""
    model = model_file(cases.all_of_the_field("0.2 s"), out.parent)
    gate, env = support.gate(cluster.folder, cluster.store / "slow.h5.state/final-*")
    words = ["env", "POISE_PATIENCE=0.1", *(f"{key}={value}" for key, value in env.items())]
    job = support.start(
        cluster.mpirun(["h0", "h1"], "run", model, "-o", cluster.shared / "slow.h5", each=lambda _: words),
        cluster.environment(),
    )
    support.wait_at_gate(gate)
    time.sleep(7)
    gate.unlink()
    said = job.communicate()[1]
    assert job.returncode == 0 and not list(cluster.store.glob("*.working")), said
    assert_same(run(model, out), cluster.store / "slow.h5")
