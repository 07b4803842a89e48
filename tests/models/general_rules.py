"""Seeded random rules that read their cells, keep traces in their synapses or follow a whole group."""

import numpy as np

from random_rules import plastic, rough_network

# Each family is made for one engine.
ENGINES = {
    "voltage": "lazy",
    "gated": "replay",
    "events": "replay with residuals",
    "any": "stepping every synapse",
}
CELL = {
    "model": "equations",
    "variables": {"v": -60, "slow": -60},
    "equations": "dv/dt = (-60 - v) / 10 ms + I; dslow/dt = (v - slow) / 8 ms",
    "spike": "v > -50",
    "reset": "v = -60",
}


def watched_network(projections, duration="0.8 s"):
    """The rough network with written cells, and with all recorded that a rule can read."""
    model = rough_network(projections, duration)
    del model["neuron"]
    model["populations"]["e"] |= {"neuron": CELL}
    for group in model["populations"]["e"], model["inputs"]["x"], model["inputs"]["y"]:
        group["values"] = {"r": {"uniform": [0.5, 1]}}
    model["record"]["traces"] = {"cells": {"e": 37}, "variables": ["v", "slow"], "interval": "0.1 ms"}
    return model


def random_parts(random, family):
    def pick(*choices):
        return str(random.choice(choices))

    def size(scale=1):
        return f"{scale * random.uniform(0.001, 0.004):.3g}"

    above = pick(
        "max(post.v + 57, 0)", "max(delayed(post.slow, 2.3 ms) + 59, 0)", "post.r * exp(post.slow / 5 + 11)"
    )
    if family == "voltage":
        parts = {"on_pre": f"-{size()} * {pick('1', 'w', '(1 + x)')} * {above}"}
        parts["drift"] = (
            f"{size(0.1)} * x * max(post.v + 56, 0) * {pick('1', above, 'min(y, 2)', '(1 + sin(t / 40))')}"
        )
        return parts | (
            {"on_post": f"{size()} * x * {pick('post.r', above, 'tanh(D)')}"} if random.random() < 0.5 else {}
        )
    if family == "gated":
        return {
            "on_pre": pick(
                "c -= 0.3 * tanh(y)", "c = 0.9 * c - 0.01 * y; w *= 1.001", f"c -= 0.1 * {above} * pre.r"
            ),
            "on_post": pick(
                "c += 0.1 * x", "c += 0.1 * x * (2 - w)", "w -= 0.001 * x; c += 0.1 * x * post.r"
            ),
            "drift": f"{size(0.2)} * c * {pick('(tanh(D) - 0.4)', 'min(D, 3)', 'sin(t / 50)', '1')}",
        }
    events = {
        "on_pre": pick(
            f"-{size()} * tanh(y * w) * pre.r",
            f"c += {above} / 9; w -= {size()} * w * tanh(c)",
            f"w = 0.99 * w + {size()} * tanh(D)",
        ),
        "on_post": pick(
            f"{size()} * x * exp(-w) * {above}",
            f"c *= 0.9; c += tanh(x); w += {size()} * c",
            f"{size()} * x / (1 + y + D) * sin(t / 30)",
        ),
    }
    if family == "events":
        return events | ({"drift": "1e-4 * (1.2 - w^2)"} if random.random() < 0.3 else {})
    return events | {
        "drift": f"{size(0.1)} * "
        + pick("(tanh(x * y) - w / 4)", "w * tanh(c + x)", f"(x - w) * tanh({above}) * pre.r")
    }


def random_rule(random, family):
    traces = {
        name: {"of": of, "tau": f"{random.choice([5, 17, 60])} ms"}
        for name, of in (("x", "pre"), ("y", "post"))
    }
    traces["D"] = {"all_of": str(random.choice(["y", "y", "x"])), "tau": "40 ms"}
    if family != "voltage":
        traces["c"] = {"of": "synapse", "initial": 0.25} | [{}, {"tau": "30 ms"}, {"tau": "1 s"}][
            random.integers(3)
        ]
    rule = {"rule": "formula", "traces": traces, **random_parts(random, family)}
    if random.random() < 0.7:
        rule["bounds"] = [[0, 2], [0.7, 1.2], [0.95, 1.05]][random.integers(3)]
    if random.random() < 0.4:
        rule |= {
            "start": f"{random.integers(1, 4200) / 10} ms",
            "stop": f"{random.integers(4300, 7900) / 10} ms",
        }
    if random.random() < 0.4:
        statements = [
            "w += 0.1 * (n_in - sum_in) / n_in",
            "w += 0.02 * (1 - sum_out / n_out) + 0.001 * tanh(x)",
        ]
        statements += ["c *= 0.9; w += 0.002 * tanh(c)"] * ("c" in traces)
        rule["every"] = {
            "period": str(random.choice(["20 ms", "170.3 ms"])),
            "do": str(random.choice(statements)),
        }
    if random.random() < 0.25:
        rule["normalise"] = {"every": "20 ms", "kind": str(random.choice(["subtractive", "multiplicative"]))}
    return rule


def random_projections(seed, count=8):
    random, projections = np.random.default_rng(seed), {}
    for k in range(count):
        family, source = list(ENGINES)[k % 4], str(random.choice(["x", "x", "y", "e"]))
        delay = int(random.choice([0, 3, 15] if seed % 2 else [3, 15]))
        keys = {
            "delay": f"{delay / 10} ms",
            "dendritic_delay": f"{random.choice([0, min(delay, 1), delay]) / 10} ms",
        }
        if delay and random.random() < 0.4:
            keys["delay"] = {"uniform": [keys["delay"], f"{delay / 10 + 0.6:.1f} ms"]}
        keys["synapse"] = ({"shape": "delta"} if delay and random.random() < 0.3 else {"tau": "2 ms"}) | {
            "scale": 1e-5
        }
        if family != "voltage" and random.random() < 0.2:
            keys |= {"p": None, "in_degree": 30, "repeats": True}
        if random.random() < 0.3:
            keys["short_term"] = {"u": 0.3, "tau_rec": "100 ms"}
        projections[f"{family}{k}"] = plastic(random_rule(random, family), source, **keys)
    return projections
