"""A list of specimens: a code in each row, perhaps with a batch, its measured section, two gears and a note."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis import InputError
from analysis.messages import Message
from campaigns.tables import description
from campaigns.tables.body import Body, is_no_specimen
from campaigns.tables.choices import LENGTH_UNITS, Choices
from campaigns.tables.columns import error_cells
from campaigns.tables.dimensions import DIMENSION_NAMES, DIMENSIONS, dimension_columns, dimension_of, read_dimensions
from campaigns.tables.files import read_sheets
from campaigns.tables.headers import heading
from campaigns.tables.layout import Layout, find_layout, is_number
from campaigns.tables.phrases import or_chain
from campaigns.tables.problems import BadCells, Question, quoted
from campaigns.tables.reading_account import Account
from campaigns.tables.result_rows import texts_of
from campaigns.tables.sheet import Column, Row, Sheet, as_codes, cell_text, is_date
from campaigns.tables.words import fold, vocabulary

SPECIMEN_ROLES = {"specimen": "code", "batch": "batch", "pinion": "pinion", "wheel": "wheel", "note": "note"}
SPECIMEN_ROLES |= {name: name for name in DIMENSIONS}
SPECIMEN_TITLES = {
    "specimen": Message("table.list_title.specimen", "Code"),
    "batch": Message("table.list_title.batch", "Batch"),
    "pinion": Message("table.list_title.pinion", "Pinion"),
    "wheel": Message("table.list_title.wheel", "Wheel"),
    "note": Message("table.list_title.note", "Note"),
    "diameter": Message("table.list_title.diameter", "Diameter"),
    "width": Message("table.list_title.width", "Width"),
    "thickness": Message("table.list_title.thickness", "Thickness"),
}

_TITLES = {
    "batch": vocabulary("batch lot charge los partia šarže dávka партия"),
    "pinion": vocabulary("pinion ritzel zębnik* pastor(?:ek|ku) шестерн*"),
    "wheel": vocabulary("wheel rad koło koła kolo kola колес*"),
}
_COUNTS_TEETH = vocabulary("teeth zae?hne* zębów zubů зубьев z mm")


@dataclass(frozen=True, kw_only=True)
class ListedSpecimen:
    row: int
    code: str
    batch: str = ""
    pinion: str = ""
    wheel: str = ""
    note: str = ""
    dimensions: Mapping[str, float] = field(default_factory=dict)
    """As measured, in mm: the diameter, or the width and thickness."""


@dataclass(frozen=True, kw_only=True)
class SpecimenList:
    rows: Sequence[ListedSpecimen]
    columns: Sequence[str]
    understood: Sequence[str]
    warnings: Sequence[str]


def read_specimens(data: bytes, choices: Choices | None = None) -> SpecimenList:
    """Read a list of specimens. Raises Question or InputError, as `read_results` does."""
    choices = choices or Choices()
    return specimens_in(list_layout(list_sheets(data, choices), choices), choices)


def list_layout(sheets: Sequence[Sheet], choices: Choices) -> Layout:
    return find_layout(sheets, choices, list_header)


def list_sheets(data: bytes, choices: Choices) -> list[Sheet]:
    sheets = read_sheets(data, encoding=choices.encoding, separator=choices.separator)
    if sheets and sheets[0].separator == " " and not choices.separator:  # "Bar 7" is one code.
        return read_sheets(data, encoding=choices.encoding, separator="tab")
    return sheets


def list_header(rows: Sequence[Row]) -> int | None:
    """The first row that names the specimen and is about as wide as the row below, which a title is not."""
    for position, row in enumerate(rows[:50]):
        texts = [text for cell in row.cells if (text := cell_text(cell))]
        below = [cell for other in rows[position + 1 : position + 2] for cell in other.cells if cell_text(cell)]
        named = [text for text in texts if _role(text) == "specimen" and not any(map(str.isdigit, text))]
        if named and not any(map(is_number, texts)) and (len(texts) > 1 or len(below) <= 1):
            return position
    return None


def specimens_in(layout: Layout, choices: Choices) -> SpecimenList:
    if choices.header_row is None and list_header([*layout.header, *layout.body[:1]]) is None:
        layout = _without_known_header(layout)
    units = {cell_text(cell).strip("[]()") for row in layout.body[:1] for cell in row.cells} - {"", "-"}
    if layout.header and units and units <= set(LENGTH_UNITS):
        layout = replace(layout, header=[*layout.header, layout.body[0]], body=layout.body[1:])
    indices = _columns(layout, choices)
    header = [layout.titles[indices["specimen"]]]
    rows = [row for row in layout.body if cell_text(row.at(indices["specimen"])) not in header or not header[0]]
    body = Body()
    for row in rows:
        (body.left_out if is_no_specimen(cell_text(row.at(indices["specimen"]))) else body.rows).append(row)
    if not (rows := body.rows):
        raise InputError(Message("table.no_specimens", "The list has no specimens."), field="file")
    if len(rows) > layout.sheet.limits.rows:
        raise layout.sheet.limits.too_many_rows()
    for row in rows if layout.header else ():
        layout.sheet.check_width(row, len(layout.header[0].cells))
    columns = {role: layout.column(index, rows) for role, index in indices.items()}
    texts = {role: texts_of(column, layout, len(rows)) for role, column in columns.items() if role not in DIMENSIONS}
    codes = as_codes(texts.pop("specimen"))
    deciding = (column for role, column in columns.items() if role != "note")
    if problems := error_cells(deciding) or list(_bad_codes(columns["specimen"], codes)):
        raise BadCells(problems)
    measured = read_dimensions({name: columns[name] for name in DIMENSIONS if name in columns}, layout.sheet, choices)
    others = [layout.label(i) for i, title in enumerate(layout.titles) if title and i not in indices.values()]
    return SpecimenList(
        rows=[
            ListedSpecimen(
                row=row.number,
                code=codes[i],
                dimensions={name: value for name, values in measured.items() if (value := values[i])},
                **{role: cells[i] for role, cells in texts.items()},
            )
            for i, row in enumerate(rows)
        ],
        columns=[*texts, *measured],
        understood=[
            description.source(layout),
            *(description.column_line(SPECIMEN_TITLES[role], column.label) for role, column in columns.items()),
            *(
                [Message("table.unused_columns", "Not used: {items}.", items=description.some(others))]
                if others
                else []
            ),
        ],
        warnings=[
            *description.stray_bytes(layout),
            *(
                Message(
                    "table.which_dimension",
                    "No {dimension} is read, as it could be {columns}. Name its column to use it.",
                    dimension=DIMENSION_NAMES[name],
                    columns=or_chain(map(layout.label, found)),
                )
                for name, found in dimension_columns(layout).items()
                if found[1:] and name not in (*indices, *choices.columns)
            ),
            *description.left_out(Body(left_out=body.left_out), Account()),
            *description.mixed_series(layout, rows, used=indices.values()),
        ],
    )


def _without_known_header(layout: Layout) -> Layout:
    """Codes have digits and titles seldom do, so a first row with a digit is a specimen."""
    rows = [*layout.above, *layout.header, *layout.body]
    if not any(char.isdigit() for cell in rows[0].cells for char in cell_text(cell)):
        raise Question(
            Message("table.header_or_specimen", "Row {row} could be a header or a specimen.", row=rows[0].number),
            field="header_row",
            answers={
                str(rows[0].number): Message("table.is_header", "it is a header"),
                "0": Message("table.is_specimen", "it is a specimen"),
            },
        )
    return Layout(layout.sheet, [], [], rows)


def _role(title: str) -> str:
    text = fold(title)
    if dimension := dimension_of(title):
        return dimension
    if heading(title).role != "specimen" and not _COUNTS_TEETH.search(text):
        return next((role for role, words in _TITLES.items() if words.search(text)), heading(title).role)
    return "batch" if _TITLES["batch"].search(text) else heading(title).role


def _columns(layout: Layout, choices: Choices) -> dict[str, int]:
    filled = [index for index in range(len(layout.titles)) if layout.sample(index)]
    if not filled:
        raise InputError(Message("table.no_specimens", "The list has no specimens."), field="file")
    indices: dict[str, int] = {}
    for role in SPECIMEN_ROLES:
        if role in choices.columns:
            found = [index for index in [layout.chosen(role, choices.columns[role])] if index is not None]
        elif role in DIMENSIONS:
            found = [index for index in dimension_columns(layout)[role] if index not in indices.values()]
            found = [] if found[1:] else found
        else:
            found = [index for index in filled if _role(layout.titles[index]) == role]
            top = max((layout.headings[index].rank for index in found), default=0)
            found = [index for index in found if layout.headings[index].rank == top and index not in indices.values()]
        if role == "specimen" and len(found := found or filled) > 1:
            raise Question(
                Message("table.which_code_column", "More than one column could hold the codes."),
                field="specimen_column",
                answers=layout.describe(found),
            )
        if found:
            indices[role] = found[0]
    return indices


def _bad_codes(column: Column, codes: Sequence[str]) -> Iterator[tuple[int, str]]:
    seen: dict[str, int] = {}
    for position, code in enumerate(codes):
        if is_date(column.cells[position]):
            problem = Message(
                "table.code_is_date",
                "{place}: a spreadsheet has turned the code into a date. Format the column as text and type it again.",
                place=column.place(position),
            )
        elif not code:
            problem = Message("table.code_missing", "{place}: the code is missing.", place=column.place(position))
        elif code in seen:
            problem = Message(
                "table.code_repeated",
                "{place}: the code {code} also stands in row {first}.",
                place=column.place(position),
                code=quoted(code),
                first=seen[code],
            )
        else:
            seen[code] = column.row_numbers[position]
            continue
        yield column.row_numbers[position], problem
