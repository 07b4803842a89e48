"""Killing runs at seeded random moments."""

import random
import time

import cases
import support


def launch(model, out, state, ranks):
    """Returns once the run has touched its folder."""
    launched = time.time()
    process = support.start(support.command("run", model, "-o", out, "--resume", ranks=ranks))
    support.wait_until(
        lambda: process.poll() is not None or state.exists() and state.stat().st_mtime > launched
    )
    return process


def kill_and_resume(folder, kills, seed):
    """Runs over and over until `kills` have hit. Returns how many of them left a half-written file."""
    chance = random.Random(seed)
    # So often that most of the time goes on writing.
    model = support.model_file({**cases.everything("1.5 s"), "checkpoint": {"every": "60 ms"}}, folder)
    unbroken, during_writes, runs = (
        support.run(model, folder / "unbroken.h5", "--set=checkpoint.every=1 h"),
        0,
        0,
    )
    while kills > 0:
        runs += 1
        out, reached = folder / f"killed-{runs}.h5", 0
        state = out.with_name(out.name + ".state")
        while kills > 0 and reached < 15000:
            process = launch(model, out, state, chance.choice([1, 2, 3]))
            time.sleep(chance.uniform(0, 0.7))
            assert process.poll() in (None, 0), process.stderr.read()
            kills -= process.poll() is None
            support.kill(process)
            during_writes += any(state.glob("writing-*"))
            if out.exists():
                root = support.attributes(out)
                assert root["steps"] >= reached and (root["status"] == "complete") == (root["steps"] == 15000)
                reached = root["steps"]
                steps, ids = support.spikes(unbroken, "e")
                assert support.spikes(out, "e")[1].tolist() == ids[steps <= reached].tolist()
        support.assert_same(
            unbroken, support.run(model, out, "--resume", "--set=checkpoint.every=1 h"), ignore=["model"]
        )
    return during_writes
