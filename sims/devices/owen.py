"""ОВЕН devices. On a fault both keep the last good value, and only the status tells."""

import struct

from sims.device import Hookup, Knobs
from sims.devices.modbus import ModbusDevice, ModbusError, from_word, to_float_words, to_word

_SWITCHED_OFF, _OVER_RANGE, _OPEN_CIRCUIT = 0xF007, 0xF00A, 0xF00D


class Mv110(ModbusDevice):
    factory_id = 16
    functions = (3, 4)

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.statuses: dict[int, int] = {}
        """A switchable fault: the status of each of these inputs, counted from 1."""
        self._signals = {wire.settings.get("channel", 1): wire.signal for wire in hookup.wires}
        self._last_good = dict.fromkeys(range(1, 9), 0.0)

    def read_registers(self, first: int, count: int) -> list[int]:
        if first + count > 48:
            raise ModbusError(2)
        return [word for number in self._last_good for word in self._block(number)][first : first + count]

    def write_registers(self, first: int, words: list[int]) -> None:
        raise ModbusError(1)

    def _block(self, number: int) -> list[int]:
        status = self.statuses.get(number, _OPEN_CIRCUIT if self.sensor_broken else 0)
        if number not in self._signals:
            status = _SWITCHED_OFF
        elif abs(value := self._signals[number].read()) > 1e6:
            status = _OVER_RANGE
        elif not status:
            self._last_good[number] = value
        return [1, to_word(self._last_good[number] * 10), status, 0, *to_float_words(self._last_good[number])]


class Trm210(ModbusDevice):
    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.model = "ТРМ210"
        self.decimals = 1
        self.input_fault_mask = 0x0001
        """Which end of the word bit 0 is at is not confirmed."""
        self.knobs = Knobs(self.inputs, setpoint=30.0)
        self._last_good = 0.0

    def read_registers(self, first: int, count: int) -> list[int]:
        sensed, setpoint = self.sense("temperature"), self.knobs["setpoint"]
        self._last_good = self._last_good if sensed is None else sensed
        status = self.input_fault_mask if sensed is None else 0
        registers = {0: status, 1: to_word(self._last_good * 10**self.decimals), 0x202: self.decimals}
        registers[2] = to_word(setpoint * 10**self.decimals)
        registers.update(enumerate(struct.unpack(">4H", self.model.encode("cp1251").ljust(8)), 0x1000))
        for address, value in ((0x1009, self._last_good), (0x100D, setpoint), (0x100F, self.heater_percent())):
            registers.update(enumerate(to_float_words(value), address))
        if any(address not in registers for address in range(first, first + count)):
            raise ModbusError(2)
        return [registers[address] for address in range(first, first + count)]

    def write_registers(self, first: int, words: list[int]) -> None:
        if first != 2 or len(words) != 1:
            raise ModbusError(2)
        self.knobs["setpoint"] = from_word(words[0]) / 10**self.decimals
