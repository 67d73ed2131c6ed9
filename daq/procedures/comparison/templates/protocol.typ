#import "/daq/lib.typ": *
#import "thermometer.typ": *
#show: protocol.with(
  subtitle: t("by comparison with a reference thermometer", "методом сличения с эталонным термометром"),
  about: about,
  passed: if run.work == "calibration" and found.tolerance != none { t("The calibration was carried out in full, and the errors are within the tolerance.", "Калибровка выполнена в полном объёме, погрешности не выходят за допуск.") } else { auto },
)

#if figures("check") != () [
  = #t("Checks", "Осмотр и опробование")
  #ruled((t("Check", "Проверка"), t("Verdict", "Вывод")), columns: (1fr, 35mm), text-columns: (0,), figures("check").map(one => (one.shown.title, verdict(one))))
]

= #t("Results", "Результаты")
#error-table()
#if run.verdict == "fail" and run.characteristics.any(one => one.verdict == "incomplete") { shortfalls() }
#fit(with-line: true)

#if measured(errors) != () [
  = #t("Uncertainty budgets", "Бюджеты неопределённости")
  #remark(t(
    [_u_ is a term's standard uncertainty, _c_ its sensitivity in °C for each of its units, and _ν_ its degrees of freedom.],
    [_u_ — стандартная неопределённость составляющей, _c_ — коэффициент чувствительности в °C на её единицу, _ν_ — число степеней свободы.],
  ))
  #budgets(errors)

  = #t("Readings", "Отсчёты")
  #ruled(
    size: 8pt,
    columns: (auto, auto, 1fr, 1fr),
    (t("Point, °C", "Точка, °C"), [_n_], t("Reference, °C", "Эталон, °C"), t("Item, °C", "Термометр, °C")),
    measured(errors).map(one => (
      point(one),
      str(one.details.n),
      ..(one.details.reference_readings, one.details.readings).map(values => if values == none { t("in the export", "в выгрузке") } else { readings(values, most: one.places + 1).join("; ") }),
    )),
  )
  #plot(errors, whole: true, height: 32mm, caption: t("The whole run", "Ход измерений"))
]
