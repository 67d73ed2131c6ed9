"""The runs seen item by item: finding one's, its figures over the years, and when it is due again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from typing import Any

from daq.audit.listing import shown_result
from daq.bench.values import last_valid_day
from daq.errors import BenchError
from daq.store.lookups import OF_ITEM, is_same_serial, particulars_given
from daq.store.store import Store


@dataclass(frozen=True)
class Visit:
    """One item in one run."""

    run: int | str
    day: date
    item: dict[str, Any]
    """With its owner and type as its documents have them."""
    verdict: str
    figures: list[dict[str, Any]]
    interval_months: int | None
    result: dict[str, Any]

    @property
    def stands(self) -> bool:
        return not self.result.get("replaced_by") and self.result["seal_check"] != "broken"

    @property
    def valid_until(self) -> date | None:
        return (
            last_valid_day(self.day, self.interval_months) if self.interval_months and self.verdict == "pass" else None
        )

    @property
    def identity(self) -> tuple[object, ...]:
        """Makers number their instruments alike, so a serial number goes with a type."""
        kind = self.item.get("type") or self.item["name"]
        return self.result["simulated"], *(str(one).strip().casefold() for one in (self.item["serial"], kind))

    def as_json(self) -> dict[str, Any]:
        about = {key: self.result.get(key) for key in ("procedure", "simulated", "seal_check", "replaced_by")}
        item = {key: self.item.get(key) for key in ("name", "type", "serial", "owner")}
        until = self.valid_until and self.valid_until.isoformat()
        return {
            "run": self.run,
            "date": self.day.isoformat(),
            "item": item,
            "verdict": self.verdict,
            "valid_until": until,
        } | about


def visits_in(store: Store, zone: tzinfo, runs: Iterable[int] | None = None) -> list[Visit]:
    """In the order of the work."""
    given: dict[int, dict[str, Any]] = {}
    for run, data in particulars_given(store.engine):
        given.setdefault(run, {}).update(data)
    found: list[Visit] = []
    for run in store.runs.numbers()[0] if runs is None else runs:
        try:
            if result := shown_result(store, run):
                found += visits_of(run, result, given.get(run, {}), zone)
        except BenchError:  # `daq runs` and `daq verify` name it
            continue
    return sorted(found, key=lambda visit: visit.result["ended"])


def visits_of(run: int | str, result: dict[str, Any], given: dict[str, Any], zone: tzinfo) -> Iterator[Visit]:
    day = datetime.fromisoformat(result["ended"]).astimezone(zone).date()
    for item in result.get("items", [result["item"]]):
        own, serial = item if "items" in result else result, item["serial"]
        later = {
            key: given[name] for key in ("owner", "type") for name in (key, f"{serial}{OF_ITEM}{key}") if name in given
        }
        planned = {key: value for key, value in item.get("document", {}).items() if key in ("owner", "type")}
        figures = [one for one in result["characteristics"] if "items" not in result or one["subject"] == serial]
        yield Visit(
            run, day, item | planned | later, own["verdict"], figures, own["conclusions"].get("interval_months"), result
        )


def matching(
    visits: Iterable[Visit],
    serial: str | None,
    owner: str | None = None,
    since: date | None = None,
    until: date | None = None,
) -> list[Visit]:
    """A part of the owner's name will do."""
    return [
        one
        for one in visits
        if (serial is None or is_same_serial(one.item["serial"], serial))
        and (owner is None or _plain(owner) in _plain(one.item.get("owner") or ""))
        and (since or date.min) <= one.day <= (until or date.max)
    ]


def narrowed(listed: Iterable[dict[str, Any]], visits: Iterable[Visit]) -> list[dict[str, Any]]:
    """The runs of these visits. A batch of which only one item is wanted shows that item, with its own verdict."""
    wanted: dict[object, list[Visit]] = {}
    for visit in visits:
        wanted.setdefault(visit.run, []).append(visit)
    found = []
    for run in (run for run in listed if run["id"] in wanted):
        items = [one.as_json()["item"] | {"verdict": one.verdict} for one in wanted[run["id"]] if one.item["serial"]]
        if len(items) == 1 < len(run["items"]):
            own = wanted[run["id"]][0].item
            run = run | {
                "verdict": own["verdict"],
                "doubts": len(own["doubts"]),
                "item": run["item"] | wanted[run["id"]][0].as_json()["item"],
            }
        found.append(run | {"items": items})
    return found


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold().replace("ё", "е")))


def figures_over_time(visits: Sequence[Visit]) -> list[dict[str, Any]]:
    """Each figure of one item, with a value for each of these visits that has it."""
    found: dict[object, dict[str, Any]] = {}
    for visit in visits:
        for one in (one for one in visit.figures if one["value"] is not None):
            subject, details = None if "items" in visit.result else one["subject"], one["details"]
            about = {key: one[key] for key in ("id", "title", "title_ru", "point", "unit")} | {"subject": subject}
            name = (
                visit.result["procedure"],
                *about.values(),
                details.get("name"),
                details.get("turn"),
                details.get("visit"),
            )
            values = found.setdefault(name, about | {"values": []})["values"]
            own = {key: one[key] for key in ("value", "limit", "lower_limit", "verdict")}
            own |= {"expanded_uncertainty": details.get("expanded_uncertainty"), "places": details.get("places")}
            values.append({"run": visit.run, "date": visit.day.isoformat()} | own)
    return list(found.values())


def due(visits: Iterable[Visit], until: date) -> list[Visit]:
    """Each item's last verdict counts. One that failed is not coming back."""
    decided = (one for one in visits if one.stands and (one.valid_until or one.verdict == "fail"))
    last = {one.identity: one for one in decided if one.result["procedure"] != "sequence"}
    return sorted(
        (one for one in last.values() if (one.valid_until or date.max) <= until),
        key=lambda one: one.valid_until or until,
    )
