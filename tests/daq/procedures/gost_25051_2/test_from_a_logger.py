"""The example `chamber-from-log`. At 150 °C its probes are −1.1, −0.4, 0.6, 1.3 and, in the centre, 0.2 K off."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from daq.errors import InputError
from daq.procedures import parse_program
from daq.simulation.rehearsal import rehearsing
from tests.support.chamber import program_with, short
from tests.support.commands import invoke, invoke_json
from tests.support.documents import pages
from tests.support.files import edit
from tests.support.runs import failed, figure, perform
from tests.support.sheets import entries

FILES = ("point-70.csv", "point-150.csv")
ROOM = {"ambient_temperature": 21, "humidity": 55, "pressure": 101, "mains_voltage": 220, "mains_frequency": 50}


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "daq evaluate program.toml" in invoke("init", "--example", "chamber-from-log").stdout


def evaluate(files=FILES, typed=None, times=None, status=0):
    """Fills in the Russian blank, as an operator would. `times` stand in for the numbers of a point's readings."""
    Path("answers.csv").unlink(missing_ok=True)
    invoke("evaluate", "program.toml", *files, "--blank", "answers.csv", language="ru")
    typed, rows = {f"conditions/{name}": value for name, value in ROOM.items()} | (typed or {}), []
    point = None
    for key, what, value in (line.split(";") for line in Path("answers.csv").read_text("utf-8-sig").splitlines()):
        point = int(key.split("/")[1]) if key.endswith("by_hand") else point
        if what.isdigit():
            what, value = (times or {}).get(point, range(1, 11))[int(what) - 1], point + 0.5
        rows.append(f"{key};{what};{typed.get(key, 'да' if 'да или нет' in str(what) else value)}")
    Path("answers.csv").write_text("\n".join(rows), encoding="utf-8")
    return invoke_json("evaluate", "program.toml", *files, "--answers", "answers.csv", status=status)


def window(result, point):
    (found,) = figure(result, "temperature", point)["inputs"]
    return found["from"][11:16], found["to"][11:16]


def kinds(result):
    return [one["kind"] for one in result["doubts"]]


def rewrite(name, change):
    mark, head, *rows = Path(name).read_text(encoding="utf-8").splitlines()
    Path(name).write_text("\n".join([mark, head, *change(rows)]), encoding="utf-8")


def test_two_files_of_five_thermocouples_go_to_a_certificate():
    result = evaluate(FILES[::-1])
    assert (result["verdict"], result["doubts"], result["simulated"]) == ("pass", [], True)
    assert figure(result, "nonuniformity", 150)["value"] == pytest.approx(2.4, abs=0.02)
    assert figure(result, "deviation_up", 150)["value"] == pytest.approx(1.1, abs=0.02)
    assert figure(result, "deviation_up", 150)["limit"] == 2
    assert figure(result, "period", 150)["value"] == pytest.approx(360, abs=10)
    assert [(one["id"], one["value"]) for one in result["conditions"] if one["clause"] == "3.2"] == [
        ("measuring_error", 0.5)
    ]
    assert [one["id"] for one in result["references"]] == ["logger"]
    *_, control = points = result["conclusions"]["usable_volume"]["points"]
    assert (len(points), control["channel"], control["position_mm"]) == (5, "T5", pytest.approx([300, 250, 300]))
    invoke("report", "last", "--out", "protocol.pdf")
    text = " ".join(pages(Path("protocol.pdf").read_bytes()))
    assert all(name in text for name in (*FILES, "АТТЕСТАТ", "в четырёх углах"))
    assert not any(word in text for word in ("T1", "T5", "гПа", "видетельство об"))


def test_files_that_count_from_zero_follow_one_another():
    for name in FILES:
        rewrite(name, lambda rows: [f"{30 * at};{row.partition(';')[2]}" for at, row in enumerate(rows)])
        edit(Path(name), ("Time", "Time [s]"))
    result = evaluate(typed={"date": "15.01.2026"})
    assert figure(result, "nonuniformity", 150)["value"] == pytest.approx(2.4, abs=0.02)


def test_files_that_cannot_be_joined_are_named():
    shutil.copy(FILES[0], "again.csv")
    with pytest.raises(InputError, match=r"point-70\.csv and again\.csv overlap in time"):
        evaluate((*FILES, "again.csv"))
    evaluate()
    with pytest.raises(InputError, match=r"answers\.csv: is a typed table.*--answers"):
        invoke("evaluate", "program.toml", *FILES, "answers.csv")


@pytest.mark.parametrize(
    ("typed", "span"),
    [
        ({"from": "11:50", "to": "12:21"}, ("11:50", "12:21")),
        ({"from": "11:48"}, ("11:48", "12:18")),
        ({"to": "12:20"}, ("11:50", "12:20")),
    ],
)
def test_the_operator_may_choose_the_window(typed, span):
    result = evaluate(typed={f"point/150/window/{edge}": value for edge, value in typed.items()})
    assert (window(result, 150), result["doubts"]) == (span, [])
    assert figure(result, "temperature", 150)["details"]["chosen"]


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [
        ("11:20", "11:55", "the time for settling is over only at 165.5 min"),
        ("11:50", "12:10", "must last 30 min"),
        ("09:41", "10:15", "is at 150 °C only from"),
    ],
)
def test_a_window_that_the_standard_does_not_allow_is_refused(first, last, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(typed={"point/150/window/from": first, "point/150/window/to": last})


@pytest.mark.parametrize(("typed", "doubts"), [({}, ["assumed_settling"]), ({"point/150/window/from": "11:50"}, [])])
def test_a_file_may_begin_already_settled(typed, doubts):
    rewrite(FILES[1], lambda rows: rows[100:])
    result = evaluate(typed=typed)
    assert (result["verdict"], kinds(result), window(result, 150)[0] >= "11:50") == ("pass", doubts, True)


def test_one_that_is_still_creeping_is_not_taken_for_settled():
    def creep(rows):
        for at, (time, *cells) in enumerate(row.split(";") for row in rows[100:]):
            yield ";".join([time, *(f"{float(cell.replace(',', '.')) + 0.03 * at - 1:.1f}" for cell in cells)])

    rewrite(FILES[1], lambda rows: [row.replace(".", ",").replace("15,01,", "15.01.") for row in creep(rows)])
    assert "never steady" in evaluate(status=3)["doubts"][0]["message"]


def shift(by, minutes=None, columns=(4,)):
    """Adds `by(minute)` to probes at 150 °C. With `minutes`, the last 30 minutes' cycles are repeated for so long."""

    def changed(rows):
        rows = [row.replace(",", ".").split(";")[1:] for row in rows]
        for at in range(2 * minutes if minutes else len(rows)):
            rows += [rows[-60]] * (at == len(rows))
            cells = (float(cell) + by(at / 2) * (column in columns) for column, cell in enumerate(rows[at], 1))
            time = datetime(2026, 1, 15, 11) + timedelta(seconds=30 * at)
            yield f"{time:%d.%m.%Y %H:%M:%S};" + ";".join(f"{one:.1f}".replace(".", ",") for one in cells)

    rewrite(FILES[1], changed)


def test_the_window_waits_for_a_corner_that_is_still_warming():
    shift(lambda minute: min(1.5, 0.015 * minute), minutes=180)  # in the end it is 2.6 K above the centre
    result = evaluate(status=1)
    assert (failed(result), result["doubts"]) == ({("deviation_up", "8.5.5")}, [])
    assert figure(result, "deviation_up", 150)["value"] == pytest.approx(2.6, abs=0.1)


@pytest.mark.parametrize(("per_min", "status", "refused"), [(-0.015, 0, False), (-0.04, 3, True)])
def test_a_corner_that_never_settles_is_a_doubt_or_carries_no_figure(per_min, status, refused):
    shift(lambda minute: per_min * (minute - 65))
    doubts = evaluate(status=status)["doubts"]
    assert [(one["kind"], one["channel"], one["refused"]) for one in doubts] == [("unsettled", "T4", refused)]


def test_an_opened_door_is_kept_in_the_figures_and_named():
    shift(lambda minute: -max(0, 6 - 3 * abs(minute - 74)), columns=range(1, 6))
    assert "excursion" in kinds(evaluate(status=1))


def test_a_chamber_far_from_its_point_fails_once_its_set_value_is_typed():
    shift(lambda _: -12, columns=range(1, 6))
    assert "point/150/set and point/150/set_at" in evaluate(status=3)["doubts"][0]["message"]
    result = evaluate(typed={"point/150/set": 150, "point/150/set_at": "11:00"}, status=1)
    assert figure(result, "temperature", 150)["value"] == pytest.approx(138.2, abs=0.05)


def test_a_file_that_lacks_a_probe_is_named():
    Path(FILES[1]).write_text(Path(FILES[1]).read_text("utf-8").replace("T5", "T6"), "utf-8")
    with pytest.raises(InputError, match=r"point-150\.csv has no column 'T5'"):
        evaluate()


def test_the_window_goes_where_the_indicator_was_read():
    result = evaluate(times={150: [f"{11 + (52 + 3 * at) // 60}:{(52 + 3 * at) % 60:02}" for at in range(10)]})
    assert (window(result, 150), result["doubts"]) == (("11:50", "12:20"), [])
    assert figure(result, "indicator_error", 150)["inputs"][0]["to"] == "2026-01-15T12:19:00+00:00"
    assert figure(result, "correction", 150)["value"] == pytest.approx(0.12 - 0.5, abs=0.02)


def test_an_indicator_that_was_read_at_another_time_is_a_doubt():
    assert kinds(evaluate(times={150: [f"11:{20 + at}" for at in range(10)]})) == ["other_time"]
    assert kinds(evaluate(times={150: [f"12:0{at}" for at in range(10)]})) == ["other_time"]  # all in nine minutes
    with pytest.raises(InputError, match=r"row \d+, column B: has no time"):
        evaluate(times={150: ["11:50", *range(2, 11)]})


@pytest.mark.parametrize("typed", ["360", "6 мин", "6min", "5min 60s"])
def test_a_period_takes_a_unit(typed):
    result = evaluate(typed={"point/150/period": typed})
    assert (figure(result, "period", 150)["value"], result["doubts"]) == (360, [])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("error = 0.5", ""), r"reference\.error: is missing"),
        (("error = 0.5", "error = 0.5\ndiameter_mm = 3"), r"reference\.diameter_mm: is a term of annex 2"),
        (("error = 0.5", "calibration_error = 0.5"), "Or give the error of the whole kit"),
        (('centre = "T5"', ""), r"roles\.control: is missing"),
        ((', "T4"]', "]"), "may do with four"),
    ],
)
def test_a_slip_in_the_short_program_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        parse_program(edit(Path("program.toml"), change).read_text(encoding="utf-8"), "program.toml")


def test_a_kit_that_is_too_coarse_gives_no_verdict():
    edit(Path("program.toml"), ("error = 0.5", "error = 0.7"))
    assert evaluate(status=3)["verdict"] == "incomplete"


def test_a_table_needs_the_arrival_only_where_table_1_does():
    procedure, short_one = parse_program(Path("program.toml").read_text(encoding="utf-8"), "")
    for program, needed in ((short_one, []), (program_with(), ["point/-40/arrival", "point/100/arrival"])):
        waits = [one for one in entries(procedure, program) if one.key.endswith("/arrival")]
        assert (len(waits), [one.key for one in waits if not one.optional]) == (len(program.points), needed)


async def test_on_the_bench_the_set_point_must_be_named(tmp_path):
    bench, program = short(tmp_path / "bench", ('setpoint = "setpoint"', ""))
    async with rehearsing(bench) as rehearsal:
        with pytest.raises(InputError, match=r"roles\.setpoint: is missing"):
            await rehearsal.start(program)


@pytest.mark.parametrize("highest", [64, 50])
async def test_a_chamber_that_holds_too_low_gets_its_figures_and_fails(tmp_path, highest):
    bench, program = short(
        tmp_path / "bench", ("[document]", '[timeouts]\nsteady = "90min"\n[document]'), highest=highest
    )
    result = await perform(bench, program)
    assert (result["verdict"], failed(result), result["doubts"]) == ("fail", {("temperature", "7.3.3.3")}, [])
    assert figure(result, "temperature")["value"] == pytest.approx(highest, abs=0.5)
    assert figure(result, "nonuniformity")["value"] > 0


@pytest.mark.parametrize(
    ("limit", "kinds"), [("±2 °C", ["reference_error"]), ("±(0,2 + 0,004·t) °C", ["reference_error"]), ("±0,3 °C", [])]
)
def test_a_logger_that_is_coarser_than_the_program_says_is_doubted(limit, kinds):
    """The program says 0.5 K."""
    edit(Path("references.toml"), ("±0,5 °C", limit))
    doubts = evaluate()["doubts"]
    assert [one["kind"] for one in doubts] == kinds
    assert all(limit in one["message"] and "0.5 K" in one["message"] for one in doubts)
