"""The values of a table of results, role by role."""

from dataclasses import replace

from analysis.messages import Message
from campaigns.tables.choices import ROLES, Choices
from campaigns.tables.columns import Expect, Floats, read_numbers
from campaigns.tables.intervals import without_open_ends
from campaigns.tables.layout import Layout
from campaigns.tables.problems import Question
from campaigns.tables.quantities import Counts, Levels, Values, prepare_counts, prepare_levels
from campaigns.tables.sheet import Column


class Numbers:
    """Every column of numbers, read together because they share the file's decimal mark."""

    def __init__(self, layout: Layout, columns: dict[str, Column], choices: Choices, remarks: str, size: int) -> None:
        parts: dict[str, Levels | Counts] = {}
        self.levels: Levels | None = None
        self.counts: Counts | None = None
        if "stress" in columns:
            parts["stress"] = self.levels = prepare_levels(columns["stress"], choices, remarks)
        if "measured_stress" in columns:
            parts["measured_stress"] = self._measured(columns["measured_stress"], choices, remarks)
        if "cycles" in columns:
            clean = layout.sheet.separator == "," and {"cycles", "outcome"} <= set(layout.titles)
            start = columns.get("intact_cycles")
            ends = without_open_ends(columns["cycles"]) if start else columns["cycles"]
            parts["cycles"] = self.counts = counts = prepare_counts(ends, choices, remarks, clean=clean)
            if start:
                parts["intact_cycles"] = prepare_counts(start, choices, remarks, clean=clean, like=counts)
            elif counts.starts:
                parts["intact_cycles"] = replace(counts, column=counts.starts)
        wanted = {role: (part.column, part.expect) for role, part in parts.items()}
        whole = Expect(blanks=True, whole=True)
        wanted |= {role: (columns[role], whole) for role in ("notches", "broken_notch", "count") if role in columns}
        arrays = read_numbers(
            [column for column, _ in wanted.values()],
            [expect for _, expect in wanted.values()],
            separator=layout.sheet.separator,
            decimal=choices.decimal,
        )
        self.read: dict[str, Floats] = dict(zip(wanted, arrays, strict=True))
        self.values: dict[str, Values] = {role: [None] * size for role in ROLES}
        for role, array in self.read.items():
            bare = [None if value != value else value for value in array.tolist()]
            self.values[role] = parts[role].values(array) if role in parts else bare
        if choices.fill_down:
            self.values["stress"] = _filled_down(self.values["stress"])

    def _measured(self, column: Column, choices: Choices, remarks: str) -> Levels:
        measured = prepare_levels(column, choices, remarks, like=self.levels)
        nominal = self.levels or measured
        if measured.kept_as != nominal.kept_as or measured.convention not in (
            "",
            nominal.convention or measured.convention,
        ):
            raise Question(
                Message(
                    "table.other_quantity",
                    "The {column} is not the same quantity as {nominal}.",
                    column=column.label,
                    nominal=nominal.column.label,
                ),
                field="measured_stress_column",
                answers={"none": Message("table.do_not_use", "do not use it")},
            )
        return measured


def _filled_down(values: Values) -> Values:
    filled: Values = []
    for value in values:
        filled.append(filled[-1] if value is None and filled else value)
    return filled
