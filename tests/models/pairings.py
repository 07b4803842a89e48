"""Single synapses under given spikes, with the published protocols of two rules."""

import numpy as np

import support

# It keeps what has arrived in each step.
COUNTER = {
    "model": "equations",
    "variables": {"v": 0, "got": 0},
    "equations": "dv/dt = 0",
    "after_step": "got = v; v = 0",
}
# NEST's cell for Clopath's rule. After a spike its voltage is held at the peak for 2 ms.
CLOPATH_CELL = {
    "model": "equations",
    "variables": {"v": -70.6, "a": 0, "z": 0, "v_t": -50.4, "held": 0},
    "equations": """
        dv/dt = (held == 0) * (-30 * (v + 70.6) + 60 * exp((v - v_t) / 2) - a + z) / 281
        da/dt = (held == 0) * (4 * (v + 70.6) - a) / 144
        dz/dt = -z / 40
        dv_t/dt = (-50.4 - v_t) / 50
    """,
    "after_step": "v = where(held > 1, 33, where(held == 1, -49.6, v)); held = max(held - 1, 0)",
    "spike": "v >= 33 and held == 0",
    "reset": "v = 33; a += 0.0805; z = 400; v_t = 30.4; held = floor(2 ms / dt + 0.5)",
}
# By the lag of the postsynaptic spike and the rate, from NEST's test of its synapse.
CLOPATH_SCORES = {
    (-10, 10): 57.826,
    (-10, 30): 72.167,
    (-10, 50): 149.434,
    (10, 10): 103.304,
    (10, 30): 124.036,
    (10, 50): 157.029,
}
CALCIUM_DRIFT = (
    "(-w * (1 - w) * (0.5 - w) + 321.808 * (1 - w) * (x + 2 * y > 1.3) - 200 * w * (x + 2 * y > 1)) / 150 s"
    " + 2.8284 * sqrt(((x + 2 * y > 1.3) + (x + 2 * y > 1)) / 150 s) * xi"
)
# By the lag, from the closed form of Graupner and Brunel (2012).
CALCIUM_CHANGES = {
    -100: 0.991,
    -50: 0.905,
    -30: 0.775,
    -20: 0.765,
    -10: 0.882,
    0: 1.008,
    10: 1.221,
    20: 1.172,
    50: 1.056,
}


def train(folder, name, times):
    """An input of one cell."""
    (folder / f"{name}.csv").write_text("cell,time (ms)\n" + "".join(f"0,{time:.2f}\n" for time in times))
    return {"cells": 1, "spikes": f"{name}.csv"}


def kick(source, weight, **keys):
    return {
        "from": source,
        "to": "cell",
        "p": 1,
        "weight": weight,
        "synapse": {"shape": "delta"},
        "delay": "0.1 ms",
        **keys,
    }


def counted(source, projection, cells=1):
    return {
        "duration": "0.2 s",
        "populations": {"cell": {"cells": cells, "neuron": COUNTER}},
        "inputs": {"pre": source},
        "projections": {"p": projection},
        "record": {
            "traces": {"cells": {"cell": cells}, "variables": ["got"], "interval": "0.1 ms"},
            "synapses": {"projections": ["p"]},
        },
    }


def received(result):
    return support.datasets(result)["traces/cells/cell/got"]


def clopath_score(folder, lag, hertz):
    """In NEST's protocol the presynaptic spikes pass a relay, which makes them a step later."""
    pres = np.round(120 + 1000 / hertz * np.arange(5 + (lag > 0)), 1)
    rule = {"rule": "clopath", "delay_u_bars": "4 ms", "stop": f"{pres[-1] + 0.1:.1f} ms"}
    model = {
        "duration": f"{pres[-1] + 1:.1f} ms",
        "populations": {"cell": {"cells": 1, "neuron": CLOPATH_CELL}},
        "inputs": {"pre": train(folder, "pre", pres), "post": train(folder, "post", pres + lag - 0.1)},
        "projections": {
            "force": kick("post", "80 mV"),
            "p": kick("pre", "0.5 mV", dendritic_delay="0.1 ms", plasticity=rule),
        },
        "record": {"synapses": {"projections": ["p"]}},
    }
    return 100 + 3000 * (
        support.snapshot(support.run(model, folder / "out.h5", "--overwrite"), "p")[0, 0] - 0.5
    )


def calcium_change(folder, lag, synapses=1000):
    """Sixty pairs at 1 Hz, for synapses that start weak and for ones that start strong."""
    pres = 200 + 1000.0 * np.arange(60)
    traces = {"x": {"of": "pre", "tau": "20 ms"}, "y": {"of": "post", "tau": "20 ms"}}
    keys = {
        "synapse": {"tau": "1 ms", "scale": 0},
        "delay": "13.7 ms",
        "plasticity": {"rule": "formula", "traces": traces, "drift": CALCIUM_DRIFT},
    }
    model = {
        "duration": "60 s",
        "populations": {"cell": {"cells": synapses, "neuron": {"model": "lif", "v_init": -70}}},
        "inputs": {"pre": train(folder, "pre", pres), "post": train(folder, "post", pres + lag - 0.1)},
        "projections": {
            "force": kick("post", "80 mV"),
            "weak": kick("pre", "0 mV", **keys),
            "strong": kick("pre", "1 mV", **keys),
        },
        "record": {"synapses": {"projections": ["weak", "strong"]}},
    }
    result = support.run(model, folder / "out.h5", "--overwrite")
    up, down = (
        np.mean(support.snapshot(result, "weak").data > 0.5),
        np.mean(support.snapshot(result, "strong").data < 0.5),
    )
    return 1 + (up - down) * 4 / 6
