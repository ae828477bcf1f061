// The test report. Everything that it says arrives as JSON, so no text from a user is ever read as markup.
#let report = json(bytes(sys.inputs.report))
#let says = report.says
#let draft = report.approved == none
// A batch's report is set closely, to fit on one page.
#let by-length(usual, brief) = if report.brief { brief } else { usual }

#let ink = rgb("#1b2530")
#let muted = rgb("#55626f")
#let brand = rgb("#1f4e79")
#let rule = 0.4pt + rgb("#c9d1d9")
#let pale = rgb("#eef3f8")
#let alert = rgb("#a3221b")
#let side-margin = by-length(21mm, 16mm)
#let foot-margin = by-length(22mm, 16mm)

#set document(title: if draft { says.draft_document } else { says.document }, author: report.lab.name)
#pdf.attach(
  "content.json",
  bytes(sys.inputs.content),
  relationship: "source",
  mime-type: "application/json",
  description: says.attached,
)

// No fallback beyond the named fonts: the result must be the same on every machine.
#set text(font: ("Libertinus Serif", "DejaVu Sans"), fallback: false, size: by-length(10.5pt, 9pt), fill: ink, lang: report.language)
#set text(hyphenate: false, ligatures: false, number-type: "lining")
#set par(leading: 0.55em, spacing: 0.9em)
#show regex("\b(σ_Flim|Y_ST|Y_F|Y_S|S_G|m_F|Y_P|z_P)\b"): symbol => {
  let (letter, index) = symbol.text.split("_")
  [#letter#sub(typographic: false, index)]
}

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

#set page(
  paper: "a4",
  margin: (x: side-margin, top: by-length(23mm, 19mm), bottom: foot-margin),
  header: context if counter(page).get().first() > 1 {
    set text(size: 8.5pt, fill: muted)
    grid(columns: (1fr, auto), gutter: 8mm, shortened(report.lab.name, 50), filled(says.header, shortened(report.number, 40)))
    v(-1.5mm)
    line(length: 100%, stroke: rule)
  },
  footer: context {
    set text(size: 8.5pt, fill: muted)
    grid(
      columns: (1fr, auto),
      gutter: 8mm,
      if draft [#stamp · #report.number · #says.draft_footer] else [#report.number · #says.footer],
      filled(says.page, counter(page).get().first(), counter(page).final().first()),
    )
  },
  foreground: if draft { rotate(-40deg, text(size: 130pt, weight: "bold", fill: alert.transparentize(94%), says.draft)) },
)

#set heading(numbering: (first, ..rest) => if rest.pos() == () { str(first) })
#show heading.where(level: 1): it => block(above: by-length(7.5mm, 4mm), below: by-length(3.2mm, 2.6mm), sticky: true, {
  set text(size: by-length(13pt, 10.5pt), fill: brand)
  box(width: 7.5mm, counter(heading).display())
  it.body
})
#show heading.where(level: 2): it => block(above: 5mm, below: 2.4mm, sticky: true, text(size: 11pt, it.body))
// A campaign's chapter in a project's report has one level more.
#let as-part(body) = {
  set heading(offset: 1)
  show heading.where(level: 2): set text(fill: brand)
  show heading.where(level: 3): it => block(above: 5mm, below: 2.4mm, sticky: true, text(size: 10.5pt, it.body))
  body
}

#let fact-rows(list, label-width) = grid(
  columns: (label-width, 1fr),
  inset: (x, y) => (y: by-length(1.25mm, 0.9mm), right: if x == 0 { 3mm } else { 0mm }),
  stroke: (x, y) => if y > 0 { (top: 0.3pt + rgb("#e1e6eb")) },
  ..list
    .map(fact => (
      grid.cell(breakable: is-tall(fact.value), text(fill: muted, words(fact.label))),
      [#words(fact.value)#if fact.note != "" [#h(0.6em, weak: true) #small(words(fact.note))]],
    ))
    .flatten(),
)

// A long list of bare figures stands in two columns, under its few entries that need the whole width.
#let facts(list, label-width: 62mm) = {
  let is-short(fact) = fact.note == "" and fact.value.clusters().len() <= 10
  let (short, long) = (list.filter(is-short), list.filter(fact => not is-short(fact)))
  let tall = list.any(fact => is-tall(fact.value))
  if short.len() < 8 or tall { return block(breakable: list.len() > 8 or tall, fact-rows(list, label-width)) }
  let halves = short.chunks(calc.ceil(short.len() / 2)).map(half => fact-rows(half, label-width))
  block(breakable: false, {
    if long != () { block(below: 0mm, stroke: (bottom: 0.3pt + rgb("#e1e6eb")), fact-rows(long, label-width)) }
    block(above: 0mm, grid(columns: (1fr, 1fr), gutter: 6mm, ..halves))
  })
}

#let cell(value, column) = if column.hash { mono(value.clusters().chunks(32).map(array.join).join("\n")) } else {
  words(value)
}

// The type size and the column widths. Figures never wrap: prose gives way first, then the type size.
#let fitted(columns, room) = {
  let padding = 4mm
  let natural(column) = calc.max(
    ..column.samples.map(sample => measure(text(size: 9.2pt, cell(sample, column))).width),
    ..column.heading_lines.map(line => measure(text(size: 9.2pt, weight: "bold", line)).width),
  )
  let asked = columns.map(natural)
  let least = asked.zip(columns).map(((width, column)) => if column.prose { calc.min(width, 38mm) } else { width })
  let free = room - padding * columns.len()
  let scale = calc.clamp(free / calc.max(least.sum(), 1mm), 0.75, 1)
  let spare = free - least.sum() * scale
  let wanting = asked.sum() - least.sum()
  let widths = asked
    .zip(least)
    .map(((most, width)) => {
      if spare < 0mm { return width * (free / least.sum()) }
      let share = if wanting > 0mm { calc.min(spare, wanting) * ((most - width) / wanting) } else { 0mm }
      width * scale + share + calc.min(calc.max(spare - wanting, 0mm) / columns.len(), 24mm)
    })
  (9.2pt * scale, widths.map(width => width + padding))
}

#let data-table(data, share: 1) = {
  if data.caption != "" {
    block(above: 4mm, below: 2mm, sticky: true, text(size: 9.5pt, fill: brand, words(data.caption)))
  }
  set text(number-width: "tabular")
  set par(leading: 0.45em)
  let row-cells(row) = {
    let tall = row.any(is-tall)
    row.zip(data.columns).map(pair => table.cell(breakable: tall, cell(..pair)))
  }
  context {
    let (size, widths) = fitted(data.columns, share * (page.width - 2 * side-margin))
    set text(size: size)
    block(breakable: data.rows.len() > 6 or data.rows.flatten().any(is-tall), table(
      columns: widths,
      align: (x, y) => (if data.columns.at(x).right and x > 0 { right } else { left }) + if y == 0 { bottom } else { top },
      inset: (x: 1.9mm, y: by-length(1.3mm, 0.9mm)),
      stroke: (x, y) => (bottom: if y == 0 { 0.6pt + brand } else { rule }),
      fill: (x, y) => if y == 0 { pale },
      table.header(..data.columns.map(column => text(weight: "bold", fill: brand, words(column.title)))),
      ..data.rows.map(row-cells).flatten(),
    ))
  }
  if data.left_out != "" {
    [*#data.left_out* #says.rows_attached]
  }
}

#let drawing(data, width) = image(bytes(sys.inputs.at(data.name)), format: "svg", width: width, alt: data.description)
#let chart(data, width: 75%) = block(above: 4mm, below: 4mm, breakable: false, width: 100%, {
  counter(figure).step()
  align(center, drawing(data, width))
  v(-1.5mm)
  align(center, text(size: 9.5pt)[*#filled(says.figure, context counter(figure).display())* #words(data.title)])
})

// As large as fits into the frame.
#let picture(name, alt, width, height) = context {
  let shown(..size) = image(bytes(sys.inputs.at(name)), format: "svg", alt: alt, ..size)
  let tall = shown(height: height)
  if measure(tall).width <= width { tall } else { shown(width: width) }
}

#let section(data) = {
  if data.title != "" { heading(depth: 2, words(data.title)) }
  if data.refusal != "" { par[*#says.not_estimable* #words(data.refusal)] }
  let prose = for paragraph in data.text { par(words(paragraph)) }
  if data.title == "" and prose != none { block(sticky: data.facts != () or data.tables != (), prose) }
  if data.facts != () { facts(data.facts) }
  if data.title != "" { text(size: 9.7pt, prose) }
  for one in data.tables { data-table(one) }
  for one in data.charts { chart(one) }
}

#let notice(body) = block(width: 100%, inset: (left: 3.5mm, y: 1.5mm), stroke: (left: 1.6pt + alert), body)

// Long answers follow the list, so that they cannot push a finding off the first page.
#let findings(all, titled: true) = block(width: 100%, inset: (left: 3.5mm, y: 1.5mm), stroke: (
  left: 1.6pt + if all.any(one => one.grave) { alert } else { muted },
), {
  let length = all.map(one => one.text.len() + one.answer.len() + 60).sum()
  let answer(one) = emph(words(one.answer.replace("\n", " ")))
  let crowded = titled and length > 2200
  set text(size: if crowded { 8.5pt } else { 9.7pt })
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

// The first page: who, what, and the answer.
#v(-6mm)
#grid(
  columns: (1fr, 62mm),
  gutter: 8mm,
  align: (left + bottom, right + bottom),
  {
    if "logo" in sys.inputs { block(below: 3mm, picture("logo", says.logo, 60mm, 13mm)) }
    text(size: 15pt, weight: "bold", fill: brand, if report.lab.name == "" { says.no_lab } else {
      words(report.lab.name)
    })
    if report.lab.address != "" { block(above: 2.4mm, small(words(report.lab.address))) }
  },
  {
    eyebrow(says.report_number)
    block(above: 2mm, text(size: 12pt, weight: "bold", words(report.code)))
    block(above: 2mm, small[#says.revision · #if draft { filled(says.draft_of, stamp) } else { says.issued }])
  },
)
#v(-1mm)
#line(length: 100%, stroke: 1.2pt + brand)
#block(above: by-length(7mm, 4mm), text(size: by-length(23pt, 16pt), weight: "bold")[#says.title])
#if report.title != "" { block(above: 3.5mm, text(size: 13.5pt, words(report.title))) }
#v(1mm)
#if draft { notice[#stamp #h(0.4em) #says.not_approved #report.notes.map(words).join(" ")] }
#if report.replaces != "" { notice(words(report.replaces)) }
#if report.brief {
  let halves = report.overview.chunks(calc.ceil(report.overview.len() / 2))
  grid(columns: (1fr, 1fr), gutter: 6mm, ..halves.map(half => fact-rows(half, 34mm)))
} else {
  facts(
    label-width: 30mm,
    report.overview + if draft { () } else { ((label: says.approved_by, value: report.approved.name, note: ""),) },
  )
}

// A project's findings follow its comparison. Any others stand directly under the answer.
#let result(of, place, compares: false) = {
  let (headline, detail, facts, charts, caveats, sections) = of.result
  heading(says.result)
  block(sticky: true, text(size: 12pt, weight: "bold", words(headline)))
  if of.findings != () {
    if compares { notice(filled(says.findings_follow, context counter(heading).at(<findings>).first())) } else {
      findings(of.findings)
    }
  }
  if detail != "" { par(words(detail)) }
  if facts != () {
    let across = if facts.len() in (5, 6) { 3 } else { calc.min(facts.len(), 4) }
    block(breakable: false, grid(
      columns: (1fr,) * across,
      gutter: 2mm,
      fill: (x, y) => if y * across + x < facts.len() { pale },
      inset: 2.6mm,
      ..facts.map(fact => {
        set par(leading: 0.4em)
        text(size: 8.8pt, fill: muted, words(fact.label))
        block(above: 2.2mm, text(size: 13.5pt, weight: "bold", fill: brand, words(fact.value)))
        if fact.note != "" { block(above: 2.2mm, text(size: 8.3pt, fill: muted, words(fact.note))) }
      }),
    ))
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
      chart(main-chart, width: if fitting < 66% { usual } else { calc.min(fitting, usual) })
    }
  }
  if not chart-last { to-mind }
  for one in other-charts { chart(one) }
}

#let chapters(of) = {
  for chapter in of.chapters {
    heading(chapter.title)
    for one in chapter.sections {
      if of.brief and chapter.lists_tests and of.result.charts != () {
        section(one + (tables: ()))
        let main-chart = drawing(of.result.charts.first(), 100%)
        grid(columns: (44%, 1fr), gutter: 4mm, data-table(one.tables.first(), share: 0.44), main-chart)
      } else { section(one) }
    }
  }
  if of.photos != () {
    heading[#says.photos]
    grid(columns: (1fr, 1fr), gutter: 6mm, ..of.photos.enumerate().map(((place, photo)) => {
      block(breakable: false, {
        picture("photo-" + photo.sha256, photo.caption, 81mm, 66mm)
        block(above: 2mm, text(size: 9.5pt)[*#filled(says.photo, place + 1)* #words(photo.caption)])
      })
    }))
  }
}

#result(report, 0, compares: report.parts != ())
#if report.parts != () {
  [#heading(says.findings) <findings>]
  if report.findings == () { par(says.no_findings) } else { findings(report.findings, titled: false) }
}
#chapters(report)
#for (place, part) in report.parts.enumerate(start: 1) {
  pagebreak(weak: true)
  heading[#words(part.title) · #words(part.code)]
  if part.replaces != "" { notice(words(part.replaces)) }
  facts(label-width: 30mm, part.overview)
  as-part(result(part, place) + chapters(part))
}

#let signature(role, signed) = {
  eyebrow(role)
  if signed == none { block(above: 3mm, below: 8mm, text(fill: muted, style: "italic")[#says.not_signed]) } else {
    block(above: 3mm, text(size: 12pt, weight: "bold", words(signed.name)))
    block(above: 2.4mm, small(signed.at))
    block(above: 3mm, text(size: by-length(9.7pt, 8pt), style: "italic", signed.declaration))
  }
}
#let proof(label, value) = (small(label), mono(value))

#block(breakable: false, above: by-length(7.5mm, 4mm))[
  = #says.signatures
  #grid(
    columns: (1fr, 1fr),
    gutter: 4mm,
    inset: by-length(3.5mm, 2mm),
    stroke: 0.6pt + brand,
    signature(says.performed, report.performed), signature(says.approved, report.approved),
  )
  #grid(
    columns: (44mm, 1fr),
    row-gutter: 2mm,
    align: bottom,
    ..report.histories.map(((label, hash)) => proof(words(label), hash)).flatten(),
    ..proof[#says.content][#report.digest],
    ..if report.fingerprint != "" { proof[#says.fingerprint][#report.fingerprint] },
  )
  #small[
    #filled(says.small_print, mono("runout verify"))
    #if report.used_codes { says.used_codes }
  ]
  #v(2mm)
  #align(center, eyebrow(says.end))
]
