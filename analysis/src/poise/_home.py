"""The temporary folder of a run that was given no output."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any


def _remove(folder: Path, owner: int) -> None:
    """A forked process has a copy of every object, but the files stay its parent's."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def new_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="poise-"))


class Home:
    """The folder goes with the last object that refers to this. So a pickle holds the files themselves."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        weakref.finalize(self, _remove, folder, os.getpid())

    def __reduce__(self) -> tuple[Any, ...]:
        files = {
            path.relative_to(self.folder): path.read_bytes()
            for path in self.folder.rglob("*")
            if path.is_file()
        }
        return _unpack, (files,)


def _unpack(files: dict[Path, bytes]) -> Home:
    home = Home(new_folder())
    for name, contents in files.items():
        (home.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (home.folder / name).write_bytes(contents)
    return home


def within(home: Home | None, path: Path) -> Path:
    """The path as a pickle keeps it, and `place` takes it."""
    return path.relative_to(home.folder) if home else path


def place(home: Home | None, path: Path) -> Path:
    return home.folder / path if home else path
