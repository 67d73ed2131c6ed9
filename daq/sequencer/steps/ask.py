"""Steps that ask the operator. `topic` and `data` tell a simulated operator what is wanted."""

from typing import Any

from daq.sequencer.prompts import Prompt
from daq.sequencer.record import REPEATED
from daq.sequencer.run import Result, Run
from daq.sequencer.text import Text

_WAITING = Text("waiting for the operator", "ожидание оператора")


async def ask(run: Run, key: str, prompt: Prompt) -> Result:
    """The result holds `value`, and `time_ms` for when it was given."""

    async def action(_: int) -> Result:
        # What the operator did in a timed block that was voided has to be done again. A repeat asks all anew.
        mark = "void" if prompt.kind == "confirm" else REPEATED
        voided = sum(step.key == key and mark in step.result for step in run.journal.entries)
        answer = await run.prompt(f"{key}/{voided + 1}" if voided else key, prompt)
        return {"value": answer.value, "time_ms": answer.time}

    if prompt.kind == "confirm":
        run.confirmations[key] = prompt
    return await run.step(key, "ask", _WAITING, action)


async def confirm(run: Run, key: str, text: Text, topic: str, **data: Any) -> int:
    """Has the operator do something. Returns the time at which it was confirmed."""
    return int((await ask(run, key, Prompt("confirm", text, topic, data)))["time_ms"])


async def ask_yes_no(run: Run, key: str, text: Text, topic: str, **data: Any) -> bool:
    return bool((await ask(run, key, Prompt("yes_no", text, topic, data)))["value"])


async def ask_number(
    run: Run,
    key: str,
    text: Text,
    topic: str,
    unit: str,
    possible: tuple[float, float] | None = None,
    **data: Any,
) -> float:
    return float((await ask(run, key, Prompt("number", text, topic, data, unit, possible)))["value"])
