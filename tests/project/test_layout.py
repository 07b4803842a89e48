"""The layout that docs/architecture.md describes."""

import graphlib
import re
from collections import Counter, defaultdict

import pytest

import support

SOURCE = support.ROOT / "src"
FILES = sorted(SOURCE.rglob("*.[ch]"))
# What each folder may use besides itself and base. A subfolder that is not listed is like its parent.
SHARED = "model kernels network/spikes network/state network/variables"
ALLOWED = {
    "base": "",
    "reader": "",
    "expr": "reader",
    "model": "reader expr",
    "kernels": "expr model",
    "network": "expr model kernels",
    "network/cells": f"{SHARED} expr network/receptor network/cell_arrays",
    "network/inputs": f"{SHARED} expr network/receptor network/cell_arrays",
    "network/wiring": "expr model kernels",
    "network/synapses": f"{SHARED} expr network/history network/lags network/receptor network/wiring",
    "network/plasticity": f"{SHARED} expr network/synapses",
    "ranks": "network",
    "measure": "model network ranks",
    "sim": "model network ranks measure",
    "theory": "expr model kernels measure/measured",
    "theory/paper": "expr model theory/point theory/linalg theory/coupling theory/averages",
    "theory/finite": "expr model kernels theory/point theory/spectra theory/linalg theory/coupling "
    "theory/averages theory/coverage",
    "io/hdf5": "ranks",
    "io/store": "reader model network ranks measure sim io/hdf5 io/record/recorder",
    "io/formats": "reader model network ranks io/hdf5 io/record/cell_values",
    "io/record": "expr model network ranks measure sim io/hdf5 io/store",
    "plan": "reader model kernels network ranks measure theory io",
    "job": "reader model kernels network ranks measure sim theory io plan",
    "commands": "reader model kernels network ranks theory io plan job poise",
    "cli": "poise commands ranks/world ranks/launch",
}


def unit_of(path):
    """A source file and its header count as one."""
    return str(path.relative_to(SOURCE).with_suffix(""))


@pytest.fixture(scope="module")
def uses():
    """What each unit includes, and what it calls by the linker's account."""
    found, defined, needed = defaultdict(set), {}, defaultdict(set)
    for path in FILES:
        found[unit_of(path)] |= set(re.findall(r'^#include "(.*)\.h"', path.read_text(), re.MULTILINE))
        for built in support.BUILD.glob(f"CMakeFiles/*.dir/src/{path.relative_to(SOURCE)}.o"):
            for line in support.call(["nm", "--extern-only", "--portability", built]).stdout.splitlines():
                symbol, kind = line.split()[:2]
                needed[unit_of(path)] |= {symbol} if kind == "U" else set()
                defined |= {symbol: unit_of(path)} if kind != "U" else {}
    assert "simulation_step" in defined
    for unit, symbols in needed.items():
        found[unit] |= {defined[symbol] for symbol in symbols if symbol in defined}
    return {unit: used - {unit} for unit, used in found.items()}


def test_folders_depend_on_each_other_one_way(uses):
    for unit, used in uses.items():
        folder = max((folder for folder in ALLOWED if unit.startswith(f"{folder}/")), key=len)
        places = [folder, "base", *ALLOWED[folder].split()]
        assert not [
            other for other in used if not any(f"{other}/".startswith(f"{place}/") for place in places)
        ], unit


def test_no_files_need_each_other_however_indirectly(uses):
    assert len(list(graphlib.TopologicalSorter(uses).static_order())) >= len(uses) > 100


@pytest.mark.parametrize(
    ("call", "folders"), [(r"\bMPI_[A-Z][a-z_]+\(", ["io", "ranks"]), (r"\bH5\w+\(", ["io"])]
)
def test_libraries_are_called_only_from_their_folders(call, folders):
    assert (
        sorted({unit_of(path).split("/")[0] for path in FILES if re.search(call, path.read_text())})
        == folders
    )


def test_each_file_opens_with_its_job():
    assert not [path for path in FILES if not re.match(r"/\* \S+ \S+ \S+", path.read_text())]


def test_no_folder_is_crowded():
    assert max(Counter(path.parent for path in FILES).values()) <= 26


def test_no_comment_leans_on_the_one_before():
    opening = re.compile(r"/\* (The same|These|Both|Likewise|The rest)\b", re.IGNORECASE)
    assert not [path for path in FILES if opening.search(path.read_text())]
