"""What the levels of a series stand for, and the same tests on another convention."""

import math
from dataclasses import replace

from analysis import Observation
from analysis.loading import NO_TENSION
from analysis.messages import Message, Number
from analysis.wording import GROUP, exact
from campaigns.evaluators.options import CONTACT_STRESS, Options, is_shear, quantity_label
from campaigns.evaluators.orders.names import CONVENTIONS


def convention_of(options: Options) -> str:
    """One of `CONVENTIONS`, or "" where the levels' name does not say."""
    if options.quantity == CONTACT_STRESS:  # It rises from zero in every mesh.
        return "maximum"
    return next((name for name in CONVENTIONS if name in options.quantity.lower()), "")


def levels_name(options: Options) -> str:
    """ "Stress amplitude at R = −1": what a designer must know of a number before using it."""
    name = quantity_label(options.quantity)
    if not convention_of(options):
        name = Message("levels.unstated", "{levels} (not stated whether amplitude, maximum or range)", levels=name)
    if options.stress_ratio is not None:
        name = Message("levels.at_ratio", "{levels} at {ratio}", levels=name, ratio=ratio_text(options.stress_ratio))
    if options.running_gear_factor:
        name = Message("levels.on_pulsator", "{levels} on the pulsator", levels=name)
    if options.failure_mode:
        aspect, _, word = options.failure_mode.partition(": ")
        name = {
            "place": Message(
                "levels.one_place", "{levels} (failures with the place: {word} only)", levels=name, word=word
            ),
            "origin": Message(
                "levels.one_origin", "{levels} (failures with the origin: {word} only)", levels=name, word=word
            ),
        }.get(aspect) or Message(
            "levels.one_mode", "{levels} (failures with the mode: {word} only)", levels=name, word=word or aspect
        )
    return name


def ratio_text(stress_ratio: float) -> str:
    return Number(f"R{GROUP}={GROUP}{ratio_figure(stress_ratio)}")


def ratio_figure(stress_ratio: float) -> str:
    return Number("−∞") if stress_ratio <= NO_TENSION else exact(stress_ratio)


def renamed(options: Options, convention: str) -> Options:
    measure = "Shear stress" if is_shear(options) else "Stress" if options.unit == "MPa" else "Load"
    return replace(options, quantity=f"{measure} {convention}")


def scaled(test: Observation, factor: float) -> Observation:
    def times(level: float | None) -> float | None:
        return level and float(f"{level * factor:.12g}")

    return replace(
        test,
        stress=times(test.stress),
        measured_stress=times(test.measured_stress),
        survived_stress=times(test.survived_stress),
    )


def round_lives(shortest: float, longest: float) -> list[float]:
    """The lives of 1, 2 and 5 × 10^k cycles between the two."""
    powers = range(math.floor(math.log10(shortest)), math.floor(math.log10(longest)) + 2)
    lives = (step * 10.0**power for power in powers for step in (1, 2, 5))
    return [life for life in lives if shortest <= life <= longest * (1 + 1e-9)]
