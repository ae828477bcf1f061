"""Permissible tooth-root stress from a tested strength, after the pattern of ISO 6336-3.

    σ_FP = σ_Flim Y_ST Y_δrelT Y_RrelT Y_X / S_Fmin

for unlimited life, times (N_D/N)^(1/m_F) from the static end N_s to the endurance knee N_D, and level beyond both.
"""

import math
from dataclasses import dataclass

from analysis.errors import InputError, require_positive
from analysis.messages import Message
from analysis.wording import as_given

ENDURANCE_CYCLES = 3e6
STATIC_CYCLES = 1e4


@dataclass(frozen=True, kw_only=True)
class DesignFactors:
    """S_Fmin, and how the gear differs from the test gear: Y_δrelT, Y_RrelT and Y_X (1 where it does not)."""

    safety_factor: float
    notch_sensitivity: float = 1
    roughness: float = 1
    size: float = 1

    def __post_init__(self) -> None:
        if not 1 <= self.safety_factor <= 100:
            raise InputError(
                Message("permissible.safety_factor_range", "The safety factor must lie between 1 and 100."),
                field="safety_factor",
            )
        factors = {
            "notch_sensitivity": Message("permissible.factor.notch_sensitivity", "notch sensitivity factor"),
            "roughness": Message("permissible.factor.roughness", "roughness factor"),
            "size": Message("permissible.factor.size", "size factor"),
        }
        for name, factor in factors.items():
            if not 0.1 <= getattr(self, name) <= 2:
                raise InputError(
                    Message("permissible.factor_range", "The {factor} must lie between 0.1 and 2.", factor=factor),
                    field=name,
                )


@dataclass(frozen=True)
class PermissibleStress:
    """`root_strength`, `unlimited` and `static` are local root stresses in MPa; `sigma_flim` is without Y_ST."""

    root_strength: float
    sigma_flim: float
    unlimited: float
    static: float
    exponent: float
    static_cycles: float
    endurance_cycles: float

    def life_factor(self, cycles: float) -> float:
        require_positive(cycles=cycles)
        within = min(max(cycles, self.static_cycles), self.endurance_cycles)
        return float((self.endurance_cycles / within) ** (1 / self.exponent))

    def at(self, cycles: float) -> float:
        """The permissible stress for this life."""
        return self.unlimited * self.life_factor(cycles)


def permissible_stress(
    strength: float,
    exponent: float,
    factors: DesignFactors,
    *,
    basis_over_correction: bool = False,
    stress_correction: float = 2.0,
    static_cycles: float = STATIC_CYCLES,
    endurance_cycles: float = ENDURANCE_CYCLES,
) -> PermissibleStress:
    """From the 1 % endurance strength and the exponent m_F of its curve.

    `strength` is a local root stress, which contains Y_ST already. With `basis_over_correction` it is σ_Flim.
    """
    require_positive(strength=strength, exponent=exponent, static_cycles=static_cycles)
    if strength > 1e4:
        raise InputError(
            Message(
                "permissible.strength_unit",
                "The strength is in MPa; {strength} is beyond any gear material.",
                strength=as_given(strength),
            ),
            field="strength",
        )
    if not 1 <= exponent <= 1000:
        raise InputError(
            Message("permissible.exponent_range", "The exponent m_F of N ∝ S^−m must lie between 1 and 1000."),
            field="exponent",
        )
    if not 1 <= stress_correction <= 10:
        raise InputError(
            Message("permissible.stress_correction_range", "Y_ST must lie between 1 and 10; 2 is usual."),
            field="stress_correction",
        )
    if not 1e3 <= endurance_cycles <= 1e12:
        raise InputError(
            Message("permissible.knee_range", "The endurance knee must lie between 1000 and 10¹² cycles."),
            field="endurance_cycles",
        )
    if not 1 <= static_cycles < endurance_cycles:
        raise InputError(
            Message(
                "permissible.static_end_range", "The static end N_s must lie between one cycle and the endurance knee."
            ),
            field="static_cycles",
        )
    root_strength = strength * stress_correction if basis_over_correction else strength
    unlimited = root_strength * factors.notch_sensitivity * factors.roughness * factors.size / factors.safety_factor
    static = unlimited * (endurance_cycles / static_cycles) ** (1 / exponent)
    return PermissibleStress(
        root_strength, root_strength / stress_correction, unlimited, static, exponent, static_cycles, endurance_cycles
    )


def exponent_from_static(
    static_ratio: float, *, static_cycles: float = STATIC_CYCLES, endurance_cycles: float = ENDURANCE_CYCLES
) -> float:
    """m_F from the static over the endurance strength: 1/m_F = lg(ratio) / lg(N_D/N_s)."""
    if not 1 < static_ratio < math.inf:
        raise InputError(
            Message("permissible.static_too_low", "The static strength must exceed the endurance strength."),
            field="static_strength",
        )
    if not 1 <= static_cycles < endurance_cycles:
        raise InputError(
            Message(
                "permissible.static_end_range", "The static end N_s must lie between one cycle and the endurance knee."
            ),
            field="static_cycles",
        )
    return math.log10(endurance_cycles / static_cycles) / math.log10(static_ratio)
