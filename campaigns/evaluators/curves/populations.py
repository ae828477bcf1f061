"""On an S-N curve: two branches, a curve that is ruled out, and a curve for each recorded cause."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis import NotEstimable, Refusal
from analysis.curves import Curve, DesignStrength, fit_curve
from analysis.curves.support import TOO_FAR
from analysis.errors import attempt
from analysis.messages import Message, sentences
from analysis.populations import risks
from analysis.populations.causes import Cause, Causes, causes_of
from analysis.populations.groups import two_branches
from analysis.wording import exact, percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves.answer import DRAWN_LIVES, CurveAnswer
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options
from campaigns.evaluators.placing import FRACTURE_STYLES
from campaigns.evaluators.populations.causes import TOGETHER, Figures, lacking, name_of, with_causes
from campaigns.evaluators.populations.groups import ruled_out, with_groups
from campaigns.evaluators.populations.marks import with_kinds
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.presentation import Answer, Series, Table

_TWO_GROUPS = Message(
    "curve.two_groups", "The failures fall into two groups that one curve does not fit, so its figures need not hold."
)
_OFF_THE_CURVE = Message("curve.ruled_out", "These figures need not hold, as the curve does not fit all results.")


def with_populations(answer: Answer, whole: CurveAnswer) -> Answer:
    if isinstance(whole.curve, Refusal):
        return answer
    groups = two_branches(whole.curve, whole.tests)
    if not isinstance(whole.asked, Refusal) and (found := causes_of(whole.tests, whole.options.runout_cycles)):
        answer = _with_causes(answer, found, whole, whole.asked, prominent=bool(groups) or whole.doubts.misfits)
    if groups:
        return with_groups(answer, groups, _TWO_GROUPS)
    return ruled_out(answer, _OFF_THE_CURVE) if whole.doubts.misfits else answer


def _with_causes(
    answer: Answer, found: Causes, whole: CurveAnswer, asked: DesignStrength, *, prominent: bool
) -> Answer:
    options = whole.options
    fits = [attempt(fit_curve, cause.tests, runout_cycles=options.runout_cycles) for cause in found.causes]
    each = [fit if isinstance(fit, Refusal) else attempt(_alone, fit, asked, options) for fit in fits]
    lines = [
        _median(cause, fit, style)
        for cause, fit, style in zip(found.causes, fits, FRACTURE_STYLES, strict=False)
        if not isinstance(fit, Refusal)
    ]
    together: Figures | Refusal
    tables = []
    if missing := [cause for cause, fit in zip(found.causes, fits, strict=True) if isinstance(fit, Refusal)]:
        together = lacking(missing)
    else:
        curves = [fit for fit in fits if not isinstance(fit, Refusal)]
        together = attempt(lambda: _figures(asked, *_together(curves, asked), options))
        rows = [
            (a.cycles, *both) for a in whole.by_life if not isinstance(both := attempt(_together, curves, a), Refusal)
        ]
        if rows:
            lives, strengths, bounds = map(list, zip(*rows, strict=True))
            lines += [
                Series("dashed", labels.named(TOGETHER, labels.broken(asked.probability)), lives, strengths),
                Series("dotted", labels.design_curve(asked.confidence), lives, bounds),
            ]
            cells = [[exact(life), *(stress_text(s, options, both[0] - both[1]) for s in both)] for life, *both in rows]
            tables = [Table(TOGETHER, [labels.CYCLES, labels.strength(asked.probability), labels.LOWER_BOUND], cells)]
    chart = sn_chart(point_series(whole.observations, options.runout_cycles), lines, options, name="causes")
    chart = with_kinds(chart, {name_of(cause): cause.failures for cause in found.causes})
    told = {"share": percent(asked.probability), "cycles": exact(asked.cycles)}
    what = (
        Message(
            "causes.strength_of_notch", "Each figure is the {share} strength of a notch at {cycles} cycles.", **told
        )
        if words.bar_designs(whole.tests)
        else Message("causes.strength", "Each figure is the {share} strength at {cycles} cycles.", **told)
    )
    if prominent and isinstance(together, Figures):
        instead = Message(
            "causes.headline",
            "With a curve for each recorded kind of failure, it is about {strength} ({bound}): design to that.",
            strength=together.value,
            bound=together.note,
        )
        answer = Answer(answer.numbers, replace(answer.summary, headline=sentences(answer.summary.headline, instead)))
    return with_causes(answer, found, each, together, asked=what, charts=[chart], tables=tables, prominent=prominent)


def _together(curves: Sequence[Curve], asked: DesignStrength) -> tuple[float, float]:
    at_life = [risks.CurveRisk(curve.posterior, asked.cycles) for curve in curves]
    strength = risks.estimate(at_life, asked.strength, asked.probability)
    if not (strength and (bound := risks.lower_bound(at_life, asked.strength, asked.probability, asked.confidence))):
        raise NotEstimable(TOO_FAR)
    return strength, bound


def _alone(curve: Curve, asked: DesignStrength, options: Options) -> Figures:
    at = asked.cycles, asked.probability
    figures = _figures(asked, curve.strength(*at), curve.strength_bound(*at, asked.confidence), options)
    beyond = curve.extrapolates(asked.cycles)
    note = labels.with_aside(figures.note, Message("causes.extrapolated", "extrapolated")) if beyond else figures.note
    return replace(figures, block=figures.block | {"k": curve.slope().value, "extrapolated": beyond}, note=note)


def _figures(asked: DesignStrength, strength: float, bound: float, options: Options) -> Figures:
    block = {"cycles": asked.cycles, "probability": asked.probability, "confidence": asked.confidence}
    value, at_least = (stress_text(stress, options, strength - bound) for stress in (strength, bound))
    note = words.at_least_note(at_least, None, asked.confidence)
    return Figures(block | {"strength": strength, "lower_bound": bound}, value, note)


def _median(cause: Cause, curve: Curve, style: int) -> Series:
    lives = np.geomspace(*curve.reach.lives, DRAWN_LIVES).tolist()
    label = labels.named(name_of(cause), labels.broken(0.5))
    return Series("line", label, lives, [curve.strength(life) for life in lives], group=style)
