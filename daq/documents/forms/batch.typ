// The first sheet of a batch, for the lab's own files. Each item's documents follow it.
#import "/daq/lib.typ": *
#show: sheet.with(title: t("Summary of protocol", "Сводная ведомость к протоколу"))

#let outcome(one) = {
  let is-judged = one.conclusions.tolerance != none
  if one.verdict == "pass" and is-judged { t("conforms", "соответствует") } else if one.verdict == "pass" { t("calibrated", "откалиброван") } else {
    strong(if one.verdict == "fail" { t("does not conform", "не соответствует") } else { t("not determined", "не определено") })
  }
}

#amended()
#fields((t("Date", "Дата"), run.date), (t("Reference instruments", "Эталоны"), references-in-brief()))
#ruled(
  columns: (auto, 1fr, 1fr, auto, auto, auto),
  text-columns: (1, 2),
  (t("Serial No.", "Зав. №"), t("Item", "Наименование"), t("Owner", "Владелец"), t("Largest error, °C", "Наибольшая погрешность, °C"), t("Doubts", "Замечания"), t("Verdict", "Вывод")),
  run.items.map(one => (
    one.serial,
    (one.name, one.type).filter(part => part != none).join(", "),
    one.owner,
    measured(figures("error", subject: one.serial)).sorted(key: figure => calc.abs(figure.value)).map(figure => figure.shown.value).at(-1, default: nothing),
    if one.doubts == () { nothing } else { str(one.doubts.len()) },
    outcome(one),
  )),
)
#remarks-on-evidence(level: 2)
#override()
#seal()
