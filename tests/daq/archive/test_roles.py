"""Setting up, rights, passwords and TLS."""

import psycopg
import pytest

from daq.bench.load import load_bench
from daq.bench.secrets import without_secrets
from daq.errors import BenchError, DaqError, InputError
from daq.simulation.broker import free_port
from tests.support.archive import fill, plain_bench, query
from tests.support.commands import invoke, invoke_json
from tests.support.files import edit


def test_an_owner_sets_up_an_empty_database_and_a_newer_one_is_refused(server, tmp_path):
    query(server.url("postgres"), "CREATE ROLE keeper LOGIN CREATEROLE PASSWORD 'пароль@/'")
    query(server.url("postgres"), "CREATE DATABASE kept OWNER keeper")
    (tmp_path / "secret").write_text("пароль@/\n", encoding="utf-8")
    bench = fill(plain_bench(tmp_path, server.url("kept", "keeper"), more='password_file = "secret"'), [1])
    with pytest.raises(BenchError, match="Run `daq archive init`"):
        invoke("archive", "push", "--bench", bench)
    assert [invoke_json("archive", "init", "--bench", bench)["migrated"] for _ in range(2)] == [True, False]
    invoke("archive", "init", "--bench", bench, "--for-bench", "Стенд 2", "--password-file", tmp_path / "second")
    assert invoke_json("archive", "push", "--bench", bench)["samples"] == 2
    query(server.url("kept"), "INSERT INTO archive.formats VALUES (999)")
    with pytest.raises(BenchError, match="newer thermodaq"):
        invoke("archive", "push", "--bench", bench)


def test_a_bench_adds_its_own_and_changes_nothing_and_a_reader_only_reads(server, url, copy_of_worked, tmp_path):
    def with_role(option, name):
        invoke("archive", "init", "--archive", url, option, name, "--password-file", tmp_path / f"{name}.txt")
        assert (tmp_path / f"{name}.txt").stat().st_mode & 0o077 == 0
        return url.replace("postgres@", f"{name}:{(tmp_path / f'{name}.txt').read_text().strip()}@")

    north, south, reader = (
        with_role("--for-bench", "north"),
        with_role("--for-bench", "south"),
        with_role("--reader", "qa"),
    )
    over_tls = f"{url.replace('postgres@', 'north@')}?sslmode=verify-full&sslrootcert={server.folder}/server.crt"
    bench = copy_of_worked(over_tls, more='password_file = "../north.txt"')
    assert invoke_json("archive", "push", "--bench", bench)["runs"] == 2
    tables = query(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'archive'")
    for (table,) in tables:
        ((column,),) = query(
            url, f"SELECT attname FROM pg_attribute WHERE attrelid = 'archive.{table}'::regclass AND attnum = 2"
        )
        with psycopg.connect(north, autocommit=True) as session:
            for change in ("DELETE FROM {}", "TRUNCATE {}", "DROP TABLE {}", f"UPDATE {{}} SET {column} = {column}"):
                with pytest.raises(psycopg.errors.InsufficientPrivilege):
                    session.execute(change.format(f"archive.{table}"))
    for role in (south, reader):
        for addition in (
            "archive.samples SELECT time, bench, channel + 100, value, raw, quality FROM archive.samples",
            "archive.digests SELECT bench, 9, digest FROM archive.digests LIMIT 1",
            "archive.roles SELECT current_user, min(id) FROM archive.benches",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                query(role, f"INSERT INTO {addition}")
    assert invoke_json("verify", "--all", "--archive", f"{url.replace('postgres@', 'qa@')}?password_file=qa.txt")["ok"]
    with pytest.raises(BenchError, match=r"may not add .* --for-bench"):
        invoke("archive", "push", "--bench", edit(bench, ('"north"', '"south"')))
    with pytest.raises(BenchError, match=r"cannot be reached.*certificate"):
        invoke("archive", "push", "--bench", edit(bench, ("server.crt", "no-such.crt")))


@pytest.mark.parametrize(
    "address", ["me:hunter2@{}/lab", "me@{}/lab?password=hunter2", "me:1/hunter2@{}/lab", "me:hunter2@{}"]
)
def test_a_password_is_refused_in_a_bench_file_and_never_shown_or_stored(tmp_path, address):
    url = f"postgresql://{address.format(f'127.0.0.1:{free_port()}')}"
    bench = plain_bench(tmp_path, url, more='# password = "hunter2"')
    with pytest.raises(InputError, match=r"archive\.url") as refusal:
        load_bench(bench)
    with pytest.raises(DaqError) as failure:
        invoke("runs", "--archive", url)
    assert "hunter2" not in f"{refusal.value} {failure.value} {without_secrets(bench.read_text())}"
