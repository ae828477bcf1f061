"""The measured section of each specimen in a list: its diameter, or its width and thickness, in mm."""

import re
from collections.abc import Mapping

from analysis.messages import Message
from campaigns.tables.choices import LENGTH_UNITS, Choices
from campaigns.tables.columns import Expect, read_numbers
from campaigns.tables.layout import Layout, starts_with_number
from campaigns.tables.numbers import scaled
from campaigns.tables.problems import BadCells, Question, quoted
from campaigns.tables.sheet import Column, Sheet, cell_text, is_error
from campaigns.tables.words import fold, vocabulary, words_of

_TITLES = {
    "diameter": vocabulary("diameter diam dia *durchmesser średnica průměr диаметр ø ⌀"),
    "width": vocabulary("width *breite szerokość šířka ширина"),
    "thickness": vocabulary("thickness thk *dicke grubość tloušťka толщина"),
}
DIMENSIONS = tuple(_TITLES)
DIMENSION_NAMES = {
    "diameter": Message("table.dimension.diameter", "diameter"),
    "width": Message("table.dimension.width", "width"),
    "thickness": Message("table.dimension.thickness", "thickness"),
}
_SYMBOLS = {"d": "diameter", "φ": "diameter", "w": "width", "b": "width", "t": "thickness"}
_NOT_THE_SECTION = vocabulary(
    "nominal nom drawing target tolerance deviation grip head shank thread hole pitch tip face coating layer",
    "soll* nenn* toleranz einspann* kopf* schicht* zahn* nominaln* jmenovit* номинальн* допуск",
)
_UNITS = {"mm": r"mm|мм", "in": r"inch(?:es)?|in(?! \w)", "cm": r"cm|см", "m": r"m|м", "µm": r"μm|um|мкм"}
_SECTION_MM = (0.01, 1000)


def dimension_of(title: str) -> str:
    text = fold(title).replace("⌀", "ø")
    if _NOT_THE_SECTION.search(text):
        return ""
    bare = re.fullmatch(r"(\w) ?\d?(?: ?[(\[,/]? ?(?:mm|мм|in)[)\]]?)?", text)
    return next(
        (name for name, words in _TITLES.items() if words.search(text)), _SYMBOLS.get(bare[1], "") if bare else ""
    )


def dimension_columns(layout: Layout) -> dict[str, list[int]]:
    """The columns that could hold each dimension. A lone T may be a temperature, and M10 is a thread."""
    found: dict[str, list[int]] = {name: [] for name in DIMENSIONS}
    for index, title in enumerate(layout.titles):
        cells = (_bare(cell) if isinstance(cell, str) else cell for cell in layout.sample(index))
        if (name := dimension_of(title)) and any(starts_with_number(cell) or is_error(cell) for cell in cells):
            found[name].append(index)
    for name, other in (("width", "thickness"), ("thickness", "width")):
        if not found[other]:
            found[name] = [index for index in found[name] if len(layout.titles[index].strip()) > 2]
    return found


def read_dimensions(columns: Mapping[str, Column], sheet: Sheet, choices: Choices) -> dict[str, list[float | None]]:
    """An empty cell is a specimen that is still to be measured."""
    factors = [LENGTH_UNITS[choices.length_unit or _unit(column)] for column in columns.values()]
    bare = [
        Column(c.title, c.index, [_bare(cell) if isinstance(cell, str) else cell for cell in c.cells], c.row_numbers)
        for c in columns.values()
    ]
    expect = [Expect(blanks=True, at_most=_SECTION_MM[1] / factor) for factor in factors]
    arrays = read_numbers(bare, expect, separator=sheet.separator, decimal=choices.decimal)
    read = {
        name: [None if value != value else scaled(value, factor) for value in array.tolist()]
        for name, array, factor in zip(columns, arrays, factors, strict=True)
    }
    if problems := [
        (
            column.row_numbers[i],
            Message(
                "table.no_dimension",
                "{place}: {text} is no {dimension} of a specimen.",
                place=column.place(i),
                text=quoted(column.cells[i]),
                dimension=DIMENSION_NAMES[name],
            ),
        )
        for name, column in columns.items()
        for i, value in enumerate(read[name])
        if value is not None and not _SECTION_MM[0] <= value <= _SECTION_MM[1]
    ]:
        raise BadCells(problems)
    return read


def _bare(cell: str) -> str:
    return re.sub(r"^\s*[Øø⌀]|(?<=\d) ?(?:mm|мм)\s*$", "", cell)


def _unit(column: Column) -> str:
    text = fold(column.title)
    named = next((unit for unit, forms in _UNITS.items() if re.search(rf"(?<=\W)(?:{forms})\b", text)), None)
    in_mm = any(cell_text(cell).endswith(("mm", "мм")) for cell in column.cells)
    bracketed = words_of(" ".join(re.findall(r"[(\[]([^()\[\]]*)", text)))
    if (named not in (None, "mm") and in_mm) or (named is None and bracketed):
        raise Question(
            Message("table.length_unit_unclear", "The unit of {column} is not clear.", column=column.label),
            field="length_unit",
            answers={n: n for n in LENGTH_UNITS},
        )
    return named or "mm"
