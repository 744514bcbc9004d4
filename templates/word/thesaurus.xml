{% import "word/macros.xml" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
{% set term = draw.run("— " * entry.dashes ~ entry.term, draw.term_style(entry), entry.lang) %}
{% set after = draw.run(" " ~ words("text.may_subdivide") if entry.may_subdivide else "", "Phrase") %}
{{ draw.paragraph("Subdivision" if entry.dashes else "Entry", term + after, entry.anchor, keep_with_next=entry.groups) }}
{% for number in entry.classes %}
{{ draw.paragraph("Note", draw.run("[" ~ number ~ "]", "Notation")) }}
{% endfor %}
{% for note in entry.scope_notes %}
{{ draw.paragraph("Note", draw.run(note)) }}
{% endfor %}
{% for group in entry.groups %}
{{ draw.group(group) }}
{% endfor %}
{% for note in entry.example_notes %}
{{ draw.paragraph("Note", draw.run(note, "Phrase")) }}
{% endfor %}
{% endfor %}
