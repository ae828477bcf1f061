"""Fatigue notch factors: calculated, measured, and compared between two specimen designs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.errors import require_positive
from analysis.kernel.interval import Interval
from analysis.messages import Message, sentences
from analysis.parts.notch import (
    heywood,
    measured_beta,
    measured_beta_interval,
    neuber,
    notch_equivalence,
    siebel_stieler,
    slip_layer_origin,
    steel_slip_layer,
)
from analysis.plain import plain
from analysis.wording import as_given, exact, number, percent
from campaigns.calculators.parts.words import NONE, QUANTITY
from campaigns.presentation import Answer, Fact, Section, Summary, Table

__all__ = ["notch_factors"]

ONE_SLIP_LAYER = Message("notch.one_slip_layer", "Type S_G, or take it from one yield strength, not both.")
METHODS = {
    "siebel_stieler": (Message("notch.siebel_stieler", "Siebel–Stieler"), "α / (1 + √(S_G χ))"),
    "neuber": (Message("notch.neuber", "Neuber"), "1 + (α − 1) / (1 + √(a/r))"),
    "heywood": (Message("notch.heywood", "Heywood"), "α / (1 + 2 ((α − 1)/α) √(a/r))"),
}


@dataclass(frozen=True)
class _Notch:
    alpha: float
    gradient: float | None
    radius: float | None
    slip_layer: float | None
    neuber_length: float | None
    heywood_length: float | None

    def betas(self) -> dict[str, float]:
        """By each method whose material length is given."""
        betas = {}
        if self.slip_layer is not None:
            betas["siebel_stieler"] = siebel_stieler(self.alpha, self._needed("gradient"), self.slip_layer)
        if self.neuber_length is not None:
            betas["neuber"] = neuber(self.alpha, self._needed("radius"), self.neuber_length)
        if self.heywood_length is not None:
            betas["heywood"] = heywood(self.alpha, self._needed("radius"), self.heywood_length)
        return betas

    def _needed(self, name: str) -> float:
        value: float | None = getattr(self, name)
        if value is None:
            raise InputError(
                Message("notch.needs_gradient", "Siebel–Stieler needs the notch's gradient.")
                if name == "gradient"
                else Message("notch.needs_radius", "Neuber and Heywood need the notch's radius."),
                field=name,
            )
        return value


def notch_factors(
    *,
    alpha: float | None = None,
    gradient: float | None = None,
    radius: float | None = None,
    slip_layer: float | None = None,
    neuber_length: float | None = None,
    heywood_length: float | None = None,
    smooth_limit: float | None = None,
    notched_limit: float | None = None,
    second_alpha: float | None = None,
    second_gradient: float | None = None,
    second_radius: float | None = None,
    tolerance: float = 0.01,
    smooth_interval: Sequence[float] | None = None,
    notched_interval: Sequence[float] | None = None,
    confidence: float = 0.9,
    yield_strength: float | None = None,
) -> Answer:
    """Whatever the given values allow. Lengths are in mm; the limits are nominal stresses in MPa at one probability.

    The `second_` values describe another design, such as the 2V bar beside the 1V. Its radius defaults to the first's.
    With each limit's two-sided interval at `confidence`, the measured β gets one too. A steel's `yield_strength`
    stands in for the slip layer.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    _check(given)
    if yield_strength:
        slip_layer = steel_slip_layer(yield_strength)
    first = None if alpha is None else _Notch(alpha, gradient, radius, slip_layer, neuber_length, heywood_length)
    betas = first.betas() if first else {}
    measured = measured_beta(smooth_limit, notched_limit) if smooth_limit and notched_limit else None
    numbers: dict[str, Any] = {"alpha": alpha, **dict.fromkeys(METHODS), **betas, "measured": measured}
    interval = None
    if smooth_limit and notched_limit and smooth_interval and notched_interval:
        ends = {"smooth_interval": smooth_interval, "notched_interval": notched_interval}
        interval = measured_beta_interval(smooth_limit, notched_limit, **ends, confidence=confidence)
    numbers |= {"measured_interval": interval, "equivalence": None}
    sections = [_calculated(alpha, betas, smooth_limit)] if alpha and betas else []
    facts = [
        Fact(Message("notch.beta_by", "β by {method}", method=METHODS[method][0]), number(beta, 5))
        for method, beta in betas.items()
    ]
    headline = _range_headline(betas)
    if measured:
        facts.insert(
            0,
            Fact(
                Message("notch.measured", "Measured β"),
                number(measured, 3),
                Message(
                    "notch.limits",
                    "{smooth} MPa over {notched} MPa",
                    smooth=number(given["smooth_limit"]),
                    notched=number(given["notched_limit"]),
                ),
            ),
        )
        headline = Message(
            "notch.headline_measured", "The measured fatigue notch factor is β = {beta}.", beta=number(measured, 3)
        )
    if measured and interval:
        low, high, sure = number(interval.lower, 3), number(interval.upper, 3), percent(confidence)
        facts.insert(
            1,
            Fact(
                Message("notch.likely_range", "Likely range"),
                Message("notch.range", "{low} to {high}", low=low, high=high),
                Message("notch.range_note", "{confidence} confidence; the higher value is the safer", confidence=sure),
            ),
        )
        headline = Message(
            "notch.headline_interval",
            "The measured fatigue notch factor is β = {beta}, and lies between {low} and {high} with "
            "{confidence} confidence.",
            beta=number(measured, 3),
            low=low,
            high=high,
            confidence=sure,
        )
    if first and second_alpha:
        second = replace(first, alpha=second_alpha, gradient=second_gradient, radius=second_radius or radius)
        numbers["equivalence"], section, verdict = _equivalence(first, second, tolerance)
        sections.append(section)
        headline = sentences(headline, verdict)
    if not headline:
        raise InputError(
            Message(
                "notch.nothing_given",
                "Give a material length (the slip layer, or Neuber's or Heywood's a), or both fatigue limits, or "
                "a second design to compare with.",
            ),
            field="slip_layer",
        )
    numbers["caveats"] = caveats = [
        *_caveats(alpha, betas, measured, interval),
        *([slip_layer_origin(yield_strength)] if yield_strength else []),
    ]
    detail = Message(
        "notch.detail",
        "β is the smooth fatigue limit over the notched one; α is the elastic peak over the nominal stress.",
    )
    return Answer(plain(numbers), Summary(headline, detail, facts, sections=sections, caveats=caveats))


def _check(given: dict[str, Any]) -> None:
    single = {name: value for name, value in given.items() if not name.endswith("interval")}
    require_positive(**single)
    for name, value in single.items():
        least = 1 if name.endswith("alpha") else 1e-9
        if not least <= value <= 1e9:
            raise InputError(
                Message(
                    "notch.value_range",
                    "The {name} must lie between {least} and 10⁹.",
                    name=argument_name(name),
                    least=as_given(least),
                ),
                field=name,
            )
    if {"slip_layer", "yield_strength"} <= given.keys():
        raise InputError(ONE_SLIP_LAYER, field="yield_strength")
    material = "yield_strength" if "yield_strength" in given else "slip_layer"
    needs = {
        "notched_limit": "smooth_limit",
        "smooth_interval": "notched_interval",
        "notched_interval": "smooth_interval" if "notched_limit" in given else "notched_limit",
        "second_gradient": "second_alpha",
        "second_radius": "second_alpha",
        **dict.fromkeys((material, "neuber_length", "heywood_length", "second_alpha"), "alpha"),
        **({material: "second_gradient"} if {"alpha", "second_alpha"} <= given.keys() else {}),
    }
    for name, needed in needs.items():
        if name in given and needed not in given:
            raise InputError(
                Message(
                    "notch.needs_too",
                    "With the {name} the {needed} is needed too.",
                    name=argument_name(name),
                    needed=argument_name(needed),
                ),
                field=needed,
            )


def _range_headline(betas: dict[str, float]) -> str:
    if not betas:
        return ""
    if len(betas) == 1:
        [(method, beta)] = betas.items()
        return Message(
            "notch.headline_one",
            "The fatigue notch factor is β = {beta} by {method}.",
            beta=number(beta, 3),
            method=METHODS[method][0],
        )
    low, high = (number(pick(betas.values()), 3) for pick in (min, max))
    return Message(
        "notch.headline_range",
        "The fatigue notch factor lies between {low} and {high}; the higher value is the safer one.",
        low=low,
        high=high,
    )


def _calculated(alpha: float, betas: dict[str, float], smooth_limit: float | None) -> Section:
    columns = [
        Message("notch.method", "Method"),
        Message("notch.formula", "Formula"),
        "β",
        Message("notch.sensitivity", "Notch sensitivity"),
        *([Message("notch.notched_limit", "Notched limit (MPa)")] if smooth_limit else []),
    ]
    rows = [
        [
            *METHODS[method],
            number(beta, 5),
            number((beta - 1) / (alpha - 1), 2) if alpha > 1 else NONE,
            *([number(smooth_limit / beta, 3)] if smooth_limit else []),
        ]
        for method, beta in betas.items()
    ]
    caption = Message("notch.caption", "For α = {alpha}; the notch sensitivity is (β − 1)/(α − 1)", alpha=exact(alpha))
    return Section(Message("section.notch_calculated", "Calculated"), tables=[Table(caption, columns, rows)])


def _equivalence(first: _Notch, second: _Notch, tolerance: float) -> tuple[dict[str, Any], Section, str]:
    alphas, others = (first.alpha, second.alpha), second.betas()
    by_alpha = notch_equivalence(alphas=alphas, tolerance=tolerance)
    rows = [["α", *(number(alpha, 5) for alpha in alphas), percent(by_alpha.alpha_difference, 2)]]
    if first.gradient and second.gradient:
        difference = percent(abs(second.gradient / first.gradient - 1), 2)
        rows.append(
            [
                Message("notch.gradient_row", "χ (1/mm), not judged"),
                number(first.gradient, 5),
                number(second.gradient, 5),
                difference,
            ]
        )
    results = [by_alpha]
    for method, beta in first.betas().items():
        results.append(notch_equivalence(alphas=alphas, betas=(beta, others[method]), tolerance=tolerance))
        cells = [number(beta, 5), number(others[method], 5), percent(results[-1].beta_difference or 0, 2)]
        rows.append([Message("notch.beta_by", "β by {method}", method=METHODS[method][0]), *cells])
    worst = max(reversed(results), key=lambda result: result.beta_difference or 0)
    compared = Message("notch.alpha_and_beta", "α and β") if others else "α"
    verdict = Message(
        "notch.equivalent",
        "The two designs are equivalent: they agree in {compared} within {tolerance}.",
        compared=compared,
        tolerance=percent(tolerance),
    )
    advice = Message("notch.share_evaluation", "Their results may share one evaluation, notch by notch.")
    if not worst.equivalent:
        verdict = Message(
            "notch.not_equivalent",
            "The two designs are not equivalent: they differ by more than {tolerance}.",
            tolerance=percent(tolerance),
        )
        advice = Message(
            "notch.evaluate_apart",
            "Evaluate their results apart, or move the notches until they no longer relieve each other.",
        )
    table = Table(
        "",
        [
            QUANTITY,
            Message("notch.first_design", "First design (1V)"),
            Message("notch.second_design", "Second design (2V)"),
            Message("notch.difference", "Difference"),
        ],
        rows,
    )
    return (
        {**plain(worst), "second": others},
        Section(Message("section.equivalence", "Equivalence"), text=[advice], tables=[table]),
        verdict,
    )


def _caveats(
    alpha: float | None, betas: dict[str, float], measured: float | None, interval: Interval | None
) -> list[str]:
    caveats: list[str] = [
        Message(
            "notch.beta_under_1",
            "{method} gives a β under 1, as if the notch made the part stronger. Use at least 1.",
            method=METHODS[method][0],
        )
        for method, beta in betas.items()
        if beta < 1
    ]
    if measured and measured < 1:
        caveats.append(
            Message(
                "notch.limits_swapped",
                "The notched limit is above the smooth one. Are they swapped, or is one a local stress?",
            )
        )
    if measured and alpha and measured > alpha:
        caveats.append(
            Message(
                "notch.beta_over_alpha",
                "The measured β exceeds α, which the notch's shape cannot explain. Look at surface finish, "
                "residual stress, the batch, and the scatter of both limits.",
            )
        )
    if measured:
        unsure = (
            ""
            if interval
            else Message("notch.no_interval", "The measured β has no confidence interval unless both limits have one.")
        )
        caveats.append(
            sentences(
                unsure,
                Message(
                    "notch.comparable_limits",
                    "Both limits must be for one material, probability, stress ratio and run-out limit.",
                ),
            )
        )
    if betas:
        caveats.append(
            Message(
                "notch.material_lengths",
                "The material lengths depend on the steel and its strength, and differ between the formulas.",
            )
        )
    return caveats
