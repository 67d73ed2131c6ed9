"""Runs typst on a prepared folder. A lab's own templates get a process of their own, since they may never end."""

import contextlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import typst

MOST_S, MOST_BYTES = 20, 1_000_000_000
_WAITED_S = 15 * MOST_S
"""For a system that has no limits of its own, and for a busy one."""
_PAGE_COUNT = re.compile(rb"/Type ?/Pages\s*/Count (\d+)")
_FAULTY = 2


class Pdf(NamedTuple):
    data: bytes
    blanks: list[str]
    """The particulars for which it has a line to fill in by hand."""


class Faulty(Exception):
    """With typst's own account."""


class TooMuch(Exception):
    """The templates have used up their time, memory or stack."""


def typeset_here(root: Path, timestamp: int, marked: bool) -> Pdf:
    def compiled(compiler: typst.Compiler) -> bytes:
        pdf = compiler.compile(format="pdf", timestamp=timestamp, pdf_tags=False)
        assert isinstance(pdf, bytes)
        return pdf

    fonts = typst.Fonts(include_system_fonts=False)
    try:
        compiler = typst.Compiler(root / "daq" / "main.typ", root, fonts)
        pdf, blanks = compiled(compiler), json.loads(compiler.query("<blank>", field="value"))
    except typst.TypstError as error:
        raise Faulty(error.diagnostic or error.message) from None
    if marked:
        (root / "daq" / "unmarked.pdf").write_bytes(pdf)
        count = {"pages": _PAGE_COUNT.findall(pdf)[0].decode()}
        pdf = compiled(typst.Compiler(root / "daq" / "marks.typ", root, fonts, sys_inputs=count))
    return Pdf(pdf, list(dict.fromkeys(blanks)))


def bound(pdfs: list[bytes], title: str, timestamp: int) -> bytes:
    """One file of them all."""
    with tempfile.TemporaryDirectory(prefix="daq-report-") as folder:
        for number, pdf in enumerate(pdfs):
            Path(folder, f"{number}.pdf").write_bytes(pdf)
        main = Path(shutil.copy(Path(__file__).with_name("binding.typ"), folder))
        inputs = {"title": title, "pages": " ".join(_PAGE_COUNT.findall(pdf)[0].decode() for pdf in pdfs)}
        compiler = typst.Compiler(main, folder, typst.Fonts(include_system_fonts=False), sys_inputs=inputs)
        whole = compiler.compile(format="pdf", timestamp=timestamp, pdf_tags=False)
    assert isinstance(whole, bytes)
    return whole


def typeset_apart(root: Path, timestamp: int, marked: bool) -> Pdf:
    command = [sys.executable, "-P", __file__, json.dumps([str(root), timestamp, marked])]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_WAITED_S, check=False)
    except subprocess.TimeoutExpired:
        raise TooMuch from None
    if done.returncode not in (0, _FAULTY):
        raise TooMuch
    if done.returncode:
        raise Faulty(json.loads(done.stdout))
    return Pdf((root / "daq" / "done.pdf").read_bytes(), json.loads(done.stdout))


def _serve(folder: str, timestamp: int, marked: bool) -> int:
    with contextlib.suppress(ImportError, ValueError):  # a lower limit may be in force already
        import resource

        for kind, most in (
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_CPU, MOST_S),
            (resource.RLIMIT_DATA, MOST_BYTES),
        ):
            resource.setrlimit(kind, (most, most))
    try:
        pdf = typeset_here(Path(folder), timestamp, marked)
    except Faulty as fault:
        print(json.dumps(str(fault)))
        return _FAULTY
    Path(folder, "daq", "done.pdf").write_bytes(pdf.data)
    print(json.dumps(pdf.blanks))
    return 0


if __name__ == "__main__":
    sys.exit(_serve(*json.loads(sys.argv[1])))
