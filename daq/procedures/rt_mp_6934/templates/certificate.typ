#import "/daq/lib.typ": *
#import "source.typ": *
#show: certificate.with(about: about)

= #t("Metrological characteristics", "Метрологические характеристики")
#results(figures("aperture", "warmup_time", "drift", "instability"))
#ruled(
  (
    t("Set, °C", "Задано, °C"),
    t("Correction, °C", "Поправка, °C"),
    t([Confidence bound at _P_~=~0.95,~°C], [Доверительная граница при _P_~=~0,95,~°C]),
    t("Limit of the bound, °C", "Допускаемая граница, °C"),
    t("Verdict", "Вывод"),
  ),
  corrections.map(one => (one.shown.point, one.shown.value, ..judged(bound-at(one.point)))),
)
#signatures(verifier)
