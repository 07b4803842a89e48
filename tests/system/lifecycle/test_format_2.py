"""Runs whose checkpoints have format 2. The files in tests/formats/2 never change."""

import tarfile

import numpy as np
import pytest

import poise
import support
from formats.store_2 import CASES, command


@pytest.fixture
def runs(tmp_path):
    with tarfile.open(support.ROOT / "tests/formats/2/runs.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def assert_follows(found, whole):
    """The unbroken run of the release. A drive's draws may change, so its cells only must not jump."""
    for path, expected in whole.items():
        if "/driven/" in path or path.endswith("/driven"):
            continue
        if path.startswith("spikes/") or path.endswith(("/indices", "/indptr", "/delay")):
            assert np.array_equal(found[path], expected), path
        elif path.startswith(("traces/", "rates/", "statistics/cell_rates/")):
            assert found[path] == pytest.approx(expected, abs=2e-3, rel=1e-4), path
        elif path.startswith("currents/") and path.endswith("/mean"):
            assert found[path] == pytest.approx(expected, abs=1e-5, rel=0.02), path
        elif path.endswith("/j"):
            error, change = found[path][-1] - expected[-1], expected[-1] - expected[1]
            assert np.linalg.norm(error) <= 1e-3 * np.linalg.norm(change) + 2e-7 * np.linalg.norm(
                expected[-1]
            ), path
    if "traces/cells/driven/v" in whole:
        assert found["traces/cells/driven/v"] == pytest.approx(whole["traces/cells/driven/v"], abs=0.8)


@pytest.mark.parametrize("ranks", [1, pytest.param(3, marks=pytest.mark.ranks)])
@pytest.mark.parametrize("name", ["stopped", "finished"])
@pytest.mark.parametrize("case", CASES)
def test_a_run_opens_and_goes_on_as_its_release_did(runs, case, name, ranks):
    out, whole = runs / f"{case}-{name}.h5", support.datasets(runs / f"{case}-whole.h5")
    with poise.open(out, partial=True) as result:
        cells = result.spikes("a").cells
        assert len(cells) and np.array_equal(cells, whole["spikes/a/node_ids"][: len(cells)])
    before = support.datasets(out, "traces/")
    support.call(["mpirun", "-np", ranks] * (ranks > 1) + command(case, name, "--resume"), cwd=runs)
    after = support.datasets(out)
    assert all(np.array_equal(after[path][: len(values)], values) for path, values in before.items())
    assert_follows(after, whole)


def test_an_unfinished_extension_that_records_other_things_goes_on(runs):
    later = {"record.synapses.times": ["123.4 ms", "end"], "record.spikes": ["some", "b"]}
    support.call(command("storage", "extending", "--resume", **later), cwd=runs)
    with poise.open(runs / "storage-extending.h5") as result, poise.open(runs / "storage-whole.h5") as whole:
        assert np.array_equal(result.spikes("some"), whole.spikes("some"))
        assert np.array_equal(result.spikes("x", stop=0.1), whole.spikes("x", stop=0.1))
        assert result.trace("leaky")[1].values == pytest.approx(whole.trace("leaky")[1].values, abs=2e-3)


@pytest.mark.parametrize("case", ["engines", "misread"])
def test_every_engine_hands_on_its_weights(runs, case):
    settings = {"start_from": f"{case}-finished.h5", "limits.max_rate": "inf"}
    support.call(command(case, "new", **settings), cwd=runs)
    with poise.open(runs / f"{case}-new.h5") as new, poise.open(runs / f"{case}-finished.h5") as old:
        for name in set(old.plastic) - {"bounded"}:
            assert new.snapshot(name, 0).data == pytest.approx(old.snapshot(name).data, rel=1e-6), name
