"""What the conformance suite asks of a wired instrument."""

import itertools

import pytest


async def assert_right(one):
    assert await one.values() == pytest.approx(one.truth, abs=1e-3)


async def assert_never_wrong(one):
    """Returns whether every value came."""
    values = await one.values()
    came = {name: value for name, value in values.items() if value is not None}
    assert came == pytest.approx({name: one.truth[name] for name in came}, abs=1e-3)
    return came == values


async def assert_recovers(one):
    for _ in range(4):
        if await assert_never_wrong(one):
            return
    pytest.fail(f"it does not recover: {one.instrument.problem}")


def on_reply(port, number, action):
    """Applies `action` to one of the coming replies. Returns a list that says whether it came to that."""
    counter, done = itertools.count(), []

    def damage(reply):
        if next(counter) != number:
            return reply
        done.append(reply)
        return action(reply)

    port.faults.damage = damage
    return done
