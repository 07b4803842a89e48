"""The paper's theory: its published values, and an independent calculation."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import cases
import support
from cases import homeostatic, kohonen, paper, projection


def theory(settings, *flags):
    return support.theory("static", "--no-finite-size", *flags, settings=settings)


def digits(value, shown):
    return f"{value:.{len(shown.partition('.')[2])}f}" == shown


def test_static_rates():
    rates = theory({})["initial"]["rates"]
    assert digits(rates["e"], "5.8235") and digits(rates["i"], "15.882")


def test_static_covariances():
    state = theory(paper(10, c=0.1))["initial"]
    assert state["rates"] == pytest.approx({"e": 9.0, "i": 21.6})
    for (a, b), shown in {"ee": "0.203", "ei": "0.486", "ii": "1.166"}.items():
        assert digits(state["covariance_correlated"][a][b] + 1e-9, shown)  # 0.2025 is a tie
        assert 0.955 < state["covariance_in_window"][a][b] / state["covariance"][a][b] < 0.98


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (paper(5, ee=kohonen()), {"ee": "3.0000"}),
        (paper(5, c=0.1, ee=kohonen()), {"ee": "3.0779"}),
        (paper(ei=homeostatic(0.005)), {"ei": "-119.658"}),
        (paper(j_ei=-250, c=0.1, ei=homeostatic(0.005)), {"ei": "-120.827"}),
        ({**paper(c=0.1, ei=homeostatic(0.005)), "tau_stdp": "50 ms"}, {"ei": "-123.6959"}),
        (
            {**paper(ei=homeostatic(0.01), ii=homeostatic(0.01, 20, -500)), "projections.ii.j": -200},
            {"ei": "-140.000", "ii": "-292.500"},
        ),
        (paper(20, ee={"rule": "hebbian", "eta": 0.001, "j_max": 25, "bounds": [0, 22]}), {"ee": "22.0000"}),
    ],
)
def test_fixed_points(settings, expected):
    end = theory(settings)["fixed_point"]
    assert end["stable"] and end["reached"]
    assert all(digits(end["j"][name], shown) for name, shown in expected.items()), end["j"]


def test_kohonens_fixed_points_meet_and_vanish():
    found = theory(paper(5, ee=kohonen()), "--critical", "projections.ee.plasticity.beta=2:12")
    assert digits(found["critical"]["paper"], "8.04")
    assert [(other["j"]["ee"], other["stable"]) for other in found["other_fixed_points"]] == [
        (pytest.approx(42), False)
    ]
    past = theory(paper(5, ee=kohonen(beta=8.1)))
    assert past["fixed_point"] is None and "blow-up" in past["notes"]["fixed_point"]


@pytest.mark.parametrize(("c", "shown"), [(0, "19.5"), (1, "15.7")])
def test_hebbian_half_times(c, shown):
    assert digits(
        theory(paper(20, c=c, ee={"rule": "hebbian", "eta": 0.001, "j_max": 25}))["half_time"]["ee"], shown
    )


def test_optogenetics_with_its_singular_w(tmp_path):
    found = support.theory(cases.optogenetics(c=0), "--no-finite-size", folder=tmp_path)
    before, during, after = (epoch["fixed_point"] for epoch in found["epochs"])
    assert (
        digits(during["j"]["e1_i"], "-158.12")
        and digits(during["j"]["e2_i"], "-119.66")
        and digits(during["rates"]["i"], "23.4")
    )
    assert before["j"] == pytest.approx(after["j"]) and digits(after["j"]["e1_i"], "-119.66")
    assert (
        during["stable"] and found["course"]["time"][-1] == 300 and max(found["course"]["rates"]["e1"]) > 15
    )


@pytest.mark.parametrize(
    ("name", "term", "shown"),
    [
        ("ee", "xpre_post", "0.481086"),
        ("ie", "xpre_post", "0.590236"),
        ("ie", "xpost_pre", "0.362839"),
        ("ii", "xpost_pre", "0.474264"),
    ],
)
def test_g_constants(name, term, shown):
    state = theory(paper(c=0.5, **{name: {"rule": "general", "eta": 1, term: 1}}))["initial"]
    assert digits(
        state["drift"][name]["covariance_term"]
        / (state["rates"][name[0]] * state["rates"][name[1]] * 0.5 / 10),
        shown,
    )


def test_unstable_fixed_points_are_called_so():
    anti = theory(paper(20, ee={"rule": "anti_hebbian", "eta": 0.001, "j_max": 25}))["fixed_point"]
    assert (
        anti["j"]["ee"] == pytest.approx(25)
        and not anti["stable"]
        and not anti["reached"]
        and anti["eigenvalues"][0][0] > 0
    )
    both = theory(paper(ei=homeostatic(0.01), ii=homeostatic(0.02, 20)))["fixed_point"]
    assert both["j"]["ii"] == pytest.approx(-292.5) and not both["stable"]


def test_excess_inhibition_silences_a_population_and_leaves_the_other_balanced():
    found = theory({"projections.ex.j": 50})
    assert found["initial"]["rates"] == {"e": 0, "i": pytest.approx(135 * 10 / 250)}
    assert found["initial"]["stable"] and "semi-balanced" in found["notes"]["initial"]


def test_weights_count_as_they_are_after_clipping():
    wide = {"projections.ee.j": {"normal": {"mean": 10, "sd": 40}}}
    found = theory(wide | {"projections.ee.plasticity": kohonen() | {"bounds": [0, "inf"]}})
    assert found["initial"]["j"]["ee"] == pytest.approx(
        10 * stats.norm.cdf(0.25) + 40 * stats.norm.pdf(0.25), rel=1e-5
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"projections.ee.j": 100}, "would have to fire at -"),
        ({"projections.ee.j": 67.5}, "singular"),
        ({"projections.ee.j": 100, "projections.ex.j": 50}, "unstable"),
        ({"projections": {"ex": projection("x", "e", 0.1, 1)}}, "singular"),
    ],
)
def test_no_balance_is_explained_and_warned_of(settings, words, out):
    found = theory(settings)
    assert (found["initial"] is None or not found["initial"]["stable"]) and words in found["notes"]["initial"]
    warned = support.poise(
        "run",
        support.MODELS / "static.yaml",
        "-o",
        out,
        settings={**settings, "size": 100, "duration": "1 ms"},
    ).stderr
    assert words in warned.partition("building")[0]


class ThreePopulations:
    """The equations as the paper has them: complex matrices, inverted at each frequency."""

    names = ["a", "b", "c", "x", "y"]
    q, tau = np.array([0.5, 0.3, 0.2, 0.2, 0.1]), np.array([8.0, 4, 6, 10, 3])
    j = np.array([[20.0, -90, -40, 170, 30], [100, -150, -20, 120, 0], [80, -30, -210, 90, 60]])
    rates, c, jitter = np.array([0.01, 0.02]), np.array([0.1, 0.3]), np.array([5.0, 2])
    rule = {
        "rule": "general",
        "eta": 0.01,
        "drift": -0.01,
        "pre": [1, 0.01],
        "post": [-20, -0.5],
        "xpost_pre": [0, 0.1],
        "xpre_pre": -0.2,
        "xpre_post": [-1, 0.1],
        "xpost_post": [0, 0, -1e-4],
    }

    def model(self):
        groups = {
            name: {"fraction": float(q), "tau_syn": f"{tau} ms"}
            for name, q, tau in zip(self.names, self.q, self.tau, strict=True)
        }
        layers = {
            name: {
                **groups.pop(name),
                "rate": f"{self.rates[k]} kHz",
                "correlation": float(self.c[k]),
                "jitter": f"{self.jitter[k]} ms",
            }
            for k, name in enumerate("xy")
        }
        projections = {
            self.names[a] + self.names[b]: projection(
                self.names[b], self.names[a], 0.1, float(j), self.rule if (a, b) == (0, 1) else None
            )
            for (a, b), j in np.ndenumerate(self.j)
        }
        return {
            "size": 10000,
            "duration": "20 s",
            "populations": groups,
            "inputs": layers,
            "projections": projections,
            "currents": {"bias": {"to": "c", "amplitude": "0.5 mV/ms"}},
        }

    def w(self, j_ab):
        j = self.j.copy()
        j[0, 1] = j_ab
        return 0.1 * self.q * j

    def balance(self, j_ab):
        w = self.w(j_ab)
        return -np.linalg.solve(w[:, :3], w[:, 3:] @ self.rates + [0, 0, 0.005])

    def spectra(self, j_ab, f, uncorrelated=1):
        w = self.w(j_ab) / (1 + 2j * np.pi * f[:, None, None] * self.tau)
        power = self.rates * (
            self.c * np.exp(-((2 * np.pi * f[:, None] * self.jitter) ** 2))
            + uncorrelated / (self.q[3:] * 10000)
        )
        transfer = np.linalg.solve(w[:, :, :3], w[:, :, 3:])
        return transfer * power[:, None, :] @ transfer.conj().transpose(0, 2, 1)

    def drift(self, j):
        f, r = np.linspace(-0.4, 0.4, 4001), self.balance(j)
        paired = (
            200 * np.outer(r, r)
            + integrate.trapezoid(
                200 / (1 + 2j * np.pi * f[:, None, None] * 200) * self.spectra(j, f, 0), f, axis=0
            ).real
        )
        factors = {
            "drift": 1,
            "pre": r[1],
            "post": r[0],
            "xpost_pre": paired[0, 1],
            "xpre_pre": paired[1, 1],
            "xpre_post": paired[1, 0],
            "xpost_post": paired[0, 0],
        }
        return 0.01 * sum(
            np.polynomial.polynomial.polyval(j, self.rule[term]) * factor for term, factor in factors.items()
        )


def matrix(table):
    return np.array([list(row.values()) for row in table.values()])


def test_three_populations_against_an_independent_calculation(tmp_path):
    case = ThreePopulations()
    found = support.theory(
        case.model(), "--no-finite-size", "--scan=ab=-100:-80:3", "--perturb=ab=-5", folder=tmp_path
    )
    rates, intrinsic = case.balance(-90), np.diag(case.balance(-90) * 250 / (case.q[:3] * 10000))
    assert list(found["initial"]["rates"].values()) == pytest.approx(1000 * rates)
    assert matrix(found["initial"]["covariance"]) == pytest.approx(
        250 * case.spectra(-90, np.zeros(1))[0].real - intrinsic
    )
    f = np.linspace(-20, 20, 100_001)
    windowed = integrate.trapezoid(
        (250 * np.sinc(250 * f[:, None, None])) ** 2 * case.spectra(-90, f).real, f, axis=0
    )
    assert matrix(found["initial"]["covariance_in_window"]) == pytest.approx(windowed - intrinsic, rel=1e-4)
    scanned = np.add(*found["scan"]["drift"]["ab"].values())
    assert scanned == pytest.approx([1000 * case.drift(j) for j in (-100, -90, -80)], rel=1e-6)

    end = found["fixed_point"]["j"]["ab"]
    assert end == pytest.approx(optimize.brentq(case.drift, end - 1, end + 1), rel=1e-7)
    assert found["fixed_point"]["eigenvalues"][0][0] == pytest.approx(
        1000 * (case.drift(end + 0.001) - case.drift(end - 0.001)) / 0.002, rel=1e-4
    )
    course = integrate.solve_ivp(
        lambda _, j: [case.drift(j[0])], (0, 20000), [-90.0], t_eval=[2000, 20000], rtol=1e-8
    ).y[0]
    assert np.interp([2, 20], found["course"]["time"], found["course"]["j"]["ab"]) == pytest.approx(
        course, rel=1e-5
    )
    spectra = 1000 * case.spectra(course[-1], np.array(found["spectra"]["frequency"]) / 1000)
    assert matrix(found["spectra"]["real"]) + 1j * matrix(found["spectra"]["imaginary"]) == pytest.approx(
        spectra.transpose(1, 2, 0), rel=1e-4
    )

    change = (case.w(-95) - case.w(-90))[:, :3]
    first_order = (np.eye(3) - np.linalg.solve(case.w(-90)[:, :3], change)) @ rates
    assert list(found["perturbation"]["first_order"]["rates"].values()) == pytest.approx(1000 * first_order)
    assert list(found["perturbation"]["exact"]["rates"].values()) == pytest.approx(1000 * case.balance(-95))


def test_the_perturbed_covariance_is_right_to_first_order():
    errors = []
    for change in 2, 1:
        both = theory(paper(10, c=0.1), f"--perturb=ee={change}")["perturbation"]
        errors.append(both["exact"]["covariance"]["e"]["i"] - both["first_order"]["covariance"]["e"]["i"])
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_random_models_never_give_nan_or_a_crash(tmp_path):
    random = np.random.default_rng(7)
    for _ in range(25):
        rules = {
            name: {
                "rule": "general",
                "eta": float(10 ** random.uniform(-5, 1)),
                **{
                    str(term): random.normal(size=random.integers(1, 4)).round(2).tolist()
                    for term in random.choice(["drift", "pre", "post", "xpre_post", "xpost_pre"], 2)
                },
            }
            for name in random.choice(["ee", "ei", "ii", "ex"], 2).tolist()
        }
        settings = paper(
            float(random.uniform(-20, 80)),
            float(random.uniform(-300, 0)),
            float(random.choice([0, 1])),
            **rules,
        )
        found = theory(settings)
        assert found["fixed_point"] is not None or found["notes"]["fixed_point"]
        text = support.poise(
            "theory", support.MODELS / "static.yaml", "--no-finite-size", settings=settings
        ).stdout
        assert not {"nan", "-nan", "inf", "-inf"} & set(text.replace(",", " ").split())
