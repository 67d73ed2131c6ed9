import os
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter

from daq.errors import InputError
from daq.logs.log import read_log
from tests.support.files import shared

START = datetime(2025, 5, 14, 13, 30)
VALUES = [20.5, -3.25, 21.0, 1021.125]
MOMENTS = [START + timedelta(seconds=10 * row) for row in range(4)]


def rows(times, separator=","):
    return "".join(f"{time}{separator}{value}\n" for time, value in zip(times, VALUES, strict=True))


def seconds(log, name):
    return ((log.channels[name].times_ms - log.start_ms) / 1000).tolist()


def values(log, name):
    return [None if np.isnan(value) else value for value in log.channels[name].values.tolist()]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%f",
        "%Y/%m/%d %H:%M:%S",
        "%d.%m.%Y %H:%M:%S",
        "%d.%m.%y %H:%M:%S,000",
        "%d/%m/%Y %H:%M:%S:000",
        "%-m/%-d/%y %-I:%M:%S %p",
        "%d-%m-%Y %H:%M:%S",
        "%d-%b-%y %H:%M:%S",
        "%B %d, %Y %H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%d мая %Y г. %H:%M:%S",
        "%Y年%-m月%d日 %H:%M:%S",
        "%Y. %-m. %d. 오후 %-I:%M:%S",
        "%H:%M:%S %d.%m.%Y",
        "%Y-%m-%d_%H-%M-%S",
        "%Y-%m-%d-%H-%M-%S",
        "%d.%m.%Y %H.%M.%S",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
        "%d.%m.%Y;%H:%M:%S",
    ],
)
def test_every_usual_spelling_of_a_time(read, spelling):
    heading = "Date;Time" if ";" in spelling else "When"
    log = read(f"{heading};T\n" + rows((moment.strftime(spelling) for moment in MOMENTS), ";"))
    assert log.calendar.iso(log.start_ms) == "2025-05-14T13:30:00"
    assert (seconds(log, "T"), values(log, "T")) == ([0, 10, 20, 30], VALUES)


@pytest.mark.parametrize(
    ("heading", "times", "start"),
    [
        ("t", [1747229400 + 10 * row for row in range(4)], "2025-05-14T13:30:00+00:00"),
        ("ts", [1747229400_000 + 10_000 * row for row in range(4)], "2025-05-14T13:30:00+00:00"),
        ("time", [(1747229400 + 10 * row) * 10**9 for row in range(4)], "2025-05-14T13:30:00+00:00"),
        ("Date", [45791.5625 + row / 8640 for row in range(4)], "2025-05-14T13:30:00"),
        ("time", [f"{moment:%FT%T}+03:00" for moment in MOMENTS], "2025-05-14T13:30:00+03:00"),
        ("time", [f"{moment:%F %T} -0530" for moment in MOMENTS], "2025-05-14T13:30:00-05:30"),
        ("time", [f"{moment:%FT%T}Z" for moment in MOMENTS], "2025-05-14T13:30:00+00:00"),
        ("Time (s)", [5, 15, 25, 35], None),
        ("elapsed_ms", [0, 10_000, 20_000, 30_000], None),
        ("Время [мин]", [row / 6 for row in range(4)], None),
        ("Time", ["23:59:45", "23:59:55", "0:00:05", "0:00:15"], None),
        ("Time", ["59:45.0", "59:55.0", "00:05.0", "00:15.0"], None),
        ("Time", ["47:59:45", "47:59:55", "48:00:05", "48:00:15"], None),
    ],
)
def test_epochs_zones_and_elapsed_times(read, heading, times, start):
    log = read(f"{heading},T\n" + rows(times))
    assert (log.calendar.iso(log.start_ms), seconds(log, "T")) == (start, [0, 10, 20, 30])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"])
@pytest.mark.parametrize(("separator", "mark", "end"), [(";", ",", "\r\n"), ("\t", ".", "\r"), ("   ", ",", "\n")])
def test_encodings_separators_and_line_ends(read, encoding, separator, mark, end):
    text = f"Протокол 7\n\nВремя{separator}Датчик в центре\n" + rows(MOMENTS, separator).replace(".", mark)
    assert values(read(text.replace("\n", end), encoding), "Датчик в центре") == VALUES


def test_latin_1_is_told_from_cp1251(read):
    assert list(read("Zeit;Kühlung °C\n" + rows(MOMENTS, ";"), "latin-1").channels) == ["Kühlung °C"]
    assert list(read("Time;100П °С\n" + rows(MOMENTS, ";"), "cp1251").channels) == ["100П °С"]


def test_what_is_no_reading_is_rejected_and_an_empty_cell_is_not_there(read):
    cells = ["−1,5", "9,9E+37", "-9.9E37", "OPEN", "", "NaN", "1_0", "-9999", "1 234,5", "(2,5)", "3,5 °C", "#N/A"]
    log = read("time, s;T;U\n" + "".join(f"{row};{cell};1,5\n" for row, cell in enumerate(cells)))
    assert values(log, "T") == [-1.5, None, None, None, None, None, None, 1234.5, -2.5, 3.5, None]
    assert 4 not in seconds(log, "T")


def test_a_fault_code_among_like_readings_is_a_reading(read):
    assert values(read("time,f\n0,9998\n1,9999\n2,10001\n"), "f") == [9998, 9999, 10001]


def test_day_or_month_first_is_asked_for_and_never_guessed(read):
    text = "time,T\n" + rows(f"03/04/2025 10:00:0{row}" for row in range(4))
    with pytest.raises(
        InputError, match=r"row 2: .*3 April 2025 \(--date-order dmy\) or 4 March 2025 \(--date-order mdy"
    ):
        read(text)
    log = read(text, date_order="mdy")
    assert log.calendar.iso(log.start_ms) == "2025-03-04T10:00:00"
    with pytest.raises(InputError, match=r"14/04/2025 cannot be a date with the month first. Try --date-order dmy"):
        read(text.replace("03/", "14/"), date_order="mdy")


def test_midnight_shows_which_number_is_the_day(read):
    log = read("time,T\n03/04/2025 23:59:50,1\n03/05/2025 00:00:00,2\n")
    assert log.calendar.iso(log.end_ms) == "2025-03-05T00:00:00"
    assert "Dates are read month first. See --date-order." in log.notes


def test_thousands_or_decimals_is_asked_for(read):
    text = 'time,T,p\n0,20.5,999\n1,20.5,"1,013"\n'
    with pytest.raises(InputError, match=r"row 3, column C: '1,013' .* --decimal point"):
        read(text)
    assert values(read(text, decimal="point"), "p") == [999, 1013]
    assert values(read(text + '2,20.5,"1,013.5"\n'), "p") == [999, 1013, 1013.5]


def test_a_time_that_is_not_named_is_asked_for(read):
    with pytest.raises(InputError, match="--time-column"):
        read("a,T\n" + rows([0, 1, 2, 3]))
    assert seconds(read("a,T\n" + rows([0, 1, 2, 3]), time_column="A", time_unit="min"), "T") == [0, 60, 120, 180]


@pytest.mark.parametrize(("encoding", "separator"), [("utf-16", ","), ("cp1252", ";")])
def test_benchlink(read, encoding, separator):
    lines = [
        "Name:,Data Instr 14/05/2025 09:30:00",
        "Acquisition Date:,14/05/2025 09:30:00",
        "Total Channels:,8",
        "Channel,Name,Function,Range,Resolution,Scale,Gain,Offset",
        *(f"{100 + at},,Temp (Type K),None,C,False,1,0" for at in range(1, 9)),
        "Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated",
        "Scan,Time,101 (C),Alarm 101,102 <door> (C),Alarm 102",
        *(f"{row + 1},14/05/2025 09:30:{row}0:125,20.11{row},0,-9.9E+37,0" for row in range(3)),
    ]
    if separator == ";":
        lines = [(line + "," * (8 - line.count(","))).replace(",", ";") for line in lines]
    log = read("\r\n".join(lines), encoding)
    assert log.calendar.iso(log.start_ms) == "2025-05-14T09:30:00.125"
    assert {name: values(log, name) for name in log.channels} == {
        "101 (C)": [20.11, 20.111, 20.112],
        "102 <door> (C)": [None] * 3,
    }


def test_hoboware(read):
    log = read(
        '"Plot Title: 10"\n"#","Date Time, GMT-04:00","Temp, °F (LGR S/N: 10, SEN S/N: 10)","Stopped (LGR S/N: 10)"\n'
        "1,05/14/25 11:59:00 AM,70.1,\n2,05/14/25 12:00:00 PM,70.3,\n3,05/14/25 12:00:07 PM,,Logged\n",
        "utf-8-sig",
    )
    ((name, trace),) = log.channels.items()
    assert (trace.unit, values(log, name), seconds(log, name)) == ("°F", [70.1, 70.3], [0, 60])
    assert log.calendar.iso(log.start_ms) == "2025-05-14T11:59:00-04:00"


def test_a_home_made_logger_that_lost_its_power(read):
    lines = [f"{1747229400 + row}.5,2{row}.5,{1747229400 + row}.25,{row % 2 == 0}" for row in range(4)]
    log = read("\n".join(["epoch,probe,probe_read,heater", *lines, "1747229404.5,2"]) + "\0" * 500)
    assert {name: values(log, name) for name in log.channels} == {
        "probe": [20.5, 21.5, 22.5, 23.5],
        "heater": [1, 0, 1, 0],
    }
    assert "Skipped 1 row with too many or too few cells: 6." in log.notes


def test_headings_may_be_numbers_or_missing_or_have_units_below(read):
    assert list(read("Time,101\n" + rows(MOMENTS)).channels) == ["101"]
    assert values(read(rows(MOMENTS)), "column B") == VALUES
    log = read("Time,Oven\nmin,°C\n" + rows([0, 1, 2, 3]) + "Mean,264.8\n")
    assert (log.channels["Oven"].unit, seconds(log, "Oven"), values(log, "Oven")) == ("°C", [0, 60, 120, 180], VALUES)


def test_rows_out_of_order(read):
    assert values(read("time,T\n" + rows(reversed(MOMENTS))), "T") == VALUES[::-1]
    autumn = read("time,T\n" + rows(f"2025-10-26 02:{clock}" for clock in ("59:40", "59:50", "00:00", "00:10")))
    assert (seconds(autumn, "T"), values(autumn, "T")) == ([0, 10, 20, 30], VALUES)
    with pytest.raises(InputError, match="row 22: the time goes back by 19 s"):
        read("time,T\n" + "".join(f"{row % 20},1\n" for row in range(40)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("time,T\n", "no rows with a time and a reading"),
        ("\x01\x02\x03abc" * 50, "is not text or a workbook"),
        ("PK\x03\x04 and no more", "cannot be opened as a workbook"),
        ("time,T\n0,20,5\n1,20,6\n", "commas are both separators and decimal marks"),
        ('time,T\n0,1\n1,1\n2,"1\n3,1\n4,1\n', "row 4: a quotation mark is never closed"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(read, text, cause):
    with pytest.raises(InputError, match=f"log.csv: .*{cause}"):
        read(text)


@pytest.mark.parametrize(("size", "cause"), [(2**30 + 1, "the most that is read is 1 GB"), (2**29, "30 million")])
def test_a_file_too_large_is_refused_by_its_start(tmp_path, size, cause):
    path = tmp_path / "large.csv"
    path.write_text("time,T\n" + "".join(f"{row},20.5\n" for row in range(120_000)))
    os.truncate(path, size)
    with pytest.raises(InputError, match=cause):
        read_log(path)


@pytest.mark.parametrize("apart", [False, True])
def test_a_workbook(tmp_path, apart):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        book.add_worksheet("About").write(0, 0, "Oven 3")
        sheet = book.add_worksheet("Data")
        both, day, clock = (book.add_format({"num_format": one}) for one in ("dd.mm.yy hh:mm", "dd.mm.yy", "hh:mm:ss"))
        sheet.write_row(2, 1, ["Date", "Time" * apart, "T"])
        for row, value in enumerate([20.125, "20,250", "open", 21]):
            moment = datetime(2025, 4, 3, 23, 59, 40) + timedelta(seconds=10 * row)
            sheet.write_datetime(3 + row, 1, moment.date() if apart else moment, day if apart else both)
            if apart:
                sheet.write_datetime(3 + row, 2, moment.time(), clock)
            sheet.write(3 + row, 3, value)
        sheet.write_row(7, 1, ["Mean", "", 20.4])
    log = read_log(tmp_path / "log.xlsx")
    assert log.calendar.iso(log.start_ms) == "2025-04-03T23:59:40"
    assert (seconds(log, "T"), values(log, "T")) == ([0, 10, 20, 30], [20.125, 20.25, None, 21])
    assert "Skipped 1 row with no readable time: 8." in log.notes


def test_labview_segments_follow_one_another(read):
    def segment(clock, *readings):
        header = f"Channels\t1\nDate\t2025/05/14\nTime\t{clock}\nX0\t0,0E+0\nDelta_X\t0,5\n***End_of_Header***\n"
        return header + "X_Value\tT\tComment\n" + "".join(f"\t{value}\n" for value in readings)

    top = "LabVIEW Measurement\t\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\n\n"
    log = read(top + segment("09:00:00,25", "1,125", "2,125") + segment("09:00:10,25", "3,125"))
    assert log.calendar.iso(log.start_ms) == "2025-05-14T09:00:00.250"
    assert (seconds(log, "T"), values(log, "T")) == ([0, 0.5, 10], [1.125, 2.125, 3.125])


@pytest.mark.parametrize(
    ("file", "name", "count", "first", "start"),
    [
        ("dryblock_semicolon_comma.csv", "ReferenceValue", 136, -0.09, "2021-01-17T19:00:31"),
        ("labview_cp1252.lvm", "Pressão ABS. (MPa)", 9, 1.833787, "2020-08-07T09:47:02.101"),
        ("labview_decimal_comma.lvm", "Response (Trigger)", 10, 1.204792, "2013-02-19T09:51:40.727"),
    ],
)
def test_real_files(file, name, count, first, start):
    log = read_log(shared(f"data/logs/{file}"))
    assert (len(values(log, name)), values(log, name)[0], log.calendar.iso(log.start_ms)) == (count, first, start)


def test_a_pyrometer_that_is_below_its_range_for_the_first_hours(read):
    log = read("time,T\n" + "".join(f"{row},{'OVER' if row < 900 else 600.5}\n" for row in range(902)))
    assert values(log, "T") == [None] * 900 + [600.5] * 2


@pytest.mark.parametrize("word", ["ERROR", "N/A", "----", "null", "Open T/C", "#VALUE!", "нет данных"])
def test_a_sensor_that_never_gave_a_number_is_still_a_channel(read, word):
    assert values(read("time,T\n" + "".join(f"{moment},{word}\n" for moment in MOMENTS)), "T") == [None] * 4


def test_words_are_a_channel_under_a_unit_and_states_may_have_faults(read):
    log = read("time,T,U [°C],door,heater\n0,1,lost,OPEN,True\n1,1,lost,shut,NaN\n2,1,lost,shut,False\n")
    assert {name: values(log, name) for name in log.channels} == {
        "T": [1, 1, 1],
        "U [°C]": [None] * 3,
        "heater": [1, None, 0],
    }


@pytest.mark.parametrize("name", ["TS1", "Ts", "T_s", "t_h", "sample"])
def test_a_temperature_with_a_name_like_a_times_or_a_counters(read, name):
    log = read(f"{name},time,T\n20,0,1\n21,10,1\n20,20,1\n")
    assert (seconds(log, name), values(log, name)) == ([0, 10, 20], [20, 21, 20])


def test_those_names_still_serve_for_a_time_and_a_counter(read):
    log = read("t_min,sample,Ts\n0,1,20\n1,2,21\n2,4,22\n")
    assert (list(log.channels), seconds(log, "Ts")) == (["Ts"], [0, 60, 120])


def test_the_rows_own_time_is_taken_before_a_sensors(read):
    log = read("epoch,T,T_read\n" + "".join(f"{1747229400 + row},20,{MOMENTS[row // 2]}\n" for row in range(4)))
    assert (list(log.channels), seconds(log, "T")) == (["T"], [0, 1, 2, 3])


@pytest.mark.parametrize("spelling", ["%Y%m%d,%H%M%S", "%Y%m%d,%H:%M:%S", "%Y-%m-%d,%H%M%S"])
def test_a_date_and_a_time_written_as_plain_numbers(read, spelling):
    log = read("Date,Time,T\n" + rows((moment - timedelta(seconds=20)).strftime(spelling) for moment in MOMENTS))
    assert (log.calendar.iso(log.start_ms), seconds(log, "T")) == ("2025-05-14T13:29:40", [0, 10, 20, 30])


def test_units_after_commas_that_were_not_put_in_quotes(read):
    log = read("Время, минут,Печь, °C\n" + rows([0, 1, 2, 3]))
    assert (seconds(log, "Печь, °C"), values(log, "Печь, °C")) == ([0, 60, 120, 180], VALUES)


@pytest.mark.parametrize(
    "text",
    ["t,T\n0,20.5\n", "when,T\n1747229400,20.5\n", f"Channel,Gain\n101,1\n102,1\nScan,Time,T\n1,{START},20.5\n"],
)
def test_a_single_row(read, text):
    log = read(text)
    assert {name: values(log, name) for name in log.channels} == {"T": [20.5]}


@pytest.mark.parametrize("cells", [("1,020.5", "1,020", "999.5"), ("1.020,5", "1.020", "999,5")])
def test_a_workbook_whose_numbers_are_text_with_thousands(tmp_path, cells):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["time", *map(str, MOMENTS[:3])])
        sheet.write_column(0, 1, ["T", *cells])
    assert values(read_log(tmp_path / "log.xlsx"), "T") == [1020.5, 1020, 999.5]
