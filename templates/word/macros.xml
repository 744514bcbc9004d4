{# Word insists on the order of the elements in w:pPr, w:rPr and w:sectPr. #}
{% macro language(tag) %}<w:lang w:val="{{ tag }}" w:eastAsia="{{ tag }}" w:bidi="{{ tag }}"/>{% endmacro %}

{% macro run(text, style="", lang="", more="") -%}
{% if text -%}
{# In a right-to-left paragraph, the mark keeps a Latin heading's last full stop at its end. #}
{% set text = text ~ "\u200e" if dir == "rtl" and style.endswith("Term") and text is not right_to_left else text -%}
<w:r><w:rPr>{% if style %}<w:rStyle w:val="{{ style }}"/>{% endif %}{{ more | safe }}{% if text is right_to_left %}<w:rtl/>{% endif %}{{ language(lang) if lang }}</w:rPr>
{%- for line in text.split("\n") %}{% if not loop.first %}<w:br/>{% endif %}<w:t xml:space="preserve">{{ line }}</w:t>{% endfor %}</w:r>
{%- endif %}
{%- endmacro %}

{% macro link(address, runs) -%}
{% if address %}<w:hyperlink w:anchor="{{ address[1:] }}">{{ runs }}</w:hyperlink>{% else %}{{ runs }}{% endif %}
{%- endmacro %}

{% macro spans(spans, more="") -%}
{% for span in spans %}{{ link(span.link, run(span.text, {"heading": "Term", "phrase": "Phrase"}.get(span.role, ""), span.lang, more)) }}{% endfor %}
{%- endmacro %}

{% macro field(code, result="") -%}
<w:r><w:fldChar w:fldCharType="begin"/></w:r><w:r><w:instrText xml:space="preserve"> {{ code }} </w:instrText></w:r><w:r><w:fldChar w:fldCharType="separate"/></w:r>{{ result }}<w:r><w:fldChar w:fldCharType="end"/></w:r>
{%- endmacro %}

{% macro web_link(address, runs) -%}
{{ field('HYPERLINK "%s"' % address.replace('"', "%22").replace("\\", "%5C"), runs) if ":" in address else runs }}
{%- endmacro %}

{# Its sizes are in EMU, of which a millimetre has 36,000. #}
{% macro logo(description) -%}
{% set height = [20, 70 / look.logo_ratio] | min * 36000 -%}
{% set size %}cx="{{ (height * look.logo_ratio) | int }}" cy="{{ height | int }}"{% endset -%}
{% set drawing = "http://schemas.openxmlformats.org/drawingml/2006" -%}
<w:r><w:drawing><wp:inline xmlns:wp="{{ drawing }}/wordprocessingDrawing" xmlns:a="{{ drawing }}/main" xmlns:pic="{{ drawing }}/picture"><wp:extent {{ size }}/><wp:docPr id="1" name="Logo" descr="{{ description }}"/>
<a:graphic><a:graphicData uri="{{ drawing }}/picture"><pic:pic><pic:nvPicPr><pic:cNvPr id="1" name="Logo"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="logo"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {{ size }}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>
{%- endmacro %}

{% set tab %}<w:r><w:tab/></w:r>{% endset %}

{# Each bookmark is numbered, and given its end, as the document is written. #}
{% macro paragraph(style, runs, anchor="", keep_with_next=false, section="") -%}
<w:p><w:pPr><w:pStyle w:val="{{ style }}"/>{% if keep_with_next %}<w:keepNext/>{% endif %}{{ section }}</w:pPr>{% if anchor %}<w:bookmarkStart w:name="{{ anchor }}"/>{% endif %}{{ runs }}</w:p>
{%- endmacro %}

{% macro opening(entry) %}{{ paragraph("Heading2", run(entry.letter)) if entry.letter }}{% endmacro %}

{% macro term_style(entry) %}{{ "NodeLabel" if entry.node_label is true else "NonPreferredTerm" if entry.variant is true else "PreferredTerm" }}{% endmacro %}

{% macro group(group, more="") %}
{% if group.label and not group.symbol %}
{{ paragraph("Reference", run(group.label, "Phrase"), keep_with_next=true) }}
{% endif %}
{% for item in group.items %}
{% if group.label %}
{{ paragraph("Relation", run(group.label if group.symbol and loop.first else "", "Tag") + tab + spans(item, more)) }}
{% else %}
{{ paragraph("Note", spans(item, more)) }}
{% endif %}
{% endfor %}
{% endmacro %}

{# Sizes are in twentieths of a point. A section's properties stand at its end.
   Each begins a page, since LibreOffice takes minutes to balance the columns of one that runs on. #}
{% set papers = {"a4": (11906, 16838, 1077), "letter": (12240, 15840, 1077), "a5": (8391, 11906, 737)} %}
{% macro section(paper, columns=1, has_heads=true) -%}
{% set width, height, margin = papers[paper] -%}
<w:sectPr>{% if has_heads %}<w:headerReference w:type="default" r:id="header"/><w:footerReference w:type="default" r:id="footer"/>{% endif -%}
<w:type w:val="nextPage"/><w:pgSz w:w="{{ width }}" w:h="{{ height }}"/><w:pgMar w:top="{{ margin + 400 }}" w:right="{{ margin }}" w:bottom="{{ margin + 100 }}" w:left="{{ margin }}" w:header="{{ margin - 200 }}" w:footer="{{ margin // 2 }}" w:gutter="0"/><w:cols w:num="{{ columns }}" w:space="397"/>
{%- if dir == "rtl" %}<w:bidi/>{% endif %}</w:sectPr>
{%- endmacro %}
