import pytest

from daq.bench.text import read_text

NAMES = {
    "cp932": ["温度", "恒温槽 ℃", "センサー1", "炉内温度(℃)", "T(℃)", "標準白金抵抗", "表面", "周囲"],
    "gbk": ["温度", "通道1", "恒温槽(℃)", "标准铂电阻", "T(℃)", "环境湿度", "张伟", "炉温"],
    "cp949": ["온도", "채널1", "항온조(℃)", "기준 온도계", "T(℃)", "습도", "김민준"],
    "cp1251": ["ОВЕН", "ТРМ138", "Печь", "Tмакс", "ТС", "Вход 1 °С", "ЭТАЛОН", "ТСПУ №2", "Цех", "ПТСВ-1", "«ВНИИ»"],
    "cp866": ["Печь", "РАБОТА", "Датчик 1", "ОВЕН", "Температура", "Эталон"],
    "cp1252": ["Kühlung", "T °C", "Température", "Größe", "µV ±1", "Sonde n°2 été", "Año", "Bob’s “A” oven"],
}
CASES = [(encoding, name) for encoding, names in NAMES.items() for name in names]


@pytest.mark.parametrize(("encoding", "name"), CASES)
def test_one_name_is_enough_to_tell_the_code_page(read, tmp_path, encoding, name):
    assert list(read(f"time;{name}\n0;20.5\n1;20.5\n", encoding).channels) == [name]
    (tmp_path / "bench.toml").write_bytes(f'name = "{name}"\n'.encode(encoding))
    assert read_text(tmp_path / "bench.toml") == f'name = "{name}"\n'


def test_the_guess_is_told(read, tmp_path, capsys):
    assert "The text is taken for GBK. If names look wrong, give --encoding." in read("时间,温度\n0,1\n", "gbk").notes
    (tmp_path / "bench.toml").write_bytes('name = "항온조"\n'.encode("cp949"))
    read_text(tmp_path / "bench.toml")
    assert "is read as CP949 (항온조)" in capsys.readouterr().err
