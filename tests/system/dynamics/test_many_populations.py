"""Sources that share a channel act, and are measured, as if each had its own."""

import numpy as np
import pytest
import scipy.signal

import poise
from protocols import SOURCES, cut_network, delayed_circuit, shared_channels, very_many_projections
from support import datasets, model_file, run, snapshot, spikes
from support import poise as command_line


@pytest.mark.parametrize("cell", ["eif", "lif"])
def test_each_sources_current_follows_from_its_spikes(out, cell):
    with poise.open(run(shared_channels(cell), out)) as result:
        traced = {source: result.trace("e1", source)[1].values for source in SOURCES}
        means, v = result.currents("e1"), result.trace("e1")[1].values
    for source, found in traced.items():
        tau, fired = {"e": 8, "i": 4, "x": 10}[source[0]], spikes(out, source)
        matrix = snapshot(out, f"e1_{source}") + (snapshot(out, "again") if source == "e2" else 0)
        trains = np.zeros((3001, matrix.shape[1]))
        np.add.at(trains, fired, 1)
        decay = 1 - 0.1 / tau if cell == "eif" else np.exp(-0.1 / tau)
        expected = scipy.signal.lfilter([1 / tau / 30], [1, -decay], trains @ matrix.T, axis=0)
        assert len(fired[0]) > 20
        np.testing.assert_allclose(found, expected, rtol=1e-4 if cell == "eif" else 0.015, atol=1e-6)
        assert means[source].values == pytest.approx(
            found[12::25].mean(axis=1).reshape(3, 40).mean(axis=1), rel=1e-4
        )
    if cell == "eif":
        moved = v[:-1] + 0.1 * ((-72 - v[:-1] + np.exp(v[:-1] + 55)) / 15 + sum(traced.values())[:-1])
        np.testing.assert_allclose(v[1:][v[1:] != -75], moved[v[1:] != -75], rtol=0, atol=2e-4)


def test_a_long_run_keeps_its_balance(out):
    """The spikes' growing worth is reset several times."""
    with poise.open(run(cut_network((4, 2), 1800, "6 s"), out)) as result:
        for source, j in ("e3", 25), ("i1", -150):
            expected = result.statistic("rate", source) / 1000 * result.groups[source] * 0.1 * j / 1800**0.5
            assert result.statistic("current", f"e0_{source}") == pytest.approx(expected, rel=0.03)


def test_each_delayed_sources_current_follows_from_its_spikes(out):
    with poise.open(run(delayed_circuit(), out)) as result:
        sources = [*(f"p{index}" for index in range(6)), "x"]
        traced = {
            (to, source): result.trace(to, source)[1].values for to in ("p0", "p5") for source in sources
        }
        means, v = result.currents("p0"), result.trace("p0")[1].values
    stored = datasets(out)
    for (to, source), found in traced.items():
        tau, cells = (2, np.arange(150)) if to == "p0" else (0.5, [3, 3, 140])
        arrivals, (steps, ids) = np.zeros((3100, 155)), spikes(out, source)
        for name in [f"{to}_{source}"] + ["again"] * ((to, source) == ("p0", "p1")):
            indptr, pres, j, delay = (
                stored[f"synapses/{name}/{part}"] for part in ("indptr", "indices", "j", "delay")
            )
            posts = np.repeat(np.arange(len(indptr) - 1), np.diff(indptr))
            for step, cell in zip(steps, ids, strict=True):
                row = pres == cell
                np.add.at(
                    arrivals, (step + np.rint(delay[row] / 0.1).astype(int), posts[row]), j[0][row] / 100
                )
        # The constant current that moves V as much in a step, for tau_m = 10 ms.
        held = (np.exp(-0.01) - np.exp(-0.1 / tau)) / (1 / tau - 0.1) / (10 * -np.expm1(-0.01))
        expected = scipy.signal.lfilter([held], [1, -np.exp(-0.1 / tau)], arrivals[:3001, cells], axis=0)
        assert len(steps) > 200
        np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-6)
        if to == "p0":
            sampled = expected[12::25].mean(axis=1).reshape(3, 40).mean(axis=1)
            assert means[source].values == pytest.approx(sampled, rel=0.01)
    # The cells were driven by the sum of those currents.
    total = sum(found for (to, _), found in traced.items() if to == "p0")[:-1] + 1.3
    free = v[1:] != -60
    stepped = -60 + (v[:-1] + 60) * np.exp(-0.01) + total * 10 * -np.expm1(-0.01)
    np.testing.assert_allclose(v[1:][free], stepped[free], atol=2e-5)


def test_very_many_projections_act_as_they_would_apart(out):
    """The same model without the projections onto most populations is small enough to keep its channels
    apart. Those populations are then silent, and the recorded spikes take their place."""
    model = very_many_projections()
    whole = run(model, out)
    for name in "p1", "p33":
        sources = [source for source in model["populations"] if source != name]
        inputs = {}
        for source in sources:
            steps, ids = spikes(whole, source)
            path = out.with_name(f"{source}.csv")
            path.write_text(
                "time (ms),cell\n" + "".join(f"{s / 10},{i}\n" for s, i in zip(steps, ids, strict=True))
            )
            inputs[source] = model["populations"][source] | {"spikes": str(path)}
        alone = model | {
            "populations": {name: model["populations"][name]},
            "inputs": inputs,
            "currents": {"bias": {"to": name, "amplitude": "150 pA"}},
            "projections": {key: value for key, value in model["projections"].items() if value["to"] == name},
            "record": {"traces": {"cells": {name: 3}}},
        }
        with poise.open(whole) as summed, poise.open(run(alone, out.with_name(f"{name}.h5"))) as apart:
            assert len(spikes(whole, name)[0]) > 50
            np.testing.assert_allclose(summed.trace(name)[1].values, apart.trace(name)[1].values, atol=1e-3)
            np.testing.assert_allclose(
                summed.trace(name, "all projections")[1].values,
                sum(apart.trace(name, source)[1].values for source in model["populations"]),
                atol=1e-4,
            )
            assert list(summed.currents(name)) == ["all projections"]
            total = sum(series.values for series in apart.currents(name).values())
            assert summed.currents(name)["all projections"].values == pytest.approx(total, abs=1e-4)


def test_a_large_model_is_summarised(out):
    model = model_file(cut_network((80, 20), 2000, "1 s"), out.parent)
    printed = command_line("run", model, "-o", out).stdout
    assert "more than 64 populations" in printed
    assert "more rows" in printed
    assert len(printed.splitlines()) < 30
    assert "and 10088 more projections" in command_line("plan", model, "--no-timing").stdout
    with poise.open(out) as result:
        assert np.isnan(result.statistic("current", "e0_e1"))
        assert result.statistic("synapses", "e0_e1") == pytest.approx(40, abs=25)
        assert 1 < result.statistic("rate", "e79") < 50
        poise.report(result, out.with_suffix(".html"))
    assert "2400 cells in 101 populations and inputs" in out.with_suffix(".html").read_text()
