"""The stress and cycles columns: their units, and the marks and units written inside their cells."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeGuard

import numpy as np

from analysis import Outcome
from analysis.messages import Message, sentences
from analysis.wording import exact
from campaigns.tables.choices import Choices
from campaigns.tables.columns import Expect, Floats, cell_readings
from campaigns.tables.headers import as_cycles, as_level, heading, logarithm, without_logarithm
from campaigns.tables.numbers import scaled, tidy
from campaigns.tables.problems import BadCells, Question, quoted
from campaigns.tables.sheet import Cell, Column
from campaigns.tables.units import (
    CYCLE_UNITS,
    LEVEL_UNITS,
    LOGARITHMS,
    MPA,
    NO_UNIT,
    Unit,
    find_scale,
    find_unit,
    unit_named,
)
from campaigns.tables.words import SIGNS, STOPPED, fold, outcome_of, token, vocabulary, words_of

Values = list[float | None]

_STRONGEST_MPA = 10_000
_HIGHEST_LOAD_MPA = 3_000
"""Above this, what is only called a load is more likely a force."""
_MOST_CYCLES = 2e11
_UNIT_ANSWERS = {
    **{name: name for name in ("MPa", "ksi", "psi", "GPa", "kPa", "Pa", "kgf/mm²", "kN", "N", "N·m")},
    "none": Message("table.no_unit", "no unit: the levels are relative"),
}
_RELATIVE = vocabulary(
    "relative? normali[sz]ed dimensionless bezogen* normiert* względn* znormalizowan* poměrn* relativn* относительн*"
)
_EMPTY_UNIT = re.compile(r"[(\[] ?[-–1]? ?[)\]]")
_SCALE_ANSWERS = {
    "cycles": Message("table.counts.cycles", "single cycles"),
    "thousands": Message("table.counts.thousands", "thousands of cycles"),
    "millions": Message("table.counts.millions", "millions of cycles"),
}
_LOG_ANSWERS = {
    "lg": Message("table.logarithms.lg", "logarithms to base 10, lg N"),
    "ln": Message("table.logarithms.ln", "natural logarithms, ln N"),
}
_BEYOND = re.compile(r"^(?:>=?|≥|≧|⩾) ?|(?<=\d) ?(?:\+|→|->|>)$")
_UP_TO = re.compile(r"(?:<=?|≤|≦|⩽|(?:before|vor|przed|před|до) ) ?(.+)", re.IGNORECASE)
_BETWEEN = re.compile(r"(.*\d)(?: ?(?:[-–—…÷]|\.{2,3}) ?| (?:to|bis|do|až|до) )(\d.*)")
_SUFFIX = re.compile(r"(.*?\d)(?![eE][-+]?\d) ?\(?([^\W\d_][^()]*|%)\)?")


@dataclass
class Levels:
    """A column of stresses or loads, its cells stripped to bare numbers. `unit` is None where nothing states one."""

    column: Column
    unit: Unit | None
    quantity: str
    convention: str
    base: float | None = None
    """Of the logarithm, where the column holds that."""

    @property
    def expect(self) -> Expect:
        in_mpa = self.unit is None or self.unit.measures == "Stress"
        if self.unit is None and any(re.fullmatch(r"\d+[.,]\d00", str(cell)) for cell in self.column.cells[:50]):
            in_mpa = not all(re.fullmatch(r"\d+(?:[.,]\d00)?|", str(cell)) for cell in self.column.cells[:50])
        most = _STRONGEST_MPA / (self.unit or MPA).factor if in_mpa else float("inf")
        return Expect(at_most=most, within_factor=30, blanks=True)

    @property
    def kept_as(self) -> str:
        if self.unit is None and "stress" not in self.quantity.lower():
            return ""
        return (self.unit or MPA).kept_as

    def values(self, numbers: Floats) -> list[float | None]:
        factor = (self.unit or MPA).factor
        values = _powers(self.base, numbers, self.column) if self.base else numbers.tolist()
        highest = max((abs(value) for value in values if value == value), default=0)
        named_load = as_level(self.column.title).rank in (3, 4)
        if self.unit is None and highest > (_HIGHEST_LOAD_MPA if named_load else _STRONGEST_MPA):
            raise Question(
                Message(
                    "table.too_high_for_mpa",
                    "{place}: the unit is not stated, and {highest} is too high for a stress in MPa.",
                    place=self.column.place(int(np.nanargmax(np.abs(values)))),
                    highest=exact(highest),
                ),
                field="stress_unit",
                answers=dict(sorted(_UNIT_ANSWERS.items(), key=lambda answer: not _makes_a_stress(answer[0], highest))),
            )
        return [None if value != value else scaled(value, factor) for value in values]


def _makes_a_stress(unit: str, level: float) -> bool:
    return LEVEL_UNITS[unit].measures == "Stress" and 30 <= level * LEVEL_UNITS[unit].factor <= _HIGHEST_LOAD_MPA


def _powers(base: float, numbers: Floats, column: Column) -> list[float]:
    most = math.log(_MOST_CYCLES * 100, base)
    if beyond := [position for position, value in enumerate(numbers.tolist()) if abs(value) > most]:
        raise BadCells(
            (
                column.row_numbers[i],
                Message(
                    "table.too_large_logarithm",
                    "{place}: {text} is too large for a logarithm.",
                    place=column.place(i),
                    text=quoted(column.cells[i]),
                ),
            )
            for i in beyond
        )
    return [float(f"{base**value:.9g}") for value in numbers.tolist()]


def prepare_levels(column: Column, choices: Choices, remarks: str, *, like: Levels | None = None) -> Levels:
    """`remarks` is the text around the table. A measured stress without a unit has that of the nominal one, `like`."""
    base = LOGARITHMS.get(log, 10.0) if (log := logarithm(column.title)) else None
    title = as_level(without_logarithm(column.title) if base else column.title)
    cells = list(column.cells)
    units: dict[Unit, int] = {}
    for position, cell in enumerate(cells):
        if _may_be_marked(cell):
            text = cells[position] = tidy(cell).lstrip("'").removeprefix("+/-").removeprefix("±")
            if match := _SUFFIX.fullmatch(text):
                unit, rest = find_unit(fold(match[2]))
                if unit and not rest.strip():
                    cells[position] = match[1]
                    units.setdefault(unit, position)
    stated = unit_named(choices.stress_unit) if choices.stress_unit and not (like and title.unit) else title.unit
    if odd := [position for unit, position in units.items() if unit != (stated or next(iter(units)))]:
        raise Question(
            Message(
                "table.cell_in_other_unit",
                "{place}: {text} is not in the unit of its column. Give the whole column in one unit, or leave the row "
                "out.",
                place=column.place(odd[0]),
                text=quoted(column.cells[odd[0]]),
            ),
            field="skip_rows",
        )
    unit = stated or next(iter(units), None) or (like.unit if like else None)
    if unit is None and (_RELATIVE.search(text := fold(column.title)) or _EMPTY_UNIT.search(text)):
        unit = NO_UNIT
    if not choices.stress_unit:
        _ask_unit(column, title.doubt, None if unit else _unit_in(remarks), unit, title.quantity)
    if unit is None and not base and _are_shares(cells):
        unit = NO_UNIT
    words = find_unit(fold(column.title))[1] + ("" if title.convention else f" {choices.levels_are or ''}")
    named = as_level(f"{words} [{unit.name}]" if unit else words)
    return Levels(
        replace(column, cells=cells), unit, named.quantity, title.convention or choices.levels_are or "", base
    )


def _are_shares(cells: Sequence[Cell]) -> bool:
    sizes = (abs(level) for cell in cells if (level := cell_readings(cell).any))
    return next(sizes, 2) <= 1 and all(size <= 1 for size in sizes)


def _may_be_marked(cell: Cell) -> TypeGuard[str]:
    """Short text with more in it than digits and their marks."""
    return isinstance(cell, str) and len(cell) < 100 and bool(cell.strip("0123456789.,"))


def _unit_in(remarks: str) -> Unit | None:
    found = (find_unit(word)[0] for word in re.findall(r"[\w/^·]{2,}", remarks))
    return next((unit for unit in found if unit and unit.measures == "Stress" and unit != MPA), None) or next(
        (LEVEL_UNITS["kN"] for _ in re.findall(r"(?:\bin |[(\[])kn\b", remarks)), None
    )


def _ask_unit(column: Column, doubt: str, mentioned: Unit | None, unit: Unit | None, quantity: str) -> None:
    if doubt:
        problem = _unknown_unit(column)
    elif mentioned:
        problem = Message(
            "table.unit_mentioned",
            "The unit of {column} is not in its title, and the text around the table mentions {unit}.",
            column=column.label,
            unit=mentioned.name,
        )
    elif unit is None and "stress" not in quantity.lower():
        problem = Message(
            "table.unit_unstated",
            "The unit of {column} is not stated, and its title does not name a stress.",
            column=column.label,
        )
    else:
        return
    raise Question(problem, field="stress_unit", answers=_UNIT_ANSWERS)


def _unknown_unit(column: Column) -> str:
    return Message("table.unit_unknown", "The unit of {column} is not one that Runout knows.", column=column.label)


@dataclass
class Counts:
    """A column of cycles, its cells stripped to bare numbers. `marks` has the outcomes written in them, by position."""

    column: Column
    scale: float
    settled: bool
    marks: dict[int, Outcome] = field(default_factory=dict)
    logarithm: str = ""
    signs: Column | None = None
    """What stands after the numbers, where its meaning is not plain."""
    starts: Column | None = None
    """The first count of each cell such as "20000-60000", and 0 for "<60000"."""

    @property
    def expect(self) -> Expect:
        if self.logarithm:
            return Expect(at_most=30, blanks=True)
        return Expect(whole=self.scale <= 1, at_most=1e10 / self.scale, blanks=True)

    def values(self, numbers: Floats) -> list[float | None]:
        if self.logarithm:
            return self._from_logarithms(numbers)
        values = [None if value != value else scaled(value, self.scale) for value in numbers.tolist()]
        small = max(filter(None, values), default=0) < 30
        for position, value in enumerate(values):
            if value is None or self.settled:
                continue
            if 0 < value < 10_000 and value % 1 and self.scale == 1:
                problem = Message(
                    "table.cycles_not_whole",
                    "{place}: {text} is no whole number of cycles.",
                    place=self.column.place(position),
                    text=quoted(self.column.cells[position]),
                )
                raise _what_is_counted(problem, _LOG_ANSWERS if small else {})
            if value > _MOST_CYCLES and self.scale > 1:
                problem = Message(
                    "table.too_many_cycles",
                    "{place}: {text} times the title's {scale} is more than any rig can run.",
                    place=self.column.place(position),
                    text=quoted(self.column.cells[position]),
                    scale=exact(self.scale),
                )
                raise _what_is_counted(problem, {})
        return values

    def _from_logarithms(self, numbers: Floats) -> Values:
        if self.logarithm == "log":
            if (numbers > 9).any():  # To base 10 that is beyond nearly every rig.
                raise Question(
                    Message(
                        "table.logarithm_base",
                        "The {column} holds logarithms, and does not say to which base.",
                        column=self.column.label,
                    ),
                    field="cycles_unit",
                    answers={
                        **_LOG_ANSWERS,
                        "cycles": Message("table.no_logarithms", "no logarithms, but single cycles"),
                    },
                )
            self.logarithm = "lg"
        powers = _powers(LOGARITHMS[self.logarithm], numbers, self.column)
        return [None if value != value else float(round(value * self.scale)) for value in powers]


def _what_is_counted(problem: str, more: Mapping[str, str]) -> Question:
    advice = Message("table.say_what_is_counted", "Correct it, or say what the column counts.")
    return Question(sentences(problem, advice), field="cycles_unit", answers={**_SCALE_ANSWERS, **more})


def prepare_counts(
    column: Column, choices: Choices, remarks: str, *, clean: bool, like: Counts | None = None
) -> Counts:
    """In a `clean` table, the one that programs exchange, cycles are taken as they stand.

    The start of an interval has the unit of its end, `like`, unless it names one.
    """
    log = logarithm(column.title)
    title = as_cycles(without_logarithm(column.title) if log else column.title)
    if choices.cycles_unit:
        log = choices.cycles_unit if choices.cycles_unit in LOGARITHMS else ""
    if not choices.cycles_unit:
        mentioned = title.scale is None and re.search(r"\b(?:in|w|v|в) (\w+)|([x×] ?10\S+)", remarks)
        if title.doubt or (mentioned and len(mentioned[0]) > 4 and find_scale(mentioned[0])[0]):
            problem = (
                _unknown_unit(column)
                if title.doubt
                else Message(
                    "table.unit_nearby",
                    "The unit of {column} may be given in the text around the table.",
                    column=column.label,
                )
            )
            raise Question(problem, field="cycles_unit", answers=_SCALE_ANSWERS)
    scale = CYCLE_UNITS[choices.cycles_unit] if choices.cycles_unit else title.scale or (like.scale if like else 1)
    cells, marks = list(column.cells), {}
    signs: dict[int, str] = {}
    starts: dict[int, str] = {}
    footnote = re.search(r"(?:^|; )\*\)? ?[=:–-]? ?([^;*]{3,})", remarks)
    starred = outcome_of(footnote[1].strip()) if footnote else None
    for position, cell in enumerate(cells):
        if _may_be_marked(cell):
            if ends := _interval(cell):
                (starts[position], cells[position]), marks[position] = ends, Outcome.FAILURE
            else:
                bare, sign = _without_sign(tidy(cell))
                cells[position], mark = _bare_count(bare)
                if mark := mark or (starred if sign == "*" else outcome_of(sign)):
                    marks[position] = mark
                elif sign:
                    signs[position] = sign
            if scale > 1 and re.search(r"\^|[^\W\deE]", str(cells[position])) and cell_readings(cells[position]).any:
                raise Question(
                    Message(
                        "table.two_multipliers",
                        "{place}: {text} has a multiplier of its own, and so has the column. Write it like the other "
                        "cells, or leave the row out.",
                        place=column.place(position),
                        text=quoted(cell),
                    ),
                    field="skip_rows",
                )
    settled = bool(choices.cycles_unit) or clean
    return Counts(replace(column, cells=cells), scale, settled, marks, log, _part(column, signs), _part(column, starts))


def _part(column: Column, texts: Mapping[int, str]) -> Column | None:
    return replace(column, cells=[texts.get(n, "") for n in range(len(column.cells))]) if texts else None


def _interval(cell: str) -> tuple[str, str] | None:
    text = tidy(cell)
    if (match := _UP_TO.fullmatch(text)) and cell_readings(match[1]).any:
        return "0", match[1]
    if match := _BETWEEN.fullmatch(text):
        start, end = cell_readings(match[1]).any, cell_readings(match[2]).any
        # In "2-3e6" or "20-60 k" the multiplier may be meant for both.
        alike = start == 0 or _has_multiplier(match[1]) == _has_multiplier(match[2])
        if start is not None and end and start < end and alike:
            return match[1], match[2]
    return None


def _has_multiplier(number: str) -> bool:
    return bool(re.search(r"[^\d.,' ]", number))


def _without_sign(text: str) -> tuple[str, str]:
    """ "5000000 o" and "3456000*" as the count and its sign."""
    if match := re.fullmatch(r"(.*\d) ?\*+\)?", text):
        return match[1], "*"
    if (match := re.fullmatch(r"([\d.,' eE]*\d) \(?([^\W\d].*?)\)?", text)) and STOPPED.search(fold(match[2])):
        return match[1], match[2]
    count, _, sign = text.rpartition(" ")
    is_sign = len(sign) == 1 and token(sign) in SIGNS and not _BEYOND.search(text)
    return (count, sign) if count and is_sign else (text, "")


def _bare_count(cell: str) -> tuple[Cell, Outcome | None]:
    """ ">10 000 000", "1e7 (run-out)" or "52300 cycles" as a number, and the outcome that it shows."""
    text, beyond = _BEYOND.subn("", tidy(cell).lstrip("'"))
    mark = Outcome.RUNOUT if beyond else None
    if cell_readings(text).any is not None:
        return text, mark
    if len(text) > 1 and not re.search(r"\d", text) and outcome_of(text) is Outcome.RUNOUT:
        return "", Outcome.RUNOUT
    match = re.fullmatch(r"(.*\S) ?\(([^()]+)\)", text) or re.fullmatch(r"(.*\d) ?([^\W\d][^\d]+)", text)
    if match and cell_readings(match[1]).any is not None:
        if outcome := outcome_of(match[2]):
            return (match[1], outcome) if mark in (None, outcome) else (cell, None)
        unit = heading(match[2])
        if unit.role == "cycles" and unit.scale is None and len(words_of(fold(match[2]))) == 1:
            return match[1], mark
    return (text, mark) if text in ("", "-") else (cell, None)
