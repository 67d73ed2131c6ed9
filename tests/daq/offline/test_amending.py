"""`daq amend`, `--serial`, and the numbers of the papers."""

from pathlib import Path

import pytest

from daq.errors import BenchError, InputError
from tests.support.commands import invoke, invoke_json
from tests.support.comparisons import errors, item, lists, program, typed, verdicts
from tests.support.databases import tamper
from tests.support.documents import pages


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def batch(*options, verdict="fail"):
    program(item(1, tolerance="B"), item(2, tolerance="B"), method='checks = ["Цел?"]', top='verification = "periodic"')
    answers = {"check/1": "no", "check/1/item/1": "yes", "check/1/item/2": "no"}
    return typed(lists(probe1=0.1, probe2=0.2) | answers, verdict, *options)


def paper(*options):
    said = invoke("report", *options, "--lang", "en", "--out", "out.pdf").output
    return " ".join(pages(Path("out.pdf").read_bytes())), said


def numbered():
    lab = '[lab]\nname = "Lab"\nprotocol_number = "P{n}/{year}"\ncertificate_number = "C{n:3}"'
    Path("bench.toml").write_text(f'name = "desk"\n{lab}', "utf-8")


def test_an_amendment_is_a_new_run_and_the_old_one_stays_as_it_was():
    old = batch()
    invoke("report", "--item", "2", "--set", "sticker=00000000002", "--out", "out.pdf")
    new = invoke_json("amend", "1", "--answer", "check/1/item/2=да", "--serial", "2=20", "--reason", "misread")
    assert (verdicts(new), errors(new, 20)[0]["value"]) == ({"1": "pass", "20": "pass"}, pytest.approx(0.2))
    (amendment,) = new["amendments"]
    assert (amendment["of"], amendment["reason"]) == (1, "misread")
    assert [(one["was"], one["now"]) for one in amendment["changes"]] == [(False, True), ("2", "20")]
    assert invoke_json("result", "1", status=1) == old | {"replaced_by": 2}
    assert invoke_json("verify", "--all")["ok"]
    assert [(one["id"], one["verdict"]) for one in invoke_json("runs", "--serial", "20")] == [(2, "pass")]
    with pytest.raises(InputError, match=r"(?s)needs:(?!.*sticker)"):
        invoke("report", "2", "--item", "20", "--out", "out.xml")
    with pytest.raises(InputError, match="replaced by run 2"):
        invoke("report", "1", "--out", "out.xml")
    with pytest.raises(InputError, match="Amend that one"):
        invoke("amend", "1", "--serial", "1=9", "--reason", "again")
    invoke("amend", "2", "--serial", "1=9", "--reason", "again")
    assert [one["replaced_by"] for one in invoke_json("runs")] == [3, 3, None]
    assert "1 → 9" not in paper("3", "--item", "20")[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--answer", "check/1/item/2=yes"], "needs a reason"),
        (["--answer", "conditions/humidity=500", "--reason", "x"], "cannot be right"),
        (["--answer", "conditions/humidity=50", "--reason", "x"], "nothing is amended"),
        (["--answer", "point/0/readings=1", "--reason", "x"], "only taken again"),
        (["--serial", "7", "--reason", "x"], "OLD=NEW"),
        (["--serial", "2=1", "--reason", "x"], "is the serial number of items"),
    ],
)
def test_an_amendment_that_cannot_be_stores_nothing(options, message):
    batch()
    with pytest.raises(InputError, match=message):
        invoke("amend", "1", *options)
    assert len(invoke_json("runs")) == 1


def test_an_edited_run_cannot_be_washed_clean_by_amending_it():
    batch()
    tamper(Path("bench.toml"), "UPDATE samples SET value = value + 0.01")
    with pytest.raises(BenchError, match="cannot be amended: its seal is broken"):
        invoke("amend", "1", "--serial", "1=9", "--reason", "x")


def test_a_batch_takes_a_serial_number_for_each_item():
    assert list(verdicts(batch("--serial", "А-1", "--serial", 'b"2'))) == ["А-1", 'b"2']
    with pytest.raises(InputError, match="once for each item"):
        batch("--serial", "3")


def test_numbers_are_given_once_go_on_from_the_highest_and_none_goes_to_a_draft():
    numbered()
    batch()
    batch("--serial", "3", "--serial", "4")
    assert "P1" not in paper("1", "--draft")[0]
    for _ in range(2):
        text = paper("2", "--item", "4")[0]
        assert "No. P1/2026" in text and "UNFITNESS No. C002" in text
    invoke("report", "2", "--set", "protocol_number=P114/2026", "--out", "out.pdf")
    text, said = paper("1")
    assert all(f"No. {number}" in text for number in ("P115/2026", "C003", "C004"))
    assert "TWICE" not in said and invoke_json("verify", "--all")["ok"]


def test_a_number_that_the_program_brings_to_the_next_item_is_pointed_out():
    program(item(1), top='document.protocol_number = "0001"')
    typed(lists(probe1=0.1))
    assert "TWICE" not in paper()[1]
    typed(lists(probe1=0.1), "pass", "--serial", "2")
    assert "protocol_number = 0001 is that of run 1 too" in paper()[1]
    assert "TWICE" not in paper("--set", "protocol_number=0002")[1]


def test_the_ending_decides_the_format():
    program(item(1))
    typed(lists(probe1=0.1))
    invoke("report", "--out", "a.DOCX")
    assert Path("a.DOCX").read_bytes().startswith(b"PK")
    with pytest.raises(InputError, match="The DCC of run 1"):
        invoke("report", "--out", "a.xml")
    with pytest.raises(InputError, match=r"the ending \.odt is not known"):
        invoke("report", "--out", "a.odt")
    assert "although its name ends in .docx" in invoke("report", "--format", "pdf", "--out", "b.docx").output


def test_a_history_keeps_types_apart_and_what_is_due_goes_by_the_last_verdict():
    for kind, day, error in (
        ("ТС", "15.01.2020", 0.1),
        ("ТС", "20.01.2022", 0.2),
        ("ТП", "01.02.2022", 0.1),
        ("ТП", "01.03.2022", 5),
    ):
        program(item(1, type=kind, tolerance="B", interval_months=24))
        typed(lists(probe1=error) | {"date": day}, "fail" if error > 1 else "pass")
    first, _ = invoke_json("history", "1")
    assert [round(one["value"], 3) for one in first["figures"][0]["values"]] == [0.1, 0.2]
    with pytest.raises(InputError, match="Choose one with --type"):
        invoke("history", "1", "--plot", "h.png")
    invoke("history", "1", "--type", "тс", "--plot", "h.svg")
    assert [(one["run"], one["valid_until"]) for one in invoke_json("due")["items"]] == [(2, "2024-01-19")]
