"""Asking the poise program, which is where all theory comes from."""

import json
import os
import shutil
import subprocess
from collections.abc import Mapping
from typing import Any

from poise._file import ResultError
from poise._result import PathLike, Result

REPORTED = (0, 3, 4, 75)  # exit statuses that come with a report


def find_program() -> str | None:
    return shutil.which(os.environ.get("POISE", "poise"))


def ask(*arguments: str, text: str | None = None) -> Any:
    program = find_program()
    if program is None:
        raise ResultError("the poise program is not on PATH; put it there, or its path in POISE")
    done = subprocess.run(
        [program, *arguments, "--json"], input=text, capture_output=True, encoding="utf-8", check=False
    )
    if done.returncode not in REPORTED:
        raise ResultError(done.stderr.strip())
    return json.loads(done.stdout)


def theory(model: Result | PathLike, *flags: str, settings: Mapping[str, Any] | None = None) -> Any:
    """Runs `poise theory --json` on a model file or a result's model. `settings` are as for --set."""
    sets = [f"--set={key}={json.dumps(value, ensure_ascii=False)}" for key, value in (settings or {}).items()]
    if isinstance(model, Result):
        return ask("theory", "/dev/stdin", *flags, *sets, text=model.model)
    return ask("theory", os.fspath(model), *flags, *sets)
