"""The fatigue notch factor β: the smooth fatigue limit over the notched one.

α is the elastic peak stress over the nominal stress. Lengths are in mm. The material lengths are inputs, since
they depend on the material; only a steel's slip layer can be estimated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.argument_names import argument_name
from analysis.errors import InputError, ShareError, require_positive
from analysis.kernel.interval import Interval
from analysis.messages import Message
from analysis.plain import native
from analysis.wording import as_given, exact, number


@dataclass(frozen=True)
class NotchEquivalence:
    """The differences are shares of the first design's value, without sign."""

    alpha_difference: float
    beta_difference: float | None
    tolerance: float
    equivalent: bool


def siebel_stieler(alpha: float, gradient: float, slip_layer: float) -> float:
    """β = α / (1 + √(S_G χ)), with the stress gradient over the peak stress χ (1/mm) and the slip layer S_G."""
    _require_alpha(alpha)
    _require_not_negative(gradient=gradient, slip_layer=slip_layer)
    return alpha / (1 + math.sqrt(slip_layer * gradient))


def steel_slip_layer(yield_strength: float) -> float:
    """S_G from Re in MPa: √S_G = 10^−(0.33 + Re/712) √mm, after DIN 743. It stands in for Siebel's chart."""
    require_positive(yield_strength=yield_strength)
    return 10 ** (-2 * (0.33 + yield_strength / 712))


def slip_layer_origin(yield_strength: float) -> str:
    return Message(
        "notch.slip_layer_origin",
        "S_G = {slip_layer} mm is estimated from the yield strength of {strength} MPa. That holds for steel only.",
        slip_layer=number(steel_slip_layer(yield_strength), 3),
        strength=exact(yield_strength),
    )


def neuber(alpha: float, radius: float, material_length: float) -> float:
    """β = 1 + (α − 1) / (1 + √(a/r))."""
    return 1 + (alpha - 1) / (1 + _root_of_ratio(alpha, radius, material_length))


def heywood(alpha: float, radius: float, material_length: float) -> float:
    """β = α / (1 + 2 ((α − 1)/α) √(a/r)). Heywood's a is not Neuber's."""
    root = _root_of_ratio(alpha, radius, material_length)
    return alpha / (1 + 2 * (alpha - 1) / alpha * root)


def measured_beta(smooth_limit: float, notched_limit: float) -> float:
    """β from two fatigue limits in nominal stress, found at the same probability and stress ratio."""
    require_positive(smooth_limit=smooth_limit, notched_limit=notched_limit)
    return smooth_limit / notched_limit


def measured_beta_interval(
    smooth_limit: float,
    notched_limit: float,
    *,
    smooth_interval: Sequence[float],
    notched_interval: Sequence[float],
    confidence: float = 0.9,
) -> Interval:
    """From the two-sided intervals of two independent limits at that confidence.

    Each end takes the smooth limit's distance on its own side and the notched one's on the other, and adds them in
    squares on the log scale. So a limit that is less sure downwards than upwards stays so.
    """
    require_confidence(confidence)
    beta = measured_beta(smooth_limit, notched_limit)
    distances = []
    for name, limit, ends in (("smooth", smooth_limit, smooth_interval), ("notched", notched_limit, notched_interval)):
        if len(ends) != 2 or not 1e-9 * limit < ends[0] <= limit <= ends[1] < 1e9 * limit:
            raise InputError(
                Message(
                    "notch.bad_interval",
                    "The {limit}'s interval is two stresses, one below the limit and then one above it.",
                    limit=argument_name(f"{name}_limit"),
                ),
                field=f"{name}_interval",
            )
        distances.append((math.log(limit / ends[0]), math.log(ends[1] / limit)))
    (smooth_down, smooth_up), (notched_down, notched_up) = distances
    lower, upper = (
        beta / math.exp(math.hypot(smooth_down, notched_up)),
        beta * math.exp(math.hypot(smooth_up, notched_down)),
    )
    return Interval(lower, upper, confidence, Message("interval.both_limits", "from the intervals of both limits"))


def require_confidence(confidence: float) -> None:
    if not 0.5 <= confidence <= 0.999:
        raise InputError(
            Message("notch.confidence_range", "The confidence must lie between 50 and 99.9 %; 90 % is usual."),
            field="confidence",
        )


def notch_equivalence(
    *, alphas: tuple[float, float], betas: tuple[float, float] | None = None, tolerance: float = 0.01
) -> NotchEquivalence:
    """Whether the notches of two designs (a 1V and a 2V bar) are alike enough to share one evaluation."""
    if not 0 < tolerance < 1:
        raise ShareError(
            Message(
                "notch.tolerance_range",
                "The tolerance is a share between 0 and 1, not {tolerance}.",
                tolerance=as_given(tolerance),
            ),
            field="tolerance",
        )
    alphas, betas = native(alphas), native(betas)
    for alpha in alphas:
        _require_alpha(alpha)
    for beta in betas or ():
        require_positive(beta=beta)
    alpha_difference = abs(alphas[1] / alphas[0] - 1)
    beta_difference = abs(betas[1] / betas[0] - 1) if betas else None
    # Rounded, so that 2.00 against 2.02 is within 1 % in binary arithmetic too.
    equivalent = round(max(alpha_difference, beta_difference or 0), 12) <= tolerance
    return NotchEquivalence(alpha_difference, beta_difference, tolerance, equivalent)


def _root_of_ratio(alpha: float, radius: float, material_length: float) -> float:
    _require_alpha(alpha)
    require_positive(radius=radius)
    _require_not_negative(material_length=material_length)
    return math.sqrt(material_length / radius)


def _require_alpha(alpha: float) -> None:
    if not 1 <= alpha < math.inf:
        raise InputError(
            Message(
                "notch.alpha_range",
                "The stress concentration factor α is 1 or more, not {alpha}.",
                alpha=as_given(alpha),
            ),
            field="alpha",
        )


def _require_not_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise InputError(
                Message(
                    "input.negative",
                    "The {name} must be zero or more, not {value}.",
                    name=argument_name(name),
                    value=as_given(value),
                ),
                field=name,
            )
