"""A part as the patches of its finite-element model, each with a size and one amplitude."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.parts.reference import Floats, Quantity

CLASS_WIDTH = 5e-4
"""Amplitudes within this share of each other are merged where a calculation is repeated many times."""
FEW = 2000


@dataclass(frozen=True, init=False, eq=False)
class Patches:
    """Areas in mm² or volumes in mm³, with stress amplitudes in MPa or strain amplitudes as ratios.

    `rows` are the patches' rows in their table, or their cells in a mesh, so that a message can point at one.
    """

    sizes: Floats
    amplitudes: Floats
    quantity: Quantity
    rows: Sequence[int] | None
    row_name: str

    def __init__(
        self,
        sizes: ArrayLike,
        amplitudes: ArrayLike,
        *,
        quantity: Quantity = "stress",
        rows: Sequence[int] | None = None,
        row_name: str = "Row",
    ) -> None:
        object.__setattr__(self, "sizes", np.asarray(sizes, dtype=float))
        object.__setattr__(self, "amplitudes", np.asarray(amplitudes, dtype=float))
        object.__setattr__(self, "quantity", quantity)
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "row_name", row_name)
        if quantity not in ("stress", "strain"):
            raise InputError(f'The quantity is "stress" or "strain", not {quantity!r}.', field="quantity")
        if self.sizes.ndim != 1 or self.sizes.shape != self.amplitudes.shape or not self.sizes.size:
            raise InputError("A part needs at least one patch, and one amplitude for each size.", field="file")
        for name, values in (("area or volume", self.sizes), (f"{quantity} amplitude", self.amplitudes)):
            if (wrong := np.flatnonzero(~((values >= 0) & (values < 1e100)))).size:
                fault = "is negative" if values[wrong[0]] < 0 else "is out of range"
                raise InputError(f"{self.place(wrong[0])}: the {name} {fault} ({values[wrong[0]]:g}).", field="file")
        if not self.sizes.any():
            raise InputError("Every patch has an area or volume of zero.", field="file")

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def peak(self) -> float:
        """The highest amplitude of a patch that has a size."""
        return float(self.amplitudes[self.sizes > 0].max())

    def place(self, index: int | np.integer) -> str:
        return f"Patch {index + 1}" if self.rows is None else f"{self.row_name} {np.asarray(self.rows)[index]}"

    def merged(self) -> "Patches":
        """The same part in a few thousand classes of nearly equal amplitude, however many patches it has."""
        loaded = (self.sizes > 0) & (self.amplitudes > 1e-3 * self.peak)
        if len(self) <= FEW or not loaded.any():
            return self
        sizes, amplitudes = self.sizes[loaded], self.amplitudes[loaded]
        classes = (np.log(self.peak / amplitudes) / CLASS_WIDTH).astype(np.int64)
        total, weighted = np.bincount(classes, sizes), np.bincount(classes, sizes * amplitudes)
        return Patches(total[total > 0], weighted[total > 0] / total[total > 0], quantity=self.quantity)
