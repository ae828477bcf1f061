// The test report: its pages, its letterhead, and the order of its parts.
#import "style.typ": *
#import "blocks.typ": *
#import "first_page.typ": *
#import "photos.typ": photos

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
// Only words that are too long for a narrow column are parted, by the rules of the language.
#show regex("\\p{L}{17,}"): set text(hyphenate: report.language != "en")
#set par(leading: 0.55em, spacing: 0.9em)
#show regex("\b(σ_Flim|Y_ST|Y_F|Y_S|S_G|m_F|Y_P|z_P|T_N|m_50|k_1|k_2|S_max|Z_H|Z_E|Z_ε)\b"): symbol => {
  let (letter, index) = symbol.text.split("_")
  [#letter#sub(typographic: false, index)]
}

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
    if footer != "" { block(below: 1.8mm, text(size: 7.8pt, words(footer))) }
    grid(
      columns: (1fr, auto),
      gutter: 8mm,
      if draft [#stamp · #report.number · #says.draft_footer] else [#report.number · #says.footer],
      filled(says.page, counter(page).get().first(), counter(page).final().first()),
    )
  },
  foreground: if draft { rotate(-40deg, text(size: 130pt * calc.min(1, 6 / says.draft.clusters().len()), weight: "bold", fill: alert.transparentize(94%), says.draft)) },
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

// The first page: who, what, and the answer.
#v(-6mm)
#let lab = {
  text(size: 15pt, weight: "bold", fill: brand, if report.lab.name == "" { says.no_lab } else {
    words(report.lab.name)
  })
  if report.lab.address != "" { block(above: 2.4mm, small(words(report.lab.address))) }
  if styled and report.style.accreditation != "" {
    block(above: 2mm, small(filled(says.accreditation, words(report.style.accreditation))))
  }
}
#grid(
  columns: (1fr, ..if "mark" in sys.inputs { (auto, 48mm) } else { (62mm,) }),
  gutter: if "mark" in sys.inputs { 3mm } else { 8mm },
  align: (x, y) => bottom + if x == 0 { left } else { right },
  if "logo" not in sys.inputs { lab } else if styled {
    grid(columns: (auto, 1fr), gutter: 4mm, picture("logo", says.logo, 40mm, 15mm), lab)
  } else { block(below: 3mm, picture("logo", says.logo, 60mm, 13mm)) + lab },
  ..if "mark" in sys.inputs { (picture("mark", says.mark, 30mm, 15mm),) },
  {
    eyebrow(says.report_number)
    block(above: 2mm, text(size: 12pt, weight: "bold", words(report.code)))
    block(above: 2mm, small[#says.revision · #if draft { filled(says.draft_of, stamp) } else { says.issued }])
  },
)
#v(-1mm)
#line(length: 100%, stroke: 1.2pt + brand)
#if styled {
  block(above: 4.5mm, {
    text(size: by-length(17pt, 14pt), weight: "bold")[#says.title]
    if report.title != "" [#h(3mm) #text(size: by-length(13pt, 11pt), words(report.title))]
  })
} else {
  block(above: 7mm, text(size: 23pt, weight: "bold")[#says.title])
  if report.title != "" { block(above: 3.5mm, text(size: 13.5pt, words(report.title))) }
  v(1mm)
}
#if draft { notice[#stamp #h(0.4em) #says.not_approved #report.notes.map(words).join(" ")] }
#if report.replaces != "" { notice(words(report.replaces)) }
#let approver = if draft or report.brief { () } else {
  ((label: says.approved_by, value: report.approved.name, note: ""),)
}
#if styled { overview(report.overview + approver) } else { facts(label-width: 30mm, report.overview + approver) }

#let terms(list) = if report.brief {
  small(list.map(term => [*#words(term.label):* #words(term.value)]).join(" "))
} else {
  set text(size: 9pt)
  fact-rows(list, 34mm, gap: 0.9mm)
}

#let chapter(data, of) = {
  if not (of.brief and data.id == "terms") { heading(words(data.title)) }
  for one in data.sections {
    if data.id == "terms" { terms(one.facts) } else if data.id == "conclusion" {
      block(sticky: true, below: 2.4mm, small(emph(one.text.first())))
      block(inset: (left: 3.5mm, y: 1mm), stroke: (left: 1.6pt + brand), words(one.text.last()))
    } else if of.brief and data.id == "test_results" and of.result.charts != () {
      section(one + (tables: ()))
      let main-chart = drawing(of.result.charts.first(), 100%)
      grid(columns: (54%, 1fr), gutter: 4mm, data-table(one.tables.first(), share: 0.54), main-chart)
      for further in one.tables.slice(1) { data-table(further) }
    } else { section(one) }
  }
  if data.photos != () { photos(data.photos) }
}

#let chapters(of) = {
  for data in of.chapters { chapter(data, of) }
  if of.photos != () { heading[#says.photos] + photos(of.photos) }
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
  overview(part.overview)
  as-part(result(part, place) + chapters(part))
}
#for data in report.closing { chapter(data, report) }

#let signature(role, signed) = {
  eyebrow(role)
  if signed == none { block(above: 3mm, below: 8mm, text(fill: muted, style: "italic")[#says.not_signed]) } else {
    block(above: by-length(3mm, 1.8mm), text(size: by-length(12pt, 10pt), weight: "bold", words(signed.name)))
    block(above: by-length(2.4mm, 1.6mm), small(signed.at))
    block(above: by-length(3mm, 1.6mm), text(size: by-length(9.7pt, 8pt), style: "italic", signed.declaration))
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
    row-gutter: by-length(2mm, 1.2mm),
    align: bottom,
    ..report.histories.map(((label, hash)) => proof(words(label), hash)).flatten(),
    ..proof[#says.content][#report.digest],
    ..if report.fingerprint != "" { proof[#says.fingerprint][#report.fingerprint] },
  )
  #small[
    #filled(says.small_print, mono("runout verify"))
    #if report.used_codes { says.used_codes }
  ]
  #v(by-length(2mm, 0mm))
  #align(center, eyebrow(says.end))
]
