"""Seeded random rules, and a small network that tries them hard."""

import numpy as np

FAMILIES = ["additive", "scaling", "proportional", "any"]


def rough_network(projections, duration="1.5 s"):
    """The cells of `x` fire together, and at times twice in a step. `y` is nearly silent. The cells of `e`
    fire at very different rates or not at all, and all of them burst at 0.4 s."""
    return {
        "duration": duration,
        "neuron": {"model": "lif", "tau_m": "10 ms", "e_l": -60, "v_re": -60, "v_th": -50},
        "limits": {"max_rate": "10 kHz", "max_weight": "inf"},
        "populations": {"e": {"cells": 37}},
        "inputs": {
            "x": {"cells": 23, "rate": "40 Hz", "correlation": 0.2, "jitter": "0.2 ms", "start": "30 ms"},
            "y": {"cells": 19, "rate": "1.5 Hz"},
            "noise": {"cells": 6, "rate": "300 Hz"},
        },
        "currents": {"burst": {"to": "e", "amplitude": "30 mV/ms", "start": "400 ms", "stop": "440 ms"}},
        "projections": {
            "noise": {"from": "noise", "to": "e", "p": 0.4, "weight": "1.1 mV", "synapse": {"tau": "1 ms"}},
            **projections,
        },
        "record": {"synapses": {"projections": list(projections), "times": ["0 s", "end"]}},
    }


def plastic(rule, source="x", **keys):
    """Weights near 1 that hardly move the cells."""
    synapse = {"tau": "2 ms", "scale": 0.001}
    return {
        "from": source,
        "to": "e",
        "p": 0.6,
        "weight": {"uniform": ["0.5 mV", "1.5 mV"]},
        "synapse": synapse,
        "plasticity": rule,
        **keys,
    }


def random_rule(random, family):
    traces = {
        name: {"of": "pre" if name in "ab" else "post", "tau": f"{random.choice([3, 10, 17, 40, 120])} ms"}
        | ({"nearest": True} if random.random() < 0.2 else {})
        | ({"initial": 1.5} if random.random() < 0.2 else {})
        for name in "abcd"
    }

    def size(sign=None):
        return f"{(sign or random.choice([-1, 1])) * random.uniform(0.001, 0.004):.4f}"

    def pick(*choices):
        return random.choice(choices)

    pre, post, sign = (
        pick("a", "a * b", "b^2 / 4", "1"),
        pick("c", "c * d / 9", "d**2 / 50", "1"),
        random.choice([-1, 1]),
    )
    of_w = ["1", "w", "w^2", "w^0.4", "(2.5 - w)^1.5", "1 / (1 + w)", "(2 - w)"]
    formulas = {
        "additive": (
            f"{size()} * (1 + b) + {post} * ({size(-sign)} + {size()} * w * a / 4)",
            f"{pre} * ({size(sign)} + {size(sign)} * d / 9)",
        ),
        "scaling": (
            f"{size(1)} * {pick('c', 'c * d / 9')} * (1 + a)",
            f"w * ({size(-1)} + {size(-1)} * d / 9)",
        ),
        "proportional": (f"w * ({size(-1)} + {size(1)} * c / 90)", f"{size(1)} * w * a / 90"),
        "any": tuple(
            " + ".join(
                f"{size()} * {pick(*of_w)} * {pick('a', 'b', 'a * b / 4', '1')} * "
                f"{pick('c', 'd', 'c * d / 9', '1')}"
                for _ in range(3)
            )
            for _ in range(2)
        ),
    }[family]
    rule = {"rule": "formula", "traces": traces, "on_pre": formulas[0], "on_post": formulas[1]}
    if family == "any" or (family == "additive" and random.random() < 0.8):
        rule["bounds"] = [[0, 2], [0.7, 1.2], [0.95, 1.05]][random.integers(3)]
    if family == "any" and random.random() < 0.3:
        rule["drift"] = str(pick("-1e-4 * w", "2e-4 * (1 - w^2)", "0.02 * (1.1 - w)", "-1e-4 * w^0.5"))
    if random.random() < 0.4:
        rule |= {
            "start": f"{random.integers(1, 4200) / 10} ms",
            "stop": f"{random.integers(4300, 14000) / 10} ms",
        }
    if family != "proportional" and random.random() < 0.25:
        rule["normalise"] = {
            "every": str(pick("20 ms", "170.3 ms")),
            "kind": str(pick("subtractive", "multiplicative")),
        }
    return rule


def random_projections(seed, count=8):
    random, projections = np.random.default_rng(seed), {}
    for k in range(count):
        delay = int(random.choice([0, 3, 15] if seed % 2 else [3, 15]))
        keys = {
            "delay": f"{delay / 10} ms",
            "dendritic_delay": f"{random.choice([0, min(delay, 1), delay]) / 10} ms",
        }
        if delay and random.random() < 0.3:
            keys["synapse"] = {"shape": "delta", "scale": 0.001}
        if random.random() < 0.15:
            keys |= {"p": None, "in_degree": 30, "repeats": True}
        projections[f"p{k}"] = plastic(
            random_rule(random, FAMILIES[k % 4]), str(random.choice(["x", "y", "e"])), **keys
        )
        if projections[f"p{k}"]["from"] == "e":  # these grow in the burst, and would keep it going
            projections[f"p{k}"]["synapse"]["scale"] = 1e-5
    return projections
