"""Each kind of file in several makers' manners, and the ordinary file that looks like it."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from daq.errors import InputError
from daq.logs import pieces

START, ROWS = datetime(2025, 5, 14, 13, 30), 24
BATH = [round(50 + 0.03 * (row * 7 % 5), 2) for row in range(ROWS)]
AIR = [round(21 + 0.1 * (row * 3 % 4), 2) for row in range(ROWS)]


def at(row, later_s=0):
    return START + timedelta(seconds=60 * row + later_s)


def table(top, line, rows=ROWS):
    """`line` is a format with the row's number `n`, its time `t`, and the readings `a` and `b`."""
    cells = ({"n": row + 1, "t": at(row), "a": BATH[row % ROWS], "b": AIR[row % ROWS]} for row in range(rows))
    return top + "\n" * bool(top) + "".join(line.format(**one) + "\n" for one in cells)


def readings(log):
    return {name: [None if np.isnan(one) else one for one in log.channels[name].values] for name in log.channels}


def units(log):
    return [trace.unit for trace in log.channels.values()]


def says(log, *words):
    return any(all(word in note for word in words) for note in log.notes)


@pytest.mark.parametrize("order", ["interleaved", "grouped", "newest first"])
@pytest.mark.parametrize("later_s", [0, 7])
@pytest.mark.parametrize(
    ("top", "line", "keys", "names"),
    [
        ("entity_id,state,last_changed", "{k},{v},{t:%FT%T}Z", ("sensor.a", "sensor.b"), None),
        ("Zeit;Messstelle;Temperatur", "{t:%d.%m.%Y %T};{k};{v}", ("Bad", "Luft"), None),
        ("Время\tПараметр\tЗначение\tКачество", "{t}\t{k}\t{v}\t192", ("Вход 1", "Вход 2"), None),
        ("id,where,ts,deg", "{n},{k},{t},{v}", ("bath", "air"), None),
        ("time,sensor_id,temp", "{t},{k},{v}", (3, 17), ("sensor_id 3", "sensor_id 17")),
        ("time,slave,temp", "{t},{k},{v}", (16, 24), ("slave 16", "slave 24")),
        ("time,rom,temp", "{t},{k},{v}", ("28-0316a2", "28-04ff01"), None),
        ("time,channel,value", "{t},{k},{v}", ("101", "102"), None),
        ("", "{t},{k},{v}", ("bath", "air"), None),
        (
            "#group,false,false,true,true,false,false,true,true\n#default,_result,,,,,,,\n"
            ",result,table,_start,_stop,_time,_value,_field,_measurement",
            ",,{g},2025-05-14T00:00:00Z,2025-05-15T00:00:00Z,{t:%FT%T}Z,{v},{k},lab",
            ("bath", "air"),
            None,
        ),
    ],
)
def test_a_row_for_each_sensor(read, top, line, keys, names, later_s, order):
    rows = [(row, group) for row in range(ROWS) for group in (0, 1)]
    rows = {"interleaved": rows, "grouped": sorted(rows, key=lambda one: one[1]), "newest first": rows[::-1]}[order]
    lines = [
        line.format(n=number + 1, t=at(row, later_s * group), k=keys[group], g=group, v=(BATH, AIR)[group][row])
        for number, (row, group) in enumerate(rows)
    ]
    log = read("\n".join([top, *lines, ""]))
    assert readings(log) == dict(zip(names or keys, (BATH, AIR), strict=True))
    assert says(log, "one sensor's reading")


def test_a_second_sensor_that_begins_far_down_and_keeps_its_own_pace(read):
    chance = random.Random(1)
    lines = [f"{at(row, chance.randrange(50))},{name},{20 + row % 3}.5" for name in "xy" for row in range(900)]
    assert {name: len(one) for name, one in readings(read("\n".join(["time,what,T", *lines]))).items()} == {
        "x": 900,
        "y": 900,
    }


def test_sensors_named_by_two_columns_and_sensors_with_two_readings(read):
    log = read(table("time,room,what,x", "{t},lab,T,{a}\n{t},lab,RH,{b}\n{t},hall,T,{b}\n{t},hall,RH,{a}"))
    assert readings(log) == {"lab T": BATH, "lab RH": AIR, "hall T": AIR, "hall RH": BATH}
    log = read(table("time,node,T [°C],RH [%]", "{t},north,{a},{b}\n{t},south,{b},{a}"))
    assert list(readings(log).values()) == [BATH, AIR, AIR, BATH]
    assert units(log) == ["°C", "%", "°C", "%"]


def test_a_switch_and_a_sensor_that_was_away_share_a_column(read):
    text = table("entity_id,state,last_changed", "sensor.t,{a},{t}") + f"sensor.t,unavailable,{at(ROWS)}\n"
    log = read(text + f"switch.h,on,{at(1)}\nswitch.h,off,{at(5)}\n")
    assert readings(log) == {"sensor.t": [*BATH, None], "switch.h": [1, 0]}


@pytest.mark.parametrize("rows_a_time", [1, 4])
@pytest.mark.parametrize("heading", ["mode", "Name", "Step", "Sensor"])
@pytest.mark.parametrize("kind", ["phases", "flicker", "relay", "whole degrees"])
def test_a_column_of_states_parts_no_channel(read, kind, heading, rows_a_time):
    chance = random.Random(2)
    values = [round(chance.gauss(50, 0.2), 2) for _ in range(240)]
    cell = {
        "phases": lambda row: ("heat", "hold", "cool")[row // 80],
        "flicker": lambda row: "high" if values[row] > 50 else "low",
        "relay": lambda row: row % 2,
        "whole degrees": lambda row: round(values[row]) + row % 7 // 5,
    }[kind]
    lines = [f"{at(row // rows_a_time)},{cell(row)},{value}" for row, value in enumerate(values)]
    found = readings(read("\n".join([f"time,{heading},T", *lines])))
    if heading == "Sensor" and kind in ("phases", "flicker"):
        assert sorted(one for part in found.values() for one in part) == sorted(values)
        assert "T" not in found
    else:
        assert found["T"] == values


@pytest.mark.parametrize(
    "label",
    [lambda row: f"P{row // 4}", lambda row: "AB"[row // 10 % 2], lambda row: "ALARM" if row % 9 == 4 else "OK"],
    ids=["points", "cycles", "spikes"],
)
def test_steps_and_alarms_that_go_with_leaps_are_no_sensors(read, label):
    levels = {name: 10.5 * number for number, name in enumerate(dict.fromkeys(map(label, range(120))))}
    text = "time,what,T\n" + "".join(f"{at(row)},{label(row)},{levels[label(row)]}\n" for row in range(120))
    assert list(read(text).channels) == ["T"]


def test_names_that_cannot_be_proved_to_be_sensors_are_asked_about(read):
    chance = random.Random(3)
    text = "time,what,T\n" + "".join(f"{at(row)},{chance.choice('xy')},{BATH[row % ROWS]}\n" for row in range(90))
    assert says(read(text), "'what'", "give it the heading 'sensor'")
    assert sorted(read(text.replace("what", "sensor")).channels) == ["x", "y"]


def test_names_that_differ_only_in_case_stay_apart_with_a_note(read):
    log = read(table("time,sensor,value", "{t},T,{a}\n{t},t,{b}"))
    assert readings(log) == {"T": BATH, "t": AIR}
    assert says(log, "'T' and 't'")


def test_a_repeated_heading_is_no_unit(read):
    lines = table("time,T,unit", "{t},{a},F").splitlines()
    assert units(read("\n".join([*lines[:9], lines[0], *lines[9:]]))) == ["°F"]


def test_an_export_of_a_sensor_that_never_answered(read):
    log = read(table("time,channel,value,unit,quality,raw", "{t},a,{a},°C,good,108.1\n{t},b,,°C,timeout,"))
    assert readings(log) == {"a": BATH, "b": [None] * ROWS}
    assert "such as 'timeout'" in log.warnings[0]


def test_columns_of_one_heading_are_all_kept(read):
    assert len(read(table("time" + ",Value,Unit" * 3, "{t}" + ",{a},C" * 3)).channels) == 3


def test_a_time_of_day_that_is_not_understood_is_told_first(read):
    assert "such as '13h30'" in read(table("Date,Time,T", "{t:%F},{t:%Hh%M},{a}")).notes[0]


def test_sensors_that_are_not_named_are_warned_of(read):
    assert "several sensors" in read(table("time,T", "{t},{a}\n{t},{b}")).notes[0]
    assert not read(table("time,T", "{t},{a}\n{t},{a}")).warnings


@pytest.mark.parametrize(
    ("preamble", "code"),
    [
        ("", "99999999"),
        ("", "-9999.99"),
        ("", "999.9"),
        ("", "-99.9"),
        ("", "9.99999E+09"),
        ("Burnout,7777,Error,8888\n", "8888"),
        ("# missing value = -1\n", "-1"),
        ("NoData: -555\n", "-555"),
        ("Код обрыва,1802\n", "1802"),
    ],
)
def test_a_code_is_rejected_with_a_note(read, preamble, code):
    log = read(table(preamble + "time,T", "{t},{a}") + f"{at(ROWS)},{code}\n")
    assert readings(log) == {"T": [*BATH, None]}
    assert says(log, "'T'", "fault code")


@pytest.mark.parametrize(
    ("preamble", "cells"),
    [
        ("", [998.7, 999.9, 1001.2]),
        ("", [999.9] * 3),
        ("", [20, 99.99, 99.9]),
        ("", [9999999, 10000001, 9999998]),
        ("Error code: 0\nMissing: 3\nMax error,0.5\n", [0, 3, 0.5]),
        ("Over range,100\n", [97, 100, 99]),
    ],
)
def test_a_reading_that_looks_like_a_code_stays(read, preamble, cells):
    lines = "".join(f"{at(row)},{cell}\n" for row, cell in enumerate(cells))
    assert readings(read(f"{preamble}time,T\n{lines}")) == {"T": cells}


@pytest.mark.parametrize("separator", [",", ";", "\t", "  "])
@pytest.mark.parametrize("plus", ["+ ", ""])
def test_a_sign_apart_from_its_digits(read, separator, plus):
    log = read(table("time|A|B", "{t:%FT%T}|" + plus + "{a}|-  {b}").replace("|", separator))
    assert readings(log) == {"A": BATH, "B": [-one for one in AIR]}


def test_a_dash_between_spaces_may_be_a_sensor_that_was_not_read(read):
    assert readings(read(table("time  A  B", "{t:%FT%T}  -  {b}")))["B"] == AIR


@pytest.mark.parametrize(
    ("heading", "parts"),
    [("ms", (0, 500)), ("Time (µs)", (0, 500000)), ("мс", (0, 500)), ("Fraction", (".0", ".5")), ("", ("0.0", "0.5"))],
)
def test_a_column_with_the_fraction_of_a_second(read, heading, parts):
    lines = [f"{at(0, row // 2)},{parts[row % 2]},{value}" for row, value in enumerate(BATH)]
    log = read("\n".join([f"Date,{heading},T", *lines]))
    assert readings(log) == {"T": BATH}
    assert set(np.diff(log.channels["T"].times_ms)) == {500}


@pytest.mark.parametrize(("heading", "step"), [("ms", 60_000), ("latency ms", 3)])
def test_other_milliseconds_do_not_move_the_time(read, heading, step):
    log = read(f"time,{heading},T\n" + "".join(f"{at(row)},{row * step},20.5\n" for row in range(ROWS)))
    assert set(np.diff(log.channels["T"].times_ms)) == {60_000}


@pytest.mark.parametrize(
    ("top", "line", "names", "found"),
    [
        ("Time,A,A unit,B,B unit", "{t},{a},DEGREE C,{b},%RH", "A B", ["°C", "%"]),
        ("Zeit;Einheit;A;Einheit;B", "{t};K;{a};°F;{b}", "A B", ["K", "°F"]),
        ("Time,A,,B,", "{t},{a},C,{b},mV", "A B", ["°C", "mV"]),
        ("Time,A,Flag,B", "{t},{a},F,{b}", "A B", ["", ""]),
        ("Time,A(°C),B(mV)\n,-,", "{t},{a},{b}", "A(°C) B(mV)", ["°C", "mV"]),
        ("Time,A,B", "{t},{a} °C,{b}", "A B", ["°C", ""]),
        ("Ch,1,2\nTag,A,\nUnit,℃,V\nData", "{t},{a},{b}", "A 2", ["°C", "V"]),
        ("Канал;A;B\nЕд. изм.;°С;мА", "{t};{a};{b}", "A B", ["°C", "mA"]),
        (",°C,°F\nTime,A,B", "{t},{a},{b}", "A B", ["°C", "°F"]),
        ("TOA5,S,CR\nTIMESTAMP,RECORD,A,B\nTS,RN,Deg C,mV\n,,Avg,Smp", "{t},{n},{a},{b}", "A B", ["°C", "mV"]),
        ("Time,A,B\nSerial,4411,4412\nUnit,°C,°C", "{t},{a},{b}", "A B", ["°C", "°C"]),
        (
            '"Ch","Mode","Range","Comment"\n"CH-1","Tc","2000 C",""\n"Time","CH-1[C]","CH-2[V]","ALM-CH1","Event",',
            "{n}.0E+00,{a},{b},0,0,",
            "CH-1[C] CH-2[V]",
            ["°C", "V"],
        ),
    ],
)
def test_names_and_units_in_columns_and_in_blocks(read, top, line, names, found):
    log = read(table(top, line))
    assert (readings(log), units(log)) == (dict(zip(names.split(), (BATH, AIR), strict=True)), found)


def test_readings_in_two_units_are_two_channels(read):
    log = read("time,Value,Unit\n" + "".join(f"{at(row)},{(20, 68)[row > 1]},{'CF'[row > 1]}\n" for row in range(4)))
    assert (list(readings(log).values()), units(log)) == ([[20, 20], [68, 68]], ["°C", "°F"])


@pytest.mark.parametrize(
    "preamble",
    [
        "Operator,Shift B",
        "Model,X1\nTime zone,Local",
        "Sampling time,one minute\n[Data]",
        "Start time:,on key\nStop mode:,when full",
        "Probe,external\nStarted,2025-05-14 13:30:00",
    ],
)
def test_a_preamble_is_not_the_headings(read, preamble):
    log = read(table(preamble, "{t},{a}"))
    assert readings(log) == {"column B": BATH}
    assert says(log, "No row of headings")
    assert readings(read(table(preamble + "\nwhen,T", "{t},{a}"))) == {"T": BATH}


def test_headings_hold_across_a_remark_and_a_restart(read):
    top = "Time,A,B\nlogging started,2025-05-14 13:00:00"
    assert readings(read(table(top, "{t},{a},{b}"))) == {"A": BATH, "B": AIR}
    lines = table("Time,A", "{t},{a}").splitlines()
    assert readings(read("\n".join([*lines[:3], lines[0], *lines[3:]]))) == {"A": BATH}


@pytest.mark.parametrize(
    ("top", "line", "left_out"),
    [
        ("Cold room,Time,T", "{n},{t},{a}", "Cold room"),
        ("Time,Seq,T", "{t},{n}0,{a}", "Seq"),
        ("Lfd. Nr.;Zeit;T;Seriennummer", "{n};{t};{a};40012", "Seriennummer"),
        ("Time,T,Upper limit (°C),Lower limit (°C)", "{t},{a},55.0,45.0", "Lower limit"),
        ("Время;T;Верхний порог;Зав. №", "{t};{a};60;17", "Верхний порог"),
        ("Time,Device ID,T", "{t},7,{a}", "Device ID"),
    ],
)
def test_what_is_no_channel_is_left_out_by_name(read, top, line, left_out):
    log = read(table(top, line))
    assert readings(log) == {"T": BATH}
    assert says(log, "left out", left_out)


@pytest.mark.parametrize(
    ("top", "line"),
    [
        ("X [°C],Time,T", "{n},{t},{a}"),
        ("Setpoint,Time,T", "{n},{t},{a}"),
        ("Time,Oven,T", "{t},{n},{a}"),
        ("Time,Bath,T", "{t},50,{a}"),
        ("Time,Limit thermostat,T", "{t},{b},{a}"),
        ("Time,Alarm probe,T", "{t},{b},{a}"),
        ("Time,Count,T", "{t},{b:.0f},{a}"),
        ("Time,Sensor,T", "{t},{b},{a}"),
        ("Time,Channel,T", "{t},{b},{a}"),
        ("Time,Sensor no,T", "{t},{b},{a}"),
    ],
)
def test_a_channel_that_only_looks_like_one_of_those_stays(read, top, line):
    assert len(read(table(top, line)).channels) == 2


@pytest.mark.parametrize("step_min", [1, 20, 30])
@pytest.mark.parametrize("heading", ["Time", "Time (UTC+02:00)"])
def test_the_end_of_summer_time(read, heading, step_min):
    moments = [datetime(2025, 10, 26) + timedelta(minutes=one) for one in range(0, 360, step_min)]
    lines = [f"{one - timedelta(hours=one.hour >= 3)},{row}.5" for row, one in enumerate(moments)]
    log = read("\n".join([f"{heading},T", *lines]))
    assert readings(log) == {"T": [row + 0.5 for row in range(len(moments))]}
    assert set(np.diff(log.channels["T"].times_ms)) == {step_min * 60_000}


@pytest.mark.parametrize(("heading", "start"), [("Time (UTC)", "2025-10-26 02"), ("Time (UTC+2)", "2025-07-01 14")])
def test_an_hour_that_repeats_for_another_reason_is_refused(read, heading, start):
    with pytest.raises(InputError, match="the time goes back"):
        read(f"{heading},T\n" + "".join(f"{start}:{row % 60:02},1.5\n" for row in range(120)))


@pytest.mark.parametrize("cell", ["{a} deg", "~{a}", "{b}°F"])
def test_an_unknown_spelling_is_told_first_with_an_example(read, cell):
    example = cell.format(a=BATH[0], b=AIR[0])
    log = read(table("time,T,U", "{t},{a}," + cell))
    assert f"Most of 'U' is rejected: {ROWS} of {ROWS} cells, such as '{example}'" in log.notes[0]
    assert example in read(table("time,U", "{t}," + cell)).notes[0]


def test_a_few_faults_raise_no_warning(read):
    assert read(table("time,T", "{t},{a}") + f"{at(ROWS)},OPEN\n").warnings == []


@pytest.mark.parametrize(
    ("top", "line", "mark", "name"),
    [
        ("", "{a}", ".", "column A"),
        ("Bath probe", "{a}", ",", "Bath probe"),
        ("Баня, °C", "{a}", ",", "Баня, °C"),
        ("No;T", "{n};{a}", ",", "T"),
        ("Logged,2025-05-14 13:30:00\nT,U", "{a},{b}", ".", "T"),
        ("", "{n} {a} {b}", ".", "column B"),
    ],
)
def test_a_file_with_no_times(read, top, line, mark, name):
    text = table(top, line).replace(".", mark)
    log = read(text, every="10s")
    assert next(iter(readings(log).items())) == (name, BATH)
    assert log.channels[name].times_ms.tolist() == [10_000 * row for row in range(ROWS)]
    with pytest.raises(InputError, match="--every 10s"):
        read(text)


def test_with_no_times_a_lost_row_keeps_its_place_and_a_summary_is_no_reading(read):
    log = read("No,T\n1,20.5\n\n3,21.5\n4,22.5\nMean,21.5\n", every="1s")
    assert (log.channels["T"].times_ms.tolist(), readings(log)) == ([0, 2000, 3000], {"T": [20.5, 21.5, 22.5]})


@pytest.mark.parametrize(
    ("text", "every", "cause"),
    [
        ("20,5\n20,6\n", "1s", "one reading or two"),
        (table("time,T", "{t},{a}"), "1s", "times of its own"),
        ("T\n1\n2\n", "10", "not a duration"),
        ("T\n1\n2\n", "0s", "from 1ms"),
    ],
)
def test_a_step_that_cannot_be_used_says_why(read, text, every, cause):
    with pytest.raises(InputError, match=cause):
        read(text, every=every)


@pytest.mark.parametrize("seed", range(4))
def test_numbers_are_read_to_the_last_bit_however_the_file_falls_into_blocks(read, monkeypatch, seed):
    monkeypatch.setattr(pieces, "BLOCK_CHARACTERS", 400)
    chance, lines, truth = random.Random(seed), [], []
    for row in range(600):
        value = chance.uniform(-1, 1) * 10 ** chance.randrange(-3, 9)
        cell = format(value, chance.choice([".0f", ".3f", "+.6f", ".9f", ".4e", "12.2f", ""]))
        remark = chance.choice([""] * 60 + ['"a, b"', '"two\nlines"', "ёж"])
        lines.append(f"{at(row)}," + chance.choice([cell, cell, f'"{cell.strip()}"']) + f",{remark}")
        truth.append(float(cell))
    log = read("\n".join(["time,T,comment", *lines, "late,1,"]))
    assert readings(log) == {"T": truth}
    assert set(np.diff(log.channels["T"].times_ms)) == {60_000}
    assert says(log, "no readable time: 602")
