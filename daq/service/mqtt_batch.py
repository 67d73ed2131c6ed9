"""Sends many MQTT messages in one write. One at a time, they would take over half of the daemon's work."""

from collections.abc import Sequence
from typing import NamedTuple

import aiomqtt

_PUBLISH = 0x30
_UNTRACKED = 0
"""A kind of packet that the client library only writes, and does not follow up."""


class Message(NamedTuple):
    topic: str
    payload: bytes
    retain: bool = False


async def publish_all(client: aiomqtt.Client, messages: Sequence[Message], confirm: bool = False) -> None:
    """Returns once all are written or, with `confirm`, once the broker has them: it takes them in order."""
    if not messages:
        return
    *others, last = messages
    if others:
        # Neither library has a public way to do this, which is why pyproject.toml names paho-mqtt's versions.
        client._client._packet_queue(_UNTRACKED, b"".join(map(_packet, others)), 0, 0)
    await client.publish(last.topic, last.payload, qos=int(confirm), retain=last.retain)


def _packet(message: Message) -> bytes:
    """A PUBLISH at QoS 0 (MQTT 3.1.1, 2.2.3 and 3.3)."""
    topic = message.topic.encode()
    head, left = [_PUBLISH | message.retain], 2 + len(topic) + len(message.payload)
    while left > 127:
        left, digit = divmod(left, 128)
        head.append(128 | digit)
    return bytes((*head, left, *divmod(len(topic), 256))) + topic + message.payload
