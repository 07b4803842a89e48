"""Cells that are written as equations, and a network with everything that may differ between cells."""

import copy

from reference_cells import number

HODGKIN_HUXLEY = {
    "model": "equations",
    "capacitance": "100 pF",
    "parameters": {"g_na": "12 uS", "g_k": "3.6 uS", "g_l": "30 nS"},
    "variables": {
        "v": -65,
        "m": "alpha_m / (alpha_m + beta_m)",
        "h": "alpha_h / (alpha_h + beta_h)",
        "n": "alpha_n / (alpha_n + beta_n)",
    },
    "equations": """
        alpha_m = 0.1 * (v + 40) / (1 - exp(-(v + 40) / 10))
        beta_m = 4 * exp(-(v + 65) / 18)
        alpha_h = 0.07 * exp(-(v + 65) / 20)
        beta_h = 1 / (1 + exp(-(v + 35) / 10))
        alpha_n = 0.01 * (v + 55) / (1 - exp(-(v + 55) / 10))
        beta_n = 0.125 * exp(-(v + 65) / 80)
        dv/dt = (I + g_na * m^3 * h * (50 - v) + g_k * n^4 * (-77 - v)
                 + g_l * (-54.4 - v)) / capacitance  (even if refractory)
        dm/dt = alpha_m * (1 - m) - beta_m * m
        dh/dt = alpha_h * (1 - h) - beta_h * h
        dn/dt = alpha_n * (1 - n) - beta_n * n
    """,
    "spike": "v > 0",
    "refractory": "3 ms",
}


def written_copy(neuron):
    """The equations of a built-in neuron, whose defaults are poise's."""
    keys = {
        "model": "eif",
        "tau_m": "15 ms",
        "e_l": -72,
        "v_t": -55,
        "delta_t": 1,
        "v_th": -50,
        "v_re": -75,
    } | neuron
    variables = {
        "v": keys.get(
            "v_init", {"uniform": [keys["v_re"], keys["v_th" if keys["model"] == "lif" else "v_t"]]}
        )
    }
    upswing = f" + {keys['delta_t']} * exp((v - ({keys['v_t']})) / {keys['delta_t']})" * (
        keys["model"] == "eif"
    )
    lines, resets, current = [], [f"v = {keys['v_re']}"], "I"
    if adaptation := keys.get("adaptation"):
        variables["w"], current = "0 pA", "(I - w)"
        lines.append(f"dw/dt = ({adaptation['a']} * (v - ({keys['e_l']})) - w) / {adaptation['tau']}")
        resets.append(f"w += {adaptation['b']}")
    if threshold := keys.get("threshold"):
        variables["raised"] = "0 mV"
        lines.append(f"draised/dt = -raised / {threshold['tau']}")
        resets.append(f"raised += {threshold['jump']}")
    current += " / capacitance" * ("capacitance" in keys)
    return {
        "model": "equations",
        "variables": variables,
        "equations": "\n".join(
            [f"dv/dt = ({keys['e_l']} - v{upswing}) / {number(keys['tau_m'])} ms + {current}", *lines]
        ),
        "spike": f"v >= {keys['v_th']}" + " + raised" * bool(threshold),
        "reset": "; ".join(resets),
        **({"after_step": f"v = max(v, {keys['v_min']})"} if "v_min" in keys else {}),
        **{key: keys[key] for key in ("capacitance", "refractory") if key in keys},
    }


def with_written_cells(model):
    model = copy.deepcopy(model)
    common = model.pop("neuron", {})
    for population in model["populations"].values():
        population["neuron"] = written_copy(common | population.get("neuron", {}))
    return model


def all_that_differs():
    """No group's size is a multiple of a vector's."""
    written = {
        "model": "equations",
        "capacitance": "(180 + 40 * r) * pF",
        "parameters": {"tau": {"normal": {"mean": "20 ms", "sd": "2 ms"}}, "b": "20 pA * r"},
        "variables": {"v": {"uniform": [-65, -52]}, "w": "b", "g": "0 nS", "slow": "0 nS", "last": -1000},
        "equations": """
            block = 1 / (1 + exp(-0.062 * v) / 3.57)
            current = I - w - (g + slow * block) * v
            dv/dt = (-62 - v + 2 * exp((v + 50) / 2)) / tau + current / capacitance + 0.3 * xi
            dw/dt = -w / 100 ms + 0.1 * xi_2 * (1 + sin(t / 10 ms + r))
            dg/dt = -g / 5 ms
            dslow/dt = -slow / 80 ms
        """,
        "after_step": "v = max(v, -80)",
        "spike": "v > -40",
        "reset": "v = -60 - 2 * tanh(t - last); w += b; last = t",
        "refractory": "1 ms + r * 2 ms",
    }
    leaky = {
        "model": "lif",
        "tau_m": {"uniform": ["8 ms", "20 ms"]},
        "capacitance": {"uniform": ["150 pF", "250 pF"]},
        "e_l": -60,
        "v_th": "-52 + mod(i, 3)",
        "v_re": -62,
        "refractory": "2 ms",
        "adaptation": {"tau": "50 ms", "a": "1 nS", "b": "i * 0.1 pA"},
    }
    rule = {
        "rule": "stdp",
        "a_plus": 0.01,
        "a_minus": 0.011,
        "tau_plus": "20 ms",
        "tau_minus": "20 ms",
        "bounds": [0, 2],
    }
    kick, fall = {"shape": "delta"}, {"shape": "double_exponential", "tau": "6 ms", "tau_rise": "1 ms"}
    return {
        "duration": "0.4 s",
        "parameters": {"strength": "40 pA"},
        "populations": {
            "e": {"cells": 1203, "values": {"r": {"uniform": [0, 1]}}, "neuron": written},
            "i": {"cells": 211, "values": {"r": "i / n"}, "neuron": leaky},
            "z": {"cells": 37, "neuron": {"model": "izhikevich", "d": {"uniform": [2, 8]}}},
        },
        "inputs": {
            "x": {"cells": 101, "rate": {"lognormal": {"mean": "20 Hz", "sd": "10 Hz"}}},
            "y": {"cells": 53, "rate": "30 Hz * (1 + sin(t / 20 ms + i))"},
            "c": {"cells": 45, "rate": "i * 1 Hz", "correlation": 0.2},
        },
        "subsets": {"some": {"of": "e", "share": 0.3}, "few": {"of": "i", "first": 100, "count": 50}},
        "currents": {
            "bias": {"to": ["e", "i"], "amplitude": "strength * (1 + r) * (1 + 0.5 * cos(t / 30 ms))"},
            "slow": {
                "to": ["e", "i"],
                "noise": {"sd": "60 pA", "tau": "5 ms", "correlation": 0.2},
                "start": "20 ms",
            },
            "held": {
                "to": ["some", "few", "z"],
                "in_turn": {"each": "30 ms"},
                "amplitude": "1 mV/ms",
                "noise": {"sd": "3 mV/ms", "hold": "0.7 ms"},
            },
        },
        "drives": {
            "own": {
                "to": "some",
                "rate": "r * 2 kHz * (t > 50 ms)",
                "weight": "0.3 nS",
                "synapse": {"onto": "g"},
            },
            "kicks": {"to": "z", "rate": "(i + 5) * 100 Hz", "weight": "1.5 mV", "synapse": kick},
        },
        "projections": {
            "ee": {
                "from": "e",
                "to": "e",
                "p": 0.05,
                "weight": 0.2,
                "delay": "0.5 ms",
                "synapse": [{"onto": "g"}, {"onto": "slow", "scale": 0.1}],
                "plasticity": rule,
            },
            "ie": {"from": "e", "to": "i", "p": 0.1, "weight": "8 pA", "delay": "0.3 ms", "synapse": fall},
            "ei": {
                "from": "i",
                "to": "e",
                "p": 0.2,
                "weight": "1 nS",
                "delay": "0.3 ms",
                "synapse": {"tau": "6 ms", "reversal": -80},
            },
            "ez": {
                "from": "z",
                "to": "e",
                "p": 0.2,
                "weight": "0.2 nS",
                "delay": {"uniform": ["0.3 ms", "3 ms"]},
                "synapse": {"onto": "g"},
            },
            "ex": {"from": "x", "to": "e", "p": 0.2, "weight": "0.5 mV", "synapse": {"onto": "v"}},
            "iy": {
                "from": "y",
                "to": "i",
                "p": 0.3,
                "weight": "0.3 mV",
                "delay": "0.1 ms",
                "synapse": [kick, {"tau": "3 ms"}],
            },
            "zc": {"from": "c", "to": "z", "p": 0.5, "weight": "2 mV", "synapse": {"tau": "3 ms"}},
        },
        "record": {
            "traces": {
                "cells": {"e": [0, 700, 1202], "few": 2, "z": 1},
                "variables": ["v", "g", "adaptation", "u"],
            },
            "synapses": {"projections": ["ee"]},
        },
        "analysis": {"burn_in": "5 ms"},
    }
