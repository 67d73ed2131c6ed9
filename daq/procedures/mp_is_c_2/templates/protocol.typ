// Annex Б.
#import "/daq/lib.typ": *
#import "system.typ": *
#import "sweeps.typ": frequency, swept
#import "rigs.typ": cold-junction, flow, particles, thrust
#show: protocol.with(about: about)

= #t("Inspection and trial", "Внешний осмотр и опробование")
#results(figures("inspection", "software", "trial"))
#let faults = (
  complete: t("Parts are missing.", "Комплектность не соответствует документации."),
  wiring: t("Lines are damaged or loose.", "Линии связи повреждены или ненадёжно подключены."),
  tight: t("Pneumatic or hydraulic parts leak.", "Пневматические или гидравлические части негерметичны."),
  damage: t("There is damage, dirt or corrosion.", "Есть повреждения, загрязнение или коррозия."),
)
#for (name, sound) in figure-of("inspection").details { if sound == false { remark(faults.at(name)) } }

#let tables(kind) = if kind.starts-with("particle") { particles } else if kind.ends-with("frequency") { frequency } else {
  (thrust: thrust, flow: flow, cold-junction: cold-junction).at(kind, default: swept)
}

// With no samples between the windows, a plot would only repeat the table.
#let shows-settling(list) = {
  let all = list.map(one => one.windows).flatten().map(one => (one.start_s, one.end_s)).dedup().sorted()
  2 * all.windows(2).filter(((first, second)) => second.first() > first.last()).len() > all.len()
}

#if figures().any(one => one.subject != none) [
  = #t("Metrological characteristics", "Определение метрологических характеристик")
  #for group in groups {
    let own = group.channels.keys().map(channel => figures-of(group, channel)).sum()
    heading(level: 2)[#title-of(group): #group.subjects.values().join(", ")]
    if facts(group) != none { block(sticky: true, facts(group)) }
    if measured(own) == () { ruled((), ()) } else {
      tables(group.kind)(group)
      let others = own.filter(one => one.id in ("threshold", "stiffness", "variation", "sensor_error"))
      let named(one) = one + (
        subject: if group.channels.len() > 1 { one.subject },
        shown: one.shown + (unit: figure-unit(group, one), note: none),
      )
      if others != () { results(others.map(named), point: [#t("Point", "Точка"), #unit-of(group)]) }
      // A sensor's or a cold junction's own windows may lie hours from the sweep.
      let drawn = own.map(one => one + (windows: one.windows.filter(window => window.channel in group.channels)))
      if group.channels.len() <= 8 and shows-settling(drawn) {
        plot(drawn, channels: group.channels.keys(), height: 26mm, caption: t("The channels' readings", "Показания ИК"))
      }
    }
    for note in own.map(one => one.shown.note).dedup() { if note != none { remark(note) } }
  }

  = #t("Summary", "Сводная таблица")
  #summary()
]
