"""Why a log does not hold some evidence. Times are minutes from its first row, as `daq analyze` takes them."""

from daq.sequencer.text import Text

NO_STAY = Text("the log shows no stay at {point} °C.", "в файле нет выдержки при {point} °C.")
NO_STAY_IN_TURN = Text(
    "the log shows no stay at {point} in its place among the other points. If there was one, type when it was set "
    "into the answers as {key}.",
    "в файле нет выдержки при {point} на её месте среди остальных точек. Если она была, впишите время задания в "
    "таблицу ответов под ключом {key}.",
)
SHORT_HOLD = Text(
    "the hold needs minutes {first} to {last} of the log, and the stay ends at minute {end}.",
    "для выдержки нужна запись с {first} по {last} минуту, а точка кончается на минуте {end}.",
)
OR_ELSEWHERE = Text(
    "{cause} If the item held another temperature, type its set value and when it was set into the answers as {key} "
    "and {key}_at.",
    "{cause} Если объект держал другую температуру, впишите уставку и время её задания в таблицу ответов под ключами "
    "{key} и {key}_at.",
)
NO_ORIGIN = Text(
    "the log does not show {point} °C being set with {channel} {origin} °C, so the time to reach it is unknown.",
    "в файле не видно, как {point} °C задано при {channel} {origin} °C, поэтому время выхода неизвестно.",
)
BELOW = Text("below {high}", "ниже {high}")
BETWEEN = Text("at {low} to {high}", "от {low} до {high}")
NEVER_STEADY = Text(
    "{channel} is never steady from minute {first} to {last} of the log. Log a longer stay, or look at its "
    "swing with `daq analyze`.",
    "с {first} по {last} минуту записи показания {channel} не устанавливаются. Запишите более долгую выдержку или "
    "посмотрите колебания командой `daq analyze`.",
)
NEVER_NEAR = Text(
    "from minute {first} to {last} of the log, {channel} never comes within {band} K of {point} °C.",
    "с {first} по {last} минуту записи показания {channel} не приближаются к {point} °C на {band} °C.",
)
TOO_SHORT = Text(
    "{key} needs minutes {first} to {last} of the log, and the stay ends at minute {end}.",
    "для отсчётов нужна запись с {first} по {last} минуту, а выдержка кончается на минуте {end}.",
)
SHORT_STAY = Text(
    "the readings must last {minutes} min, and the item is at this point only in minutes {first} to {last} of the log.",
    "отсчёты должны длиться {minutes} мин, а выдержка при этой температуре записана только с {first} по {last} минуту.",
)
TOO_SELDOM = Text(
    "{key} needs a row each {wanted} s, and has one each {found} s.",
    "для отсчётов нужна строка каждые {wanted} с, а в файле они идут через {found} с.",
)
GAP = Text(
    "{channel} loses too many readings from minute {first} of the log on.",
    "начиная с минуты {first} у {channel} слишком много пропусков.",
)
TOO_FEW = Text(
    "{key} needs {count} readings in a row, and minutes {first} to {last} of the log have fewer.",
    "нужно отсчётов подряд: {count}, а с {first} по {last} минуту их меньше.",
)
MAYBE_OFF = Text(
    "from minute {first} to {last} of the log, {channel} is at room temperature with no sign of control, so the item "
    "may have been off. If it was on, type when it was set into the answers as {key}.",
    "с {first} по {last} минуту записи {channel} стоит на комнатной температуре без признаков регулирования: объект "
    "мог быть выключен. Если он работал, впишите время задания в таблицу ответов под ключом {key}.",
)
WHICH_STAY = Text(
    "the log has several stays at {point} °C, and nothing tells which counts: minutes {stays}. "
    "Type when the right one was set into the answers as {key}.",
    "в файле несколько выдержек при {point} °C, и неясно, какая из них зачётная: минуты {stays}. "
    "Впишите время задания нужной в таблицу ответов под ключом {key}.",
)
PASSED_OVER = Text("Another stretch of the log is used. {cause}", "Взят другой участок записи. {cause}")
BEGINS_SETTLED = Text(
    "the log begins at this temperature, so the time for settling is not on record. If it was kept, type the start of "
    "the readings into the answers as {key}.",
    "запись начинается уже при этой температуре, поэтому выдержка перед измерениями в ней не видна. Если она "
    "соблюдена, впишите начало измерений в таблицу ответов под ключом {key}.",
)
CHOSEN_UNSTEADY = Text(
    "{channel} is not steady during the readings that the operator chose.",
    "на выбранном оператором интервале показания {channel} не установились.",
)
OTHER_TIME = Text(
    "of the readings that were taken by hand, {count} lie outside minutes {first} to {last} of the log, with which "
    "they are compared.",
    "часть отсчётов, снятых вручную ({count}), лежит вне интервала с {first} по {last} минуту записи, с которым "
    "они сравниваются.",
)
BUNCHED = Text(
    "the readings by hand should be spread evenly over minutes {first} to {last} of the log, and fill less than half.",
    "отсчёты вручную следует распределить равномерно с {first} по {last} минуту, а они занимают меньше половины.",
)
STEADY_ELSEWHERE = Text(
    "{channel} is steady only at about {level}, which is more than {band} from the point. If it truly holds that, give "
    "the program a wider band.",
    "{channel} устанавливается лишь около {level}, а это дальше {band} от точки. Если так и есть, увеличьте band в "
    "программе.",
)
