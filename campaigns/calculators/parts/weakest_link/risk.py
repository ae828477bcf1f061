"""Where in the part the risk lies: the leading patches, and a map thinned to what a picture can show."""

from typing import Any, Literal

import numpy as np

from analysis.messages import Message, Plural, has_code
from analysis.parts.patches import Patches
from analysis.parts.reference import Floats
from analysis.wording import exact, number, percent
from campaigns.calculators.parts.weakest_link.part import PartTable
from campaigns.presentation import Axis, Chart, Section, Series, Table

When = Literal["load", "life", "runout"]
"""What the shares of the risk are taken at: the given load, the life asked for, or the run-out limit."""
LISTED = 10
MAP_CELLS = 48
"""Along the longer side of a map."""


def leading_patches(table: PartTable, shares: Floats, load_factor: float) -> list[dict[str, Any]]:
    patches = table.patches
    return [
        {
            "row": patches.rows[i] if patches.rows else int(i) + 1,
            "patch": table.names[i][:40] if table.names else None,
            "size": float(patches.sizes[i]),
            "amplitude": float(patches.amplitudes[i]) * load_factor,
            "share": float(shares[i]),
            **{axis: float(values[i]) for axis, values in table.coordinates.items()},
        }
        for i in np.argsort(-shares, kind="stable")[:LISTED]
        if shares[i] > 0
    ]


def risk_section(table: PartTable, shares: Floats, load_factor: float, when: When) -> Section:
    """`shares` has one value for each patch, and `when` says at which life or load they hold."""
    most = _carrying(shares, 0.9)
    sizes = {"size": number(table.patches.sizes[most].sum(), 3), "whole": number(table.patches.sizes.sum())}
    text = _carriers_sentence(when, len(most), **sizes, unit=table.size_unit)
    columns = [
        table.patches.row_name,
        *([Message("risk.patch", "Patch")] if table.names else []),
        *(f"{axis} (mm)" for axis in table.coordinates),
    ]
    columns += [
        Message("risk.area", "Area (mm²)") if table.measure == "area" else Message("risk.volume", "Volume (mm³)"),
        Message("risk.amplitude", "Amplitude"),
        Message("risk.share", "Share of the risk"),
    ]
    rows = [
        [
            exact(patch["row"]),
            *([patch["patch"]] if table.names else []),
            *(number(round(patch[axis], 6)) for axis in table.coordinates),
            number(patch["size"], 3),
            table.amplitude_text(patch["amplitude"]),
            percent(min(patch["share"], 1)) if patch["share"] >= 1e-4 else Message("risk.tiny_share", "under 0.01 %"),
        ]
        for patch in leading_patches(table, shares, load_factor)
    ]
    listing = Table(Message("risk.leading", "The patches with the largest shares"), columns, rows)
    return Section(
        Message("section.risk", "Where the risk lies"), text=[text], tables=[listing], charts=_maps(table, shares)
    )


def _carriers_sentence(when: When, patches: int, **sizes: str) -> str:
    if when == "load":
        return Plural(
            "risk.carriers_at_load",
            "{n} patch carries at least 90 % of the risk at the given load: {size} of the model's {whole} {unit}.",
            "{n} patches carry at least 90 % of the risk at the given load: {size} of the model's {whole} {unit}.",
            patches,
            **sizes,
        )
    if when == "life":
        return Plural(
            "risk.carriers_at_life",
            "{n} patch carries at least 90 % of the risk at that life: {size} of the model's {whole} {unit}.",
            "{n} patches carry at least 90 % of the risk at that life: {size} of the model's {whole} {unit}.",
            patches,
            **sizes,
        )
    return Plural(
        "risk.carriers_at_runout",
        "{n} patch carries at least 90 % of the risk at the run-out limit: {size} of the model's {whole} {unit}.",
        "{n} patches carry at least 90 % of the risk at the run-out limit: {size} of the model's {whole} {unit}.",
        patches,
        **sizes,
    )


def _place(patches: Patches, index: int) -> str:
    """`Patches.place` for the middle of a sentence."""
    if patches.rows is None:
        return Message("risk.in_patch", "patch {number}", number=index + 1)
    if has_code(patches.row_name, "mesh.cell"):
        return Message("risk.in_cell", "cell {number}", number=patches.rows[index])
    return Message("risk.in_row", "row {number}", number=patches.rows[index])


def risk_caveats(table: PartTable, shares: Floats) -> list[str]:
    caveats = list(table.caveats)
    rows = np.asarray(table.patches.rows or range(len(shares)))
    together = np.bincount(rows, shares)[rows]  # A mesh has several patches on each cell.
    if len(shares) >= 20 and (top := together.max()) > 0.5:
        caveats.append(
            Message(
                "risk.one_patch",
                "One patch ({place}) carries {share} of the risk, so the result depends on the mesh. Refine it "
                "there, and rule out a singular point.",
                place=_place(table.patches, int(together.argmax())),
                share=percent(min(top, 1), 2),
            )
        )
    if table.means is not None:
        most = _carrying(shares, 0.9) if shares.any() else table.patches.amplitudes.argmax()
        if np.any(np.abs(table.means[most]) > 0.05 * table.patches.amplitudes[most]):
            caveats.append(
                Message(
                    "risk.mean_load",
                    "The critical patches see a mean load: give the mean-stress sensitivity M to allow for it. "
                    "Without it, a column of means is ignored, which is unsafe in tension, and of load steps the "
                    "largest tensile value is taken as the amplitude.",
                )
            )
    return caveats


def _carrying(shares: Floats, part: float) -> np.ndarray:
    """The fewest patches that together carry this part of the risk."""
    order = np.argsort(-shares, kind="stable")
    return order[: np.searchsorted(np.cumsum(shares[order]), part) + 1]


def _maps(table: PartTable, shares: Floats) -> list[Chart]:
    extents = {axis: float(np.ptp(values)) for axis, values in table.coordinates.items()}
    across, up = [*sorted(extents, key=extents.__getitem__, reverse=True), "", ""][:2]
    if not across or not extents[across]:
        return []
    # Per unit size, so that the picture does not depend on the mesh.
    density = np.divide(shares, np.maximum(table.patches.sizes, 1e-200))
    density *= 100 / density.max()
    x, label = (
        table.coordinates[across],
        Message("risk.density", "Risk per {unit}, % of the highest", unit=table.size_unit),
    )
    if not up or not extents[up]:
        return [_profile(x, density, across, label)]
    y = table.coordinates[up]

    def view(name: str, title: str, inside: np.ndarray) -> Chart:
        kept = inside[_highest_per_cell(x[inside], y[inside], density[inside])]
        top = density.argmax()
        description = Message(
            "risk.densest_in_plane",
            "The risk is densest at {across} = {first} mm, {up} = {second} mm.",
            across=across,
            first=number(x[top]),
            up=up,
            second=number(y[top]),
        )
        shown = [x[kept], y[kept]]
        if len(inside) > 2 * len(kept):  # A fine mesh is shown as the grid, which is calmer than a sample of it.
            side = max(np.ptp(x[inside]), np.ptp(y[inside])) / MAP_CELLS
            lows = x[inside].min(), y[inside].min()
            shown = [low + side * np.round((at - low) / side) for at, low in zip(shown, lows, strict=True)]
        points = Series("map", label, _short(shown[0]), _short(shown[1]), values=density[kept].round(1).tolist())
        return Chart(name, title, description, Axis(f"{across} (mm)"), Axis(f"{up} (mm)"), [points])

    maps = [view("risk-map", Message("risk.map", "Risk over the part"), np.arange(len(x)))]
    hot = _carrying(shares, 0.99)
    reach = 0.75 * max(np.ptp(x[hot]), np.ptp(y[hot]))
    middle_x, middle_y = (x[hot].max() + x[hot].min()) / 2, (y[hot].max() + y[hot].min()) / 2
    near = np.flatnonzero((np.abs(x - middle_x) <= 1.5 * reach) & (np.abs(y - middle_y) <= reach))
    if 0 < reach < 0.15 * extents[across] and len(near) >= 20:
        maps.append(
            view("risk-close-up", Message("risk.close_up", "Close-up of the patches with 99 % of the risk"), near)
        )
    return maps


def _profile(x: Floats, density: Floats, axis: str, label: str) -> Chart:
    kept = _highest_per_cell(x, np.zeros(len(x)), density, cells=400)
    line = Series("line", "", _short(x[kept]), density[kept].round(2).tolist())
    description = Message(
        "risk.densest_on_axis",
        "The risk is densest at {axis} = {place} mm.",
        axis=axis,
        place=number(x[density.argmax()]),
    )
    return Chart(
        "risk-map",
        Message("risk.profile", "Risk along the part"),
        description,
        Axis(f"{axis} (mm)"),
        Axis(label),
        [line],
    )


def _highest_per_cell(x: Floats, y: Floats, values: Floats, cells: int = MAP_CELLS) -> np.ndarray:
    """The index of the highest value in each cell of a square grid, so that thinning never hides a hot spot."""
    side = max(np.ptp(x), np.ptp(y)) / cells
    cell = np.round((x - x.min()) / side) * (cells + 1) + np.round((y - y.min()) / side)
    order = np.argsort(-values, kind="stable")
    return order[np.unique(cell[order], return_index=True)[1]]


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.7g}") for value in values]
