"""Links: the ports, sockets and buses between the PC and its instruments."""

from collections.abc import Iterable
from pathlib import Path

from drivers.errors import SettingError
from drivers.links.address import Address, Line, parse_address
from drivers.links.link import Link
from drivers.links.trace import Recorder, TraceFile
from drivers.links.transport import Transport


class Links:
    """The links of one bench: one object for each port, however many instruments are on it."""

    def __init__(self) -> None:
        self._links: dict[str, Link] = {}
        self._device_ids: dict[str, list[int | str | None]] = {}
        self._trace: TraceFile | None = None
        self._inherited: dict[Address, Link] = {}

    def carried_over(self, kept: Iterable[Link]) -> "Links":
        """Links for the bench that follows. Its claims get these of the present ones, open as they are."""
        following = Links()
        following._trace = self._trace
        for link in kept:
            for address in filter(None, (link.address, link.address.adapter)):
                following._inherited[address] = self._links[address.place]
        return following

    def left_out_of(self, following: "Links") -> list[Link]:
        return [link for place, link in self._links.items() if following._links.get(place) is not link]

    def claim(self, text: str, default: Line, device_id: int | str | None) -> Link:
        return self._claim(parse_address(text, default), device_id)

    def trace(self, path: Path) -> None:
        """From now on the instruments' bytes are appended to the file. Raises OSError."""
        if self._trace is None:
            self._trace = TraceFile(path)
            adapters = {link.address.adapter.place for link in self._links.values() if link.address.adapter}
            for place, link in self._links.items():
                if place not in adapters:
                    link.transport = Recorder(link.transport, self._trace)

    def hurry(self) -> None:
        """For a bench on simulated time. An address at which no simulator can be keeps its pauses."""
        for link in self._links.values():
            link.is_hurried = link.address.can_be_simulated

    async def close(self) -> None:
        for link in self._links.values():
            await link.close()
        if self._trace is not None:
            self._trace.finish()

    def _claim(self, address: Address, device_id: int | str | None, is_adapter: bool = False) -> Link:
        if address.place not in self._links:
            transport = self._transport(address)
            traced = transport if self._trace is None or is_adapter else Recorder(transport, self._trace)
            self._links[address.place] = self._inherited.get(address) or Link(address, traced)
            self._links[address.place].users = 0
        link, taken = self._links[address.place], self._device_ids.setdefault(address.place, [])
        if taken and (device_id is None or None in taken or link.address.kind != address.kind):
            raise SettingError("address", f"another instrument is at {address.place}, and these cannot share it")
        if device_id in taken:
            raise SettingError("device_id", f"another instrument at {address.place} has the id {device_id}")
        if link.address.line != address.line:
            raise SettingError("address", f"another instrument uses this port at {link.address.line}")
        taken.append(device_id)
        link.users += 1
        return link

    def _transport(self, address: Address) -> Transport:
        if address.adapter is not None:
            from drivers.links.prologix import Prologix

            return Prologix(address, self._claim(address.adapter, address.gpib, is_adapter=True))
        if address.kind == "tcp":
            from drivers.links.tcp import Tcp

            return Tcp(address)
        if address.kind == "serial":
            from drivers.links.serial_port import SerialPort

            return SerialPort(address)
        from drivers.links.visa import Visa

        return Visa(address)
