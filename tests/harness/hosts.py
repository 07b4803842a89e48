"""Hosts on one machine. Each has its own network, name, mounts, processes and shared memory. They meet on
a bridge in a further namespace, so their traffic stays among them, and they share one folder
through mounts that cache."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import support

NETWORK = "10.77.0"
EXAMPLE = Path("/usr/share/doc/libfuse3-dev/examples/passthrough_ll.c")
CACHE_SECONDS = 30
SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin:/sbin"


def obstacle():
    """Why hosts cannot be made here, or None."""
    if missing := [name for name in ("ip", "nsenter", "bindfs") if not shutil.which(name, path=SEARCH_PATH)]:
        return f"hosts need {', '.join(missing)}"
    trial = [
        "unshare",
        "--net",
        "--mount",
        "--pid",
        "--fork",
        "sh",
        "-c",
        "ip link add name v type veth && : </dev/fuse",
    ]
    refused = subprocess.run(trial, capture_output=True, env={"PATH": SEARCH_PATH}, check=False).returncode
    return "hosts need namespaces and FUSE, which are refused here; run as root" if refused else None


class Hosts:
    """They are h0, h1 and so on. Each sees `shared`, whose files really lie in `store`."""

    def __init__(self, folder, count, stack):
        self.folder, self.names, self._stack, self._pids = folder, [f"h{k}" for k in range(count)], stack, {}
        self._ports = {}
        self.shared, self.store = folder / "shared", folder / "store"
        for path in self.shared, self.store:
            path.mkdir()
        (folder / "hosts").write_text(
            f"127.0.0.1 localhost\n{NETWORK}.254 login\n"
            + "".join(f"{NETWORK}.{k + 1} h{k}\n" for k in range(count))
        )
        self.agent = folder / "enter"
        self.agent.write_text(
            f'#!/bin/sh\nhost=$1; shift\nexec nsenter -t "$(cat {folder}/$host.pid)" -a sh -c "$*"\n'
        )
        self.agent.chmod(0o755)
        if EXAMPLE.exists():
            support.call(
                ["cc", "-O1", "-I/usr/include/fuse3", EXAMPLE, "-o", folder / "passthrough", "-lfuse3"]
            )
        self._hold("switch")
        self.shell(
            "switch",
            f"ip link add name hub address 02:00:00:00:00:fe up type bridge; ip link set lo up;"
            f"ip address add {NETWORK}.254/24 dev hub; echo login >/proc/sys/kernel/hostname",
        )
        for name in self.names:
            self.boot(name)

    def _hold(self, name):
        """Starts the namespaces' first process. When that ends, so does all else in them."""
        words = [
            "unshare",
            "--net",
            "--uts",
            "--ipc",
            "--pid",
            "--kill-child",
            "--mount-proc",
            "bash",
            "-c",
            "echo; read -r",
        ]
        holder = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._stack.callback(holder.communicate)
        holder.stdout.readline()
        self._pids[name] = support.children(holder.pid)[0]
        (self.folder / f"{name}.pid").write_text(str(self._pids[name]))

    def enter(self, name, cwd=None):
        return ["nsenter", "-t", str(self._pids[name]), "-a", *([f"--wdns={cwd}"] if cwd else [])]

    def shell(self, name, script):
        return support.call([*self.enter(name), "sh", "-ec", script], env={"PATH": SEARCH_PATH}).stdout

    def _mount(self, name):
        """One kind holds on to a file whose name has passed on. The other remembers absent names."""
        if EXAMPLE.exists() and name != "h1":
            options = f"source={self.store},flock,timeout={CACHE_SECONDS}"
            return f"{self.folder}/passthrough -o {options} {self.shared}"
        timeouts = ",".join(f"{kind}_timeout={CACHE_SECONDS}" for kind in ("entry", "negative", "attr"))
        return f"bindfs -o {timeouts} {self.store} {self.shared}"

    def boot(self, name):
        self._hold(name)
        self._ports[name] = f"port{self._pids[name]}"
        cable = [
            "link",
            "add",
            "name",
            self._ports[name],
            "netns",
            self._pids["switch"],
            "type",
            "veth",
            "peer",
            "name",
            "eth0",
            "netns",
            self._pids[name],
        ]
        support.call(["unshare", "--net", "ip", *cable], env={"PATH": SEARCH_PATH})
        self.shell("switch", f"ip link set {self._ports[name]} master hub up")
        number = self.names.index(name) + 1
        self.shell(
            name,
            f"echo {name} >/proc/sys/kernel/hostname; ip link set lo up;"
            f"ip link set eth0 address 02:00:00:00:00:{number:02x} up;"
            f"ip address add {NETWORK}.{number}/24 dev eth0; mount -t tmpfs none /dev/shm;"
            f"mount --bind {self.folder}/hosts /etc/hosts; {self._mount(name)}",
        )

    def kill(self, name):
        os.kill(self._pids[name], signal.SIGKILL)

    def set_link(self, name, up):
        """The host keeps its own end up, so that it notices nothing."""
        self.shell("switch", f"ip link set {self._ports[name]} {'master hub' if up else 'nomaster'}")

    def packets(self):
        """That the hosts have sent."""
        lines = [
            line.replace(":", " ").split() for line in self.shell("switch", "cat /proc/net/dev").splitlines()
        ]
        return sum(int(line[2]) for line in lines if line[0].startswith("port"))

    def environment(self, extra=None):
        among_hosts = {f"OMPI_MCA_{layer}_tcp_if_include": f"{NETWORK}.0/24" for layer in ("btl", "oob")}
        return {**among_hosts, "OMPI_MCA_btl": "self,vader,tcp", **(extra or {})}

    def mpirun(self, layout, *arguments, settings=None, each=None):
        """`layout` names each rank's host, and `each` gives words that go before a rank's program.

        mpirun runs on the bridge, as on a login node, and from there enters the hosts in place of ssh.
        """
        words = ["nsenter", "-t", self._pids["switch"], "--net", "--uts", "unshare", "--mount", "sh", "-c"]
        words += [f'mount --bind {self.folder}/hosts /etc/hosts && exec "$@"', "sh", "mpirun"]
        words += ["--mca", "plm_rsh_agent", self.agent, "--mca", "plm_rsh_no_tree_spawn", "1"]
        for rank, name in enumerate(layout):
            program = support.command(*arguments, settings=settings)
            words += [":"] * (rank > 0) + ["-H", name, "-np", "1", *(each(rank) if each else ()), *program]
        return list(map(str, words))


@contextlib.contextmanager
def hosts(count):
    # A short path, since sockets live in it.
    with tempfile.TemporaryDirectory(prefix="hosts") as name, contextlib.ExitStack() as stack:
        yield Hosts(Path(name), count, stack)
