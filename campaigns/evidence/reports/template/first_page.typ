// What a first page holds: the facts of the order, the verdict, the value to design with, and the findings.
#import "style.typ": *
#import "blocks.typ": *

// In two columns, above the few facts that need the whole width.
#let overview(all) = {
  set text(size: by-length(9.3pt, 8.3pt))
  set par(leading: 0.45em)
  show regex("R = \\S+"): box
  let all = all.map(fact => fact + (value: by-length(fact.value, fact.value.replace("\n", " · "))))
  let lines(fact) = fact.value.split("\n").map(line => calc.ceil(line.clusters().len() / by-length(36, 48))).sum()
  let rows(list) = fact-rows(list, by-length(31mm, 30mm), gap: by-length(1mm, 0.8mm))
  let (short, long) = (all.filter(fact => lines(fact) <= 3), all.filter(fact => lines(fact) > 3))
  let heights = short.map(fact => lines(fact) + 0.5)
  let half = range(short.len() + 1).find(n => 2 * heights.slice(0, n).sum(default: 0) >= heights.sum(default: 0) - 1)
  grid(columns: (1fr, 1fr), gutter: 6mm, rows(short.slice(0, half)), rows(short.slice(half)))
  if long != () { block(above: 1mm, stroke: (top: 0.3pt + rgb("#e1e6eb")), rows(long)) }
}

#let verdict(data) = block(width: 100%, inset: (x: 3mm, top: 2.6mm, bottom: 1.4mm), stroke: 0.7pt + brand, {
  block(below: 1.8mm, sticky: true, text(size: by-length(12pt, 10.5pt), weight: "bold", words(data.title)))
  set text(size: by-length(9.3pt, 8.3pt))
  set par(leading: 0.45em)
  fact-rows(data.facts, 28mm, gap: 1mm)
})

// Where there is none, that is said without colour.
#let design-value(fact) = {
  let given = fact.value.contains(regex("\d"))
  set par(leading: 0.45em)
  if not given { return block(below: 2.6mm)[*#words(fact.label): #words(fact.value).* #words(fact.note)] }
  block(breakable: false, below: 2mm, grid(
    columns: (auto, 1fr),
    fill: (x, y) => if x == 0 { brand } else { pale },
    inset: (x: 3.5mm, y: 2.6mm),
    align: horizon,
    text(fill: white, {
      text(size: 9.3pt, weight: "bold", words(fact.label))
      block(above: 2.2mm, text(size: 17pt, weight: "bold", words(fact.value)))
    }),
    words(fact.note),
  ))
}

#let tiles(facts) = if facts != () {
  let across = if facts.len() in (5, 6) { 3 } else { calc.min(facts.len(), 4) }
  let (gap, size) = if styled { (by-length(1.7mm, 1.3mm), by-length(11pt, 10pt)) } else { (2.2mm, 13.5pt) }
  block(breakable: false, ..if styled { (above: 2mm) }, grid(
    columns: (1fr,) * across,
    gutter: 2mm,
    fill: (x, y) => if y * across + x < facts.len() { pale },
    inset: gap + 0.4mm,
    ..facts.map(fact => {
      set par(leading: 0.4em)
      text(size: 8.8pt, fill: muted, words(fact.label))
      let value = text(size: size, weight: "bold", fill: brand, words(fact.value))
      by-length(block(above: gap, value), h(2mm) + value)
      if fact.note != "" { block(above: gap, text(size: 8.3pt, fill: muted, words(fact.note))) }
    }),
  ))
}

// Long answers follow the list, so that they cannot push a finding off the first page.
#let findings(all, titled: true) = block(width: 100%, inset: (left: 3.5mm, y: 1.5mm), stroke: (
  left: 1.6pt + if all.any(one => one.grave) { alert } else { muted },
), {
  let length = all.map(one => one.text.len() + one.answer.len() + 60).sum()
  let answer(one) = emph(words(one.answer.replace("\n", " ")))
  let crowded = titled and length > 2200
  set text(size: if crowded or report.brief { 8.5pt } else { 9.7pt })
  set par(leading: 0.45em, spacing: 0.6em)
  if titled { block(sticky: true, text(size: 10.5pt, weight: "bold")[#says.findings]) }
  enum(spacing: 0.6em, ..all.map(one => {
    if one.grave { text(fill: alert, weight: "bold")[#says.grave ] }
    words(one.text)
    if one.answer != "" and not crowded [ \ *#says.effect* #answer(one)]
  }))
  for (place, one) in all.enumerate(start: 1) {
    if one.answer != "" and crowded { par[*#filled(says.effect_of, place)* #answer(one)] }
  }
})

// A project's findings follow its comparison. Any others stand directly under the answer.
#let result(of, place, compares: false) = {
  let (headline, detail, facts, charts, caveats, sections) = of.result
  let told = if of.findings != () {
    if compares { notice(filled(says.findings_follow, context counter(heading).at(<findings>).first())) } else {
      findings(of.findings)
    }
  }
  let method = if detail != "" { par(words(detail)) }
  heading(says.result)
  if of.verdict != none { verdict(of.verdict) }
  for line in if of.verdict == none { (headline,) } else { of.verdict.text } {
    block(sticky: true, text(size: by-length(12pt, if styled { 10.5pt } else { 12pt }), weight: "bold", words(line)))
  }
  if styled {
    if detail != "" { block(above: 2.4mm, below: 2.8mm, sticky: true, text(size: by-length(9.3pt, 8pt), method)) }
    if of.design != none { design-value(of.design) }
    tiles(facts)
    told
  } else {
    told
    method
    tiles(facts)
  }
  for one in sections {
    for data in one.tables { data-table(data) }
    small(one.text.map(words).join(" "))
  }
  let (main-chart, ..other-charts) = if charts == () { (none,) } else { charts }
  let to-mind = if caveats != () {
    heading(depth: 2)[#says.caveats]
    list(..caveats.map(words))
  }
  // Where findings take room, it is the chart that gives way.
  let chart-last = of.findings != () and not compares
  if chart-last { to-mind }
  if main-chart != none and not of.brief {
    let before-chart = label("before-chart-" + str(place))
    block(height: 0mm, above: 0mm, below: 0mm)[#metadata(none)#before-chart]
    // It shrinks to stay on its page, for as long as it can still be read. Its caption and margins take 14 mm.
    context {
      let usual = if caveats.len() > 1 { 75% } else { 84% }
      let room = page.height - foot-margin - locate(before-chart).position().y - 14mm
      let fitting = 100% * (room / measure(drawing(main-chart, page.width - 2 * side-margin)).height)
      chart(main-chart, width: if fitting < (if styled { 54% } else { 66% }) { usual } else { calc.min(fitting, usual) })
    }
  }
  if not chart-last { to-mind }
  for one in other-charts { chart(one) }
}
