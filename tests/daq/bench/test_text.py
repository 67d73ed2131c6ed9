import pytest

from daq.bench.text import parse_toml, read_text
from daq.errors import InputError


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Термостат ТС-1, 100П", "cp1251"),
        ("Термостат ТС-1", "cp866"),
        ("Kühlung °C, pressão", "latin-1"),
        ("Печь", "utf-16-be"),
    ],
)
def test_an_unmarked_file_is_read_in_its_own_encoding(tmp_path, name, encoding):
    (tmp_path / "a.toml").write_bytes(f'name = "{name}"\r\n'.encode(encoding))
    assert read_text(tmp_path / "a.toml") == f'name = "{name}"\n'


def test_one_stray_byte_does_not_turn_the_rest_into_another_code_page(tmp_path):
    (tmp_path / "a.toml").write_bytes('name = "Термостат"\n'.encode() + b'unit = "\xb0C"\n')
    with pytest.raises(InputError, match="line 2 has a character in another encoding"):
        read_text(tmp_path / "a.toml")


def test_no_break_spaces_from_a_web_page():
    assert parse_toml("drift\u00a0=\u00a00.25", "a.toml") == {"drift": 0.25}


def test_a_code_page_that_may_be_another_is_shown_once(tmp_path, capsys):
    (tmp_path / "a.toml").write_bytes('owner = "Příkon"\n'.encode("cp1250"))
    for _ in range(2):
        read_text(tmp_path / "a.toml")
    assert capsys.readouterr().err.count("is read as Latin-1 (Pøíkon)") == 1
