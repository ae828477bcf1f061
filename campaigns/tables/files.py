"""From the bytes of a file to its sheets. The content decides the format, never the file's name."""

import re
import sys
from pathlib import Path

from analysis import InputError
from analysis.messages import Message, sentences
from campaigns.tables.comments import without_comments
from campaigns.tables.decoding import decode
from campaigns.tables.delimited import text_sheet
from campaigns.tables.json_rows import json_sheet
from campaigns.tables.machines import HEAD_BYTES, refuse_rig_log
from campaigns.tables.markup import is_markup, markup_sheets
from campaigns.tables.problems import RESULTS_FILE, Limits
from campaigns.tables.sheet import Sheet

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAVE_AS = Message("table.save_as", "Save the table as CSV, xlsx, xls or ods, or paste its cells as text.")
_OTHER_FORMATS = {
    (b"%PDF-",): Message("table.is_pdf", "This file is a PDF, not a table."),
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): Message("table.is_picture", "This file is a picture, not a table."),
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!"): Message("table.is_archive", "This file is a packed archive, not a table."),
    (b"{\\rtf",): Message("table.is_document", "This file is a text document, not a table."),
}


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
        raise InputError(
            Message("table.cannot_read", "Cannot read {path}: {reason}.", path=path, reason=error.strerror),
            field="file",
        ) from error
    limits.check_size(len(data))
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOKS)


def read_sheets(
    data: bytes,
    limits: Limits = RESULTS_FILE,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    comments: bool = False,
    logs: bool = False,
) -> list[Sheet]:
    """The sheets of a workbook, or the one sheet of a text file. `encoding` and `separator` overrule detection.

    With `comments`, a comment line of a text file is one cell. With `logs`, a testing machine's log is not refused.
    """
    limits.check_size(len(data))
    if is_workbook(data):
        from campaigns.tables.workbooks import workbook_sheets  # most files are text, and need not wait for it

        return workbook_sheets(data, limits)
    for signatures, refusal in _OTHER_FORMATS.items():
        if data.startswith(signatures):
            raise InputError(sentences(refusal, _SAVE_AS), field="file")
    if not logs:
        refuse_rig_log(data)
    text, encoding = decode(data, encoding)
    start = text[:2000].lstrip().lower()
    if not start and not text.strip():
        raise InputError(
            Message(
                "table.file_empty", "The file is empty. A table starts with a header such as stress,cycles,outcome."
            ),
            field="file",
        )
    if is_markup(start):
        if sheets := markup_sheets(text, limits):
            return sheets
        raise InputError(
            sentences(
                Message("table.markup_without_table", "This file is a web page or XML with no table in it."), _SAVE_AS
            ),
            field="file",
        )
    if re.match(r'\{\s*"|\[\s*\{', start):
        return [json_sheet(text, limits)]
    if comments:
        text, separator = without_comments(text, separator)
    return [text_sheet(text, limits, encoding=encoding, separator=separator)]
