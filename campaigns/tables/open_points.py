"""Everything that is open in a file at once, so that the user is not stopped again after each answer.

The reader stops at the first question or bad cells. It is run on under a trial answer, and under another. What comes
up both times does not hang on the answer, and can be put to the user now.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from analysis import InputError
from campaigns.tables.choices import Choices
from campaigns.tables.layout import Layout
from campaigns.tables.problems import BadCells, Question

T = TypeVar("T")

_MOST_STOPS = 10
_MOST_ROWS = 5000
"""A longer table takes too long to be read many times."""


def reading_on(read: Callable[[Layout, Choices], T], layout: Layout, choices: Choices) -> T:
    try:
        return read(layout, choices)
    except (Question, BadCells) as first:
        if len(layout.body) > _MOST_ROWS or not (later := _later(read, layout, choices, first, 0)):
            raise
        again = _later(read, layout, choices, first, 1)
        told = {str(stop) for stop in again}
        questions = [stop for stop in later if isinstance(stop, Question) and str(stop) in told]
        cells = _problems(later) & _problems(again)
        if isinstance(first, BadCells):
            raise BadCells([*first.problems, *cells]) from None
        first.further = [*questions, *([BadCells(cells)] if cells else [])]
        raise


def _problems(stops: list[InputError]) -> set[tuple[int, str]]:
    return {problem for stop in stops if isinstance(stop, BadCells) for problem in stop.problems}


def _later(
    read: Callable[[Layout, Choices], object], layout: Layout, choices: Choices, stop: InputError, pick: int
) -> list[InputError]:
    stops: list[InputError] = []
    for _ in range(_MOST_STOPS):
        if isinstance(stop, BadCells):
            bad = set(stop.rows)
            layout = replace(layout, body=[row for row in layout.body if row.number not in bad])
        elif isinstance(stop, Question) and stop.offers:
            field, value, _ = stop.offers[min(pick, len(stop.offers) - 1)]
            choices = choices.answered(field, value)
        else:
            break
        try:
            read(layout, choices)
        except InputError as error:
            if str(error) in map(str, stops):
                break
            stops.append(stop := error)
        else:
            break
    return stops
