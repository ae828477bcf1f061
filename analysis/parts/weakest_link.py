"""The life of a part whose stress is not uniform, by the weakest-link model of Karolczuk and Słowik.

    P(N) = 1 − exp(−H),    H = (1/A0) Σ A_i (lg N / lg Nf_i)^(p / lg Nf_i)

Patch i has the size A_i, and its amplitude has the life Nf_i on the reference curve of specimens of size A0. A higher
p means less scatter. A patch whose Nf is past the run-out limit adds nothing. All sums are taken in logarithms.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.messages import Message, Number
from analysis.parts.patches import AMPLITUDES, Patches
from analysis.parts.reference import Floats, ReferenceCurve, convert
from analysis.wording import number, percent

LONGEST_LG_LIFE = 20
"""A longer life than this says only that the probability is never reached."""
BLOCK = 16_384
"""Patches summed at a time: few enough to stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class PartLife:
    """The distribution of a part's life at one load. `at_risk` holds the indices of the patches that count."""

    p: float
    at_risk: NDArray[np.intp]
    lg_reference_lives: Floats
    ln_relative_sizes: Floats

    def probability(self, cycles: float) -> float:
        """The probability of failure within this many cycles."""
        require_positive(cycles=cycles)
        if cycles <= 1 or not self.at_risk.size:
            return 0.0
        ln_hazard, _ = self.ln_hazard(math.log(math.log10(cycles)))
        return -math.expm1(-math.exp(min(ln_hazard, 700)))

    def cycles(self, probability: float) -> float:
        """The life by which this share of the parts has failed."""
        require_probability(probability=probability)
        if not self.at_risk.size:
            raise NotEstimable(
                Message(
                    "weakest_link.nothing_at_risk",
                    "No patch is at risk: every amplitude is below the reference curve's cut-off.",
                )
            )
        ln_lg_life = self._solve(math.log(-math.log1p(-probability)))
        if ln_lg_life > math.log(LONGEST_LG_LIFE):
            raise NotEstimable(
                Message(
                    "weakest_link.never_reached",
                    "The failure probability never reaches {probability}: too little of the part is at risk for so "
                    "low a p.",
                    probability=percent(probability),
                )
            )
        return float(10 ** math.exp(ln_lg_life))

    def risk_shares(self, cycles: float) -> Floats:
        """Each patch's share of H at this life, in the order of `at_risk`."""
        require_positive(cycles=cycles)
        if not self.at_risk.size:
            return np.empty(0)
        _, _, terms = self._terms(math.log(max(math.log10(cycles), 1e-300)), slice(None))
        return terms / terms.sum()

    def ln_hazard(self, ln_lg_life: float) -> tuple[float, float]:
        """ln H, and its slope over ln lg N."""
        sums = []
        for start in range(0, len(self.at_risk), BLOCK):
            block = slice(start, start + BLOCK)
            per_p, offset, terms = self._terms(ln_lg_life, block)
            sums.append((per_p, offset, terms.sum(), (terms / self.lg_reference_lives[block]).sum()))
        if len(sums) > 1:
            each_per_p, each_offset, totals, slopes = np.array(sums).T
            per_p, offset, weights = _over_largest(self.p, each_per_p, each_offset)
            sums = [(per_p, offset, (weights * totals).sum(), (weights * slopes).sum())]
        per_p, offset, total, slope = sums[0]
        return self.p * per_p + offset + math.log(total), self.p * float(slope / total)

    @cached_property
    def _ln_lg_lives(self) -> Floats:
        return np.log(self.lg_reference_lives)

    def _terms(self, ln_lg_life: float, block: slice) -> tuple[float, float, Floats]:
        per_p = (ln_lg_life - self._ln_lg_lives[block]) / self.lg_reference_lives[block]
        return _over_largest(self.p, per_p, self.ln_relative_sizes[block])

    def _solve(self, ln_target: float) -> float:
        """ln H is convex in ln lg N, so Newton's method descends to the root from where one patch alone suffices."""
        lives = self.lg_reference_lives
        with np.errstate(over="ignore"):
            alone = self._ln_lg_lives + (ln_target - self.ln_relative_sizes) * lives / self.p
        shortest, longest = -40, math.log(LONGEST_LG_LIFE) + 1
        at = float(np.clip(alone.min(), shortest, longest))
        for _ in range(200):
            ln_hazard, slope = self.ln_hazard(at)
            excess = ln_hazard - ln_target
            if excess <= 1e-14 * slope or at <= shortest:
                break
            at = max(at - excess / slope, shortest) if slope else shortest
        return at


def _over_largest(p: float, per_p: Floats, offsets: Floats) -> tuple[float, float, Floats]:
    """For terms exp(p · per_p + offset): the largest in the same two parts, and every term over it.

    The parts stay apart because p · per_p may overflow.
    """
    highest = float(per_p.max())
    with np.errstate(over="ignore"):  # At a huge p the others fall to −∞, which is right.
        logs = offsets + p * (per_p - highest)
    offset = float(logs.max())
    return highest, offset, np.exp(logs - offset)


def part_life(
    patches: Patches,
    curve: ReferenceCurve,
    *,
    reference_size: float,
    p: float,
    symmetry: float = 1,
    load_factor: float = 1,
) -> PartLife:
    """The part's life with every amplitude times `load_factor`. `symmetry` is how many such models make the part."""
    require_positive(reference_size=reference_size, p=p, symmetry=symmetry, load_factor=load_factor)
    with np.errstate(over="ignore"):
        amplitudes = convert(load_factor * patches.amplitudes, patches.quantity, curve.quantity, curve.cyclic)
    at_risk = np.flatnonzero((amplitudes >= curve.amplitude(curve.runout_cycles) * (1 - 1e-12)) & (patches.sizes > 0))
    beyond = at_risk[amplitudes[at_risk] >= curve.amplitude(1) * (1 - 1e-9)]
    if beyond.size:
        unit = " MPa" if patches.quantity == "stress" else ""
        raise InputError(
            Message(
                "weakest_link.beyond_curve",
                "{place}: a {quantity} of {amplitude} is beyond the range of the reference curve, which gives "
                "one cycle at {highest}. Check the unit, and look for a singular point in the model.",
                place=patches.place(beyond[0]),
                quantity=AMPLITUDES[patches.quantity],
                amplitude=Number(f"{load_factor * float(patches.amplitudes[beyond[0]]):.6g}{unit}"),
                highest=Number(f"{number(amplitude_for(curve, patches, 1))}{unit}"),
            ),
            field="file",
        )
    ln_sizes = np.log(patches.sizes[at_risk]) + math.log(symmetry) - math.log(reference_size)
    return PartLife(p, at_risk, curve.lg_life(amplitudes[at_risk]), ln_sizes)


def amplitude_for(curve: ReferenceCurve, patches: Patches, cycles: float) -> float:
    """The amplitude with this reference life, in the patches' own quantity."""
    return float(convert(curve.amplitude(cycles), curve.quantity, patches.quantity, curve.cyclic))
