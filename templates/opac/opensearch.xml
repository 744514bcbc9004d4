<?xml version="1.0" encoding="UTF-8"?>
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
<ShortName>{{ short_name }}</ShortName>
<Description>{{ title }}</Description>
<InputEncoding>UTF-8</InputEncoding>
<Url type="text/html" template="{{ base }}search.html?q={searchTerms}"/>
<Url type="application/x-suggestions+json" template="{{ base }}api/suggest?q={searchTerms}"/>
<Url type="application/opensearchdescription+xml" rel="self" template="{{ base }}opensearch.xml"/>
</OpenSearchDescription>
