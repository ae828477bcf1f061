"""A finite-element surface or volume table, read into patches with one amplitude each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Joined, Message, Plural
from analysis.parts import Patches
from analysis.parts.reference import Floats, Quantity
from analysis.wording import as_given
from campaigns.calculators.parts.weakest_link.header import COMPONENTS, Layout, Measure, find_layout
from campaigns.calculators.parts.weakest_link.mesh import is_mesh, read_part_mesh
from campaigns.calculators.parts.weakest_link.part import PartTable, loading_of
from campaigns.tables.columns import read_numbers
from campaigns.tables.files import read_sheets
from campaigns.tables.numbers import DecimalMark
from campaigns.tables.problems import Limits, quoted
from campaigns.tables.sheet import Column, Sheet, cell_text

PART_TABLE = Limits(megabytes=200, rows=1_000_000, unpacked_megabytes=1000, cells=30_000_000)
BLOCK_ROWS = 20_000
EVIDENCE_ROWS = 200

Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class _Cells:
    """The table by role. A column of names is held as indices into its distinct names."""

    rows: Integers
    numbers: dict[str, Floats]
    indices: dict[str, Integers]
    names: dict[str, list[str]]


def read_part_table(
    data: bytes,
    *,
    measure: Measure | None = None,
    quantity: Quantity = "stress",
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    progress: Callable[[float], None] | None = None,
    mesh_field: str | None = None,
    mesh_units: str | None = None,
    cut_planes: str | None = None,
    mesh_quantity: str | None = None,
) -> PartTable:
    """Read a file's bytes. `measure` and `quantity` choose only where the table has both kinds of column.

    `progress` is told roughly which share of the rows has been read. The last four are for a result mesh.
    """
    of_mesh = {
        "mesh_field": mesh_field,
        "mesh_units": mesh_units,
        "cut_planes": cut_planes,
        "mesh_quantity": mesh_quantity,
    }
    if is_mesh(data):
        PART_TABLE.check_size(len(data))
        return read_part_mesh(data, quantity=quantity, **of_mesh)
    if given := [name for name, value in of_mesh.items() if value]:
        raise InputError(
            Message("part_table.mesh_option", "This is for a result mesh, but the file is a table. Leave it out."),
            field=given[0],
        )
    sheets = read_sheets(data, PART_TABLE, encoding=encoding, separator=separator)
    if sheet is not None:
        sheets = [replace(one, hidden=False) for n, one in enumerate(sheets, 1) if sheet in (one.name, str(n))][:1]
        if not sheets:
            raise InputError(
                Message("part_table.no_sheet", "The file has no sheet named {sheet}.", sheet=quoted(sheet)),
                field="sheet",
            )
    chosen, layout = find_layout(sheets, measure, quantity)
    lines = data.count(b"\n") + 1 if chosen.kind == "text" else PART_TABLE.rows
    cells = _read_cells(chosen, layout, decimal, lambda row: progress(min(row / lines, 1)) if progress else None)
    grid = _rows_by_patch(cells, layout)
    first = grid[:, 0]
    amplitudes, means, cycles = _amplitudes(cells, layout, grid)
    patches = Patches(
        cells.numbers[layout.measure][first], amplitudes, quantity=layout.quantity, rows=cells.rows[first].tolist()
    )
    names = [cells.names["patch"][i] for i in cells.indices["patch"][first]] if "patch" in cells.names else None
    coordinates = {axis: cells.numbers[axis][first] for axis in "xyz" if axis in cells.numbers}
    reading = _reading(layout, grid.shape, chosen.name)
    return PartTable(patches, layout.measure, coordinates, names, means, reading, _caveats(layout), cycles)


def _read_cells(sheet: Sheet, layout: Layout, decimal: DecimalMark | None, reached: Callable[[int], None]) -> _Cells:
    numeric = [layout.measure, *layout.loads, *(role for role in ("mean", "x", "y", "z") if role in layout.columns)]
    factors = {role: layout.factor(role) for role in numeric}
    distinct: dict[str, dict[str, int]] = {role: {} for role in ("patch", "step") if role in layout.columns}
    blocks: dict[str, list[np.ndarray]] = {role: [] for role in ("rows", *numeric, *distinct)}
    for columns, skip in _blocks(sheet, layout, [*numeric, *distinct]):
        reached(columns[0].row_numbers[skip])
        blocks["rows"].append(np.array(columns[0].row_numbers[skip:]))
        read = read_numbers(columns[: len(numeric)], separator=sheet.separator, decimal=decimal)
        for role, column, values in zip(numeric, columns, read, strict=False):
            _check_range(role, column, values, layout)
            blocks[role].append(values[skip:] * factors[role])
        for (role, seen), column in zip(distinct.items(), columns[len(numeric) :], strict=True):
            blocks[role].append(np.array([seen.setdefault(cell_text(c), len(seen)) for c in column.cells[skip:]]))
    if not blocks["rows"]:
        raise InputError(
            Message(
                "part_table.only_header",
                "The table has no rows below its header in row {row}.",
                row=layout.header.number,
            ),
            field="file",
        )
    whole = {role: np.concatenate(parts) for role, parts in blocks.items()}
    if len(whole["rows"]) > PART_TABLE.rows:
        raise PART_TABLE.too_many_rows()
    names = {role: list(seen) for role, seen in distinct.items()}
    return _Cells(whole["rows"], {r: whole[r] for r in numeric}, {r: whole[r] for r in distinct}, names)


def _blocks(sheet: Sheet, layout: Layout, roles: list[str]) -> Iterator[tuple[list[Column], int]]:
    """The columns in blocks, since a million rows of text cells would take most of a gigabyte.

    Later blocks start with the table's first rows, whose number is given, as common evidence of the decimal mark.
    """
    rows = (row for row in sheet.rows() if row.number > layout.last_title_row)
    indices = [layout.columns[role].index for role in roles]
    evidence: list = []
    while block := list(islice(rows, BLOCK_ROWS)):
        part = replace(sheet, rows=(evidence + block).__iter__)
        yield part.columns(indices, header=layout.header), len(evidence)
        evidence = evidence or block[:EVIDENCE_ROWS]


def _check_range(role: str, column: Column, values: Floats, layout: Layout) -> None:
    negative = (values < 0) & (role == layout.measure)
    if (wrong := np.flatnonzero(negative | (np.abs(values) > 1e30))).size:
        told = {"place": column.place(int(wrong[0])), "value": as_given(values[wrong[0]])}
        raise InputError(
            Message("patches.negative", "{place}: the {name} is negative ({value}).", name=argument_name(role), **told)
            if negative[wrong[0]]
            else Message("part_table.out_of_range", "{place}: the number is out of range ({value}).", **told),
            field="file",
        )


def _rows_by_patch(cells: _Cells, layout: Layout) -> Integers:
    """The position of each patch's row in each load step, as an array of (patches, steps)."""
    steps = cells.names.get("step", [""])
    if len(steps) == 1:
        return np.arange(len(cells.rows))[:, None]
    if "patch" not in cells.names:
        raise InputError(
            Message(
                "part_table.steps_without_patch",
                'Row {row}, the header, has load steps but no column "patch" that says which rows belong together.',
                row=layout.header.number,
            ),
            field="file",
        )
    patch, step = cells.indices["patch"], cells.indices["step"]

    def at(position: int | np.integer) -> dict[str, object]:
        return {"row": cells.rows[position], "patch": quoted(cells.names["patch"][patch[position]])}

    order = np.lexsort((step, patch))
    if (twice := order[1:][(np.diff(patch[order]) == 0) & (np.diff(step[order]) == 0)]).size:
        raise InputError(
            Message(
                "part_table.repeated_patch",
                "Row {row}: patch {patch} appears a second time in load step {step}.",
                step=quoted(steps[step[twice.min()]]),
                **at(twice.min()),
            ),
            field="file",
        )
    if (short := np.flatnonzero(np.bincount(patch)[patch] < len(steps))).size:
        absent = np.setdiff1d(np.arange(len(steps)), step[patch == patch[short[0]]])[0]
        raise InputError(
            Message(
                "part_table.missing_step",
                "Row {row}: patch {patch} has no row for load step {step}.",
                step=quoted(steps[absent]),
                **at(short[0]),
            ),
            field="file",
        )
    grid = order.reshape(-1, len(steps))
    sizes = cells.numbers[layout.measure][grid]
    if (changed := grid[np.abs(sizes - sizes[:, :1]) > 0.1 * sizes[:, :1]]).size:
        raise InputError(
            Message(
                "part_table.changing_size",
                "Row {row}: patch {patch} changes its {measure} by more than 10 % between load steps.",
                measure=argument_name(layout.measure),
                **at(changed.min()),
            ),
            field="file",
        )
    return grid


def _amplitudes(cells: _Cells, layout: Layout, grid: Integers) -> tuple[Floats, Floats | None, Floats | None]:
    """Each patch's amplitude, and its `means` and `cycles` where the table tells of a mean."""

    def tensors(block: slice) -> Floats:
        found = np.zeros((*grid[block].shape, 6))
        for role in layout.loads:
            component = 0 if role == layout.quantity else COMPONENTS.index(role[1:])
            found[..., component] = cells.numbers[role][grid[block]] * (0.5 if role.startswith("g") else 1)
        return found

    means = cycles = None
    if layout.loads == [layout.quantity] and grid.shape[1] == 1:
        amplitudes = cells.numbers[layout.quantity]
    else:
        amplitudes, means, cycles = loading_of(tensors, grid.shape)
    if "mean" not in cells.numbers:
        return amplitudes, means, cycles
    stated = cells.numbers["mean"][grid[:, 0]]
    if means is None or cycles is None:
        return amplitudes, stated, np.array([[amplitudes], [stated]])
    cycles[1] = np.maximum(cycles[1], stated)
    return amplitudes, np.maximum(np.abs(means), np.abs(stated)), cycles


def _reading(layout: Layout, shape: tuple[int, ...], sheet_name: str) -> str:
    patches: str = Plural("part_table.patches", "{n} patch", "{n} patches", shape[0])
    if sheet_name:
        patches = Message(
            "part_table.on_sheet", "{patches} on sheet {sheet}", patches=patches, sheet=quoted(sheet_name)
        )
    told = {
        "patches": patches,
        "measure": argument_name(layout.measure),
        "column": quoted(layout.columns[layout.measure].title, 30),
        "quantity": argument_name(layout.quantity),
        "titles": Joined(", ", (quoted(layout.columns[role].title, 30) for role in layout.loads)),
    }
    if shape[1] > 1:
        return Message(
            "part_table.reading_steps",
            "{patches}, with the {measure} from {column} and the largest normal {quantity} on any plane from "
            "{titles}, over {steps} load steps taken as one cycle.",
            steps=shape[1],
            **told,
        )
    if layout.loads == [layout.quantity]:
        return Message(
            "part_table.reading",
            "{patches}, with the {measure} from {column} and the {quantity} amplitude from {titles}.",
            **told,
        )
    return Message(
        "part_table.reading_tensors",
        "{patches}, with the {measure} from {column} and the largest normal {quantity} on any plane from {titles}.",
        **told,
    )


def _caveats(layout: Layout) -> list[str]:
    if "exy" not in layout.loads:
        return []
    return [
        Message(
            "part_table.shear_components",
            "The shear strains were read as tensor components, half of γ. Many solvers write γ under the "
            "same names: if yours does, rename the columns to gxy, gyz and gxz.",
        )
    ]
