"""A Eurotherm 2400 or 3200. It counts the writes that wear its EEPROM."""

from sims.device import Hookup, Knobs
from sims.devices.modbus import ModbusDevice, ModbusError, from_float_words, from_word, to_float_words, to_word

_IEEE = 0x8000
_SETTINGS = {2: "setpoint", 26: "remote_setpoint", 35: "setpoint_rate", 276: "remote"}
_TEMPERATURES = (1, 2, 5, 26)
_WHOLE_NUMBERS = (75, 276, 516, 525)
_SENSOR_BREAK = 1 << 5
_UPSCALE = 1372.0


class Eurotherm(ModbusDevice):
    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.fahrenheit = False
        self.decimals = 1
        self.full_resolution = True
        self.eeprom_writes = 0
        self.remote_writes = 0
        self.knobs = Knobs(self.inputs, setpoint=20.0, remote_setpoint=20.0, setpoint_rate=0.0, remote=0.0)

    def read_registers(self, first: int, count: int) -> list[int]:
        if first < _IEEE:
            return [to_word(self._value(one) * self._scale(one)) for one in range(first, first + count)]
        if first % 2 or count % 2:
            raise ModbusError(2)
        words: list[int] = []
        for address in range((first - _IEEE) // 2, (first + count - _IEEE) // 2):
            value = self._value(address)
            words += [to_word(value), 0x8000] if address in _WHOLE_NUMBERS else to_float_words(value)
        return words

    def write_registers(self, first: int, words: list[int]) -> None:
        address, size = (first, 1) if first < _IEEE else ((first - _IEEE) // 2, 2)
        if address not in _SETTINGS or len(words) != size:
            raise ModbusError(2)
        value = from_word(words[0]) / self._scale(address) if size == 1 else from_float_words(words)
        value = round(value, self.decimals)
        if address in _TEMPERATURES and self.fahrenheit:
            value = (value - 32) * 5 / 9
        if value > _UPSCALE:
            raise ModbusError(3)
        self.remote_writes += address == 26
        self.eeprom_writes += address != 26
        self.knobs[_SETTINGS[address]] = value

    def _scale(self, address: int) -> int:
        return int(10**self.decimals) if self.full_resolution and address not in _WHOLE_NUMBERS else 1

    def _value(self, address: int) -> float:
        if address == 5:
            address = 26 if self.knobs["remote"] else 2
        if address in _SETTINGS:
            value = self.knobs[_SETTINGS[address]]
        elif address == 1:
            value = _UPSCALE if (sensed := self.sense("temperature")) is None else sensed
        elif address in (3, 4):
            value = self.heater_percent()
        else:
            status = _SENSOR_BREAK if self.sensor_broken else 0
            # An unconfigured parameter reads as anything.
            value = {75: status, 516: int(self.fahrenheit), 525: self.decimals}.get(address, 77)
        return value * 9 / 5 + 32 if self.fahrenheit and address in _TEMPERATURES else value
