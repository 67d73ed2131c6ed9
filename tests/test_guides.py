"""Each guide, in both languages, works as it is written and prints what it shows."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from tests.support.manual import GUIDES, PAGES
from tests.support.reader import Reader, parts, typed_cells

NAMES = sorted({Path(page).name for page in GUIDES})
FOLDERS = {"en": "docs/guides", "ru": "docs/ru"}
STATUSES = {
    "calibrate-a-batch.md": {"evaluate batch.toml readings.xlsx": 1},
    "correct-a-slip.md": {"amend 1": 2},
    "first-day.md": {"run program.toml": 1},
}
# The first day's demo has done the whole verification. So the reader's own ends early, at an aperture that is too wide.
ANSWERS = {"en": ["22", "50", "100", *["yes"] * 5, "35.5"], "ru": ["22", "50", "100", *["да"] * 5, "35,5"]}


@pytest.mark.parametrize("language", FOLDERS)
@pytest.mark.parametrize("name", NAMES)
def test_a_guide_can_be_followed(tmp_path, monkeypatch, name, language):
    monkeypatch.chdir(tmp_path)
    text = PAGES[f"{FOLDERS[language]}/{name}"]
    assert {"console", "text"} <= {kind for kind, _ in parts(text)}
    with Reader(language, STATUSES.get(name, {}), ANSWERS[language] if name == "first-day.md" else ()) as reader:
        reader.follow(text)


def doing(kind, part):
    """What a part has the reader do, less the words and decimal marks that go with the language."""
    if kind == "console":
        return [shlex.split(re.sub(r'--reason ".*"', "--reason", line), comments=True) for line in part.splitlines()]
    if kind == "toml":
        return tomllib.loads(re.sub(r"(?m)^(title|ask) = .*", "", part))
    return typed_cells(part.replace("| да |", "| yes |").replace(",", ".")) if kind == "table" else None


@pytest.mark.parametrize("name", NAMES)
def test_both_languages_do_the_same(name):
    english, russian = ([doing(*part) for part in parts(PAGES[f"{folder}/{name}"])] for folder in FOLDERS.values())
    assert english == russian


def test_the_russian_index_lists_every_guide():
    assert set(NAMES) <= set(re.findall(r"\]\((.*?)\)", PAGES["docs/ru/README.md"]))


def test_an_excerpt_that_is_not_printed_is_noticed():
    with Reader("en", {}) as reader, pytest.raises(AssertionError, match="is not in"):
        reader.follow("```console\ndaq --version\n```\n```text\nthermodaq …\nVerdict: PASS\n```\n")
