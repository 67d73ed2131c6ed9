// The forms of annex Б, with the operations that have no form before and after them.
#import "/daq/lib.typ": *
#import "source.typ": *
#import "steadiness.typ"
#import "comparison.typ"
#show: protocol.with(about: about, passed: fit, next: t("verification", "поверки"))

= #t("Inspection and trial", "Внешний осмотр и опробование")
#results(figures("inspection", "trial"))
#let faults = (
  complete: t("Something that the manual lists is missing.", "Комплектность не соответствует документации."),
  safe: t("The safety requirements are not met.", "Требования безопасности не выполнены."),
  damage: t("There is damage that could affect the source.", "Есть повреждения, влияющие на характеристики или работу."),
)
#for one in figures("inspection") { for (name, sound) in one.details { if sound == false { remark(faults.at(name)) } } }

#if figures("aperture") != () [
  = #t("Size of the cavity (form Б.1)", "Геометрические размеры полости (форма Б.1)")
  #steadiness.cavity
]

#if figures("drift") != () [
  = #t("Warm-up time, transition time and drift (form Б.2)", "Время выхода на режим, время перехода и дрейф (форма Б.2)")
  #steadiness.drift
]

#let not-determined(id) = {
  let missing = figures(id).filter(one => one.value == none)
  if missing != () and missing != figures(id) {
    par[#t("Not determined at", "Не определено при") #missing.map(one => one.shown.point).join("; ") °C.]
  }
}

#if figures("instability") != () [
  = #t("Instability (form Б.3)", "Погрешность поддержания температуры (форма Б.3)")
  #steadiness.holding
  #not-determined("instability")
]

#if figures("correction") != () [
  = #t("Correction to the thermometer's readings", "Поправка к показаниям термометра")
  #comparison.summary
  #not-determined("correction")
  #notes(figures("correction"))
  #comparison.sightings
]

#if corrections != () [
  = #t([Confidence bound at _P_ = 0.95], [Доверительная погрешность при _P_ = 0,95])
  #comparison.bounds
]
#plot(
  figures(),
  whole: true,
  channels: figures("drift").map(one => one.windows).flatten().map(one => one.channel).dedup(),
  caption: t("The source's thermometer over the whole run", "Показания термометра излучателя за время " + work),
)
#to-record
