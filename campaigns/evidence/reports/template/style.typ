// The report's data, its colours, and the ways to set a text. All of it arrives as JSON, so nothing that a user
// typed is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let says = report.says
#let draft = report.approved == none
// A batch's report is set closely, to fit on one page.
#let by-length(usual, brief) = if report.brief { brief } else { usual }

// What an earlier release stored has no style, and is set as that release did.
#let styled = report.style != none

#let ink = rgb("#1b2530")
#let muted = rgb("#55626f")
#let brand = rgb(if styled { report.style.colour } else { "#1f4e79" })
#let rule = 0.4pt + rgb("#c9d1d9")
#let pale = if styled { brand.lighten(93%) } else { rgb("#eef3f8") }
#let alert = rgb("#a3221b")
#let side-margin = by-length(21mm, 16mm)
#let footer = if styled { report.style.footer } else { "" }
#let foot-margin = by-length(22mm, 16mm) + if footer == "" { 0mm } else { 5mm }

// A long run without spaces would leave its cell, so it may break anywhere.
#let words(value) = {
  let at = 0
  for run in value.matches(regex("[^ \n]{26,}")) {
    value.slice(at, run.start)
    run.text.clusters().chunks(2).map(pair => box(pair.join())).join()
    at = run.end
  }
  value.slice(at)
}
#let filled(template, ..values) = {
  let at = 0
  for gap in template.matches(regex("#(\d)")) {
    [#template.slice(at, gap.start)#values.pos().at(int(gap.captures.first()) - 1)]
    at = gap.end
  }
  template.slice(at)
}
#let shortened(value, most) = {
  let letters = value.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most - 1).join() + "…" } else { letters.join(default: "") }
}
// What could be taller than a page must be allowed to break, or its end would be lost.
#let is-tall(value) = value.len() > 400 or value.matches("\n").len() > 6
#let mono(value) = text(font: "DejaVu Sans Mono", size: 7.6pt, value)
#let small(body) = text(size: by-length(9pt, 8pt), fill: muted, body)
#let eyebrow(body) = text(size: 8pt, fill: muted, tracking: 0.06em, body)
#let stamp = text(fill: alert, weight: "bold", tracking: 0.08em, says.draft)
