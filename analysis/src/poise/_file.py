"""Opening a result's HDF5 file, and refusing what is not one."""

from pathlib import Path
from typing import Any

import h5py

FORMAT_VERSION = 1


class ResultError(Exception):
    """A file is not a usable result, or does not hold what was asked for."""


def text_of(dataset: h5py.Dataset) -> str:
    return str(dataset[()].decode())


def _check_parts(file: h5py.File, path: Path) -> None:
    """HDF5 reads zeros where the source of a virtual dataset is missing."""
    sources: set[str] = set()

    def collect(_name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.is_virtual:
            sources.update(source.file_name.replace("%%", "%") for source in item.virtual_sources())

    file.visititems(collect)
    for source in sorted(sources):
        if not (path.parent / source).exists():
            raise ResultError(f"{path} is unfinished and keeps its data in {source}, which is not there")


def _check(file: h5py.File, path: Path, partial: bool) -> None:
    if (
        "format_version" not in file.attrs
        or "format" not in file
        or text_of(file["format"]) != "poise result"
    ):
        raise ResultError(f"{path} is not a poise result")
    if (version := file.attrs["format_version"]) > FORMAT_VERSION:
        raise ResultError(
            f"{path} has format version {version}, newer than the {FORMAT_VERSION} that this package "
            f"reads; upgrade it"
        )
    status = file.attrs["status"]
    if status != "complete" and not partial:
        state = "is unfinished" if status == "unfinished" else f"ran away ({file.attrs['cause']})"
        raise ResultError(f"{path} {state}; open it with partial=True to read what it holds")
    if status == "unfinished":
        _check_parts(file, path)


def open_file(path: Path, partial: bool) -> h5py.File:
    if not path.is_file():
        raise ResultError(
            f"{path} is a folder; use open_sweep" if path.is_dir() else f"{path} does not exist"
        )
    file = None
    try:
        file = h5py.File(path, "r")
        _check(file, path, partial)
    except (ResultError, OSError, KeyError, ValueError, AttributeError, RuntimeError) as error:
        if file is not None:
            file.close()
        if isinstance(error, ResultError):
            raise
        raise ResultError(f"{path} is not a poise result, or is damaged: {error}") from None
    return file
