#import "/daq/lib.typ": *
#import "thermometer.typ": *
#show: certificate.with(about: about)

= #t("Results", "Результаты")
#error-table()
#fit()
#signatures(verifier)
