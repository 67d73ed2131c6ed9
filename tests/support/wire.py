"""A real driver against its simulator, over a real socket or pty."""

import contextlib
from dataclasses import dataclass

from daq.acquisition.instrument import Instrument
from daq.bench.load import parse_bench
from sims.device import Device, Hookup, Wire
from sims.devices import DEVICES
from sims.port import Port
from sims.scene import Signal


@dataclass
class Wired:
    instrument: Instrument
    device: Device
    port: Port
    truth: dict
    """By input name. Change it to change what the instrument sees; a write shows up here."""
    heard: bytearray

    async def read(self, channel):
        return (await self.instrument.read())[channel]


@contextlib.asynccontextmanager
async def wired(folder, driver, transport, truth, timeout="5s", keys="", channel_keys=""):
    """`transport` is tcp, serial, visa-socket or visa-serial. Each input gets a channel of its own name."""
    signals = {name: Signal(lambda n=name: truth[n], lambda v, n=name: truth.update({n: v})) for name in truth}
    device = DEVICES[driver](Hookup([Wire(*pair) for pair in signals.items()], over_tcp=transport == "tcp"))
    heard, receive = bytearray(), device.receive
    device.receive = lambda data: (heard.extend(data), receive(data))[1]
    port = Port([device])
    if "serial" in transport:
        await port.plug_in(folder / "tty")
        address = f"serial://{folder}/tty" if transport == "serial" else f"ASRL{folder}/tty::INSTR"
    else:
        number = await port.listen("127.0.0.1", 0)
        address = f"tcp://127.0.0.1:{number}" if transport == "tcp" else f"TCPIP::127.0.0.1::{number}::SOCKET"
    text = f'name = "t"\n[instruments.it]\ndriver = "{driver}"\naddress = "{address}"\ntimeout = "{timeout}"\n{keys}\n'
    text += "".join(f'[channels.{name}]\ninstrument = "it"\ninput = "{name}"\n{channel_keys}\n' for name in truth)
    bench = parse_bench(text, folder / "bench.toml")
    try:
        yield Wired(Instrument(bench, "it"), device, port, truth, heard)
    finally:
        await bench.links.close()
        await port.close()
