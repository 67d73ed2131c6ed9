// Annex В.
#import "/daq/lib.typ": *
#import "system.typ": about, previous-mark, summary
#show: certificate.with(about: about + (previous-mark,))

= #t("Metrological characteristics of the system", "Метрологические характеристики системы")
#summary()
#if run.references != () [
  = #t("Reference instruments", "Эталоны")
  #instruments()
]
#signatures(verifier)
