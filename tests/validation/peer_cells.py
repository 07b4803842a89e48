"""The steps in which a cell from cases.one_cell fires in NEST or Brian2, given poise's input spikes."""

import brian2 as b2
import nest
import numpy as np

import support
from reference_cells import DT, course, number


def in_nest(model, result, nest_model):
    cell = model["populations"]["cell"]["neuron"]
    nest.ResetKernel()
    nest.set(resolution=DT)
    parameters = {
        "tau_m": number(cell["tau_m"]),
        "C_m": number(cell["capacitance"]),
        "t_ref": number(cell["refractory"]),
        "I_e": number(model["currents"]["bias"]["amplitude"]),
        **{"E_L": cell["e_l"], "V_reset": cell["v_re"], "V_m": cell["v_init"], "V_th": -50},
        **({"V_min": cell["v_min"]} if "v_min" in cell else {}),
    }
    for spec in model["projections"].values():
        if "tau" in spec["synapse"]:
            parameters[f"tau_syn_{'ex' if number(spec['weight']) > 0 else 'in'}"] = number(
                spec["synapse"]["tau"]
            )
    neuron, recorder = nest.Create(nest_model, params=parameters), nest.Create("spike_recorder")
    nest.Connect(neuron, recorder)
    for spec in model["projections"].values():
        lacking = DT * (
            number(spec["delay"]) == 0
        )  # NEST has no delay of 0, so those spikes leave a step early
        times = DT * support.spikes(result, spec["from"])[0] - lacking
        source = nest.Create("spike_generator", params={"spike_times": times})
        nest.Connect(
            source,
            neuron,
            syn_spec={"weight": number(spec["weight"]), "delay": number(spec["delay"]) + lacking},
        )
    nest.Simulate(DT * support.attributes(result)["steps"])
    return np.rint(recorder.events["times"] / DT).astype(int).tolist()


def synapse_terms(model, capacitance):
    """Their equations, their currents into the cell, and for each shape what a spike does."""
    equations, currents, effects = [], [], []
    for name, spec in model["projections"].items():
        for k, shape in enumerate(
            spec["synapse"] if isinstance(spec["synapse"], list) else [spec["synapse"]]
        ):
            weight, rise, level = number(spec["weight"]) * shape.get("scale", 1), f"r{name}{k}", f"l{name}{k}"
            if shape.get("shape") == "delta":
                effects.append((spec, "v", weight))
                continue
            rise_rate, rate, entry, peak, area = course(shape)
            equations += [] if entry else [f"d{rise}/dt = -{rise}*{rise_rate}/ms : 1"]
            equations += [f"d{level}/dt = ({0 if entry else rise} - {level}*{rate})/ms : 1"]
            currents.append(f"{level}*({shape['reversal']} - v)" if "reversal" in shape else level)
            size = area if spec["weight"].endswith("mV") else peak * capacitance
            effects.append((spec, level if entry else rise, weight / size))
    return equations, currents, effects


def in_brian2(model, result, method):
    cell = model["populations"]["cell"]["neuron"]
    capacitance, tau_m = number(cell["capacitance"]), number(cell["tau_m"])
    equations, currents, effects = synapse_terms(model, capacitance)
    currents += [
        f"({cell['e_l']} - v)/{tau_m}",
        str(number(model["currents"]["bias"]["amplitude"]) / capacitance),
    ]
    currents += [f"exp(v - {cell['v_t']})/{tau_m}"] if cell["model"] == "eif" else []
    reset, threshold = [f"v = {cell['v_re']}"], "v >= -50"
    if moving := cell.get("threshold"):
        equations.append(f"dtheta/dt = -theta/({number(moving['tau'])}*ms) : 1")
        reset.append(f"theta += {moving['jump']}")
        threshold += " + theta"
    if slow := cell.get("adaptation"):
        equations.append(
            f"dw/dt = ({number(slow['a'])}*(v - {cell['e_l']}) - w)/({number(slow['tau'])}*ms) : 1"
        )
        reset.append(f"w += {number(slow['b'])}")
        currents.append(f"-w/{capacitance}")
    equations.append(f"dv/dt = ({' + '.join(currents)})/ms : 1 (unless refractory)")
    b2.prefs.codegen.target = "numpy"
    rest = (number(cell.get("refractory", 0)) + DT) * b2.ms  # Brian2 counts the step of the spike
    neuron = b2.NeuronGroup(
        1, "\n".join(equations), method, threshold=threshold, reset="\n".join(reset), refractory=rest
    )
    neuron.v = cell["v_init"]
    monitor = b2.SpikeMonitor(neuron)
    network = b2.Network(neuron, monitor)
    for spec, variable, weight in effects:
        steps = support.spikes(result, spec["from"])[0]  # Brian2 stamps a spike with the start of its step
        source = b2.SpikeGeneratorGroup(len(steps), np.arange(len(steps)), (steps - 1) * DT * b2.ms)
        delay = (number(spec["delay"]) - DT * (variable == "v")) * b2.ms
        synapses = b2.Synapses(source, neuron, on_pre=f"{variable}_post += {weight}", delay=delay)
        synapses.connect()
        synapses.pre.when = "before_thresholds" if variable == "v" else "synapses"
        network.add(source, synapses)
    network.run(DT * support.attributes(result)["steps"] * b2.ms, namespace={})
    return (np.rint(monitor.t / b2.ms / DT).astype(int) + 1).tolist()
