"""Each kind of comparison between two series: its numbers, its sentence and its section."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from analysis import Observation, Refusal
from analysis.curves import compare_curves, compare_limits
from analysis.errors import attempt
from analysis.life import Interval, SampleComparison, Significance, compare_lives, compare_samples
from analysis.limit import Probit, fit_probit
from analysis.limit.trials import Trials
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level.static import strengths_of
from campaigns.evaluators.one_level.wording import equation, interval_text, or_none, p_text, short
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section

SYMBOLS = {"F": "F", "Student's t": "t", "Welch's t": "t", "likelihood ratio": "−2 ln Λ"}


@dataclass(frozen=True)
class Pair:
    first: Sequence[Observation]
    second: Sequence[Observation]
    names: tuple[str, str]
    options: Options

    @property
    def both(self) -> tuple[Sequence[Observation], Sequence[Observation]]:
        return self.first, self.second

    def shows(self, test: Significance) -> bool:
        return test.p_value < 1 - self.options.confidence


@dataclass(frozen=True)
class Difference:
    """`test` is the one that decides whether the series differ; None if the comparison was refused."""

    numbers: dict[str, Any]
    section: Section
    sentence: str = ""
    test: Significance | None = None
    facts: Sequence[Fact] = ()
    caveats: Sequence[str] = ()


def of_strengths(pair: Pair) -> Difference:
    title = "Tests of the strengths"
    found = attempt(compare_samples, *map(strengths_of, pair.both), confidence=pair.options.confidence)
    if isinstance(found, Refusal):
        return _refused("samples", title, found)
    text, (first, second) = partial(stress_text, options=pair.options, uncertainty=abs(found.difference)), pair.names
    test = found.means_welch
    if pair.shows(test):
        way = "stronger" if found.difference > 0 else "weaker"
        sentence = f"{second} is {text(abs(found.difference))} {way} than {first} on average ({p_text(test.p_value)})."
    else:
        sentence = _no_difference("mean strength", pair, test, found.variances)
    facts = [
        Fact(f"Mean of {second} less {first}", text(found.difference), interval_text(found.difference_interval, text))
    ]
    section = Section(title, facts=_sample_facts(found))
    return Difference(
        {"samples": plain(found)}, section, sentence, test, facts, _scatter_caveats(pair, found.variances)
    )


def of_lives(pair: Pair) -> Difference:
    title, options = "Tests of lg N", pair.options
    found = attempt(compare_lives, *pair.both, confidence=options.confidence, runout_cycles=options.runout_cycles)
    if isinstance(found, Refusal):
        return _refused("lives", title, found)
    numbers = {"lives": plain(found)}
    ratio, interval, position, scatter = found.life_ratio, found.life_ratio_interval, found.position, found.scatter
    facts = [_test_fact("Equal medians, common scatter", position), _test_fact("Equal scatter", scatter)]
    if all(o.failed and o.notches == 1 for series in pair.both for o in series):
        # Complete samples allow the exact F test, and a t test that does not need equal scatter.
        lg_lives = ([math.log10(o.cycles or 1) for o in series] for series in pair.both)
        samples = compare_samples(*lg_lives, confidence=options.confidence)
        numbers["samples"], ends = plain(samples), samples.difference_interval
        interval = Interval(10 ** max(ends.lower, -30), 10 ** min(ends.upper, 30), ends.confidence, ends.method)
        position, scatter, facts = samples.means_welch, samples.variances, [*_sample_facts(samples), *facts]
    sentence = (
        _ratio_sentence(pair, ratio, position)
        if pair.shows(position)
        else _no_difference("median life", pair, position, scatter)
    )
    key_facts = [_ratio_fact(pair, ratio, interval)]
    return Difference(
        numbers, Section(title, facts=facts), sentence, position, key_facts, _scatter_caveats(pair, scatter)
    )


def of_curves(pair: Pair, lines: Sequence[Any], title: str) -> Difference:
    options = pair.options
    found = attempt(compare_curves, *pair.both, confidence=options.confidence, runout_cycles=options.runout_cycles)
    if isinstance(found, Refusal):
        return _refused("curves", title, found)
    # Two chances to find a difference would double the false alarms, so the joint test has to show one first.
    facts = [_ratio_fact(pair, found.life_ratio, found.life_ratio_interval)]
    if not pair.shows(found.overall):
        sentence = _no_difference("finite life", pair, found.overall, found.scatter)
    elif pair.shows(found.slope):
        slopes = (f"k = {short(-line.slope)} for {name}" for name, line in zip(pair.names, lines, strict=True))
        sentence = f"The lines differ in slope, {' and '.join(slopes)} ({p_text(found.slope.p_value)})."
        facts = []
    elif pair.shows(found.position):
        sentence = _ratio_sentence(pair, found.life_ratio, found.position, " at the same stress")
    else:
        sentence = f"The lines differ ({p_text(found.overall.p_value)}), though neither slope nor position alone does."
    facts += [
        Fact(f"Line of {name}", equation(line.intercept, line.slope), f"deviation of lg N {short(line.sd_lg)}")
        for name, line in zip(pair.names, lines, strict=True)
    ]
    tests = [
        _test_fact("One line for both", found.overall),
        _test_fact("Equal slopes", found.slope),
        _test_fact("Equal position, if parallel", found.position),
        _test_fact("Equal scatter", found.scatter),
    ]
    section = Section(title, facts=tests)
    return Difference(
        {"curves": plain(found)}, section, sentence, found.overall, facts, _scatter_caveats(pair, found.scatter)
    )


def of_limits(pair: Pair) -> Difference:
    title, limit = "Tests of broke or survived", pair.options.runout_cycles
    found = attempt(compare_limits, *pair.both, runout_cycles=limit)
    if isinstance(found, Refusal):
        return _refused("limits", title, found)
    probits = [attempt(fit_probit, series, log_scale=True, runout_cycles=limit) for series in pair.both]
    (first, second), test = pair.names, found.position
    if pair.shows(test):
        way = "higher" if found.second_is_stronger else "lower"
        sentence = f"{second} has a {way} fatigue limit than {first} ({p_text(test.p_value)})."
    else:
        sentence = _no_difference("fatigue limit", pair, test, found.scatter)
    facts = [_limit_fact(*series, pair.options) for series in zip(pair.names, pair.both, probits, strict=True)]
    tests = [_test_fact("Equal medians, common scatter", test)]
    tests += [_test_fact("Equal scatter", found.scatter)] if found.scatter else []
    numbers = {"limits": {**plain(found), "probits": [or_none(probit) for probit in probits]}}
    caveats = _scatter_caveats(pair, found.scatter) if found.scatter else []
    return Difference(numbers, Section(title, facts=tests), sentence, test, facts, caveats)


def _limit_fact(name: str, series: Sequence[Observation], probit: Probit | Refusal, options: Options) -> Fact:
    label, trials = f"Median limit of {name}", Trials.of(series, options.runout_cycles, measured=True)
    if not isinstance(probit, Refusal):
        return Fact(label, stress_text(probit.mean, options, probit.sd), "probit on lg S")
    if trials.overlap:
        return Fact(label, "not estimable", probit.not_estimable)
    low, high = (stress_text(stress, options) for stress in (trials.highest_runout, trials.lowest_failure))
    where = f"near {low}" if low == high else f"between {low} and {high}"
    return Fact(label, where, "the highest run-out and the lowest failure; the scatter cannot be seen")


def _refused(key: str, title: str, refusal: Refusal) -> Difference:
    return Difference({key: plain(refusal)}, Section(title, refusal=refusal.not_estimable))


def _no_difference(what: str, pair: Pair, test: Significance, scatter: Significance | None) -> str:
    told = f"The results show no difference in {what} between {' and '.join(pair.names)} ({p_text(test.p_value)})"
    if scatter and pair.shows(scatter):
        return f"{told}, but their scatter differs ({p_text(scatter.p_value)})."
    return f"{told}."


def _ratio_sentence(pair: Pair, ratio: float, test: Significance, where: str = "") -> str:
    return f"{pair.names[1]} lasts {short(ratio)} times as long as {pair.names[0]}{where} ({p_text(test.p_value)})."


def _ratio_fact(pair: Pair, ratio: float, interval: Interval) -> Fact:
    return Fact(f"Life of {pair.names[1]} over {pair.names[0]}", short(ratio), interval_text(interval))


def _sample_facts(found: SampleComparison) -> list[Fact]:
    return [
        _test_fact("Equal variances", found.variances),
        _test_fact("Equal means, pooled variance", found.means),
        _test_fact("Equal means, any variances", found.means_welch),
    ]


def _test_fact(label: str, test: Significance) -> Fact:
    freedom = " and ".join(number(round(value, 1), 7) for value in test.freedom)
    degrees = "degree" if test.freedom == (1,) else "degrees"
    note = f"{SYMBOLS[test.method]} = {short(test.statistic)}, {freedom} {degrees} of freedom; {test.method}, two-sided"
    return Fact(label, p_text(test.p_value), note)


def _scatter_caveats(pair: Pair, test: Significance) -> list[str]:
    if not pair.shows(test):
        return []
    return [
        f"The scatter differs between the series ({p_text(test.p_value)}), so their design values can differ even "
        f"where their {percent(0.5)} values do not. Evaluate each by itself too."
    ]
