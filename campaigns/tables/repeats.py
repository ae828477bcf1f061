"""Which rows of a file a campaign has already, so that a repeated or grown file adds only what is new."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from analysis.messages import Message, Plural
from campaigns.tables.problems import Question, quoted
from campaigns.tables.sheet import without_point_zero

ALIKE_ANSWERS = {
    "same": Message("table.alike.same", "they are the same tests: add only the others"),
    "new": Message("table.alike.new", "they are further tests: add them too"),
}


class Test(NamedTuple):
    specimen: str
    stress: float | None
    cycles: int | None
    outcome: str


def identify(specimen: str, stress: float | None, cycles: float | None, outcome: str) -> Test:
    """A spreadsheet keeps 15 digits, so a level is compared to fewer."""
    specimen = without_point_zero(specimen)  # Earlier releases stored the code as it stood.
    return Test(specimen, stress and float(f"{stress:.12g}"), None if cycles is None else round(cycles), str(outcome))


def new_positions(
    rows: Sequence[tuple[int, Test]], stored: Iterable[Iterable[Test]], *, alike: str | None = None
) -> list[int]:
    """The positions of the new ones among the file's `rows`, each given with its row number.

    `stored` has, for each test of the campaign, every form it has had: as entered, and after each correction.
    Without a specimen's code, an equal row may be a further test, as run-outs often are. `alike` says which.
    """
    waiting: dict[Test, list[int]] = {}
    unmatched: dict[int, str] = {}
    for index, forms in enumerate(stored):
        for form in set(forms):
            waiting.setdefault(form, []).append(index)
            unmatched[index] = form.specimen
    new, nameless_known = [], []
    for position, (_, test) in enumerate(rows):
        candidates = waiting.get(test, [])
        while candidates and candidates[-1] not in unmatched:
            candidates.pop()
        if not candidates:
            new.append(position)
            continue
        del unmatched[candidates.pop()]
        if not test.specimen:
            nameless_known.append(position)
    left = Counter(unmatched.values())
    for number, test in (rows[position] for position in new):
        if test.specimen and left[test.specimen]:
            raise Question(
                Message(
                    "table.other_result",
                    "Row {row}: the campaign has a different result for the specimen {code}. An import never changes a "
                    "result: correct it on its own page, or leave the row out.",
                    row=number,
                    code=quoted(test.specimen),
                ),
                field="skip_rows",
            )
    if alike is None and nameless_known and new and left[""]:
        raise Question(
            Plural(
                "table.equal_rows",
                "The campaign has results equal to {n} row of this file, first row {first}. Without specimen codes, "
                "they could be the same tests or further ones.",
                "The campaign has results equal to {n} rows of this file, first row {first}. Without specimen codes, "
                "they could be the same tests or further ones.",
                len(nameless_known),
                first=rows[nameless_known[0]][0],
            ),
            field="alike",
            answers=ALIKE_ANSWERS,
        )
    return sorted(new + nameless_known) if alike == "new" else new
