"""The lab's time zone."""

from pathlib import Path

from daq.bench.home import read_bench_text
from daq.bench.lab import parse_zone
from daq.bench.text import parse_toml
from daq.errors import InputError, nearest
from daq.export.moments import Zone


def lab_zone(bench: Path) -> Zone:
    """Reads this key alone: the samples must come out though the rest of the file no longer fits the drivers."""
    table = parse_toml(read_bench_text(bench), bench)
    lab = next((value for key, value in table.items() if key.lower() == "lab" and isinstance(value, dict)), {})
    for key, value in lab.items():
        if key.lower() == "timezone":
            try:
                return parse_zone(str(value))
            except ValueError as error:
                raise InputError(f"{bench}: lab.timezone: {error}.") from None
        if "zone" in key.lower():
            raise InputError(f"{bench}: lab.{key}: unknown key. {nearest(key, ['timezone'])}")
    return None
