"""The library's own look, as every template is given it: name, home page, logo and colour."""

import struct
from base64 import b64encode
from functools import lru_cache
from pathlib import Path
from urllib.parse import urlsplit

from xrefgen.errors import Error
from xrefgen.settings import Settings
from xrefgen.temporary_files import temporary_folder

LOGO_FILE = "logo.png"
_MAX_LOGO_BYTES = 5_000_000
_LOGO_PIXELS = {False: 128, True: 600}  # its height on a screen, and in print
# Typst draws any logo again as a PNG, so no script or address in an SVG is ever published.
_LOGO_SOURCE = b"""
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#let logo = image.with(read("logo", encoding: none))
#context if measure(logo(height: 1in)).width > 6in { logo(width: 6in) } else { logo(height: 1in) }
"""

_LEAST_CONTRAST = 4.5  # WCAG's, for text
# Of the backgrounds in html/theme.css, the darkest light one and the lightest dark one.
_LIGHT_BACKGROUND = "#fbeeb8"
_DARK_BACKGROUND = "#453b17"

_Rgb = tuple[int, ...]


class Look:
    def __init__(self, settings: Settings) -> None:
        self._logo = settings.logo
        self.has_logo = bool(settings.logo)
        self.home_url = settings.home_url or ""
        self.institution = settings.institution or urlsplit(self.home_url).netloc
        self.colour = settings.colour or ""
        # The same colour, as much darker or lighter as text needs to be.
        self.on_light = _readable(self.colour, _LIGHT_BACKGROUND, towards=0) if self.colour else ""
        self.on_dark = _readable(self.colour, _DARK_BACKGROUND, towards=255) if self.colour else ""

    @property
    def logo_uri(self) -> str:
        """The logo itself, for a page that needs no other file."""
        png = logo_png(self._logo, for_print=False) if self._logo else b""
        return f"data:image/png;base64,{b64encode(png).decode()}"

    @property
    def logo_ratio(self) -> float:
        """Its width over its height."""
        assert self._logo
        width, height = struct.unpack_from(">II", logo_png(self._logo, for_print=True), 16)
        return float(width / height)


def logo_png(path: Path, for_print: bool) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_LOGO_BYTES + 1)
    except OSError as error:
        raise Error(f"{path}: the logo cannot be read ({error.strerror}).") from None
    if len(data) > _MAX_LOGO_BYTES:
        raise Error(f"{path}: a logo may have {_MAX_LOGO_BYTES // 1_000_000} MB. Save it smaller.")
    if png := _drawn(data, _LOGO_PIXELS[for_print]):
        return png
    raise Error(f"{path}: it is not a picture that can be read. Save the logo as PNG, JPEG or SVG.")


@lru_cache(maxsize=2)
def _drawn(picture: bytes, pixels: int) -> bytes | None:
    import typst

    with temporary_folder() as folder:
        (folder / "logo").write_bytes(picture)
        (folder / "logo.typ").write_bytes(_LOGO_SOURCE)
        try:
            png = typst.compile(folder / "logo.typ", root=folder, format="png", ppi=pixels)
        except RuntimeError:
            return None
    return png if isinstance(png, bytes) else None


def _readable(colour: str, background: str, towards: int) -> str:
    """Mix a colour with as little black or white as gives it enough contrast."""
    own = _rgb(colour)
    for percent in range(101):
        mixed = tuple(round(value + (towards - value) * percent / 100) for value in own)
        darker, lighter = sorted(map(_luminance, (mixed, _rgb(background))))
        if (lighter + 0.05) / (darker + 0.05) >= _LEAST_CONTRAST:
            break
    return "#" + bytes(mixed).hex()


def _rgb(colour: str) -> _Rgb:
    return tuple(bytes.fromhex(colour.removeprefix("#")))


def _luminance(colour: _Rgb) -> float:
    red, green, blue = (
        share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4
        for share in (value / 255 for value in colour)
    )
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
