"""Titles and messages, in English and Russian."""

from daq.procedures import conditions
from daq.sequencer.text import Text

TITLES = conditions.TITLES | {
    "error": Text("Error", "Погрешность"),
    "fit": Text("Largest residual of the fit", "Наибольший остаток аппроксимации"),
}
STAGE_CHECKS = Text("Checks", "Осмотр и опробование")
AGAIN = Text("{title} (time {turn})", "{title} ({turn}-й раз)")
FOR_ALL = Text("For every item: {check}", "Для всех термометров: {check}")
FOR_ONE = Text("No. {serial}: {check}", "№ {serial}: {check}")
IF_NOT_ALL = Text("Item by item, only if the answer above is no", "По каждому термометру, только если выше ответ «нет»")
TAKE_OUT = Text(
    "Take these out before the source goes to {point} °C: No. {serials}.",
    "Извлеките перед переходом к {point} °C термометры № {serials}.",
)
PUT_IN = Text(
    "Put these in beside the reference: No. {serials}.", "Установите рядом с эталоном термометры № {serials}."
)
BRING = Text(
    "Put the reference and the items in a source at {point} °C, or bring theirs to it.",
    "Поместите эталон и термометры в термостат с температурой {point} °C или задайте её.",
)
PUT_BACK = Text(
    "Put the reference and the items in the source that the bench sets.",
    "Поместите эталон и термометры в термостат, которым управляет стенд.",
)
HOLDING = Text("holding", "выдержка")
READINGS = Text("Readings, once the reference is steady", "Отсчёты после установления температуры")
REFERENCE = Text("Reference", "Эталон")
JUNCTION = Text("Cold junction", "Свободные концы")
NUMBERED = Text("No. {serial}", "№ {serial}")

OF_ITEM = Text("No. {serial} {cause}", "термометр № {serial} {cause}")
NO_READING = Text(
    "gave no reading. It may be open, shorted or not connected. Check its leads, and take it again.",
    "не дал показаний: возможен обрыв, замыкание или он не подключён. Проверьте провода и повторите измерения.",
)
OFF_ITS_CURVE = Text(
    "reads {value} {unit}, which no {sensor} gives. Check its leads, its sensor and its unit.",
    "даёт {value} {unit}, что невозможно для {sensor}. Проверьте провода, характеристику и единицу.",
)
TOO_FEW = Text(
    "gave only {count} readings of {wanted}. Check its leads, and take it again.",
    "дал лишь {count} из {wanted} отсчётов. Проверьте провода и повторите измерения.",
)
SOME_LOST = Text(
    "has only {count} readings of {wanted} that can be used.", "имеет лишь {count} из {wanted} годных отсчётов."
)
NO_JUNCTION = Text(
    "has no temperature of its cold junction, since {channel} gave no reading.",
    "не имеет температуры свободных концов: {channel} не дал показаний.",
)
IN_DEGREES = Text(
    'reads {value} {unit}, which looks like degrees. If it is, give the item unit = "°C".',
    'даёт {value} {unit}, что похоже на градусы. Если это так, укажите для него unit = "°C".',
)
SLIP = Text(
    "reads {value} °C beside a reference at {level} °C. That looks like a slipped comma, so no verdict is drawn.",
    "показывает {value} °C при {level} °C по эталону. Это похоже на сдвиг запятой, поэтому вывод не делается.",
)
STRAY = Text(
    "reads {value} °C beside a reference at {level} °C, as if it were not in the source. Take it again.",
    "показывает {value} °C при {level} °C по эталону, как вне термостата. Повторите измерения.",
)
A_COPY = Text(
    "has the very readings of the reference, so both are most likely one column or one input.",
    "в точности повторяет показания эталона: скорее всего, это один столбец или один вход.",
)
STUCK = Text(
    "shows {value} °C here and at {other} °C too, so it does not follow the temperature.",
    "показывает {value} °C и здесь, и при {other} °C, то есть не следует за температурой.",
)
STILL_MOVING = Text(
    "moves against the reference by {moved} K during the readings, so it has not settled. Give it a longer hold.",
    "за время отсчётов смещается относительно эталона на {moved} °C, то есть не установился. Увеличьте выдержку.",
)
TOO_UNCERTAIN = Text(
    "has U = {expanded} K against a tolerance of {tolerance} K, so this comparison cannot show that it conforms. "
    "The largest term: {largest}.",
    "имеет U = {expanded} °C при допуске {tolerance} °C, поэтому это сличение не может подтвердить соответствие. "
    "Наибольшая составляющая: {largest}.",
)
OTHER_SENSOR = Text(
    "would pass at every point as a {name}. Check the characteristic on its label.",
    "укладывался бы в допуск во всех точках как {name}. Сверьте характеристику с маркировкой.",
)
POOR_FIT = Text(
    "departs from its fitted curve by more than U, so the coefficients describe it poorly.",
    "отклоняется от подобранной кривой более чем на U, поэтому коэффициенты плохо его описывают.",
)
IN_THE_GUARD_BAND = Text(
    "The error is within the tolerance, and the error with U is not.",
    "Погрешность укладывается в допуск, а её сумма с U — нет.",
)
ASSUMED_RESOLUTION = Text(
    "The resolution is taken as {step} K, from the last digit of the readings.",
    "Разрешение принято равным {step} °C по последнему разряду показаний.",
)
FIT_LACKS = Text(
    "No curve is fitted while a point is missing.", "Пока нет результата в одной из точек, кривая не подбирается."
)
NOT_PLATINUM = Text(
    "The points give coefficients that no platinum thermometer has. Use points further apart, or a polynomial.",
    "По этим точкам получаются коэффициенты, невозможные для платины. Разнесите точки или возьмите полином.",
)
