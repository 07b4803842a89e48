"""A private one-node Slurm on loopback, run by the current user."""

import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import support

SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin"


def free_ports(count):
    with contextlib.ExitStack() as stack:
        listeners = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in listeners]


def configuration(folder):
    host, user, ports = socket.gethostname().split(".")[0], getpass.getuser(), free_ports(2)
    return f"""ClusterName=private
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
# A requeued job waits for its old credential to expire.
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmix
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes={host} Default=YES State=UP
"""


class Slurm:
    def __init__(self, folder):
        self.environment = {"SLURM_CONF": str(folder / "slurm.conf")}

    def __call__(self, *words, **options):
        return support.call(words, env=self.environment, timeout=300, **options).stdout.strip()

    def submit(self, script, *arguments, options=(), cwd):
        return self(
            "sbatch", "--parsable", *options, support.ROOT / "jobs/slurm" / script, *arguments, cwd=cwd
        )

    def wait(self):
        support.wait_until(lambda: not self("squeue", "-h"), pause=0.3)


@contextlib.contextmanager
def private_slurm():
    # A short path, since sockets live in it.
    with tempfile.TemporaryDirectory(prefix="slurm") as name, contextlib.ExitStack() as stack:
        folder, slurm = Path(name), Slurm(Path(name))
        (folder / "spool").mkdir()
        (folder / "slurm.conf").write_text(configuration(folder))
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)

        def start(program, *arguments):
            log = stack.enter_context((folder / f"{program}.log").open("w"))
            daemon = subprocess.Popen(
                [shutil.which(program, path=SEARCH_PATH), *arguments],
                env={**os.environ, **slurm.environment},
                stdout=log,
                stderr=log,
                stdin=subprocess.DEVNULL,
            )
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        start(
            "munged",
            "--foreground",
            "--force",
            f"--socket={folder}/munge.socket",
            f"--key-file={folder}/munge.key",
            f"--pid-file={folder}/munge.pid",
            f"--seed-file={folder}/munge.seed",
        )
        support.wait_until((folder / "munge.socket").exists)
        start("slurmctld", "-D", "-c")
        start("slurmd", "-D")
        try:
            support.wait_until(lambda: slurm("sinfo", "-h", "-o", "%t", expect=None) == "idle", 60, pause=0.2)
            yield slurm
            slurm("scancel", "--me")
            slurm.wait()
        except BaseException:
            slurm("scancel", "--me", expect=None)
            print(*(log.read_text() for log in folder.glob("*.log")))
            raise
