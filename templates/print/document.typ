{# A run of a book's pages. The title page belongs to the first. #}
{% set size = 8.5 if columns == 3 or paper == "a5" else 9.5 %}
#let size = {{ size }} * 1pt
#let (gap, inner) = (0.5 * size, 0.42 * size)
#set document(title: {{ title }}, date: none)
#set text(
  font: {{ fonts }}, size: size, lang: {{ lang.split("-")[0] }},
  dir: {% if dir == "rtl" %}rtl{% else %}ltr{% endif %},
  // Headings are searched for and copied, so they stay exactly as recorded.
  hyphenate: false, ligatures: false, top-edge: 0.72em, bottom-edge: -0.08em,
)
#set par(leading: inner, spacing: inner, linebreaks: "simple")
#set block(spacing: inner)
#let (gutter, margin) = ({{ 5 if paper == "a5" else 7 }} * 1mm, {{ 13 if paper == "a5" else 19 }} * 1mm)
#set columns(gutter: gutter)
#set page(
  paper: {{ "us-letter" if paper == "letter" else paper }},
  margin: {% if paper == "a5" %}(x: margin, top: 22mm, bottom: 14mm){% else %}(x: margin, top: 27mm, bottom: 20mm){% endif %},
)

#let accent = rgb({{ look.on_light or "#000000" }})
#let phrase(body) = emph(body)
#let rtl-run(body) = "\u{2067}" + body + "\u{2069}"
#let inset(by, ..rest) = block(inset: ({% if dir == "rtl" %}right{% else %}left{% endif %}: by), width: 100%, ..rest)
#let reference(body) = inset(1.1em, par(hanging-indent: 1em, body))
#let note(body) = inset(1.1em, par(body))
#let scope(body) = inset(1.6em, par(text(size: 0.92em, body)))
#let group(label) = [#metadata(label)<mark>]
#let named(label) = inset(1.1em, sticky: true, par(hanging-indent: 1em, { phrase(label); group(label) }))
#let symbol-width = {{ [2.4, 0.72 * words("symbols.use") | columns + 0.3] | max }} * 1em
#let term(symbol, body) = inset(1.1em, par(hanging-indent: symbol-width + 0.8em, {
  // A language tag such as en-GB is wider than any symbol.
  if symbol != none and "-" in symbol { symbol; h(0.4em) } else { box(width: symbol-width, symbol) }
  if symbol != none { group(symbol) }; body
}))
#let letter(name) = block(above: 2 * size, below: 0.9 * size, sticky: true, width: 100%,
  stroke: (bottom: 0.4pt + accent), inset: (bottom: 0.45 * size), heading(name))
#show heading: it => text(size: 1.7 * size, weight: "regular", fill: accent, it.body)

// Each entry marks where it starts and ends: for the running heads, the links and the joins.
// `under` is the heading that it is part of, which a column that opens with it must repeat.
#let start(head, under: none) = [#metadata((head: head, under: under))<start>]
#let end = [#metadata(none)<end>]
#let dash = {{ words("punctuation.subdivision") }}
#let entry(head, bold, name, after: none, dashed: false, lead: false, long: false, ..lines) = inset(
  if dashed { 0.6em } else { 0em }, above: inner + if dashed { 0.3 * gap } else { 0.6 * gap },
  breakable: long, sticky: lead,
  {
    block(sticky: lines.pos().len() > 0, breakable: head.len() > 600, {
      start(head, under: if dashed { head.split(dash).slice(0, -1).join(dash) })
      par(hanging-indent: 0.6em, { if bold { strong(name) } else { name }; after })
    })
    lines.pos().join()
    end
  },
)
#let node(head, level, indent, parent, name) = block(
  above: inner + if level == 0 { 0.5 * gap } else { 0pt }, sticky: parent and level == 0,
  breakable: head.len() > 600,
  {
    start(if level == 0 { head }, under: if level > 0 { auto })
    par(hanging-indent: indent * 0.75em + 1em, {
      box(width: 0.75em, ".") * indent
      if level > indent { "[" + str(level) + "] " }
      if level == 0 { strong(name) } else { name }
    })
    end
  },
)
// A term in the rotated index. The first under a word has that word above it.
#let rotated(head, word, body) = block(above: inner + if head != none { 0.5 * gap } else { 0pt }, breakable: false, {
  start(head, under: if head == none { auto })
  if head != none { par(strong(word)) }
  inset(0.9em, par(hanging-indent: 1.2em, body))
  end
})
#let part(title) = {
  pagebreak(weak: true)
  place(top, scope: "parent", float: true, clearance: 2 * size, block(width: 100%, align(std.start, {
    start(none); [#metadata(none)<part>]; heading(text(size: 2.4 * size, title)); end
  })))
}

#let shortened(head, most: {{ 30 if paper == "a5" else 48 }}) = {
  let letters = head.clusters()
  let most = most
  if head.len() > 2.2 * letters.len() { most = calc.quo(most, 2) }  // wide characters
  "\u{2068}" + if letters.len() > most { letters.slice(0, most).join().trim() + "…" } else { head } + "\u{2069}"
}
// The first and last heading of each page. Worked out once: asking on every page is quadratic.
#let guide-words() = {
  let (pages, last) = ((), none)
  for mark in query(<start>).filter(it => it.value.head != none) {
    let number = mark.location().page()
    // A page on which no entry starts has the one that runs through it.
    while pages.len() < number - 1 { pages.push((last, last)) }
    if pages.len() < number { pages.push((mark.value.head, none)) }
    last = mark.value.head
    pages.at(-1).at(1) = last
  }
  pages + ((last, last),)
}
// For each column that opens within an entry or a run of subdivisions: the heading, and the group.
#let continuations() = {
  let (found, open, label, top, column) = ((:), none, none, {{ first_head }}, none)
  let step = (page.width - 2 * margin + gutter) / {{ columns }}
  for mark in query(selector(<start>).or(<end>).or(<mark>)) {
    let at = mark.location().position()
    let across = calc.clamp(calc.floor((at.x - margin + gutter / 2) / step), 0, {{ columns - 1 }})
    let here = at.page * {{ columns }} + {% if dir == "rtl" %}{{ columns - 1 }} - {% endif %}across
    if column == none { column = here - 1 }
    while column < here {
      column += 1
      if open != none {
        // A group that begins at the very top has its own symbol.
        let is-first = column == here and mark.label == <mark> and at.y < page.margin.top + 1.3 * size
        found.insert(str(column), (open, if not is-first { label }))
      } else if column == here and mark.label == <start> and mark.value.under != none {
        found.insert(str(column), (if mark.value.under == auto { top } else { mark.value.under }, none))
      }
    }
    if mark.label == <start> {
      if mark.value.head != none { top = mark.value.head }
      (open, label) = (top, none)
    } else if mark.label == <end> { open = none } else { label = mark.value }
  }
  found
}
// They stand in the margin above their columns, so that they move nothing.
#let continued = context for found in query(<continuations>) {
  if query(<part>).any(it => it.location().page() == here().page()) { break }  // its title is there
  let width = (page.width - 2 * margin + gutter) / {{ columns }} - gutter
  for at in range({{ columns }}) {
    let (head, label) = found.value.at(str(here().page() * {{ columns }} + at), default: (none, none))
    if head != none {
      let rest = { " "; phrase({{ words("text.goes_on") }}); if label != none { "\u{2003}"; shortened(label, most: 18) } }
      let most = 90
      while most > 4 and measure({ strong(shortened(head, most: most)); rest }).width > width { most -= 3 }
      place(bottom + std.start, dx: {{ -1 if dir == "rtl" else 1 }} * at * (width + gutter), dy: 1.6 * size, { strong(shortened(head, most: most)); rest })
    }
  }
}
#let running-head = context if {{ layout != "changes" or first_page > 1 }} or here().page() > 1 { for found in query(<guide-words>) {
  let (first, last) = found.value.at(here().page() - 1, default: found.value.last())
  if first != none {
    block(width: 100%, stroke: (bottom: 0.4pt), inset: (bottom: 0.5em), {
      shortened(first); h(1fr); shortened(last)
    })
  }
} }
#let institution(height) = {
{% if look.has_logo %}
  block(below: 1em, image("logo.png", height: calc.min(height, 80mm / {{ look.logo_ratio }}), alt: {{ look.institution or title }}))
{% endif %}
{% if look.institution %}
  block(below: 1em, text(size: 1.4 * size, {% if "://" in look.home_url %}link({{ look.home_url }}, {{ look.institution }}){% else %}{{ look.institution }}{% endif %}))
{% endif %}
}
#let measure-width = {{ 100 if paper == "a5" else 120 }} * 1mm
#let description = block(width: measure-width, align(std.start, par(leading: 0.6em, text(size: 1.05 * size, {{ description }}))))
#let key = {
  set text(size: size)
  block(width: measure-width, align(std.start, {
    set par(spacing: 0.8em)
    block(width: 100%, stroke: (bottom: 0.4pt), inset: (bottom: 0.5em), below: 0.9em, strong({{ words("text.key") }}))
{% for line in key if not line.symbol %}
    par({{ {"established": "strong", "phrase": "phrase"}.get(line.name, "") | safe }}({{ line.text }}))
{% endfor %}
{% for line in key if line.symbol %}
{% if loop.first %}
    v(0.8em)
    grid(columns: {{ 4 if loop.length > 8 and paper != "a5" else 2 }}, column-gutter: 1.5em, row-gutter: 0.7em,
{% endif %}
      {{ line.symbol }}, {{ line.text }},
{% if loop.last %}
    )
{% endif %}
{% endfor %}
  }))
}
// A title, in type so small that its longest word fits. Below half the size, the word is broken.
#let fitted(title, size) = layout(space => {
  let widest = calc.max(1pt, ..title.split().map(word => measure(text(size: size, word)).width))
  let scale = calc.min(1, 0.98 * space.width / widest)
  show regex("[\\p{Latin}\\p{Cyrillic}\\p{Greek}\\p{P}\\d]{20,}"): it => {
    if scale < 0.5 { it.text.clusters().map(box).join() } else { it }
  }
  par(leading: 0.45em, text(fill: accent, size: size * if scale < 0.5 { 0.7 } else { scale }, title))
})
{% block style %}{% endblock %}

{% if first_page == 1 and layout != "changes" %}
{% block title_page %}
#page(align(center, {
  institution(22mm)
  v(2fr)
  fitted({{ title }}, {{ 22 if paper == "a5" else 30 }} * 1pt)
  v(1.6em)
  line(length: 22%, stroke: 0.5pt + accent)
  v(1.6em)
  set text(size: 1.2em)
{% if volume %}
  par(text(size: 1.4em, {{ words("text.volume", number=volume.number) }}))
  v(0.8em)
  par({ shortened({{ volume.first }}, most: 70); " – "; shortened({{ volume.last }}, most: 70) })
  v(2.4em)
{% endif %}
  par(leading: 0.8em, {
{% if layout in ("hierarchy", "systematic") %}
    {{ words.count("established", counts.established) }}
{% else %}
{% for name in ["entries", "established", "references"] if name != "established" or layout != "references" %}
    {{ words.count(name, counts[name]) }}; linebreak()
{% endfor %}
{% endif %}
  })
{% if description and not parts %}
  v(2em)
  description
{% endif %}
  v(3fr)
{% for line in imprint %}
  par({{ line }})
{% endfor %}
{% if not preface and not parts %}
  v(2em)
  key
{% endif %}
  v(1fr)
}))
{% endblock %}
{% if parts %}
#page(align(center, {
{% if description %}
  description
  v(3em)
{% endif %}
  block(width: measure-width, align(std.start, {
    set text(size: 1.2 * size)
    set par(spacing: 1em)
    block(below: 1.2em, heading({{ words("text.contents") }}))
{% for part in parts if part.page or not volume %}
    par(link({{ "xref:#" ~ part.anchor }}, { {{ part.title }}; h(1fr); str({{ part.page }}) }))
{% endfor %}
  }))
{% if not preface %}
  v(4em)
  key
{% endif %}
}))
{% endif %}
{% if preface %}
#page(margin: (x: 1.6 * margin), footer: context align(center, str(here().page())), {
  set text(size: 1.1 * size)
  set par(leading: 0.7em, spacing: 1.1em)
{% for block in preface %}
{% set runs %}{ {% for run in block.runs %}{% if run.link %}link({{ run.link }}, {% endif %}{% for style in run.styles %}{{ {"strong": "strong", "em": "emph", "code": "raw", "sup": "super", "sub": "sub"}[style] | safe }}({% endfor %}{{ run.text }}{{ (")" * (run.styles | length + (1 if run.link else 0))) | safe }}; {% endfor %} }{% endset %}
{% if block.kind == "heading" %}
  block(above: 1.8em, below: 1em, sticky: true, heading(text(size: {{ 1.7 if block.level == 1 else 1.3 }} * size, {{ runs }})))
{% else %}
  inset({{ 1.5 * block.level }} * 1em, spacing: {{ 0.8 if block.marker else 1.1 }} * 1em, par({ {% if block.marker %}h(-1.5em); context box(width: calc.max(1.5em.to-absolute(), measure({{ block.marker }} + h(0.4em)).width), {{ block.marker }}); {% endif %}{{ runs }} }))
{% endif %}
{% endfor %}
  v(3em)
  align(center, block(breakable: false, key))
})
{% endif %}
{% endif %}

{% if has_entries or not parts %}
#set page(
  columns: {{ columns }},
  header: { running-head; continued },
  header-ascent: 2.1 * size,
  footer: context align(center, str(here().page() + {{ first_page - 1 }})),
)
{% endif %}
{% if first_page == 1 and layout == "changes" %}
#place(top, scope: "parent", float: true, clearance: 1.5 * size, block(width: 100%, align(std.start, {
  institution(12mm)
  fitted({{ title }}, 2.2 * size); v(0.8em); par({{ tally | join(" · ") }})
})))
{% endif %}
{{ body }}
{% if has_entries or not parts %}
#context [#metadata(guide-words())<guide-words>]
#context [#metadata(continuations())<continuations>]
#context [#metadata(query(<start>).zip(query(<end>)).map(((first, last)) => {
  let at = first.location().position()
  (at.page, at.x.pt(), at.y.pt(), last.location().page())
}))<positions>]
{% endif %}
