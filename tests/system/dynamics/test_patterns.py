"""Rates and amplitudes that show patterns, and the files that those come from."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from support import assert_same, datasets, model_file, poise, run, spikes

RATES = np.array([[0, 400, 100, 50, 0], [300, 0, 0, 25, 200.0], [10, 20, 30, 40, 500]])
QUIET = {"model": "lif", "tau_m": "10 ms", "e_l": 0, "v_init": 0, "v_th": 1e6, "v_re": 0}


def shown_to_input(patterns, duration="1 s", more=None, **keys):
    return {
        "duration": duration,
        "populations": {"a": {"cells": 1}},
        "inputs": {
            "x": {
                "cells": 5,
                "tau_syn": "5 ms",
                "rate": {"patterns": patterns, "unit": "Hz", "each": "50 ms"} | keys,
            }
            | (more or {})
        },
        "projections": {"p": {"from": "x", "to": "a", "p": 1, "j": 0}},
        "record": {"spikes": ["x"]},
    }


def showings(path, stimulus="inputs/x"):
    stored = datasets(path, "patterns/")
    return [stored[f"patterns/{stimulus}/{name}"] for name in ("start", "stop", "pattern")]


def pattern_in_steps(path, steps, stimulus="inputs/x"):
    """-1 in the gaps."""
    starts, stops, patterns = showings(path, stimulus)
    turn = np.searchsorted(np.rint(10 * starts), steps) - 1
    return np.where((turn >= 0) & (steps <= np.rint(10 * stops[turn])), patterns[turn].astype(int), -1)


@pytest.mark.parametrize("more", [{}, {"correlation": 0.2}])
def test_an_input_fires_at_the_rates_that_the_result_says_were_shown(out, more):
    timing = {
        "each": {"uniform": ["10 ms", "30 ms"]},
        "gap": {"exponential": "20 ms"},
        "between": "70 Hz",
        "order": "random",
    }
    run(shown_to_input(RATES.tolist(), "100 s", more, **timing), out)
    steps, cells = spikes(out, "x")
    counts = np.bincount((pattern_in_steps(out, steps) + 1) * 5 + cells, minlength=20).reshape(4, 5)
    expected = (
        np.vstack([np.full(5, 70), RATES])
        * np.bincount(pattern_in_steps(out, np.arange(1, 10**6 + 1)) + 1)[:, None]
        / 1e4
    )
    assert np.all(np.abs(counts - expected) <= 4 * np.sqrt(expected))
    starts, stops, patterns = showings(out)
    assert scipy.stats.kstest((stops - starts)[:-1], "uniform", (10, 20)).pvalue > 0.001
    assert scipy.stats.kstest(starts[1:] - stops[:-1], "expon", (0, 20)).pvalue > 0.001
    assert (
        scipy.stats.chisquare(np.bincount(3 * patterns[1:].astype(int) + patterns[:-1].astype(int))).pvalue
        > 0.001
    )


@pytest.mark.parametrize(("order", "expected"), [("cycle", [0, 1, 2, 0]), ([2, 2, 0], [2, 2, 0, 2])])
def test_a_current_shows_them_to_a_subset_in_their_order(out, order, expected):
    amplitude = {
        "patterns": RATES.tolist(),
        "unit": "0.001 mV/ms",
        "each": "3 ms",
        "gap": "1 ms",
        "between": "-0.1 mV/ms",
        "order": order,
    }
    model = {
        "duration": "20 ms",
        "populations": {"a": {"cells": 9, "neuron": QUIET}},
        "subsets": {"odd": {"of": "a", "cells": [1, 3, 4, 7, 8]}},
        "currents": {"c": {"to": "odd", "amplitude": amplitude, "start": "2 ms", "stop": "16 ms"}},
        "record": {"traces": {"cells": {"a": 9}, "interval": "0.1 ms"}},
    }
    v = datasets(run(model, out))["traces/cells/a/v"]
    assert [list(column) for column in showings(out, "currents/c")] == [
        [2, 6, 10, 14],
        [5, 9, 13, 16],
        expected,
    ]
    steps, wanted = np.arange(1, len(v)), np.zeros((len(v) - 1, 9))
    wanted[:, [1, 3, 4, 7, 8]] = np.vstack([RATES / 1000, np.full(5, -0.1)])[
        pattern_in_steps(out, steps, "currents/c")
    ]
    wanted[(steps <= 20) | (steps > 160)] = 0
    assert np.allclose((v[1:] - v[:-1] * np.exp(-0.01)) / (10 * -np.expm1(-0.01)), wanted, atol=1e-4)


def test_a_drive_gives_each_cell_the_spikes_of_its_pattern(out):
    drive = {
        "to": "a",
        "weight": "1 mV",
        "synapse": {"shape": "delta"},
        "rate": {"patterns": RATES.tolist(), "unit": "10 Hz", "each": "1 s"},
    }
    model = {
        "duration": "3 s",
        "populations": {"a": {"cells": 5, "neuron": QUIET | {"v_th": 0.5}}},
        "drives": {"d": drive},
        "limits": {"max_rate": "10 kHz"},
    }
    steps, cells = spikes(run(model, out), "a")
    expected = -1e4 * np.expm1(-RATES / 1000)
    assert np.all(
        np.abs(np.bincount((steps - 1) // 10**4 * 5 + cells, minlength=15).reshape(3, 5) - expected)
        <= 4 * np.sqrt(expected)
    )


SAVERS = {
    "plain.npy": lambda path: np.save(path, RATES),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(RATES.reshape(3, 5, 1), ">f4")),
    "half.npy": lambda path: np.save(path, RATES.astype(np.float16)),
    "whole.npy": lambda path: np.save(path, RATES.astype(np.int16)),
    "numpy.txt": lambda path: np.savetxt(path, RATES, header="rates"),
    "pandas.csv": lambda path: pd.DataFrame(RATES).to_csv(path),
    "no_index.csv": lambda path: pd.DataFrame(RATES).to_csv(path, index=False),
    "named.csv": lambda path: pd.DataFrame(RATES, list("uvw"), list("abcde")).to_csv(
        path, index_label="shape"
    ),
    "german.csv": lambda path: pd.DataFrame(RATES).to_csv(
        path, sep=";", decimal=",", header=False, index=False, encoding="utf-16"
    ),
}


@pytest.mark.sanitized
@pytest.mark.parametrize("name", SAVERS)
def test_a_file_as_people_save_it_gives_the_same_spikes(tmp_path, name):
    SAVERS[name](tmp_path / name)
    assert_same(
        run(shown_to_input(RATES.tolist()), tmp_path / "a.h5"),
        run(shown_to_input(name), tmp_path / "b.h5"),
        "spikes/",
    )


@pytest.mark.sanitized
@pytest.mark.parametrize(
    ("saved", "keys", "words"),
    [
        (RATES.T, {}, "it has 3 values, but 'x' has 5 cells; transpose the array"),
        (np.where(RATES == 25, np.nan, RATES), {}, "pattern 1: expected a finite value"),
        (RATES - 1, {}, "go down to -1 Hz"),
        (RATES + 0j, {}, "no plain array of real numbers"),
        (RATES[:0], {}, "at least one pattern"),
        ("1,2,3,4,5\n1,2,3,4\n", {}, "row 2: it has 4 values"),
        ("1,2,3,4,5\n1,2,,4,5\n", {}, "row 2: expected a plain number for cell 2"),
        (RATES, {"patterns": [[1, 2]]}, "for each of the 5 cells of 'x', got 2"),
        (RATES, {"unit": "pA"}, "the unit of a rate"),
        (RATES, {"each": None}, "'each' is missing"),
        (RATES, {"order": [0, 3]}, "from 0 to 2"),
    ],
)
def test_a_mistake_gets_one_error_that_names_it(out, saved, keys, words):
    with (out.parent / "patterns").open("wb") as file:
        file.write(saved.encode()) if isinstance(saved, str) else np.save(file, saved)
    model = shown_to_input("patterns")
    model["inputs"]["x"]["rate"] |= keys
    said = poise("run", model_file(model, out.parent), "-o", out, expect=2).stderr
    assert words in said and said.count("error:") == 1


@pytest.mark.sanitized
def test_an_array_that_is_cut_short_or_has_changed(out):
    np.save(path := out.parent / "patterns.npy", RATES)
    run(shown_to_input(path.name), out)
    np.save(path, RATES[::-1])
    model = model_file(shown_to_input(path.name, "2 s"), out.parent)
    assert "have changed" in poise("run", model, "-o", out, "--resume", expect=2).stderr
    path.write_bytes(path.read_bytes()[:-1])
    assert "is cut short" in poise("plan", model, expect=2).stderr
