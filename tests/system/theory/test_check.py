"""Simulation beside theory."""

import json
import re

import numpy as np
import pytest

import cases
from cases import homeostatic, paper
from support import MODELS, check, datasets, poise, run, theory

pytestmark = pytest.mark.slow


def test_a_short_run_leaves_the_verdict_to_check(out):
    printed = poise(
        "run",
        MODELS / "kohonen.yaml",
        "-o",
        out,
        settings={"size": 4000, "duration": "5 s", "record.spikes": []},
    ).stdout
    assert json.loads(datasets(out)["theory/check"].item())["verdict"] == "not tested"
    assert poise("check", out, "--no-finite-size").stdout.splitlines()[2][:58] in printed
    assert "`poise check` adds it" in printed and "still moving" in printed and "not a prediction" in printed
    stored = json.loads(datasets(out)["theory/predictions"].item())
    assert stored == theory("kohonen", "--no-finite-size", settings={"size": 4000, "duration": "5 s"})
    report = check(out)
    assert (report["verdict"], report["judged_by"]) == ("agrees", "finite_size")
    assert report["rows"]["covariance", "e, i"]["verdict"] == "too short"


def test_tables_stay_aligned_with_long_names(tmp_path, out):
    group, learning = "cells_with_a_long_name", "synapses_with_a_long_name"
    text = re.sub(r"\be\b(?!-)", group, (MODELS / "kohonen.yaml").read_text()).replace(
        " ee:", f" {learning}:"
    )
    model = tmp_path / "long.yaml"
    model.write_text(text)

    def ends(printed, heading, rows, pattern):
        lines = printed.splitlines()
        first = next(index for index, line in enumerate(lines) if heading in line)
        return {re.match(pattern, line).end() for line in lines[first : first + rows]}

    checked = poise("run", model, "-o", out, settings={"size": 2000, "duration": "1 s"}).stdout
    assert len(ends(checked, "simulated", 14, r".*? (simulated|-?\d\S*|-)(?= )")) == 1
    assert len(ends(checked, "at measured j", 3, ".*")) == 1
    assert len(ends(poise("theory", model, "--no-finite-size").stdout, "time (s)", 3, ".*")) == 1
    assert len(ends(poise("plan", model).stdout, learning, 6, r" +\S+ +")) == 1


@pytest.mark.parametrize(
    ("windows", "unknown"),
    [(1, {"rate", "rate_sd", "current"}), (2, {"covariance", "correlation"}), (3, set())],
)
def test_too_few_windows_give_no_standard_error(out, windows, unknown):
    settings = {"size": 1000, "duration": f"{250 * (1 + windows)} ms", "analysis.burn_in": "250 ms"}
    rows = check(run("static", out, settings=settings), "--no-finite-size")["rows"].values()
    assert {row["quantity"] for row in rows if row["standard_error"] is None} == unknown
    assert all(row["standard_error"] is None or row["standard_error"] > 1e-9 for row in rows)
    assert datasets(out)["statistics/groups/covariance_error"].any() == (windows == 3)


def test_one_cell_gives_no_standard_error_between_cells(out):
    settings = {"size": 1000, "duration": "2 s", "analysis.burn_in": "0 s", "populations.i.fraction": 0.001}
    settings |= {"projections.ee.j": 0, "projections.ei.j": 0, "limits.max_rate": "10 kHz"}
    run("static", out, settings=settings)
    rows = check(out, "--no-finite-size", expect=None)["rows"]
    for quantity in "fano", "isi_cv":
        assert rows[quantity, "i"]["standard_error"] is None and rows[quantity, "e"]["standard_error"] > 0


def test_the_gap_to_the_papers_theory_shrinks_as_n_grows(tmp_path):
    gaps = []
    for size in 1500, 6000, 24000:
        result = run(
            "static",
            tmp_path / f"{size}.h5",
            settings={"size": size, "duration": "3 s", "analysis.burn_in": "0.5 s"},
        )
        gaps.append(-check(result, "--no-finite-size")["rows"]["rate", "i"]["gap"])
    assert gaps[0] > 1.4 * gaps[1] > 1.4**2 * gaps[2] > 0


def test_a_network_that_oscillates_is_foreseen_by_the_finite_size_theory_alone(out):
    # Slow inhibition breaks the asynchronous state, which the balance equations cannot see.
    run(
        "static",
        out,
        settings={
            "size": 3000,
            "duration": "6 s",
            "populations.i.tau_syn": "40 ms",
            "populations.e.tau_syn": "2 ms",
            "limits.max_rate": "10 kHz",
        },
    )
    report = check(out, "--no-finite-size", expect=4)
    assert report["verdict"] == report["rows"]["rate", "i"]["verdict"] == "disagrees"
    report = check(out)
    assert report["verdict"] == "not tested" and "oscillates" in report["reason"]


def test_a_short_run_is_not_judged(out):
    report = check(run("static", out, settings={"size": 500, "duration": "0.3 s"}), "--no-finite-size")
    assert report["verdict"] == "too short" and "Too short" in report["notes"][0]


def test_homeostasis_is_explained_by_measured_values_and_predicted_by_the_finite_size_theory(out):
    report = check(
        run("static", out, settings=paper(j_ei=-250, size=5000, seconds=30, ei=homeostatic(0.005)))
    )
    weight, parts = report["rows"]["j", "ei"], report["from_measured_values"]["e"]
    assert weight["finite_size"] == pytest.approx(weight["simulated"], rel=0.04)
    assert weight["paper"] == pytest.approx(-119.7, abs=1) and weight["simulated"] < -150
    assert parts["gap_from_weight_rate_covariance"] > 2 and abs(parts["gap_unexplained"]) < 0.3
    assert report["rows"]["cov(j, r_pre)", "ei"]["verdict"] == "agrees"


@pytest.mark.parametrize(("size", "rates"), [(5000, (5.53, 14.18)), (10000, (5.66, 14.74))])
def test_finite_size_rates_match_brian2(size, rates):
    state = theory("static", settings={"size": size})["finite_size"]["initial"]
    assert tuple(state["rates"].values()) == pytest.approx(rates, rel=0.03)
    distribution = state["rate_distribution"]
    assert np.dot(distribution["share"], distribution["rates"]["e"]) == pytest.approx(state["rates"]["e"])


def test_finite_size_holds_where_noise_is_weak(out):
    settings = {
        "size": 8000,
        "duration": "4 s",
        "analysis.burn_in": "0.5 s",
        "inputs.x.rate": "6 Hz",
        "projections.ex.j": 160,
        "neuron.tau_m": "13 ms",
    }
    rate = check(run("static", out, settings=settings))["rows"]["rate", "e"]
    assert rate["finite_size"] == pytest.approx(rate["simulated"], rel=0.04)
    assert rate["paper"] > 1.15 * rate["simulated"]


def test_finite_size_tends_to_the_papers_theory():
    found = theory("static", settings={"size": 10**8})
    assert found["finite_size"]["initial"]["rates"] == pytest.approx(found["initial"]["rates"], rel=0.002)


@pytest.mark.parametrize(("start", "authors"), [(-250, -171), (-55, -76)])
def test_finite_size_finds_the_authors_homeostatic_end_points(start, authors):
    end = theory("static", settings=paper(j_ei=start, size=15000, ei=homeostatic(0.001)))["finite_size"][
        "fixed_point"
    ]
    assert end["j"]["ei"] == pytest.approx(authors, rel=0.04)


def test_finite_size_is_deterministic_and_ignores_the_seed():
    assert theory("static")["finite_size"] == theory("static", settings={"seed": 9})["finite_size"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"projections.ee.p": 0.9, "projections.ee.j": 2.8}, "p up to"),
        ({"size": 100}, "too few"),
        (paper(5, size=5000, ee=cases.kohonen(beta=6)), "blow-up"),
    ],
)
def test_finite_size_says_where_it_has_no_answer(settings, words):
    found = theory("static", settings=settings)
    assert found["fixed_point"] and found["finite_size"]["fixed_point"] is None
    assert words in found["finite_size"]["notes"]["fixed_point"]
