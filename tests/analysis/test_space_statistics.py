"""Statistics and pictures of networks in space, and of patterns."""

import libsonata
import numpy as np
import pytest
import quantities
from spatial import all_of_space

import poise
import support

pytestmark = pytest.mark.usefixtures("program_at_hand")


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("space")
    with poise.Result(
        support.run(all_of_space(folder) | {"duration": "2 s"}, folder / "out.h5"), quiet=True
    ) as opened:
        yield opened


def distances(result, first, second, wraps=True):
    ours, theirs = (result.cell_values(group) for group in (first, second))
    apart = np.array([np.abs(ours[axis][:, None] - theirs[axis]) for axis in "xy"])
    return np.hypot(*(np.minimum(apart, 1 - apart) if wraps else apart))


def test_correlation_by_distance_is_the_mean_over_pairs(result):
    cells = np.flatnonzero(poise.rates(result, "e") >= 1)
    pairs = np.triu_indices(len(cells), 1)
    correlations = np.corrcoef(poise.spike_counts(result, "e", cells))[pairs]
    index = (distances(result, "e", "e")[np.ix_(cells, cells)][pairs] / 0.11).astype(int)
    curve = poise.correlation_by_distance(result, "e", width=0.11)
    assert len(cells) > 300 and np.array_equal(curve.pairs, np.bincount(index))
    assert np.allclose(curve.mean, np.bincount(index, correlations) / curve.pairs)


def test_weights_by_distance_do_not_wrap_where_one_group_has_edges(result):
    matrix, curve = result.snapshot("inward").tocoo(), poise.weights_by_distance(result, "inward", width=0.1)
    index = (distances(result, "i", "e", wraps=False)[matrix.row, matrix.col] / 0.1).astype(int)
    assert curve.pairs.sum() == 190 * 70 and curve.distance[-1] > 1.4
    assert [curve.mean[1], curve.std[1]] == pytest.approx(
        [matrix.data[index == 1].mean(), matrix.data[index == 1].std()], rel=1e-5
    )


@pytest.mark.filterwarnings("ignore::poise.ResultWarning")
def test_the_responses_of_an_input_are_its_patterns():
    patterns = np.array([[0, 2, 0.5], [1, 0, 0]])
    rate = {"patterns": patterns * quantities.kHz, "each": "0.3 s", "gap": "0.1 s", "between": "3 kHz"}
    result = poise.run(
        {
            "duration": "8 s",
            "populations": {"a": {"cells": 1}},
            "inputs": {"x": {"cells": 3, "rate": rate}},
            "record": {"spikes": ["x"]},
            "limits": {"max_rate": "9 kHz"},
        }
    )
    assert poise.responses(result, "x", "x") == pytest.approx(1000 * patterns, rel=0.1)
    assert np.isnan(poise.responses(result, "x", "x", start=0.4, stop=0.8)).all(axis=1).tolist() == [
        True,
        False,
    ]
    assert poise.showings(result, "inputs/x").start == pytest.approx(np.arange(20) * 0.4)


def test_two_stimuli_of_one_name_must_be_told_apart(result):
    with pytest.raises(poise.ResultError, match="currents/shown, drives/shown"):
        poise.showings(result, "shown")


def test_the_map_has_each_rate_at_its_place(result):
    image = poise.plot.rate_map(result, "e").images[0].get_array()
    assert image.shape == (31, 23) and image[2, 5] == result.cell_rates("e")[2 * 23 + 5]


def test_the_report_has_them_all(result, tmp_path):
    poise.report(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert 'alt="Space"' in page and 'alt="Responses to patterns"' in page


def test_the_export_has_the_positions(result, tmp_path):
    support.poise("export", result.path, "--sonata", tmp_path / "circuit")
    nodes = libsonata.NodeStorage(str(tmp_path / "circuit/nodes.h5")).open_population("i")
    for axis in "xy":
        assert np.array_equal(nodes.get_attribute(axis, nodes.select_all()), result.cell_values("i")[axis])
