"""Tests at several stress ratios: a Haigh diagram with the measured sensitivity, and one curve that pools them."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from scipy.special import ndtr

from analysis import InputError, NotEstimable, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.mean_stress import (
    HaighPoint,
    Walker,
    cycle_of,
    fit_walker,
    guessed_sensitivity,
    mean_over_amplitude,
    segment_slopes,
    sensitivity,
    sensitivity_interval,
)
from analysis.observations import RUNOUT_SHARE, for_life_fits
from analysis.plain import plain
from analysis.wording import count, exact, number, percent
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options, axis_label
from campaigns.evaluators.orders.evidence import limit_estimate, runout_count
from campaigns.evaluators.orders.levels import convention_of, ratio_text, renamed, scaled
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

MOST_RATIOS = 12
GREY = 7
Groups = Mapping[float, Sequence[Observation]]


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


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    groups = _amplitudes_by_ratio(observations, options)
    options = replace(renamed(options, "amplitude"), probability=options.probability or words.DEFAULT_PROBABILITY)
    cycles = options.at_cycles or _common_life(groups, options)
    found = {ratio: attempt(_strength, ratio, tests, cycles, options) for ratio, tests in groups.items()}
    known = [strength for strength in found.values() if isinstance(strength, RatioStrength)]
    points = [HaighPoint(s.stress_ratio, s.amplitude_50, s.error_lg) for s in known]
    measured = attempt(sensitivity, points)
    interval = attempt(sensitivity_interval, points, confidence=options.confidence)
    walker = attempt(fit_walker, groups, confidence=options.confidence, runout_cycles=options.runout_cycles)
    guess = options.tensile_strength and guessed_sensitivity(options.tensile_strength)

    at, facts, level = f"at {exact(cycles)} cycles", [], percent(options.confidence)
    if isinstance(measured, Refusal) or isinstance(interval, Refusal):
        headline = f"There is no mean-stress sensitivity {at}. {plain(measured)['not_estimable']}"
    else:
        headline = (
            f"The mean-stress sensitivity {at} is about M = {_two_places(measured)}, and lies between "
            f"{_two_places(interval.lower)} and {_two_places(interval.upper)} with {level} confidence."
        )
        facts.append(Fact("Sensitivity M", _two_places(measured), "amplitude lost per unit of mean stress"))
    if guess:
        facts.append(
            Fact("Usual guess for steel", _two_places(guess), f"from Rm = {exact(options.tensile_strength or 0)} MPa")
        )
    if isinstance(walker, Walker):
        facts.append(Fact("Walker's exponent γ", _two_places(walker.gamma), "of the pooled curve"))
    summary = Summary(
        headline,
        "M is the amplitude lost for each unit of mean stress gained, from R = −1 to R = 0, on the lines that join the "
        f"ratios' {percent(0.5)} strengths. Each ratio's strength comes from its own tests alone.",
        facts,
        [_haigh_chart(known, cycles, options)],
        [_ratios_section(found, groups, points, cycles, options), _walker_section(walker, groups, options)],
        [*_caveats(found, measured, walker), *words.record_caveats(observations, options)],
    )
    numbers: dict[str, Any] = {
        "cycles": cycles,
        "probability": options.probability,
        "confidence": options.confidence,
        "ratios": [{"stress_ratio": ratio, **plain(strength)} for ratio, strength in found.items()],
        **plain({"sensitivity": measured, "sensitivity_interval": interval, "walker": walker}),
        "guessed_sensitivity": guess,
    }
    return Answer(numbers, summary)


def _amplitudes_by_ratio(observations: Sequence[Observation], options: Options) -> Groups:
    """From the most compressive ratio to the most tensile."""
    convention, groups = convention_of(options), defaultdict(list)
    if not convention:
        raise InputError(
            "A Haigh diagram needs the convention of the levels: amplitude, maximum or range.", field="convention"
        )
    for test in observations:
        if test.stress_ratio is not None:
            groups[test.stress_ratio].append(scaled(test, cycle_of(1, convention, test.stress_ratio).amplitude))
        elif test.outcome is not Outcome.INVALID:
            which = f"specimen {test.specimen}" if test.specimen else "a result"
            raise InputError(f"A Haigh diagram needs each test's stress ratio, and {which} has none.", field="file")
    if len(groups) > MOST_RATIOS:
        raise InputError(
            f"These tests have {len(groups)} stress ratios, and a Haigh diagram takes at most {MOST_RATIOS}. "
            "Give each series its nominal ratio.",
            field="file",
        )
    return dict(sorted(groups.items(), key=lambda item: mean_over_amplitude(item[0])))


def _common_life(groups: Groups, options: Options) -> float:
    """The longest round life that every ratio's tests reach."""
    curves = [(CurveAnswer.of(tests, options).curve, tests) for tests in groups.values()]
    lives = [runout_count(tests, options) if isinstance(c, Refusal) else c.reach.round_life for c, tests in curves]
    return min(filter(None, lives), default=1e6)


def _strength(ratio: float, tests: Sequence[Observation], cycles: float, options: Options) -> RatioStrength:
    """From the ratio's S-N curve; or, for a staircase that holds no curve, from its fatigue limit."""
    curve, limit, extrapolated = CurveAnswer.of(tests, options).curve, runout_count(tests, options), False
    bound: Callable[[float, float], float]
    if not isinstance(curve, Refusal):
        extrapolated = bool(curve.extrapolates(cycles))
        if extrapolated and not options.extrapolate:
            shortest, longest = map(words.short, curve.reach.lives)
            raise NotEstimable(
                f"Its tests, from {shortest} to {longest} cycles, do not reach the strength at this life. Choose "
                "another life, or ask to extrapolate."
            )

        def bound(probability: float, confidence: float) -> float:
            if confidence == 0.5:
                return curve.strength(cycles, probability)
            return curve.strength_bound(cycles, probability, confidence)
    elif limit and RUNOUT_SHARE <= limit / cycles <= 1 / RUNOUT_SHARE:

        def bound(probability: float, confidence: float) -> float:
            found = limit_estimate("staircase", tests, replace(options, probability=probability, confidence=confidence))
            if not found.lower_bound:
                raise NotEstimable("Its results give no lower bound yet. Test more specimens.")
            return found.stress if confidence == 0.5 else found.lower_bound
    else:
        raise NotEstimable(curve.not_estimable)
    median, probability = bound(0.5, 0.5), options.probability or 0
    # Taken two deviations out, so that the long tails of a small series widen the sensitivity's interval.
    error = math.log10(median / bound(0.5, float(ndtr(2)))) / 2
    design = bound(probability, 0.5), bound(probability, options.confidence)
    return RatioStrength(ratio, median, median * mean_over_amplitude(ratio), *design, error, extrapolated)


def _two_places(value: float) -> str:
    return f"{round(value, 2) + 0:.2f}".replace("-", "−")


def _caveats(
    found: Mapping[float, RatioStrength | Refusal], measured: float | Refusal, walker: Walker | Refusal
) -> list[str]:
    caveats = [f"{ratio_text(r)} is left out. {s.not_estimable}" for r, s in found.items() if isinstance(s, Refusal)]
    known = {ratio: strength for ratio, strength in found.items() if isinstance(strength, RatioStrength)}
    if beyond := [ratio_text(ratio) for ratio, strength in known.items() if strength.extrapolated]:
        caveats.append(f"Extrapolated beyond the tests, as asked: {words.listed(beyond)}.")
    if not isinstance(measured, Refusal):
        if missing := [ratio_text(ratio) for ratio in (-1, 0) if ratio not in known]:
            caveats.append(
                f"M uses the line between neighbouring ratios at {words.listed(missing)}, which was not tested."
            )
        if not 0 <= measured <= 1:
            caveats.append("Metals have a sensitivity from 0 to 1. Check the ratios, and what the levels stand for.")
    if isinstance(walker, Walker) and walker.pooling_p is not None and walker.pooling_p < words.SIGNIFICANCE:
        caveats.append(
            f"The ratios do not share one pooled curve ({words.p_text(walker.pooling_p)}). Design with each one's own."
        )
    return caveats


def _ratios_section(
    found: Mapping[float, RatioStrength | Refusal],
    groups: Groups,
    points: Sequence[HaighPoint],
    cycles: float,
    options: Options,
) -> Section:
    rows = []
    for ratio, s in found.items():
        values = [] if isinstance(s, Refusal) else [s.amplitude_50, s.mean_50, s.amplitude, s.lower_bound]
        cells = [words.short(value) for value in values] or ["–"] * 4
        rows.append([exact(ratio), words.tally(for_life_fits(groups[ratio], options.runout_cycles)), *cells])
    share = percent(options.probability or 0)
    columns = ["R", "Tests", f"{percent(0.5)} amplitude", "Its mean", f"{share} amplitude", "Lower bound"]
    caption = f"In {options.unit}. The bound is one-sided, at {percent(options.confidence)} confidence"
    slopes = [
        Fact(f"From {ratio_text(first)} to {ratio_text(second)}", _two_places(slope), "amplitude lost per unit of mean")
        for first, second, slope in segment_slopes(points)
    ]
    title = f"Strength at {exact(cycles)} cycles, by stress ratio"
    return Section(title, facts=slopes[1:] and slopes, tables=[Table(caption, columns, rows)], prominent=True)


def _walker_section(walker: Walker | Refusal, groups: Groups, options: Options) -> Section:
    title, limit = "Pooled curve (Walker)", options.runout_cycles
    each = _points(groups, limit)
    charts = [sn_chart(each, [], options, name="ratios", title="The tests at each stress ratio")]
    if isinstance(walker, Refusal):
        return Section(title, charts=charts, refusal=walker.not_estimable)
    pooled_tests = {
        r: [scaled(o, walker.equivalent(1, r)) for o in tests] if r < 1 else [] for r, tests in groups.items()
    }
    points = _points(pooled_tests, limit)
    broke = [x for series in points if series.mark == "failures" for x in series.x]
    lives, curves = [min(broke), max(broke)], []
    for share in sorted({0.5, options.probability or 0.5}, reverse=True):
        stresses = [walker.strength(life, probability=share) for life in lives]
        curves.append(
            Series("line" if share == 0.5 else "dashed", f"{percent(share)} broken", lives, stresses, group=GREY)
        )
    pooled = replace(options, quantity="Equivalent amplitude at R = −1")
    charts.append(sn_chart(points, curves, pooled, name="pooled", title="All ratios under 1 on one curve"))
    text = (
        f"{words.equation(walker.intercept, -walker.k)}, where S = S_max ((1 − R)/2)^γ is the fully reversed amplitude "
        f"of equal life. It is fitted to {count(walker.failures, 'failure')} above the run-outs, holds for finite "
        "lives at the tested ratios and between them, and carries no confidence."
    )
    interval = words.interval_text(walker.gamma_interval or Refusal(""), _two_places)
    facts = [
        Fact("Exponent γ", _two_places(walker.gamma), interval),
        Fact("Slope k", words.short(walker.k)),
        Fact("Deviation of lg N", words.short(walker.sd_lg)),
    ]
    return Section(title, [text], facts, charts=charts)


def _points(groups: Groups, runout_cycles: float | None) -> list[Series]:
    """Only the failures of each ratio stand in the legend; the arrows of run-outs speak for themselves."""
    return [
        replace(series, label=ratio_text(ratio) if series.mark == "failures" and series.label else "")
        for place, (ratio, tests) in enumerate(groups.items())
        for series in point_series(tests, runout_cycles, group=place)
    ]


def _haigh_chart(known: Sequence[RatioStrength], cycles: float, options: Options) -> Chart:
    rays, share = [mean_over_amplitude(s.stress_ratio) for s in known], percent(options.probability or 0)

    def joined(mark: Any, label: str, amplitudes: Sequence[float]) -> Series:
        return Series(mark, label, [a * ray for a, ray in zip(amplitudes, rays, strict=True)], amplitudes)

    series = [Series("dotted", "", [0, s.mean_50], [0, s.amplitude_50], group=GREY) for s in known]
    if known[1:]:
        bound = f"Lower bound, {percent(options.confidence)} confidence"
        series += [
            joined("line", f"{percent(0.5)} broken", [s.amplitude_50 for s in known]),
            joined("dashed", f"{share} broken", [s.amplitude for s in known]),
            joined("dotted", bound, [s.lower_bound for s in known]),
        ]
    series += [
        Series("points", ratio_text(s.stress_ratio), [s.mean_50], [s.amplitude_50], group=place)
        for place, s in enumerate(known)
    ]
    told = "; ".join(f"{ratio_text(s.stress_ratio)}: {stress_text(s.amplitude_50, options)}" for s in known)
    top = max((s.amplitude_50 for s in known), default=1)
    return Chart(
        name="haigh",
        title=f"Haigh diagram at {number(cycles, 12)} cycles",
        description=f"Amplitude over mean. The median amplitudes are {told or 'not known yet'}.",
        x=Axis(f"Mean {options.quantity.split()[0].lower()} ({options.unit})"),
        y=Axis(axis_label(options), limits=(0, 1.15 * top)),
        series=series,
    )
