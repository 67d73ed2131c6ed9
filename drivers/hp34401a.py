"""HP / Agilent 34401A multimeter."""

import re
from dataclasses import dataclass
from typing import Literal

from drivers.base import Driver, Port, Reading, SettingError, Settings, Wiring
from drivers.errors import BadReply, InstrumentError, Quality
from drivers.links.address import Line
from drivers.meter import check_nplc, check_range
from drivers.scpi import Scpi, parse_reading


@dataclass(frozen=True)
class _Function:
    command: str
    reported: str
    unit: str
    ranges: tuple[float, ...]
    fixed_time_s: float | None = None
    """For the functions that do not integrate over mains cycles."""


_FUNCTIONS = {
    "dc_voltage": _Function("VOLT:DC", "VOLT", "V", (0.1, 1, 10, 100, 1000)),
    "dc_current": _Function("CURR:DC", "CURR", "A", (0.01, 0.1, 1, 3)),
    "resistance_4w": _Function("FRES", "FRES", "Ω", (1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8)),
    "ac_voltage": _Function("VOLT:AC", "VOLT:AC", "V", (0.1, 1, 10, 100, 750), 1.1),
    "frequency": _Function("FREQ", "FREQ", "Hz", (), 1.1),
}
_NPLC = (0.02, 0.2, 1, 10, 100)
_POWER_ON = 0x80


class MeterInput(Settings):
    range: float | Literal["auto"] = "auto"
    nplc: float | None = None
    high_impedance: bool = False


@dataclass(frozen=True)
class _Setup:
    function: _Function
    commands: tuple[str, ...]
    measuring_s: float


class Hp34401a(Driver):
    InputOptions = MeterInput
    inputs = _FUNCTIONS

    def __init__(self, wiring: Wiring, options: Settings) -> None:
        super().__init__(wiring, options)
        self._scpi = Scpi(wiring.open_link(Line(9600, "7E2")), wiring.timeout())
        self._on_bus = self._scpi.link.address.is_bus
        self._setups: dict[str, _Setup] = {}
        self._present: _Setup | None = None

    def attach(self, channel: str, input_name: str, options: MeterInput) -> Port:
        function = _FUNCTIONS[input_name]
        check_range(options.range, function.ranges, input_name, function.unit)
        check_nplc(options.nplc, _NPLC, input_name, integrates=function.fixed_time_s is None)
        commands = [f"CONF:{function.command}"]
        if options.range != "auto":
            commands[0] += f" {options.range:g}"
        # CONF resets the integration time and the input resistance, so these come after it.
        nplc = 10 if options.nplc is None else options.nplc
        if function.fixed_time_s is None:
            commands.append(f"{function.command}:NPLC {nplc:g}")
        if options.high_impedance:
            if input_name != "dc_voltage":
                raise SettingError("high_impedance", "is only for dc_voltage")
            commands.append("INP:IMP:AUTO ON")
        self._setups[channel] = _Setup(function, tuple(commands), function.fixed_time_s or 2 * nplc / 50)
        return Port(function.unit)

    async def connect(self) -> str:
        self._present = None
        if not self._on_bus:
            await self._scpi.clear()
            await self._scpi.send("SYST:REM")
        identity = await self._scpi.identify("34401A")
        await self._scpi.send("*CLS")
        return identity

    async def read(self) -> dict[str, Reading]:
        return {channel: await self._measure(setup) for channel, setup in self._setups.items()}

    async def _measure(self, setup: _Setup) -> Reading:
        if setup != self._present:
            await self._scpi.command(*setup.commands)
            self._present = setup
        reading = parse_reading(await self._scpi.measure(self.wiring.timeout(setup.measuring_s), setup.measuring_s))
        await self._scpi.check_errors("READ?")
        if self._on_bus:
            await self._check_still_set_up(setup)
        if setup.function.unit == "Hz" and reading.value == 0:
            return Reading(None, Quality.NO_SIGNAL, "there is no signal to count")
        return reading

    async def _check_still_set_up(self, setup: _Setup) -> None:
        """After a power cut the meter is silent on RS-232, but on GPIB it answers, with its factory settings."""
        events = await self._scpi.ask("*ESR?")
        if not re.fullmatch(r"\+?\d{1,3}", events):
            raise BadReply(f"{events!r} is not an answer to *ESR?")
        if int(events) & _POWER_ON:
            raise InstrumentError("the meter has been switched off and on.")
        if (await self._scpi.ask("FUNC?")).strip('"') != setup.function.reported:
            raise InstrumentError("the meter has changed its function: a key was pressed.")
