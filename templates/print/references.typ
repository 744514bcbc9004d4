{% import "print/macros.typ" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
#entry({{ entry.heading }}, {{ not entry.variant }}, {{ draw.heading(entry.heading) }},
{% for reference in entry.references %}
{% if reference.type == "note" %}note{% else %}reference{% endif %}({ {{ draw.spans(reference.spans) }} }),
{% endfor %}
long: {{ entry.references | join("", "text") | length > 200 }})
{% endfor %}
