"""How the reader stops: at a limit, at a wrong cell, or with a question that only the user can answer."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from analysis import InputError
from analysis.messages import Joined, Message, Number, Plural
from analysis.wording import exact

MEGABYTE = 2**20
_CELLS_LISTED = 20

Offer = tuple[str, str, str]
"""A choice, its value, and what that means in words."""


class Question(InputError):
    """The file can be read in more than one way.

    `field` names the choice that settles it, and `answers` maps that choice's values to their meaning in words.
    Without `answers`, the answer is typed. Each front end adds how to answer: a flag, a form field or a parameter.
    `others` are ways on through another choice. `further` holds what else is open in the file, whatever the answer.
    """

    def __init__(
        self, message: str, *, field: str, answers: Mapping[str, str] | None = None, others: Sequence[Offer] = ()
    ) -> None:
        super().__init__(message, field=field)
        self.field: str = field
        self.answers = dict(answers or {})
        self.others = list(others)
        self.further: list[InputError] = []

    @property
    def offers(self) -> list[Offer]:
        return [*((self.field, value, words) for value, words in self.answers.items()), *self.others]


class BadCells(InputError):
    """Cells that must be corrected or left out, all in one message. Each problem is a row's number and a sentence."""

    def __init__(self, problems: Iterable[tuple[int, str]]) -> None:
        self.problems = sorted(set(problems))
        lines = [text for _, text in self.problems[:_CELLS_LISTED]]
        if len(self.problems) > 1:
            lines.insert(
                0,
                Plural("table.bad_cells", "{n} cell cannot be read:", "{n} cells cannot be read:", len(self.problems)),
            )
        if len(self.problems) > _CELLS_LISTED:
            lines.append(
                Message(
                    "table.more_bad_cells",
                    "The others are in rows {rows}.",
                    rows=row_ranges(self.rows[_CELLS_LISTED:])[:200],
                )
            )
        super().__init__(Joined("\n", lines), field="file")

    @property
    def rows(self) -> list[int]:
        return [row for row, _ in self.problems]


def row_ranges(rows: Iterable[int]) -> str:
    """3, 7, 8 and 9 as "3,7-9", the form in which rows are left out."""
    runs: list[list[int]] = []
    for row in sorted(set(rows)):
        if runs and runs[-1][1] == row - 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


@dataclass(frozen=True, kw_only=True)
class Limits:
    """`rows` counts the rows of data; titles, the header and notes get an allowance on top."""

    megabytes: int = 10
    rows: int = 50_000
    unpacked_megabytes: int = 100
    cells: int = 5_000_000
    columns: int = 1_000

    @property
    def size(self) -> int:
        return self.megabytes * MEGABYTE

    @property
    def lines(self) -> int:
        return self.rows + 500

    def check_size(self, size: int) -> None:
        if size > self.size:
            raise InputError(
                Message(
                    "table.too_large",
                    "The file is larger than the limit of {megabytes} MB. Split it.",
                    megabytes=self.megabytes,
                ),
                field="file",
            )

    def too_many_rows(self) -> InputError:
        return InputError(
            Message(
                "table.too_many_rows",
                "The table has more than the limit of {rows} rows. Split it.",
                rows=Number(f"{self.rows:,}"),
            ),
            field="file",
        )

    def too_many_columns(self) -> InputError:
        return InputError(
            Message(
                "table.too_many_columns",
                "The table has more than the limit of {columns} columns.",
                columns=exact(self.columns),
            ),
            field="file",
        )


RESULTS_FILE = Limits()


def column_letter(index: int) -> str:
    """0 as "A", 26 as "AA"."""
    letters = ""
    index += 1
    while index:
        index, rest = divmod(index - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def column_number(letters: str) -> int:
    """ "A" as 1, "AA" as 27."""
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:8].upper())))


def quoted(value: object, length: int = 60) -> str:
    """A cell's content for a message: on one line, and cut short."""
    text = " ".join(f"{value:.12g}".split() if isinstance(value, float) else str(value).split())
    text = "".join(char for char in text[: length + 1] if char.isprintable())
    return f'"{text[:length]}…"' if len(text) > length else f'"{text}"'
