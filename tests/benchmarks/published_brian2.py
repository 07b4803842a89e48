"""Runs a published plastic network on Brian2's C++ standalone device, and prints the figures as JSON.

Usage: published_brian2.py MODEL SECONDS THREADS FOLDER [SEED]
Voltages are bare numbers in mV, and times are in ms.
"""

import json
import sys
from pathlib import Path

import brian2 as b2
import numpy as np
from peer_brian2 import simulate, use_standalone

SEED = int(sys.argv[5]) if len(sys.argv) > 5 else 1
RANDOM = np.random.default_rng(SEED)
CONDUCTANCES = """
    g_e = (e_fall - e_rise) / 5 : 1
    g_i = (i_fall - i_rise) / 1.5 : 1
    de_fall/dt = -e_fall / (6*ms) : 1
    de_rise/dt = -e_rise / ms : 1
    di_fall/dt = -i_fall / (2*ms) : 1
    di_rise/dt = -i_rise / (0.5*ms) : 1
    current = -g_e * v - g_i * (75 + v) : 1
    dy/dt = -y / (20*ms) : 1
"""
ADAPTIVE = """
    dv/dt = ((-70 - v + 2 * exp((v - v_t) / 2)) / 20 + (current - a) / 300) / ms : 1 (unless refractory)
    dv_t/dt = (-52 - v_t) / (30*ms) : 1
    da/dt = (4 * (v + 70) - a) / (150*ms) : 1
    dslow/dt = (v - slow) / (10*ms) : 1
    dfast/dt = (v - fast) / (7*ms) : 1
    dx/dt = -x / (15*ms) : 1
    excess : 1
"""


def jump(kind, weight):
    return f"{kind}_fall_post += {weight}; {kind}_rise_post += {weight}"


def litwin_kumar():
    """It learns from the start, with no stimulus."""
    keys = {"refractory": 1 * b2.ms, "method": "euler"}
    e = b2.NeuronGroup(
        4000,
        ADAPTIVE + CONDUCTANCES,
        threshold="v > 20",
        reset="v = -60; v_t = -42; a += 0.805; x += 1; y += 1",
        **keys,
    )
    leaky = "dv/dt = ((-62 - v) / 20 + current / 300) / ms : 1 (unless refractory)"
    i = b2.NeuronGroup(1000, leaky + CONDUCTANCES, threshold="v > -52", reset="v = -60; y += 1", **keys)
    e.v = i.v = "-60 + 8 * rand()"
    e.v_t, e.a, e.slow, e.fast = -52, 40, "v", "v"
    for cells, mean, weight in (e, 0.45, 1.78), (i, 0.225, 1.27):
        cells.run_regularly(
            f"kick = {weight} * poisson({mean}); e_fall += kick; e_rise += kick", when="synapses"
        )
    ee = b2.Synapses(
        e,
        e,
        "w : 1",
        on_pre=jump("e", "w") + "; w = clip(w - 0.0008 * clip(slow_post + 70, 0, inf), 1.78, 21.4)",
        name="ee",
    )
    ei = b2.Synapses(
        i,
        e,
        "w : 1",
        on_pre=jump("i", "w") + "; w = clip(w + y_post - 0.12, 48.7, 243)",
        on_post="w = clip(w + y_pre, 48.7, 243)",
        name="ei",
    )
    ie, ii = (
        b2.Synapses(e, i, on_pre=jump("e", 1.27), name="ie"),
        b2.Synapses(i, i, on_pre=jump("i", 16.2), name="ii"),
    )
    for synapses in ee, ei, ie, ii:
        synapses.connect("i != j" if synapses in (ee, ii) else None, p=0.2)
    ee.w, ei.w = 2.86, 48.7
    growth = "0.1 * 0.0014 / 15 * x_pre * clip(v_post + 49, 0, inf) * clip(fast_post + 70, 0, inf)"
    ee.run_regularly(f"w = clip(w + {growth}, 1.78, 21.4)", when="end")
    slowly = {"dt": 20 * b2.ms, "when": "end"}
    e.run_regularly("excess = 0", order=1, **slowly)
    ee.run_regularly("excess_post += (w - 2.86) / N_incoming", order=2, **slowly)
    ee.run_regularly("w = clip(w - excess_post, 1.78, 21.4)", order=3, **slowly)
    return {"e": e, "i": i}, [ee, ei, ie, ii]


def mongillo():
    b2.defaultclock.dt = 0.05 * b2.ms
    equations = """
        dv/dt = (mu + noise - v) / (tau * ms) + current / ms : 1 (unless refractory)
        dcurrent/dt = -current / (2*ms) : 1
        mu : 1
        noise : 1
        tau : 1 (constant)
    """
    cells = b2.NeuronGroup(
        10_000,
        equations,
        threshold="v >= 20",
        reset="v = 7 + 0.6 * tau",
        refractory=2 * b2.ms,
        method="euler",
    )
    cells.tau = "10 + 5 * int(i < 8000)"
    cells.run_regularly(
        """
        cued = int(i < 800 and t >= 3*second and t < 3.35*second)
        mu = 20.5 + int(i < 8000) * (3.2 - 1.5 * int(t >= 5.2*second)) + 0.15 * 23.7 * cued
        noise = sqrt(2 * tau * (1 + cued)) * randn()
        """,
        dt=1 * b2.ms,
    )
    tiring = """
        u = 0.19 + (u - 0.19) * exp((last - t) / (1500*ms))
        x = 1 + (x - 1) * exp((last - t) / (200*ms))
        last = t
        u += 0.19 * (1 - u)
        current_post += w * u * x / 2
        x -= u * x
    """
    ee = b2.Synapses(cells, cells, "w : 1\nu : 1\nx : 1\nlast : second", on_pre=tiring, name="ee")
    fixed = b2.Synapses(cells, cells, "w : 1", on_pre="current_post += w / 2", name="fixed")
    blocks = [(800 * k, 800 * k + 800, 160) for k in range(5)] + [
        (4000, 8000, 720),
        (4000, 8000, 80),
        (8000, 10_000, 400),
    ]
    pre = np.hstack([RANDOM.integers(low, high, (10_000, count), np.int32) for low, high, count in blocks])
    post, block = np.broadcast_arrays(
        np.arange(10_000, dtype=np.int32)[:, None],
        np.repeat(np.arange(8, dtype=np.int8), [count for *_, count in blocks]),
    )
    long, short = 7.5 ** (2 / 13), 5**0.25
    is_strong = (block == 6) | ((block == post // 800) & (block < 5))
    onto_e = np.where(block == 7, -0.25 * short, np.where(is_strong, 0.45, 0.1) * long)
    weights = np.where(
        post < 8000, onto_e, np.where(block == 7, -0.2 * short, 0.135 * np.where(block < 5, short, long))
    )
    tires = (post < 8000) & (block < 7)
    for synapses, chosen in (ee, tires), (fixed, ~tires):
        synapses.connect(i=pre[chosen], j=post[chosen])
        synapses.w, synapses.delay = weights[chosen], "(0.1 + 0.9 * rand()) * ms"
    ee.u, ee.x = 0.19, 1
    return {"a": cells[:800], "rest": cells[4000:8000], "i": cells[8000:]}, [cells, ee, fixed]


def izhikevich():
    """With five synapses of each delay from a cell, as in the paper."""
    b2.defaultclock.dt = 1 * b2.ms
    cells = b2.NeuronGroup(
        1000,
        "v : 1\nu : 1\ninput : 1\nrecent : 1",
        threshold="v >= 30",
        reset="v = -65; u += 2 + 6 * int(i < 800)",
    )
    half = "v += 0.5 * (0.04 * v**2 + 5 * v + 140 - u + input)\n"
    cells.run_regularly(
        f"input += 20 * poisson(0.001)\n{half}{half}u += (0.1 - 0.08 * int(i < 800)) * (0.2 * v - u)\ninput "
        "= 0\nrecent = 0.95 * recent + (0.1 - 0.95 * recent) * int(v >= 30)"
    )
    cells.v, cells.u = -65, -13
    learning = b2.Synapses(
        cells,
        cells,
        "w : 1\nc : 1\narrived : second",
        on_pre={"pre": "input_post += w; c -= 1.2 * recent_post; arrived = t"},
        on_post="c += 0.1 * 0.95**((t - arrived) / ms - 1)",
        name="ee",
    )
    learning.post.order = learning.pre.order - 1  # so that it does not meet an arrival of its own step
    learning.run_regularly(
        "late = int(t > 0*ms)\nc *= 0.9\nw = clip(w + late * (0.01 + c), 0, 10)", dt=1 * b2.second
    )
    inhibition = b2.Synapses(cells, cells, on_pre="input_post -= 5", name="ei")
    targets = [RANDOM.choice(np.delete(np.arange(1000), cell), 100, replace=False) for cell in range(800)]
    learning.connect(i=np.repeat(np.arange(800), 100), j=np.concatenate(targets))
    learning.w, learning.arrived, learning.delay = 6, -10 * b2.second, np.arange(80_000) % 20 * b2.ms
    inhibition.connect(
        i=np.repeat(np.arange(800, 1000), 100),
        j=np.concatenate([RANDOM.choice(800, 100, replace=False) for _ in range(200)]),
    )
    return {"e": cells[:800], "i": cells[800:]}, [cells, learning, inhibition]


def main(name, seconds, threads, folder):
    use_standalone("float32", int(threads), SEED)
    groups, parts = {
        "litwin-kumar2014": litwin_kumar,
        "mongillo2008": mongillo,
        "izhikevich2006": izhikevich,
    }[name]()
    outline = {"populations": list(groups), "projections": ["ee", "ei", "ie", "ii", "fixed"]}
    print(json.dumps(simulate(outline, groups, parts, float(seconds), Path(folder))[0]))


if __name__ == "__main__":
    main(*sys.argv[1:5])
