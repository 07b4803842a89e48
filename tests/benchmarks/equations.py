"""What written cells, values for each cell and noise cost, beside the built-in cells and beside Brian2.

Prints a Markdown table, and fails if a floor is missed. Run it on an idle machine.
"""

import json
import os
import sys
from pathlib import Path

import yaml
from rules import in_turns
from written_cells import with_written_cells

import support
from cell_kinds import KINDS
from targets import judge_floors
from turns import Program, take_turns

HERE = Path(__file__).resolve().parent
NOISY = {
    "model": "equations",
    "variables": {"v": 10},
    "equations": "dv/dt = (15 mV - v) / 20 ms + 5 mV * xi / sqrt(20 ms)",
    "spike": "v > 20 mV",
    "reset": "v = 10 mV",
    "refractory": "2 ms",
}
COBA = {
    "model": "equations",
    "capacitance": "200 pF",
    "variables": {"v": {"uniform": [-60, -50]}, "g_e": "0 nS", "g_i": "0 nS"},
    "equations": """
        dv/dt = (-60 mV - v) / 20 ms + (I - g_e * v + g_i * (-80 mV - v)) / capacitance
        dg_e/dt = -g_e / 5 ms
        dg_i/dt = -g_i / 10 ms
    """,
    "spike": "v >= -50 mV",
    "reset": "v = -60 mV",
    "refractory": "5 ms",
}


def uncoupled(neuron, synapses, amplitude):
    """So little arrives that nearly all the time goes to the cells."""
    cell = {"tau_m": "20 ms", "capacitance": "250 pF", "e_l": -65, "v_re": -60, "refractory": "2 ms"} | neuron
    return {
        "duration": "20 s",
        "populations": {"e": {"cells": 20_000, "neuron": cell}},
        "inputs": {"x": {"cells": 100, "rate": "10 Hz"}},
        "currents": {"bias": {"to": "e", "amplitude": amplitude}},
        "projections": {
            f"p{k}": {"from": "x", "to": "e", "p": 0.02, "weight": weight, "synapse": shapes}
            for k, (weight, shapes) in enumerate(synapses)
        },
    }


def saved(model, folder):
    folder.mkdir(exist_ok=True)
    return support.model_file(model, folder)


def ratio(folder, plain, other):
    (first, _), (second, _) = in_turns(
        folder,
        [
            (support.POISE, saved(model, folder / name), {}, 2)
            for name, model in (("plain", plain), ("other", other))
        ],
    )
    return second / first


def over_brian2(folder, model, seconds, peer, peer_seconds):
    """Brian2 runs in float32 on one thread, which is its fastest setting for these."""
    environment, result = support.environment(crowded=False), folder / "turns.h5"
    words = support.command(
        "run",
        saved(model, folder / "written"),
        "-o",
        result,
        "--overwrite",
        ranks=2,
        settings={"duration": f"{seconds} s", "checkpoint.final": False},
    )
    ours, theirs = (
        Program(words, environment, b"built in", b"100%", 3),
        Program([sys.executable, *peer], environment, b"loop starts", b"loop ends", 3),
    )
    take_turns([ours, theirs])
    figures, rate = (
        json.loads(theirs.output.splitlines()[-1]),
        support.datasets(result, "rates/e/mean")["rates/e/mean"].mean(),
    )
    speeds = (
        ours.seconds_running(support.attributes(result)["seconds_loop"]) / seconds,
        theirs.seconds_running(figures["loop"]) / peer_seconds,
    )
    print(
        f"poise: {speeds[0]:.3g} s per model s at {rate:.3g} Hz; Brian2: {speeds[1]:.3g} at "
        f"{figures['rates']['e']:.3g} Hz"
    )
    return speeds[1] / speeds[0]


def written_coba():
    model = yaml.safe_load((support.MODELS / "field/coba.yaml").read_text()) | {"neuron": COBA}
    for projection in model["projections"].values():
        projection["synapse"] = {"onto": f"g_{projection['from']}"}
    return model


def main():
    folder = support.ROOT / "results/benchmark/equations"
    folder.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    conductances = [
        ("1 nS", {"tau": f"{tau} ms", "reversal": reversal}) for tau, reversal in ((2, 0), (50, 0), (8, -80))
    ]
    currents = [("20 pA", {"tau": "3 ms"}), ("-20 pA", {"tau": "8 ms"})]
    adex = uncoupled(KINDS["AdEx"][0], conductances, "200 pA")
    floors = [
        (
            "A written AdEx cell",
            "Times the built-in one's time",
            "at most",
            2.5,
            ratio(folder, adex, with_written_cells(adex)),
        )
    ]
    for kind, picoamps in ("lif", 195), ("eif", 125):
        equal = uncoupled({"model": kind}, currents, f"{picoamps} pA")
        own = uncoupled(
            {"model": kind, "tau_m": {"uniform": ["19.5 ms", "20.5 ms"]}},
            currents,
            {"uniform": [f"{picoamps - 2} pA", f"{picoamps + 2} pA"]},
        )
        floors.append(
            (
                f"{kind} cells with their own τ_m and bias",
                "Times the time of equal ones",
                "at most",
                1.5,
                ratio(folder, equal, own),
            )
        )
    coba = over_brian2(
        folder, written_coba(), 100, [HERE / "field_brian2.py", "coba", 20, "float32", 1, folder / "coba"], 20
    )
    noisy = over_brian2(
        folder,
        {"populations": {"e": {"cells": 10_000, "neuron": NOISY}}},
        40,
        [HERE / "noisy_brian2.py", 3, folder / "noisy"],
        3,
    )
    judge_floors(
        [
            *floors,
            ("coba with written cells", "Times Brian2's speed", "at least", 4, coba),
            ("10⁴ cells with white noise", "Times Brian2's speed", "at least", 10, noisy),
        ]
    )


if __name__ == "__main__":
    main()
