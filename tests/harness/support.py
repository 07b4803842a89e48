"""Running poise from tests, validations and benchmarks."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import scipy.sparse
import yaml

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("POISE_BUILD", ROOT / "build")).resolve()
POISE = BUILD / "poise"
MODELS = ROOT / "jobs/models"
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# Shared memory only, on loopback, which also skips a second of probing for networks.
LOCAL = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo"}
CROWDED = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}
KERNELS = ["portable"] + [
    kernel
    for kernel, flag in [("avx2", "avx2"), ("avx512", "avx512bw")]
    if flag in Path("/proc/cpuinfo").read_text()
]


AFTER_ONE_STEP = "--max-wall=1 ms"


def ending_in(seconds):
    """The environment of a Slurm job that has about so much time left."""
    return {"SLURM_JOB_END_TIME": str(int(time.time()) + seconds)}


def gate(folder, after):
    """An environment in which all writes stall while the file that is returned exists, once another that
    matches the pattern `after` does. So a test meets a run in the middle of a write, however fast the run
    is."""
    (path := Path(folder) / "gate").touch()
    return path, {
        "LD_PRELOAD": str(BUILD / "tests/libfailing_disk.so"),
        "GATE": str(path),
        "GATE_AFTER": str(after),
    }


def wait_at_gate(path):
    wait_until(lambda: path.stat().st_size)


def environment(extra=None, crowded=True):
    return {
        **os.environ,
        **AS_ROOT,
        **LOCAL,
        **(CROWDED if crowded else {}),
        "POISE": str(POISE),
        **(extra or {}),
    }


def command(*arguments, ranks=1, settings=None):
    launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
    sets = [f"--set={key}={json.dumps(value)}" for key, value in (settings or {}).items()]
    return [*launcher, str(POISE), *map(str, arguments), *sets]


def call(words, expect=0, env=None, crowded=True, **options):
    options.setdefault("timeout", 3600)
    done = subprocess.run(
        list(map(str, words)),
        env=environment(env, crowded),
        capture_output=True,
        text=True,
        errors="replace",
        stdin=subprocess.DEVNULL,
        **options,
    )
    assert expect is None or done.returncode == expect, (
        f"exit {done.returncode}\n{done.stdout[-4000:]}{done.stderr[-4000:]}"
    )
    return done


def poise(*arguments, ranks=1, settings=None, **options):
    return call(command(*arguments, ranks=ranks, settings=settings), **options)


def model_file(model, folder):
    """A model is a path, the name of a shipped one, or a dict."""
    if not isinstance(model, dict):
        return MODELS / f"{model}.yaml" if isinstance(model, str) else model
    path = Path(folder) / "model.yaml"
    path.write_text(yaml.safe_dump(model, sort_keys=False, allow_unicode=True))
    return path


def run(model, output, *flags, **options):
    poise("run", model_file(model, output.parent), "-o", output, *flags, **options)
    return output


def theory(model, *flags, settings=None, folder=None):
    def refuse(word):
        raise AssertionError(f"{word} in JSON")

    done = poise("theory", model_file(model, folder), "--json", *flags, settings=settings)
    return json.loads(done.stdout, parse_constant=refuse)


def check(result, *flags, expect=0):
    report = json.loads(poise("check", result, "--json", *flags, expect=expect).stdout)
    report["rows"] = {(row["quantity"], row["name"]): row for row in report["rows"]}
    return report


def start(words, env=None):
    return subprocess.Popen(
        words,
        env=environment(env),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def children(pid):
    tasks = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for task in tasks for child in task.read_text().split()]


def kill(process):
    """SIGKILL to a process that we started, and to its ranks."""
    process.send_signal(signal.SIGSTOP)
    if process.poll() is None:
        for pid in children(process.pid):
            os.kill(pid, signal.SIGKILL)
        process.kill()
    process.communicate()


def wait_until(condition, seconds=120, pause=0.01):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(pause)
    return found


def on_small_disk(folder, size, script):
    """Runs a script with a tmpfs at $disk, in a mount namespace of its own."""
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*private, "true"], check=False, capture_output=True).returncode != 0:
        import pytest  # here, as validations and benchmarks run without it

        pytest.skip("needs a mount namespace")
    (folder / "disk").mkdir()
    return call(
        [
            *private,
            "bash",
            "-c",
            f"disk=$PWD/disk; mount -t tmpfs -o size={size} none $disk || exit; {script}",
        ],
        cwd=folder,
        timeout=200,
    )


def attributes(path):
    with h5py.File(path) as file:
        return dict(file.attrs)


def datasets(path, under=""):
    found = {}

    def visit(name, item):
        if isinstance(item, h5py.Dataset) and name.startswith(under):
            found[name] = np.asarray(item[()])

    with h5py.File(path) as file:
        file.visititems(visit)
    return found


def assert_same(first, second, under="", ignore=()):
    """Bit for bit."""
    ours, theirs = datasets(first, under), datasets(second, under)
    assert ours and ours.keys() == theirs.keys()
    different = [
        name
        for name in ours
        if ours[name].shape != theirs[name].shape or ours[name].tobytes() != theirs[name].tobytes()
    ]
    assert not [name for name in different if name not in ignore], different


def spikes(path, group, dt=0.1):
    """Step numbers and cell ids."""
    with h5py.File(path) as file:
        report = file["spikes"][group]
        return np.rint(report["timestamps"][:] / dt).astype(int), report["node_ids"][:].astype(int)


def snapshot(path, projection, index=-1):
    with h5py.File(path) as file:
        group = file["synapses"][projection]
        shape = group.attrs["rows"], group.attrs["columns"]
        return scipy.sparse.csr_matrix(
            (group["j"][index].astype(float), group["indices"][:], group["indptr"][:]), shape
        )


def warnings(path):
    return attributes(path)["warnings"].decode()


def stored_model(path):
    with h5py.File(path) as file:
        return file["model"][()].decode()


def relabelled(result, like):
    """A copy of a result that claims to be of another one's model."""
    copy = Path(shutil.copy(result, result.with_suffix(".relabelled.h5")))
    with h5py.File(copy, "r+") as file, h5py.File(like) as other:
        del file["model"]
        other.copy("model", file)
    return copy
