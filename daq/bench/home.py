"""Where a bench keeps its files. Light enough for the commands that only ask the daemon."""

from dataclasses import dataclass
from pathlib import Path

from daq.bench.text import parse_toml, read_text
from daq.errors import InputError, nearest


@dataclass(frozen=True)
class Home:
    directory: Path

    @classmethod
    def at(cls, bench_file: Path, data_dir: str) -> "Home":
        return cls(bench_file.resolve().parent / Path(data_dir).expanduser())

    @classmethod
    def of(cls, bench_file: Path) -> "Home":
        """Reads `data_dir` alone, so that a slip elsewhere in the file does not stand in the way of `daq abort`."""
        table = parse_toml(read_bench_text(bench_file), bench_file)
        data_dir = next((value for key, value in table.items() if key.lower() == "data_dir"), None)
        if data_dir is None:
            for key in table:
                if key.lower().startswith("dat") or key.lower().endswith("dir"):
                    raise InputError(f"{bench_file}: {key}: unknown key. {nearest(key, ['data_dir'])}")
        return cls.at(bench_file, "data" if data_dir is None else str(data_dir))

    @property
    def database(self) -> Path:
        return self.directory / "daq.sqlite"

    @property
    def control_socket(self) -> Path:
        return self.directory / "daq.sock"

    @property
    def simulator_socket(self) -> Path:
        return self.directory / "sim.sock"


def read_bench_text(bench_file: Path) -> str:
    if not bench_file.exists():
        raise InputError(f"{bench_file}: no such bench file. Name one with --bench, or write one with `daq init`.")
    return read_text(bench_file)
