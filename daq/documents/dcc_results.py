"""The results of a DCC: a lamp's curves, a thermometer's errors, or a chamber's corrections."""

import copy
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from daq.documents.dcc_elements import UNITS, ZERO_CELSIUS, name, real, si, tag
from daq.metrology.rounding import places_for, rounded, typed
from daq.metrology.uncertainty import PROBABILITY
from daq.sequencer.text import Text

_SCALES = {
    "brightness": Text("Brightness temperature", "Яркостная температура"),
    "colour": Text("Colour temperature", "Цветовая температура"),
}
_CURRENT_PLACES = 3
"""As on the paper certificate."""
_SIGNALS = {
    "Ω": (Text("Resistance", "Сопротивление"), r"\ohm", 1),
    "mV": (Text("Voltage, cold junction at 0 °C", "ТЭДС при свободных концах 0 °C"), r"\milli\volt", 2),
}
"""Each has so many more decimals than the temperature."""
_KELVIN = r"\kelvin"


def results(result: dict[str, Any]) -> list[Any]:
    if curves := result["conclusions"].get("curves"):
        return [_curve(curve, result["conclusions"]["coverage_probability"]) for curve in curves]
    budgeted = [one for one in result["characteristics"] if "budget" in one["details"]]
    others = [one for one in result["characteristics"] if one["point"] is not None and one["id"] != budgeted[0]["id"]]
    return [_compared(budgeted, others)]


def _column(element: str, values: Sequence[Decimal]) -> Any:
    return si(f"{element}XMLList", " ".join(f"{value:f}" for value in values))


def _list(values: Sequence[Decimal], unit: str, uncertainty: Any = None) -> Any:
    return si("realListXMLList", _column("value", values), si("unitXMLList", unit), uncertainty)


def _uncertainty(expanded: Sequence[Decimal], factors: Sequence[float], probability: float) -> Any:
    coverage = _column("coverageFactor", [rounded(one, 2) for one in factors])
    stated = _column("uncertainty", expanded), coverage, _column("coverageProbability", [typed(probability)])
    return si("expandedUncXMLList", *stated)


def _temperatures(celsius: Sequence[Decimal], uncertainty: Any = None) -> Any:
    """The zero is added after rounding, so both units state one value. An uncertainty, a difference, stays."""
    kelvins = _list([one + ZERO_CELSIUS for one in celsius], _KELVIN, copy.deepcopy(uncertainty))
    return si("hybrid", kelvins, _list(celsius, UNITS["°C"], uncertainty))


def _compared(figures: list[dict[str, Any]], others: list[dict[str, Any]]) -> Any:
    rows, first = [one["details"] | {"value": one["value"]} for one in figures], figures[0]

    def values(key: str, more: int = 0) -> list[Decimal]:
        return [rounded(row[key], row["places"] + more) for row in rows]

    def quantity(title: Text, stated: Any, ref_type: str | None = None) -> Any:
        return tag("quantity", name(title), stated, **({"refType": ref_type} if ref_type else {}))

    uncertainty = _uncertainty(values("expanded_uncertainty"), [row["coverage_factor"] for row in rows], PROBABILITY)
    title, is_error = Text(first["title"], first["title_ru"]), first["id"] == "error"
    columns = [
        quantity(
            Text("Reference value", "Значение по эталону"), _temperatures(values("reference")), "basic_referenceValue"
        ),
        quantity(Text("Indication", "Показание"), _temperatures(values("indication")), "basic_measuredValue"),
        quantity(title, _list(values("value"), _KELVIN, uncertainty), "basic_measurementError" if is_error else None),
    ]
    if signal := _SIGNALS.get(rows[0].get("signal_unit", "")):
        columns.append(quantity(signal[0], _list(values("signal", signal[2]), signal[1])))
    if rows[0].get("tolerance"):
        columns.append(quantity(Text("Tolerance", "Допуск"), _list(values("tolerance", 1), _KELVIN)))
    for own in dict.fromkeys(Text(one["title"], one["title_ru"]) for one in others):
        found = [rounded(one["value"], one["details"]["places"]) for one in others if one["title"] == own.en]
        columns.append(quantity(own, _list(found, _KELVIN)))
    return tag("result", name(title), tag("data", tag("list", *columns)))


def _curve(curve: dict[str, Any], probability: float) -> Any:
    """The temperature that each current gives, with its expanded uncertainty (ГОСТ Р 8.790, 9.4)."""
    rows, scale = curve["table"], _SCALES[curve["scale"]]

    def values(key: str) -> list[Decimal]:
        return [rounded(row[key], places_for(row["uncertainty"])) for row in rows]

    uncertainty = _uncertainty(values("uncertainty"), [row["coverage_factor"] for row in rows], probability)
    currents = _list([rounded(row["current"], _CURRENT_PLACES) for row in rows], r"\ampere")
    table = tag(
        "list",
        tag("quantity", name(scale), _temperatures(values("temperature"), uncertainty), refType="basic_referenceValue"),
        tag("quantity", name(Text("Current", "Сила тока")), currents, refType="basic_measuredValue"),
    )
    wavelength = None
    if curve["wavelength_um"] is not None:
        stated = real(typed(curve["wavelength_um"]), r"\micro\metre")
        wavelength = tag("quantity", name(Text("Effective wavelength", "Эффективная длина волны")), stated)
    return tag("result", name(scale), tag("data", wavelength, table))
