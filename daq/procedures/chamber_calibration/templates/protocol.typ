#import "/daq/lib.typ": *
#import "chamber.typ": *
#show: protocol.with(about: about)

= #t("Results", "Результаты")
#correction-table()

= #t("Mean temperatures, °C", "Средние температуры, °C")
#ruled(
  (t("Place", "Место"), [_x_, _y_, _z_, #unit("mm")], ..measured(corrections).map(one => [#t("at", "при") #one.shown.point~°C])),
  volume.places.enumerate().map(((at, place)) => (
    str(at + 1),
    place.position_mm.map(exact).join("; "),
    ..measured(corrections).map(one => fixed(one.details.means.at(place.channel), calc.max(1, one.places))),
  )),
)
#for one in measured(corrections) { plot((one,), height: 34mm, caption: [#t("Point", "Точка") #one.shown.point~°C]) }

= #t("Uncertainty budgets", "Бюджеты неопределённости")
#budgets(corrections)
