"""Simulated instruments, under the names of their drivers."""

from collections.abc import Callable

from sims.device import Device, Hookup
from sims.devices.hp34401a import Hp34401a
from sims.devices.metis import Metis
from sims.devices.watlow_f4 import WatlowF4

DEVICES: dict[str, Callable[[Hookup], Device]] = {
    "hp34401a": Hp34401a,
    "metis": Metis,
    "watlow-f4": WatlowF4,
}
