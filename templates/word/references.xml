{% import "word/macros.xml" as draw %}
{% for entry in entries %}
{{ draw.opening(entry) }}
{{ draw.paragraph("Entry", draw.run(entry.heading, draw.term_style(entry)), entry.anchor, keep_with_next=true) }}
{% for reference in entry.references %}
{{ draw.paragraph("Note" if reference.type == "note" else "Reference", draw.spans(reference.spans)) }}
{% endfor %}
{% endfor %}
