"""Stopping, killing, resuming and extending."""

import os
import resource
import shutil
import signal

import h5py
import numpy as np
import pytest

import cases
import killing
import support
from support import assert_same, attributes, datasets, model_file, poise, run, snapshot, spikes

pytestmark = pytest.mark.ranks
LONG = cases.everything("2 s")


@pytest.fixture(scope="module")
def long_unbroken(tmp_path_factory):
    return run(LONG, tmp_path_factory.mktemp("long") / "out.h5")


def checkpoints(out):
    return sorted(
        out.parent.glob(f"{out.name}.state/checkpoint-*"), key=lambda path: int(path.stem.split("-")[1])
    )


def signal_one_rank(model, out, number, *flags, ranks=1):
    """Waits for one more periodic checkpoint first."""
    before = checkpoints(out)
    process = support.start(
        support.command(
            "run",
            model_file(model, out.parent),
            "-o",
            out,
            "--set=checkpoint.every=20 ms",
            *flags,
            ranks=ranks,
        )
    )
    support.wait_until(lambda: checkpoints(out) != before or process.poll() is not None)
    os.kill(max(support.children(process.pid)) if ranks > 1 else process.pid, number)
    message = process.communicate(timeout=120)[1]
    assert process.returncode == 75 and message.count("--resume") == 1, message


@pytest.fixture(scope="module")
def stopped_once(tmp_path_factory):
    out = tmp_path_factory.mktemp("stopped") / "out.h5"
    signal_one_rank(LONG, out, signal.SIGUSR1)
    signal_one_rank(LONG, out, signal.SIGUSR1, "--resume", ranks=3)
    return out


@pytest.fixture
def stopped(stopped_once, out):
    shutil.copytree(stopped_once.parent, out.parent, dirs_exist_ok=True)
    return out


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.h5")}


def test_a_stopped_run_is_readable_and_marked_and_resumes_on_other_ranks(stopped, long_unbroken):
    root, (steps, ids) = attributes(stopped), spikes(long_unbroken, "e")
    assert root["status"] == "unfinished" and 0 < root["steps"] < 20000
    assert np.array_equal(spikes(stopped, "e")[1], ids[steps <= root["steps"]])
    assert "not complete" in poise("check", stopped, expect=75).stdout
    assert_same(long_unbroken, run(LONG, stopped, "--resume", ranks=2))
    assert attributes(stopped)["timed_steps"] == 20000 - root["steps"]
    assert [path.name for path in stopped.parent.glob("*.state/*")] == ["final-20000.h5"]


def test_other_signals(stopped, long_unbroken):
    for number in signal.SIGTERM, signal.SIGINT:
        signal_one_rank(LONG, stopped, number, "--resume")
    assert_same(long_unbroken, run(LONG, stopped, "--resume"))


@pytest.mark.parametrize("flags", [["--max-wall", "1 s"], []], ids=["flag", "Slurm"])
def test_a_wall_budget_stops_the_run(out, flags):
    run(
        cases.everything("1 h"),
        out,
        *flags,
        env=None if flags else support.ending_in(2),
        expect=75,
        timeout=120,
    )
    assert attributes(out)["steps"] > 0 and checkpoints(out)


@pytest.mark.slow
def test_kills_at_random_moments(tmp_path):
    killing.kill_and_resume(tmp_path, kills=5, seed=1)


def flip_bit(path, dataset):
    with h5py.File(path) as file:
        offset = file[dataset].id.get_offset() + 5
    data = bytearray(path.read_bytes())
    data[offset] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:-1000]),
        lambda path: path.write_bytes(b""),
        lambda path: flip_bit(path, "projections/ee/w"),
        lambda path: flip_bit(path, "network/step"),
        lambda path: flip_bit(path, "model"),
    ],
    ids=["truncated", "empty", "weight", "step", "model"],
)
def test_a_damaged_checkpoint_falls_back_to_the_one_before(stopped, long_unbroken, damage):
    damage(checkpoints(stopped)[-1])
    done = poise("run", stopped.parent / "model.yaml", "-o", stopped, "--resume", ranks=2)
    assert done.stderr.count("falling back") == 1 and "HDF5-DIAG" not in done.stderr
    assert_same(long_unbroken, stopped)


@pytest.mark.parametrize(
    ("files", "dataset"), [("checkpoint-*", "populations/e/v"), ("part-0.h5", "synapses/ee/j")]
)
def test_with_no_whole_checkpoint_nothing_is_touched(stopped, files, dataset):
    for path in stopped.parent.glob(f"*.state/{files}"):
        flip_bit(path, dataset)
    before = contents(stopped.parent)
    assert (
        "no checkpoint is whole"
        in poise("run", stopped.parent / "model.yaml", "-o", stopped, "--resume", ranks=2, expect=1).stderr
    )
    assert contents(stopped.parent) == before


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--resume", "--set=projections.ex.j=181"], "j: 181"),
        (["--resume", "--set=seed=1"], "seed: 1"),
        ([], "--overwrite"),
    ],
)
def test_a_changed_model_or_a_forgotten_flag_loses_nothing(stopped, flags, words):
    before = contents(stopped.parent)
    assert (
        poise("run", stopped.parent / "model.yaml", "-o", stopped, *flags, ranks=2, expect=2).stderr.count(
            words
        )
        == 1
    )
    assert contents(stopped.parent) == before


def test_a_failed_write_leaves_earlier_data_whole(stopped, long_unbroken):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    done = poise(
        "run", stopped.parent / "model.yaml", "-o", stopped, "--resume", expect=1, preexec_fn=limit_files
    )
    assert "cannot write" in done.stderr and attributes(stopped)["status"] == "unfinished"
    assert_same(long_unbroken, run(LONG, stopped, "--resume"))


@pytest.mark.parametrize(
    ("failing", "rank", "settings", "named", "parts"),
    [
        ("part-0", 0, {}, "part-0.h5", 1),
        ("part-1", 1, {"checkpoint.every": "1 ms"}, "part-1.h5", 2),
        ("part-1", 1, {"checkpoint.final": False}, "part-1.h5", 2),
        ("writing-", 1, {}, "final-2000.h5", 2),
    ],
)
def test_nothing_follows_a_file_that_the_disk_lost(out, failing, rank, settings, named, parts):
    env = {
        "LD_PRELOAD": str(support.BUILD / "tests/libfailing_disk.so"),
        "FAILING_FILE": failing,
        "FAILING_RANK": str(rank),
        "POISE_WRITERS": "2",
    }
    model = model_file(cases.everything("0.2 s"), out.parent)
    done = poise("run", model, "-o", out, ranks=2, settings=settings, env=env, expect=1)
    assert done.stderr.count("poise: error") == 1 and f"{named}: Input/output error" in done.stderr
    assert sorted(path.name for path in contents(out.parent)) == [f"part-{k}.h5" for k in range(parts)]


def test_a_full_disk(stopped, long_unbroken):
    script = """cp -r out.h5* $disk; cat /dev/zero > $disk/filler; truncate -s -300K $disk/filler
        mpirun -np 2 $POISE run model.yaml -o $disk/out.h5 --resume; echo status $?; rm $disk/filler
        $POISE run model.yaml -o $disk/out.h5 --resume && cp $disk/out.h5 finished.h5"""
    done = support.on_small_disk(stopped.parent, "60M", script)
    assert (
        "status 1\n" in done.stdout
        and done.stderr.count("poise: error") == 1
        and "HDF5-DIAG" not in done.stderr
    )
    assert "No space left" in done.stderr.partition("poise: error")[2]
    assert_same(long_unbroken, stopped.parent / "finished.h5")


def test_an_unwritable_folder_is_refused_before_building(tmp_path):
    done = support.on_small_disk(
        tmp_path,
        "1M,ro",
        f"mpirun -np 2 $POISE run {model_file(LONG, tmp_path)} -o $disk/out.h5; echo status $?",
    )
    assert (
        "status 1\n" in done.stdout and done.stderr.count("Read-only") == 1 and "building" not in done.stderr
    )


def test_two_jobs_on_one_output(out):
    model = model_file(cases.everything("1 h"), out.parent)
    first = support.start(support.command("run", model, "-o", out))
    try:
        support.wait_until((out.parent / "out.h5.state/part-0.h5").exists)
        assert (
            poise("run", model, "-o", out, "--overwrite", ranks=2, expect=1).stderr.count("another job") == 1
        )
        first.send_signal(signal.SIGUSR1)
        assert first.wait(60) == 75
    finally:
        support.kill(first)


def with_snapshots_at(*times):
    return {"record.synapses.times": ["0 s", "123.4 ms", *times, "end"]}


def test_extending_gives_the_longer_run_with_the_snapshots_of_each_end(out):
    long_unbroken = run(LONG, out.with_name("whole.h5"), settings=with_snapshots_at("0.3 s", "0.7777 s"))
    run(cases.everything("0.3 s"), out)
    run(cases.everything("0.7777 s"), out, "--resume", ranks=2)
    signal_one_rank(LONG, out, signal.SIGUSR1, "--resume")
    assert_same(long_unbroken, run(LONG, out, "--resume"))
    before = contents(out.parent)
    assert "complete already" in poise("run", out.parent / "model.yaml", "-o", out, "--resume").stderr
    run(cases.everything("1 s"), out, "--resume", expect=2)
    assert contents(out.parent) == before


def test_extending_moves_the_default_burn_in(tmp_path):
    whole, extended = (
        run("kohonen", tmp_path / "whole.h5", settings={"size": 500, "duration": "2 s"}),
        tmp_path / "extended.h5",
    )
    for duration in "0.4 s", "1 s", "2 s":
        run("kohonen", extended, "--resume", settings={"size": 500, "duration": duration})
    assert_same(whole, extended)


def test_a_large_unfinished_result_points_into_its_parts(tmp_path):
    model = {
        "size": 10,
        "duration": "3 s",
        "populations": {"100%": {"fraction": 1, "tau_syn": "5 ms"}},
        "inputs": {"x": {"fraction": 100, "tau_syn": "5 ms", "rate": "1 kHz"}},
        "record": {"traces": {"cells": {"100%": 3}}},
    }
    (tmp_path / "here").mkdir()
    out = run(model, tmp_path / "here/50%b.h5")
    finished = datasets(out)
    signal_one_rank({**model, "duration": "1 h"}, out, signal.SIGUSR1, "--resume", ranks=2)
    moved = (tmp_path / "here").rename(tmp_path / "there") / out.name
    found = datasets(moved)
    assert (
        moved.stat().st_size < 1e6
        and found["spikes/x/timestamps"][-1] == attributes(moved)["steps"] / 10 > 3000
    )
    for name in "spikes/x/node_ids", "traces/cells/100%/v":
        assert np.array_equal(found[name][: len(finished[name])], finished[name])
    assert np.all(np.diff(found["spikes/x/timestamps"]) >= 0)
    shutil.rmtree(f"{moved}.state")
    assert np.isnan(datasets(moved)["spikes/x/timestamps"]).all()


def test_starting_from_learned_weights(unbroken, out):
    settings = {
        "start_from": str(unbroken),
        "seed": 3,
        "inputs.x.rate": "12 Hz",
        "projections.ee.plasticity": None,
        "duration": "0.2 s",
    }
    run(cases.everything(), out, settings=settings, ranks=2)
    for name in "ee", "ei", "ie", "ii", "iy", "ix", "ex":
        learned, taken = snapshot(unbroken, name), snapshot(out, name, 0)
        assert np.array_equal(taken.indices, learned.indices)
        assert taken.data == pytest.approx(learned.data, rel=1e-6 if name == "ei" else 0)
    assert np.array_equal(snapshot(out, "ee").data, snapshot(unbroken, "ee").data)
    assert not np.array_equal(snapshot(out, "ei").data, snapshot(out, "ei", 0).data)
    (out.parent / "stored.yaml").write_text(support.stored_model(out))
    poise("theory", out.parent / "stored.yaml", "--set=start_from=moved.h5")
    longer = {**settings, "duration": "0.4 s"}
    assert_same(
        run(cases.everything(), out.with_name("whole.h5"), settings=longer | with_snapshots_at("0.2 s")),
        run(cases.everything(), out, "--resume", settings=longer),
    )
    assert (
        "another p"
        in poise(
            "plan", out.parent / "model.yaml", settings={**settings, "projections.ei.p": 0.2}, expect=2
        ).stderr
    )
