"""Follows a run in the terminal and asks its questions in place."""

import os
import select
import sys
import termios
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from rich.console import Group
from rich.live import Live

from daq.cli.confirming import confirms, is_a_person
from daq.cli.views.bench import channels_view, question, run_view
from daq.cli.views.style import SIMULATION, console, spoken, styled
from daq.errors import InputError
from daq.service.client import call

_POLL_S = 0.2


class Display:
    """A live picture on a terminal; one line for each step anywhere else. All of it goes to stderr."""

    def __init__(self) -> None:
        self.console = console(stderr=True)
        self._live: Live | None = None
        self._step = ""
        self._alarms: list[Any] = []

    def tell_alarms(self, status: Mapping[str, Any]) -> None:
        """Prints each alarm once."""
        for alarm in status["alarms"]:
            if alarm not in self._alarms:
                self.console.print(styled(f"ALARM: {alarm['message']}", "bold red"))
        self._alarms = status["alarms"]

    def show(self, status: Mapping[str, Any]) -> None:
        run = status["run"]
        if not self.console.is_terminal:
            step = f"{spoken(run, 'step')}{' (paused)' * (run['status'] == 'paused')}"
            if step != self._step:
                self._step = step
                self.console.print(f"{run['progress']:4.0%} {step}")
            return
        if self._live is None:
            self._live = Live(console=self.console, auto_refresh=False, transient=True)
            self._live.start()
        banner = [SIMULATION] if status["simulated"] else []
        self._live.update(
            Group(*banner, run_view(run), "", channels_view(status["channels"], self.console.width)),
            refresh=True,
        )

    def clear(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None


class _Keyboard:
    """Reads lines without blocking, since the answer may come from another terminal instead."""

    def __init__(self) -> None:
        self._pending = b""
        self.closed = sys.stdin is None

    def forget(self) -> None:
        """A key pressed while the operator was waiting must not answer a question not yet seen."""
        if not self.closed and sys.stdin.isatty():
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
            self._pending = b""

    def next_line(self) -> str:
        while (line := self.line()) is None:
            if self.closed:
                raise EOFError
        return line

    def line(self) -> str | None:
        if b"\n" not in self._pending:
            if self.closed:
                time.sleep(_POLL_S)
            elif select.select([sys.stdin], [], [], _POLL_S)[0]:
                typed = os.read(sys.stdin.fileno(), 4096)
                self.closed = not typed
                self._pending += typed or b"\n" * bool(self._pending)
        if b"\n" not in self._pending:
            return None
        line, _, self._pending = self._pending.partition(b"\n")
        return line.decode(sys.stdin.encoding, "replace").strip()


def follow(socket: Path, run_id: int) -> None:
    """Returns when the run has ended."""
    display, keyboard = Display(), _Keyboard()
    asked: str | None = None
    try:
        while True:
            status = call(socket, "status", traces=True)
            run = status["run"]
            display.tell_alarms(status)
            if run is None or run["id"] != run_id or run["verdict"]:
                return
            prompt = run["prompt"]
            if asked is not None and (prompt is None or prompt["id"] != asked):
                display.console.print("(answered elsewhere)")
                asked = None
            if prompt is None:
                display.show(status)
                time.sleep(_POLL_S)
                continue
            if asked is None:
                display.clear()
                keyboard.forget()
                elsewhere = " Reply with `daq answer`." if keyboard.closed else ""
                display.console.print(styled(question(prompt) + elsewhere, "bold"), end=" ")
                asked = prompt["id"]
            if (typed := keyboard.line()) is not None:
                asked = None
                if not sys.stdin.isatty():
                    display.console.print(typed)
                try:
                    _answer(partial(call, socket, "answer", typed=typed, prompt=prompt["id"]), keyboard)
                except InputError as error:
                    display.console.print(styled(str(error), "red"))
    finally:
        display.clear()


def _answer(send: Callable[..., Any], keyboard: _Keyboard) -> None:
    if not is_a_person() or ((doubt := send(careful=True)) and confirms(doubt, keyboard.next_line)):
        send()
