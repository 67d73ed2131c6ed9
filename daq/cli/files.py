"""Writing a file whole or not at all."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from daq.errors import InputError
from daq.language import warn


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft beside `path`, which takes its place only if the block ends well."""
    if path.exists() and (not path.is_file() or _is_a_stream(path)):
        raise InputError(f"{path}: is not a plain file. Name the file to write.")
    if path.suffix == ".toml" or path.name.startswith("daq.sqlite"):
        raise InputError(f"{path}: that would overwrite a bench's own file. Choose another name.")
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield draft
        was_there = path.exists()
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    if was_there:
        warn(f"The earlier file {path} has been replaced.")


def _is_a_stream(path: Path) -> bool:
    """/dev/stdout looks like a plain file while the output goes to one, but a draft would replace the link itself."""
    for descriptor in range(3):
        with contextlib.suppress(OSError):
            if path.is_symlink() and os.path.samestat(path.stat(), os.fstat(descriptor)):
                return True
    return False
