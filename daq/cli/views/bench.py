"""The bench's state as tables: instruments, channels and the run."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich.console import Group, RenderableType
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from daq.bench.values import show_duration
from daq.cli.views.style import SIMULATION, UNKNOWN, Grid, figure, local_time, spoken, styled, table, unit_name, word
from daq.language import tr

_BARS = "▁▂▃▄▅▆▇█"


def status_view(status: Mapping[str, Any], width: int) -> Group:
    parts: list[RenderableType] = [SIMULATION] if status["simulated"] else []
    every = show_duration(status["cadence_s"])
    parts += [styled(f"{status['bench']}, {local_time(status['time'])}, sampled every {every}", "bold"), ""]
    parts += [instruments_view(status["instruments"]), "", channels_view(status["channels"], width)]
    if status["run"]:
        parts += ["", run_view(status["run"])]
        if prompt := status["run"]["prompt"]:
            parts.append(styled(f"{question(prompt)}  Reply with `daq answer`.", "bold"))
    return Group(*parts, *_storage_view(status.get("archive"), status.get("disk")), *alarms_view(status["alarms"]))


def _storage_view(archive: Mapping[str, Any] | None, disk: Mapping[str, Any] | None) -> Iterator[RenderableType]:
    if archive:
        address, behind_s = archive["address"], archive["behind_s"]
        yield ""
        if behind_s is None:
            yield f"It is not known yet how far behind the archive at {address} is."
        elif behind_s:
            yield f"The archive at {address} is {show_duration(behind_s)} behind the bench."
        else:
            yield f"The archive at {address} has every sample."
        if archive["problem"]:
            yield styled(archive["problem"], "bold yellow")
    if disk and disk["low"]:
        yield styled(
            f"THE DISK IS NEARLY FULL: {disk['free_bytes'] / 1e6:.0f} MB are free, which the samples alone fill in "
            f"{disk['days_left']:.0f} days. Free some space, or set keep in [archive].",
            "bold red",
        )


def alarms_view(alarms: Sequence[Mapping[str, Any]]) -> list[Text]:
    return [styled(f"ALARM {local_time(alarm['time'])} {alarm['message']}", "bold red") for alarm in alarms]


def instruments_view(instruments: Mapping[str, Any]) -> Table:
    rows = table("Instrument", "Driver", "State", "Answers as, or trouble")
    for name, one in instruments.items():
        rows.add_row(
            name,
            one["driver"],
            word(one["quality"]),
            "\n".join([one["problem"] or one["identity"] or "", *one.get("warnings", ())]),
        )
    return rows


def channels_view(channels: Mapping[str, Any], width: int) -> Group:
    """On a narrow terminal the sparkline shrinks, and takes the place of the oscillation.

    Forecasts that have no room in their column go below the table.
    """
    traced = any("trace" in channel for channel in channels.values())
    oscillation = width >= 110 or not traced
    rows = Grid("Channel", ">Value", "State", ">Drift", ">Instab.", *([">Amplitude", ">Period"] * oscillation))
    notes = []
    for name, one in channels.items():
        value = (
            word(one["quality"] or "no_data")
            if one["value"] is None
            else f"{one['value']:.7g} {unit_name(one['unit'])}"
        )
        cells = [name, value, word(one["state"]), figure(one["drift"], 2), figure(one["instability"], 2)]
        if oscillation:
            up, down, period_s = one["amplitude_up"], one["amplitude_down"], one["period_s"]
            cells.append(UNKNOWN if up is None else f"+{figure(up, 2)} −{figure(down, 2)}")
            cells.append(UNKNOWN if period_s is None else f"{period_s:.0f} s" + "*" * one["undersampled"])
            if one["undersampled"]:
                notes.append("* Fewer than ten samples a period: the amplitude may read low. Shorten the cadence.")
        rows.add_row(*cells)
        if one["problem"]:
            notes.append(f"{name}: {one['problem']}")
        elif one["by_hand"] and one["time"]:
            notes.append(f"{name}: entered by hand at {local_time(one['time'])}")
    forecasts = {name: _forecast(one) if one["eta_s"] else "" for name, one in channels.items()}
    if not rows.add_column(">Steady in", list(forecasts.values()), width):
        notes += [f"{name}: steady in about {forecast}" for name, forecast in forecasts.items() if forecast]
    for bars in (30, 14, 7) * traced:
        lines = [sparkline(one["trace"], bars) for one in channels.values()]
        if rows.add_column("Last 15 min" * (bars > 7), lines, width):
            break
    return Group(rows, *dict.fromkeys(notes))


def run_view(run: Mapping[str, Any]) -> RenderableType:
    heading = f"Run {run['id']}, {run['procedure']}"
    if run["verdict"]:
        return Text.assemble(
            tr(heading), ", ", word(run["status"]).plain, ": ", word(run["verdict"]), ". ", tr(run["reason"] or "")
        )
    left = "paused; `daq resume` goes on" if run["status"] == "paused" else f"about {_minutes(run['time_left_s'])} left"
    bar = Table.grid(padding=(0, 1))
    bar.add_row(ProgressBar(1, run["progress"], width=30), f"{run['progress']:.0%}", left)
    return Group(styled(f"{heading}. {spoken(run, 'step')}", "bold"), bar, *filter(None, [run["reason"]]))


def question(prompt: Mapping[str, Any]) -> str:
    hint = {"confirm": "ok", "yes_no": "yes/no", "number": prompt["unit"] or "number", "text": "text"}[prompt["kind"]]
    return f"{spoken(prompt, 'text')} [{unit_name(hint) if hint == prompt['unit'] else tr(hint, alone=True)}]"


def sparkline(values: Sequence[float], width: int) -> str:
    shown = (
        [values[(index + 1) * len(values) // width - 1] for index in range(width)] if len(values) > width else values
    )
    low, high = min(shown, default=0), max(shown, default=0)
    return "".join(_BARS[round((value - low) / (high - low) * 7) if high > low else 0] for value in shown)


def _forecast(channel: Mapping[str, Any]) -> str:
    """In whole minutes, with the range rounded outwards. The daemon of an earlier release gives none."""
    minutes = max(1, round(channel["eta_s"] / 60))
    if channel.get("eta_high_s") is None:
        return f"{minutes} min"
    return f"{minutes} min ({math.floor(channel['eta_low_s'] / 60)}–{math.ceil(channel['eta_high_s'] / 60)})"


def _minutes(seconds: float) -> str:
    return show_duration(max(60, round(seconds / 60) * 60))
