"""A part as the patches of its finite-element model, each with a size and one amplitude."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.messages import Joined, Message
from analysis.parts.reference import Floats, Quantity
from analysis.wording import as_given

CLASS_WIDTH = 5e-4
"""Amplitudes within this share of each other are merged where a calculation is repeated many times."""
FEW = 2000


ROW = Message("patches.row", "Row")
AMPLITUDES = {
    "stress": Message("patches.stress_amplitude", "stress amplitude"),
    "strain": Message("patches.strain_amplitude", "strain amplitude"),
}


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
        row_name: str = ROW,
    ) -> None:
        object.__setattr__(self, "sizes", np.asarray(sizes, dtype=float))
        object.__setattr__(self, "amplitudes", np.asarray(amplitudes, dtype=float))
        object.__setattr__(self, "quantity", quantity)
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "row_name", row_name)
        if quantity not in ("stress", "strain"):
            raise InputError(
                Message(
                    "patches.unknown_quantity",
                    'The quantity is "stress" or "strain", not {quantity}.',
                    quantity=repr(quantity),
                ),
                field="quantity",
            )
        if self.sizes.ndim != 1 or self.sizes.shape != self.amplitudes.shape or not self.sizes.size:
            raise InputError(
                Message("patches.empty", "A part needs at least one patch, and one amplitude for each size."),
                field="file",
            )
        for name, values in (
            (Message("patches.size", "area or volume"), self.sizes),
            (AMPLITUDES[quantity], self.amplitudes),
        ):
            if (wrong := np.flatnonzero(~((values >= 0) & (values < 1e100)))).size:
                told = {"place": self.place(wrong[0]), "name": name, "value": as_given(values[wrong[0]])}
                raise InputError(
                    Message("patches.negative", "{place}: the {name} is negative ({value}).", **told)
                    if values[wrong[0]] < 0
                    else Message("patches.out_of_range", "{place}: the {name} is out of range ({value}).", **told),
                    field="file",
                )
        if not self.sizes.any():
            raise InputError(Message("patches.no_size", "Every patch has an area or volume of zero."), field="file")

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def peak(self) -> float:
        """The highest amplitude of a patch that has a size."""
        return float(self.amplitudes[self.sizes > 0].max())

    def place(self, index: int | np.integer) -> str:
        return (
            Message("patches.patch", "Patch {index}", index=index + 1)
            if self.rows is None
            else Joined(" ", [self.row_name, str(np.asarray(self.rows)[index])])
        )

    def merged(self) -> "Patches":
        """The same part in a few thousand classes of nearly equal amplitude, however many patches it has."""
        loaded = (self.sizes > 0) & (self.amplitudes > 1e-3 * self.peak)
        if len(self) <= FEW or not loaded.any():
            return self
        sizes, amplitudes = self.sizes[loaded], self.amplitudes[loaded]
        classes = (np.log(self.peak / amplitudes) / CLASS_WIDTH).astype(np.int64)
        total, weighted = np.bincount(classes, sizes), np.bincount(classes, sizes * amplitudes)
        return Patches(total[total > 0], weighted[total > 0] / total[total > 0], quantity=self.quantity)
