"""The data that templates are handed. It goes as JSON, so that no name can turn into markup."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from daq.bench.derived import formulas_in, measured_behind, stored_channels, with_all_needed
from daq.bench.values import epoch_ms, parse_number
from daq.description.transcript import Transcript
from daq.documents.dossier import Dossier
from daq.documents.figures import in_words, number, printed, say, spoken
from daq.documents.traces import traces
from daq.errors import DaqError
from daq.metrology.rounding import typed
from daq.procedures import parse_program
from daq.sequencer.text import Text
from daq.sequencer.unit_names import UNITS_RU

_AT_THE_DESK = re.compile(r"(?<=\.) [^.]*(?:into the answers|в таблицу ответов|\[uncertainty\]|`daq ).*?\.(?= |$)")
_UNREGISTERED = Text(
    "A reference that was used is not in the lab's register, so its certificate and corrections were not checked.",
    "Применённый эталон не указан в перечне эталонов, поэтому срок его поверки и поправки не проверены.",
)


def content(dossier: Dossier, lang: str, draft: bool) -> dict[str, Any]:
    result, run = dossier.result, dossier.run
    stages, program, titles, used = _program(dossier, lang)
    is_own = dossier.work == "measurement" and "items" not in result
    figures = printed(result["characteristics"], lang, is_own)
    for figure in figures:
        figure["shown"]["note"] = (note := figure["shown"]["note"]) and _for_paper(note, titles, lang)
        figure["phrase"] = in_words(figure, lang)
        figure["windows"] = [_window(one, run.started) for one in figure["inputs"]]
    conditions, doubts = printed(result["conditions"], lang), result.get("doubts", ())
    for figure in conditions:
        figure["phrase"] = in_words(figure, lang)

    def moment(time_ms: int) -> str:
        local = dossier.local(time_ms)
        return f"{day(local, lang)} {local:%H:%M}"

    span = f"{moment(run.started)} – {moment(epoch_ms(result['ended']))}"
    periods = {"bench": f"{span} ({_zone(dossier.ended)})", "log": span, "table": day(dossier.ended, lang)}
    return result | {
        "lang": lang,
        "draft": draft,
        "kind": dossier.kind,
        "work": dossier.work,
        "is_batch": "items" in result,
        "method": dossier.method,
        "certified": dossier.is_certified,
        "has_notice": dossier.has_notice,
        "program": program,
        "given": {name: _text(value, lang) for name, value in dossier.given.items()},
        "date": day(dossier.ended, lang),
        "valid_until": dossier.valid_until and day(dossier.valid_until, lang),
        "period": periods[run.origin],
        "utc_offset_min": (dossier.ended.utcoffset() or timedelta()) // timedelta(minutes=1),
        "sources": [] if run.origin == "bench" else list(run.instruments.values()),
        "characteristics": figures,
        "conditions": conditions,
        "reason": (reason := spoken(result, "reason", lang)) and _for_paper(reason, titles, lang),
        "replaced_by": dossier.replaced_by,
        "amendments": [
            {
                "of": one["of"],
                "who": one["who"],
                "time": moment(epoch_ms(one["time"])),
                "reason": one["reason"],
                "number": dossier.number_of(one["of"]),
                "changes": [
                    _change(change, lang) for change in one["changes"] if change.get("of") in (None, dossier.serial)
                ],
            }
            for one in result.get("amendments", ())
        ],
        "doubts": list({one["message"]: one | {"message": _worded(one, titles, lang)} for one in doubts}.values()),
        "titles": titles,
        "corrections": _corrections(dossier, used, titles),
        "computed": _computed(dossier, used),
        "repeated": [
            {
                "stage": next((title for key, title in stages if f"{one['step']}/".startswith(f"{key}/")), one["step"]),
                "time": moment(epoch_ms(one["time"])),
                "reason": (reason := spoken(one, "reason", lang)) and _for_paper(reason, titles, lang),
            }
            for one in result["repeated"]
        ],
        "amended": [
            {"time": f"{moment(event.time)} ({_zone(dossier.local(event.time))})", "who": event.who}
            for event in dossier.amendments
            if event.who
        ],
        "who": run.who,
        "software": dossier.seal["software"],
        "checksum": dossier.seal["checksum"],
        "seal": dossier.seal["hash"],
        "traces": traces(dossier),
        "units": (UNITS_RU if lang == "ru" else {}) | ({} if is_own else {"K": "°C"}),
    }


def day(when: date, lang: str) -> str:
    return f"{when:%d.%m.%Y}" if lang == "ru" else f"{when:%Y-%m-%d}"


def _zone(when: datetime) -> str:
    offset = f"{when:%z}"
    return "UTC" if offset == "+0000" else f"UTC{offset[:3]}:{offset[3:]}"


def _text(value: object, lang: str) -> str:
    if isinstance(value, bool):
        return say(Text("yes", "да") if value else Text("no", "нет"), lang)
    return day(value, lang) if isinstance(value, date) else str(value)


def _change(change: dict[str, Any], lang: str) -> str:
    was, now = (
        number(typed(one).normalize(), lang) if isinstance(one, float) else _text(one, lang)
        for one in (change["was"], change["now"])
    )
    return f"{(spoken(change, 'title', lang) or '').rstrip('?.')}: {was} → {now}"


def _window(samples: dict[str, str], zero_ms: int) -> dict[str, Any]:
    start_s, end_s = ((epoch_ms(samples[key]) - zero_ms) / 1000 for key in ("from", "to"))
    return {"channel": samples["channel"], "start_s": start_s, "end_s": end_s}


def _worded(doubt: dict[str, Any], titles: dict[str, str], lang: str) -> str:
    if doubt["kind"] == "no_reference":
        return say(_UNREGISTERED, lang)
    return _for_paper(spoken(doubt, "message", lang) or "", titles, lang)


def _for_paper(message: str, titles: dict[str, str], lang: str) -> str:
    """Its reader knows no channels, and has no table or command at hand."""
    message = _AT_THE_DESK.sub("", message)
    if lang != "ru" or not titles:
        return message
    names = "|".join(map(re.escape, sorted(titles, key=len, reverse=True)))
    # A number may be a channel's name, and it may be a reading.
    return re.sub(rf"(?<![\w/«])(?![\d−-])({names})(?![\w/])", lambda name: f"«{titles[name[0]]}»", message)


def _computed(dossier: Dossier, used: set[str]) -> list[dict[str, str]]:
    """The derived channels that the program's own stand on."""
    formulas = formulas_in(stored_channels(dossier.run.bench))
    names = with_all_needed(sorted(used), {name: one.names for name, one in formulas.items()})
    return [{"of": name, "formula": formulas[name].text} for name in names if name in formulas]


def _corrections(dossier: Dossier, used: set[str], titles: dict[str, str]) -> list[dict[str, Any]]:
    """Those of the references, and those that the bench file gave the program's channels."""
    found = [(f"{one['type']} № {one['serial']}", one.get("correction")) for one in dossier.run.standards]
    channels = stored_channels(dossier.run.bench)
    used = {*measured_behind(used, formulas_in(channels))}
    found += [(titles.get(name, name), one.get("correction")) for name, one in channels.items() if name in used]
    return [{"of": name, "rows": [list(map(parse_number, row)) for row in rows]} for name, rows in found if rows]


def _program(dossier: Dossier, lang: str) -> tuple[list[tuple[str, str]], dict[str, Any], dict[str, str], set[str]]:
    """Its stages' keys and titles, the longest key first; its tables with defaults; its channels' titles and names."""
    try:
        procedure, program = parse_program(dossier.run.program, dossier.run.program_name)
    except DaqError:  # the procedure is not installed; the stored result is enough for the plain protocol
        return [], {}, {}, set()
    stages = sorted(procedure.plan(program), key=lambda stage: -len(stage.key))
    needs = procedure.described(program).screen(Transcript().record()).needs.readings.values()
    titles = {one.channel: say(one.title, lang) for need in needs for one in need.columns if one.title}
    tables = program.model_dump(mode="json", warnings=False)
    used = {role.channel for role in program.channels()}
    return [(stage.key, say(stage.title, lang)) for stage in stages], tables, titles, used
