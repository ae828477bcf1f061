"""A load spectrum: amplitudes as shares of its peak, each with its count in one pass."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.errors import InputError, require_positive
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.plain import make_native
from analysis.wording import as_given

CLASSES = 64
"""Of amplitude. Each has one class of the mean for every eight of these."""
MOST_BLOCKS = CLASSES * CLASSES // 8 + 1
CLASS_EXPONENT = 5
"""A class does the damage of its cycles at this slope. With 64 classes, other slopes differ by a few per mille."""
LONGEST_PASS = 1e15


@dataclass(frozen=True)
class Spectrum:
    """The blocks keep their order. `means` are shares of the peak amplitude too, and empty where none is known.

    `peak` is the largest amplitude as it was measured, in `unit`; None for a spectrum that is only a shape.
    """

    amplitudes: Sequence[float]
    counts: Sequence[float]
    means: Sequence[float] = ()
    peak: float | None = None
    unit: str = ""
    name: str = ""

    def __post_init__(self) -> None:
        make_native(self)
        for name in ("amplitudes", "counts", "means"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
        require_positive(peak=self.peak)
        size = len(self.amplitudes)
        if len(self.counts) != size or len(self.means) not in (0, size) or not all(map(math.isfinite, self.means)):
            raise InputError(Message("spectrum.uneven", "Each block needs one amplitude and one count."), field="file")
        for block, (amplitude, count) in enumerate(zip(self.amplitudes, self.counts, strict=True), 1):
            if not (0 < amplitude <= 1 and 0 < count <= LONGEST_PASS):
                raise InputError(
                    Message(
                        "spectrum.bad_block",
                        "Block {block} needs a share of the peak between 0 and 1 and a count above zero, not "
                        "{amplitude} and {count}.",
                        block=block,
                        amplitude=as_given(amplitude),
                        count=as_given(count),
                    ),
                    field="file",
                )
        if not size:
            raise InputError(Message("spectrum.empty", "The spectrum is empty: no block has cycles."), field="file")

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "Spectrum":
        return cls(**stored)

    @property
    def length(self) -> float:
        """The cycles of one pass."""
        return math.fsum(self.counts)

    def exceedances(self) -> tuple[Floats, Floats]:
        """Each amplitude from the highest, and how many cycles of a pass reach it."""
        falling, which = np.unique(np.negative(self.amplitudes), return_inverse=True)
        return -falling, np.cumsum(np.bincount(which, self.counts))


def in_classes(
    amplitudes: Floats, counts: Floats, means: Floats | None = None, classes: int = CLASSES
) -> tuple[Floats, Floats, Floats | None]:
    """Many cycles as few blocks, from the highest. The largest amplitude stays as it is, in a block of its own."""
    peak, across = amplitudes.max(), max(classes // 8, 1)
    shares = amplitudes / peak
    cells = np.where(shares > 1 - 1e-12, 0, classes - (shares * classes).astype(np.int32)) * across
    if means is not None and (width := np.ptp(means)):
        cells += ((means - means.min()) * (across * (1 - 1e-9) / width)).astype(np.int32) * (cells > 0)
    totals = np.bincount(cells, counts)
    used = totals > 0

    def average(values: Floats) -> Floats:
        return np.bincount(cells, counts * values)[used] / totals[used]

    levels = peak * np.minimum(average(shares**CLASS_EXPONENT) ** (1 / CLASS_EXPONENT), 1)
    return levels, totals[used].astype(float), None if means is None else average(means)


def spectrum_of(
    amplitudes: Floats, counts: Floats, means: Floats | None = None, *, unit: str = "", peak: float | None = None
) -> Spectrum:
    """From amplitudes as measured. With `peak`, they are shares of that, and the spectrum is only a shape."""
    whole = peak or float(amplitudes.max(initial=0))

    def shares(values: Floats) -> list[float]:
        return [float(f"{value:.10g}") for value in values / whole]

    kept = () if means is None or not np.abs(means).max(initial=0) > 1e-9 * whole else shares(means)
    own = None if peak or not whole else float(f"{whole:.12g}")
    return Spectrum(shares(amplitudes), counts.tolist(), kept, own, unit)
