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
from analysis.messages import Joined, Message, Number, Plural, all_of, sentences
from analysis.named import FixedSlope, detail_category, fit_fixed_slope
from analysis.named.welds import CATEGORIES, CONFIDENCE, PROBABILITY, REFERENCE_CYCLES, USUAL_SLOPE, FreeSlope
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.requirements import Margin
from analysis.wording import exact, number, percent
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options, quantity_noun, unit_name
from campaigns.evaluators.orders.designer import DesignerCurve, Row, designer_curve, with_curve
from campaigns.evaluators.orders.evidence import curve_strength
from campaigns.evaluators.orders.fitted import fitted_of
from campaigns.evaluators.orders.levels import convention_of, renamed, round_lives, scaled
from campaigns.evaluators.orders.marks import RULE
from campaigns.evaluators.orders.pylife import Departure, PyLifeRecord
from campaigns.evaluators.orders.rules import NO_CONFORMITY, NONE, beside_own, dissent
from campaigns.evaluators.orders.verdict import Basis, with_verdict
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.evaluators.unsure import UNSURE, checked, unsure_of
from campaigns.presentation import Answer, Chart, Fact, Section, Series, Summary, Table

USUAL_RULE = "iiw"
RULE_NAMES = {
    "iiw": (Message("weld.by_iiw", "the IIW factor"), Message("weld.iiw", "IIW factor"), Number("1.645 (1 + 1/√n)")),
    "tolerance": (
        Message("weld.by_tolerance", "the tolerance limit"),
        Message("weld.tolerance", "Tolerance limit"),
        Message("weld.tolerance_factor", "non-central t, {confidence} confidence", confidence=percent(CONFIDENCE)),
    ),
    "prediction": (
        Message("weld.by_prediction", "the prediction limit"),
        Message("weld.prediction", "Prediction limit"),
        Number("t(0.95, n − 1) √(1 + 1/n)"),
    ),
}
"""Each within a sentence, as a label, and its factor."""
USUAL_FEWEST = 10
HIGH_RATIO = 0.5
"""From this stress ratio on, the mean stress stands in for the residual stress of a structure."""
FEWEST_CYCLES = 10_000
"""Where the category lines begin."""
SURVIVAL = Message("weld.survival", "{share} survival", share=percent(1 - PROBABILITY))
GREY = 7


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    observations, options, remarks = _as_ranges(observations, options)
    slope, rule, limit = options.slope or USUAL_SLOPE, options.rule or USUAL_RULE, options.runout_cycles
    fit = attempt(fit_fixed_slope, observations, slope=slope, runout_cycles=limit)
    answer = fit if isinstance(fit, Refusal) else attempt(_answer, fit, rule, observations, options)
    if isinstance(answer, Refusal):
        answer = _without_strength(answer.not_estimable, observations, options)
    if reason := unsure_of(checked(answer, "weld", observations, options).numbers):
        answer = _without_strength(reason, observations, options)
        answer = Answer(answer.numbers | {UNSURE: reason}, answer.summary)
    caveats = [*answer.summary.caveats, *remarks, *words.line_outlier_caveats(observations, options)]
    caveats += words.record_caveats(observations, options)
    if options.probability not in (None, PROBABILITY) or options.confidence not in (CONFIDENCE, Options.confidence):
        caveats.append(
            Message(
                "weld.fixed_probability",
                "The rules for welds fix {survival} and their own confidence, whatever else was asked for.",
                survival=SURVIVAL,
            )
        )
    answer = Answer(answer.numbers, replace(answer.summary, caveats=caveats))
    return with_verdict(answer, "weld", observations, options, weld_basis(observations, options))


def _without_strength(reason: str, observations: Sequence[Observation], options: Options) -> Answer:
    blocks = dict.fromkeys(("recommended", "fixed_slope", "characteristic", "designer"), plain(Refusal(reason)))
    chart = sn_chart(point_series(observations, options.runout_cycles), [], options)
    headline = Message("weld.no_strength", "There is no characteristic strength yet. {reason}", reason=reason)
    return Answer({**blocks, "detail_category": None}, Summary(headline, charts=[chart]))


def weld_basis(ranges: Sequence[Observation], options: Options) -> Basis:
    """A weld's verdict is by its rule, with that rule's probability and confidence."""
    slope, rule = options.slope or USUAL_SLOPE, options.rule or USUAL_RULE
    fit = attempt(fit_fixed_slope, ranges, slope=slope, runout_cycles=options.runout_cycles)
    customary = Message(
        "weld.verdict_bound",
        "the characteristic strength by {rule}, on the fixed slope {slope},",
        rule=RULE_NAMES[rule][0],
        slope=exact(slope),
    )
    return Basis(partial(_margin, fit, rule, ranges), PROBABILITY, CONFIDENCE, customary)


def _as_ranges(observations: Sequence[Observation], options: Options) -> tuple[list[Observation], Options, list[str]]:
    convention, remarks = convention_of(options), list[str]()
    ratios = [options.stress_ratio if o.stress_ratio is None else o.stress_ratio for o in observations]
    factors = [2.0 if convention == "amplitude" else 1.0] * len(ratios)
    if convention == "maximum":
        if None in ratios:
            raise InputError(
                Message(
                    "weld.needs_ratio",
                    "Welds are evaluated on stress ranges, and these levels are maxima. Give the stress ratio.",
                ),
                field="stress_ratio",
            )
        factors = [2 * load_cycle(1, convention, ratio or 0).amplitude for ratio in ratios]
    if not convention:
        remarks.append(
            Message(
                "weld.taken_as_ranges",
                "The levels are taken as stress ranges. If they are amplitudes or maxima, state the convention.",
            )
        )
    elif convention != "range":
        remarks.append(
            Message(
                "weld.converted",
                "The levels were given as {quantity}. All figures here are converted to ranges.",
                quantity=quantity_noun(options.quantity),
            )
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
    ratio_note, ratio_caveat = _about_ratio(observations, options)
    summary = Summary(
        sentences(_headline(rule, text(value), category, options), dissent(beside, less_safe)),
        sentences(
            Plural(
                "weld.detail",
                "That is for {survival}, from {n} failure on a line of fixed slope {slope}.",
                "That is for {survival}, from {n} failures on a line of fixed slope {slope}.",
                fit.failures,
                survival=SURVIVAL,
                slope=exact(fit.slope),
            ),
            NO_CONFORMITY,
        ),
        [
            *(
                [
                    Fact(
                        Message("weld.category", "Detail category"),
                        str(category or NONE),
                        Joined("; ", [Message("weld.rounded_down", "rounded down"), ratio_note]),
                    )
                ]
                if in_mpa
                else []
            ),
            Fact(Message("weld.characteristic", "Characteristic strength"), text(value), SURVIVAL),
            Fact(
                Message("order.strength", "{share} strength", share=percent(0.5)),
                text(fit.strength_50),
                Message("weld.slope_fixed", "slope fixed at {slope}", slope=exact(fit.slope)),
            ),
            replace(beside, label=Message("weld.own", "Runout's own, slope free")),
        ],
        [_chart(fit, rule, category, observations, options)],
        [_rules_section(fit, characteristic, options), _checks_section(fit, free, censored, options)],
        [
            *(
                sentences(
                    caveat, Message("weld.slope_known", "The rule takes the slope as known, and Runout does not.")
                )
                for caveat in less_safe
            ),
            *([ratio_caveat] if ratio_caveat and in_mpa else []),
            *_caveats(fit, free, observations, options),
        ],
    )
    numbers = {
        "recommended": {"rule": rule, "cycles": REFERENCE_CYCLES, "probability": PROBABILITY, "strength": value},
        **{"fixed_slope": fit, "characteristic": characteristic, "detail_category": category},
        **{"free_slope": free, "censored": censored, "runout": own},
    }
    return with_curve(Answer(plain(numbers), summary), _designer_curve(fit, rule, observations, options))


def _about_ratio(tests: Sequence[Observation], options: Options) -> tuple[str, str]:
    """The note beside the category, and the caveat. Both are empty if all tests ran at a high ratio."""
    ratios = {options.stress_ratio if o.stress_ratio is None else o.stress_ratio for o in for_life_fits(tests)}
    ratio = exact(HIGH_RATIO)
    if any(r is not None and not HIGH_RATIO <= r < 1 for r in ratios):
        note = Message(
            "weld.low_ratio",
            "tested with less mean stress than R = {ratio}, so it may overrate a structure",
            ratio=ratio,
        )
    elif None in ratios:
        note = Message(
            "weld.unknown_ratio",
            "no stress ratio is stated; below R = {ratio} it may overrate a structure",
            ratio=ratio,
        )
    else:
        return "", ""
    return note, Message(
        "weld.residual_stress",
        "Small specimens lack the residual stress of a welded structure, unless they are tested at a stress ratio of "
        "R = {ratio} or more. The category is not corrected for that: test there, or lower it by your design code.",
        ratio=ratio,
    )


def _headline(rule: str, strength: str, category: int | None, options: Options) -> str:
    told = {
        "rule": RULE_NAMES[rule][0],
        "quantity": quantity_noun(options.quantity),
        "cycles": exact(REFERENCE_CYCLES),
        "strength": strength,
    }
    if options.unit != "MPa":
        return Message(
            "weld.headline", "By {rule}, the characteristic {quantity} at {cycles} cycles is {strength}.", **told
        )
    if category:
        return Message(
            "weld.headline_category",
            "By {rule}, the characteristic {quantity} at {cycles} cycles is {strength}: detail category {category}.",
            category=category,
            **told,
        )
    return Message(
        "weld.headline_below",
        "By {rule}, the characteristic {quantity} at {cycles} cycles is {strength}, below the lowest "
        "category, {category}.",
        category=CATEGORIES[0],
        **told,
    )


def _censored(fit: FixedSlope, observations: Sequence[Observation], options: Options) -> dict[str, Any]:
    both = fit_fixed_slope(observations, slope=fit.slope, with_survivors=True, runout_cycles=options.runout_cycles)
    if not both.survivors:
        raise NotEstimable(Message("weld.same_fit", "Every specimen broke, so this is the same fit."))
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
        gap = Message(
            "weld.too_short",
            "The fixed slope holds from {shortest} cycles. Test at higher levels, near the required life.",
            shortest=number(shortest, 3),
        )
        return replace(known, upper=None, gap=known.gap or gap)
    free = attempt(fit.free_slope)
    if isinstance(free, Refusal) or free.p_value >= words.SIGNIFICANCE:
        return margin
    # Both lines pass through the failures' centre, so the fixed one flatters on one side of it only.
    if (free.slope < fit.slope) == (cycles > fit.central_cycles):
        gap = Message(
            "weld.slope_overrates",
            "The failures contradict the fixed slope, which overrates the detail at this life. Test near that life.",
        )
        return replace(margin, lower=None, gap=gap) if not _among(tests, cycles) else margin
    return margin


def _among(tests: Sequence[Observation], cycles: float) -> bool:
    shortest, longest = _lives(tests)
    return shortest <= cycles <= longest


def _lives(tests: Sequence[Observation]) -> tuple[float, float]:
    lives = [o.cycles for o in for_life_fits(tests) if o.failed and o.cycles]
    return min(lives), max(lives)


def _caveats(fit: FixedSlope, free: FreeSlope | Refusal, tests: Sequence[Observation], options: Options) -> list[str]:
    caveats: list[str] = []
    if not isinstance(free, Refusal) and free.p_value < words.SIGNIFICANCE:
        contradicted = Message(
            "weld.slope_contradicted",
            "The failures contradict the fixed slope of {fixed}: their own is {free} ({p}).",
            fixed=exact(fit.slope),
            free=words.short(free.slope),
            p=words.p_text(free.p_value),
        )
        side = (
            Message(
                "weld.overrated",
                "The fixed line overrates the strength at {cycles} cycles.",
                cycles=exact(REFERENCE_CYCLES),
            )
            if (free.slope < fit.slope) == (fit.central_cycles < REFERENCE_CYCLES)
            else Message(
                "weld.underrated",
                "The fixed line underrates the strength at {cycles} cycles.",
                cycles=exact(REFERENCE_CYCLES),
            )
        )
        caveats.append(sentences(contradicted, side))
    if fit.failures < USUAL_FEWEST:
        caveats.append(
            Message(
                "weld.few_failures",
                "A category usually rests on {usual} failures or more, and here are {failures}.",
                usual=USUAL_FEWEST,
                failures=fit.failures,
            )
        )
    if options.unit != "MPa":
        caveats.append(
            Message(
                "weld.needs_mpa",
                "A detail category needs stress ranges in MPa, and these levels are in {unit}.",
                unit=unit_name(options.unit),
            )
        )
    elif fit.slope != USUAL_SLOPE:
        caveats.append(
            Message(
                "weld.other_slope",
                "The category names the strength only. Use it with the slope {slope}.",
                slope=exact(fit.slope),
            )
        )
    if any(o.notches > 1 for o in tests):
        caveats.append(
            Message(
                "weld.several_notches",
                "The specimens have several welds or notches. The rule's values are those of whole specimens.",
            )
        )
    if len({o.stress_ratio for o in tests} - {None}) > 1:
        caveats.append(
            Message("weld.several_ratios", "The tests have several stress ratios, and are pooled by their ranges.")
        )
    return caveats


def _rules_section(fit: FixedSlope, characteristic: dict[str, float], options: Options) -> Section:
    text = Message(
        "weld.rules_text",
        "Each failure gives x = lg N + {slope} lg S, with the mean {mean} and the deviation {deviation}. "
        "The characteristic line lies k deviations below the mean.",
        slope=exact(fit.slope),
        mean=number(fit.mean, 5),
        deviation=words.short(fit.sd_lg),
    )
    rows = [
        [label, formula, number(fit.factor(rule)), stress_text(characteristic[rule], options)]
        + ([str(detail_category(characteristic[rule]) or NONE)] if options.unit == "MPa" else ["–"])
        for rule, (_, label, formula) in RULE_NAMES.items()
    ]
    table = Table(
        "",
        [
            Message("weld.rule", "Rule"),
            Message("weld.factor", "Its factor"),
            "k",
            Message("weld.characteristic", "Characteristic strength"),
            Message("weld.category_column", "Category"),
        ],
        rows,
    )
    return Section(Message("section.weld_rules", "Characteristic strength by each rule"), [text], tables=[table])


def _checks_section(
    fit: FixedSlope, free: FreeSlope | Refusal, censored: dict[str, Any] | Refusal, options: Options
) -> Section:
    if isinstance(free, Refusal):
        facts, text = (
            [],
            [Message("weld.slope_untested", "The fixed slope cannot be tested. {reason}", reason=free.not_estimable)],
        )
    else:
        told = {"slope": exact(fit.slope), "p": words.p_text(free.p_value)}
        facts = [
            Fact(Message("weld.free_slope", "Free slope"), words.short(free.slope), words.interval_text(free.interval))
        ]
        text = [
            Message("weld.test_contradicts", "The failures contradict the slope {slope} (Student's t, {p}).", **told)
            if free.p_value < words.SIGNIFICANCE
            else Message("weld.test_agrees", "The failures agree with the slope {slope} (Student's t, {p}).", **told)
        ]
    if not isinstance(censored, Refusal):
        note = Plural(
            "weld.censored_fit",
            "censored fit with {n} survivor",
            "censored fit with {n} survivors",
            censored["survivors"],
        )
        facts += [
            Fact(
                Message("weld.strength_with_runouts", "{share} strength with run-outs", share=percent(0.5)),
                stress_text(censored["strength_50"], options),
                note,
            ),
            Fact(
                Message("weld.limit_with_runouts", "Tolerance limit with run-outs"),
                stress_text(censored["characteristic"], options),
                note,
            ),
        ]
        text.append(
            Message(
                "weld.only_failures",
                "The rules count only failures. Run-outs at a fatigue limit widen the censored fit's scatter.",
            )
        )
    return Section(Message("section.weld_checks", "Checks of the fixed line"), text, facts)


def _chart(fit: FixedSlope, rule: str, category: int | None, tests: Sequence[Observation], options: Options) -> Chart:
    shortest, longest = _lives(tests)
    lives = [min(shortest, REFERENCE_CYCLES) / 2, max(longest, REFERENCE_CYCLES) * 2]

    def through(strength: float) -> list[float]:
        return [strength * (REFERENCE_CYCLES / life) ** (1 / fit.slope) for life in lives]

    curves = []
    if options.unit == "MPa":
        place = CATEGORIES.index(category) if category else -1
        others = [c for c in CATEGORIES[max(place - 2, 0) : place + 3] if c != category]
        label = Message("weld.categories", "Categories {categories}", categories=all_of([str(c) for c in others]))
        curves = [Series("dotted", "" if i else label, lives, through(c), group=GREY) for i, c in enumerate(others)]
        curves += (
            [
                Series(
                    "line",
                    Message("weld.category_line", "Category {category}", category=category),
                    lives,
                    through(category),
                    group=RULE,
                )
            ]
            if category
            else []
        )
    curves += [
        Series("line", Message("order.broken", "{share} broken", share=percent(0.5)), lives, through(fit.strength_50)),
        Series(
            "dashed",
            Message("weld.characteristic_line", "Characteristic, {survival}", survival=SURVIVAL),
            lives,
            through(fit.characteristic(rule)),
        ),
    ]
    points = point_series(tests, options.runout_cycles)
    return sn_chart(
        points,
        curves,
        options,
        title=Message("weld.chart", "The detail against the category lines"),
        reach=REFERENCE_CYCLES,
    )


def _designer_curve(fit: FixedSlope, rule: str, tests: Sequence[Observation], options: Options) -> DesignerCurve:
    shortest, longest = _lives(tests)
    rows = [
        Row(n, fit.characteristic(rule, n), fit.strength(n, probability=PROBABILITY), fit.strength(n))
        for n in round_lives(min(shortest, REFERENCE_CYCLES) / 2, max(longest, REFERENCE_CYCLES))
    ]
    spread = antilog(LG_T_PER_SD * fit.sd_lg)
    record = PyLifeRecord(fit.slope, REFERENCE_CYCLES, fit.strength_50, spread, spread ** (1 / fit.slope), fit.slope)
    design = Message(
        "weld.design_curve",
        "characteristic strength at {probability} failure probability by {rule}",
        probability=percent(PROBABILITY),
        rule=RULE_NAMES[rule][0],
    )
    return designer_curve(options, PROBABILITY, design, rows, record, Departure(0.0, REFERENCE_CYCLES))
