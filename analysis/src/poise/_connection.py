"""The program's end of a live simulation. src/commands/serve.c describes the messages."""

import contextlib
import os
import secrets
import socket
import struct
import tempfile
from pathlib import Path

from poise._errors import RunError, warn
from poise._job import start_program, wait_or_kill
from poise._program import failure, in_python, pass_on_warnings

HEAD_PARTS = 3


class Connection:
    """The program stops with a checkpoint when this hangs up, or when its process dies."""

    def __init__(self, arguments: list[str], ranks: int, scratch: tempfile.TemporaryDirectory[str]) -> None:
        self._scratch, self._log, self._owner = scratch, Path(scratch.name) / "log", os.getpid()
        self._warnings: set[str] = set()
        self._socket: socket.socket | None = None
        name = f"poise-{secrets.token_hex(16)}"
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(f"\0{name}")
            listener.listen()
            listener.settimeout(0.1)
            self._process = start_program(["_live", *arguments, f"--_socket={name}"], ranks, self._log)
            try:
                while not self._socket and self._process.poll() is None:
                    with contextlib.suppress(TimeoutError):
                        self._accept(listener)
            except BaseException:
                listener.close()
                wait_or_kill(self._process)
                raise
        if not self._socket:
            raise self._failure()

    def _accept(self, listener: socket.socket) -> None:
        """Any user's process can connect to such a name."""
        peer = listener.accept()[0]
        _, user, _ = struct.unpack("3i", peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
        if user != os.geteuid():
            peer.close()
            return
        peer.setblocking(True)
        self._socket, self._stream = peer, peer.makefile("rb")

    def _failure(self) -> RunError:
        self.hang_up()
        return failure(self._said, self._process.returncode or 1)

    @property
    def is_open(self) -> bool:
        return self._socket is not None

    def _read(self, length: int) -> bytes:
        if len(data := self._stream.read(length)) < length:
            raise ConnectionError
        return data

    def _exchange(self, peer: socket.socket, call: tuple[bytes, ...]) -> list[bytes]:
        if call:
            with contextlib.suppress(ConnectionError):  # a program that has stopped has left its answer
                peer.sendall(b"".join([struct.pack("5Q", len(call), *map(len, call)), *call]))
        (count,) = struct.unpack("Q", self._read(8))
        return [self._read(length) for length in struct.unpack(f"{count}Q", self._read(8 * count))]

    def ask(self, call: str | None, name: str = "", variable: str = "", data: bytes = b"") -> list[bytes]:
        """Returns the answer's data. Without a call, that is the program's first message."""
        if self._owner != os.getpid():
            raise RunError("a simulation belongs to the process that opened it")
        if not self._socket:
            raise RunError("the simulation has ended")
        try:
            answer = self._exchange(
                self._socket, (call.encode(), name.encode(), variable.encode(), data) if call else ()
            )
        except ConnectionError:
            raise self._failure() from None
        except BaseException:
            self.hang_up()
            raise
        for warning in answer[2].decode(errors="replace").splitlines():
            self._warnings.add(warning)
            warn(in_python(warning))
        if status := struct.unpack("q", answer[0])[0]:
            raise RunError(in_python(answer[1].decode(errors="replace")), status)
        return answer[HEAD_PARTS:]

    def hang_up(self) -> None:
        """Returns once the program has ended."""
        if self._owner != os.getpid() or hasattr(self, "_said"):
            return
        if peer := self._socket:
            self._socket = None
            with contextlib.suppress(OSError):
                peer.shutdown(socket.SHUT_RDWR)
            self._stream.close()
            peer.close()
        wait_or_kill(self._process)
        self._said: str = self._log.read_text(errors="replace")
        self._scratch.cleanup()

    def pass_on_last_warnings(self) -> None:
        pass_on_warnings(self._said, self._warnings)
