"""An item's history, and what falls due, as tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Group, RenderableType

from daq.cli.views.bench import sparkline
from daq.cli.views.result import seal_mark
from daq.cli.views.style import figure, spoken, styled, table, unit_name, word
from daq.language import tr
from daq.metrology.rounding import rounded

_MOST_COLUMNS = 8


def named(item: Mapping[str, Any]) -> str:
    return ", ".join(filter(None, (item["name"], item["type"], f"№ {item['serial']}")))


def marks(run: Mapping[str, Any]) -> str:
    """What must be known of a run before its verdict is relied on."""
    replaced = run["replaced_by"] and f"replaced by run {run['replaced_by']}"
    doubted = "with doubts" * bool(run.get("doubts") and run["verdict"] != "incomplete")
    return ", ".join(
        tr(one, alone=True)
        for one in (seal_mark(run["seal_check"]), replaced, doubted, "SIMULATION" * run["simulated"])
        if one
    )


def history_view(history: Mapping[str, Any]) -> Group:
    runs = table(">Run", "Date", "Procedure", "Verdict", "Valid until", "")
    for one in history["runs"]:
        runs.add_row(
            str(one["run"]), one["date"], one["procedure"], word(one["verdict"]), one["valid_until"] or "", marks(one)
        )
    measured = {value["run"] for one in history["figures"] for value in one["values"]}
    shown = [one for one in history["runs"] if one["run"] in measured][-_MOST_COLUMNS:]
    rows = table("Characteristic", ">Point", *(f">{one['date']}" for one in shown), "Unit", "")
    for one in history["figures"]:
        by_run = {value["run"]: value for value in one["values"]}
        title = ", ".join(filter(None, (spoken(one, "title"), one["subject"])))
        trend = sparkline([value["value"] for value in one["values"]], 20) if len(by_run) > 2 else ""
        cells = (_value(by_run.get(run["run"])) for run in shown)
        rows.add_row(title, "" if one["point"] is None else f"{one['point']:g}", *cells, unit_name(one["unit"]), trend)
    return Group(styled(named(history["item"]), "bold"), runs, "", Group(rows, "") if shown else "")


def _value(value: Mapping[str, Any] | None) -> RenderableType:
    if value is None:
        return ""
    text = figure(value["value"], 4) if value["places"] is None else f"{rounded(value['value'], value['places']):f}"
    return styled(text + "!" * (value["verdict"] == "fail"), "red" * (value["verdict"] == "fail"))


def due_view(items: Sequence[Mapping[str, Any]], references: Sequence[Mapping[str, Any]], until: str) -> Group:
    theirs, ours = (
        table("Valid until", ">Days left", "Item", "Owner", ">Run", ""),
        table("Valid until", ">Days left", "Reference", "Certificate"),
    )
    for one in items:
        theirs.add_row(
            one["valid_until"], _left(one), named(one["item"]), one["item"]["owner"] or "", str(one["run"]), marks(one)
        )
    for one in references:
        ours.add_row(one["valid_until"], _left(one), named(one), one["certificate"])
    return Group(
        theirs if items else f"No item runs out by {until}.",
        "",
        ours if references else f"No reference runs out by {until}.",
    )


def _left(one: Mapping[str, Any]) -> RenderableType:
    return styled(str(one["days_left"]), "bold red" * (one["days_left"] < 0))
