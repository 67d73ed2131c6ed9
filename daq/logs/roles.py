"""What a heading says about a column that is not a time. Most are only hints, to be weighed against its cells."""

import re
from collections.abc import Callable

from daq.logs.headings import names_unit


def _heading(pattern: str) -> Callable[[str], bool]:
    """Letter case does not matter, and "_" or the capital of "sensorId" counts as a space."""
    compiled = re.compile(pattern)
    return lambda name: bool(compiled.fullmatch(re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", name).strip().lower()))


_SENSOR = (
    r"(sensor|channel|ch|probe|entity|device|logger|node|item|thermocouple|kanal|fühler|capteur|sonde|canal"
    r"|датчик|канал|прибор|センサー?|チャンネル|传感器|通道|设备|센서|채널)"
)
_NUMBER = r"(id|no\.?|nr\.?|num(ber)?|#|name|addr(ess)?|label|名称?|编号|号|番号)"
_SERIAL = (
    r"(\w+ )?(serial( ?(number|no\.?|#))?|s/?n|imei|mac)|serien-?(nummer|nr\.?)|(серийный|заводской) (номер|№)"
    r"|зав\. ?(номер|№)|シリアル(番号)?|序列号|일련 ?번호"
)

is_value = _heading(
    r"((var ?)?value|val|payload|reading|state|(mess)?wert|valeur|valor|значение|показание|測定値|値"
    r"|数值|测量值|값|측정값)( ?[(\[,].*)?"
)
is_state = _heading(r"state")
"""In home automation this is the reading, and elsewhere a word such as "running"."""
is_channel = _heading(r"channel|канал")
is_sensor = _heading(
    rf"{_SENSOR}( ?{_NUMBER})?|(№|номер|имя|id) (датчика|канала|прибора)|field|measurement|metric|topic|series"
    rf"|parameter|variable|параметр|tag ?name|statistic id|{_SERIAL}"
)
is_identifier = _heading(rf"{_SENSOR} ?{_NUMBER}|(№|номер|id) (датчика|канала|прибора)|(\w+ )?id|addr(ess)?|{_SERIAL}")
is_quality = _heading(r"quality|качество")
is_status = _heading(r"(.*\W)?(status|flags?|validity|статус|состояние)( ?\d+)?|time ?zone|tz|dst|quality|качество")
is_remark = _heading(r"comments?|notes?|remarks?|messages?|примечание|комментарий|simulation")
is_counter = _heading(r"#|№( ?п/?п)?|no\.?|nr\.?|index|id|row|record|(scan|sweep)( ?#| number)?|номер|序号|番号|번호")
may_be_counter = _heading(
    r"n|i|idx|num(ber)?|count(er)?|cnt|line|seq(uence)?|point|pos|lfd\.? ?nr\.?|nummer|n°|запись|отсч[её]т"
    r"|(sample|reading|record|rec|row|line|point|seq|log|data)( ?(no\.?|nr\.?|num(ber)?|#|id|index))?|номер \w+"
)
is_limit = _heading(
    r".*(alarm|\balm\b|\blimit|threshold|grenz|предел|порог|тревог|авари|上限|下限|警報|报警|상한|하한|경보).*|[ul][sc]l"
)
is_setting = _heading(
    r"(\w+ )?(range|digits|nplc|interval|events?)|range digits|table|channel|ch|terminal|math|firmware|version"
)
is_temperature = _heading(r"t ?\d*|.*(temp|темп|set ?point|\bsp\b|уставка|温度|온도).*")


def names_label(name: str) -> bool:
    return is_sensor(name) or is_identifier(name) or is_quality(name) or names_unit(name)
