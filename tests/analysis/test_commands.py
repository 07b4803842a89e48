"""Simulating from Python."""

import gc
import json
import re
import signal
import sys
from pathlib import Path

import jsonschema
import matplotlib.figure
import nbclient
import nbformat
import numpy as np
import pytest
import scipy.sparse
import yaml

import cases
import poise
import protocols
import support
from support import assert_same

SMALL = {"size": 400, "duration": "0.3 s"}
NOTEBOOKS = sorted((support.ROOT / "docs/notebooks").glob("*.ipynb"))


pytestmark = pytest.mark.usefixtures("program_at_hand")


@pytest.mark.ranks
def test_a_name_a_path_and_a_dict_give_the_bits_of_the_command_line(out):
    support.run("kohonen", out, settings=SMALL)
    model = poise.load_model("kohonen") | {"size": np.int32(400), "duration": "0.3 s"}
    model["projections"]["ee"]["p"] = np.float32(0.1)
    for result in (
        poise.run("kohonen", settings=SMALL, ranks=2),
        poise.run(support.MODELS / "kohonen.yaml", "path.h5", settings=SMALL),
        poise.run(model),
    ):
        assert_same(out, result.path)


def test_a_result_without_an_output_takes_its_files_with_it():
    path = poise.run("static", settings=SMALL).path
    gc.collect()
    assert not path.parent.exists()


def test_matrices_and_spike_times_are_taken_as_they_are():
    weights = scipy.sparse.random(90, 30, 0.2, random_state=1, dtype=np.float32).tocsr()
    times, cells = np.array([0.01, 0.02, 0.02]), np.array([5, 1, 7])
    ends = {"from": "x", "to": "e"}
    model = protocols.silent(
        inputs={"x": {"cells": 30, "tau_syn": "2 ms", "spikes": (times, cells)}},
        subsets={"odd": {"of": "e", "cells": np.arange(1, 90, 2)}},
        projections={
            "pa": {**ends, "weight": (weights, "pA")},
            "j": {**ends, "j": weights.toarray()},
            "mask": {**ends, "file": weights > 0, "j": 2},
        },
        record={"synapses": {"projections": ("pa", "j", "mask")}},
    )
    poise.run(model, "out.h5").close()
    result = poise.run(model, "out.h5", resume=True, settings={"duration": "0.2 s"})
    assert np.array_equal(result.spikes("x"), (times, cells)) and len(result.subsets["odd"].cells) == 45
    for name, expected in ("pa", weights), ("j", weights), ("mask", 2 * (weights > 0)):
        assert (result.snapshot(name) != expected).nnz == 0
    assert poise.plan(model, "--no-timing")["synapses"] == 3 * weights.nnz


def test_errors_and_warnings_are_pythons(out):
    with pytest.raises(poise.RunError, match="unknown key 'sise'.*size") as caught:
        poise.run("static", settings={"sise": 5})
    assert caught.value.status == 2
    with pytest.raises(poise.RunError, match="those are: .*coba"):
        poise.plan("cuba")
    with pytest.warns(poise.ResultWarning, match="tau_stdp has no effect") as warned:
        poise.run("static", out, settings={**SMALL, "tau_stdp": "50 ms"})
    assert len(warned) == 1 and warned[0].filename == __file__
    with pytest.raises(poise.RunError, match="exists already"):
        poise.run("static", out)
    with pytest.raises(poise.RunError, match="runaway activity") as caught:
        poise.run("static", out, settings={**SMALL, "projections.ee.j": 900}, overwrite=True)
    assert caught.value.status == 3


def test_a_sweep_gives_the_points_that_hold(capsys):
    with pytest.warns(poise.ResultWarning, match="1 of the sweep's points ran away"):
        sweep = poise.sweep(
            "static",
            settings={**SMALL, "sweep": {"projections.ee.j": np.array([20, 25, 900])}},
            progress=True,
        )
    chosen = sweep.where("projections.ee.j", 25)
    assert sweep.values("projections.ee.j") == [20, 25] and "%" in capsys.readouterr().err
    del sweep
    gc.collect()
    assert chosen[0].statistic("rate", "e") > 0


@pytest.mark.ranks
@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupt_leaves_a_checkpoint_and_no_process(out, how):
    # A shell makes its background jobs ignore interrupts, and Python would inherit that.
    script = "import poise, signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
    script += "poise.run('static', sys.argv[1], ranks=2, "
    script += "settings={'size': 500, 'duration': '9 h'})"
    python = support.start([sys.executable, "-c", script, out])
    progress = out.with_name("out.h5.state") / "progress.jsonl"
    support.wait_until(lambda: progress.exists() and "simulating" in progress.read_text())
    (launcher,) = support.children(python.pid)
    ranks = support.children(launcher)
    python.send_signal(how)
    said = python.communicate()[1]

    def alive():
        return [pid for pid in [launcher, *ranks] if Path(f"/proc/{pid}/fd/0").exists()]

    if how == signal.SIGKILL:
        support.wait_until(lambda: not alive())
    assert len(ranks) == 2 and not alive() and ("resume=True" in said) == (how == signal.SIGINT)
    assert poise.progress(out).status == "unfinished" and any(progress.parent.glob("checkpoint-*"))


def test_the_stdp_window_is_that_of_the_rule():
    rule = {"rule": "stdp", "a_plus": 0.02, "a_minus": 0.01, "tau_plus": "10 ms", "tau_minus": "30 ms"}
    result = poise.run("static", settings={**SMALL, "projections.ee.plasticity": rule})
    ax = matplotlib.figure.Figure().add_subplot()
    assert poise.plot.stdp_window(result, "ee", ax=ax) is ax
    (before, down), (after, up) = (line.get_data() for line in ax.lines)
    assert down == pytest.approx(-0.01 * np.exp(before / 30)) and up == pytest.approx(
        0.02 * np.exp(-after / 10)
    )


def test_histograms_share_their_bins():
    ax = poise.plot.distribution(
        poise.run("static", settings=SMALL), ax=matplotlib.figure.Figure().add_subplot()
    )
    e, i = (patch.get_data() for patch in ax.patches)
    assert (
        np.array_equal(e.edges, i.edges)
        and e.values.sum() == pytest.approx(1)
        and len(ax.get_legend().texts) == 2
    )


def unknown_keys(schema, value, path=""):
    """Those that an editor could not have offered."""
    if isinstance(value, list):
        return [key for item in value for key in unknown_keys(schema.get("items", {}), item, path)]
    if not isinstance(value, dict) or not {"properties", "additionalProperties"} & set(schema):
        return []
    known = dict(schema.get("properties", {}))
    for case in schema.get("allOf", []):
        known |= case["then"]["properties"] if jsonschema.Draft7Validator(case["if"]).is_valid(value) else {}
    found = []
    for key, item in value.items():
        part = known.get(key, schema.get("additionalProperties"))
        found += [f"{path}{key}"] if part is None else unknown_keys(part, item, f"{path}{key}.")
    return found


def test_the_schema_knows_every_key(tmp_path):
    schema = json.loads(support.poise("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    shipped = [yaml.safe_load(path.read_text()) for path in (support.ROOT / "jobs").rglob("*.yaml")]
    for model in *shipped, cases.everything(), cases.all_of_the_field(), protocols.experiment(tmp_path):
        jsonschema.validate(model, schema)
        assert not unknown_keys(schema, model)
    assert unknown_keys(schema, {"projections": {"a": {"plasticity": {"rule": "oja", "j_max": 1}}}}) == [
        "projections.a.plasticity.j_max"
    ]


@pytest.mark.ranks
@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebooks_run_and_draw(path):
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        cell.source = re.sub(r"(?m)^(MINUTES|GENERATIONS) = \d+$", r"\1 = 1", cell.source)
    nbclient.NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    expected = {"distal-reward": "rewards", "fit-a-rule": "runs give"}.get(path.stem, "100% |")
    assert any(expected in output.get("text", "") for output in outputs)
    assert not [
        output for output in outputs if output.get("name") == "stderr" and "Warning" in output["text"]
    ]
