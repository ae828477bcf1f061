"""One S-N curve from a finite-life series and a staircase: a line that falls to the fatigue limit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import InputError, NotEstimable, Observation, Refusal
from analysis.errors import attempt
from analysis.observations import RUNOUT_SHARE, broke_or_survived
from analysis.plain import plain
from campaigns.presentation import Answer, Fact, Section, Summary
from campaigns.superseded.rules_1.analysis.curves.censored import CensoredLine, fit_censored
from campaigns.superseded.rules_1.analysis.curves.knee import Knee, fit_knee
from campaigns.superseded.rules_1.analysis.limit.ladder import staircase_length
from campaigns.superseded.rules_1.analysis.limit.probit import fit_probit
from campaigns.superseded.rules_1.analysis.limit.strength import StrengthEstimate
from campaigns.superseded.rules_1.analysis.limit.trials import Trials
from campaigns.superseded.rules_1.analysis.wording import count, exact, number, percent
from campaigns.superseded.rules_1.evaluators.limit.charts import kinked_curves, result_lines, sequence_chart
from campaigns.superseded.rules_1.evaluators.limit.posterior import DEFAULT_PROBABILITY, Limit, stress_text
from campaigns.superseded.rules_1.evaluators.limit.records import record_caveats
from campaigns.superseded.rules_1.evaluators.limit.sections import counting_methods, probit_section
from campaigns.superseded.rules_1.evaluators.limit.staircase import staircase_limit
from campaigns.superseded.rules_1.evaluators.one_level.wording import line_outlier_caveats
from campaigns.superseded.rules_1.evaluators.options import Options
from campaigns.superseded.rules_1.evaluators.sn_chart import point_series, sn_chart

FEWEST_INFERRED = 5
"""A shorter run of up-and-down steps at the end of a table may be chance."""


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    series, staircase, caveats = _split(observations, options)
    limit = staircase_limit(observations, staircase, options)
    line = attempt(fit_censored, series, runout_cycles=options.runout_cycles)
    if isinstance(line, CensoredLine) and line.slope >= 0:
        line = Refusal("Life does not fall as the stress rises, which is implausible. Check the series' records.")
    knee = attempt(fit_knee, observations, runout_cycles=options.runout_cycles)
    probit = attempt(fit_probit, observations, log_scale=limit.log_scale, runout_cycles=options.runout_cycles)
    first = len(observations) - len(staircase)
    counted, counting, sequence_caveats = counting_methods(staircase, options, rows_before=first)
    if not staircase:
        counted, counting = dict.fromkeys(counted, plain(Refusal("The results hold no staircase yet."))), []
    numbers = {**limit.numbers(), "lognormal": plain(line), "knee": plain(knee), **counted, "probit": plain(probit)}

    lead = Summary(limit.headline(), limit.detail(), limit.facts()[:3])
    meeting = attempt(_meeting, line, limit)
    if not isinstance(meeting, Refusal):
        numbers["recommended"] |= meeting
        note = f"the line, of slope k = {number(meeting['k'], 3)}, meets the limit"
        lead = replace(lead, facts=[*lead.facts, Fact("Knee", f"{number(meeting['ND'], 2)} cycles", note)])
        if options.runout_cycles and meeting["ND"] > options.runout_cycles:
            caveats.append("The line meets the limit only beyond the run-out limit, so the tests show no knee.")
    elif isinstance(line, CensoredLine):
        lead = replace(lead, detail=f"The finite-life line has the slope k = {number(-line.slope, 3)}. {lead.detail}")
    sections = [
        _line_section(line, options),
        limit.section(),
        *counting,
        probit_section(limit, probit),
        _knee(knee, options),
    ]
    if options.at_cycles:
        at_life = attempt(_at_life, observations, line, limit, options.at_cycles)
        numbers["at_cycles"] = plain(at_life)
        sections.insert(0, _at_life_section(at_life, options))

    points = point_series(observations, options.runout_cycles)
    charts = [sn_chart(points, kinked_curves(points, line, limit), options, reach=options.at_cycles)]
    if staircase:
        lines = [replace(level, x=(first + 0.5, level.x[1])) for level in result_lines(limit)]
        charts.append(sequence_chart(observations, options, lines, name="staircase", title="Staircase", start=first))
    caveats += line_outlier_caveats(series, options)
    caveats += [*limit.caveats(), *sequence_caveats, *record_caveats(observations, options)]
    return Answer({**numbers, "caveats": caveats}, replace(lead, charts=charts, sections=sections, caveats=caveats))


def _split(
    observations: Sequence[Observation], options: Options
) -> tuple[Sequence[Observation], Sequence[Observation], list[str]]:
    """The rows of the line, the rows of the staircase, and a remark where they had to be told apart."""
    if options.series_tests is not None:
        if options.series_tests < 0:
            raise InputError("The number of series tests cannot be negative.", field="series_tests")
        return observations[: options.series_tests], observations[options.series_tests :], []
    trials = Trials.of(observations, options.runout_cycles)
    length = staircase_length(trials)
    if FEWEST_INFERRED <= length <= len(trials) - 3:
        rows = [i for i, test in enumerate(observations) if broke_or_survived([test], options.runout_cycles)]
        first = rows[-length]
        remark = f"The first {count(first, 'row')} are taken as the finite-life series, and the rest as the staircase."
        return observations[:first], observations[first:], [remark]
    highest = trials.highest_runout
    series = [test for test in observations if (test.stress or test.measured_stress or 0) > highest]
    remark = "No series with a staircase after it was recognised. The line uses the levels above the highest run-out."
    return series, [], [remark] if len(trials) and not trials.broke.all() else []


def _both(line: CensoredLine | Refusal, limit: Limit) -> tuple[CensoredLine, StrengthEstimate]:
    if isinstance(line, Refusal):
        raise NotEstimable(line.not_estimable)
    if isinstance(limit.result, Refusal):
        raise NotEstimable(limit.result.not_estimable)
    return line, limit.result


def _meeting(line: CensoredLine | Refusal, limit: Limit) -> dict[str, float]:
    line, found = _both(line, limit)
    return {"k": -line.slope, "ND": line.life(found.strength_50)}


def _at_life(
    observations: Sequence[Observation], line: CensoredLine | Refusal, limit: Limit, cycles: float
) -> dict[str, Any]:
    """A specimen breaks by this life only if it is above its limit and its line too, so the higher of them governs."""
    line, found = _both(line, limit)
    reached = limit.options.runout_cycles or max(o.cycles or 0 for o in observations)
    if cycles * RUNOUT_SHARE > reached:
        raise NotEstimable(
            f"No test ran beyond {exact(reached)} cycles, so the strength may fall further. Run some longer."
        )
    strength, bound = line.strength(cycles, probability=found.probability), found.lower_bound
    if strength > found.stress:
        bound = line.strength_bound(cycles, probability=found.probability, confidence=found.confidence)
    return {
        "cycles": cycles,
        "basis": "line" if strength > found.stress else "limit",
        "strength_50": max(line.strength(cycles), found.strength_50),
        "strength": max(strength, found.stress),
        "lower_bound": bound,
    }


def _at_life_section(found: dict[str, Any] | Refusal, options: Options) -> Section:
    title = f"Strength at {exact(options.at_cycles or 0)} cycles"
    if isinstance(found, Refusal):
        return Section(title, refusal=found.not_estimable)
    note = f"that of the {found['basis']}, one-sided, {percent(options.confidence)} confidence"
    strengths = {0.5: found["strength_50"], options.probability or DEFAULT_PROBABILITY: found["strength"]}
    facts = [Fact(f"{percent(share)} strength", stress_text(value, options)) for share, value in strengths.items()]
    return Section(title, facts=[*facts, Fact("Lower bound", stress_text(found["lower_bound"], options), note)])


def _line_section(line: CensoredLine | Refusal, options: Options) -> Section:
    title = "Finite-life line"
    if isinstance(line, Refusal):
        return Section(title, refusal=line.not_estimable)
    slope, note = attempt(line.slope_interval, confidence=options.confidence), ""
    if not isinstance(slope, Refusal):
        ends = f"{number(-slope.upper, 3)} to {number(-slope.lower, 3)}"
        note = f"{ends}; {slope.method}, two-sided, {percent(slope.confidence)}"
    text = f"lg N = {number(line.intercept, 6)} − k lg S: lognormal, fitted to {count(line.failures, 'failure')}."
    return Section(
        title, [text], [Fact("Slope k", number(-line.slope), note), Fact("Deviation of lg N", number(line.sd_lg, 3))]
    )


def _knee(knee: Knee | Refusal, options: Options) -> Section:
    title = "Knee model (pyLife's terms)"
    if isinstance(knee, Refusal):
        return Section(title, refusal=knee.not_estimable)
    facts = [
        Fact("k", number(knee.k, 3), "from the failures above the highest run-out"),
        Fact("SD", stress_text(knee.SD, options), "probit on lg S"),
        Fact("ND", f"{number(knee.ND, 3)} cycles"),
        Fact("TS", number(knee.TS, 3), f"the {percent(0.9)} strength over the {percent(0.1)} strength"),
    ]
    return Section(title, knee.warnings, facts)
