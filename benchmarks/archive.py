"""Catching up beside a bare COPY, and a query as the archive grows. The server has its default settings."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.row import Row
from daq.archive.push import Pusher, Settings
from daq.archive.server import Server, connected, scalar
from daq.archive.setup import add_bench, migrate
from daq.archive.wire import COPY_IN, encoded, moment
from daq.bench.archive import Address
from daq.store.pieces import ALL_TIME, bare, pieces
from daq.store.store import Store
from tests.support.archive import Postgres, fill, plain_bench, postgres

CHANNELS, SAMPLES, ROUNDS = 100, 1_000_000, 3
BENCHES, OF_EACH, FEW, QUERIES = 20, 10, 2_000_000, 300
START_MS, CADENCE_MS, HOUR_MS = 1_800_000_000_000, 10_000, 3_600_000

_GROW = """
INSERT INTO archive.samples (time, bench, channel, value, quality)
SELECT archive.moment(tick), %s, channel, random(), 0
FROM generate_series(%s::bigint, %s, %s) AS tick, generate_series(1, %s) AS channel ORDER BY tick, channel
"""
_HOUR = "SELECT time, value FROM readings WHERE bench = %s AND channel = %s AND time >= %s AND time < %s"


def _catching_up(cluster: Postgres, folder: Path) -> Iterator[Row]:
    fill(plain_bench(folder, ""), range(START_MS, START_MS + SAMPLES // CHANNELS * CADENCE_MS, CADENCE_MS), CHANNELS)
    with Store(folder / "daq.sqlite") as store:
        with bare(store.engine) as database:
            ready = encoded(
                1, np.concatenate([one.samples for one in pieces(database, ALL_TIME, range(1, CHANNELS + 1))])
            )

        def ours(server: Server) -> None:
            Pusher(server, store, "plain").push(Settings("", []))

        def theirs(server: Server) -> None:
            with server.cursor().copy(COPY_IN) as copy:
                copy.write(ready)

        def rate(send) -> float:
            with connected(Address(cluster.new_database()), may_be_empty=True) as server:
                migrate(server)
                scalar(server, "SELECT archive.make_room(%s)", moment(START_MS))
                if send is theirs:
                    server.execute("DROP TRIGGER only_own ON archive.samples")
                began = time.perf_counter()
                send(server)
                seconds = time.perf_counter() - began
                assert scalar(server, "SELECT count(*) FROM archive.samples") == SAMPLES
            return SAMPLES / seconds

        pushed, copied = map(statistics.median, zip(*[(rate(ours), rate(theirs)) for _ in range(ROUNDS)], strict=True))
    found = f"{pushed:,.0f} samples/s; COPY {copied:,.0f}: {pushed / copied:.2f}×".replace(",", " ")
    yield Row("Catching up, beside a bare COPY of bytes that are ready", found, "≥ 0.5×", pushed >= copied / 2)


def _grow(server: Server, samples: int) -> int:
    """Returns the hours that it spans."""
    migrate(server)
    end_ms = START_MS + samples // BENCHES // OF_EACH * CADENCE_MS
    for time_ms in (*range(START_MS, end_ms, 24 * HOUR_MS), end_ms):
        scalar(server, "SELECT archive.make_room(%s)", moment(time_ms))
    for bench in (add_bench(server, f"b{number}") for number in range(BENCHES)):
        channels = "SELECT %s, n, 'c' || n, '°C', '', false, 'bench' FROM generate_series(1, %s) AS n"
        server.execute(f"INSERT INTO archive.channels {channels}", (bench, OF_EACH))
        server.execute("INSERT INTO archive.qualities VALUES (%s, 0, 'good')", [bench])
        server.execute(_GROW, (bench, START_MS, end_ms - 1, CADENCE_MS, OF_EACH))
    server.execute("VACUUM ANALYZE")
    return (end_ms - START_MS) // HOUR_MS


def _an_hour(server: Server, hours: int, dice: np.random.Generator) -> float:
    first_ms = START_MS + int(dice.integers(hours)) * HOUR_MS
    which = f"b{dice.integers(BENCHES)}", f"c{dice.integers(OF_EACH) + 1}", moment(first_ms), moment(first_ms + HOUR_MS)
    began = time.perf_counter()
    assert len(server.execute(_HOUR, which, prepare=False).fetchall()) == HOUR_MS // CADENCE_MS
    return 1000 * (time.perf_counter() - began)


def _growing(cluster: Postgres) -> Iterator[Row]:
    """The two archives are asked in turn, so that any load on the machine falls on both."""
    small, large = (connected(Address(cluster.new_database()), may_be_empty=True) for _ in range(2))
    with small as first, large as second:
        both, dice = [(first, _grow(first, FEW)), (second, _grow(second, 10 * FEW))], np.random.default_rng(0)
        times = [[_an_hour(server, hours, dice) for server, hours in both] for _ in range(QUERIES)]
        size = scalar(second, "SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree('archive.samples')")
    few, many = map(statistics.median, zip(*times, strict=True))
    what = f"An hour of one channel among {10 * FEW / 1e6:g} million samples of {BENCHES} benches"
    yield Row(what, f"{many:.1f} ms; among a tenth {few:.1f} ms: {many / few:.2f}×", "≤ 1.5×", many <= 1.5 * few)
    yield Row("A sample in the archive, with its index", f"{size / (10 * FEW):.0f} bytes")


def measure(folder: Path) -> Iterator[Row]:
    with postgres() as cluster:
        yield from _catching_up(cluster, folder)
        yield from _growing(cluster)
