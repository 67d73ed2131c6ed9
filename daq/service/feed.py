"""The MQTT feed. It takes no commands, and a missing broker holds nothing up."""

import asyncio
import contextlib
import json
import socket
import ssl
from typing import Any
from urllib.parse import urlsplit

import aiomqtt

from daq.bench.model import Mqtt
from daq.bench.schema import problem
from daq.bench.text import read_text
from daq.bench.values import iso_time
from daq.sequencer.engine import Engine
from daq.sequencer.rig import Rig
from daq.service.mqtt_batch import Message, publish_all
from daq.service.namesakes import Identity, last_status
from daq.store.samples import BENCH, Sample, StoredChannel

_RETRY_S = 1.0
_BATCH_SAMPLES = 2000
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False)


class Feed:
    """Samples and events are sent from the store, so whatever a broker missed follows when it is back."""

    def __init__(self, rig: Rig, engine: Engine, settings: Mqtt) -> None:
        self.connected = False
        self._rig, self._engine = rig, engine
        self._root = f"daq/{rig.bench.file.name}"
        self._identity, self._has_stepped_aside = Identity(rig), False
        self._options = _client_options(rig, settings)
        self._sent_ms = rig.clock.now_ms()
        self._sent_event = rig.store.events.last()[0]
        self._fresh_analyses: set[str] = set()
        self._retained_analyses: set[str] = set()
        self._channels: dict[int, StoredChannel] = {}
        self._sent_run: object = None
        self._sent_alarms: object = None
        self._closing: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        rig.live.listeners.append(self._fresh_analyses.add)

    async def run(self) -> None:
        """Returns after `close`, once the rest has been sent."""
        complained = False
        while not self._closing.done():
            try:
                async with aiomqtt.Client(**self._options, timeout=5) as client:  # with no will, which could be left
                    await self._steps_aside(client)
                will = aiomqtt.Will(f"{self._root}/status", self._json(self._status(False)), qos=1, retain=True)
                async with aiomqtt.Client(**self._options, will=will, keepalive=15, timeout=5) as client:
                    self.connected, complained = True, False
                    self._rig.events.emit("mqtt_connected", "The MQTT broker is connected")
                    await self._serve(client)
            except (aiomqtt.MqttError, OSError) as error:
                if not complained:
                    message = f"MQTT broker {self._options['hostname']}: {error}. Sampling goes on; trying again."
                    self._rig.events.emit("mqtt_lost", message, "warning")
                self.connected, complained = False, True
                await asyncio.wait([self._closing], timeout=_RETRY_S)

    def close(self) -> None:
        self._closing.set_result(None)

    def _status(self, online: bool) -> dict[str, Any]:
        return {"online": online} | self._identity.as_json()

    async def _steps_aside(self, client: aiomqtt.Client) -> bool:
        """Takes other topics if these are another bench's, whose retained state must stay."""
        taken = f"{self._root}/status"
        if self._has_stepped_aside or not self._identity.is_another(await last_status(client, taken)):
            return False
        self._root, self._has_stepped_aside = f"{self._root}-{self._identity.place[:6]}", True
        self._rig.alarms.sound(
            "name_taken",
            f"Another bench has the name '{self._rig.bench.file.name}' on the MQTT broker, so this one publishes under "
            f"{self._root}. Give it a name of its own in the bench file. If the other is gone for good, delete the "
            f"retained message {taken}. Then restart the daemon.",
        )
        return True

    async def _serve(self, client: aiomqtt.Client) -> None:
        rig = self._rig
        self._fresh_analyses.update(rig.bench.channels)
        self._sent_run = self._sent_alarms = object()
        await self._publish(client, "status", self._status(True), retain=True, confirm=True)
        if await self._steps_aside(client):  # of two that came at once, the one that spoke last keeps the name
            return
        # Nothing is subscribed to, so this ends only when the connection does.
        lost = asyncio.ensure_future(anext(client.messages))
        try:
            while not lost.done():
                closing = self._closing.done()
                wake: list[asyncio.Future[Any]] = [self._closing, lost, rig.alarms.changed.next()]
                wake += [rig.sampler.ticked.next(), rig.events.stored.next(), self._engine.changed.next()]
                await self._catch_up(client)
                if closing:  # a clean exit sends no will
                    await self._publish(client, "status", self._status(False), retain=True, confirm=True)
                    return
                await asyncio.wait(wake, return_when=asyncio.FIRST_COMPLETED)
            lost.result()
        finally:
            lost.cancel()
            with contextlib.suppress(asyncio.CancelledError, aiomqtt.MqttError):
                await lost

    async def _catch_up(self, client: aiomqtt.Client) -> None:
        rig = self._rig
        # Not from the store, so that its own failure is heard of too.
        if (alarms := rig.alarms.active()) != self._sent_alarms:
            await self._publish(client, "alarms", {"alarms": alarms}, retain=True)
            self._sent_alarms = alarms
        await self._send_samples(client)
        fresh = [name for name in self._fresh_analyses if name in rig.bench.channels]
        self._fresh_analyses.clear()
        self._retained_analyses.update(fresh)
        await publish_all(client, [self._analysis(name) for name in fresh])
        for name in self._retained_analyses - rig.bench.channels.keys():  # an empty message deletes a retained one
            await client.publish(f"{self._root}/analysis/{name}", qos=1, retain=True)
            self._retained_analyses.discard(name)
        for event in rig.store.events.read(self._sent_event):
            await self._publish(client, "events", event.as_json(), confirm=True)
            self._sent_event = event.id or self._sent_event
        run = self._engine.status()
        if run != self._sent_run:
            idle = dict.fromkeys(("id", "procedure", "status", "step", "progress", "prompt", "verdict"))
            await self._publish(client, "run", run or idle, retain=True)
            self._sent_run = run

    async def _send_samples(self, client: aiomqtt.Client) -> None:
        rig, until_ms = self._rig, self._rig.sampler.last_tick_ms
        if not self._channels.keys() >= {*rig.sampler.channel_ids.values()}:
            # From the store, since a sample may be from before a reload, and of a channel that has changed or gone.
            own = (BENCH, rig.events.simulated)
            stored = rig.store.samples.channels().items()
            self._channels = {number: one for number, one in stored if (one.source, one.simulated) == own}
        ticks = max(1, _BATCH_SAMPLES // len(rig.sampler.channel_ids))
        while self._sent_ms < until_ms:
            end_ms = min(until_ms, self._sent_ms + rig.sampler.cadence_ms * ticks)
            samples = (one for one in rig.store.samples.read(self._sent_ms, end_ms) if one.channel_id in self._channels)
            await publish_all(client, list(map(self._sample, samples)), confirm=True)
            self._sent_ms = end_ms

    def _sample(self, sample: Sample) -> Message:
        channel, time = self._channels[sample.channel_id], iso_time(sample.time_ms)
        payload = {"time": time, "value": sample.value, "unit": channel.unit, "quality": sample.quality}
        return Message(f"{self._root}/samples/{channel.name}", self._json(payload))

    def _analysis(self, name: str) -> Message:
        report = self._rig.live.report(name)
        report["time"] = report["time"] or iso_time(self._rig.clock.now_ms())  # before the first tick
        return Message(f"{self._root}/analysis/{name}", self._json(report), retain=True)

    async def _publish(
        self,
        client: aiomqtt.Client,
        topic: str,
        payload: dict[str, Any],
        retain: bool = False,
        confirm: bool = False,
    ) -> None:
        await client.publish(f"{self._root}/{topic}", self._json(payload), qos=int(confirm), retain=retain)

    def _json(self, payload: dict[str, Any]) -> bytes:
        return _ENCODER.encode(payload | {"simulated": True} if self._rig.events.simulated else payload).encode()


def _client_options(rig: Rig, settings: Mqtt) -> dict[str, Any]:
    bench, url = rig.bench, urlsplit(settings.url)
    secure = url.scheme == "mqtts"
    options: dict[str, Any] = {
        "hostname": url.hostname,
        "port": url.port or (8883 if secure else 1883),
        "username": settings.user,
        "socket_options": [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
    }
    if settings.password_file is not None:
        options["password"] = read_text(bench.beside(settings.password_file)).rstrip("\n")
    if secure:
        try:
            options["tls_context"] = ssl.create_default_context(
                cafile=settings.ca_file and bench.beside(settings.ca_file)
            )
        except OSError as error:
            raise problem(bench.path, "mqtt.ca_file", f"cannot be used: {error.strerror}") from None
    return options
