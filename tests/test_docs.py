"""The manual's commands run, its configuration loads and its links lead somewhere.

The commands and files of the guides are in test_guides.py.
"""

import asyncio
import csv
import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest
import typer
import xlsxwriter

from daq.bench.load import parse_bench
from daq.cli.app import build_app
from daq.procedures import parse_program
from tests.support.blackbody import ROOM
from tests.support.commands import invoke
from tests.support.files import ROOT, lay_out
from tests.support.manual import GUIDES, PAGES, blocks, commands, merged
from tests.support.runs import perform
from tests.support.sheets import fill_file

TESTED_WITH_THE_DRIVERS = (
    "docs/adding-a-driver.md",
    "docs/modbus-profiles.md",
    "docs/instruments.md",
    "docs/text-profiles.md",
)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")(?!https:)([^)" ]+)', re.sub(r"(?s)```.*?```", "", PAGES[page])):
        name, _, anchor = target.partition("#")
        path = (ROOT / page).parent / name if name else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}, target


def test_every_command_and_option_that_is_mentioned_exists_and_every_command_is_listed():
    known = typer.main.get_command(build_app()).commands
    for page, text in PAGES.items():
        for name, rest in re.findall(r"`daq ([a-z]+)([^`]*)`", text):
            command = getattr(known[name], "commands", {}).get(next(iter(rest.split()), ""), known[name])
            options = {option for parameter in command.params for option in parameter.opts}
            assert set(re.findall(r"--[a-z-]+", rest)) <= options, (page, name, rest)
    assert set(re.findall(r"`daq ([a-z]+)", PAGES["docs/commands.md"])) == set(known)
    assert all(name in typer.main.get_command(build_app(name)).commands for name in known)


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {as_toml(one)}" for key, one in value.items()) + "}"
    return "[" + ", ".join(map(as_toml, value)) + "]" if isinstance(value, list) else json.dumps(value, default=str)


@pytest.mark.parametrize(
    ("page", "block"),
    [(page, one) for page in PAGES if page not in (*TESTED_WITH_THE_DRIVERS, *GUIDES) for one in blocks(page, "toml")],
    ids=lambda value: value if value in PAGES else "",
)
def test_configuration_loads_as_part_of_an_example(tmp_path, page, block):
    fragment = tomllib.loads(block)
    if fragment.get("procedure") == "sequence":
        bench = lay_out(tmp_path, "sequence")[0]
        parse_program(block, page)[1].check_against(parse_bench(bench.read_text(encoding="utf-8"), bench), page)
        return
    is_comparison = fragment.get("procedure") == "comparison"
    is_program = is_comparison or "roles" in fragment
    bench, program = lay_out(tmp_path, "thermometers" if is_comparison else "chamber" if is_program else "blackbody")
    table = tomllib.loads((program if is_program else bench).read_text(encoding="utf-8"))
    for name, given in fragment.get("channels", {}).items():
        if "formula" not in given:
            table["channels"].setdefault(name, {"instrument": "controller", "input": "temperature"})
    whole = fragment if "name" in fragment else merged(table, fragment)
    text = "\n".join(f"{key} = {as_toml(value)}" for key, value in whole.items())
    loaded = parse_program(text, page)[1] if is_program else parse_bench(text, bench).file
    assert fragment.keys() <= loaded.model_fields_set


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A folder with a stored run, and with the logs that the pages speak of."""
    folder = tmp_path_factory.mktemp("lab")
    bench, program = lay_out(folder, bias=-3)
    asyncio.run(perform(bench, program))
    invoke("export", "last", "--wide", "--out", folder / "log.csv", "--bench", bench)
    log = (folder / "log.csv").read_text(encoding="utf-8")
    (folder / "oven.csv").write_text(log, encoding="utf-8")
    (folder / "block.csv").write_text(log.replace("setpoint [°C]", "SetPoint"), encoding="utf-8")
    head, *rows = log.splitlines(keepends=True)
    for name, part in (("monday.csv", rows[:100]), ("tuesday.csv", rows[100:])):
        (folder / name).write_text("".join((head, *part)), encoding="utf-8")
    (folder / "readings.txt").write_text("T [°C]\n20.1\n20.3\n20.2\n", encoding="utf-8")
    return folder


def fill_in_a_failed_inspection(arguments):
    workbook = arguments[arguments.index("--blank") + 1]
    invoke(*(word.replace(workbook, "blank.csv") for word in arguments))
    procedure, program = parse_program(Path("program.toml").read_text(encoding="utf-8"), "program")
    answers = {"inspection/marking": False, "inspection/rattle": True, "inspection/damage": True, "date": "15.01.2026"}
    fill_file(Path("blank.csv"), procedure.sheet(program), ROOM | answers)
    with Path("blank.csv").open(encoding="utf-8", newline="") as file, xlsxwriter.Workbook(workbook) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(file)):
            sheet.write_row(number, 0, row)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page) and page not in GUIDES])
def test_a_pages_commands_run(lab, tmp_path, monkeypatch, page):
    monkeypatch.chdir(shutil.copytree(lab, tmp_path / "lab"))
    if page.endswith("comparison.md"):
        monkeypatch.chdir(tmp_path)
        invoke("demo", "thermometers", "--data-dir", "batch", status=1)
        monkeypatch.chdir("batch")
    for arguments in commands(page):
        judges = arguments[0] in ("evaluate", "amend") and "--blank" not in arguments
        invoke(*arguments, *["--draft"] * ("arshin" in arguments), status=int(judges))
        for option in {"--out", "--plot", "--blank"} & set(arguments):
            assert Path(arguments[arguments.index(option) + 1]).stat().st_size
        if "--blank" in arguments:
            fill_in_a_failed_inspection(arguments)
