"""Results do not depend on ranks, kernels, transports, recording or checkpoints."""

import re
from pathlib import Path

import numpy as np
import pytest

import cases
from same_bits import MODELS
from support import (
    BUILD,
    KERNELS,
    assert_same,
    attributes,
    datasets,
    model_file,
    poise,
    run,
    spikes,
    stored_model,
)


@pytest.fixture(scope="module", params=MODELS)
def case(request, tmp_path_factory):
    """A model, the times at which to stop it, and its unbroken run on one rank."""
    build, stops = MODELS[request.param]
    folder = tmp_path_factory.mktemp(request.param)
    model = build(folder)
    return model, stops, run(model, folder / "out.h5")


def assert_same_simulation(whole, other):
    """All that does not depend on what is recorded: the spikes, their statistics and the final weights."""
    assert_same(whole, other, "statistics/")
    ours, theirs = datasets(whole), datasets(other)
    assert [path for path in ours if path.startswith("spikes/") and path in theirs]
    for path in ours.keys() & theirs.keys():
        if path.startswith("spikes/"):
            assert ours[path].tobytes() == theirs[path].tobytes(), path
        elif path.startswith("synapses/") and ours[path].ndim == 2:
            time = path.rpartition("/")[0] + "/time"
            if ours[time][-1] == theirs[time][-1]:
                assert ours[path][-1].tobytes() == theirs[path][-1].tobytes(), path


@pytest.mark.ranks
@pytest.mark.parametrize(("ranks", "route"), [(2, "flat"), (3, "nodes"), (5, "flat")])
def test_any_number_of_ranks(case, out, ranks, route):
    model, _, whole = case
    assert_same(whole, run(model, out, f"--exchange={route}", ranks=ranks))
    assert attributes(out)["ranks"] == ranks


@pytest.mark.parametrize("kernel", KERNELS)
def test_any_kernel(case, out, kernel):
    model, _, whole = case
    assert_same(whole, run(model, out, env={"POISE_KERNEL": kernel}))
    assert attributes(out)["kernel"] == kernel


@pytest.mark.parametrize("traces", [False, True])
def test_any_recording(case, out, traces):
    model, _, whole = case
    names = list(model["projections"])[:24]
    record = {
        "interval": "0.7 ms",
        "synapses": {"projections": names, "times": ["3 ms", "end"]},
        "traces": {
            "interval": "1.1 ms",
            "cells": dict.fromkeys(model["populations"], 1),
            "weights": dict.fromkeys(names, 3),
        },
    }
    window = {key: model["record"][key] for key in ("start", "stop", "spikes") if key in model["record"]}
    assert_same_simulation(whole, run(model | {"record": (record if traces else {}) | window}, out))


@pytest.mark.sanitized
def test_the_stored_model(case, out):
    _, _, whole = case
    (out.parent / "stored.yaml").write_text(stored_model(whole))
    assert_same(whole, run(out.parent / "stored.yaml", out))


@pytest.mark.ranks
def test_checkpoints_on_changing_ranks_and_kernels(case, out):
    model, stops, whole = case
    for index, stop in enumerate(stops):
        env = {"POISE_KERNEL": KERNELS[index % len(KERNELS)]}
        run(model | {"duration": stop}, out, "--resume", ranks=3 - index % 3, env=env)
    assert_same_simulation(whole, out)
    # A run also keeps the snapshot of each of its ends, and its stored model lists those.
    found = datasets(out, "synapses/")
    snapshots = [path for path in found if found[path].ndim == 2 or path.endswith("/time")]
    at_the_end = found and "end" in str(model["record"]["synapses"].get("times", "end"))
    assert_same(whole, out, ignore=["model", *snapshots] if at_the_end else [])


def test_the_model_is_as_awkward_as_intended(unbroken):
    for group, cells in {"e": 807, "i": 202, "tiny": 2, "burst": 605}.items():
        assert np.count_nonzero(spikes(unbroken, group)[0] == 1501) == cells
    assert len(spikes(unbroken, "silent")[0]) == 0
    steps, ids = spikes(unbroken, "y")
    assert np.any((np.diff(steps) == 0) & (np.diff(ids) == 0))


TCP = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}


@pytest.mark.ranks
def test_tcp_transport(unbroken, out):
    before = set(Path("/dev/shm").glob("poise-*"))
    assert_same(unbroken, run(cases.everything(), out, ranks=2, env=TCP))
    assert_same(unbroken, run(cases.everything(), out, "--overwrite", "--exchange=nodes", ranks=3, env=TCP))
    assert set(Path("/dev/shm").glob("poise-*")) <= before


@pytest.mark.parametrize(("ranks", "refused", "transport"), [(2, 0, TCP), (3, 2, {})])
@pytest.mark.ranks
def test_without_shared_memory_as_between_nodes(unbroken, out, ranks, refused, transport):
    env = {"LD_PRELOAD": str(BUILD / "tests/libno_shared_memory.so"), "REFUSED_RANK": str(refused)}
    model = model_file(cases.everything(), out.parent)
    said = poise("run", model, "-o", out, "--exchange=nodes", ranks=ranks, env=env | transport).stderr
    assert (
        "refused /poise" in said and "nodes has no effect" in said and attributes(out)["exchange"] == "flat"
    )
    assert_same(unbroken, out)


@pytest.mark.parametrize(
    ("ranks", "flags", "route"),
    [
        (1, [], "flat"),
        (2, [], "flat"),
        (8, [], "flat"),
        (9, [], "nodes"),
        (9, ["--exchange=flat"], "flat"),
        (2, ["--exchange=nodes"], "nodes"),
    ],
)
@pytest.mark.ranks
def test_spikes_travel_by_one_gather_a_step_or_through_shared_memory(tmp_path, out, ranks, flags, route):
    model, env = (
        model_file(cases.everything("0.2 s"), tmp_path),
        {"LD_PRELOAD": str(BUILD / "tests/libcount_gathers.so")},
    )
    said = poise("run", model, "-o", out, *flags, ranks=ranks, env=env).stderr
    gathers = [int(count) for count in re.findall(r"gathers: (\d+)", said)]
    least = 2000 if route == "flat" else 0
    # A burst that overflows the slots takes a second gather.
    assert len(gathers) == ranks and all(least <= count < least + 20 for count in gathers)
    assert attributes(out)["exchange"] == route
    assert_same(run(model, tmp_path / "alone.h5"), out)


TALLIED = {
    "duration": "0.15 s",
    "tau_stdp": "20 ms",
    "projections.ee.p": 0.32,
    "projections.ee.j": 7.5,
    "projections.ei.p": 0.8,
    "projections.ei.j": -19,
    "projections.ei.plasticity": cases.slow_homeostatic(6001),
}


@pytest.mark.parametrize(("model", "changes"), [("kohonen", {}), ("homeostatic", {}), ("hebbian", TALLIED)])
@pytest.mark.ranks
def test_rows_of_several_blocks(tmp_path, model, changes):
    settings = {
        "size": 6001,
        "duration": "0.9 s",
        "record.synapses": {"projections": ["ee", "ei"]},
        **changes,
    }
    first = run(model, tmp_path / "1.h5", settings=settings)
    assert_same(
        first,
        run(
            model,
            tmp_path / "2.h5",
            settings=settings,
            ranks=2,
            env={"POISE_KERNEL": KERNELS[len(KERNELS) // 2]},
        ),
    )


def test_the_seed_matters_in_all_its_bits(unbroken, out):
    run({**cases.everything(), "seed": 5}, out)
    assert not np.array_equal(spikes(out, "x")[0][:50], spikes(unbroken, "x")[0][:50])
