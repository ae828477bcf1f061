"""Phrases, tables and caveats that the evaluations of lives share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from analysis import Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.kernel.interval import MODIFIED_ROOT
from analysis.life import Interval, NotchBalance, find_outliers
from analysis.messages import Joined, Message, Number, Plural, all_of
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.wording import exact, number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.records import retest_caveats
from campaigns.evaluators.limit.slips import outlier_caveats
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section, Table

DEFAULT_PROBABILITY = 0.1
SIGNIFICANCE = 0.05
UNEVEN = 1.5
FEW_FAILURES = 6
MOST_DESIGNS = 4
NAMES = {"lognormal": Message("life.lognormal", "Lognormal"), "weibull": Message("life.weibull", "Weibull")}


class Model(Protocol):
    @property
    def log_likelihood(self) -> float: ...
    @property
    def aic(self) -> float: ...


def short(value: float) -> str:
    return number(value, 3)


def decimals(value: float, places: int) -> str:
    return Number(f"{value:.{places}f}".replace("-", "−"))


def cycles_text(value: float) -> str:
    return Message("figure.cycles_unbroken", "{cycles}\N{NO-BREAK SPACE}cycles", cycles=short(value))


def cell(value: float | Refusal, text: Callable[[float], str] = short) -> str:
    return "–" if isinstance(value, Refusal) else text(value)


def or_none(value: Any) -> Any:
    """Plain data, with null for a single figure that cannot be given."""
    return None if isinstance(value, Refusal) else plain(value)


def p_text(p_value: float) -> str:
    return Number("p < 0.001" if p_value < 0.001 else f"p = {number(p_value, 2)}")


def interval_text(interval: Interval | Refusal, text: Callable[[float], str] = short, *, method: bool = True) -> str:
    """The figures under a headline leave the `method` to the detail."""
    if isinstance(interval, Refusal):
        return Message("figure.no_interval", "too few results for an interval")
    ends = labels.span(text(interval.lower), text(interval.upper))
    note = Message(
        "figure.two_sided",
        "{ends}; two-sided, {confidence} confidence",
        ends=ends,
        confidence=percent(interval.confidence),
    )
    return Joined(", ", [note, plain_name(interval.method)]) if method else note


def method_note(ends: str, interval: Interval) -> str:
    """The shorter note of the working, which names the method as a statistician would."""
    return Message(
        "figure.two_sided_by",
        "{ends}; {method}, two-sided, {confidence}",
        ends=ends,
        method=interval.method,
        confidence=percent(interval.confidence),
    )


def bound_note(method: str | None, confidence: float) -> str:
    return Joined(", ", [labels.one_sided(confidence), plain_name(method or "")])


def plain_name(method: str) -> str:
    return Message("figure.corrected_ratio", "corrected likelihood ratio") if method == MODIFIED_ROOT else method


def at_least_note(bound: str, method: str | None, confidence: float) -> str:
    return Joined("; ", [labels.at_least(bound), bound_note(method, confidence)])


def linearity_note(freedom: Sequence[int], p_value: float, verdict: str) -> str:
    return Joined(": ", [Joined(", ", [labels.freedom(*freedom), p_text(p_value)]), verdict])


def equation(intercept: float, slope: float, *, life: str = "lg N", stress: str = "lg S") -> str:
    return Number(f"{life} = {number(intercept, 5)} {'−' if slope < 0 else '+'} {number(abs(slope), 5)} {stress}")


def tally(tests: Sequence[Observation]) -> str:
    """ "12 failures, 2 run-outs and 1 suspension"."""
    nouns = {Outcome.FAILURE: labels.failures, Outcome.RUNOUT: labels.runouts, Outcome.SUSPENDED: _suspensions}
    parts = [noun(n) for outcome, noun in nouns.items() if (n := sum(o.outcome is outcome for o in tests))]
    return all_of(parts) or Message("tally.none", "no results")


def _suspensions(n: int) -> str:
    return Plural("tally.suspensions", "{n} suspension", "{n} suspensions", n)


def bar_designs(tests: Sequence[Observation]) -> list[int]:
    """The numbers of notches above one that occur."""
    return sorted({int(o.notches) for o in tests} - {1})[:MOST_DESIGNS]


def ranking_section(models: Mapping[str, Model | Refusal]) -> list[Section]:
    """Only for models that were fitted to the same results, with the likelihood of ln N."""
    fitted = sorted(((m.aic, name, m.log_likelihood) for name, m in models.items() if not isinstance(m, Refusal)))
    if len(fitted) < 2:
        return []
    rows = [
        [name, decimals(value, 2), decimals(aic, 1), decimals(aic - fitted[0][0], 1)] for aic, name, value in fitted
    ]
    text = Message(
        "ranking.explanation",
        "All of these were fitted to the same results, with the likelihood of ln N. A lower AIC is better; a "
        "difference under 2 means nothing, and one over 10 rules a model out.",
    )
    return [
        Section(
            Message("section.ranking", "Which model fits best"),
            [text],
            tables=[
                Table(
                    "",
                    [
                        Message("ranking.model", "Model"),
                        Message("ranking.log_likelihood", "Log-likelihood"),
                        "AIC",
                        Message("ranking.behind", "Behind"),
                    ],
                    rows,
                )
            ],
        )
    ]


def notch_section(balances: Sequence[NotchBalance], facts: Sequence[Fact]) -> Section:
    text = [
        Message(
            "notches.explanation",
            "A bar breaks with its first notch. So each broken bar counts as one failure and its other notches "
            "as having survived that long. This holds only if the notches are equal and equally loaded.",
        )
    ]
    if not balances:
        text.append(
            Message("notches.unrecorded", "Which notch broke was not recorded, so their equality could not be tested.")
        )
    tests = [
        Fact(
            Plural(
                "notches.broken",
                "Broken notch, bars with {n} notch",
                "Broken notch, bars with {n} notches",
                balance.notches,
            ),
            Joined(
                ", ",
                (
                    Message("notches.broken_count", "notch {notch}: {bars}", notch=notch, bars=n)
                    for notch, n in balance.broken.items()
                ),
            ),
            Message("notches.binomial", "binomial test of equal notches, {p}", p=p_text(balance.p_value)),
        )
        for balance in balances[:MOST_DESIGNS]
    ]
    return Section(Message("section.notches", "Bars with several notches"), text, [*facts, *tests])


def notch_caveats(balances: Sequence[NotchBalance]) -> list[str]:
    return [
        Plural(
            "caveat.unequal_notches",
            "Notch {notch} broke in {broken} of {n} bar with {notches} notches, too often for equal ones ({p}). "
            "The values per notch are then too high for that notch. Check the machining and the alignment.",
            "Notch {notch} broke in {broken} of {n} bars with {notches} notches, too often for equal ones ({p}). "
            "The values per notch are then too high for that notch. Check the machining and the alignment.",
            b.failures,
            notch=b.most_often,
            broken=b.broken[b.most_often],
            notches=b.notches,
            p=p_text(b.p_value),
        )
        for b in balances
        if b.p_value < SIGNIFICANCE
    ]


def line_outlier_caveats(observations: Sequence[Observation], options: Options) -> list[str]:
    """Also where no strength can be given: one mistyped life is a common cause of that."""
    outliers = attempt(find_outliers, observations, on_stress=True, runout_cycles=options.runout_cycles)
    return [] if isinstance(outliers, Refusal) else outlier_caveats(outliers, options)


def record_caveats(observations: Sequence[Observation], options: Options) -> list[str]:
    """What was left out or reclassified, and run-outs that stopped at very different counts."""
    tests, caveats = for_life_fits(observations, options.runout_cycles), retest_caveats(observations)
    if invalid := sum(o.outcome is Outcome.INVALID for o in observations):
        caveats.append(labels.invalid(invalid))
    if steps := sum(bool(o.survived_stress) for o in tests):
        caveats.append(
            Plural(
                "caveat.steps_not_lives",
                "Not taken as lives: {n} step test. A step test gives a strength.",
                "Not taken as lives: {n} step tests. A step test gives a strength.",
                steps,
            )
        )
    runouts = [o for o in tests if o.outcome is Outcome.RUNOUT]
    if stopped_short := sum(o.outcome is Outcome.RUNOUT and not o.retested for o in observations) - len(runouts):
        caveats.append(
            Plural(
                "caveat.stopped_short",
                "{n} run-out stopped short of the limit of {runout_cycles} cycles. Such a test counts as suspended: "
                "it shows only that the specimen lasted as long as it ran.",
                "{n} run-outs stopped short of the limit of {runout_cycles} cycles. Such a test counts as suspended: "
                "it shows only that the specimen lasted as long as it ran.",
                stopped_short,
                runout_cycles=exact(options.runout_cycles or 0),
            )
        )
    counts = [o.cycles for o in runouts if o.cycles]
    if counts and not options.runout_cycles and max(counts) > UNEVEN * min(counts):
        caveats.append(
            Message(
                "caveat.uneven_runouts_of_lives",
                "The run-outs stopped at very different counts, from {low} to {high} cycles. The life fits allow for "
                "that, but a fatigue limit does not: state the run-out limit.",
                low=exact(min(counts)),
                high=exact(max(counts)),
            )
        )
    return caveats


def thin_data_caveats(failures: int, specimens: int, probability: float) -> list[str]:
    caveats: list[str] = []
    if failures < FEW_FAILURES:
        caveats.append(
            Plural(
                "caveat.few_failures",
                "With only {n} failure, every figure may still change a good deal.",
                "With only {n} failures, every figure may still change a good deal.",
                failures,
            )
        )
    if min(probability, 1 - probability) * specimens < 0.5:
        caveats.append(
            Plural(
                "caveat.beyond_sample",
                "{n} specimen cannot show where {probability} break. That value rests on the assumed shape of the "
                "distribution, and its bound does not cover an error in that shape.",
                "{n} specimens cannot show where {probability} break. That value rests on the assumed shape of the "
                "distribution, and its bound does not cover an error in that shape.",
                specimens,
                probability=percent(probability),
            )
        )
    return caveats
