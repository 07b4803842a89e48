"""The benchmark's runs as Markdown tables."""

import statistics

from workload import PHASES, events_per_second

COLUMNS = ["s per model s", "ns per event", "Construction (s)", "Peak (GB)", "r_e, r_i (Hz)"]


def select(runs, **wanted):
    return [run for run in runs if all(run.get(key) == value for key, value in wanted.items())]


def typical(runs, name, size, setting="2 ranks"):
    """The median of poise's runs that had the machine to themselves."""
    alone = select(runs, model=name, size=size, simulator="poise", setting=setting, in_turns=False)
    return sorted(alone, key=lambda run: run["speed"])[len(alone) // 2]


def slowness(run):
    """Against the run of poise that it took turns with."""
    return run["speed"] / run["beside"]["speed"]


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


def fastest_setting(runs):
    """Of each setting's median run, the one that poise leads by least."""
    medians = []
    for setting in {run["setting"] for run in runs}:
        ranked = sorted(select(runs, setting=setting), key=slowness)
        medians.append(ranked[len(ranked) // 2])
    return min(medians, key=slowness, default=None)


def side_by_side(runs, name, size):
    def row(run, ratio):
        return [size, name, f"{run['simulator']}, {run['setting']}", *figures(run), ratio]

    alone, pairs = typical(runs, name, size), select(runs, model=name, size=size, simulator="Brian2")
    brian2 = fastest_setting(pairs)
    yield row(brian2["beside"] if brian2 else alone, "")
    if brian2:
        ratios = sorted(map(slowness, pairs))
        yield row(brian2, f"{slowness(brian2):.1f} ({ratios[0]:.1f}–{ratios[-1]:.1f})")
    for nest in select(runs, model=name, size=size, simulator="NEST"):
        yield row(nest, f"{nest['speed'] / alone['speed']:.0f}")


def median_and_range(runs):
    ratios = [slowness(run) for run in runs]
    return f"{statistics.median(ratios):.2f} ({min(ratios):.2f}–{max(ratios):.2f})" if ratios else ""


def streamed(run, plastic, bandwidth):
    seconds = run["phases"]["plastic_delivery" if plastic else "static_delivery"]
    events = events_per_second(run["model"], run["size"], run["rates"], plastic)
    bytes_read = events * (6 if plastic else 1.25)
    return f"{bytes_read / seconds / bandwidth:.0%}" if bytes_read and run["model"] != "bounded" else ""


def time_split(runs, name, size, bandwidth):
    run, row = typical(runs, name, size), select(runs, model=name, size=size)
    return [
        size,
        name,
        f"{run['speed']:.3g}",
        *(f"{run['phases'][phase] / run['speed']:.0%}" for phase in PHASES),
        *(streamed(run, plastic, bandwidth) for plastic in (False, True)),
        *(median_and_range(select(row, setting=other)) for other in ("AVX2", "1 rank")),
    ]


def report(runs, bandwidth):
    cases = list(dict.fromkeys((run["model"], run["size"]) for run in select(runs, setting="2 ranks")))
    table(
        "Side by side",
        ["N", "Model", "Simulator", *COLUMNS, "poise is faster by"],
        [row for name, size in cases for row in side_by_side(runs, name, size)],
    )
    ratios = ["Static / bandwidth", "Plastic / bandwidth", "AVX2 / AVX-512", "1 rank / 2"]
    table(
        f"Where the time goes (streaming bandwidth {bandwidth / 1e9:.1f} GB/s on both cores)",
        ["N", "Model", COLUMNS[0], *(phase.replace("_", " ") for phase in PHASES), *ratios],
        [time_split(runs, name, size, bandwidth) for name, size in cases],
    )
    sparse = dict.fromkeys((run["size"], run["p"], run["model"]) for run in runs if "p" in run)
    table(
        "Sparse networks",
        ["N", "p", "Model", *COLUMNS],
        [[size, p, name, *figures(typical(runs, name, size, f"p = {p}"))] for size, p, name in sparse],
    )
    print("\nVersions:", *sorted({f"{run['simulator']} {run['version']};" for run in runs}))
