"""Positions, spread, expressions for p, weights and delays, and projections between subsets."""

import hashlib
import json
import sys

import numpy as np
import pytest
import scipy.stats
from spatial import all_of_space

from support import call, command, datasets, model_file, poise, run, snapshot


def network(projection, sources=None, targets=None, **more):
    """From x to a, unless the projection says otherwise."""
    return {
        "duration": "0.1 ms",
        "populations": {
            "a": {"cells": 1200, "tau_syn": "5 ms", "positions": {"grid": [40, 30]}} | (targets or {})
        },
        "inputs": {
            "x": {"cells": 500, "tau_syn": "5 ms", "rate": "0 Hz", "positions": {"random": 2}}
            | (sources or {})
        },
        "projections": {"p": {"from": "x", "to": "a", "weight": "0.1 mV"} | projection},
        "record": {"synapses": {"projections": ["p"]}},
    } | more


def wired(out, model):
    """Each synapse's source and target, and all that the result holds."""
    stored = datasets(run(model, out))
    starts = stored["synapses/p/indptr"]
    return stored["synapses/p/indices"], np.repeat(np.arange(len(starts) - 1), np.diff(starts)), stored


def positions(stored, group):
    return np.column_stack([stored[path] for axis in "xy" if (path := f"cells/{group}/{axis}") in stored])


def distances(stored, wraps, source="x"):
    """[source, target]"""
    apart = np.abs(positions(stored, source)[:, None] - positions(stored, "a"))
    return np.linalg.norm(np.minimum(apart, 1 - apart) if wraps else apart, axis=2)


def shares_on_axis(owners, length, sd, wraps):
    """[owner, place on the axis]"""
    edges = np.linspace(0, 1, length + 1)
    if not wraps:
        edges[[0, -1]] = -np.inf, np.inf
    turns = np.arange(-5, 6)[:, None, None] if wraps else np.zeros((1, 1, 1))
    return np.diff(scipy.stats.norm.cdf((edges + turns - owners[:, None]) / sd), axis=2).sum(axis=0)


def assert_counts_fit(counts, expected):
    """By chi-square, with the rare pairs pooled in the order of their expectations."""
    order = np.argsort(expected, axis=None)
    pools = (np.cumsum(expected.ravel()[order]) // 20).astype(int)
    seen, due = (np.bincount(pools, values.ravel()[order]) for values in (counts, expected))
    seen, due = seen[due > 5], due[due > 5]
    assert len(due) > 200 and ((seen - due) ** 2 / due).sum() < len(due) + 4.5 * np.sqrt(2 * len(due))


def counted(first, second, shape):
    return np.bincount(first * shape[1] + second, minlength=shape[0] * shape[1]).reshape(shape)


def test_positions_on_a_grid_and_at_random(out):
    stored, cells = wired(out, network({"p": 0}))[2], np.arange(1200)
    assert np.array_equal(
        positions(stored, "a"), np.column_stack([(cells % 40 + 0.5) / 40, (cells // 40 + 0.5) / 30])
    )
    x, y = positions(stored, "x").T
    assert (
        min(scipy.stats.kstest(axis, "uniform").pvalue for axis in (x, y)) > 0.001
        and abs(np.corrcoef(x, y)[0, 1]) < 0.15
    )


@pytest.mark.parametrize("key", ["out_degree", "in_degree"])
@pytest.mark.parametrize("wraps", [True, False])
@pytest.mark.parametrize(("grid", "sd"), [([40, 30], 0.04), ([40, 30], 0.3), ([1200], 0.1)])
def test_partners_are_nearest_to_a_normal_offset(out, key, wraps, grid, sd):
    ends = [
        {"cells": 500, "positions": {"random": len(grid)}},
        {"cells": 1200, "positions": {"grid": grid, "wrap": wraps}},
    ]
    step = 1 if key == "out_degree" else -1
    *cells, stored = wired(out, network({key: 700, "repeats": True, "spread": sd}, *ends[::step]))
    counts, owners = counted(*cells[::step], (500, 1200)), positions(stored, "x" if step == 1 else "a")
    shares = [shares_on_axis(owners[:, axis], length, sd, wraps) for axis, length in enumerate(grid)]
    expected = (
        (shares[1][:, :, None] * shares[0][:, None, :]).reshape(500, -1) if len(grid) == 2 else shares[0]
    )
    assert np.all(counts.sum(axis=1) == 700)
    assert_counts_fit(counts, 700 * expected)


@pytest.mark.parametrize("repeats", [True, False])
def test_a_partner_that_is_not_allowed_is_drawn_again(out, repeats):
    pres, posts, stored = wired(
        out, network({"from": "a", "out_degree": 20, "self": False, "repeats": repeats, "spread": 0.04})
    )
    counts = counted(pres, posts, (1200, 1200))
    assert np.all(counts.sum(axis=1) == 20) and not counts.diagonal().any() and (counts.max() > 1) == repeats
    x, y = (
        shares_on_axis(positions(stored, "a")[:, axis], length, 0.04, True)
        for axis, length in enumerate([40, 30])
    )
    shares = (y[:, :, None] * x[:, None, :]).reshape(1200, -1) * (1 - np.eye(1200))
    shares /= shares.sum(axis=1, keepdims=True)
    # The largest of the shares times exponential numbers are a draw without repeats.
    keys = shares / np.random.default_rng(1).exponential(size=shares.shape)
    expected = 20 * shares if repeats else keys >= np.sort(keys)[:, -20, None]
    apart = distances(stored, True, "a")
    assert np.average(apart, weights=counts) == pytest.approx(np.average(apart, weights=expected), rel=0.015)


@pytest.mark.parametrize("wraps", [True, False])
def test_p_weight_and_delay_follow_their_expressions(out, wraps):
    keys = {
        "p": "0.9 * exp(-d^2 / 0.05) * post.gain",
        "weight": "0.1 mV * (1 + pre.x) - post.i * 1 uV",
        "delay": "0.5 ms + d * 4 ms",
    }
    pres, posts, stored = wired(
        out,
        network(keys, {"positions": {"random": 2, "wrap": wraps}}, {"values": {"gain": {"uniform": [0, 1]}}}),
    )
    apart = distances(stored, wraps)
    assert_counts_fit(
        counted(pres, posts, apart.shape), 0.9 * np.exp(-(apart**2) / 0.05) * stored["cells/a/gain"]
    )
    assert np.allclose(
        stored["synapses/p/j"][0], 0.1 * (1 + stored["cells/x/x"][pres]) - posts / 1000, atol=2e-7
    )
    assert np.allclose(stored["synapses/p/delay"], np.round(0.5 + 4 * apart[pres, posts], 1))


def test_a_p_below_the_first_bits_of_its_number(out):
    pres, _, _ = wired(out, network({"p": "4e-6 * (pre.i < 3e4)"}, {"cells": 40_000}))
    assert len(pres) == pytest.approx(144, abs=45) and pres.max() < 30_000


def test_a_condition_as_p_connects_just_those_pairs(out):
    pres, posts, stored = wired(out, network({"p": "d < 0.1 and pre.i != post.i"}))
    assert np.array_equal(
        counted(pres, posts, (500, 1200)), (distances(stored, True) < 0.1) & ~np.eye(500, 1200, dtype=bool)
    )


SUBSETS = {"some": {"of": "a", "share": "25%", "copies": 2}, "left": {"of": "a", "where": "x < 0.25"}}


@pytest.mark.parametrize(
    "keys",
    [
        {"p": 0.3},
        {"p": 0.02},
        {"p": "0.3 + 0 * d"},
        {"in_degree": 299},
        {"out_degree": 40},
        {"synapses": 9000},
    ],
)
def test_a_projection_between_subsets_that_overlap(out, keys):
    pres, posts, stored = wired(
        out, network(keys | {"from": "some1", "to": "left", "self": False}, subsets=SUBSETS)
    )
    sources, targets = stored["subsets/some1"].astype(int), np.flatnonzero(np.arange(1200) % 40 < 10)
    counts = counted(pres, posts, (1200, 1200))
    inside = counts[np.ix_(sources, targets)]
    assert (
        np.array_equal(stored["subsets/left"], targets)
        and inside.sum() == len(pres)
        and not counts.diagonal().any()
    )
    ((key, value),) = keys.items()
    if key == "p":
        assert len(pres) == pytest.approx(float(str(value).split()[0]) * 300**2, abs=4 * len(pres) ** 0.5)
    else:
        assert counts.max() == 1 and np.all(
            inside.sum(axis={"in_degree": 0, "out_degree": 1}.get(key)) == value
        )


def test_one_to_one_pairs_the_cells_in_order(out):
    pres, posts, stored = wired(
        out, network({"from": "some1", "to": "some2", "one_to_one": True}, subsets=SUBSETS)
    )
    assert np.array_equal(pres, stored["subsets/some1"]) and np.array_equal(posts, stored["subsets/some2"])


def test_the_draws_of_a_seed_never_change(out):
    """A checkpoint holds no wiring, and no showings."""
    model = all_of_space(out.parent)
    model["record"]["synapses"] = {"projections": list(model["projections"]), "times": ["0 s"]}
    digest = hashlib.sha256()
    for path, values in datasets(run(model, out)).items():
        if path.startswith(("patterns/", "spikes/pixels", "spikes/together")) or path.endswith(
            ("indices", "indptr", "/delay")
        ):
            digest.update(values.tobytes())
    assert digest.hexdigest()[:16] == "60f5185d94d11423"


def test_start_from_takes_weights_with_their_positions(tmp_path):
    first = all_of_space(tmp_path) | {
        "seed": 7,
        "record": {"synapses": {"projections": ["out", "any", "across"], "times": ["0 s", "end"]}},
    }
    trained = run(first, tmp_path / "trained.h5")
    second = first | {"seed": 8, "start_from": str(trained), "duration": "50 ms"}
    tested = run(second, tmp_path / "tested.h5", ranks=1)
    for name in "out", "any", "across":
        assert (
            (snapshot(trained, name) != snapshot(tested, name, 0)).nnz
            == 0
            < (snapshot(trained, name, 0) != snapshot(trained, name)).nnz
        )
    assert np.array_equal(*(datasets(path)["subsets/left"] for path in (trained, tested)))
    run(second | {"duration": "60 ms"}, tested, "--resume")
    for setting in (
        {"parameters.width": 0.07},
        {"projections.any.p": "0.6 * exp(-d^2 / 0.0200001)"},
        {"projections.across.from": "a2"},
    ):
        said = poise(
            "run", model_file(second, tmp_path), "-o", tmp_path / "other.h5", settings=setting, expect=2
        ).stderr
        assert "other wiring" in said


@pytest.mark.ranks
@pytest.mark.parametrize(
    "keys",
    [
        {"p": "0.4 * (post.y > 0.6) * exp(-d)"},
        {"to": "top", "p": 0.5},
        {"from": "corner", "out_degree": 200_000, "repeats": True, "spread": 0.05},
    ],
)
def test_the_plan_is_for_the_fullest_rank(out, keys):
    subsets = {
        "top": {"of": "a", "where": "y > 0.75"},
        "corner": {"of": "x", "where": "x < 0.1 and abs(y - 0.2) < 0.05"},
    }
    model = network(
        keys | {"weight": {"uniform": ["1 mV", "2 mV"]}},
        {"cells": 12_000},
        {"cells": 14_400, "positions": {"grid": [120, 120]}},
        subsets=subsets,
        record={},
    )
    plan = json.loads(
        poise("plan", model_file(model, out.parent), "--ranks", 3, "--json", "--no-timing").stdout
    )
    measure = "import resource as r, subprocess, sys; subprocess.run(sys.argv[1:]); "
    measure += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    said = call(
        [sys.executable, "-c", measure, *command("run", out.parent / "model.yaml", "-o", out, ranks=3)]
    ).stdout
    assert plan["bytes_per_rank"] == pytest.approx(1024 * int(said.split()[-1]), rel=0.1)


MISTAKES = [
    ({"p": "3 * exp(-d)"}, {}, "projections.p.p: this comes to 2."),
    ({"p": "sqrt(d - 0.2)"}, {}, "comes to NaN from cell"),
    ({"p": "2 * (pre.i == 77 and post.i == 1199)"}, {}, "comes to 2 from cell 77 to cell 1199"),
    ({"p": "d * 1 mV + 1 mV"}, {}, "a probability"),
    ({"p": "exp(-d)"}, {"positions": None}, "'a' has no positions"),
    ({"p": "exp(-d)"}, {"positions": {"grid": [1200]}}, "lies on a line"),
    ({"p": "exp(-d)"}, {"positions": None, "values": {"x": "i / 1000", "y": 0}}, "expected one from 0 to 1"),
    ({"p": "post.gian"}, {"values": {"gain": 1}}, "post.gain"),
    ({"p": 1}, {"positions": {"grid": [40, 40]}}, "this grid has 1600 places, but 'a' has 1200 cells"),
    ({"p": 1}, {"values": {"x": 0}}, "`values` has too"),
    ({"p": 1, "weight": "1 mV / d"}, {}, "may not be finite"),
    ({"p": 1, "weight": "1 + d"}, {}, "expected a weight in mV, pA or nS"),
    ({"p": 1, "delay": "1 ms - d * 4 ms"}, {}, "may come to any time from -1.8"),
    ({"p": 1, "spread": 0.1}, {}, "goes with out_degree or in_degree"),
    ({"in_degree": 5, "spread": 0.1}, {}, "the sources must be a whole group on a grid"),
    ({"out_degree": 500, "spread": 0.02}, {}, "too few to draw from"),
    ({"one_to_one": True}, {}, "there are 500 and 1200"),
    ({"one_to_one": False}, {}, "'p' is missing"),
    (
        {
            "p": 1,
            "weight": None,
            "j": "1 + d",
            "plasticity": {"rule": "homeostatic", "eta": 0.1, "target_rate": "5 Hz"},
        },
        {},
        "give j_norm",
    ),
]


@pytest.mark.sanitized
@pytest.mark.parametrize(("keys", "targets", "words"), MISTAKES)
def test_a_mistake_gets_one_error_that_names_it(out, keys, targets, words):
    said = poise("run", model_file(network(keys, targets=targets), out.parent), "-o", out, expect=2).stderr
    assert words in said and said.count("error:") == 1 and not out.exists()


@pytest.mark.ranks
def test_a_rare_bad_p_on_the_last_rank_stops_all(out):
    said = poise("run", model_file(network(MISTAKES[2][0]), out.parent), "-o", out, ranks=3, expect=2).stderr
    assert said.count(MISTAKES[2][2]) == 1
