"""The numbers of protocols and certificates: given out by the lab's patterns, and never twice without a word."""

import contextlib
import re
import sqlite3
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from daq.bench.lab import NUMBERS, SLOT
from daq.bench.schema import fold_keys
from daq.bench.text import parse_toml
from daq.documents.dossier import Dossier
from daq.documents.particulars import NO_STICKER
from daq.errors import BenchError, DaqError
from daq.store.chain import PARTICULARS
from daq.store.events import Event
from daq.store.lookups import OF_ITEM, particulars_given, replacements, runs_with_serial
from daq.store.runs import StoredRun

_WATCHED = (*NUMBERS, "sticker", "standard_number")


class _Use(NamedTuple):
    run: int
    serial: str
    """Empty if it was given for the run as a whole."""
    name: str


def numbered(whole: Dossier) -> Dossier:
    """Each paper that has no number gets the one after the highest of its pattern. It is kept with the run."""
    patterns = {name: pattern for name in NUMBERS if (pattern := getattr(whole.lab, name, None))}
    if whole.replaced_by or not any(_lacks(whole, name, _history(whole)) for name in patterns):
        return whole
    with _alone(whole):
        whole, history, news = replace(whole), _history(whole), {}
        for name, pattern in patterns.items():
            own = [value for use, value in history if use.name == name and value]
            for key in _lacks(whole, name, history):
                own.append(_next(pattern, whole.ended.year, own))
                news[key] = own[-1]
        if news:
            listed, run = "; ".join(f"{name} = {value}" for name, value in news.items()), whole.run
            message = f"Particulars for the documents of run {run.id}: {listed}"
            whole.store.events.add(
                Event(time.time_ns() // 1_000_000, PARTICULARS, "info", message, run.simulated, run.id, None, news)
            )
    return replace(whole)


def used_twice(dossier: Dossier) -> list[str]:
    """Warnings. A run that was replaced may share its numbers with the one that replaces it."""
    engine = dossier.store.engine
    standing, replaced, run = dict(_history(dossier)), replacements(engine), dossier.run.id
    found = []
    for part in dossier.parts():
        for name in (name for name in _WATCHED if part.given.get(name) not in (None, NO_STICKER)):
            value = str(part.given[name])
            advice = f"Give another with --set {name}=VALUE."
            # A standard keeps its number from year to year.
            own = runs_with_serial(engine, part.result["item"]["serial"]) if name == "standard_number" else ()
            uses = (use for use, theirs in standing.items() if (use.name, theirs) == (name, value))
            for use in (use for use in uses if use.run == run or use.run not in own):
                if use.run != run and replaced.get(use.run, use.run) != replaced.get(run, run):
                    found.append(f"NUMBER USED TWICE: {name} = {value} is that of run {use.run} too. {advice}")
                elif use.run == run and name != "protocol_number" and use.serial not in ("", part.serial):
                    found.append(f"NUMBER USED TWICE: {name} = {value} is that of item {use.serial} too. {advice}")
    return list(dict.fromkeys(found))


def _lacks(whole: Dossier, name: str, history: list[tuple[_Use, str | None]]) -> list[str]:
    """The names under which it is still to be stored. A batch has one protocol, and a certificate for each item."""
    taken = {value for use, value in history if use.name == name and use.run < whole.run.id}

    def has_none(part: Dossier) -> bool:
        """A number that a program has brought along from an earlier run is none."""
        return name not in part.given or (name not in part.afterwards and part.given[name] in taken)

    if name == "protocol_number":
        return [name] * any(map(has_none, whole.parts()))
    return [part.stored_as(name) for part in whole.parts() if has_none(part) and (part.is_certified or part.has_notice)]


def _next(pattern: str, year: int, used: list[str]) -> str:
    dated = SLOT.sub(lambda slot: slot[0] if slot[1] == "n" else str(year)[-2 if slot[1] == "yy" else 0 :], pattern)
    before, _, width, after = SLOT.split(dated)
    counts = (re.fullmatch(rf"{re.escape(before)}(\d{{1,9}}){re.escape(after)}", one) for one in used)
    return f"{before}{1 + max((int(one[1]) for one in counts if one), default=0):0{width or 1}}{after}"


def _history(dossier: Dossier) -> list[tuple[_Use, str | None]]:
    """Every number that was ever given, in order. Practice on simulators uses up none of the real ones."""
    runs = {run.id: run for run in dossier.store.runs.all() if run.simulated == dossier.run.simulated}
    found = [one for run in runs.values() for one in _planned(run)]
    for run, given in particulars_given(dossier.store.engine):
        for (serial, _, name), value in ((key.rpartition(OF_ITEM), value) for key, value in given.items()):
            if run in runs and name in _WATCHED:
                found.append((_Use(run, serial, name), None if value is None else str(value)))
    return found


def _planned(run: StoredRun) -> Iterator[tuple[_Use, str | None]]:
    if not re.search("(?i)_number|sticker", run.program):
        return
    with contextlib.suppress(DaqError, ValueError, AttributeError):  # a damaged run is for `daq verify` to name
        program = fold_keys(parse_toml(run.program, run.program_name))
        items = [fold_keys(item) for item in program.get("items", ())]
        for serial, table in (("", program), *((str(item.get("serial")), item) for item in items)):
            given = fold_keys(table.get("document", {}))
            yield from ((_Use(run.id, serial, name), str(given[name])) for name in _WATCHED if name in given)


@contextlib.contextmanager
def _alone(dossier: Dossier) -> Iterator[None]:
    """Two people may print at once. SQLite's lock works on every system."""
    path = dossier.store.path.with_name("numbers.lock")
    try:
        with contextlib.closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as lock:
            lock.execute("BEGIN IMMEDIATE")
            yield
    except sqlite3.Error as error:
        raise BenchError(
            f"No number can be given out, since {path} cannot be written: {error}. --draft needs none."
        ) from None
