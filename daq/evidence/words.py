"""What the rules say. Each message names the cause, and what to do where something can be done."""

from datetime import date

from daq.sequencer.text import Text

AT = Text("{where}: {cause}", "{where}: {cause}")
THE_RANGE = Text("Range", "Диапазон")

IMPOSSIBLE = Text(
    "{channel} reads {value} {unit} among readings of about {level} {unit}, which looks like a dropout or a slip.",
    "показание {channel} {value} {unit} среди отсчётов около {level} {unit} похоже на сбой или описку.",
)
LEFT_OUT = Text("{cause} Readings left out: {count}.", "{cause} Исключено отсчётов: {count}.")
TOO_FEW_LEFT = Text(
    "{cause} Too few sound readings are left. Check the sensor and its leads.",
    "{cause} Достоверных отсчётов осталось слишком мало. Проверьте датчик и его подключение.",
)
STILL = Text(
    "{channel} stands at exactly {value} {unit} for {count} readings, though {witness}. "
    "Check that the instrument is not stuck or on hold.",
    "{channel} показывает ровно {value} {unit} (отсчётов подряд: {count}), хотя {witness}. "
    "Проверьте, не завис ли прибор и не включено ли удержание показаний.",
)
WITNESSES = {
    "digit": Text("a last digit as fine as that should move", "столь мелкий младший разряд должен меняться"),
    "windows": Text("its other readings move", "остальные его показания меняются"),
    "before": Text("it was moving until then", "до этого показания менялись"),
    "neighbours": Text("its neighbours move", "показания соседних датчиков меняются"),
}
COARSE = Text(
    "{channel} is given only to {digit} {unit}, which could hide all that is being measured. Read it more finely.",
    "показания {channel} даны лишь до {digit} {unit}, и в этом разряде может скрыться вся измеряемая величина. "
    "Снимайте их с большим разрешением.",
)
LEAVING = Text(
    "{channel} has gone to {value} {unit} by the end of the readings, and the other probes with it. Check that the "
    "item was not switched off, opened or set anew.",
    "к концу отсчётов {channel} ушёл до {value} {unit}, и остальные датчики вместе с ним. Проверьте, не был ли "
    "объект выключен, открыт или переведён на другую точку.",
)
PASSED_EXCURSION = Text(
    "{channel} had settled, and then went to {value} {unit}, {minutes} min before the readings that count. "
    "That is in no figure.",
    "показания {channel} установились, а затем, за {minutes} мин до зачётных отсчётов, ушли до {value} {unit}. "
    "В характеристики это не вошло.",
)
CREEPS = Text(
    "{channel} has not settled: it moves by {moved} K against the control point during the readings. Wait longer.",
    "показания {channel} не установились: за время отсчётов они ушли на {moved} °C относительно контрольной точки. "
    "Нужна более долгая выдержка.",
)
ONE_OFF = Text(
    "{channel} went to {value} {unit} once during the readings, and that is in the figures. If the door was opened or "
    "the power failed, take the readings at another time.",
    "за время отсчётов показание {channel} однократно ушло до {value} {unit}, и это вошло в характеристики. Если "
    "открывали дверь или пропадало питание, возьмите отсчёты за другое время.",
)
PAIR_DIFFERS = Text(
    "the two readings of {channel}, {before} and {value} {unit}, should agree. Check both.",
    "два отсчёта {channel}, {before} и {value} {unit}, должны совпадать. Проверьте оба.",
)
OTHER_LEVEL = Text(
    "{channel} reads {value} {unit} here, and {other} {unit} in {key} at the same set value. Check where it was aimed.",
    "{channel} показывает здесь {value} {unit}, а в другой серии при той же уставке {other} {unit}. "
    "Проверьте наведение.",
)
OFF_POINT = Text(
    "{channel} reads {value} {unit}, and {expected} ± {band} {unit} is expected. Check where it is placed or aimed, "
    "and that the item is on and set to this point.",
    "{channel} показывает {value} {unit} вместо ожидаемых {expected} ± {band} {unit}. Проверьте его наведение или "
    "установку, а также включён ли объект и задана ли эта точка.",
)
JUMP = Text(
    "{channel} leapt from {before} to {value} {unit}. Check that it has not been knocked.",
    "показание {channel} скачком изменилось с {before} до {value} {unit}. Проверьте, не сбит ли датчик.",
)
STRAY = Text(
    "{channel} reads {value} {unit}, far from the other probes. Check that it is in its place and connected.",
    "{channel} показывает {value} {unit}, далеко от остальных датчиков. Проверьте, на месте ли он и подключён ли.",
)
IDLE = Text(
    "{channel} stands at room temperature, {value} °C, with no sign of control. Check that the item was on.",
    "{channel} стоит на комнатной температуре, {value} °C, без признаков регулирования. "
    "Проверьте, был ли объект включён.",
)
NOT_HELD = Text(
    "{channel} did not hold the {value} that was set while the readings were taken.",
    "во время отсчётов {channel} не удерживал заданное значение {value}.",
)
SET_ELSEWHERE = Text(
    "{value} {unit} was set, and only {low} to {high} {unit} counts for this point. So the point was not tried.",
    "задано {value} {unit}, а этой точке соответствует только от {low} до {high} {unit}. Точка не проверена.",
)
MOVED_WINDOW = Text(
    "because of a gap, only the readings from {first} to {last} s are used.",
    "из-за пропуска использованы только отсчёты с {first} по {last} с.",
)
UNUSED_ROWS = Text(
    "the standard takes the first {used} readings of {key}. The other {count} are not used; they go from {low} to "
    "{high} {unit}.",
    "по методике взяты первые отсчёты ({used}). Остальные ({count}) не использованы; они лежат в пределах "
    "от {low} до {high} {unit}.",
)
UNUSED_LIST = Text(
    "{key} is filled in, but the standard did not call for it, so it is not used.",
    "отсчёты заполнены, но по методике не потребовались и не использованы.",
)
RETAKEN = Text("The readings were taken again. {cause}", "Отсчёты взяты повторно. {cause}")
VOUCHED = Text(
    "{who} vouches for the readings of {name}, which the rules of evidence would not take: “{reason}”.",
    "{who} ручается за показания {name}, не прошедшие контроль достоверности: «{reason}».",
)
OTHER_PERIOD = Text(
    "the period is typed as {typed} s, and the readings show {measured} s. The latter is used.",
    "введён период {typed} с, а по отсчётам он равен {measured} с. Использован период по отсчётам.",
)
ASSUMED = Text("Nobody gave the set value, so it is the program's.", "Уставка не указана и взята из программы.")
ASSUMED_DIAL = Text(
    "Nobody gave the set value, so the program's {value} °C is assumed. Type it into the answers as {key}.",
    "Уставка не указана, поэтому принята по программе: {value} °C. Впишите её в таблицу ответов под ключом {key}.",
)
BEYOND = Text(
    "the figure passes, though single readings of {channel} are beyond the limit of {limit} {unit}: {count}, "
    "the worst at {worst} {unit}.",
    "характеристика в норме, хотя отдельные отсчёты {channel} выходят за предел {limit} {unit}: их {count}, "
    "наибольшее отклонение {worst} {unit}.",
)
RANGE_IN_PART = Text(
    "of the range {low} to {high} {unit}, only {first} to {last} {unit} was tried, and the verdict holds that far.",
    "из диапазона от {low} до {high} {unit} проверен только участок от {first} до {last} {unit}; заключение "
    "относится только к нему.",
)
RANGE_NOT_TRIED = Text(
    "the range is {low} to {high} {unit}, and only {first} to {last} {unit} was tried. Try its ends, or narrow it.",
    "диапазон от {low} до {high} {unit} проверен только от {first} до {last} {unit}. Проверьте его границы или "
    "сузьте диапазон.",
)
NO_REFERENCE = Text(
    "No entry of the register stands behind {channels}, so validity and corrections are unchecked. "
    'In the bench file, give [channels.{first}] the line reference = "ITS ENTRY".',
    "Для {channels} не указан эталон из перечня, поэтому срок его поверки и поправки не проверены. "
    'В файле стенда добавьте в [channels.{first}] строку reference = "ИМЯ В ПЕРЕЧНЕ".',
)
UNDERSTATED = Text(
    "The program takes the reference's error as {error} K at {point} °C, but the register gives {error_limit} "
    "for {name} No. {serial}. Check reference.error in the program.",
    "В программе погрешность эталона при {point} °C принята равной {error} К, а в перечне эталонов для «{name}» "
    "№ {serial} указано {error_limit}. Проверьте reference.error в программе.",
)
EXPIRED = Text(
    "The certificate of {name} No. {serial} ran out on {until}, and the work ended on {last_day}.",
    "Срок поверки эталона «{name}» № {serial} истёк {until}, а работа закончена {last_day}.",
)


def day(when: date) -> Text:
    return Text(f"{when:%Y-%m-%d}", f"{when:%d.%m.%Y}")
