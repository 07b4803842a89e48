"""Models with time courses, subsets and files, which several tests share."""

import numpy as np

LIF = {"model": "lif", "tau_m": "10 ms", "capacitance": "100 pF", "e_l": -60, "v_re": -60, "v_th": -50}
TRIPLET = {
    "rule": "triplet",
    "a2_plus": 0.001,
    "a3_plus": 0.002,
    "a2_minus": 0.002,
    "a3_minus": 0,
    "bounds": [0, 0.8],
}
SINE = {"sine": {"mean": "20 Hz", "amplitude": "15 Hz", "frequency": "4 Hz"}}


def write_table(path, header, *columns):
    path.write_text(
        f"{header}\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    )
    return str(path)


def some_synapses(seed, count, pres, posts):
    """A few cells have most of them, and some pairs have several."""
    random = np.random.default_rng(seed)
    pre, post = ((size * random.random(count) ** 3).astype(int) for size in (pres, posts))
    return pre, post, random.integers(1, 200, count) / 256, random.integers(1, 30, count) / 10


def silent(**sections):
    """Cells that only integrate what they get."""
    return {
        "duration": "100 ms",
        "neuron": {**LIF, "v_th": 1e6, "v_init": -60},
        "populations": {"e": {"cells": 90}},
        **sections,
    }


def experiment(folder, duration="0.6 s"):
    """Has every feature of experiments at once."""
    random = np.random.default_rng(5)
    pre, post, weights, delays = some_synapses(1, 3000, 150, 150)
    pairs = random.permutation(40 * 150)[:900]
    trains = write_table(
        folder / "trains.csv",
        "cell,time (ms)",
        random.integers(0, 40, 900),
        random.integers(0, 7000, 900) / 10,
    )
    ramp = write_table(folder / "ramp.csv", "time (s),value (pA)", [0, 0.2, 0.5], [0, 60, -20])
    synapse = {"tau": "3 ms"}
    return {
        "duration": duration,
        "neuron": LIF,
        "populations": {"e": {"cells": 150}, "i": {"cells": 70, "neuron": {"model": "eif", "v_t": -55}}},
        "inputs": {
            "wave": {"cells": 60, "rate": SINE, "correlation": 0.2},
            "pulses": {
                "cells": 30,
                "rate": {"steps": [["0 s", "0 Hz"], ["70 ms", "90 Hz"]], "repeat": "0.1 s"},
            },
            "recorded": {"cells": 40, "spikes": trains},
        },
        "subsets": {
            "a": {"of": "e", "first": 10, "count": 80},
            "b": {"of": "e", "cells": [3, 17, 149]},
            "c": {"of": "e", "share": 0.4},
            "some_i": {"of": "i", "share": 0.5},
            "some_wave": {"of": "wave", "count": 9},
        },
        "currents": {
            "bias": {"to": ["e", "i"], "amplitude": "70 pA"},
            "ramp": {"to": ["a", "c", "some_i"], "amplitude": {"file": ramp, "interpolate": True}},
            "train": {
                "to": ["a", "b", "i"],
                "amplitude": "100 pA",
                "in_turn": {"each": "30 ms", "gap": "7 ms"},
            },
        },
        "drives": {
            "turns": {
                "to": ["c", "a", "e"],
                "in_turn": {"each": "21 ms"},
                "rate": {"sine": {"mean": "1 kHz", "amplitude": "2 kHz", "frequency": "9 Hz"}},
                "weight": "0.3 mV",
                "synapse": {"shape": "delta"},
            }
        },
        "projections": {
            "ee": {
                "from": "e",
                "to": "e",
                "p": 0.2,
                "weight": "0.1 mV",
                "synapse": {**synapse, "scale": 0.2},
                "delay": "1 ms",
                "dendritic_delay": "1 ms",
                "plasticity": TRIPLET,
            },
            "listed": {
                "from": "e",
                "to": "e",
                "synapse": {**synapse, "scale": 0.02},
                "file": write_table(
                    folder / "listed.csv", "pre,post,weight (mV),delay (ms)", pre, post, weights, delays
                ),
            },
            "learning": {
                "from": "e",
                "to": "e",
                "synapse": {**synapse, "scale": 0.02},
                "delay": "0.5 ms",
                "plasticity": TRIPLET,
                "file": write_table(folder / "learning.csv", "pre,post,weight (mV)", post, pre, weights),
            },
            "dense": {
                "from": "recorded",
                "to": "e",
                "weight": "0.4 mV",
                "synapse": synapse,
                "file": write_table(folder / "dense.csv", "pre,post", pairs // 150, pairs % 150),
            },
            "from_wave": {
                "from": "wave",
                "to": "e",
                "p": 0.2,
                "weight": "0.3 mV",
                "synapse": synapse,
                "plasticity": TRIPLET,
            },
            "from_pulses": {"from": "pulses", "to": "i", "p": 0.3, "weight": "1 mV", "synapse": synapse},
            "ei": {
                "from": "i",
                "to": "e",
                "p": 0.2,
                "weight": "-0.3 mV",
                "synapse": synapse,
                "delay": "0.8 ms",
            },
        },
        "analysis": {"burn_in": "0.1 s", "window": "50 ms"},
        "record": {
            "subset_weights": "77 ms",
            "synapses": {
                "projections": ["ee", "listed", "learning", "dense", "from_wave"],
                "times": ["0 s", "154 ms"],
            },
            "traces": {"cells": {"e": [0, 100], "c": 3}, "weights": {"listed": 4, "learning": 3, "dense": 2}},
        },
    }


def cut_network(parts=(16, 4), size=10000, duration="10 s", **top):
    """The paper's static network, with its two populations cut into so many parts."""
    kinds = {"e": (0.8, "8 ms"), "i": (0.2, "4 ms")}
    j = {"ee": 25, "ei": -150, "ie": 112.5, "ii": -250, "ex": 180, "ix": 135}
    populations = {
        f"{kind}{k}": {"fraction": share / count, "tau_syn": tau}
        for (kind, (share, tau)), count in zip(kinds.items(), parts, strict=True)
        for k in range(count)
    }
    return {
        "size": size,
        "duration": duration,
        "populations": populations,
        "inputs": {"x": {"fraction": 0.2, "tau_syn": "10 ms", "rate": "10 Hz"}},
        "projections": {
            f"{post}_{pre}": {"from": pre, "to": post, "p": 0.1, "j": j[post[0] + pre[0]]}
            for post in populations
            for pre in [*populations, "x"]
        },
        **top,
    }


def very_many_projections(parts=34, **top):
    """More than 1024, so that currents are summed. The first half of the populations get dense projections of
    two kinds, and the rest sparse ones that all differ."""
    names = [f"p{k}" for k in range(parts)]
    projections = {}
    for to, post in enumerate(names):
        for source, pre in enumerate(names):
            inhibits = source % 4 == 0
            if to < parts // 2:
                keys = {
                    "p": 0.2,
                    "weight": f"{-0.9 if inhibits else 0.2} mV",
                    "delay": "0.5 ms",
                    "synapse": {"shape": "delta"},
                }
            else:
                delay = {"uniform": ["0.3 ms", "2 ms"]} if source % 3 else f"{(3 + source) / 10} ms"
                synapse = {"shape": "alpha", "tau": "2 ms", "reversal": -80 if inhibits else 0}
                keys = {
                    "p": 0.03,
                    "weight": f"{(2 if inhibits else 0.1) + source / 500} nS",
                    "delay": delay,
                    "synapse": synapse,
                }
            projections[f"{post}_{pre}"] = {"from": pre, "to": post, **keys}
    projections["p0_p1"]["plasticity"] = {"rule": "stdp", "a_plus": 0.01, "a_minus": 0.01}
    return {
        "duration": "0.2 s",
        "neuron": {
            "model": "lif",
            "tau_m": "20 ms",
            "capacitance": "200 pF",
            "e_l": -60,
            "v_th": -50,
            "v_re": -60,
        },
        "populations": {name: {"cells": 20 + k} for k, name in enumerate(names)},
        "currents": {"bias": {"to": names, "amplitude": "150 pA"}},
        "projections": projections,
        "record": {"traces": {"cells": {"p1": 3, names[-1]: 3}}},
        **top,
    }


SOURCES = ["e0", "e1", "e2", "e3", "i0", "i1", "x"]


def shared_channels(cell="eif"):
    """One projection is unlike its neighbours, and one source has two."""
    network = cut_network(
        (4, 2), 900, "0.3 s", analysis={"burn_in": "0.1 s"}, **({"neuron": LIF} if cell == "lif" else {})
    )
    network["projections"]["e0_e0"]["j"] = 40
    network["projections"]["again"] = network["projections"]["e1_e2"]
    names = [f"e1_{source}" for source in SOURCES] + ["again"]
    network["record"] = {
        "traces": {"interval": "0.1 ms", "cells": {"e1": "all"}},
        "synapses": {"projections": names, "times": 0},
    }
    return network


def delayed_circuit(cells=900, duration="0.3 s", p=0.5):
    """Six populations whose synapses have delays of their own, so that most share their targets' channels. On
    one rank its rows are long enough for bundles, and on three they go through a ring."""
    names = [f"p{index}" for index in range(6)]
    weights = [
        {"normal": {"mean": "3 pA", "sd": "2 pA"}, "low": "0 pA"},
        {"lognormal": {"mean": "-5 pA", "sd": "3 pA"}},
        "2 pA",
    ]
    delays = [
        {"uniform": ["0.3 ms", "1.4 ms"]},
        {"normal": {"mean": "1 ms", "sd": "0.3 ms"}, "low": "0.1 ms", "high": "2 ms"},
    ]
    projections = {
        f"{to}_{source}": {
            "from": source,
            "to": to,
            **({"p": p} if (a + b) % 2 else {"synapses": int(p * cells**2 / 36), "repeats": True}),
            "weight": weights[b % 3],
            "delay": delays[(a + b // 2) % 2],
            "synapse": {"tau": "2 ms" if a < 5 else "0.5 ms"},
        }
        for a, to in enumerate(names)
        for b, source in enumerate([*names, "x"])
    }
    projections["again"] = projections["p0_p1"]
    projections["p1_p0"]["synapse"] = {"shape": "alpha", "tau": "1 ms"}
    return {
        "duration": duration,
        "analysis": {"burn_in": "0 s"},
        "neuron": LIF,
        "populations": {name: {"cells": cells // 6 + index} for index, name in enumerate(names)},
        "inputs": {"x": {"cells": cells // 6, "rate": "100 Hz"}},
        "currents": {"steady": {"to": names, "amplitude": "130 pA"}},
        "projections": projections,
        "record": {
            "traces": {"interval": "0.1 ms", "cells": {"p0": "all", "p5": [3, 3, 140]}},
            "synapses": {
                "projections": [name for name in projections if name[:2] in ("p0", "p5", "ag")],
                "times": 0,
            },
        },
    }
