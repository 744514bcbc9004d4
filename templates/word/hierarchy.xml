{% import "word/macros.xml" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
{% set runs %}
{{- draw.run(".\u2002" * entry.indent ~ ("[%d] " % entry.level if entry.level > entry.indent else "")) }}
{{- draw.run(entry.notation and entry.notation ~ "\u2002", "Notation") }}
{{- draw.link(entry.link, draw.run(entry.heading, draw.term_style(entry) if entry.node_label or not entry.level else "Term", entry.lang)) }}
{{- draw.run(entry.remark and " " ~ entry.remark, "Phrase") -}}
{% endset %}
{{ draw.paragraph("Level%d" % entry.indent if entry.level else "Entry", runs, entry.anchor, keep_with_next=entry.has_narrower and not entry.level) }}
{% endfor %}
