"""Comparisons at a desk: a program, and a table or a log for it, in the current folder."""

import csv
import json
from pathlib import Path

from daq.cli.options import EXIT_STATUS
from tests.support.commands import invoke, invoke_json

ROOM = {
    "conditions/ambient_temperature": 21,
    "conditions/humidity": 50,
    "conditions/pressure": 100,
    "date": "15.01.2026",
}
WOBBLE = (0.002, -0.001, 0.0, 0.001, -0.002)
REFERENCE = "reference = { expanded = 0.03, k = 2 }"


def item(serial, **keys):
    """A key whose value begins with a brace is TOML already."""
    keys = {"name": "Термометр", "serial": str(serial), "channel": f"probe{serial}"} | keys
    lines = (f"{key} = {one if str(one)[0] == '{' else json.dumps(one)}" for key, one in keys.items())
    return "[[items]]\n" + "\n".join(lines)


def program(*items, points=(0, 100), readings=5, decision="guarded", terms=REFERENCE, top="", method=""):
    text = f"""procedure = "comparison"
{top}
[roles]
reference = "reference"
setpoint = "setpoint"
[method]
points = {list(points)}
readings = {readings}
decision = "{decision}"
steady = {{ drift = 0.05, window = "6min" }}
{method}
[uncertainty]
{terms}
""" + "\n".join(items)
    Path("program.toml").write_text(text, encoding="utf-8")
    return text


def around(level, wobble=WOBBLE):
    return [round(level + one, 4) for one in wobble]


def lists(points=(0, 100), **errors):
    """Each probe is so far from the reference, and has a scatter of its own."""
    return {
        f"point/{point:g}/readings": {"reference": around(point)}
        | {name: around(point + error, WOBBLE[::-1]) for name, error in errors.items()}
        for point in points
    }


def fill(cells, *log, units=None):
    """Writes table.csv as an operator would, going by the blank's keys and headings."""
    Path("table.csv").unlink(missing_ok=True)
    invoke("evaluate", "program.toml", *log, "--blank", "table.csv")
    with open("table.csv", encoding="utf-8-sig", newline="") as file:
        rows, cells, columns = list(csv.reader(file)), ROOM | cells, None
    for row in rows:
        if row and row[0]:
            columns, own = None, cells.get(row[0])
            if isinstance(own, dict):
                names = [heading.rpartition(": ")[2].partition(" [")[0] for heading in row[2:] if heading]
                columns = [own[name] for name in names]
                for name, unit in (units or {}).items():
                    row[2 + names.index(name)] = f"{name} [{unit}]"
            elif own is not None:
                row[2] = own
        elif columns and row and row[1].isdigit():
            row[2:] = [column[int(row[1]) - 1] for column in columns]
    with open("table.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def typed(cells, verdict="pass", *options, units=None):
    fill(cells, units=units)
    return invoke_json("evaluate", "program.toml", "table.csv", *options, status=EXIT_STATUS[verdict])


def errors(result, serial):
    return [one for one in result["characteristics"] if (one["id"], one["subject"]) == ("error", str(serial))]


def verdicts(result):
    return {one["serial"]: one["verdict"] for one in result["items"]}


def kinds(result):
    return {one["kind"] for one in result["doubts"]} - {"no_reference"}


def terms(figure):
    return {one["name"]: one["contribution"] for one in figure["details"]["budget"]}


def pt100(celsius, r0=100.0, a=3.9083e-3, b=-5.775e-7, c=-4.183e-12):
    """IEC 60751."""
    return r0 * (1 + a * celsius + b * celsius**2 + c * (celsius - 100) * celsius**3 * (celsius < 0))
