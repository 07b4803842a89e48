"""Wiring and spikes from CSV and SONATA, and the export."""

import io

import h5py
import libsonata
import numpy as np
import pandas
import pytest

import poise
import support
from protocols import TRIPLET, experiment, silent, some_synapses, write_table
from support import assert_same, datasets, run, spikes, warnings

PRE, POST, WEIGHTS, DELAYS = some_synapses(2, 400, 30, 90)
TABLE = pandas.DataFrame({"pre": PRE, "post": POST, "weight (mV)": -WEIGHTS, "delay (ms)": DELAYS})
CLEAN = TABLE.to_csv(index=False)


def wired(file, **keys):
    projection = {"from": "x", "to": "e", "file": file if isinstance(file, dict) else str(file), **keys}
    record = {"synapses": {"projections": "ex"}, "traces": {"cells": {"e": "all"}}}
    return silent(
        inputs={"x": {"cells": 30, "rate": "100 Hz", "tau_syn": "2 ms"}},
        projections={"ex": projection},
        record=record,
    )


def listed(path, name="ex"):
    found = datasets(path, f"synapses/{name}/")
    starts, pre, j = (found[f"synapses/{name}/{part}"] for part in ("indptr", "indices", "j"))
    delays = found.get(f"synapses/{name}/delay", np.zeros(len(pre)))
    return sorted(
        zip(
            pre,
            np.repeat(np.arange(len(starts) - 1), np.diff(starts)),
            j[-1],
            delays.astype(float).round(3),
            strict=True,
        )
    )


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    (folder / "edges.csv").write_text(CLEAN)
    return run(wired("edges.csv"), folder / "out.h5")


def test_each_synapse_acts_with_its_weight_after_its_delay(clean):
    assert listed(clean) == sorted(zip(PRE, POST, -WEIGHTS, DELAYS, strict=True)) and not warnings(clean)
    times, expected = np.arange(101.0), np.zeros((101, 90))
    for step, cell in zip(*spikes(clean, "x"), strict=True):
        for k in np.flatnonzero(cell == PRE):
            age = np.maximum(times - step / 10 - DELAYS[k], 0)
            expected[:, POST[k]] -= WEIGHTS[k] * 10 / 8 * (np.exp(-age / 10) - np.exp(-age / 2))
    assert datasets(clean)["traces/cells/e/v"] == pytest.approx(expected - 60, abs=1e-3)


def saved_by_numpy(**options):
    text = io.StringIO()
    np.savetxt(text, TABLE.to_numpy(), **options)
    return text.getvalue()


FORMS = {
    "German spreadsheet": (
        "Gewichte für Läufe;;;\r\n;;;\r\n"
        + TABLE.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
        + ";;;\r\n"
    ).encode("cp1252"),
    "Unicode text": TABLE.to_csv(index=False, sep="\t").encode("utf-16"),
    "old Mac, with a mark": CLEAN.replace("\n", "\r").encode("utf-8-sig"),
    "quoted commas": TABLE.to_csv(index=False, decimal=",", quoting=1).encode(),
    "title with the names": f"Synapses from pre to post\nmade in 2024\n\n{CLEAN}".encode(),
    "shuffled, with an index": TABLE.sample(frac=1, random_state=1)
    .iloc[:, ::-1]
    .rename(columns=str.upper)
    .to_csv()
    .encode(),
    "other units": TABLE.assign(**{"delay (ms)": DELAYS * 1000, "weight (mV)": -WEIGHTS / 1000})
    .to_csv(index=False)
    .replace("(ms)", "[µs]")
    .replace("mV", "V")
    .encode("latin-1"),
    "savetxt": saved_by_numpy(header="pre,post,weight (mV),delay (ms)").encode(),
    "savetxt with commas": saved_by_numpy(header="pre post weight (mV) delay (ms)", delimiter=",").encode(),
    "typeset": CLEAN.replace("-", "\u2212").replace(",", ",\u00a0").rstrip().encode(),
    "joined": (TABLE[:9].to_csv(index=False) + "\n" + TABLE[9:].to_csv(index=False)).encode(),
    "R": TABLE.rename(index=str).to_csv(sep=" ", quoting=2, index_label=False).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it(clean, out, form):
    (out.parent / "edges.csv").write_bytes(FORMS[form])
    assert_same(clean, run(wired("edges.csv"), out), ignore=["model"])
    assert not warnings(out)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pre,post\n1,2\n#N/A,2\n", "row 3: expected a number for 'pre', got '#N/A'"),
        ("pre;post\n1;2\n#DIV/0!;2\n", "row 3: expected a number for 'pre', got '#DIV/0!'"),
        (
            "title\npre,post\n1,2\n\n30,2\n",
            "row 5: pre 30 is not one of the cells of 'x', whose ids are 0 to 29",
        ),
        ("pre,post\n1,-1\n", "row 2: post -1 is not"),
        ("pre,post\n1.5,1\n", "row 2: pre 1.5 is not"),
        ("pre,post,delay (ms)\n1,2,-1\n", "row 2: the delay of -1 ms is negative"),
        ("\npre,post,weight (kg)\n1,2,1\n", "row 2: unknown unit 'kg'"),
        ("pre,post,weight (mV)\n1,2,0,5\n", "row 2: it has 4 cells, but the header has 3"),
        ("pre,post,weight (mV)\n1,2,\n", "row 2: expected a number for 'weight'"),
        ("pre,post,weight (mV)\n1,2,1\n1,2,nan\n", "row 3: expected a number"),
        ('pre,post,weight (pA)\n1,2,"1,500"\n', "thousands or decimals"),
        ("pre;post;weight (pA)\n1;2;1,5\n1;2;1.500\n", "thousands or decimals"),
        ("1,2\n3,4\n", "no header names the columns 'pre' and 'post'"),
        ("", "no header"),
        ("PK\x03\x04", "save it as plain CSV"),
    ],
)
def test_a_fault_is_named_with_its_row(out, text, message):
    (out.parent / "edges.csv").write_text(text)
    assert (
        message
        in support.poise(
            "plan", support.model_file(wired("edges.csv", weight="1 mV"), out.parent), expect=2
        ).stderr
    )


def test_edges_with_groups_and_types_as_bmtk_writes_them(clean, out):
    """Odd edges have weights of their own, in the reverse order. All else is in the types."""
    odd, count = np.arange(400) % 2 == 1, 400
    with h5py.File(out.parent / "x_e_edges.h5", "w") as file:
        file.create_group("edges/other")
        edges = file.create_group("edges/x_to_e")
        for name, ids, group in ("source", PRE, "x"), ("target", POST, "e"):
            edges.create_dataset(f"{name}_node_id", data=ids, compression="gzip").attrs["node_population"] = (
                group
            )
        edges["edge_type_id"], edges["edge_group_id"] = 100 + np.arange(count), odd.astype("u2")
        edges["edge_group_index"], edges["0/nsyns"] = 199 - np.arange(count) // 2, np.ones(200, "u2")
        edges["1/syn_weight"] = -WEIGHTS[odd][::-1]
    rows = [
        f"{100 + k} \"model_type == 'lif'\" {DELAYS[k]} {'NULL' if odd[k] else -WEIGHTS[k]}\n"
        for k in range(count)
    ]
    (out.parent / "x_e_edge_types.csv").write_text(
        "".join(["edge_type_id source_query delay syn_weight\n", *rows])
    )
    assert_same(clean, run(wired("x_e_edges.h5", weight="1 mV"), out), ignore=["model"])
    assert "gives no unit" in warnings(out)
    model = support.model_file(wired({"path": "x_e_edges.h5", "population": "v1"}), out.parent)
    assert "but these: other, x_to_e" in support.poise("plan", model, expect=2).stderr


def test_spikes_come_when_their_file_says(clean, out):
    table = write_table(
        out.parent / "spikes.csv", "Time (s),Cell", [0.05, 0, 0.00123, 0.05, 0.05, 7], [2, 1, 0, 0, 2, 1]
    )
    run(silent(inputs={"x": {"cells": 3, "spikes": table}}), out)
    assert np.array_equal(
        spikes(out, "x"), [[1, 12, 500, 500, 500], [1, 0, 0, 2, 2]]
    ) and "1 of the spikes" in warnings(out)
    model = wired(clean.parent / "edges.csv")
    model["inputs"]["x"] |= {"rate": None, "spikes": str(clean)}
    assert_same(clean, run(model, out, "--overwrite"), "traces/")
    for text, message in (
        ("cell,time (ms)\n0,-1\n", "row 2: the time -1 ms is before 0"),
        ("cell,time\n0,1\n", "'time' has no unit"),
    ):
        (out.parent / "spikes.csv").write_text(text)
        model = support.model_file(silent(inputs={"x": {"cells": 3, "spikes": table}}), out.parent)
        assert message in support.poise("plan", model, expect=2).stderr


@pytest.mark.ranks
def test_a_resume_notices_a_changed_file_but_not_a_moved_one(out):
    (out.parent / "edges.csv").write_text(CLEAN)
    run(wired("edges.csv"), out)
    (out.parent / "edges.csv").write_text(CLEAN.replace("\n0,", "\n1,", 1))
    longer = {"duration": "0.2 s"}
    done = support.poise(
        "run", out.parent / "model.yaml", "-o", out, "--resume", ranks=2, settings=longer, expect=2
    )
    assert done.stderr.count("edges.csv have changed") == 1
    (out.parent / "moved.csv").write_bytes(FORMS["Unicode text"])
    assert support.attributes(run(wired("moved.csv"), out, "--resume", settings=longer))["steps"] == 2000


def test_learned_weights_on_a_files_wiring_are_handed_on(out):
    table = write_table(out.parent / "edges.csv", "pre,post,weight (mV)", PRE, POST, WEIGHTS)
    trained = run(
        wired(table, plasticity={"rule": "formula", "on_pre": "0.01 * w"}), out.parent / "trained.h5"
    )
    run({**wired(table), "start_from": str(trained)}, out)
    assert (
        listed(out) == listed(trained) and sum(synapse[2] for synapse in listed(out)) > 1.05 * WEIGHTS.sum()
    )


def test_weights_are_handed_on_between_engines_whose_blocks_differ(out):
    def model(rule):
        projection = {
            "from": "x",
            "to": "e",
            "p": 0.1,
            "weight": {"uniform": ["0 mV", "1 mV"]},
            "plasticity": rule,
        }
        return {
            **wired(""),
            "populations": {"e": {"cells": 9000}},
            "projections": {"ex": projection},
            "record": {"synapses": {"projections": "ex"}},
        }

    trained = run(model({"rule": "formula", "on_pre": "0.01 * w^0.5"}), out.parent / "trained.h5")
    for rule in None, {**TRIPLET, "a2_minus": 0, "bounds": [0, 9]}:
        assert listed(run({**model(rule), "start_from": str(trained)}, out, "--overwrite")) == listed(trained)


@pytest.mark.parametrize("snapshots", [True, False])
def test_an_export_is_read_by_libsonata_and_by_poise(tmp_path, snapshots):
    model, folder = experiment(tmp_path, "0.2 s"), tmp_path / "sonata"
    model["record"] = everything = {"synapses": {"projections": list(model["projections"])}}
    whole = run(model, tmp_path / "whole.h5")
    source = whole if snapshots else run({**model, "record": None}, tmp_path / "bare.h5")
    support.poise("export", source, "--sonata", folder)
    assert "exists already" in support.poise("export", source, "--sonata", folder, expect=2).stderr
    circuit = libsonata.CircuitConfig.from_file(str(folder / "circuit_config.json"))
    with poise.open(whole) as result:
        assert {
            name: circuit.node_population(name).size for name in circuit.node_populations
        } == result.groups
        sets = libsonata.NodeSets.from_file(circuit.node_sets_path)
        assert np.array_equal(
            sets.materialize("c", circuit.node_population("e")).flatten(), result.subsets["c"].cells
        )
    for name, spec in model["projections"].items():
        edges = circuit.edge_population(name)
        every = edges.select_all()
        pre, post = edges.source_nodes(every), edges.target_nodes(every)
        found = zip(pre, post, edges.get_attribute("syn_weight", every), strict=True)
        assert sorted(found) == [synapse[:3] for synapse in listed(whole, name)] and (
            edges.source,
            edges.target,
        ) == (spec["from"], spec["to"])
        assert np.array_equal(edges.efferent_edges(1).flatten(), np.flatnonzero(pre == 1))
        assert np.array_equal(edges.afferent_edges(2).flatten(), np.flatnonzero(post == 2))
    model["projections"] = {
        name: {key: spec[key] for key in ("from", "to", "synapse")} | {"file": "sonata/edges.h5"}
        for name, spec in model["projections"].items()
    }
    back = run({**model, "record": everything}, tmp_path / "back.h5")
    assert all(listed(back, name) == listed(whole, name) for name in model["projections"])


def test_the_papers_network_runs_the_same_from_its_export(tmp_path):
    settings = {"size": 600, "duration": "0.3 s"}
    first = run("static", tmp_path / "first.h5", settings=settings)
    support.poise("export", first, f"--sonata={tmp_path}")
    for name in "ee", "ei", "ie", "ii", "ex", "ix":
        settings[f"projections.{name}"] = {"from": name[1], "to": name[0], "file": str(tmp_path / "edges.h5")}
    assert_same(first, run("static", tmp_path / "second.h5", settings=settings), "spikes/")


def large_edge_table(rows=30_000):
    random = np.random.default_rng(5)
    return np.column_stack(
        [
            random.integers(0, 300, (rows, 2)),
            random.integers(1, 999, rows) / 1000,
            random.integers(1, 30, rows) / 10,
        ]
    )


def large_file_model(path):
    return {
        "duration": "1 ms",
        "populations": {"e": {"cells": 300, "tau_syn": "5 ms"}},
        "projections": {"ee": {"from": "e", "to": "e", "file": str(path)}},
        "record": {"synapses": {"projections": ["ee"], "times": ["0 s"]}},
    }


@pytest.mark.ranks
@pytest.mark.parametrize(
    ("ending", "encoding", "unit"),
    [("\n", "utf-8", ""), ("\r\n", "utf-8-sig", ""), ("\n", "utf-16", ""), ("\r", "utf-8", " mV")],
)
def test_ranks_that_each_read_a_part_of_a_file_get_all_its_synapses(out, ending, encoding, unit):
    """UTF-16 and units in cells are left to one reader."""
    table, path = large_edge_table(), out.with_name("edges.csv")
    lines = ["pre,post,weight (mV),delay (ms)", *(f"{a:.0f},{b:.0f},{w}{unit},{d}" for a, b, w, d in table)]
    path.write_bytes(ending.join(lines).encode(encoding))
    expected = table[np.lexsort(table[:, [2, 3, 0, 1]].T)]

    def check(result):
        found = support.datasets(result, "synapses/ee/")
        assert np.array_equal(found["synapses/ee/indices"], expected[:, 0])
        assert np.array_equal(np.repeat(np.arange(300), np.diff(found["synapses/ee/indptr"])), expected[:, 1])
        assert np.array_equal(found["synapses/ee/j"][0], expected[:, 2].astype(np.float32))
        assert found["synapses/ee/delay"] == pytest.approx(expected[:, 3])

    check(support.run(large_file_model(path), out, ranks=3))
    if ending == "\r\n":
        assert support.stored_model(out) == support.stored_model(
            support.run(large_file_model(path), out.with_name("one.h5"))
        )
        support.poise("export", out, "--sonata", out.with_name("circuit"))
        check(
            support.run(
                large_file_model(out.with_name("circuit") / "edges.h5"), out.with_name("again.h5"), ranks=3
            )
        )


@pytest.mark.ranks
@pytest.mark.parametrize(
    ("late_row", "cause"),
    [("5;300;0.5", "row 30002: post 300 is not one"), ("5;7;0,5", "row 30002: the ','")],
)
def test_a_fault_in_a_later_part_of_a_file_is_named_by_its_row(out, late_row, cause):
    """The decimal comma is the only mark in its part of the file."""
    path = out.with_name("edges.csv")
    rows = [f"{a:.0f};{b:.0f};{w if k < 100 else 1}" for k, (a, b, w, _) in enumerate(large_edge_table())]
    path.write_text("\n".join(["pre;post;weight (mV)", *rows, late_row]))
    failed = support.poise(
        "run", support.model_file(large_file_model(path), out.parent), "-o", out, ranks=3, expect=2
    )
    assert cause in failed.stderr
