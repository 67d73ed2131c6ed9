"""What a column's heading says: that it is a time or a counter, and its unit."""

import re
import unicodedata

from daq.bench.units import CELSIUS, canonical

_TIME_UNITS = {
    "ns": (1e-6, "ns nsec nanos nanoseconds нс"),
    "us": (1e-3, "us µs μs usec micros microseconds мкс"),
    "ms": (1.0, "ms msec msecs millis millisecond milliseconds мс мсек"),
    "s": (1e3, "s sec secs second seconds 秒 초 с сек секунд секунды"),
    "min": (6e4, "min mins minute minutes 分 分钟 분 мин минут минуты"),
    "h": (3.6e6, "h hr hrs hour hours ч час часов часы"),
    "d": (8.64e7, "d day days сут суток сутки дни дней"),
}
MS_IN = {unit: scale for unit, (scale, _) in _TIME_UNITS.items()}
_TIME_SPELLINGS = {word: unit for unit, (_, words) in _TIME_UNITS.items() for word in words.split()}
_TIME_WORD = re.compile(
    r"(date|up|unix|run)?time(stamp)?|date|epoch|unix|elapsed|(uhr)?zeit|zeitstempel|datum|fecha|hora|heure"
    r"|время|времени|дата|\w*(日時|時刻|時間|日付|时间|日期|시간|시각|날짜|일시)"
)
_FRACTION = re.compile(r"frac(t(ion(al)?)?)?|subsec(ond)?s?|доли|доля")
_UNIT_HEADING = re.compile(
    r"(\w+[ _.])?(units?|uom)( of measure(ment)?|_of_measurement)?|(maß|mess)?einheit|unité|unidad"
    r"|ед\.?( ?изм\.?)?|единиц[аы]( измерения)?|単位|单位|단위",
    re.I,
)
_DEGREES = r"(?:[°º˚*^o]\s?|deg(?:rees?)?[._]? ?|grad |град\.? ?)?"
_SCALES = {
    CELSIUS: re.compile(rf"{_DEGREES}(?:[CС]|celsius|centigrade)|℃|cel", re.I),
    "°F": re.compile(rf"{_DEGREES}(?:F|fahrenheit)|℉", re.I),
    "K": re.compile(r"K|К|(?i:kelvin)"),
}
_UNIT = re.compile(
    r"[KК]|%( ?(RH|rF))?|[mµμukM]?(V|A|Ω|Ohms?|Hz|Pa|W)(DC|AC)?|hPa|m?bar|m/s"
    r"|(м|мк|к|М|г)?(В|А|Ом|Гц|Па|Вт)",
    re.I,
)


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def names_time(heading: str) -> bool:
    words = _words(heading)
    if any(map(_TIME_WORD.fullmatch, words)) or words[:2] == ["x", "value"]:
        return True
    if re.fullmatch(r"[tTτ] ?[,(\[/] ?(s|ms|sec|min|h|с|сек|мин|ч)[)\]]?", heading):
        return True
    return len(words) == 1 and words[0] in ("seconds", "millis", "ms", "sec", "secs", "minutes", "hours")


def may_name_time(heading: str) -> bool:
    """Whether it is like "ts" or "t_s", which also name a surface's or a sensor's temperature."""
    words = _words(heading)
    return "ts" in words or (len(words) == 2 and words[0] in ("t", "τ") and words[1] in _TIME_SPELLINGS)


def time_unit(heading: str) -> str | None:
    return next((_TIME_SPELLINGS[word] for word in reversed(_words(heading)) if word in _TIME_SPELLINGS), None)


def offset_ms(heading: str) -> int | None:
    """The zone in a heading such as "Date Time, GMT+03:00"."""
    found = re.search(r"(?<![a-z])(?:UTC|GMT)(?![a-z]) ?(?:([+−-])(\d\d?):?(\d\d)?)?", heading, re.I)
    if found is None:
        return None
    return (int(found[2] or 0) * 60 + int(found[3] or 0)) * (60_000 if found[1] == "+" else -60_000)


def fraction_ms(heading: str) -> float | None:
    """The milliseconds in the unit of a heading such as "ms" or "Fractional seconds" that names nothing else."""
    words = [word for word in _words(heading) if not _TIME_WORD.fullmatch(word) and word not in ("of", "a")]
    if not all(word in _TIME_SPELLINGS or _FRACTION.fullmatch(word) for word in words):
        return None
    if (unit := time_unit(heading)) in ("ms", "us", "ns"):
        return MS_IN[unit]
    return MS_IN["s"] if any(map(_FRACTION.fullmatch, words)) else None


def names_unit(heading: str) -> bool:
    return bool(_UNIT_HEADING.fullmatch(heading))


def is_measure(text: str) -> bool:
    """Whether it is the unit of a reading."""
    return bool(_UNIT.fullmatch(text) or any(pattern.fullmatch(text) for pattern in _SCALES.values()))


def is_unit(cell: str) -> bool:
    bare = cell.strip("()[] ")
    return bool(is_measure(bare) or bare in _TIME_SPELLINGS or bare == "-" or re.fullmatch(r"[(\[].*[)\]]", cell))


def unit_in(heading: str) -> str:
    """The unit in "T [°C]", "101 (C)" or "Temp, °F (S/N 1)"; empty if there is none."""
    heading = unicodedata.normalize("NFKC", heading.replace("º", "°"))
    for part in re.findall(
        r"(?<=[(\[,])[^()\[\],]+|°\s?[CСF]|(?i:(?<![a-z])(?:deg ?[CF]|celsius|fahrenheit)\b)", heading
    ):
        if is_measure(part := part.strip()):
            return spelled_unit(part)
    return ""


def spelled_unit(unit: str) -> str:
    """Empty for a dash, which says that there is none."""
    unit = re.sub(r"(?<=[VA]) ?[AD]C$|(?<=%) ?(?i:RH|rF)$|^[-–—]+$", "", unit)
    unit = re.sub(r"^.*[Tt]emp (?=[CF]$)", "", unit)
    return next((name for name, pattern in _SCALES.items() if pattern.fullmatch(unit)), canonical(unit))
