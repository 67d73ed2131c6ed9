"""The two commands that stay running: the daemon and the simulators."""

import typer

from daq.cli.options import BENCH, BENCH_PANEL, BenchOption
from daq.errors import BenchError, DaqError, InputError
from daq.language import say, warn

app = typer.Typer()


@app.command(rich_help_panel=BENCH_PANEL)
def serve(bench: BenchOption = BENCH) -> None:
    """Run the daemon, which samples every channel until it is stopped."""
    import asyncio
    import gc

    from daq.bench.load import load_bench
    from daq.service.console import log_to_console, spooling
    from daq.service.daemon import running
    from daq.service.notify import notify
    from daq.service.process import stop_signal
    from daq.simulation.stage_hand import StageHand

    loaded = load_bench(bench)

    async def main() -> None:
        stop = stop_signal()
        async with running(loaded, StageHand(loaded)) as daemon:
            gc.freeze()  # what has been loaded so far stays, so no collection need look through it
            notify("READY=1", f"STATUS=Sampling '{loaded.file.name}'")
            await daemon.until(stop)
        movers = daemon.rig.outputs.movers
        unsafe = [
            one for one in daemon.rig.alarms.active("not_safe") if not movers[one["channel"]].channel.port.by_hand
        ]
        if unsafe:
            names = ", ".join(one["channel"] for one in unsafe)
            raise BenchError(f"The daemon has stopped, and THE BENCH IS NOT SAFE: see to {names} by hand now.")
        if daemon.rig.alarms.active("store_failed"):
            raise BenchError(
                "The daemon has stopped, and its last samples and events are lost: they could not be stored."
            )

    with spooling():
        log_to_console()
        try:
            asyncio.run(main())
        except DaqError as error:  # said here, where a terminal that is stopped cannot keep the daemon from ending
            warn(str(error))
            raise typer.Exit(error.exit_status) from None


@app.command(rich_help_panel=BENCH_PANEL)
def sim(bench: BenchOption = BENCH) -> None:
    """Serve simulators at the bench's addresses."""
    import asyncio

    from daq.bench.load import load_bench
    from daq.service.notify import notify
    from daq.service.process import stop_signal
    from daq.simulation.simulators import Simulators

    loaded = load_bench(bench)
    simulators = Simulators(loaded)
    skipped = [f"{name} is not simulated: {why}." for name, why in simulators.skipped.items()]
    if skipped and not simulators.devices:
        raise InputError("\n".join((f"{bench}: there is nothing to simulate.", *skipped)))
    served = [f"SIMULATION: {name} at {loaded.file.instruments[name].address}" for name in simulators.devices]

    async def main() -> None:
        stop = stop_signal()
        async with simulators.serving():
            say(*served, *skipped, "Ready. Ctrl-C stops the simulators.")
            notify("READY=1")
            await stop

    asyncio.run(main())
