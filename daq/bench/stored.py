"""What a bench file and the register's entries say of a channel, read from their text with no driver built."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from daq.bench.conversion import cold_junction_of
from daq.bench.derived import stored_channels
from daq.bench.schema import fold_keys
from daq.bench.sensor import Sensor, sensor_of
from daq.bench.terms import Term
from daq.bench.text import parse_toml
from daq.bench.units import factor
from daq.bench.values import parse_number
from daq.metrology.accuracy import hp34401a_limit
from daq.metrology.characteristic import OutOfRange

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_PLAIN_LIMIT = re.compile(rf"(?:±|\+/?-)?\(?{_NUMBER}(?:\+{_NUMBER}[·*×]?\|?t\|?)?\)?(?:[°º][CС]|[KК])")


def plain_limit(entry: Mapping[str, Any]) -> Term | None:
    """The entry's `error_limit`, if that is so many degrees, with or without a share of |t|."""
    found = _PLAIN_LIMIT.fullmatch("".join(entry.get("error_limit", "").split()))
    size = found and {"base": found[1], "percent": 100 * parse_number(found[2] or 0)}
    return Term.model_validate({"limit": size}) if size else None


class StoredBench:
    """`entries` are as a run keeps them, each with its `id`."""

    def __init__(self, text: str = "", entries: Iterable[Mapping[str, Any]] = (), origin: object = "") -> None:
        self._channels, self._entries = stored_channels(text), {entry["id"]: entry for entry in entries}
        self._instruments = fold_keys(parse_toml(text, origin)).get("instruments", {})
        self._origin = origin
        self._sensors: dict[str, Sensor | None] = {}

    def key(self, channel: str, key: str) -> Any:
        return self._channels.get(channel, {}).get(key)

    def entry(self, channel: str) -> Mapping[str, Any]:
        return self._entries.get(str(self.key(channel, "reference")), {})

    def sensor(self, channel: str) -> Sensor | None:
        if channel not in self._sensors:
            named = self.key(channel, "sensor") or self.entry(channel).get("sensor")
            self._sensors[channel] = sensor_of(named, self._origin, f"channels.{channel}.sensor")
        return self._sensors[channel]

    def cold_junction(self, channel: str) -> float | str | None:
        given = self.key(channel, "cold_junction")
        return None if given is None else cold_junction_of(given)

    def term(self, channel: str, key: str) -> Term | None:
        """The `uncertainty` or the `drift` of its entry."""
        stated = self.entry(channel).get(key)
        return None if stated is None else Term.model_validate(stated)

    def plain_limit(self, channel: str) -> Term | None:
        return plain_limit(self.entry(channel))

    def meter_limit(self, channel: str, signal: float, unit: str, ambient_c: float | None) -> Term | None:
        """From the maker's specification, which is known for the 34401A."""
        driver = fold_keys(self._instruments.get(self.key(channel, "instrument"), {})).get("driver", "")
        function, base = str(self.key(channel, "input")).strip().lower(), "Ω" if unit == "Ω" else "V"
        if driver.strip().lower() != "hp34401a" or function != {"Ω": "resistance_4w", "V": "dc_voltage"}[base]:
            return None
        scale, fixed = factor(unit, base) or 1.0, self.key(channel, "range")
        with suppress(OutOfRange):
            limit = hp34401a_limit(
                function,
                signal * scale,
                None if str(fixed).lower() in ("none", "auto") else parse_number(fixed),
                ambient_c=23.0 if ambient_c is None else ambient_c,
                nplc=parse_number(self.key(channel, "nplc") or 10),
            )
            return Term.model_validate({"limit": limit / scale, "unit": unit})
        return None
