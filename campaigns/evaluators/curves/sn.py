"""An S-N series: the strength to design to, from the one curve, then the customary models."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from analysis import Observation, Refusal
from analysis.curves import (
    CensoredLine,
    Knee,
    LeastSquaresLine,
    RandomLimitCurve,
    check_line,
    fit_censored,
    fit_knee,
    fit_least_squares,
    fit_random_limit,
    fit_varying_scatter,
)
from analysis.errors import attempt
from analysis.life import notch_balance
from analysis.messages import Message
from analysis.plain import plain
from analysis.wording import percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves import sections as tell
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.curves.least_squares import tell_least_squares
from campaigns.evaluators.curves.populations import with_populations
from campaigns.evaluators.curves.sections import Reading
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.presentation import Answer, Chart, Section, Series
from campaigns.presentation.chart import Mark

TITLES = {
    "lognormal": Message("section.lines.lognormal", "Lognormal line with run-outs"),
    "weibull": Message("section.lines.weibull", "Weibull line with run-outs"),
    "lognormal_varying": Message("section.lines.lognormal_varying", "Lognormal line, scatter changing with load"),
    "weibull_varying": Message("section.lines.weibull_varying", "Weibull line, scatter changing with load"),
}


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    lead = CurveAnswer.of(observations, options)
    tests, limit = lead.tests, options.runout_cycles
    cycles = None if isinstance(lead.asked, Refusal) else lead.asked.cycles
    reading = Reading(tests, options, lead.probability, cycles)
    check = attempt(check_line, tests, runout_cycles=limit)
    squares = attempt(fit_least_squares, tests, runout_cycles=limit)
    semi_log = attempt(fit_least_squares, tests, semi_log=True, runout_cycles=limit)
    lognormal = attempt(fit_censored, tests, runout_cycles=limit)
    lines = {
        "lognormal": lognormal,
        "weibull": attempt(fit_censored, tests, distribution="weibull", runout_cycles=limit),
    }
    varying = {
        "lognormal_varying": attempt(fit_varying_scatter, tests, runout_cycles=limit),
        "weibull_varying": attempt(fit_varying_scatter, tests, distribution="weibull", runout_cycles=limit),
    }
    knee = _knee(tests, limit)
    random_limit = attempt(fit_random_limit, tests, runout_cycles=limit)

    told = {
        "line_check": tell.tell_line_check(check),
        "least_squares": tell_least_squares(labels.LEAST_SQUARES, squares, reading),
        **{key: tell.tell_censored(TITLES[key], line, reading) for key, line in lines.items()},
        "knee": tell.tell_knee(knee, reading),
        "random_limit": tell.tell_random_limit(random_limit, reading),
        **{key: tell.tell_varying(TITLES[key], line, reading) for key, line in varying.items()},
        "semi_log": tell_least_squares(
            Message("section.least_squares.semi_log", "Least squares, semi-log"), semi_log, reading
        ),
    }
    numbers: dict[str, Any] = {"recommended": plain(lead.asked), **{key: block for key, (block, _) in told.items()}}
    sections = {key: section for key, (_, section) in told.items()}
    if misfit := tell.misfits(check):
        warning = Message(
            "line.misfit",
            "This line does not fit all results ({misfit}), so its bounds need not hold. It is here to compare.",
            misfit=misfit,
        )
        for key in lines:
            if not sections[key].refusal:
                sections[key] = replace(sections[key], text=[*sections[key].text, warning])
    ranking = words.ranking_section(
        {
            **{TITLES[key]: model for key, model in (lines | varying).items()},
            Message("random_limit.name", "Random fatigue limit"): random_limit,
        }
    )
    ranking = [replace(section, charts=_models_chart(reading, lognormal, knee, random_limit)) for section in ranking]
    balances, of_bars = notch_balance(tests), []
    if bars := {n: lead.at(cycles, n) for n in words.bar_designs(tests)}:
        numbers["per_bar"] = [{"notches": n, **plain(answer)} for n, answer in bars.items()]
        numbers["notch_balance"] = plain(balances)
        of_bars = [words.notch_section(balances, [lead.bar_fact(n, answer) for n, answer in bars.items()])]
    caveats = [
        *_slope_caveats(squares, lognormal),
        *lead.caveats(),
        *words.notch_caveats(balances),
        *words.record_caveats(observations, options),
    ]
    summary = replace(
        lead.lead(),
        charts=[lead.chart(_bare_line(squares, tests))],
        sections=[*lead.sections(), *of_bars, *_without_repeats(list(sections.values())), *ranking],
        caveats=caveats,
    )
    return with_populations(Answer({**numbers, **lead.numbers(), "caveats": caveats}, summary), lead)


def _knee(tests: Sequence[Observation], limit: float | None) -> Knee | Refusal:
    if any(o.applied_stress is None for o in tests):
        return Refusal(Message("sn.no_stress", "A result has no level. Enter it, or mark the result as invalid."))
    # In a fixed order, even the last digit is the same for any order of the rows.
    ordered = sorted(tests, key=lambda o: (o.applied_stress, o.cycles or 0, o.outcome, o.notches))
    return attempt(fit_knee, ordered, runout_cycles=limit)


def _without_repeats(sections: Sequence[Section]) -> list[Section]:
    """Early in a campaign most methods refuse for one reason, which is enough said once."""
    alike: dict[str | int, list[Section]] = {}
    for place, section in enumerate(sections):
        alike.setdefault(section.refusal or place, []).append(section)
    return [replace(first, title=_and_others(first)) if others else first for first, *others in alike.values()]


def _and_others(first: Section) -> str:
    """The title under which the section keeps its id."""
    return {
        "line_check": Message("section.line_check.and_others", "{title}; and other methods", title=first.title),
        "least_squares": Message("section.least_squares.and_others", "{title}; and other methods", title=first.title),
        "lines": Message("section.lines.and_others", "{title}; and other methods", title=first.title),
        "knee": Message("section.knee.and_others", "{title}; and other methods", title=first.title),
        "random_limit": Message("section.random_limit.and_others", "{title}; and other methods", title=first.title),
    }[first.id]


def _slope_caveats(squares: LeastSquaresLine | Refusal, line: CensoredLine | Refusal) -> list[str]:
    slopes = [fit.slope for fit in (line, squares) if not isinstance(fit, Refusal)]
    if slopes and slopes[0] >= 0:
        return [
            Message(
                "caveat.life_rises",
                "Life rises with load, or does not fall, which is implausible. Check for swapped columns, a wrong "
                "unit or mixed materials.",
            )
        ]
    if slopes and slopes[-1] >= 0:
        return [
            Message(
                "caveat.life_of_failures_rises",
                "Among the failures alone, life rises with load, which is implausible. Test at a higher level.",
            )
        ]
    if not isinstance(squares, Refusal) and (squares.slope_p or 0) > words.SIGNIFICANCE:
        return [
            Message(
                "caveat.slope_not_shown",
                "The failures do not yet show that life depends on load ({p}), so the slope is poorly known. Test "
                "at levels that lie further apart.",
                p=words.p_text(squares.slope_p or 0),
            )
        ]
    return []


def _bare_line(squares: LeastSquaresLine | Refusal, tests: Sequence[Observation]) -> list[Series]:
    if isinstance(squares, Refusal):
        return []
    grid = stress_grid(o.applied_stress for o in tests if o.failed)
    return [curve_series(Message("chart.through_failures", "Least squares through the failures"), squares.life, grid)]


def _models_chart(
    reading: Reading, line: CensoredLine | Refusal, knee: Knee | Refusal, random_limit: RandomLimitCurve | Refusal
) -> list[Chart]:
    """The bent models over the straight one, between the shortest and the longest test."""
    if isinstance(line, Refusal) or (isinstance(knee, Refusal) and isinstance(random_limit, Refusal)):
        return []
    points = point_series(reading.tests, reading.options.runout_cycles)
    cycles = [x for series in points for x in series.x]
    lives = np.geomspace(min(cycles), max(cycles), 40).tolist()
    curves = [
        curve_series(
            Message("chart.lognormal_line", "Lognormal line, 50 %"), line.life, stress_grid(reading.levels), group=7
        )
    ]
    marks: dict[float, Mark] = {reading.probability: "dashed", 0.5: "line"}
    for share, mark in reversed(marks.items()):
        if not isinstance(random_limit, Refusal):
            stresses = random_limit.strengths(lives, probability=share).tolist()
            curves.append(
                Series(
                    mark,
                    Message("chart.random_limit", "Random fatigue limit, {share}", share=percent(share)),
                    lives,
                    stresses,
                    group=1,
                )
            )
        if not isinstance(knee, Refusal) and (knee.TN or share == 0.5):
            stresses = [knee.strength(life, probability=share) for life in lives]
            curves.append(
                Series(
                    mark,
                    Message("chart.knee_model", "Knee model, {share}", share=percent(share)),
                    lives,
                    stresses,
                    group=2,
                )
            )
    return [
        sn_chart(
            points, curves, reading.options, name="models", title=Message("chart.models", "Straight and bent models")
        )
    ]
