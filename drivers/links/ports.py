"""The serial ports that this PC has. Listing them opens none."""

import os
from dataclasses import dataclass
from pathlib import Path

from serial.tools.list_ports import comports

_BY_ID = Path("/dev/serial/by-id")


@dataclass(frozen=True)
class FoundPort:
    device: str
    stable_name: str | None
    """Follows the adapter, whichever socket it is in and whenever it was plugged in."""
    description: str | None
    serial_number: str | None
    permitted: bool


def serial_ports() -> list[FoundPort]:
    stable = {os.path.realpath(link): str(link) for link in sorted(_BY_ID.glob("*"))}
    return [
        FoundPort(
            port.device,
            stable.get(port.device),
            None if port.description == "n/a" else port.description,
            port.serial_number,
            os.access(port.device, os.R_OK | os.W_OK),
        )
        for port in sorted(comports())
    ]


def adapter_at(device: str) -> str | None:
    """The serial number of the USB adapter, if it has one."""
    real = os.path.realpath(device)
    return next((port.serial_number for port in serial_ports() if port.device in (device, real)), None)
