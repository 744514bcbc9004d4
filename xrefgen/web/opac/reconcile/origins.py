"""Say which web pages may use the reconciliation service.

OpenRefine's pages come from its user's own machine, so those always may. There is no JSONP, which
would let any page read the answers.
"""

import re

from xrefgen.settings import Settings

_LOOPBACK_ORIGIN = re.compile(r"https?://(?:127\.0\.0\.1|localhost|\[::1\])(?::[0-9]{1,5})?")
# A content security policy has no way to name an IPv6 address.
_LOOPBACK_SOURCES = ("http://127.0.0.1:*", "http://localhost:*")


def is_loopback(origin: str) -> bool:
    """Say whether a page from this origin was served by the browser's own machine."""
    return bool(_LOOPBACK_ORIGIN.fullmatch(origin))


def preview_policy(settings: Settings) -> str:
    """Return the content security policy of a preview, which those pages may put in a frame."""
    ancestors = " ".join([*_LOOPBACK_SOURCES, *settings.allow_origin])
    return (
        "default-src 'none'; style-src 'self'; img-src 'self' data:; font-src 'self';"
        f" form-action 'none'; base-uri 'none'; frame-ancestors {ancestors}"
    )
