"""Each cell's own Poisson train."""

import numpy as np
import pytest
import scipy.stats

import cases
from support import datasets, run

CELLS, STEPS = 300, 1000


def counts(out, hertz, **switch):
    """A cell that neither leaks nor fires adds up its kicks."""
    model = cases.one_cell({"tau_m": "1e9 s", "e_l": 0, "v_re": 0, "v_init": 0, "v_th": 1e8}, [], "100 ms")
    model["drives"] = {
        "d": {"to": "cell", "rate": f"{hertz} Hz", "weight": "1 mV", "synapse": {"shape": "delta"}, **switch}
    }
    run(model, out, settings={"populations.cell.cells": CELLS, "record.traces.cells.cell": CELLS})
    return np.rint(np.diff(datasets(out, "traces/")["traces/cells/cell/v"], axis=0)).astype(int)


@pytest.mark.parametrize("hertz", [100, 20_000, 400_000, 10_000_000])
def test_counts_are_poisson_and_independent(out, hertz):
    found, law = counts(out, hertz), scipy.stats.poisson(hertz / 1e4)
    values = np.arange(found.max() + 1)
    shares = np.cumsum(np.bincount(found.ravel())) / found.size
    assert found.shape == (STEPS, CELLS) and np.abs(shares - law.cdf(values)).max() < 1.7 / found.size**0.5
    assert found.mean() == pytest.approx(law.mean(), abs=4 * law.std() / found.size**0.5)
    for axis in 0, 1:  # sums over steps, and over cells, spread as those of independent counts do
        sums = found.sum(axis)
        assert sums.var() / sums.mean() == pytest.approx(1, abs=4 * (2 / len(sums)) ** 0.5)


def test_a_drive_is_on_from_its_start_to_its_stop(out):
    found = counts(out, 20_000, start="20 ms", stop="70 ms")
    assert (np.flatnonzero(found.any(axis=1)) + 1).tolist() == list(range(201, 701))


@pytest.mark.parametrize(
    ("weight", "synapse", "charge"),
    [
        ("0.1 mV", {"shape": "delta"}, 0.1),
        ("0.1 mV", {"shape": "alpha", "tau": "1 ms"}, 0.1),
        ("10 pA", {"tau": "2 ms"}, 10 * 2 / 250),
    ],
)
def test_the_recorded_current_is_the_rate_times_the_charge(out, weight, synapse, charge):
    model = cases.one_cell({}, [], "300 ms")
    model["drives"] = {"d": {"to": "cell", "rate": "5 kHz", "weight": weight, "synapse": synapse}}
    run(model, out, settings={"populations.cell.cells": 4000})
    assert datasets(out, "currents/")["currents/cell/d/mean"][1:] == pytest.approx(
        [5 * charge] * 2, rel=0.015
    )
