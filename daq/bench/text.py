"""Reading text files however an editor saved them."""

import codecs
import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import Any

from daq.bench import east_asian, limits
from daq.bench.secrets import hide_urls
from daq.errors import InputError
from daq.language import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
GUESSED = {
    "cp1251": "CP1251",
    "cp1252": "Latin-1",
    "cp866": "CP866",
    "cp932": "Shift-JIS",
    "gbk": "GBK",
    "cp949": "CP949",
}
"""The encodings that bear no mark, by the names that people know."""
_LONGEST_ECHO = 200
_HIGH_LETTER = re.compile(rb"[\xc0-\xff]")
_IN_LATIN_WORD = re.compile(rb"(?<=[A-Za-z])[\xc0-\xff]|[\xc0-\xff](?=[A-Za-z])")
_RUSSIAN_WORD = re.compile(r"[А-ЯЁ]*[а-яё]*")
_SIGNS = re.compile(r"[\x00-\x7f\xa0°±µ·№«»–—“”„‘’…§©®™•]+")
_SIGN_IN_PLACE = re.compile(r"°[CFСK ]|[±№] ?(?=[\d\s,;])|[«»]|(?<= )[–—](?= )")
_JUDGED_LINES = 200


def encoding_of(data: bytes) -> str:
    """Goes by the mark or by the look, for which the start of a file is enough."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) > len(data[:4096]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    broken, beyond_ascii = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    # Some pairs of East Asian bytes happen to be UTF-8.
    if 5 * broken > beyond_ascii and (eastern := _east_asian(data, 0.8 if 2 * broken <= beyond_ascii else 0.5)):
        return eastern
    if 2 * broken <= beyond_ascii:
        return "utf-8"
    # An accented letter stands among plain ones; Cyrillic letters stand together.
    if 2 * len(_IN_LATIN_WORD.findall(data)) > len(_HIGH_LETTER.findall(data)):
        return "cp1252"
    return min(("cp1251", "cp866"), key=lambda name: _unlike_russian(data.decode(name, "replace")))


def _east_asian(data: bytes, least_score: float) -> str | None:
    """Russian words of an even length are valid there too, so text that is flawless as Russian stays Russian."""
    lines = data.splitlines()
    whole = lines[:-1] if len(lines) > _JUDGED_LINES else lines
    sample = b"\n".join([line for line in whole if not line.isascii()][:_JUDGED_LINES])
    encoding, score, text = east_asian.likeliest(sample)
    if score < least_score:
        return None
    if score > 0.8 and re.search(r"(?<![^\x00-\x7f])℃", text):
        return encoding
    return None if any(_is_russian(sample.decode(name, "replace")) for name in ("cp1251", "cp866")) else encoding


def _is_russian(text: str) -> bool:
    if re.search(r"[^\x00-\x7f][A-Za-z@\\^`{}~]", plain := _SIGN_IN_PLACE.sub(" ", text)):
        return False
    return all(map(_RUSSIAN_WORD.fullmatch, re.findall(r"[^\x00-\x7f]+", plain)))


def _unlike_russian(text: str) -> float:
    """The share of the letters beyond ASCII that are in no Russian-looking word."""
    words = _SIGNS.split(text)
    odd = sum(len(word) for word in words if not _RUSSIAN_WORD.fullmatch(word))
    return odd / max(1, sum(map(len, words)))


def read_text(path: Path, most_bytes: int = limits.TEXT_BYTES) -> str:
    data = limits.read_bytes(path, most_bytes)
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}: line {line} has a character in another encoding. Type it again, and save the file as UTF-8."
        ) from None
    if encoding in ("cp1251", "cp866") and _unlike_russian(text) > 0.5:
        raise InputError(
            f"{path}: its encoding is not UTF-8, UTF-16, CP1251, Latin-1, Shift-JIS, GBK or CP949. Save it as UTF-8."
        )
    if encoding in GUESSED and encoding not in ("cp1251", "cp866"):
        _say_how_read(path, text, GUESSED[encoding])
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")


@lru_cache(16)
def _say_how_read(path: Path, text: str, encoding: str) -> None:
    """Once for a file. These code pages cannot be told from others for certain, and names go onto certificates."""
    words = list(dict.fromkeys(word for word in re.findall(r"\w+", text) if not word.isascii()))
    shown = ", ".join(words[:3])
    warn(f"{path}: is read as {encoding} ({shown}). If those words look wrong, save it as UTF-8.")


def parse_toml(text: str, origin: object) -> dict[str, Any]:
    limits.check_toml(text, origin)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if "\u00a0" in text:  # as copied from a web page
            return parse_toml(text.replace("\u00a0", " "), origin)
        number = re.search(r"line (\d+)", str(error))
        line = hide_urls(text.split("\n")[int(number[1]) - 1].strip())[:_LONGEST_ECHO] if number else ""
        raise InputError(f"{origin}: {error}: {line}\n{_syntax_hint(line)}".rstrip(": \n")) from None


def _syntax_hint(line: str) -> str:
    if re.search(r"=\s*-?\d+,\d", line):
        return 'Write the number with a point (0.25), or put it in quotes ("0,25").'
    if re.search(r"[“”«»„−–]", line.partition("#")[0]):
        return 'A word processor has changed a quote or a minus here. Use plain " and -.'
    if re.search(r"(?:^|[.{,\[])\s*[\w-]*[^\x00-\x7f][\w-]*\s*[.=\]]", re.sub(r'"[^"]*"|#.*', "", line)):
        return 'A name in Russian letters goes in quotes, as in [channels."печь"] or figures."погрешность".'
    if "\\" in line:
        return "Put text that holds a backslash in single quotes."
    if re.search(r"=\s*[^\s\"'\[{]*[^\W\d]", line):
        return 'Text and durations go in quotes, as in cadence = "10s".'
    return ""
