// For a procedure that has no protocol of its own.
#import "/daq/lib.typ": *
#show: protocol

= #t("Results", "Результаты")
#results(figures(), point: t("Point", "Точка"))
#plot(figures(), whole: true, caption: t("The whole run", "Ход измерений"))
