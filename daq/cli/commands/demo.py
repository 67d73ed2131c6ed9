"""`daq demo`."""

import contextlib
import re
import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from daq.bench.examples import example
from daq.cli.options import START, JsonOption
from daq.errors import BenchError, InputError

app = typer.Typer()

_HEADING = "# Written by `daq demo`, which writes it anew each time. `daq init` gives you one to keep.\n"


@app.command(rich_help_panel=START)
def demo(
    name: Annotated[str, typer.Argument(help="Which example to run.")] = "blackbody",
    data_dir: Annotated[Path, typer.Option(metavar="DIR", help="Where the bench and its data go.")] = Path("daq-demo"),
    seed: Annotated[int, typer.Option(help="The same seed gives the same figures.")] = 1,
    speed: Annotated[float | None, typer.Option(min=1, help="Pace it: bench seconds in a real one.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Run a whole verification on simulators."""
    import asyncio

    from daq.bench.model import Mqtt
    from daq.cli.commands.records import exit_with_verdict, print_result
    from daq.service.broker import free_port, local_broker

    bench = _lay_out(name, data_dir, seed)
    with contextlib.ExitStack() as stack:
        port, mqtt = free_port(), None
        try:
            stack.enter_context(local_broker(port))
            mqtt = Mqtt(url=f"mqtt://127.0.0.1:{port}")
            _say(f"The MQTT feed is on a local mosquitto: mosquitto_sub -h 127.0.0.1 -p {port} -t 'daq/#' -v")
        except BenchError as error:
            _say(f"{error}, so this demo runs without its MQTT feed.")
        result = asyncio.run(_perform(bench, speed, mqtt=mqtt))
    print_result(result, as_json)
    _say(f"\nThe record is kept. Try: daq result last --bench {shlex.quote(str(bench))}")
    exit_with_verdict(result)


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _lay_out(name: str, directory: Path, seed: int) -> Path:
    from daq.bench.home import Home
    from daq.service.process import only_one

    sources = sorted(example(name).glob("*.toml"))
    bench = directory / "bench.toml"
    home = Home.at(bench, "data")
    theirs = [path for path in (directory / source.name for source in sources) if path.exists() and not _is_demos(path)]
    if home.database.exists() and not bench.exists():
        theirs.append(home.database)
    if theirs:
        raise InputError(f"{theirs[0]} is not the demo's own, and is left as it is. Choose another --data-dir.")
    with only_one(home.directory / "daq.lock", "A daemon"):
        for source in sources:
            text = re.sub(r"(?m)^seed = \d+", f"seed = {seed}", source.read_text(encoding="utf-8"))
            (directory / source.name).write_text(_HEADING + text, encoding="utf-8")
    return bench


def _is_demos(path: Path) -> bool:
    return path.read_bytes().startswith(_HEADING.encode())


async def _perform(bench: Path, speed: float | None, **tables: Any) -> dict[str, Any]:
    import asyncio
    import logging

    from daq.cli.follow import Display
    from daq.service.process import stop_signal
    from daq.service.rehearsal import rehearsing

    logging.getLogger("daq").setLevel(logging.ERROR)
    stop, display = stop_signal(), Display()
    async with rehearsing(bench, speed, **tables) as rehearsal:
        run_id = await rehearsal.start(bench.with_name("program.toml"))
        _say(f"SIMULATION: run {run_id} has started. A simulated operator answers its questions.")
        ended = asyncio.ensure_future(rehearsal.result(run_id))
        try:
            while not ended.done():
                status = await rehearsal.control.call("status", traces=True)
                if not status["run"]["verdict"]:
                    display.show(status)
                    if stop.done():
                        rehearsal.daemon.engine.end("aborted", "The demo was interrupted.")
                await asyncio.wait([ended], timeout=0.25)
        finally:
            display.clear()
        return ended.result()
