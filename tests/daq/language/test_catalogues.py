"""No message is without its Russian, and a finished one is recognised however it was put together."""

import re

import pytest

from daq.language import in_russian, tr
from daq.language.catalogue import entries
from daq.language.patterns import SLOT, Translator
from daq.language.sources import messages_in
from daq.language.upkeep import EXTRA, wanted
from tests.support.processes import ENVIRONMENT, daq
from tests.support.russian import english_in


def test_no_message_is_missing_and_none_is_left_over():
    places, known = wanted(), {one.msgid: one for one in entries()}
    assert len(places) > 1000
    missing = [
        f"{place}: {message}" for message, place in places.items() if not (message in known and known[message].msgstr)
    ]
    assert missing == [], "run scripts/translations, and translate what it lists"
    assert [message for message, one in known.items() if message not in places and EXTRA not in one.flags] == []


def test_each_translation_is_russian_and_keeps_its_slots():
    def slots(text):
        return {found[1] for found in SLOT.finditer(text)}

    translated = [one for one in entries() if one.msgstr != one.msgid]
    assert [one.msgid for one in translated if slots(one.msgid) != slots(one.msgstr)] == []
    assert [one.msgid for one in translated if english_in(one.msgstr)] == []


def test_each_pattern_is_recognised_with_something_in_its_slots():
    """Another pattern that is nearly the same would otherwise capture it."""
    filled = (SLOT.sub(lambda slot: f"X{slot[1]}", one.msgid) for one in entries() if one.msgstr != one.msgid)
    assert [text for text in filled if english_in(in_russian(text, alone=True))] == []


def test_a_new_message_is_found_with_its_choices_and_a_docstring_is_not(tmp_path):
    source = tmp_path / "module.py"
    source.write_text(
        '''"""Not this one."""\nraise ValueError(f"Run {n} is {'on' if on else 'off'} for {t} {unit}.")'''
    )
    assert [message for message, _ in messages_in(source)] == ["Run {1} is on for {2}.", "Run {1} is off for {2}."]


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("a.toml: key: is missing.", "a.toml: key: не указан."),
        ("key: is missing. Run 3 finished: pass", "key: не указан. Работа 3 окончена: годен"),
        ("pass has no value: is missing", "у pass нет значения: не указан"),
        ("t1 has no value: 5 min", "у t1 нет значения: 5 мин"),
        ("There is no channel 'is missing'.", "Нет канала «is missing»."),
        ("salt and the pepper mill", "salt and the pepper mill"),
    ],
)
def test_fragments_and_slots_are_translated_and_names_are_not(message, expected):
    translator = Translator(
        {
            "is missing": "не указан",
            "Run {1} finished: {2}": "Работа {1} окончена: {2!w}",
            "pass": "годен",
            "{1} has no value: {2}": "у {1} нет значения: {2}",
            "There is no channel '{1}'.": "Нет канала «{1}».",
            "{1} and {2}": "{1} и {2}",
        }
    )
    assert translator.translate(message) == expected


@pytest.mark.parametrize(
    ("variables", "is_russian"), [({"LANG": "ru_RU.UTF-8"}, True), ({"LANG": "ru_RU", "DAQ_LANG": "en"}, False)]
)
def test_the_systems_language_counts_unless_another_is_named(monkeypatch, variables, is_russian):
    for name in ("DAQ_LANG", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert bool(re.search("[а-я]", tr("No run is in progress."))) == is_russian


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["--help"], 0), (["evaluate", "--help"], 0), (["rusn"], 2), (["report"], 2), (["demo", "--seed", "x"], 2)],
)
def test_help_and_complaints_about_arguments_are_russian(arguments, status):
    done = daq(*arguments, status=status, env=ENVIRONMENT | {"DAQ_LANG": "ru", "COLUMNS": "250"})
    assert english_in(done.stdout + done.stderr) == []
