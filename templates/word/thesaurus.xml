{% import "word/macros.xml" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
{% set term = draw.run("— " * entry.dashes ~ entry.term, draw.term_style(entry), entry.lang) %}
{% set after = draw.run(" " ~ words("text.may_subdivide") if entry.may_subdivide else "", "Phrase") %}
{{ draw.paragraph("Subdivision" if entry.dashes else "Entry", term + after, entry.anchor, keep_with_next=entry.groups or entry.references or entry.titles) }}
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
{% for reference in entry.references %}
{{ draw.paragraph("Note" if reference.type == "note" else "Reference", draw.spans(reference.spans)) }}
{% endfor %}
{% for group in entry.titles %}
{{ draw.paragraph("Reference", draw.run(words("punctuation.label", label=group.label, heading=""), "Phrase"), keep_with_next=true) if group.label }}
{% for title in group.titles %}
{{ draw.paragraph("ListedTitle", draw.web_link(title.link, draw.run(title.title, "BookTitle")) + draw.run(title.details) + draw.run(title.call_number and " [" ~ title.call_number ~ "]", "Notation")) }}
{% endfor %}
{% endfor %}
{% endfor %}
