#import "/daq/lib.typ": *
#show: certificate

= #t("Metrological characteristics", "Метрологические характеристики")
#results(measured(figures()), point: t("Point", "Точка"))
#signatures(verifier)
