{% import "print/macros.typ" as draw %}
{% macro caption(label) %}{{ words("punctuation.label", label=label, heading="") }}{% endmacro %}
{% for change in changes %}
{% set remarks = [change.id, change.titles and words.count("titles", change.titles)] | select | join(" · ") %}
#entry({{ change.heading }}, true, {{ "strike(" | safe if change.change == "deleted" else "(" | safe }}{{ draw.heading(change.heading) }}),
after: {
{% if change.label %}
" "; box(stroke: 0.4pt, radius: 2pt, inset: (x: 0.25em), outset: (y: 0.2em), text(size: 0.82em, {{ change.label }}))
{% endif %}
" "; text(size: 0.82em, fill: luma(70), {{ draw.heading(remarks | replace(" ", "\u00a0")) }})
},
{% if change.was %}
reference({ phrase({{ caption(words("changes.was")) }}); {{ draw.heading(change.was) }} }),
{% endif %}
{% for heading in change.replaced_by %}
reference({ phrase({{ caption(words("captions.use")) }}); {{ draw.heading(heading) }} }),
{% endfor %}
{% for part in change.parts %}
{% if part.label %}
named({{ caption(part.label) }}),
{% endif %}
{% for group in part.groups %}
{% if group.label and not group.symbol %}
named({{ group.label }}),
{% endif %}
{% for item in group.items %}
{% if group.label %}term({{ group.label if group.symbol and loop.first else none }}, {% else %}note({% endif %}{% if part.name == "removed" %}strike{% endif %}({ {{ draw.spans(item) }} })),
{% endfor %}
{% endfor %}
{% endfor %}
long: true)
{% endfor %}
