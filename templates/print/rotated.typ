{% import "print/macros.typ" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
{% set term %}{ "\u{2068}"; {{ entry.before }}; strong({{ entry.keyword }}); {{ entry.after }}; "\u{2069}" }{% endset %}
#rotated({{ entry.word if entry.is_first else none }}, {{ draw.heading(entry.word) }}, {
{% if entry.variant %}emph({{ term }}){% elif entry.link %}link({{ "xref:" ~ entry.link }}, {{ term }}){% else %}{{ term }}{% endif %}
{%- for span in entry.use %}; {{ " " ~ words("symbols.use") ~ "\u00a0" if loop.first else words("punctuation.list") }}; {{ draw.heading(span.text, span.link) }}{% endfor %} })
{% endfor %}
