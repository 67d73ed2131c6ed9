"""Asks the daemon over its Unix socket: one line of JSON each way. Imports nothing heavy."""

import contextlib
import json
import os
import socket
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from daq.errors import BenchError, InputError

_LONGEST_SOCKET_PATH = 100


class NotRunning(BenchError):
    pass


@contextlib.contextmanager
def socket_name(path: Path) -> Iterator[str]:
    """A name for the socket that fits the kernel's limit, however deep its folder lies."""
    if len(os.fsencode(path)) <= _LONGEST_SOCKET_PATH:
        yield str(path)
        return
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        yield f"/proc/self/fd/{folder}/{path.name}"
    finally:
        os.close(folder)


def hidden_name(what: object) -> str:
    """A socket's name that is no file, and so cannot be removed. It goes when its process does."""
    import hashlib

    return f"\0thermodaq/{hashlib.sha256(os.fsencode(str(what))).hexdigest()}"


def peer_of(connection: socket.socket) -> tuple[int, int]:
    """The kernel's word on the process and the user at the other end."""
    if not hasattr(socket, "SO_PEERCRED"):
        return 0, os.getuid()
    pid, uid, _ = struct.unpack("iII", connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return pid, uid


def encode(message: object) -> bytes:
    return json.dumps(message, allow_nan=False).encode() + b"\n"


def decode_reply(line: bytes) -> Any:
    if not line.endswith(b"\n"):
        raise NotRunning("The daemon stopped before it answered.")
    reply = json.loads(line)
    if "error" in reply:
        raise (InputError if reply["exit_status"] == InputError.exit_status else BenchError)(reply["error"])
    return reply["result"]


def call(path: Path, command: str, timeout_s: float | None = 60, **arguments: Any) -> Any:
    if not hasattr(socket, "AF_UNIX") or not hasattr(os, "getuid"):
        raise NotRunning("The daemon runs only on Linux, so this command works only on the bench's own PC.")
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(timeout_s)
            _connect(connection, path)
            connection.sendall(encode({"command": command, "arguments": arguments}))
            with connection.makefile("rb") as replies:
                return decode_reply(replies.readline())
    except PermissionError:
        raise BenchError(f"{path}: permission denied. Ask to be added to the daemon's group.") from None
    except TimeoutError:
        raise BenchError(f"The daemon did not answer within {timeout_s} s. Look at its log.") from None
    except OSError:
        raise NotRunning(f"No daemon is running for this bench (at {path}). Start it with `daq serve`.") from None


def _connect(connection: socket.socket, path: Path) -> None:
    """A daemon whose folder has gone can still be reached by its own user."""
    try:
        with socket_name(path) as name:
            connection.connect(name)
    except (FileNotFoundError, ConnectionRefusedError):
        connection.connect(hidden_name(path))
        pid, uid = peer_of(connection)
        if os.getuid() not in (0, uid):
            raise BenchError(
                f"A daemon is running as process {pid}, but {path} is not there. Unless it is only just starting, "
                "its data folder is gone, and nothing is being stored. Move that back, or restart the daemon."
            ) from None
