"""Networks in space, between subsets, and under patterns."""

import numpy as np

LIF = {
    "model": "lif",
    "tau_m": "20 ms",
    "e_l": -60,
    "v_th": -50,
    "v_re": -60,
    "refractory": "2 ms",
    "capacitance": "200 pF",
}
STDP = {"rule": "stdp", "a_plus": 0.002, "a_minus": 0.002, "bounds": [0, 1]}


def all_of_space(folder):
    """Every way to wire in space, with ranks whose cells are unevenly dense, and every kind of stimulus with
    patterns."""
    random = np.random.default_rng(1)
    np.save(folder / "pixels.npy", random.uniform(0, 60, (5, 11, 9)))
    np.savetxt(folder / "currents.csv", random.uniform(0, 90, (3, 40)), delimiter=",")
    shown = {
        "unit": "Hz",
        "each": {"uniform": ["5 ms", "40 ms"]},
        "gap": {"exponential": "10 ms"},
        "between": "5 Hz",
        "order": "random",
    }
    near = {"from": "e", "to": "e", "weight": "0.05 mV", "spread": "width"}
    return {
        "duration": "0.4 s",
        "parameters": {"width": 0.08, "strength": "0.1 mV"},
        "neuron": LIF,
        "populations": {
            "e": {
                "cells": 23 * 31,
                "tau_syn": "5 ms",
                "positions": {"grid": [23, 31]},
                "values": {"gain": {"uniform": [0, 1]}},
            },
            "i": {"cells": 190, "tau_syn": "4 ms", "positions": {"random": 2, "wrap": False}},
            "ring": {"cells": 101, "tau_syn": "4 ms", "positions": {"grid": [101]}},
        },
        "inputs": {
            "pixels": {
                "cells": 99,
                "tau_syn": "5 ms",
                "positions": {"grid": [9, 11]},
                "rate": shown | {"patterns": str(folder / "pixels.npy")},
            },
            "together": {
                "cells": 3,
                "tau_syn": "5 ms",
                "correlation": 0.3,
                "rate": shown | {"patterns": [[0, 90, 40], [70, 0, 0.1]]},
            },
        },
        "subsets": {
            "a": {"of": "e", "share": "20%", "copies": 2},
            "left": {"of": "i", "where": "x < 0.5"},
            "band": {"of": "e", "where": "floor(i / 40) == copy", "copies": 2},
        },
        "currents": {
            "bias": {"to": ["e", "i", "ring"], "amplitude": "99 pA"},
            "shown": {
                "to": "band2",
                "start": "30 ms",
                "amplitude": {
                    "patterns": str(folder / "currents.csv"),
                    "unit": "pA",
                    "each": "17 ms",
                    "order": [2, 0, 0],
                },
            },
        },
        "drives": {
            "shown": {
                "to": "ring",
                "weight": "1 mV",
                "synapse": {"shape": "delta"},
                "rate": shown | {"patterns": np.eye(101)[::40].tolist(), "unit": "2 kHz"},
            }
        },
        "projections": {
            "out": near | {"out_degree": 90, "repeats": True, "plasticity": STDP},
            "distinct": near | {"out_degree": 30, "self": False, "delay": "0.5 ms + d * 4 ms"},
            "inward": near
            | {"to": "i", "in_degree": 70, "repeats": True, "weight": "strength * (1 + pre.gain)"},
            "around": near | {"from": "ring", "to": "ring", "in_degree": 45, "repeats": True, "self": False},
            "edges": near | {"from": "left", "out_degree": 200, "repeats": True, "weight": "-0.2 mV"},
            "any": {
                "from": "pixels",
                "to": "e",
                "p": "0.6 * exp(-d^2 / 0.02)",
                "weight": "4 * strength * (1 + post.gain)",
                "delay": "0.2 ms + d * 2 ms",
                "plasticity": STDP,
            },
            "within": {"from": "a1", "to": "a1", "p": 0.2, "weight": "0.2 mV", "self": False},
            "across": {"from": "a1", "to": "band1", "in_degree": 9, "weight": "0.1 mV", "plasticity": STDP},
            "paired": {"from": "band1", "to": "band2", "one_to_one": True, "weight": "1 mV"},
            "common": {"from": "together", "to": "left", "p": "post.y", "weight": "1 mV"},
        },
        "record": {
            "synapses": {
                "projections": ["out", "any", "distinct", "inward", "across"],
                "times": ["0 s", "0.1 s"],
            },
            "traces": {"weights": {"across": 4, "inward": 3}},
        },
        "analysis": {"burn_in": "20 ms", "window": "20 ms"},
    }
