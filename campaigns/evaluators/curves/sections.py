"""Each S-N method that uses the run-outs, as a block of numbers and a section."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from analysis import Observation, Outcome, Refusal
from analysis.curves import CensoredLine, Knee, LineCheck, RandomLimitCurve, VaryingScatterLine
from analysis.errors import attempt
from analysis.kernel.interval import MODIFIED_ROOT
from analysis.life.comparison import LIKELIHOOD_RATIO
from analysis.limit.trials import notch_probability
from analysis.messages import Message, Plural, all_of
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level.sections import Told, refused
from campaigns.evaluators.one_level.wording import (
    SIGNIFICANCE,
    at_least_note,
    bar_designs,
    bound_note,
    cell,
    cycles_text,
    equation,
    interval_text,
    or_none,
    p_text,
    short,
)
from campaigns.evaluators.options import Options, axis_label
from campaigns.evaluators.sn_chart import thinned
from campaigns.presentation import Fact, Section, Table

MOST_LEVELS = 8
LINE_TESTS = {
    "curvature_p": (
        Message("line_check.curvature", "Curvature"),
        Message("line_check.curvature_test", "likelihood test of a term in (lg S)²"),
    ),
    "scatter_p": (Message("line_check.scatter", "Scatter that changes with load"), LIKELIHOOD_RATIO),
    "runouts_p": (
        Message("line_check.runouts", "Run-outs that outlive the failures' line"),
        Message("line_check.runouts_test", "prediction t test"),
    ),
}
MISFITS = {
    "curvature_p": Message("line_check.bends", "the curve bends"),
    "scatter_p": Message("line_check.scatter_changes", "the scatter changes with the load"),
    "runouts_p": Message("line_check.outlived", "the run-outs outlive the line through the failures"),
}


def misfits(check: LineCheck | Refusal) -> str:
    """What speaks against one straight line, or ""."""
    p_values = {text: getattr(check, name, None) for name, text in MISFITS.items()}
    return all_of([text for text, p in p_values.items() if p is not None and p < SIGNIFICANCE])


@dataclass(frozen=True)
class Reading:
    """Where every model is read, so that their answers can be compared."""

    tests: Sequence[Observation]
    options: Options
    probability: float
    cycles: float | None
    """None while there is no recommended answer: each model's value would then be as unfounded."""

    @property
    def levels(self) -> list[float]:
        return thinned(sorted({level for o in self.tests if (level := o.stress or o.measured_stress)}), MOST_LEVELS)

    @property
    def lowest_failure(self) -> float:
        return min(o.stress or 0 for o in self.tests if o.failed)

    def in_unit(self, formula: str) -> str:
        return (
            Message("line.in_unit", "{formula} (S in {unit})", formula=formula, unit=self.options.unit)
            if self.options.unit
            else formula
        )

    def text(self, stress: float) -> str:
        return stress_text(stress, self.options, stress / 30)

    def strengths(
        self, strength: Callable[..., float], bound: Callable[..., float] | None = None, method: str = ""
    ) -> tuple[dict[str, Any], list[Fact]]:
        """The median and the design strength of one notch, and of each design of bar."""
        if not self.cycles:
            return {}, []
        blocks, facts, confidence = [], [], self.options.confidence
        for notches in (1, *bar_designs(self.tests)):
            share = notch_probability(self.probability, notches)
            median = attempt(strength, self.cycles, probability=notch_probability(0.5, notches))
            design = attempt(strength, self.cycles, probability=share)
            blocks.append({"cycles": self.cycles, "strength_50": or_none(median), "strength": or_none(design)})
            note = ""
            if bound:
                lower = attempt(bound, self.cycles, probability=share, confidence=confidence)
                blocks[-1]["lower_bound"] = or_none(lower)
                if not isinstance(lower, Refusal):
                    note = at_least_note(self.text(lower), method, confidence)
                else:
                    note = Message("line.too_uncertain", "too uncertain for a bound")
            if isinstance(design, Refusal):
                note = Message("line.no_value", "this model gives no value at that life")
            if self.probability != 0.5:
                facts.append(Fact(_strength_label(0.5, self.cycles, notches), cell(median, self.text)))
            facts.append(Fact(_strength_label(self.probability, self.cycles, notches), cell(design, self.text), note))
        bars = [{"notches": n, **block} for n, block in zip(bar_designs(self.tests), blocks[1:], strict=True)]
        return blocks[0] | ({"per_bar": bars} if bars else {}), facts


def _strength_label(probability: float, cycles: float, notches: int) -> str:
    share, life = percent(probability), cycles_text(cycles)
    return (
        Plural(
            "line.bar_strength",
            "{share} strength at {life}, bar with {n} notch",
            "{share} strength at {life}, bar with {n} notches",
            notches,
            share=share,
            life=life,
        )
        if notches > 1
        else Message("line.strength", "{share} strength at {life}", share=share, life=life)
    )


def tell_censored(title: str, line: CensoredLine | Refusal, reading: Reading) -> Told:
    if isinstance(line, Refusal):
        return refused(title, line)
    confidence, probability = reading.options.confidence, reading.probability
    of_slope, of_sd = (
        attempt(line.slope_interval, confidence=confidence),
        attempt(line.sd_interval, confidence=confidence),
    )
    strengths, of_strength = reading.strengths(line.strength, line.strength_bound, line.bound_method)
    facts = [
        Fact(labels.SLOPE, number(line.slope), interval_text(of_slope, number)),
        Fact(labels.DEVIATION_OF_LG_N, short(line.sd_lg), interval_text(of_sd)),
        *([Fact(labels.SHAPE, short(line.shape))] if line.shape else []),
        *of_strength,
    ]
    levels = reading.levels
    bounds = line.design_curve(levels, probability=probability, confidence=confidence).tolist()
    rows = [
        (level, attempt(line.life, level), attempt(line.life, level, probability=probability), bound)
        for level, bound in zip(levels, bounds, strict=True)
    ]
    table = Table(
        Message(
            "line.design_table",
            "Design curve, in cycles (bounds {note})",
            note=bound_note(line.bound_method, confidence),
        ),
        [
            axis_label(reading.options),
            Message("line.median_life", "Median life"),
            labels.life(probability),
            labels.LOWER_BOUND,
        ],
        [[number(s), cell(median), cell(life), short(low) if low >= 1 else "–"] for s, median, life, low in rows],
    )
    block = plain(line) | strengths | {"bound_method": line.bound_method}
    block |= {"slope_interval": or_none(of_slope), "sd_interval": or_none(of_sd)}
    block["design_curve"] = [
        {"stress": s, "life_50": or_none(median), "life": or_none(life), "lower_bound": low or None}
        for s, median, life, low in rows
    ]
    share = percent(0.632 if line.shape else 0.5)
    text = Message(
        "line.through_all",
        "The {share} line through all results is {formula}.",
        share=share,
        formula=reading.in_unit(equation(line.intercept, line.slope)),
    )
    return block, Section(title, [text], facts, [table])


def tell_varying(title: str, line: VaryingScatterLine | Refusal, reading: Reading) -> Told:
    if isinstance(line, Refusal):
        return refused(title, line)
    strengths, of_strength = reading.strengths(line.strength)
    ends = reading.levels[0], reading.levels[-1]
    facts = [
        Fact(
            Message("line.sd_at", "Deviation of lg N at {stress}", stress=reading.text(s)),
            cell(attempt(line.sd_lg_at, s)),
        )
        for s in ends
    ]
    text = Message(
        "line.varying_scatter",
        "{formula}, with a deviation in proportion to S to the power of {exponent}. Against a constant scatter, {p}.",
        formula=equation(line.intercept, line.slope),
        exponent=short(line.scatter_exponent),
        p=p_text(line.constant_scatter_p),
    )
    # Among run-outs this model's bound is not reliable, so it is given where everything broke.
    highest_runout = max((o.stress or 0 for o in reading.tests if o.outcome is Outcome.RUNOUT), default=0)
    design_curve, confidence = [], reading.options.confidence
    for level in thinned([level for level in reading.levels if level > highest_runout], 2):
        life = attempt(line.life, level, probability=reading.probability)
        bound = attempt(line.life_bound, level, probability=reading.probability, confidence=confidence)
        design_curve.append({"stress": level, "life": or_none(life), "lower_bound": or_none(bound)})
        note = "" if isinstance(bound, Refusal) else at_least_note(short(bound), MODIFIED_ROOT, confidence)
        facts.append(
            Fact(
                Message(
                    "line.life_at",
                    "{share} life at {stress}",
                    share=percent(reading.probability),
                    stress=reading.text(level),
                ),
                cell(life, cycles_text),
                note,
            )
        )
    return plain(line) | strengths | {"design_curve": design_curve}, Section(title, [text], [*facts, *of_strength])


def tell_knee(knee: Knee | Refusal, reading: Reading) -> Told:
    title = Message("section.knee", "Knee model")
    if isinstance(knee, Refusal):
        return refused(title, knee)
    strengths, of_strength = reading.strengths(knee.strength)
    facts = [
        Fact(
            "k",
            short(knee.k),
            Plural(
                "knee.k_note",
                "from {n} failure above the highest run-out",
                "from {n} failures above the highest run-out",
                knee.failures,
            ),
        ),
        Fact("SD", reading.text(knee.SD), Message("knee.sd_note", "the median fatigue limit, by the probit on lg S")),
        Fact("ND", cycles_text(knee.ND), Message("knee.nd_note", "where the line meets SD")),
        Fact("TS", short(knee.TS), Message("knee.ts_note", "the 90 % strength over the 10 % strength")),
        *([Fact("TN", short(knee.TN), Message("knee.tn_note", "the 90 % life over the 10 % life"))] if knee.TN else []),
        *of_strength,
    ]
    text = [
        Message(
            "knee.explanation", "N = ND (S/SD)^(−k) above the fatigue limit SD. These are estimates without bounds."
        ),
        *knee.warnings,
    ]
    return plain(knee) | strengths, Section(title, text, facts)


def tell_random_limit(curve: RandomLimitCurve | Refusal, reading: Reading) -> Told:
    title = Message("section.random_limit", "Random fatigue limit (Pascual and Meeker)")
    if isinstance(curve, Refusal):
        return refused(title, curve)
    strengths, of_strength = reading.strengths(curve.strength)
    text = [
        Message(
            "random_limit.explanation",
            "{formula}, where each specimen has a fatigue limit γ of its own. These are estimates without bounds.",
            formula=equation(curve.intercept, curve.slope, life="ln N", stress="ln(S − γ)"),
        ),
        *curve.warnings,
    ]
    if curve.median_limit < 0.95 * reading.levels[0]:
        text.append(
            Message(
                "random_limit.far_below",
                "The limit lies well below the lowest level tested. It describes the bend; do not design to it.",
            )
        )
    facts = [
        Fact(
            Message("random_limit.median", "Median fatigue limit"),
            reading.text(curve.median_limit),
            Message("random_limit.endless", "for an endless life"),
        ),
        Fact(Message("random_limit.limit_sd", "Deviation of ln γ"), short(curve.limit_sd_ln)),
        Fact(Message("random_limit.life_sd", "Deviation of ln N at a given limit"), short(curve.sd_ln)),
        *of_strength,
    ]
    return plain(curve) | strengths, Section(title, text, facts)


def tell_line_check(check: LineCheck | Refusal) -> Told:
    title = Message("section.line_check", "Departures from one straight line")
    if isinstance(check, Refusal):
        return refused(title, check)
    facts = [
        Fact(label, labels.with_aside(labels.found(p < SIGNIFICANCE), p_text(p)), method)
        for name, (label, method) in LINE_TESTS.items()
        if (p := getattr(check, name)) is not None
    ]
    text = Message(
        "line_check.scope",
        "These tests concern only the customary straight lines. The answer itself does not assume a line.",
    )
    if not facts:
        text = Message("line_check.too_few", "There are too few levels or failures to tell.")
    return plain(check), Section(title, [text], facts)
