"""Sends the samples that the archive lacks.

No mark says how far the sending has come, since samples do not arrive in order of time. Each piece is held against what
the archive has in its span, and a day that was found whole is passed over while its fingerprint and its count stay.
"""

import sqlite3
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from daq.archive.server import scalar
from daq.archive.shelf import Shelf
from daq.archive.wire import COPY_IN, archived, encoded, moment
from daq.bench.values import iso_time
from daq.metrology.series import Floats
from daq.store.pieces import CHANNEL, TIME, VALUE, Piece, Span, days, pieces


class SampleSender:
    """`reached` is told a time up to which the archive has all that is being sent. It may raise, to stop the work."""

    def __init__(self, shelf: Shelf, database: sqlite3.Connection, reached: Callable[[int], None]) -> None:
        self.sent = 0
        self.differences: list[str] = []
        """Samples that the two sides have otherwise. Both stay as they are, and the rest is still sent."""
        self._shelf, self._database, self._reached = shelf, database, reached
        self._months: set[int] = set()
        self._qualities = shelf.keys("qualities", "id")

    def send_all(self, channel_ids: Collection[int]) -> None:
        tallies = set(self._shelf.rows("tallies"))
        most = dict(sorted((day, int(fingerprint.split()[0])) for day, fingerprint in tallies))
        for day, span, fingerprint in days(self._database, channel_ids):
            if (day, fingerprint) in tallies and self._count(span) >= most[day]:
                continue
            known = len(self.differences)
            self.send_span(span, channel_ids)
            if len(self.differences) == known and (day, fingerprint) not in tallies:
                self._shelf.add("tallies", [(day, fingerprint)])

    def _count(self, span: Span) -> int:
        narrowing = "AND time > %s AND time <= %s"
        return int(next(self._shelf.rows("samples", narrowing, *map(moment, span), columns="count(*)"))[0])

    def send_span(self, span: Span, channel_ids: Collection[int]) -> None:
        """The next piece is read while the server stores this one."""
        unread = pieces(self._database, span, channel_ids)
        with ThreadPoolExecutor(1, "archive") as reader:
            piece = next(unread, None)
            while piece is not None:
                coming = reader.submit(lambda: next(unread, None))
                self.send_piece(piece)
                self._reached(piece.span[1])
                piece = coming.result()

    def send_piece(self, piece: Piece) -> bool:
        """Whether the archive now has every sample of the piece, bit for bit."""
        known = len(self.differences)
        if len(lacking := self._lacking(piece.samples)):
            self._send(piece, lacking)
        return len(self.differences) == known

    def _send(self, piece: Piece, lacking: Floats) -> None:
        shelf = self._shelf
        months = lacking[:, TIME].astype(np.int64).astype("datetime64[ms]").astype("datetime64[M]")
        for month_ms in set(np.unique(months).astype("datetime64[ms]").astype(np.int64).tolist()) - self._months:
            scalar(shelf.server, "SELECT archive.make_room(%s)", moment(month_ms))
            self._months.add(month_ms)
        with shelf.server.transaction():
            known = {time_ms for time_ms, _ in shelf.rows("ticks", "AND time > %s AND time <= %s", *piece.span)}
            shelf.add("ticks", [row for row in piece.ticks if row[0] not in known])
            shelf.add("qualities", [row for row in piece.qualities if row[0] not in self._qualities])
            with shelf.server.cursor().copy(COPY_IN) as copy:
                copy.write(encoded(shelf.id, lacking))
        self._qualities |= {number for number, _ in piece.qualities}
        self.sent += len(lacking)

    def _lacking(self, piece: Floats) -> Floats:
        lacks, keys = np.ones(len(piece), bool), _keys(piece)
        span = int(piece[0, TIME]) - 1, int(piece[-1, TIME])
        for theirs in archived(self._shelf, span, np.unique(piece[:, CHANNEL]).astype(int).tolist()):
            places = keys.searchsorted(_keys(theirs)).clip(max=len(piece) - 1)
            shared = keys[places] == _keys(theirs)
            ours, theirs = piece[places[shared]], theirs[shared]
            same = ((ours == theirs) | (np.isnan(ours) & np.isnan(theirs))).all(axis=1)
            self.differences += [self._difference(ours[at], theirs[at]) for at in np.flatnonzero(~same)[:1]]
            lacks[places[shared]] = False
        return piece if lacks.all() else piece[lacks]

    def _difference(self, ours: Floats, theirs: Floats) -> str:
        (name,) = self._database.execute("SELECT name FROM channels WHERE id = ?", [int(ours[CHANNEL])]).fetchone()
        return (
            f"The sample of '{name}' at {iso_time(int(ours[TIME]))} differs from the archive's: the bench has "
            f"{float(ours[VALUE])}, and the archive has {float(theirs[VALUE])}. Both are left as they are, and all "
            "else is sent. A backup of the bench shows which is right. If the bench is, have the archive's owner "
            "delete that row, and it is sent anew. Otherwise rebuild the bench with `daq archive restore`."
        )


def _keys(piece: Floats) -> NDArray[np.complex128]:
    """Complex numbers are ordered by their first part and then by their second, as samples are."""
    return np.asarray(piece[:, TIME] + 1j * piece[:, CHANNEL], np.complex128)
