"""What `daq check` found."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Group, RenderableType

from daq.bench.values import show_duration
from daq.cli.views.bench import instruments_view
from daq.cli.views.style import SIMULATION, spoken, styled, table, unit_name, word


def check_view(report: Mapping[str, Any]) -> Group:
    parts: list[RenderableType] = [SIMULATION] if report["simulated"] else []
    parts += [f"No mistakes in {' or '.join(report['files'])}.", ""]
    if report["plan"]:
        parts += [_plan_view(report["plan"], report["earlier_runs"]), ""]
    if report["through_daemon"]:
        parts.append("The daemon holds the instruments, so this is what it sees.")
    if report["bench_differs"]:
        parts.append(styled("The bench file differs from the one in use. `daq reload` takes it up.", "bold yellow"))
    if "replayed" in report:
        parts += [styled("From a trace: no instrument was asked.", "yellow"), _replay_view(report["replayed"]), ""]
    else:
        parts += [_ports_view(report["ports"]), ""]
    channels = table("Channel", ">Value", "Trouble")
    for name, one in report["channels"].items():
        value = word(one["quality"] or "") if one["value"] is None else f"{one['value']:.7g} {unit_name(one['unit'])}"
        channels.add_row(name, "by hand" if one["by_hand"] else value, one["problem"] or "")
    parts += [instruments_view(report["instruments"]), "", channels, ""]
    timed = {name: one["reading_s"] for name, one in report["instruments"].items() if one.get("reading_s")}
    if timed:
        parts.append(f"A reading takes: {', '.join(f'{name} {seconds:.2f} s' for name, seconds in timed.items())}.")
    parts += [styled(f"ALARM: {alarm['message']}", "bold red") for alarm in report["alarms"]]
    if report["cadence_problem"]:
        parts.append(styled(report["cadence_problem"], "red"))
    parts.append(
        styled("Every instrument answers.", "green") if report["ok"] else styled("Not ready: see above.", "red")
    )
    if "report" in report:
        parts.append(
            f"The report is in {report['report']}. It has the instruments' addresses: read it before you send it."
        )
        if report["through_daemon"] and not report["report_has_trace"]:
            parts.append(styled("It has no wire trace. For that, stop the daemon and make it again.", "yellow"))
    return Group(*parts)


def _ports_view(ports: Sequence[Mapping[str, Any]]) -> RenderableType:
    if not ports:
        return "This PC has no serial ports."
    rows = table("Serial port", "Is", "Used by")
    for port in ports:
        about = [port["description"], None if port["permitted"] else "No access: add this user to the group dialout."]
        names = [port["device"], port["stable_name"]]
        rows.add_row("\n".join(filter(None, names)), "\n".join(filter(None, about)), ", ".join(port["instruments"]))
    return rows


def _replay_view(replayed: Mapping[str, Sequence[Mapping[str, Any]]]) -> RenderableType:
    rows = table("Channel", "Readings in the trace")
    for name, readings in replayed.items():
        counts = Counter(one["quality"] for one in readings)
        rows.add_row(name, ", ".join(f"{count} {word(quality).plain}" for quality, count in counts.items()))
    return rows


def _plan_view(plan: Sequence[Mapping[str, Any]], earlier_runs: int) -> Group:
    rows = table("Stage", ">About", "The operator is asked")
    for stage in plan:
        asks = "\n".join(spoken(ask, "text") for ask in stage["asks"])
        rows.add_row(spoken(stage, "title"), show_duration(round(stage["duration_s"])), asks)
    total = show_duration(round(sum(stage["duration_s"] for stage in plan)))
    if earlier_runs:
        return Group(rows, f"About {total} in all. Earlier runs of this type that the times are from: {earlier_runs}.")
    return Group(rows, f"Roughly {total} in all.")
