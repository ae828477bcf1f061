"""Keep users' text from becoming a formula when a spreadsheet opens a CSV file."""

import re

# Where lists are separated by semicolons or tabs, a spreadsheet starts a new cell after one, even inside our quotes.
_STARTS = r"(?:^|(?<=[;\t\r\n]))"
_FORMULA = r"""['" ]{0,200}[=+\-@＝＋－＠]"""
_OPEN = re.compile(rf"{_STARTS}(?={_FORMULA})")
_GUARDED = re.compile(rf"{_STARTS}'(?={_FORMULA})")


def guarded(text: str) -> str:
    """Text with an apostrophe wherever a formula could start. `unguarded` gives the text back exactly."""
    return _OPEN.sub("'", text)


def unguarded(text: str) -> str:
    return _GUARDED.sub("", text) if "'" in text else text
