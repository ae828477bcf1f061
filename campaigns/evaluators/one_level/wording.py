"""Phrases, tables and caveats that the evaluations of lives share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from analysis import Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.kernel.interval import MODIFIED_ROOT
from analysis.life import Interval, NotchBalance, find_outliers
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.wording import GROUP, count, exact, number, percent
from campaigns.evaluators.limit.records import retest_caveats
from campaigns.evaluators.limit.slips import outlier_caveats
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section, Table

DEFAULT_PROBABILITY = 0.1
SIGNIFICANCE = 0.05
UNEVEN = 1.5
FEW_FAILURES = 6
MOST_DESIGNS = 4


class Model(Protocol):
    @property
    def log_likelihood(self) -> float: ...
    @property
    def aic(self) -> float: ...


def short(value: float) -> str:
    return number(value, 3)


def cycles_text(value: float) -> str:
    return f"{short(value)}{GROUP}cycles"


def cell(value: float | Refusal, text: Callable[[float], str] = short) -> str:
    return "–" if isinstance(value, Refusal) else text(value)


def or_none(value: Any) -> Any:
    """Plain data, with null for a single figure that cannot be given."""
    return None if isinstance(value, Refusal) else plain(value)


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {number(p_value, 2)}"


def interval_text(interval: Interval | Refusal, text: Callable[[float], str] = short, *, method: bool = True) -> str:
    """The figures under a headline leave the `method` to the detail."""
    if isinstance(interval, Refusal):
        return "too few results for an interval"
    ends = f"{text(interval.lower)} to {text(interval.upper)}"
    note = f"{ends}; two-sided, {percent(interval.confidence)} confidence"
    return f"{note}, {plain_name(interval.method)}" if method else note


def bound_note(method: str | None, confidence: float) -> str:
    return f"one-sided, {percent(confidence)} confidence" + (f", {plain_name(method)}" if method else "")


def plain_name(method: str) -> str:
    return "corrected likelihood ratio" if method == MODIFIED_ROOT else method


def equation(intercept: float, slope: float, *, life: str = "lg N", stress: str = "lg S") -> str:
    return f"{life} = {number(intercept, 5)} {'−' if slope < 0 else '+'} {number(abs(slope), 5)} {stress}"


def tally(tests: Sequence[Observation]) -> str:
    """ "12 failures, 2 run-outs and 1 suspension"."""
    nouns = {Outcome.FAILURE: "failure", Outcome.RUNOUT: "run-out", Outcome.SUSPENDED: "suspension"}
    parts = [count(n, noun) for outcome, noun in nouns.items() if (n := sum(o.outcome is outcome for o in tests))]
    return listed(parts) or "no results"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def bar_designs(tests: Sequence[Observation]) -> list[int]:
    """The numbers of notches above one that occur."""
    return sorted({int(o.notches) for o in tests} - {1})[:MOST_DESIGNS]


def ranking_section(models: Mapping[str, Model | Refusal]) -> list[Section]:
    """Only for models that were fitted to the same results, with the likelihood of ln N."""
    fitted = sorted(((m.aic, name, m.log_likelihood) for name, m in models.items() if not isinstance(m, Refusal)))
    if len(fitted) < 2:
        return []
    rows = [
        [name, f"{value:.2f}".replace("-", "−"), f"{aic:.1f}".replace("-", "−"), f"{aic - fitted[0][0]:.1f}"]
        for aic, name, value in fitted
    ]
    text = (
        "All of these were fitted to the same results, with the likelihood of ln N. A lower AIC is better; "
        "a difference under 2 means nothing, and one over 10 rules a model out."
    )
    return [
        Section("Which model fits best", [text], tables=[Table("", ["Model", "Log-likelihood", "AIC", "Behind"], rows)])
    ]


def notch_section(balances: Sequence[NotchBalance], facts: Sequence[Fact]) -> Section:
    text = [
        "A bar breaks with its first notch. So each broken bar counts as one failure and its other notches as having "
        "survived that long. This holds only if the notches are equal and equally loaded."
    ]
    if not balances:
        text.append("Which notch broke was not recorded, so their equality could not be tested.")
    tests = [
        Fact(
            f"Broken notch, bars with {balance.notches} notches",
            ", ".join(f"notch {notch}: {n}" for notch, n in balance.broken.items()),
            f"binomial test of equal notches, {p_text(balance.p_value)}",
        )
        for balance in balances[:MOST_DESIGNS]
    ]
    return Section("Bars with several notches", text, [*facts, *tests])


def notch_caveats(balances: Sequence[NotchBalance]) -> list[str]:
    return [
        f"Notch {b.most_often} broke in {b.broken[b.most_often]} of {count(b.failures, 'bar')} with {b.notches} "
        f"notches, too often for equal ones ({p_text(b.p_value)}). The values per notch are then too high for that "
        "notch. Check the machining and the alignment."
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
        caveats.append(f"Left out as invalid: {count(invalid, 'result')}.")
    if steps := sum(bool(o.survived_stress) for o in tests):
        caveats.append(f"Not taken as lives: {count(steps, 'step test')}. A step test gives a strength.")
    runouts = [o for o in tests if o.outcome is Outcome.RUNOUT]
    if stopped_short := sum(o.outcome is Outcome.RUNOUT and not o.retested for o in observations) - len(runouts):
        caveats.append(
            f"{count(stopped_short, 'run-out')} stopped short of the limit of {exact(options.runout_cycles or 0)} "
            "cycles. Such a test counts as suspended: it shows only that the specimen lasted as long as it ran."
        )
    counts = [o.cycles for o in runouts if o.cycles]
    if counts and not options.runout_cycles and max(counts) > UNEVEN * min(counts):
        caveats.append(
            f"The run-outs stopped at very different counts, from {exact(min(counts))} to {exact(max(counts))} cycles. "
            "The life fits allow for that, but a fatigue limit does not: state the run-out limit."
        )
    return caveats


def thin_data_caveats(failures: int, specimens: int, probability: float) -> list[str]:
    caveats = []
    if failures < FEW_FAILURES:
        caveats.append(f"With only {count(failures, 'failure')}, every figure may still change a good deal.")
    if min(probability, 1 - probability) * specimens < 0.5:
        caveats.append(
            f"{count(specimens, 'specimen')} cannot show where {percent(probability)} break. That value rests on the "
            "assumed shape of the distribution, and its bound does not cover an error in that shape."
        )
    return caveats
