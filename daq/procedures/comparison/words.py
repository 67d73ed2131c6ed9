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
    'is read in {unit}, and its readings look like degrees. If they are, give the item unit = "°C".',
    'измеряется в {unit}, а его отсчёты похожи на градусы. Если это так, укажите для него unit = "°C".',
)
IN_OHMS = Text(
    'is read in °C, and its readings look like ohms. If they are, name its sensor, as in sensor = "Pt100".',
    'измеряется в °C, а его отсчёты похожи на омы. Если это так, укажите его датчик, например sensor = "Pt100".',
)
SLIP = Text(
    "reads {value} °C beside a reference at {level} °C. That looks like a slipped comma, so no verdict is drawn.",
    "показывает {value} °C при {level} °C по эталону. Это похоже на сдвиг запятой, поэтому вывод не делается.",
)
STRAY = Text(
    "reads {value} °C beside a reference at {level} °C, as if it were not in the source or its leads were reversed.",
    "показывает {value} °C при {level} °C по эталону: он вне термостата или перепутана полярность.",
)
REFERENCE_ALONE = Text(
    "stayed where it was while the reference moved by {moved} K. One of them was disturbed, so take the point again.",
    "не изменил показаний, когда эталон сместился на {moved} °C. Один из них был сдвинут: повторите точку.",
)
FROZEN = Text(
    "reads exactly {value} °C for {count} readings in a row, when it should move. It or its logger may be frozen.",
    "показывает ровно {value} °C, хотя должен меняться (отсчётов подряд: {count}). Возможно, завис он или регистратор.",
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
    "has not settled: its error is still moving, by about {moved} K. Give it a longer hold.",
    "не установился: его погрешность ещё меняется, примерно на {moved} °C. Увеличьте выдержку.",
)
REFERENCE_MOVING = Text(
    "stands while the reference moves by {moved} K during the readings. Wait until the reference is steady.",
    "стоит на месте, а эталон за время отсчётов смещается на {moved} °C. Дождитесь установления эталона.",
)
NO_GUARD_BAND = Text(
    "cannot be shown to conform with a guard band, since a term of U is missing.",
    "нельзя признать годным с защитной полосой, так как в U недостаёт составляющей.",
)
CATCHING_UP = Text("waiting for the slower items", "ожидание установления термометров")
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
