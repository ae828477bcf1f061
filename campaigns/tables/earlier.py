"""The columns in which Runout's own exports say what a specimen had been through before its result.

Without them a second test would read back as a fresh specimen.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analysis import InputError
from analysis.messages import Message
from campaigns.tables.choices import Choices
from campaigns.tables.columns import Expect, read_numbers
from campaigns.tables.layout import Layout
from campaigns.tables.problems import BadCells
from campaigns.tables.result_rows import ResultRow
from campaigns.tables.sheet import Row, cell_text
from campaigns.tables.words import NO, YES, token

TITLES = {"retested": "Retested", "intact_cycles": "Intact cycles", "survived_stress": "Survived stress"}
"""By the field of Observation, which is also the key in JSON. The level is in the unit of the others."""

_YES, _NO = YES | {"x"}, NO | {""}


def earlier_columns(layout: Layout) -> dict[str, int]:
    names = [title.strip().casefold().replace(" ", "_") for title in layout.titles]
    return {name: names.index(name) for name in ("retested", "survived_stress") if name in names}


def with_earlier(
    results: list[ResultRow],
    layout: Layout,
    rows: Sequence[Row],
    found: Mapping[str, int],
    factor: float,
    choices: Choices,
) -> list[ResultRow]:
    """`found` is from `earlier_columns`, and `factor` takes the file's levels to the table's unit."""
    if not found:
        return results
    by_row: dict[int, dict[str, Any]] = {row.number: {} for row in rows}
    problems = []
    for name, index in found.items():
        column = layout.column(index, rows)
        if name == "retested":
            texts = [token(cell_text(cell)) for cell in column.cells]
            odd = (place for place, text in enumerate(texts) if text not in _YES and text not in _NO)
            problems += [
                (rows[place].number, Message("table.yes_or_no", "{place}: write yes or no.", place=column.place(place)))
                for place in odd
            ]
            values: list[Any] = [text in _YES for text in texts]
        else:
            expect = Expect(blanks=True)
            [numbers] = read_numbers([column], [expect], separator=layout.sheet.separator, decimal=choices.decimal)
            values = [None if n != n else n * factor for n in numbers.tolist()]
        for row, value in zip(rows, values, strict=True):
            by_row[row.number][name] = value
    completed = []
    for result in results:
        try:
            completed.append(replace(result, observation=replace(result.observation, **by_row[result.row])))
        except InputError as error:
            problems.append(
                (result.row, Message("table.row_problem", "Row {row}: {problem}", row=result.row, problem=error))
            )
    if problems:
        raise BadCells(problems)
    return completed
