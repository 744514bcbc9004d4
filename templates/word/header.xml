<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% import "word/macros.xml" as draw %}
<w:hdr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
{# Word fills in the first and the last entry of each page. #}
{{ draw.paragraph("Header", draw.field('STYLEREF "Entry"') + draw.tab + draw.run(title | truncate(40), "Phrase") + draw.tab + draw.field('STYLEREF "Entry" \\l')) }}
</w:hdr>
