// Annex Г.
#import "/daq/lib.typ": *
#import "system.typ": about, groups, previous-mark
#let unfit = groups.map(group => group.channels.pairs().filter(pair => pair.last() == "fail").map(pair => group.subjects.at(pair.first()))).flatten()
#show: notice.with(about: about + (
  (t("Unfit channels", "Непригодные ИК"), unfit.join(", ")),
  previous-mark,
))
