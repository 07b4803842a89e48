"""Theory for any rule, for correlated input, and for the field's cells."""

import numpy as np
import pytest
from scipy import integrate, ndimage, signal, special

from cases import paper
from support import MODELS, check, run, theory

pytestmark = pytest.mark.slow

TRACES = {
    "x": {"of": "pre", "tau": "20 ms"},
    "y": {"of": "post", "tau": "30 ms"},
    "z": {"of": "post", "tau": "100 ms"},
}


def drift(formula, correlation):
    """The paper's, in each ms, for a rule from `i` onto `e`; and the rates in kHz."""
    rule = {"rule": "formula", "traces": TRACES, **formula}
    state = theory("static", "--no-finite-size", settings=paper(j_ei=-150, c=correlation, ei=rule))["initial"]
    return sum(state["drift"]["ei"].values()) / 1000, state["rates"]["i"] / 1000, state["rates"]["e"] / 1000


def test_products_of_traces_have_the_moments_of_shot_noise():
    found, pre, post = drift({"on_pre": "y * z", "on_post": "x^3"}, 0)
    mean = 20 * pre
    expected = pre * (3000 * post**2 + post / (1 / 30 + 1 / 100)) + post * (
        mean**3 + 1.5 * mean**2 + mean / 3
    )
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_third_cumulant_is_that_of_a_simulated_mother_train():
    found, pre, post = drift({"on_post": "x * z"}, 1)
    dt, random = 0.5, np.random.default_rng(1)
    layer = ndimage.gaussian_filter1d(random.poisson(0.01 * dt, 6_000_000) / dt, 5 / dt)
    layer /= layer.mean()

    def filtered(rates, tau):
        return signal.lfilter(*signal.bilinear([tau], [tau, 1], 1 / dt), rates)

    rates = [
        mean * (tau / 10 * layer + (1 - tau / 10) * filtered(layer, 10) / 10)
        for mean, tau in ((pre, 4), (post, 8))
    ]
    x, z = filtered(rates[0], 20), filtered(rates[1], 100)
    assert found == pytest.approx(np.mean(x * z * rates[1]), rel=0.03)
    assert np.mean((x - x.mean()) * (z - z.mean()) * (rates[1] - post)) > 0.1 * found


def siegert(g, drive):
    """Steps of 0.1 ms miss some crossings, as if the threshold were higher (Siegmund's correction)."""

    def rate_for(rate):
        mean, sd = (
            2 * (drive + 1000 * rate * (1 - g / 4)),
            np.sqrt(0.2 * (drive + 1000 * rate * (1 + g**2 / 4))),
        )
        return 1 / (
            2
            + 20
            * np.sqrt(np.pi)
            * integrate.quad(
                lambda u: special.erfcx(-u), (10 - mean) / sd, (20 - mean) / sd + 0.5826 * np.sqrt(0.1 / 20)
            )[0]
        )

    rate = 0.01
    for _ in range(300):
        rate += 0.05 * (rate_for(rate) - rate)
    return 1000 * rate


@pytest.mark.parametrize(("g", "drive", "stable"), [(5, 20, True), (6, 40, False), (4.5, 9, False)])
def test_brunels_states_have_siegerts_rates_and_oscillate_as_he_found(g, drive, stable):
    settings = {"populations": {"e": {"cells": 10000}, "i": {"cells": 2500}}}
    for to in "ei":
        settings |= {f"drives.to_{to}.rate": f"{drive} kHz", f"projections.{to}i.weight": f"{-g / 10} mV"}
        for source, degree in ("e", 1000), ("i", 250):
            settings |= {f"projections.{to}{source}.p": None, f"projections.{to}{source}.in_degree": degree}
            settings[f"projections.{to}{source}.repeats"] = True
    state = theory(MODELS / "field/brunel.yaml", settings=settings)["finite_size"]["initial"]
    assert state["rates"]["e"] == pytest.approx(siegert(g, drive), rel=0.04)
    assert state["stable"] == stable


def test_leaky_cells_with_delays_agree(out):
    report = check(run(MODELS / "field/brunel.yaml", out, settings={"duration": "4 s", "record.spikes": []}))
    for quantity in "rate", "isi_cv":
        assert report["rows"][quantity, "e"]["finite_size"] == pytest.approx(
            report["rows"][quantity, "e"]["simulated"], rel=0.1
        )


def test_cells_without_feedback_have_the_predicted_variability(out):
    sources = {"x": (15, 10, 140), "y": (10, 4, -190)}
    model = {
        "size": 4000,
        "duration": "20 s",
        "populations": {"e": {"cells": 500, "tau_syn": "8 ms"}},
        "inputs": {
            name: {"cells": 8000, "rate": f"{rate} Hz", "tau_syn": f"{tau} ms"}
            for name, (rate, tau, _) in sources.items()
        },
        "projections": {
            name: {"from": name, "to": "e", "p": 0.02, "j": j} for name, (_, _, j) in sources.items()
        },
        "record": {"spikes": []},
    }
    rows = check(run(model, out))["rows"]
    for quantity in "fano", "isi_cv":
        assert rows[quantity, "e"]["finite_size"] == pytest.approx(rows[quantity, "e"]["simulated"], rel=0.04)


def test_fully_correlated_input_moves_the_rates_as_predicted(out):
    settings = paper(j_ei=-150, c=1, size=2000, seconds=60) | {"record.spikes": [], "analysis.burn_in": "1 s"}
    rows = check(run("static", out, settings=settings))["rows"]
    luck = rows["current", "ex"]["simulated"] / rows["current", "ex"]["finite_size"]
    uncorrelated = theory("static", settings={"size": 2000})["finite_size"]["initial"]["rates"]
    for name in "ei":
        assert luck * rows["rate", name]["finite_size"] == pytest.approx(
            rows["rate", name]["simulated"], rel=0.07
        )
    assert rows["rate", "e"]["finite_size"] > 1.1 * uncorrelated["e"]


def test_weights_as_wide_as_their_mean_have_a_solution(out):
    settings = {"size": 2000, "duration": "6 s", "record.spikes": []}
    for name, j in {"ee": 25, "ei": -150, "ie": 112.5, "ii": -250, "ex": 180, "ix": 135}.items():
        settings[f"projections.{name}.j"] = {"lognormal": {"mean": j, "sd": 0.7 * abs(j)}}
    row = check(run("static", out, settings=settings), expect=None)["rows"]["rate", "e"]
    assert row["finite_size"] == pytest.approx(row["simulated"], rel=0.1)


def test_variability_is_not_tested_while_weights_change(out):
    settings = {"size": 2500, "duration": "5 s", "projections.ee.plasticity.eta": 0.012, "record.spikes": []}
    row = check(run("hebbian", out, settings=settings))["rows"]["fano", "e"]
    assert row["verdict"] == "not tested" and "changing weights" in row["reason"]


def test_learning_in_leaky_cells_is_predicted_but_not_judged(out):
    settings = {
        "populations": {"e": {"cells": 1600}, "i": {"cells": 400}},
        "duration": "3 s",
        "analysis": {"burn_in": "0.5 s"},
        "record.spikes": [],
    }
    settings |= {f"projections.{name}.weight": "-1 mV" for name in ("ei", "ii")}
    report = check(run(MODELS / "field/brunel-plastic.yaml", out, settings=settings))
    assert report["rows"]["j", "ee"]["finite_size"] == pytest.approx(
        report["rows"]["j", "ee"]["simulated"], rel=0.05
    )
    assert report["verdict"] == "not tested" and "paper's kind" in report["reason"]
