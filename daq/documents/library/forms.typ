// The frames of the three documents. A template says `#show: protocol` and writes only what is its own.
#import "values.typ": *
#import "layout.typ": *
#import "parts.typ": *

#let _by-protocol = (
  t("Protocol", "Протокол " + work),
  [#t("No.", "№") #given("protocol_number", width: 30mm) #t("of", "от") #run.date],
)

// `about` is further rows for `item`; `signed` is for `signatures`; `passed`, `failed` and `next` are for `conclusion`.
#let protocol(title: auto, subtitle: none, about: (), passed: auto, failed: auto, next: work, signed: (), body) = sheet(
  title: if title == auto { t("Protocol of " + work, "Протокол " + work) } else { title },
  subtitle: subtitle,
  {
    if run.verdict == "incomplete" {
      boxed(align(center, strong(t("INCOMPLETE: no conclusion is drawn", "РАБОТА НЕ ЗАВЕРШЕНА: заключение не даётся"))))
    }
    amended()
    item(..about)
    heading(t("Reference instruments", "Средства " + work))
    instruments()
    if run.conditions != () {
      heading(t("Conditions", "Условия " + work))
      conditions()
    }
    body
    remarks-on-evidence()
    heading(t("Record of the run", "Сведения о записи"))
    record()
    // The signatures, what they vouch for and the seal share a page.
    block(breakable: false, above: 1.3em, {
      heading(t("Conclusion", "Заключение"))
      conclusion(passed: passed, failed: failed, next: next)
      signatures(..signed)
    })
  },
)

// `statement` replaces the usual words on fitness. The body, if there is any, goes on the reverse.
#let certificate(title: auto, subtitle: none, about: (), statement: auto, signed: (), body) = sheet(
  title: if title != auto { title } else if is-verification {
    t("Certificate of verification", "Свидетельство о поверке")
  } else if run.kind == "calibration" { t("Calibration certificate", "Сертификат калибровки") } else {
    t("Certificate of attestation", "Свидетельство об аттестации")
  },
  subtitle: {
    subtitle
    if run.valid_until != none { block(above: 0.8em)[#t("Valid until", "Действительно до") *#run.valid_until*] }
  },
  number: "certificate_number",
  {
    amended()
    item(..about)
    fields(
      (t("Reference instruments", "Средства " + work), references-in-brief()),
      (
        t("Conditions", "Условия " + work),
        measured(run.conditions).filter(one => one.of_room).map(one => [#lower(one.shown.title) #one.shown.value~#one.shown.unit]).join([; ]),
      ),
      _by-protocol,
    )
    block(above: 1.6em, below: 1.4em, text(11.5pt, if statement != auto { statement } else if run.kind == "calibration" {
      t("The results are on the reverse.", "Результаты калибровки приведены на обороте.")
    } else {
      t(
        [On the results of the #work, the item is found to meet the requirements and to be *fit for use*.],
        [По результатам #work признано соответствующим установленным требованиям и *пригодным к применению*.],
      )
    }))
    doubts(kinds: ("range", "expired_reference", "no_uncertainty", ..if "method" in run.conclusions { ("idle", "excursion", "unsettled", "too_uncertain", "poor_fit") }))
    override()
    if is-verification {
      fields((
        t("Verification mark", "Знак поверки"),
        rect(width: 36mm, height: 20mm, stroke: (thickness: 0.4pt, dash: "dotted")),
      ))
    }
    seal()
    signatures(..signed)
    if body not in ([], [ ], parbreak()) {
      pagebreak(weak: true)
      show heading.where(level: 1): set heading(numbering: none)
      body
    }
  },
)

// The body goes after the reasons.
#let notice(title: auto, subtitle: none, about: (), signed: (), body) = sheet(
  title: if title == auto { t("Notice of unfitness", "Извещение о непригодности") } else { title },
  subtitle: subtitle,
  number: "certificate_number",
  {
    amended()
    item(..about)
    fields(_by-protocol)
    block(above: 1.6em, below: 1.2em, text(11.5pt, t(
      [On the results of the #work, the item is found not to meet the requirements and to be *unfit for use*.],
      [По результатам #work признано не соответствующим установленным требованиям и *непригодным к применению*.],
    )))
    block(sticky: true, strong(t("Reasons", "Причины непригодности")))
    reasons()
    body
    override()
    seal()
    signatures(..signed)
  },
)
