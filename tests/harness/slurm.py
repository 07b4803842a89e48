"""A private Slurm, run by the current user: one node on loopback, or one on each of the tests' own hosts."""

import contextlib
import getpass
import os
import shutil
import signal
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


def configuration(folder, hosts, threads):
    user, ports = getpass.getuser(), free_ports(2)
    names = hosts.names if hosts else [socket.gethostname().split(".")[0]]
    addresses = names if hosts else ["127.0.0.1"]
    return f"""ClusterName=private
SlurmctldHost={names[0]}({addresses[0]})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
# A requeued job waits for its old credential to expire.
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool-%n
# The hosts share /tmp, and PMIx needs a folder on each.
TmpFS={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmix
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
SlurmdTimeout=20
KillWait=5
NodeName=DEFAULT Sockets=1 CoresPerSocket=2 ThreadsPerCore={threads} RealMemory=4000
NodeName={",".join(names)} NodeAddr={",".join(addresses)}
PartitionName=main Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __init__(self, folder, hosts):
        self.hosts = hosts
        self.environment = {
            "SLURM_CONF": str(folder / "slurm.conf"),
            **(hosts.environment() if hosts else {}),
        }

    def __call__(self, *words, cwd=None, env=None, **options):
        words = [*self.hosts.enter("h0", cwd), *words] if self.hosts else words
        return support.call(
            words, env=self.environment | (env or {}), timeout=300, cwd=cwd, **options
        ).stdout.strip()

    def submit(self, script, *arguments, options=(), cwd, env=None):
        return self(
            "sbatch",
            "--parsable",
            *options,
            support.ROOT / "jobs/slurm" / script,
            *arguments,
            cwd=cwd,
            env=env,
        )

    def wait(self, seconds=120):
        support.wait_until(lambda: not self("squeue", "-h"), seconds, pause=0.3)


def stop(daemon, is_entered):
    """nsenter passes no signal on."""
    for pid in support.children(daemon.pid) if is_entered else [daemon.pid]:
        os.kill(pid, signal.SIGTERM)


@contextlib.contextmanager
def private_slurm(hosts=None, threads=1):
    """Each node has two cores, with so many threads in each."""
    # A short path, since sockets live in it.
    with tempfile.TemporaryDirectory(prefix="slurm") as name, contextlib.ExitStack() as stack:
        folder, slurm = Path(name), Slurm(Path(name), hosts)
        (folder / "slurm.conf").write_text(configuration(folder, hosts, threads))
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)

        def start(program, *arguments, host="h0"):
            log = stack.enter_context((folder / f"{program}-{host}.log").open("w"))
            daemon = subprocess.Popen(
                [*(hosts.enter(host) if hosts else ()), shutil.which(program, path=SEARCH_PATH), *arguments],
                env={**os.environ, **slurm.environment},
                stdout=log,
                stderr=log,
                stdin=subprocess.DEVNULL,
            )
            stack.callback(daemon.wait)
            stack.callback(stop, daemon, bool(hosts))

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
        for host in hosts.names if hosts else ["h0"]:
            start("slurmd", "-D", host=host)
        try:
            support.wait_until(lambda: slurm("sinfo", "-h", "-o", "%t", expect=None) == "idle", 60, pause=0.2)
            yield slurm
            slurm("scancel", "--me")
            slurm.wait()
        except BaseException:
            slurm("scancel", "--me", expect=None)
            print(*(log.read_text() for log in folder.glob("*.log")))
            raise
