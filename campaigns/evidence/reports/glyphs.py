"""Text that the report's fonts can set. PDF/A forbids a missing glyph, and a dropped character would be a lie."""

import re
import unicodedata
from functools import cache
from pathlib import Path

SPACES = "\N{NO-BREAK SPACE}\n"


def font_folder() -> Path:
    """matplotlib brings DejaVu, which covers far more than typst's own fonts, and is the same on every machine."""
    import matplotlib

    return Path(matplotlib.get_data_path(), "fonts", "ttf")


class Speller:
    """Spells a character that the fonts lack as its code, [U+92FC], and remembers that it had to."""

    def __init__(self) -> None:
        self.used_codes = False

    def __call__(self, text: str) -> str:
        if text.isascii() and text.isprintable():
            return text
        lines = re.sub(r"[\r\n]+", "\n", unicodedata.normalize("NFC", text))
        return "".join(map(self._spelt, lines))

    def _spelt(self, character: str) -> str:
        # Controls and direction marks are not printable: they could hide or reorder the text around them.
        if character in SPACES or (character.isprintable() and ord(character) in covered()):
            return character
        if character.isspace():
            return " "
        self.used_codes = True
        return f"[U+{ord(character):04X}]"


@cache
def covered() -> frozenset[int]:
    """What the fallback font has in both of the weights that the report uses."""
    from matplotlib.ft2font import FT2Font

    regular, bold = (FT2Font(str(font_folder() / name)) for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"))
    return frozenset(regular.get_charmap()) & frozenset(bold.get_charmap())
