"""A `[[curves]]` table of the program: one characteristic that the lamp is to be given."""

from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from daq.bench.schema import AnyCase, BadKey, Pair, Positive, Span, Table
from daq.procedures.gost_r_8_790 import tables

_SLOPE_DISAGREEMENT = 1.5
"""A slope this many times off what the currents give is a slip, most likely of the unit."""


def _row(typed: Any) -> Any:
    if not isinstance(typed, list | tuple) or len(typed) not in (2, 3):
        raise ValueError("a row is [°C, A] or [°C, A, mA/°C]. Decimals take a point here, not a comma")
    return typed


Rows = list[Annotated[tuple[Positive, ...], BeforeValidator(_row)]]


class Row(NamedTuple):
    celsius: float
    amperes: float
    slope_a_per_k: float


def with_slopes(rows: Rows) -> list[Row]:
    """In rising order. Where a row has no slope, it is that of the parabola through it and its neighbours."""
    ordered = sorted(rows)
    slopes = np.gradient([row[1] for row in ordered], [row[0] for row in ordered], edge_order=2).tolist()
    return [
        Row(row[0], row[1], row[2] / 1000 if len(row) == 3 else slope)
        for row, slope in zip(ordered, slopes, strict=True)
    ]


def _check_rows(key: str, rows: Rows) -> None:
    if len(rows) < 3:
        raise BadKey(key, "give at least three rows")
    for low, high in pairwise(sorted(rows)):
        if low[0] == high[0] or low[1] >= high[1]:
            raise BadKey(key, f"the current must rise with the temperature: see {low[0]:g} and {high[0]:g} °C")
    for given, derived in zip(with_slopes(rows), with_slopes([row[:2] for row in rows]), strict=True):
        if not 1 / _SLOPE_DISAGREEMENT < derived.slope_a_per_k / given.slope_a_per_k < _SLOPE_DISAGREEMENT:
            cause = f"the currents give a slope of {derived.slope_a_per_k * 1000:.3g} mA/°C at {given.celsius:g} °C"
            raise BadKey(key, f"{cause}, and the row has {given.slope_a_per_k * 1000:.3g}. Check both")
        if given.slope_a_per_k <= 0:
            raise BadKey(key, f"the rows around {given.celsius:g} °C do not lie on a smooth curve. Check them")


class Curve(Table):
    kind: Annotated[Literal["brightness", "colour"], AnyCase]
    method: Annotated[Literal["reference_lamp", "comparison_lamp", "pyrometer"], AnyCase]
    range: Span
    wavelength: Positive = tables.RED_UM
    """In µm. A colour curve has `wavelengths`."""
    wavelengths: Span = (tables.BLUE_UM, tables.RED_UM)
    certificate: Rows | None = None
    """The reference lamp's, or that of a pyrometer whose filament current is read."""
    certificate_uncertainty: list[Pair] | None = None
    """Rows of °C and the expanded uncertainty there."""
    nominal: Rows | None = None
    """Roughly what the lamp under test draws. Only the search for a match starts from it."""
    previous_current: Positive | None = None
    range_changes: list[Positive] = Field(default_factory=list)
    """The points at which a colour pyrometer goes over from one of its ranges to the next (8.8.13)."""

    @model_validator(mode="after")
    def _follows_the_method(self) -> Self:
        (low, high), least = self.range, 1200 if self.kind == "colour" else 800
        if low % 100 or high % 100 or low < least or high > 2800 or high - low < 300:
            raise BadKey("range", f"give multiples of 100 °C, from {least} to 2800 and at least 300 apart")
        self._check_wavelengths()
        if self.range_changes and (self.on_comparator or self.kind != "colour"):
            raise BadKey("range_changes", 'is for a colour curve with method = "pyrometer" (8.8.13)')
        if not set(self.range_changes) <= set(self.points[1:-1]):
            raise BadKey("range_changes", f"give multiples of 100 °C between {low:g} and {high:g}")
        for key in ("certificate", "nominal"):
            if (rows := getattr(self, key)) is not None:
                _check_rows(key, rows)
        if self.certificate is None and self.uses_lamp:
            raise BadKey("certificate", "is missing. Copy the reference lamp's rows as [°C, A, mA/°C]")
        if self.nominal is None and not self.uses_lamp:
            raise BadKey("nominal", "is missing. Give three or more rows [°C, A] of what the lamp roughly draws")
        if self.certificate and (absent := set(self.points) - {row[0] for row in self.certificate}):
            raise BadKey("certificate", f"has no row for {min(absent):g} °C")
        if (rows := self.certificate_uncertainty) is not None:
            spots = [row[0] for row in rows]
            if not rows or min(spots) > low or max(spots) < high or len(set(spots)) < len(spots):
                raise BadKey("certificate_uncertainty", f"give rows [°C, U in °C] that span {low:g} to {high:g} °C")
            if min(row[1] for row in rows) <= 0:
                raise BadKey("certificate_uncertainty", "an uncertainty must be above zero")
        return self

    def _check_wavelengths(self) -> None:
        key, other = ("wavelengths", "wavelength") if self.kind == "colour" else ("wavelength", "wavelengths")
        if other in self.model_fields_set:
            raise BadKey(other, f"a {self.kind} curve takes `{key}`")
        if not all(0.45 <= one <= 2.2 for one in self.wavelengths_um):
            raise BadKey(key, "the standard covers 0.45 to 2.2 µm")
        if self.kind == "colour" and self.on_comparator and self.wavelengths != (tables.BLUE_UM, tables.RED_UM):
            raise BadKey(key, 'table Б.1 is for [0.5, 0.655] µm. Other pairs need method = "pyrometer" (8.9)')
        if not self.uses_lamp and self.clause == "8.7":
            raise BadKey(key, "clause 8.6.2 allows a pyrometer only at 0.655 ± 0.01 µm")

    @property
    def points(self) -> list[float]:
        """From the top down, as they are measured."""
        return [float(celsius) for celsius in range(int(self.range[1]), int(self.range[0]) - 1, -100)]

    @property
    def top(self) -> float:
        return self.range[1]

    @property
    def wavelengths_um(self) -> list[float]:
        return list(self.wavelengths) if self.kind == "colour" else [self.wavelength]

    @property
    def on_comparator(self) -> bool:
        return self.method != "pyrometer"

    @property
    def uses_lamp(self) -> bool:
        return self.on_comparator or self.kind == "colour"

    @property
    def positions(self) -> tuple[int, ...]:
        """The lamps as first mounted, and swapped. Before a colour pyrometer: the reference, then the lamp."""
        return (0,) if self.method == "comparison_lamp" or not self.uses_lamp else (0, 1)

    @property
    def clause(self) -> str:
        if self.kind == "colour":
            return "8.9" if self.wavelengths[1] > 0.78 else "8.8"
        if round(abs(self.wavelength - tables.RED_UM), 6) > 0.01:
            return "8.7"
        return "8.6.1" if self.on_comparator else "8.6.2"

    @property
    def bands(self) -> tables.Bands:
        if self.kind == "brightness":
            return tables.BRIGHTNESS_BANDS
        return tables.COLOUR_BANDS if self.on_comparator else tables.COLOUR_PYROMETER_BANDS

    def pyrometer_ranges(self, celsius: float) -> list[tuple[float, float]]:
        """Those on which a point is read, as far as they lie within the curve's: the upper first, if there are two."""
        edges = sorted({*self.range, *self.range_changes}, reverse=True)
        return [(low, high) for high, low in pairwise(edges) if low <= celsius <= high]

    def certified(self, celsius: float) -> Row:
        return next(row for row in with_slopes(self.certificate or []) if row.celsius == celsius)
