"""From a model in Python, which may hold arrays and matrices, to the files that the program reads."""

import json
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from poise._arrays import is_matrix, store_matrix, store_patterns, store_spikes
from poise._errors import RunError
from poise._file import PathLike, expanded
from poise._program import MODEL_NAME, find_program
from poise._result import Result, current_path
from poise._units import split_unit
from poise._yaml import read_model

Model = Mapping[str, Any] | PathLike
LONGEST_ARGUMENT = 10_000  # bytes; Linux takes 128 KiB, and launchers less


def _shipped() -> dict[str, Path]:
    """They lie beside an installed program, or in the source tree."""
    tops = [Path(__file__).resolve().parents[3]]
    if program := find_program():
        tops.insert(0, Path(program).resolve().parents[1])
    folders = (top / place for top in tops for place in ("share/poise/models", "jobs/models"))
    return {
        path.stem: path
        for path in sorted(next(filter(Path.is_dir, folders), Path(os.devnull)).glob("**/*.yaml"))
    }


def model_path(model: PathLike) -> Path:
    """A bare name is a shipped model's, unless there is such a file."""
    path = expanded(model)
    if path.is_file() or not isinstance(model, str) or path.suffix or os.sep in model.removeprefix("field/"):
        return path
    if path.name not in (shipped := _shipped()):
        raise RunError(f"'{model}' is neither a file nor a shipped model; those are: {', '.join(shipped)}")
    return shipped[path.name]


def _is_text(model: Model) -> bool:
    """Whether it is the text of a model, such as a result's, and not a path."""
    return isinstance(model, str) and "\n" in model


def load_model(name: PathLike) -> dict[str, Any]:
    """A shipped model, a model file or a model's text as a dict, to be changed and run."""
    with tempfile.TemporaryDirectory() as scratch:
        if _is_text(name):
            (path := Path(scratch) / MODEL_NAME).write_text(str(name), encoding="utf-8")
        else:
            path = model_path(name)
        return dict(
            _Converter(Path() if _is_text(name) else path.parent, Path()).convert(read_model(path), ())
        )


def _spelled(keys: tuple[str, ...]) -> list[str]:
    return [re.sub("[-_ ]", "", key).lower() for key in keys]


def _names_a_file(keys: tuple[str, ...]) -> bool:
    match _spelled(keys):
        case [*above, "path"] if above:
            return _names_a_file(keys[:-1])
        case (
            [*_, "projections", _, "file"]
            | [*_, "inputs", _, "spikes"]
            | [*_, "rate" | "amplitude", "file" | "patterns"]
        ):
            return True
    return False


def _is_overwritten(keys: tuple[str, ...]) -> bool:
    """Whether it holds the values that a change writes, or the path of their file."""
    match _spelled(keys):
        case ["changes", "state", _, _, *rest] | ["changes", "weights", _, *rest]:
            return rest in ([], ["path"])
    return False


def _are_patterns(value: Any, keys: tuple[str, ...]) -> bool:
    """Lists stay in the model. In a sweep, a list is its points."""
    is_array = not isinstance(value, str | os.PathLike | Mapping | list | None)
    has_arrays = isinstance(value, list) and any(hasattr(row, "shape") for row in value)
    return (
        _spelled(keys[-1:]) == ["patterns"]
        and _names_a_file(keys)
        and (is_array or has_arrays)
        and _spelled(keys)[0] != "sweep"
    )


class _Converter:
    """Gives the types that JSON has. Paths are taken from `base`, and arrays go to files in `folder`."""

    def __init__(self, base: Path, folder: Path) -> None:
        self._base, self._folder = base, folder

    def _absolute(self, path: PathLike) -> str:
        return str((self._base / expanded(path)).absolute())

    def _array_file(self, value: Any, keys: tuple[str, ...]) -> str | None:
        """Stores a projection's matrix, which may come in a pair with its unit, or an input's pair of
        arrays."""
        is_pair, name = isinstance(value, tuple) and len(value) == 2, ".".join(keys)
        match _spelled(keys):
            case [*_, "projections", _, "j" | "weight" | "file" as key]:
                matrix, unit = value if is_pair else (value, "j" if key == "j" else None)
                return store_matrix(self._folder, matrix, unit, name) if is_matrix(matrix) else None
            case [*above, "inputs", _, "spikes"] if is_pair and not (above and isinstance(value[0], str)):
                return store_spikes(self._folder, value[0], value[1], name)
        return None

    def _entries(self, mapping: Mapping[Any, Any], keys: tuple[str, ...], are_paths: bool) -> dict[str, Any]:
        converted: dict[str, Any] = {}
        for key, item in mapping.items():
            below = (*keys, *(str(key).split(".") if are_paths else [str(key)]))
            path = self._array_file(item, below)
            if key == "file" and "column" in mapping and isinstance(item, str | os.PathLike):
                path = self._absolute(item)
            if _are_patterns(item, below):
                path, unit = store_patterns(self._folder, item, ".".join(below))
                if unit and (unit_key := re.sub(r"(?i)patterns$", "unit", str(key))) in mapping:
                    raise RunError(f"{'.'.join(below)}: the array is in {unit}, so leave out `unit`")
                converted |= {unit_key: unit} if unit else {}
            # A matrix gives the wiring too, whichever key it came under.
            renamed = re.sub(r"(?i)(j|weight)$", "file", str(key)) if path else str(key)
            converted[renamed] = path or self.convert(item, below)
        return converted

    def convert_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return self._entries(settings, (), are_paths=True)

    def convert(self, value: Any, keys: tuple[str, ...]) -> Any:
        if isinstance(value, Mapping):
            return self._entries(value, keys, are_paths=_spelled(keys) in (["sweep"], ["changes", "set"]))
        if _is_overwritten(keys) and np.ndim(value):
            return store_patterns(self._folder, np.ravel(value), ".".join(keys))[0]
        if _is_overwritten(keys) and str(value).endswith(".npy"):
            return self._absolute(value)
        if keys and _spelled(keys)[-1] in ("file", "spikes") and (path := self._array_file(value, keys)):
            return path
        if isinstance(value, Result):
            value = current_path(value) or _replaced(value, keys)
        if isinstance(value, str | os.PathLike) and _names_a_file(keys):
            return self._absolute(value)
        return self._plain(value, keys)

    def _plain(self, value: Any, keys: tuple[str, ...]) -> Any:
        if value is None or isinstance(value, str | os.PathLike):
            return value and os.fspath(value)
        numbers, unit = split_unit(value)
        if isinstance(numbers, list | tuple | range) or (
            np.ndim(numbers) and not scipy.sparse.issparse(numbers)
        ):
            items = [self.convert(item, keys) for item in numbers]
            return _with_unit(items, unit) if unit else items
        if isinstance(numbers, np.ndarray | np.generic) and numbers is not np.ma.masked:
            scalar = np.asarray(numbers)[()]
            numbers = float(str(scalar)) if isinstance(scalar, np.floating) else scalar.item()
        if not isinstance(numbers, bool | int | float):
            what = "a masked entry" if numbers is np.ma.masked else f"a {type(value).__name__}"
            raise RunError(f"{'.'.join(keys)}: expected a number, a text, a list or a dict, got {what}")
        return _with_unit(numbers, unit) if unit else numbers


def _replaced(result: Result, keys: tuple[str, ...]) -> Path:
    raise RunError(f"{'.'.join(keys)}: {result.path} has been replaced or removed since it was opened")


def _with_unit(numbers: Any, unit: str) -> Any:
    return (
        [_with_unit(item, unit) for item in numbers]
        if isinstance(numbers, list)
        else f"{numbers:.15g} {unit}"
    )


def settings_text(settings: Mapping[str, Any], data: Path) -> str:
    """As the `set` of a change. Arrays are written to `data`."""
    if not isinstance(settings, Mapping):
        raise RunError(
            f"expected a dict such as {{'inputs.x.rate': '5 Hz'}}, got a {type(settings).__name__}"
        )
    return json.dumps(_Converter(Path(), data).convert_settings(settings), ensure_ascii=False)


def model_arguments(model: Model, settings: Mapping[str, Any] | None, scratch: Path, data: Path) -> list[str]:
    """The model's path and its --set flags. A dict and long values are written to `scratch`, and arrays to
    `data`."""
    converter = _Converter(Path(), data)
    if isinstance(model, Mapping) or _is_text(model):
        keys = model if isinstance(model, Mapping) else load_model(model)
        path = scratch / MODEL_NAME
        path.write_text(json.dumps(converter.convert(keys, ()), ensure_ascii=False), encoding="utf-8")
    else:
        path = model_path(model)
    arguments = [str(path.absolute())]
    for key, value in converter.convert_settings(settings or {}).items():
        text = json.dumps(value, ensure_ascii=False)
        if len(text.encode()) > LONGEST_ARGUMENT:
            (long := scratch / f"setting-{len(arguments)}").write_text(text, encoding="utf-8")
            text = f"@{long}"
        arguments.append(f"--set={key}={text}")
    return arguments
