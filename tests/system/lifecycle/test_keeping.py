"""What is complete stays complete: through extensions, runaways, links, start_from and sweeps."""

import os
import shutil

import numpy as np
import pytest

import cases
import poise as library
import sequences
import support
from support import MODELS, assert_same, attributes, poise, run, snapshot

pytestmark = pytest.mark.slow

STATIC = MODELS / "static.yaml"
UNSTABLE = {
    "size": 1000,
    "duration": "1 s",
    "projections.ee.plasticity": cases.kohonen(0.02, 20),
    "record.synapses.projections": ["ee"],
}
TRAINING = {
    "size": 300,
    "duration": "0.2 s",
    "projections.ei.plasticity": cases.homeostatic(0.01),
    "record.synapses.projections": ["ei"],
}


def lasting(settings, seconds):
    return {**settings, "duration": f"{seconds} s"}


def files(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*.h5")}


def stop(out, settings, *flags):
    """Leaves the run unfinished, a step further on."""
    run("static", out, "--resume", support.AFTER_ONE_STEP, *flags, settings=settings, expect=75)


def weights_taken_from(result, folder):
    settings = {**TRAINING, "start_from": str(result), "projections.ei.plasticity": None}
    return snapshot(run("static", folder / "probe.h5", "--overwrite", settings=settings), "ei").data


@pytest.mark.parametrize("every", ["15 min", "20 ms"])
def test_an_extension_that_runs_away_leaves_the_finished_run(out, every):
    before = files(run("static", out, settings=UNSTABLE).parent)
    settings = {**lasting(UNSTABLE, 60), "checkpoint.every": every}
    message = poise("run", STATIC, "-o", out, "--resume", settings=settings, expect=3).stderr
    (runaway,) = out.parent.glob("*.state/runaway-*.h5")
    assert str(runaway) in message and attributes(runaway)["status"] == "runaway"
    assert {name: data for name, data in files(out.parent).items() if "runaway" not in name} == before
    first = snapshot(out, "ee").data
    run("static", out, "--resume", "--set=record.synapses.times=[1 s, end]", settings=lasting(UNSTABLE, 1.1))
    assert np.array_equal(snapshot(out, "ee", 0).data, first) and runaway.exists()
    settings = {**lasting(UNSTABLE, 1.2), "record.synapses.times": ["0.5 s"]}
    assert (
        "took no snapshot" in poise("run", STATIC, "-o", out, "--resume", settings=settings, expect=2).stderr
    )


def test_an_unfinished_extension_keeps_the_finished_run_within_reach(out):
    finished = run("static", out, settings=TRAINING).read_bytes()
    learned = snapshot(out, "ei").data
    for _ in range(3):
        stop(out, lasting(TRAINING, 0.5))
    with pytest.raises(library.ResultError, match="base-2000.h5"):
        library.open(out)
    assert weights_taken_from(out, out.parent) == pytest.approx(learned)
    assert "being extended" in support.warnings(out.parent / "probe.h5")
    assert run("static", out, "--resume", settings=TRAINING).read_bytes() == finished
    assert attributes(run("static", out, "--resume", settings=lasting(TRAINING, 0.5)))["timed_steps"] == 2997


def test_an_extension_without_a_final_checkpoint_keeps_the_earlier_one(out):
    learned = snapshot(run("static", out, settings=TRAINING), "ei").data
    for _ in range(2):
        run("static", out, "--resume", "--set=checkpoint.final=no", settings=lasting(TRAINING, 0.3))
    assert weights_taken_from(out.parent / "out.h5.state/base-2000.h5", out.parent) == pytest.approx(learned)


def test_the_weights_of_a_renamed_result_are_not_lost(out):
    final = (run("static", out, settings=TRAINING).parent / "out.h5.state/final-2000.h5").read_bytes()
    out.rename(out.with_name("kept.h5"))
    assert "orphan-0.h5" in poise("run", STATIC, "-o", out, "--set=seed=2", settings=TRAINING).stderr
    out.unlink()
    run("static", out, "--set=seed=2", settings=TRAINING)
    state = files(out.parent / "out.h5.state")
    assert state.keys() == {"orphan-0.h5", "final-2000.h5"} and state["orphan-0.h5"] == final


@pytest.fixture
def home(tmp_path):
    for name in "home", "scratch":
        (tmp_path / name).mkdir()
    (tmp_path / "home/b.h5").symlink_to("../scratch/b.h5")
    return tmp_path / "home"


@pytest.mark.parametrize("folder", ["beside the target", "linked too", "beside the link"])
def test_a_run_is_written_and_extended_through_links(home, folder):
    target = home.parent / "scratch/b.h5"
    run("static", home / "b.h5", settings=TRAINING)
    assert [path.name for path in home.iterdir()] == ["b.h5"]
    if folder == "linked too":
        (home / "b.h5.state").symlink_to(f"{target}.state")
    elif folder == "beside the link":
        shutil.move(f"{target}.state", home)
    assert weights_taken_from(home / "b.h5", home) == pytest.approx(snapshot(target, "ei").data)
    run("static", home / "b.h5", "--resume", settings=lasting(TRAINING, 0.5))
    assert (home / "b.h5").is_symlink() and attributes(target)["timed_steps"] == 3000
    assert os.listdir(f"{target}.state") == ["final-5000.h5"]


def test_another_results_state_folder_is_not_shared(home):
    original = run("static", home / "a.h5", settings=TRAINING)
    (home / "copy.h5.state").symlink_to("a.h5.state")
    copy = shutil.copy(original, home / "copy.h5")
    done = poise("run", STATIC, "-o", copy, "--resume", settings=lasting(TRAINING, 0.5), expect=2)
    assert "another result" in done.stderr and (home / "a.h5.state/final-2000.h5").exists()


def test_across_file_systems_a_link_works_and_a_parted_folder_is_refused(tmp_path):
    run_to = f"$POISE run {STATIC} --set size=300 --set 'duration=0.1 s' -o"
    script = f"""ln -s $disk/a.h5 a.h5; {run_to} a.h5 && {run_to} a.h5 --resume --set 'duration=0.2 s'
        ls $disk/a.h5.state
        mkdir $disk/elsewhere; ln -s $disk/elsewhere b.h5.state; {run_to} b.h5 2>refusal"""
    done = support.on_small_disk(tmp_path, "20M", f"{script}; echo status $?")
    refusal = (tmp_path / "refusal").read_text()
    assert done.stdout.endswith("final-2000.h5\nstatus 2\n")
    assert "different file systems" in refusal and "building" not in refusal


def test_without_hard_links_the_finished_result_never_leaves_its_place(out):
    finished = run("static", out, settings=TRAINING).read_bytes()
    words = support.command("run", STATIC, "-o", out, "--resume", settings=lasting(TRAINING, 3600))
    process = support.start(words, env={"LD_PRELOAD": str(support.BUILD / "tests/libno_hard_links.so")})
    base = out.parent / "out.h5.state/base-2000.h5"
    support.wait_until(base.exists)
    support.kill(process)
    assert out.read_bytes() == base.read_bytes() == finished and not out.samefile(base)


@pytest.mark.parametrize("fate", ["extended", "replaced", "removed"])
def test_a_started_run_needs_its_training_no_more(tmp_path, out, fate):
    trained = run("static", tmp_path / "trained.h5", settings=TRAINING)
    probe = {**TRAINING, "start_from": str(trained), "seed": 5}
    whole = run("static", tmp_path / "whole.h5", settings=probe)
    stop(out, probe)
    if fate == "extended":
        run("static", trained, "--resume", settings=lasting(TRAINING, 0.4))
    elif fate == "replaced":
        run("static", trained, "--overwrite", "--set=seed=9", settings=TRAINING)
    else:
        trained.unlink()
    assert_same(whole, run("static", out, "--resume", settings=probe))
    assert ("has changed since this run began" in support.warnings(out)) == (fate != "removed")


def test_a_resume_with_other_weights_is_refused(tmp_path, out):
    first, second = (
        run("static", tmp_path / f"{k}.h5", f"--set=seed={k}", settings=TRAINING) for k in (1, 2)
    )
    stop(out, {**TRAINING, "start_from": str(first)})
    done = poise(
        "run", STATIC, "-o", out, "--resume", settings={**TRAINING, "start_from": str(second)}, expect=2
    )
    assert "has other weights" in done.stderr


def sweep(folder, seeds, *flags, expect=0, **settings):
    settings = {"size": 100, "duration": "20 ms", "sweep.seed": seeds, **settings}
    return poise("sweep", STATIC, "-o", folder, *flags, settings=settings, expect=expect).stderr


FASTER = {"inputs.x.rate": "12 Hz"}


def test_overwriting_a_sweep_leaves_none_of_it(tmp_path):
    sweep(tmp_path, [1, 2, 3, 4])
    sweep(tmp_path, [1, 2], "--overwrite", **FASTER)
    assert ["12 Hz" in result.model for result in library.open_sweep(tmp_path)] == [True, True]
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize(
    ("seeds", "flags", "changes"),
    [([1, 2, 3], ["--point=2"], FASTER), ([1, 7, 3], [], {}), ([1, 2], [], {"sweep.size": [100]})],
)
def test_another_sweep_is_refused_before_it_writes(tmp_path, seeds, flags, changes):
    sweep(tmp_path, [1, 2], "--point=1")
    before = files(tmp_path)
    assert "another" in sweep(tmp_path, seeds, *flags, expect=2, **changes) and files(tmp_path) == before


def test_a_list_of_values_may_grow_or_be_cut_short(tmp_path):
    for seeds in [1, 2], [1, 2, 3], [1]:
        sweep(tmp_path, seeds)
    assert library.open_sweep(tmp_path).values("seed") == [1, 2, 3]


@pytest.mark.ranks
def test_array_tasks_that_overwrite_set_the_other_sweep_aside(tmp_path):
    sweep(tmp_path, [1, 2, 3, 4])
    before = files(tmp_path)
    settings = {"size": 100, "duration": "20 ms", "sweep.seed": [1, 2], **FASTER}
    tasks = [
        support.start(
            support.command("sweep", STATIC, "-o", tmp_path, "--overwrite", f"--point={k}", settings=settings)
        )
        for k in range(2)
    ]
    assert [(task.communicate()[1], task.returncode)[1] for task in tasks] == [0, 0]
    sweep(tmp_path, [1, 2], "--overwrite", "--point=0", **FASTER)
    assert ["12 Hz" in result.model for result in library.open_sweep(tmp_path)] == [True, True]
    assert files(tmp_path / "earlier-sweep-1") == before


def test_a_sweep_does_not_mix_the_weights_of_two_trainings(tmp_path):
    trained = run("static", tmp_path / "trained.h5", settings=TRAINING)
    probes = {"size": 300, "start_from": str(trained)}
    sweep(tmp_path / "points", [1, 2], "--point=0", **probes)
    run("static", trained, "--resume", settings=lasting(TRAINING, 0.4))
    assert "would not match" in sweep(tmp_path / "points", [1, 2], expect=2, **probes)
    assert not (tmp_path / "points/point-00001.h5").exists()
    own = {"size": 300, "start_from": str(tmp_path / "points/point-00000.h5")}
    assert "own folder" in sweep(tmp_path / "points", [1, 2], "--overwrite", expect=2, **own)


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.ranks
def test_a_random_sequence_of_commands(tmp_path, seed):
    done = sequences.play(tmp_path, commands=30, seed=seed)
    assert done["complete"] >= 5 and done["killed"] >= 1
