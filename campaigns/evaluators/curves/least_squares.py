"""The least-squares line through the failures, as a block of numbers and a section."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from analysis import Outcome, Refusal
from analysis.curves import LeastSquaresLine
from analysis.errors import attempt
from analysis.messages import Message, Number, Plural
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves.sections import Reading
from campaigns.evaluators.one_level.sections import Told, refused
from campaigns.evaluators.one_level.wording import (
    SIGNIFICANCE,
    cell,
    equation,
    interval_text,
    linearity_note,
    or_none,
    p_text,
    short,
)
from campaigns.evaluators.options import axis_label
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.presentation import Fact, Section, Series, Table


def tell_least_squares(title: str, line: LeastSquaresLine | Refusal, reading: Reading) -> Told:
    if isinstance(line, Refusal):
        return refused(title, line)
    confidence = reading.options.confidence
    of_intercept, of_slope, of_sd = (
        attempt(interval, confidence=confidence)
        for interval in (line.intercept_interval, line.slope_interval, line.sd_interval)
    )
    formula = equation(line.intercept, line.slope, stress="S" if line.semi_log else "lg S")
    text = [Message("line.through_failures", "{formula}, through the failures.", formula=reading.in_unit(formula))]
    if left_out := len(reading.tests) - line.failures:
        text.append(
            Plural(
                "line.leaves_out",
                "It leaves out {n} unbroken specimen, and so understates the life where they are.",
                "It leaves out {n} unbroken specimens, and so understates the life where they are.",
                left_out,
            )
        )
    facts = [
        Fact(Message("line.intercept", "Intercept"), number(line.intercept), interval_text(of_intercept, number)),
        Fact(labels.SLOPE, number(line.slope), interval_text(of_slope, number)),
        Fact(Message("line.sample_sd", "Deviation of lg N (n − 2)"), short(line.sd_lg), interval_text(of_sd)),
    ]
    if line.slope_t is not None and line.slope_p is not None:
        facts.append(
            Fact(
                Message("line.slope_test", "Test of the slope"),
                Number(f"t = {short(line.slope_t)}"),
                Message("line.two_sided", "two-sided, {p}", p=p_text(line.slope_p)),
            )
        )
    if line.linearity_f is not None and line.linearity_p is not None and line.linearity_freedom:
        verdict = Message("line.not_straight", "not straight") if line.linearity_p < SIGNIFICANCE else labels.STRAIGHT
        if any(o.outcome is Outcome.RUNOUT and (o.stress or 0) >= reading.lowest_failure for o in reading.tests):
            verdict = Message("line.no_verdict", "no verdict, since it leaves out the run-outs among the failures")
        note = linearity_note(line.linearity_freedom, line.linearity_p, verdict)
        facts.append(
            Fact(Message("line.linearity_test", "Test of linearity"), Number(f"F = {short(line.linearity_f)}"), note)
        )
    if line.per_notch:
        note = Plural(
            "line.of_bars",
            "the other values are those of bars with {n} notch",
            "the other values are those of bars with {n} notches",
            line.notches,
        )
        value = Message(
            "line.of_notch",
            "intercept {intercept}, deviation {sd_lg}",
            intercept=number(line.per_notch.intercept),
            sd_lg=short(line.per_notch.sd_lg),
        )
        facts.append(Fact(labels.ONE_NOTCH, value, note))
    block = plain(line) | {
        "intercept_interval": or_none(of_intercept),
        "slope_interval": or_none(of_slope),
        "sd_interval": or_none(of_sd),
    }
    if line.semi_log or not line.sd_lg:
        return block, Section(title, text, facts)
    block["bands"], table = _bands(line, reading)
    grid = stress_grid(o.applied_stress for o in reading.tests if o.failed)
    chart = sn_chart(
        point_series(reading.tests, reading.options.runout_cycles),
        [*_band_series(line, grid, confidence), curve_series(labels.LEAST_SQUARES, line.life, grid)],
        reading.options,
        name="least-squares",
        title=Message("chart.least_squares", "Least-squares line and its band"),
    )
    return block, Section(title, text, facts, [table], [chart])


def _bands(line: LeastSquaresLine, reading: Reading) -> tuple[list[dict[str, Any]], Table]:
    confidence, blocks, rows = reading.options.confidence, [], []
    for level in reading.levels:
        life = attempt(line.life, level)
        alone, whole = (attempt(line.band, level, confidence=confidence, simultaneous=s) for s in (False, True))
        blocks.append(
            {"stress": level, "life": or_none(life), "pointwise": or_none(alone), "simultaneous": or_none(whole)}
        )
        ends = ["–" if isinstance(b, Refusal) else labels.span(short(b.lower), short(b.upper)) for b in (alone, whole)]
        rows.append([number(level), cell(life), *ends])
    caption = Message(
        "line.bands",
        "Median life in cycles, with two-sided bands at {confidence} confidence",
        confidence=percent(confidence),
    )
    columns = [
        axis_label(reading.options),
        labels.MEDIAN,
        Message("line.pointwise", "At this level (t)"),
        Message("line.simultaneous", "Whole line (Working–Hotelling)"),
    ]
    return blocks, Table(caption, columns, rows)


def _band_series(line: LeastSquaresLine, grid: Sequence[float], confidence: float) -> list[Series]:
    band = partial(line.band, confidence=confidence, simultaneous=True)
    lower = curve_series("", lambda stress: band(stress).lower, grid)
    label = Message("chart.band", "Working–Hotelling band, {confidence} confidence", confidence=percent(confidence))
    return [Series("band", label, lower.x, lower.y, x2=[band(stress).upper for stress in lower.y])]
