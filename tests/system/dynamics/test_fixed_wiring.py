"""Fixed degrees and totals, repeats, self-contacts, and drawn weights and delays."""

import numpy as np
import pytest
import scipy.stats

from support import datasets, run

CELLS = 600


def wired(out, cells=CELLS, **keys):
    """Each synapse's target and source, and all that the snapshot holds."""
    model = {
        "duration": "0.1 ms",
        "populations": {"a": {"cells": cells, "tau_syn": "5 ms"}},
        "projections": {"aa": {"from": "a", "to": "a", "weight": "0.1 mV", **keys}},
        "record": {"synapses": {"projections": ["aa"]}},
    }
    stored = {path.split("/")[-1]: values for path, values in datasets(run(model, out), "synapses/").items()}
    return np.repeat(np.arange(cells), np.diff(stored["indptr"])), stored["indices"], stored


@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("degree", [7, 450])
@pytest.mark.parametrize("key", ["in_degree", "out_degree", "synapses"])
def test_the_count_is_exact_and_the_rest_is_chance(out, key, degree, own, repeats):
    posts, pres, _ = wired(
        out, **{key: degree * (CELLS if key == "synapses" else 1)}, self=own, repeats=repeats
    )
    p = degree / (CELLS - (not own))
    assert len(posts) == degree * CELLS
    for name, ends in ("in_degree", posts), ("out_degree", pres):
        spread = np.bincount(ends, minlength=CELLS).var()
        assert spread == pytest.approx((name != key) * degree * (1 if repeats else 1 - p), rel=0.22)
    assert np.count_nonzero(posts == pres) == pytest.approx(own * degree, abs=own * 4 * degree**0.5)
    repeated = len(posts) - len(np.unique(posts * CELLS + pres))
    expected = repeats * len(posts) * (1 + np.expm1(-p) / p)
    assert repeated == pytest.approx(expected, abs=4 * expected**0.5)
    assert abs(np.corrcoef(posts, pres)[0, 1]) < 4 / len(posts) ** 0.5 + 1 / CELLS


@pytest.mark.parametrize("keys", [{"p": 1}, {"in_degree": 69}, {"out_degree": 69}, {"synapses": 70 * 69}])
def test_all_to_all_without_self_contacts(out, keys):
    posts, pres, _ = wired(out, 70, **keys, self=False)
    assert list(zip(posts, pres, strict=True)) == [(i, k) for i in range(70) for k in range(70) if i != k]


@pytest.mark.parametrize("p", [0.01, 0.3])
def test_leaving_out_self_contacts_changes_no_other(tmp_path, p):
    posts, pres, _ = wired(tmp_path / "with.h5", p=p)
    others = wired(tmp_path / "without.h5", p=p, self=False)[:2]
    assert np.any(posts == pres) and np.array_equal(others, [posts[posts != pres], pres[posts != pres]])


def test_values_outside_the_limits_are_drawn_again(out):
    weight = {"normal": {"mean": "1 mV", "sd": "2 mV"}, "low": "0 mV", "high": "4 mV"}
    delay = {"normal": {"mean": "0.75 ms", "sd": "0.375 ms"}, "low": "0.05 ms"}
    posts, pres, stored = wired(out, synapses=200_000, repeats=True, weight=weight, delay=delay)
    assert scipy.stats.kstest(stored["j"][0], scipy.stats.truncnorm(-0.5, 1.5, 1, 2).cdf).pvalue > 0.001
    steps = np.rint(stored["delay"] / 0.1).astype(int)
    law = scipy.stats.truncnorm(-0.7 / 0.375, np.inf, 0.75, 0.375)
    shares = np.cumsum(np.bincount(steps)) / len(steps)
    assert steps.min() == 1 and shares == pytest.approx(
        law.cdf(0.1 * np.arange(len(shares)) + 0.05), abs=0.004
    )
    again = np.flatnonzero((np.diff(posts) == 0) & (np.diff(pres) == 0))
    for first, second in (steps[again], steps[again + 1]), (steps, stored["j"][0]):
        assert abs(np.corrcoef(first, second)[0, 1]) < 4 / len(first) ** 0.5
    assert np.mean(stored["j"][0][again] == stored["j"][0][again + 1]) < 0.001
