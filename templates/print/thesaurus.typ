{% import "print/macros.typ" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
#entry({{ entry.heading }}, {{ not (entry.variant or entry.node_label) }}, { {{ "— " * entry.dashes }}; {% if entry.node_label %}emph{% endif %}({{ draw.heading(entry.term) }}) },
{% if entry.may_subdivide %}
after: phrase({{ " " ~ words("text.may_subdivide") | replace(" ", "\u00a0") }}),
{% endif %}
{% for number in entry.classes %}
scope(emph({{ draw.heading("[" ~ number ~ "]") }})),
{% endfor %}
{% for note in entry.scope_notes %}
scope({{ note }}),
{% endfor %}
{% for group in entry.groups %}
{% if group.label and not group.symbol %}
named({{ group.label }}),
{% endif %}
{% for item in group.items %}
{% if group.label %}term({{ group.label if group.symbol and loop.first else none }}, {% else %}note({% endif %}{ {{ draw.spans(item) }} }),
{% endfor %}
{% endfor %}
{% for note in entry.example_notes %}
scope(emph({{ note }})),
{% endfor %}
{% for reference in entry.references %}
{% if reference.type == "note" %}note{% else %}reference{% endif %}({ {{ draw.spans(reference.spans) }} }),
{% endfor %}
{% for group in entry.titles %}
{% if group.label %}
named({{ words("punctuation.label", label=group.label, heading="") }}),
{% endif %}
{% for title in group.titles %}
reference({{ draw.heading(title.text) }}),
{% endfor %}
{% endfor %}
dashed: {{ entry.dashes > 0 }}, lead: {{ not (entry.anchor or entry.references or entry.titles) }},
{% set items = entry.groups | sum("items", []) %}
{% set listed = entry.titles | sum("titles", []) + entry.references | list %}
long: {{ items | length > 4 or listed | join("", "text") | length > 200 or entry.scope_notes | join | length + items | join("", "0.text") | length > 200 }})
{% endfor %}
