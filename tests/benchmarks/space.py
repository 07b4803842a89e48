"""What wiring in space, expressions for p, and patterns cost.

Prints a Markdown table, and fails if a floor is missed. Run it on an idle machine.
"""

import os
import shutil

import numpy as np
import yaml
from rules import in_turns

import support
from releases import build_release
from targets import judge_floors

ROSENBAUM, RELEASE, TURNS = "field/rosenbaum2017", "75abd87", 5
AT_ONCE = {"duration": "0.1 ms", "analysis": None, "checkpoint.final": False}


def building(folder, cases):
    """The least of several turns, as the system's time to find fresh memory varies threefold."""
    out = folder / "out.h5"

    def seconds(model, settings):
        support.run(
            model, out, "--overwrite", "--no-finite-size", ranks=2, crowded=False, settings=AT_ONCE | settings
        )
        return support.attributes(out)["seconds_construction"]

    found = np.min([[seconds(*case) for case in cases] for _ in range(TURNS)], axis=0)
    print(f"building {cases[0][0]}: {found.round(2)} s")
    return found


def spread(folder):
    model = yaml.safe_load(support.model_file(ROSENBAUM, None).read_text())
    uniform = {f"projections.{name}.spread": None for name in model["projections"]}
    in_space, plain = building(folder, [(ROSENBAUM, {}), (ROSENBAUM, uniform)])
    (folder / "no-spikes").write_bytes(b"")
    words = [
        support.BUILD / "tests/share",
        support.model_file(model | {"duration": "0.2 ms", "analysis": None}, folder),
        folder / "no-spikes",
    ]
    few, many = np.min(
        [[float(support.call([*words, ranks]).stdout.split()[1]) for ranks in (2, 64)] for _ in range(TURNS)],
        axis=0,
    )
    return [
        ("rosenbaum2017", "Building, in times that with no spread", "at most", 3, in_space / plain),
        ("rosenbaum2017", "Times as fast to build a share on 64 ranks as on 2", "at least", 8, few / many),
    ]


def from_files(folder):
    """The earlier release knows no positions, and so reads the wiring that this one exports."""
    model = yaml.safe_load(support.model_file(ROSENBAUM, None).read_text())
    support.run(ROSENBAUM, folder / "out.h5", "--overwrite", ranks=2, settings=AT_ONCE)
    shutil.rmtree(circuit := folder / "circuit", ignore_errors=True)
    support.poise("export", folder / "out.h5", "--sonata", circuit, ranks=2)
    del model["parameters"]
    for group in (model["populations"] | model["inputs"]).values():
        del group["positions"]
    for name, keys in model["projections"].items():
        model["projections"][name] = {
            "from": keys["from"],
            "to": keys["to"],
            "file": {"path": str(circuit / "edges.h5"), "population": name},
        }
    old, settings = build_release(folder, RELEASE) / "poise", {"duration": "6 s"}
    ours, theirs = in_turns(
        folder,
        [(support.POISE, ROSENBAUM, settings, 4), (old, support.model_file(model, folder), settings, 4)],
    )
    shutil.rmtree(circuit)
    print(f"rosenbaum2017: {ours[0] / 6:.3g} s per model s, and {1e-9 * ours[1]:.2g} GB")
    return [
        ("rosenbaum2017", f"Times as fast as from files at {RELEASE}", "at least", 1, theirs[0] / ours[0]),
        ("rosenbaum2017", "Times the memory of that", "at most", 1, ours[1] / theirs[1]),
    ]


def gaussian_p(folder):
    """Both have a mean p of 0.1."""
    plain = {
        "size": 50_000,
        "populations.e.positions": {"random": 2},
        "populations.i.positions": {"random": 2},
        "inputs.x.positions": {"random": 2},
    }
    gaussian = {
        f"projections.{name}.p": "0.8 * exp(-d^2 / 0.04)" for name in ("ee", "ei", "ie", "ii", "ex", "ix")
    }
    by_distance, even = building(folder, [("static", plain | gaussian), ("static", plain)])
    return [("a Gaussian p", "Building, in times that with a plain p", "at most", 10, by_distance / even)]


def patterns(folder):
    """In the paper's network, every 2 ms."""
    runs = []
    for count in 10_000, 1:
        np.save(
            path := folder / f"{count}.npy",
            np.random.default_rng(1).uniform(0, 20, (count, 2000)).astype(np.float32),
        )
        rate = {"patterns": str(path), "unit": "Hz", "each": "2 ms"}
        runs.append((support.POISE, "static", {"inputs.x.rate": rate, "duration": "60 s"}, 2))
    (many, _), (one, _) = in_turns(folder, runs)
    return [("10 000 patterns", "Times the time of one", "at most", 1.1, many / one)]


def main():
    folder = support.ROOT / "results/benchmark/space"
    folder.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    judge_floors([row for part in (spread, gaussian_p, patterns, from_files) for row in part(folder)])


if __name__ == "__main__":
    main()
