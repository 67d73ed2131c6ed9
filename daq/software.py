"""Identifies the calculating code, as a verifier must, and whoever is running it."""

import getpass
import hashlib
import os
from functools import cache
from pathlib import Path

_CALCULATING = (
    "metrology/**/*.py",
    "evidence/**/*.py",
    "description/**/*.py",
    "procedures/**/*.py",
    "acquisition/convert.py",
    "bench/conversion.py",
    "bench/correction.py",
    "bench/sensor.py",
    "bench/signals.py",
    "bench/units.py",
    "sequencer/record.py",
    "sequencer/result.py",
)


@cache
def checksum() -> str:
    """SHA-256 of those files' names and text, the same in a checkout and in any installation."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for part in _CALCULATING for path in package.glob(part)):
        digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()


def user_name() -> str:
    """The system's word for it where there is one, since anybody can set the environment's."""
    try:
        import pwd

        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return f"uid {os.getuid()}"
    except (ImportError, AttributeError):
        try:
            return getpass.getuser()
        except (ImportError, OSError, KeyError):
            return "unknown"
