"""The `[lab]` table of a bench file: who signs the documents."""

from daq.bench.schema import Table


class Lab(Table):
    name: str
