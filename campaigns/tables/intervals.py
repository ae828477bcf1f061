"""Lives that nobody saw end: between the count when a specimen was last seen intact, and when it was not."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median

from analysis import Outcome
from analysis.messages import Message
from campaigns.tables.choices import BEFORE, FAILURE_CYCLES, NO_COLUMN, Choices
from campaigns.tables.columns import cell_readings
from campaigns.tables.further import further_role
from campaigns.tables.headers import as_cycles, as_level, beside_cycles
from campaigns.tables.layout import Layout
from campaigns.tables.outcomes import title_claim
from campaigns.tables.problems import Question, column_letter, quoted
from campaigns.tables.quantities import Values
from campaigns.tables.reading_account import Account
from campaigns.tables.sheet import Column, cell_text
from campaigns.tables.words import INSPECTION, fold, vocabulary

FIRST_CYCLE = 1.0
"""Where the life of a specimen that "broke before" starts, since no count is zero."""

_FROM = vocabulary("from von ab od от")
_LAST = vocabulary(
    "last previous letzte[rn]? vorherige[rn]? ostatni* poprzedni* poslední* předchozí* последн* предыдущ*",
    "zuletzt naposledy",
)
_INTACT = vocabulary("intact unbroken ok good intakt ungebrochen cał[ay] neporušen* цел целый")
_UNDAMAGED = vocabulary("bez~porušení bez~uszkodzeń без~повреждений")
_SEEN = vocabulary("seen known bei noch przy při при на")
_EDGE = vocabulary(
    "start begin* lower left min after to end upper right next found anfang beginn unter* bis ende począt* doln* do",
    "koniec začátek konec начал* нижн* до конец",
)
_OPEN_END = re.compile(r"\+?(?:inf|infinity|∞|\*)", re.IGNORECASE)
_NO_BOUND = Message("table.no_bound", "no column says when a specimen was last seen intact")
_NO_START = ("intact_cycles_column", NO_COLUMN, _NO_BOUND)


def names_start(title: str) -> bool:
    """Whether a title plainly names the count at which a specimen was last seen intact."""
    rest = beside_cycles(_UNDAMAGED.sub("intact", fold(title)))
    told = any(w.search(rest) for w in (_INTACT, INSPECTION)) and _LAST.search(rest)
    if told or (_INTACT.search(rest) and as_cycles(title).role):
        return not re.search(r"\w", _SEEN.sub("", _INTACT.sub("", INSPECTION.sub("", _LAST.sub("", rest)))))
    return _says_from(title)


def _says_from(title: str) -> bool:
    """As "cycles from" does, and neither "Anzahl von Zyklen" nor a bare "from"."""
    words = re.sub(r"[(\[].*", "", fold(title)).split()
    return bool(_FROM.fullmatch(beside_cycles(title)) and words[1:] and any(map(_FROM.match, (words[0], words[-1]))))


def start_column(layout: Layout, cycles: int, free: Sequence[int], *, cycles_chosen: bool) -> int | None:
    """The column that the lives start in. One that only looks like either end of them is asked about."""
    counts = _counts(layout, cycles)
    for index in free:
        title, others = layout.titles[index], _counts(layout, index)
        pairs = [(other, n) for other, n in zip(others, counts, strict=True) if other is not None and n]
        if names_start(title) and (pairs or as_cycles(title).role):
            return index
        if _is_bound(layout, index, pairs):
            raise _ask(layout, index, index)
        if _is_bound(layout, index, [(n, other) for other, n in pairs]):
            raise _ask(layout, index, None if cycles_chosen else cycles)
    return None


def _counts(layout: Layout, index: int) -> list[float | None]:
    """The larger reading of 52.300, since counts are whole."""
    readings = (cell_readings(row.at(index)) for row in layout.body[:200])
    return [max((n for n in both if n is not None), default=None) for both in readings]


def _is_bound(layout: Layout, index: int, pairs: Sequence[tuple[float, float]]) -> bool:
    """Whether each pair could be the two ends of a life: by the title, or because both lie on one grid of counts."""
    title, spans = layout.titles[index], [(start, end) for start, end in pairs if start < end]
    if not spans or any(start > end for start, end in pairs) or further_role(title) or as_level(title).role:
        return False
    starts, ends = ({pair[side] for pair in spans} for side in (0, 1))
    if not set(filter(None, starts)) or len(ends) < 2 or median(start / end for start, end in spans if start) < 0.1:
        return False
    rest = beside_cycles(title) or fold(title)
    if title_claim(title) is Outcome.RUNOUT or any(w.search(rest) for w in (INSPECTION, _FROM, _EDGE, _LAST, _INTACT)):
        return True
    return layout.headings[index].role in ("", "cycles") and 2 * len(starts & ends) >= len(starts - {0})


def _ask(layout: Layout, unused: int, start: int | None) -> Question:
    """Without a `start` to offer, the unused column is offered as the end."""
    row = next(row for row in layout.body if cell_readings(row.at(unused)).any is not None)
    problem = Message(
        "table.may_bound_life",
        "{place}: {text} may be one end of a life that lies between two inspections.",
        place=layout.column(unused, [row]).place(0),
        text=quoted(row.at(unused)),
    )
    if start is None:
        found = Message("table.found_broken_in", "each was found broken at {column}", column=layout.label(unused))
        return Question(problem, field="cycles_column", answers={column_letter(unused): found}, others=[_NO_START])
    intact = Message("table.last_intact_in", "each was last seen intact at {column}", column=layout.label(start))
    return Question(problem, field="intact_cycles_column", answers={column_letter(start): intact, NO_COLUMN: _NO_BOUND})


def without_open_ends(cycles: Column) -> Column:
    """Beside a start, programs write a survivor's end as infinity or a star."""
    return replace(cycles, cells=["" if _OPEN_END.fullmatch(cell_text(cell)) else cell for cell in cycles.cells])


def implied_outcomes(starts: Values, ends: Values, column: Column | None) -> dict[int, Outcome]:
    """For rows that state none. A life with no end goes on; one "from" a count to another has ended."""
    if column is None:
        return {}
    closed, found = _says_from(column.title), {}
    for position, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start and end is None:
            found[position] = Outcome.RUNOUT
        elif closed and end and (start or 0) < end:
            found[position] = Outcome.FAILURE
    return found


def settle_lives(
    starts: Values,
    ends: Values,
    outcomes: Sequence[Outcome],
    before: Collection[int],
    column: Column | None,
    choices: Choices,
    account: Account,
) -> None:
    """Leave a start only where a failure lies between two counts. `before` are the rows whose words say so."""
    if not (column or before or choices.failure_cycles or any(start is not None for start in starts)):
        return
    for position, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if outcomes[position] is not Outcome.FAILURE:
            starts[position], ends[position] = None, (start or None) if end is None else end
        elif end is not None:
            if start is None and (position in before or _empty_start(column, position, choices) == BEFORE):
                start = 0
                account.doubt([column.row_numbers[position]] if column else [])
            if column and start is not None and start > end:
                raise _start_after_end(column, position)
            start = None if start is None else max(start, FIRST_CYCLE)
            starts[position] = start if start is not None and start < end else None
    _tell(starts, account)


def _empty_start(column: Column | None, position: int, choices: Choices) -> str:
    if choices.failure_cycles or column is None or beside_cycles(column.title) == "intact":  # as Runout writes it
        return choices.failure_cycles or "exact"
    if _says_from(column.title):
        return BEFORE
    problem = Message(
        "table.start_empty",
        "{place}: the cell is empty, so the specimen broke either at its count or at some time before.",
        place=column.place(position),
    )
    raise Question(problem, field="failure_cycles", answers=FAILURE_CYCLES)


def _start_after_end(column: Column, position: int) -> Question:
    problem = Message(
        "table.start_after_end",
        "{place}: {text} is more than the count at which the specimen was found broken.",
        place=column.place(position),
        text=quoted(column.cells[position]),
    )
    return Question(problem, field="skip_rows", others=[_NO_START])


def _tell(starts: Values, account: Account) -> None:
    if any(start and start > FIRST_CYCLE for start in starts):
        account.note(Message("table.between_counts", "A failure with two counts broke at some time between them."))
    if FIRST_CYCLE in starts:
        account.note(
            Message("table.before_count", "A failure that was never seen intact broke at some time before its count.")
        )
