"""What pyrometers share: a reading means nothing without the emissivity that it was taken with."""

from abc import abstractmethod

from pydantic import Field, field_validator

from drivers.base import Driver, Port, Reading, Settings, Wiring
from drivers.errors import InstrumentError, Quality, Refusal
from drivers.source import confirmed

_LOWEST_EMISSIVITY, _HIGHEST_EMISSIVITY = 0.05, 1.2


class PyrometerOptions(Settings):
    emissivity: float | None = Field(default=None, ge=_LOWEST_EMISSIVITY, le=_HIGHEST_EMISSIVITY)
    measuring_range: tuple[float, float] | None = None

    @field_validator("emissivity")
    @classmethod
    def _in_thousandths(cls, emissivity: float | None) -> float | None:
        if emissivity is not None and round(emissivity, 3) != emissivity:
            raise ValueError("the pyrometer takes only three decimal places")
        return emissivity

    @field_validator("measuring_range")
    @classmethod
    def _rising(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends is not None and ends[0] >= ends[1]:
            raise ValueError("the lower end comes first and must be below the upper one")
        return ends


class Pyrometer(Driver):
    """The emissivity, in thousandths, is read with every temperature."""

    inputs: tuple[str, ...] = ("temperature", "emissivity")

    def __init__(self, wiring: Wiring, options: PyrometerOptions) -> None:
        super().__init__(wiring, options)
        self._channels: dict[str, str] = {}
        self._wanted = None if options.emissivity is None else round(options.emissivity * 1000)
        self._range = options.measuring_range

    @abstractmethod
    async def _identify(self) -> str: ...

    @abstractmethod
    async def _emissivity(self) -> int: ...

    @abstractmethod
    async def _set_emissivity(self, thousandths: int) -> None: ...

    @abstractmethod
    async def _temperature(self, input_name: str) -> Reading:
        """In °C."""

    def attach(self, channel: str, input_name: str, options: Settings) -> Port:
        self._channels[channel] = input_name
        if input_name == "emissivity":
            return Port(
                "", writable=True, no_ramp="a pyrometer may store each emissivity in its EEPROM. Remove this key"
            )
        return Port("°C")

    async def connect(self) -> str:
        return await self._identify()

    async def read(self) -> dict[str, Reading]:
        held = await self._emissivity()
        if self._wanted not in (None, held):
            return await self._restore(held)
        self.remark = f"emissivity {held / 1000:.3f}"
        return {
            channel: Reading(held / 1000) if name == "emissivity" else self._in_range(await self._temperature(name))
            for channel, name in self._channels.items()
        }

    async def write(self, channel: str, value: float) -> float:
        if not _LOWEST_EMISSIVITY <= value <= _HIGHEST_EMISSIVITY:
            raise Refusal(f"an emissivity is from {_LOWEST_EMISSIVITY} to {_HIGHEST_EMISSIVITY}, not {value:g}.")
        wanted = round(value * 1000)
        if await self._emissivity() != wanted:
            await self._set(wanted)
        self._wanted = wanted
        return wanted / 1000

    async def _restore(self, held: int) -> dict[str, Reading]:
        """Done here and not in `connect`, so that only a pyrometer whose identity has passed is changed."""
        assert self._wanted is not None
        was_right = bool(self.remark)
        await self._set(self._wanted)
        if was_right:
            raise InstrumentError(f"its emissivity had become {held / 1000:g}, and is {self._wanted / 1000:g} again.")
        return await self.read()

    async def _set(self, thousandths: int) -> None:
        await self._set_emissivity(thousandths)
        self.remark = f"emissivity {confirmed(thousandths / 1000, await self._emissivity() / 1000, 0):.3f}"

    def _in_range(self, reading: Reading) -> Reading:
        """Some models show the end of their range for anything beyond it."""
        if self._range is None or reading.value is None or self._range[0] < reading.value < self._range[1]:
            return reading
        return Reading(None, Quality.OUT_OF_RANGE, f"{reading.value:g} °C is not inside its measuring_range")
