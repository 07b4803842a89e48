"""The Python package against Elephant, the simulator's own statistics and plain h5py."""

import shutil

import elephant.conversion
import elephant.spike_train_correlation
import elephant.statistics
import h5py
import numpy as np
import pytest
import quantities

import poise
import support
from poise import _result, _statistics


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    settings = {
        "size": 1000,
        "duration": "21.1 s",
        "analysis.burn_in": "1 s",
        "inputs.x.correlation": 0.1,
        "record.synapses": {"projections": ["ee"]},
        "record.traces": {"cells": {"e": [3, 9]}, "weights": {"ee": 2}},
    }
    with poise.open(
        support.run("kohonen", tmp_path_factory.mktemp("library") / "out.h5", settings=settings)
    ) as opened:
        yield opened


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    """So that every statistic has to carry over from piece to piece."""
    monkeypatch.setattr(_result, "CHUNK", 7001)
    monkeypatch.setattr(_statistics, "BLOCK_COUNTS", 9001)
    monkeypatch.setenv("POISE", str(support.POISE))


def test_spikes_by_cell_and_window(result):
    steps, ids = support.spikes(result.path, "e")
    start, stop = steps[100], steps[50000]
    wanted = (steps > start) & (steps <= stop) & np.isin(ids, [5, 17, 300])
    found = result.spikes("e", [300, 5, 17], start / 10000, stop / 10000)
    assert (
        wanted.any()
        and np.array_equal(found.cells, ids[wanted])
        and found.times == pytest.approx(steps[wanted] / 10000)
    )
    assert len(result.spikes("e", None, start / 10000, stop / 10000).times) == np.sum(
        (steps > start) & (steps <= stop)
    )
    assert len(result.spikes("e", []).times) == len(result.spikes("e", start=21.1).times) == 0


@pytest.mark.parametrize("group", ["e", "i", "x"])
def test_statistics_equal_the_simulators(result, group):
    assert poise.rates(result, group) == pytest.approx(result.cell_rates(group))
    assert np.nanmean(poise.isi_cv(result, group)) == pytest.approx(result.statistic("cv", group))
    assert np.nanmean(poise.fano_factors(result, group)) == pytest.approx(result.statistic("fano", group))
    assert poise.mean_covariance(result, group, "i") == pytest.approx(
        result.statistic("covariance", group, "i")
    )
    assert poise.covariances(result, group, "i", sample=800).mean() == pytest.approx(
        result.statistic("covariance", group, "i")
    )


@pytest.mark.filterwarnings("ignore")
def test_statistics_equal_elephants(result):
    # Elephant's bins hold their start and poise's their end, so the edges go between two steps.
    span = {"start": 1.00005, "stop": 21.00005}
    trains = poise.to_neo(result, "i", **span)
    binned = elephant.conversion.BinnedSpikeTrain(trains, bin_size=0.25 * quantities.s)
    active, pairs = (
        [cell for cell, train in enumerate(trains) if len(train) > 4][:30],
        np.triu_indices(200, 1),
    )
    assert np.array_equal(poise.spike_counts(result, "i", range(200), **span), binned.to_array())
    assert poise.rates(result, "i", **span)[active] == pytest.approx(
        [float(elephant.statistics.mean_firing_rate(trains[cell])) for cell in active]
    )
    assert poise.isi_cv(result, "i", **span)[active] == pytest.approx(
        [elephant.statistics.cv(elephant.statistics.isi(trains[cell]).magnitude, ddof=1) for cell in active]
    )
    windows = [
        trains[active[0]].time_slice(edge, edge + 0.25 * quantities.s) for edge in binned.bin_edges[:-1]
    ]
    assert poise.fano_factors(result, "i", **span)[active[0]] * 79 / 80 == pytest.approx(
        elephant.statistics.fanofactor(windows)
    )
    np.testing.assert_allclose(
        poise.covariances(result, "i", "i", **span),
        elephant.spike_train_correlation.covariance(binned)[pairs],
        atol=1e-9,
    )
    np.testing.assert_allclose(
        poise.correlations(result, "i", "i", **span),
        elephant.spike_train_correlation.correlation_coefficient(binned)[pairs],
        atol=1e-9,
    )


def test_spectra_have_the_theorys_scale_and_sign(result):
    hertz, own = poise.cross_spectrum(result, "x", "x")
    expected = 10 / 200 + 0.1 * 10 * np.exp(-((2 * np.pi * hertz * 0.005) ** 2))
    assert (own.real / expected)[2:30].mean() == pytest.approx(1, abs=0.2) and (own.real / expected)[
        150:
    ].mean() == pytest.approx(1, abs=0.05)
    # A cross-spectrum is first times the conjugate of second, so what lags has a negative phase.
    assert np.angle(poise.cross_spectrum(result, "i", "x")[1][30:60].sum()) < 0


def test_series_snapshots_traces_and_tables(result):
    stored = support.datasets(result.path)
    assert (result.snapshot("ee") != support.snapshot(result.path, "ee")).nnz == 0
    assert (result.snapshot("ee", rows=slice(10, 20)) != result.snapshot("ee")[10:20]).nnz == 0
    assert (
        result.weights("ee").times[-1] == result.duration == 21.1
        and result.plastic == ["ee"]
        and result.populations == ["e", "i"]
    )
    assert np.array_equal(result.currents("e")["x"].values, stored["currents/e/x/mean"])
    assert result.trace("e")[0].tolist() == [3, 9] and np.array_equal(
        result.trace("e", "i")[1].values, stored["traces/cells/e/currents/i"]
    )
    pairs, series = result.weight_trace("ee")
    assert series.values[-1, 0] == result.snapshot("ee")[tuple(pairs[0])]
    assert np.array_equal(poise.to_pandas(result, "rates")["i"], stored["rates/i/mean"])
    assert len(poise.to_pandas(result, "spikes", "e")) == len(stored["spikes/e/node_ids"])
    assert poise.theory(result, "--no-finite-size") == result.theory


def test_settings_take_numpy_values(result):
    def predicted(**settings):
        return poise.theory(result, "--no-finite-size", settings=settings)

    ours = {"size": np.int64(2000), "projections.ee.p": np.float32(0.12), "checkpoint.final": np.False_}
    plain = {"size": 2000, "projections.ee.p": 0.12, "checkpoint.final": False}
    ours["projections.ee.plasticity.bounds"] = np.array([0, np.inf])
    plain["projections.ee.plasticity.bounds"] = [0, ".inf"]
    ours["inputs.x.rate"], plain["inputs.x.rate"] = 0.012 * quantities.kHz, "12 Hz"
    assert predicted(**ours) == predicted(**plain) != result.theory


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda result: result.spikes("E"), "it has: e, i, x"),
        (lambda result: result.weights("ei"), "it has: ee"),
        (lambda result: result.snapshot("ei", 1), "0 snapshots"),
        (lambda result: result.spikes("e", [800]), "0 to 799"),
        (lambda result: poise.rates(result, "e", stop=99), "in seconds.*21.1 s"),
        (lambda result: result.spikes("e", start=1000, stop=2000), "in seconds.*21.1 s"),
        (lambda result: result.spike_chunks("e", start=22), "in seconds.*21.1 s"),
        (lambda result: poise.fano_factors(result, "e", window=15), "do not fit"),
    ],
)
def test_asking_for_what_is_not_there(result, ask, words):
    with pytest.raises((poise.ResultError, ValueError), match=words):
        ask(result)


@pytest.mark.parametrize(
    ("attribute", "value", "words"),
    [
        ("format_version", 2, "newer"),
        ("status", "unfinished", "unfinished"),
        ("format_version", None, "not a poise result"),
    ],
)
def test_files_that_are_not_finished_results(unbroken, out, attribute, value, words):
    with h5py.File(shutil.copy(unbroken, out), "r+") as file:
        del file.attrs[attribute]
        file.attrs.update({attribute: value} if value else {})
    with pytest.raises(poise.ResultError, match=words):
        poise.open(out)
    with pytest.raises(poise.ResultError, match="not a poise result"):
        poise.open(support.MODELS / "static.yaml")


def test_sweeps(tmp_path):
    settings = {
        "size": 200,
        "duration": "20 ms",
        "sweep": {"seed": [1, 2], "inputs.x.rate": ["5 Hz", "9 Hz"]},
    }
    support.poise("sweep", support.MODELS / "static.yaml", "-o", tmp_path, settings=settings)
    sweep = poise.open_sweep(tmp_path)
    assert sweep.values("inputs.x.rate") == ["5 Hz", "9 Hz"] and [
        result.point["seed"] for result in sweep.where("inputs.x.rate", "9 Hz")
    ] == [1, 2]
    (tmp_path / "point-00003.h5").unlink()
    with pytest.raises(poise.ResultError, match="3 of 4"):
        poise.open_sweep(tmp_path)
    assert len(poise.open_sweep(tmp_path, partial=True)) == 3
