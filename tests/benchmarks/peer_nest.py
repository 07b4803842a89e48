"""Runs the nearest thing to a poise benchmark model on NEST and prints its figures as JSON.

NEST has no zero delay, so spikes take one step. Its aeif_psc_exp has one time constant for each sign of
current, so the input layer acts with that of the excitatory cells, delivering the same charge. It has none of
the rules: stdp_synapse stands in for the excitatory ones and vogels_sprekeler_synapse for homeostatic.

Usage: peer_nest.py MODEL_JSON THREADS
"""

import json
import math
import resource
import sys
import time

import nest


def synapse_spec(model, projection):
    source = "i" if projection["j"] < 0 else "e"
    weight = projection["j"] / (math.sqrt(model["size"]) * model["tau_syn"][source])
    spec = {"weight": weight, "delay": 0.1}
    rule = projection.get("plasticity")
    if rule is None:
        return {**spec, "synapse_model": "static_synapse"}
    if rule["rule"] == "homeostatic":
        plastic = {"tau": 200.0, "alpha": 2 * rule["target_hz"] * 0.2, "Wmax": 10 * weight}
        eta = rule["eta"] / model["tau_syn"][source]
        return {**spec, **plastic, "eta": eta, "synapse_model": "vogels_sprekeler_synapse"}
    plastic = {"tau_plus": 200.0, "lambda": rule["eta"], "mu_plus": 0.0, "Wmax": 1.2 * weight}
    return {**spec, **plastic, "synapse_model": "stdp_synapse"}


def main():
    model = json.loads(sys.argv[1])
    nest.verbosity = nest.VerbosityLevel.ERROR
    started = time.perf_counter()
    nest.set(resolution=0.1, local_num_threads=int(sys.argv[2]))
    cell = {
        "C_m": 1.0,
        "g_L": 1 / 15,
        "E_L": -72.0,
        "V_th": -55.0,
        "Delta_T": 1.0,
        "V_peak": -50.0,
        "V_reset": -75.0,
        "a": 0.0,
        "b": 0.0,
        "t_ref": 0.0,
        "tau_minus": 200.0,
        "tau_syn_ex": model["tau_syn"]["e"],
        "tau_syn_in": model["tau_syn"]["i"],
    }
    groups = {}
    for name, group in model["populations"].items():
        groups[name] = nest.Create(
            "aeif_psc_exp", group["cells"], {**cell, "V_m": nest.random.uniform(-75, -55)}
        )
    for name, layer in model["inputs"].items():
        groups[name] = nest.Create("parrot_neuron", layer["cells"])
        nest.Connect(
            nest.Create("poisson_generator", params={"rate": layer["hz"]}),
            groups[name],
            syn_spec={"delay": 0.1},
        )
    for projection in model["projections"].values():
        wiring = {"rule": "pairwise_bernoulli", "p": projection["p"]}
        nest.Connect(
            groups[projection["from"]], groups[projection["to"]], wiring, synapse_spec(model, projection)
        )
    recorders = {name: nest.Create("spike_recorder") for name in groups}
    for name, recorder in recorders.items():
        nest.Connect(groups[name], recorder, syn_spec={"delay": 0.1})
    nest.Prepare()
    built = time.perf_counter()
    nest.Run(1000 * model["seconds"])
    loop = time.perf_counter() - built
    nest.Cleanup()
    rates = {
        name: recorders[name].n_events / len(groups[name]) / model["seconds"] for name in model["populations"]
    }
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(
        json.dumps(
            {
                "version": nest.__version__,
                "loop": loop,
                "construction": built - started,
                "peak": peak,
                "rates": rates,
            }
        )
    )


if __name__ == "__main__":
    main()
