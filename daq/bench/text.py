"""Reading text files however an editor saved them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from daq.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32 by mark or by look; anything else is taken for CP1251."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data:
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1251")


def read_text(path: Path) -> str:
    try:
        text = decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not text in UTF-8, UTF-16 or CP1251. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def parse_toml(text: str, origin: object) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        raise InputError(f"{origin}: {error}: {line}\n{_syntax_hint(line)}".rstrip(": \n")) from None


def _syntax_hint(line: str) -> str:
    if re.search(r"=\s*-?\d+,\d", line):
        return 'Write the number with a point (0.25), or put it in quotes ("0,25").'
    if re.search(r"[“”«»„−–\u00a0]", line.partition("#")[0]):
        return 'A word processor has changed a quote, a minus or a space here. Use plain " and -.'
    if "\\" in line:
        return "Put text that holds a backslash in single quotes."
    if re.search(r"=\s*[^\s\"'\[{]*[^\W\d]", line):
        return 'Text and durations go in quotes, as in cadence = "10s".'
    return ""
