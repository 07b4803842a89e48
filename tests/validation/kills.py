"""Kills runs with SIGKILL at 100 seeded random moments, resumes them, and demands the unbroken run's bits."""

import tempfile
from pathlib import Path

import killing

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        during_writes = killing.kill_and_resume(Path(folder), kills=100, seed=2)
    print(
        f"100 kills, {during_writes} of them while a file was being written; every result is the unbroken one"
    )
