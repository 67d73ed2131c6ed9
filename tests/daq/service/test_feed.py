import asyncio
import json
from collections import defaultdict

import aiomqtt
import pytest

from daq.bench.model import Mqtt
from daq.service.broker import free_port, local_broker
from daq.service.rehearsal import rehearsing
from tests.support.files import append, lay_out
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
            result = await rehearsal.result(await rehearsal.start(program))
            rig = rehearsal.daemon.rig
            stored = [one.value for one in rig.store.samples.read(channel_ids=[rig.sampler.channel_ids["reference"]])]
        heard = await heard_until(client, lambda heard: len(heard["status"]) == 2)

    assert [one["online"] for one in heard["status"]] == [True, False]
    assert [one["value"] for one in heard["samples/reference"]][: len(stored)] == stored
    assert heard["samples/reference"][0].keys() == {"time", "value", "unit", "quality", "simulated"}
    figures = {"time", "state", "drift", "instability", "amplitude_up", "amplitude_down", "period_s", "eta_s"}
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
