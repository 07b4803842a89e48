"""Cells, inputs and wiring against their formulas."""

import numpy as np
import pytest
from scipy import stats

import reference_model
from cases import projection
from support import datasets, run, snapshot, spikes

pytestmark = pytest.mark.slow

ONE_CELL = {"cell": {"fraction": 0.001, "tau_syn": "5 ms"}}


@pytest.mark.parametrize(
    "neuron",
    [
        {"tau_m": 15, "e_l": -72, "v_t": -55, "delta_t": 1, "v_th": -50, "v_re": -75},
        {"tau_m": 9, "e_l": -65, "v_t": -52, "delta_t": 2.5, "v_th": -10, "v_re": -68},
    ],
)
def test_one_cell_follows_a_float64_reference(out, neuron):
    taus = {"dense": 10, "sparse": 3, "weighted": 6}
    model = {
        "size": 1000,
        "duration": "1 s",
        "populations": {"cell": {**ONE_CELL["cell"], "neuron": {**neuron, "tau_m": f"{neuron['tau_m']} ms"}}},
        "inputs": {
            name: {"fraction": 0.5, "tau_syn": f"{tau} ms", "rate": "20 Hz"} for name, tau in taus.items()
        },
        "currents": {
            "step": {"to": "cell", "amplitude": "0.7 mV/ms", "start": "200 ms", "stop": "700 ms"},
            "steady": {"to": "cell", "amplitude": "0.2 mV/ms"},
        },
        "projections": {
            "dense": projection("dense", "cell", 0.2, 30),
            "sparse": projection("sparse", "cell", 0.03, -60),
            "weighted": projection("weighted", "cell", 0.2, {"uniform": [0, 10]}),
        },
        "record": {
            "synapses": {"projections": list(taus)},
            "traces": {"interval": "0.1 ms", "cells": {"cell": 1}},
        },
    }
    found = datasets(run(model, out))
    arrivals = {}
    for name in taus:
        steps, ids = spikes(out, name)
        arrivals[name] = np.bincount(steps, snapshot(out, name).toarray()[0, ids], 10001) / np.sqrt(1000)
    v = found["traces/cells/cell/v"][:, 0]
    voltages, currents, fired = reference_model.integrate_cell(
        float(v[0]), 10000, arrivals, taus, lambda step: 0.2 + 0.7 * (2000 <= step < 7000), neuron
    )
    assert len(fired) > 20
    assert spikes(out, "cell")[0].tolist() == fired
    below_upswing = voltages < neuron["v_t"]
    assert v[below_upswing] == pytest.approx(voltages[below_upswing], abs=2e-3)
    for name in taus:
        assert found[f"traces/cells/cell/currents/{name}"][:, 0] == pytest.approx(
            currents[name], rel=1e-5, abs=1e-6
        )
        assert found[f"currents/cell/{name}/mean"].mean() == pytest.approx(
            currents[name][12::25].mean(), rel=1e-5
        )


def test_a_burst_overflows_no_counter(out):
    model = {
        "size": 1000,
        "duration": "1 ms",
        "populations": {
            "burst": {"fraction": 20, "tau_syn": "5 ms"},
            "cell": {"fraction": 0.01, "tau_syn": "5 ms"},
        },
        "currents": {"flash": {"to": "burst", "amplitude": "1000 mV/ms", "stop": "0.1 ms"}},
        "projections": {
            "dense": projection("burst", "cell", 0.9, 0.001),
            "sparse": projection("burst", "cell", 0.03, 0.01),
        },
        "record": {
            "synapses": {"projections": ["dense", "sparse"]},
            "traces": {"interval": "0.1 ms", "cells": {"cell": 10}},
        },
    }
    current = datasets(run(model, out))["traces/cells/cell/currents/burst"][1]
    assert current == pytest.approx(
        (snapshot(out, "dense") + snapshot(out, "sparse")).toarray().sum(axis=1) / np.sqrt(1000) / 5, rel=1e-5
    )


@pytest.mark.parametrize("p, j", [(0.03, 2), (0.03, {"uniform": [1, 3]}), (0.2, {"uniform": [1, 3]})])
def test_long_lists_deliver_to_every_target_once(out, p, j):
    traced = list(range(0, 9000, 10))
    model = {
        "size": 1000,
        "duration": "1 ms",
        "populations": {
            "burst": {"fraction": 0.1, "tau_syn": "5 ms"},
            "cell": {"fraction": 9, "tau_syn": "5 ms"},
        },
        "currents": {"flash": {"to": "burst", "amplitude": "1000 mV/ms", "stop": "0.1 ms"}},
        "projections": {"lists": projection("burst", "cell", p, j)},
        "record": {
            "synapses": {"projections": ["lists"]},
            "traces": {"interval": "0.1 ms", "cells": {"cell": traced}},
        },
    }
    current = datasets(run(model, out))["traces/cells/cell/currents/burst"][1]
    expected = snapshot(out, "lists").toarray().sum(axis=1)[traced] / np.sqrt(1000) / 5
    assert np.count_nonzero(expected) > 800
    assert current == pytest.approx(expected, rel=1e-5)


@pytest.fixture(scope="module")
def layers(tmp_path_factory):
    layer = {"fraction": 0.1, "tau_syn": "5 ms", "rate": "10 Hz"}
    inputs = {
        "independent": layer,
        "a": {**layer, "correlation": 0.2},
        "b": {**layer, "correlation": 0.2},
        "faint": {**layer, "correlation": 1e-7},
        "copies": {**layer, "correlation": 1, "jitter": "0 ms"},
        "gated": {**layer, "correlation": 0.01, "start": "10 s", "stop": "30 s"},
    }
    return run(
        {"size": 1000, "duration": "400 s", "populations": ONE_CELL, "inputs": inputs},
        tmp_path_factory.mktemp("layers") / "out.h5",
    )


def window_counts(result, group):
    steps, ids = spikes(result, group)
    return np.histogram2d(ids, steps - 1, [100, 1600], [[0, 100], [0, 4_000_000]])[0]


@pytest.mark.parametrize(
    ("group", "c", "jitter"), [("independent", 0, 0), ("faint", 0, 0), ("a", 0.2, 5), ("copies", 1, 0)]
)
def test_rate_fano_factor_and_correlation(layers, group, c, jitter):
    counts, shared = window_counts(layers, group), np.sqrt(c + 0.01)
    assert counts.mean() == pytest.approx(2.5, abs=4 * shared * np.sqrt(2.5 / 1600))
    assert (counts.var(axis=1, ddof=1) / counts.mean(axis=1)).mean() == pytest.approx(1, abs=0.16 * shared)
    kept_in_window = 1 - 2 * jitter / np.sqrt(np.pi) / 250
    assert np.corrcoef(counts)[np.triu_indices(100, 1)].mean() == pytest.approx(
        c * kept_in_window, abs=0.002 + 0.1 * c * (1 - c)
    )
    assert counts.sum(axis=1).min() > 3600


def test_jitter_sets_the_width_of_the_cross_correlogram(layers):
    steps, ids = spikes(layers, "a")
    first, second = (
        np.bincount(steps[ids % 2 == half] // 10, minlength=400_001).astype(float) for half in (0, 1)
    )
    lags = np.arange(-25, 26)
    covariance = np.array([np.mean((first - first.mean()) * np.roll(second, lag)) for lag in lags]) / 50**2
    expected = 0.2 * 0.01 * stats.norm.pdf(lags, scale=5 * np.sqrt(2))
    assert covariance == pytest.approx(expected, abs=0.05 * expected.max())


def test_layers_have_separate_mothers_and_keep_their_times(layers):
    assert (
        abs(np.corrcoef(window_counts(layers, "a").sum(axis=0), window_counts(layers, "b").sum(axis=0))[0, 1])
        < 0.1
    )
    steps, _ = spikes(layers, "gated")
    assert 100_000 < steps.min() < 100_200 and 299_800 < steps.max() <= 300_000


def test_correlated_input_is_stationary_from_the_start(out):
    inputs = {
        "x": {"fraction": 100, "tau_syn": "5 ms", "rate": "50 Hz", "correlation": 1e-4, "jitter": "20 ms"}
    }
    run({"size": 1000, "duration": "5 ms", "populations": ONE_CELL, "inputs": inputs}, out)
    assert len(spikes(out, "x")[0]) == pytest.approx(25000, rel=0.04)


@pytest.fixture(scope="module")
def wired(tmp_path_factory):
    distributions = {
        "uniform": {"uniform": [20, 30]},
        "normal": {"normal": {"mean": 25, "sd": 2}},
        "lognormal": {"lognormal": {"mean": -25, "sd": 15}},
    }
    projections = {f"p{p}": projection("e", "e", p, 0) for p in (0.003, 0.03, 0.1, 0.5)} | {
        name: projection("e", "e", 0.02, j) for name, j in distributions.items()
    }
    model = {
        "size": 3001,
        "duration": "0.1 ms",
        "populations": {"e": {"fraction": 1, "tau_syn": "5 ms"}},
        "projections": projections,
        "record": {"synapses": {"projections": list(projections)}, "traces": {"cells": {"e": 3001}}},
    }
    return run(model, tmp_path_factory.mktemp("wired") / "out.h5")


@pytest.mark.parametrize("p", [0.003, 0.03, 0.1, 0.5])
def test_degrees_are_binomial(wired, p):
    matrix = snapshot(wired, f"p{p}")
    matrix.data[:] = 1  # a weight of zero is still a synapse
    law, random = stats.binom(3001, p), np.random.default_rng(1)
    for degrees in (
        np.diff(matrix.indptr),
        np.bincount(matrix.indices, minlength=3001),
        [matrix.diagonal().sum()],
    ):
        uniform = law.cdf(degrees) - random.random(len(degrees)) * law.pmf(degrees)
        assert stats.kstest(uniform, "uniform").pvalue > 1e-4
    for other in matrix.T, matrix[np.roll(np.arange(3001), 1)], matrix[:, np.roll(np.arange(3001), 64)]:
        assert matrix.multiply(other).sum() == pytest.approx((3001 * p) ** 2, abs=7 * 3001 * p)


def test_initial_weights_and_voltages_follow_their_distributions(wired):
    sigma = np.sqrt(np.log(1 + (15 / 25) ** 2))
    laws = {
        "uniform": stats.uniform(20, 10),
        "normal": stats.norm(25, 2),
        "lognormal": stats.lognorm(sigma, scale=25 * np.exp(-(sigma**2) / 2)),
    }
    for name, law in laws.items():
        assert (
            stats.kstest(snapshot(wired, name).data * (-1 if name == "lognormal" else 1), law.cdf).pvalue
            > 1e-4
        )
    assert (
        stats.kstest(datasets(wired, "traces")["traces/cells/e/v"][0], stats.uniform(-75, 20).cdf).pvalue
        > 1e-4
    )
