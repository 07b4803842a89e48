"""The finite-size theory against poise's simulations, on parameter sets drawn with a seed.

Finished simulations in the folder are kept. Exits 1 if a target is missed.
"""

import argparse
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import cases
import support

SETS = 20
TARGETS = {"rate e": 0.03, "rate i": 0.03, "homeostatic j": 0.04, "kohonen j": 0.08}
CORRELATIONS = [0.02, 0.05, 0.1]


def balanced(settings):
    """Clear of the edges of the paper's balanced range, at the start and at the end."""
    found = support.theory("static", "--no-finite-size", settings=settings)
    states = found["initial"], found["fixed_point"]
    return all(
        state and state["stable"] and all(2 < rate < 60 for rate in state["rates"].values())
        for state in states
    )


def draw_network(random, size):
    def around(value, factor):
        return round(float(value * factor ** random.uniform(-1, 1)), 2)

    p = 0.1 if size > 50000 else round(float(random.uniform(0.06, 0.15)), 3)
    weights = {
        "ee": around(20, 1.6),
        "ei": around(-140, 1.5),
        "ie": around(112.5, 1.3),
        "ii": around(-250, 1.3),
        "ex": around(180, 1.3),
        "ix": around(135, 1.3),
    }
    return {
        "size": size,
        "seed": int(random.integers(1000)),
        "record.spikes": [],
        "checkpoint.final": False,
        "inputs.x.rate": f"{around(10, 1.5)} Hz",
        "neuron.tau_m": f"{around(15, 1.3)} ms",
        "populations.e.tau_syn": f"{around(8, 1.25)} ms",
        "populations.i.tau_syn": f"{around(4, 1.25)} ms",
        **{f"projections.{name}.j": j for name, j in weights.items()},
        **{f"projections.{name}.p": p for name in weights},
    }


def draw_case(random, kind, index):
    # Plastic runs are long, so all but the last stay below 20 000 cells.
    size = int(
        np.geomspace(4000, 100000 if kind == "static" or index == SETS - 1 else 20000, SETS)[index].round()
    )
    small = size < 50000
    for _ in range(1000):
        settings = draw_network(random, size)
        if kind == "static":
            settings |= {"duration": f"{int(np.clip(200000 // size, 3, 40))} s", "analysis.burn_in": "0.5 s"}
        elif kind == "kohonen":
            rule = cases.kohonen(0.1, round(float(random.uniform(1, 2.5)), 2))
            settings |= {
                "duration": "20 s" if small else "5 s",
                "projections.ee.j": 5,
                "projections.ee.plasticity": rule,
            }
        else:
            rule = cases.homeostatic(
                round((0.25 if small else 0.8) / size**0.5, 5), round(float(random.uniform(7, 13)), 1)
            )
            start = np.linspace(-250, -55, SETS)[index * 7 % SETS].round()
            settings |= {
                "duration": "60 s" if small else "16 s",
                "projections.ei.j": float(start),
                "projections.ei.plasticity": rule,
            }
        if balanced(settings):
            return settings
    raise AssertionError("no balanced network was drawn")


def all_cases(seed):
    random = np.random.default_rng(seed)
    drawn = {
        f"{kind}-{index}": draw_case(random, kind, index)
        for kind in ("static", "kohonen", "homeostatic")
        for index in range(SETS)
    }
    lean = {"record.spikes": [], "checkpoint.final": False, "size": 5000}
    for c in CORRELATIONS:
        drawn[f"static-c{c}"] = {**cases.paper(25, -150, c, seconds=100), **lean, "analysis.burn_in": "1 s"}
        drawn[f"kohonen-c{c}"] = {**cases.paper(5, -100, c, seconds=40, ee=cases.kohonen()), **lean}
        drawn[f"homeostatic-c{c}"] = {
            **cases.paper(25, -150, c, seconds=60, ei=cases.homeostatic(0.0035)),
            **lean,
        }
    return drawn


def errors_of(name, result, settings):
    """Relative errors of both theories. Rates are scaled to the input that the run really got."""
    started = time.perf_counter()
    found = support.theory("static", settings=settings)
    seconds = time.perf_counter() - started
    stored = support.datasets(result, "statistics/")
    rates, j = stored["statistics/groups/rate"], stored["statistics/projections/j_mean"]
    luck = rates[2] / float(settings.get("inputs.x.rate", "10 Hz").split()[0])

    def errors(theory):
        try:
            if name.startswith("static"):
                return {
                    f"rate {group}": theory["initial"]["rates"][group] * luck / rates[g] - 1
                    for g, group in enumerate("ei")
                }
            if name.startswith("kohonen"):
                return {"kohonen j": theory["course"]["j"]["ee"][200] / j[0] - 1}
            return {"homeostatic j": theory["fixed_point"]["j"]["ei"] / j[1] - 1}
        except (TypeError, IndexError):
            return {}

    return errors(found["finite_size"]), errors(found), seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=support.ROOT / "results/finite-size")
    parser.add_argument("--seed", type=int, default=2020)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    folder = arguments.folder / str(arguments.seed)
    folder.mkdir(parents=True, exist_ok=True)
    drawn = all_cases(arguments.seed)

    def measure(name):
        result = support.run("static", folder / f"{name}.h5", "--resume", settings=drawn[name], expect=None)
        return name, support.attributes(result)["status"], *errors_of(name, result, drawn[name])

    measured, times = {quantity: [] for quantity in TARGETS}, []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for name, status, finite, paper, seconds in pool.map(
            measure, sorted(drawn, key=lambda name: drawn[name]["size"])
        ):
            shown = ", ".join(
                f"{quantity} {finite.get(quantity, np.nan):+.1%} (paper {error:+.1%})"
                for quantity, error in paper.items()
            )
            print(f"{name:18} N = {drawn[name]['size']:<6} {status} {seconds:4.1f} s  {shown}", flush=True)
            times.append(seconds)
            for quantity in paper if "-c" not in name else []:
                measured[quantity].append((abs(finite.get(quantity, np.inf)), abs(paper[quantity]), name))
    print(f"\nTheory took {np.median(times):.1f} s in the median, and at most {max(times):.1f} s. For c = 0:")
    for quantity, rows in measured.items():
        finite, paper, _ = zip(*rows, strict=True)
        print(
            f"{quantity:14} within {TARGETS[quantity]:.0%}: "
            f"{sum(error <= TARGETS[quantity] for error in finite)} of {len(rows)}; median "
            f"{np.median(finite):.1%}, "
            f"worst {max(finite):.1%} ({max(rows)[2]}); paper's median {np.median(paper):.1%}, worst "
            f"{max(paper):.1%}"
        )
    return any(max(rows)[0] > TARGETS[quantity] for quantity, rows in measured.items())


if __name__ == "__main__":
    sys.exit(main())
