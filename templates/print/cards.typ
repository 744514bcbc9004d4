{% import "print/macros.typ" as draw %}
{% for card in cards %}
(
{% for line in card.lines %}
{% if line.text %}
({{ loop.index0 }}, {{ line.indent }}, {{ line.role }}, {{ draw.heading(line.text) }}),
{% endif %}
{% endfor %}
),
{% endfor %}
