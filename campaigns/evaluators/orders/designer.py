"""The curve for other programs: pyLife's record, and a table of cycles and stress for finite-element software."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.messages import Joined, Message, Number, sentences
from analysis.plain import plain
from analysis.wording import exact, number, percent
from campaigns.evaluators.one_level.wording import short
from campaigns.evaluators.options import Options, unit_name
from campaigns.evaluators.orders.evidence import design_probability
from campaigns.evaluators.orders.fitted import fitted_of
from campaigns.evaluators.orders.levels import convention_of, levels_name, round_lives
from campaigns.evaluators.orders.pylife import Departure, PyLifeRecord, amplitude_factor, fit_lines
from campaigns.presentation import Answer, Fact, Section, Table

TITLE = Message("section.designer", "The curve for the designer")


@dataclass(frozen=True)
class Row:
    cycles: float
    design: float
    strength: float
    strength_50: float


@dataclass(frozen=True)
class DesignerCurve:
    """`design_curve` says what each row's `design` is; its `strength` is the estimate at `probability`.

    The rows are in the `levels`, whose `convention` may be unstated. `pylife` is in amplitudes, which are the levels
    times `amplitude_factor`; where that is unknown, it is in the levels too.
    """

    levels: str
    unit: str
    probability: float
    design_curve: str
    pylife: PyLifeRecord
    table: Sequence[Row]
    convention: str
    amplitude_factor: float | None
    departure: Departure


def designer_curve(
    options: Options, probability: float, design: str, rows: Sequence[Row], lines: PyLifeRecord, departure: Departure
) -> DesignerCurve:
    """`lines` are in the levels of the tests."""
    convention = convention_of(options)
    factor = amplitude_factor(convention, options.stress_ratio)
    record = replace(lines, SD=lines.SD * (factor or 1))
    return DesignerCurve(
        levels_name(options), options.unit, probability, design, record, rows, convention, factor, departure
    )


def about_amplitudes(convention: str, factor: float | None) -> str:
    if factor is None:
        return Message(
            "designer.maxima",
            "pyLife works in amplitudes, and these levels are maxima. Its record needs their ratio R.",
        )
    if not convention:
        return Message(
            "designer.taken_as_amplitudes",
            "pyLife works in amplitudes, and the levels are taken as such. If they are ranges or maxima, state the "
            "convention, or its lives come out far too long.",
        )
    if factor == 1:
        return Message("designer.in_amplitudes", "SD is an amplitude, as pyLife needs it.")
    return Message(
        "designer.to_amplitudes",
        "SD is an amplitude, as pyLife needs it: {factor} times the level.",
        factor=number(factor),
    )


def about_departure(departure: Departure) -> str:
    told = {"share": percent(abs(departure.share), 2), "cycles": short(departure.cycles)}
    if departure.share > 0:
        return Message(
            "designer.lines_above",
            "The lines depart from the curve by {share} of the strength at most; at {cycles} cycles they lie that "
            "far above it.",
            **told,
        )
    if departure.share < 0:
        return Message(
            "designer.lines_below",
            "The lines depart from the curve by {share} of the strength at most; at {cycles} cycles they lie that "
            "far below it.",
            **told,
        )
    return Message("designer.lines_exact", "The lines do not depart from the curve.")


def with_designer_curve(answer: Answer, method: str, observations: Sequence[Observation], options: Options) -> Answer:
    curve = attempt(_from_fit, observations, options, answer.numbers, design_probability(method, options))
    return with_curve(answer, curve)


def with_curve(answer: Answer, curve: DesignerCurve | Refusal) -> Answer:
    sections = [*answer.summary.sections, *([] if isinstance(curve, Refusal) else [_section(curve)])]
    return Answer(answer.numbers | {"designer": plain(curve)}, replace(answer.summary, sections=sections))


def _from_fit(
    observations: Sequence[Observation], options: Options, numbers: Mapping[str, Any], probability: float
) -> DesignerCurve:
    fitted, confidence = fitted_of(observations, options, numbers), options.confidence
    longest = fitted.curve.reach.round_life
    shortest = min(fitted.curve.reach.lives[0], longest / 2)
    rows = [
        Row(n, fitted.lower(n, probability, confidence), fitted.strength(n, probability), fitted.strength(n))
        for n in sorted({float(f"{shortest:.2g}"), *round_lives(shortest * 1.1, longest), longest})
    ]
    design = Message(
        "designer.lower_bound",
        "lower bound at {probability} failure probability with {confidence} confidence",
        probability=percent(probability),
        confidence=percent(confidence),
    )
    lines = fit_lines(fitted.strength, rows[0].cycles, longest, limited=fitted.has_limit)
    ratios = {options.stress_ratio if test.stress_ratio is None else test.stress_ratio for test in observations}
    at_ratio = replace(options, stress_ratio=ratios.pop() if len(ratios) == 1 else None)
    return designer_curve(at_ratio, probability, design, rows, *lines)


def _section(curve: DesignerCurve) -> Section:
    record, unit = curve.pylife, unit_name(curve.unit)
    text = sentences(
        Message(
            "designer.curve",
            "{levels}, in {unit}. The design curve is the {design_curve}.",
            levels=curve.levels,
            unit=unit,
            design_curve=curve.design_curve,
        ),
        Message(
            "designer.record_level",
            "pyLife's record gives the {share} curve as straight lines, carries no confidence, and is level beyond ND.",
            share=percent(0.5),
        )
        if record.k_2 is None
        else Message(
            "designer.record_falling",
            "pyLife's record gives the {share} curve as straight lines, carries no confidence, and goes on "
            "falling beyond ND, as no limit is shown.",
            share=percent(0.5),
        ),
        about_departure(curve.departure),
        about_amplitudes(curve.convention, curve.amplitude_factor),
        Message(
            "designer.reach",
            "Neither the table nor the record holds beyond {cycles} cycles.",
            cycles=exact(curve.table[-1].cycles),
        ),
    )
    values = {"k_1": number(record.k_1), "ND": short(record.ND), "SD": number(record.SD)}
    values |= {"TN": short(record.TN), "TS": number(record.TS)}
    columns = [
        Message("designer.cycles", "Cycles"),
        Message("designer.design_column", "Design curve, {unit}", unit=unit),
        *(
            Message("designer.strength_column", "{share} strength, {unit}", share=percent(p), unit=unit)
            for p in (curve.probability, 0.5)
        ),
    ]
    rows = [[exact(r.cycles), *map(number, (r.design, r.strength, r.strength_50))] for r in curve.table]
    fact = Fact(
        Message("designer.record", "pyLife's record"),
        Joined(", ", (Number(f"{name} = {value}") for name, value in values.items())),
    )
    return Section(TITLE, [text], [fact] if curve.amplitude_factor else [], [Table("", columns, rows)])
