"""What a user hands to the Python package, and what the package hands back."""

import gc
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import matplotlib.figure
import neo
import numpy as np
import pint
import pytest
import quantities
import scipy.sparse

import poise
import protocols
import support
from support import assert_same

SMALL = {"size": 400, "duration": "0.3 s"}
pytestmark = pytest.mark.usefixtures("program_at_hand")


def fed(spikes=None, **keys):
    source = {"spikes": spikes} if spikes else {"rate": "50 Hz"}
    return protocols.silent(
        inputs={"x": {"cells": 30, "tau_syn": "2 ms", **source}},
        projections={"ex": {"from": "x", "to": "e", **(keys or {"p": 0.1, "j": 1})}},
    )


@pytest.mark.parametrize(
    "times",
    [
        neo.SpikeTrain([2, 5], units="ms", t_stop=9),
        [2 * quantities.ms, 5 * quantities.ms],
        pint.Quantity([2000, 5000], "microsecond"),
        np.array([2, 5], "timedelta64[ms]"),
        np.ma.masked_array([0.002, 0.003, 0.005], [False, True, False]),
    ],
    ids=["neo", "list", "pint", "timedelta", "masked"],
)
def test_spike_times_keep_their_unit_and_mask(times):
    assert poise.run(fed((times, [0] * len(times)))).spikes("x").times == pytest.approx([0.002, 0.005])


def test_a_matrix_keeps_its_unit_and_mask():
    full = np.arange(1.0, 2701).reshape(90, 30)
    masked = np.ma.masked_array(full, full % 3 == 0)
    assert np.array_equal(poise.run(fed(j=masked)).snapshot("ex").toarray(), masked.filled(0))
    assert poise.run(fed(weight=full * quantities.nA)).snapshot("ex").toarray() == pytest.approx(1000 * full)
    assert np.array_equal(
        poise.run(fed(p=1, j=1), settings={"projections.ex.p": None, "projections.ex.j": full})
        .snapshot("ex")
        .toarray(),
        full,
    )


def test_a_matrix_of_another_shape_is_named_with_both():
    with pytest.warns(poise.ResultWarning, match="^the array: the matrix is 10 x 10.*'ex' is 90 x 30$"):
        poise.run(fed(j=np.ones((10, 10))))
    with pytest.warns(poise.ResultWarning, match="30 x 90.*90 x 30; transpose it"):
        poise.run(fed(j=scipy.sparse.eye(30, 90)))
    with pytest.raises(poise.RunError, match="30 x 90.*90 x 30; transpose it"):
        poise.run(fed(j=np.ones((30, 90))))
    with pytest.raises(poise.RunError, match="masked_invalid"):
        poise.run(fed(j=np.full((90, 30), np.nan)))


ODD_MODEL = """# gepr\xfcft
duration: 0.1 s
seed: 1_000
populations:
  1.10: &cells {cells: 5e1, neuron: {model: lif}}
  no: {<<: *cells, cells: 7}
inputs:
  ON: {cells: 10, rate: 10 Hz, tau_syn: 5 ms}
  OFF: {cells: 10, tau_syn: 5 ms, Spikes: trains.csv}
projections:
  file: {from: ON, to: 1.10, p: .5, j: 1e1}
  010: {from: OFF, to: no, p: 1, j: 2, self: False, delay: null}
record: {spikes: [ON, OFF, no]}
checkpoint: {final: off}
"""


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
def test_a_loaded_model_is_the_programs(tmp_path, encoding):
    (folder := tmp_path / "elsewhere").mkdir()
    (folder / "odd.yaml").write_bytes(ODD_MODEL.encode(encoding))
    (folder / "trains.csv").write_text("cell,time (ms)\n3,5\n")
    model = poise.load_model(folder / "odd.yaml")
    assert (
        list(model["inputs"]) == ["ON", "OFF"]
        and model["seed"] == 1000
        and model["checkpoint"]["final"] is False
    )
    assert_same(support.run(folder / "odd.yaml", tmp_path / "file.h5"), poise.run(model, "dict.h5").path)


@pytest.mark.parametrize(
    ("line", "words"),
    [("size: 010", "leading zero"), ("size: 1:30", "whole number"), ("size: 1\nsize: 2", "duplicate")],
)
def test_what_the_program_refuses_is_not_made_acceptable(tmp_path, line, words):
    (tmp_path / "bad.yaml").write_text(f"{line}\nduration: 1 s\npopulations: {{e: {{cells: 1}}}}\n")
    with pytest.raises(poise.RunError, match=words):
        poise.plan(poise.load_model("bad.yaml"))


@pytest.fixture(scope="module")
def with_subsets(tmp_path_factory):
    subsets = {
        "a": {"of": "e", "cells": [40, 3, *range(100, 130)]},
        "b": {"of": "e", "first": 120, "count": 30},
    }
    settings = {"size": 600, "duration": "3 s", "subsets": subsets, "record.traces.cells.e": [3, 4]}
    return poise.open(support.run("static", tmp_path_factory.mktemp("subsets") / "out.h5", settings=settings))


def test_a_subset_has_the_statistics_of_its_cells(with_subsets):
    result = with_subsets
    a, b = result.subsets["a"].cells, result.subsets["b"].cells
    for measure in poise.rates, poise.isi_cv, poise.fano_factors, poise.Result.cell_rates:
        assert np.array_equal(measure(result, "a"), measure(result, "e")[a], equal_nan=True)
    assert result.statistic("rate", "a") == pytest.approx(poise.rates(result, "a").mean())
    counts = poise.spike_counts(result, "e", range(480))
    assert np.array_equal(poise.spike_counts(result, "a", a), counts[a])
    for other, cells in ("a", a), ("b", b), ("e", np.arange(480)):
        expected = np.cov(counts)[np.ix_(a, cells)][a[:, None] != cells].mean()
        assert poise.mean_covariance(result, "a", other) == pytest.approx(expected)
        assert poise.covariances(result, "a", other, sample=480).mean() == pytest.approx(expected)
    assert np.nanmax(poise.correlations(result, "a", "a")) <= 1 + 1e-9
    assert poise.cross_spectrum(result, "a", "a")[1][100:].real.mean() == pytest.approx(
        poise.rates(result, "a").mean() / len(a), rel=0.3
    )
    assert [train.annotations["cell"] for train in poise.to_neo(result, "a")] == list(a)
    assert list(result.trace("a")[0]) == [3] and np.array_equal(result.recorded("a")[0].cells, a)


def test_a_subset_is_drawn(with_subsets):
    def axes():
        return matplotlib.figure.Figure().add_subplot()

    dots = poise.plot.raster(with_subsets, "a", start=0, ax=axes()).lines[0]
    assert np.array_equal(dots.get_xdata(), with_subsets.spikes("a").times)
    for quantity in "rate", "cv", "fano":
        assert len(poise.plot.distribution(with_subsets, quantity, ["a", "b"], ax=axes()).patches) == 2
    assert len(poise.plot.correlations(with_subsets, ["a", "b"], ax=axes()).patches) == 3
    assert poise.plot.rates(with_subsets, "a", ax=axes()).lines


def test_final_weights_need_no_snapshot():
    recorded = poise.run("kohonen", settings={**SMALL, "record.synapses.projections": ["ee", "ix"]})
    result = poise.run("kohonen", settings=SMALL)
    for name in "ee", "ix":
        assert (result.snapshot(name) != recorded.snapshot(name)).nnz == 0
    assert (result.snapshot("ee", rows=slice(5, 9)) != recorded.snapshot("ee", rows=slice(5, 9))).nnz == 0
    assert poise.plot.weight_distribution(result, "ee", ax=matplotlib.figure.Figure().add_subplot()).patches
    with pytest.raises(poise.ResultError, match="final checkpoint.*record.synapses"):
        poise.run("kohonen", settings={**SMALL, "checkpoint.final": False}).snapshot("ee")


def test_a_result_gives_a_model_and_a_start():
    first = poise.run("kohonen", settings=SMALL)
    again = poise.run(first.model)
    assert_same(first.path, again.path)
    probe = poise.run("static", settings={**SMALL, "start_from": first, "seed": 2})
    assert (probe.snapshot("ee") != first.snapshot("ee")).nnz == 0


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_results_come_back_from_a_process_pool(method):
    weights = scipy.sparse.random(90, 30, 0.2, random_state=1, dtype=np.float32)
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        temporary, named = pool.map(poise.run, [fed(j=weights)] * 2, [None, "named.h5"])
        sweep = pool.submit(poise.sweep, "static", settings={**SMALL, "sweep.seed": [1, 2]}).result()
    assert_same(temporary.path, named.path, "spikes/")
    assert (temporary.snapshot("ex") != weights).nnz == 0 and [point.point["seed"] for point in sweep] == [
        1,
        2,
    ]
    assert (poise.run(temporary.model).snapshot("ex") != weights).nnz == 0
    folder, stored = temporary.path.parent, pickle.dumps(named)
    del temporary
    gc.collect()
    assert not folder.exists()
    poise.run(fed(), "named.h5", overwrite=True)
    with pytest.raises(poise.ResultError, match="replaced"):
        pickle.loads(stored)


def test_a_long_list_in_settings():
    ids = np.arange(100_000, 140_000, 2)
    model = {"duration": "1 ms", "populations": {"e": {"cells": 140_000}}}
    assert np.array_equal(
        poise.run(model, settings={"subsets.a": {"of": "e", "cells": ids}}).subsets["a"].cells, ids
    )


def test_a_sweep_keeps_its_points_in_place():
    model = protocols.silent(duration="0.2 s", neuron={"model": "lif"}, currents={"c": {"to": "e"}})
    sweep = poise.sweep(
        model, settings={"sweep.currents.c.amplitude": np.array([2, 900, 3]) * quantities.mV / quantities.ms}
    )
    points = [result and result.point["currents.c.amplitude"] for result in sweep.with_gaps()]
    assert points == ["2 mV/ms", None, "3 mV/ms"]
    with pytest.warns(poise.ResultWarning, match="with_gaps"):
        assert len(list(sweep)) == 2


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (fed(p=2, j=1), {}, "projections.ex.p: expected at most 1, got '2'"),
        ({"duration": "1 s"}, {}, "the required key 'populations' is missing"),
        (
            fed(),
            {"settings": {"inputs.x.rate": 5}},
            "settings['inputs.x.rate']: inputs.x.rate: expected a rate",
        ),
        (fed(), {"output": "taken.h5"}, "add overwrite=True to replace it, or resume=True to go on with it"),
        (fed(([0.1], [99])), {}, "inputs.x.spikes: entry 0 of the array: cell 99 is not"),
        (fed(p={0.1}, j=1), {}, "projections.ex.p: expected a number, a text, a list or a dict, got a set"),
    ],
)
def test_errors_speak_python(tmp_path, model, options, message):
    (tmp_path / "taken.h5").touch()
    with pytest.raises(poise.RunError) as caught:
        poise.run(model, **options)
    assert message in str(caught.value) and not any(
        word in str(caught.value) for word in ("--", "/tmp/tmp", "/poise-")
    )
