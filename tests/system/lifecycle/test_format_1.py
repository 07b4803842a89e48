"""Runs whose checkpoints have format 1. The files in tests/formats/1 never change."""

import shutil
import tarfile

import numpy as np
import pytest

import poise
import support
from formats.store_1 import PROBE, SCHEMES

FOLDER = support.ROOT / "tests/formats/1"


def test_a_stored_run_opens_and_extends_much_as_a_new_one(tmp_path):
    old = shutil.copytree(FOLDER, tmp_path / "old") / "out.h5"
    with poise.open(old) as result:
        assert result.attributes["format_version"] == 1
        assert len(result.spikes("e").times) > 0
        (tmp_path / "model.yaml").write_text(result.model)
    assert support.check(old)["rows"]["rate", "e"]["simulated"] > 0
    longer = {"duration": "0.7 s"}
    kept = {"record.synapses.times": [0, "0.2 s", "end"]}
    new = support.run(tmp_path / "model.yaml", tmp_path / "new.h5", settings=longer | kept)
    support.run(tmp_path / "model.yaml", old, "--resume", settings=longer)
    for group in "e", "i":
        assert len(support.spikes(old, group)[0]) == pytest.approx(
            len(support.spikes(new, group)[0]), rel=0.05
        )
    support.assert_same(new, old, "spikes/x/")


@pytest.fixture
def runs(tmp_path):
    with tarfile.open(FOLDER / "schemes.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def assert_learned_alike(found, expected, start):
    """The wiring is the same, and the weights are within 0.1 % of their change since `start`."""
    for name in SCHEMES:
        ours, theirs, before = (support.snapshot(path, name) for path in (found, expected, start))
        assert np.array_equal(ours.indices, theirs.indices) and np.array_equal(ours.indptr, theirs.indptr)
        assert np.linalg.norm(ours.data - theirs.data) <= 1e-3 * np.linalg.norm(theirs.data - before.data)


@pytest.mark.parametrize(
    ("name", "so_far", "whole"),
    [
        ("finished", "finished", "whole"),
        ("stopped", "expected/stopped", "whole"),
        ("extending", "expected/extending", "whole"),
        ("probe-finished", "probe-finished", "probe-whole"),
        ("probe-stopped", "expected/probe-stopped", "probe-whole"),
    ],
)
def test_every_scheme_opens_and_goes_on_as_its_release_would(runs, name, so_far, whole):
    out, so_far = runs / f"{name}.h5", shutil.copy(runs / f"{so_far}.h5", runs / "so-far.h5")
    with poise.open(out, partial=True) as result:
        assert np.array_equal(result.spikes("a").cells, support.spikes(so_far, "a")[1])
    before = support.datasets(out)
    settings = PROBE if "probe" in name else {}
    support.poise("run", "model.yaml", "-o", out, "--resume", settings=settings, cwd=runs)
    after = support.datasets(out)
    for path in before:
        if path.startswith("spikes/"):
            assert np.array_equal(after[path][: len(before[path])], before[path]), path
        elif path.endswith("/j"):
            assert np.array_equal(after[path][0], before[path][0]), path
    assert_learned_alike(out, runs / f"expected/{whole}.h5", so_far)
    if "finished" in name:
        for path in (f"synapses/{scheme}/j" for scheme in SCHEMES):
            assert after[path][:-1] == pytest.approx(before[path], rel=1e-6), path


def test_every_scheme_hands_on_its_weights(runs):
    settings = {"start_from": "finished.h5", "duration": "0.5 s"}
    support.poise("run", "model.yaml", "-o", "new.h5", settings=settings, cwd=runs)
    for name in SCHEMES:
        taken, learned = (
            support.snapshot(runs / "new.h5", name, 0),
            support.snapshot(runs / "finished.h5", name),
        )
        assert taken.data == pytest.approx(learned.data, rel=1e-6)
