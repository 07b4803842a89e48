"""Finding the poise program, and asking it for a report."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from collections.abc import Collection
from typing import Any

from poise._errors import RunError, warn
from poise._launch import environment

REPORTED = (0, 3, 4, 75)  # exit statuses that come with a report
MODEL_NAME = "model-from-python"  # of the temporary file that a dict is written to


def find_program() -> str | None:
    """The one that pip installed with this package comes before those on PATH."""
    if given := os.environ.get("POISE"):
        return shutil.which(os.path.expanduser(given))
    folders = (
        sysconfig.get_path("scripts"),
        sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")),
    )
    return shutil.which("poise", path=os.pathsep.join(folders)) or shutil.which("poise")


def program() -> str:
    if found := find_program():
        return found
    raise RunError(
        "the poise program is not on PATH; install it with pip, put it there, or give its path in POISE"
    )


# The program's words for things that a caller in Python knows by other names.
_IN_PYTHON = {
    rf"\S*/{MODEL_NAME}(:\d+)?: ": "",
    rf"\S*/{MODEL_NAME}": "the model",
    r"\S*\.data/[0-9a-f]{16}\.h5: (edge|spike) (\d+)": r"entry \2 of the array",
    r"\S*\.data/[0-9a-f]{16}\.h5": "the array",
    r"--set ([^=]*)=.*?(?=: | has no effect| removes nothing| overrides it|$)": r"settings['\1']",
    r"in --set remove them with null": "in settings remove them with None",
    r"--(overwrite|resume)\b": r"\1=True",
    r"--ranks-per-point (\d+)": r"ranks_per_point=\1",
    r"`poise sweep`, or choose one with --point": "poise.sweep, or set `sweep` to None",
    r"`poise (run|sweep|plan)`": r"poise.\1",
}


def in_python(message: str) -> str:
    for pattern, replacement in _IN_PYTHON.items():
        message = re.sub(pattern, replacement, message)
    return message


def pass_on_warnings(said: str, known: Collection[str] = ()) -> None:
    for warning in dict.fromkeys(re.findall(r"^poise: warning: (.*)", said, re.MULTILINE)):
        if warning not in known:
            warn(in_python(warning))


def failure(said: str, status: int) -> RunError:
    """With poise's own message, or else all that was said, which is then the launcher's."""
    found = re.search(r"^poise: (?:error: |(?=stopped))(.*?)(?=^-{20}|\Z)", said, re.MULTILINE | re.DOTALL)
    return RunError(
        in_python((found.group(1) if found else said).strip()) or f"poise ended with status {status}", status
    )


def call(*arguments: str, text: str | None = None) -> subprocess.CompletedProcess[str]:
    """Runs a command in one process, and raises RunError unless it gives its report."""
    done = subprocess.run(
        [program(), *arguments],
        input=text,
        capture_output=True,
        encoding="utf-8",
        env=environment(),
        check=False,
    )
    if done.returncode not in REPORTED:
        raise failure(done.stderr, done.returncode)
    return done


def ask(
    *arguments: str, text: str | None = None, known_warnings: Collection[str] = (), quiet: bool = False
) -> Any:
    done = call(*arguments, "--json", text=text)
    pass_on_warnings("" if quiet else done.stderr, known_warnings)
    return json.loads(done.stdout)
