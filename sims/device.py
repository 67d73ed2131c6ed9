"""What a simulated instrument is: bytes in, bytes out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sims.scene import Signal


@dataclass(frozen=True)
class Hookup:
    """How the bench file connects an instrument."""

    inputs: Mapping[str, Signal]
    """By input name, in the instrument's own units."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The instrument's own keys."""
    over_tcp: bool = False
    """Whether the address is tcp://."""
    input_settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


class Device(ABC):
    """Every device on a port hears every byte, and answers what is meant for it."""

    def __init__(self, hookup: Hookup) -> None:
        self.inputs = dict(hookup.inputs)
        self.sensor_broken = False
        """A switchable fault: the device reports it in its own way."""
        self.pending = b""

    @abstractmethod
    def receive(self, data: bytes) -> bytes: ...

    def power_cycle(self) -> None:
        self.pending = b""


class LineDevice(Device):
    request_end = b"\n"
    reply_end = b"\r\n"

    def receive(self, data: bytes) -> bytes:
        *lines, rest = (self.pending + data).split(self.request_end)
        self.pending = rest[-1024:]
        replies = (self.answer(line.decode("latin-1").strip("\r\n")) for line in lines)
        return b"".join(reply.encode("latin-1") + self.reply_end for reply in replies if reply is not None)

    @abstractmethod
    def answer(self, line: str) -> str | None:
        """None is silence."""
