"""Output for a code page without the minus sign or Greek letters, as Windows gives to a file or a pipe."""

import codecs
import unicodedata

SPELLED_OUT = "runout.spelled-out"
SIGNS = dict(
    zip(
        "−–—×·≤≥≈→’“”\N{NO-BREAK SPACE}",
        ["-", "-", "-", "x", "*", "<=", ">=", "~", "->", "'", '"', '"', " "],
        strict=True,
    )
)


def _spelled(character: str) -> str:
    if character in SIGNS:
        return SIGNS[character]
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        return name[-1].capitalize() if name[1] == "CAPITAL" else name[-1].lower()
    bare = unicodedata.normalize("NFKD", character).replace("−", "-").encode("ascii", "ignore").decode()
    return bare or character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELLED_OUT, _spell_out)
