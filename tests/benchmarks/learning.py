"""What voltage rules, three-factor rules, short-term plasticity and delays that differ cost.

Prints a Markdown table, and fails if a floor is missed. Run it on an idle machine.
"""

import os
from pathlib import Path

import yaml
from equations import over_brian2
from rules import SECONDS, SIZE, SYNAPSES, in_turns, rules_with

import support
from targets import judge_floors

LITWIN_KUMAR = "field/litwin-kumar2014"
AT_ONCE = {"projections.ee.plasticity.start": "0 s", "projections.ei.plasticity.start": "0 s", "record": None}


def litwin_kumar(folder):
    """It learns from the start. Beside Brian2 it has no stimulus, and beside `assemblies` both train."""
    model = yaml.safe_load(support.model_file(LITWIN_KUMAR, None).read_text())
    del model["drives"]["training"], model["record"]
    for name in "ee", "ei":
        del model["projections"][name]["plasticity"]["start"]
    peer = [Path(__file__).with_name("published_brian2.py"), "litwin-kumar2014", 0.2, 1, folder / "brian2"]
    speed = over_brian2(folder, model, 30, peer, 0.2)
    training = AT_ONCE | {"drives.training.start": "0 s", "duration": "30 s"}
    (ours, _), (theirs, _) = in_turns(
        folder, [(support.POISE, LITWIN_KUMAR, training, 6), (support.POISE, "assemblies", training, 2)]
    )
    print(f"litwin-kumar2014: {ours / 30:.3g} s per model s; assemblies: {theirs / 30:.3g}")
    return [
        ("litwin-kumar2014", "Times Brian2's speed", "at least", 100, speed),
        ("litwin-kumar2014", "Times the time of assemblies", "at most", 2.5, ours / theirs),
    ]


def on_large_network(folder):
    """Each changes the E to E synapses, and is too weak to move the rates."""
    size = {"size": SIZE, "duration": f"{SECONDS} s"}
    additive = {"plasticity": rules_with(20)["additive with bounds"][0]}
    dopamine = {
        "rule": "dopamine",
        "volume_transmitter": "reward",
        "A_plus": 0.003,
        "A_minus": 0.003,
        "Wmax": 50,
    }
    own = {"plasticity": None, "j": {"uniform": [20, 30]}}
    cases = {
        "additive": additive,
        "dopamine": {"plasticity": dopamine},
        "own weights": own,
        "short-term": own
        | {"j": {"uniform": [40, 60]}, "short_term": {"u": 0.5, "tau_rec": "5 ms", "tau_fac": "5 ms"}},
        "one delay": additive | {"delay": "1 ms"},
        "20 delays": additive | {"delay": {"uniform": ["0.1 ms", "2 ms"]}},
    }
    size["inputs.reward"] = {"cells": 1, "rate": "10 Hz"}
    ((_, rest),) = in_turns(folder, [(support.POISE, "static", size | {"projections.ee": None}, 1)])
    runs = [
        (support.POISE, "hebbian", size | {f"projections.ee.{key}": value for key, value in keys.items()}, 3)
        for keys in cases.values()
    ]
    found = dict(zip(cases, in_turns(folder, runs), strict=True))
    print(", ".join(f"{name}: {time / SECONDS:.3g}" for name, (time, _) in found.items()), "s per model s")

    def ratio(name, plain, most):
        return name, f"Times the time of {plain}", "at most", most, found[name][0] / found[plain][0]

    return [
        ratio("dopamine", "additive", 4.5),
        ("dopamine", "Bytes a synapse", "at most", 10.5, (found["dopamine"][1] - rest) / SYNAPSES),
        ratio("short-term", "own weights", 1.2),
        ratio("20 delays", "one delay", 2),
    ]


def main():
    folder = support.ROOT / "results/benchmark/learning"
    folder.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    judge_floors(on_large_network(folder) + litwin_kumar(folder))


if __name__ == "__main__":
    main()
