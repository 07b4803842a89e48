"""Times programs by letting them take turns.

A shared machine's speed swings by half within seconds, so the ratio of two runs in a row says little. Here
each program is paused as its timed loop starts, and then all advance through their loops in short turns, one
at a time. They all meet the same swings.
"""

import os
import random
import select
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import support

TURNS = 12
WAKING_SECONDS = 0.1


def workers(pid):
    """The innermost processes. Launchers keep running, so that they pass on what those write."""
    return [worker for child in support.children(pid) for worker in workers(child)] or [pid]


class Spinners:
    """A virtual core that has been idle runs only in fits at first, which would slow whoever follows a
    program that uses fewer. So all cores are kept busy for a while before each turn."""

    def __init__(self):
        self._processes = []
        for core in os.sched_getaffinity(0):
            self._processes.append(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            os.sched_setaffinity(self._processes[-1].pid, [core])
        self._signal(signal.SIGSTOP)

    def _signal(self, number):
        for process in self._processes:
            process.send_signal(number)

    def spin(self):
        self._signal(signal.SIGCONT)
        time.sleep(WAKING_SECONDS)
        self._signal(signal.SIGSTOP)

    def end(self):
        self._signal(signal.SIGKILL)
        for process in self._processes:
            process.wait()


class Program:
    """It writes `opening` to standard error as its loop starts, and `closing` as it ends."""

    def __init__(self, words, env, opening, closing, expected_seconds):
        self.words, self.env, self.opening, self.closing = list(map(str, words)), env, opening, closing
        self.turn_seconds = expected_seconds / TURNS
        self.output, self._turns = None, []
        self._process, self._workers, self._said = None, [], b""

    def _hears(self, words, deadline=None):
        while words not in self._said:
            left = None if deadline is None else max(deadline - time.monotonic(), 0)
            if not select.select([self._process.stderr], [], [], left)[0]:
                return False
            more = os.read(self._process.stderr.fileno(), 1 << 16)
            assert more, f"{self.words[:5]} ended early:\n{self._said.decode()[-4000:]}"
            self._said += more
        return True

    def _signal(self, number):
        for pid in self._workers:
            os.kill(pid, number)

    def prepare(self, output):
        self._process = subprocess.Popen(
            self.words, env=self.env, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE
        )
        self._hears(self.opening)
        started = time.monotonic()
        self._workers = workers(self._process.pid)
        self._signal(signal.SIGSTOP)
        self._turns.append((started, time.monotonic()))

    def take_turn(self, spinners):
        """Returns whether the loop goes on. If not, the program is first left to end."""
        spinners.spin()
        started = time.monotonic()
        self._signal(signal.SIGCONT)
        done = self._hears(self.closing, started + self.turn_seconds)
        if not done:
            self._signal(signal.SIGSTOP)
        self._turns.append((started, time.monotonic()))
        if done:
            self._workers = []
            said = self._process.communicate()[1]
            assert self._process.returncode == 0, said.decode()[-4000:]
        return not done

    def seconds_running(self, loop_seconds):
        """Given its own clock's time for the loop, which ran on in the pauses. Its words reach us a few
        milliseconds late: the turns then miss its start, and the last pause may be past its end."""
        in_turns = sum(stop - start for start, stop in self._turns)
        paused = self._turns[-1][1] - self._turns[0][0] - in_turns
        return max(in_turns, loop_seconds - paused)

    def abandon(self):
        self._signal(signal.SIGKILL)


def take_turns(programs):
    """Runs the programs to their ends, and gives each its standard `output`."""
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder) / str(index) for index in range(len(programs))]
        spinners = Spinners()
        try:
            for program, path in zip(programs, outputs, strict=True):
                with path.open("wb") as output:
                    program.prepare(output)
            running = list(programs)
            while running:
                random.shuffle(running)  # so that none always follows the same other
                running = [program for program in running if program.take_turn(spinners)]
        finally:
            spinners.end()
            for program in programs:
                program.abandon()
        for program, path in zip(programs, outputs, strict=True):
            program.output = path.read_text()
