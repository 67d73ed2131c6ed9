"""A Watlow F4 controller."""

from sims.device import Hookup
from sims.devices.modbus import ModbusDevice, ModbusError, from_word, to_word

_TEMPERATURES = {100: "temperature", 300: "setpoint"}
_HUMIDITIES = {104: "humidity", 319: "humidity_setpoint"}
_OUTPUTS = {103: "output", 107: "output_b"}


class WatlowF4(ModbusDevice):
    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.model = 4  # a stand-in: what a real F4 holds in register 0 is not confirmed
        self.fahrenheit = False
        self.decimals = 1
        self.highest_setpoint = 3000.0
        self._last_good = 0

    def read_registers(self, first: int, count: int) -> list[int]:
        return [self._register(address) for address in range(first, first + count)]

    def write_registers(self, first: int, words: list[int]) -> None:
        signal = self.inputs.get({300: "setpoint", 319: "humidity_setpoint"}.get(first, ""))
        if signal is None or signal.write is None or len(words) != 1:
            raise ModbusError(2)
        value = from_word(words[0]) / 10 ** (self.decimals if first == 300 else 1)
        if first == 300 and self.fahrenheit:
            value = (value - 32) * 5 / 9
        if value > self.highest_setpoint:
            raise ModbusError(3)
        signal.write(value)

    def _register(self, address: int) -> int:
        if address == 100 and self.sensor_broken:
            return self._last_good
        signal = self.inputs.get((_TEMPERATURES | _HUMIDITIES | _OUTPUTS).get(address, ""))
        if signal is None:
            fixed = {
                0: self.model,
                101: self.sensor_broken,
                606: self.decimals,
                616: 1,
                901: not self.fahrenheit,
            }
            return int(fixed.get(address, 0))
        value = signal.read()
        if address not in _TEMPERATURES:
            return to_word(value * (100 if address in _OUTPUTS else 10))
        word = to_word((value * 9 / 5 + 32 if self.fahrenheit else value) * 10**self.decimals)
        if address == 100:
            self._last_good = word
        return word
