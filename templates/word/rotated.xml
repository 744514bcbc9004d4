{% import "word/macros.xml" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
{{ draw.paragraph("Entry", draw.run(entry.word, "Keyword"), keep_with_next=true) if entry.is_first }}
{% set style = "RotatedNonPreferredTerm" if entry.variant else "Term" %}
{% set runs %}
{{- draw.link(entry.link, draw.run(entry.before, style, entry.lang) + draw.run(entry.keyword, "Keyword", entry.lang, "<w:i/>" if entry.variant else "") + draw.run(entry.after, style, entry.lang)) }}
{%- for span in entry.use %}{{ draw.run(" " ~ words("symbols.use") ~ "\u00a0", "Tag") if loop.first else draw.run(words("punctuation.list")) }}{{ draw.spans([span]) }}{% endfor -%}
{% endset %}
{{ draw.paragraph("Reference", runs) }}
{% endfor %}
