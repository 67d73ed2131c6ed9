"""The conformance suite's failures that concern cadence and storage, against `daq serve` on the real clock."""

import asyncio
import contextlib
import csv
import itertools
import re

import pytest

from daq.bench.home import Home
from daq.service.client import call
from tests.drivers.catalogue import BY_DRIVER, ENTRIES
from tests.support.processes import background, daq, status_of
from tests.support.wire import one_line


class Lab:
    """A daemon, and the simulated instruments that it reads."""

    def __init__(self, bench, instruments):
        self.bench, self.instruments = bench, instruments

    async def until(self, wanted, ticks=1):
        """Waits until each channel has been seen with a wanted quality for so many ticks on end."""
        streaks, waiting = {}, dict(wanted)
        for _ in range(240):
            channels = (await asyncio.to_thread(status_of, self.bench))["channels"]
            for name in list(waiting):
                if channels[name]["quality"] not in waiting[name].split():
                    streaks.pop(name, None)
                elif len(streaks.setdefault(name, set()) | {channels[name]["time"]}) >= ticks:
                    del waiting[name]
                else:
                    streaks[name].add(channels[name]["time"])
            if not waiting:
                return
            await asyncio.sleep(0.25)
        pytest.fail(f"never seen: {waiting}, but { ({name: channels[name]['quality'] for name in waiting}) }")

    def all(self, quality, applies=lambda entry: True):
        return {
            f"{name}.{channel}": quality
            for name, (entry, one) in self.instruments.items()
            for channel in one.truth
            if applies(entry)
        }

    def samples(self):
        out = self.bench.with_name("all.csv")
        daq("export", "--format", "csv", "--out", out, "--bench", self.bench)
        with out.open(encoding="utf-8") as file:
            return list(csv.DictReader(file))


@contextlib.asynccontextmanager
async def serving(bench, text, instruments):
    bench.write_text(text, encoding="utf-8")
    process = background("serve", bench)
    await asyncio.to_thread(process.__enter__)
    try:
        yield Lab(bench, instruments)
    finally:
        await asyncio.to_thread(process.__exit__, None, None, None)


@contextlib.asynccontextmanager
async def every_driver(folder, transports):
    async with contextlib.AsyncExitStack() as stack:
        text, instruments = 'name = "all"\ncadence = "500ms"\n', {}
        for entry, transport in ((one, way) for one in ENTRIES for way in one.transports if way in transports):
            name = f"{entry.driver}_{transport}"
            one = await stack.enter_async_context(entry.wired(folder / name, transport, timeout="700ms"))
            own = one.bench.text.partition("\n")[2].replace("instruments.it", f"instruments.{name}")
            own = own.replace('instrument = "it"', f'instrument = "{name}"').replace(
                '[channels."', f'[channels."{name}.'
            )
            text += re.sub(f'input = "{entry.output}"', r"\g<0>\nlimits = [-50, 2000]", own)
            instruments[name] = (entry, one)
        yield await stack.enter_async_context(serving(folder / "bench.toml", text, instruments))


@pytest.mark.parametrize(
    "transports", [("serial", "prologix-tcp", "visa-socket"), ("tcp", "rtu-over-tcp", "prologix-serial", "visa-serial")]
)
@pytest.mark.trial
async def test_a_bad_day_leaves_gaps_with_reasons_and_no_wrong_number(tmp_path, transports):
    async with every_driver(tmp_path, transports) as lab:
        pairs = list(lab.instruments.values())
        await lab.until(lab.all("good"))

        for _, one in pairs:
            one.port.faults.overdue = True
        await lab.until(lab.all("good"), ticks=3)

        for _, one in pairs:
            one.device.sensor_broken = True
        sensors = {f"{name}.{entry.sensor}" for name, (entry, _) in lab.instruments.items() if entry.sensor}
        await lab.until(dict.fromkeys(sensors, "overload sensor_fault"))
        for _, one in pairs:
            one.device.sensor_broken = False

        hung = ("hp34401a", "genesys", "watlow-f4", "impac")
        for entry, one in pairs:
            one.port.faults.silent = entry.driver in hung
        await lab.until(lab.all("timeout", lambda entry: entry.driver in hung))
        await lab.until(lab.all("good", lambda entry: entry.driver not in hung), ticks=3)
        for entry, one in pairs:
            one.port.faults.silent = False
            if entry.driver in hung:
                one.device.power_cycle()
        await lab.until(lab.all("good"))

        own = [
            (one.device, entry.disguise[0], getattr(one.device, entry.disguise[0]))
            for entry, one in pairs
            if entry.disguise
        ]
        await asyncio.gather(*(one.port.close() for _, one in pairs))
        await lab.until(lab.all("disconnected"))
        for entry, one in pairs:
            if entry.disguise:
                setattr(one.device, *entry.disguise)
            await one.replug()
        await lab.until(lab.all("good") | lab.all("wrong_identity", lambda entry: entry.disguise))
        for device, attribute, value in own:
            setattr(device, attribute, value)
        await lab.until(lab.all("good"))

        control = Home.of(lab.bench).control_socket
        for name, (entry, one) in lab.instruments.items():
            if entry.output:
                typed, value = ("−40", -40) if entry.output == "setpoint" else ("0,11", 0.11)
                await asyncio.to_thread(call, control, "set", channel=f"{name}.{entry.output}", value=typed)
                assert one.truth[entry.output] == pytest.approx(value)

    assert not any(one.port.faults.overdue for _, one in pairs)
    qualities = {}
    for row in lab.samples():
        name, _, channel = row["channel"].partition(".")
        entry, one = lab.instruments[name]
        qualities.setdefault(row["channel"], []).append(row["quality"])
        if row["quality"] == "good":
            assert min(abs(float(row["value"]) - truth[channel]) for truth in (entry.truth, one.truth)) < 1e-3, row
        else:
            assert row["value"] == ""
    assert set(qualities) == set(lab.all(""))
    assert len({len(stored) for stored in qualities.values()}) == 1
    for stored in qualities.values():
        story = " ".join(quality for quality, _ in itertools.groupby(stored))
        assert re.search("good.* timeout .*good.* disconnected .*good", story)


async def test_a_dead_device_does_not_take_its_rs485_line_with_it(tmp_path):
    entry = BY_DRIVER["watlow-f4"]
    specs = {"dead": entry.spec("device_id = 1"), "alive": entry.spec("device_id = 2")}
    async with one_line(tmp_path, "serial", specs, timeout="2s") as (dead, alive):
        dead.port.devices.remove(dead.device)
        async with serving(tmp_path / "bench.toml", f'cadence = "500ms"\n{dead.bench.text}', {}) as lab:
            await lab.until({"alive.temperature": "good", "dead.temperature": "timeout"}, ticks=5)
            alive.port.devices.append(dead.device)
            await lab.until({"dead.temperature": "good"})
