"""The example benches and programs that ship with the package."""

from pathlib import Path

from daq.errors import InputError, nearest


def config_directory() -> Path:
    package = Path(__file__).resolve().parent.parent
    in_wheel = package / "_config"
    return in_wheel if in_wheel.is_dir() else package.parent / "config"


def example_names() -> list[str]:
    return sorted(path.parent.name for path in config_directory().glob("*/bench.toml"))


def example(name: str) -> Path:
    """The folder that holds the example's bench.toml and program.toml."""
    if name not in example_names():
        raise InputError(f"There is no example '{name}'. {nearest(name, example_names())}")
    return config_directory() / name
