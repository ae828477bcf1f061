"""A finite-life series and a staircase: the one curve leads, and each part stands beside it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import InputError, Observation, Refusal
from analysis.curves import CensoredLine, fit_censored
from analysis.curves.knee import Knee, fit_knee
from analysis.errors import attempt
from analysis.life import notch_balance
from analysis.limit import fit_probit
from analysis.limit.ladder import longest_staircase, staircase_length
from analysis.limit.trials import Trials
from analysis.messages import Message, Plural
from analysis.observations import broke_or_survived
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.curves.populations import with_populations
from campaigns.evaluators.curves.shape import Shape
from campaigns.evaluators.limit.charts import kinked_curves, result_lines, sequence_chart
from campaigns.evaluators.limit.posterior import Limit, stress_text
from campaigns.evaluators.limit.records import record_caveats
from campaigns.evaluators.limit.sections import counting_methods, probit_section
from campaigns.evaluators.limit.slips import level_slips
from campaigns.evaluators.limit.staircase import staircase_limit
from campaigns.evaluators.one_level.wording import bar_designs, method_note, notch_section
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import point_series
from campaigns.presentation import Answer, Fact, Section, Series, Summary

METHOD = "curve"
FEWEST_INFERRED = 5
"""A shorter run of up-and-down steps may be chance."""


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    series, rows, caveats = _split(observations, options)
    first, staircase = rows.start, observations[rows.start : rows.stop]
    limit = staircase_limit(observations, staircase, options)
    line = attempt(fit_censored, series, runout_cycles=options.runout_cycles)
    if isinstance(line, CensoredLine) and line.slope >= 0:
        line = Refusal(
            Message(
                "combined.rising_line",
                "Life does not fall as the load rises, which is implausible. Check the series' records.",
            )
        )
    knee = attempt(fit_knee, observations, runout_cycles=options.runout_cycles)
    probit = attempt(fit_probit, observations, log_scale=limit.log_scale, runout_cycles=options.runout_cycles)
    counted, counting, sequence_caveats = counting_methods(staircase, options, rows_before=first)
    if not staircase:
        counted, counting = (
            dict.fromkeys(
                counted, plain(Refusal(Message("combined.no_staircase", "The results hold no staircase yet.")))
            ),
            [],
        )
    numbers = {**limit.numbers(), "lognormal": plain(line), "knee": plain(knee), **counted, "probit": plain(probit)}

    whole = CurveAnswer.of(observations, options)
    numbers |= whole.numbers()
    if options.at_cycles:
        numbers["at_cycles"] = plain(whole.asked)
    if whole.shape:
        numbers["recommended"] = _at_the_limit(whole, whole.shape)
        lead = whole.lead()
        caveats += whole.caveats()
        if not isinstance(whole.shape.knee, Refusal) and lead.facts:
            lead = replace(lead, facts=[*lead.facts, whole.shape.knee_fact()])
        if isinstance(whole.shape.limit, Refusal):
            caveats.append(whole.shape.limit.not_estimable)
        if bars := {n: whole.at(options.at_cycles, n) for n in bar_designs(whole.tests)}:
            numbers["per_bar"] = [{"notches": n, "method": METHOD, **plain(answer)} for n, answer in bars.items()]
        of_bars = [whole.bar_fact(n, answer) for n, answer in bars.items()]
    else:  # A staircase without cycle counts, or with all its failures on one level, still gives a limit.
        lead, of_bars = Summary(limit.headline(), limit.detail(), limit.facts()), []
        caveats += [*level_slips(observations, options), *whole.caveats(), *limit.caveats()]
        if not isinstance(meeting := attempt(_meeting, line, limit), Refusal):
            numbers["recommended"] |= meeting
    sections = [
        *whole.sections(),
        *([notch_section(notch_balance(whole.tests), of_bars)] if of_bars else []),
        _line_section(line, options),
        _limit_section(limit, leads=not whole.shape),
        *counting,
        probit_section(limit, probit),
        _knee(knee, options),
    ]
    charts = [whole.chart(kinked_curves(point_series(observations, options.runout_cycles), line, limit))]
    if staircase:
        lines = [replace(level, x=(first + 0.5, level.x[1])) for level in _limit_lines(whole, limit)]
        charts.append(
            sequence_chart(
                observations[: rows.stop], options, lines, name="staircase", title=labels.STAIRCASE, start=first
            )
        )
    caveats += [*sequence_caveats, *record_caveats(observations, options)]
    summary = replace(lead, charts=charts, sections=sections, caveats=caveats)
    return with_populations(Answer({**numbers, "caveats": caveats}, summary), whole)


def _at_the_limit(whole: CurveAnswer, shape: Shape) -> dict[str, Any]:
    """The fatigue limit, whichever life was asked for. Without a knee, ND is the run-outs' count."""
    if isinstance(shape.limit, Refusal):
        return dict(plain(shape.limit))
    found = whole.by_life[-1]
    knee = found.cycles if isinstance(shape.knee, Refusal) else shape.knee.value
    return {"method": METHOD, **plain(found), "k": shape.slope.value, "ND": knee}


def _limit_lines(whole: CurveAnswer, limit: Limit) -> list[Series]:
    """The staircase's chart shows the same limit as the headline."""
    if not whole.shape or isinstance(whole.shape.limit, Refusal) or isinstance(limit.result, Refusal):
        return [] if whole.shape else result_lines(limit)
    found = whole.by_life[-1]
    figures = replace(limit.result, stress=found.strength, strength_50=found.strength_50, lower_bound=found.lower_bound)
    return result_lines(replace(limit, result=figures))


def _split(observations: Sequence[Observation], options: Options) -> tuple[Sequence[Observation], range, list[str]]:
    """The rows of the line, the rows of the staircase, and a remark where they had to be told apart."""
    if options.series_tests is not None:
        if options.series_tests < 0:
            raise InputError(
                Message("combined.negative_series", "The number of series tests cannot be negative."),
                field="series_tests",
            )
        return observations[: options.series_tests], range(options.series_tests, len(observations)), []
    trials = Trials.of(observations, options.runout_cycles)
    at_end = range(len(trials) - staircase_length(trials), len(trials))
    found = max(at_end, longest_staircase(trials), key=len)
    if FEWEST_INFERRED <= len(found) <= len(trials) - 3:
        rows = [i for i, test in enumerate(observations) if broke_or_survived([test], options.runout_cycles)]
        first = rows[found.start] if found.start else 0
        stop = len(observations) if found.stop == len(trials) else rows[found[-1]] + 1
        told = _split_told(first, stop, len(observations))
        return [*observations[:first], *observations[stop:]], range(first, stop), [told]
    highest = trials.highest_runout
    series = [test for test in observations if (test.stress or test.measured_stress or 0) > highest]
    remark = Message(
        "combined.no_split",
        "No series with a staircase beside it was recognised. The line uses the levels above the highest run-out.",
    )
    return series, range(0), [remark] if len(trials) and not trials.broke.all() else []


def _split_told(first: int, stop: int, tests: int) -> str:
    if stop < tests:
        return Message(
            "combined.split_within",
            "Tests {first} to {last} are taken as the staircase, and the rest as the finite-life series.",
            first=first + 1,
            last=stop,
        )
    return Plural(
        "combined.split",
        "The first {n} row are taken as the finite-life series, and the rest as the staircase.",
        "The first {n} rows are taken as the finite-life series, and the rest as the staircase.",
        first,
    )


def _meeting(line: CensoredLine | Refusal, limit: Limit) -> dict[str, float]:
    if isinstance(line, Refusal) or isinstance(limit.result, Refusal):
        return {}
    return {"k": -line.slope, "ND": line.life(limit.result.strength_50)}


def _limit_section(limit: Limit, *, leads: bool) -> Section:
    section = replace(
        limit.section(), title=Message("section.limit_alone", "Fatigue limit from broke or survived alone")
    )
    if leads or section.refusal:
        return section
    aside = Message(
        "combined.for_comparison",
        "For comparison only: it leaves the lives out, so its values differ from the result. Design by the result.",
    )
    return replace(section, text=[aside, *section.text, *limit.caveats()])


def _line_section(line: CensoredLine | Refusal, options: Options) -> Section:
    title = Message("section.lines.finite_life", "Finite-life line")
    if isinstance(line, Refusal):
        return Section(title, refusal=line.not_estimable)
    slope, note = attempt(line.slope_interval, confidence=options.confidence), ""
    if not isinstance(slope, Refusal):
        note = method_note(labels.span(number(-slope.upper, 3), number(-slope.lower, 3)), slope)
    text = Plural(
        "combined.line",
        "lg N = {intercept} − k lg S: lognormal, fitted to {n} failure.",
        "lg N = {intercept} − k lg S: lognormal, fitted to {n} failures.",
        line.failures,
        intercept=number(line.intercept, 6),
    )
    return Section(
        title,
        [text],
        [Fact(labels.SLOPE_K, number(-line.slope), note), Fact(labels.DEVIATION_OF_LG_N, number(line.sd_lg, 3))],
    )


def _knee(knee: Knee | Refusal, options: Options) -> Section:
    title = Message("section.knee.pylife", "Knee model (pyLife's terms)")
    if isinstance(knee, Refusal):
        return Section(title, refusal=knee.not_estimable)
    facts = [
        Fact("k", number(knee.k, 3), Message("combined.k_note", "from the failures above the highest run-out")),
        Fact("SD", stress_text(knee.SD, options), Message("combined.sd_note", "probit on lg S")),
        Fact("ND", labels.cycles(number(knee.ND, 3))),
        Fact(
            "TS",
            number(knee.TS, 3),
            Message(
                "combined.ts_note", "the {high} strength over the {low} strength", high=percent(0.9), low=percent(0.1)
            ),
        ),
    ]
    return Section(title, knee.warnings, facts)
