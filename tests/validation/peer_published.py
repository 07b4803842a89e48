"""Four published networks over a short stretch, beside Brian2 or NEST, each with a wiring of its own."""

import json
import sys

import nest
import numpy as np

import support

LEARNING_AT_ONCE = {
    "projections.ee.plasticity.start": "0 s",
    "projections.ei.plasticity.start": "0 s",
    "drives.training": None,
    "record": None,
}
SEEDS = [1, 2, 3, 4]
# For Wang's cells: their number, capacitance, leak, refractory time, and the conductances onto them.
WANG = {
    name: (size, 500, 25, 2, 2.1, 0.05, 0.165, 1.3) for name, size in (("a", 240), ("b", 240), ("rest", 1120))
}
WANG["i"] = (400, 200, 20, 1, 1.62, 0.04, 0.13, 1)


def beside(folder, name, seconds, peer, theirs, settings=None):
    """`theirs` has the peer's rates for each of its seeds. The two ranges must come within 5 % of each
    other."""
    found = []
    for seed in SEEDS:
        keys = (settings or {}) | {"duration": f"{seconds} s", "seed": seed, "analysis.burn_in": "0 s"}
        stored = support.datasets(
            support.run(f"field/{name}", folder / "out.h5", "--overwrite", settings=keys), "rates/"
        )
        found.append([stored[f"rates/{group}/mean"].mean() for group in theirs[0]])
    for group, ours in zip(theirs[0], np.transpose(found), strict=True):
        rates = np.array([run[group] for run in theirs])
        yield (
            f"{name}, {seconds} s: rate of {group}",
            f"{ours.min():.3g} to {ours.max():.3g}",
            f"{', '.join(f'{rate:.3g}' for rate in rates)} in {peer}",
            f"{ours.mean() / rates.mean() - 1:+.1%}",
            0.95 * ours.min() <= rates.max() and rates.min() <= 1.05 * ours.max(),
        )


def beside_brian2(folder, name, seconds, settings=None, seeds=(1,)):
    script = support.ROOT / "tests/benchmarks/published_brian2.py"
    said = [support.call([sys.executable, script, name, seconds, 1, folder / name, seed]) for seed in seeds]
    theirs = [json.loads(run.stdout.splitlines()[-1])["rates"] for run in said]
    return beside(folder, name, seconds, "Brian2", theirs, settings)


def wang_in_nest(seconds):
    """Only a is stimulated, and strongly, so that the outcome does not hang on chance."""
    nest.ResetKernel()
    nest.set(resolution=0.1, local_num_threads=2)
    common = {"E_L": -70, "V_th": -50, "V_reset": -55, "V_m": -52, "E_in": -70, "tau_AMPA": 2, "tau_GABA": 5}
    cells, recorders = {}, {}
    for name, (size, capacitance, leak, rest, *_) in WANG.items():
        cells[name] = nest.Create(
            "iaf_bw_2001", size, params=common | {"C_m": capacitance, "g_L": leak, "t_ref": rest}
        )
        recorders[name] = nest.Create("spike_recorder")
        nest.Connect(cells[name], recorders[name])
    ports = cells["a"][0].receptor_types
    for post, (*_, outside, ampa, nmda, gaba) in WANG.items():
        drive = nest.Create("poisson_generator", params={"rate": 2400 + 200 * (post == "a")})
        links = [(drive, "AMPA", outside), (cells["i"], "GABA", gaba)]
        for pre in "a", "b", "rest":
            factor = 1 if post in ("rest", "i") else 1.7 if pre == post else 0.8765
            links += [(cells[pre], "AMPA", ampa * factor), (cells[pre], "NMDA", nmda * factor)]
        for source, port, weight in links:
            nest.Connect(
                source, cells[post], syn_spec={"weight": weight, "delay": 0.5, "receptor_type": ports[port]}
            )
    nest.Simulate(1000 * seconds)
    return {name: recorder.n_events / len(cells[name]) / seconds for name, recorder in recorders.items()}


def networks(folder):
    yield from beside_brian2(folder, "litwin-kumar2014", 0.5, LEARNING_AT_ONCE)
    # The rates of these two vary by a fifth from seed to seed.
    yield from beside_brian2(folder, "mongillo2008", 5, seeds=(1, 2, 3))
    yield from beside_brian2(folder, "izhikevich2006", 60, {"record": None}, seeds=(1, 2, 3))
    stimulus = {"drives.for_a.rate": "200 Hz", "drives.for_a.start": "0 s", "drives.for_b": None}
    yield from beside(folder, "wang2002", 1, "NEST", [wang_in_nest(1)], stimulus)
