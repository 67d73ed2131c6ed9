"""A result as a table."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from daq.cli.views.style import SIMULATION, UNKNOWN, figure, local_time, spoken, styled, table, unit_name, word
from daq.language import tr
from daq.metrology.rounding import beside_limits, rounded


def seal_warnings(checks: Mapping[int, str | None]) -> Iterator[Text]:
    """Takes each run's `seal_check`."""
    for run in (run for run, check in checks.items() if check == "broken"):
        yield styled(
            f"Run {run}: THE SEAL IS BROKEN. Its record has changed since it ended, so do not use its result. "
            f"See `daq verify {run}`, and restore it from a backup.",
            "bold red",
        )
    if unchecked := [run for run, check in checks.items() if check == "unchecked"]:
        alone = len(unchecked) == 1
        which, argument = (f"Run {unchecked[0]}", unchecked[0]) if alone else (f"{len(unchecked)} runs", "--all")
        yield styled(
            f"{which}: SEAL NOT CHECKED. A seal of an earlier release can be checked only with its samples. "
            f"Run `daq verify {argument}` before you rely on what follows.",
            "bold yellow",
        )


def seal_mark(check: str | None) -> str:
    return {"broken": "SEAL BROKEN", "unchecked": "seal not checked"}.get(check or "", "")


def result_view(result: Mapping[str, Any]) -> Group:
    item = result["item"]
    entries = [*result["conditions"], *result["characteristics"]]
    cited, budgeted = any(one["clause"] for one in entries), any("budget" in one["details"] for one in entries)
    rows = table(
        *["Clause"] * cited, "Characteristic", ">Point", ">Value", *[">U"] * budgeted, ">Limit", "Unit", "Verdict"
    )
    for entry in entries:
        title = spoken(entry, "title") + (f", {entry['subject']}" if entry["subject"] else "")
        point = "" if entry["point"] is None else f"{entry['point']:g}"
        value, limit, unit = _numbers(entry)
        rows.add_row(
            *[entry["clause"]] * cited,
            title,
            point,
            value,
            *[_expanded(entry)] * budgeted,
            limit,
            unit_name(unit),
            _verdict(entry),
        )

    parts: list[RenderableType] = [SIMULATION] if result["simulated"] else []
    parts.append(styled(f"Run {result['run']}: {result['standard']}", "bold"))
    if item["serial"]:
        parts.append(", ".join(filter(None, (item["name"], item["type"], f"serial {item['serial']}"))))
    parts += [
        f"{local_time(result['started'])} to {local_time(result['ended'])}" if result["ended"] else "",
        "",
        rows,
        "",
    ]
    doubts = {one["message"]: one for one in result["doubts"]}
    noted = (one for one in entries if one["note"] and one["note"] not in doubts)
    parts += _notes(noted)
    for one in (one for one in entries if one["details"].get("bench_file")):
        parts.append(
            styled(f"For the channel of {one['subject']} in a bench file:\n{one['details']['bench_file']}", "")
        )
    for one in doubts.values():
        label = ("NOT USABLE: ", "bold red") if one["refused"] else ("DOUBT: ", "bold yellow")
        parts.append(Text.assemble((tr(label[0], alone=True), label[1]), spoken(one, "message")))
    parts += [f"Step {one['step']} was taken again: {one['reason']}." for one in result["repeated"]]
    for one in result.get("amendments", ()):
        changes = "; ".join(map(_change, one["changes"]))
        parts.append(
            styled(
                f"It replaces run {one['of']}, with these changes by {one['who']}: {changes}. "
                f"The reason: {one['reason']}",
                "yellow",
            )
        )
    if result.get("replaced_by"):
        parts.append(styled(f"THIS RUN IS REPLACED by run {result['replaced_by']}. Use that one's result.", "bold red"))
    if result["override"]:
        parts.append(f"Override: {result['override']}")
    if result["origin"] != "bench":
        parts.append("The readings were " + ("entered by hand." if result["origin"] == "table" else "read from a log."))
    if result["reason"]:
        parts.append(result["reason"])
    failed = dict.fromkeys(one["clause"] for one in result["characteristics"] if one["verdict"] == "fail")
    outcome = tr(result["verdict"].upper(), alone=True), word(result["verdict"]).style
    verdict = Text.assemble(tr("Verdict", alone=True), ": ", outcome, style="bold")
    if len(result.get("items", ())) > 1:
        parts += ["", _items(result["items"]), ""]
    if result["verdict"] == "fail" and any(failed):
        verdict.append(tr(f" (clause {', '.join(failed)})"))
    elif result["verdict"] == "pass" and (grade := result["conclusions"].get("grade")):
        lowered = result["conclusions"].get("downgraded")
        verdict.append(
            tr(f", DOWNGRADED to grade {grade}" if lowered else f", grade {grade}"), "yellow" if lowered else ""
        )
    if count := sum(not one["refused"] for one in doubts.values()):
        verdict.append(tr(f", with {count} doubt{'s' * (count > 1)}"), "yellow")
    if mark := seal_mark(result["seal_check"]):
        verdict.append(f", {tr(mark)}", "red")
    return Group(*parts, verdict + f" ({tr('simulation', alone=True)})" if result["simulated"] else verdict)


def _notes(entries: Iterable[Mapping[str, Any]]) -> list[str]:
    """Each once. A figure with no clause is an item's, or the whole chamber's."""
    about: dict[tuple[str, str], dict[str, None]] = {}
    for one in entries:
        title = f"{one['clause']} {spoken(one, 'title')}" * bool(one["clause"])
        about.setdefault((title, spoken(one, "note")), {})[one["subject"] and f"№ {one['subject']}"] = None
    return [
        ": ".join(filter(None, (title or ", ".join(filter(None, whose)), note)))
        for (title, note), whose in about.items()
    ]


def _change(change: Mapping[str, Any]) -> str:
    was, now = (
        word(("no", "yes")[one]).plain if isinstance(one, bool) else one for one in (change["was"], change["now"])
    )
    return f"{spoken(change, 'title').rstrip('?.')} ({change['key']}): {was} → {now}"


def _items(items: list[dict[str, Any]]) -> RenderableType:
    rows = table("Serial", "Item", "Verdict", "")
    for one in items:
        marks = (
            tr("calibrated", alone=True) * (one["verdict"] == "pass" and not one["conclusions"]["tolerance"]),
            "with doubts" * bool(one["doubts"]),
        )
        rows.add_row(one["serial"], one["name"], word(one["verdict"]), ", ".join(filter(None, marks)))
    return rows


def _expanded(entry: Mapping[str, Any]) -> str:
    if "budget" not in (details := entry["details"]):
        return ""
    return "> " * bool(details["is_lower_bound"]) + f"{rounded(details['expanded_uncertainty'], details['places']):f}"


def _verdict(entry: Mapping[str, Any]) -> Text:
    only_recorded = entry["value"] is not None and entry["limit"] is None and entry["lower_limit"] is None
    return Text() if only_recorded and entry["verdict"] == "pass" else word(entry["verdict"])


def _numbers(entry: Mapping[str, Any]) -> tuple[str, str, str]:
    """Value, limit and unit."""
    unit, numbers = entry["unit"], [entry[key] for key in ("value", "lower_limit", "limit")]
    places = entry["details"].get("places")
    if unit == "s" and places is None and max(number or 0 for number in numbers) >= 600:
        unit, numbers = "min", [number and number / 60 for number in numbers]
    value, low, high = numbers
    if low is None:
        limit = "" if high is None else f"{high:g}"
    else:
        limit = f"≥ {low:g}" if high is None else f"{low:g} … {high:g}"
    if value is None:
        return UNKNOWN if unit else "", limit, unit
    if places is not None:
        shown = beside_limits(value, places, low, high)
        return f"{shown.value:f}", f"{shown.limit:f}" if high and "budget" in entry["details"] else limit, unit
    # A value just past its limit gets the digits that show it.
    digits = 4 if unit == "°C" else 3
    while (
        entry["verdict"] == "fail"
        and digits < 12
        and abs(float(figure(value, digits))) in {abs(one) for one in (low, high) if one}
    ):
        digits += 1
    return figure(value, digits), limit, unit
