// The data that 13.3 lists, in its order.
#import "/daq/lib.typ": *
#import "source.typ": *
#show: certificate.with(about: about, statement: fit)

= #t("Metrological characteristics", "Метрологические характеристики")
#let size(name, title) = {
  let one = figure-of(name)
  (title, if one == none [#exact(source.at(name)) (#t("as documented", "по документации"))] else { exact(one.value) })
}
#if attestation {
  fields(
    size("aperture", t("Aperture diameter, mm", "Диаметр отверстия, мм")),
    size("cavity_depth", t("Cavity depth, mm", "Глубина полости, мм")),
  )
}
#let times = (figures("warmup_time") + figures("transition_time")).map(one => one + (shown: one.shown + (note: none)))
#results(times + figures("drift") + figures("instability"))

= #t("Corrections, confidence bounds and settings", "Поправки, доверительная погрешность и положения задатчика")
#ruled(
  (
    t("Controller's setting, °C", "Положение задатчика, °C"),
    t("Thermometer's reading, °C", "Показание термометра, °C"),
    t("Correction, °C", "Поправка, °C"),
    t("Temperature of the source, °C", "Температура излучателя, °C"),
    t([Confidence bound at _P_~=~0.95,~°C], [Доверительная погрешность при _P_~=~0,95,~°C]),
    t("Limit of the bound, °C", "Допускаемая погрешность, °C"),
  ),
  corrections.map(one => (
    one.shown.point,
    fixed(one.details.thermometer, one.places),
    one.shown.value,
    fixed(one.details.temperature, one.places),
    ..judged(bound-at(one.point)).slice(0, 2),
  )),
)
#notes(figures("correction", "confidence_bound"))
#to-record
#signatures(verifier)
