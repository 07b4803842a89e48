"""The result file, read by other people's tools and recomputed from its own spikes."""

import h5py
import libsonata
import numpy as np
import pytest
import yaml

import cases
from support import assert_same, attributes, datasets, poise, run, snapshot, spikes, stored_model

GROUPS = {"e": 807, "i": 202, "tiny": 2, "silent": 11, "burst": 605, "x": 202, "y": 13, "z": 1614}


def test_libsonata_reads_the_spikes(unbroken):
    reader = libsonata.SpikeReader(str(unbroken))
    assert sorted(reader.get_population_names()) == sorted(GROUPS)
    for group in GROUPS:
        steps, ids = spikes(unbroken, group)
        assert reader[group].sorting == "by_time"
        assert reader[group].time_units == "ms"
        assert np.array_equal(np.lexsort((ids, steps)), np.arange(len(ids)))
        assert reader[group].get() == list(zip(ids.tolist(), (steps / 10).tolist(), strict=True))


def test_scipy_takes_the_snapshots(unbroken):
    for name, spec in cases.everything()["projections"].items():
        matrix = snapshot(unbroken, name)
        matrix.check_format(full_check=True)
        assert matrix.has_canonical_format
        assert matrix.shape == (GROUPS[spec["to"]], GROUPS[spec["from"]])
    assert datasets(unbroken)["synapses/ee/time"].tolist() == [0, 123.4, 1000]


def test_series_match_the_spikes_and_snapshots(unbroken):
    found = datasets(unbroken)
    edges = np.append(np.arange(0, 10000, 300), 10000)
    for group, cells in GROUPS.items():
        counts = np.histogram(spikes(unbroken, group)[0] - 1, edges)[0]
        assert found[f"rates/{group}/time"] == pytest.approx(edges[1:] / 10)
        assert found[f"rates/{group}/mean"] == pytest.approx(counts / cells / np.diff(edges) * 1e4)
    for name in "ee", "ei", "ie", "ii", "iy", "tiny":
        for row in 0, -1:
            j = snapshot(unbroken, name, row).data
            assert found[f"weights/{name}/mean"][row] == pytest.approx(j.mean(), rel=1e-9)
            assert found[f"weights/{name}/std"][row] == pytest.approx(j.std(), rel=1e-6, abs=1e-9)
            assert found[f"weights/{name}/synapses"][row] == len(j)
    assert found["weights/ee/synapses"][-2] < found["weights/ee/synapses"][-1] / 4
    assert found["weights/ee/mean"][-2] == pytest.approx(found["weights/ee/mean"][-1], rel=0.01)
    for name in "ee", "ei", "ex", "tiny":
        posts, pres = found[f"traces/weights/{name}/post"], found[f"traces/weights/{name}/pre"]
        assert np.array_equal(
            found[f"traces/weights/{name}/j"][-1], snapshot(unbroken, name).toarray()[posts, pres]
        )


def test_statistics_match_numpy(unbroken):
    found = {
        name.removeprefix("statistics/"): value for name, value in datasets(unbroken, "statistics/").items()
    }
    counts, names = {}, [name.decode() for name in found["groups/names"]]
    for group in "e", "i", "x":
        steps, ids = spikes(unbroken, group)
        steps, ids, g = steps[steps > 1000], ids[steps > 1000], names.index(group)
        window = counts[group] = np.histogram2d(
            ids, steps - 1, [GROUPS[group], 45], [[0, GROUPS[group]], [1000, 10000]]
        )[0]
        active = window[window.any(axis=1)]
        intervals = [gaps for cell in range(GROUPS[group]) if len(gaps := np.diff(steps[ids == cell])) >= 4]
        assert found[f"cell_rates/{group}"] == pytest.approx(window.sum(axis=1) / 0.9)
        assert found["groups/rate"][g] == pytest.approx(window.mean() * 50)
        assert found["groups/rate_sd"][g] == pytest.approx(window.mean(axis=1).std() * 50)
        bends = np.diff(50 * window.mean(axis=0)[:44].reshape(22, 2).mean(axis=1), 2)
        bends = bends[4:15]  # the others lie at a switch, at 150 and 800 ms, or in the 100 ms after it
        assert found["groups/rate_error"][g] == pytest.approx(np.sqrt(np.mean(bends**2) / 6 / 22))
        assert found["groups/fano"][g] == pytest.approx(
            (active.var(axis=1, ddof=1) / active.mean(axis=1)).mean()
        )
        assert found["groups/cv"][g] == pytest.approx(
            np.mean([gaps.std(ddof=1) / gaps.mean() for gaps in intervals])
        )
    full = np.cov(np.vstack([counts["e"], counts["i"]]))
    assert found["groups/covariance"][0, 0] == pytest.approx(full[:807, :807][np.triu_indices(807, 1)].mean())
    assert found["groups/covariance"][0, 1] == pytest.approx(full[:807, 807:].mean())
    weights = snapshot(unbroken, "ei")
    assert found["projections/j_rate_covariance"][1] == pytest.approx(
        np.cov(weights.data, found["cell_rates/i"][weights.indices], ddof=0)[0, 1]
    )


def test_units_and_provenance(unbroken):
    root = attributes(unbroken)
    assert (root["format_version"], root["status"], root["steps"]) == (1, "complete", 10000)
    assert "HDF5" in root["libraries"] and root["commit"] and root["seconds_cells"] > 0
    with h5py.File(unbroken) as file:
        units = {
            path: file[path].attrs["units"]
            for path in (
                "rates/e/mean",
                "currents/e/i/mean",
                "weights/ee/time",
                "synapses/ee/j",
                "traces/cells/e/v",
            )
        }
    assert list(units.values()) == ["Hz", "mV/ms", "ms", "mV", "mV"]


def test_the_stored_model_has_its_defaults_and_runs_the_same(unbroken, out):
    text = stored_model(unbroken)
    assert yaml.safe_load(text)["inputs"]["x"]["jitter"] == "5 ms"
    (out.parent / "stored.yaml").write_text(text)
    assert_same(unbroken, run(out.parent / "stored.yaml", out))


def test_memory_does_not_grow_with_the_duration(tmp_path):
    model = {
        "size": 10,
        "populations": {"e": {"fraction": 1, "tau_syn": "5 ms"}},
        "inputs": {"x": {"fraction": 100, "tau_syn": "5 ms", "rate": "1 kHz"}},
    }
    short, long = (
        run({**model, "duration": f"{seconds} s"}, tmp_path / f"{seconds}.h5") for seconds in (3, 12)
    )
    assert long.stat().st_size > 180e6
    assert attributes(long)["peak_bytes"] < attributes(short)["peak_bytes"] + 10e6
    assert np.array_equal(spikes(short, "x")[1], spikes(long, "x")[1][: len(spikes(short, "x")[1])])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"projections.ee.j": 400}, "runaway activity: population 'e'"),
        ({"limits.max_rate": "8 Hz"}, "limits.max_rate (8 Hz"),
        (
            {
                "projections.ee.plasticity": {"rule": "general", "eta": 1, "drift": [0, 0, 1]},
                "projections.ee.j": 1,
                "limits.max_rate": "100 kHz",
            },
            "not finite",
        ),
        (
            {"projections.ee.plasticity": {"rule": "general", "eta": 1, "pre": 1}, "limits.max_weight": 26},
            "projection 'ee' reached",
        ),
    ],
)
@pytest.mark.ranks
def test_a_runaway_stops_with_its_cause_and_leaves_a_result(out, settings, cause):
    run(
        "static",
        out,
        "--set=size=500",
        "--set=record.synapses.projections=[ee]",
        settings=settings,
        ranks=2,
        expect=3,
    )
    root, found = attributes(out), datasets(out)
    assert root["status"] == "runaway" and cause in root["cause"]
    assert 0 < root["steps"] < 100_000
    assert found["rates/e/time"][-1] == found["synapses/ee/time"][-1] == root["steps"] / 10
    assert len(found["spikes/e/timestamps"]) > 0
    assert "nan" not in poise("check", out, "--no-finite-size", expect=3).stdout.split()
