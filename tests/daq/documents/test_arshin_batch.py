import shutil
import sqlite3
from contextlib import chdir, closing
from pathlib import Path

import pytest

from daq.bench.examples import example
from daq.bench.home import Home
from daq.documents.dossier import open_dossier
from daq.errors import BenchError, InputError
from daq.procedures import parse_program
from tests.support.blackbody import SOUND_SOURCE
from tests.support.commands import invoke, invoke_json
from tests.support.documents import valid
from tests.support.files import edit
from tests.support.processes import daq
from tests.support.sheets import fill_file

SCHEMA = "import.2022-12-21.xsd"
BENCH, OUT = Path("bench.toml"), Path("upload.xml")
ARSHIN = ("--format", "arshin", "--out", OUT, "--set", "sign_cipher=АБ")


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    """Runs 1 and 2 passed, 3 failed and 4 is incomplete. Run 5 is of the first item again, with another hygrometer."""
    folder = tmp_path_factory.mktemp("batch")
    broken, hot_room = {"inspection/damage": False}, {"conditions/ambient_temperature": 35}
    runs = [("A", {}, 0), ("B", {}, 0), ("C", broken, 1), ("D", hot_room, 3), ("A", {}, 0)]
    with chdir(folder):
        for number, (serial, changes, status) in enumerate(runs, 1):
            for name in ("program.toml", "references.toml"):
                shutil.copy(example("blackbody") / name, name)
            edit(Path("program.toml"), ('"0001"', f'"{serial}"'))
            if number == 5:
                edit(Path("program.toml"), ('"hygrometer"', '"other"'))
                edit(Path("references.toml"), ("[hygrometer]", "[other]"))
            procedure, program = parse_program(Path("program.toml").read_text(encoding="utf-8"), "")
            table = Path(f"{number}.csv")
            invoke("evaluate", "program.toml", "--blank", table)
            fill_file(table, procedure.sheet(program), SOUND_SOURCE | changes | {"date": f"0{number}.03.2026"})
            invoke("evaluate", "program.toml", table, status=status)
    return folder


@pytest.fixture(autouse=True)
def lab(evaluated, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(evaluated, tmp_path / "lab"))


def written(path):
    return [one.text for one in valid(OUT.read_bytes(), SCHEMA).iterfind(f"result/{path}")]


def given(run):
    with open_dossier(BENCH, run) as dossier:
        return dossier.afterwards


def test_each_run_is_written_as_it_is_alone_in_the_order_given():
    assert invoke("report", 3, 1, 2, *ARSHIN).stdout == "Runs 3, 1, 2 are in upload.xml.\n"
    assert written("miInfo/singleMI/manufactureNum") == ["C", "A", "B"]
    assert written("vrfDate") == ["2026-03-03", "2026-03-01", "2026-03-02"]
    assert (len(written("inapplicable")), len(written("applicable"))) == (1, 2)
    together = OUT.read_bytes()
    for run in (1, 2, 3):
        assert invoke_json("report", run, *ARSHIN) == {"run": run, "simulated": False, "file": str(OUT), "blank": []}
        assert b"".join(OUT.read_bytes().splitlines(keepends=True)[2:-1]) in together


def test_a_run_is_written_once_however_it_is_named():
    said = invoke_json("report", 5, 2, "last", "02", *ARSHIN)
    assert said == {"runs": [5, 2], "simulated": False, "file": str(OUT), "blank": []}
    assert written("vrfDate") == ["2026-03-05", "2026-03-02"]


def test_every_run_in_the_way_is_named_and_the_old_file_stays():
    with closing(sqlite3.connect(Home.of(BENCH).database)) as connection, connection:
        connection.execute("UPDATE runs SET program = program || '#' WHERE id = 2")
    OUT.write_text("old")
    before = set(Path().glob(".*"))
    said = daq("report", 1, 2, 3, 4, *ARSHIN, status=3, cwd=Path.cwd()).stderr
    assert "Run 2 gets no documents: its seal is broken" in said and "Run 4 is incomplete" in said
    assert "because of runs 2, 4." in said
    assert OUT.read_text() == "old" and set(Path().glob(".*")) == before


@pytest.mark.parametrize(
    ("arguments", "kind", "cause"),
    [
        ((1, 9, *ARSHIN), InputError, "no run 9"),
        ((1, 4, *ARSHIN), BenchError, "because of run 4"),
        ((1, 2, *ARSHIN, "--set", "modification="), InputError, r"(?s)run 1 needs:\n  modification.*run 2 needs"),
        ((1, 2, *ARSHIN, "--set", "nothing.type_number=1-1"), InputError, "Run 1: .*unknown name"),
        ((1, 2, "--out", OUT, "--format", "pdf"), InputError, "--format pdf takes one run"),
        ((1, 2, "--out", OUT, "--format", "dcc"), InputError, "--format dcc takes one run"),
    ],
)
def test_a_refusal_writes_nothing(arguments, kind, cause):
    with pytest.raises(kind, match=cause):
        invoke("report", *arguments)
    assert not OUT.exists()


def test_one_sticker_does_not_go_on_two_items():
    with pytest.raises(InputError, match="--set sticker: it belongs to one run"):
        invoke("report", 1, 2, *ARSHIN, "--set", "Sticker = 01234567890")
    assert given(1) == given(2) == {}
    for run in (1, 2):
        invoke("report", run, *ARSHIN, "--set", "sticker=01234567890")
    with pytest.raises(InputError, match=r"Runs 1 and 2 .* the same sticker"):
        invoke("report", 1, 2, *ARSHIN)
    invoke("report", 2, *ARSHIN, "--set", "sticker=01234567891")
    invoke("report", 1, 2, *ARSHIN)
    assert written("applicable/stickerNum") == ["01234567890", "01234567891"]


def test_a_references_number_goes_to_the_runs_that_used_it():
    done = invoke("report", 1, 5, *ARSHIN, "--set", "other.type_number=100-49")
    assert "Runs 1 and 5 are of the same item" in done.stderr
    assert (given(1), given(5)) == ({"sign_cipher": "АБ"}, {"sign_cipher": "АБ", "other.type_number": "100-49"})
    assert written("means/mis/mi/typeNum").count("100-49") == 1


def test_a_draft_is_marked_at_the_top_and_in_every_record():
    invoke("report", 1, 2, *ARSHIN, "--draft")
    assert written("additional_info") == ["ЧЕРНОВИК / DRAFT"] * 2
    assert OUT.read_text(encoding="utf-8").count("<!-- ЧЕРНОВИК") == 1
