import pytest

from daq.logs.hints import Hints
from daq.logs.log import read_log


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **hints):
        (tmp_path / "log.csv").write_bytes(text.encode(encoding))
        return read_log(tmp_path / "log.csv", Hints(**hints))

    return read
