{% import "print/macros.typ" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
#node({{ entry.heading }}, {{ entry.level }}, {{ entry.indent }}, {{ entry.has_narrower }}, { {% if entry.notation %}{{ draw.heading(entry.notation) }}; "\u{2002}"; {% endif %}{% if entry.node_label %}emph{% endif %}({{ draw.heading(entry.heading, entry.link) }}); phrase({{ " " ~ entry.remark if entry.remark else "" }}) })
{% endfor %}
