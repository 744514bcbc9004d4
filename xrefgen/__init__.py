"""Cross references from MARC 21 authority records. Only the names in `__all__` are public."""

from xrefgen.api import (
    Entry,
    Index,
    Reference,
    build,
    load_settings,
    opac_app,
    read,
    references,
    render,
)
from xrefgen.errors import Error, RecordWarning
from xrefgen.settings import Settings

__version__ = "2.0.0"

__all__ = [
    "Entry",
    "Error",
    "Index",
    "RecordWarning",
    "Reference",
    "Settings",
    "__version__",
    "build",
    "load_settings",
    "opac_app",
    "read",
    "references",
    "render",
]
