{# In print templates, {{ value }} is always a Typst literal, so it belongs in code, not in markup. #}
{% macro heading(text, link="") -%}
{% if link %}link({{ "xref:" ~ link }}, {% endif %}
{%- if text is right_to_left %}rtl-run({{ text }})
{%- elif dir == "rtl" %}{{ "\u2066" ~ text ~ "\u2069" }}{% else %}{{ text }}{% endif %}
{%- if link %}){% endif %}
{%- endmacro %}

{% macro spans(spans) -%}
{% for span in spans -%}
{% if span.lang %}text(lang: {{ span.lang.split("-")[0] }}, {{ heading(span.text, span.link) }})
{%- elif span.role == "heading" %}{{ heading(span.text, span.link) -}}
{% elif span.role == "phrase" %}phrase({{ span.text }})
{%- else %}{{ span.text }}{% endif %};
{%- endfor %}
{%- endmacro %}

{% macro opening(entry) -%}
{% if entry.letter %}#letter({{ entry.letter }}){% endif %}
{%- endmacro %}
