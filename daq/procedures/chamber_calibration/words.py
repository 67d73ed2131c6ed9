"""Titles and messages, in English and Russian."""

from daq.procedures import conditions
from daq.sequencer.text import Text

TITLES = conditions.TITLES | {
    "correction": Text("Correction of the indicator", "Поправка к показаниям"),
    "inhomogeneity": Text("Inhomogeneity", "Неоднородность"),
    "instability": Text("Instability", "Нестабильность"),
    "gradient": Text("Gradient", "Градиент"),
    "variation": Text("Variation in space", "Вариация в пространстве"),
}
PLACE = Text(
    "Hang the probes and close the door. Facing it, in mm from the left wall, the door and the floor: {places}.",
    "Закрепите датчики и закройте дверь. Глядя со стороны двери, в мм от левой стенки, двери и пола: {places}.",
)
PLACE_NUMBER = Text("Place {number}", "Место {number}")
INDICATOR = Text("The chamber's indicator", "Показания камеры")
HOLDING = Text("holding, since the chamber has no fan", "выдержка для камеры без вентилятора")
WINDOW = Text("Readings, once no trend is left", "Отсчёты после установления температуры")
TOO_FEW = Text(
    "Each channel needs {count} values evenly over the measuring time, and these have not: {channels}.",
    "Каждому каналу нужно {count} отсчётов равномерно за время измерений, а их нет у: {channels}.",
)
NOT_HOLDING = Text(
    "the indicator shows {value} °C with the chamber set to {point} °C, so the chamber was off or its indicator was "
    "stuck. If it truly works so, vouch for the readings.",
    "камера показывает {value} °C при заданных {point} °C: она была выключена или её индикатор завис. Если она так и "
    "работает, поручитесь за отсчёты.",
)
OUTSIDE = Text(
    "{channel} reads {value} °C, like the room, and the other probes about {level} °C. Check that it is inside.",
    "{channel} показывает {value} °C, как в помещении, а прочие датчики около {level} °C. Проверьте, в камере ли он.",
)
TREND = Text(
    "{channel} moves one way by {moved} K during the readings, so a trend is left. Let the chamber settle longer.",
    "{channel} за время отсчётов смещается на {moved} °C в одну сторону. Дайте камере установиться.",
)
