"""Single cells of every kind, against a float64 reference and closed forms."""

import numpy as np
import pytest

import cases
import reference_cells
from cell_kinds import KINDS
from support import datasets, run, spikes


@pytest.mark.parametrize("kind", KINDS)
def test_a_cell_follows_the_reference_spike_for_spike(out, kind):
    neuron, synapses, picoamps = KINDS[kind]
    model = cases.one_cell(neuron, synapses, picoamps=picoamps)
    voltages, fired = reference_cells.integrate(model, run(model, out))
    assert len(fired) > 15 and spikes(out, "cell")[0].tolist() == fired
    assert datasets(out, "traces/")["traces/cells/cell/v"][:, 0] == pytest.approx(voltages, abs=0.01)


@pytest.mark.slow
def test_refractory_times_are_exact_late_in_a_long_run(out):
    """Past 2^24 steps, where a float32 no longer tells one step from the next."""
    model = cases.one_cell({"refractory": "7.3 ms"}, [], "1700 s", picoamps=1000)
    run({**model, "record": None, "checkpoint": {"final": False}}, out)
    rise = np.ceil(
        100 * np.log((-25 + 60) / (-25 + 50))
    )  # towards e_l + 40 mV, from the reset to the threshold
    steps = spikes(out, "cell")[0]
    assert steps[-1] > 2**24 and set(np.diff(steps)) == {73 + rise}


@pytest.mark.parametrize(
    ("v_init", "mean", "sd"),
    [
        (-61.5, -61.5, 0),
        ({"uniform": [-70, -58]}, -64, 12**0.5),
        ({"normal": {"mean": -60, "sd": 3}}, -60, 3),
        (
            {"normal": {"mean": -60, "sd": 3}, "high": -60},
            -60 - 3 * (2 / np.pi) ** 0.5,
            3 * (1 - 2 / np.pi) ** 0.5,
        ),
    ],
)
def test_initial_voltages(out, v_init, mean, sd):
    changes = {"populations.cell.cells": 10000, "record.traces.cells.cell": 10000}
    run(cases.one_cell({"v_init": v_init}, [], "0.1 ms"), out, settings=changes)
    first = datasets(out, "traces/")["traces/cells/cell/v"][0].astype(float)
    assert (first.mean(), first.std()) == pytest.approx((mean, sd), abs=4 * sd / 100)
