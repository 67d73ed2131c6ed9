"""A result's figures as they are printed: rounded, in the reader's language."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from daq.bench.units import CELSIUS
from daq.language import in_russian
from daq.metrology.rounding import beside_limits, places_for, rounded, rounded_limit, typed
from daq.procedures.conditions import TITLES as ROOM
from daq.sequencer.text import Text
from daq.sequencer.unit_names import unit_text

Figure = Mapping[str, Any]

NOTHING = "—"
_NUMBERS, _BOUND = ("value", "lower_limit", "limit"), "confidence_bound"
_DOCUMENTED = Text(" (from the documented {limit} {unit})", " (исходя из {limit} {unit} по документации)")
_USED_UP = Text(
    ", and the error of setting alone is over the documented {limit} {unit}",
    ", а допуск {limit} {unit} по документации целиком исчерпан погрешностью установки температуры",
)
_VERDICTS = {
    "pass": Text("conforms", "соответствует"),
    "fail": Text("does not conform", "не соответствует"),
    "incomplete": Text("not determined", "не определено"),
}


def say(text: Text, lang: str) -> str:
    return text.ru if lang == "ru" else text.en


def spoken(entry: Figure, key: str, lang: str) -> str | None:
    """Of a stored pair such as `title` and `title_ru`."""
    words: str | None = entry.get(key)
    return (entry.get(f"{key}_ru") or (words and in_russian(words))) if lang == "ru" else words


def number(value: Decimal, lang: str) -> str:
    text = f"{value:f}".replace("-", "−")
    return text.replace(".", ",") if lang == "ru" else text


def unit_name(unit: str, lang: str) -> str:
    """A result's kelvins are differences of temperature, which the standards' forms give in °C."""
    return say(unit_text(re.sub(r"\bK\b", "°C", unit)), lang)


def printed(figures: Sequence[Figure], lang: str, as_given: bool = False) -> list[dict[str, Any]]:
    """Each figure with its `shown` texts. Figures of one kind stand in one column, so they get the same decimals.

    `as_given` is for a lab's own figures: they keep their units, and bring their places.
    """
    columns: dict[object, list[Figure]] = {}
    for one in figures:
        columns.setdefault(_column(one), []).append(one)
    styles = {key: _own_style(column, as_given) or _style(column, figures) for key, column in columns.items()}
    return [{**one, "of_room": one["id"] in ROOM, **_shown(one, styles[_column(one)], lang)} for one in figures]


def _column(figure: Figure) -> object:
    kind = re.sub("_(up|down)$", "", figure["id"])
    places = figure["details"]["places"] if "budget" in figure["details"] else None  # it ends where its own U does
    return kind, figure["unit"], figure["subject"], figure["details"].get("name"), places


class _Style(NamedTuple):
    unit: str
    per: int
    """So many of the figure's units make one that is printed."""
    places: int
    limit_places: int
    point_places: int
    as_given: bool = False


def _style(column: Sequence[Figure], figures: Sequence[Figure]) -> _Style:
    first, unit, per = column[0], column[0]["unit"], 1
    if unit == "s" and max(abs(one[key] or 0) for one in column for key in _NUMBERS) >= 120:
        unit, per = "min", 60
    rows = [_scaled(one, per) for one in column]
    wanted = [(abs(value), _places(value, low, high, unit)) for value, low, high in rows if value is not None]
    if first["id"] == "correction":  # a result ends where its error does
        bounds = (one["value"] for one in figures if (one["id"], one["subject"]) == (_BOUND, first["subject"]))
        wanted = [(bound, max(0, places_for(bound))) for bound in bounds if bound] or wanted
    wanted = wanted or [(0, _places(0, rows[0][1], rows[0][2], unit))]
    places = 1 if first["id"] in ROOM else min(max(places for _, places in wanted), max(wanted)[1] + 1)
    return _Style(unit, per, places, *_places_beside(column, per))


def _own_style(column: Sequence[Figure], as_given: bool) -> _Style | None:
    """For figures that bring their places."""
    if not as_given and column[0]["details"].get("places") is None:
        return None
    places = max(one["details"].get("places") or 0 for one in column)
    return _Style(column[0]["unit"], 1, places, *_places_beside(column, 1), as_given)


def _places_beside(column: Sequence[Figure], per: int) -> tuple[int, int]:
    """Of its limits, and of its points."""
    limits = (rounded_limit(limit) for one in column for limit in _scaled(one, per)[1:])
    points = (typed(one["point"]) for one in column if one["point"] is not None)
    limit_places = max((_decimals(limit) for limit in limits if limit is not None), default=0)
    return limit_places, max(map(_decimals, points), default=0)


def _scaled(figure: Figure, per: int) -> list[Any]:
    return [figure[key] if per == 1 or figure[key] is None else figure[key] / per for key in _NUMBERS]


def _decimals(value: Decimal) -> int:
    return len(f"{value:f}".partition(".")[2])


def _shown(figure: Figure, style: _Style, lang: str) -> dict[str, Any]:
    value, low, high = _scaled(figure, style.per)
    if value is None:
        text, limits = NOTHING, (rounded_limit(low), rounded_limit(high))
    else:
        judged = beside_limits(value, style.places, low, high)
        text, limits = number(judged.value, lang), judged[1:]
    least, most = (
        one if one is None else rounded(float(one), max(style.limit_places, _decimals(one))) for one in limits
    )
    only_recorded = value is not None and low is None and high is None and figure["verdict"] == "pass"
    # A figure of one of several subjects may be at a pressure or a speed, so only its method can tell the unit.
    point_unit = figure["details"].get("point_unit", CELSIUS if figure["subject"] is None else "")
    shown = {
        "title": spoken(figure, "title", lang),
        "point": "" if figure["point"] is None else number(rounded(figure["point"], style.point_places), lang),
        "point_unit": "" if figure["point"] is None else say(unit_text(point_unit), lang),
        "value": text,
        "limit": _limits(least, most, lang),
        "unit": say(unit_text(style.unit), lang) if style.as_given else unit_name(style.unit, lang),
        "verdict": NOTHING if only_recorded else say(_VERDICTS[figure["verdict"]], lang),
        "note": spoken(figure, "note", lang),
    }
    if "budget" in (details := figure["details"]):
        shown["uncertainty"] = "> " * details["is_lower_bound"] + number(
            rounded(details["expanded_uncertainty"], style.places), lang
        )
    return {"shown": shown, "places": style.places}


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
    return max(0, min(places_for(value or 0.1), 3) if unit.startswith(("K", "%")) else min(places_for(value, 5), 6))


def _limits(low: Decimal | None, high: Decimal | None, lang: str) -> str:
    if low is None:
        return NOTHING if high is None else number(high, lang)
    return f"≥ {number(low, lang)}" if high is None else f"{number(low, lang)} … {number(high, lang)}"


def in_words(figure: Figure, lang: str) -> str:
    """One printed figure as a phrase, for the reasons of a rejection."""
    shown = figure["shown"]
    point = shown["point"] and say(Text("point ", "точка "), lang) + f"{shown['point']} {shown['point_unit']}".strip()
    subject = figure["clause"] and figure["subject"]  # with no clause it is a batch's item, whose paper this is
    name = ", ".join(filter(None, (shown["title"], subject, point)))
    name += f" ({say(Text('clause', 'п.'), lang)} {figure['clause']})" * bool(figure["clause"])
    if figure["value"] is None or shown["limit"] == NOTHING:
        return f"{name}: {(shown['note'] or shown['verdict']).rstrip('.')}"
    value, limit = (f"{shown[key]} {shown['unit']}".strip() for key in ("value", "limit"))
    if "uncertainty" in shown:
        whole = number(rounded(figure["details"]["tolerance"], len(re.split("[.,]", shown["value"])[-1])), lang)
        value, limit = f"{value} (U = {shown['uncertainty']} {shown['unit']})", f"±{whole} {shown['unit']}"
    elif (documented := figure["details"].get("tolerance")) is not None:
        about = {"limit": float(documented), "unit": shown["unit"]}
        if figure["limit"] < 0:
            return f"{name}: {value}{say(_USED_UP.format(**about), lang)}"
        limit += say(_DOCUMENTED.format(**about), lang)
    return f"{name}: {value}{say(Text(', allowed', ' при допуске'), lang)} {limit}"
