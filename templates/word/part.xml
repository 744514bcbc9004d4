{% import "word/macros.xml" as draw %}
{% if not is_first %}
{{ draw.paragraph("Normal", "", section=draw.section(paper, columns)) }}
{% endif %}
{{ draw.paragraph("Heading1", draw.run(part.title, lang=lang), part.anchor) }}
