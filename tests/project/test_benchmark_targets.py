"""The benchmark's verdicts, on made-up runs."""

import pytest

from targets import judge


def pair(setting, ratio, simulator="poise", model="static"):
    labels = {"simulator": simulator, "model": model, "size": 50_000, "setting": setting, "in_turns": True}
    return {**labels, "speed": ratio, "beside": {"speed": 1}}


def alone(model, size, setting="2 ranks", speed=1, output=0.05, **more):
    labels = {"simulator": "poise", "model": model, "size": size, "setting": setting, "in_turns": False}
    return {**labels, "speed": speed, "phases": {"output": output}, "construction": 1, "peak": 1e9, **more}


def sparse(speed, peak):
    return [alone("static", 50_000, "p", p=0.02), alone("static", 200_000, "p", speed, p=0.005, peak=peak)]


@pytest.mark.parametrize(
    "runs, missed",
    [
        ([pair("1 rank", 1.2), pair("AVX2", 1.9)], 0),
        ([pair("float32", 24, "Brian2"), pair("float64", 40, "Brian2")], 1),
        ([pair("float32", 24, "Brian2", "homeostatic")], 0),
        ([alone("static", 10_000), alone("static", 10_000, "long", output=0.11)], 1),
        ([alone("static", 100_000), alone("kohonen", 100_000, speed=3, construction=7, peak=5.4e9)], 2),
        (sparse(4, 4e9), 0),
        (sparse(16, 16e9), 2),
    ],
)
def test_misses_are_counted_and_marked(runs, missed, capsys):
    assert judge(runs) == missed
    assert capsys.readouterr().out.count("**not ") == missed


def test_what_was_not_run_is_not_called_met(capsys):
    judge([pair("float32", 30, "Brian2")])
    verdicts = [line.split(" | ")[-1] for line in capsys.readouterr().out.splitlines()[5:]]
    assert verdicts.count("yes |") == 1
    assert set(verdicts) == {"yes |", "not measured |"}
