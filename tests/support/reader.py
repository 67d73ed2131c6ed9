"""Someone who follows a guide from top to bottom, with nothing but the page to go by.

- Each line of a console block is a command. It must end with status 0, unless the test expects another.
- A toml block begins with its file's name as a comment. It is that file, or the keys to change in it.
- A table that is headed "Key" says what to type into the last blank: a key, what it is, and a cell for each column.
  In a key, … stands for anything. The readings of a list are parted by semicolons, and a lone one fills the list.
- A text block must be among what the last console block printed, line by line and in order. … stands for anything.
"""

import asyncio
import os
import re
import shlex
import subprocess
import tomllib
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

import tomli_w
import xlsxwriter
from python_calamine import CalamineWorkbook

from tests.support.commands import invoke
from tests.support.demos import demo
from tests.support.files import lay_out
from tests.support.manual import merged
from tests.support.processes import COMMAND, ENVIRONMENT, background, daq, eventually, status_of
from tests.support.runs import perform

_PART = re.compile(r"(?ms)^```(console|toml|text)\n(.*?)^```|^\| (?:Key|Ключ) \|[^\n]*\n[^\n]*\n((?:\|[^\n]*\n)+)")
BENCH = Path("bench.toml")


def parts(text):
    """The kind and the text of each block and table to act on."""
    return [(kind or "table", block or table) for kind, block, table in _PART.findall(text)]


def typed_cells(table):
    """Each row's key as a pattern, and the readings for each of its columns."""
    rows = ([cell.strip(" `") for cell in line.strip("|").split("|")] for line in table.splitlines())
    return {key: [cell.split("; ") for cell in cells if cell] for key, _, *cells in rows}


def _pattern(text):
    return re.compile(".*".join(map(re.escape, " ".join(text.split()).split("…"))))


def _change(path, keys):
    old = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    path.write_text(tomli_w.dumps(merged(old, keys)), encoding="utf-8")


class Reader(ExitStack):
    """Works in the current folder. `statuses` has the commands that do not end with 0.

    `answers` are typed into `daq run`. Without them, a rehearsal in this process stands for `daq sim`, `daq serve` and
    `daq run`, so that the figures are always the same.
    """

    def __init__(self, language, statuses, answers=()):
        super().__init__()
        self.language, self.statuses, self.answers = language, statuses, answers
        self.environment = ENVIRONMENT | {"DAQ_LANG": language}
        self.printed, self.blank, self.rehearses = "", None, False

    def follow(self, text):
        self.rehearses = not self.answers and bool(re.search(r"(?m)^daq run ", text))
        for kind, part in parts(text):
            getattr(self, f"_{kind}")(part)

    def _console(self, block):
        self.printed = "".join(self._command(*shlex.split(line, comments=True)) for line in block.splitlines())

    def _toml(self, block):
        path = Path(re.match(r"# (\w+\.toml)", block)[1])
        _change(path, tomllib.loads(block))
        if "/dev/ttyUSB0" in block:
            self._plug_in_a_simulator()

    def _text(self, block):
        printed = (" ".join(line.split()) for line in self.printed.splitlines())
        for line in block.splitlines():
            assert not line.strip() or any(map(_pattern(line).fullmatch, printed)), f"{line}\nis not in\n{self.printed}"

    def _table(self, table):
        rows = CalamineWorkbook.from_path(self.blank).get_sheet_by_index(0).to_python()
        for key, columns in typed_cells(table).items():
            found = [at for at, row in enumerate(rows) if _pattern(key).fullmatch(row[0])]
            assert found, f"{key} is not in {self.blank}"
            for at in found:
                end = next((to for to in range(at + 1, len(rows)) if not rows[to][1].isdigit()), len(rows))
                empty = rows[at + 1 : end] or [rows[at]]
                for column, readings in enumerate(columns, 2):
                    for row, one in zip(empty, readings * len(empty) if len(readings) == 1 else readings, strict=True):
                        row[column] = one
        with xlsxwriter.Workbook(self.blank) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)

    def _command(self, program, *arguments):
        """Returns what it printed."""
        if program == "cd":
            os.chdir(*arguments)
            return ""
        assert program == "daq"
        status, named = self.statuses.get(" ".join(arguments), 0), dict(pairwise(arguments))
        if arguments[0] == "demo":
            assert demo(named["demo"], Path(named["--data-dir"]))[0] == status
            return ""
        if arguments[0] in ("sim", "serve"):
            if not self.rehearses:
                self._start(arguments[0])
            return ""
        if arguments[0] == "watch":
            return self._watch()
        if arguments[0] == "run" and self.rehearses:
            asyncio.run(perform(BENCH.resolve(), Path(named["run"])))
            arguments = ("result", "last")
        if arguments[0] == "run" or status == 2:
            # One needs a real standard input, and the other's error would come out of `invoke` without the output.
            done = daq(*arguments, status=status, env=self.environment, input="\n".join(self.answers))
            return done.stdout + done.stderr
        printed = invoke(*arguments, status=status, language=self.language).output
        if arguments[0] == "init" and BENCH.exists():
            lay_out(Path(), named.get("--example", "blackbody"))
        for option in {"--out", "--plot", "--blank", "backup"} & named.keys():
            assert Path(named[option]).stat().st_size
        self.blank = named.get("--blank", self.blank)
        return printed

    def _start(self, command):
        # `background` knows that the simulators are ready by an English word.
        environment = ENVIRONMENT if command == "sim" else self.environment
        self.enter_context(background(command, BENCH.resolve(), env=environment))

    def _plug_in_a_simulator(self):
        text = BENCH.read_text(encoding="utf-8").replace("/dev/ttyUSB0", str(Path("tty").resolve()))
        BENCH.write_text(text, encoding="utf-8")
        _change(BENCH, {"cadence": "1s"})
        self._start("sim")

    def _watch(self):
        """Up to its first temperature."""
        eventually(lambda: all(one["value"] for one in status_of(BENCH)["channels"].values()))
        printed = ""
        with subprocess.Popen(
            [*COMMAND, "watch"], env=self.environment, stdout=subprocess.PIPE, encoding="utf-8"
        ) as one:
            while "°C" not in printed and (line := one.stdout.readline()):
                printed += line
            one.terminate()
        return printed
