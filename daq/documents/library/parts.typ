// The parts that forms are put together from.
#import "values.typ": *
#import "layout.typ": *

#let _work = ("verification", "calibration", "attestation", "measurement").position(name => name == run.work)
#let is-verification = _work == 0
// "Verification"; in Russian, the genitive.
#let work = t(("verification", "calibration", "attestation", "measurement"), ("поверки", "калибровки", "аттестации", "измерений")).at(_work)
#let _kinds = (
  initial: t("initial", "первичная"),
  primary: t("initial", "первичная"),
  periodic: t("periodic", "периодическая"),
  extraordinary: t("extraordinary", "внеочередная"),
)

#let _method = (t("Method", "Методика " + work), if run.method == none { given("method", width: 100%) } else if run.work == "measurement" { run.program.at("standard", default: none) } else { run.method })
#let _when-and-where = (
  (t("Place", "Место проведения"), given("place", width: 100%)),
  (t("Date of " + work, "Дата " + work), run.date),
)

// What was examined, whose it is, and by what method. Further rows go after the serial number.
#let item(..rows) = fields(..if run.item.serial == "" {
  (_method, .._when-and-where)
} else { (
  (t("Item", "Наименование"), strong(run.item.name)),
  (t("Type, modification", "Тип, модификация"), {
    given("type")
    if given("modification", default: none) not in (none, given("type", default: none)) [, #given("modification")]
  }),
  (t("Serial number", "Заводской номер"), strong(run.item.serial)),
  (t("Type approval number", "Регистрационный номер типа"), given("type_number", default: if is-verification { auto })),
  (t("Manufacturer", "Изготовитель"), given("manufacturer", default: none)),
  (t("Year of manufacture", "Год выпуска"), given("year", default: none)),
  ..rows.pos(),
  (t("Owner", "Владелец"), given("owner", width: 100%)),
  _method,
  (t("Kind of " + work, "Вид " + work), _kinds.at(run.kind, default: none)),
  .._when-and-where,
) })

// A reference's number as a standard, or else its type's.
#let register-number(one) = {
  let numbers = ("standard_number", "type_number").map(key => run.given.at(one.id + "." + key, default: one.at(key, default: none)))
  let known = numbers.find(number => number != none)
  if known == none { given(one.id + ".type_number", width: 22mm) } else { known }
}

// For the references that no entry of the register names.
#let _has-unnamed = run.references == () or run.doubts.any(one => one.kind == "no_reference")
#let references-in-brief() = (
  ..run.references.map(one => [#one.name, #one.type, #t("No.", "зав.\u{a0}№")~#one.serial, #t("reg. No.", "рег.\u{a0}№")~#box(register-number(one))]),
  ..if _has-unnamed { (given("standards", width: 1fr),) },
).join([; ])

#let instruments() = {
  if run.references != () {
    ruled(
      columns: (1.3fr, auto, auto, 0.9fr, 1.2fr),
      text-columns: (0,),
      (
        t("Name, type", "Наименование, тип"),
        t("Serial No.", "Зав. №"),
        t("Register No.", "Рег. №"),
        t("Error limit", "Пределы погрешности"),
        t("Certificate", "Свидетельство"),
      ),
      run.references.map(one => (
        [#one.name, #box(one.type)],
        one.serial,
        register-number(one),
        one.error_limit,
        [#one.certificate \ #t("valid until", "до") #date(one.valid_until)#if one.expired [, *#t("expired", "срок истёк")*]],
      )),
    )
  }
  if _has-unnamed {
    par[#if run.references == () { t("Standards:", "Эталоны:") } else { t("Other standards:", "Прочие эталоны:") } #given("standards", width: 1fr)]
  }
  for one in run.computed {
    remark[#titled(one.of) #t("is computed as", "вычисляется как") #one.formula.]
  }
  for one in run.corrections {
    let rows = one.rows.map(((at, added)) => [#if added > 0 [+]#exact(added) #t("at", "при")~#exact(at)]).join("; ")
    remark[#one.of: #t("the values that are printed have these corrections in them:", "в приведённые значения внесены поправки") #rows.]
  }
}

#let _named(one) = (one.shown.title, one.subject, one.shown.unit).filter(part => part not in (none, "")).join(", ")

// The notes of these figures, each once.
#let notes(list) = for note in list.map(one => one.shown.note).dedup().filter(note => note != none) {
  let these = list.filter(one => one.shown.note == note)
  remark(if these.any(one => one.clause != "") [#these.map(one => one.shown.title).dedup().join("; "). #note] else if these.len() < list.len() and these.all(one => one.point != none and one.verdict != "incomplete") [#these.map(one => one.shown.point).dedup().join("; ")~°C: #note] else { note })
}

// Any figures, each with its limit and verdict.
#let results(list, point: auto) = {
  let units = list.filter(one => one.point != none).map(one => one.shown.point_unit).dedup()
  let (pointed, in-head) = (units != (), point == auto and units in (("°C",), ("",), ("°C", ""), ("", "°C")))
  let has-unit = type(point) == content or (type(point) == str and "," in point)
  if point == auto { point = t("Point", "Точка") + if in-head { ", °C" } }
  let at(one) = if in-head or has-unit { one.shown.point } else [#one.shown.point #one.shown.point_unit]
  let cited = list.any(one => one.clause != "")
  ruled(
    columns: (..if cited { (auto,) }, 1fr, ..if pointed { (auto,) }, 20mm, 26mm, 29mm),
    text-columns: (int(cited),),
    (
      ..if cited { (t("Clause", "Пункт"),) },
      t("Characteristic", "Характеристика"),
      ..if pointed { (point,) },
      t("Value", "Значение"),
      t("Limit", "Допуск"),
      t("Verdict", "Вывод"),
    ),
    list.map(one => (..if cited { (one.clause,) }, _named(one), ..if pointed { (at(one),) }, ..judged(one))),
  )
  notes(list)
}

#let conditions() = results(run.conditions)

#let reasons(most: 12) = {
  let failed = run.characteristics.filter(one => one.verdict == "fail")
  list(..failed.slice(0, calc.min(most, failed.len())).map(one => one.phrase))
  if failed.len() > most [#t("More are in the protocol's tables:", "Ещё несоответствий в таблицах протокола:") #(failed.len() - most).]
}

// Why there is no conclusion: the conditions that were not met, and the figures that are missing, with their reasons.
#let shortfalls(most: 8) = {
  let breached = run.conditions.filter(one => one.verdict == "fail" and run.override == none).map(one => one.phrase)
  let open = (run.conditions + run.characteristics).filter(one => one.verdict == "incomplete")
  let causes = open.map(one => one.shown.note).dedup().map(note => {
    let these = open.filter(one => one.shown.note == note)
    let points = these.filter(one => one.point != none).sorted(key: one => one.point).map(one => (one.shown.point + " " + one.shown.point_unit).trim()).dedup()
    let titles = these.map(one => lower(one.shown.title)).dedup()
    let what = if titles.len() > 4 { t("the characteristics", "характеристики") } else { titles.join(", ") }
    let where = if points.len() in range(1, 7) { " (" + points.join("; ") + ")" }
    let why = if note == none { t("The readings were not taken.", "Измерения не выполнены.") } else { note }
    [#t("Not determined:", "Не определено:") #what#where. #why]
  })
  let all = breached + causes
  if all == () and run.doubts.any(one => one.refused) {
    all = (t("Some readings cannot be used.", "Часть исходных данных нельзя использовать."),)
  }
  set text(9.5pt)
  list(..all.slice(0, calc.min(most, all.len())))
}

// What was amended after the run, or which run has taken this one's place.
#let amended(marked: true) = {
  if marked [#metadata(none) <amended>]
  if run.replaced_by != none {
    boxed(strong(t([This document is void: run #run.run is replaced by run #run.replaced_by.], [Документ недействителен: запись №~#run.run заменена записью №~#run.replaced_by.])))
  }
  for one in run.amendments {
    boxed[
      *#t([Replaces run #one.of], [Взамен работы №~#one.of])#if one.number != none [ (#t("protocol No.", "протокол №")~#one.number)].*
      #if one.changes != () [#one.changes.join("; ").]
      #t("Amended by", "Исправление внёс") #one.who, #one.time. #t("Reason:", "Причина:") #one.reason
    ]
  }
}

#let override() = if run.override != none {
  boxed[
    *#t("Departure from the requirements.", "Отступление от требований.")*
    #for one in run.references.filter(one => one.expired) [
      #t("Certificate expired:", "Истёк срок свидетельства:") #one.name, #one.serial.
    ]
    #for one in run.conditions.filter(one => one.verdict == "fail") [
      #one.shown.title: #one.shown.value #one.shown.unit, #t("allowed", "допускается") #one.shown.limit #one.shown.unit.
    ]
    #t("The operator's reason:", "Основание, указанное оператором:") #run.override
  ]
}

// What the rules of evidence refused or found surprising. `kinds` leaves out all but those.
#let doubts(kinds: none) = {
  if kinds == none [#metadata(none) <doubts>]
  let chosen = run.doubts.filter(one => kinds == none or one.kind in kinds)
  for (refused, title) in (
    (true, t("Readings that cannot be used", "Данные, которые нельзя использовать")),
    (false, t("Doubts", "Сомнения и оговорки")),
  ) {
    let these = chosen.filter(one => one.refused == refused)
    if these != () {
      block(sticky: true, above: 1em, strong(title))
      enum(..these.map(one => text(9.5pt, one.message)))
    }
  }
}

#let remarks-on-evidence(level: 1) = {
  if run.doubts != () { heading(level: level, t("Remarks on the evidence", "Замечания к исходным данным")) }
  doubts()
}

// `passed` and `failed` replace the usual words. `next` is the work that falls due, in the form of `work`.
// `paper` is what the certificate is called in Russian.
#let conclusion(passed: auto, failed: auto, next: work, paper: auto) = {
  let usual(own, ..by-work) = if own == auto { by-work.pos().at(_work) } else { own }
  if run.verdict == "pass" {
    strong(usual(
      passed,
      t("The instrument meets the requirements and is fit for use.", "Средство измерений соответствует установленным требованиям и пригодно к применению."),
      t("The calibration was carried out in full.", "Калибровка выполнена в полном объёме."),
      t("The item meets the requirements and is fit for use.", "Объект аттестации соответствует установленным требованиям и пригоден к применению."),
      t("All results are within their limits.", "Все результаты находятся в пределах допусков."),
    ))
    if run.valid_until != none and next != none { par[#t("The next " + next + " is due by", "Срок следующей " + next + ": не позднее") #run.valid_until.] }
  } else if run.verdict == "fail" {
    block(sticky: true, strong(usual(
      failed,
      t("The instrument does not meet the requirements and is unfit for use.", "Средство измерений не соответствует установленным требованиям и непригодно к применению."),
      t("The item does not meet its stated characteristics.", "Объект калибровки не соответствует заявленным характеристикам."),
      t("The item does not meet the requirements and is unfit for use.", "Объект аттестации не соответствует установленным требованиям и непригоден к применению."),
      t("Some results are beyond their limits.", "Часть результатов выходит за пределы допусков."),
    )))
    reasons()
  } else {
    strong(if run.work == "measurement" { t("The work is incomplete.", "Работа не завершена.") } else { t(
      "The work is incomplete. No conclusion on fitness is drawn, and no certificate is issued.",
      "Работа не завершена. Заключение о пригодности не даётся, " + usual(paper, "свидетельство", "сертификат", "свидетельство") + " не оформляется.",
    ) })
    shortfalls()
  }
  if run.doubts != () {
    par(t("The remarks on the evidence are a part of this conclusion.", "Замечания к исходным данным входят в это заключение."))
  }
  if run.reason != none { par[#t("Why the run ended:", "Причина остановки:") #run.reason] }
  override()
  if given("remarks", default: none) != none { par[#t("Remarks:", "Примечания:") #given("remarks")] }
}

#let _hash(digits) = text(font: "DejaVu Sans Mono", size: 7pt, digits)
#let _lines(list) = if list != () { list.join(linebreak()) }

#let seal() = remark[#t("Seal of run", "Контрольная сумма записи №") #run.run: #_hash(run.seal)]

// What ties the paper to the stored run.
#let record() = block(breakable: run.repeated.len() + run.amended.len() > 5, sticky: true, {
  set text(9pt)
  let origins = (
    bench: t("recorded by the bench", "зарегистрированы стендом"),
    table: t("entered by hand", "введены вручную"),
    log: t("read from a logger's file", "прочитаны из файла регистратора"),
  )
  fields(
    (t("Run", "Запись"), [#t("No.", "№") #run.run, #run.period, #t("user", "пользователь") #run.who]),
    (t("Readings", "Показания"), if run.simulated { t("simulated", "получены имитацией") } else { origins.at(run.origin) }),
    (t("Files", "Исходные файлы"), _lines(run.sources)),
    (
      t("Steps taken again", "Повторённые шаги"),
      _lines(run.repeated.map(one => [#one.time, #one.stage#if one.reason != none [: #one.reason]])),
    ),
    (t("Particulars added afterwards", "Реквизиты дополнены"), _lines(run.amended.map(one => [#one.time, #one.who]).dedup())),
    (t("Software", "Программное обеспечение"), [thermodaq #run.software]),
    (t("Calculating code, SHA-256", "Расчётный код, SHA-256"), _hash(run.checksum)),
    (t("Seal of the run, SHA-256", "Контрольная сумма записи, SHA-256"), _hash(run.seal)),
  )
})

#let head = (given("head_post", default: none), given("head", default: none))
#let verifier = (
  t(("Verifier", "Calibrated by", "Attested by", "Measured by"), ("Поверитель", "Калибровку провёл", "Аттестацию провёл", "Измерения провёл")).at(_work)
    + if "verifier_post" in run.given { ", " + given("verifier_post") },
  given("verifier", default: none),
)

// A line for each (role, name). A name that is none is written in by hand, and so is the head's post.
#let signatures(..people) = block(breakable: false, above: 1.6em, {
  let over(caption, body) = stack(
    spacing: 2.5pt,
    align(center, body),
    line(length: 100%, stroke: 0.4pt),
    align(center, text(7pt, caption)),
  )
  grid(
    columns: (1fr, 40mm, 58mm),
    column-gutter: 6mm,
    row-gutter: 1.3em,
    align: bottom,
    ..(if people.pos() == () { (head, verifier) } else { people.pos() })
      .map(((role, name)) => (
        if role == none { over(t("post of the head", "должность руководителя"), given("head_post", width: 0pt)) } else { pad(bottom: 9pt, role) },
        over(t("signature", "подпись"), v(1em)),
        over(t("name", "фамилия, инициалы"), if name == none { v(1em) } else { name }),
      ))
      .flatten(),
  )
})
