"""Izhikevich's cells and Hodgkin and Huxley's, in poise and in Brian2 on the same input spikes."""

import brian2 as b2
import numpy as np
from written_cells import HODGKIN_HUXLEY

import support

# This text is given to both simulators as it stands.
IZHIKEVICH = """
    dv/dt = (0.04/ms/mV)*v**2 + (5/ms)*v + 140*mV/ms - u + drive + g : volt
    du/dt = a*(b*v - u) : volt/second
    dg/dt = -g/(5*ms) : volt/second
"""
KINDS = {
    "regular spiking": (0.02, 0.2, -65, 8),
    "chattering": (0.02, 0.2, -50, 2),
    "fast spiking": (0.1, 0.2, -65, 2),
}
SQUID = """
    I_gated = 12*usiemens*m**3*h*(50*mV - v) + 3.6*usiemens*n**4*(-77*mV - v) : amp
    dv/dt = (I_in + I_gated + 30*nS*(-54.4*mV - v))/(100*pF) : volt
    dm/dt = 1/exprel(-(v/mV + 40)/10)/ms*(1 - m) - 4*exp(-(v/mV + 65)/18)/ms*m : 1
    dh/dt = 0.07*exp(-(v/mV + 65)/20)/ms*(1 - h) - 1/(1 + exp(-(v/mV + 35)/10))/ms*h : 1
    dn/dt = 0.1/exprel(-(v/mV + 55)/10)/ms*(1 - n) - 0.125*exp(-(v/mV + 65)/80)/ms*n : 1
    dI_in/dt = -I_in/(3*ms) : amp
"""


def in_poise(folder, neuron, dt, weight, synapse):
    model = {
        "duration": "1 s",
        "dt": f"{dt} ms",
        "populations": {"cell": {"cells": 1, "neuron": neuron}},
        "inputs": {"x": {"cells": 20, "rate": "15 Hz"}},
        "projections": {"in": {"from": "x", "to": "cell", "p": 1, "weight": weight, "synapse": synapse}},
        "record": {"traces": {"cells": {"cell": 1}, "variables": list(neuron["variables"])}},
    }
    return support.run(model, folder / "out.h5", "--overwrite")


def in_brian2(result, cell, dt, on_pre):
    """Brian2 stamps a spike with the start of its step, and poise with the end."""
    steps = support.spikes(result, "x", dt)[0]
    source = b2.SpikeGeneratorGroup(len(steps), np.arange(len(steps)), (steps - 1) * dt * b2.ms)
    synapses, monitor = b2.Synapses(source, cell, on_pre=on_pre), b2.SpikeMonitor(cell)
    synapses.connect()
    b2.Network(cell, source, synapses, monitor).run(1 * b2.second, namespace={})
    return (np.rint(monitor.t / b2.ms / dt).astype(int) + 1).tolist()


def compared(name, result, theirs, dt):
    """The fast-spiking cell amplifies rounding, so that float32 moves some of its spikes in any program."""
    ours = support.spikes(result, "cell", dt)[0].tolist()
    same = sum(a == b for a, b in zip(ours, theirs, strict=False))
    return (
        name,
        f"{len(ours)} spikes",
        f"{len(theirs)} in Brian2",
        f"{same} in the same step",
        len(ours) == len(theirs) > 10 and same > (len(ours) / 2 if "fast" in name else len(ours) - 1),
    )


def written_cells(folder):
    b2.prefs.codegen.target = "numpy"
    b2.defaultclock.dt = 0.1 * b2.ms
    for name, (a, b, c, d) in KINDS.items():
        parameters = {"a": f"{a}/ms", "b": f"{b}/ms", "drive": "2*mV/ms"}
        keys = {"spike": "v >= 30*mV", "reset": f"v = {c}*mV; u += {d}*mV/ms"}
        neuron = {
            "model": "equations",
            "parameters": parameters,
            "variables": {"v": -65, "u": "b*v", "g": 0},
            "equations": IZHIKEVICH,
            **keys,
        }
        result = in_poise(folder, neuron, 0.1, "3 mV/ms", {"onto": "g"})
        names = {"a": a / b2.ms, "b": b / b2.ms, "drive": 2 * b2.mV / b2.ms}
        cell = b2.NeuronGroup(
            1, IZHIKEVICH, threshold=keys["spike"], reset=keys["reset"], method="euler", namespace=names
        )
        cell.v, cell.u = -65 * b2.mV, "b * -65 * mV"
        yield compared(f"Izhikevich, {name}", result, in_brian2(result, cell, 0.1, "g += 3*mV/ms"), 0.1)
    b2.defaultclock.dt = 0.01 * b2.ms
    result = in_poise(folder, HODGKIN_HUXLEY, 0.01, "600 pA", {"tau": "3 ms"})
    # Brian2's refractory time counts from the start of the spike's step.
    cell = b2.NeuronGroup(1, SQUID, threshold="v > 0*mV", refractory=3.01 * b2.ms, method="euler")
    first = {
        name.rpartition("/")[2]: values.flat[0]
        for name, values in support.datasets(result, "traces/cells/cell/").items()
    }
    cell.v, cell.m, cell.h, cell.n = -65 * b2.mV, first["m"], first["h"], first["n"]
    yield compared("Hodgkin and Huxley", result, in_brian2(result, cell, 0.01, "I_in += 600*pA"), 0.01)
