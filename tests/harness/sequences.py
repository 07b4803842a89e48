"""Seeded random commands, none with --overwrite. After each, all that was complete must read the same."""

import collections
import random
import signal
import time
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import cases
import poise
import support

MODEL = {
    "size": 300,
    "projections.ei.plasticity": cases.homeostatic(0.01),
    "record.synapses.projections": ["ei"],
    "checkpoint.every": "10 ms",
}


@dataclass
class Output:
    """A run's result, or the folder of a sweep."""

    path: Path
    settings: dict
    seconds: float = 0.3
    links: list = field(default_factory=list)

    def results(self):
        return sorted(self.path.glob("point-*.h5")) if "sweep.seed" in self.settings else [self.path]


def contents(result, seconds):
    """What a result holds up to a time at which it had a snapshot."""
    index = result.snapshot_times("ei").tolist().index(seconds)
    return [*result.spikes("e", stop=seconds), result.snapshot("ei", index).data, result.point]


def assert_equal(ours, theirs):
    assert all(np.array_equal(a, b) for a, b in zip(ours, theirs, strict=True))


class Player:
    def __init__(self, folder, seed):
        self.folder, self.chance, self.outputs = folder, random.Random(seed), []
        self.complete = collections.defaultdict(dict)  # for each result and duration, its contents
        self.done = collections.Counter()

    def new_output(self):
        settings = {**MODEL, "seed": self.chance.randrange(1000)}
        if self.complete and self.chance.random() < 0.5:
            settings["start_from"] = str(self.chance.choice(list(self.complete)))
        if self.chance.random() < 0.3:
            settings["sweep.seed"] = [settings.pop("seed"), 1000]
        self.outputs.append(Output(self.folder / f"out-{len(self.outputs)}", settings))
        return self.outputs[-1]

    def name_for(self, output):
        if self.chance.random() < 0.3:
            link = self.folder / "links" / f"{output.path.name}-{len(output.links)}"
            link.symlink_to(self.chance.choice([output.path, *output.links]))
            if self.chance.random() < 0.5:
                Path(f"{link}.state").symlink_to(f"{output.path}.state")
            output.links.append(link)
        return self.chance.choice([output.path, *output.links])

    def command(self):
        output = (
            self.chance.choice(self.outputs)
            if self.outputs and self.chance.random() < 0.8
            else self.new_output()
        )
        kind = self.chance.choice(["finish", "extend", "extend", "run away", "change", "forget --resume"])
        if kind in ("extend", "run away") and any(path in self.complete for path in output.results()):
            output.seconds = round(output.seconds + 0.3, 1)
        settings = {**output.settings, "duration": f"{output.seconds} s"}
        if (
            kind == "run away"
            and all(path in self.complete for path in output.results())
            and output.results()
        ):
            settings["limits.max_rate"] = "1 Hz"
        if kind == "change" and any(path.exists() for path in output.results()):
            settings["inputs.x.rate"] = "11 Hz"
        words = [
            "sweep" if "sweep.seed" in settings else "run",
            support.MODELS / "static.yaml",
            "-o",
            self.name_for(output),
        ]
        flags = [] if kind == "forget --resume" else ["--resume"]
        return support.command(*words, *flags, settings=settings, ranks=self.chance.choice([1, 1, 1, 2]))

    def execute(self, words):
        ending, pause = (
            self.chance.choice(["none", "none", "kill", "kill", "stop"]),
            self.chance.uniform(0, 0.06),
        )
        process = support.start(words)
        said = ""
        while ending != "none" and "building" not in said and (line := process.stderr.readline()):
            said += line
        time.sleep(pause)
        if ending == "kill" and process.poll() is None:
            support.kill(process)
            self.done["killed"] += 1
            return
        if ending == "stop" and "building" in said:
            process.send_signal(signal.SIGUSR1)
        said += process.communicate()[1]
        assert process.returncode in (0, 2, 3, 75) or ending == "stop", said
        self.done[f"status {process.returncode}"] += 1

    def check(self):
        for path in (path for output in self.outputs for path in output.results() if path.exists()):
            with poise.open(path, partial=True) as result:
                for seconds, expected in self.complete.get(path, {}).items():
                    assert_equal(contents(result, seconds), expected)
                if result.attributes["status"] == "complete" and result.duration not in self.complete[path]:
                    self.complete[path][result.duration] = contents(result, result.duration)
                    self.done["complete"] += 1
        for path, stages in self.complete.items():
            assert Path(f"{path}.state/final-{round(10000 * max(stages))}.h5").exists() and path.exists()

    def check_weights(self):
        """The last word on a final checkpoint is that a run can start from it."""
        for path, stages in self.complete.items():
            settings = {
                **MODEL,
                "duration": "0.1 ms",
                "start_from": str(path),
                "projections.ei.plasticity": None,
            }
            probe = support.run("static", self.folder / "probe.h5", "--overwrite", settings=settings)
            assert np.array_equal(support.snapshot(probe, "ei").data, stages[max(stages)][2])


def play(folder, commands, seed):
    """Returns how often each thing happened."""
    (folder / "links").mkdir()
    player = Player(folder, seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", poise.ResultWarning)
        for _ in range(commands):
            player.execute(player.command())
            player.check()
    player.check_weights()
    return player.done
