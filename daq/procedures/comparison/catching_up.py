"""On the bench: once the reference is steady, waits for the items that are slower than it."""

from itertools import count

from daq.description.acts import Work
from daq.procedures.comparison import words
from daq.procedures.comparison.following import Following
from daq.procedures.comparison.program import ComparisonProgram, Visit
from daq.sequencer.steps import wait_until

LONGEST_MS = 3_600_000
"""One that has not settled by then is read with the others, and its figures say so."""


async def catch_up(program: ComparisonProgram, visit: Visit, work: Work) -> None:
    run, steady = work.run, program.method.steady.as_criterion()
    since_ms = at_ms = run.result(f"{visit.key}/steady")["end_ms"]
    for turn in count(1):
        record, span = run.record(), (at_ms - steady.proof_ms, at_ms)
        items = (Following.of(record, item, program.roles.reference, steady, *span) for item in visit.items)
        if at_ms - since_ms >= LONGEST_MS or all(one.still_to_go() <= program.method.drift for one in items):
            return
        key = f"{visit.key}/items/{turn}"
        await wait_until(run, key, at_ms + steady.proof_ms // 3, words.CATCHING_UP)
        at_ms = run.result(key)["time_ms"]
