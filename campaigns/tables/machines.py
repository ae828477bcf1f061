"""Telling a testing machine's log of one test from a table of results, so that each reader can refuse the other's."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from statistics import median

from analysis import InputError
from analysis.messages import Message
from campaigns.tables.decoding import decode
from campaigns.tables.delimited import text_sheet
from campaigns.tables.headers import heading
from campaigns.tables.numbers import readings
from campaigns.tables.problems import RESULTS_FILE
from campaigns.tables.words import fold, vocabulary

INSTRON, MTS, OTHER = "Instron WaveMatrix", "MTS 793", "a testing machine"
HEAD_BYTES = 2**16

_MTS = re.compile(r"\s*MTS[^|\n]{0,12}\|[^|\n]*\|")
_INSTRON = (
    re.compile(r"total cycles|gesamtzyklen|cycle elapsed time", re.IGNORECASE),
    re.compile(r"elapsed cycles|verstrichene zyklen|:m(?:ax|in)imum \(|\bpc:|\(\w+[^\n]{0,30}:\w+\) \(", re.IGNORECASE),
)
_COUNTER = vocabulary(
    "cycles? counter count segments? zyklen zyklus *zae?hler lastwechsel *spiele *spielzahl cykl* цикл*"
)
_MEASURED_LOAD = vocabulary(
    "loads? force *kraft* *last amplitud* torque *moment f~max f~min siła síla сила нагрузк* усили*"
)
_FEWEST_ROWS = 40


def head_text(data: bytes) -> tuple[str, str]:
    """The first lines of a file, and their encoding. A character cut in two at the end does not spoil them."""
    head = data[:HEAD_BYTES]
    end = head.rfind(b"\n") + 1 or len(head)
    if head[1:200:2].count(0) > head[:200:2].count(0):  # UTF-16, with the low byte first
        end = min(end + 1, len(head)) // 2 * 2
    return decode(head[:end] if head[end:] else head)


def known_machine(text: str) -> str | None:
    """The make that a log's first line shows."""
    if _MTS.match(text):
        return MTS
    first = text.lstrip().partition("\n")[0]
    return INSTRON if all(pattern.search(first) for pattern in _INSTRON) else None


def machine_name(machine: str) -> str:
    return Message("table.some_machine", "a testing machine") if machine == OTHER else machine


def machine_of(data: bytes) -> str | None:
    """What wrote this file, if it is a rig log. Its first `HEAD_BYTES` are enough."""
    try:
        text, _ = head_text(data)
        if known := known_machine(text):
            return known
        rows = [list(map(str, row.cells)) for row in islice(text_sheet(text, RESULTS_FILE).rows(), 400)]
    except InputError:
        return None
    tables = ((rows[at], rows[at + 1 :]) for at in range(min(len(rows), 40)))
    return OTHER if any(_counts_on(*table) or _holds_a_level(*table) for table in tables) else None


def refuse_rig_log(data: bytes) -> None:
    if machine := machine_of(data):
        raise InputError(
            Message(
                "table.is_rig_log",
                "This is a rig log from {machine}: its rows follow one test, and are not specimens. Read it with "
                "`runout rig-log`, or drop it on the running test.",
                machine=machine_name(machine),
            ),
            field="file",
        )


def names_outcomes(titles: Sequence[str]) -> bool:
    return any(heading(title).role == "outcome" for title in titles)


def _counts_on(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """A counter that rises in even steps beside a measured load. Sorted lives rise too, but by chance amounts."""
    counters = [at for at, title in enumerate(titles) if _COUNTER.search(fold(title))]
    loads = [at for at, title in enumerate(titles) if _MEASURED_LOAD.search(fold(title))]
    if not (counters and loads) or names_outcomes(titles):
        return False
    # Set levels repeat from specimen to specimen; measured loads hardly do.
    measured = any(len(set(_numbers(rows, at))) > _FEWEST_ROWS // 2 for at in loads)
    counts = [_numbers(rows, at) for at in counters]
    if measured:
        return any(map(_rises_evenly, counts))
    return all(_rises_evenly(values) and values[-1] > 10 * len(values) for values in counts)  # No running number.


def _holds_a_level(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Under titles that results have too, such as N and a stress: even counts beside a level that only trembles."""
    if len(rows) < _FEWEST_ROWS or names_outcomes(titles := titles[:60]):
        return False
    roles = [heading(title).role for title in titles]
    counts = [_numbers(rows, at) for at, role in enumerate(roles) if role == "cycles"]
    if not counts or not all(map(_rises_evenly, counts)):
        return False
    is_running_number = counts[0][:2] == [1, 2] and "n" in map(fold, titles)
    if is_running_number or counts[0][0] > counts[0][-1] / 10:  # A log counts up from about zero.
        return False
    for levels in (_numbers(rows, at) for at, role in enumerate(roles) if role in ("stress", "measured_stress")):
        middle = median(levels or [0])
        if len(set(levels)) > 2 and sum(abs(level - middle) < 0.02 * abs(middle) for level in levels) > 0.8 * len(rows):
            return True
    return False


def _numbers(rows: Sequence[Sequence[str]], column: int) -> list[float]:
    return [value for row in rows if column < len(row) and (value := readings(row[column]).any) is not None]


def _rises_evenly(counts: Sequence[float]) -> bool:
    steps = [after - before for before, after in pairwise(counts)]
    if len(steps) < _FEWEST_ROWS or sum(step < 0 for step in steps) > len(steps) // 100 or not any(steps):
        return False
    moves = [step for step in steps if step]
    return sum(a == b for a, b in pairwise(moves)) >= 0.7 * (len(moves) - 1) > 0
