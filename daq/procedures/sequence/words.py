"""Titles and messages, in English and Russian."""

from daq.sequencer.text import Text

TITLES = {
    "mean": Text("Mean", "Среднее"),
    "answer": Text("Question", "Вопрос"),
    "done": Text("The step is carried out", "Шаг выполнен"),
}
STEP = Text("Step {number}", "Шаг {number}")
AT_POINT = Text("{title}, point {point}", "{title}, точка {point}")
AGAIN = Text("{title} (time {turn})", "{title} ({turn}-й раз)")
HOLDING = Text("holding", "выдержка")
READINGS = Text("Readings", "Отсчёты")
ONCE_STEADY = Text("{title}, once {channel} is steady", "{title} после установления {channel}")
AFTER_HOLD = Text("{title}, after a hold of {minutes} min", "{title}, после выдержки {minutes} мин")
ANSWERED_NO = 'The answer to "{question}" was no, so the sequence goes no further.'
TOO_FEW = Text("{channel} has too few readings that can be used.", "У {channel} слишком мало годных отсчётов.")
NO_VALUE = Text(
    "The formula {formula} cannot be worked out: {cause}.", "Формула {formula} при этих данных не имеет значения."
)
WAS_DONE = Text("The step was carried out", "Шаг выполнен")
SAID_NO = Text(
    "The answer was no, so the sequence goes no further.", "Ответ отрицательный, поэтому работа не продолжается."
)
LEFT_THE_POINT = Text(
    "During the hold, {channel} went to {value} {unit}, and it must stay within {band} of the point.",
    "Во время выдержки {channel} доходит до {value} {unit}, а должен оставаться в пределах {band} от точки.",
)
UNWATCHED = Text("{channel} has a gap during the hold.", "Во время выдержки в показаниях {channel} есть пропуск.")
STILL_MOVING = Text(
    "{name} moves one way by {moved} {unit} during the readings, so it has not settled. Give the step a longer hold.",
    "{name} за время отсчётов смещается в одну сторону на {moved} {unit}, то есть ещё не устанавливается. "
    "Увеличьте выдержку.",
)
TOO_COARSE = Text(
    "{channel} is read only to {digit} {unit} and does not move, which is coarse beside the limit.",
    "{channel} отсчитывается лишь до {digit} {unit} и не меняется, а это грубо по сравнению с допуском.",
)
SLIP = Text(
    "{name} was given as {value}, and {meant} would be within the limit. That looks like a slipped comma, so no "
    "verdict is drawn. Put it right in the table, or take the point again.",
    "для {name} введено {value}, а {meant} укладывалось бы в допуск. Это похоже на сдвиг запятой, поэтому вывод не "
    "делается. Исправьте таблицу или повторите точку.",
)
NO_LIMIT = Text("The limit {formula} is not above zero here.", "Допуск {formula} здесь не больше нуля.")
NOT_FOR_A_LOG = (
    "steps[{number}] reads at no value that a step has set, and a log is cut up by its set values. "
    "Give the step points and set, even if the log has no such column, or type the readings into the table of --blank"
)
