"""The daemon's terminal or pipe may stop taking output, as after Ctrl-S. Nothing that is printed waits for it."""

import contextlib
import io
import logging
import os
import queue
import select
import sys
import threading
from collections.abc import Iterator

from daq.language import tr

_MARK = "[SIMULATION] "
_MOST_WAITING = 10_000
_FAREWELL_S = 2.0


class _Spool(io.TextIOBase):
    def __init__(self, descriptor: int, encoding: str) -> None:
        self._descriptor, self._encoding = descriptor, encoding
        self._waiting: queue.Queue[str | None] = queue.Queue()
        self._dropped = 0
        self._thread = threading.Thread(target=self._pour, name="console", daemon=True)
        self._thread.start()

    def write(self, text: str) -> int:
        if self._waiting.qsize() >= _MOST_WAITING:
            self._dropped += 1
            return len(text)
        if self._dropped:
            self._waiting.put(tr(f"{self._dropped} lines were not taken here. `daq audit` has the events.\n"))
            self._dropped = 0
        self._waiting.put(text)
        return len(text)

    def finish(self) -> None:
        self._waiting.put(None)
        self._thread.join(_FAREWELL_S)

    def _pour(self) -> None:
        """Straight to the descriptor: a thread that waits inside `sys.stderr` would keep Python from exiting."""
        while (text := self._waiting.get()) is not None:
            data = text.encode(self._encoding, "backslashreplace")
            with contextlib.suppress(OSError):  # the terminal was closed
                while data:
                    select.select([], [self._descriptor], [])
                    data = data[os.write(self._descriptor, data) :]


class _Spoken(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        mark, message = (
            ("", record.message) if not record.message.startswith(_MARK) else (_MARK, record.message[len(_MARK) :])
        )
        mark = mark and f"[{tr('SIMULATION', alone=True)}] "
        return f"{self.formatTime(record)} {tr(record.levelname, alone=True)} {mark}{tr(message)}"


def log_to_console() -> None:
    tr("The daemon has stopped")  # the catalogue is read now, and not during a tick
    handler = logging.StreamHandler()
    handler.setFormatter(_Spoken())
    logging.basicConfig(handlers=[handler])
    logging.getLogger("daq").setLevel(logging.INFO)


@contextlib.contextmanager
def spooling() -> Iterator[None]:
    """Whatever goes to standard error meanwhile, warnings and tracebacks too, is written by a thread of its own."""
    spool = _Spool(2, getattr(sys.stderr, "encoding", None) or "utf-8")
    try:
        with contextlib.redirect_stderr(spool):
            yield
    finally:
        spool.finish()
