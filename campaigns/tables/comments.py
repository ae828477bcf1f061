"""Comment lines, as programs write them above and between results. The last ones often hold the header."""

import csv
import re
from collections import Counter

from campaigns.tables.delimited import SEPARATORS, find_separator, split_lines
from campaigns.tables.headers import heading
from campaigns.tables.numbers import readings
from campaigns.tables.sheet import COMMENT, is_error

_ANY_COMMENT = re.compile(r"^[ \t]*(?:#|%|//)", re.MULTILINE)


def without_comments(text: str, separator: str | None) -> tuple[str, str | None]:
    """The text with each comment as one quoted cell and a commented header as a plain one, and its separator's name.

    A line that is a whole row of the table is no comment: "#7" names a specimen, and "#" heads the row numbers.
    """
    if not _ANY_COMMENT.search(text) or text[:5].lower().lstrip('"').startswith("sep="):
        return text, separator
    lines = re.split(r"\r*\n|\r", text)
    marked = _marked(lines)
    plain = [n for n, line in enumerate(lines) if n not in marked and line.strip()]
    sample = "\n".join(lines[n] for n in plain[:400])
    mark = SEPARATORS.get(separator, separator) if separator else find_separator(sample)
    try:
        rows = list(split_lines(sample, mark))
        widths = Counter(len(cells) for cells in rows if _has_number(cells))
        if not widths or mark not in (None, *SEPARATORS.values()):
            return text, separator
        width = widths.most_common(1)[0][0]
        comments = {n for n in marked if not _is_row(lines[n], mark, width)}
        above = sorted((n for n in marked if n < plain[0]), reverse=True) if _has_number(rows[0]) else []
        header = next(((n, titles) for n in above[:20] if (titles := _titles(lines[n], mark, width))), None)
    except csv.Error:
        return text, separator
    for n in comments:
        lines[n] = _quoted(lines[n].strip())
    if header:
        lines[header[0]] = (mark or "").join(map(_quoted, header[1]))
    return "\n".join(lines), mark or "tab"


def _marked(lines: list[str]) -> set[int]:
    found, in_quotes = set(), False
    for n, line in enumerate(lines):
        if not in_quotes and COMMENT.match(line.lstrip()):
            found.add(n)
        elif line.count('"') % 2:
            in_quotes = not in_quotes
    return found


def _has_number(cells: list[str]) -> bool:
    return any(readings(cell.lstrip("> ")).any is not None for cell in cells)


def _is_row(line: str, separator: str | None, width: int) -> bool:
    cells = next(split_lines(line, separator))
    if is_error(cells[0]):
        return True
    spaced = re.match(r"\s*(?:#+|%+|//) ", line)
    return len(cells) >= width > 1 and not (spaced and (_has_number(cells) or separator in (" ", "  ")))


def _titles(line: str, separator: str | None, width: int) -> list[str]:
    """Programs often separate the titles in a comment otherwise than the numbers below."""
    bare = re.sub(r"^\s*(?:#+|%+|//) *(?:(?:columns?|fields|format|header) ?: *)?", "", line, flags=re.IGNORECASE)
    counting = re.match(r"\s*[#%] ?(?:of\b|uts\b|[;,|])", line, re.IGNORECASE)
    for text in (line,) if counting else (bare.strip(), line):
        for mark in (separator, *SEPARATORS.values()):
            titles = [cell.strip() for cell in next(split_lines(text or " ", mark), [])]
            named = any(heading(title).role in ("stress", "cycles") for title in titles)
            if (
                len(titles) == width
                and named
                and not _has_number(titles)
                and "=" not in "".join(t[:12] for t in titles)
            ):
                return titles
    return []


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
