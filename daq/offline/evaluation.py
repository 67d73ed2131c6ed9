"""From a typed table, or from a log and the answers that go with it, to a run that is ready to be stored."""

import hashlib
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from daq import __version__
from daq.bench.correction import Correction
from daq.bench.secrets import without_secrets
from daq.bench.text import read_text
from daq.bench.values import to_ms
from daq.description import recalling
from daq.description.acts import Recall
from daq.description.log_cutting import UNDECIDED, cut, needed_channels
from daq.description.logged import Logged
from daq.description.sheet import Part
from daq.description.transcript import Transcript
from daq.description.walk import walk
from daq.errors import InputError, nearest
from daq.evidence.vouching import VOUCH, Vouch
from daq.logs.grid import Grid, Row
from daq.logs.hints import Hints
from daq.logs.joining import joined
from daq.logs.layout import likeness
from daq.logs.log import Log, log_in
from daq.logs.marks import is_simulated
from daq.logs.opening import read_grid
from daq.logs.stamps import DAY_MS
from daq.metrology.series import Trace
from daq.offline.bench_file import OfflineBench
from daq.offline.correcting import corrected
from daq.offline.log_columns import channels_of, unit_in
from daq.offline.storing import store_run
from daq.procedures import parse_program
from daq.sequencer.admission import admit
from daq.sequencer.serials import with_serials
from daq.software import checksum, user_name
from daq.store.events import Event
from daq.store.runs import StoredRun
from daq.store.store import Store
from daq.tables.blank import DATE_KEY
from daq.tables.filled import FilledTable, header_in
from daq.tables.transcribe import Answered, Block, transcribe


@dataclass(frozen=True)
class Work:
    """What was done away from the bench."""

    origin: str
    transcript: Transcript
    started_ms: int
    ended_ms: int
    simulated: bool
    files: Mapping[str, Path]
    notes: list[str] = field(default_factory=list)


def open_file(path: Path, hints: Hints) -> Grid | Log:
    """A typed table is known by its headings. Anything else is a log."""
    grid = read_grid(path, hints, _likeness)
    return grid if header_in(grid.head) or _has_keys(grid) else log_in(grid, hints)


def open_files(paths: Sequence[Path], hints: Hints) -> Grid | Log:
    opened = [open_file(path, hints) for path in paths]
    logs = [one for one in opened if isinstance(one, Log)]
    if table := next((one for one in opened if isinstance(one, Grid)), None):
        if len(opened) > 1:
            raise InputError(f"{table.path}: is a typed table. Give it alone, or beside a log with --answers.")
        return table
    return joined(logs)


def _likeness(rows: list[Row]) -> float:
    return 1e9 if header_in(rows) else likeness(rows)


def _has_keys(grid: Grid) -> bool:
    """A table that has lost its headings is still no log, and its reader says what to do."""
    return any(cell.strip().startswith("conditions/") for row in grid.head for cell in row)


class Evaluation:
    def __init__(
        self,
        program_file: Path,
        bench: OfflineBench,
        hints: Hints,
        vouches: Sequence[str] = (),
        serials: Sequence[str] = (),
    ) -> None:
        self.text, self.name = with_serials(read_text(program_file), program_file, serials), str(program_file)
        self.procedure, self._as_written = parse_program(self.text, self.name)
        self._bench, self._hints = bench, hints
        self._take_units(lambda _: None)
        self._vouches = [self._vouch(typed) for typed in vouches]

    def parts(self, log: Log | None = None) -> Sequence[Part]:
        """What the operator types: everything, or what the log does not show."""
        if log is not None:
            self._take_units(partial(unit_in, log))
        self.program.check_sensors(self._bench.stored, self.name)
        return self.procedure.sheet(self.program, None if log is None else self._traces(replace(log, notes=[]), {}))

    def from_table(self, grid: Grid, day: date | None, corrections: Mapping[str, Correction]) -> Work:
        parts = self.parts()
        table = FilledTable(grid, parts, self._hints.date_order, self._bench.stored)
        filled, day = corrected(parts, table.filled, corrections), _one_day(day, table.day)
        draft, missing = transcribe(parts, filled, 0, self._begun("table", 0))
        self._refuse(table, draft, [DATE_KEY] * (day is None) + [entry.key for entry in missing])
        assert day is not None
        length_ms = max((step.ended or 0 for step in draft.steps), default=0)
        # Ending at noon, the work bears the typed date in UTC and in the machine's zone too.
        start_ms = self._midnight_ms(day) + max(DAY_MS // 2, length_ms % DAY_MS) - length_ms
        transcript, _ = transcribe(parts, filled, start_ms, self._begun("table", start_ms))
        simulated = is_simulated(grid.path, grid.head)
        return Work("table", transcript, start_ms, start_ms + length_ms, simulated, {"table": grid.path})

    def from_log(self, log: Log, answers: Path | None, day: date | None, corrections: Mapping[str, Correction]) -> Work:
        parts, filled, table = self.parts(log), dict[str, Answered | Block](), None
        simulated, files = log.simulated, {"log" + f" {at}" * (at > 1): one for at, one in enumerate(log.paths, 1)}
        if answers is not None:
            grid = read_grid(answers, Hints(), _likeness)
            table = FilledTable(grid, parts, self._hints.date_order, self._bench.stored, log)
            filled, day = corrected(parts, table.filled, corrections), _one_day(day, table.day)
            simulated, files = simulated or is_simulated(answers, grid.head), files | {"table": answers}
        shift_ms = self._shift_ms(log, day)
        start_ms, end_ms = log.start_ms + shift_ms, log.end_ms + shift_ms
        transcript = self._begun("log", start_ms)
        for name, one in self._traces(log, corrections).items():
            transcript.traces[name] = replace(one, times_ms=one.times_ms + shift_ms)
        numbers = {
            key: one.value for key, one in filled.items() if isinstance(one, Answered) and isinstance(one.value, float)
        }
        read_at = {key: one.times_s for key, one in filled.items() if isinstance(one, Block) and one.times_s}
        joins_ms, described = [at_ms + shift_ms for at_ms in log.later], self._described
        logged = Logged(transcript, start_ms, end_ms, numbers, log.notes, joins_ms, read_at)
        doubts = cut(described.stages, logged, described.screen, self.program.timeouts.steady)
        _, missing = transcribe(parts, filled, end_ms, transcript, start_ms)
        if table is not None:
            self._refuse(table, transcript, [entry.key for entry in missing])
            if questions := [f"{table.path}: {doubt.message.en}" for doubt in doubts if doubt.kind == UNDECIDED]:
                raise InputError("\n".join(questions))
        elif missing:
            log.notes.append(
                "A log does not show everything that the standard asks for. Add --blank answers.xlsx to this command "
                "to get a table for the rest; fill it in, and give it with --answers."
            )
        return Work("log", transcript, start_ms, end_ms, simulated, files, list(dict.fromkeys(log.notes)))

    def store(self, work: Work, override: str | None) -> dict[str, Any]:
        """Returns the result."""
        bench, now_ms, who = self._bench, to_ms(time.time()), user_name()
        simulated, last_day = (
            work.simulated or bench.simulated,
            datetime.fromtimestamp(work.ended_ms / 1000, bench.zone).date(),
        )
        if not simulated and last_day > date.today() + timedelta(days=1):
            raise InputError(f"The work ends on {last_day}, which is still to come. Give the right day with --date.")
        standards = admit(bench.register, bench.references(self.program), self.name, last_day, override)
        sources = {kind: f"{path.name}, SHA-256 {_digest(path)}" for kind, path in work.files.items()}
        run = StoredRun(
            procedure=self.procedure.name,
            simulated=simulated,
            started=work.started_ms,
            who=who,
            software=__version__,
            checksum=checksum(),
            bench=without_secrets(bench.text),
            program=self.text,
            program_name=self.name,
            channels={},
            instruments=dict(sources),
            standards=standards,
            override=override,
            origin=work.origin,
            status="finished",
            ended=work.ended_ms,
        )
        message = f"Evaluated from {' and '.join(sources.values())}"
        events = [Event(now_ms, "evaluated", "info", message, simulated, who=who, data={"notes": work.notes})]
        if override is not None:
            events.append(Event(now_ms, "override", "warning", f"Override: {override}", simulated, who=who))
        bench.home.directory.mkdir(parents=True, exist_ok=True)
        if not bench.path.exists():
            bench.path.write_text(bench.text, encoding="utf-8")
        with Store(bench.home.database, create=True) as store:
            for act, _ in walk(self._described.stages, None):
                if isinstance(act, Recall):
                    found = recalling.recalled(act, store, run, self.program)
                    work.transcript.step(act.key, recalling.KIND, work.started_ms, work.started_ms, found)
            return store_run(store, self.procedure, self.program, run, work.transcript, events)

    def _take_units(self, unit_of: Callable[[str], str | None]) -> None:
        self.program = self._as_written.with_units(unit_of)
        self._described = self.procedure.described(self.program)

    def _traces(self, log: Log, corrections: Mapping[str, Correction]) -> dict[str, Trace]:
        if not self.procedure.takes_log:
            cause = f"looks like a logger's file, and {self.procedure.name} is evaluated only from a typed table"
            raise InputError(f"{log.path}: {cause}. --blank writes one to fill in.")
        if obstacle := self.procedure.log_obstacle(self.program):
            raise InputError(f"{self.name}: {obstacle}.")
        return channels_of(
            log, needed_channels(self._described.stages), self.program, self.name, corrections, self._bench.stored
        )

    def _vouch(self, typed: str) -> Vouch:
        name, _, reason = (part.strip() for part in typed.partition("="))
        needs = self._described.screen(Transcript().record()).needs.readings
        names = {*needs, *(column.channel for need in needs.values() for column in need.columns)}
        if not reason:
            raise InputError(f"--vouch: give a reason, which goes on the protocol, as in --vouch '{name}=REASON'.")
        if name not in names:
            raise InputError(f"--vouch: '{name}' is no channel and no key of this program. {nearest(name, names)}")
        return Vouch(name, reason, user_name())

    def _begun(self, origin: str, start_ms: int) -> Transcript:
        transcript = Transcript(origin)
        for number, vouch in enumerate(self._vouches, 1):
            transcript.step(f"{VOUCH}/{number}", VOUCH, start_ms, start_ms, vouch.as_result())
        return transcript

    def _refuse(self, table: FilledTable, transcript: Transcript, missing: list[str]) -> None:
        """A typed reading that cannot be is most likely a slip, so it is named, and nothing is stored."""
        evidence = self._described.screen(transcript.record())
        for key in evidence.needs.readings:
            for one in found.excluded if key in table.filled and (found := evidence.examined(key)) else ():
                times_ms, window = transcript.traces[one.channel].times_ms, transcript.record().step(key) or {}
                number = int(
                    times_ms.searchsorted(one.time_ms) - times_ms.searchsorted(window["start_ms"], side="right")
                )
                advice = f"Put it right. If it truly was so, add --vouch '{key}=YOUR REASON'"
                table.name_reading(key, one.channel, number, f"{one.cause.en} {advice}")
        try:
            table.refuse(missing)
        except InputError as error:  # rows may be wanted only because those that would have ended the work are refused
            refusals = [doubt.message.en for doubt in evidence.doubts() if doubt.refused and doubt.kind != "impossible"]
            raise InputError("\n".join([*(refusals[:3] if missing else ()), str(error)])) from None

    def _midnight_ms(self, day: date) -> int:
        return to_ms(datetime(day.year, day.month, day.day, tzinfo=self._bench.zone).timestamp())

    def _shift_ms(self, log: Log, day: date | None) -> int:
        """From the log's own clock to UTC. With `day`, it is moved by whole days so as to end then."""
        last = log.calendar.moment(log.end_ms)
        if last is None:
            if day is None:
                raise InputError(f"{log.path}: has no dates. Give the day on which the work ended with --date.")
            return self._midnight_ms(day) - log.end_ms // DAY_MS * DAY_MS
        last = last.astimezone(self._bench.zone) if last.tzinfo else last.replace(tzinfo=self._bench.zone)
        if day is not None and day != last.date():
            log.notes.append(f"The log ends on {last.date()} by its own clock, and is taken to end on {day}.")
            last += day - last.date()
        return to_ms(last.timestamp()) - log.end_ms


def _one_day(given: date | None, typed: date | None) -> date | None:
    if given and typed and given != typed:
        raise InputError(f"--date is {given}, and the table says {typed}. Put one of them right.")
    return given or typed


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
