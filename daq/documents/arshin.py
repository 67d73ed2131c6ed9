"""A verification as ФГИС «Аршин» takes it in: the import schema of 2022-12-21."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from daq.documents.arshin_means import means
from daq.documents.dossier import Dossier
from daq.documents.figures import in_words, printed
from daq.documents.state_numbers import EXAMPLES, Kind, recognised
from daq.documents.upload import Elements, Upload, serialised
from daq.errors import InputError

NAMESPACE = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"
_tag = Elements(NAMESPACE, {"gost": NAMESPACE})
_TYPES = {"initial": "1", "periodic": "2"}
_MEANINGS = {
    "timezone": "the lab's time zone, such as Europe/Moscow or +03:00; best put in [lab]",
    "verification": "initial or periodic; best put in the program",
    "method": "the designation of the lab's method; best put in the program, as standard",
    "sign_cipher": "the cipher of the lab's verification mark; best put in [lab]",
    "type_number": "the number of the item's type in the state register",
    "modification": "the item's modification",
    "sticker": "the 11 digits of the verification sticker",
    "mark_in_passport": "yes or no: is the verification mark put in the item's passport?",
    "mark_on_item": "yes or no: is the verification mark put on the item?",
}
_ROOM = {"temperature": "ambient_temperature", "pressure": "pressure", "hymidity": "humidity"}  # spelt so in the schema


class Record(NamedTuple):
    """One run's `result`, and its mark if it is a draft or a simulation."""

    element: Any
    mark: str


def application(records: Sequence[Record]) -> bytes:
    return serialised(_tag("application", *(one.element for one in records)), (one.mark for one in records))


def record(dossier: Dossier, draft: bool) -> Record:
    result = dossier.result
    if dossier.kind not in (*_TYPES, "verification") or dossier.work != "verification":
        raise InputError(f"{dossier.title} is not a verification, and Аршин takes only those. Use --format pdf.")
    upload = Upload(dossier, draft, "file for Аршин", _MEANINGS)
    override = result["override"] and f"Отступление от требований: {result['override']}"
    amended = [f"Исправлено после поверки: {one['reason']}" for one in result.get("amendments", ())]
    further = ". ".join(
        filter(None, (upload.mark, _grade(result["conclusions"]), override, *amended, upload.optional("remarks")))
    )
    element = _tag(
        "result",
        _tag("miInfo", _item(dossier, upload)),
        _tag("signCipher", upload.need("sign_cipher")),
        _tag("miOwner", upload.optional("owner", 512)),
        _tag("vrfDate", dossier.ended.date().isoformat()),
        _tag("validDate", dossier.valid_until and dossier.valid_until.isoformat()),
        _tag("type", _TYPES.get(dossier.kind) or upload.need("verification")),
        _tag("calibration", "false"),  # the verdict stands on the run's own measurements
        _outcome(dossier, upload),
        _tag("docTitle", upload.fitting("method", dossier.method or upload.need("method"), 128)),
        _tag("metrologist", upload.optional("verifier", 128)),
        _means(dossier, upload),
        _conditions(dossier),
        _tag("brief_procedure", _tag("characteristics", _scope(result["conclusions"]))),
        _tag("additional_info", upload.fitting("remarks", further, 1024) or None),
    )
    upload.check()
    return Record(element, upload.mark)


def _grade(conclusions: dict[str, Any]) -> str | None:
    if not conclusions.get("grade"):
        return None
    lowered = ", ниже заявленного" if conclusions.get("downgraded") else ""
    return f"Разряд по результатам поверки: {conclusions['grade']}{lowered}"


def _scope(conclusions: dict[str, Any]) -> str | None:
    """Of a verification of only some of a system's channels."""
    if not conclusions.get("partial"):
        return None
    channels = [f"{group['name']}/{channel}" for group in conclusions["groups"] for channel in group["channels"]]
    heading = "Поверены только каналы: "
    return heading + _listed(channels, 1024 - len(heading))


def _item(dossier: Dossier, upload: Upload) -> Any:
    if own := upload.optional("standard_number"):
        number = recognised(own)
        if number and number.kind == Kind.INSTRUMENT_AS_STANDARD:
            return _tag("etaMI", _tag("regNumber", number.text))
        upload.ask(
            "standard_number",
            f"{own!r} is not the number of an instrument used as a standard, such as "
            f"{EXAMPLES[Kind.INSTRUMENT_AS_STANDARD]}. If the item has none, leave this empty to go by its type",
        )
        return _tag("etaMI")
    of_type = upload.need("type_number", 32)
    if (number := recognised(of_type)) and number.kind != Kind.TYPE:
        upload.ask("type_number", f"{of_type!r} is a standard's number. Give the type's, such as {EXAMPLES[Kind.TYPE]}")
    serial = dossier.result["item"]["serial"].strip()
    if not 0 < len(serial) <= 128:
        raise InputError(f"{dossier.run.program_name}: item.serial: Аршин takes from 1 to 128 characters.")
    return _tag(
        "singleMI",
        _tag("mitypeNumber", of_type),
        _tag("manufactureNum", serial),
        _tag("manufactureYear", upload.optional("year")),
        _tag("modification", upload.need("modification", 128)),
    )


def _outcome(dossier: Dossier, upload: Upload) -> Any:
    if dossier.result["verdict"] == "pass":
        marks = {"stickerNum": "sticker", "signPass": "mark_in_passport", "signMi": "mark_on_item"}
        return _tag("applicable", *(_tag(tag, upload.need(name)) for tag, name in marks.items()))
    failed = [one for one in printed(dossier.result["characteristics"], "ru") if one["verdict"] == "fail"]
    return _tag("inapplicable", _tag("reasons", _listed([in_words(one, "ru") for one in failed], 1024)))


def _means(dossier: Dossier, upload: Upload) -> Any:
    lists: dict[Kind, list[Any]] = {kind: [] for kind in Kind}
    for (kind, number), serial in means(dossier, upload):
        if kind == Kind.TYPE:
            lists[kind].append(_tag("mi", _tag("typeNum", number), _tag("manufactureNum", serial)))
        else:
            lists[kind].append(_tag("number", number))
    return _tag("means", *(_tag(kind.value, *listed) for kind, listed in lists.items() if listed))


def _conditions(dossier: Dossier) -> Any:
    found = printed(dossier.result["conditions"], "ru")
    shown = {one["id"]: one["shown"] for one in found if one["of_room"] and one["value"] is not None}
    if missing := [name for name in _ROOM.values() if name not in shown]:
        raise InputError(f"Аршин needs the room's {', '.join(missing)}, and run {dossier.run.id} did not record it.")
    room = [_tag(tag, "{value} {unit}".format_map(shown.pop(name))) for tag, name in _ROOM.items()]
    others = ["{title} {value} {unit}".format_map(one) for one in shown.values()]
    return _tag("conditions", *room, _tag("other", _listed(others, 128) or None))


def _listed(phrases: list[str], longest: int) -> str:
    """As many whole phrases as the field holds."""
    text, kept = "; ".join(phrases), len(phrases)
    while len(text) > longest:
        kept -= 1
        text = "; ".join([*phrases[:kept], f"ещё {len(phrases) - kept}: см. протокол"])
    return text
