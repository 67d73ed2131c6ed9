// Figures that carry an expanded uncertainty: their budgets, and their plot.
#import "values.typ": *
#import "layout.typ": *
#import "plot.typ": ticks

#let _sources = (
  run: t("measured", "измерено"),
  register: t("register", "перечень эталонов"),
  specification: t("the 34401A's specification", "спецификация 34401A"),
  program: t("declared", "задано"),
)
#let _distributions = (normal: t("normal", "нормальное"), rectangular: t("rectangular", "равномерное"))

#let coverage() = remark(t(
  [_U_ is the expanded uncertainty: the combined standard uncertainty times the coverage factor _k_, for a coverage probability of about 95~%.],
  [_U_ — расширенная неопределённость: суммарная стандартная неопределённость, умноженная на коэффициент охвата _k_, при вероятности охвата около 95~%.],
))

// A table for each of these figures, term by term.
#let budgets(list) = for one in measured(list) {
  let about = one.details
  let total(name, value) = (table.cell(colspan: 6, align: left, name), value)
  block(breakable: false, above: 1em, {
    emph[#t("Point", "Точка") #one.shown.point~°C#if about.at("turn", default: 1) > 1 [ (#about.turn)]]
    v(-0.5em)
    ruled(
      size: 8pt,
      columns: (1fr, auto, auto, auto, auto, auto, auto),
      text-columns: (0,),
      (t("Term", "Составляющая"), t("Source", "Источник"), t("Distribution", "Распределение"), [_u_], [_c_], [_ν_], t("Share, °C", "Вклад, °C")),
      about.budget.map(term => (
        t(term.title, term.title_ru),
        _sources.at(term.source),
        _distributions.at(term.distribution),
        [#error(term.standard)~#unit(term.unit)],
        if term.sensitivity == 1 { "1" } else { error(term.sensitivity, digits: 3) },
        if term.freedom == none { "∞" } else { exact(term.freedom) },
        fixed(term.contribution, one.places + 1),
      )) + (
        total(t("Combined standard uncertainty", "Суммарная стандартная неопределённость"), fixed(about.standard_uncertainty, one.places + 1)),
        total([#t("Expanded uncertainty", "Расширенная неопределённость") _U_, _k_~=~#fixed(about.coverage_factor, 2)], strong(one.shown.uncertainty)),
      ),
    )
  })
}

// Each figure with its ±U against the reference's temperature, and the tolerance if it has one.
#let error-plot(list, label, height: 52mm) = if measured(list) != () { block(breakable: false, above: 1.2em, {
  let rows = measured(list).map(one => (one.details.reference, one.value, one.details.expanded_uncertainty, one.details.at("tolerance", default: none))).sorted(key: array.first)
  let limits = rows.filter(row => row.last() != none).map(row => (row.first(), row.last()))
  let heights = (0, ..rows.map(((_, value, expanded, _)) => (value - expanded, value + expanded)).flatten(), ..limits.map(((_, limit)) => (-limit, limit)).flatten())
  let widened(low, high, least) = (low - calc.max((high - low) / 10, least), high + calc.max((high - low) / 10, least))
  let (low, high) = widened(calc.min(..heights), calc.max(..heights), 1e-4)
  let (start, end) = widened(rows.first().first(), rows.last().first(), 1)
  let (ink, red) = (rgb("#1f4e8c"), (paint: rgb("#b3261e"), thickness: 0.7pt, dash: "dashed"))
  layout(size => {
    let (inset, top-gap) = (15mm, 5mm)
    let width = size.width - inset - 3mm
    let x(value) = inset + width * (value - start) / (end - start)
    let y(value) = top-gap + height * (high - value) / (high - low)
    let stroke-of(from, to, stroke) = place(line(start: from, end: to, stroke: stroke))
    let words(dx, dy, side, body) = place(dx: dx - 40mm, dy: dy, box(width: 80mm, align(side, body)))
    set text(8pt)
    box(width: size.width, height: height + top-gap + 9mm, {
      for (value, name) in ticks(low, high, 6) {
        stroke-of((x(start), y(value)), (x(end), y(value)), if value == 0 { 0.5pt } else { 0.2pt + luma(70%) })
        words(inset - 41.5mm, y(value) - 2.7pt, right, name)
      }
      for (value, name) in ticks(start, end, 10) {
        stroke-of((x(value), y(low)), (x(value), y(low) + 2pt), 0.4pt)
        words(x(value), y(low) + 4pt, center, name)
      }
      place(dx: inset, dy: top-gap, rect(width: width, height: height, stroke: 0.4pt))
      for sign in (-1, 1) {
        for (at, limit) in limits { stroke-of((x(at) - 2.5mm, y(sign * limit)), (x(at) + 2.5mm, y(sign * limit)), red.paint + 1pt) }
        for (from, to) in limits.windows(2) { stroke-of(..(from, to).map(((at, limit)) => (x(at), y(sign * limit))), red) }
      }
      for (at, value, expanded, _) in rows {
        stroke-of((x(at), y(value - expanded)), (x(at), y(value + expanded)), 0.8pt + ink)
        for edge in (value - expanded, value + expanded) { stroke-of((x(at) - 1.2mm, y(edge)), (x(at) + 1.2mm, y(edge)), 0.8pt + ink) }
        place(dx: x(at) - 0.8mm, dy: y(value) - 0.8mm, circle(radius: 0.8mm, fill: ink))
      }
      words(inset + 40mm, 1mm, left, [#label, °C])
      words(inset + width / 2, y(low) + 5.3mm, center, t("Temperature by the reference, °C", "Температура по эталону, °C"))
    })
  })
  align(center, text(9pt)[#t([The bars show ±_U_.], [Отрезки показывают ±_U_.]) #if limits != () { t("The tolerance is red.", "Красным показан допуск.") }])
}) }
