"""One result file."""

import bisect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from poise._errors import ResultError, TimeError, warn
from poise._file import PathLike, expanded, open_file, text_of
from poise._final_weights import read_final_weights
from poise._hdf5 import read_hdf5
from poise._home import Home, place, within
from poise._parts import identity
from poise._recorded import SLACK, Span, in_words, read_spans, seconds_recorded

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

CHUNK = 1 << 21  # spikes read at a time
TIME_SLACK = 1e-6  # ms; far below any step, and above the rounding of a time given in seconds
LEAST_WINDOWS = {
    "current": 1,
    "current_error": 2,
    "rate_error": 2,
    "covariance": 2,
    "correlation": 2,
    "covariance_error": 3,
}


class Spikes(NamedTuple):
    """Sorted by time, and then by cell."""

    times: Floats
    cells: Integers


class Series(NamedTuple):
    times: Floats
    values: Floats


class WeightHistory(NamedTuple):
    times: Floats
    mean: Floats
    std: Floats


class Subset(NamedTuple):
    of: str
    cells: Integers


class SubsetWeights(NamedTuple):
    """`mean` is [time, postsynaptic subset, presynaptic subset], and NaN where there is no synapse."""

    times: Floats
    mean: Floats
    post: list[str]
    pre: list[str]


class Result:
    """Made by `poise.open`. Methods read only what they return. Windows hold `stop` but not `start`."""

    def __init__(self, path: PathLike, partial: bool = False, *, quiet: bool = False) -> None:
        self.path = expanded(path)
        self._final_weights: dict[str, scipy.sparse.csr_matrix] = {}  # of the last projection asked for
        self._home: Home | None = None  # of a result that has no output of its own, and lasts as long as this
        self._location = self.path.absolute()
        self._file, self._parts = open_file(self.path, partial)
        self._identity = identity(self._file)
        self.attributes: dict[str, Any] = {
            key: value.item() if isinstance(value, np.generic) else value
            for key, value in self._file.attrs.items()
        }
        self.warnings: list[str] = self.attributes.pop("warnings", b"").decode(errors="replace").splitlines()
        statistics = self._get("statistics", "statistics")
        self.groups: dict[str, int] = {
            name: len(statistics["cell_rates"][name]) for name in self._names("groups")
        }
        subsets = sorted(self._file.get("subsets", {}).items(), key=lambda item: item[1].attrs["number"])
        self.subsets = {name: Subset(ids.attrs["of"], ids[:].astype(np.int64)) for name, ids in subsets}
        self.populations: list[str] = list(self.theory["course"]["rates"])
        self.projections: list[str] = self._names("projections")
        self.plastic: list[str] = [name for name in self.projections if name in self._file["weights"]]
        self.burn_in: float = statistics["start"][0].item() / 1000
        self.duration: float = statistics["stop"][0].item() / 1000
        self.window: float = statistics.attrs["window_ms"].item() / 1000
        self.point: dict[str, Any] = json.loads(self.attributes.get("sweep_values", "{}"))
        for warning in [] if quiet else self.warnings:
            warn(f"{self.path}: {warning}")

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "Result":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens the same file. That of a result without an output goes along in the
        pickle."""
        return _reopen, (self._home, within(self._home, self._location), self._identity)

    def __repr__(self) -> str:
        return f"<poise result {self.path}: {self.attributes['status']}, {self.duration:g} s, {self.groups}>"

    def _get(self, path: str, what: str) -> Any:
        if not self._file:
            raise ResultError(f"{self.path} has been closed")
        if path not in self._file:
            parent = self._file.get(path.rpartition("/")[0] or "/", {})
            raise ResultError(f"{self.path} holds no {what}; it has: {', '.join(parent) or 'none'}")
        return self._file[path]

    def _values(self, group: h5py.Group, name: str) -> Any:
        """Every dataset that grows with the run is read through this."""
        return self._parts.readable(group[name])

    def _series(self, group: h5py.Group) -> Series:
        return Series(self._values(group, "time")[:] / 1000, self._values(group, "mean")[:])

    def _trace(self, folder: str, name: str, id_names: list[str], what: str) -> tuple[Integers, Series]:
        """A resumed run may have traced other things. Then the columns are all of them, with NaN between."""
        tops = sorted(
            (top for top in self._file if top.startswith("traces") and folder in self._file[top]),
            key=lambda top: (len(top), top),
        )
        tops = [top for top in tops if name in self._file[top][folder]] or tops
        places: dict[tuple[int, ...], int] = {}
        pieces = []
        for top in tops or ["traces"]:
            group = self._get(f"{top}/{folder}", f"traces of '{folder.partition('/')[2]}'")
            ids = np.column_stack([group[id_name][:] for id_name in id_names]).astype(np.int64)
            times = self._values(self._file[top], "time")[:] / 1000
            values = self._parts.readable(self._get(f"{group.name}/{name}", what))[:].astype(float)
            if len(tops) == 1:
                return ids, Series(times, values)
            pieces.append(
                (times, [places.setdefault(tuple(row), len(places)) for row in ids.tolist()], values)
            )
        blocks = [np.full((len(times), len(places)), np.nan) for times, _, _ in pieces]
        for block, (_, columns, values) in zip(blocks, pieces, strict=True):
            block[:, columns] = values
        return np.array(list(places)), Series(
            np.concatenate([piece[0] for piece in pieces]), np.vstack(blocks)
        )

    def _names(self, kind: str) -> list[str]:
        return [name.decode() for name in self._file[f"statistics/{kind}/names"][:]]

    @property
    def model(self) -> str:
        """The model as it was run, in YAML."""
        text, arrays = text_of(self._get("model", "model")), Path(f"{self._location}.data")

        def where_now(stored: re.Match[str]) -> str:
            """The arrays of a result without an output move with it when it is pickled."""
            return (
                str(moved) if self._home and (moved := arrays / Path(stored[0]).name).exists() else stored[0]
            )

        return re.sub(r'(?<=path: ")[^"]*\.data/\w{16}\.(h5|npy)(?=")', where_now, text)

    @property
    def theory(self) -> Any:
        """What `poise theory --json` gave for the run."""
        return json.loads(text_of(self._get("theory/predictions", "theory")))

    @property
    def check(self) -> Any:
        """What `poise check --json` gave at the end of the run."""
        return json.loads(text_of(self._get("theory/check", "check")))

    @property
    def change_times(self) -> Floats:
        """When the model changed in more than what it records. `model` lists the changes."""
        self._get("statistics", "statistics")
        return np.asarray(self._file["changes/time"][:] / 1000) if "changes" in self._file else np.empty(0)

    @property
    def recorded_groups(self) -> list[str]:
        """The groups whose spikes were recorded."""
        return [name for name in self.groups if name in self._file["spikes"]]

    def recorded(self, group: str) -> list[Span]:
        """The times and the cells for which the result holds the spikes of a group or a subset."""
        group, members = selection(self, group)
        spans = (
            read_spans(self._file, group, self.groups[group], self.duration)
            if group in self.recorded_groups
            else []
        )
        if len(members) < self.groups[group]:
            spans = [span._replace(cells=np.intersect1d(span.cells, members)) for span in spans]
        return [span for span in spans if len(span.cells)]

    def statistic(self, quantity: str, *names: str) -> float:
        """One of the simulator's own, such as ("rate", "e"), ("covariance", "e", "i") or ("j_mean", "ee")."""
        if len(names) == 1 and names[0] in self.subsets and quantity in ("rate", "rate_sd"):
            return float((np.mean if quantity == "rate" else np.std)(self.cell_rates(names[0])))
        kind = "projections" if quantity in self._get("statistics/projections", "statistics") else "groups"
        dataset, known = (
            self._get(f"statistics/{kind}/{quantity}", f"statistic '{quantity}'"),
            self._names(kind),
        )
        if len(names) != dataset.ndim or not set(names) <= set(known):
            advice = "; for a subset, use poise.fano_factors and its like" * bool(
                set(names) & set(self.subsets)
            )
            raise ResultError(f"'{quantity}' takes {dataset.ndim} of these names: {', '.join(known)}{advice}")
        place = tuple(known.index(name) for name in names)
        if not self._is_measured(quantity, place[0] if place else 0):
            warn(f"{self.path} has too little after its burn-in to measure {quantity} of {', '.join(names)}")
            return np.nan
        return float(dataset[place])

    def _is_measured(self, quantity: str, index: int) -> bool:
        """The file has a 0 where there was too little to measure."""
        statistics = self._file["statistics"]
        if quantity in LEAST_WINDOWS:
            return bool(statistics["windows"][0] >= LEAST_WINDOWS[quantity])
        if quantity in ("fano", "fano_error", "cv", "cv_error"):
            cells = statistics[f"groups/{quantity.removesuffix('_error')}_cells"][index]
            return bool(cells > quantity.endswith("_error"))
        return quantity not in ("rate", "rate_sd", "j_rate_covariance") or self.duration > self.burn_in

    def cell_rates(self, group: str) -> Floats:
        """Each cell's rate after the burn-in, which is there even if spikes were not recorded."""
        group, members = selection(self, group)
        rates = np.asarray(self._get(f"statistics/cell_rates/{group}", f"group '{group}'")[:][members])
        if self.duration > self.burn_in:
            return rates
        warn(f"{self.path} has nothing after its burn-in, so its cells have no rates yet")
        return np.full_like(rates, np.nan)

    def cell_values(self, group: str) -> dict[str, Floats]:
        """Each cell's `values`, and the numbers of its neuron and its stimuli that differ between cells."""
        group, members = selection(self, group)
        self._get("statistics", "statistics")
        return {name: values[:][members] for name, values in self._file.get(f"cells/{group}", {}).items()}

    def spike_chunks(
        self, group: str, cells: ArrayLike | None = None, start: float = 0, stop: float | None = None
    ) -> Iterator[Spikes]:
        """The spikes in pieces of bounded size, in order. The cells of a subset keep their group's ids."""
        subset = self.subsets.get(group)
        group = subset.of if subset else group
        report = self._get(f"spikes/{group}", f"spikes of '{group}'")
        check_times(self, start, stop)
        chosen = None if cells is None else chosen_cells(self, group, cells)
        if subset:
            chosen = subset.cells if chosen is None else np.intersect1d(chosen, subset.cells)
        _check_recorded(self, group, chosen, start, stop)
        wanted = None
        if chosen is not None:
            wanted = np.zeros(self.groups[group], bool)
            wanted[chosen] = True
        return self._chunks(
            self._values(report, "timestamps"), self._values(report, "node_ids"), wanted, start, stop
        )

    @staticmethod
    def _chunks(times: Any, ids: Any, wanted: Any, start: float, stop: float | None) -> Iterator[Spikes]:
        first = bisect.bisect(times, 1000 * start + TIME_SLACK)
        end = len(times) if stop is None else bisect.bisect(times, 1000 * stop + TIME_SLACK)
        for begin in range(first, end, CHUNK):
            piece = slice(begin, min(begin + CHUNK, end))
            chunk = Spikes(times[piece] / 1000, ids[piece].view(np.int64))
            keep = slice(None) if wanted is None else wanted[chunk.cells]
            yield Spikes(chunk.times[keep], chunk.cells[keep])

    def spikes(
        self, group: str, cells: ArrayLike | None = None, start: float = 0, stop: float | None = None
    ) -> Spikes:
        chunks = [Spikes(np.empty(0), np.empty(0, np.int64)), *self.spike_chunks(group, cells, start, stop)]
        return Spikes(
            np.concatenate([chunk.times for chunk in chunks]),
            np.concatenate([chunk.cells for chunk in chunks]),
        )

    def population_rate(self, group: str) -> Series:
        """Each value is the mean over the recording interval that ends at its time."""
        return self._series(self._get(f"rates/{group}", f"group '{group}'"))

    def currents(self, population: str) -> dict[str, Series]:
        """The mean input from each group, and then from each drive, in mV/ms."""
        self._get(f"rates/{population}", f"group '{population}'")
        if population in self.subsets:
            raise ResultError(
                f"mean currents are recorded for whole populations, and '{population}' is a subset of "
                f"'{self.subsets[population].of}'; record.traces gives those of its cells"
            )
        sources = self._file.get(f"currents/{population}", {})
        return {name: self._series(sources[name]) for name in [*self.groups, *sources] if name in sources}

    def weights(self, projection: str) -> WeightHistory:
        series = self._get(f"weights/{projection}", f"plastic projection '{projection}'")
        return WeightHistory(*self._series(series), self._values(series, "std")[:])

    def stdp_window(self, projection: str) -> Series:
        """Lags from the presynaptic to the postsynaptic spike, and what a lone pair does to the weight."""
        window = self._get(f"weights/{projection}/window", f"STDP window of '{projection}'")
        return Series(window["lag"][:] / 1000, window["change"][:])

    def subset_weights(self, projection: str) -> SubsetWeights:
        """The mean weight between the subsets at the two ends of a plastic projection."""
        group = self._get(f"weights/{projection}/subsets", f"weights between subsets in '{projection}'")
        post, pre = (
            [name for name, subset in self.subsets.items() if subset.of == group.attrs[end]]
            for end in ("to", "from")
        )
        times, means = self._series(group)
        return SubsetWeights(times, means.reshape(len(times), len(post), len(pre)), post, pre)

    def snapshot_times(self, projection: str) -> Floats:
        """Empty if the projection has no snapshots."""
        self.statistic("synapses", projection)
        path = f"synapses/{projection}/time"
        return np.asarray(self._values(self._file, path)[:] / 1000) if path in self._file else np.empty(0)

    def snapshot(
        self, projection: str, index: int = -1, rows: slice = slice(None), *, variable: str = "j"
    ) -> scipy.sparse.csr_matrix:
        """Weights, with a row for each postsynaptic cell, or for a slice of them. Its `data` holds the
        synapses. Without a snapshot, they are the final weights. `variable` may name a trace of the
        synapses."""
        if not len(self.snapshot_times(projection)) and index in (0, -1) and variable == "j":
            return self._read_final_weights(projection)[rows]
        if not -(count := len(self.snapshot_times(projection))) <= index < count:
            raise ResultError(f"{self.path} holds {count} snapshots of '{projection}'; see record.synapses")
        group = self._file["synapses"][projection]
        self._get(f"{group.name}/{variable}", f"trace '{variable}' of the synapses of '{projection}'")
        first, end, step = rows.indices(group.attrs["rows"])
        if step != 1:
            raise ValueError("rows must be consecutive")
        starts = self._values(group, "indptr")[first : max(end, first) + 1]
        span = slice(starts[0], starts[-1])
        return scipy.sparse.csr_matrix(
            (
                self._values(group, variable)[index, span],
                self._values(group, "indices")[span],
                starts - starts[0],
            ),
            shape=(len(starts) - 1, group.attrs["columns"]),
        )

    def _read_final_weights(self, projection: str) -> scipy.sparse.csr_matrix:
        if projection not in self._final_weights:
            if (path := current_path(self)) is None:
                raise ResultError(
                    f"{self.path} holds 0 snapshots of '{projection}', and has been replaced since it was "
                    "opened"
                )
            self._final_weights = {projection: read_final_weights(path, projection)}
        return self._final_weights[projection]

    def trace(
        self, population: str, source: str | None = None, *, variable: str = "v"
    ) -> tuple[Integers, Series]:
        """The traced cells, and one of their variables or their currents from `source`, as [time, cell]."""
        name = variable if source is None else f"currents/{source}"
        subset = self.subsets.get(population)
        folder = subset.of if subset and population not in traced_variables(self) else population
        what = (
            f"variable '{variable}' of '{population}' (see record.traces.variables)"
            if source is None
            else f"current from '{source}'"
        )
        cells, series = self._trace(f"cells/{folder}", name, ["node_ids"], what)
        kept = np.isin(cells[:, 0], subset.cells) if subset else slice(None)
        return cells[kept, 0], Series(series.times, series.values[:, kept])

    def weight_trace(self, projection: str, *, variable: str = "j") -> tuple[Integers, Series]:
        """The traced synapses as rows of (post, pre), and their j or a trace of theirs, as [time,
        synapse]."""
        return self._trace(
            f"weights/{projection}", variable, ["post", "pre"], f"trace '{variable}' of these synapses"
        )


def _reopen(home: Home | None, path: Path, expected: tuple[int, ...]) -> Result:
    result = Result(place(home, path), partial=True, quiet=True)
    result._home = home
    if result._identity != expected:
        result.close()
        raise ResultError(f"{path} has been replaced since this result was pickled")
    return result


def current_path(result: Result) -> Path | None:
    """The path at which the file that was opened is, unless it has been replaced since."""
    try:
        with read_hdf5(result._location) as file:
            return result._location if identity(file) == result._identity else None
    except OSError:
        return None


def weight_unit(result: Result, projection: str) -> str:
    units = result._file.get("statistics/projections/weight_units")
    return "mV" if units is None else str(units[result.projections.index(projection)].decode())


def _unit(dataset: h5py.Dataset) -> str:
    unit = dataset.attrs["units"]
    return "" if (text := unit.decode() if isinstance(unit, bytes) else str(unit)) == "1" else text


def traced_variables(result: Result) -> dict[str, dict[str, str]]:
    """For each traced population or subset, its variables and their units. v comes first."""
    found: dict[str, dict[str, str]] = {}
    for top in (top for top in result._file if top.startswith("traces")):
        for group, folder in result._file[top].get("cells", {}).items():
            names = sorted(set(folder) - {"node_ids", "currents"}, key=lambda name: (name != "v", name))
            found.setdefault(group, {}).update({name: _unit(folder[name]) for name in names})
    return found


def value_unit(result: Result, group: str, name: str) -> str:
    return _unit(result._get(f"cells/{selection(result, group).of}/{name}", f"value '{name}' of '{group}'"))


def step_length(result: Result) -> float:
    return result.duration / int(result.attributes["steps"])


def planned_duration(result: Result) -> float:
    value, unit = re.findall(r"^duration: (\S+) (\S+)$", result.model, re.MULTILINE)[0]
    return float(value) / (1 if unit == "s" else 1000)


def _check_recorded(
    result: Result, group: str, wanted: Integers | None, start: float, stop: float | None
) -> None:
    """Without cells or times, the caller has asked for whatever there is."""
    spans, end = result.recorded(group), result.duration if stop is None else min(stop, result.duration)
    if f"recorded/{group}" not in result._file or end <= max(start, 0):
        return
    seconds = seconds_recorded(spans, result.groups[group], start, end)
    held = f"of '{group}' it has recorded: {in_words(spans)}"
    least = seconds.max() if wanted is None else seconds[wanted].min(initial=np.inf)
    if least == 0:
        raise ResultError(f"{result.path} lacks the spikes that were asked for; {held}")
    asked = (end if stop is not None else spans[-1].stop) - (max(start, 0) if start else spans[0].start)
    if least < asked - SLACK:
        warn(f"{result.path} has only some of the spikes that were asked for; {held}")


def groups_for_raster(result: Result) -> list[str]:
    """The populations whose spikes it holds, or if there are none, the inputs."""
    recorded = [name for name in result.groups if result.recorded(name)]
    return [name for name in result.populations if name in recorded] or recorded


def recorded_cells(result: Result, group: str, start: float, stop: float) -> Integers:
    """Those whose spikes it holds for all of that time. Fails if there are none."""
    whole = selection(result, group)[0]
    result._get(f"spikes/{whole}", f"spikes of '{whole}'")
    spans = result.recorded(group)
    cells = np.flatnonzero(seconds_recorded(spans, result.groups[whole], start, stop) >= stop - start - SLACK)
    if not len(cells):
        raise TimeError(
            f"{result.path} lacks spikes between {start:g} and {stop:g} s; "
            f"of '{group}' it has recorded: {in_words(spans)}"
        )
    return cells


def check_times(result: Result, start: float, stop: float | None) -> None:
    end, extent = (
        result.duration + TIME_SLACK / 1000,
        f"times are in seconds, and it holds {result.duration:g} s",
    )
    if start > end:
        raise TimeError(f"start={start:g} is past the end of {result.path}: {extent}")
    if stop is not None and end < stop < np.inf:
        warn(f"stop={stop:g} is past the end of {result.path}: {extent}")
    if stop is not None and stop < start:
        warn(f"no spike lies between start={start:g} and the earlier stop={stop:g}")


def selection(result: Result, name: str) -> Subset:
    """The group that a group or a subset lies in, and its cells there, which are ascending."""
    if name in result.groups:
        return Subset(name, np.arange(result.groups[name]))
    if name not in result.subsets:
        raise ResultError(
            f"{result.path} holds no group '{name}'; it has: {', '.join([*result.groups, *result.subsets])}"
        )
    return Subset(result.subsets[name].of, np.sort(result.subsets[name].cells))


def group_size(result: Result, group: str) -> int:
    """For a subset it is the size of its group, as its cells keep their ids there."""
    return result.groups[selection(result, group).of]


def chosen_cells(result: Result, group: str, cells: ArrayLike | None) -> Integers:
    size, members = group_size(result, group), selection(result, group).cells
    chosen = members if cells is None else np.atleast_1d(cells)
    if chosen.ndim != 1 or (
        chosen.size and (chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= size)
    ):
        raise ValueError(f"cells of '{group}' are whole numbers from 0 to {size - 1}")
    if len(members) < size and len(outside := np.setdiff1d(chosen, members)):
        raise ValueError(
            f"cell {outside[0]} is not in the subset '{group}', whose cells keep their group's ids"
        )
    return chosen.astype(np.int64)


def open(path: PathLike, partial: bool = False) -> Result:
    """Opens a result. One that is unfinished or ran away needs `partial`."""
    return Result(path, partial)
