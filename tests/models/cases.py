"""Models that several tests and validations share."""

ADDITIVE = {"rule": "homeostatic_additive", "eta": 0.005, "target_rate": "10 Hz"}


def homeostatic(eta, hertz=10, j_norm=-200):
    return {"rule": "homeostatic", "eta": eta, "target_rate": f"{hertz} Hz", "j_norm": j_norm}


def kohonen(eta=0.1, beta=2):
    return {"rule": "kohonen", "eta": eta, "beta": beta}


def paper(j_ee=25, j_ei=-100, c=0, size=10000, seconds=10, **rules):
    """Settings that turn jobs/models/static.yaml into one of the paper's networks."""
    return {
        "size": size,
        "duration": f"{seconds} s",
        "projections.ee.j": j_ee,
        "projections.ei.j": j_ei,
        "inputs.x.correlation": c,
        **{f"projections.{name}.plasticity": rule for name, rule in rules.items()},
    }


def slow_homeostatic(size, hertz=10):
    """Just slow enough for the form with tallies, if τ_STDP is 200 ms and j starts at -1."""
    return homeostatic(0.00099 / size**0.5, hertz, -1)


def projection(source, target, p, j, rule=None):
    return {"from": source, "to": target, "p": p, "j": j, **({"plasticity": rule} if rule else {})}


def optogenetics(size=10000, c=0.1, seconds=300):
    sources = {"e1": (25, 112.5), "e2": (25, 112.5), "i": (-250, -250), "x": (180, 135)}
    projections = {
        f"{target}_{source}": projection(
            source,
            target,
            0.1,
            j[target == "i"],
            homeostatic(0.0007) if source == "i" and target != "i" else None,
        )
        for source, j in sources.items()
        for target in ("e1", "e2", "i")
    }
    layer = {"fraction": 0.2, "tau_syn": "10 ms", "correlation": c}
    return {
        "size": size,
        "duration": f"{seconds} s",
        "populations": {
            "e1": {"fraction": 0.4, "tau_syn": "8 ms"},
            "e2": {"fraction": 0.4, "tau_syn": "8 ms"},
            "i": {"fraction": 0.2, "tau_syn": "4 ms"},
        },
        "inputs": {
            "x": {**layer, "rate": "10 Hz"},
            "light": {
                **layer,
                "rate": "5 Hz",
                "start": f"{seconds / 3:g} s",
                "stop": f"{2 * seconds / 3:g} s",
            },
        },
        "projections": {**projections, "e1_light": projection("light", "e1", 0.1, 180)},
    }


def everything(duration="1 s"):
    """Every scheme, form and recorder; odd sizes; a tiny, a silent and a bursting population."""
    affine = {
        "rule": "general",
        "eta": 0.001,
        "drift": [0.1, -0.001],
        "pre": 0.5,
        "post": [1, -0.02],
        "xpre_post": 2,
        "xpost_post": [0, -0.01],
    }
    projections = {
        "ee": projection("e", "e", 0.1, {"uniform": [20, 30]}, kohonen(0.02)),
        "ei": projection("i", "e", 0.1, {"lognormal": {"mean": -150, "sd": 20}}, homeostatic(0.02)),
        "ie": projection("e", "i", 0.1, 112.5, {"rule": "hebbian", "eta": 0.002, "j_max": 110}),
        "ii": projection("i", "i", 0.1, -250, {**homeostatic(0.01, 20), "bounds": [-255, -245]}),
        "ex": projection("x", "e", 0.1, 180),
        "ix": projection("x", "i", 0.1, {"normal": {"mean": 135, "sd": 10}}),
        "iy": projection("y", "i", 0.3, 2, affine),
        "ey": projection("y", "e", 0.02, 10),
        "tiny": projection("e", "tiny", 1, 10, {"rule": "oja", "eta": 0.01, "beta": 10}),
        "tallied_sum": projection("z", "tiny", 0.95, 0.2, {"rule": "hebbian", "eta": 0.01, "j_max": 0.3}),
        "tallied_log": projection("z", "tiny", 0.95, -1, slow_homeostatic(1009)),
        "none": projection("e", "silent", 0, 1),
        "burst_i": projection("burst", "i", 0.9, 0.05),
        "burst_e": projection("burst", "e", 0.03, 0.5),
    }
    return {
        "size": 1009,
        "duration": duration,
        "seed": 2**63 + 5,
        "tau_stdp": "50 ms",
        "populations": {
            "e": {"fraction": 0.8, "tau_syn": "8 ms"},
            "i": {"fraction": 0.2, "tau_syn": "4 ms", "neuron": {"tau_m": "12 ms"}},
            "tiny": {"fraction": 0.002, "tau_syn": "8 ms"},
            "silent": {"fraction": 0.011, "tau_syn": "8 ms"},
            "burst": {"fraction": 0.6, "tau_syn": "8 ms"},
        },
        "inputs": {
            "x": {"fraction": 0.2, "tau_syn": "10 ms", "rate": "10 Hz", "correlation": 0.1},
            "y": {
                "fraction": 0.013,
                "tau_syn": "3 ms",
                "rate": "0.9 kHz",
                "start": "50 ms",
                "stop": "800 ms",
            },
            "z": {"fraction": 1.6, "tau_syn": "3 ms", "rate": "3 Hz"},
        },
        "currents": {
            f"flash_{name}": {"to": name, "amplitude": "5000 mV/ms", "start": "150 ms", "stop": "150.1 ms"}
            for name in ("e", "i", "tiny", "burst")
        },
        "projections": projections,
        "record": {
            "interval": "30 ms",
            "synapses": {"projections": list(projections), "times": ["0 s", "123.4 ms", "end"]},
            "traces": {
                "cells": {"e": [0, 400, 806], "tiny": 2},
                "weights": {"ee": 5, "ei": 3, "ex": 2, "tiny": [[1, 7]]},
            },
        },
        "analysis": {"burn_in": "100 ms", "window": "20 ms"},
    }


def all_of_the_field(duration="0.4 s", shortest="0.5 ms"):
    """Every kind of cell, synapse, delay, wiring and drive, at odd sizes, with a burst and some rules."""

    def link(source, target, weight, delay=shortest, **more):
        return {"from": source, "to": target, "weight": weight, "delay": delay, **more}

    delta, drawn = {"shape": "delta"}, {"normal": {"mean": "2 ms", "sd": "1 ms"}, "low": shortest}
    spread = {"normal": {"mean": "20 pA", "sd": "15 pA"}, "low": "0 pA"}
    rising = {"shape": "double_exponential", "tau": "6 ms", "tau_rise": "1 ms", "reversal": -80}
    slow = [{"tau": "3 ms", "scale": 0.5, "reversal": 0}, {"shape": "alpha", "tau": "9 ms", "reversal": -5}]
    hebbian = {"rule": "hebbian", "eta": 0.01, "j_max": 0.3}
    projections = {
        "aa": link("a", "a", "0.1 mV", "1.5 ms", p=0.1, synapse=delta, self=False),
        "ab": link("b", "a", "-0.4 mV", "0.9 ms", in_degree=31, synapse=delta),
        "ba": link("a", "b", spread, drawn, synapses=9001, repeats=True),
        "bb": link("b", "b", "-30 pA", out_degree=17, self=False, synapse={"shape": "alpha"}),
        "ca": link("a", "c", "0.4 nS", {"uniform": [shortest, "7 ms"]}, in_degree=40, synapse=slow),
        "cb": link("b", "c", "2 nS", "1.1 ms", synapses=1500, synapse=rising),
        "cc": link("c", "c", "0.3 nS", p=0.2, synapse={"reversal": 0}),
        "da": link("a", "d", "0.4 mV", drawn, p=0.3, synapse=[delta, {"tau": "2 ms"}]),
        "ax": link("x", "a", "0.3 mV", "30 ms", p=0.02, synapse=delta),
        "bx": link("x", "b", "9 pA", {"uniform": ["0 ms", "4 ms"]}, p=0.2),
        "kicks": link("a", "b", "0.1 mV", "0.7 ms", p=0.1, synapse=delta, plasticity=hebbian),
        "late": link(
            "a", "b", "5 pA", "1 ms", in_degree=20, dendritic_delay="1 ms", plasticity=kohonen(0.01)
        ),
        "twice": link(
            "a",
            "c",
            "0.1 nS",
            "1.2 ms",
            in_degree=500,
            repeats=True,
            dendritic_delay="0.1 ms",
            synapse={"reversal": 0},
            plasticity={**hebbian, "bounds": [0, 0.2]},
        ),
    }
    adapting = {"model": "eif", "v_t": -54, "adaptation": {"tau": "50 ms", "a": "2 nS", "b": "10 pA"}}
    return {
        "duration": duration,
        "tau_stdp": "20 ms",
        "neuron": {
            **{"model": "lif", "tau_m": "20 ms", "capacitance": "200 pF", "refractory": "2 ms"},
            **{"e_l": -65, "v_th": -50, "v_re": -60, "v_init": {"normal": {"mean": -58, "sd": 4}}},
        },
        "populations": {
            "a": {"cells": 403, "tau_syn": "2 ms", "neuron": {"v_min": -62}},
            "b": {"cells": 131, "tau_syn": "1 ms", "neuron": {"threshold": {"jump": 5, "tau": "9 ms"}}},
            "c": {"cells": 77, "tau_syn": "4 ms", "neuron": adapting},
            "d": {"cells": 2},
        },
        "inputs": {"x": {"cells": 50, "tau_syn": "3 ms", "rate": "40 Hz", "correlation": 0.1}},
        "currents": {
            "bias": {"to": "c", "amplitude": "120 pA"},
            "flash": {"to": "a", "amplitude": "500 mV/ms", "start": "150 ms", "stop": "150.1 ms"},
        },
        "drives": {
            "to_a": {"to": "a", "rate": "8 kHz", "weight": "0.1 mV", "synapse": delta},
            "to_b": {"to": "b", "rate": "3 kHz", "weight": "20 pA", "synapse": {"tau": "2 ms"}},
            "x": {"to": "b", "rate": "50 Hz", "weight": "1 mV", "synapse": delta, "start": "100 ms"},
        },
        "projections": projections,
        "record": {
            "interval": "30.1 ms",
            "synapses": {"projections": list(projections), "times": ["0 s", "123.4 ms"]},
            "traces": {
                "interval": "2.3 ms",
                "cells": {"a": [0, 402], "b": 2, "c": [76], "d": 2},
                "weights": {"ba": 3, "late": 3, "twice": 2},
            },
        },
        "analysis": {"burn_in": "100 ms", "window": "20.3 ms"},
    }


def one_cell(neuron, synapses, duration="1 s", picoamps=0):
    """Each synapse is a weight, its shapes and a delay, and has a Poisson layer of its own."""
    cell = {"model": "lif", "tau_m": "10 ms", "capacitance": "250 pF", "e_l": -65, "v_re": -60, "v_init": -63}
    return {
        "duration": duration,
        "populations": {"cell": {"cells": 1, "neuron": cell | neuron}},
        "inputs": {f"x{k}": {"cells": 10, "rate": "60 Hz"} for k in range(len(synapses))},
        "currents": {"bias": {"to": "cell", "amplitude": f"{picoamps} pA"}},
        "projections": {
            f"p{k}": {
                "from": f"x{k}",
                "to": "cell",
                "p": 1,
                "weight": weight,
                "synapse": shapes,
                "delay": delay,
            }
            for k, (weight, shapes, delay) in enumerate(synapses)
        },
        "record": {"traces": {"interval": "0.1 ms", "cells": {"cell": 1}}},
        "analysis": {"burn_in": "0 s"},
    }


def pairing(hertz, lag, rule, weight=1, **keys):
    """Sixty pairs, from two cells that fire whenever their refractory time ends. `lag` is in ms."""
    period, starts = 1000 / hertz, {"pre": 20, "post": 20 + lag}
    neuron = {"model": "lif", "v_init": -60, "refractory": f"{period - 0.1:.1f} ms"}
    currents = {
        name: {
            "to": name,
            "amplitude": "1000 mV/ms",
            "start": f"{start} ms",
            "stop": f"{start + 59 * period + 1:.1f} ms",
        }
        for name, start in starts.items()
    }
    link = {
        "from": "pre",
        "to": "post",
        "p": 1,
        "weight": f"{weight} mV",
        "synapse": {"tau": "1 ms", "scale": 0},
    }
    return {
        "duration": f"{59 * period + 35:.1f} ms",
        "populations": {name: {"cells": 1, "neuron": neuron} for name in starts},
        "currents": currents,
        "projections": {"p": link | {"plasticity": rule, **keys}},
        "record": {"interval": "10 s", "synapses": {"projections": ["p"]}},
    }
