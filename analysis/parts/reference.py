"""Reference curves: the life that 63.2 % of reference specimens fail to reach, under a fully reversed amplitude.

Stresses and moduli are in MPa. Strains are ratios, not per cent.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from analysis.argument_names import argument_name
from analysis.errors import InputError, require_positive
from analysis.messages import Message
from analysis.wording import as_given

Floats = NDArray[np.float64]
Quantity = Literal["stress", "strain"]

CHARACTERISTIC = 1 - math.exp(-1)
"""63.2 %, the failure probability of a reference curve."""
USUAL_RUNOUT_CYCLES = 1e7


@dataclass(frozen=True, kw_only=True)
class CyclicCurve:
    """Ramberg and Osgood: ε = σ/E + (σ/K′)^(1/n′). Without K′ and n′ the material is elastic."""

    modulus: float
    hardening_coefficient: float | None = None
    hardening_exponent: float | None = None

    def __post_init__(self) -> None:
        _require_modulus(self.modulus)
        if self.hardening_coefficient is not None and not 5 <= self.hardening_coefficient <= 1e5:
            raise InputError(
                Message(
                    "reference.hardening_coefficient_range", "The cyclic coefficient K′ is in MPa, from 5 to 100 000."
                ),
                field="hardening_coefficient",
            )
        if (self.hardening_coefficient is None) != (self.hardening_exponent is None):
            missing = "hardening_exponent" if self.hardening_exponent is None else "hardening_coefficient"
            raise InputError(
                Message(
                    "reference.hardening_incomplete",
                    "Give both K′ and n′ of the cyclic stress-strain curve, or neither.",
                ),
                field=missing,
            )
        if self.hardening_exponent is not None and not 0.01 <= self.hardening_exponent <= 1:
            raise InputError(
                Message("reference.hardening_exponent_range", "The hardening exponent n′ must lie between 0.01 and 1."),
                field="hardening_exponent",
            )

    def strain(self, stress: ArrayLike) -> Floats:
        stress = np.asarray(stress, dtype=float)
        if self.hardening_coefficient is None or self.hardening_exponent is None:
            return stress / self.modulus
        with np.errstate(over="ignore"):
            return stress / self.modulus + (stress / self.hardening_coefficient) ** (1 / self.hardening_exponent)

    def stress(self, strain: ArrayLike) -> Floats:
        strain = np.asarray(strain, dtype=float)
        if self.hardening_coefficient is None or self.hardening_exponent is None:
            return strain * self.modulus
        power = 1 / self.hardening_exponent
        elastic, plastic = (-math.log(self.modulus), 1), (-power * math.log(self.hardening_coefficient), power)
        return np.where(strain > 0, np.exp(_invert_two_powers(strain, elastic, plastic)), 0)


@dataclass(frozen=True, kw_only=True)
class StressLife:
    """S = σ_af (N_σ/N)^(1/m), with σ_af the `fatigue_limit` at N_σ `knee_cycles`, continued to the run-out limit."""

    quantity: ClassVar[Quantity] = "stress"

    fatigue_limit: float
    exponent: float
    knee_cycles: float
    runout_cycles: float
    cyclic: CyclicCurve | None = None

    def __post_init__(self) -> None:
        require_positive(fatigue_limit=self.fatigue_limit, exponent=self.exponent)
        if not 1 <= self.exponent <= 1000:
            raise InputError(
                Message("input.exponent_range", "The exponent m of N ∝ S^−m must lie between 1 and 1000."),
                field="exponent",
            )
        _require_cycles(knee_cycles=self.knee_cycles, runout_cycles=self.runout_cycles)

    @classmethod
    def from_median_line(cls, *, intercept: float, slope: float, sd_lg: float, runout_cycles: float) -> "StressLife":
        """The 63.2 % curve of a lognormal fit, lg N = intercept + slope · lg S."""
        if not slope <= -1:
            raise InputError(
                Message(
                    "reference.too_flat", "Life must fall with stress, at least in proportion, for a reference curve."
                )
            )
        _require_cycles(runout_cycles=runout_cycles)
        moved = intercept + float(ndtri(CHARACTERISTIC)) * sd_lg
        limit = 10 ** ((math.log10(runout_cycles) - moved) / slope)
        return cls(fatigue_limit=limit, exponent=-slope, knee_cycles=runout_cycles, runout_cycles=runout_cycles)

    def amplitude(self, cycles: float) -> float:
        return float(self.fatigue_limit * (self.knee_cycles / cycles) ** (1 / self.exponent))

    def lg_life(self, amplitudes: Floats) -> Floats:
        return math.log10(self.knee_cycles) - self.exponent * np.log10(amplitudes / self.fatigue_limit)


@dataclass(frozen=True, kw_only=True)
class StrainLife:
    """Manson, Coffin and Basquin: ε = (σ′_f/E)(2N)^b + ε′_f (2N)^c."""

    quantity: ClassVar[Quantity] = "strain"

    strength_coefficient: float
    strength_exponent: float
    ductility_coefficient: float
    ductility_exponent: float
    runout_cycles: float
    cyclic: CyclicCurve

    def __post_init__(self) -> None:
        require_positive(
            strength_coefficient=self.strength_coefficient, ductility_coefficient=self.ductility_coefficient
        )
        for name, symbol in (("strength_exponent", "b"), ("ductility_exponent", "c")):
            if not -2 <= getattr(self, name) <= -0.001:
                raise InputError(
                    Message(
                        "reference.exponent_range",
                        "The exponent {symbol} is negative, between −2 and −0.001.",
                        symbol=symbol,
                    ),
                    field=name,
                )
        _require_cycles(runout_cycles=self.runout_cycles)

    def amplitude(self, cycles: float) -> float:
        elastic = self.strength_coefficient / self.cyclic.modulus * (2 * cycles) ** self.strength_exponent
        return float(elastic + self.ductility_coefficient * (2 * cycles) ** self.ductility_exponent)

    def lg_life(self, amplitudes: Floats) -> Floats:
        elastic = (math.log(self.strength_coefficient / self.cyclic.modulus), -self.strength_exponent)
        plastic = (math.log(self.ductility_coefficient), -self.ductility_exponent)
        ln_reversals = -_invert_two_powers(amplitudes, elastic, plastic)
        return (ln_reversals - math.log(2)) / math.log(10)


ReferenceCurve = StressLife | StrainLife


def convert(amplitudes: ArrayLike, given: Quantity, wanted: Quantity, cyclic: CyclicCurve | None) -> Floats:
    """Stress as strain or strain as stress, along the cyclic curve."""
    if given == wanted:
        return np.asarray(amplitudes, dtype=float)
    if cyclic is None:
        raise InputError(
            Message(
                "reference.needs_cyclic_curve",
                "The table holds {given}, but {wanted} is needed. Give Young's modulus, and K′ and n′ if the "
                "part yields.",
                given=argument_name(given),
                wanted=argument_name(wanted),
            ),
            field="modulus",
        )
    return cyclic.strain(amplitudes) if wanted == "strain" else cyclic.stress(amplitudes)


def _invert_two_powers(total: Floats, first: tuple[float, float], second: tuple[float, float]) -> Floats:
    """ln x where a x^j + b x^k = total, for terms (ln a, j) and (ln b, k) with j, k > 0.

    The log of the sum is convex in ln x, so Newton's method descends to the root from where one term alone suffices.
    """
    (ln_a, j), (ln_b, k) = first, second
    target = np.log(np.clip(total, 1e-300, 1e300))
    ln_x = np.minimum((target - ln_a) / j, (target - ln_b) / k)
    for _ in range(60):
        one, other = np.exp(ln_a + j * ln_x - target), np.exp(ln_b + k * ln_x - target)
        excess = np.log(one + other)
        ln_x = ln_x - excess * (one + other) / (j * one + k * other)
        if np.all(np.abs(excess) < 1e-9):
            break
    return ln_x


def _require_modulus(modulus: float) -> None:
    if not 500 <= modulus <= 2e6:
        raise InputError(
            Message(
                "strain_life.modulus_unit",
                "Young's modulus is in MPa, such as 210 000 for steel, not {modulus}.",
                modulus=as_given(modulus),
            ),
            field="modulus",
        )


def _require_cycles(**counts: float) -> None:
    # Without a run-out limit the model breaks down: a patch's risk rises again as its life tends to infinity.
    for name, cycles in counts.items():
        if not 100 <= cycles <= 1e12:
            raise InputError(
                Message(
                    "reference.cycles_range",
                    "The {name} must lie between 100 and 10¹², not {cycles}.",
                    name=argument_name(name),
                    cycles=as_given(cycles),
                ),
                field=name,
            )
