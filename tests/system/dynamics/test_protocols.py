"""Time courses and subsets, against closed forms and the recorded spikes; and experiments with all else."""

import numpy as np
import pytest
import scipy.signal

import poise
import support
from protocols import SINE, experiment, silent, write_table
from support import assert_same, datasets, run, spikes, warnings

STEPS = {"steps": [["10 ms", "40 Hz"], ["30 ms", "0 Hz"], ["45 ms", "15 Hz"]], "repeat": "50 ms"}


def expected_rate(course, times):
    if course is SINE:
        return 20 + 15 * np.sin(2 * np.pi * 4 * times / 1000)
    return np.array([0, 40, 0, 15])[np.searchsorted([10, 30, 45], times % 50 + 1e-6)]


@pytest.mark.parametrize("correlation", [0, 0.02])
@pytest.mark.parametrize("course", [SINE, STEPS], ids=["sine", "steps"])
def test_an_input_follows_its_course(out, course, correlation):
    run(
        silent(duration="20 s", inputs={"x": {"cells": 300, "rate": course, "correlation": correlation}}), out
    )
    counts = np.bincount(spikes(out, "x")[0] - 1, minlength=200_000)
    expected = expected_rate(course, np.arange(200_000) / 10) * 300 * 1e-4
    assert not counts[expected == 0].any()
    found, wanted = (values.reshape(80, 50, 50).sum(axis=(0, 2)) for values in (counts, expected))
    assert np.all(np.abs(found - wanted) <= 4.5 * np.sqrt(wanted * (1 + 300 * correlation)))


def test_a_course_keeps_the_correlation(out):
    course = {"steps": [["0 s", "10 Hz"], ["40 s", "50 Hz"]]}
    run(
        silent(
            duration="80 s",
            inputs={"x": {"cells": 100, "rate": course, "correlation": 0.3, "jitter": "1 ms"}},
        ),
        out,
    )
    with poise.open(out) as result:
        for start in 0, 40:
            found = poise.correlations(result, "x", "x", window=0.1, start=start, stop=start + 40).mean()
            assert found == pytest.approx(0.3, abs=0.05)


def test_a_constant_course_is_the_constant(tmp_path):
    def model(rate, amplitude):
        drive = {"to": "e", "rate": rate, "weight": "1 mV", "synapse": {"tau": "2 ms"}}
        return silent(
            inputs={"x": {"cells": 99, "rate": rate}},
            drives={"d": drive},
            currents={"c": {"to": "e", "amplitude": amplitude}},
            record={"traces": {"cells": {"e": 5}}},
        )

    plain = run(model("70 Hz", "0.3 mV/ms"), tmp_path / "plain.h5")
    table = write_table(tmp_path / "rate.csv", "time (s),value (Hz)", [0], [70])
    other = run(model({"file": table}, {"steps": [[0, "0.3 mV/ms"]]}), tmp_path / "other.h5")
    for under in "spikes/", "traces/":
        assert_same(plain, other, under)


@pytest.mark.parametrize("cell", ["lif", "eif"])
def test_each_cell_gets_its_currents(out, cell):
    table = write_table(out.parent / "ramp.csv", "time (ms),value (nA)", [60, 20], [0.08, 0])
    model = silent(
        subsets={
            "a": {"of": "e", "first": 20, "count": 50},
            "b": {"of": "e", "cells": [3, 69, 70]},
            "c": {"of": "e", "share": 0.3},
        },
        currents={
            "both": {"to": ["a", "b"], "amplitude": {"file": table, "interpolate": True}},
            "held": {"to": "c", "amplitude": {"file": table}, "stop": "90 ms"},
            "turns": {
                "to": ["a", "e", "c"],
                "amplitude": "50 pA",
                "in_turn": {"each": "4 ms", "gap": "3 ms"},
                "start": "5 ms",
            },
            "wave": {"to": "e", "amplitude": {"sine": {"amplitude": "0.2 mV/ms", "frequency": "30 Hz"}}},
        },
        record={"traces": {"interval": "0.1 ms", "cells": {"e": "all"}}},
    )
    model["neuron"] |= {"model": cell} | ({"v_t": 0, "v_th": 10} if cell == "eif" else {})
    with poise.open(run(model, out)) as result:
        inside = {name: np.isin(np.arange(90), subset.cells) for name, subset in result.subsets.items()} | {
            "e": np.ones(90)
        }
        voltages = result.trace("e")[1].values
    assert inside["c"].sum() == 27 and list(np.flatnonzero(inside["b"])) == [3, 69, 70]
    step = np.arange(1000)
    turn, within = np.divmod(step - 50, 70)
    currents = np.outer(np.interp(step, [200, 600], [0, 0.8]), inside["a"] | inside["b"])
    currents += np.outer(0.8 * ((step >= 600) & (step < 900)), inside["c"])
    currents += (
        0.5 * ((turn >= 0) & (within < 40))[:, None] * np.array([inside[name] for name in "aec"])[turn % 3]
    )
    currents += 0.2 * np.sin(2 * np.pi * 30e-4 * step)[:, None]
    decay = np.exp(-0.01) if cell == "lif" else 0.99
    assert voltages[1:] == pytest.approx(
        -60 + scipy.signal.lfilter([10 * (1 - decay)], [1, -decay], currents, axis=0), abs=5e-4
    )


def test_a_drive_reaches_its_subsets_in_turn_at_its_rate(out):
    rate = {"steps": [["0 s", "20 kHz"], ["50 ms", "5 kHz"]]}
    drive = {
        "to": ["a", "b"],
        "in_turn": {"each": "10 ms", "gap": "5 ms"},
        "rate": rate,
        "weight": "1 mV",
        "synapse": {"shape": "delta"},
    }
    subsets = {"a": {"of": "e", "first": 5, "count": 70}, "b": {"of": "e", "share": 0.5}}
    model = silent(
        subsets=subsets, drives={"d": drive}, record={"traces": {"interval": "0.1 ms", "cells": {"e": "all"}}}
    )
    with poise.open(run(model, out)) as result:
        v, (a, b) = (
            result.trace("e")[1].values + 60,
            (np.isin(np.arange(90), result.subsets[name].cells) for name in "ab"),
        )
    counts, step = np.rint(v[1:] - v[:-1] * np.exp(-0.01)), np.arange(1000)
    reached = (step % 150 < 100)[:, None] * np.array([a, b])[step // 150 % 2]
    assert not counts[~reached].any()
    for half, mean in (slice(500), 2), (slice(500, None), 0.5):
        assert [counts[half][reached[half]].mean(), counts[half][reached[half]].var()] == pytest.approx(
            [mean, mean], rel=0.05
        )


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return run(experiment(folder), folder / "out.h5")


def test_the_rates_of_subsets_are_those_of_their_spikes(whole):
    with poise.open(whole) as result:
        assert list(result.subsets) == ["a", "b", "c", "some_i", "some_wave"]
        for name, (group, cells) in result.subsets.items():
            steps, fired = spikes(whole, group)
            counts = np.bincount((steps[np.isin(fired, cells)] - 1) // 1000, minlength=6)
            assert result.population_rate(name).values == pytest.approx(counts / len(cells) / 0.1)
            assert len(result.spikes(name).times) == counts.sum() > 0


@pytest.mark.parametrize("name", ["ee", "learning", "from_wave"])
def test_the_weights_between_subsets_are_those_of_the_snapshot(whole, name):
    with poise.open(whole) as result:
        found, matrix, subsets = result.subset_weights(name), result.snapshot(name, 1).tocoo(), result.subsets
    assert (
        found.times[2] == 0.154
        and found.post == ["a", "b", "c"]
        and not np.array_equal(found.mean[0], found.mean[2])
    )
    for (row, column), mean in np.ndenumerate(found.mean[2]):
        among = np.isin(matrix.row, subsets[found.post[row]].cells) & np.isin(
            matrix.col, subsets[found.pre[column]].cells
        )
        assert mean == pytest.approx(
            matrix.data[among].mean(dtype=float) if among.any() else np.nan, nan_ok=True
        )


def test_plan_check_and_the_report_take_it(whole, tmp_path):
    assert "rows by delay" in support.poise("plan", whole.parent / "model.yaml").stdout
    assert support.check(whole)["rows"]["rate", "e"]["paper"] is None
    with poise.open(whole) as result:
        poise.report(result, tmp_path / "report.html")
    assert "Weights between subsets" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"subsets.a": {"of": "e", "first": 80, "count": 20}}, "from 1 to 10"),
        ({"subsets.a": {"of": "e", "cells": [1, 1]}}, "listed twice"),
        ({"subsets.a": {"of": "e", "cells": 5}}, "give `count`"),
        ({"subsets.e": {"of": "e", "count": 5}}, "has this name already"),
        ({"subsets.a": {"of": "e", "share": 0.001}}, "rounds to no cells"),
        ({"currents.c": {"to": "f", "amplitude": "1 pA"}}, "unknown population"),
        (
            {"currents.c": {"to": "e", "amplitude": {"steps": [["2 ms", "1 pA"], ["1 ms", "2 pA"]]}}},
            "ascending",
        ),
        ({"currents.c": {"to": "e", "amplitude": {"steps": ["2 ms", "1 pA"]}}}, "[time, value]"),
        (
            {"inputs.x": {"cells": 1, "rate": {"sine": {"amplitude": "1 Hz", "frequency": "6 kHz"}}}},
            "under 5000 Hz",
        ),
        ({"inputs.x": {"cells": 1, "rate": {"steps": [[0, "-1 Hz"]]}}}, "-1 Hz"),
    ],
)
def test_mistakes_are_named(out, settings, message):
    assert (
        message
        in support.poise("plan", support.model_file(silent(), out.parent), settings=settings, expect=2).stderr
    )


def test_what_has_no_effect_is_warned_of(out):
    subsets = {name: {"of": "e", "count": 5} for name in "abc"}
    currents = {
        "late": {"to": "e", "amplitude": {"steps": [["1 s", "1 pA"]]}},
        "slow": {"to": list(subsets), "amplitude": "1 pA", "in_turn": {"each": "60 ms"}},
    }
    run(
        silent(
            subsets=subsets,
            currents=currents,
            inputs={"x": {"cells": 1, "rate": {"sine": {"amplitude": "1 Hz", "frequency": "1 Hz"}}}},
        ),
        out,
    )
    assert all(
        text in warnings(out) for text in ("is 0 throughout", "falls below 0", "before 'c' has its turn")
    )
    assert "subsets/c" in datasets(out)


def test_copies_of_a_subset_are_those_written_out(out):
    def model(subsets, to):
        current = {"to": to, "amplitude": "2 mV/ms", "in_turn": {"each": "20 ms", "gap": "5 ms"}}
        return {
            "duration": "0.1 s",
            "populations": {"e": {"cells": 50}},
            "subsets": subsets,
            "currents": {"c": current},
        }

    one, names = {"of": "e", "share": 0.2}, ["a1", "a2", "a3"]
    support.run(model({"a": one | {"copies": 3}}, "a"), out)
    support.assert_same(out, support.run(model(dict.fromkeys(names, one), names), out.with_name("other.h5")))
    taken = support.model_file(model({"a": one | {"copies": 3}, "a2": one}, "a"), out.parent)
    assert "'a2' of a copy is taken" in support.poise("plan", taken, expect=2).stderr
