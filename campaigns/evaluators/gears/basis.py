"""Root strength and σ_Flim from a gear test's levels. This is the one place where Y_ST is applied to a result."""

from typing import Any

from analysis.messages import Joined, Message, Number
from analysis.wording import exact, percent
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact

ROOT_STRENGTH = Message("gear_result.root_strength", "Root strength")


def root_strength(level: float, options: Options) -> float:
    return level * options.stress_correction if options.basis_over_correction else level


def sigma_flim(level: float, options: Options) -> float:
    return level if options.basis_over_correction else level / options.stress_correction


def is_stress(options: Options) -> bool:
    """A pulsator's table in kN has no root stress to divide."""
    return options.unit == "MPa"


def on_all_bases(suffix: str, level: float | dict[str, str], options: Options) -> dict[str, Any]:
    """`strength_SUFFIX` on the file's basis, with the root strength and σ_Flim. A refusal stands for all three."""
    numbers: dict[str, Any] = {f"strength_{suffix}": level}
    if is_stress(options):
        for name, convert in (("root_strength", root_strength), ("sigma_flim", sigma_flim)):
            numbers[f"{name}_{suffix}"] = level if isinstance(level, dict) else convert(level, options)
    return numbers


def basis_numbers(options: Options) -> dict[str, Any]:
    return {"stress_correction": options.stress_correction, "basis_over_correction": options.basis_over_correction}


def strength_name(options: Options) -> str:
    if not is_stress(options):
        return Message("gear_result.endurance", "endurance strength")
    return (
        Message("gear_result.endurance_flim", "endurance strength σ_Flim")
        if options.basis_over_correction
        else Message("gear_result.root_endurance", "root endurance strength")
    )


def other_basis(level: float, probability: float, options: Options) -> list[Fact]:
    """The figure that the headline does not give: σ_Flim for local root stresses, and the other way round."""
    if not is_stress(options):
        return []
    factor = Number(f"Y_ST = {exact(options.stress_correction)}")
    if options.basis_over_correction:
        value = stress_text(root_strength(level, options), options, level / 10)
        return [
            Fact(
                Joined(", ", [ROOT_STRENGTH, percent(probability)]),
                value,
                Message("gear_result.flim_times", "σ_Flim times {factor}", factor=factor),
            )
        ]
    value = stress_text(sigma_flim(level, options), options, level / 10)
    return [
        Fact(
            Joined(", ", ["σ_Flim", percent(probability)]),
            value,
            Message("gear_result.root_over", "root strength over {factor}", factor=factor),
        )
    ]
