"""What short calls from Python, a live simulation and changes cost.

Prints a Markdown table, and fails if a floor is missed. Run it on an idle machine.
"""

import json
import os
import shutil
import subprocess
import sys
import time

import numpy as np
import yaml

import support
from releases import build_release
from targets import judge_floors

RELEASE, TURNS, CHANGES = "75abd87", 3, 10_000
CALLS = """
import json, time, numpy, poise
model = poise.load_model({model!r}) | {{"size": 1000, "duration": "0.5 s"}}
def seconds(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started
swept = model | {{"sweep": {{"seed": list(range(40))}}}}
run = numpy.median([seconds(lambda: poise.run(model)) for _ in range(7)])
print(json.dumps([run, seconds(lambda: poise.sweep(swept)) / 40]))
"""
STRETCHES = """
import json, time, poise
def seconds(calls):
    with poise.Simulation("quickstart") as sim:
        started = time.perf_counter()
        for _ in range(calls):
            sim.run(f"{10_000 // calls} ms").spikes("e")
        return time.perf_counter() - started
print(json.dumps([seconds(1), seconds(10_000)]))
"""


def in_python(script, tree, program):
    """With the package of that tree, and with none of the tests' settings for Open MPI."""
    env = os.environ | {"PYTHONPATH": str(tree / "analysis/src"), "POISE": str(program)}
    return json.loads(
        subprocess.run([sys.executable, "-c", script], env=env, stdout=subprocess.PIPE, check=True).stdout
    )


def short_calls(folder):
    script, earlier = (
        CALLS.format(model=str(support.MODELS / "static.yaml")),
        build_release(folder, RELEASE) / "poise",
    )
    builds = (folder / RELEASE, earlier), (support.ROOT, support.POISE)
    old, new = np.median([[in_python(script, *build) for build in builds] for _ in range(TURNS)], axis=0)
    print(f"a run and a point: {old.round(4)} s at {RELEASE}, and {new.round(4)} s now")
    return [
        (
            "1000 cells for 0.5 s",
            f"Times as fast a `poise.run` as at {RELEASE}",
            "at least",
            3,
            old[0] / new[0],
        ),
        (
            "1000 cells for 0.5 s",
            f"Times as fast a point of a sweep as at {RELEASE}",
            "at least",
            2,
            old[1] / new[1],
        ),
    ]


def stretches():
    long, short = np.median([in_python(STRETCHES, support.ROOT, support.POISE) for _ in range(TURNS)], axis=0)
    print(f"10 s in one call and in 10 000: {long:.3f} and {short:.3f} s")
    return [("quickstart", "Calls of 1 ms, in times one long call", "at most", 10, short / long)]


def changes(folder):
    """No two are alike, and they keep the rates as they are. The time is that of the whole command."""
    model = yaml.safe_load(support.model_file("quickstart", None).read_text()) | {"duration": "500 s"}
    planned = [
        {"at": f"{50 * k} ms", "set": {"inputs.x.rate": f"{10 + k * 1e-7} Hz"}} for k in range(CHANGES)
    ]
    for name, keys in ("none", {}), ("many", {"changes": planned}):
        (folder / f"{name}.yaml").write_text(json.dumps(model | {"record": {"spikes": "none"}} | keys))

    def seconds(name):
        started = time.perf_counter()
        support.run(
            folder / f"{name}.yaml", folder / "out.h5", "--overwrite", "--no-finite-size", crowded=False
        )
        return time.perf_counter() - started

    none, many = np.median([[seconds(name) for name in ("none", "many")] for _ in range(TURNS)], axis=0)
    print(
        f"without and with changes: {none:.2f} and {many:.2f} s, or {1e6 * (many - none) / CHANGES:.0f} µs "
        "for each"
    )
    return [
        (
            "quickstart in trials of 50 ms",
            "A run with 10⁴ changes, in times one with none",
            "at most",
            1.2,
            many / none,
        )
    ]


if __name__ == "__main__":
    (scratch := support.ROOT / "results/benchmark/calls").mkdir(parents=True, exist_ok=True)
    rows = short_calls(scratch) + stretches() + changes(scratch)
    shutil.rmtree(scratch / "out.h5.state", ignore_errors=True)
    judge_floors(rows)
