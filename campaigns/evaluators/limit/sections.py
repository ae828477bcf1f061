"""The customary fatigue-limit methods, as sections beside the recommended answer."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from analysis import Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.limit import CustomaryBound, DixonMood, Probit, StaircaseEstimate, customary_bound, dixon_mood, hueck
from analysis.limit.staircase import VALID_SPREAD
from analysis.observations import broke_or_survived
from analysis.plain import plain
from analysis.wording import GROUP, count, exact, number, percent
from campaigns.evaluators.limit.charts import response_chart
from campaigns.evaluators.limit.posterior import DEFAULT_PROBABILITY, Limit, axis_label, stress_text
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section, Table

MOST_LEVELS = 40
MOST_NAMED = 8


def counting_methods(
    observations: Sequence[Observation], options: Options, *, rows_before: int = 0
) -> tuple[dict[str, Any], list[Section], list[str]]:
    """Numbers, sections and caveats of Dixon–Mood, its customary bound, and Hück."""
    ladder: dict[str, Any] = {"step": options.step, "ratio": options.ratio, "runout_cycles": options.runout_cycles}
    counted = attempt(dixon_mood, observations, drop_run_in=options.drop_run_in, **ladder)
    by_hueck = attempt(hueck, observations, **ladder)
    bound: CustomaryBound | Refusal
    if isinstance(counted, Refusal):
        bound, caveats = counted, []
    else:
        probability = options.probability or DEFAULT_PROBABILITY
        bound = attempt(customary_bound, counted, probability=probability, confidence=options.confidence)
        rows = [i for i, o in enumerate(observations, rows_before + 1) if broke_or_survived([o], options.runout_cycles)]
        caveats = _sequence_caveats(counted, rows)
    numbers = plain({"dixon_mood": counted, "customary_bound": bound, "hueck": by_hueck})
    return numbers, [_dixon_mood(counted, bound, options), _hueck(by_hueck, options)], caveats


def probit_section(limit: Limit, probit: Probit | Refusal) -> Section:
    title, options = "Probit (maximum likelihood)", limit.options
    charts, tables = response_chart(limit, probit), _levels_table(limit.observations, options)
    if isinstance(probit, Refusal):
        return Section(title, tables=tables, charts=charts, refusal=probit.not_estimable)
    each = "of one notch" if limit.notch_counts else ""
    probability = options.probability or DEFAULT_PROBABILITY
    facts = [Fact("Mean", stress_text(probit.mean, options), each), _deviation(probit.sd, probit.sd_lg, options)]
    if probability != 0.5 and probit.strength(probability) > 0:
        facts.append(Fact(f"{percent(probability)} strength", stress_text(probit.strength(probability), options), each))
    facts += [
        Fact(f"Median of a bar with {n} notches", stress_text(probit.strength(0.5, notches=n), options))
        for n in limit.notch_counts
        if probit.strength(0.5, notches=n) > 0
    ]
    text = ["It uses no guesses. From a few dozen tests or fewer its deviation tends to come out too small."]
    if probit.trend_p_value > 0.05:
        text.append("The share that broke rises so little with the level that this fit is very uncertain.")
    return Section(title, text, facts, tables, charts)


def _levels_table(observations: Sequence[Observation], options: Options) -> list[Table]:
    tests = broke_or_survived(observations, options.runout_cycles)
    tally = Counter((o.stress or o.measured_stress or 0, o.failed) for o in tests)
    tally.update((o.survived_stress, False) for o in tests if o.survived_stress)
    levels = sorted({level for level, _ in tally}, reverse=True)
    rows = [[exact(level), str(tally[level, True]), str(tally[level, False])] for level in levels[:MOST_LEVELS]]
    table = Table("Results by level", [axis_label(options), "Failures", "Run-outs"], rows)
    return [table] if 0 < len(levels) <= MOST_LEVELS else []


def _dixon_mood(result: DixonMood | Refusal, bound: CustomaryBound | Refusal, options: Options) -> Section:
    title = "Dixon–Mood"
    if isinstance(result, Refusal):
        return Section(title, refusal=result.not_estimable)
    counted = "failures" if result.counted is Outcome.FAILURE else "run-outs"
    text = [f"It counts the {counted}, the rarer outcome. {_working(result, options)}"]
    if not result.sd_valid:
        text.append(
            f"D is under {VALID_SPREAD}, so the formula for the deviation does not apply, and the customary 0.53 steps "
            "stands in for it. The step was too large to show the scatter."
        )
    facts = _mean_and_deviation(result, options, "" if result.sd_valid else "not valid")
    if isinstance(bound, Refusal):
        text.append(f"No customary bound. {bound.not_estimable}")
    else:
        note = (
            f"mean − {number(bound.k, 3)} s for the {percent(bound.probability)} strength, non-central t, one-sided, "
            f"nominally {percent(bound.confidence)}"
        )
        facts.append(Fact("Customary bound", stress_text(bound.lower_bound, options), note))
        text.append(bound.warning)
    return Section(title, text, facts)


def _hueck(result: StaircaseEstimate | Refusal, options: Options) -> Section:
    title = "Hück"
    if isinstance(result, Refusal):
        return Section(title, refusal=result.not_estimable)
    text = [f"It counts every level, and the one that would come next. {_working(result, options)}"]
    if result.D > 1:
        text.append("Its deviation comes from a fitted formula that rises steeply with D, and is rough above D = 1.")
    return Section(title, text, _mean_and_deviation(result, options, "" if result.D >= 0.5 else "half a step"))


def _working(result: StaircaseEstimate, options: Options) -> str:
    step = f"steps of {stress_text(result.step, options)}" if result.step else f"a ratio of {number(result.ratio or 1)}"
    run_in = f" The run-in of {count(result.dropped, 'test')} is left out." if result.dropped else ""
    return (
        f"From {stress_text(result.lowest_level, options)} in {step}: F = {result.F}, A = {number(result.A, 6)}, "
        f"B = {number(result.B, 6)}, D = {number(result.D, 3)}.{run_in}"
    )


def _mean_and_deviation(result: StaircaseEstimate, options: Options, note: str) -> list[Fact]:
    several = result.notches > 1
    facts = [
        Fact("Mean", stress_text(result.mean, options), "of one notch" if several else ""),
        _deviation(result.sd, result.sd_lg, options, note),
    ]
    if several:
        deviation = f"deviation {number(result.bar_sd, 3)}{GROUP}{options.unit}"
        facts.append(
            Fact(f"Mean of a bar with {result.notches} notches", stress_text(result.bar_mean, options), deviation)
        )
    return facts


def _deviation(sd: float, sd_lg: float | None, options: Options, note: str = "") -> Fact:
    notes = [note, "" if sd_lg is None else f"{number(sd_lg, 3)} in lg S"]
    return Fact("Standard deviation", f"{number(sd, 3)}{GROUP}{options.unit}", "; ".join(filter(None, notes)))


def _sequence_caveats(result: DixonMood, rows: Sequence[int]) -> list[str]:
    def named(tests: Sequence[int]) -> str:
        shown = ", ".join(str(rows[test - 1]) for test in tests[:MOST_NAMED])
        more = f" and {len(tests) - MOST_NAMED} more" if len(tests) > MOST_NAMED else ""
        return f"test{'s' if len(tests) > 1 else ''} {shown}{more}"

    caveats = []
    if result.rule_breaks:
        caveats.append(
            f"The sequence broke the up-and-down rule at {named(result.rule_breaks)}. That biases Dixon–Mood and Hück; "
            "the recommended answer and the probit hold for any order of levels."
        )
    if result.apart:
        caveats.append(
            f"Dixon–Mood and Hück leave out {named(result.apart)}, far from the staircase's levels. The recommended "
            "answer and the probit use all tests."
        )
    if result.off_rung:
        caveats.append(
            f"The level of {named(result.off_rung)} lies between two steps. Dixon–Mood and Hück count it as a fraction "
            "of a step, so they are approximate; the other methods take levels as they are."
        )
    return caveats
