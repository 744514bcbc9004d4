"""Split a browse page into its entries, so that an update renders only those that changed.

When a broad term is renamed, one or two entries change on most of the browse pages. This knows how
the built-in `site/browse.html` marks an entry.
"""

from pathlib import Path
from typing import NamedTuple

from xrefgen.output.site.stamp import files_in, template_bytes
from xrefgen.output.site.state import FullRunNeeded
from xrefgen.reading.marc.character_sets import decode_file

# Text is escaped, so no heading can have these in it.
_ENTRY_START = b'<dl class="entry"'
_ENTRY_END = b"</dl>\n"


def can_take_apart(templates: Path | None, site_folder: Path) -> bool:
    """Say whether a library's own templates, if it has any, leave a browse page's entries alone.

    They may not if one of them names the variable `entries`, or has a list like an entry's.
    """
    if templates is None:
        return True
    for path in files_in(templates, "", site_folder):
        if path.suffix in (".css", ".js") or path.is_relative_to(templates / "site" / "static"):
            continue
        source = decode_file(template_bytes(path), errors="replace")
        if path.name == "browse.html" or "entries" in source or "</dl" in source:
            return False
    return True


class BrowseParts(NamedTuple):
    """The HTML of a browse page."""

    before: bytes
    entries: list[bytes]  # each without its `_ENTRY_START`
    after: bytes

    @classmethod
    def of(cls, html: bytes, entry_count: int) -> "BrowseParts":
        """Take apart a page that has this number of entries, which is at least one."""
        body, end, after = html.rpartition(_ENTRY_END)
        before, *entries = (body + end).split(_ENTRY_START)
        if len(entries) != entry_count:
            raise FullRunNeeded
        return cls(before=before, entries=entries, after=after)

    def joined(self) -> bytes:
        """Put the page together."""
        return _ENTRY_START.join([self.before, *self.entries]) + self.after
