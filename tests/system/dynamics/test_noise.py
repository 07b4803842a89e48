"""Noise currents and white noise, against their closed forms."""

import numpy as np
import pytest
import scipy.integrate
import scipy.special
import scipy.stats

from support import datasets, run, spikes

METER = {
    "model": "equations",
    "variables": {"v": 0, "seen": 0},
    "equations": "dv/dt = 0",
    "after_step": "seen = I",
}


def currents(out, noise, duration="1 s", cells=200, **keys):
    """What the cells of two populations got, as [step, cell]."""
    model = {
        "duration": duration,
        "neuron": METER,
        "populations": {"a": {"cells": cells}, "b": {"cells": cells}},
        "currents": {"noise": {"to": ["a", "b"], "noise": {"sd": "2 mV/ms", **noise}, **keys}},
        "record": {"traces": {"interval": "0.1 ms", "cells": {"a": cells, "b": cells}, "variables": "seen"}},
    }
    found = datasets(run(model, out), "traces/")
    return np.hstack([found[f"traces/cells/{name}/seen"][1:] for name in "ab"]).astype(float)


def test_each_draw_is_normal_and_independent(out):
    z = currents(out, {"hold": "0.1 ms"}) / 2
    assert scipy.stats.kstest(z.ravel(), "norm").pvalue > 0.001 and z.var() == pytest.approx(1, abs=0.003)
    assert np.sum(np.abs(z) > 4) == pytest.approx(2 * scipy.stats.norm.sf(4) * z.size, rel=0.25)
    for values in z, z**2:  # two cells share a radius, which their squares would show
        assert np.abs(np.corrcoef(values.T) - np.eye(400)).max() < 0.06
    assert abs(np.mean(z[1:] * z[:-1])) < 0.002


@pytest.mark.parametrize("tau", [0.05, 5])
def test_the_process_has_its_autocorrelation_from_the_start(out, tau):
    x = currents(out, {"tau": f"{tau} ms"}, "0.1 s", 2500, amplitude="3 mV/ms") - 3
    assert x[0].var() == pytest.approx(4, rel=0.07) and abs(x.mean()) < 0.04
    for lag in 0, 1, 20, 100:
        assert np.mean(x[lag:] * x[: len(x) - lag]) == pytest.approx(4 * np.exp(-0.1 * lag / tau), abs=0.08)


@pytest.mark.parametrize("kind", ["tau", "hold"])
def test_the_shared_part_joins_all_targets(out, kind):
    covariances = np.cov(currents(out, {kind: "0.2 ms", "correlation": 0.3}, "2 s", 50).T)
    assert np.diag(covariances).mean() == pytest.approx(4, rel=0.03)
    assert [covariances[:25, 25:50].mean(), covariances[:50, 50:].mean()] == pytest.approx(
        [1.2, 1.2], rel=0.07
    )


def test_a_value_is_held_from_the_start_of_the_current(out):
    x = currents(out, {"hold": "0.7 ms"}, "5 ms", 3, start="0.3 ms", stop="4 ms")
    assert (np.flatnonzero(np.diff(x, axis=0).all(axis=1)) + 1).tolist() == [3, 10, 17, 24, 31, 38, 40]
    assert not x[:3].any() and not x[40:].any()


def test_white_noises_have_unit_intensity_and_are_independent(out):
    neuron = {
        "model": "equations",
        "variables": {"v": 0, "x": 0, "y": 0},
        "equations": "dv/dt = 2 * xi; dx/dt = -xi; dy/dt = xi_2",
    }
    run(
        {
            "duration": "9 ms",
            "dt": "0.02 ms",
            "populations": {"e": {"cells": 10_000, "neuron": neuron}},
            "record": {"traces": {"cells": {"e": "all"}, "variables": ["v", "x", "y"]}},
        },
        out,
    )
    found = datasets(out, "traces/")
    assert np.cov([found[f"traces/cells/e/{name}"][-1] for name in "vxy"]) / 9 == pytest.approx(
        np.array([[4, -2, 0], [-2, 1, 0], [0, 0, 1]]), rel=0.05, abs=0.06
    )


def siegert(mu, sigma, dt, tau=20, threshold=20, reset=10, refractory=2):
    """In Hz. Looking only once a step is like a threshold that is higher by 0.5826 sd of a step (Siegmund
    1979)."""
    shift = 0.5826 * sigma * np.sqrt(dt / tau)
    area = scipy.integrate.quad(
        lambda u: scipy.special.erfcx(-u), (reset - mu) / sigma, (threshold + shift - mu) / sigma
    )[0]
    return 1000 / (refractory + tau * np.sqrt(np.pi) * area)


@pytest.mark.parametrize(("mu", "sigma"), [(15, 5), (19, 1.5), (25, 3)])
def test_a_noisy_leaky_cell_fires_at_siegerts_rate(out, mu, sigma):
    written = {
        "model": "equations",
        "variables": {"v": 10},
        "equations": f"dv/dt = ({mu} - v) / 20 ms + {sigma} * xi / sqrt(20 ms)",
        "spike": "v >= 20",
        "reset": "v = 10",
    }
    built_in = {"model": "lif", "tau_m": "20 ms", "e_l": mu, "v_th": 20, "v_re": 10}
    noise = {"sd": f"{sigma / np.sqrt(20 * 0.1)} mV/ms", "hold": "0.1 ms"}
    populations = {
        "written": {"cells": 2000, "neuron": written},
        "built_in": {"cells": 2000, "neuron": built_in},
    }
    run(
        {
            "duration": "4 s",
            "neuron": {"refractory": "2 ms"},
            "populations": populations,
            "currents": {"noise": {"to": "built_in", "noise": noise}},
        },
        out,
    )
    for name in populations:
        assert np.sum(spikes(out, name)[0] > 10_000) / 6000 == pytest.approx(
            siegert(mu, sigma, 0.1), rel=0.015
        ), name


def test_brunel_and_hakims_network_oscillates_while_its_cells_are_slow(out):
    """The paper has a period of about 7 ms. The rate is near the one at which the mean input gives that same
    rate."""
    steps = spikes(run("field/brunel-hakim1999", out, settings={"duration": "1.5 s"}), "i")[0]
    counts = np.bincount(steps[steps > 5000] - 5001, minlength=10_000)
    rate = counts.sum() / 5000
    assert 125 < 1 + np.abs(np.fft.rfft(counts))[1:].argmax() < 160
    rates = np.linspace(2, 5, 301)
    gaps = [siegert(25 - 2 * r, np.sqrt(1 + 0.2 * r), 0.1) - r for r in rates]
    assert rate == pytest.approx(rates[np.abs(gaps).argmin()], rel=0.1)
