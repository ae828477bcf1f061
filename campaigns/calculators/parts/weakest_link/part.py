"""A part as it was read from a table or a mesh: patches with one amplitude each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Message, Number
from analysis.parts import Patches, largest_normal
from analysis.parts.reference import Floats
from analysis.parts.tensors import normal_cycles
from analysis.wording import number
from campaigns.calculators.parts.weakest_link.header import Measure

TENSORS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class PartTable:
    """`coordinates` are in mm, by axis. `reading` says in words how the table was understood."""

    patches: Patches
    measure: Measure
    coordinates: dict[str, Floats]
    names: Sequence[str] | None = None
    means: Floats | None = None
    reading: str = ""
    caveats: Sequence[str] = ()
    cycles: Floats | None = None
    """Half ranges and means on the planes that may be critical, as (2, planes, patches), if the table has means."""

    @property
    def size_unit(self) -> str:
        return "mm²" if self.measure == "area" else "mm³"

    @property
    def described(self) -> str:
        """Its patches, as the end of a sentence."""
        return self.reading or Message("part_table.given_patches", "the given patches.")

    def amplitude_text(self, amplitude: float) -> str:
        return (
            Number(f"{number(amplitude)} MPa")
            if self.patches.quantity == "stress"
            else Number(f"{number(100 * amplitude)} %")
        )

    def require_measure(self, measure: Measure) -> None:
        if measure != self.measure:
            raise InputError(
                Message(
                    "part_table.other_measure",
                    "The table gives each patch's {measure}, so it needs the reference specimen's {measure}.",
                    measure=argument_name(self.measure),
                ),
                field=f"reference_{self.measure}",
            )


def loading_of(loads: Callable[[slice], Floats], shape: tuple[int, ...]) -> tuple[Floats, Floats, Floats | None]:
    """A part's amplitudes, `means` and `cycles`. `shape` counts its patches and steps.

    `loads` gives some patches' tensors in every step, or their one normal component.
    """
    patches, steps = shape
    amplitudes, means = np.empty((2, patches))
    cycles = np.empty((2, 2, patches)) if steps > 1 else None
    at_once = max(TENSORS_AT_ONCE // steps, 1)
    for start in range(0, patches, at_once):
        block = slice(start, start + at_once)
        given = loads(block)
        tensors = np.pad(given, [(0, 0), (0, 0), (0, 6 - given.shape[2])])
        loading = largest_normal(tensors)
        amplitudes[block], means[block] = loading.amplitudes, loading.means
        if cycles is not None:
            cycles[..., block] = normal_cycles(tensors)
    return amplitudes, means, cycles
