"""Simulated instruments, under the names of their drivers."""

from collections.abc import Callable

from sims.device import Device, Hookup
from sims.devices.agilent33220a import Agilent33220a
from sims.devices.eurotherm import Eurotherm
from sims.devices.fluke5500a import Fluke5500a
from sims.devices.genesys import Genesys
from sims.devices.hp34401a import Hp34401a
from sims.devices.hp34970a import Hp34970a
from sims.devices.iksu260 import Iksu260
from sims.devices.impac import Impac
from sims.devices.metis import Metis
from sims.devices.optris import Optris
from sims.devices.owen import Mv110, Trm210
from sims.devices.raytek import Raytek
from sims.devices.termodat import Termodat
from sims.devices.watlow_f4 import WatlowF4
from sims.devices.watlow_f4t import WatlowF4t

DEVICES: dict[str, Callable[[Hookup], Device]] = {
    "agilent33220a": Agilent33220a,
    "eurotherm-2400": Eurotherm,
    "eurotherm-3200": Eurotherm,
    "fluke5500a": Fluke5500a,
    "genesys": Genesys,
    "hp34401a": Hp34401a,
    "hp34970a": Hp34970a,
    "iksu260": Iksu260,
    "impac": Impac,
    "metis": Metis,
    "optris-ct": Optris,
    "owen-mv110-8a": Mv110,
    "owen-trm210": Trm210,
    "raytek": Raytek,
    "termodat": Termodat,
    "watlow-f4": WatlowF4,
    "watlow-f4t": WatlowF4t,
}
