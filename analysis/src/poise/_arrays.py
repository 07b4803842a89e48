"""Matrices, spike times and patterns from Python, stored as the files that the program reads."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.sparse

from poise._errors import RunError, warn
from poise._units import split_unit, split_unit_of_all


def _path_for(folder: Path, arrays: Iterable[Any], description: Any, suffix: str) -> Path:
    """Named after its contents, so that no other run's file is replaced."""
    digest = hashlib.sha256(repr(description).encode())
    for values in arrays:
        digest.update(np.ascontiguousarray(values).data)
    folder.mkdir(exist_ok=True)
    return folder / f"{digest.hexdigest()[:16]}{suffix}"


def _stored(folder: Path, arrays: Mapping[str, Any], attributes: Mapping[tuple[str, str], Any]) -> str:
    path = _path_for(folder, arrays.values(), attributes, ".h5")
    with h5py.File(temporary := path.with_suffix(f".{os.getpid()}"), "w") as file:
        for name, values in arrays.items():
            file[name] = values
        for (name, attribute), value in attributes.items():
            file[name].attrs[attribute] = value
    return str(temporary.replace(path).absolute())


def is_matrix(value: Any) -> bool:
    return bool(scipy.sparse.issparse(value)) or getattr(split_unit(value)[0], "ndim", 0) == 2


def store_matrix(folder: Path, matrix: Any, unit: str | None, name: str) -> str:
    """It has a row for each postsynaptic cell. An entry of a dense one is no synapse if it is 0 or masked."""
    matrix, own_unit = split_unit(matrix)
    if own_unit and unit not in (None, own_unit):
        warn(f"{name}: the matrix has a unit of its own, so it is not in {unit} but in {own_unit}")
    if not scipy.sparse.issparse(matrix):
        matrix = np.asarray(np.ma.filled(matrix, 0))
    if matrix.dtype.kind not in "biuf":
        raise RunError(f"{name}: expected a matrix of real numbers, got one of {matrix.dtype}")
    synapses = scipy.sparse.coo_matrix(matrix)
    if np.isnan(synapses.data).any():
        raise RunError(
            f"{name}: the matrix has NaN; if that means no synapse, give np.ma.masked_invalid(matrix)"
        )
    arrays = {"edges/all/source_node_id": synapses.col, "edges/all/target_node_id": synapses.row}
    attributes: dict[tuple[str, str], Any] = {
        ("edges/all", "rows"): synapses.shape[0],
        ("edges/all", "columns"): synapses.shape[1],
    }
    if synapses.dtype != bool:
        arrays["edges/all/0/syn_weight"] = synapses.data
        if own_unit or unit:
            attributes["edges/all/0/syn_weight", "units"] = own_unit or unit
    return _stored(folder, arrays, attributes)


def store_spikes(folder: Path, times: Any, cells: Any, name: str) -> str:
    """Times without a unit are in seconds. A spike whose time or cell is masked is left out."""
    times, unit = split_unit_of_all(times, name)
    times, cells = np.ma.ravel(np.ma.asarray(times, float)), np.ma.ravel(np.ma.asarray(cells))
    if len(times) != len(cells):
        raise RunError(
            f"{name}: expected a cell for each time, got {len(times)} times and {len(cells)} cells"
        )
    kept = ~(np.ma.getmaskarray(times) | np.ma.getmaskarray(cells))
    arrays = {
        "spikes/all/timestamps": np.asarray(times)[kept],
        "spikes/all/node_ids": np.asarray(cells)[kept],
    }
    return _stored(folder, arrays, {("spikes/all/timestamps", "units"): unit or "s"})


def store_patterns(folder: Path, patterns: Any, name: str) -> tuple[str, str | None]:
    """Returns the path, and their unit if they have one."""
    patterns, unit = split_unit_of_all(patterns, name)
    try:
        values = np.ma.asarray(patterns.toarray() if scipy.sparse.issparse(patterns) else patterns)
    except ValueError:
        raise RunError(f"{name}: expected patterns that all have the same length") from None
    if values.dtype.kind not in "biuf" or np.ma.is_masked(values):
        raise RunError(f"{name}: expected an array of real numbers, none of them masked")
    path = _path_for(folder, [values.data], (values.shape, values.dtype), ".npy")
    with (temporary := path.with_suffix(f".{os.getpid()}")).open("wb") as file:
        np.save(file, values.data)
    return str(temporary.replace(path).absolute()), unit
