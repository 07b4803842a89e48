"""What experiments cost: many populations, many pulses and subsets, and wiring from large files.

Prints a Markdown table, and fails if a floor is missed. Run it on an idle machine.
"""

import os
import time

import numpy as np
import yaml
from rules import in_turns

import support
from protocols import cut_network
from releases import build_release
from targets import judge_floors

SYNAPSES = 10**8
RELEASE = "75abd87"


def ratio(folder, plain, other, seconds=30):
    """Each replaces sections of the paper's static network."""
    static, runs = yaml.safe_load((support.MODELS / "static.yaml").read_text()), []
    for name, sections in ("plain", plain), ("other", other):
        (folder / name).mkdir(exist_ok=True)
        runs.append(
            (
                support.POISE,
                support.model_file(static | sections, folder / name),
                {"duration": f"{seconds} s"},
                2,
            )
        )
    (first, _), (second, _) = in_turns(folder, runs)
    return second / first


def pulses(count, subsets):
    """The same stimulus, however finely it is cut."""
    steps = [[f"{k * 30_000 // count} ms", f"{k % 2 * 0.1} mV/ms"] for k in range(count)]
    names = [f"s{k}" for k in range(subsets)]
    return {
        "subsets": {name: {"of": "e", "first": 7 * k, "count": 200} for k, name in enumerate(names)},
        "currents": {"c": {"to": names, "in_turn": {"each": "20 ms"}, "amplitude": {"steps": steps}}},
    }


def write_csv(path, size):
    """In an order that is neither by source nor by target."""
    random = np.random.default_rng(1)
    with path.open("wb") as file:
        file.write(b"pre,post,weight (mV)\n")
        for _ in range(SYNAPSES // 10**6):
            rows = np.tile(np.frombuffer(b"00000,00000,0.0000\n", np.uint8), (10**6, 1))
            for end, top in (4, size), (10, size), (17, 1000):
                values = random.integers(0, top, 10**6)
                for place in range(len(str(top - 1))):
                    rows[:, end - place] += (values // 10**place % 10).astype(np.uint8)
            file.write(rows.tobytes())


def loading(folder, size=30_000):
    def run(file):
        model = {
            "duration": "1 ms",
            "populations": {"e": {"cells": size, "tau_syn": "5 ms"}},
            "projections": {"ee": {"from": "e", "to": "e", "file": str(file)}},
        }
        seconds = []
        for program in old, support.POISE:
            started = time.monotonic()
            words = [
                "mpirun",
                "-np",
                2,
                program,
                "run",
                support.model_file(model, folder),
                "-o",
                folder / "out.h5",
            ]
            support.call([*words, "--overwrite"], crowded=False)
            seconds.append(time.monotonic() - started)
        return *seconds, support.attributes(folder / "out.h5")["peak_bytes"] / SYNAPSES

    old = build_release(folder, RELEASE) / "poise"
    write_csv(folder / "edges.csv", size)
    found = {"CSV": run(folder / "edges.csv")}
    support.poise("export", folder / "out.h5", "--sonata", folder, "--overwrite")
    found["SONATA"] = run(folder / "edges.h5")
    for name in "edges.csv", "edges.h5":
        (folder / name).unlink()
    for name, (then, seconds, each) in found.items():
        yield f"10⁸ synapses in {name}", f"Share of the time at {RELEASE}", "at most", 1 / 3, seconds / then
        yield f"10⁸ synapses in {name}", "Seconds to load", "under", 60, seconds
        yield f"10⁸ synapses in {name}", "Bytes a synapse, on all ranks", "under", 16, each


def cut(parts, size):
    return {key: cut_network(parts, size)[key] for key in ("size", "populations", "projections")}


def main():
    folder = support.ROOT / "results/benchmark/experiments"
    folder.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    judge_floors(
        [
            (
                "20 populations",
                "Times the time of two",
                "at most",
                1.5,
                ratio(folder, {}, cut((16, 4), 10_000)),
            ),
            (
                "200 populations, N = 10⁵",
                "Times the time of two",
                "at most",
                2,
                ratio(folder, {"size": 100_000}, cut((160, 40), 100_000), 4),
            ),
            (
                "3000 pulses to 1000 subsets",
                "Times the time of 2 to 2",
                "at most",
                1.2,
                ratio(folder, pulses(2, 2), pulses(3000, 1000)),
            ),
            *loading(folder),
        ]
    )


if __name__ == "__main__":
    main()
