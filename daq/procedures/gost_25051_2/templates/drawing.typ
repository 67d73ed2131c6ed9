// The usable volume and its points (annex 4, 1.13).
#import "/daq/lib.typ": *
#import "chamber.typ": *

#let _is-extreme(point) = extreme-at(point.channel, "hottest") + extreme-at(point.channel, "coldest") != ()

#let drawing() = {
  let placed = volume.points.filter(point => point.position_mm != none)
  volume-drawing(volume, placed.map(point => (point.position_mm, mark(point.channel), _is-extreme(point), none)))
  remark[
    #t(
      [Solid lines are the walls, and dashed ones the usable volume. Extreme points are black.],
      [Сплошные линии — стенки камеры, штриховые — полезный объём. Экстремальные точки закрашены.],
    )
    #if volume.points.last().position_mm == none {
      t[The control point C, beside the chamber's own sensor, is not drawn.][Контрольная точка К (рядом с датчиком камеры) не показана.]
    }
  ]
}

#let _roles = (
  corner: t("corner", "угол"),
  centre: t("centre", "центр"),
  probe: t("given point", "заданная точка"),
  control: t("control point", "контрольная"),
)

#let coordinates(only-extreme: false) = ruled(
  columns: (auto, auto, 14mm, 14mm, 14mm, 1fr, 1fr),
  (
    t("Point", "Точка"),
    t("Place", "Место"),
    ..("x", "y", "z").map(axis => [#emph(axis), #mm]),
    t("Hottest at, °C", "Максимум при, °C"),
    t("Coldest at, °C", "Минимум при, °C"),
  ),
  volume.points.filter(point => not only-extreme or _is-extreme(point)).map(point => (
    mark(point.channel),
    _roles.at(point.role),
    ..(if point.position_mm == none { (none,) * 3 } else { point.position_mm }).map(at => fixed(at, 0)),
    ..("hottest", "coldest").map(side => {
      let points = extreme-at(point.channel, side)
      if points == () { nothing } else { points.map(exact).join("; ") }
    }),
  )),
)
