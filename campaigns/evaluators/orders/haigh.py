"""Tests at several stress ratios or means: a Haigh diagram with its sensitivity, and one curve that pools them."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from scipy.special import ndtr

from analysis import InputError, NotEstimable, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.loading import has_tension
from analysis.mean_stress import (
    HaighPoint,
    Walker,
    constant_means,
    cycle_of,
    fit_walker,
    guessed_sensitivity,
    mean_over_amplitude,
    on_one_slope,
    segment_slopes,
    sensitivity,
    sensitivity_interval,
)
from analysis.messages import Joined, Message, Number, Plural, all_of, sentences
from analysis.observations import RUNOUT_SHARE, for_life_fits
from analysis.plain import plain
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options, axis_label, unit_name
from campaigns.evaluators.orders.evidence import limit_estimate, runout_count
from campaigns.evaluators.orders.levels import convention_of, ratio_figure, ratio_text, renamed, scaled
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.evaluators.unsure import fault_of, refused
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

MOST_RATIOS = 12
GREY = 7
_NO_WALKER = Refusal(Message("haigh.walker_needs_ratios", "Walker's curve is fitted to series at constant ratios."))


@dataclass(frozen=True)
class Held:
    """What one series has in common: its ratio, or else its mean."""

    value: float
    is_mean: bool = False
    unit: str = ""

    @property
    def name(self) -> str:
        if self.is_mean:
            return Number(f"Sm = {with_unit(exact(self.value), self.unit)}")
        return ratio_text(self.value)

    def point(self, amplitude: float, error_lg: float = 0) -> HaighPoint:
        return (HaighPoint.about if self.is_mean else HaighPoint)(self.value, amplitude, error_lg)


Groups = Mapping[Held, Sequence[Observation]]


@dataclass(frozen=True)
class RatioStrength:
    """Amplitudes of one ratio at one life: the median, that at the design probability, and its lower bound."""

    stress_ratio: float
    amplitude_50: float
    mean_50: float
    amplitude: float
    lower_bound: float
    error_lg: float
    extrapolated: bool = False
    numerical_error: float | None = None


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    groups = _amplitudes_by_series(observations, options)
    at_means = any(held.is_mean for held in groups)
    options = replace(renamed(options, "amplitude"), probability=options.probability or words.DEFAULT_PROBABILITY)
    cycles = options.at_cycles or _common_life(groups, options)
    found = {held: attempt(_strength, held, tests, cycles, options) for held, tests in groups.items()}
    known = {held: strength for held, strength in found.items() if isinstance(strength, RatioStrength)}
    points = [held.point(s.amplitude_50, s.error_lg) for held, s in known.items()]
    measured = attempt(sensitivity, points)
    interval = attempt(sensitivity_interval, points, confidence=options.confidence)
    ratios = {held.value: tests for held, tests in groups.items()}
    walker = (
        _NO_WALKER
        if at_means
        else attempt(fit_walker, ratios, confidence=options.confidence, runout_cycles=options.runout_cycles)
    )
    guess = options.tensile_strength and guessed_sensitivity(options.tensile_strength)

    at, facts, level = exact(cycles), [], percent(options.confidence)
    if isinstance(measured, Refusal) or isinstance(interval, Refusal):
        headline = sentences(
            Message("haigh.no_sensitivity", "There is no mean-stress sensitivity at {cycles} cycles.", cycles=at),
            plain(measured)["not_estimable"],
        )
    else:
        headline = Message(
            "haigh.headline",
            "The mean-stress sensitivity at {cycles} cycles is about M = {sensitivity}, and lies between {lower} and "
            "{upper} with {confidence} confidence.",
            cycles=at,
            sensitivity=_two_places(measured),
            lower=_two_places(interval.lower),
            upper=_two_places(interval.upper),
            confidence=level,
        )
        facts.append(
            Fact(
                Message("haigh.sensitivity", "Sensitivity M"),
                _two_places(measured),
                Message("haigh.sensitivity_note", "amplitude lost per unit of mean stress"),
            )
        )
    if guess:
        facts.append(
            Fact(
                Message("haigh.guess", "Usual guess for steel"),
                _two_places(guess),
                Message("haigh.guess_note", "from Rm = {strength} MPa", strength=exact(options.tensile_strength or 0)),
            )
        )
    if isinstance(walker, Walker):
        facts.append(
            Fact(
                Message("haigh.walker_exponent", "Walker's exponent γ"),
                _two_places(walker.gamma),
                Message("haigh.walker_note", "of the pooled curve"),
            )
        )
    summary = Summary(
        headline,
        Message(
            "haigh.detail_of_means",
            "M is the amplitude lost for each unit of mean stress gained: the slope of the line through the {share} "
            "strengths of the series up to R = 0. Each mean's strength comes from its own tests alone.",
            share=percent(0.5),
        )
        if on_one_slope(points)
        else Message(
            "haigh.detail",
            "M is the amplitude lost for each unit of mean stress gained, from R = −1 to R = 0, on the lines "
            "that join the ratios' {share} strengths. Each ratio's strength comes from its own tests alone.",
            share=percent(0.5),
        ),
        facts,
        [_haigh_chart(known, cycles, options)],
        [_ratios_section(found, groups, points, cycles, options), _walker_section(walker, groups, options)],
        [*_caveats(found, points, measured, walker), *words.record_caveats(observations, options)],
    )
    numbers: dict[str, Any] = {
        "cycles": cycles,
        "probability": options.probability,
        "confidence": options.confidence,
        "ratios": [
            {
                **({"stress_ratio": None, "mean_50": held.value} if at_means else {"stress_ratio": held.value}),
                **plain(strength),
            }
            for held, strength in found.items()
        ],
        **plain({"sensitivity": measured, "sensitivity_interval": interval, "walker": walker}),
        "guessed_sensitivity": guess,
    }
    for held, tests in groups.items():  # At a constant mean each test has its own ratio, so only these are series.
        if held.is_mean and (fault := fault_of("sn", tests, options.runout_cycles)):
            return refused(Answer(numbers, summary), fault)
    return Answer(numbers, summary)


def _amplitudes_by_series(observations: Sequence[Observation], options: Options) -> Groups:
    """From the most compressive to the most tensile."""
    convention, tests = convention_of(options), []
    if not convention:
        raise InputError(
            Message(
                "haigh.needs_convention",
                "A Haigh diagram needs the convention of the levels: amplitude, maximum or range.",
            ),
            field="convention",
        )
    for test in observations:
        if test.stress_ratio is not None:
            tests.append(scaled(test, cycle_of(1, convention, test.stress_ratio).amplitude))
        elif test.outcome is not Outcome.INVALID:
            raise InputError(
                Message(
                    "haigh.specimen_without_ratio",
                    "A Haigh diagram needs each test's stress ratio, and specimen {name} has none.",
                    name=test.specimen,
                )
                if test.specimen
                else Message(
                    "haigh.result_without_ratio",
                    "A Haigh diagram needs each test's stress ratio, and a result has none.",
                ),
                field="file",
            )
    means, groups = constant_means(tests), defaultdict(list)
    for place, test in enumerate(tests):
        groups[Held(means[place], True, options.unit) if means else Held(test.stress_ratio or 0.0)].append(test)
    if len(groups) > MOST_RATIOS:
        raise InputError(
            Message(
                "haigh.too_many_ratios",
                "These tests have {ratios} stress ratios, and a Haigh diagram takes at most {most}. Give each "
                "series its nominal ratio.",
                ratios=len(groups),
                most=MOST_RATIOS,
            ),
            field="file",
        )
    return dict(sorted(groups.items(), key=lambda item: item[0].value if means else mean_over_amplitude(item[0].value)))


def _common_life(groups: Groups, options: Options) -> float:
    """The longest round life that every ratio's tests reach."""
    curves = [(CurveAnswer.of(tests, options).curve, tests) for tests in groups.values()]
    lives = [runout_count(tests, options) if isinstance(c, Refusal) else c.reach.round_life for c, tests in curves]
    return min(filter(None, lives), default=1e6)


def _strength(held: Held, tests: Sequence[Observation], cycles: float, options: Options) -> RatioStrength:
    """From the ratio's S-N curve; or, for a staircase that holds no curve, from its fatigue limit."""
    curve, limit, extrapolated = CurveAnswer.of(tests, options).curve, runout_count(tests, options), False
    probability = options.probability or 0
    bound: Callable[[float, float], float]
    numerical_error: float | None
    if not isinstance(curve, Refusal):
        extrapolated = bool(curve.extrapolates(cycles))
        if extrapolated and not options.extrapolate:
            shortest, longest = map(words.short, curve.reach.lives)
            raise NotEstimable(
                Message(
                    "haigh.out_of_reach",
                    "Its tests, from {shortest} to {longest} cycles, do not reach the strength at this life. Choose "
                    "another life, or ask to extrapolate.",
                    shortest=shortest,
                    longest=longest,
                )
            )
        numerical_error = max(curve.numerical_error(cycles, share, options.confidence) for share in (0.5, probability))

        def bound(probability: float, confidence: float) -> float:
            if confidence == 0.5:
                return curve.strength(cycles, probability)
            return curve.strength_bound(cycles, probability, confidence)
    elif limit and RUNOUT_SHARE <= limit / cycles <= 1 / RUNOUT_SHARE:
        numerical_error = limit_estimate("staircase", tests, options).numerical_error

        def bound(probability: float, confidence: float) -> float:
            found = limit_estimate("staircase", tests, replace(options, probability=probability, confidence=confidence))
            if not found.lower_bound:
                raise NotEstimable(
                    Message("haigh.no_bound", "Its results give no lower bound yet. Test more specimens.")
                )
            return found.stress if confidence == 0.5 else found.lower_bound
    else:
        raise NotEstimable(curve.not_estimable)
    median = bound(0.5, 0.5)
    # Taken two deviations out, so that the long tails of a small series widen the sensitivity's interval.
    error = math.log10(median / bound(0.5, float(ndtr(2)))) / 2
    design = bound(probability, 0.5), bound(probability, options.confidence)
    point = held.point(median)
    return RatioStrength(
        point.stress_ratio,
        median,
        held.value if held.is_mean else point.mean,
        *design,
        error,
        extrapolated,
        numerical_error,
    )


def _two_places(value: float) -> str:
    return Number(f"{round(value, 2) + 0:.2f}".replace("-", "−"))


def _caveats(
    found: Mapping[Held, RatioStrength | Refusal],
    points: Sequence[HaighPoint],
    measured: float | Refusal,
    walker: Walker | Refusal,
) -> list[str]:
    caveats: list[str] = [
        Message("haigh.left_out", "{ratio} is left out. {reason}", ratio=r.name, reason=s.not_estimable)
        for r, s in found.items()
        if isinstance(s, Refusal)
    ]
    known = {held: strength for held, strength in found.items() if isinstance(strength, RatioStrength)}
    if beyond := [held.name for held, strength in known.items() if strength.extrapolated]:
        caveats.append(
            Message("haigh.extrapolated", "Extrapolated beyond the tests, as asked: {ratios}.", ratios=all_of(beyond))
        )
    if not isinstance(measured, Refusal):
        tested = {round(point.stress_ratio, 9) for point in points}
        if not on_one_slope(points) and (missing := [ratio_text(ratio) for ratio in (-1, 0) if ratio not in tested]):
            caveats.append(
                Message(
                    "haigh.interpolated",
                    "M uses the line between neighbouring ratios at {ratios}, which was not tested.",
                    ratios=all_of(missing),
                )
            )
        if not 0 <= measured <= 1:
            caveats.append(
                Message(
                    "haigh.odd_sensitivity",
                    "Metals have a sensitivity from 0 to 1. Check the ratios, and what the levels stand for.",
                )
            )
    if isinstance(walker, Walker) and walker.pooling_p is not None and walker.pooling_p < words.SIGNIFICANCE:
        caveats.append(
            Message(
                "haigh.not_pooled",
                "The ratios do not share one pooled curve ({p}). Design with each one's own.",
                p=words.p_text(walker.pooling_p),
            )
        )
    return caveats


def _ratios_section(
    found: Mapping[Held, RatioStrength | Refusal],
    groups: Groups,
    points: Sequence[HaighPoint],
    cycles: float,
    options: Options,
) -> Section:
    rows, at_means = [], any(held.is_mean for held in found)
    for held, s in found.items():
        values = [] if isinstance(s, Refusal) else [s.amplitude_50, s.mean_50, s.amplitude, s.lower_bound]
        cells = [words.short(value) for value in values] or ["–"] * 4
        rows.append(
            [
                held.name if held.is_mean else ratio_figure(held.value),
                words.tally(for_life_fits(groups[held], options.runout_cycles)),
                *cells,
            ]
        )
    share = percent(options.probability or 0)
    columns = [
        Message("haigh.series", "Series") if at_means else "R",
        Message("haigh.tests", "Tests"),
        Message("haigh.amplitude", "{share} amplitude", share=percent(0.5)),
        Message("haigh.mean", "Its mean"),
        Message("haigh.amplitude", "{share} amplitude", share=share),
        Message("order.lower_bound", "Lower bound"),
    ]
    caption = Message(
        "haigh.caption",
        "In {unit}. The bound is one-sided, at {confidence} confidence",
        unit=unit_name(options.unit),
        confidence=percent(options.confidence),
    )
    names = {s.stress_ratio: held.name for held, s in found.items() if isinstance(s, RatioStrength)}
    slopes = [
        Fact(
            Message("haigh.segment", "From {first} to {second}", first=names[first], second=names[second]),
            _two_places(slope),
            Message("haigh.segment_note", "amplitude lost per unit of mean"),
        )
        for first, second, slope in segment_slopes(points)
    ]
    title = Message("section.ratios", "Strength at {cycles} cycles, by stress ratio", cycles=exact(cycles))
    if at_means:
        title = Message("section.ratios.means", "Strength at {cycles} cycles, by mean", cycles=exact(cycles))
    return Section(title, facts=slopes[1:] and slopes, tables=[Table(caption, columns, rows)], prominent=True)


def _walker_section(walker: Walker | Refusal, groups: Groups, options: Options) -> Section:
    title, limit = Message("section.walker", "Pooled curve (Walker)"), options.runout_cycles
    each = _points(groups, limit)
    charts = [
        sn_chart(
            each,
            [],
            options,
            name="ratios",
            title=Message("haigh.each_mean", "The tests at each mean")
            if walker is _NO_WALKER
            else Message("haigh.each_ratio", "The tests at each stress ratio"),
        )
    ]
    if isinstance(walker, Refusal):
        return Section(title, charts=charts, refusal=walker.not_estimable)
    pooled_tests = {
        r: [scaled(o, walker.equivalent(1, r.value)) for o in tests] if has_tension(r.value) else []
        for r, tests in groups.items()
    }
    points = _points(pooled_tests, limit)
    broke = [x for series in points if series.mark == "failures" for x in series.x]
    lives, curves = [min(broke), max(broke)], []
    for share in sorted({0.5, options.probability or 0.5}, reverse=True):
        stresses = [walker.strength(life, probability=share) for life in lives]
        curves.append(
            Series(
                "line" if share == 0.5 else "dashed",
                Message("order.broken", "{share} broken", share=percent(share)),
                lives,
                stresses,
                group=GREY,
            )
        )
    pooled = replace(options, quantity=Message("haigh.equivalent_amplitude", "Equivalent amplitude at R = −1"))
    charts.append(
        sn_chart(
            points,
            curves,
            pooled,
            name="pooled",
            title=Message("haigh.pooled_chart", "All ratios under 1 on one curve"),
        )
    )
    text = Plural(
        "haigh.walker",
        "{equation}, where S = S_max ((1 − R)/2)^γ is the fully reversed amplitude of equal life. It is "
        "fitted to {n} failure above the run-outs, holds for finite lives at the tested ratios and "
        "between them, and carries no confidence.",
        "{equation}, where S = S_max ((1 − R)/2)^γ is the fully reversed amplitude of equal life. It is "
        "fitted to {n} failures above the run-outs, holds for finite lives at the tested ratios and "
        "between them, and carries no confidence.",
        walker.failures,
        equation=words.equation(walker.intercept, -walker.k),
    )
    interval = words.interval_text(walker.gamma_interval or Refusal(""), _two_places)
    facts = [
        Fact(Message("haigh.exponent", "Exponent γ"), _two_places(walker.gamma), interval),
        Fact(Message("order.slope", "Slope k"), words.short(walker.k)),
        Fact(Message("order.deviation", "Deviation of lg N"), words.short(walker.sd_lg)),
    ]
    return Section(title, [text], facts, charts=charts)


def _points(groups: Groups, runout_cycles: float | None) -> list[Series]:
    """Only the failures of each ratio stand in the legend; the arrows of run-outs speak for themselves."""
    return [
        replace(series, label=held.name if series.mark == "failures" and series.label else "")
        for place, (held, tests) in enumerate(groups.items())
        for series in point_series(tests, runout_cycles, group=place)
    ]


def _haigh_chart(found: Mapping[Held, RatioStrength], cycles: float, options: Options) -> Chart:
    known, share = list(found.values()), percent(options.probability or 0)

    def joined(mark: Any, label: str, amplitudes: Sequence[float]) -> Series:
        return Series(mark, label, [held.point(a).mean for held, a in zip(found, amplitudes, strict=True)], amplitudes)

    series = [
        Series("dotted", "", [held.value if held.is_mean else 0, s.mean_50], [0, s.amplitude_50], group=GREY)
        for held, s in found.items()
    ]
    if known[1:]:
        bound = Message(
            "haigh.bound_line", "Lower bound, {confidence} confidence", confidence=percent(options.confidence)
        )
        series += [
            joined(
                "line", Message("order.broken", "{share} broken", share=percent(0.5)), [s.amplitude_50 for s in known]
            ),
            joined("dashed", Message("order.broken", "{share} broken", share=share), [s.amplitude for s in known]),
            joined("dotted", bound, [s.lower_bound for s in known]),
        ]
    series += [
        Series("points", held.name, [s.mean_50], [s.amplitude_50], group=place)
        for place, (held, s) in enumerate(found.items())
    ]
    told = Joined("; ", (Joined(": ", [held.name, stress_text(s.amplitude_50, options)]) for held, s in found.items()))
    top = max((s.amplitude_50 for s in known), default=1)
    return Chart(
        name="haigh",
        title=Message("haigh.chart", "Haigh diagram at {cycles} cycles", cycles=number(cycles, 12)),
        description=Message(
            "haigh.chart_description", "Amplitude over mean. The median amplitudes are {amplitudes}.", amplitudes=told
        )
        if told
        else Message("haigh.chart_empty", "Amplitude over mean. The median amplitudes are not known yet."),
        x=Axis(
            Message("haigh.mean_stress", "Mean stress (MPa)")
            if options.unit == "MPa"
            else Message("haigh.mean_load", "Mean load ({unit})", unit=unit_name(options.unit))
        ),
        y=Axis(axis_label(options), limits=(0, 1.15 * top)),
        series=series,
    )
