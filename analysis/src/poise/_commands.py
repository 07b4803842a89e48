"""The program's commands as functions. A model is a dict, a path, or the name of a shipped one, and
`settings` are as for --set."""

import shutil
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from poise._errors import ResultError, warn
from poise._file import PathLike, expanded
from poise._home import Home, new_folder
from poise._job import run_job, shows_progress
from poise._models import Model, model_arguments
from poise._program import ask, failure, pass_on_warnings
from poise._progress import read_reports
from poise._result import Result, current_path
from poise._sweep import Sweep, read_sweep

Settings = Mapping[str, Any] | None
Opened = TypeVar("Opened", Result, Sweep)
RUNAWAY = 3


def _share_done(result: Path) -> float:
    looks = [report for report in read_reports(result) if "time" in report]
    return float(looks[-1]["time"] / looks[-1]["duration"]) if looks else 0


def _share_of_sweep(folder: Path, points: int) -> float:
    """A result without a job counts as done."""
    started = {folder / path.name.removesuffix(".state") for path in folder.glob("point-*")}
    return min(sum(_share_done(path) or path.exists() for path in started) / points, 1)


def _simulate(
    command: str,
    model: Model,
    output: PathLike | None,
    ranks: int,
    settings: Settings,
    flags: list[str],
    progress: bool | None,
    read: Callable[[Path], Opened],
) -> Opened:
    """Without an output, the files go when what was read does. After an interrupt or a runaway they stay."""
    home = new_folder() if output is None else None
    path = (
        home / ("result.h5" if command == "run" else "sweep") if home else expanded(output or "")
    ).absolute()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            data = path.with_name(f"{path.name}.data")
            arguments: list[str] = model_arguments(model, settings, Path(scratch), data)
            share_done = partial(_share_done, path)
            if command == "sweep" and shows_progress(progress):
                points = ask("plan", *arguments, "--no-timing", quiet=True)["sweep_points"]
                share_done = partial(_share_of_sweep, path, max(points, 1))
            status, said = run_job(
                [command, *arguments, "-o", str(path), *flags],
                ranks,
                Path(scratch) / "log",
                share_done,
                shows_progress(progress),
            )
        pass_on_warnings(said)
        if status == RUNAWAY and command == "sweep":
            warn(str(failure(said, status)))
        elif status:
            raise failure(said, status)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(
            f"to go on from the last checkpoint, give output={str(path)!r} and resume=True"
        ) from None
    finally:
        if home and not path.exists():
            shutil.rmtree(home)
    opened = read(path)
    if home:
        opened._home = Home(home)
    return opened


def output_flags(resume: bool, overwrite: bool) -> list[str]:
    return ["--resume"] * resume + ["--overwrite"] * overwrite


def run(
    model: Model,
    output: PathLike | None = None,
    *,
    ranks: int = 1,
    settings: Settings = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool | None = None,
) -> Result:
    """Simulates, and returns the open result. By default a terminal or a notebook shows a progress bar."""
    return _simulate(
        "run",
        model,
        output,
        ranks,
        settings,
        output_flags(resume, overwrite),
        progress,
        lambda path: Result(path, quiet=True),
    )


def sweep(
    model: Model,
    output: PathLike | None = None,
    *,
    ranks: int = 1,
    settings: Settings = None,
    resume: bool = False,
    overwrite: bool = False,
    ranks_per_point: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Runs the unfinished points of the model's sweep, and returns those that did not run away. Its
    `with_gaps` keeps every point in its place."""
    flags = output_flags(resume, overwrite) + [f"--ranks-per-point={ranks_per_point}"] * (
        ranks_per_point is not None
    )
    return _simulate(
        "sweep",
        model,
        output,
        ranks,
        settings,
        flags,
        progress,
        lambda path: read_sweep(path, partial=True)[0],
    )


def _report(command: str, model: Model, settings: Settings, *flags: str, **options: Any) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        return ask(
            command, *model_arguments(model, settings, Path(scratch), Path(scratch)), *flags, **options
        )


def plan(model: Model, *flags: str, ranks: int = 1, settings: Settings = None) -> Any:
    """What `poise plan --json` gives: the memory, the file sizes and the wall time."""
    return _report("plan", model, settings, f"--ranks={ranks}", *flags)


def theory(model: Result | Model, *flags: str, settings: Settings = None) -> Any:
    """What `poise theory --json` gives, for a model or for that of a result."""
    if not isinstance(model, Result):
        return _report("theory", model, settings, *flags)
    # The stored model describes the weights that the run started with, and their source may have changed.
    settings = ({"start_from": None} if "\nstart_from:" in model.model else {}) | dict(settings or {})
    return _report("theory", "/dev/stdin", settings, *flags, text=model.model, known_warnings=model.warnings)


def check(result: Result | PathLike, *flags: str) -> Any:
    """What `poise check --json` gives. Unlike a result's own `check`, it always has the finite-size
    theory."""
    if not isinstance(result, Result):
        return ask("check", str(expanded(result).absolute()), *flags)
    if (path := current_path(result)) is None:
        raise ResultError(f"{result.path} has been replaced or removed since it was opened")
    return ask("check", str(path), *flags, known_warnings=result.warnings)
