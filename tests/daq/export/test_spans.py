"""A day in a Moscow lab, with a sample each hour whose value is the hours since midnight on 15 January."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest

from daq.bench.values import epoch_ms, iso_time
from daq.errors import InputError
from daq.store.runs import StoredRun
from daq.store.samples import StoredChannel
from daq.store.store import Store
from tests.support.commands import invoke
from tests.support.files import ROOT
from tests.support.processes import COMMAND, ENVIRONMENT

MIDNIGHT_MS, HOUR_MS = epoch_ms("2026-01-15T00:00+03:00"), 3_600_000
NIGHT = "--from", "15.01.2026 18:00", "--to", "8:00"


def at(hour):
    return MIDNIGHT_MS + hour * HOUR_MS


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    """Run 1 lasts from 20:00 to 02:00. Run 2 is a log's, with a channel of the same name as the bench's."""
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("bench.toml").write_text('[lab]\nname = "Lab"\ntimezone = "Europe/Moscow"')
    with Store(tmp_path / "data" / "daq.sqlite", create=True) as store:
        ids = store.samples.register([StoredChannel("reference", "°C"), StoredChannel("Зонд", "°C")])
        store.samples.add((at(hour), number, hour, "good", None) for hour in range(12, 37) for number in (1, 2))
        others = [StoredChannel("model", "V", simulated=True), StoredChannel("reference", "K", source="log")]
        store.samples.register([*others, StoredChannel("unfinished", "K", source="draft")])
        store.samples.add([(at(12) + 1, 3, None, "overload", 9.5), (at(0), 4, 293, "good", None)])
        store.samples.add([(at(0), 5, 1, "good", None)])
        for channels, origin in ((ids, "bench"), ({"reference": 4}, "log")):
            run = StoredRun("p", False, at(20), "", "", "", "", "", "", channels, {}, origin=origin)
            store.runs.set_status(store.runs.start(run), "stopped", ended=at(26))
        yield store


def values(*options):
    invoke("export", *options, "--out", "a.csv")
    with open("a.csv", encoding="utf-8") as file:
        return [float(row["value"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    ("options", "hours"),
    [
        (NIGHT, range(18, 33)),
        (("--to", "2026-01-15"), range(12, 24)),
        (("--from", "2026-01-16T07:00Z"), range(34, 37)),
        (("1", *NIGHT), range(21, 27)),
        (("1", "--from", "23:00", "--to", "1:00"), range(23, 26)),
        (("1", "--to", "5:00"), range(21, 27)),
    ],
)
def test_a_span_has_both_its_ends_and_stays_within_its_run(options, hours):
    assert values(*options, "--channel", "reference") == list(hours)


def test_a_logs_channel_does_not_mix_with_the_benchs():
    assert values("--channel", "reference (run 2)") == values("2", "--channel", "reference") == [293]


def test_a_spreadsheet_has_the_channels_in_their_order_and_the_times_as_they_were_typed():
    channels = "--channel", "зонд", "--channel", "model", "--channel", "reference"
    said = invoke("export", *NIGHT, *channels, "--wide", "--excel", "--out", "a.csv").stdout
    assert Path("a.csv").read_text(encoding="utf-8-sig").splitlines()[:2] == [
        "time (UTC+03:00);Зонд [°C];reference [°C]",
        "15.01.2026 18:00:00;18,0;18,0",
    ]
    assert "from 2026-01-15 18:00:00+03:00 to 2026-01-16 08:00:00+03:00" in said
    assert "'model' has no samples" in said


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--channel", "referense"), "no channel 'referense' .* The nearest is 'reference'"),
        (("1", "--channel", "model"), "no channel 'model'"),
        (("--from", "17.01.2026"), "no samples from 2026-01-17 00:00.* and 2026-01-16 12:00"),
        (("1", "--to", "15.01.2026 19:00"), "no samples .* between 2026-01-15 21:00"),
        (("--from", "16.01.2026", "--to", "14.01.2026"), "after --to"),
        (("--out", "a.xls"), r"ending \.xls of a\.xls .*\.csv, \.xlsx, \.png"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_earlier_file(options, cause):
    Path("a.csv").write_text("earlier")
    with pytest.raises(InputError, match=cause):
        invoke("export", "--out", "a.csv", *options)
    assert {one.name: one.read_text() for one in Path().glob("*a.*")} == {"a.csv": "earlier"}


@pytest.mark.parametrize("out", ["a", "a.txt", "a.TSV", "a.dat", "a-15.01.2026", "a.xls --format csv"])
def test_other_names_get_a_csv_and_a_replacement_is_told(out):
    told = ["has been replaced" in invoke("export", "1", "--out", *out.split()).stderr for _ in range(2)]
    assert told == [False, True]
    assert Path(out.split()[0]).read_bytes().startswith(b"time,channel,value,unit,quality,raw\n")


def test_a_link_to_the_standard_output_is_not_replaced():
    Path("stdout").symlink_to("/proc/self/fd/1")
    with open("said", "w") as said:
        done = subprocess.run([*COMMAND, "export", "--out", "stdout"], env=ENVIRONMENT, stdout=said)
    assert (done.returncode, Path("stdout").is_symlink()) == (2, True)


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")])
def test_a_chart_is_what_its_ending_says(name, start):
    invoke("export", "2", "--out", name)
    assert Path(name).read_bytes().startswith(start)


def test_a_chart_has_the_labs_clock_and_is_marked_only_if_it_shows_a_simulator():
    def texts(*options):
        invoke("export", *options, "--out", "a.svg")
        return re.findall("<!-- (.*) -->", Path("a.svg").read_text(encoding="utf-8"))

    night = texts(*NIGHT)
    clock = [one for one in night if re.fullmatch(r"\d\d:\d\d", one)]
    assert (clock[0], clock[-1], "SIMULATION" in str(night)) == ("18:00", "08:00", False)
    assert {"SIMULATION: Stored samples", "model (SIMULATION)"} <= set(texts("--from", "15.01.2026"))


def test_the_quick_csv_has_the_bytes_of_the_standard_writer(store):
    dice, name = np.random.default_rng(1), 'a, "b"\nc'
    (number,) = store.samples.register([StoredChannel(name, "-")]).values()
    edges = [np.nextafter(10.0**power, way) for power in range(-9, 24) for way in (0, 10.0**power, np.inf)]
    anything = dice.integers(0, 2**64, 10_000, np.uint64).view(np.float64)
    usual = dice.normal(20, 1, 10_000)
    numbers = np.concatenate((usual, [np.inf], usual.round(3), edges, [0, -np.inf], anything[~np.isnan(anything)]))
    times_ms = (np.cumsum(dice.choice([1, 250, 1000], len(numbers))) - 10_000).tolist()
    rows = [(time_ms, one, -one if one > 20 else None) for time_ms, one in zip(times_ms, numbers.tolist(), strict=True)]
    store.samples.add((time_ms, number, value, "good", raw) for time_ms, value, raw in rows)
    with open("expected.csv", "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["time", "channel", "value", "unit", "quality", "raw"])
        writer.writerows([iso_time(time_ms), name, value, "'-", "good", raw] for time_ms, value, raw in rows)
    invoke("export", "--channel", name, "--out", "a.csv")
    assert Path("a.csv").read_bytes().split(b"\n") == Path("expected.csv").read_bytes().split(b"\n")
    with store.engine.connect() as connection:
        viewed = connection.exec_driver_sql("SELECT time FROM readings WHERE channel = ?", (name,)).scalars()
        assert list(map(epoch_ms, viewed)) == times_ms


def test_the_manuals_lines_for_pandas():
    (lines,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "export.md").read_text(encoding="utf-8"), re.DOTALL)
    exec(lines, made := {})
    readings, table = made["readings"], made["table"]
    assert list(readings) == ["time", "channel", "value", "unit", "quality", "raw", "simulated"]
    assert set(readings.channel) == {"reference", "Зонд", "model", "reference (run 2)"}
    (failed,) = readings[readings.simulated == 1].itertuples()
    assert (failed.time, failed.quality, failed.raw) == (pandas.Timestamp("2026-01-15T09:00:00.001Z"), "overload", 9.5)
    assert table["reference"][pandas.Timestamp("2026-01-15T18:00+03:00")] == 18


def test_an_old_database_is_migrated_and_exported_with_nothing_that_only_posix_has(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "daq.sqlite").write_bytes((ROOT / "tests" / "fixtures" / "format-0001.sqlite").read_bytes())
    Path("bench.toml").write_text('data_dir = "old"')
    program = "import sys; sys.modules.update(dict.fromkeys(['pwd', 'grp', 'fcntl', 'termios', 'resource']))"
    program += "; from daq.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", program, "export", "1", "--out", "a.png"], env=ENVIRONMENT, check=True)
    assert Path("a.png").exists() and Path("old/daq.sqlite.format-0001.backup").exists()
