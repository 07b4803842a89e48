"""A simulation that Python steps, reads and changes."""

import json
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from poise._commands import RUNAWAY, Settings, output_flags
from poise._connection import Connection
from poise._errors import ResultError, RunError
from poise._file import PathLike, expanded
from poise._home import Home, new_folder
from poise._models import Model, model_arguments, settings_text
from poise._result import Floats, Result, Spikes, Subset
from poise._units import split_unit

STOPPED = 75


class Stretch:
    """What `Simulation.run` gives: the time from `start` to `stop`, in seconds."""

    def __init__(
        self, start: float, parts: list[bytes], groups: list[str], subsets: dict[str, Subset]
    ) -> None:
        self.start = start
        self.stop: float = np.frombuffer(parts[0]).item() / 1000
        self._parts, self._groups, self._subsets = parts, groups, subsets

    def spikes(self, group: str) -> Spikes:
        """Those of a group or a subset, whether or not they are recorded."""
        subset = self._subsets.get(group)
        if not subset and group not in self._groups:
            raise ResultError(
                f"there is no group '{group}'; there are: {', '.join([*self._groups, *self._subsets])}"
            )
        if len(self._parts) == 1:
            raise ResultError("a stretch keeps at most 2^24 spikes; run shorter ones, or read the result")
        first = 1 + 2 * self._groups.index(subset.of if subset else group)
        times = np.frombuffer(self._parts[first]) / 1000
        cells = np.frombuffer(self._parts[first + 1], np.uint32).astype(np.int64)
        kept = np.isin(cells, subset.cells) if subset else slice(None)
        return Spikes(times[kept], cells[kept])


def _as_floats(values: Any, name: str) -> NDArray[np.float32]:
    numbers, unit = split_unit(values)
    if unit not in ("", "mV", "pA", "nS"):
        raise RunError(f"{name}: expected bare numbers in the unit that they are read in, got some in {unit}")
    if (
        np.ma.is_masked(numbers)
        or np.asarray(numbers).dtype.kind not in "biuf"
        or not np.isfinite(numbers).all()
    ):
        raise RunError(f"{name}: expected finite real numbers, none of them masked")
    return np.asarray(numbers, np.float32)


class Simulation:
    """Ignores the model's duration. Leaving a `with` block writes the result; after an exception it is an
    unfinished one with a checkpoint, which `resume=True` goes on from."""

    def __init__(
        self,
        model: Model,
        output: PathLike | None = None,
        *,
        ranks: int = 1,
        settings: Settings = None,
        resume: bool = False,
        overwrite: bool = False,
    ) -> None:
        self._home = Home(new_folder()) if output is None else None
        self.path = (self._home.folder / "result.h5" if self._home else expanded(output or "")).absolute()
        self._data, scratch = self.path.with_name(f"{self.path.name}.data"), tempfile.TemporaryDirectory()
        arguments = model_arguments(model, settings, Path(scratch.name), self._data)
        self._connection = Connection(
            [*arguments, "-o", str(self.path), *output_flags(resume, overwrite)], ranks, scratch
        )
        self._stop = weakref.finalize(self, self._connection.hang_up)
        try:
            text, *members = self._connection.ask(None)
        except BaseException:
            self._stop()
            raise
        description = json.loads(text)
        self.time: float = description["time"] / 1000
        self._groups, self._shapes = list(description["groups"]), description["projections"]
        self._subsets = {
            name: Subset(group, np.frombuffer(cells, np.uint32))
            for (name, group), cells in zip(description["subsets"].items(), members, strict=True)
        }
        self._result: Result | None = None

    def _ask(self, call: str, *arguments: Any) -> list[bytes]:
        try:
            return self._connection.ask(call, *arguments)
        except RunError as error:
            if error.status in (RUNAWAY, STOPPED):
                self._stop()
            raise

    def run(self, duration: Any) -> Stretch:
        """Goes on for a time such as "50 ms". A bare number is in seconds."""
        if not isinstance(duration, str):
            number, unit = split_unit(duration)
            duration = f"{float(number):.14g} {unit or 's'}"
        stretch = Stretch(self.time, self._ask("run", duration), self._groups, self._subsets)
        self.time = stretch.stop
        return stretch

    def set(self, settings: Mapping[str, Any]) -> None:
        """Changes keys of the model from now on. If that is refused, nothing has changed."""
        self._ask("set", settings_text(settings, self._data))

    def get(self, population: str, variable: str = "v") -> Floats:
        """A variable of each cell, in the unit of its traces."""
        return np.frombuffer(self._ask("get", population, variable)[0], np.float32).astype(float)

    def set_state(self, population: str, variable: str, values: Any) -> None:
        """Takes a value for each cell, or one for all."""
        self._ask("set_state", population, variable, _as_floats(values, f"{population}.{variable}").tobytes())

    def weights(self, projection: str) -> scipy.sparse.csr_matrix:
        """With a row for each postsynaptic cell. Its `data` holds the synapses."""
        values, post, pre = self._ask("weights", projection)
        rows, columns = map(int, self._shapes[projection])
        starts = np.searchsorted(np.frombuffer(post, np.int32), np.arange(rows + 1))
        return scipy.sparse.csr_matrix(
            (np.frombuffer(values, np.float32).copy(), np.frombuffer(pre, np.int32).copy(), starts),
            (rows, columns),
        )

    def _in_order(self, projection: str, matrix: Any) -> Any:
        """A matrix's entries at the synapses."""
        own, given = self.weights(projection), scipy.sparse.csr_matrix(matrix)
        if given.shape != own.shape:
            raise RunError(
                f"{projection}: expected a matrix of shape {own.shape} as [post, pre], got {given.shape}"
            )
        if np.array_equal(given.indptr, own.indptr) and np.array_equal(given.indices, own.indices):
            return given.data
        if not own.has_canonical_format:
            raise RunError(
                f"{projection}: some cells have several synapses, so change the `data` of what `weights` "
                "gives"
            )
        given, places = given.tocoo(), own.tocoo()
        values = np.asarray(given.tocsr()[places.row, places.col]).ravel()
        if np.count_nonzero(values) < given.tocsr().count_nonzero():
            raise RunError(
                f"{projection}: the matrix has weights where there is no synapse, and wiring cannot change"
            )
        return values

    def set_weights(self, projection: str, weights: Any) -> None:
        """Takes a matrix, its `data`, or one weight for all. They are clipped to the rule's bounds."""
        if scipy.sparse.issparse(weights) or (weights := _as_floats(weights, projection)).ndim == 2:
            weights = self._in_order(projection, weights)
        self._ask("set_weights", projection, "", _as_floats(weights, projection).tobytes())

    def close(self) -> None:
        """Writes the result. A simulation that took no step has none."""
        if self._connection.is_open:
            try:
                self._connection.ask("close")
            finally:
                self._stop()
            self._connection.pass_on_last_warnings()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure:
            self._stop()
        else:
            self.close()

    @property
    def result(self) -> Result:
        """Once the simulation has ended. It may be unfinished, or have run away."""
        if self._connection.is_open:
            raise ResultError("the result is there once the simulation is closed")
        if self._result is None:
            self._result = Result(self.path, partial=True, quiet=True)
            self._result._home = self._home
        return self._result
