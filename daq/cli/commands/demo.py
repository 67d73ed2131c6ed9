"""`daq demo`."""

import contextlib
import re
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq.bench.examples import example
from daq.cli.options import START, JsonOption
from daq.errors import BenchError, InputError

if TYPE_CHECKING:
    from daq.bench.web import Web

from daq.language import say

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
    from daq.cli.files import replacing
    from daq.documents.pdf import run_pdf
    from daq.simulation.broker import free_port, local_broker

    bench = _lay_out(name, data_dir, seed)
    with contextlib.ExitStack() as stack:
        port, mqtt = free_port(), None
        try:
            stack.enter_context(local_broker(port))
            mqtt = Mqtt(url=f"mqtt://127.0.0.1:{port}")
            _say(f"The MQTT feed is on a local mosquitto: mosquitto_sub -h 127.0.0.1 -p {port} -t 'daq/#' -v", as_json)
        except BenchError as error:
            _say(f"{error}, so this demo runs without its MQTT feed.", as_json)
        result = asyncio.run(_perform(bench, speed, as_json, mqtt=mqtt, web=_page(bench) if speed else None))
    print_result(result, as_json)
    protocol = data_dir / f"protocol-{result['run']}.pdf"
    with replacing(protocol) as draft:
        draft.write_bytes(run_pdf(bench, result["run"]))
    _say(f"\nThe protocol is in {protocol}", as_json)
    _say(f"The record is kept. Try: daq result last --bench {shlex.quote(str(bench))}", as_json)
    exit_with_verdict(result)


def _say(message: str, as_json: bool) -> None:
    say(message, file=sys.stderr if as_json else sys.stdout)


def _page(bench: Path) -> "Web":
    """A paced demo can be watched, and steered with the token."""
    import secrets

    from daq.bench.web import Web
    from daq.simulation.broker import free_port

    token = bench.resolve().parent / "data" / "page.token"
    token.touch(0o600)
    token.write_text(secrets.token_hex(16) + "\n")
    return Web(listen=f"127.0.0.1:{free_port()}", token_file=str(token))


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


async def _perform(bench: Path, speed: float | None, as_json: bool, **tables: Any) -> dict[str, Any]:
    import asyncio
    import logging

    from daq.cli.follow import Display
    from daq.service.process import stop_signal
    from daq.simulation.rehearsal import rehearsing

    logging.getLogger("daq").setLevel(logging.ERROR)
    stop, display = stop_signal(), Display()
    async with rehearsing(bench, speed, **tables) as rehearsal:
        run_id = await rehearsal.start(bench.with_name("program.toml"))
        _say(f"SIMULATION: run {run_id} has started. A simulated operator answers its questions.", as_json)
        if web := rehearsal.daemon.rig.bench.file.web:
            _say(f"Watch it at http://{web.listen}/ (the token for pausing is in {web.token_file})", as_json)
        ended = asyncio.ensure_future(rehearsal.result(run_id))
        try:
            while not ended.done():
                status = await rehearsal.control.call("status", traces=True)
                if not status["run"]["verdict"]:
                    display.show(status)
                    if stop.done():
                        rehearsal.daemon.engine.end("aborted", "The demo was interrupted.")
                await asyncio.wait([ended], timeout=0.5 if display.console.is_terminal else 1)
        finally:
            display.clear()
        return ended.result()
