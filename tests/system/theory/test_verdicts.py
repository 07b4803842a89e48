"""A check says no to a wrong run, yes to a right one, and neither where it cannot tell."""

import numpy as np
import pytest

from cases import homeostatic, paper
from support import check, datasets, relabelled, run

pytestmark = pytest.mark.slow

LEAN = {"record.spikes": [], "checkpoint.final": False}
CORRELATED = paper(j_ei=-150, c=0.3, size=2000, seconds=20) | LEAN


@pytest.fixture(scope="module")
def correlated(tmp_path_factory):
    return run("static", tmp_path_factory.mktemp("right") / "out.h5", settings=CORRELATED)


@pytest.mark.parametrize(
    "fault", [{"inputs.x.rate": "6 Hz"}, {"inputs.x.rate": "14 Hz"}, {"inputs.x.correlation": 0}], ids=str
)
def test_a_wrong_input_disagrees(correlated, out, fault):
    assert (
        check(relabelled(run("static", out, settings=CORRELATED | fault), correlated), expect=4)["verdict"]
        == "disagrees"
    )


def test_a_row_agrees_only_with_a_narrow_band(correlated):
    rows = check(correlated)["rows"].values()
    assert {row["verdict"] for row in rows} == {"agrees", "not tested"}
    for row in rows:
        assert (
            row["reason"]
            if row["verdict"] == "not tested"
            else row["allowed_gap"] <= abs(row["finite_size"]) / 2
        )


def test_a_rule_that_is_switched_off_disagrees(tmp_path):
    on, off = (
        run(
            "static", tmp_path / f"{eta}.h5", settings=paper(j_ei=-250, size=2000, ei=homeostatic(eta)) | LEAN
        )
        for eta in (0.01, 0)
    )
    assert check(relabelled(off, on), expect=4)["rows"]["j", "ei"]["verdict"] == "disagrees"


def test_an_input_that_stops_is_not_taken_for_noise(tmp_path):
    settings = paper(j_ei=-150, size=1000, seconds=8) | LEAN | {"inputs.x.stop": "6 s", "wiring_seed": 1}
    found = [
        datasets(
            run("static", tmp_path / f"{seed}.h5", settings=settings | {"seed": seed}), "statistics/groups/"
        )
        for seed in range(12)
    ]
    rates, errors = (
        np.array([each[f"statistics/groups/{name}"][0] for each in found]) for name in ("rate", "rate_error")
    )
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(rates.std(ddof=1), rel=0.5)


def test_learned_weights_and_a_nearly_silent_network_are_not_tested(tmp_path, out):
    trained = run(
        "static",
        tmp_path / "trained.h5",
        settings=paper(j_ei=-250, size=2000, seconds=5, ei=homeostatic(0.02)),
    )
    report = check(run("static", out, settings={"size": 2000, "duration": "4 s", "start_from": str(trained)}))
    assert report["verdict"] == "not tested" and "learned weights" in report["reason"]
    faint = run(
        "static", tmp_path / "faint.h5", settings={"size": 2000, "duration": "4 s", "inputs.x.rate": "3 Hz"}
    )
    assert check(faint)["rows"]["rate", "e"]["verdict"] == "not tested"


def test_a_bounded_rule_with_fast_traces_raises_no_false_alarm(out):
    rule = {"rule": "homeostatic_additive", "eta": 0.1, "target_rate": "5 Hz", "bounds": ["-inf", 0]}
    settings = paper(j_ei=-150, size=5000, ei=rule) | LEAN | {"tau_stdp": "20 ms"}
    assert check(run("static", out, settings=settings))["verdict"] != "disagrees"
