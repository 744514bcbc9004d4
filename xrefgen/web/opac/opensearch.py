"""Describe the service's search in OpenSearch, so that a browser can add it as a search engine."""

from flask import Response

from xrefgen.output.templates import render
from xrefgen.web import media_types
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import ServedIndex

ADDRESS = "opensearch.xml"
_MAX_SHORT_NAME = 16  # characters, by the specification. The link in site/base.html agrees.


def description(index: ServedIndex) -> Response:
    title = index.settings.title or index.renderer.wording("site.title")
    short_name = title
    if len(title) > _MAX_SHORT_NAME:
        short_name = title[: _MAX_SHORT_NAME - 1].rstrip() + "…"
    xml = render(
        index.renderer.wording,
        "opac/opensearch.xml",
        title=title,
        short_name=short_name,
        base=parameters.base_url(index.settings),
    )
    return Response(xml, mimetype=media_types.OPENSEARCH_DESCRIPTION)
