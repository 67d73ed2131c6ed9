// Lays the marks over a finished PDF. No template has a part in this, so none can take them away.
#import "values.typ": run, t

#let marks = (
  ..if run.replaced_by != none { (t("REPLACED", "ЗАМЕНЁН"),) },
  ..if run.simulated { (t("SIMULATION", "ИМИТАЦИЯ"),) },
  ..if run.draft { (t("DRAFT", "ЧЕРНОВИК"),) },
)
#set document(title: run.standard + ", " + run.item.serial)
#set text(font: "Libertinus Serif", lang: run.lang, fill: rgb("#b3261e"), weight: "bold")
#set page(width: auto, height: auto, margin: 0pt, foreground: {
  place(top + center, dy: 8mm, box(fill: white, outset: 2pt, text(11pt, marks.join(" · "))))
  // As a fill, its letters stay out of the text that is searched or copied.
  let across = rotate(-50deg, text(84pt, rgb("#b3261e").transparentize(91%), marks.first()))
  let square = (width: 190mm, height: 190mm)
  rect(..square, fill: tiling(size: square.values(), box(..square, align(center + horizon, across))))
})

#for number in range(1, int(sys.inputs.pages) + 1) {
  page(context {
    let sheet = image("unmarked.pdf", page: number)
    let size = measure(sheet)
    // A page that is too small for the marks is given room for them.
    if size.width < 55mm or size.height < 20mm { block(width: calc.max(size.width, 55mm), pad(top: 14mm, sheet)) } else { sheet }
  })
}
