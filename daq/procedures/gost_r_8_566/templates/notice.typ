#import "/daq/lib.typ": *
#import "source.typ": about
#show: notice.with(about: about)

#t("Any earlier certificate is annulled (13.4).", "Ранее выданное свидетельство аннулируется (п. 13.4).")
