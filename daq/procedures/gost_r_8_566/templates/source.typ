// What the protocol, the certificate and the notice all say of the source.
#import "/daq/lib.typ": *

#let (source, found) = (run.item, run.conclusions)
#let attestation = found.attestation != none
#let corrections = measured(figures("correction"))
#let bound-at(point) = figure-of("confidence_bound", point: point)
#let set-point = t([Set _t_,~°C], [Задано _t_,~°C])

#let _thermometer = {
  let kinds = (
    fixed: t("contact, fixed", "контактный неразъёмного типа"),
    removable: t("contact, removable", "контактный разъёмного типа"),
    non-contact: t("non-contact", "бесконтактный"),
  )
  let own = source.thermometer
  [#own.type, #kinds.at(own.kind)]
  if own.grade != none [, #t("grade", "разряд") #own.grade]
}

#let about = (
  (t("Range", "Диапазон температуры"), [#exact(calc.min(..source.points)) … #exact(calc.max(..source.points)) °C]),
  (t("Grade as submitted", "Заявленный разряд"), str(source.grade)),
  (t("Its thermometer", "Термометр излучателя"), _thermometer),
  (t("The thermometer's certificate", "Свидетельство на термометр"), source.thermometer.certificate),
  (t("Intended for", "Предназначен для градуировки"), source.intended_for),
  (t("Occasion", "Основание аттестации"), if attestation {
    (
      production: t("release from production", "выпуск из производства"),
      single: t("a single specimen", "единичный экземпляр"),
      repair: t("after repair", "после ремонта"),
    ).at(found.attestation)
  }),
)

// 13.3, items 10 and 11.
#let fit = if found.grade != none {
  let years = if found.interval_months == 12 { t("1 year", "1 год") } else { t("2 years", "2 года") }
  if found.downgraded {
    t(
      [The source does not meet the requirements of grade 1 and is moved to grade 2 (13.4). ],
      [Излучатель не отвечает требованиям к 1-му разряду и переведён во 2-й разряд (п.~13.4). ],
    )
  }
  t(
    [The source is fit for use as a *reference standard of grade #found.grade*. The verification interval is #years.],
    [Излучатель пригоден к применению в качестве *эталонного #{found.grade}-го разряда*. Межповерочный интервал — #years.],
  )
}

// What 8.2, 9.5, 11.1.7 and 11.1.8 want written into the source's documentation.
#let to-record = {
  let sizes = measured(figures("aperture", "cavity_depth")).filter(one => not one.details.agrees)
  let times = measured(figures("warmup_time", "transition_time")).filter(one => one.value > one.details.stated_s)
  let at(one) = [#one.shown.value~#one.shown.unit #t("at", "при") #one.shown.point~°C]
  let entries = (
    ..sizes.map(one => [#one.shown.title: #exact(one.value)~#one.shown.unit (#t("recommended to the maker,", "рекомендация изготовителю, п.")~8.2)]),
    ..times.map(one => [#one.shown.title: #at(one) (#t([], [п.~])9.5)]),
  )
  if found.corrections_to_record != () {
    let each = found.corrections_to_record.map(row => at(figure-of("correction", point: row.point)))
    entries.push[#t("Corrections", "Поправки"): #each.join[; ] (#t([], [п.~])#if attestation [11.1.7] else [11.1.8])]
  }
  if run.verdict == "pass" and entries != () {
    heading(t("To be entered in the source's documentation", "Подлежит внесению в документацию излучателя"))
    list(..entries)
  }
}
