"""Several runs in one file for Аршин: all of them, or an error that names each run in the way."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from daq.audit.verification import needs_review
from daq.bench.home import Home
from daq.documents import amendments
from daq.documents.arshin import Record, application, record
from daq.documents.dossier import Dossier, open_dossier
from daq.documents.particulars import NO_STICKER
from daq.errors import BenchError, DaqError, InputError
from daq.sequencer.program import OF_ONE_ITEM
from daq.store.runs import StoredRun
from daq.store.store import Store

_OF_ONE_RUN = (*OF_ONE_ITEM, "protocol_number")


class Filed(NamedTuple):
    run: StoredRun
    record: Record
    item: tuple[str, str]
    """Its name and serial number."""
    sticker: str | None
    in_utc: bool


def batch(
    bench_file: Path, which: Sequence[str], settings: Sequence[str], who: str, draft: bool, warn: Callable[[str], None]
) -> tuple[bytes, list[Filed]]:
    """The file, and its runs in the order given, each once. A setting goes to every run that it can be about."""
    runs = _distinct(bench_file, which, settings)
    filed: list[Filed] = []
    faults: dict[int, DaqError] = {}
    for run, its_settings in runs.items():
        try:
            with open_dossier(bench_file, run) as opened:
                for warning in amendments.unused(opened):
                    warn(f"Run {run}: {warning}")
                if review := needs_review(opened.store, opened.run):
                    warn(review)
                filed += _filed_parts(amendments.amend(opened.part(None), its_settings, who), draft, warn)
        except DaqError as error:
            faults[run] = error
    if faults:
        raise _refusal(faults)
    return _together(filed, warn), filed


def _filed_parts(dossier: Dossier, draft: bool, warn: Callable[[str], None]) -> list[Filed]:
    """An item of a batch that has nothing to file holds up no other."""
    parts = dossier.parts()
    ready = [one for one in parts if one.work == "verification" and one.result["verdict"] != "incomplete"] or parts[:1]
    filed, faults = [], []
    for one in ready:
        try:
            filed.append(_filed(one, draft))
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    for one in (one for one in parts if all(one is not other for other in ready)):
        warn(f"{one.title} is left out, since it is {'incomplete' if one.work == 'verification' else 'a calibration'}.")
    return filed


def arshin(dossier: Dossier, draft: bool = False, warn: Callable[[str], None] = lambda _: None) -> bytes:
    """Of one run."""
    return _together(_filed_parts(dossier, draft, warn), warn)


def _together(filed: Sequence[Filed], warn: Callable[[str], None]) -> bytes:
    _compare(filed, warn)
    return application([one.record for one in filed])


def _name(setting: str) -> str:
    return setting.partition("=")[0].strip().lower()


def _distinct(bench_file: Path, which: Sequence[str], settings: Sequence[str]) -> dict[int, list[str]]:
    """Each run with its settings. One about a reference skips the runs without it, unless all are without it."""
    with Store(Home.of(bench_file).database) as store:
        runs = dict.fromkeys(store.runs.find(one).id for one in which)
        used = {
            run: {one["id"].lower() for one in (store.runs.result(run) or {}).get("references", ())} for run in runs
        }
    if len(runs) > 1 and (own := [name for name in map(_name, settings) if name in _OF_ONE_RUN]):
        raise InputError(
            f"--set {own[0]}: it belongs to one run, and would go to all {len(runs)}. "
            f"Give it to each run first: daq report RUN --set {own[0]}=VALUE --out FILE. It is kept with the run."
        )
    known = set().union(*used.values())
    return {
        run: [one for one in settings if _name(one).rpartition(".")[0] not in known - entries]
        for run, entries in used.items()
    }


def _filed(dossier: Dossier, draft: bool) -> Filed:
    item = dossier.result["item"]
    sticker = dossier.given.get("sticker") if dossier.result["verdict"] == "pass" else None
    return Filed(dossier.run, record(dossier, draft), (item["name"], item["serial"]), sticker, dossier.zone is None)


def _refusal(faults: dict[int, DaqError]) -> DaqError:
    said = [
        str(error) if f"run {run} " in str(error).lower() else f"Run {run}: {error}" for run, error in faults.items()
    ]
    named = f"run{'s' * (len(faults) > 1)} {', '.join(map(str, faults))}"
    advice = "Put each right in a `daq report` of its own, or leave it out."
    kind = InputError if all(isinstance(error, InputError) for error in faults.values()) else BenchError
    return kind("\n".join((*said, f"No file is written, because of {named}. {advice}")))


def _compare(filed: Sequence[Filed], warn: Callable[[str], None]) -> None:
    """A program that is copied for the next item brings its sticker along."""
    by_item: dict[tuple[str, str], Filed] = {}
    by_sticker: dict[str, Filed] = {}
    for one in filed:
        if (first := by_item.setdefault(one.item, one)) is not one:
            warn(f"Runs {first.run.id} and {one.run.id} are of the same item, serial number {one.item[1]}.")
        if one.sticker in (None, NO_STICKER):
            continue
        if (first := by_sticker.setdefault(one.sticker, one)).item != one.item:
            which, item = f"Runs {first.run.id} and {one.run.id} are of different items and", ""
            if first.run.id == one.run.id:
                which, item = f"Items {first.item[1]} and {one.item[1]} of run {one.run.id}", " --item SERIAL"
            raise InputError(
                f"{which} have the same sticker, {one.sticker}. No file is written. "
                f"Put it right: daq report RUN{item} --set sticker=VALUE --out FILE."
            )
