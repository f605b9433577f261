// The look of the reports. All text comes from report.json as strings, which Typst never reads as markup.
#let data = json("report.json")
#let accent = rgb("#124366")
#let pale = rgb("#edf2f6")

#let long-word = regex("\S{32,}")
#let quantity = regex("\d (kg|g|mm|ha)\b")
#let digest = regex("^[0-9a-f]{64}$")

// A very long word, such as a file name, may break rather than leave the page; a number keeps its unit.
#let breakable(words) = if words.len() < 12 { words } else {
  words
    .replace(long-word, found => found.text.clusters().join("\u{200b}"))
    .replace(quantity, found => found.text.replace(" ", "\u{a0}"))
}

#let with-latin(words) = {
  show regex("(Aliger|Strombus) gigas"): emph
  words
}
#let prose(words) = if words.contains(" gigas") { with-latin(breakable(words)) } else { breakable(words) }

#let cell(words) = if words.len() == 64 and digest in words {
  text(font: "DejaVu Sans Mono", size: 6.6pt, words)
} else {
  breakable(words)
}

// Broken at the space nearest its middle.
#let two-lines(words) = {
  let spaces = words.matches(" ").map(found => found.start)
  if spaces == () { return words }
  let at = spaces.sorted(key: at => calc.abs(2 * at - words.len())).first()
  words.slice(0, at) + "\n" + words.slice(at + 1)
}

#let data-table(item) = {
  let longest = range(item.headers.len()).map(i => calc.max(..item.rows.map(row => row.at(i).len())))
  // In a crowded table, a header wider than its column gives way to the cells.
  let is-crowded = item.headers.zip(longest).map(((header, n)) => calc.max(header.len(), n) + 3).sum() > 100
  let headers = item.headers.zip(longest).map(((header, n)) => {
    if is-crowded and header.len() > calc.max(n, 12) { two-lines(header) } else { header }
  })
  // The column with the longest prose takes the room that is left.
  let widest = if calc.max(..longest) > 64 { longest.position(n => n == calc.max(..longest)) }
  let width(i) = if i == widest { 1fr } else if widest != none and longest.at(i) > 26 and longest.at(i) != 64 { 24% } else { auto }
  show figure: set block(breakable: item.rows.len() > 16, above: 1.2em, below: 1.2em)
  figure(kind: table, supplement: data.labels.table, caption: item.caption, {
    set text(size: 0.88em)
    set par(justify: false, leading: 0.5em)
    table(
      columns: range(item.headers.len()).map(width),
      align: (x, y) => (if item.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
      // A long series is set in pairs of columns, each with the same headers.
      inset: (x, y) => (y: 0.42em, right: 0.6em, left: if x > 0 and item.headers.at(x) == item.headers.first() { 3em } else { 0.6em }),
      stroke: (x, y) => (bottom: if y == 0 or y == item.rows.len() { 0.6pt + accent } else { 0.3pt + luma(210) }),
      fill: (x, y) => if y == 0 { pale },
      table.header(..headers.map(header => strong(header))),
      ..item.rows.flatten().map(words => table.cell(breakable: false, cell(words))),
    )
  })
}

#let figures(items) = block(breakable: false, above: 1.2em, below: 1.2em, grid(
  columns: items.map(_ => 1fr),
  gutter: 4mm,
  ..items.map(item => figure(
    kind: image,
    supplement: data.labels.figure,
    caption: item.caption,
    image(item.file, width: 100%, alt: item.caption),
  )),
))

#let headline(items) = grid(
  columns: items.map(_ => 1fr),
  inset: 0.8em,
  fill: pale,
  stroke: 0.8pt + accent,
  ..items.map(((label, value, detail)) => {
    set par(justify: false, spacing: 0.65em, leading: 0.5em)
    par(text(size: 0.9em, label))
    par(text(size: 1.7em, weight: "bold", fill: accent, value))
    par(text(size: 0.9em, detail))
  }),
)

#let blocks(items) = for item in items {
  if item.kind == "heading" {
    heading(level: item.level, breakable(item.text))
  } else if item.kind == "label" {
    block(sticky: true, below: 0.6em, strong(item.text))
  } else if item.kind == "paragraph" {
    par(prose(item.text))
  } else if item.kind == "gap" {
    block(width: 100%, breakable: false, inset: (x: 0.8em, y: 0.55em), fill: luma(244), stroke: (left: 2pt + luma(90)), item.text)
  } else if item.kind == "list" {
    list(..item.items.map(prose))
  } else if item.kind == "table" {
    data-table(item)
  } else if item.kind == "figures" {
    figures(item.items)
  } else if item.kind == "headline" {
    headline(item.items)
  }
}

#let masthead = {
  set par(justify: false, spacing: 0.85em, leading: 0.45em)
  grid(
    columns: (1fr, auto),
    gutter: 4mm,
    {
      par(text(size: 1.1em, strong(breakable(data.country)) + if data.authority != none { " · " + breakable(data.authority) }))
      par(text(size: 2.1em, weight: "bold", fill: accent, data.title))
      par(text(size: 1.45em, weight: "bold", breakable(data.subject)))
      par(prose(data.species))
      par(data.period)
    },
    if data.logo != none { image(data.logo, height: 22mm, width: 32mm, fit: "contain", alt: data.country) },
  )
  line(length: 100%, stroke: 1pt + accent)
}

#let signature = block(width: 100%, breakable: false, inset: 0.8em, stroke: 0.6pt + accent, {
  set text(size: 0.92em)
  par(data.signature.declaration)
  set par(justify: false)
  grid(
    columns: (2fr, 1fr, 1.4fr),
    column-gutter: 1.5em,
    inset: (y: 0.3em),
    ..data.signature.fields.map(((_, value)) => grid.cell(align: bottom, stroke: (bottom: 0.4pt), box(height: 1.5em) + value)),
    ..data.signature.fields.map(((label, _)) => text(size: 0.9em, label)),
  )
})

// Sets `top` and `foot` on one page in the largest type that fits. What cannot fit legibly runs on.
#let one-page(top, foot) = context {
  let room = (width: page.width - 44mm, height: page.height - 44mm)
  let fits(size) = measure(width: room.width, text(size: size, top + foot)).height < room.height - 4mm
  let size = (10.5pt, 9.5pt, 8.75pt, 8pt, 7.5pt).find(fits)
  set text(size: if size == none { 9.5pt } else { size })
  top
  if size != none { v(1fr) }
  foot
}

#let shortened(words, most) = {
  let letters = words.clusters()
  if letters.len() > most { letters.slice(0, most - 1).join() + "…" } else { words }
}

// A long name of a country never pushes the ground out of the footer.
#let running-name = {
  let subject = shortened(data.subject, calc.max(55, 87 - data.country.clusters().len()))
  shortened(data.country, 87 - subject.clusters().len()) + " · " + subject
}

#let report(body) = {
  set document(title: data.title + ": " + data.subject + ", " + data.country, author: data.country, date: none)
  set text(font: "Libertinus Serif", size: 10.5pt, lang: data.language, hyphenate: false, ligatures: false)
  set par(justify: false, leading: 0.55em, spacing: 0.9em)
  set list(spacing: 0.55em, tight: false)
  set page(
    paper: if data.paper == "letter" { "us-letter" } else { "a4" },
    margin: 22mm,
    header: if data.draft != none { align(center, text(size: 9pt, weight: "bold", data.draft)) },
    footer: context {
      set text(size: 8.5pt, fill: luma(70))
      running-name
      h(1fr)
      [#data.labels.page #counter(page).display() #data.labels.of #counter(page).final().first()]
    },
  )
  set heading(numbering: "1.1")
  show heading: set text(fill: accent)
  show heading.where(level: 1): set text(size: 0.95em)
  show heading.where(level: 2): set text(size: 0.92em)
  show heading: set block(above: 1.3em, below: 0.7em)
  set figure.caption(separator: ". ")
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: caption => block(width: 100%, sticky: caption.kind == table, align(left, text(size: 0.88em, {
    strong[#caption.supplement #context caption.counter.display(caption.numbering).]
    [ ]
    caption.body
  })))
  body
}
