"""The `[web]` table of a bench file."""

from daq.bench.schema import Table


class Web(Table):
    listen: str = "127.0.0.1:8750"
    token_file: str | None = None
