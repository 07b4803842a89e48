"""Files as SONATA's guide describes them, and as NEST, BMTK and Auryn write them. All that they say is used,
or is named in a warning."""

import json

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import support
from protocols import silent
from support import datasets, run, snapshot, spikes, warnings

pytestmark = pytest.mark.sanitized

PRE, POST = np.array([0, 1, 29]), np.array([5, 89, 7])
CONDUCTS = {"tau": "2 ms", "reversal": 0}


def wired(file, **keys):
    return silent(
        duration="10 ms",
        inputs={"x": {"cells": 30, "rate": "100 Hz", "tau_syn": "2 ms"}},
        projections={"ex": {"from": "x", "to": "e", "file": file, **keys}},
        record={"synapses": {"projections": "ex", "times": 0}},
    )


def weights(out):
    return snapshot(out, "ex").toarray()[POST, PRE]


def write_edges(path, populations=("exc",), ends=("x", "e"), **columns):
    with h5py.File(path, "w") as file:
        for name in populations:
            edges = file.create_group(f"edges/{name}")
            for end, ids, nodes in ("source", PRE, ends[0]), ("target", POST, ends[1]):
                edges.create_dataset(f"{end}_node_id", data=ids).attrs["node_population"] = nodes
            for column, values in ({"edge_type_id": [100] * 3} | columns).items():
                edges[column] = values


@pytest.mark.parametrize(("population", "weight", "delay"), [("exc", 2, 1.5), ("inh", -8, 0.8)])
def test_each_population_has_its_own_types(out, population, weight, delay):
    write_edges(out.parent / "edges.h5", ["exc", "inh"])
    (out.parent / "edge_types.csv").write_text(
        "edge_type_id population syn_weight delay\n100 exc 2.0 1.5\n100 inh -8.0 0.8\n"
    )
    run(wired({"path": "edges.h5", "population": population}), out)
    assert (weights(out) == weight).all() and f"times: [{delay}, 0," in support.stored_model(out)


@pytest.mark.parametrize("folder", ["network", "components/synaptic_models", "named in the configuration"])
def test_a_sign_is_found_where_bmtk_keeps_it(out, folder):
    for name in "network", folder:
        (out.parent / name).mkdir(parents=True, exist_ok=True)
    write_edges(out.parent / "network/x_e_edges.h5", edge_type_id=[100, 101, 102])
    (out.parent / "network/x_e_edge_types.csv").write_text(
        "edge_type_id syn_weight dynamics_params\n100 2 inh.json\n101 3 exc.json\n102 -4 inh.json\n"
    )
    for name, sign in ("inh", -1), ("exc", 1):
        (out.parent / folder / f"{name}.json").write_text(json.dumps({"sign": sign}, indent="\t"))
    config = {
        "manifest": {"$BASE_DIR": "${configdir}", "$NETWORK_DIR": "$BASE_DIR/network"},
        "components": {"synaptic_models_dir": "$BASE_DIR/named in the configuration"},
        "networks": {"edges": [{"edges_file": "$NETWORK_DIR/x_e_edges.h5"}]},
    }
    (out.parent / "circuit_config.json").write_text(json.dumps(config))
    assert list(weights(run(wired("network/x_e_edges.h5"), out))) == [-2, 3, -4]
    assert "1 of the edges" in warnings(out) and "cannot read" not in warnings(out)


def test_a_sign_for_each_edge(out):
    write_edges(out.parent / "edges.h5", **{"0/syn_weight": [1, 2, 3], "0/dynamics_params/sign": [1, -1, 1]})
    assert list(weights(run(wired("edges.h5"), out))) == [1, -2, 3]


TYPES = "edge_type_id syn_weight {}\n100 2 {}\n".format


@pytest.mark.parametrize(
    ("edges", "table", "keys", "words"),
    [
        ({}, TYPES("weight_function", "gaussianLL"), {}, "the weight_function 'gaussianLL' of"),
        ({}, TYPES("model_template", "stdp_synapse"), {}, "the model_template 'stdp_synapse' of"),
        ({}, TYPES("dynamics_params", "lost.json"), {}, "cannot read the dynamics_params 'lost.json'"),
        ({}, TYPES("dynamics_params", "inh.json"), {}, "the parameters 'tau1', 'erev' of inh.json"),
        ({}, TYPES("dynamics_params", "inh.json"), {"synapse": CONDUCTS}, "inhibits through its reversal"),
        ({}, "edge_type_id sign\n100 -1\n", {"weight": "1 mV"}, "the weight is the model's"),
        (
            {},
            TYPES("target_sections distance_range", "basal far"),
            {},
            "'target_sections', 'distance_range' of",
        ),
        ({}, TYPES("population", "other"), {}, "the column 'population' of"),
        ({}, TYPES("", "\n100 3"), {}, "several rows for the type 100"),
        ({}, "edge_type_id\n7\n", {"weight": "1 mV"}, "have a type that"),
        ({}, None, {"weight": "1 mV"}, "edge_types.csv is not there"),
        ({"ends": ("e", "x")}, TYPES("", ""), {}, "'e' as their source and 'x' as their target"),
        (
            {"0/afferent_section_id": [0] * 3, "0/dynamics_params/U": [0.5] * 3, "u": [1] * 3},
            TYPES("", ""),
            {},
            "the datasets 'afferent_section_id', 'dynamics_params/U', 'u' of",
        ),
    ],
)
def test_what_poise_cannot_apply_is_named(tmp_path, edges, table, keys, words):
    write_edges(tmp_path / "edges.h5", **edges)
    (tmp_path / "inh.json").write_text('{"sign": -1, "tau1": 1, "erev": -70}')
    if table:
        (tmp_path / "edge_types.csv").write_text(table)
    assert (
        words
        in support.poise(
            "plan", support.model_file(wired("edges.h5", **keys), tmp_path), "--no-timing"
        ).stderr
    )


def test_a_shuffled_index_reads_each_weight_once(out):
    count, random = 2_500_000, np.random.default_rng(1)
    order, pre = random.permutation(count), random.integers(0, 30, count)
    with h5py.File(out.parent / "edges.h5", "w") as file:
        edges = file.create_group("edges/all")
        edges["source_node_id"], edges["target_node_id"] = pre.astype("u1"), np.zeros(count, "u1")
        edges["edge_group_index"], edges["0/syn_weight"] = order.astype("u4"), np.empty(count, "u1")
        edges["0/syn_weight"][:] = pre[np.argsort(order)]
    model, calls = support.model_file(wired("edges.h5"), out.parent), out.parent / "calls"
    support.call(
        ["strace", "-s0", "-etrace=pread64", "-o", calls, *support.command("plan", model, "--no-timing")]
    )
    read = sum(int(line.split()[-1]) for line in calls.read_text().splitlines() if line.startswith("pread"))
    assert read < 1.5 * (out.parent / "edges.h5").stat().st_size
    found = datasets(run(model, out), "synapses/ex/")
    assert np.array_equal(found["synapses/ex/j"][0], found["synapses/ex/indices"])


def fired(out, name, contents, group="lgn", **keys):
    (out.parent / name).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    run(silent(inputs={group: {"cells": 3, "spikes": {"path": name, **keys}}}), out, "--overwrite")
    return np.transpose(spikes(out, group)).tolist()


def test_bmtks_spikes_go_to_their_population(out):
    text = "timestamps population node_ids\n10.0 lgn 0\n20.0 tw 0\n30.0 v1 2\n"
    assert fired(out, "spikes.csv", text) == [[100, 0]] and "spikes.csv" not in warnings(out)
    assert fired(out, "spikes.csv", text, population="tw") == [[200, 0]]
    assert len(
        fired(out, "spikes.csv", text, group="x")
    ) == 3 and "'lgn', 'tw', 'v1'; choose one" in warnings(out)
    with pytest.raises(AssertionError, match="no population 'TW', but these: 'lgn', 'tw', 'v1'"):
        fired(out, "spikes.csv", text, population="TW")


NEST = "# NEST version: 3.10.0\n# RecordingBackendASCII version: 2\nsender\ttime_ms\n"


@pytest.mark.parametrize(
    ("name", "contents", "keys"),
    [
        ("recorder-4-0.dat", NEST + "1\t10.000\n3\t20.500\n", {"first_id": 1}),
        ("joined.dat", f"{NEST}10003\t20.500\n{NEST}10001\t10.000\n", {"first_id": 10001}),
        ("detector-4-0.gdf", "1\t10.000\t\n3\t20.500\t\n", {"first_id": 1}),
        ("auryn.0.ras", "0.010000  0\n0.020500  2\n", {}),
        ("auryn.0.spk", np.array([10000, 287960081, 100, 0, 205, 2], "u4").tobytes(), {}),
        ("pandas.csv", "senders,time in s\n1,0.01\n3,0.0205\n", {"first_id": 1}),
    ],
)
def test_the_spikes_of_nest_and_auryn(out, name, contents, keys):
    assert fired(out, name, contents, **keys) == [[100, 0], [205, 2]] and name not in warnings(out)


def test_nests_ids_and_threads_are_not_overlooked(out):
    (out.parent / "recorder-4-01.dat").touch()
    fired(out, "recorder-4-00.dat", NEST + "1\t10.000\n")
    assert "first_id: NUMBER" in warnings(out) and "as recorder-4-01.dat lies beside it" in warnings(out)
    with pytest.raises(AssertionError, match="cell 3 is not one of the cells.*first_id: NUMBER"):
        fired(out, "spikes.dat", NEST + "3\t10.000\n")


def test_nests_connections_with_units_in_their_names(out):
    rows = "".join(
        f"{pre + 101},{post + 1},{k},1.{k},a,b\n" for k, (pre, post) in enumerate(zip(PRE, POST, strict=True))
    )
    (out.parent / "edges.csv").write_text("source,target,weight_mV,delay_ms,type,synapse_model\n" + rows)
    assert list(weights(run(wired({"path": "edges.csv", "first_id": [101, 1]}), out))) == [0, 1, 2]
    assert datasets(out)["synapses/ex/delay"] == pytest.approx([1, 1.2, 1.1])
    assert (
        warnings(out).startswith("the columns 'type', 'synapse_model' of") and warnings(out).count("\n") == 1
    )


AURYN = "%%MatrixMarket matrix coordinate real general\n% Auryn weight matrix.\n% Locked range: 2\n%\n"


def test_auryns_matrices_have_a_row_for_each_source(out):
    (out.parent / "w.wmat").write_text(
        f"{AURYN}30 90 2\n1 6 1.0e+00\n2 90 2.0e+00\n{AURYN}30 90 1\n30 8 3.0e+00\n"
    )
    assert (
        list(weights(run(wired("w.wmat", weight="1 mV"), out))) == [1, 2, 3] and snapshot(out, "ex").nnz == 3
    )
    (out.parent / "w.wmat").write_text(f"{AURYN}30 90 2\n1 6 1.0e+00\n")
    assert "announces 2" in support.poise("plan", out.parent / "model.yaml", expect=2).stderr


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_matrix])
def test_scipys_matrices(out, form, symmetry):
    lower = np.tril(np.arange(81.0).reshape(9, 9) % 4, -1)
    matrix = {"general": lower, "symmetric": lower + lower.T + np.eye(9), "skew-symmetric": lower - lower.T}[
        symmetry
    ]
    scipy.io.mmwrite(out.parent / "w.mtx", form(matrix), symmetry=symmetry)
    found = snapshot(run(wired("w.mtx", weight="1 mV"), out), "ex")
    assert np.array_equal(found[:9, :9].toarray(), matrix.T) and found.nnz == np.count_nonzero(matrix)
    assert "the matrix is 9 x 9" in warnings(out) and ("rows of" in warnings(out)) == (symmetry == "general")


def test_cells_with_names_get_advice(tmp_path):
    (tmp_path / "edges.csv").write_text("pre,post,weight (mV)\nAVAL,AVAR,1\nAVAR,PVCL,2\n")
    said = support.poise("plan", support.model_file(wired("edges.csv"), tmp_path), expect=2).stderr
    assert "row 2: expected a number for 'pre', got 'AVAL'" in said and "names.index" in said


def test_bare_numbers_have_the_unit_that_the_weight_is_written_in(out):
    (out.parent / "edges.csv").write_text("pre,post,weight\n0,5,0.002\n1,89,0.003\n29,7,0.0001\n")
    assert list(weights(run(wired("edges.csv", weight="1 uS", synapse=CONDUCTS), out))) == [
        2,
        3,
        np.float32(0.1),
    ]
    assert "Earlier versions" in warnings(out)
    (out.parent / "stored.yaml").write_text(support.stored_model(out))
    support.assert_same(out, run(out.parent / "stored.yaml", out.with_name("again.h5")))
    support.poise("export", out, "--sonata", out.parent / "sonata")
    rule = {"rule": "stdp", "a_plus": 5, "a_minus": "0.005 nS", "bounds": [0, 150]}
    run(wired(None, p=1, weight="100 pS", synapse=CONDUCTS, plasticity=rule), out, "--overwrite")
    assert "a_plus: 0.005, a_minus: 0.005, bounds: [0, 0.15]" in support.stored_model(out)
    assert "earlier versions" in warnings(out)


def test_a_model_that_ran_is_not_refused_for_a_column_that_is_now_read(out):
    (out.parent / "edges.csv").write_text("pre,post,delay_ms\n0,5,1\n1,89,2000\n")
    run(wired("edges.csv", weight="1 mV"), out)
    assert "Until that is mended" in warnings(out) and "the column 'delay_ms'" in warnings(out)
