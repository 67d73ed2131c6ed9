import getpass
import sqlite3

import pytest

from daq.bench.home import Home
from daq.documents.amendments import amend
from daq.documents.dossier import open_dossier
from daq.documents.pdf import run_pdf
from daq.errors import InputError
from daq.procedures.verification import verify
from tests.support.documents import pages
from tests.support.files import append
from tests.support.processes import ENVIRONMENT, daq, daq_json


def test_the_same_bytes_in_any_zone_on_any_day(bench, tmp_path):
    out = tmp_path / "протокол.pdf"
    elsewhere = ENVIRONMENT | {"TZ": "XXX-14", "SOURCE_DATE_EPOCH": "0", "LC_ALL": "C"}
    done = daq("report", "last", "--bench", bench, "--out", out, env=elsewhere)
    assert out.read_bytes() == run_pdf(bench)
    assert b"/CreationDate(D:20260115" in out.read_bytes().replace(b" ", b"")
    assert "document.stiker: no form uses this key. The nearest is 'sticker'" in done.stderr
    assert "Left blank: lab, type_number, certificate_number." in done.stdout


def test_what_is_given_afterwards_is_kept_once_in_the_trail_and_the_seal_holds(bench, tmp_path):
    out, setting = tmp_path / "out", ("--set", "Certificate_Number = С-1=2")
    refused = daq("report", "--bench", bench, "--format", "arshin", "--draft", "--out", out, *setting, status=2)
    assert "sticker" in refused.stderr and not out.exists()
    assert "certificate_number" not in daq_json("report", "1", "--bench", bench, "--out", out, *setting)["blank"]
    assert run_pdf(bench) == out.read_bytes()
    assert "О ПОВЕРКЕ № С-1=2" in " ".join(pages(out.read_bytes()))
    with open_dossier(bench) as dossier:
        assert [(one.who, one.data) for one in dossier.amendments] == [
            (getpass.getuser(), {"certificate_number": "С-1=2"})
        ]
        assert verify(dossier.store, dossier.run)["ok"]


def test_a_broken_seal_gets_no_documents(bench, tmp_path):
    connection = sqlite3.connect(Home.of(bench).database)
    with connection:
        connection.execute("UPDATE samples SET value = 1 WHERE value > 500")
    connection.close()
    said = daq("report", "1", "--bench", bench, "--out", tmp_path / "out.pdf", status=3).stderr
    assert "Run 1" in said and "seal is broken" in said and not (tmp_path / "out.pdf").exists()


def test_a_bench_file_needs_no_instruments(bench):
    bench.write_text('[Lab]\nName = "Лаборатория #1"\nhead = "Фамилия И. О."', encoding="utf-16")
    text = " ".join(pages(run_pdf(bench)))
    assert "Лаборатория #1" in text and "Фамилия И. О." in text


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("stiker=1", "nearest is 'sticker'"),
        ("serial=2", "unknown name"),
        ("sticker=123", "11 digits"),
        ("sign_cipher=AB", "Russian capitals"),
        ("mark_on_item=perhaps", "mark_on_item"),
        ("year=24", "year"),
        ("timezone=Moscow", "Europe/Moscow"),
        ("timezone=Europe/../x", "not a time zone"),
        ("owner", "NAME=VALUE"),
    ],
)
def test_a_bad_setting_is_refused_and_nothing_is_stored(dossier, setting, cause):
    with pytest.raises(InputError, match=cause):
        amend(dossier, ["place=здесь", setting], "someone")
    assert all(event.kind != "particulars" for event in dossier.store.events.read())


def test_a_slip_in_the_lab_table_names_its_key(bench):
    append(bench, '[lab]\nname = "x"\nadress = "y"')
    with pytest.raises(InputError, match=r"bench\.toml: lab\.adress: .*'address'"):
        run_pdf(bench)
