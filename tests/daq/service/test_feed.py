import asyncio
import contextlib
import json
import threading
from collections import defaultdict

import aiomqtt
import paho.mqtt.client as paho
import pytest

from daq.bench.model import Mqtt
from daq.bench.values import iso_time
from daq.simulation.broker import free_port, local_broker
from daq.simulation.rehearsal import rehearsing
from tests.support.files import append, lay_out
from tests.support.outages import full_disk, pass_time, tick_times
from tests.support.processes import background


@pytest.fixture
def port():
    number = free_port()
    with local_broker(number, "allow_anonymous true\nmax_queued_messages 0"):
        yield number


async def heard_until(client, done):
    heard = defaultdict(list)
    async with asyncio.timeout(60):
        async for message in client.messages:
            heard[message.topic.value.removeprefix("daq/blackbody-bench/")].append(json.loads(message.payload))
            if done(heard):
                return heard
    return None


async def test_the_feed_carries_a_whole_run_and_retains_its_state(tmp_path, port):
    bench, program = lay_out(tmp_path, noise=0.2)
    async with aiomqtt.Client("127.0.0.1", port) as client:
        await client.subscribe("daq/#")
        async with rehearsing(bench, mqtt=Mqtt(url=f"mqtt://127.0.0.1:{port}")) as rehearsal:
            rig = rehearsal.daemon.rig
            async with aiomqtt.Client("127.0.0.1", port) as first:  # the questions would be over before it is up
                await first.subscribe("daq/+/run")
                await heard_until(first, lambda heard: "run" in heard)
            result = await rehearsal.result(await rehearsal.start(program))
            stored = [one.value for one in rig.store.samples.read(channel_ids=[rig.sampler.channel_ids["reference"]])]
        heard = await heard_until(client, lambda heard: len(heard["status"]) == 2)

    assert [one["online"] for one in heard["status"]] == [True, False]
    assert [one["value"] for one in heard["samples/reference"]][: len(stored)] == stored
    assert heard["samples/reference"][0].keys() == {"time", "value", "unit", "quality", "simulated"}
    figures = {
        "time",
        "state",
        "drift",
        "instability",
        "amplitude_up",
        "amplitude_down",
        "period_s",
        "eta_s",
        "eta_low_s",
    }
    assert heard["analysis/reference"][-1].keys() >= figures
    assert any(one["period_s"] == 240 for one in heard["analysis/reference"])
    assert any(one["prompt"] for one in heard["run"])
    assert heard["run"][-1]["verdict"] == result["verdict"] == "fail"
    assert {"prompt", "state", "instrument_connected", "run_ended"} <= {one["kind"] for one in heard["events"]}
    assert all(one["simulated"] for payloads in heard.values() for one in payloads)

    async with aiomqtt.Client("127.0.0.1", port) as latecomer:
        await latecomer.subscribe("daq/#")
        await latecomer.publish("daq/blackbody-bench/end", "{}")
        retained = await heard_until(latecomer, lambda heard: "end" in heard)
    assert {topic.partition("/")[0] for topic in retained} == {"status", "run", "alarms", "analysis", "end"}


async def test_a_killed_daemon_goes_offline_by_its_will(tmp_path, port):
    bench = append(lay_out(tmp_path)[0], f'[mqtt]\nurl = "mqtt://127.0.0.1:{port}"')
    with background("serve", bench) as daemon:
        async with aiomqtt.Client("127.0.0.1", port) as client:
            await client.subscribe("daq/+/status")
            assert (await heard_until(client, bool))["status"][0]["online"] is True
            daemon.kill()
            assert (await heard_until(client, bool))["status"][0]["online"] is False


async def test_a_broker_that_is_away_at_first_and_again_later_gets_the_backlog_and_the_state(tmp_path):
    port, seen = free_port(), []
    async with rehearsing(lay_out(tmp_path)[0], mqtt=Mqtt(url=f"mqtt://127.0.0.1:{port}")) as rehearsal:
        rig = rehearsal.daemon.rig
        for absence in (1, 2):
            while sum(event.kind == "mqtt_lost" for event in rig.store.events.read()) < absence:
                await asyncio.sleep(0.05)
            await pass_time(rehearsal, 603)
            last = iso_time(rig.sampler.last_tick_ms)
            # The feed shares this loop, so it cannot come back before the listener has subscribed.
            with local_broker(port), listening(port) as heard:
                async with asyncio.timeout(60):
                    while not (heard["run"] and last in [one["time"] for one in heard["samples/reference"]]):
                        await asyncio.sleep(0.05)
            seen += [one["time"] for one in heard["samples/reference"]]
            assert (heard["status"][0]["online"], heard["alarms"][0]["alarms"]) == (True, [])
            assert heard["analysis/reference"]
        assert sorted(set(seen)) == [iso_time(time) for time in tick_times(rig.store)]
    assert len(set(seen)) == 120


@contextlib.contextmanager
def listening(port):
    """Subscribes without yielding to the event loop."""
    heard, subscribed = defaultdict(list), threading.Event()
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.on_subscribe = lambda *_: subscribed.set()
    client.on_message = lambda _, __, one: heard[one.topic.split("/", 2)[2]].append(json.loads(one.payload))
    client.connect("127.0.0.1", port)
    client.subscribe("daq/#")
    client.loop_start()
    try:
        assert subscribed.wait(60)
        yield heard
    finally:
        client.disconnect()
        client.loop_stop()


async def test_an_alarm_is_heard_even_when_the_store_cannot_take_it(tmp_path, port):
    bench, mqtt = lay_out(tmp_path)[0], Mqtt(url=f"mqtt://127.0.0.1:{port}")
    async with rehearsing(bench, mqtt=mqtt) as rehearsal, aiomqtt.Client("127.0.0.1", port) as client:
        await client.subscribe("daq/+/alarms")
        with full_disk():
            await pass_time(rehearsal, 15)
            heard = await heard_until(client, lambda heard: heard["alarms"][-1]["alarms"])
    assert "cannot be written" in heard["alarms"][-1]["alarms"][0]["message"]
