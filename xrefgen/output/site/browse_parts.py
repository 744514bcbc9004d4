"""Take a browse page apart into its entries, so that an update need render only those that changed.

When a broad term is renamed, one or two entries change on most of the browse pages. This knows how
the built-in `site/browse.html` marks an entry, so it is not for a library's own templates.
"""

from typing import NamedTuple

from xrefgen.output.site.state import FullRunNeeded

# Text is escaped, so no heading can have these in it.
_ENTRY_START = b'<dl class="entry"'
_ENTRY_END = b"</dl>\n"


class BrowseParts(NamedTuple):
    """The HTML of a browse page."""

    before: bytes
    entries: list[bytes]  # each without its `_ENTRY_START`
    after: bytes

    @classmethod
    def of(cls, html: bytes, entry_count: int) -> "BrowseParts":
        """Take apart a page that has so many entries, and at least one."""
        body, end, after = html.rpartition(_ENTRY_END)
        before, *entries = (body + end).split(_ENTRY_START)
        if len(entries) != entry_count:
            raise FullRunNeeded
        return cls(before=before, entries=entries, after=after)

    def joined(self) -> bytes:
        """Put the page together."""
        return _ENTRY_START.join([self.before, *self.entries]) + self.after
