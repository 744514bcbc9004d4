{% import "word/macros.xml" as draw %}
{% macro caption(label) %}{{ draw.run(words("punctuation.label", label=label, heading=""), "Phrase") }}{% endmacro %}
{% for change in changes %}
{% set remarks = [change.label, change.id, change.titles and words.count("titles", change.titles)] | select | join(" · ") %}
{{ draw.paragraph("Entry", draw.run(change.heading, "PreferredTerm", more="<w:strike/>" if change.change == "deleted" else ""), keep_with_next=true) }}
{{ draw.paragraph("Note", draw.run(remarks, "Notation")) if remarks }}
{{ draw.paragraph("Reference", caption(words("changes.was")) + draw.run(change.was, "Term")) if change.was }}
{% for heading in change.replaced_by %}
{{ draw.paragraph("Reference", caption(words("captions.use")) + draw.run(heading, "Term")) }}
{% endfor %}
{% for part in change.parts %}
{{ draw.paragraph("Reference", caption(part.label), keep_with_next=true) if part.label }}
{% for group in part.groups %}
{{ draw.group(group, "<w:strike/>" if part.name == "removed" else "") }}
{% endfor %}
{% endfor %}
{% endfor %}
