"""Times rules with bounds and other formulas beside plain additive STDP, and the paper's models beside the
first release. Programs take turns on two cores.

Prints Markdown tables, and fails if a floor is missed. Run it on an idle machine.
"""

import argparse
import os
import statistics
import sys

import support
from releases import build_release
from tables import table
from targets import judge_floors
from turns import Program, take_turns
from workload import MODELS

SIZE, SECONDS, SYNAPSES = 50_000, 2.4, 0.1 * 40_000**2
RELEASE = "401d799"
RELEASE_SECONDS = {10_000: 30, 50_000: 2.4}
REPEATS = 3
BOUNDS = {"bounds": [0, 50]}


def rules_with(tau):
    """Each is too slow to move the rates, and comes with the most time and bytes that it may take."""
    times = {"tau_plus": f"{tau} ms", "tau_minus": f"{tau} ms"}
    additive = {"rule": "stdp", "a_plus": 0.002, "a_minus": 0.002, **times}
    traces = {"x": {"of": "pre", "tau": f"{tau} ms"}, "y": {"of": "post", "tau": f"{tau} ms"}}
    formula = {"rule": "formula", "traces": traces, "on_pre": "-0.002 * y", "on_post": "0.002 * x", **BOUNDS}
    power_law = {"rule": "stdp", "kind": "power_law", "lambda": 0.001, "alpha": 0.145, "mu": 0.4}
    triplet = {"rule": "triplet", "a2_plus": 5e-10, "a3_plus": 6.2e-3, "a2_minus": 7e-3, "a3_minus": 2.3e-4}
    return {
        "additive": (additive, None, None),
        "additive with bounds": (additive | BOUNDS, 1.3, 7),
        **({"triplet with bounds": (triplet | BOUNDS, 1.6, 7)} if tau == 20 else {}),
        "w^0.4 with bounds": (power_law | times | BOUNDS, 3, 8),
        "mixed signs with bounds": (formula | {"on_post": "0.004 * x - 0.0004"}, 3, 8),
        "a drift with bounds": (formula | {"drift": "-1e-6 * w"}, 3, 8),
    }


def in_turns(folder, runs):
    """Each run is a program, a model and settings. Gives its seconds, and its peak memory."""
    programs, results = [], [folder / f"{k}.h5" for k in range(len(runs))]
    for (program, name, settings, expected), result in zip(runs, results, strict=True):
        words = support.command(
            "run",
            support.model_file(name, None),
            "-o",
            result,
            "--overwrite",
            "--no-finite-size",
            ranks=2,
            settings={"checkpoint.final": False, **settings},
        )
        words = [program if word == str(support.POISE) else word for word in words]
        programs.append(Program(words, support.environment(crowded=False), b"built in", b"100%", expected))
    take_turns(programs)
    roots = [support.attributes(result) for result in results]
    return [
        (program.seconds_running(root["seconds_loop"]), root["peak_bytes"])
        for program, root in zip(programs, roots, strict=True)
    ]


def formulas(folder):
    size, rows, floors = {"size": SIZE, "duration": f"{SECONDS} s"}, [], []
    ((seconds, rest),) = in_turns(folder, [(support.POISE, "static", size | {"projections.ee": None}, 1)])
    for tau in 200, 20:
        rules = rules_with(tau)
        runs = [
            (support.POISE, "hebbian", size | {"projections.ee.plasticity": rule}, 5 * seconds * (most or 1))
            for rule, most, _ in rules.values()
        ]
        found = in_turns(folder, runs)
        for (name, (_, most, most_bytes)), (time, peak) in zip(rules.items(), found, strict=True):
            ratio, each = time / found[0][0], (peak - rest) / SYNAPSES
            rows.append([f"{tau} ms", name, f"{time / SECONDS:.3g}", f"{ratio:.2f}", f"{each:.2f}"])
            if most:
                floors.append((f"{name}, {tau} ms", "Times the time of additive", "at most", most, ratio))
                floors.append((f"{name}, {tau} ms", "Bytes a synapse", "at most", most_bytes, each))
    table(
        f"Rules at N = {SIZE}",
        ["Traces", "Rule", "s per model s", "Times additive's", "Bytes a synapse"],
        rows,
    )
    return floors


def release(folder):
    programs, rows, floors = (build_release(folder, RELEASE) / "poise", support.POISE), [], []
    for size, seconds in RELEASE_SECONDS.items():
        for name in MODELS:
            runs = [(program, name, {"size": size, "duration": f"{seconds} s"}, 2) for program in programs]
            pairs = [[time / seconds for time, _ in in_turns(folder, runs)] for _ in range(REPEATS)]
            ratio = statistics.median(now / then for then, now in pairs)
            rows.append(
                [
                    size,
                    name,
                    *(f"{statistics.median(times):.3g}" for times in zip(*pairs, strict=True)),
                    f"{ratio:.2f}",
                ]
            )
            floors.append((f"{name}, N = {size}", "Times the release's time", "at most", 1.1, ratio))
    table("Beside the first release", ["N", "Model", "Then (s per model s)", "Now", "Ratio"], rows)
    return floors


def main():
    parts = {"formulas": formulas, "release": release}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", default=list(parts), choices=parts)
    names = parser.parse_args(sys.argv[2:]).parts
    folder = support.ROOT / "results/benchmark/rules"
    folder.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    judge_floors([floor for name in names for floor in parts[name](folder)])


if __name__ == "__main__":
    main()
