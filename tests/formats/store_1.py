"""Stored the runs in tests/formats/1, for later releases to open and resume. With commit 401d799 built:

    PYTHONPATH=tests/harness:tests/models python tests/formats/store_1.py tests/formats/1/schemes.tar.xz

The plastic weights are too weak to move a spike by much, so the runs stay comparable when their last bits
change.
"""

import signal
import sys
import tarfile
import tempfile
from pathlib import Path

import cases
import support
from cases import projection

HEBBIAN = {"rule": "hebbian", "eta": 0.05, "j_max": 0.003}
AFFINE = {"rule": "general", "eta": 0.01, "drift": [1e-5, -0.01], "post": [1e-3, -0.5], "xpre_post": 2e-3}
CUBIC = {"rule": "general", "eta": 0.01, "drift": [0, 0, 0, -1e3], "xpre_post": [2e-3, 0, -100]}
SCHEMES = {
    "bit_rows": projection("x", "a", 0.3, 30),
    "lists": projection("many", "a", 0.02, 2),
    "weighted_lists": projection("x", "b", 0.3, {"normal": {"mean": 30, "sd": 3}}),
    "scaled": projection("a", "b", 0.5, {"uniform": [0.001, 0.002]}, cases.kohonen(0.05, 0.004)),
    "summed": projection("b", "a", 0.5, 0.001, HEBBIAN),
    "summed_tallied": projection("many", "few", 0.95, 0.001, HEBBIAN),
    "affine": projection("x", "a", 0.5, 0.001, AFFINE),
    "logarithmic": projection("x", "b", 0.5, -0.001, cases.homeostatic(0.002, 10, -1)),
    "logarithmic_tallied": projection("many", "few", 0.95, -0.001, cases.homeostatic(0.0003, 10, -1)),
    "bounded": projection("a", "a", 0.5, 0.001, {**HEBBIAN, "bounds": [0.0009, 0.0012]}),
    "nonlinear": projection("b", "b", 0.5, {"lognormal": {"mean": 0.001, "sd": 0.0002}}, CUBIC),
}
MODEL = {
    "size": 50,
    "duration": "1.2 s",
    "tau_stdp": "50 ms",
    "populations": {
        name: {"fraction": fraction, "tau_syn": "5 ms"}
        for name, fraction in [("a", 0.48), ("b", 0.48), ("few", 0.04)]
    },
    "inputs": {
        "x": {"fraction": 0.4, "tau_syn": "5 ms", "rate": "20 Hz", "correlation": 0.1},
        "many": {"fraction": 19, "tau_syn": "5 ms", "rate": "2 Hz"},
    },
    "currents": {name: {"to": name, "amplitude": "1.3 mV/ms"} for name in ("a", "b", "few")},
    "projections": SCHEMES,
    "record": {"synapses": {"projections": list(SCHEMES), "times": ["0 s", "0.5 s", "end"]}},
    "analysis": {"burn_in": "100 ms", "window": "50 ms"},
}
PROBE = {"start_from": "finished.h5", "seed": 2, "projections.scaled.plasticity": None}


def run(folder, name, seconds, *flags, **settings):
    settings["duration"] = f"{seconds:g} s"
    support.poise("run", "model.yaml", "-o", name, *flags, settings=settings, cwd=folder)


def stop_half_way(folder, name, part, prepare=lambda: None, **settings):
    """Signals the run once it has written a part, and tries again until that stops it near the middle."""
    while True:
        prepare()
        words = support.command("run", "model.yaml", "-o", name, "--resume", settings=settings)
        process = support.start(["env", "-C", folder, *words])
        support.wait_until((folder / f"{name}.state/part-{part}.h5").exists, pause=0)
        process.send_signal(signal.SIGUSR1)
        process.communicate()
        if process.returncode == 75 and support.attributes(folder / name)["steps"] < 8000:
            return support.attributes(folder / name)["steps"] / 10000
        support.call(["rm", "-r", name, f"{name}.state"], cwd=folder)


def store(folder):
    support.model_file(MODEL, folder)
    run(folder, "finished.h5", 0.6)
    run(folder, "probe-finished.h5", 0.6, **PROBE)
    stops = {
        "stopped": (stop_half_way(folder, "stopped.h5", 1), {}),
        "probe-stopped": (stop_half_way(folder, "probe-stopped.h5", 1, **PROBE), PROBE),
        "extending": (stop_half_way(folder, "extending.h5", 0, lambda: run(folder, "extending.h5", 0.5)), {}),
    }
    (folder / "expected").mkdir()
    bare = {"checkpoint.final": False}
    for name, (seconds, settings) in stops.items():
        run(folder, f"expected/{name}.h5", seconds, **settings, **bare)
    run(folder, "expected/whole.h5", 1.2, **bare)
    run(folder, "expected/probe-whole.h5", 1.2, **PROBE, **bare)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(sys.argv[1], "x:xz") as archive:
        store(Path(scratch))
        archive.add(scratch, ".")
