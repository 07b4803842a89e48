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
            "z": {"fraction": 1, "tau_syn": "3 ms", "rate": "3 Hz"},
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
