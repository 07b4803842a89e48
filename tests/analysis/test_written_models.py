"""Written cells and their values in Python, in sweeps, in the report and in the export."""

import general_rules
import libsonata
import numpy as np
import pint
import pytest
from written_cells import all_that_differs

import poise
import support

pytestmark = pytest.mark.usefixtures("program_at_hand")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return support.run(all_that_differs(), tmp_path_factory.mktemp("written") / "out.h5")


def test_variables_and_values_are_read_and_drawn(path):
    result, raw = poise.open(path), support.datasets(path)
    cells, (times, g) = result.trace("e", variable="g")
    assert (
        cells.tolist() == [0, 700, 1202]
        and np.array_equal(g, raw["traces/cells/e/g"])
        and g.any()
        and times[-1] == 0.4
    )
    assert result.trace("few", variable="adaptation")[0].tolist() == [100, 101]
    assert set(result.cell_values("e")) == {"r", "tau", "b", "capacitance", "refractory"}
    assert result.cell_values("few")["r"] == pytest.approx(np.arange(100, 150) / 211)
    assert poise.plot.traces(result, "e", "g").get_ylabel() == "g (nS)"
    assert poise.plot.rate_by_value(result, "i", "tau_m").get_xlabel() == "tau_m (ms)"
    with pytest.raises(poise.ResultError, match=r"no variable 'w' of 'e' \(see record.traces.variables\)"):
        result.trace("e", variable="w")


def test_the_report_shows_them(path, tmp_path):
    poise.report(poise.open(path), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert '<img alt="Traced cells"' in page and '<img alt="Values that differ between cells"' in page


def test_arrays_and_files_give_values_and_the_stored_model_repeats_them(tmp_path):
    gains = np.linspace(0, 1, 50, dtype=np.float32)
    (tmp_path / "there").mkdir()
    (tmp_path / "there/cells.csv").write_text("gain\n" + "\n".join(map(str, gains)))
    (tmp_path / "there/model.yaml").write_text(
        "{duration: 0.1 s, populations: {e: {cells: 50, values: {gain: {file: cells.csv, column: gain}}, "
        "neuron: {e_l: -50 + gain}}}}"
    )
    model, taus = (
        poise.load_model(tmp_path / "there/model.yaml"),
        pint.UnitRegistry().Quantity(0.01 + gains.astype(float) / 100, "s"),
    )
    first = poise.run(model, settings={"neuron.tau_m": taus})
    assert first.cell_values("e")["tau_m"] == pytest.approx(10 + 10 * gains)
    (tmp_path / "there/cells.csv").unlink()
    for other in (
        poise.run(first.model),
        poise.run(model, settings={"neuron.tau_m": taus, "populations.e.values.gain": gains}),
    ):
        assert len(first.spikes("e").times) and np.array_equal(other.spikes("e"), first.spikes("e"))


def test_a_parameter_of_the_equations_is_swept(tmp_path):
    settings = {
        "duration": "0.6 s",
        "populations.i.cells": 500,
        "sweep": {"parameters.mu": ["22 mV", "30 mV"]},
    }
    support.poise(
        "sweep",
        support.model_file("field/brunel-hakim1999", None),
        "-o",
        tmp_path / "points",
        settings=settings,
    )
    low, high = (result.statistic("rate", "i") for result in poise.open_sweep(tmp_path / "points"))
    assert high > 2 * low > 0


def test_the_export_has_the_values_and_its_bare_weights_can_be_read_back(tmp_path):
    neuron = {
        "model": "equations",
        "variables": {"v": 0, "s": 0},
        "equations": "dv/dt = s + 0.2 + r; ds/dt = -s / 2 ms",
        "spike": "v > 9",
        "reset": "v = 0",
    }
    link = {"from": "e", "to": "e", "synapse": {"onto": "s"}}
    model = {
        "duration": "0.1 s",
        "populations": {"e": {"cells": 30, "values": {"r": {"uniform": [0, 1]}}, "neuron": neuron}},
    }
    first = support.run(
        model | {"projections": {"ee": link | {"p": 0.3, "weight": {"uniform": [-0.2, 0.1]}}}},
        tmp_path / "first.h5",
    )
    support.poise("export", first, "--sonata", tmp_path / "circuit")
    nodes = libsonata.NodeStorage(str(tmp_path / "circuit/nodes.h5")).open_population("e")
    assert np.array_equal(
        nodes.get_attribute("r", nodes.select_all()), poise.open(first).cell_values("e")["r"]
    )
    again = support.run(
        model | {"projections": {"ee": link | {"file": "circuit/edges.h5"}}}, tmp_path / "again.h5"
    )
    support.assert_same(first, again, "spikes/")


def test_the_traces_of_synapses_are_read_and_their_run_is_reported(tmp_path):
    model = general_rules.watched_network(general_rules.random_projections(0, 4), "0.2 s")
    model["record"]["traces"] = {"weights": {"gated1": 3}}
    result = poise.open(support.run(model, tmp_path / "out.h5"))
    tags, (ends, (_, traced)) = (
        result.snapshot("gated1", variable="c"),
        result.weight_trace("gated1", variable="c"),
    )
    first_of_each = [tags[post].data[tags[post].indices == pre][0] for post, pre in ends]  # of their repeats
    assert np.all(traced[0] == 0.25) and traced[-1] == pytest.approx(first_of_each, rel=1e-5)
    with pytest.raises(poise.ResultError, match="no trace 'c' of the synapses of 'voltage0'"):
        result.snapshot("voltage0", variable="c")
    poise.report(result, tmp_path / "report.html")
    assert '<img alt="Weights"' in (tmp_path / "report.html").read_text()
