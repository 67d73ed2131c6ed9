"""Notifications, against a server on loopback."""

import asyncio
import json
import socket
import threading
import tomllib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from daq.bench.secrets import without_secrets
from daq.errors import InputError
from daq.service import messenger
from daq.simulation.rehearsal import rehearsing
from tests.support.commands import invoke
from tests.support.files import append
from tests.support.sequences import THREE_POINTS, dry_block

SECRET = "s3cr3t-word"


@pytest.fixture
def phone(monkeypatch):
    monkeypatch.setattr(messenger, "GATHERING_S", 0.3)
    monkeypatch.setattr(messenger, "_FAREWELL_S", 1.0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.heard.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.heard, server.status, server.url = [], 200, f"json://user:{SECRET}@127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


async def until(holds):
    async with asyncio.timeout(30):
        while not holds():
            await asyncio.sleep(0.05)


async def test_a_waiting_question_a_storm_and_the_end_are_a_message_each_and_no_secret_is_kept(
    tmp_path, phone, monkeypatch, caplog
):
    monkeypatch.setenv("DAQ_LANG", "ru")
    caplog.set_level("DEBUG")
    bench, program = dry_block(tmp_path, 'procedure = "sequence"\n[[steps]]\nask = "Готово?"')
    append(bench, f'[notify]\nurls = ["{phone.url}"]\n# urls = ["{phone.url}/old"]\nquestion_after = "1s"')
    async with rehearsing(bench, operator=False) as rehearsal:
        run = await rehearsal.start(program)
        await until(lambda: phone.heard)
        for wave in range(2):
            for number in range(20):
                rehearsal.daemon.rig.alarms.sound("high", f"probe {wave}.{number}", "probe", 20 * wave + number)
            await until(lambda: len(phone.heard) == 2)
            await asyncio.sleep(1)
        assert len(phone.heard) == 2
        await rehearsal.control.call("answer", typed="yes")
        await rehearsal.result(run)
        await until(lambda: len(phone.heard) == 3)
    question, storm, end = (one["message"] for one in phone.heard)
    assert (question, phone.heard[0]["title"]) == ("Работа № 1 ждёт ответа: Готово?", "dry-block-bench (ИМИТАЦИЯ)")
    assert "probe 0.0" in storm and "Ещё тревог: 12" in storm
    assert "probe 1.0" in end and "окончена: годен" in end
    assert SECRET not in caplog.text
    assert not any(SECRET.encode() in path.read_bytes() for path in (tmp_path / "data").iterdir() if path.is_file())


async def test_a_dead_service_holds_up_no_tick_and_no_other_service(tmp_path, phone):
    bench, program = dry_block(tmp_path, THREE_POINTS.replace("[100, 200, 300]", "[50]"))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        (tmp_path / "urls").write_text(f"# phones\njson://127.0.0.1:{silent.getsockname()[1]}?rto=100\n{phone.url}")
        append(bench, '[notify]\nurls_file = "urls"')
        phone.status = 500
        async with asyncio.timeout(60), rehearsing(bench) as rehearsal:
            rig = rehearsal.daemon.rig
            rig.alarms.sound("stale", "trouble")
            await until(lambda: any(event.kind == "notify_failed" for event in rig.events.recent))
            assert (await rehearsal.result(await rehearsal.start(program)))["verdict"] == "pass"
            rehearsal.freeze()
            said = [event.message for event in rig.store.events.read() if event.kind == "notify_failed"]
    assert said == ["A notification could not be sent to address 2 (JSON). Check the address and the network."]


@pytest.mark.parametrize(
    "urls", [f'["nothing://{SECRET}"]', f'[["json://{SECRET}@127.0.0.1"]]', f'["json://{SECRET}@127.0.0.1']
)
def test_a_faulty_address_is_named_without_being_shown(tmp_path, urls):
    with pytest.raises(InputError) as raised:
        invoke("check", "--bench", append(dry_block(tmp_path)[0], f"[notify]\nurls = {urls}"))
    assert "urls" in str(raised.value) and SECRET not in str(raised.value)


@pytest.mark.parametrize(
    "layout",
    [
        "[Notify]\nURLS = [\n  \"x://{0}\",\n  'y://a/{0}',\n]",
        'notify = {{ urls = "x://{0}" }}',
        'notify.urls = ["x://a {0}"]',
    ],
)
def test_secrets_are_hidden_however_they_are_laid_out(layout):
    hidden = without_secrets(f'name = "b"\n{layout.format(SECRET)}\n[mqtt]\nurl = "mqtt://127.0.0.1"')
    assert SECRET not in hidden
    assert tomllib.loads(hidden)["mqtt"] == {"url": "mqtt://127.0.0.1"}
