<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% import "word/macros.xml" as draw %}
<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><w:body>
{{ draw.paragraph("Subtitle", draw.logo(look.institution or title)) if look.has_logo }}
{{ draw.paragraph("Subtitle", draw.web_link(look.home_url, draw.run(look.institution))) if look.institution }}
{% if tally is defined %}
{{ draw.paragraph("Heading1", draw.run(title)) }}
{% for line in tally %}
{{ draw.paragraph("BodyText", draw.run(line, lang=lang)) }}
{% endfor %}
{% else %}
{{ draw.paragraph("Title", draw.run(title)) }}
{% for line in [words.count("established", counts.established) if layout != "references" else words.count("entries", counts.entries)] + imprint %}
{{ draw.paragraph("Subtitle", draw.run(line, lang=lang)) }}
{% endfor %}
{{ draw.paragraph("BodyText", draw.run(description)) }}
{% for part in parts %}
{{ draw.paragraph("FrontHeading", draw.run(words("text.contents"), lang=lang)) if loop.first }}
{{ draw.paragraph("TOC1", draw.link("#" ~ part.anchor, draw.run(part.title, lang=lang) + draw.tab + draw.field("PAGEREF " ~ part.anchor ~ " \\h"))) }}
{% endfor %}
{% for block in preface %}
{{ draw.paragraph("FrontHeading", draw.run(words("text.preface"), lang=lang)) if loop.first and block.kind != "heading" }}
{% set runs %}
{{- draw.run(block.marker ~ " " if block.marker else "") }}
{%- for run in block.runs %}
{% set more %}{% for style, element in {"strong": "<w:b/>", "em": "<w:i/>", "sup": '<w:vertAlign w:val="superscript"/>', "sub": '<w:vertAlign w:val="subscript"/>'}.items() if style in run.styles %}{{ element | safe }}{% endfor %}{% endset %}
{{- draw.web_link(run.link, draw.run(run.text, "WebLink" if run.link else "", lang, more)) }}
{%- endfor %}
{% endset %}
{{ draw.paragraph("FrontHeading" if block.kind == "heading" else "Level%d" % ([block.level, 12] | min) if block.level else "BodyText", runs) }}
{% endfor %}
{{ draw.paragraph("FrontHeading", draw.run(words("text.key"), lang=lang)) }}
{% for line in key %}
{% if line.symbol %}
{{ draw.paragraph("Relation", draw.run(line.symbol, "Tag") + draw.tab + draw.run(line.text, lang=lang)) }}
{% else %}
{{ draw.paragraph("BodyText", draw.run(line.text, lang=lang)) }}
{% endif %}
{% endfor %}
{{ draw.paragraph("Normal", "", section=draw.section(paper, has_heads=false)) }}
{% endif %}
{{ body }}
{{ draw.paragraph("Normal", "") }}
{{ draw.section(paper, columns) }}
</w:body></w:document>
