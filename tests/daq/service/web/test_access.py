import contextlib
import itertools
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from daq.bench.home import Home
from daq.bench.load import load_bench
from daq.errors import InputError
from daq.store.store import Store
from tests.support.files import append, edit, lay_out
from tests.support.page import TOKEN, fetch, with_page
from tests.support.processes import background, daq, eventually, status_of


@contextlib.contextmanager
def asking(folder, keys):
    """A daemon whose run waits at its first question. Yields the bench, the port and a good answer."""
    bench, program = lay_out(folder)
    port = with_page(bench, keys)
    with background("sim", bench), background("serve", bench):
        daq("run", program, "--detach", "--bench", bench)
        prompt = eventually(lambda: status_of(bench)["run"]["prompt"])
        yield bench, port, {"run": 1, "prompt": prompt["id"], "typed": "21", "name": "Фамилия И. О."}


def untouched(bench, answer):
    run = status_of(bench)["run"]
    return (run["status"], run["prompt"]["id"]) == ("running", answer["prompt"])


def test_only_the_token_from_the_page_itself_changes_anything(tmp_path):
    with asking(tmp_path, 'token_file = "token"') as (bench, port, answer):
        for command in ("answer", "pause", "abort"):
            path = f"/api/{command}"
            assert fetch(port, path, answer)[0] == 401
            assert fetch(port, path, answer, TOKEN[:-1])[0] == 401
            assert fetch(port, path, answer, TOKEN, Origin="http://other.example")[0] == 403
            assert fetch(port, path, answer, TOKEN, Origin="http://127.0.0.1:1")[0] == 403
            assert fetch(port, path, answer, TOKEN, Host="other.example")[0] == 403
            assert fetch(port, path, answer | {"run": 2}, TOKEN)[0] == 400
            assert fetch(port, path)[0] == 405
        assert fetch(port, "/api/answer", answer | {"prompt": ""}, TOKEN)[0] == 400
        assert fetch(port, "/api/answer", answer | {"typed": "1" * 5000}, TOKEN)[0] == 413
        assert untouched(bench, answer)

        assert fetch(port, "/api/status")[1]["bench"] == "blackbody-bench"
        assert fetch(port, "/api/status", Host="other.example")[0] == 403
        assert {fetch(port, path)[0] for path in ("/docs", "/openapi.json", "/static/..%2Fguard.py")} <= {404, 405}
        assert fetch(port, "/api/answer", answer, TOKEN, Origin=f"http://127.0.0.1:{port}")[0] == 200
    with Store(Home.of(bench).database) as store:
        assert [(one.value, one.who) for one in store.runs.answers(1)] == [(21, "Фамилия И. О. (page at 127.0.0.1)")]


def test_without_a_token_file_the_page_is_read_only(tmp_path):
    with asking(tmp_path, "") as (bench, port, answer):
        assert [fetch(port, "/api/answer", answer, token)[0] for token in (None, "None", TOKEN)] == [403] * 3
        assert untouched(bench, answer)


def test_a_page_that_others_can_reach_needs_the_token_for_reading(tmp_path):
    bench, _ = lay_out(tmp_path)
    port = with_page(bench, 'token_file = "token"\nhosts = ["bench.example"]')
    with background("serve", bench):
        for path in ("/api/status", "/api/runs", "/api/history?channel=reference&from_ms=0&to_ms=1"):
            assert fetch(port, path, Host="bench.example")[0] == 401
            assert fetch(port, path, token=TOKEN, Host="bench.example")[0] == 200
        assert fetch(port, "/api/runs/1/documents")[0] == 401
        assert b"blackbody" not in fetch(port, "/")[1]
    bench.with_name("token").write_text("short")
    assert "web.token_file: must hold one word" in daq("serve", "--bench", bench, status=2).stderr


@pytest.mark.parametrize(
    ("listen", "message"),
    [("0.0.0.0:8750", "web.token_file: is missing"), ("8750", "web.listen"), ("bench.example:1", "web.listen")],
)
def test_listening_beyond_loopback_without_a_token_is_a_mistake_in_the_file(tmp_path, listen, message):
    with pytest.raises(InputError, match=message):
        load_bench(append(lay_out(tmp_path)[0], f'[web]\nlisten = "{listen}"'))


def test_twenty_pages_one_of_them_stalled_cost_no_tick(tmp_path):
    bench, _ = lay_out(tmp_path)
    port, stop = with_page(edit(bench, ('cadence = "10s"', 'cadence = "1s"'))), threading.Event()

    def page(_):
        served = 0
        while not stop.wait(0.5):
            served += fetch(port, "/api/status")[0] == 200
            for channel in ("reference", "controller", "heater"):
                assert fetch(port, f"/api/history?channel={channel}&from_ms=0&to_ms={2**42}")[0] == 200
        return served

    with background("sim", bench), socket.socket() as stalled, background("serve", bench) as daemon:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", port))
        stalled.sendall(b"GET /static/words.js HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n" * 1000)
        with ThreadPoolExecutor(19) as pages:
            served = pages.map(page, range(19))
            time.sleep(7)
            stop.set()
            assert min(served) >= 2
    assert daemon.returncode == 0
    with Store(Home.of(bench).database) as store:
        samples = list(store.samples.read(channel_ids=[1]))
    assert len(samples) >= 6
    assert {later.time_ms - earlier.time_ms for earlier, later in itertools.pairwise(samples)} == {1000}
    assert {sample.quality for sample in samples} == {"good"}
