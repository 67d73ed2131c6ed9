"""Links: the ports, sockets and buses between the PC and its instruments."""

from drivers.errors import SettingError
from drivers.links.address import Address, Line, parse_address
from drivers.links.link import Link


class Links:
    """The links of one bench: one object for each port, however many instruments are on it."""

    def __init__(self) -> None:
        self._links: dict[str, Link] = {}
        self._device_ids: dict[str, list[int | None]] = {}

    def claim(self, text: str, default: Line, device_id: int | None) -> Link:
        address = parse_address(text, default)
        if address.place not in self._links:
            self._links[address.place] = _link_to(address)
        link, taken = self._links[address.place], self._device_ids.setdefault(address.place, [])
        if taken and (device_id is None or None in taken):
            raise SettingError("address", f"another instrument is at {address.place}, and these cannot share it")
        if device_id in taken:
            raise SettingError("device_id", f"another instrument at {address.place} has the id {device_id}")
        if link.address.line != address.line:
            raise SettingError("address", f"another instrument uses this port at {link.address.line}")
        taken.append(device_id)
        link.users += 1
        return link

    async def close(self) -> None:
        for link in self._links.values():
            await link.close()


def _link_to(address: Address) -> Link:
    if address.kind == "tcp":
        from drivers.links.tcp import TcpLink

        return TcpLink(address)
    if address.kind == "serial":
        from drivers.links.serial_port import SerialLink

        return SerialLink(address)
    from drivers.links.visa import VisaLink

    return VisaLink(address)
