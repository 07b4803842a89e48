"""Stored the runs in tests/formats/2, for later releases to open and resume. With commit 75abd87 built:

    PYTHONPATH=tests/harness:tests/models python tests/formats/store_2.py tests/formats/2/runs.tar.xz

No network here is chaotic: cells that others listen to fire by a constant current, and plastic weights are
weak. So a later release, whose last bits may differ, must still follow the voltages of the unbroken run.
"""

import sys
import tarfile
import tempfile
from pathlib import Path

import h5py
import numpy as np
import yaml

import cases
import support
from protocols import SINE, some_synapses, write_table

DELTA, ALPHA = {"shape": "delta"}, {"shape": "alpha", "tau": "2 ms"}
RISING = {"shape": "double_exponential", "tau": "6 ms", "tau_rise": "1 ms"}
LEAKY = {"model": "lif", "tau_m": "10 ms", "capacitance": "100 pF", "e_l": -65, "v_re": -65}
PAIRS = {"x": {"of": "pre", "tau": "20 ms"}, "y": {"of": "post", "tau": "30 ms"}}
STDP = {"rule": "stdp", "a_plus": 2e-5, "a_minus": 1e-5}
HEBBIAN = {"rule": "hebbian", "eta": 0.01, "j_max": 0.003}
SHARED_TIMES = {"duration": "0.3 s", "analysis": {"burn_in": "40 ms", "window": "20 ms"}}


def link(source, target, weight, **keys):
    return {"from": source, "to": target, **({"weight": weight} if weight else {}), **keys}


def formula(**keys):
    return {"rule": "formula", "traces": PAIRS, **keys}


def recorded(model):
    """The snapshots also end parts of the output, which is where a run is stopped."""
    return model | {
        "record": {
            "interval": "20 ms",
            "synapses": {"projections": list(model["projections"]), "times": ["0 s", "123.4 ms", "end"]},
            "traces": {"interval": "2 ms", "cells": dict.fromkeys(model["populations"], 2)},
        }
    }


def storage(folder):
    """Every static scheme, wiring rule, kind of cell, synapse and stimulus."""
    pre, post, weights, delays = some_synapses(3, 150, 70, 9)
    pairs, random = np.random.default_rng(1).permutation(70 * 9)[:200], np.random.default_rng(2)
    write_table(folder / "listed.csv", "pre,post,weight (mV),delay (ms)", pre, post, weights, 4 * delays)
    write_table(folder / "dense.csv", "pre,post", pairs // 9, pairs % 9)
    write_table(folder / "trains.csv", "cell,time (ms)", *random.integers(0, [20, 300], (300, 2)).T)
    drawn = {"normal": {"mean": "5 ms", "sd": "3 ms"}, "low": "1 ms"}
    spread = {"normal": {"mean": "4 pA", "sd": "3 pA"}, "low": "0 pA"}
    excites = {"tau": "3 ms", "reversal": 0}
    projections = {
        "bit_rows": link("a", "paper", None, p=0.3, j=1),
        "bit_rows_late": link("x", "paper", None, p=0.3, j=1, delay="7 ms"),
        "lists": link("many", "paper", None, p=0.02, j=3, delay="3 ms"),
        "weighted_lists": link("b", "paper", {"uniform": ["-0.2 mV", "0 mV"]}, p=0.3, delay="4 ms"),
        "in_degree": link("a", "leaky", "0.1 mV", in_degree=11, synapse=DELTA, delay="2 ms"),
        "in_degree_repeats": link("a", "leaky", "2 pA", in_degree=90, repeats=True, delay="6 ms"),
        "out_degree": link("b", "leaky", "-5 pA", out_degree=3, synapse=ALPHA, delay="1.5 ms"),
        "total_by_delay": link("a", "leaky", spread, synapses=301, repeats=True, delay=drawn),
        "file_by_delay": link("a", "leaky", None, file="listed.csv", synapse={"scale": 0.2}),
        "file_dense": link("a", "leaky", "0.05 mV", file="dense.csv", delay="2.5 ms"),
        "input_by_delay": link("wave", "leaky", "4 pA", p=0.4, delay={"uniform": ["0 ms", "9 ms"]}),
        "kick_and_current": link("trains", "leaky", "0.2 mV", p=0.4, synapse=[DELTA, ALPHA], delay=drawn),
        "no_self": link("a", "a", "0.001 mV", out_degree=5, self=False, delay="1 ms"),
        "conductance": link("a", "adapting", "0.1 nS", p=0.3, synapse=excites, delay="3 ms"),
        "rising": link("b", "adapting", "0.2 nS", synapses=70, synapse=RISING | {"reversal": -80}),
        "chained": link(
            "x", "adapting", "0.1 nS", p=0.5, synapse=[RISING | excites, excites | {"tau": "1 ms"}]
        ),
        "sum": link(
            "x", "adapting", {"lognormal": {"mean": "2 pA", "sd": "1 pA"}}, p=0.5, synapse=[RISING, ALPHA]
        ),
        **{
            f"shared_{source}": link(
                source, "sharing", "0.1 mV", p=0.3, synapse={"tau": "4 ms"}, delay="2 ms"
            )
            for source in ("a", "b", "x", "wave", "trains", "many")
        },
    }
    for name in "bit_rows", "rising":
        projections[name]["delay"] = "1 ms"
    adapting = {"model": "eif", "adaptation": {"tau": "50 ms", "a": "2 nS", "b": "10 pA"}, "v_min": -70}
    moving = {"threshold": {"jump": 5, "tau": "9 ms"}, "refractory": "6 ms"}
    return {
        "populations": {
            "a": {"cells": 70, "tau_syn": "3 ms", "neuron": LEAKY | moving},
            "b": {"cells": 30, "tau_syn": "5 ms"},
            "paper": {"cells": 5},
            "leaky": {"cells": 9, "neuron": LEAKY | {"v_th": 1000, "v_init": -65}},
            "adapting": {"cells": 6, "neuron": LEAKY | adapting},
            "sharing": {"cells": 4, "neuron": LEAKY | {"v_th": 1000, "v_init": -65}},
            "driven": {"cells": 3, "neuron": LEAKY | {"tau_m": "100 ms", "v_th": 1000, "v_init": -65}},
        },
        "inputs": {
            "x": {"cells": 30, "tau_syn": "5 ms", "rate": "40 Hz", "correlation": 0.1},
            "many": {"cells": 300, "tau_syn": "2 ms", "rate": "10 Hz"},
            "wave": {"cells": 40, "tau_syn": "2 ms", "rate": SINE},
            "trains": {"cells": 20, "tau_syn": "2 ms", "spikes": "trains.csv"},
        },
        "subsets": {"some": {"of": "a", "share": 0.3}, "first": {"of": "leaky", "count": 1}},
        "currents": {
            "fire": {"to": ["a", "b"], "amplitude": "2.5 mV/ms"},
            "adapt": {"to": "adapting", "amplitude": "150 pA"},
            "turns": {"to": ["some", "first"], "amplitude": "30 pA", "in_turn": {"each": "33 ms"}},
        },
        "drives": {
            "noise": {"to": "driven", "rate": "9 kHz", "weight": "0.01 mV", "synapse": {"tau": "20 ms"}}
        },
        "projections": projections,
        **SHARED_TIMES,
    }


def engines(folder):
    """Every engine and form, with and without delays of both kinds."""
    pre, post, weights, _ = some_synapses(4, 100, 12, 12)
    write_table(folder / "learning.csv", "pre,post,weight (mV)", pre, post, weights / 500)
    power_law = {"rule": "stdp", "kind": "power_law", "lambda": 0.01, "alpha": 0.1, "mu": 0.4, "w_0": 0.001}
    triplet = {"rule": "triplet", "a2_plus": 1e-5, "a3_plus": 1e-5, "a2_minus": 1e-5, "a3_minus": 1e-6}
    late = {"delay": "5 ms", "dendritic_delay": "3 ms"}

    def learns(source, target, rule, weight="0.001 mV", **keys):
        wiring = {} if {"in_degree", "file", "p"} & set(keys) else {"p": 0.5}
        return link(source, target, weight, plasticity=rule, **({"delay": "1 ms"} | wiring | keys))

    projections = {
        "scaled": learns("a", "b", cases.kohonen(0.02, 0.002), {"uniform": ["0.001 mV", "0.002 mV"]}),
        "summed": learns("b", "a", HEBBIAN),
        "summed_bounded": learns("a", "a", STDP | {"bounds": [0.0009, 0.0012]}, self=False, **late),
        "summed_tallied": learns("many", "few", HEBBIAN, p=0.95),
        "triplet": learns("x", "a", triplet | {"nearest": True, "start": "50 ms"}, delay="0 ms"),
        "logarithmic": learns("x", "b", cases.homeostatic(0.002, 10, -1), "-0.001 mV"),
        "logarithmic_tallied": learns("many", "few", cases.homeostatic(0.002, 10, -1), "-0.001 mV", p=0.95),
        "lazy_kicks": learns("a", "b", STDP, synapse=DELTA),
        "normalised": learns("b", "b", STDP | {"normalise": {"every": "20 ms"}}),
        "replay": learns("a", "b", power_law, delay="4 ms", dendritic_delay="4 ms"),
        "replay_kicks": learns("b", "a", power_law, synapse=DELTA, **late),
        "replay_repeats": learns("a", "a", STDP, in_degree=20, repeats=True),
        "from_file": learns("a", "b", STDP, None, file="learning.csv"),
        "linear_drift": learns("x", "a", formula(on_post="1e-5 * x", on_pre="-1e-5 * y", drift="-1e-3 * w")),
        "curved_drift": learns("b", "b", formula(on_post="1e-5 * x * y", drift="-1e3 * w^3")),
        "residuals": learns("x", "b", formula(on_post="1e-8 * x", on_pre="1e-8 * y")),
        "small_drift": learns("x", "a", formula(on_post="1e-5 * x * y", drift="-1e-8 * w")),
        "small_term": learns("x", "b", formula(on_post="1e-5 * x", on_pre="-1e-12 * y")),
    }
    return {
        "tau_stdp": "20 ms",
        "populations": {
            "a": {"cells": 12, "tau_syn": "3 ms", "neuron": LEAKY | {"refractory": "2 ms"}},
            "b": {"cells": 12, "tau_syn": "5 ms"},
            "few": {"cells": 2},
        },
        "inputs": {
            "x": {"cells": 15, "tau_syn": "5 ms", "rate": "40 Hz", "correlation": 0.1},
            "many": {"cells": 1600, "tau_syn": "5 ms", "rate": "1 Hz"},
        },
        "subsets": {"low": {"of": "a", "count": 5}, "high": {"of": "a", "first": 5, "count": 7}},
        "currents": {"fire": {"to": ["a", "b", "few"], "amplitude": "2.5 mV/ms"}},
        "projections": projections,
        **SHARED_TIMES,
    }


def misread(folder):
    """Files and bare numbers that this release read wrongly. A run that began so must still go on."""
    pre, post, weights, delays = some_synapses(5, 40, 10, 4)
    write_table(folder / "suffixed.csv", "pre,post,weight_mV,delay_ms", pre, post, weights, delays)
    write_table(folder / "bare.csv", "pre,post,weight", pre, post, weights)
    (folder / "both.csv").write_text("timestamps population node_ids\n10.0 x 0\n150.0 y 1\n200.0 x 2\n")
    with h5py.File(folder / "edges.h5", "w") as file:
        for name, values in (
            ("source_node_id", pre),
            ("target_node_id", post),
            ("edge_type_id", 0 * pre + 100),
        ):
            file[f"edges/signed/{name}"] = values
    (folder / "edge_types.csv").write_text(
        "edge_type_id syn_weight dynamics_params\n100 0.01 inhibitory.json\n"
    )
    (folder / "inhibitory.json").write_text('{"sign": -1}')
    excites = {"tau": "3 ms", "reversal": 0}
    rule = {"rule": "stdp", "a_plus": 1e-3, "a_minus": 1e-3, "bounds": [0, 150]}
    return {
        "populations": {"a": {"cells": 4, "neuron": LEAKY}},
        "inputs": {
            "x": {"cells": 10, "tau_syn": "2 ms", "spikes": "both.csv"},
            "poisson": {"cells": 10, "tau_syn": "2 ms", "rate": "50 Hz"},
        },
        "currents": {"fire": {"to": "a", "amplitude": "2.5 mV/ms"}},
        "projections": {
            "suffixed": link("x", "a", "0.1 mV", file="suffixed.csv"),
            "bare": link("poisson", "a", "1 uS", file="bare.csv", synapse=excites),
            "signed": link("poisson", "a", "1 mV", file="edges.h5", plasticity=STDP),
            "bounded": link("poisson", "a", "100 pS", p=0.5, synapse=excites, plasticity=rule),
        },
        **SHARED_TIMES,
    }


MODELS = {"storage": storage, "engines": engines, "misread": misread}
PROBE = {"start_from": "engines-finished.h5", "seed": 2, "projections.summed.plasticity": None}
# Each case is a model, and its settings.
CASES = {name: (name, {}) for name in MODELS} | {"probe": ("engines", PROBE)}


def command(case, name, *flags, **more):
    model, settings = CASES[case]
    return support.command(
        "run", f"{model}.yaml", "-o", f"{case}-{name}.h5", *flags, settings=settings | more
    )


def stop(folder, words, part):
    """The run is asked to stop as it goes to name that part of its output."""
    tracing = ["strace", "-o/dev/null", "-etrace=rename"]
    for count in range(1, 9):
        trial = Path(support.call(["mktemp", "-d"]).stdout.strip())
        support.call(["cp", "-a", f"{folder}/.", trial])
        injected = [*tracing, f"-einject=rename:signal=USR1:when={count}", *words]
        support.call(injected, cwd=trial, expect=75)
        reached = any(trial.glob(f"{words[4]}.state/part-{part + 1}.h5"))
        support.call(["rm", "-r", trial])
        if reached:
            return support.call(injected, cwd=folder, expect=75)
    raise AssertionError("the run never wrote that part")


def store(folder):
    for name, make in MODELS.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(recorded(make(folder)), sort_keys=False))
    for case in CASES:
        support.call(command(case, "finished", duration="0.16 s"), cwd=folder)
        support.call(command(case, "whole", **{"checkpoint.final": False}), cwd=folder)
        stop(folder, command(case, "stopped"), part=1)
    support.call(
        command("storage", "extending", duration="0.1 s", **{"record.synapses.times": "end"}), cwd=folder
    )
    later = {"record.synapses.times": ["123.4 ms", "end"], "record.spikes": ["some", "b"]}
    stop(folder, command("storage", "extending", "--resume", **later), part=0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(sys.argv[1], "x:xz") as archive:
        store(Path(scratch))
        archive.add(scratch, ".")
