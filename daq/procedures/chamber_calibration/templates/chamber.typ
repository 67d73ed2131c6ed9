// What the protocol and the certificate share.
#import "/daq/lib.typ": *

#let corrections = figures("correction")
#let volume = run.conclusions.volume
#let _load = run.program.at("method", default: (:)).at("load", default: none)
#let about = (
  (t("Calibrated volume", "Калибруемый объём"), [#error(volume.litres, digits: 3)~#unit("l"), #exact(volume.from_mm.first())~#unit("mm") #t("from each wall", "от каждой стенки")]),
  (t("Load", "Загрузка"), if _load == none { t("none (method A of DKD-R 5-7)", "нет (метод A по DKD-R 5-7)") } else [#_load (#t("method B of", "метод B по") DKD-R 5-7)]),
  (t("Fan", "Вентилятор"), if run.item.fan { t("yes", "есть") } else { t("no", "нет") }),
)

#let correction-table() = {
  ruled(
    (t("Set, °C", "Задано, °C"), t("Reference, °C", "Эталон, °C"), t("Indicator, °C", "Показание, °C"), t("Correction, °C", "Поправка, °C"), [_U_, °C], [_k_]),
    corrections.map(one => (
      one.shown.point,
      ..("reference", "indication").map(key => fixed(one.details.at(key, default: none), one.places)),
      one.shown.value,
      one.shown.at("uncertainty", default: nothing),
      fixed(one.details.at("coverage_factor", default: none), 2),
    )),
  )
  remark(t(
    [The correction is the mean at the centre less the mean indication. Add it to what the chamber shows. Its _U_ covers the whole calibrated volume.],
    [Поправка — разность средней температуры в центре и среднего показания камеры; её прибавляют к показанию. _U_ относится ко всему калибруемому объёму.],
  ))
  coverage()
  notes(corrections)
  let ids = ("inhomogeneity", "instability", "gradient", "variation")
  ruled(
    (t("Set, °C", "Задано, °C"), ..ids.map(id => [#figure-of(id).shown.title, °C])),
    corrections.map(one => (one.shown.point, ..ids.map(id => figure-of(id, point: one.point).shown.value))),
  )
  remark(t(
    [The inhomogeneity is the largest difference between the mean at a place and that at the centre. The variation in space is the same with its sign: the centre less the place. The gradient is the difference between the warmest and the coldest place's means. The instability is the largest departure from the mean at the centre.],
    [Неоднородность — наибольшая разность средних температур в точке и в центре; вариация в пространстве — она же со знаком (центр минус точка). Градиент — разность средних в самой тёплой и самой холодной точках. Нестабильность — наибольшее отклонение от среднего в центре.],
  ))
}

#let field-drawings() = grid(columns: (1fr, 1fr), ..measured(corrections).map(one => {
  let means = volume.places.map(place => one.details.means.at(place.channel))
  block(breakable: false, width: 100%, {
    emph[#t("Means, °C, when set to", "Средние, °C, при заданных") #one.shown.point~°C]
    volume-drawing(volume, most: 52mm, volume.places.enumerate().map(((at, place)) => (
      place.position_mm,
      str(at + 1),
      means.at(at) in (calc.min(..means), calc.max(..means)),
      fixed(means.at(at), calc.max(1, one.places)),
    )))
  })
}))

#let legend() = remark(t(
  [Solid lines are the walls, and dashed ones the calibrated volume. The warmest and the coldest places are black.],
  [Сплошные линии — стенки камеры, штриховые — калибруемый объём. Самая тёплая и самая холодная точки закрашены.],
))
