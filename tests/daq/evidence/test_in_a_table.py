"""Each rule on a blackbody's typed table. Its limits are 0.25 K of drift and 0.3 K of instability."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from daq.bench.examples import example
from daq.errors import InputError
from daq.procedures import parse_program
from daq.simulation.rehearsal import rehearsing
from tests.support.blackbody import SOUND_SOURCE
from tests.support.commands import invoke, invoke_json
from tests.support.documents import pages
from tests.support.files import edit, lay_out
from tests.support.runs import figure
from tests.support.sheets import fill_file, typed_findings

ROWS = np.arange(90)
PROCEDURE, PROGRAM = parse_program((example("blackbody") / "program.toml").read_text(encoding="utf-8"), "")


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("bench.toml", "program.toml", "references.toml"):
        shutil.copy(example("blackbody") / name, name)


def noisy(noise=0.04, places=2, seed=0):
    """A sound source's table. Each level is in the middle of a digit, where a display stands still the longest."""
    random = np.random.default_rng(seed)
    lists = {key: value for key, value in SOUND_SOURCE.items() if key.startswith(("point", "drift"))}
    levels = {key: np.full(len(value), round(float(np.mean(value)), 1)) for key, value in lists.items()}
    return SOUND_SOURCE | {key: random.normal(one, noise).round(places).tolist() for key, one in levels.items()}


def with_drift(change, cells=None):
    cells = cells or noisy()
    return cells | {"drift/window": np.round(change(np.array(cells["drift/window"])), 3).tolist()}


def outcome(cells):
    findings = typed_findings(PROCEDURE, PROGRAM, cells)
    return findings.verdict(), {doubt.kind for doubt in findings.doubts}


def evaluate(cells, *more, **options):
    Path("table.csv").unlink(missing_ok=True)
    invoke("evaluate", "program.toml", "--blank", "table.csv")
    fill_file(Path("table.csv"), PROCEDURE.sheet(PROGRAM), {"date": "15.01.2026"} | cells)
    return invoke_json("evaluate", "program.toml", "table.csv", *more, **options)


def protocol():
    invoke("report", "last", "--out", "protocol.pdf")
    return " ".join(pages(Path("protocol.pdf").read_bytes()))


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda values: values - 450, "off_point"),
        (lambda values: values - 3 * (ROWS >= 40), "jump"),
        (lambda values: values - 5 * ((ROWS >= 40) & (ROWS < 47)), "jump"),
        (lambda values: np.where(ROWS < 9, 22, values), "jump"),
        (lambda values: np.where(ROWS > 20, values[20], values), "still"),
    ],
)
def test_a_spoiled_window_gives_neither_a_pass_nor_a_fail(change, kind):
    assert outcome(with_drift(change)) == ("incomplete", {kind})


@pytest.mark.parametrize(
    "change",
    [
        lambda values: values + 2 * np.exp(-(((ROWS - 45) / 5) ** 2)),
        lambda values: values + np.random.default_rng(1).normal(0, 1, 90),
        lambda values: values + 2 * (ROWS % 7 == 3),
        lambda values: values - 15 * np.exp(-ROWS / 20),
    ],
    ids=["an excursion", "scatter", "spikes all along", "still warming up"],
)
def test_what_the_source_itself_does_fails_it(change):
    assert outcome(with_drift(change)) == ("fail", set())


@pytest.mark.parametrize("noise", [0.02, 0.03, 0.05, 0.1])
def test_a_display_in_tenths_that_seldom_flickers_is_believed(noise):
    assert [outcome(noisy(noise, 1, seed)) for seed in range(15)] == [("pass", set())] * 15


def test_the_same_display_is_not_believed_when_it_sticks():
    assert outcome(with_drift(lambda values: 0 * values + 500, noisy(0.1, 1))) == ("incomplete", {"still"})


def test_a_display_in_whole_degrees_needs_somebodys_word_and_the_protocol_prints_it():
    cells = {key: np.floor(one).tolist() if key.startswith(("point", "drift")) else one for key, one in noisy().items()}
    assert outcome(cells) == ("incomplete", {"coarse"})
    result = evaluate(cells, "--vouch", "reference=сверено с термометром")
    assert (result["verdict"], [one["kind"] for one in result["doubts"]]) == ("pass", ["vouched"])
    assert "сверено с термометром" in protocol()


def test_a_slipped_comma_is_named_by_its_cell_and_nothing_is_stored():
    with pytest.raises(InputError, match=r"table\.csv: row \d+, column C: reference reads 30\.03 °C among") as caught:
        evaluate(noisy() | {"point/300/readings/2": [300.31, 300.28, 30.03, 300.33, 300.27]})
    row = int(str(caught.value).partition("row ")[2].partition(",")[0])
    assert Path("table.csv").read_text(encoding="utf-8").splitlines()[row - 1].endswith(",30.03")
    assert not Path("data/daq.sqlite").exists() or invoke_json("runs") == []


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"point/300/readings/0": [300.3, 300.28, 300.31, 290.3, 290.33]}, "jump"),
        ({"point/50/readings/2": [31.02, 30.98, 31.01, 31.03, 30.99]}, "off_point"),
        ({"point/500/set": 400}, "set_elsewhere"),
    ],
)
def test_a_list_that_is_not_of_its_point_is_refused(changes, kind):
    verdict, kinds = outcome(noisy() | changes)
    assert (verdict, kind in kinds) == ("incomplete", True)


def test_a_window_and_a_list_at_one_set_value_must_agree():
    assert outcome(with_drift(lambda values: values - 15)) == ("pass", {"repeats_differ"})


def test_a_figure_is_judged_and_printed_at_the_value_that_was_set():
    cells = noisy()
    moved = {key: [value + 10 for value in values] for key, values in cells.items() if key.startswith("point/150/")}
    result = evaluate(cells | moved | {"point/150/set": 160})
    assert (result["verdict"], result["doubts"]) == ("pass", [])
    assert figure(result, "confidence_bound", 160)["limit"] == pytest.approx(1 + 0.004 * 160)


def test_rows_beyond_the_window_are_named_in_the_terminal_and_on_the_protocol():
    cells = noisy()
    result = evaluate(cells | {"drift/window": [*cells["drift/window"], 500.5, 501, 501.5]})
    (doubt,) = result["doubts"]
    assert (result["verdict"], figure(result, "instability")["details"]["n"]) == ("pass", 90)
    assert "The other 3 are not used; they go from 500.5 to 501.5 °C" in doubt["message"]
    assert "with 1 doubt" in invoke("evaluate", "program.toml", "table.csv").stdout
    assert "Остальные (3) не использованы" in protocol()


def test_a_labs_own_protocol_cannot_leave_a_doubt_out():
    Path("forms").mkdir()
    Path("forms/protocol.typ").write_text("Наш протокол", encoding="utf-8")
    edit(Path("bench.toml"), ('timezone = "+03:00"', 'timezone = "+03:00"\ntemplates = "forms"'))
    evaluate(with_drift(lambda values: values - 15))
    assert "Наш протокол" in (text := protocol()) and "Проверьте наведение" in text


def test_a_reference_that_the_register_does_not_know_is_a_doubt():
    edit(Path("bench.toml"), ('reference = "pyrometer" ', "#"))
    result = evaluate(noisy())
    assert (result["verdict"], [one["kind"] for one in result["doubts"]]) == ("pass", ["no_reference"])


@pytest.mark.parametrize(("zone", "kinds"), [("+03:00", []), ("+12:00", ["expired_reference"])])
@pytest.mark.trial
async def test_a_certificate_runs_out_at_the_labs_own_midnight(tmp_path, zone, kinds):
    """The run lasts from 06:00 to past 12:00 UTC."""
    bench, program = lay_out(tmp_path / "bench", heating_k_per_min=15)
    edit(bench, ("+03:00", zone))
    edit(bench.with_name("references.toml"), ("2099-12-31", "2026-01-15"))
    async with rehearsing(bench) as rehearsal:
        slow = edit(program, ('"45min"', '"150min"'))
        result = await rehearsal.result(await rehearsal.start(slow, "the plan ends on the next day"))
    assert "2026-01-15T12" < result["ended"] < "2026-01-15T21"
    assert (result["verdict"], [one["kind"] for one in result["doubts"]]) == ("pass", kinds)
