<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
{% for type, part in {"styles": "styles", "settings": "settings", "header": "header1", "footer": "footer1"}.items() %}
<Relationship Id="{{ type }}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{{ type }}" Target="{{ part }}.xml"/>
{% endfor %}
{% if look.has_logo %}
<Relationship Id="logo" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/image" Target="media/logo.png"/>
{% endif %}
</Relationships>
