"""An Optris CT pyrometer, with checksums on as after power-up."""

from sims.device import Device, Hookup


class Optris(Device):
    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.device_id = hookup.settings.get("device_id")
        self.serial = 4050013
        self.emissivity = 970

    def receive(self, data: bytes) -> bytes:
        self.pending += data
        replies = b""
        while self.pending:
            start = int(self.pending[0] >= 0xB0)
            size = start + (4 if self.pending[start : start + 1] == b"\x84" else 1)
            if len(self.pending) < size:
                break
            request, self.pending = self.pending[:size], self.pending[size:]
            if self.device_id is None or (start and request[0] - 0xB0 == self.device_id):
                replies += self._serve(request[start:])
        return replies

    def _serve(self, command: bytes) -> bytes:
        if command[0] == 0x84 and command[0] ^ command[1] ^ command[2] == command[3]:
            self.emissivity = int.from_bytes(command[1:3])
            return command[1:3]
        if command[0] == 0x01:
            celsius = self.sense("temperature")
            # A stand-in: what a real one sends on a fault is not known.
            return b"\xff\xff" if celsius is None else min(max(round(celsius * 10) + 1000, 0), 0xFFFF).to_bytes(2)
        return {0x04: self.emissivity.to_bytes(2), 0x0E: self.serial.to_bytes(3)}.get(command[0], b"")
