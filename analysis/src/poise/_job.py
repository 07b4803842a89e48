"""Running the program under mpirun, with a progress bar, so that no process outlives an interrupt."""

import contextlib
import ctypes
import os
import select
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tqdm import tqdm

from poise._errors import RunError
from poise._launch import environment
from poise._program import program

PR_SET_PDEATHSIG = 1


def _launcher(ranks: int) -> list[str]:
    if ranks < 1:
        raise ValueError(f"expected 1 or more ranks, got {ranks}")
    if ranks == 1:
        return []
    found = (
        os.environ.get("POISE_MPIRUN")
        or shutil.which("mpirun", path=Path(program()).parent)
        or shutil.which("mpirun")
    )
    if not found:
        raise RunError("several ranks need mpirun; put it on PATH, or its path in POISE_MPIRUN")
    return [found, "-np", str(int(ranks))]


def wait_or_kill(process: subprocess.Popen[bytes]) -> None:
    """Waits for the checkpoint. A further interrupt ends the job without one."""
    try:
        process.wait()
    finally:
        if process.poll() is None:
            for children in Path(f"/proc/{process.pid}/task").glob("*/children"):
                for rank in children.read_text().split():
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(int(rank), signal.SIGKILL)
            process.kill()
            process.wait()


def start_program(arguments: list[str], ranks: int, log: Path, **options: Any) -> subprocess.Popen[bytes]:
    """In a session of its own, as Ctrl-C would make mpirun kill its ranks before they have a checkpoint."""
    with log.open("wb") as said:
        return subprocess.Popen(
            [*_launcher(ranks), program(), *arguments, "--quiet"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=said,
            env=environment(ranks),
            start_new_session=True,
            **options,
        )


def _await_end(process: subprocess.Popen[bytes], seconds: float) -> None:
    """Popen's own wait naps for up to 50 ms at a time, which is longer than a small run."""
    try:
        handle = os.pidfd_open(process.pid)
    except (AttributeError, OSError):
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(seconds)
        return
    try:
        ended = select.poll()
        ended.register(handle)
        ended.poll(1000 * seconds)
    finally:
        os.close(handle)


def shows_progress(asked: bool | None) -> bool:
    return sys.stderr.isatty() or "ipykernel" in sys.modules if asked is None else asked


def run_job(
    arguments: list[str], ranks: int, log: Path, share_done: Callable[[], float], show: bool
) -> tuple[int, str]:
    """Returns the exit status, and what the program said on standard error."""
    ask_system = ctypes.CDLL(None).prctl
    with tqdm(
        total=1,
        disable=not show,
        file=sys.stdout if "ipykernel" in sys.modules else sys.stderr,
        bar_format="{percentage:3.0f}% |{bar:30}| {elapsed}, {remaining} left",
    ) as bar:
        process = start_program(
            arguments, ranks, log, preexec_fn=lambda: ask_system(PR_SET_PDEATHSIG, int(signal.SIGUSR1))
        )
        try:
            while process.poll() is None:
                _await_end(process, 0.25)
                bar.update(max(share_done() - bar.n, 0) if show else 0)
        except BaseException:
            process.send_signal(signal.SIGUSR1)
            wait_or_kill(process)
            raise
        bar.update(1 - bar.n if process.returncode == 0 else 0)
    return process.returncode, log.read_text(errors="replace")
