{# Cards, typed at six lines to the inch, alone or on sheets with cutting marks. #}
#let (width, height, column) = (125mm, 75mm, 6.62pt)
#let (across, down) = ({{ sheet.across }}, {{ sheet.down }})
#set document(title: {{ title }}, date: none)
#set text(
  font: {{ fonts }}, size: 11pt, lang: {{ lang.split("-")[0] }},
  dir: {% if dir == "rtl" %}rtl{% else %}ltr{% endif %},
  hyphenate: false, ligatures: false, top-edge: 9.5pt, bottom-edge: -2.5pt,
)
#set page(width: {{ sheet.width }} * 1mm, height: {{ sheet.height }} * 1mm, margin: 0pt)
#let (x0, y0) = (({{ sheet.width }} * 1mm - across * width) / 2, ({{ sheet.height }} * 1mm - down * height) / 2)
#let rtl-run(body) = "\u{2067}" + body + "\u{2069}"
#let styles = (entry: strong, phrase: emph, heading: it => it, text: it => it)
{% block style %}{% endblock %}

#let card(lines) = block(width: width, height: height, {
  for (number, indent, role, body) in lines {
    // Wider than the card, so that a line in a broad script is never wrapped onto the next.
    place(top + start, dx: {{ -1 if dir == "rtl" else 1 }} * (2mm + indent * column), dy: number * 12pt,
      box(width: 2 * width, styles.at(role)(body)))
  }
  place(bottom + center, dy: -3mm, circle(radius: 3.25mm, stroke: 0.3pt + luma(150)))
})

#let cutting-marks = if x0 > 0pt {
  for n in range(across + 1) {
    for y in (y0 - 8mm, y0 + down * height + 2mm) {
      place(top + left, dx: x0 + n * width, dy: y, line(angle: 90deg, length: 6mm, stroke: 0.3pt))
    }
  }
  for n in range(down + 1) {
    for x in (x0 - 8mm, x0 + across * width + 2mm) {
      place(top + left, dx: x, dy: y0 + n * height, line(length: 6mm, stroke: 0.3pt))
    }
  }
}

#let cards = (
{{ body }}
)
#for sheet in cards.chunks(across * down) {
  page({
    cutting-marks
    for (n, lines) in sheet.enumerate() {
      place(top + left, dx: x0 + calc.rem(n, across) * width, dy: y0 + calc.quo(n, across) * height, card(lines))
    }
  })
}
