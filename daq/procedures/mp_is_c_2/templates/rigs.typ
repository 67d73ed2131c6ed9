// The tables of thrust, the cold junction, flow and particles: 1, 12 to 14 and 20 to 24 of annex Б.
#import "/daq/lib.typ": *
#import "system.typ": *
#import "sweeps.typ": caption, going

#let _only(group, id) = figures-of(group, group.channels.keys().first(), id)
#let _with(name, symbol) = [#name, #symbol]
#let (_random, _systematic) = (t("Random error", "Случайная погрешность"), t("Systematic error", "Систем. погрешность"))

#let thrust(group) = {
  let (points, force) = (_only(group, "basic_error"), unit-of(group))
  let places = calc.max(0, places-for(points.first().limit) + 1)
  for one in measured(_only(group, "threshold")) {
    par[#t("Weights added", "Вес дополнительных гирь"), #force: #readings(one.details.weights).join("; ").
      #t("Lever ratio", "Передаточное отношение"): #exact(one.details.lever_ratio).]
  }
  for one in measured(_only(group, "stiffness")) {
    ruled(
      columns: (auto,) + (1fr,) * one.details.forces.len(),
      (t("Shift, mm", "Перемещение, мм"), ..readings(one.details.shifts_mm)),
      ((_with(t("Mean force", "Средняя сила"), force), ..readings(one.details.forces, most: 2)),),
    )
  }
  caption(_with(t("The channel's readings in five cycles", "Показания ИК в пяти циклах"), force))
  ruled(
    size: 7.5pt,
    columns: (auto, 1fr, 1fr, 1fr),
    (
      t("Load", "Нагрузка"),
      t("Stand's rig, up", "Стендовое устройство, прямой ход"),
      t("Stand's rig, down", "Стендовое устройство, обратный ход"),
      t("Reference rig", "Поверочное устройство"),
    ),
    measured(points).map(one => (
      one.shown.point,
      ..(("readings", true), ("readings", false), ("check_readings", true)).map(((rig, up)) => (
        going(one.details.at(rig), up, places, between: "; ")
      )),
    )),
  )
  caption(t("Errors", "Погрешности"))
  ruled(
    size: 8.5pt,
    columns: (auto, auto, 1fr, 1fr, 1fr, auto, auto, auto, 27mm),
    (
      [#t("No.", "№")],
      [_R_, #force],
      _with(_random, force),
      _with(_systematic, force),
      _with(t("Basic error", "Основная погрешность"), force),
      [δ, %],
      [γ, %],
      [#words.limit, \ #force],
      words.verdict,
    ),
    points.enumerate(start: 1).map(((number, one)) => {
      let detail(name, places) = fixed(one.details.at(name, default: none), places)
      (
        str(number),
        one.shown.point,
        detail("random", places + 1),
        detail("systematic", places),
        strong(one.shown.value),
        detail("relative", 3),
        detail("reduced", 3),
        "±" + one.shown.limit,
        verdict(one),
      )
    }),
  )
  remark(t(
    [The errors are worked out by ГОСТ Р 8.736-2011 at _P_~=~0.95, in place of ОСТ 1 02517-84. δ is of the load _R_, and γ of half the full scale.],
    [Погрешности рассчитаны по ГОСТ Р 8.736-2011 при _P_~=~0,95 взамен ОСТ 1 02517-84. δ отнесена к нагрузке _R_, γ — к 0,5~ВП.],
  ))
}

#let cold-junction(group) = ruled(
  (
    words.channel,
    t("Reference, °C", "Эталон, °C"),
    t("Measured, °C", "Измерено, °C"),
    t("Error by formula 2, °C", "Погрешность по формуле (2), °C"),
    _with(words.limit, "°C"),
    words.verdict,
  ),
  group.channels.keys().map(channel => {
    let one = figures-of(group, channel).first()
    let read(name) = fixed(one.details.at(name, default: none), one.places)
    (channel, read("true"), read("shown"), strong(one.shown.value), "±" + one.shown.limit, verdict(one))
  }),
)

#let flow(group) = {
  let (one, per) = (_only(group, "total_relative_error").first(), unit-of(group))
  if one.value == none { return ruled((), ()) }
  let (turbine, electronics) = (one.details.turbine, one.details.electronics)
  let places = calc.max(0, places-for(group.range.first() * one.limit / 100) + 1)
  caption(t("The prover's strokes", "Отсчёты на ТПУ"))
  ruled(
    size: 8.5pt,
    columns: (auto, 1fr, 1.3fr, auto),
    (words.number, t([Pulses _N_], [Число импульсов _N_]), t("Time τ, s", "Время τ, с"), [_t_, °C]),
    turbine.steps.enumerate(start: 1).map(((number, step)) => (
      str(number),
      readings(step.pulses).join("; "),
      readings(step.times_s, most: 5).join("; "),
      fixed(step.temperature, 1),
    )),
  )
  caption(t("The turbine", "Турбинный преобразователь"))
  ruled(
    ([_F_, #unit("Hz")], [_Q_°, #per], [_B_, #per\/#unit("Hz")], [_Q_#sub(t("c", "р")), #per], [Δ#emph[Q], #per], [_S_, %], [δ#sub[pol], %]),
    turbine.steps.map(step => (
      fixed(step.frequency, 3),
      fixed(step.at("true"), places),
      error(step.factor, digits: 5),
      fixed(step.flow, places),
      fixed(step.correction, places),
      fixed(step.s, 3),
      fixed(step.delta, 3),
    )),
  )
  remark(t(
    [_Q_° is the prover's flow, _B_~=~_Q_°/_F_, _Q_#sub[c] the flow by the turbine's curve, and δ#sub[pol] its error.],
    [_Q_° — расход по ТПУ, _B_~=~_Q_°/_F_, _Q_#sub[р] — расход по градуировочной характеристике, δ#sub[pol] — её погрешность.],
  ))
  caption(t("The electronic part", "Электронная часть"))
  ruled(
    (_with(t("Imitated flow", "Имитируемый расход"), per), _with(_systematic, words.of-value), _with(t("Deviation", "СКО"), words.of-value)),
    electronics.steps.map(step => (fixed(step.at("true"), places), fixed(step.delta, 3), fixed(step.s, 3))),
  )
  caption(_with(t("Total error (9.8.3)", "Суммарная погрешность (п. 9.8.3)"), words.of-value))
  ruled(
    ([θ(_Q_)], [_S_(_Q_)], [ε(_Q_)], [δ#emph[Q]], words.limit, words.verdict),
    ((..("theta", "s", "epsilon").map(name => fixed(one.details.at(name), 3)), strong(one.shown.value), "±" + one.shown.limit, verdict(one)),),
  )
}

#let particles(group) = {
  let one = _only(group, "total_reduced_error").first()
  if one.value == none { return ruled((), ()) }
  let (points, flux) = (one.details.points, group.kind == "particle-flux")
  let symbol = if flux [10#super(typographic: false)[−6]~#unit-of(group)] else { unit-of(group) }
  let number(value) = if flux { fixed(value * 1e6, 3) } else { fixed(value, 2) }
  let named(point) = [#exact(point.point)~#unit(if flux { "µm" } else { group.unit })]
  let line(title, cell) = (title, ..points.map(point => number(cell(point))))
  caption(_with(t("Means of the series", "Средние значения серий"), symbol))
  ruled(
    size: 8.5pt,
    (t("Series", "Серия"), ..points.map(named)),
    (
      ..range(points.first().series.len()).map(n => line(str(n + 1), point => point.series.at(n))),
      line(strong(t("Mean", "Среднее")), point => point.mean),
      line(strong(t("Reference", "Эталон")), point => point.at("true")),
    ),
  )
  caption(t("Errors (9.11)", "Погрешности (п. 9.11)"))
  let errors(of) = (..("systematic", "sigma", "total").map(name => number(of.at(name))), error(of.relative))
  let total = t("Total error", "Суммарная погрешность")
  ruled(
    size: 8.5pt,
    columns: (auto,) + (1fr,) * 5 + (auto, 27mm),
    (
      t("Point", "Точка"),
      _with(_systematic, symbol),
      _with(t("Deviation", "СКО"), symbol),
      _with(total, symbol),
      _with(_systematic, words.of-value),
      _with(total, of-scale(group)),
      [#words.limit, \ #of-scale(group)],
      words.verdict,
    ),
    (
      ..points.map(point => (named(point), ..errors(point), error(point.reduced), none, none)),
      (strong(t("Overall", "По ИК")), ..errors(one.details), strong(one.shown.value), "±" + one.shown.limit, verdict(one)),
    ),
  )
}
