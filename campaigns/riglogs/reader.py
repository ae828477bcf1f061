"""Reading a log piece by piece, be it a finished file, an upload, or a file that its machine is still writing."""

import codecs
import copy
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from analysis import InputError
from analysis.messages import Message, sentences
from analysis.wording import exact
from campaigns.riglogs.cells import Dialect, numbers_in
from campaigns.riglogs.columns import Column, columns_of, listed, plans_for
from campaigns.riglogs.cycles import Cycles
from campaigns.riglogs.heads import Head, NoRows, read_head
from campaigns.riglogs.held import Held, held_in
from campaigns.riglogs.log import Mapping, RigLog
from campaigns.riglogs.notes import notes_on
from campaigns.tables.headers import heading
from campaigns.tables.machines import HEAD_BYTES, MTS, OTHER, head_text, known_machine, names_outcomes
from campaigns.tables.problems import MEGABYTE, quoted

LARGEST_MEGABYTES = 4000
PIECE = 2 * MEGABYTE

_TEXT_LINES = re.compile(rb"\n((?:(?![-+.,\d]+(?:[eE][-+]?\d+)?[\t\r\n])[^\n]*\n)+)")
_MOST_TABLES = 8
_RESULTS = Message(
    "rig_log.is_results",
    "This looks like a table of results, with a row for each specimen, not the rig log of one test. Read it with "
    "`runout read` or `runout analyse`, or import it as a campaign.",
)


class NeedsMapping(InputError):
    """A table from a machine that is not recognised, or that its mapping does not fit. `head` is for the preview."""

    def __init__(self, message: str, head: Head, *, field: str | None) -> None:
        super().__init__(message, field=field)
        self.head = head


class LogReader:
    """Takes a file's bytes in order, cut anywhere. Its memory does not grow with the file.

    `mapping` is for a machine that is not recognised. With `insist` it also overrules the columns of one that is.
    """

    def __init__(self, mapping: Mapping | None = None, *, insist: bool = False) -> None:
        self.size = 0
        self._mapping, self._insist = mapping or Mapping(), insist
        self._head: Head | None = None
        self._encoding = "utf-8"
        self._wide: tuple[str, bytes] | None = None
        self._waiting = self._last_line = b""
        self._tables: dict[bytes, list[Cycles]] = {}
        self._block: bytes | None = None
        self._refusal: InputError | None = None
        self._returns_only = False

    def feed(self, data: bytes) -> None:
        self.size += len(data)
        check_size(self.size)
        data = self._narrowed(data)
        self._waiting += data
        if self._returns_only or (not self._head and b"\n" not in self._waiting and self._waiting.count(b"\r") > 2):
            self._returns_only, self._waiting = True, self._waiting.replace(b"\r", b"\n")
        if self._head is None and len(self._waiting) > HEAD_BYTES:
            self._begin()
        if self._head:
            self._read_lines()
        if len(self._waiting) > PIECE:
            raise InputError(
                Message("rig_log.no_rows", "This file has no rows of numbers for over 2 MB, so it is no rig log."),
                field="file",
            )

    def result(self, *, growing: bool = False) -> RigLog:
        """What the log says so far. Of a `growing` file, a last line without its end is left for later."""
        reader = copy.deepcopy(self)
        whole, _, rest = reader._waiting.rpartition(b"\n")
        if growing and self._head is None:
            reader._waiting = whole and whole + b"\n"
        if reader._head is None:
            reader._begin()
            reader._read_lines()
        unended = not growing and bool(rest.strip(b"\0\x1a \r"))
        cut_short = unended and not reader._is_whole(rest.rstrip(b"\0\x1a"))
        if unended and not cut_short:
            reader._waiting = reader._waiting.rstrip(b"\0\x1a") + b"\n"
            reader._read_lines()
        return reader._log(cut_short)

    def _narrowed(self, data: bytes) -> bytes:
        """UTF-16 as UTF-8. In every other encoding, digits and separators are the same bytes already."""
        if self._wide is None:
            start = self._waiting + data
            if len(start) < 4 or self.size - len(data) >= 4:
                return data
            marks = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
            bare: dict[tuple[bool, ...], str] = {(False, True) * 2: "utf-16-le", (True, False) * 2: "utf-16-be"}
            name = marks.get(start[:2]) or bare.get(tuple(byte == 0 for byte in start[:4]))
            if name is None:
                return data
            self._wide, self._waiting = (name, start), b""
            data = b""
        name, left = self._wide
        decoder = codecs.getincrementaldecoder(name)("replace")
        text = decoder.decode(left + data)
        self._wide = name, decoder.getstate()[0]
        return text.encode()

    def _begin(self) -> None:
        if not self._waiting.strip():
            raise NoRows(Message("rig_log.empty", "The file is empty."), field="file")
        if self._waiting.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError(
                Message(
                    "rig_log.is_workbook",
                    "This is a workbook, and a rig log is read as the text that its machine wrote. For a table of "
                    "results use `runout read`.",
                ),
                field="file",
            )
        text, self._encoding = head_text(self._waiting)
        try:
            head = read_head(text, self._mapping.decimal if self._insist or not known_machine(text) else "")
        except NoRows:
            if _titles_results(text):
                raise InputError(_RESULTS, field="file") from None
            raise
        if head.machine != OTHER and not self._insist:
            self._mapping = Mapping()
        if head.machine != MTS:
            self._tables[b""] = self._cycles_for(head, head.columns)
            self._waiting = self._waiting.split(b"\n", head.lines)[-1].removeprefix(codecs.BOM_UTF8)
        self._head = head

    def _cycles_for(self, head: Head, columns: Sequence[Column]) -> list[Cycles]:
        mapped = self._mapping.cycles_column and self._mapping.load_column
        if head.machine == OTHER and not mapped and _holds_results(head):
            raise InputError(_RESULTS, field="file")
        try:
            if head.machine == OTHER and not mapped:
                raise InputError(
                    Message(
                        "rig_log.needs_columns",
                        "This is not a log of Instron WaveMatrix or MTS 793, so its columns of cycles and load must be "
                        "named. It has {items}.",
                        items=listed(columns),
                    ),
                    field="load_column" if self._mapping.cycles_column else "cycles_column",
                )
            return [Cycles(plan, overlaps=head.machine == MTS) for plan in plans_for(columns, self._mapping)]
        except InputError as error:
            if head.machine == OTHER:
                raise NeedsMapping(str(error), head, field=error.field) from None
            raise

    def _read_lines(self) -> None:
        assert self._head
        end = self._waiting.rfind(b"\n") + 1
        lines, self._waiting = self._waiting[:end], self._waiting[end:]
        for key, rows in (self._blocks(lines) if self._head.machine == MTS else {b"": lines}).items():
            channels = self._tables[key]
            if channels and rows.strip():
                wanted = sorted({column.index for channel in channels for column in channel.plan.used})
                cells = numbers_in(rows, self._head.dialect, wanted)
                for channel in channels:
                    channel.add(cells)
                self._last_line = rows[-5000:].rstrip().rpartition(b"\n")[2]

    def _blocks(self, lines: bytes) -> dict[bytes, bytes]:
        """An MTS file's rows by the names and units above them. Text at the end waits for the rows that it heads."""
        parts = _TEXT_LINES.split(b"\n" + lines)
        if len(parts) > 1 and not parts[-1]:
            self._waiting = parts[-2] + self._waiting
            del parts[-2:]
        found = defaultdict(list)
        for text, rows in zip([b"", *parts[1::2]], parts[::2], strict=True):
            if len(titles := text.strip(b"\r\n").split(b"\n")) > 1:
                self._block = self._table_under(titles[-2], titles[-1])
            if self._block is not None:
                found[self._block].append(rows.strip(b"\n"))
        return {key: b"\n".join(rows) for key, rows in found.items()}

    def _table_under(self, names: bytes, units: bytes) -> bytes | None:
        assert self._head
        key = b"\n".join(line.strip() for line in (names, units))
        if key not in self._tables and len(self._tables) < 100 * _MOST_TABLES:
            self._tables[key] = []
            lines = (line.decode(self._encoding, "replace").rstrip("\r").split("\t") for line in (names, units))
            try:
                if sum(map(bool, self._tables.values())) < _MOST_TABLES:
                    self._tables[key] = self._cycles_for(self._head, columns_of(*lines))
            except InputError as error:
                self._refusal = error
        return key if key in self._tables else None

    def _is_whole(self, line: bytes) -> bool:
        """Whether a last line without its end can be trusted: a number cut short would be another number."""
        assert self._head
        dialect = self._head.dialect
        cells, before = (dialect.split(text.decode("latin-1").rstrip("\r")) for text in (line, self._last_line))
        used = {column.index for table in self._tables.values() for channel in table for column in channel.plan.used}
        if line.endswith(b"\r") or len(cells) - 1 > max(used, default=0) or not self._last_line:
            return True
        return len(cells) >= len(before) and _has_all_digits(cells[-1], before[-1], dialect)

    def _log(self, cut_short: bool) -> RigLog:
        assert self._head
        tables = [read for table in self._tables.values() if (read := [c for c in table if c.table.size])]
        if not tables:
            raise self._refusal or NoRows(
                Message("rig_log.no_readable_row", "This log has no row with both a count and a load."), field="file"
            )
        channels = max(tables, key=lambda table: (table[0].counted, table[0].rows))
        cycles, held = _specimens_channel(channels)
        if self._head.machine == OTHER and (cell := _doubtful_cell(self._head, cycles)):
            question = Message(
                "rig_log.which_decimal",
                "Every mark in this log stands before three digits, as in {text}, so it may mark decimals or "
                "thousands. Which is the decimal mark?",
                text=quoted(cell),
            )
            raise NeedsMapping(question, self._head, field="decimal")
        if cycles.restarts + cycles.out_of_order > max(cycles.rows / 5, 2) and self._head.machine == OTHER:
            title = quoted(cycles.plan.count.title)
            raise InputError(
                sentences(
                    Message("rig_log.count_falls_back", "The count in {title} keeps falling back.", title=title),
                    _RESULTS,
                ),
                field="cycles_column",
            )
        if cycles.counted > 10**12:
            raise InputError(
                Message(
                    "rig_log.count_too_large", "{text} is too large for a count.", text=quoted(cycles.plan.count.title)
                ),
                field="cycles_column",
            )
        return RigLog(
            machine=self._head.machine,
            cycles=held.programme.cycles,
            first_cycle=held.trace[0].cycle,
            load_lost_at=held.load_lost_at,
            stiffness_fell_at=held.stiffness_fell_at,
            maximum=held.maximum,
            minimum=held.minimum if held.has_range else None,
            unit="Nm" if cycles.plan.unit == "Nm" else "kN",
            frequency_hz=held.frequency_hz,
            recent=held.recent,
            rows=cycles.rows,
            next_row_within=cycles.next_row_within,
            restarts=cycles.restarts,
            columns=str(cycles.plan),
            specimen=self._head.specimen,
            notes=tuple(notes_on(cycles, held, channels, cut_short)),
            trace=held.trace,
            steps=held.steps,
        )


def read_log(pieces: Iterable[bytes], mapping: Mapping | None = None, *, insist: bool = False) -> RigLog:
    reader = LogReader(mapping, insist=insist)
    for piece in pieces:
        reader.feed(piece)
    return reader.result()


def pieces_of(path: str | Path) -> Iterator[bytes]:
    """A file, or standard input for "-"."""
    try:
        if str(path) == "-":
            yield from iter(lambda: sys.stdin.buffer.read(PIECE), b"")
            return
        with Path(path).open("rb") as file:
            check_size(Path(path).stat().st_size)
            yield from iter(lambda: file.read(PIECE), b"")
    except OSError as error:
        raise InputError(
            Message("table.cannot_read", "Cannot read {path}: {reason}.", path=path, reason=error.strerror),
            field="file",
        ) from error


def check_size(size: int) -> None:
    if size > LARGEST_MEGABYTES * MEGABYTE:
        raise InputError(
            Message(
                "rig_log.too_large",
                "The log is larger than the limit of {megabytes} MB. Use the machine's file of peaks for each cycle, "
                "not that of every sample.",
                megabytes=exact(LARGEST_MEGABYTES),
            ),
            field="file",
        )


def _titles_results(text: str) -> bool:
    return any(names_outcomes(re.split("[,;\t|]", line)) for line in text.split("\n", 10)[:10])


def _holds_results(head: Head) -> bool:
    """A log may name a status, a stress or its specimen too, but then it has a column that counts on."""
    roles = [heading(column.title) for column in head.columns]
    if not any(
        found.role in ("outcome", "specimen") or "stress" in found.quantity.lower() for found in roles if found.role
    ):
        return False
    counters = [column for column, found in zip(head.columns, roles, strict=True) if found.role == "cycles"]
    counts = ([head.dialect.number(row[c.index]) for row in head.sample if c.index < len(row)] for c in counters)
    return not any(
        len(values) > 1 and all(a <= b for a, b in pairwise(values)) and values[0] <= 1000 for values in counts
    )


def _doubtful_cell(head: Head, cycles: Cycles) -> str | None:
    """A cell that may be 1,000 times what it was read as. A counter that passes 1000 without a mark settles that.

    It is doubted where the counter has the mark or may have gained it at 1.000, and where the load is in a small unit.
    """
    plan = cycles.plan
    counts, loads = (head.ambiguous_in(column) for column in (plan.count, plan.load.first))
    unsettled = cycles.count_before_restart < 1000 and (cycles.restarts or plan.load_factor < 1)
    return counts or (loads if unsettled else None)


def _has_all_digits(cell: str, before: str, dialect: Dialect) -> bool:
    if "e" in before.lower() and "e" not in cell.lower():
        return False
    return dialect.decimal in cell or (dialect.decimal not in before and len(cell) >= len(before))


def _specimens_channel(channels: Sequence[Cycles]) -> tuple[Cycles, Held]:
    """Of two load cells one may be idle, and a set point may stand beside the load under a name that is not known."""
    read = [(channel, held_in(channel)) for channel in channels]
    largest = max(held.size for _, held in read)
    return min(read, key=lambda pair: (pair[1].size < largest / 2, pair[1].steady))
