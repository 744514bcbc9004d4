<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% import "word/macros.xml" as draw %}
<w:ftr xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">
{{ draw.paragraph("Footer", draw.field("PAGE", draw.run("1"))) }}
</w:ftr>
