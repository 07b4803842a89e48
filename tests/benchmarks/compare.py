"""Times poise, Brian2 and NEST on the benchmark models, one after another on the same two cores.

Prints Markdown tables, and keeps every measurement in the folder as JSON. Run it on an idle machine.
"""

import argparse
import json
import os
import statistics
import sys
from pathlib import Path

import yaml

import support

HERE = Path(__file__).resolve().parent
MODELS = ["static", "kohonen", "hebbian", "homeostatic"]
BOUNDS = [0, 30]
PHASES = ["cells", "inputs", "static_delivery", "plastic_delivery", "waiting", "transfer", "output"]
POISE_SECONDS = {10_000: 5, 50_000: 1.6, 100_000: 0.8}  # the last two are whole numbers of homeostatic folds
PEER_SECONDS = {10_000: 1, 50_000: 0.2}


def description(name, size, seconds):
    """What the peers' scripts need. "bounded" is hebbian with bounds, which takes the spike-by-spike path."""
    model = yaml.safe_load(support.model_file(name.replace("bounded", "hebbian"), None).read_text())
    for projection in model["projections"].values():
        if rule := projection.get("plasticity"):
            rule["target_hz"] = float(rule.get("target_rate", "0").split()[0])
            rule.update({"bounds": BOUNDS} if name == "bounded" else {})
    groups = {**model["populations"], **model["inputs"]}
    cells = {
        group: {"cells": round(spec["fraction"] * size), "hz": float(spec.get("rate", "0").split()[0])}
        for group, spec in groups.items()
    }
    return {
        "size": size,
        "seconds": seconds,
        "projections": model["projections"],
        "tau_syn": {group: float(spec["tau_syn"].split()[0]) for group, spec in groups.items()},
        "populations": {group: cells[group] for group in model["populations"]},
        "inputs": {group: cells[group] for group in model["inputs"]},
    }


def events_per_second(name, size, rates, plastic=None, p=0.1):
    model = description(name, size, 1)
    groups = {**model["populations"], **model["inputs"]}
    return sum(
        p
        * groups[spec["from"]]["cells"]
        * groups[spec["to"]]["cells"]
        * rates.get(spec["from"], groups[spec["from"]]["hz"])
        for spec in model["projections"].values()
        if plastic in (None, "plasticity" in spec)
    )


class Bench:
    def __init__(self, folder):
        self.folder, self.runs = folder, []

    def keep(self, run):
        self.runs.append(run)
        (self.folder / "runs.json").write_text(json.dumps(self.runs, indent=1))
        print(
            f"{run['simulator']} {run['model']} {run['size']} {run['setting']}: {run['speed']:.3g} s/s",
            file=sys.stderr,
            flush=True,
        )
        return run

    def poise(self, name, size, setting="2 ranks", ranks=2, kernel="", extra=None, seconds=None):
        seconds = seconds or POISE_SECONDS[size]
        settings = {"size": size, "duration": f"{seconds} s", "checkpoint.final": False, **(extra or {})}
        settings.update({"projections.ee.plasticity.bounds": BOUNDS} if name == "bounded" else {})
        out = support.run(
            name.replace("bounded", "hebbian"),
            self.folder / "out.h5",
            "--overwrite",
            settings=settings,
            ranks=ranks,
            crowded=False,
            env={"POISE_KERNEL": kernel},
        )
        root, series = support.attributes(out), support.datasets(out, "rates/")
        return self.keep(
            {
                "simulator": "poise",
                "version": root["kernel"],
                "model": name,
                "size": size,
                "setting": setting,
                "speed": root["seconds_loop"] / seconds,
                "construction": root["seconds_construction"],
                "peak": root["peak_bytes"],
                "rates": {group: series[f"rates/{group}/mean"].mean() for group in "ei"},
                "phases": {phase: root[f"seconds_{phase}"] / seconds for phase in PHASES},
            }
        )

    def peer(self, simulator, name, size, setting, *arguments, seconds=None):
        seconds = seconds or PEER_SECONDS[size]
        script = HERE / f"peer_{simulator.lower()}.py"
        found = json.loads(
            support.call(
                [sys.executable, script, json.dumps(description(name, size, seconds)), *arguments]
            ).stdout.splitlines()[-1]
        )
        return self.keep(
            {
                **found,
                "simulator": simulator,
                "model": name,
                "size": size,
                "setting": setting,
                "speed": found["loop"] / seconds,
            }
        )

    def brian2(self, name, size, precision, threads):
        return self.peer(
            "Brian2",
            name,
            size,
            f"{precision}, {threads} thread{'s' * (threads > 1)}",
            precision,
            threads,
            self.folder / f"brian2-{precision}-{threads}",
        )

    def select(self, simulator, name, size, setting=None):
        return [
            run
            for run in self.runs
            if (run["simulator"], run["model"], run["size"]) == (simulator, name, size)
            and setting in (None, run["setting"])
        ]

    def typical(self, name, size):
        """poise's median run."""
        runs = self.select("poise", name, size, "2 ranks")
        return next(
            run for run in runs if run["speed"] == statistics.median_high(each["speed"] for each in runs)
        )

    def best(self, simulator, name, size):
        return min(self.select(simulator, name, size), key=lambda run: run["speed"], default=None)


def run_brian2(bench, name, size):
    """Finds the faster number of threads in float32, and tries float64 with that."""
    threads = min((1, 2), key=lambda threads: bench.brian2(name, size, "float32", threads)["speed"])
    bench.brian2(name, size, "float64", threads)


def run_poise(bench, name, size):
    """Each setting once. The machine's speed drifts, so the settings to be compared take turns."""
    bench.poise(name, size)
    if size in PEER_SECONDS and name != "bounded" and "avx512" in support.KERNELS:
        bench.poise(name, size, "AVX2", kernel="avx2")
    if size == 50_000:
        bench.poise(name, size, "1 rank", ranks=1)


def measure(bench, sizes):
    for size in sizes:
        for name in MODELS + ["bounded"] * (size == 10_000):
            run_poise(bench, name, size)
            if size not in PEER_SECONDS:
                continue
            run_brian2(bench, name, size)
            for _ in range(2):
                run_poise(bench, name, size)
            if size == 10_000 and name != "bounded":  # at 50 000 NEST would need about 25 GB
                bench.peer("NEST", name, size, "2 threads", 2, seconds=0.2)
    # The same number of synapses per cell, and the same input, at each size.
    for size, p in (50_000, 0.02), (100_000, 0.01), (200_000, 0.005):
        weights = {
            name: spec["j"] * (0.1 / p) ** 0.5
            for name, spec in description("static", size, 1)["projections"].items()
        }
        extra = {
            f"projections.{name}.{key}": value
            for name, j in weights.items()
            for key, value in (("p", p), ("j", j))
        }
        for name in "static", "kohonen":
            bench.poise(name, size, f"p = {p}", extra=extra, seconds=0.5)["p"] = p


def table(title, header, rows):
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")


def figures(run):
    events = events_per_second(run["model"], run["size"], run["rates"], p=run.get("p", 0.1))
    return [
        f"{run['speed']:.3g}",
        f"{1e9 * run['speed'] / events:.3g}",
        f"{run['construction']:.3g}",
        f"{run['peak'] / 1e9:.2f}",
        "{e:.2f}, {i:.2f}".format(**run["rates"]),
    ]


def report(bench, bandwidth):
    columns = ["s per model s", "ns per event", "Construction (s)", "Peak (GB)", "r_e, r_i (Hz)"]
    cases = list(
        dict.fromkeys((run["model"], run["size"]) for run in bench.runs if run["setting"] == "2 ranks")
    )
    rows = []
    for name, size in cases:
        ours = bench.typical(name, size)
        for run in filter(None, [ours, bench.best("Brian2", name, size), bench.best("NEST", name, size)]):
            rows.append(
                [
                    size,
                    name,
                    f"{run['simulator']}, {run['setting']}",
                    *figures(run),
                    "" if run is ours else f"{run['speed'] / ours['speed']:.1f}",
                ]
            )
    table("Side by side", ["N", "Model", "Simulator", *columns, "poise is faster by"], rows)

    def against(name, size, setting):
        """The median, and the range, of ratios between runs that were next to each other."""
        pairs = zip(
            bench.select("poise", name, size, setting),
            bench.select("poise", name, size, "2 ranks"),
            strict=False,
        )
        ratios = [other["speed"] / ours["speed"] for other, ours in pairs]
        return f"{statistics.median(ratios):.2f} ({min(ratios):.2f}–{max(ratios):.2f})" if ratios else ""

    def streamed(run, plastic):
        seconds = run["phases"]["plastic_delivery" if plastic else "static_delivery"]
        bytes_read = events_per_second(run["model"], run["size"], run["rates"], plastic) * (
            6 if plastic else 1.25
        )
        return f"{bytes_read / seconds / bandwidth:.0%}" if bytes_read and run["model"] != "bounded" else ""

    rows = []
    for name, size in cases:
        run = bench.typical(name, size)
        shares = [f"{run['phases'][phase] / run['speed']:.0%}" for phase in PHASES]
        rows.append(
            [
                size,
                name,
                *shares,
                streamed(run, False),
                streamed(run, True),
                against(name, size, "AVX2"),
                against(name, size, "1 rank"),
            ]
        )
    table(
        f"Where the time goes (streaming bandwidth {bandwidth / 1e9:.1f} GB/s on both cores)",
        [
            "N",
            "Model",
            *(phase.replace("_", " ") for phase in PHASES),
            "Static / bandwidth",
            "Plastic / bandwidth",
            "AVX2 / AVX-512",
            "1 rank / 2",
        ],
        rows,
    )
    table(
        "Sparse networks",
        ["N", "p", "Model", *columns],
        [[run["size"], run["p"], run["model"], *figures(run)] for run in bench.runs if "p" in run],
    )
    print("\nVersions:", *sorted({f"{run['simulator']} {run['version']};" for run in bench.runs}))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=list(POISE_SECONDS), choices=POISE_SECONDS)
    parser.add_argument("--folder", type=Path, default=support.ROOT / "results/benchmark")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    bench = Bench(arguments.folder.resolve())
    bandwidth = float(
        support.call(["mpirun", "-np", 2, support.BUILD / "tests/bandwidth"], crowded=False).stdout
    )
    measure(bench, arguments.sizes)
    report(bench, bandwidth)


if __name__ == "__main__":
    main()
