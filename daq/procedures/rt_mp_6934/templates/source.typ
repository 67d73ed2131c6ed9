// What the protocol and the certificate both say of the source.
#import "/daq/lib.typ": *

#let about = ((t("Range", "Диапазон температуры"), [#run.item.range.map(exact).join(" … ") °C]),)
#let corrections = measured(figures("correction"))
#let bound-at(point) = figure-of("confidence_bound", point: point)
