"""The tables of a bench file."""

import re
from dataclasses import replace
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from daq.bench.archive import Archive
from daq.bench.derived import check_derived_keys
from daq.bench.lab import Lab
from daq.bench.notify import Notify
from daq.bench.register import REGISTER_FILE
from daq.bench.schema import (
    AnyCase,
    BadKey,
    Cadence,
    CorrectionRows,
    Number,
    Positive,
    Seconds,
    Span,
    Table,
    Word,
)
from daq.bench.values import to_ms
from daq.bench.web import Web
from daq.metrology.steady import Criterion, Kind, window_misfit


def _usable_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.\- ]*", name) or name != name.strip():
        raise ValueError(f"the name {name!r} goes into MQTT topics: use only letters, digits, spaces, _ . and -")
    return name


Name = Annotated[str, AfterValidator(_usable_name)]


class Steady(Table):
    """When a channel counts as steady."""

    criterion: Annotated[Kind, AnyCase] = "drift"
    drift: Positive | None = None
    instability: Positive | None = None
    amplitude: Positive | None = None
    percent: Positive | None = None
    window: Seconds | None = None

    @model_validator(mode="after")
    def _fits_criterion(self) -> Self:
        usable = {
            "drift": "drift instability window",
            "cycles": "drift instability amplitude window",
            "relative": "percent window",
        }
        keys = usable[self.criterion].split()
        for key in sorted(self.model_fields_set & Steady.model_fields.keys() - {"criterion", *keys}):
            raise BadKey(key, f"has no meaning for the criterion '{self.criterion}'")
        if getattr(self, keys[0]) is None:
            raise BadKey(keys[0], f"is missing: the criterion '{self.criterion}' needs this limit")
        return self

    def as_criterion(self) -> Criterion:
        usual = Criterion(self.criterion, self.drift or 0.0, self.instability, self.amplitude, self.percent or 0.0)
        if self.window is None:
            return usual
        window_ms = to_ms(self.window)
        return (
            replace(usual, window_ms=window_ms)
            if usual.kind == "relative"
            else replace(usual, drift_window_ms=window_ms)
        )

    def misfit(self, cadence_s: float) -> str | None:
        """What is wrong with the window at this cadence."""
        return window_misfit(self.window, cadence_s) if self.window and self.criterion != "relative" else None


Action = Literal["safe", "pause", "warn"]


class AlarmTable(Table):
    """When a channel raises an alarm, and what is done about it."""

    high: Number | None = None
    low: Number | None = None
    stale: Seconds | None = None
    frozen: Seconds | None = None
    action: Annotated[Action, AnyCase] = "safe"

    @model_validator(mode="after")
    def _can_sound_and_clear(self) -> Self:
        if self.model_fields_set <= {"action"}:
            raise ValueError("give at least one of high, low, stale and frozen")
        if self.high is not None and self.low is not None and self.low >= self.high:
            raise BadKey("low", f"must be below high, which is {self.high:g}")
        return self


AlarmTables = Annotated[list[AlarmTable], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]


class InstrumentTable(Table):
    """Keys that are not listed here belong to the driver."""

    model_config = ConfigDict(extra="allow")

    driver: Word
    address: str | None = None
    timeout: Seconds | None = None
    identity: str | None = None


class ChannelTable(Table):
    """Keys that are not listed here belong to the driver."""

    model_config = ConfigDict(extra="allow")

    instrument: str = ""
    """Empty for a derived channel, which has `formula` instead."""
    formula: str | None = None
    input: Word = "value"
    unit: str | None = None
    sensor: Any = None
    cold_junction: Any = None
    correction: CorrectionRows | None = None
    reference: str | None = None
    steady: Steady | None = None
    amplitude_limit: Positive | None = None
    time_constant: Seconds | None = None
    cycles_from: str | None = None
    alarm: AlarmTables = Field(default_factory=list)
    limits: Span | None = None
    safe: Number | None = None
    rate_per_min: Positive | None = None
    readback: str | None = None
    readback_tolerance: Positive | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.formula is not None:
            check_derived_keys(self.model_fields_set)
        elif not self.instrument:
            raise BadKey("instrument", "is missing. Name the instrument that reads this channel, or give a formula")
        return self

    @property
    def source(self) -> object:
        """What it is wired to."""
        return self.instrument, self.input, self.model_extra

    @model_validator(mode="after")
    def _output_keys_agree(self) -> Self:
        for key in ("safe", "rate_per_min", "readback"):
            if getattr(self, key) is not None and self.limits is None:
                raise BadKey(key, "is for an output, and an output needs limits = [lowest, highest]")
        if self.limits and self.safe is not None and not self.limits[0] <= self.safe <= self.limits[1]:
            raise BadKey("safe", f"{self.safe:g} is outside the channel's limits")
        if self.limits and self.sensor is not None:
            raise BadKey("limits", "an output takes no sensor: it is set in the instrument's unit")
        if (self.readback is None) != (self.readback_tolerance is None):
            raise BadKey("readback_tolerance", "readback and readback_tolerance go together")
        return self


class Mqtt(Table):
    url: str
    user: str | None = None
    password_file: str | None = None
    ca_file: str | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        try:
            parts = urlsplit(self.url)
            usable = parts.scheme in ("mqtt", "mqtts") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise BadKey("url", f"{self.url!r} should read mqtt://host:1883, or mqtts://host:8883 for TLS")
        if parts.username is not None:
            raise BadKey("url", "every run stores a copy of this file, so give user and password_file instead")
        if self.ca_file and parts.scheme != "mqtts":
            raise BadKey("ca_file", "has no effect unless the url starts with mqtts://")
        if self.password_file and not self.user:
            raise BadKey("user", "is missing: a password needs a user")
        return self


class Simulation(Table):
    """The world behind `daq sim`. A bench with this table never yields a real result."""

    scene: Word = "blackbody"
    seed: int = 1
    speed: Annotated[Number, Field(ge=1)] = 1.0
    operator: bool = False
    parameters: dict[str, Any] = Field(default_factory=dict)
    wiring: dict[str, str] = Field(default_factory=dict)


class BenchFile(Table):
    name: Name
    cadence: Cadence = 10.0
    idle_cadence: Cadence | None = None
    resume_within: Seconds = 3600.0
    data_dir: str = "data"
    register_file: str = REGISTER_FILE
    trace: str | None = None
    lab: Lab | None = None
    mqtt: Mqtt | None = None
    web: Web | None = None
    notify: Notify | None = None
    archive: Archive | None = None
    simulation: Simulation | None = None
    instruments: dict[Name, InstrumentTable]
    channels: dict[Name, ChannelTable]

    @model_validator(mode="after")
    def _windows_fit(self) -> Self:
        for name, channel in self.channels.items():
            if channel.steady and (cause := channel.steady.misfit(max(self.cadence, self.idle_cadence or 0))):
                raise BadKey(f"channels.{name}.steady.window", cause)
        return self
