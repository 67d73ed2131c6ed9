// The page's words, in English and Russian, and numbers and times as each language writes them.

const WORDS = {
  simulation: ["SIMULATION: these figures come from simulators", "ИМИТАЦИЯ: данные получены от имитаторов"],
  simulated: ["SIMULATION", "ИМИТАЦИЯ"],
  offline: ["No contact with the bench. Nothing here is live. Trying again…", "Нет связи со стендом. Данные устарели. Повторное подключение…"],
  noContact: ["No contact", "Нет связи"],
  unlock: ["Unlock", "Войти"], lock: ["Lock", "Выйти"], token: ["Token", "Ключ доступа"],
  yourName: ["Your name, for the record", "Фамилия И. О. для журнала"],
  wrongToken: ["That is not the token.", "Неверный ключ."],
  enter: ["Enter", "Войти"], cancel: ["Cancel", "Отмена"],

  steady: ["Steady", "Режим установился"], settling: ["Settling", "Выход на режим"], no_data: ["No data", "Нет данных"],
  steadyIn: ["steady in about {0} (likely {1} to {2})", "установится примерно через {0} (вероятно, от {1} до {2})"],
  noForecast: ["too early to say when it will be steady", "время выхода на режим пока неизвестно"],
  by: ["Judged by: {0}", "По каналам: {0}"],
  drift: ["Drift", "Дрейф"], instability: ["Instability", "Нестабильность"], amplitude: ["Amplitude", "Амплитуда"],
  period: ["period {0}", "период {0}"], undersampled: ["under ten samples a period", "менее десяти отсчётов за период"],
  byHand: ["entered by hand at {0}", "введено вручную в {0}"],

  good: ["working", "работает"], old: ["no fresh sample", "нет свежих данных"],
  overload: ["overload", "перегрузка"], out_of_range: ["out of range", "вне диапазона"],
  sensor_fault: ["sensor fault", "отказ датчика"], no_signal: ["no signal", "нет сигнала"],
  not_ready: ["not ready", "не готов"], instrument_error: ["instrument error", "ошибка прибора"],
  timeout: ["no answer", "нет ответа"], bad_reply: ["garbled answer", "искажённый ответ"],
  disconnected: ["disconnected", "нет соединения"], wrong_identity: ["wrong instrument", "другой прибор"],
  not_stored: ["not stored", "не записано"], idle: ["idle", "не задействован"], no_cold_junction: ["no cold junction", "нет температуры холодного спая"],
  no_input: ["an input has no value", "нет исходного значения"], not_computable: ["cannot be computed", "не вычисляется"],

  run: ["Run {0}", "Работа № {0}"], left: ["about {0} left", "осталось около {0}"],
  running: ["running", "выполняется"], paused: ["paused", "приостановлена"],
  pass: ["pass", "соответствует"], fail: ["fail", "не соответствует"], incomplete: ["incomplete", "не завершено"],
  doubt: ["doubt", "сомнение"], unusable: ["not usable", "непригодные данные"], doubts: ["remarks: {0}", "замечаний: {0}"],
  vouch: ["I vouch for the readings", "Ручаюсь за показания"], because: ["Your reason", "Основание"],
  pause: ["Pause", "Приостановить"], resume: ["Resume", "Продолжить"], abort: ["Abort", "Прервать"],
  sure: ["Abort the run? It cannot be taken up again.", "Прервать работу? Продолжить её будет нельзя."],
  repeat: ["Repeat the last point", "Повторить последнюю точку"],
  sureRepeat: ["Take the last point again? The first take stays on record.", "Повторить последнюю точку? Первый результат останется в записи."],
  newRun: ["A new run", "Новая работа"], program: ["Program", "Программа"], serial: ["Serial number", "Заводской номер"], start: ["Start", "Начать"],
  replaced: ["replaced by run {0}", "заменена работой № {0}"], replaces: ["Replaces run {0}", "Взамен работы № {0}"],
  yes: ["Yes", "Да"], no: ["No", "Нет"], done: ["Done", "Готово"], send: ["Send", "Отправить"],
  answerElsewhere: ["Answer with daq answer, or unlock this page.", "Ответьте командой daq answer или войдите по ключу."],

  span15: ["15 min", "15 мин"], span60: ["1 h", "1 ч"], span360: ["6 h", "6 ч"], span1440: ["24 h", "24 ч"],
  earlier: ["Earlier", "Раньше"], later: ["Later", "Позже"], closer: ["Zoom in", "Приблизить"], farther: ["Zoom out", "Отдалить"],
  liveHint: ["Green is steady. Drag to zoom.", "Зелёным отмечен установившийся режим. Чтобы увеличить, выделите участок."],
  pastHint: ["The charts show the past: {0}", "Показаны данные до {0}"],

  instruments: ["Instruments", "Приборы"], events: ["Events", "События"], runs: ["Past runs", "Выполненные работы"],
  noRuns: ["None yet.", "Пока нет."], download: ["Download the protocol (PDF)", "Скачать протокол (PDF)"],
  broken: ["SEAL BROKEN", "ЗАПИСЬ ИЗМЕНЕНА"], unchecked: ["seal not checked", "целостность не проверена"],
  brokenAdvice: [
    "The record has changed since the run ended, so do not use this result. See daq verify {0}, and restore it from a backup.",
    "Запись изменена после окончания работы, результатом пользоваться нельзя. Выполните daq verify {0} и восстановите её из резервной копии.",
  ],
  uncheckedAdvice: [
    "An earlier release sealed this run. Run daq verify {0} before you rely on its result.",
    "Работа записана прежней версией программы. Прежде чем пользоваться результатом, выполните daq verify {0}.",
  ],
  downgraded: ["Downgraded to grade {0}.", "Разряд понижен до {0}-го."],
  override: ["Override: {0}", "Отступление: {0}"],
  clause: ["Clause", "Пункт"], characteristic: ["Characteristic", "Характеристика"], point: ["Point", "Точка"],
  value: ["Value", "Значение"], limit: ["Limit", "Предел"], verdict: ["Verdict", "Вывод"],
  h: ["h", "ч"], min: ["min", "мин"], s: ["s", "с"],
};

export const UNKNOWN = "–";
export let language = localStorage.language ?? (navigator.language.startsWith("ru") ? "ru" : "en");

export function switchLanguage() {
  language = localStorage.language = language === "ru" ? "en" : "ru";
}

export function word(key, ...values) {
  const known = Object.hasOwn(WORDS, key) ? WORDS[key][Number(language === "ru")] : key;
  return known.replace(/\{(\d)\}/g, (_, at) => values[at] ?? "");
}

// The daemon sends its own words in both languages, as `key` and `key_ru`.
export const spoken = (entry, key) => (language === "ru" && entry[`${key}_ru`]) || entry[key];

export function number(value, digits = 7) {
  if (value === null) return UNKNOWN;
  const shown = Math.abs(value) < 1e-12 ? 0 : value;
  return shown.toLocaleString(language, { maximumSignificantDigits: digits, useGrouping: false }).replace("-", "−");
}

export function duration(seconds) {
  const minutes = Math.max(1, Math.round(seconds / 60));
  const parts = [[Math.floor(minutes / 60), "h"], [minutes % 60, "min"]];
  return parts.filter(([amount]) => amount).map(([amount, unit]) => `${amount}\u00a0${word(unit)}`).join(" ");
}

const locale = () => (language === "ru" ? "ru" : "en-GB");
export const clockTime = (time) => new Date(time).toLocaleTimeString(locale());
export const dateTime = (time) => new Date(time).toLocaleString(locale(), { dateStyle: "medium", timeStyle: "short" });
