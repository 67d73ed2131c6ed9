"""What the operator is asked, and what the figures are called."""

from daq.procedures import common
from daq.sequencer.text import Text

TITLES = common.TITLES | {
    "measuring_error": Text("Error of measuring the air", "Погрешность измерения температуры воздуха"),
    "wall_measuring_error": Text("Error of measuring the walls", "Погрешность измерения температуры стенок"),
    "anemometer_error": Text("Error of the anemometer", "Погрешность анемометра"),
    "time_constant": Text("Time constant of the probes", "Показатель тепловой инерции датчиков"),
    "air_speed": Text("Air speed", "Скорость циркуляции воздуха"),
    "temperature": Text("Temperature at the control point", "Температура в контрольной точке"),
    "time_to_reach": Text("Time to reach it", "Время достижения температуры"),
    "nonuniformity": Text("Nonuniformity", "Неравномерность температуры"),
    "period": Text("Period of oscillation", "Период колебаний"),
    "amplitude_up": Text("Amplitude, upward", "Амплитуда колебаний вверх"),
    "amplitude_down": Text("Amplitude, downward", "Амплитуда колебаний вниз"),
    "deviation_up": Text("Deviation, upward", "Отклонение вверх"),
    "deviation_down": Text("Deviation, downward", "Отклонение вниз"),
    "peak_deviation_up": Text("Peak deviation, upward", "Мгновенное отклонение вверх"),
    "peak_deviation_down": Text("Peak deviation, downward", "Мгновенное отклонение вниз"),
    "indicator_error": Text("Error of the indicator", "Погрешность измерительного устройства"),
    "setpoint_error": Text("Error of the set point", "Погрешность задающего устройства"),
    "wall_difference": Text("Walls against air", "Разность температур стенок и воздуха"),
    "correction": Text("Correction to the indicator", "Поправка к показаниям прибора"),
    "other": Text("Further characteristic", "Дополнительная характеристика"),
}

INSPECTION = {
    "appearance": Text(
        "Do the chamber and its units look as its documents describe?",
        "Внешний вид камеры и её узлов соответствует документации?",
    ),
    "completeness": Text("Is everything there that its documents list?", "Комплектность соответствует документации?"),
    "marking": Text("Does the marking agree with its passport?", "Маркировка соответствует паспорту (формуляру)?"),
    "mounting": Text("Is it set up and fastened properly?", "Камера правильно установлена и закреплена?"),
    "certificates": Text(
        "Are its own measuring instruments verified, and still in date?",
        "Измерительные приборы камеры поверены, и срок поверки не истёк?",
    ),
}
TRIAL = {
    "switching": Text("Does it switch on, run and switch off?", "Камера включается, работает и выключается?"),
    "controls": Text("Do its controls work?", "Органы управления и регулирования работоспособны?"),
    "protection": Text(
        "Do the thermal cut-out, the alarm and the interlocks trip?",
        "Тепловая защита, аварийная сигнализация и блокировка срабатывают?",
    ),
    "lamps": Text("Do its indicators and lights work?", "Индикаторы и освещение работают?"),
    "insulation": Text("Is the insulation resistance as required?", "Сопротивление изоляции в норме?"),
    "earthing": Text("Is it earthed properly and firmly?", "Заземление выполнено правильно и надёжно?"),
    "safety": Text("Are the safety requirements met?", "Требования безопасности соблюдены?"),
}

PLACE = Text(
    "Hang the probes along the air flow{shields}. Facing the door, in mm from the left wall, the door and the floor: "
    "{places}.{control}",
    "Закрепите датчики вдоль потока воздуха{shields}. Глядя со стороны двери, в мм от левой стенки, двери и пола: "
    "{places}.{control}",
)
BESIDE_ITS_SENSOR = Text(
    " Put {control} beside the chamber's own sensor.", " Датчик {control} поместите рядом с датчиком камеры."
)
POINT, WALL = Text("Point {number}", "Точка {number}"), Text("Wall {number}", "Стенка {number}")
CONTROL_POINT, INDICATOR = Text("Control point", "Контрольная точка"), Text("Indicator", "Прибор камеры")
SHIELDS = Text(", in their radiation shields", ", в экранах")
PLACE_WALLS = Text(
    "Fix a probe to the middle of each wall, in thermal contact with it: {walls}.",
    "Закрепите датчики в центре стенок, обеспечив тепловой контакт: {walls}.",
)
FAN_ONLY = Text(
    "With the chamber at room temperature, switch its temperature control off and run the fan{stage}.",
    "При комнатной температуре в камере выключите регулирование температуры и включите вентилятор{stage}.",
)
FAN_STAGE = Text(" at stage {stage}", " на ступени {stage}")
ANEMOMETER = Text(
    "Put the anemometer at {probe} {position}, and close the door.",
    "Установите анемометр в точку {probe} {position} и закройте дверь.",
)
SWITCH_ON = Text(
    "Take the anemometer out, close the door, set the fan as for work and switch the temperature control on.",
    "Уберите анемометр, закройте дверь, переведите вентилятор в рабочий режим и включите регулирование температуры.",
)
CLOSE = Text("Close the door and switch the chamber on.", "Закройте дверь и включите камеру.")
OTHER = Text("Measure and type: {name}.", "Измерьте и введите: {name}.")
SHRINK = Text(
    "The chamber has failed in this usable volume. Measure again in a smaller one?",
    "В этом полезном объёме камера не отвечает требованиям. Повторить измерения в меньшем объёме?",
)
SHRINK_BY = Text(
    "How much further from each wall are the probes to stand?", "На сколько дальше от каждой стенки поставить датчики?"
)
IF_BY_HAND = Text(
    "Only for what has no interface, at each temperature: set it, and take about a dozen readings.",
    "Только для приборов без интерфейса, при каждой температуре: задайте её и снимите около двенадцати отсчётов.",
)

AIR = Text("Air speed at {probe} {position}{stage}", "Скорость воздуха в точке {probe} {position}{stage}")
ARRIVAL = Text(
    "Time from setting it until the control point was within {band} K",
    "Время от задания до момента, когда в контрольной точке оставалось {band} К",
)
WINDOW = Text(
    "The probes and the indicator, once settled: at least 30 minutes and three periods, ten rows a period; "
    "ten rows in all if the amplitude is known to be within 0.5 K",
    "Датчики и прибор камеры после выдержки: не менее 30 минут и трёх периодов, по десять строк на период; "
    "всего десять строк, если установлено, что амплитуда не больше 0,5 К",
)
WALLS = Text("The walls", "Температура стенок")
STOPWATCH = Text(
    "Stopwatch at {point} °C, if the heater switches", "Секундомер при {point} °C, если регулятор позиционный"
)
PERIOD = Text(
    "The shortest of at least three times between switch-ons", "Наименьший из трёх и более интервалов между включениями"
)

STAGE_MEANS = Text(
    "Instruments: error {error} K, of {allowed} K allowed",
    "Средства: погрешность {error} К при допускаемой {allowed} К",
)
STAGE_POOR_MEANS = Text(
    "The run will stop here. Not good enough: {what}", "Здесь работа остановится. Не отвечает требованиям: {what}"
)
STAGE_AIR = Text("Air speed", "Скорость воздуха")
STAGE_PLACING = Text("Placing the probes", "Размещение датчиков")
STAGE_OTHER = Text("Further characteristics", "Дополнительные характеристики")
STAGE_BASE = Text("Base temperature {point} °C", "Базовая температура {point} °C")
STAGE_END = Text("The end", "Завершение")
SETTLING = Text("letting the chamber settle", "выдержка")

NOT_MET = Text(
    "Condition {condition} of annex 7 is not met. {why}", "Не выполнено условие {condition} приложения 7. {why}"
)
NEVER = Text("The chamber did not reach this temperature.", "Камера не достигла этой температуры.")
NEVER_YET_THERE = Text(
    "The chamber is said never to have reached this point, yet its readings are at it. Correct the time of arrival.",
    "Указано, что камера не вышла на эту точку, однако отсчёты сняты в ней. Исправьте время выхода.",
)
NO_RESPONSE = Text(
    "The temperature at the control point did not change. Check that the chamber is on and its probe is inside.",
    "Температура в контрольной точке не изменилась. Проверьте, включена ли камера и находится ли в ней датчик.",
)
STRAY = Text(
    "Far from the other probes and nearer the room's temperature: {probes}. Check that it is inside the chamber.",
    "Показания далеки от остальных и ближе к комнатной температуре: {probes}. Проверьте, находится ли датчик в камере.",
)
GAP = Text(
    "The approach was not watched throughout, so the chamber may have arrived in time.",
    "Выход на режим наблюдался не всё время: камера могла достичь температуры вовремя.",
)
BY_OPERATOR = Text("Timed by the operator.", "Время определено оператором.")
SLOW_UNJUDGED = Text(
    "Over the {minutes} min of the chamber's documents. Item 4 of annex 7 does not make that a condition here.",
    "Больше {minutes} мин по документации на камеру. По п. 4 приложения 7 на заключение это не влияет.",
)
TOO_FEW = Text("Too many readings are missing: {channels}.", "Недостаточно отсчётов: {channels}.")
TOO_SHORT = Text(
    "The readings cover less than 30 minutes, or less than three periods.",
    "Измерения длились менее 30 минут или менее трёх периодов колебаний.",
)
NO_CYCLE = Text(
    "No control cycle was seen, and the amplitude is within 0.5 K.",
    "Цикл регулирования не обнаружен; амплитуда не превышает 0,5 К.",
)
NO_PERIOD = Text(
    "The amplitude is over 0.5 K and its period was not found. Give the heater's output, or item.period.",
    "Амплитуда больше 0,5 К, а период не найден. Подключите выход регулятора или задайте item.period.",
)
NOT_KNOWN_CALM = Text(
    "Fewer than thirty readings do only for a chamber known to swing by 0.5 K at most: see item.calm.",
    "Менее тридцати отсчётов допустимо, только если установлено, что амплитуда не больше 0,5 К: см. item.calm.",
)
STATED_PERIOD = Text(
    "No cycle was seen, so this is the period of the chamber's documents.",
    "Цикл не обнаружен: период взят из документации на камеру.",
)
UNDERSAMPLED = Text("A period holds fewer than ten readings.", "На период колебаний приходится менее десяти отсчётов.")
NO_SETTER = Text(
    "The error to be taken off the tolerance is unknown.", "Неизвестна погрешность, на которую уменьшается допуск."
)
STILL_AIR = Text("The air is too still for annex 2.", "Скорость воздуха слишком мала для расчёта по приложению 2.")
