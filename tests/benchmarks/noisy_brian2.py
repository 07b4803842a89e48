"""Runs 10⁴ leaky cells with white noise on Brian2's C++ standalone device, and prints the figures as JSON.

Usage: noisy_brian2.py SECONDS FOLDER
"""

import json
import sys
from pathlib import Path

import brian2 as b2
from peer_brian2 import simulate, use_standalone


def main(seconds, folder):
    use_standalone("float32", 1)
    equation = "dv/dt = (15*mV - v)/(20*ms) + 5*mV*xi/sqrt(20*ms) : volt (unless refractory)"
    cells = b2.NeuronGroup(
        10_000, equation, threshold="v > 20*mV", reset="v = 10*mV", refractory=2 * b2.ms, method="euler"
    )
    cells.v = 10 * b2.mV
    print(
        json.dumps(
            simulate(
                {"populations": ["e"], "projections": []}, {"e": cells}, [], float(seconds), Path(folder)
            )[0]
        )
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
