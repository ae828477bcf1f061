// Photos, two abreast. Each lies beside this file under its hash, unless it cannot be printed.
#import "style.typ": *

#let printed = json(bytes(sys.inputs.at("photos", default: "[]")))

#let photo(data) = block(breakable: false, {
  counter("photo").step()
  if data.sha256 in printed {
    context {
      let shown(..size) = image(data.sha256 + ".svg", alt: data.caption, ..size)
      if measure(shown(height: 61mm)).width <= 81mm { shown(height: 61mm) } else { shown(width: 81mm) }
    }
  } else { block(width: 100%, inset: 3mm, stroke: rule, small(says.not_printed)) }
  set par(leading: 0.45em)
  block(above: 2mm, text(size: 9pt)[*#filled(says.photo, context counter("photo").display())* #words(data.caption)])
})

#let photos(all) = grid(columns: (1fr, 1fr), column-gutter: 6mm, row-gutter: 5mm, ..all.map(photo))
