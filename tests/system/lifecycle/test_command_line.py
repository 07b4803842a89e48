import json
import os
import pty
import random
import shutil
import subprocess

import h5py
import pytest

import support
from support import MODELS, attributes, poise, run

STATIC = MODELS / "static.yaml"
SHORT = {"size": 200, "duration": "50 ms"}


def test_help_and_version():
    assert "mpirun -np 2 poise run" in poise("--help").stdout == poise("run", "-h").stdout
    assert poise("--version").stdout == "poise 1.0.0\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "no command"),
        (["simulate"], "unknown command"),
        (["theory"], "no model"),
        (["theory", "absent.yaml"], "No such file"),
        (["theory", "."], "directory"),
        (["run", STATIC], "add -o"),
        (["run", STATIC, "-o", "."], "not a plain file"),
        (["theory", STATIC, "--jsn"], "did you mean --json"),
        (["theory", STATIC, "--set"], "needs a value"),
        (["theory", STATIC, "--resume"], "not an option of"),
        (["theory", STATIC, "--set", "duration=5", "s"], "quote values"),
        (["plan", STATIC, "--ranks", "0"], "whole number"),
        (["run", STATIC, "-o", "x.h5", "--max-wall", "50"], "unit is missing"),
        (["run", STATIC, "-o", "x.h5", "--resume", "--overwrite"], "only one"),
        (["theory", STATIC, "--no-finite-size", "--scan=ee=1:2"], "LOW:HIGH:COUNT"),
        (["run", STATIC, "-o", "x.h5", "--exchange=ring"], "flat or nodes"),
        (["check", STATIC], "not HDF5"),
        (["check", "absent.h5"], "No such file"),
    ],
)
def test_bad_arguments(tmp_path, arguments, words):
    done = poise(*arguments, cwd=tmp_path, expect=2)
    assert (
        words in done.stderr
        and done.stderr.count("\n") == 1
        and not done.stdout
        and not list(tmp_path.iterdir())
    )


@pytest.mark.ranks
def test_one_rank_speaks_for_all(out):
    assert (
        poise("run", STATIC, "-o", out, "--set=sise=5", ranks=3, expect=2).stderr.count("did you mean 'size'")
        == 1
    )
    assert (
        poise("run", STATIC, "-o", out, ranks=2, env={"POISE_KERNEL": "sse"}, expect=2).stderr.count(
            "POISE_KERNEL=sse"
        )
        == 1
    )
    assert json.loads(poise("plan", STATIC, "--json", ranks=2).stdout)["synapses"] == 12_000_000


def test_runs_without_a_launcher_share_no_session_folder(out):
    (scratch := out.parent / "tmp").mkdir()
    words = support.command("run", STATIC, "-o", out, settings={"size": 200, "duration": "1 h"})
    process = support.start(words, env={"TMPDIR": str(scratch)})
    support.wait_until(lambda: "built" in process.stderr.readline())
    folders = [path.name for path in scratch.iterdir()]
    process.terminate()
    process.communicate()
    assert folders == [f"poise-{os.getuid()}-{process.pid}"] and not list(scratch.iterdir())


def test_a_result_is_replaced_only_when_asked_and_only_by_a_good_run(out):
    before = run("static", out, settings=SHORT).read_bytes()
    run("static", out, settings=SHORT, expect=2)
    run(
        "static",
        out,
        "--overwrite",
        settings={**SHORT, "projections.ee.p": 0, "record.traces.weights.ee": [[0, 0]]},
        expect=2,
    )
    assert out.read_bytes() == before
    assert (
        attributes(
            run(
                "static",
                out,
                "--overwrite",
                settings={**SHORT, "duration": "1 ms", "checkpoint.final": False},
            )
        )["steps"]
        == 10
    )
    assert list(out.parent.iterdir()) == [out]


def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(out):
    logged = poise("run", STATIC, "-o", out, settings=SHORT).stderr
    assert "100%" in logged and "Hz" in logged and "left\n" in logged and "\033" not in logged
    reader, terminal = pty.openpty()
    subprocess.run(
        support.command("run", STATIC, "-o", out, "--overwrite", settings=SHORT),
        env=support.environment(),
        stderr=terminal,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    assert b"\r[################] 100%" in os.read(reader, 10000)


def test_a_damaged_result_gets_a_message_or_is_read_right(unbroken, out):
    whole, chance = unbroken.read_bytes(), random.Random(3)
    expected = poise("check", unbroken, expect=None)
    with h5py.File(unbroken) as file:
        read = [file[path].id.get_offset() + 1 for path in ("model", "statistics/groups/rate", "format")]
    refused = 0
    for place in [
        *read,
        *(chance.randrange(3000) for _ in range(25)),
        *(-chance.randrange(1, 100_000) for _ in range(10)),
    ]:
        damaged = bytearray(whole)
        damaged[place] ^= 0x10
        out.write_bytes(damaged if place > 0 else whole[:place])
        done = poise("check", out, expect=None)
        refused += done.returncode == 2
        assert done.stdout == expected.stdout or (
            done.returncode == 2 and done.stderr.count("\n") == 1 and str(out) in done.stderr
        )
    assert refused >= 13


def test_other_and_newer_files_are_told_apart(unbroken, out):
    assert (
        "not a poise result" in poise("check", next(unbroken.parent.glob("*.state/final-*")), expect=2).stderr
    )
    with h5py.File(shutil.copy(unbroken, out), "r+") as file:
        file.attrs["format_version"] = 99
    assert "newer" in poise("check", out, expect=2).stderr
