"""The curve for other programs: pyLife's record, and a table of cycles and stress for finite-element software."""

import math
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
from campaigns.evaluators.orders.fitted import Fitted, fitted_of
from campaigns.evaluators.orders.levels import levels_name, round_lives
from campaigns.presentation import Answer, Fact, Section, Table

TITLE = Message("section.designer", "The curve for the designer")


@dataclass(frozen=True)
class PyLifeRecord:
    """N = ND (S/SD)^−k_1 above SD. Below it the slope is k_2, or with None the curve is level. T is 90 % over 10 %."""

    k_1: float
    ND: float
    SD: float
    TN: float
    TS: float
    k_2: float | None
    failure_probability: float = 0.5


@dataclass(frozen=True)
class Row:
    cycles: float
    design: float
    strength: float
    strength_50: float


@dataclass(frozen=True)
class DesignerCurve:
    """`design_curve` says what each row's `design` is; its `strength` is the estimate at `probability`."""

    levels: str
    unit: str
    probability: float
    design_curve: str
    pylife: PyLifeRecord
    table: Sequence[Row]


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
    return DesignerCurve(
        levels_name(options), options.unit, probability, design, _record(fitted, shortest, longest), rows
    )


def _record(fitted: Fitted, shortest: float, longest: float) -> PyLifeRecord:
    """Two straight lines for the median. The scatters follow its 10 % curve, since that is the side designed to.

    Without a knee and run-outs nothing shows a limit, and the line goes on falling.
    """
    limited = fitted.has_limit
    end = min(max(fitted.curve.reach.middle_life, 2 * shortest), longest) if limited else longest
    k = math.log(end / shortest) / math.log(fitted.strength(shortest) / fitted.strength(end))
    middle, limit = math.sqrt(shortest * end), fitted.strength(longest)
    knee = middle * (fitted.strength(middle) / limit) ** k
    on_line, at_limit = ((fitted.strength(n) / fitted.strength(n, 0.1)) ** 2 for n in (middle, longest))
    return PyLifeRecord(k, knee, limit, on_line**k, at_limit if limited else on_line, None if limited else k)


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
        Message("designer.reach", "Neither holds beyond {cycles} cycles.", cycles=exact(curve.table[-1].cycles)),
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
    return Section(TITLE, [text], [fact], [Table("", columns, rows)])
