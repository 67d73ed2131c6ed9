"""The installed PostgreSQL on a free loopback port, and benches that send to it."""

import contextlib
import os
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import time
from itertools import count
from pathlib import Path

import numpy as np
import psycopg

from daq.bench.home import Home
from daq.simulation.broker import free_port
from daq.store.samples import GOOD, StoredChannel
from daq.store.store import Store

_ACCESS = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
_CERTIFICATE = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=archive "
    "-addext subjectAltName=IP:127.0.0.1 -keyout server.key -out server.crt"
)


def _programs():
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), *filter(None, [shutil.which("initdb")])]
    assert found, "PostgreSQL is not installed. Run scripts/setup dev."
    return Path(found[-1]).resolve().parent


class Postgres:
    """It refuses to run as root, so root runs it as the user that its package made."""

    def __init__(self, folder, settings):
        self.folder, self.port, self._names = folder / "data", free_port(), count(1)
        self._as = {"user": "postgres", "group": "postgres"} if os.getuid() == 0 else {}
        if self._as:
            shutil.chown(folder, **self._as)
        initdb = [_programs() / "initdb", "-D", self.folder, "-U", "postgres", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(initdb, cwd=folder, check=True, capture_output=True, **self._as)
        subprocess.run(_CERTIFICATE.split(), cwd=self.folder, check=True, capture_output=True, **self._as)
        (self.folder / "pg_hba.conf").write_text(_ACCESS)
        self._settings = ["listen_addresses=127.0.0.1", f"port={self.port}", "unix_socket_directories=", *settings]

    def start(self):
        command = [_programs() / "postgres", "-D", self.folder, *(f"--{one}" for one in self._settings)]
        with (self.folder / "server.log").open("a") as log:
            self._process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, **self._as)
        while True:
            assert self._process.poll() is None, (self.folder / "server.log").read_text()
            with contextlib.suppress(psycopg.OperationalError):
                return query(self.url("postgres"), "SELECT 1")
            time.sleep(0.05)

    def crash(self):
        """All its processes end at once, with no checkpoint, and the next start has to recover."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait(60)

    def url(self, database, user="postgres"):
        return f"postgresql://{user}@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        query(self.url("postgres"), f"CREATE DATABASE {(name := f'lab{next(self._names)}')}")
        return self.url(name)


@contextlib.contextmanager
def postgres(*settings):
    with tempfile.TemporaryDirectory(prefix="postgres-") as folder:
        server = Postgres(Path(folder), settings)
        server.start()
        try:
            yield server
        finally:
            server.crash()


def query(url, statement, *values):
    with psycopg.connect(url, autocommit=True) as server:
        cursor = server.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None


def local(bench, statement):
    with contextlib.closing(sqlite3.connect(Home.of(bench).database)) as database:
        return database.execute(statement).fetchall()


def _exact(rows):
    return sorted(repr((*row[:-1], bool(row[-1]))) for row in rows)


def readings_here(bench):
    return _exact(local(bench, "SELECT time, channel, value, unit, quality, raw, simulated FROM readings"))


def readings_there(url, name):
    time_as_here = """to_char(time AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')"""
    columns = f"{time_as_here}, channel, value, unit, quality, raw, simulated"
    return _exact(query(url, f"SELECT {columns} FROM readings WHERE bench = %s", name))


def plain_bench(folder, url, name="plain", more=""):
    """Its one instrument is switched off, so a daemon stores samples that say so."""
    folder.mkdir(exist_ok=True)
    (folder / "bench.toml").write_text(
        f'name = "{name}"\ncadence = "500ms"\ndata_dir = "."\n'
        f'[instruments.readout]\ndriver = "fluke1502a"\naddress = "tcp://127.0.0.1:{free_port()}"\n'
        '[channels.probe]\ninstrument = "readout"\ninput = "temperature"\n'
        f'[archive]\nurl = "{url}"\n{more}\n'
    )
    return folder / "bench.toml"


def fill(bench, times_ms, channels=2, simulated=False):
    """Every value has all its digits, and every other channel has a raw one too."""
    dice, times_ms = np.random.default_rng(0), list(times_ms)
    with Store(Home.of(bench).database, create=True) as store:
        ids = store.samples.register(StoredChannel(f"c{one}", "°C", simulated=simulated) for one in range(channels))
        for first in range(0, len(times_ms), 10_000):
            some = times_ms[first : first + 10_000]
            rows = [
                (time_ms, channel, value, GOOD, 100 + 0.39 * value if channel % 2 else None)
                for time_ms, values in zip(some, dice.normal(20, 1, (len(some), channels)).tolist(), strict=True)
                for channel, value in zip(ids.values(), values, strict=True)
            ]
            store.samples.add(rows, [(time_ms, 10_000) for time_ms in some])
    return bench
