"""A profile: which registers of a device hold what, and how they turn into values."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from drivers.base import Reading, Settings
from drivers.errors import BadReply, InstrumentError, Quality
from drivers.temperature import from_celsius, to_celsius

Registers = Mapping[int, int]


class Input(Settings):
    """A signed 16-bit register with an implied decimal point."""

    address: int
    unit: str
    decimals: int = 0
    decimals_address: int | None = None
    unit_address: int | None = None
    unit_codes: dict[int, Literal["°C", "°F", "K"]] = {}  # noqa: RUF012
    status_address: int | None = None
    writable: bool = False

    @property
    def addresses(self) -> set[int]:
        """Unit and decimals are read with every value, since the panel can change them at any time."""
        named = (self.address, self.decimals_address, self.unit_address, self.status_address)
        return {address for address in named if address is not None}

    def decode(self, registers: Registers) -> Reading:
        if self.status_address is not None and (status := registers[self.status_address]):
            return Reading(None, Quality.SENSOR_FAULT, f"the device reports input error {status}")
        word = registers[self.address]
        signed = word - 0x10000 if word & 0x8000 else word
        return Reading(to_celsius(signed / self._divisor(registers), self._wire_unit(registers)))

    def encode(self, value: float, registers: Registers) -> list[int]:
        counts = round(from_celsius(value, self._wire_unit(registers)) * self._divisor(registers))
        if not -0x8000 <= counts <= 0x7FFF:
            raise InstrumentError(f"{value:g} does not fit the device's register at its present decimal places.")
        return [counts & 0xFFFF]

    def _divisor(self, registers: Registers) -> int:
        places = self.decimals if self.decimals_address is None else registers[self.decimals_address]
        if places > 4:
            raise BadReply(f"the device claims {places} decimal places. Is it the model that the profile is for?")
        return int(10**places)

    def _wire_unit(self, registers: Registers) -> str:
        if self.unit_address is None:
            return ""
        code = registers[self.unit_address]
        if code not in self.unit_codes:
            raise BadReply(f"the unit code {code} is unknown. Is it the model that the profile is for?")
        return self.unit_codes[code]


class Profile(Settings):
    title: str
    baud: int = 9600
    format: str = "8N1"
    identity_address: int
    inputs: dict[str, Input]


def load_profile(path: Path) -> Profile:
    return Profile.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
