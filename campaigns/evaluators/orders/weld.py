"""A welded detail: the line of fixed slope, the characteristic strength by a named rule, and the detail category."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from analysis import InputError, NotEstimable, Observation, Refusal
from analysis.curves.knee import LG_T_PER_SD
from analysis.errors import attempt
from analysis.kernel.interval import antilog
from analysis.loading import load_cycle
from analysis.named import FixedSlope, detail_category, fit_fixed_slope
from analysis.named.welds import CATEGORIES, CONFIDENCE, PROBABILITY, REFERENCE_CYCLES, USUAL_SLOPE, FreeSlope
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.requirements import Margin
from analysis.wording import count, exact, number, percent
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.designer import DesignerCurve, PyLifeRecord, Row, with_curve
from campaigns.evaluators.orders.evidence import curve_strength
from campaigns.evaluators.orders.fitted import fitted_of
from campaigns.evaluators.orders.levels import convention_of, levels_name, renamed, round_lives, scaled
from campaigns.evaluators.orders.marks import RULE
from campaigns.evaluators.orders.rules import beside_own, dissent
from campaigns.evaluators.orders.verdict import Basis, with_verdict
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.presentation import Answer, Chart, Fact, Section, Series, Summary, Table

USUAL_RULE = "iiw"
RULE_NAMES = {
    "iiw": ("the IIW factor", "1.645 (1 + 1/√n)"),
    "tolerance": ("the tolerance limit", f"non-central t, {percent(CONFIDENCE)} confidence"),
    "prediction": ("the prediction limit", "t(0.95, n − 1) √(1 + 1/n)"),
}
USUAL_FEWEST = 10
FEWEST_CYCLES = 10_000
"""Where the category lines begin."""
SURVIVAL = f"{percent(1 - PROBABILITY)} survival"
GREY = 7


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    observations, options, remarks = _as_ranges(observations, options)
    slope, rule, limit = options.slope or USUAL_SLOPE, options.rule or USUAL_RULE, options.runout_cycles
    fit = attempt(fit_fixed_slope, observations, slope=slope, runout_cycles=limit)
    answer = fit if isinstance(fit, Refusal) else attempt(_answer, fit, rule, observations, options)
    if isinstance(answer, Refusal):
        blocks = dict.fromkeys(("recommended", "fixed_slope", "characteristic", "designer"), plain(answer))
        chart = sn_chart(point_series(observations, limit), [], options)
        headline = f"There is no characteristic strength yet. {answer.not_estimable}"
        answer = Answer({**blocks, "detail_category": None}, Summary(headline, charts=[chart]))
    caveats = [*answer.summary.caveats, *remarks, *words.line_outlier_caveats(observations, options)]
    caveats += words.record_caveats(observations, options)
    if options.probability not in (None, PROBABILITY) or options.confidence not in (CONFIDENCE, Options.confidence):
        caveats.append(f"The rules for welds fix {SURVIVAL} and their own confidence, whatever else was asked for.")
    answer = Answer(answer.numbers, replace(answer.summary, caveats=caveats))
    return with_verdict(answer, "weld", observations, options, weld_basis(observations, options))


def weld_basis(ranges: Sequence[Observation], options: Options) -> Basis:
    """A weld's verdict is by its rule, with that rule's probability and confidence."""
    slope, rule = options.slope or USUAL_SLOPE, options.rule or USUAL_RULE
    fit = attempt(fit_fixed_slope, ranges, slope=slope, runout_cycles=options.runout_cycles)
    customary = f"the characteristic strength by {RULE_NAMES[rule][0]}, on the fixed slope {exact(slope)},"
    return Basis(partial(_margin, fit, rule, ranges), PROBABILITY, CONFIDENCE, customary)


def _as_ranges(observations: Sequence[Observation], options: Options) -> tuple[list[Observation], Options, list[str]]:
    convention, remarks = convention_of(options), []
    ratios = [options.stress_ratio if o.stress_ratio is None else o.stress_ratio for o in observations]
    factors = [2.0 if convention == "amplitude" else 1.0] * len(ratios)
    if convention == "maximum":
        if None in ratios:
            raise InputError(
                "Welds are evaluated on stress ranges, and these levels are maxima. Give the stress ratio.",
                field="stress_ratio",
            )
        factors = [2 * load_cycle(1, convention, ratio or 0).amplitude for ratio in ratios]
    if not convention:
        remarks.append("The levels are taken as stress ranges. If they are amplitudes or maxima, state the convention.")
    elif convention != "range":
        remarks.append(
            f"The levels were given as {options.quantity.lower()}. All figures here are converted to ranges."
        )
    return list(map(scaled, observations, factors)), renamed(options, "range"), remarks


def _answer(fit: FixedSlope, rule: str, observations: Sequence[Observation], options: Options) -> Answer:
    characteristic = {name: fit.characteristic(name) for name in RULE_NAMES}
    value, in_mpa = characteristic[rule], options.unit == "MPa"
    category = detail_category(value) if in_mpa else None
    free = attempt(fit.free_slope, confidence=max(options.confidence, Options.confidence))
    censored = attempt(_censored, fit, observations, options)
    own = attempt(curve_strength, attempt(fitted_of, observations, options), REFERENCE_CYCLES, PROBABILITY, CONFIDENCE)
    beside, less_safe = beside_own(value, own, options)
    text = partial(stress_text, options=options)
    headline = (
        f"By {RULE_NAMES[rule][0]}, the characteristic {options.quantity.lower()} at {exact(REFERENCE_CYCLES)} cycles "
        f"is {text(value)}"
    )
    if in_mpa:
        headline += f": detail category {category}" if category else f", below the lowest category, {CATEGORIES[0]}"
    summary = Summary(
        f"{headline}.{dissent(beside, less_safe)}",
        f"That is for {SURVIVAL}, from {count(fit.failures, 'failure')} on a line of fixed slope {exact(fit.slope)}. "
        "The rule is taken from secondary sources, and no conformity with a standard is claimed.",
        [
            *([Fact("Detail category", str(category or "none"), "rounded down")] if in_mpa else []),
            Fact("Characteristic strength", text(value), SURVIVAL),
            Fact(f"{percent(0.5)} strength", text(fit.strength_50), f"slope fixed at {exact(fit.slope)}"),
            replace(beside, label="Runout's own, slope free"),
        ],
        [_chart(fit, rule, category, observations, options)],
        [_rules_section(fit, characteristic, options), _checks_section(fit, free, censored, options)],
        [
            *(f"{caveat} The rule takes the slope as known, and Runout does not." for caveat in less_safe),
            *_caveats(fit, free, observations, options),
        ],
    )
    numbers = {
        "recommended": {"rule": rule, "cycles": REFERENCE_CYCLES, "probability": PROBABILITY, "strength": value},
        **{"fixed_slope": fit, "characteristic": characteristic, "detail_category": category},
        **{"free_slope": free, "censored": censored, "runout": own},
    }
    return with_curve(Answer(plain(numbers), summary), _designer_curve(fit, rule, observations, options))


def _censored(fit: FixedSlope, observations: Sequence[Observation], options: Options) -> dict[str, Any]:
    both = fit_fixed_slope(observations, slope=fit.slope, with_survivors=True, runout_cycles=options.runout_cycles)
    if not both.survivors:
        raise NotEstimable("Every specimen broke, so this is the same fit.")
    values = {"strength_50": both.strength_50, "sd_lg": both.sd_lg, "survivors": both.survivors}
    return values | {"characteristic": both.characteristic("tolerance")}


def _margin(
    fit: FixedSlope | Refusal, rule: str, tests: Sequence[Observation], stress: float, cycles: float, confidence: float
) -> Margin:
    """The rule's own value, unless an early stop demands more confidence than that has."""
    if isinstance(fit, Refusal):
        raise NotEstimable(fit.not_estimable)
    lower, upper = (
        fit.strength_bound(cycles, probability=PROBABILITY, confidence=level) for level in (confidence, 1 - confidence)
    )
    by_rule = fit.characteristic(rule, cycles)
    margin = Margin(
        (min(lower, by_rule) if confidence > CONFIDENCE else by_rule) / stress,
        fit.strength(cycles, probability=PROBABILITY) / stress,
        upper / stress,
    )
    if cycles < (shortest := min(_lives(tests)[0], FEWEST_CYCLES)):
        # The line would rise past any yield strength. It is only certain that strength does not rise with life.
        known = _margin(fit, rule, tests, stress, shortest, confidence)
        gap = f"The fixed slope holds from {number(shortest, 3)} cycles. Test at higher levels, near the required life."
        return replace(known, upper=None, gap=known.gap or gap)
    free = attempt(fit.free_slope)
    if isinstance(free, Refusal) or free.p_value >= words.SIGNIFICANCE:
        return margin
    # Both lines pass through the failures' centre, so the fixed one flatters on one side of it only.
    if (free.slope < fit.slope) == (cycles > fit.central_cycles):
        gap = "The failures contradict the fixed slope, which overrates the detail at this life. Test near that life."
        return replace(margin, lower=None, gap=gap) if not _among(tests, cycles) else margin
    return margin


def _among(tests: Sequence[Observation], cycles: float) -> bool:
    shortest, longest = _lives(tests)
    return shortest <= cycles <= longest


def _lives(tests: Sequence[Observation]) -> tuple[float, float]:
    lives = [o.cycles for o in for_life_fits(tests) if o.failed and o.cycles]
    return min(lives), max(lives)


def _caveats(fit: FixedSlope, free: FreeSlope | Refusal, tests: Sequence[Observation], options: Options) -> list[str]:
    caveats = []
    if not isinstance(free, Refusal) and free.p_value < words.SIGNIFICANCE:
        side = "overrates" if (free.slope < fit.slope) == (fit.central_cycles < REFERENCE_CYCLES) else "underrates"
        caveats.append(
            f"The failures contradict the fixed slope of {exact(fit.slope)}: their own is {words.short(free.slope)} "
            f"({words.p_text(free.p_value)}). The fixed line {side} the strength at {exact(REFERENCE_CYCLES)} cycles."
        )
    if fit.failures < USUAL_FEWEST:
        caveats.append(f"A category usually rests on {USUAL_FEWEST} failures or more, and here are {fit.failures}.")
    if options.unit != "MPa":
        caveats.append(f"A detail category needs stress ranges in MPa, and these levels are in {options.unit}.")
    elif fit.slope != USUAL_SLOPE:
        caveats.append(f"The category names the strength only. Use it with the slope {exact(fit.slope)}.")
    if any(o.notches > 1 for o in tests):
        caveats.append("The specimens have several welds or notches. The rule's values are those of whole specimens.")
    if len({o.stress_ratio for o in tests} - {None}) > 1:
        caveats.append("The tests have several stress ratios, and are pooled by their ranges.")
    return caveats


def _rules_section(fit: FixedSlope, characteristic: dict[str, float], options: Options) -> Section:
    text = (
        f"Each failure gives x = lg N + {exact(fit.slope)} lg S, with the mean {number(fit.mean, 5)} and the deviation "
        f"{words.short(fit.sd_lg)}. The characteristic line lies k deviations below the mean."
    )
    rows = [
        [f"{name[4].upper()}{name[5:]}", formula, number(fit.factor(rule)), stress_text(characteristic[rule], options)]
        + ([str(detail_category(characteristic[rule]) or "none")] if options.unit == "MPa" else ["–"])
        for rule, (name, formula) in RULE_NAMES.items()
    ]
    table = Table("", ["Rule", "Its factor", "k", "Characteristic strength", "Category"], rows)
    return Section("Characteristic strength by each rule", [text], tables=[table])


def _checks_section(
    fit: FixedSlope, free: FreeSlope | Refusal, censored: dict[str, Any] | Refusal, options: Options
) -> Section:
    if isinstance(free, Refusal):
        facts, text = [], [f"The fixed slope cannot be tested. {free.not_estimable}"]
    else:
        agree = "contradict" if free.p_value < words.SIGNIFICANCE else "agree with"
        facts = [Fact("Free slope", words.short(free.slope), words.interval_text(free.interval))]
        text = [f"The failures {agree} the slope {exact(fit.slope)} (Student's t, {words.p_text(free.p_value)})."]
    if not isinstance(censored, Refusal):
        note = f"censored fit with {count(censored['survivors'], 'survivor')}"
        facts += [
            Fact(f"{percent(0.5)} strength with run-outs", stress_text(censored["strength_50"], options), note),
            Fact("Tolerance limit with run-outs", stress_text(censored["characteristic"], options), note),
        ]
        text.append("The rules count only failures. Run-outs at a fatigue limit widen the censored fit's scatter.")
    return Section("Checks of the fixed line", text, facts)


def _chart(fit: FixedSlope, rule: str, category: int | None, tests: Sequence[Observation], options: Options) -> Chart:
    shortest, longest = _lives(tests)
    lives = [min(shortest, REFERENCE_CYCLES) / 2, max(longest, REFERENCE_CYCLES) * 2]

    def through(strength: float) -> list[float]:
        return [strength * (REFERENCE_CYCLES / life) ** (1 / fit.slope) for life in lives]

    curves = []
    if options.unit == "MPa":
        place = CATEGORIES.index(category) if category else -1
        others = [c for c in CATEGORIES[max(place - 2, 0) : place + 3] if c != category]
        label = f"Categories {words.listed([str(c) for c in others])}"
        curves = [Series("dotted", "" if i else label, lives, through(c), group=GREY) for i, c in enumerate(others)]
        curves += [Series("line", f"Category {category}", lives, through(category), group=RULE)] if category else []
    curves += [
        Series("line", f"{percent(0.5)} broken", lives, through(fit.strength_50)),
        Series("dashed", f"Characteristic, {SURVIVAL}", lives, through(fit.characteristic(rule))),
    ]
    points = point_series(tests, options.runout_cycles)
    return sn_chart(points, curves, options, title="The detail against the category lines", reach=REFERENCE_CYCLES)


def _designer_curve(fit: FixedSlope, rule: str, tests: Sequence[Observation], options: Options) -> DesignerCurve:
    shortest, longest = _lives(tests)
    rows = [
        Row(n, fit.characteristic(rule, n), fit.strength(n, probability=PROBABILITY), fit.strength(n))
        for n in round_lives(min(shortest, REFERENCE_CYCLES) / 2, max(longest, REFERENCE_CYCLES))
    ]
    spread = antilog(LG_T_PER_SD * fit.sd_lg)
    record = PyLifeRecord(fit.slope, REFERENCE_CYCLES, fit.strength_50, spread, spread ** (1 / fit.slope), fit.slope)
    design = f"characteristic strength at {percent(PROBABILITY)} failure probability by {RULE_NAMES[rule][0]}"
    return DesignerCurve(levels_name(options), options.unit, PROBABILITY, design, record, rows)
