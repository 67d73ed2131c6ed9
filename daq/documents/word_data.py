"""A run as a Word form is given it: plain names, and every value as finished text."""

from datetime import date
from typing import Any

from daq.documents.content import content, day
from daq.documents.dossier import Dossier
from daq.documents.figures import number, say
from daq.documents.particulars import KEYS
from daq.documents.upload import NOT_IN_XML
from daq.metrology.rounding import rounded, typed
from daq.sequencer.text import Text

_WORK = {
    "verification": Text("verification", "поверки"),
    "calibration": Text("calibration", "калибровки"),
    "attestation": Text("attestation", "аттестации"),
    "measurement": Text("measurement", "измерений"),
}
_KINDS = {
    "initial": Text("initial", "первичная"),
    "primary": Text("initial", "первичная"),
    "periodic": Text("periodic", "периодическая"),
    "extraordinary": Text("extraordinary", "внеочередная"),
}
_PAPERS = {
    "verification": Text("Certificate of verification", "Свидетельство о поверке"),
    "calibration": Text("Calibration certificate", "Сертификат калибровки"),
    "attestation": Text("Certificate of attestation", "Аттестат"),
}
_NOTICE = Text("Notice of unfitness", "Извещение о непригодности")
_FIT = Text(
    "The item meets the requirements and is fit for use.",
    "Соответствует установленным требованиям, пригоден к применению.",
)
_UNFIT = Text(
    "The item does not meet the requirements and is unfit for use.",
    "Не соответствует установленным требованиям, непригоден к применению.",
)
_DONE = Text("The work was carried out in full.", "Работа выполнена в полном объёме.")
_BEYOND = Text("Some results are beyond their limits.", "Часть результатов выходит за пределы допусков.")
_INCOMPLETE = Text("The work is incomplete, and no conclusion is drawn.", "Работа не завершена, заключение не даётся.")
_GRADE = Text("Grade: {grade}.", "Разряд: {grade}.")
_DOWNGRADED = Text("Grade: {grade}, which is lower than was claimed.", "Разряд: {grade}, ниже заявленного.")
_PARTIAL = Text("Only the channels that are listed were verified.", "Поверены только перечисленные каналы.")
_RULES = {
    "guarded": Text(
        "Decision rule: |error| + U must be within the tolerance, so the limit is the tolerance less U.",
        "Правило принятия решения: сумма модуля погрешности и U не превышает допуска, "
        "поэтому предел равен допуску за вычетом U.",
    ),
    "simple": Text(
        "Decision rule: |error| must be within the tolerance.",
        "Правило принятия решения: модуль погрешности не превышает допуска.",
    ),
}
_COVERAGE = Text(
    "U is the expanded uncertainty, for a coverage probability of about 95 %.",
    "U — расширенная неопределённость при вероятности охвата около 95 %.",
)
_VOID = Text(
    "This document is void: run {run} is replaced by run {newer}.",
    "Документ недействителен: запись № {run} заменена записью № {newer}.",
)
_REPLACES = Text(
    "Replaces run {of}{paper}. {what}. Amended by {who}, {time}. Reason: {reason}",
    "Взамен работы № {of}{paper}. {what}. Исправление внёс {who}, {time}. Причина: {reason}",
)
_FORMER = Text(" (protocol No. {number})", " (протокол № {number})")
_CLASS = Text("class {name}", "класс {name}")
_UNCONFIRMED = Text(" (not checked against the standard's text)", " (не сверено с текстом стандарта)")
_OWN_CURVE = Text("its own coefficients", "индивидуальная")
_COMBINED = Text("Combined standard uncertainty", "Суммарная стандартная неопределённость")
_EXTREMES = {"max": Text("greatest", "наибольшая"), "min": Text("least", "наименьшая")}
_OVERRIDE = Text("Departure from the requirements: {reason}", "Отступление от требований: {reason}")
_REPEATED = Text("Taken again: {stage}, {time}: {reason}", "Повторено: {stage}, {time}: {reason}")
_MARKS = Text("REPLACED", "ЗАМЕНЁН"), Text("SIMULATION", "ИМИТАЦИЯ"), Text("DRAFT", "ЧЕРНОВИК")


def word_data(dossier: Dossier, lang: str, draft: bool) -> dict[str, Any]:
    run = content(dossier, lang, draft)
    figures, conclusions = run["characteristics"], run["conclusions"]

    def said(text: Text, **values: object) -> str:
        return say(text.format(**values), lang)

    is_judged, verdict = dossier.work in ("verification", "attestation"), run["verdict"]
    conclusion = [
        _INCOMPLETE if verdict == "incomplete" else ((_BEYOND, _DONE), (_UNFIT, _FIT))[is_judged][verdict == "pass"]
    ]
    if verdict == "pass" and conclusions.get("grade"):
        conclusion.append((_DOWNGRADED if conclusions.get("downgraded") else _GRADE).format(grade=conclusions["grade"]))
    conclusion += [_PARTIAL] * bool(conclusions.get("partial"))
    notices = [said(_VOID, run=run["run"], newer=run["replaced_by"])] * bool(run["replaced_by"])
    for one in run["amendments"]:
        former = said(_FORMER, number=one["number"]) if one["number"] else ""
        notices.append(said(_REPLACES, what="; ".join(one["changes"]), paper=former, **one))
    notices += [said(_OVERRIDE, reason=run["override"])] * bool(run["override"])
    notes = [
        *(one["shown"]["note"] for one in figures),
        *(said(_COVERAGE) for one in figures if "budget" in one["details"]),
    ]
    notes += [say(rule, lang) for rule in filter(None, [_RULES.get(conclusions.get("decision"))])]
    paper = _NOTICE if dossier.has_notice else _PAPERS[dossier.work] if dossier.is_certified else None
    data = dict.fromkeys((*KEYS, "chairman", "members"), "") | run["given"]
    data |= {
        key: run[key] or ""
        for key in ("run", "date", "valid_until", "method", "software", "checksum", "seal", "period")
    }
    data |= {
        "name": run["item"]["name"],
        "serial": run["item"]["serial"],
        "work": say(_WORK[dossier.work], lang),
        "kind": say(_KINDS.get(dossier.kind, Text("", "")), lang),
        "sensor": say(_OWN_CURVE, lang) if conclusions.get("has_own_coefficients") else conclusions.get("sensor"),
        "tolerance": _tolerance(conclusions.get("tolerance"), lang),
        "points": _points(figures),
        "paper": say(paper, lang) if paper else "",
        "verdict": verdict,
        "conclusion": " ".join(say(one, lang) for one in conclusion),
        "reasons": [one["phrase"] for one in (*run["conditions"], *figures) if one["verdict"] == "fail"]
        + [*filter(None, [run["reason"]])],
        "notices": notices,
        "doubts": [one["message"] for one in run["doubts"]],
        "notes": [note for note in dict.fromkeys(notes) if note],
        "repeated": [said(_REPEATED, **one) for one in run["repeated"]],
        "marks": " · ".join(
            say(mark, lang)
            for mark, so in zip(_MARKS, (run["replaced_by"], run["simulated"], draft), strict=True)
            if so
        ),
        "references": [
            one | {"valid_until": day(date.fromisoformat(one["valid_until"]), lang)} for one in run["references"]
        ],
        "conditions": [_row(one, dossier, lang) for one in run["conditions"]],
        "results": [_row(one, dossier, lang) for one in figures],
    }
    cleaned: dict[str, Any] = _printable(data)
    return cleaned


def _tolerance(tolerance: dict[str, Any] | None, lang: str) -> str:
    if tolerance is None:
        return ""
    if "class" in tolerance:
        return say(_CLASS.format(name=tolerance["class"]), lang) + say(_UNCONFIRMED, lang) * (
            not tolerance["is_confirmed"]
        )
    base, percent = (number(typed(tolerance[key]).normalize(), lang) for key in ("base", "percent"))
    parts = [f"{base} °C"] * bool(tolerance["base"]) + [f"{percent} % |t|"] * bool(tolerance["percent"])
    return f"±({' + '.join(parts)})"


def _points(figures: list[dict[str, Any]]) -> str:
    """The temperatures at which something was measured."""
    shown = {one["point"]: one["shown"] for one in figures if one["point"] is not None and one["value"] is not None}
    listed = [shown[point]["point"] for point in sorted(shown) if shown[point]["point_unit"] == "°C"]
    return f"{'; '.join(listed)} °C" if listed else ""


def _row(figure: dict[str, Any], dossier: Dossier, lang: str) -> dict[str, Any]:
    details, places = figure["details"], figure["places"]
    terms = [
        {
            "title": term["title_ru" if lang == "ru" else "title"],
            "contribution": number(rounded(term["contribution"], places + 1), lang),
        }
        for term in details.get("budget", ())
    ]
    if terms and details.get("standard_uncertainty") is not None:
        combined = number(rounded(details["standard_uncertainty"], places + 1), lang)
        terms.append({"title": say(_COMBINED, lang), "contribution": combined})
    subject, extreme = figure["subject"], details.get("extreme")
    if extreme in _EXTREMES:
        subject = (subject or extreme).replace(extreme, say(_EXTREMES[extreme], lang))
    own = {
        "id": figure["id"],
        "clause": figure["clause"],
        "subject": subject if dossier.serial is None else "",
    }
    k = number(rounded(details["coverage_factor"], 2), lang) if terms else ""
    return {"uncertainty": "", **figure["shown"], **own, "budget": terms, "k": k}


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(one) for key, one in value.items()}
    if isinstance(value, list):
        return [_printable(one) for one in value]
    return NOT_IN_XML.sub(" ", value) if isinstance(value, str) else "" if value is None else value
