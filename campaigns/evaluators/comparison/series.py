"""Two series side by side: static strengths, lives at one level, S-N curves, or fatigue limits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from analysis import InputError, Observation, Outcome, Refusal
from analysis.curves import design_strength, fit_censored
from analysis.errors import attempt
from analysis.life import fit_lognormal, summarise
from analysis.life.distribution import WIDEST_LEVEL
from analysis.limit import fit_probit
from analysis.limit.trials import Trials
from analysis.messages import Message, sentences
from analysis.observations import for_life_fits
from analysis.wording import percent
from campaigns.evaluators import labels
from campaigns.evaluators.batches.check import batch_answer
from campaigns.evaluators.batches.reference import Reference
from campaigns.evaluators.comparison.differences import Difference, Pair, of_curves, of_limits, of_lives, of_strengths
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.one_level.chart import fitted_series, paper_chart, paper_points, share_grid
from campaigns.evaluators.one_level.static import static_caveats, strength_chart, strength_series, strengths_of
from campaigns.evaluators.options import Options, axis_label
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.evaluators.unsure import fault_of, refused
from campaigns.presentation import Answer, Axis, Chart, Series, Summary

__all__ = ["compare"]

MANY_RUNOUTS = 0.3
"""With this share of run-outs in both series, they were tested for their fatigue limit."""
MOST_SHARES = 25

Compared = tuple[list[Difference], list[Chart]]


def compare(
    first: Sequence[Observation],
    second: Sequence[Observation],
    options: Options | None = None,
    *,
    names: tuple[str, str] = ("A", "B"),
    static: bool = False,
    medians: Sequence[float | None] = (None, None),
) -> Answer:
    """The kind of comparison follows from the data. With `static`, each failure's stress is a strength.

    `medians` are the median fatigue limits to quote, where the series have been evaluated with settings of their own.
    """
    options = options or Options()
    pair = Pair(
        for_life_fits(first, options.runout_cycles),
        for_life_fits(second, options.runout_cycles),
        names,
        options,
        medians,
    )
    kind = "static" if static else _kind(pair)
    differences, charts = {"static": _static, "life": _lives, "sn": _curves, "limit": _limits}[kind](pair)
    made = [(difference, difference.test) for difference in differences if difference.test]
    caveats = [caveat for difference in differences for caveat in difference.caveats] + _design_caveats(pair, kind)
    for name, series in zip(names, (first, second), strict=True):
        caveats += [
            labels.named(name, c) for c in (static_caveats(series) if static else words.record_caveats(series, options))
        ]
    recommended: dict[str, Any]
    if made:
        test = made[0][1]
        recommended = {"differ": pair.shows(test), "p_value": test.p_value, "confidence": options.confidence}
        headline = sentences(*(difference.sentence for difference, _ in made))
        detail: str = Message(
            "difference.threshold",
            "A difference counts as shown when p is below {level}.",
            level=percent(1 - options.confidence),
        )
        if not all(pair.shows(test) for _, test in made):
            detail = sentences(
                detail,
                Message(
                    "difference.absence",
                    "Finding none does not prove the series equal: a small one needs many specimens to show.",
                ),
            )
    else:
        reason = differences[0].section.refusal
        recommended = {"not_estimable": reason}
        headline, detail = sentences(Message("difference.not_yet", "The series cannot be compared yet."), reason), ""
    numbers = {"kind": kind, "names": list(names), "recommended": recommended}
    for difference in differences:
        numbers |= difference.numbers
    facts = [fact for difference, _ in made for fact in difference.facts]
    summary = Summary(headline, detail, facts, charts, [difference.section for difference in differences], caveats)
    if not made and kind == "sn" and _is_one_level(pair.second):
        reference = Reference(name=names[0], runout_cycles=options.runout_cycles, results=tuple(pair.first))
        if not isinstance(check := attempt(batch_answer, reference, pair.second, options), Refusal):
            numbers["batch"], caveats = check.numbers, [*check.summary.caveats, *caveats]
            summary = replace(check.summary, caveats=caveats)
    answer = Answer({**numbers, "caveats": caveats}, summary)
    for name, series in zip(names, pair.both, strict=True):
        if fault := fault_of("staircase" if kind == "limit" else kind, series, options.runout_cycles):
            return refused(answer, labels.named(name, fault))
    return answer


def _kind(pair: Pair) -> str:
    everything = [*pair.first, *pair.second]
    if all(_is_one_level(series) for series in pair.both):
        return "life"
    if any(o.applied_stress is None for o in everything):
        raise InputError(
            Message(
                "difference.needs_stress", "One series has several levels, so every result of both needs its level."
            ),
            field="stress",
        )
    if any(o.failed and not o.cycles for o in everything):
        return "limit"
    shares = [np.mean([o.outcome is Outcome.RUNOUT for o in series]) if series else 0 for series in pair.both]
    if min(shares) >= MANY_RUNOUTS:
        return "limit"
    answers = [attempt(design_strength, series, runout_cycles=pair.options.runout_cycles) for series in pair.both]
    return "limit" if any(not isinstance(a, Refusal) and a.basis == "limit" for a in answers) else "sn"


def _levels(series: Sequence[Observation]) -> list[float]:
    return [level for o in series if (level := o.stress or o.measured_stress)]


def _is_one_level(series: Sequence[Observation]) -> bool:
    """A staircase with fine steps has a narrow range too, but its run-outs lie below its failures."""
    levels = _levels(series)
    if len(set(levels)) <= 1:
        return True
    return max(levels) <= WIDEST_LEVEL * min(levels) and all(o.cycles for o in series) and not _is_ladder(series)


def _is_ladder(series: Sequence[Observation]) -> bool:
    runouts = sum(o.outcome is Outcome.RUNOUT for o in series)
    return runouts >= MANY_RUNOUTS * len(series) and len(set(_levels(series))) <= len(series) / 2


def _static(pair: Pair) -> Compared:
    series = []
    for group, (name, tests) in enumerate(zip(pair.names, pair.both, strict=True)):
        values = strengths_of(tests)
        series += strength_series(values, attempt(summarise, values), 0.5, group=group, name=name)
    return [of_strengths(pair)], [strength_chart(series, pair.options)]


def _lives(pair: Pair) -> Compared:
    limit, points, curves = pair.options.runout_cycles, [], []
    for group, (name, tests) in enumerate(zip(pair.names, pair.both, strict=True)):
        own = paper_points(tests, limit, group=group, name=name)
        fit = attempt(fit_lognormal, tests, runout_cycles=limit)
        points += own
        curves += fitted_series(
            Message("difference.lognormal", "{name}: lognormal", name=name), fit, share_grid(own, 0.5), group=group
        )
    notched = bool(words.bar_designs([*pair.first, *pair.second]))
    return [of_lives(pair)], [paper_chart(points, curves, "normal", per_notch=notched)]


def _curves(pair: Pair, on_line: Pair | None = None) -> Compared:
    """`on_line` is the part of the results that the lines are fitted to, if not all."""
    title = (
        Message("section.line_differences.above", "Tests of the S-N lines above the run-outs")
        if on_line
        else Message("section.line_differences", "Tests of the S-N lines")
    )
    limit, on_line, points, curves = pair.options.runout_cycles, on_line or pair, [], []
    lines = [attempt(fit_censored, tests, runout_cycles=limit) for tests in on_line.both]
    for group, (name, line) in enumerate(zip(pair.names, lines, strict=True)):
        points += point_series(pair.both[group], limit, group=group, name=name)
        if not isinstance(line, Refusal):
            grid = stress_grid(_levels(on_line.both[group]))
            curves.append(curve_series(labels.named(name, labels.broken(0.5)), line.life, grid, group=group))
    difference = of_curves(on_line, lines, title)
    if difference.test and _apart(on_line):
        caveat = Message(
            "difference.lines_apart",
            "The lines share no range of levels, so the comparison extends each beyond its tests.",
        )
        difference = replace(difference, caveats=[*difference.caveats, caveat])
    return [difference], [sn_chart(points, curves, pair.options, title=Message("difference.curves", "S-N curves"))]


def _limits(pair: Pair) -> Compared:
    """Run-outs at a limit would tilt the lines, so those are compared only above them."""
    differences, charts = [of_limits(pair)], [_response_chart(pair)]
    if all(o.cycles for series in pair.both for o in series if o.failed):
        above = replace(pair, first=_above_runouts(pair.first), second=_above_runouts(pair.second))
        of_lines, overlay = _curves(pair, above)
        differences += of_lines
        charts = [*overlay, *charts] if of_lines[0].test else [*charts, *overlay]
    return differences, charts


def _above_runouts(series: Sequence[Observation]) -> list[Observation]:
    highest = max(_levels([o for o in series if o.outcome is Outcome.RUNOUT]), default=0)
    return [o for o in series if (o.stress or o.measured_stress or 0) > highest]


def _response_chart(pair: Pair) -> Chart:
    limit, series = pair.options.runout_cycles, []
    for group, (name, tests) in enumerate(zip(pair.names, pair.both, strict=True)):
        trials = Trials.of(tests, limit)
        if not len(trials):
            continue
        levels, bin_of = np.unique(trials.stress, return_inverse=True)
        bin_of = bin_of * min(MOST_SHARES, len(levels)) // len(levels)
        x, y = (np.bincount(bin_of, values) / np.bincount(bin_of) for values in (trials.stress, 100.0 * trials.broke))
        probit = attempt(fit_probit, tests, log_scale=True, runout_cycles=limit)
        if not isinstance(probit, Refusal) and probit.sd_lg and not np.ptp(trials.notches):
            grid = stress_grid(levels.tolist(), margin=0.15, points=60)
            intact = ndtr(np.log10(probit.mean / np.array(grid)) / probit.sd_lg) ** trials.notches[0]
            series.append(
                Series(
                    "line",
                    Message("difference.probit", "{name}: probit", name=name),
                    grid,
                    (100 * (1 - intact)).tolist(),
                    group=group,
                )
            )
        series.append(
            Series(
                "points",
                Message("difference.share", "{name}: share that broke", name=name),
                x.tolist(),
                y.tolist(),
                group=group,
            )
        )
    description = Message(
        "difference.response_description",
        "The share of specimens that broke at each level, for {first} and {second}.",
        first=pair.names[0],
        second=pair.names[1],
    )
    y_axis = Axis(labels.BROKEN_BEFORE_LIMIT, limits=(-4, 104))
    return Chart("response", labels.RESPONSE, description, Axis(axis_label(pair.options)), y_axis, series)


def _apart(pair: Pair) -> bool:
    first, second = map(_levels, pair.both)
    return bool(first and second) and max(min(first), min(second)) > 1.005 * min(max(first), max(second))


def _design_caveats(pair: Pair, kind: str) -> list[str]:
    """Differences between the two tests that could pass for a difference between the materials."""
    caveats: list[str] = []
    if kind == "life" and _apart(pair):
        caveats.append(
            Message(
                "difference.other_stresses",
                "The series were tested at different levels, so a difference may come from that alone.",
            )
        )
    if kind == "static" and len({o.notches for series in pair.both for o in series}) > 1:
        caveats.append(
            Message(
                "difference.other_notches",
                "The bars have different numbers of notches, and more notches alone make a bar weaker.",
            )
        )
    elif kind != "static" and words.bar_designs([*pair.first, *pair.second]):
        caveats.append(Message("difference.per_notch", "The series are compared per notch."))
    counts = [[o.cycles for o in series if o.outcome is Outcome.RUNOUT and o.cycles] for series in pair.both]
    if kind == "limit" and all(counts) and not pair.options.runout_cycles:
        shorter, longer = sorted(float(np.median(of_series)) for of_series in counts)
        if longer > words.UNEVEN * shorter:
            caveats.append(
                Message(
                    "difference.other_runouts",
                    "The series ran out at different counts. State the lower as the run-out limit to be fair.",
                )
            )
    return caveats
