{% import "print/macros.typ" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
#node({{ entry.heading }}, {{ entry.level }}, {{ entry.indent }}, {{ entry.has_narrower }}, { {{ draw.heading(entry.heading, entry.link) }}; phrase({{ " " ~ entry.remark if entry.remark else "" }}) })
{% endfor %}
