"""Pairs each query with its own reply, on a line that has no checksum and may carry echoes and streamed lines."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from drivers.errors import BadReply, InstrumentError, NoReply, Refusal, WrongIdentity
from drivers.links.diagnosis import garbled, silent
from drivers.links.link import LINGER_S, Link
from drivers.links.transport import LONGEST_REPLY
from drivers.text.framing import Framing
from drivers.text.pattern import fill, fits, match
from drivers.text.profile import Profile

_QUIET_S = 0.2
"""A silence that shows that no late reply is still to come."""
_MOST_ASKINGS = 6
_ERROR = re.compile(r"^(-\d|\?|na:)|(?<![a-z])(err(or)?|invalid|unknown)(?![a-z])", re.IGNORECASE)
"""How another instrument may turn the query down. That is nobody's name."""


@dataclass(frozen=True)
class Query:
    command: str
    forms: Sequence[str]
    """What the profile says of the reply, for messages."""
    accepts: Callable[[str], bool]


class Conversation:
    def __init__(self, link: Link, profile: Profile, framing: Framing, timeout_s: float, after_set_s: float) -> None:
        self._link, self._profile, self._framing = link, profile, framing
        self._timeout_s, self._after_set_s = timeout_s, after_set_s
        self._streams = profile.streams
        self._quiet_s = min(_QUIET_S, LINGER_S) if self._streams else _QUIET_S
        self._identity = ""
        self._said: set[str] = set()
        link.terminator = framing.reply_end[-1:] or b"\n"
        if profile.identity is not None:
            forms = profile.identity.reply
            self._greeting = Query(
                profile.identity.query,
                forms,
                lambda line: fits(forms, line, "either") and not (self.is_streamed(line) or profile.fault(line)),
            )
        else:
            self._greeting = Query(fill(next(iter(profile.inputs.values())).query, channel=1), (), lambda _: True)

    def is_streamed(self, line: str) -> bool:
        decimal = self._profile.decimal
        return any(match(form, line, decimal, kind) is not None for form in self._streams for kind in (True, False))

    def query(self, command: str, forms: Sequence[str] = ("{text}",)) -> Query:
        """One that is answered by a line of these forms, or by a fault."""

        def accepts(line: str) -> bool:
            is_own = fits(forms, line, self._profile.decimal) and not self.is_streamed(line)
            return is_own or self._profile.fault(line) is not None

        return Query(command, forms, accepts)

    async def greet(self) -> str:
        """Gets past late replies, checks what answers and sets it up. Returns its own name for itself, if any."""
        await self._exchange(self._greeting, patient=True, hail=True)
        name = await self._exchange(self._greeting, patient=True, linger_s=self._quiet_s)
        if self._profile.identity is not None:
            if (again := await self.ask(self._greeting)) != name:
                raise BadReply(
                    f"{self._greeting.command} is answered first {name!r} and then {again!r}. Check the cable."
                )
            expected, never = self._profile.identity.expect, self._profile.identity.never
            is_named = any(word.lower() in name.lower() for word in expected) if expected else not _ERROR.search(name)
            if not is_named or any(word.lower() in name.lower() for word in never):
                raise WrongIdentity(
                    f"'{name}' answers here, not a {self._profile.title}. Have two cables been swapped?"
                )
            self._identity = name
        for command in self._profile.setup:
            await self._send(command)
        if self._profile.setup:
            await self.catch_up()
        return self._identity

    async def catch_up(self) -> None:
        """Passes over all that is still to come. A known answer also shows that the line damages nothing."""
        if self._identity:
            known = Query(self._greeting.command, [self._identity], self._identity.__eq__)
            await self._exchange(known, patient=True)
        else:
            await self._exchange(self._greeting, patient=True, linger_s=self._quiet_s)

    async def ask(self, query: Query) -> str:
        # A line with no address may be a neighbour's late one, and then ours will follow it.
        in_doubt = self._link.in_doubt and not self._framing.replies_are_signed
        return await self._exchange(query, bool(self._streams), linger_s=LINGER_S if in_doubt else 0)

    async def ask_until_sure(self, query: Query, constant: bool) -> list[str]:
        """The replies, of which the last is borne out by an earlier one.

        A measured value may change from one to the next, but a lost or added character changes its shape too. So it
        is enough that the reply repeats, or that it is the third of its shape.
        """
        replies, shapes = list[str](), list[str]()
        for _ in range(_MOST_ASKINGS):
            reply = await self.ask(query)
            shape = reply if constant else re.sub("[0-9]", "9", reply)
            if reply in replies or shapes.count(shape) == 2:
                return [*replies, reply]
            if shapes and shape not in shapes:
                await self.catch_up()
            replies.append(reply)
            shapes.append(shape)
        raise BadReply(f"no two replies to {query.command} agree: {', '.join(map(repr, replies))}. Check the cable.")

    async def order(self, command: str, forms: Sequence[str]) -> None:
        """Sends a setting. `forms` are those of its acknowledgement, if it gets one."""
        if not forms:
            await self._send(command)
            await self.catch_up()
            return
        reply = await self.ask(self.query(command, forms))
        await self._link.pause(self._after_set_s)
        if (meaning := self._profile.fault(reply)) is not None:
            raise Refusal(f"{command} is answered {reply!r}: {meaning.removesuffix('.')}.")

    async def _send(self, command: str) -> None:
        self._said.update(self._framing.echo(command))
        await self._link.send(self._framing.request(command), self._timeout_s)
        await self._link.pause(self._after_set_s)

    async def _exchange(self, query: Query, patient: bool, hail: bool = False, linger_s: float = 0) -> str:
        """If `patient`, other lines are passed over. Otherwise there must be none."""
        echoes, self._said = self._said | set(self._framing.echo(query.command)), set()
        heard, strangers = b"", list[str]()

        def parse(received: bytes) -> str | None:
            nonlocal heard, strangers
            whole = [line for line in self._framing.lines(received) if line.lower() not in echoes]
            bodies = [body for line in whole if (body := self._framing.body(line))]
            own = list(filter(query.accepts, bodies))
            heard, strangers = received, [line for line in whole if not self.is_streamed(line)]
            if not patient and len(bodies) > min(1, len(own)):
                raise BadReply(f"{query.command} got more than one reply: {received[:48]!r}. Is the timeout too short?")
            return own[-1] if own else None

        request = self._framing.request(query.command)
        try:
            if hail:
                return await self._link.hail(request, parse, self._timeout_s)
            return await self._link.exchange(request, parse, self._timeout_s, linger_s)
        except NoReply as error:
            if not self._identity or query.command == self._greeting.command:
                raise
            raise NoReply(f"'{self._identity}' was there, and does not answer {query.command}: {error}") from None
        except BadReply as error:
            raise self._explained(query, heard, strangers) or error from None

    def _explained(self, query: Query, heard: bytes, strangers: list[str]) -> InstrumentError | None:
        """A better account than the link's, if whole lines came and none was the reply."""
        bodies = [self._framing.body(line) or "" for line in strangers]
        if (
            len(heard) > LONGEST_REPLY
            or not self._framing.lines(heard)
            or any(map(query.accepts, filter(None, bodies)))
        ):
            return None
        if not all(line.replace("¶", "").replace("°", "").isascii() and line.isprintable() for line in strangers):
            return BadReply(f"the reply to {query.command} is garbled. {garbled(heard, self._link.address)}")
        if strangers:
            has_comma = self._profile.decimal == "point" and fits(query.forms, bodies[-1], "comma")
            cause = self._profile.fault(bodies[-1]) or (
                'it has a decimal comma. Choose a point at its panel, or give its profile decimal = "comma"'
                if has_comma
                else f"expected is {' or '.join(map(repr, query.forms))}. "
                "If this recurs, check the cable, and that the profile is for this model and its settings"
            )
            return BadReply(f"{query.command} is answered {strangers[-1][:80]!r}: {cause.removesuffix('.')}.")
        if heard.endswith((b"\r", b"\n")):
            return NoReply(f"only an echo or streamed lines came after {query.command}. {silent(self._link.address)}")
        return None
