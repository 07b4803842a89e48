"""poise against reference simulations made with Brian2 2.5.1: rates and mean weights within 5 %.

Also replays the weights over each whole run. Exits 1 on a miss.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import reference_model
import support
from cases import ADDITIVE, homeostatic, kohonen, paper

STIMULUS = {"currents.stim": {"to": "i", "amplitude": "14.14 mV/ms", "start": "8 s"}}
REFERENCES = {
    "static, 5000": (paper(25, -150, 0, 5000, 20), {"e": 5.53, "i": 14.18}),
    "static, 10 000": (paper(25, -150, 0, 10000, 100), {"e": 5.66, "i": 14.74}),
    "static, correlated": (paper(10, -100, 0.1, 10000, 100), {"e": 7.84, "i": 18.70}),
    "kohonen": (paper(5, -100, 0, 5000, 40, ee=kohonen()), {"e": 6.37, "i": 15.68, "ee": 2.76}),
    "hebbian": (
        paper(20, -100, 0.1, 5000, 40, ee={"rule": "hebbian", "j_max": 25, "eta": 0.002}),
        {"e": 11.27, "i": 24.52, "ee": 21.90},
    ),
    "oja": (
        paper(20, -100, 0, 5000, 40, ee={"rule": "oja", "beta": 10, "eta": 0.01}),
        {"e": 7.57, "i": 17.82, "ee": 12.44},
    ),
    "homeostatic from -250": (
        paper(25, -250, 0.1, 5000, 50, ei=homeostatic(0.005)),
        {"e": 9.77, "i": 21.70, "ei": -162.6},
    ),
    "homeostatic from -100": (
        paper(25, -100, 0.1, 5000, 50, ei=homeostatic(0.005)),
        {"e": 9.82, "i": 21.79, "ei": -99.8},
    ),
    "EI and II": (
        {
            **paper(25, -100, 0, 5000, 60, ei=homeostatic(0.01), ii=homeostatic(0.01, 20, -500)),
            "projections.ii.j": -200,
        },
        {"e": 10.14, "i": 20.23, "ei": -113.9, "ii": -269.9},
    ),
    "additive": (
        {**paper(25, -100, 0.1, 5000, 20, ei=ADDITIVE), **STIMULUS},
        {"e": 9.58, "i": 60.97, "ei": -75.3},
    ),
}

# Over 20 s the rate of its correlated input varies by 2 % from seed to seed, and no homeostasis evens it out.
MORE_SEEDS = {"hebbian": range(2, 7)}


def validate(title, settings, expected, result):
    plastic = [name for name in expected if len(name) == 2]
    support.run(
        "static",
        result,
        settings={**settings, "record.synapses": {"projections": plastic, "times": ["0 s", "end"]}},
    )
    report, passed = support.check(result, expect=None), True
    reports = [report]
    for seed in MORE_SEEDS.get(title, ()):
        other = support.run("static", result.with_suffix(f".{seed}.h5"), settings={**settings, "seed": seed})
        reports.append(support.check(other, "--no-finite-size", expect=None))
    for name, value in expected.items():
        each = [one["rows"]["j" if name in plastic else "rate", name]["simulated"] for one in reports]
        found = sum(each) / len(each)
        line = f"{title:22} {name:2} {found:8.2f} against {value:8.2f}: {found / value - 1:+.1%}"
        line += f" (seeds: {min(each):.2f} to {max(each):.2f})" if len(each) > 1 else ""
        passed &= abs(found / value - 1) <= 0.05
        if name in plastic:
            error = reference_model.replay_error(
                result,
                name,
                name[1],
                name[0],
                settings[f"projections.{name}.plasticity"],
                settings["size"],
                settings[f"projections.{name}.j"],
                (30, 100),
            )
            line += f"; replay error {error:.1e} of the change"
            passed &= error < 1e-3
        print(line, flush=True)
    disagreeing = [key for key, row in report["rows"].items() if row["verdict"] == "disagrees"]
    print(f"{title:22} check by {report['judged_by']}: {report['verdict']}", *disagreeing)
    return passed


def main():
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2) as pool:
        results = [Path(folder) / f"{index}.h5" for index in range(len(REFERENCES))]
        passed = list(pool.map(validate, REFERENCES, *zip(*REFERENCES.values(), strict=True), results))
    print(f"{sum(passed)} passed, {len(passed) - sum(passed)} failed")
    return not all(passed)


if __name__ == "__main__":
    sys.exit(main())
