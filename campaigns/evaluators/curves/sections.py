"""Each S-N method, as a block of numbers and a section."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from analysis import Observation, Outcome, Refusal
from analysis.curves import CensoredLine, Knee, LeastSquaresLine, LineCheck, RandomLimitCurve, VaryingScatterLine
from analysis.errors import attempt
from analysis.kernel.interval import MODIFIED_ROOT
from analysis.life.comparison import LIKELIHOOD_RATIO
from analysis.limit.trials import notch_probability
from analysis.messages import Message, Number, Plural, all_of
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import axis_label, stress_text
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
    linearity_note,
    or_none,
    p_text,
    short,
)
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid, thinned
from campaigns.presentation import Fact, Section, Series, Table

MOST_LEVELS = 8
LINE_TESTS = {
    "curvature_p": (
        Message("line_check.curvature", "Curvature"),
        Message("line_check.curvature_test", "likelihood test of a term in (lg S)²"),
    ),
    "scatter_p": (Message("line_check.scatter", "Scatter that changes with stress"), LIKELIHOOD_RATIO),
    "runouts_p": (
        Message("line_check.runouts", "Run-outs that outlive the failures' line"),
        Message("line_check.runouts_test", "prediction t test"),
    ),
}
MISFITS = {
    "curvature_p": Message("line_check.bends", "the curve bends"),
    "scatter_p": Message("line_check.scatter_changes", "the scatter changes with the stress"),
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
