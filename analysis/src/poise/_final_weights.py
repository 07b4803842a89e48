"""The weights at the end of a run that took no snapshot. The program rebuilds them from the final
checkpoint."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
import scipy.sparse

from poise._errors import ResultError, RunError
from poise._program import call


def read_final_weights(path: Path, projection: str) -> scipy.sparse.csr_matrix:
    with tempfile.TemporaryDirectory() as folder:
        try:
            call("export", str(path), f"--sonata={folder}", f"--projection={projection}")
        except RunError as error:
            raise ResultError(
                f"{path} holds 0 snapshots of '{projection}', and {error}; see record.synapses"
            ) from None
        with h5py.File(Path(folder) / "edges.h5") as file:
            edges = file["edges"][projection]
            ranges = edges["indices/target_to_source/range_to_edge_id"][:].astype(np.int64)
            return scipy.sparse.csr_matrix(
                (
                    edges["0/syn_weight"][:],
                    edges["source_node_id"].astype(np.int32)[:],
                    np.append(0, ranges[:, 1]),
                ),
                shape=(len(ranges), len(edges["indices/source_to_target/node_id_to_ranges"])),
            )
