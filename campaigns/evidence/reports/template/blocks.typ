// Lists of facts, tables, charts, pictures and sections.
#import "style.typ": *

#let fact-rows(list, label-width, gap: by-length(1.25mm, 0.9mm)) = grid(
  columns: (label-width, 1fr),
  inset: (x, y) => (y: gap, right: if x == 0 { 3mm } else { 0mm }),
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
// Where that is not enough, the long words of a translated heading are hyphenated.
#let fitted(columns, room, tight: false) = {
  let padding = 4mm
  let widest-heading = if tight { 17mm } else { room }
  let natural(column) = calc.max(
    ..column.samples.map(sample => measure(text(size: 9.2pt, cell(sample, column))).width),
    ..column.heading_lines.map(line => calc.min(measure(text(size: 9.2pt, weight: "bold", line)).width, widest-heading)),
  )
  let asked = columns.map(natural)
  let least = asked.zip(columns).map(((width, column)) => if column.prose { calc.min(width, 38mm) } else { width })
  let free = room - padding * columns.len()
  if not tight and report.language != "en" and free < 0.8 * least.sum() { return fitted(columns, room, tight: true) }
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
  (9.2pt * scale, widths.map(width => width + padding), tight)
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
    let (size, widths, tight) = fitted(data.columns, share * (page.width - 2 * side-margin))
    set text(size: size)
    block(breakable: data.rows.len() > 6 or data.rows.flatten().any(is-tall), table(
      columns: widths,
      align: (x, y) => (if data.columns.at(x).right and x > 0 { right } else { left }) + if y == 0 { bottom } else { top },
      inset: (x: 1.9mm, y: by-length(1.3mm, 0.9mm)),
      stroke: (x, y) => (bottom: if y == 0 { 0.6pt + brand } else { rule }),
      fill: (x, y) => if y == 0 { pale },
      table.header(..data.columns.map(column => text(weight: "bold", fill: brand, hyphenate: tight, words(column.title)))),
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
