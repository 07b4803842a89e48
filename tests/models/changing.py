"""A model in which every kind of part changes."""

import numpy as np

TRACES = {"x": {"of": "pre", "tau": "20 ms"}, "y": {"of": "post", "tau": "20 ms"}}


def unchanged(folder):
    (folder / "early.csv").write_text("time_ms,cell\n5,0\n120,1\n260,2\n")
    (folder / "late.csv").write_text("time_ms,cell\n5,2\n240,0\n350,1\n")
    written = {
        "model": "equations",
        "parameters": {"tau": "10 ms"},
        "variables": {"v": -60, "g": 0},
        "equations": "dv/dt = (-60 + bias - v + g) / tau; dg/dt = -g / 5 ms",
        "spike": "v > -50",
        "reset": "v = -60",
    }
    tagged = {
        "rule": "formula",
        "traces": TRACES | {"c": {"of": "synapse", "tau": "0.2 s", "initial": 0.1}},
        "on_pre": "c -= y",
        "on_post": "c += x * (post.v + 70) / 10",
        "drift": "reward * c",
        "bounds": [0, 3],
    }
    multiplying = {"rule": "formula", "traces": TRACES, "constants": {"a": 0.002}, "on_post": "a * w * x"}
    additive = {
        "rule": "formula",
        "traces": TRACES,
        "constants": {"a": 0.01},
        "on_post": "a * x",
        "on_pre": "-a * y",
    }
    return {
        "duration": "0.4 s",
        "parameters": {"reward": 0.001, "background": "20 Hz"},
        "neuron": {"capacitance": "200 pF"},
        "populations": {
            "e": {"cells": 90, "tau_syn": "5 ms"},
            "l": {"cells": 50, "neuron": {"model": "lif", "adaptation": {"tau": "80 ms", "b": "5 pA"}}},
            "w": {"cells": 37, "values": {"bias": {"uniform": [8, 14]}}, "neuron": written},
        },
        "inputs": {
            "x": {"cells": 100, "rate": "background", "tau_syn": "5 ms"},
            "c": {"cells": 20, "rate": "10 Hz", "correlation": 0.2, "tau_syn": "5 ms"},
            "f": {"cells": 3, "spikes": str(folder / "early.csv"), "tau_syn": "5 ms"},
        },
        "subsets": {"some": {"of": "e", "count": 30}},
        "currents": {
            "bias": {"to": ["e", "l"], "amplitude": "250 pA"},
            "noise": {"to": "l", "noise": {"sd": "60 pA", "tau": "5 ms"}},
        },
        "drives": {"kicks": {"to": "l", "rate": "500 Hz", "weight": "0.5 mV", "synapse": {"shape": "delta"}}},
        "projections": {
            "ex": {
                "from": "x",
                "to": "e",
                "p": 0.3,
                "weight": "1 mV",
                "delay": "3 ms",
                "plasticity": multiplying,
            },
            "ee": {
                "from": "e",
                "to": "e",
                "p": 0.2,
                "weight": "0.3 mV",
                "delay": "1 ms",
                "dendritic_delay": "0.6 ms",
                "plasticity": additive,
            },
            "le": {
                "from": "e",
                "to": "l",
                "p": 0.3,
                "weight": "0.5 mV",
                "delay": "0.8 ms",
                "plasticity": tagged,
            },
            "we": {
                "from": "e",
                "to": "w",
                "p": 0.3,
                "weight": 0.5,
                "delay": "1 ms",
                "synapse": {"onto": "g"},
            },
            "ec": {"from": "c", "to": "e", "p": 0.3, "weight": "0.5 mV", "delay": "2 ms"},
            "ef": {"from": "f", "to": "e", "p": 1, "weight": "2 mV", "delay": "2 ms"},
        },
        "record": {
            "synapses": {"projections": ["ex", "ee", "le"]},
            "traces": {"cells": {"e": 2}, "weights": {"le": 2}},
        },
        "analysis": {"burn_in": "0 s"},
    }


def changes(folder):
    np.save(folder / "v.npy", np.linspace(-70, -20, 90))
    shown = {"patterns": [[0] * 30, [100] * 30], "unit": "pA", "each": "15 ms"}
    return [
        {"at": "0 s", "set": {"projections.le.plasticity.active": False}},
        {
            "at": "50 ms",
            "set": {"currents.cue": {"to": "some", "amplitude": shown}, "drives.kicks.rate": "900 Hz"},
        },
        {"at": "100 ms", "set": {"parameters.background": "45 Hz", "projections.le.plasticity.active": True}},
        {
            "at": "100.7 ms",
            "set": {"neuron.refractory": "2 ms", "populations.w.neuron.parameters.tau": "6 ms"},
        },
        {
            "at": "150 ms",
            "state": {"e": {"v": str(folder / "v.npy")}, "l": {"adaptation": "30 pA"}},
            "weights": {"ex": 1.5},
        },
        {
            "at": "200 ms",
            "set": {"parameters.reward": -0.002, "record.traces.cells.w": 3, "record.interval": "20 ms"},
        },
        {"at": "200 ms", "set": {"inputs.f.spikes": str(folder / "late.csv"), "inputs.c.rate": "30 Hz"}},
        {
            "at": "250 ms",
            "set": {"projections.ee.plasticity.constants.a": 1e-7, "currents.noise.noise.sd": "90 pA"},
        },
        {
            "at": "280 ms",
            "set": {
                "populations.l.neuron.tau_m": "10 ms + i * 0.1 ms",
                "populations.w.values.bias": "10 + i / 9",
            },
        },
        {"at": "300 ms", "set": {"currents.cue": None, "projections.ee.plasticity.constants.a": 0.02}},
    ]


def all_changes(folder):
    return unchanged(folder) | {"changes": changes(folder)}
