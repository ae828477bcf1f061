"""Columns that split the rows into series: two conditions, processes or failure modes in one table."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis import InputError, Outcome
from analysis.messages import Message, all_of
from analysis.wording import exact
from campaigns.tables.columns import cell_readings, is_blank
from campaigns.tables.further import FRACTURE_ROLES
from campaigns.tables.headers import is_bookkeeping
from campaigns.tables.layout import Layout
from campaigns.tables.problems import column_letter, quoted
from campaigns.tables.reading_account import some
from campaigns.tables.result_rows import ResultRow
from campaigns.tables.roles import Roles
from campaigns.tables.sheet import Row, cell_text, is_date
from campaigns.tables.words import fold, outcome_of

MOST_GROUPS = 12
"""So many can be evaluated side by side. One can be kept of any number."""
EMPTY = "(empty)"
AND = "+"
"""Between the columns that name a group together."""

_NAMING_ROLES = (*FRACTURE_ROLES, "stress_ratio", "mean_stress", "note")


@dataclass(frozen=True, kw_only=True)
class Split:
    letter: str
    label: str
    of_row: Mapping[int, str]
    """Each row's value, by its number in the file."""
    sizes: Mapping[str, int]
    competing: bool = False
    """The values are ways to fail. Every specimen was open to each of them, until it broke in one."""
    factors: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Where several columns split the rows: what each group holds in each, by the column's title."""

    @property
    def listed(self) -> str:
        return some([f"{quoted(value, 30)} ({exact(size)})" for value, size in self.sizes.items()])

    @property
    def warning(self) -> str:
        if self.competing:
            return Message(
                "table.splits_failures",
                "The {column} splits the failures: {groups}. They are read as one series.",
                column=self.label,
                groups=self.listed,
            )
        return Message(
            "table.splits_rows",
            "The {column} splits the rows: {groups}. They are read as one series.",
            column=self.label,
            groups=self.listed,
        )

    def rows_of(self, value: str, rows: Sequence[ResultRow]) -> list[ResultRow]:
        """Leaving out those that broke in another way would bias the rest, so they count as stopped intact."""
        if not self.competing:
            return [row for row in rows if self.of_row[row.row] == value]
        return [_stopped(row) if row.observation.failed and self.of_row[row.row] != value else row for row in rows]


def _stopped(row: ResultRow) -> ResultRow:
    stopped = replace(row.observation, outcome=Outcome.SUSPENDED, broken_notch=None)
    return replace(row, observation=stopped)


def split_by(index: int, layout: Layout, roles: Roles, lines: Sequence[Row], rows: Sequence[ResultRow]) -> Split:
    competing = index in (roles.columns.get(role) for role in FRACTURE_ROLES)
    of_conditions = not competing and index != roles.columns.get("note")  # There "none" is a treatment, and no gap.
    cells = [(cell_text(cell := line.at(index)), is_blank(cell)) for line in lines]
    texts = [text if not blank or (of_conditions and fold(text) == "none") else "" for text, blank in cells]
    filled = list(filter(None, texts))
    heads_blocks = not competing and texts[:1] == filled[:1] and len(set(filled)) == len(filled) <= len(texts) / 2
    spelled: dict[str | float, str] = {}  # "HIP" is "hip", and 0.1 is 0.10.
    of_row, value = {}, EMPTY
    for line, text in zip(lines, texts, strict=True):
        if text:
            number = cell_readings(text).any
            value = spelled.setdefault(text.casefold() if number is None else number, text)
        of_row[line.number] = value if text or heads_blocks else EMPTY
    sizes = Counter(of_row[row.row] for row in rows if row.observation.failed or not competing)
    return Split(
        letter=column_letter(index), label=layout.label(index), of_row=of_row, sizes=sizes, competing=competing
    )


def split_by_all(
    indexes: Sequence[int], layout: Layout, roles: Roles, lines: Sequence[Row], rows: Sequence[ResultRow]
) -> Split:
    """A group for each combination of these columns' values."""
    splits = [split_by(index, layout, roles, lines, rows) for index in indexes]
    if len(splits) == 1:
        return splits[0]
    if mode := next((split for split in splits if split.competing), None):
        problem = Message(
            "table.modes_alone", "The {column} says how specimens failed, so group by it alone.", column=mode.label
        )
        raise InputError(problem, field="group_by")
    titles = [layout.titles[index] for index in indexes]
    titles = titles if all(titles) and len(set(titles)) == len(titles) else [split.letter for split in splits]
    values = {row.row: tuple(split.of_row[row.row] for split in splits) for row in rows}
    glue = "; " if any("," in value for own in values.values() for value in own) else ", "
    of_row = {row: glue.join(own) for row, own in values.items()}
    return Split(
        letter=AND.join(split.letter for split in splits),
        label=all_of(split.label for split in splits),
        of_row=of_row,
        sizes=Counter(of_row[row.row] for row in rows),
        factors={of_row[row]: dict(zip(titles, own, strict=True)) for row, own in values.items()},
    )


def find_splits(
    layout: Layout, roles: Roles, lines: Sequence[Row], rows: Sequence[ResultRow], needs: Collection[str]
) -> Iterator[Split]:
    role_of = {index: role for role, index in roles.columns.items()}
    for index, title in enumerate(layout.titles):
        role, sample = role_of.get(index), layout.sample(index)
        if index in roles.used and (role not in _NAMING_ROLES or ("stress_ratio" in needs and "stress" in role)):
            continue
        named = role not in (None, "note") or layout.headings[index].role == "series"
        if not sample or any(map(is_date, sample)) or (not named and is_bookkeeping(fold(title))):
            continue
        if len(set(sample)) > 100 or (len(set(sample)) == 1 and len(sample) == len(lines)):
            continue
        split = split_by(index, layout, roles, lines, rows)
        values = [value for value in split.sizes if value != EMPTY]
        few = len(values) <= max(len(rows) // 2, 2) or role == "stress_ratio"
        if len(values) > 1 and few and (named or _is_condition(split, values, rows)):
            yield split


def _is_condition(split: Split, values: Sequence[str], rows: Sequence[ResultRow]) -> bool:
    """Not so a column of remarks, a measurement, or one that only says the level or the outcome again."""
    if 2 * split.sizes.get(EMPTY, 0) > len(rows) or sorted(split.sizes[value] for value in values)[-2] < 2:
        return False
    if any(len(value) > 2 and outcome_of(value) for value in values):
        return False
    numbers = [number for value in values if (number := cell_readings(value).any) is not None]
    if len(numbers) < len(values):
        return True
    pairs = {(split.of_row[row.row], row.observation.stress) for row in rows}
    repeats_level = len(pairs) == len(split.sizes) == len({stress for _, stress in pairs})
    scatter = any(number % 1 for number in numbers) and max(numbers) - min(numbers) < 0.05 * abs(max(numbers))
    return not (repeats_level or scatter) and 3 * len(values) <= len(rows)
