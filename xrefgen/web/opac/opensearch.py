"""Describe the service's search in OpenSearch, so that a browser can add it as a search engine."""

from flask import Response
from markupsafe import Markup

from xrefgen.output.site.folder import SiteFile
from xrefgen.output.templates import render
from xrefgen.views.site_addresses import path_to_root
from xrefgen.web import media_types
from xrefgen.web.opac import parameters
from xrefgen.web.opac.served_index import ServedIndex

ADDRESS = "opensearch.xml"
_MAX_SHORT_NAME = 16  # characters, by the specification
_LINK = Markup('<link rel="search" type="{type}" href="{href}" title="{title}">\n')


def description(index: ServedIndex) -> Response:
    """Return the OpenSearch description document."""
    xml = render(
        index.renderer.wording,
        "opac/opensearch.xml",
        title=_title(index),
        short_name=_short_name(index),
        base=parameters.base_url(index.settings),
    )
    return Response(xml, mimetype=media_types.OPENSEARCH_DESCRIPTION)


def with_link(index: ServedIndex, page: SiteFile) -> bytes:
    """Return a page with a link to the description at the end of its head.

    It is not in the templates, which static sites share and libraries have copied.
    """
    link = _LINK.format(
        type=media_types.OPENSEARCH_DESCRIPTION,
        href=path_to_root(page.address) + ADDRESS,
        title=_short_name(index),
    )
    return page.content.replace(b"</head>", link.encode() + b"</head>", 1)


def _title(index: ServedIndex) -> str:
    return index.settings.title or index.renderer.wording("site.title")


def _short_name(index: ServedIndex) -> str:
    """Return the title, cut short if a short name cannot hold it."""
    title = _title(index)
    return title if len(title) <= _MAX_SHORT_NAME else title[: _MAX_SHORT_NAME - 1].rstrip() + "…"
