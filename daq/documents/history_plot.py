"""An item's figures over the years, as a picture: a panel for each kind of figure, and a line for each point."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from daq.documents.content import day
from daq.documents.figures import say, spoken, unit_name
from daq.sequencer.text import Text

_MOST_PANELS, _MOST_NAMED = 8, 12
_LIMITS = Text("Dashes are the limits.", "Штрихами показаны допуски.")
_MARK = Text("SIMULATION", "ИМИТАЦИЯ")


def draw(title: str, figures: Sequence[dict[str, Any]], simulated: bool, lang: str, out: Path, format: str) -> None:
    kinds: dict[str, list[dict[str, Any]]] = {}
    for one in sorted(
        figures,
        key=lambda one: all(
            value["limit"] is None and value["expanded_uncertainty"] is None for value in one["values"]
        ),
    ):
        kinds.setdefault(
            ", ".join(filter(None, (spoken(one, "title", lang), unit_name(one["unit"], lang)))), []
        ).append(one)
    shown = list(kinds.items())[:_MOST_PANELS]
    with rc_context({"text.parse_math": False}):
        picture = Figure(figsize=(10, 1.2 + 2.4 * len(shown)), layout="constrained")
        panels = picture.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
        for panel, (label, lines) in zip(panels, shown, strict=True):
            for one in lines:
                _line(panel, one)
            panel.set_title(label, loc="left", fontsize="medium")
            panel.grid(alpha=0.3)
            if 1 < len(lines) <= _MOST_NAMED or (len(lines) == 1 and lines[0]["point"] is not None):
                panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
        days = sorted({date.fromisoformat(value["date"]) for one in figures for value in one["values"]})
        days = days[:: 1 + len(days) // _MOST_NAMED]
        panels[-1].set_xticks(days, [day(one, lang) for one in days])
        panels[-1].set_xlabel(say(_LIMITS, lang))
        picture.autofmt_xdate()
        picture.suptitle(f"{say(_MARK, lang)}: " * simulated + title, color="firebrick" if simulated else "black")
        picture.savefig(out, format=format, dpi=120)


def _line(panel: Any, figure: dict[str, Any]) -> None:
    values = figure["values"]
    days = [date.fromisoformat(one["date"]) for one in values]
    name = ", ".join(filter(None, (figure["subject"], None if figure["point"] is None else f"{figure['point']:g}")))
    bars = [one["expanded_uncertainty"] or 0 for one in values]
    drawn = panel.errorbar(
        days, [one["value"] for one in values], bars if any(bars) else None, marker="o", capsize=3, label=name
    )
    is_signed = any(one["value"] < 0 for one in values)
    for when, one in zip(days, values, strict=True):
        low = -one["limit"] if one["lower_limit"] is None and one["limit"] and is_signed else one["lower_limit"]
        limits = [limit for limit in (low, one["limit"]) if limit is not None]
        panel.plot([when] * len(limits), limits, "_", markersize=14, color=drawn.lines[0].get_color())
