import pytest

from tests.support.files import edit, lay_out
from tests.support.processes import ENVIRONMENT, daq, daq_json


def test_one_seed_gives_one_result_at_any_pace(tmp_path):
    first = daq_json("demo", "sequence", "--data-dir", tmp_path / "a", "--seed", 7)
    assert (first["verdict"], first["simulated"]) == ("pass", True)
    assert daq_json("result", "last", "--bench", tmp_path / "a" / "bench.toml") == first

    paced = daq("demo", "sequence", "--data-dir", tmp_path / "b", "--seed", 7, "--speed", 3000)
    for said in ("mosquitto", "SIMULATION", "Watch it at http://127.0.0.1:", str(tmp_path / "b" / "protocol-1.pdf")):
        assert said in paced.stdout
    assert (tmp_path / "b" / "protocol-1.pdf").read_bytes().startswith(b"%PDF")
    assert daq_json("result", "1", "--bench", tmp_path / "b" / "bench.toml") == first

    other = daq_json("demo", "sequence", "--data-dir", tmp_path / "a", "--seed", 8)
    assert other["run"] == 2
    assert [one["value"] for one in other["characteristics"]] != [one["value"] for one in first["characteristics"]]


def test_init_writes_files_that_check_accepts_and_nothing_overwrites(tmp_path):
    daq("init", tmp_path)
    before = (tmp_path / "bench.toml").read_bytes()
    assert "left as it is" in daq("init", tmp_path, status=2).stderr
    assert "left as it is" in daq("demo", "--data-dir", tmp_path, status=2).stderr
    assert (tmp_path / "bench.toml").read_bytes() == before

    bench, program = lay_out(tmp_path)
    report = daq("check", program, env=ENVIRONMENT | {"DAQ_BENCH": str(bench)}).stdout
    assert "HEWLETT-PACKARD,34401A" in report
    assert "Measure the aperture" in report


def test_check_says_which_instrument_is_away(tmp_path):
    bench, _ = lay_out(tmp_path)
    text = bench.read_text(encoding="utf-8")
    edit(bench, (text[text.index("[simulation]\n") : text.index("# [mqtt]")], ""))
    report = daq_json("check", cwd=tmp_path, status=3)
    assert "Connection refused" in report["instruments"]["dmm"]["problem"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["status", "--bench", "nowhere.toml"], "nowhere.toml: no such bench file"),
        (["run", "nothing.toml"], "nothing.toml: cannot be read"),
        (["run", "bench.toml"], "bench.toml: procedure: is missing"),
        (["check", "--bench", "program.toml"], "program.toml: procedure: unknown key"),
        (["result", "last"], "nothing is stored"),
        (["demo", "blackbdy"], "The nearest is 'blackbody'"),
    ],
)
def test_a_mistake_gets_a_message_and_status_2(tmp_path, arguments, message):
    lay_out(tmp_path)
    assert message in daq(*arguments, cwd=tmp_path, status=2).stderr


def test_json_stays_json_on_a_terminal_that_is_not_utf_8(tmp_path):
    lay_out(tmp_path)
    report = daq_json("check", cwd=tmp_path, env=ENVIRONMENT | {"PYTHONIOENCODING": "ascii"})
    assert report["channels"]["reference"]["unit"] == "°C"
