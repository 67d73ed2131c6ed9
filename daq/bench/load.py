"""Turns a bench file into drivers and channels, checking all of it and touching no instrument."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from daq.bench.conversion import Conversion, conversion_for
from daq.bench.correction import Correction
from daq.bench.derived import parse_formulas, with_all_needed
from daq.bench.driver_files import DriverFiles
from daq.bench.driver_settings import driver_settings
from daq.bench.home import Home, read_bench_text
from daq.bench.model import BenchFile, ChannelTable, InstrumentTable
from daq.bench.register import APPLIED, Register, load_register
from daq.bench.schema import BadKey, Table, keys_of, problem, validate
from daq.bench.secrets import without_secrets
from daq.bench.text import parse_toml
from daq.bench.units import CELSIUS
from daq.errors import nearest
from daq.metrology.formula import Formula
from daq.metrology.steady import Criterion
from drivers.base import Driver, Port, SettingError, Wiring
from drivers.links import Links
from drivers.registry import driver_class, driver_names

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class Channel:
    name: str
    table: ChannelTable
    port: Port
    conversion: Conversion
    formula: Formula | None = None
    turn: int = 0
    """Derived channels are computed in this order."""

    @property
    def inputs(self) -> list[str]:
        """The channels that its value is computed from."""
        cold_junction = self.conversion.cold_junction
        return list(self.formula.names) if self.formula else [cold_junction] if isinstance(cold_junction, str) else []

    @property
    def unit(self) -> str:
        return self.conversion.unit

    @property
    def criterion(self) -> Criterion:
        """Without a `steady` table the defaults only light the indicator; a program brings its own limits."""
        if self.table.steady is not None:
            return self.table.steady.as_criterion()
        is_temperature = self.unit == CELSIUS or (self.formula is not None and self.unit == "K")
        return Criterion("drift" if is_temperature else "relative")

    @property
    def source_correction(self) -> Correction | None:
        """For an output: what its certificate adds to the value that it is set to."""
        return Correction.of(self.table.correction) if self.table.correction and self.table.limits else None

    def is_same_output(self, other: "Channel") -> bool:
        """One output may have two names, as in two units. What the operator works has only its own."""
        return self.name == other.name or (not self.port.by_hand and self.table.source == other.table.source)

    def refusal(self, value: float) -> str | None:
        """Why this value may not be written to the channel, if it may not."""
        if self.formula is not None:
            return f"channel '{self.name}' is computed by a formula and cannot be set"
        if not self.port.writable:
            return f"channel '{self.name}' is an input and cannot be set"
        if self.table.limits is None:
            return f"channel '{self.name}' has no limits. Give it limits = [lowest, highest] in the bench file"
        low, high = self.table.limits
        if not low <= value <= high:
            return f"{value:g} is outside the limits of channel '{self.name}', {low:g} to {high:g} {self.unit}"
        return None


@dataclass(frozen=True)
class Bench:
    path: Path
    text: str
    file: BenchFile
    drivers: dict[str, Driver]
    channels: dict[str, Channel]
    links: Links
    register: Register
    """As it was when the bench was loaded, which is when its corrections took effect."""
    driver_files: dict[str, DriverFiles]

    @property
    def home(self) -> Home:
        return Home.at(self.path, self.file.data_dir)

    @cached_property
    def stored_text(self) -> str:
        return without_secrets(self.text)

    @cached_property
    def digest(self) -> str:
        """Of what the file, its profiles and its corrections say, whatever their comments and layout."""
        corrections = [getattr(one.table, key) for one in self.channels.values() for key in APPLIED]
        profiles = [one.contents for one in self.driver_files.values()]
        return hashlib.sha256(repr((parse_toml(self.text, self.path), corrections, profiles)).encode()).hexdigest()

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        return {name: one.formula for name, one in self.channels.items() if one.formula is not None}

    def with_helpers(self, names: Iterable[str]) -> list[str]:
        """These channels and all that they lean on: inputs of formulas, cold junctions and read-backs."""
        needs = {name: [*one.inputs, *filter(None, [one.table.readback])] for name, one in self.channels.items()}
        return with_all_needed(names, needs)

    def instruments_of(self, names: Iterable[str]) -> list[str]:
        tables = (self.channels[name].table for name in names if name in self.channels)
        return list(dict.fromkeys(table.instrument for table in tables if table.instrument))

    def on_links(self, links: Links) -> "Bench":
        """The same bench with its drivers built again, on these links. No file is read."""
        return _assemble(self.path, self.text, self.file, self.register, self.driver_files, links)

    def beside(self, name: str) -> Path:
        """A file that the bench file names."""
        return self.path.resolve().parent / Path(name).expanduser()

    def with_tables(self, **tables: object) -> "Bench":
        return replace(self, file=self.file.model_copy(update=tables))


def load_bench(path: Path) -> Bench:
    return parse_bench(read_bench_text(path), path)


def parse_bench(text: str, path: Path) -> Bench:
    file = validate(BenchFile, parse_toml(text, path), path)
    driver_files = {name: DriverFiles() for name in file.instruments}
    return _assemble(path, text, file, load_register(path, file.register_file), driver_files, Links())


def _assemble(
    path: Path, text: str, file: BenchFile, register: Register, driver_files: dict[str, DriverFiles], links: Links
) -> Bench:
    drivers: dict[str, Driver] = {}
    for name, instrument in file.instruments.items():
        with _blaming(path, f"instruments.{name}"):
            drivers[name] = _driver(instrument, links, driver_files[name], path, f"instruments.{name}")
    channels: dict[str, Channel] = {}
    formulas = parse_formulas({name: table.formula for name, table in file.channels.items()}, path)
    turns = {name: turn for turn, name in enumerate(formulas)}
    for name, table in file.channels.items():
        with _blaming(path, f"channels.{name}"):
            if name in formulas:
                conversion = conversion_for(table, None, path, f"channels.{name}")
                channels[name] = Channel(name, table, Port(conversion.unit), conversion, formulas[name], turns[name])
            else:
                channels[name] = _channel(name, _certified(table, register), drivers, path)
    if not channels:
        raise problem(path, "channels", "is empty. Add at least one [channels.NAME] table")
    for channel in channels.values():
        with _blaming(path, f"channels.{channel.name}"):
            _check_references(channel, channels)
    for name in formulas.keys() & (file.simulation.wiring if file.simulation else ()):
        raise problem(path, f"simulation.wiring.{name}", "is computed by a formula. Wire its inputs instead")
    if file.simulation and file.simulation.speed != 1:
        for name, driver in drivers.items():
            if driver.wiring.link and not driver.wiring.link.address.can_be_simulated:
                cause = f"would hurry the real instrument '{name}'. Remove [simulation] from a real bench"
                raise problem(path, "simulation.speed", cause)
    return Bench(path, text, file, drivers, channels, links, register, driver_files)


@contextmanager
def _blaming(path: Path, table: str) -> Iterator[None]:
    try:
        yield
    except (BadKey, SettingError) as error:
        raise problem(path, f"{table}.{error.key}", error) from None


def _options(model: type[M], table: Table, path: Path, key: str) -> M:
    return driver_settings(model, table.model_extra or {}, path, key, keys_of(type(table)))


def _driver(table: InstrumentTable, links: Links, files: DriverFiles, path: Path, key: str) -> Driver:
    cls = driver_class(table.driver)
    if cls is None:
        otherwise = 'For another instrument, write a profile and use driver = "text" or "modbus"'
        raise BadKey(
            "driver", f"there is no driver '{table.driver}'. {nearest(table.driver, driver_names())} {otherwise}"
        )
    options = _options(cls.Options, table, path, key)
    return cls(Wiring(table.driver, table.address, table.timeout, links, path.resolve().parent, files), options)


def _certified(table: ChannelTable, register: Register) -> ChannelTable:
    """The channel with the coefficients and corrections that the register has for its reference instrument."""
    if table.reference is None:
        return table
    if table.reference not in register.entries:
        raise BadKey("reference", register.missing(table.reference))
    entry = register.entries[table.reference]
    applied = {key: value for key in APPLIED if (value := getattr(entry, key)) is not None}
    for key in (key for key in applied if getattr(table, key) is not None):
        raise BadKey("reference", f"has {APPLIED[key]} in the register, so this channel takes no {key}")
    return table.model_copy(update=applied)


def _channel(name: str, table: ChannelTable, drivers: dict[str, Driver], path: Path) -> Channel:
    driver = drivers.get(table.instrument)
    if driver is None:
        cause = f"there is no instrument '{table.instrument}'. {nearest(table.instrument, drivers)}"
        raise BadKey("instrument", cause)
    options = _options(driver.InputOptions, table, path, f"channels.{name}")
    if driver.inputs and table.input not in driver.inputs:
        given = f"has no input '{table.input}'" if "input" in table.model_fields_set else "needs an input"
        raise BadKey("input", f"{driver.wiring.driver} {given}. {nearest(table.input, driver.inputs)}")
    port = driver.attach(name, table.input, options)
    if table.limits is not None and not port.writable:
        raise BadKey("limits", f"are for an output, and '{table.input}' cannot be set")
    if table.rate_per_min is not None and port.no_ramp:
        raise BadKey("rate_per_min", port.no_ramp)
    return Channel(name, table, port, conversion_for(table, port.unit, path, f"channels.{name}"))


def _check_references(channel: Channel, channels: dict[str, Channel]) -> None:
    for used in channel.formula.names if channel.formula else ():
        if channels[used].port.by_hand:
            cause = f"'{used}' is entered by hand, and a formula needs a fresh value of each input at every tick"
            raise BadKey("formula", f"{cause}. Use channels that an instrument reads")
    references = (
        ("cold_junction", channel.conversion.cold_junction, CELSIUS),
        ("cycles_from", channel.table.cycles_from, None),
        ("readback", channel.table.readback, channel.unit),
    )
    for key, name, unit in references:
        if not isinstance(name, str):
            continue
        other = channels.get(name)
        if other is None:
            raise BadKey(key, f"there is no channel '{name}'. {nearest(name, channels)}")
        if other is channel or other.port.by_hand or (key == "cold_junction" and other.formula):
            raise BadKey(key, f"must name another channel, one that an instrument reads; '{name}' is not")
        if unit is not None and other.unit != unit:
            raise BadKey(key, f"channel '{name}' is in {other.unit}, and {unit} is needed")
        if key == "cold_junction" and isinstance(other.conversion.cold_junction, str):
            raise BadKey(key, f"channel '{name}' itself depends on a measured cold junction")
