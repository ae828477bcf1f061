"""Which column of a finite-element table holds what, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Joined, Message
from analysis.parts.reference import Quantity
from campaigns.tables.problems import quoted
from campaigns.tables.sheet import Row, Sheet, cell_text, column_label

Measure = Literal["area", "volume"]

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
TITLE_ROWS = 50

_INDICES = {"xx": "xx x 11", "yy": "yy y 22", "zz": "zz z 33", "xy": "xy yx 12", "yz": "yz zy 23", "xz": "xz zx 13 31"}
_NAMES = {
    "area": "area a surface surfacearea patcharea elementarea fläche flaeche pole powierzchnia plocha площадь",
    "volume": "volume vol v evol patchvolume elementvolume volumen objętość objem объем объём",
    "stress": "stress stressamplitude s sa sigma sigmaa σ σa spannung spannungsamplitude naprężenie napětí напряжение",
    "strain": "strain strainamplitude eps epsa epsilon ε εa",
    "mean": "mean meanstress stressmean sm sigmam σm meanstrain",
    "patch": "patch patchid element elem elementid elementlabel id node nodeid nodelabel",
    "step": "step loadstep time frame increment",
    "x": "x xcoordinate xlocation",
    "y": "y ycoordinate ylocation",
    "z": "z zcoordinate zlocation",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()} | {
    prefix + index: letter + component
    for component, indices in _INDICES.items()
    for index in indices.split()
    for letter, prefixes in (("s", "s ss sigma σ stress tau t τ"), ("e", "e eps epsilon ε strain"), ("g", "g gamma γ"))
    for prefix in prefixes.split()
}
_UNITS = {
    "area": {"mm2": 1, "cm2": 100, "m2": 1e6, "um2": 1e-6, "in2": 645.16},
    "volume": {"mm3": 1, "cm3": 1e3, "m3": 1e9, "um3": 1e-9, "in3": 16387.064},
    "stress": {
        "mpa": 1,
        "n/mm2": 1,
        "pa": 1e-6,
        "n/m2": 1e-6,
        "kpa": 1e-3,
        "gpa": 1e3,
        "ksi": 6.894757,
        "psi": 6.894757e-3,
    },
    "strain": {"1": 1, "-": 1, "mm/mm": 1, "m/m": 1, "%": 0.01, "‰": 1e-3, "mm/m": 1e-3, "um/m": 1e-6, "uε": 1e-6},
    "length": {"mm": 1, "cm": 10, "m": 1e3, "um": 1e-3, "in": 25.4},
}
_BARE_UNITS = {unit for units in _UNITS.values() for unit in units} - {"1", "m"}
"""Units that are known without brackets; sigma_1 is a principal stress, and sigma_m a mean."""
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_TRAILING = re.compile(r"(.*?)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)([^\s_]+)")


@dataclass(frozen=True)
class Found:
    index: int
    title: str
    unit: str


@dataclass(frozen=True)
class Layout:
    """`loads` are the roles of the load columns: one amplitude, or a tensor's components."""

    header: Row
    columns: dict[str, Found]
    measure: Measure
    quantity: Quantity
    loads: list[str]
    last_title_row: int
    """The header's number, or that of the row of units below it."""

    def factor(self, role: str) -> float:
        """What takes the column's numbers to mm, MPa or a ratio. A column without a unit is in those already."""
        kind = self.quantity if role in (*self.loads, "mean") else "length" if role in ("x", "y", "z") else role
        found = self.columns[role]
        if role == "mean" and not found.unit:
            return self.factor(self.loads[0])
        if not found.unit or kind not in _UNITS:
            return 1
        if found.unit not in _UNITS[kind]:
            raise InputError(
                Message(
                    "part_table.unknown_unit",
                    "Row {row}, {column}: {unit} is not a unit of {quantity} that Runout knows. Use one of {units}.",
                    row=self.header.number,
                    column=column_label(found.index, found.title),
                    unit=quoted(found.unit),
                    quantity=argument_name(kind),
                    units=", ".join(_UNITS[kind]),
                ),
                field="file",
            )
        return _UNITS[kind][found.unit]


def find_layout(sheets: list[Sheet], measure: Measure | None, quantity: Quantity) -> tuple[Sheet, Layout]:
    """The sheet and row that name the most known columns. Of two kinds of size or load, the asked one is taken."""
    candidates = [(sheet, row) for sheet in sheets if not sheet.hidden for row in sheet.head(TITLE_ROWS)]
    if not candidates:
        raise InputError(
            Message("part_table.no_rows", "The file has no rows. A table starts with a header such as area,stress."),
            field="file",
        )
    sheet, header = max(candidates, key=lambda candidate: len({role for role, _ in _named(candidate[1])}))
    columns: dict[str, Found] = {}
    for role, found in _named(header):
        if columns.setdefault(role, found) is not found and role != "patch":
            first, second = (column_label(f.index, f.title) for f in (columns[role], found))
            raise InputError(
                Message(
                    "part_table.same_columns",
                    "Row {row}: {first} and {second} mean the same. Remove one.",
                    row=header.number,
                    first=first,
                    second=second,
                ),
                field="file",
            )
    units = _row_of_units(sheet, header, columns)
    if units:
        columns = {role: _with_unit(found, units) for role, found in columns.items()}
    measures: list[Measure] = [m for m in (measure or "area", "area", "volume") if m in columns]
    if not measures:
        raise InputError(
            Message(
                "part_table.no_size",
                'Row {row}, the header, has no column "area" or "volume". Its columns are {titles}.',
                **_header_words(header),
            ),
            field="file",
        )
    quantities: tuple[Quantity, ...] = (quantity, "stress", "strain")
    for held in quantities:
        if loads := _load_roles(header, columns, held):
            return sheet, Layout(header, columns, measures[0], held, loads, (units or header).number)
    raise InputError(
        Message(
            "part_table.no_load",
            'Row {row}, the header, has no column "stress" or "strain", and no tensor components such as '
            "sxx, syy, sxy. Its columns are {titles}.",
            **_header_words(header),
        ),
        field="file",
    )


def role_of(name: str) -> str:
    """What a column or a mesh's result of this name holds; empty if that is not known."""
    return _ROLES.get(re.sub(r"[\W_]", "", _plain(name)), "")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:80]).lower().replace("μ", "u").replace("^", "")


def _unit_in(row: Row, found: Found) -> str:
    return re.sub(r"[\s()\[\]]", "", _plain(cell_text(row.at(found.index))))


def _row_of_units(sheet: Sheet, header: Row, columns: dict[str, Found]) -> Row | None:
    """The row below the header, if it names a unit and holds no number."""
    below = next((row for row in sheet.head(TITLE_ROWS + 1) if row.number > header.number), None)
    texts = [_unit_in(below, found) for found in columns.values()] if below else []
    named = any(text in _BARE_UNITS - {"-"} for text in texts)
    return below if named and not any(re.match(r"[-+.,]?\d", text) for text in texts) else None


def _with_unit(found: Found, units: Row) -> Found:
    unit = _unit_in(units, found)
    if unit in ("", "-"):
        return found
    if found.unit not in ("", unit):
        place = column_label(found.index, found.title)
        raise InputError(
            Message(
                "part_table.other_unit",
                "Row {row}, {place}: {unit} is not the unit in the title.",
                row=units.number,
                place=place,
                unit=quoted(unit),
            ),
            field="file",
        )
    return replace(found, unit=unit)


def _named(row: Row) -> list[tuple[str, Found]]:
    named = []
    for index, cell in enumerate(row.cells):
        title = cell_text(cell)
        text = _plain(title)
        readings = [(text, "")]
        if bracketed := _BRACKETED.fullmatch(text):
            readings.insert(0, (bracketed[1], bracketed[2].replace(" ", "")))
        elif (trailing := _TRAILING.fullmatch(text)) and trailing[2] in _BARE_UNITS:
            readings.insert(0, (trailing[1], trailing[2]))
        for name, unit in readings:
            if role := role_of(name):
                named.append((role, Found(index, title, unit)))
                break
    return named


def _load_roles(header: Row, columns: dict[str, Found], quantity: Quantity) -> list[str]:
    if quantity in columns:
        return [quantity]
    letter = "s" if quantity == "stress" else "e"
    roles = {c: letter + c for c in COMPONENTS if letter + c in columns}
    if quantity == "strain":
        roles |= {c: "g" + c for c in COMPONENTS[3:] if "g" + c in columns}
    # A component that is left out counts as zero, which is only credible of a plane or an axisymmetric model.
    needed = COMPONENTS if "yz" in roles or "xz" in roles else ("xx", "yy", "xy")
    if roles and (absent := [letter + c for c in needed if c not in roles]):
        raise InputError(
            Message(
                "part_table.incomplete_tensor",
                "Row {row}, the header, has no column {absent} to complete the tensor. Its columns are {titles}.",
                absent=", ".join(absent),
                **_header_words(header),
            ),
            field="file",
        )
    return list(roles.values())


def _header_words(header: Row) -> dict[str, object]:
    return {"row": header.number, "titles": Joined(", ", (quoted(cell, 20) for cell in header.cells[:12]))}
