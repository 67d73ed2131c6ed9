#import "/daq/lib.typ": *
#import "chamber.typ": *
#show: certificate.with(about: about)

= #t("Results", "Результаты")
#correction-table()
#field-drawings()
#legend()
#signatures(verifier)
