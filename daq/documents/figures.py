"""A result's figures as they are printed: rounded, in the reader's language."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from daq.metrology.rounding import beside_limits, places_for, rounded_limit, typed
from daq.procedures.conditions import TITLES as ROOM
from daq.sequencer.text import Text

Figure = Mapping[str, Any]

NOTHING = "—"
UNITS_RU = {
    **{"s": "с", "min": "мин", "h": "ч", "mm": "мм", "m": "м", "µm": "мкм", "nm": "нм", "kPa": "кПа", "Pa": "Па"},
    **{"V": "В", "mV": "мВ", "µV": "мкВ", "A": "А", "mA": "мА", "Ω": "Ом", "kΩ": "кОм", "Hz": "Гц", "kHz": "кГц"},
    **{"W": "Вт", "MPa": "МПа", "bar": "бар", "rpm": "об/мин", "kg": "кг", "N": "Н", "kN": "кН", "l": "л"},
    **{"kgf": "кгс", "hPa": "гПа", "µA": "мкА", "cm": "см", "ms": "мс", "kW": "кВт"},
}
_VERDICTS = {
    "pass": Text("conforms", "соответствует"),
    "fail": Text("does not conform", "не соответствует"),
    "incomplete": Text("not determined", "не определено"),
}


def say(text: Text, lang: str) -> str:
    return text.ru if lang == "ru" else text.en


def spoken(entry: Figure, key: str, lang: str) -> str | None:
    """Of a stored pair such as `title` and `title_ru`."""
    words: str | None = (lang == "ru" and entry.get(f"{key}_ru")) or entry.get(key)
    return words


def number(value: Decimal, lang: str) -> str:
    text = f"{value:f}".replace("-", "−")
    return text.replace(".", ",") if lang == "ru" else text


def unit_name(unit: str, lang: str) -> str:
    """A result's kelvins are differences of temperature, which the standards' forms give in °C."""
    names = {"K": "°C"} | (UNITS_RU if lang == "ru" else {})
    return re.sub(r"[^/·\s]+", lambda part: names.get(part[0], part[0]), unit)


def printed(figures: Sequence[Figure], lang: str) -> list[dict[str, Any]]:
    """Each figure with its `shown` texts."""
    bounds = {(one["point"], one["subject"]): one["value"] for one in figures if one["id"] == "confidence_bound"}
    found = []
    for one in figures:
        bound = bounds.get((one["point"], one["subject"])) if one["id"] == "correction" else None
        places = 1 if one["id"] in ROOM else max(0, places_for(bound)) if bound else None
        found.append({**one, "of_room": one["id"] in ROOM, **_shown(one, places, lang)})
    return found


def _shown(figure: Figure, places: int | None, lang: str) -> dict[str, Any]:
    unit, (value, low, high) = figure["unit"], (figure[key] for key in ("value", "lower_limit", "limit"))
    if unit == "s" and max(abs(one or 0) for one in (value, low, high)) >= 120:
        unit, (value, low, high) = "min", (one and one / 60 for one in (value, low, high))
    if places is None:
        places = _places(value or 0, low, high, unit)
    if value is None:
        text, limits = NOTHING, (rounded_limit(low), rounded_limit(high))
    else:
        judged = beside_limits(value, places, low, high)
        text, limits = number(judged.value, lang), judged[1:]
    only_recorded = value is not None and low is None and high is None and figure["verdict"] == "pass"
    shown = {
        "title": spoken(figure, "title", lang),
        "point": "" if figure["point"] is None else number(typed(figure["point"]), lang),
        "value": text,
        "limit": _limits(*limits, lang),
        "unit": unit_name(unit, lang),
        "verdict": NOTHING if only_recorded else say(_VERDICTS[figure["verdict"]], lang),
        "note": spoken(figure, "note", lang),
    }
    return {"shown": shown, "places": places}


def _places(value: float, low: float | None, high: float | None, unit: str) -> int:
    if isinstance(value, int) and value:
        return 0  # a count
    if unit in ("s", "min", "h"):
        return 1
    if low is not None:
        return max(0, places_for(low if high is None else high - low, 3))
    if high:  # an error: two digits, but none that are dust beside its limit
        finest = places_for(high) + 1
        return max(0, min(places_for(value), finest) if value else finest)
    if unit == "°C":
        return 2
    return max(0, min(places_for(value or 0.1), 4) if unit.startswith(("K", "%")) else min(places_for(value, 5), 6))


def _limits(low: Decimal | None, high: Decimal | None, lang: str) -> str:
    if low is None:
        return NOTHING if high is None else number(high, lang)
    return f"≥ {number(low, lang)}" if high is None else f"{number(low, lang)} … {number(high, lang)}"


def in_words(figure: Figure, lang: str) -> str:
    """One printed figure as a phrase, for the reasons of a rejection."""
    shown = figure["shown"]
    point = shown["point"] and say(Text("point ", "точка "), lang) + shown["point"]
    name = ", ".join(filter(None, (shown["title"], figure["subject"], point)))
    clause = say(Text("clause", "п."), lang)
    if figure["value"] is None or shown["limit"] == NOTHING:
        return f"{name} ({clause} {figure['clause']}): {(shown['note'] or shown['verdict']).rstrip('.')}"
    value, limit = (f"{shown[key]} {shown['unit']}".strip() for key in ("value", "limit"))
    return f"{name} ({clause} {figure['clause']}): {value}{say(Text(', allowed', ' при допуске'), lang)} {limit}"
