"""From the bytes of a file to its sheets. The content decides the format, never the file's name."""

import re
import sys
from pathlib import Path

from analysis import InputError
from campaigns.tables.comments import without_comments
from campaigns.tables.decoding import decode
from campaigns.tables.delimited import text_sheet
from campaigns.tables.json_rows import json_sheet
from campaigns.tables.machines import HEAD_BYTES, refuse_rig_log
from campaigns.tables.markup import is_markup, markup_sheets
from campaigns.tables.problems import RESULTS_FILE, Limits
from campaigns.tables.sheet import Sheet

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF-": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a packed archive",
    b"7z\xbc\xaf": "a packed archive",
    b"Rar!": "a packed archive",
    b"{\\rtf": "a text document",
}
SAVE_AS = "Save the table as CSV, xlsx, xls or ods, or paste its cells as text."


def read_bytes(path: str | Path, limits: Limits = RESULTS_FILE) -> bytes:
    """A file, or standard input for "-". Nothing past the limit is read."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(limits.size + 1)
        else:
            with Path(path).open("rb") as file:
                if (size := Path(path).stat().st_size) > limits.size:
                    refuse_rig_log(file.read(HEAD_BYTES + 1))  # It must not be told to split it.
                limits.check_size(size)
                data = file.read(limits.size + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", field="file") from error
    limits.check_size(len(data))
    return data


def read_sheets(
    data: bytes,
    limits: Limits = RESULTS_FILE,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    comments: bool = False,
) -> list[Sheet]:
    """The sheets of a workbook, or the one sheet of a text file. `encoding` and `separator` overrule detection.

    With `comments`, a comment line of a text file is one cell.
    """
    limits.check_size(len(data))
    if data.startswith(_WORKBOOKS):
        from campaigns.tables.workbooks import workbook_sheets  # most files are text, and need not wait for it

        return workbook_sheets(data, limits)
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"This file is {name}, not a table. {SAVE_AS}", field="file")
    refuse_rig_log(data)
    text, encoding = decode(data, encoding)
    start = text[:2000].lstrip().lower()
    if not start and not text.strip():
        raise InputError("The file is empty. A table starts with a header such as stress,cycles,outcome.", field="file")
    if is_markup(start):
        if sheets := markup_sheets(text, limits):
            return sheets
        raise InputError(f"This file is a web page or XML with no table in it. {SAVE_AS}", field="file")
    if re.match(r'\{\s*"|\[\s*\{', start):
        return [json_sheet(text, limits)]
    if comments:
        text, separator = without_comments(text, separator)
    return [text_sheet(text, limits, encoding=encoding, separator=separator)]
