"""Takes up a changed bench file under the running daemon: all of it between two ticks, or none of it."""

import asyncio
from dataclasses import asdict
from pathlib import Path
from typing import Any

from daq.bench.changes import Changes
from daq.bench.load import load_bench
from daq.errors import DaqError, InputError
from daq.sequencer.continuity import expect_former_instruments
from daq.sequencer.engine import Engine
from daq.sequencer.rig import Rig
from daq.service.output_claims import OutputClaims
from daq.service.reload_refusals import refusals
from daq.service.tick_checks import TickChecks

_UNCHANGED = "Nothing was changed: the daemon goes on with the bench as it was."


class Reloader:
    def __init__(self, rig: Rig, engine: Engine, checks: TickChecks, claims: OutputClaims) -> None:
        self._rig, self._engine, self._checks, self._claims = rig, engine, checks, claims

    async def reload(self, who: str, file: str | None = None) -> dict[str, Any]:
        """`file` is the one that the caller has in mind."""
        rig = self._rig
        async with self._engine.admitting:
            try:
                changes = await self._read(file)
                if changes.listed or changes.new.text != changes.old.text:
                    await self._take_up(changes, who)
            except DaqError as error:
                rig.events.emit("reload_refused", f"The bench file is not taken up. {error}", "warning", who)
                error.args = (f"{error}\n{_UNCHANGED}",)
                raise
        await rig.store.flush()
        return {"file": str(rig.bench.path.resolve()), "changes": _as_json(changes), "simulated": rig.events.simulated}

    async def _read(self, file: str | None) -> Changes:
        old = self._rig.bench
        if file is not None and Path(file) != old.path.resolve():
            raise InputError(f"The daemon was started with {old.path.resolve()}, not {file}. Make the change there.")

        def read() -> Changes:
            changes = Changes(old, load_bench(old.path))
            _ = changes.same_meaning  # compares the two here, off the event loop
            return changes

        return await asyncio.to_thread(read)

    async def _take_up(self, changes: Changes, who: str) -> None:
        rig = self._rig
        self._refuse(changes)
        with self._claims.changing_to(changes.new):
            while True:
                simulated = rig.events.simulated
                ids = await rig.store.write(rig.sampler.register, changes.new, simulated)
                async with rig.sampler.between_ticks:
                    if simulated == rig.events.simulated:  # simulators may take the instruments' place at any time
                        self._refuse(changes)  # an output may have begun to move meanwhile
                        self._switch(changes, ids, who)
                        return

    def _refuse(self, changes: Changes) -> None:
        if causes := list(refusals(changes, self._rig, self._engine.run)):
            raise InputError("\n".join(causes))

    def _switch(self, changes: Changes, ids: dict[str, int], who: str) -> None:
        """Nothing here waits or can be refused, so no part of the daemon ever sees half of it."""
        rig, run = self._rig, self._engine.run
        bench = rig.bench = changes.carried_over()
        said = "; ".join(map(str, changes.listed)) or "only its comments or layout have changed"
        message = f"The bench file is taken up: {said}."
        rig.events.emit("bench_reloaded", message, who=who, changes=_as_json(changes), bench=bench.stored_text)
        rig.sampler.take_up(bench, changes, ids)
        rig.live.take_up(bench, changes.same_meaning)
        rig.outputs.take_up(bench, changes.same_inputs)
        self._checks.channel_alarms.take_up(bench, changes.same_meaning, rig.clock.now_ms())
        if run is None and rig.sampler.is_off_idle_cadence:
            rig.sampler.set_cadence(None)
        if run is not None and run.held:
            expect_former_instruments(run)


def _as_json(changes: Changes) -> list[dict[str, Any]]:
    return [asdict(one) | {"message": str(one)} for one in changes.listed]
