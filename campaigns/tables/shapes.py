"""Tables with a row for each level, brought into the shape of a row for each specimen."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from analysis import Outcome
from analysis.messages import Joined, Message
from campaigns.tables.body import with_trailing_words
from campaigns.tables.choices import SHAPES, Choices
from campaigns.tables.columns import bad_cell, cell_readings, is_blank
from campaigns.tables.files import read_sheets
from campaigns.tables.headers import heading
from campaigns.tables.layout import Layout, choose_sheet, find_layout, results_header, starts_with_number
from campaigns.tables.outcomes import title_claim
from campaigns.tables.problems import BadCells, Question
from campaigns.tables.sheet import Cell, Row, Sheet, cell_text
from campaigns.tables.transpose import TRANSPOSED, lies_on_side, numbers_lives, upright
from campaigns.tables.words import SUSPENDED, fold, vocabulary

_NO_ORDER = Message("table.no_order", "The table has a row for each level, so the order of the tests is not known.")
_NUMBER_OF = vocabulary("number num no n count of specimens samples anzahl zahl der liczba počet число количество")
_TOTAL = vocabulary(
    "specimens samples tests tested total trials units n proben* versuche geprüe?ft gesamt próbek badanych razem",
    "vzorků zkoušek celkem образцов испытано испытани[ий] всего",
)
_MANY = vocabulary(
    "failures fractures breaks survivors run~outs specimens samples tests tested number no n brüe?che ausfae?lle",
    "proben anzahl liczba počet число",
)
_SEVERAL = re.compile(r" ?; ?|, +| / ")


def result_sheets(data: bytes, choices: Choices) -> list[Sheet]:
    return read_sheets(data, encoding=choices.encoding, separator=choices.separator, comments=True)


def results_layout(sheets: Sequence[Sheet], choices: Choices) -> Layout:
    """The table of results in these sheets, upright but not yet reshaped."""
    sheet, notes = choose_sheet(sheets, choices, _any_header, prefer=_names_results)
    if choices.header_row is None and choices.shape != "rows":
        sheet = upright(sheet)
    layout = with_trailing_words(find_layout([sheet], replace(choices, sheet=None), _header))
    return replace(layout, notes=[*notes, *([TRANSPOSED] if sheet.turned else [])])


def _header(rows: Sequence[Row]) -> int | None:
    return next((n for n, row in enumerate(rows[:30]) if numbers_lives(row)), results_header(rows))


def _any_header(rows: Sequence[Row]) -> int | None:
    return 0 if lies_on_side(rows) else _header(rows)


def _names_results(rows: Sequence[Row]) -> bool:
    """A list of loads to set or of a material's strengths has neither cycles nor outcomes, and a form has no rows."""
    start = _any_header(rows) or 0
    if lies_on_side(rows) or numbers_lives(rows[start]):
        return True
    roles = [heading(cell_text(cell)).role for cell in rows[start].cells]
    informative = [index for index, role in enumerate(roles) if role in ("cycles", "outcome", "")]
    return any(
        starts_with_number(row.at(index)) or (roles[index] and cell_text(row.at(index)))
        for row in rows[start + 1 :]
        for index in informative
    )


def reshaped(layout: Layout, choices: Choices) -> Layout:
    if choices.shape == "rows" or not layout.header or not layout.body:
        return layout
    return _from_counts(layout, choices) or _from_lives(layout, choices) or layout


def _with_role(layout: Layout, role: str) -> list[int]:
    return [index for index, found in enumerate(layout.headings) if found.role == role]


def _numbers(layout: Layout, index: int) -> list[float]:
    """The numbers of a column, if it is one of numbers."""
    cells = [cell for cell in layout.sample(index) if not is_blank(cell)]
    numbers = [
        n
        for cell in cells
        if (n := cell_readings(cell.lstrip(">≥ ") if isinstance(cell, str) else cell).any) is not None
    ]
    return numbers if 2 * len(numbers) > len(cells) else []


def _count_columns(layout: Layout) -> tuple[int | None, int | None, int | None] | None:
    """The columns that count the failures, the run-outs and all specimens of a level. Any two will do."""
    found: dict[Outcome | None, int] = {}
    levels = [cell_text(cell) for index in _with_role(layout, "stress")[:1] for cell in layout.sample(index)]
    by_level = bool(levels) and len(set(levels)) == len(levels)
    for index, title in enumerate(layout.titles):
        text, numbers = fold(title), _numbers(layout, index)
        if not numbers or any(n % 1 for n in numbers) or layout.headings[index].role == "stress" or "%" in text:
            continue
        bare = _NUMBER_OF.sub(" ", text)
        if text.startswith("no ") and not text.startswith("no of"):  # "no failure"
            bare = text
        if (claim := title_claim(bare)) not in (None, Outcome.INVALID) and median(numbers) <= 1000:
            found.setdefault(claim, index)
        elif layout.headings[index].role == "count" or (
            _TOTAL.search(text) and not re.search(r"\w", _TOTAL.sub("", bare))
        ):
            numbering = len(numbers) > 2 and numbers == [numbers[0] + n for n in range(len(numbers))]
            # 3, 4 and 5 specimens are a count after all, where no row has a life of its own.
            if numbering and by_level and numbers[0] > 1 and not _with_role(layout, "cycles"):
                numbering = not _MANY.search(text)
            if not numbering and median(numbers) <= 1000:
                found.setdefault(None, index)
    if (stopped := found.pop(Outcome.SUSPENDED, None)) is not None and Outcome.FAILURE in found:
        found.setdefault(Outcome.RUNOUT, stopped)  # Reliability programs call every survivor a suspension.
    failures, runouts, total = (found.get(kind) for kind in (Outcome.FAILURE, Outcome.RUNOUT, None))
    told = [index for index in (failures, runouts) if index is not None]
    if len(found) < 2 or (failures is None and total in _with_role(layout, "cycles")):
        return None
    if any(n > 1 for index in told for n in _numbers(layout, index)):
        return failures, runouts, total
    # With nothing above 1, the column may be a yes or no for the whole row.
    return (failures, runouts, total) if by_level and _MANY.search(fold(layout.titles[told[0]])) else None


def _from_counts(layout: Layout, choices: Choices) -> Layout | None:
    if "outcome" in choices.columns or "count" in choices.columns or not (found := _count_columns(layout)):
        return None
    alone = None in found[:2]
    counting = [index for index in found if index is not None]
    cycles = [index for index in _with_role(layout, "cycles") if index not in counting]
    placing = [*_with_role(layout, "stress"), *cycles] or [0]
    # One count of cycles for every level is the run-out limit, and not the life of those that broke.
    limits = [index for index in cycles if len(set(layout.sample(index))) == 1]
    stopped = found[1] is not None and SUSPENDED.search(fold(layout.titles[found[1]]))
    rows, problems = [], []
    for row in layout.body:
        if not any(starts_with_number(row.at(index)) for index in placing):
            rows.append(Row(row.number, [" ".join(filter(None, map(cell_text, row.cells)))]))  # a sum or a note
            continue
        layout.sheet.check_width(row, len(layout.header[0].cells))
        counts = {index: 0 if is_blank(row.at(index)) else cell_readings(row.at(index)).any for index in counting}
        if bad := [index for index, n in counts.items() if n is None]:
            problems += [bad_cell(layout.column(index, [row]), 0) for index in bad]
            continue
        broke, ran, tested = (None if index is None else counts[index] or 0 for index in found)
        broke = (tested or 0) - (ran or 0) if broke is None else broke
        ran = (tested or 0) - broke if ran is None else ran
        if min(broke, ran) < 0 or tested not in (None, broke + ran) or (alone and is_blank(row.at(counting[0]))):
            problems.append(
                (
                    row.number,
                    Message(
                        "table.counts_disagree",
                        "Row {row}: the failures and run-outs do not add up to the specimens.",
                        row=row.number,
                    ),
                )
            )
            continue
        for outcome, number in ((Outcome.FAILURE, broke), (Outcome.SUSPENDED if stopped else Outcome.RUNOUT, ran)):
            changes: dict[int, Cell] = dict.fromkeys([*counting, *(limits if outcome is Outcome.FAILURE else ())], "")
            rows += (
                [_changed(row, changes | {counting[0]: outcome.value, counting[1]: float(number)})] if number else []
            )
    if problems:
        raise BadCells(problems)
    note = Message(
        "table.counts_by_level",
        "Each row counts the specimens of a level: {columns}.",
        columns=Joined(", ", map(layout.label, counting)),
    )
    given = {"outcome": counting[0], "count": counting[1], "specimen": None} | ({} if cycles else {"cycles": None})
    layout = replace(layout, body=rows, given=given, spent=counting, notes=[*layout.notes, note])
    return replace(layout, warnings=[*layout.warnings, *([_NO_ORDER] if _with_role(layout, "stress") else [])])


def _changed(row: Row, changes: dict[int, Cell]) -> Row:
    width = max(len(row.cells), max(changes) + 1)
    return Row(row.number, [changes.get(index, row.at(index)) for index in range(width)])


def _stem(title: str) -> str:
    """A title without its running number: N1 and N2 are both N."""
    return re.sub(r"(?<![\d^(\[x×])(?<!\de)#?\d{1,2}(?![\d^³⁶])\.?", "", title, count=1).strip(" _-")


def _life_columns(layout: Layout, stress: int) -> list[int]:
    """Neighbouring columns of numbers, all under one title or under the same but for a running number."""
    for start in range(stress + 1, len(layout.titles)):
        stem, columns = _stem(layout.titles[start]), [start]
        if (stem and heading(stem).role not in ("cycles", "specimen")) or not (numbers := _numbers(layout, start)):
            continue
        for index in range(start + 1, len(layout.titles)):
            if _stem(layout.titles[index]) not in (stem, "") or not any(map(starts_with_number, layout.sample(index))):
                break
            columns.append(index)
        if len(columns) > 1 and 2 * len(layout.sample(columns[1])) >= len(numbers):
            later = [cell for index in columns[1:] for cell in layout.sample(index)]
            cut_number = layout.sheet.separator in (",", " ") and all(re.fullmatch(r"\d{3}", str(c)) for c in later)
            second = _numbers(layout, columns[1])
            alike = second and median(second) / 100 < median(numbers) < 100 * median(second)
            return columns if alike and not cut_number else []
    listing = (i for i in _with_role(layout, "cycles") if any(len(_lives_in(cell)) > 1 for cell in layout.sample(i)))
    return list(listing)[:1]


def _lives_in(cell: Cell) -> list[Cell]:
    parts = _SEVERAL.split(cell.strip()) if isinstance(cell, str) else []
    if len(parts) > 1 and all(starts_with_number(part) and not re.fullmatch(r"\d{3}", part) for part in parts):
        return [*parts]
    return [] if is_blank(cell) else [cell]


def _from_lives(layout: Layout, choices: Choices) -> Layout | None:
    stresses = _with_role(layout, "stress")
    if not stresses or _with_role(layout, "outcome") or {"cycles", "outcome"} & set(choices.columns):
        return None
    if not (columns := _life_columns(layout, stresses[0])):
        return None
    stem = _stem(layout.titles[columns[0]])
    named = heading(stem).role == "cycles"
    # Two lives in a row may also be those to the first crack and to fracture.
    sure = len(columns) != 2 and (named or median(_numbers(layout, columns[0])) >= 1000)
    first, last = layout.label(columns[0]), layout.label(columns[-1])
    span = first if first == last else Message("table.column_span", "{first} to {last}", first=first, last=last)
    if not (sure or layout.sheet.turned or choices.shape):
        raise Question(
            Message("table.several_lives", "The numbers in {span} could be the lives of several specimens.", span=span),
            field="shape",
            answers=SHAPES,
        )
    blanked: dict[int, Cell] = dict.fromkeys((*columns, len(layout.titles) - 1), "")
    rows = []
    for row in layout.body:
        lives = [life for index in columns for life in _lives_in(row.at(index))]
        if list(map(cell_text, lives)) == [str(n + 1) for n in range(len(lives))] and not cell_text(
            row.at(stresses[0])
        ):
            continue  # the running numbers under the title
        kept = {index: "" if index in columns else row.at(index) for index in blanked}
        rows += [_changed(row, kept | {columns[0]: life}) for life in lives] or [row]
    titles = ["" if index in columns else title for index, title in enumerate(layout.titles)]
    titles[columns[0]] = stem if named else "Cycles"
    return replace(
        layout,
        header=[Row(layout.header[0].number, titles)],
        body=rows,
        given={"cycles": columns[0], "count": None, "specimen": None},
        notes=[
            *layout.notes,
            Message("table.lives_by_level", "Each row holds the lives of one level, in {span}.", span=span),
        ],
        warnings=[*layout.warnings, _NO_ORDER],
    )
