// What an item's protocol, certificate and notice share.
#import "/daq/lib.typ": *

#let errors = figures("error")
#let found = run.conclusions
#let point(one) = one.shown.point + if one.details.turn > 1 { " (" + str(one.details.turn) + ")" }

#let _tolerance = if found.tolerance == none { none } else if "class" in found.tolerance {
  [#t("class", "класс") #found.tolerance.class]
  if not found.tolerance.is_confirmed [ (#t("not checked against the standard's text", "не сверено с текстом стандарта"))]
} else {
  let (base, percent) = (found.tolerance.base, found.tolerance.percent)
  let parts = (..if base != 0 { (exact(base),) }, ..if percent != 0 { ([#exact(percent / 100)·|_t_|],) })
  if parts.len() > 1 [±(#parts.join(" + "))~°C] else [±#parts.first()~°C]
}
#let about = (
  (t("Characteristic", "Характеристика преобразования"), if found.has_own_coefficients { t("its own coefficients", "индивидуальная") } else { found.sensor }),
  (t("Tolerance", "Допуск"), _tolerance),
  (t("Checked at", "Точки измерений"), [#errors.map(one => one.shown.point).dedup().join("; ")~°C]),
)

#let rule() = if found.decision != none {
  remark[#t("Decision rule:", "Правило принятия решения:") #if found.decision == "guarded" {
    t([with a guard band of _U_. The item conforms if |error| + _U_ is within the tolerance.], [с защитной полосой _U_. Термометр соответствует, если сумма модуля погрешности и _U_ не превышает допуска.])
  } else {
    t([with no guard band. The item conforms if |error| is within the tolerance.], [без защитной полосы. Термометр соответствует, если модуль погрешности не превышает допуска.])
  }]
}

#let _signal-places(places, signal-unit, value) = places + if signal-unit == "mV" { 2 } else if value < 400 { 1 } else { 0 }

#let error-table() = {
  let signal-unit = measured(errors).map(one => one.details.signal_unit).at(0, default: none)
  let is-judged = found.tolerance != none
  ruled(
    (
      t("Point, °C", "Точка, °C"),
      t("Reference, °C", "Эталон, °C"),
      ..if signal-unit != none { ([#if signal-unit == "mV" [_E_] else [_R_], #unit(signal-unit)],) },
      t("Item, °C", "Термометр, °C"),
      t("Error, °C", "Погрешность, °C"),
      [_U_, °C],
      [_k_],
      ..if is-judged { (t("Tolerance, °C", "Допуск, °C"), t("Verdict", "Вывод")) },
    ),
    columns: (auto, 1fr, ..if signal-unit != none { (1fr,) }, auto, auto, 1fr, auto, ..if is-judged { (auto, auto) }),
    errors.map(one => {
      let (of, places) = (key => one.details.at(key, default: none), one.places)
      // A figure near its limit is shown with more digits, and its neighbours must show the same comparison.
      let shown-places = one.shown.value.split(t(".", ",")).at(1, default: "").len()
      (
        point(one),
        fixed(of("reference"), places),
        ..if signal-unit != none { (if of("signal") == none { nothing } else { fixed(of("signal"), _signal-places(places, signal-unit, of("signal"))) },) },
        fixed(of("indication"), places),
        one.shown.value,
        if shown-places > places and not of("is_lower_bound") { fixed(of("expanded_uncertainty"), shown-places) } else { one.shown.at("uncertainty", default: nothing) },
        fixed(of("coverage_factor"), 2),
        ..if is-judged { (if of("tolerance") == none { nothing } else [±#fixed(of("tolerance"), calc.max(places, shown-places, places-for(of("tolerance"))))], verdict(one)) },
      )
    }),
  )
  remark[
    #t("The error is the item's reading less the reference's.", "Погрешность — разность показаний термометра и эталона.")
    #if signal-unit == "mV" { t([_E_ is given for a cold junction at 0~°C.], [_E_ приведена к свободным концам при 0~°C.]) }
  ]
  coverage()
  rule()
  notes(errors)
  error-plot(errors, t("Error", "Погрешность"))
}

#let _scientific(value) = if value == 0 { "0" } else {
  let power = int(calc.floor(calc.log(calc.abs(value)) + 1e-9))
  if power in range(-2, 5) { exact(value) } else [#exact(value / calc.pow(10.0, power))·10#super(exact(power))]
}

#let fit(with-line: false) = for one in figures("fit") {
  heading(t("The item's own characteristic", "Индивидуальная характеристика"))
  if one.value == none { par(one.shown.note) } else {
    let (kind, coefficients, range: (low, high), residuals, table: rows, signal_unit: signal-unit, bench_file, ..) = one.details
    let named = coefficients.pairs().map(((name, value)) => if name == "r0" [_R_#sub[0]~=~#exact(value)~#unit("Ω")] else if kind == "cvd" [#emph(upper(name))~=~#_scientific(value)] else [_c_#sub(name.slice(1))~=~#_scientific(value)])
    par(if kind == "cvd" [_R_ = _R_#sub[0]·(1 + _At_ + _Bt_#super[2] + _C_(_t_ − 100)_t_#super[3]), #t([with _C_ only below 0~°C:], [где _C_ учитывается только ниже 0~°C:])] else [
      #t("The error at the true temperature", "Погрешность при действительной температуре") _t_, °C: #range(coefficients.len()).map(power => [_c_#sub(str(power))#if power > 0 [_t_]#if power > 1 { super(str(power)) }]).join(" + ").
    ])
    par(named.join("; ") + if "c" in coefficients and not one.details.is_c_fitted [ (_C_ #t("is the nominal one", "номинальный")).] else [.])
    par[#t("It holds from", "Характеристика действительна от") #exact(low) #t("to", "до") #exact(high)~°C.
      #t("The residuals, in the order of the points:", "Остатки в порядке точек:") #residuals.map(rest => fixed(rest, one.places)).join("; ")~°C.]
    let heads = ([_t_, °C], ..if signal-unit != none { ([#if signal-unit == "mV" [_E_] else [_R_], #unit(signal-unit)],) }, t("Error, °C", "Погрешность, °C"))
    let cells(row) = if row == none { ("",) * heads.len() } else { (exact(row.temperature), ..if signal-unit != none { (fixed(row.signal, _signal-places(one.places - 1, signal-unit, row.signal)),) }, fixed(row.error, one.places - 1)) }
    let half = int(calc.ceil(rows.len() / 2))
    ruled(heads * 2, range(half).map(at => cells(rows.at(at)) + cells(rows.at(at + half, default: none))))
    if with-line { remark[#t("For a bench file:", "Для файла стенда:") #text(font: "DejaVu Sans Mono", size: 7pt, bench_file)] }
  }
}
