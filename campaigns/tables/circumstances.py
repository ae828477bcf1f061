"""The columns that a result keeps and no method uses: each test's conditions, and the defect at its origin."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis import InputError, Outcome
from analysis.messages import Capitalized, Message, sentences
from campaigns.tables.choices import Choices
from campaigns.tables.columns import Expect, is_blank, read_numbers
from campaigns.tables.description import column_line
from campaigns.tables.layout import Layout
from campaigns.tables.reading_account import Account
from campaigns.tables.result_rows import ResultRow, texts_of
from campaigns.tables.sheet import Column, Row
from campaigns.tables.words import fold


@dataclass(frozen=True)
class _Kind:
    """The whole folded title must be its `names` and `unit`: a tempering temperature is no condition of the test."""

    label: str
    names: str
    unit: str = ""
    lowest: float = 0
    highest: float = 100_000
    """The limits are those of a result's fields; for a text, of its length."""

    def heads(self, title: str) -> bool:
        unit = self.unit and rf"[ ,/(\[]+(?:in )?(?:{self.unit})[)\]]?"
        return bool(re.fullmatch(rf"(?:test |pruf)?(?:{self.names}){unit}", fold(title)))


_MICRONS = "[μu]m|мкм"
_KINDS = {
    "temperature_c": _Kind(
        Message("plan_facts.temperature", "Temperature"),
        r"t|temp\.?|temperatur[ea]?|teplota|температура",
        r"(?:°|deg\.?) ?[cс]",
        -273.15,
        3000,
    ),
    "medium": _Kind(
        Message("plan_facts.medium", "Medium"), "medium|environment|umgebung|srodowisko|prostredi|среда", highest=100
    ),
    "frequency_hz": _Kind(
        Message("report.frequency", "Frequency"),
        r"f|freq\.?|frequency|frequenz|czestotliwosc|frekvence|частота",
        "hz|гц",
    ),
    "defect_size_um": _Kind(
        Capitalized(Message("field.result.defect_size_um", "defect size √area, µm")),
        r"(?:defect )?(?:size )?(?:√|sqrt) ?\(?area\)?",
        _MICRONS,
    ),
    "defect_depth_um": _Kind(
        Capitalized(Message("field.result.defect_depth_um", "defect depth, µm")), "defect depth", _MICRONS
    ),
}
CIRCUMSTANCES = tuple(_KINDS)
"""Fields of a `ResultRow`."""
_OF_A_FRACTURE = ("defect_size_um", "defect_depth_um")
_NEVER_ZERO = ("frequency_hz", "defect_size_um")


class Circumstances:
    """Such a column never holds up a file: one that cannot be read stays unused, with a warning."""

    def __init__(
        self, layout: Layout, free: Iterable[int], rows: Sequence[Row], choices: Choices, account: Account
    ) -> None:
        self.layout, self.choices = layout, choices
        self.used: set[int] = set()
        self.by_row: dict[int, dict[str, Any]] = {}
        filled = [index for index in free if layout.sample(index)]
        for name, kind in _KINDS.items():
            found = [index for index in filled if kind.heads(layout.titles[index])]
            if len(found) != 1:
                continue
            column = layout.column(found[0], rows)
            try:
                values = self._read(kind, column)
            except InputError as error:
                unused = Message("table.unused_columns", "Not used: {items}.", items=column.label)
                account.warn(sentences(unused, str(error)))
                continue
            sizes = [value if kind.unit else len(value) for value in values if value is not None]
            if all(kind.lowest <= size <= kind.highest for size in sizes):
                self.used.add(column.index)
                account.note(column_line(kind.label, column.label))
                for row, value in zip(rows, values, strict=True):
                    if value or (value == 0 and name not in _NEVER_ZERO):
                        self.by_row.setdefault(row.number, {})[name] = value

    def added_to(self, result: ResultRow) -> ResultRow:
        if not (values := self.by_row.get(result.row)):
            return result
        broke = result.observation.outcome in (Outcome.FAILURE, Outcome.INVALID)
        return replace(result, **{name: value for name, value in values.items() if broke or name not in _OF_A_FRACTURE})

    def _read(self, kind: _Kind, column: Column) -> list[Any]:
        if not kind.unit:
            return [None if is_blank(text) else text for text in texts_of(column, self.layout, len(column.cells))]
        expect, separator = Expect(blanks=True, at_most=kind.highest), self.layout.sheet.separator
        [numbers] = read_numbers([column], [expect], separator=separator, decimal=self.choices.decimal)
        return [None if value != value else value for value in numbers.tolist()]
