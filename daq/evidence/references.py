"""Nothing assumed in silence: an entry of the register stands behind each reference, to the run's last day."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime
from itertools import islice
from typing import Any

from daq.bench.derived import formulas_in, measured_behind
from daq.bench.lab import parse_zone
from daq.bench.schema import fold_keys
from daq.bench.stored import plain_limit
from daq.bench.text import parse_toml
from daq.evidence import words
from daq.metrology.statistics import within
from daq.sequencer.program import Program, Role
from daq.sequencer.result import Doubt
from daq.store.runs import StoredRun

_ROUNDING = 1.05
"""A program may give the same limit in fewer digits."""


def reference_doubts(program: Program, run: StoredRun) -> Iterator[Doubt]:
    """It goes by the bench file and the register as the run stored them. A derived channel stands for its inputs."""
    bench = fold_keys(parse_toml(run.bench, "the run's bench file"))
    channels, registered = bench.get("channels", {}), {entry["id"] for entry in run.standards}

    formulas, roles = formulas_in(channels), [role for role in program.channels() if role.is_reference]
    references = {name: role.entry for role in roles for name in measured_behind([role.channel], formulas)}

    def entry_of(channel: str) -> Any:
        return fold_keys(channels.get(channel, {})).get("reference") or references[channel]

    if unnamed := [name for name in references if str(entry_of(name)) not in registered]:
        message = words.NO_REFERENCE.format(channels=", ".join(unnamed), first=_as_key(unnamed[0]))
        yield from (Doubt("no_reference", message, channel=name) for name in unnamed)

    for entry in run.standards:
        behind = [role for role in roles if role.channel in references and str(entry_of(role.channel)) == entry["id"]]
        yield from islice(_understated(entry, behind), 1)

    if run.ended is not None:
        zone = fold_keys(bench.get("lab", {})).get("timezone")
        last_day = datetime.fromtimestamp(run.ended / 1000, parse_zone(str(zone)) if zone else UTC).date()
        for entry in run.standards:
            if (until := date.fromisoformat(entry["valid_until"])) < last_day:
                days = {"until": words.day(until), "last_day": words.day(last_day)}
                message = words.EXPIRED.format(name=entry["name"], serial=entry["serial"], **days)
                channel = next((name for name in references if str(entry_of(name)) == entry["id"]), None)
                yield Doubt("expired_reference", message, channel=channel)


def _understated(entry: dict[str, Any], roles: list[Role]) -> Iterator[Doubt]:
    stated = plain_limit(entry)
    for role in roles:
        for point, error in (role.errors or {}).items():
            limit = stated and stated.limit and stated.limit.at(point, point)
            if limit and not within(limit, _ROUNDING * error):
                about = {key: entry[key] for key in ("name", "serial", "error_limit")}
                message = words.UNDERSTATED.format(error=float(f"{error:.3g}"), point=float(point), **about)
                yield Doubt("reference_error", message, channel=role.channel)


def _as_key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_-]+", name) else f'"{name}"'
