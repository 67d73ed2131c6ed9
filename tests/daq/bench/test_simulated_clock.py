import asyncio
import math
import time

from daq.bench.simulated_clock import SimulatedClock


async def play(speed, *scripts):
    async def announce(_):
        pass

    clock = SimulatedClock(0, speed, announce)
    tasks = [clock.spawn(script(clock)) for script in scripts]
    driver = asyncio.create_task(clock.run())
    try:
        return await asyncio.gather(*tasks)
    finally:
        driver.cancel()


async def test_time_stands_still_while_any_task_is_busy():
    async def slow_io(clock):
        await clock.sleep(10)
        await asyncio.sleep(0.1)
        return clock.now_ms()

    async def sleeper(clock):
        await clock.sleep(36_000)
        return clock.now_ms()

    assert await play(math.inf, slow_io, sleeper) == [10_000, 36_000_000]


async def test_a_speed_paces_it():
    async def sleeper(clock):
        await clock.sleep(30)

    began = time.monotonic()
    await play(100, sleeper)
    assert time.monotonic() - began >= 0.29
