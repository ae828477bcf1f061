"""The customary fatigue-limit methods, as sections beside the recommended answer."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.limit import CustomaryBound, DixonMood, Probit, StaircaseEstimate, customary_bound, dixon_mood, hueck
from analysis.limit.staircase import VALID_SPREAD
from analysis.messages import Joined, Message, Number, Plural, has_code, sentences
from analysis.observations import broke_or_survived
from analysis.plain import plain
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.limit.charts import response_chart
from campaigns.evaluators.limit.posterior import DEFAULT_PROBABILITY, Limit, stress_text
from campaigns.evaluators.options import Options, axis_label
from campaigns.presentation import Fact, Section, Table

MOST_LEVELS = 40
MOST_NAMED = 8
_OF_ONE_NOTCH = Message("limit.of_one_notch", "of one notch")
_ONE_LADDER = Message(
    "caveat.several_stations",
    "Several tests ran at once, and Dixon–Mood and Hück assume one ladder, climbed one test after another. Take them "
    "as approximate; the recommended answer and the probit hold for any order of levels.",
)
_HUECK_NEEDS_ONE_LADDER = Message(
    "counting.needs_one_ladder",
    "Hück's method counts the levels of one ladder, climbed one test after another, and these tests ran on several "
    "stations at once.",
)


def counting_methods(
    observations: Sequence[Observation], options: Options, *, rows_before: int = 0
) -> tuple[dict[str, Any], list[Section], list[str]]:
    """Numbers, sections and caveats of Dixon–Mood, its customary bound, and Hück."""
    ladder: dict[str, Any] = {"step": options.step, "ratio": options.ratio, "runout_cycles": options.runout_cycles}
    counted = attempt(dixon_mood, observations, drop_run_in=options.drop_run_in, **ladder)
    by_hueck = attempt(hueck, observations, **ladder)
    if options.several_stations and not isinstance(counted, Refusal):
        if counted.rule_breaks:
            by_hueck = Refusal(_HUECK_NEEDS_ONE_LADDER)
        counted = replace(counted, rule_breaks=())
    bound: CustomaryBound | Refusal
    caveats: list[str]
    if isinstance(counted, Refusal):
        bound, caveats = counted, []
    else:
        probability = options.probability or DEFAULT_PROBABILITY
        bound = attempt(customary_bound, counted, probability=probability, confidence=options.confidence)
        rows = [i for i, o in enumerate(observations, rows_before + 1) if broke_or_survived([o], options.runout_cycles)]
        unordered = isinstance(by_hueck, Refusal) and has_code(by_hueck.not_estimable, "counting.no_order")
        caveats = [_ONE_LADDER] if options.several_stations else []
        caveats += _sequence_caveats(counted, rows, unordered=unordered)
    numbers = plain({"dixon_mood": counted, "customary_bound": bound, "hueck": by_hueck})
    return numbers, [_dixon_mood(counted, bound, options), _hueck(by_hueck, options)], caveats


def probit_section(limit: Limit, probit: Probit | Refusal) -> Section:
    title, options = Message("section.probit", "Probit (maximum likelihood)"), limit.options
    charts, tables = response_chart(limit, probit), _levels_table(limit.observations, options)
    if isinstance(probit, Refusal):
        return Section(title, tables=tables, charts=charts, refusal=probit.not_estimable)
    each = _OF_ONE_NOTCH if limit.notch_counts else ""
    probability = options.probability or DEFAULT_PROBABILITY
    facts = [Fact(labels.MEAN, stress_text(probit.mean, options), each), _deviation(probit.sd, probit.sd_lg, options)]
    if probability != 0.5 and probit.strength(probability) > 0:
        facts.append(Fact(labels.strength(probability), stress_text(probit.strength(probability), options), each))
    facts += [
        Fact(
            Plural("probit.bar_median", "Median of a bar with {n} notch", "Median of a bar with {n} notches", n),
            stress_text(probit.strength(0.5, notches=n), options),
        )
        for n in limit.notch_counts
        if probit.strength(0.5, notches=n) > 0
    ]
    text = [
        Message(
            "probit.explanation",
            "It uses no guesses. From a few dozen tests or fewer its deviation tends to come out too small.",
        )
    ]
    if probit.trend_p_value > 0.05:
        text.append(
            Message(
                "probit.weak_trend",
                "The share that broke rises so little with the level that this fit is very uncertain.",
            )
        )
    return Section(title, text, facts, tables, charts)


def _levels_table(observations: Sequence[Observation], options: Options) -> list[Table]:
    tests = broke_or_survived(observations, options.runout_cycles)
    tally = Counter((o.stress or o.measured_stress or 0, o.failed) for o in tests)
    tally.update((o.survived_stress, False) for o in tests if o.survived_stress)
    levels = sorted({level for level, _ in tally}, reverse=True)
    rows = [[exact(level), str(tally[level, True]), str(tally[level, False])] for level in levels[:MOST_LEVELS]]
    table = Table(
        Message("probit.by_level", "Results by level"),
        [axis_label(options), Message("probit.failures", "Failures"), Message("probit.runouts", "Run-outs")],
        rows,
    )
    return [table] if 0 < len(levels) <= MOST_LEVELS else []


def _dixon_mood(result: DixonMood | Refusal, bound: CustomaryBound | Refusal, options: Options) -> Section:
    title = Message("section.dixon_mood", "Dixon–Mood")
    if isinstance(result, Refusal):
        return Section(title, refusal=result.not_estimable)
    counts = (
        Message("counting.failures", "It counts the failures, the rarer outcome.")
        if result.counted is Outcome.FAILURE
        else Message("counting.runouts", "It counts the run-outs, the rarer outcome.")
    )
    text: list[str] = [sentences(counts, _working(result, options))]
    if options.several_stations:
        text.append(_ONE_LADDER)
    if not result.sd_valid:
        text.append(
            Message(
                "counting.small_spread",
                "D is under {least}, so the formula for the deviation does not apply, and the customary 0.53 steps "
                "stands in for it. The step was too large to show the scatter.",
                least=exact(VALID_SPREAD),
            )
        )
    facts = _mean_and_deviation(result, options, "" if result.sd_valid else Message("counting.not_valid", "not valid"))
    if isinstance(bound, Refusal):
        text.append(sentences(Message("counting.no_bound", "No customary bound."), bound.not_estimable))
    else:
        note = Message(
            "counting.bound_note",
            "mean − {k} s for the {probability} strength, non-central t, one-sided, nominally {confidence}",
            k=number(bound.k, 3),
            probability=percent(bound.probability),
            confidence=percent(bound.confidence),
        )
        facts.append(Fact(Message("counting.bound", "Customary bound"), stress_text(bound.lower_bound, options), note))
        text.append(bound.warning)
    return Section(title, text, facts)


def _hueck(result: StaircaseEstimate | Refusal, options: Options) -> Section:
    title = Message("section.hueck", "Hück")
    if isinstance(result, Refusal):
        return Section(title, refusal=result.not_estimable)
    text = [
        sentences(
            Message("counting.every_level", "It counts every level, and the one that would come next."),
            _working(result, options),
        )
    ]
    if result.D > 1:
        text.append(
            Message(
                "counting.rough_deviation",
                "Its deviation comes from a fitted formula that rises steeply with D, and is rough above D = 1.",
            )
        )
    return Section(
        title,
        text,
        _mean_and_deviation(result, options, "" if result.D >= 0.5 else Message("counting.half_step", "half a step")),
    )


def _working(result: StaircaseEstimate, options: Options) -> str:
    lowest = stress_text(result.lowest_level, options)
    sums = Joined(
        ", ",
        map(
            Number,
            (
                f"F = {result.F}",
                f"A = {number(result.A, 6)}",
                f"B = {number(result.B, 6)}",
                f"D = {number(result.D, 3)}",
            ),
        ),
    )
    run_in = (
        Plural(
            "counting.run_in",
            "The run-in of {n} test is left out.",
            "The run-in of {n} tests is left out.",
            result.dropped,
        )
        if result.dropped
        else ""
    )
    if result.step:
        return sentences(
            Message(
                "counting.by_steps",
                "From {lowest} in steps of {step}: {sums}.",
                lowest=lowest,
                step=stress_text(result.step, options),
                sums=sums,
            ),
            run_in,
        )
    return sentences(
        Message(
            "counting.by_ratio",
            "From {lowest} in a ratio of {ratio}: {sums}.",
            lowest=lowest,
            ratio=number(result.ratio or 1),
            sums=sums,
        ),
        run_in,
    )


def _mean_and_deviation(result: StaircaseEstimate, options: Options, note: str) -> list[Fact]:
    several = result.notches > 1
    facts = [
        Fact(labels.MEAN, stress_text(result.mean, options), _OF_ONE_NOTCH if several else ""),
        _deviation(result.sd, result.sd_lg, options, note),
    ]
    if several:
        deviation = Message("counting.bar_sd", "deviation {sd}", sd=with_unit(number(result.bar_sd, 3), options.unit))
        facts.append(
            Fact(
                Plural(
                    "counting.bar_mean",
                    "Mean of a bar with {n} notch",
                    "Mean of a bar with {n} notches",
                    result.notches,
                ),
                stress_text(result.bar_mean, options),
                deviation,
            )
        )
    return facts


def _deviation(sd: float, sd_lg: float | None, options: Options, note: str = "") -> Fact:
    notes = [note, "" if sd_lg is None else Message("counting.sd_lg", "{sd_lg} in lg S", sd_lg=number(sd_lg, 3))]
    return Fact(labels.STANDARD_DEVIATION, with_unit(number(sd, 3), options.unit), Joined("; ", notes))


def _sequence_caveats(result: DixonMood, rows: Sequence[int], *, unordered: bool) -> list[str]:
    def named(tests: Sequence[int]) -> str:
        shown = Joined(", ", (str(rows[test - 1]) for test in tests[:MOST_NAMED]))
        if (more := len(tests) - MOST_NAMED) > 0:
            return Plural(
                "counting.many_tests", "tests {shown} and {n} more", "tests {shown} and {n} more", more, shown=shown
            )
        return (
            Message("counting.tests", "tests {shown}", shown=shown)
            if len(tests) > 1
            else Message("counting.test", "test {shown}", shown=shown)
        )

    caveats: list[str] = []
    if unordered:
        caveats.append(
            Message(
                "caveat.no_order",
                "The tests are listed level by level, so their order is not known. Dixon–Mood holds only if they "
                "were run as a staircase; the recommended answer and the probit hold in any case.",
            )
        )
    elif result.rule_breaks:
        caveats.append(
            Message(
                "caveat.rule_broken",
                "The sequence broke the up-and-down rule at {tests}. That biases Dixon–Mood and Hück; the "
                "recommended answer and the probit hold for any order of levels.",
                tests=named(result.rule_breaks),
            )
        )
    if result.apart:
        caveats.append(
            Message(
                "caveat.far_from_staircase",
                "Dixon–Mood and Hück leave out {tests}, far from the staircase's levels. The recommended answer and "
                "the probit use all tests.",
                tests=named(result.apart),
            )
        )
    if result.off_rung:
        caveats.append(
            Message(
                "caveat.between_steps",
                "The level of {tests} lies between two steps. Dixon–Mood and Hück count it as a fraction of a step, "
                "so they are approximate; the other methods take levels as they are.",
                tests=named(result.off_rung),
            )
        )
    return caveats
