"""The PostgreSQL archive of many benches: setting it up, sending to it, and rebuilding a bench's database from it."""

from daq.errors import InputError

try:
    import psycopg  # noqa: F401
except ImportError:
    raise InputError(
        "The archive needs the driver for PostgreSQL. Install it with `pip install 'thermodaq[archive]'`, "
        "or with `pip install '.[archive]'` in a checkout."
    ) from None
