import asyncio

import aiomqtt

from daq.service.mqtt_batch import Message, publish_all
from daq.simulation.broker import free_port, local_broker


async def test_messages_of_any_length_arrive_in_order_and_the_retained_ones_stay():
    # With this topic, the length of a packet takes one byte up to 116 bytes of payload, and two up to 16,372.
    sizes = [1, 115, 116, 117, 16_371, 16_372, 16_373, 3_000_000, 5]
    messages = [Message(f"t/Щуп{at}", bytes([65 + at]) * size, retain=at % 2 == 1) for at, size in enumerate(sizes)]
    port = free_port()
    with local_broker(port):
        async with (
            asyncio.timeout(60),
            aiomqtt.Client("127.0.0.1", port) as ours,
            aiomqtt.Client("127.0.0.1", port) as theirs,
        ):

            async def heard(count):
                return [(one.topic.value, one.payload) for one in [await anext(theirs.messages) for _ in range(count)]]

            await theirs.subscribe("t/#")
            await publish_all(ours, messages, confirm=True)
            assert await heard(len(messages)) == [one[:2] for one in messages]
            await theirs.subscribe("t/+")
            assert sorted(await heard(4)) == [one[:2] for one in messages if one.retain]
