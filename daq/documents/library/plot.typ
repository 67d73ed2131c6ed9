// Samples against time, with the measuring windows shaded.
#import "values.typ": *

#let _colours = ("#1f4e8c", "#b3541e", "#2e7d32", "#7b3294", "#00838f", "#8d6e00", "#c2185b", "#455a64").map(rgb)
#let _shade = rgb("#dce7f3")

#let _pen(index) = (
  paint: _colours.at(calc.rem(index, _colours.len())),
  thickness: 0.6pt,
  join: "round",
  dash: if index >= _colours.len() { "densely-dashed" },
)

// Round values from low to high, each with its label.
#let ticks(low, high, most) = {
  let power = int(calc.floor(calc.log((high - low) / most)))
  let factor = (1, 2, 5, 10).find(factor => (high - low) / (factor * calc.pow(10.0, power)) <= most + 1e-6)
  let step = factor * calc.pow(10.0, power)
  let places = calc.max(0, -power - int(factor == 10))
  range(int(calc.ceil(low / step)), int(calc.floor(high / step)) + 1).map(n => (n * step, fixed(n * step, places)))
}

#let _extent(values) = (calc.min(..values), calc.max(..values))

#let _axes(lines, windows, (start, end), (low, high), label, height) = layout(size => {
  let (inset, top-gap) = (15mm, 5mm)
  let width = size.width - inset - 3mm
  let x(seconds) = width * (seconds - start) / (end - start)
  let y(value) = height * (high - value) / (high - low)
  let (per, name) = if end - start > 4 * 3600 { (3600, "h") } else if end - start > 240 { (60, "min") } else { (1, "s") }
  let at(dx, dy, side, body) = place(dx: inset + dx - 40mm, dy: top-gap + dy, box(width: 80mm, align(side, body)))
  set text(8pt)
  box(width: size.width, height: height + top-gap + 9mm, {
    place(dx: inset, dy: top-gap, box(width: width, height: height, clip: true, {
      for (from, to) in windows {
        place(dx: x(from), rect(width: calc.max(x(to) - x(from), 0.6pt), height: height, fill: _shade))
      }
      for (value, _) in ticks(low, high, 6) { place(dy: y(value), line(length: width, stroke: 0.2pt + luma(70%))) }
      for (index, parts) in lines.enumerate() {
        for part in parts {
          let points = part.map(((seconds, value)) => (x(seconds), y(value)))
          place(curve(stroke: _pen(index), curve.move(points.first()), ..points.map(curve.line)))
        }
      }
    }))
    place(dx: inset, dy: top-gap, rect(width: width, height: height, stroke: 0.4pt))
    for (value, words) in ticks(low, high, 6) { at(-41.5mm, y(value) - 2.7pt, right, words) }
    for (value, words) in ticks(start / per, end / per, 10) {
      place(dx: inset + x(value * per), dy: top-gap + height, line(angle: 90deg, length: 2pt, stroke: 0.4pt))
      at(x(value * per), height + 4pt, center, words)
    }
    at(-41.5mm, -4mm, right, label)
    at(width / 2, height + 5.3mm, center, t("Time from the start of the run, ", "Время от начала записи, ") + unit(name))
  })
})

// The samples behind these figures: around their windows, or over the `whole` run. Nothing if there are none.
// Only channels in the first one's unit are drawn. `channels` chooses them; `names` maps them to the legend's words.
#let plot(list, caption: none, whole: false, channels: auto, names: (:), height: 42mm) = {
  let used = list.map(one => one.windows).flatten().filter(one => one.channel in run.traces)
  if channels == auto { channels = used.map(one => one.channel).dedup() }
  channels = channels.filter(name => name in run.traces)
  if used == () or channels == () { return }
  let symbol = run.traces.at(channels.first()).unit
  channels = channels.filter(name => run.traces.at(name).unit == symbol)
  let windows = used.map(one => (one.start_s, one.end_s)).dedup()
  let (first, last) = _extent(windows.flatten())
  let lines = channels.map(name => run.traces.at(name).lines)
  let margin = (last - first) / 12
  if not whole {
    let near(part) = part.filter(point => first - margin <= point.first() and point.first() <= last + margin)
    lines = lines.map(parts => parts.map(near).filter(part => part != ()))
  }
  let points = lines.sum().sum(default: ())
  let scaled = if whole { points } else { points.filter(point => first < point.first() and point.first() <= last) }
  if scaled.len() < 2 { return }
  let span = if whole { _extent(points.map(array.first)) } else { (first - margin, last + margin) }
  let (low, high) = _extent(scaled.map(array.last))
  let room = calc.max((high - low) / 10, calc.abs(high) * 1e-6, 1e-6)
  block(breakable: false, above: 1em, below: 1.2em, {
    _axes(lines, windows, span, (low - room, high + room), unit(symbol), height)
    set text(9pt)
    set block(above: 0.5em)
    if channels.len() > 1 {
      let key((index, name)) = box[#box(baseline: -2.5pt, line(length: 5mm, stroke: _pen(index))) #names.at(name, default: titled(name))]
      align(center, block(channels.enumerate().map(key).join(h(1em, weak: true))))
    }
    align(center, block[#if caption != none [#caption.] #t("Measuring windows are shaded.", "Интервалы измерений затенены.")])
  })
}
