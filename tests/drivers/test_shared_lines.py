"""The conformance suite for two instruments on one line."""

import asyncio
import itertools

import pytest

from tests.drivers.catalogue import BY_DRIVER
from tests.drivers.checks import assert_never_wrong, assert_recovers, assert_right, on_reply
from tests.support.wire import one_line

pytestmark = pytest.mark.usefixtures("short_pauses")


def pair(entry, transport):
    ids = ("", "") if "prologix" in transport else ("device_id = 3", "device_id = 4")
    return {"a": entry.spec(ids[0]), "b": entry.spec(ids[1], shift=2)}


def shareable(test):
    pairs = [
        (entry, transport)
        for entry in BY_DRIVER.values()
        for transport in entry.transports
        if transport == "prologix-serial" or (entry.has_device_id and transport in ("serial", "tcp"))
    ]
    return pytest.mark.parametrize(("entry", "transport"), pairs, ids=[f"{e.driver}-{t}" for e, t in pairs])(test)


@shareable
async def test_writes_and_polls_take_turns_on_a_shared_line(tmp_path, entry, transport):
    async with one_line(tmp_path, transport, pair(entry, transport)) as (a, b):
        await asyncio.gather(assert_right(a), assert_right(b))
        a.port.faults.in_pieces = True
        write = a.instrument.write(f"a.{entry.output}", 7.5) if entry.output else assert_right(a)
        await asyncio.gather(assert_right(b), write, assert_right(a))
        assert b.truth == entry.spec(shift=2).truth
        assert not entry.output or a.truth[entry.output] == pytest.approx(7.5)


@shareable
async def test_a_neighbours_late_reply_is_not_taken_for_ones_own(tmp_path, entry, transport, monkeypatch):
    monkeypatch.setattr("drivers.lines.LINGER_S", 0.01)
    async with one_line(tmp_path, transport, pair(entry, transport)) as (a, b):
        await asyncio.gather(assert_right(a), assert_right(b))
        deliver = a.port._deliver
        for number in itertools.count():
            held = on_reply(a.port, number, lambda reply: b"")
            with a.impatient(once=held):
                await a.instrument.read()
            a.port.faults.damage = None
            if not held or ("prologix" in transport and number == 2):
                break

            async def behind_the_late_one(reply, send, late=held[0], place=itertools.count(-number)):  # noqa: B008
                if next(place) == 0:
                    send(late)
                    if transport == "tcp":
                        await asyncio.sleep(0.002)
                await deliver(reply, send)

            a.port._deliver = behind_the_late_one
            with b.impatient(0.1):
                await assert_never_wrong(b)
            a.port._deliver = deliver
            await assert_recovers(b)
            await assert_recovers(a)
        assert number > 0
