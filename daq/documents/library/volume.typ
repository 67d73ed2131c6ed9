// A chamber's walls, the volume within them, and its points.
#import "values.typ": *

#let _slant = (0.5, 0.32)

// `volume` has `from_mm` and `to_mm`. Each mark is (position, its letter or number, whether it is dark, a caption or none).
#let volume-drawing(volume, marks, most: 78mm) = {
  let mm = unit("mm")
  let (width, depth, height) = run.item.size_mm
  let (across, up) = (width + depth * _slant.first(), height + depth * _slant.last())
  let scale = calc.min(1.6 * most / across, most / up)
  let flat((x, y, z)) = ((x + y * _slant.first()) * scale, (up - z - y * _slant.last()) * scale)
  let edge(from, to, stroke) = place(line(start: flat(from), end: flat(to), stroke: stroke))
  let frame(near, far, stroke) = for axis in range(3) {
    for first in (near, far) {
      for second in (near, far) {
        let end(own) = range(3).map(at => (own, first, second).at(calc.rem(at - axis + 3, 3)).at(at))
        edge(end(near), end(far), stroke)
      }
    }
  }
  let words(position, dx, dy, body) = {
    let (x, y) = flat(position)
    place(dx: x + dx - 20mm, dy: y + dy - 3mm, box(width: 40mm, height: 6mm, align(center + horizon, body)))
  }
  set text(8.5pt)
  align(center, block(breakable: false, inset: (top: 5mm, bottom: 9mm), box(width: across * scale, height: up * scale, align(left + top, {
    frame((0, 0, 0), (width, depth, height), 0.8pt)
    frame(volume.from_mm, volume.to_mm, (thickness: 0.6pt, dash: "dashed", paint: rgb("#1f4e8c")))
    words((0, 0, 0), -3mm, 3mm)[0]
    words((width / 2, 0, 0), 0mm, 4mm)[_x_, #fixed(width, 0)~#mm (#t("door", "дверь"))]
    words((width, depth / 2, 0), 13mm, 2mm)[_y_, #fixed(depth, 0)~#mm]
    words((0, 0, height / 2), -11mm, 0mm)[_z_, #fixed(height, 0)~#mm]
    for (position, mark, dark, caption) in marks {
      words(position, 0mm, 0mm, circle(
        radius: 2.3mm,
        inset: 0pt,
        stroke: 0.5pt,
        fill: if dark { black } else { white },
        text(8pt, if dark { white } else { black }, weight: "bold", mark),
      ))
      if caption != none { words(position, 0mm, 4.4mm, box(fill: white, outset: 1pt, caption)) }
    }
  }))))
}
