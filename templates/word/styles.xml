<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% import "word/macros.xml" as draw %}
{% set size = 17 if columns == 3 or paper == "a5" else 19 %}
{% set width = draw.papers[paper][0] - 2 * draw.papers[paper][2] %}
{% set font = fonts[0] if fonts else "Times New Roman" %}
{% set bold = "<w:b/><w:bCs/>" %}
{% set italic = "<w:i/><w:iCs/>" %}
{% set rule = '<w:pBdr><w:bottom w:val="single" w:sz="4" w:space="2" w:color="auto"/></w:pBdr>' %}
{% macro sized(factor) %}<w:sz w:val="{{ (size * factor) | int }}"/><w:szCs w:val="{{ (size * factor) | int }}"/>{% endmacro %}
{% macro coloured(factor) %}{% if look.colour %}<w:color w:val="{{ look.on_light[1:] }}"/>{% endif %}{{ sized(factor) }}{% endmacro %}
{% macro paragraph_style(id, name, layout, type="") %}
<w:style w:type="paragraph" w:styleId="{{ id }}"><w:name w:val="{{ name }}"/><w:basedOn w:val="Normal"/><w:qFormat/><w:pPr>{{ layout | safe }}</w:pPr><w:rPr>{{ type | safe }}</w:rPr></w:style>
{% endmacro %}
{% macro character_style(id, name, type="", based_on="") %}
<w:style w:type="character" w:styleId="{{ id }}"><w:name w:val="{{ name }}"/>{% if based_on %}<w:basedOn w:val="{{ based_on }}"/>{% endif %}<w:qFormat/><w:rPr>{{ type | safe }}</w:rPr></w:style>
{% endmacro %}
<w:styles xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{{ font }}" w:hAnsi="{{ font }}" w:cs="{{ font }}"/>{{ sized(1) }}{{ draw.language(terms_lang or lang) }}</w:rPr></w:rPrDefault></w:docDefaults>
<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/><w:pPr><w:widowControl/>{% if dir == "rtl" %}<w:bidi/>{% endif %}</w:pPr></w:style>
<w:style w:type="character" w:default="1" w:styleId="DefaultParagraphFont"><w:name w:val="Default Paragraph Font"/><w:semiHidden/></w:style>
{{ paragraph_style("Title", "Title", '<w:spacing w:before="1200" w:after="300"/><w:jc w:val="center"/>', coloured(2.8)) }}
{{ paragraph_style("Subtitle", "Subtitle", '<w:spacing w:after="120"/><w:jc w:val="center"/>', sized(1.2)) }}
{{ paragraph_style("FrontHeading", "Front Matter Heading", '<w:keepNext/><w:spacing w:before="400" w:after="120"/>', coloured(1.5)) }}
{{ paragraph_style("BodyText", "Body Text", '<w:spacing w:before="60" w:after="60"/>') }}
{{ paragraph_style("TOC1", "toc 1", '<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="%d"/></w:tabs><w:spacing w:after="60"/>' % width, sized(1.2)) }}
{{ paragraph_style("Heading1", "heading 1", '<w:spacing w:after="240"/><w:outlineLvl w:val="0"/>', coloured(2.1)) }}
{{ paragraph_style("Heading2", "heading 2", "<w:keepNext/>" ~ rule ~ '<w:spacing w:before="300" w:after="120"/><w:outlineLvl w:val="1"/>', coloured(1.7)) }}
{{ paragraph_style("Header", "header", rule ~ '<w:tabs><w:tab w:val="center" w:pos="%d"/><w:tab w:val="right" w:pos="%d"/></w:tabs>' % (width // 2, width)) }}
{{ paragraph_style("Footer", "footer", '<w:jc w:val="center"/>') }}
{{ paragraph_style("Entry", "Entry", '<w:spacing w:before="80"/><w:ind w:left="120" w:hanging="120"/>') }}
{{ paragraph_style("Subdivision", "Subdivision", '<w:spacing w:before="40"/><w:ind w:left="240" w:hanging="120"/>') }}
{{ paragraph_style("Relation", "Relation", '<w:tabs><w:tab w:val="left" w:pos="720"/></w:tabs><w:ind w:left="860" w:hanging="640"/>') }}
{{ paragraph_style("Reference", "Reference", '<w:ind w:left="440" w:hanging="220"/>') }}
{{ paragraph_style("ListedTitle", "Listed Title", '<w:ind w:left="440" w:hanging="220"/>') }}
{{ paragraph_style("Note", "Note", '<w:ind w:left="300"/>') }}
{% for level in range(1, 13) %}
{{ paragraph_style("Level%d" % level, "Level %d" % level, '<w:ind w:left="%d" w:hanging="%d"/>' % (150 * level + 240, 150 * level + 240)) }}
{% endfor %}
{{ character_style("Term", "Term") }}
{{ character_style("PreferredTerm", "Preferred Term", bold, "Term") }}
{{ character_style("NonPreferredTerm", "Non-preferred Term", "", "Term") }}
{{ character_style("RotatedNonPreferredTerm", "Rotated Non-preferred Term", italic, "NonPreferredTerm") }}
{{ character_style("Keyword", "Keyword", bold, "Term") }}
{{ character_style("NodeLabel", "Node Label", italic) }}
{{ character_style("BookTitle", "Book Title") }}
{{ character_style("Notation", "Notation") }}
{{ character_style("Tag", "Tag", draw.language(lang)) }}
{{ character_style("Phrase", "Phrase", italic | safe + draw.language(lang)) }}
{{ character_style("Hyperlink", "Hyperlink") }}
{{ character_style("WebLink", "Web Link", '<w:u w:val="single"/>') }}
</w:styles>
