import os
import sqlite3

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy.exc import IntegrityError

from daq.errors import BenchError
from daq.store.samples import Sample, StoredChannel
from daq.store.schema import metadata
from daq.store.store import Store


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "daq.sqlite", create=True) as opened:
        yield opened


def test_migrations_build_the_declared_schema_with_durable_commits(store):
    with store.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2


def test_samples_come_back_exactly_and_series_hold_only_the_good(store):
    number = store.samples.register([StoredChannel("проба", "°C", "Ω")])["проба"]
    written = [
        Sample(1000, number, 0.1 + 0.2, "good", 100.119),
        Sample(2000, number, None, "overload", None),
        Sample(3000, number, -2e-7, "good", 100.0),
    ]
    store.samples.add(written)
    assert list(store.samples.read()) == written
    assert store.samples.series(number, 0, 3000, 1000).values.tolist() == [0.1 + 0.2, -2e-7]
    assert store.samples.series(number, 1000, 2999, 1000).values.tolist() == []


def test_a_tick_is_stored_whole_or_not_at_all(store):
    twice = [Sample(1000, 1, 1.0, "good", None)] * 2
    with pytest.raises(IntegrityError):
        store.samples.add(twice, [(1000, 1000)])
    assert (list(store.samples.read()), store.samples.last_tick_ms()) == ([], None)


def test_a_name_with_another_unit_or_simulated_is_another_channel(store):
    kinds = [StoredChannel("a", "V"), StoredChannel("a", "mV"), StoredChannel("a", "V", simulated=True)]
    ids = [store.samples.register([kind])["a"] for kind in [*kinds, kinds[0]]]
    assert len(set(ids)) == 3
    assert ids[0] == ids[3]


def test_a_file_that_is_not_ours_is_refused_untouched(tmp_path):
    foreign, junk = tmp_path / "foreign.sqlite", tmp_path / "junk.sqlite"
    connection = sqlite3.connect(foreign)
    connection.execute("CREATE TABLE theirs (x)")
    connection.close()
    junk.write_text("not a database " * 100)
    for path, cause in ((foreign, "other program's"), (junk, "not a database")):
        before = path.read_bytes()
        with pytest.raises(BenchError, match=cause):
            Store(path)
        assert path.read_bytes() == before


def test_the_group_may_write_the_database_where_the_umask_lets_it(tmp_path):
    umask = os.umask(0o007)
    try:
        with Store(tmp_path / "daq.sqlite", create=True) as opened:
            opened.samples.add([], [(1000, 1000)])
            assert [path.stat().st_mode & 0o777 for path in tmp_path.iterdir()] == [0o660] * 3
    finally:
        os.umask(umask)


def test_many_channels_load_in_one_pass_each_with_its_own_good_samples(store):
    start_ms = 4_000_000_000_001
    rows = [Sample(start_ms + tick, one, one + tick / 7, "good", None) for tick in range(3) for one in (1, 2, 300)]
    store.samples.add([*rows, Sample(start_ms + 3, 300, None, "timeout", None)])
    loaded = store.samples.load([300, 2, 9], start_ms, start_ms + 9, 1)
    assert loaded[300].times_ms.tolist() == [start_ms + 1, start_ms + 2]
    assert [series.values.tolist() for series in loaded.values()] == [
        [300 + 1 / 7, 300 + 2 / 7],
        [2 + 1 / 7, 2 + 2 / 7],
        [],
    ]
