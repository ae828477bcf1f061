"""The standard gear method: the line through the failures, cut at the run-out limit. It gives a 50 % value only."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import NotEstimable, Observation, Refusal
from analysis.errors import attempt
from analysis.plain import plain
from campaigns.presentation import Answer, Fact, Series, Summary
from campaigns.superseded.rules_1.analysis.curves.least_squares import LeastSquaresLine, fit_least_squares
from campaigns.superseded.rules_1.analysis.gears.family import ENDURANCE_CYCLES
from campaigns.superseded.rules_1.analysis.limit.trials import Trials
from campaigns.superseded.rules_1.analysis.wording import count, exact, number, percent
from campaigns.superseded.rules_1.evaluators.gears.basis import basis_numbers, on_all_bases, other_basis, strength_name
from campaigns.superseded.rules_1.evaluators.gears.sections import SIGNIFICANCE, line_tests_section
from campaigns.superseded.rules_1.evaluators.limit.posterior import stress_text
from campaigns.superseded.rules_1.evaluators.one_level.wording import line_outlier_caveats, record_caveats
from campaigns.superseded.rules_1.evaluators.options import Options
from campaigns.superseded.rules_1.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid

ONLY_MEDIAN = f"This is a {percent(0.5)} value: half of all gears break below it. A design value needs the full method."


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    cycles = options.runout_cycles or ENDURANCE_CYCLES
    line = attempt(fit_least_squares, observations, runout_cycles=options.runout_cycles)
    cut = line if isinstance(line, Refusal) else attempt(_cut, line, cycles, options)
    caveats, curves = record_caveats(observations, options) + line_outlier_caveats(observations, options), []
    if isinstance(line, Refusal) or isinstance(cut, Refusal):
        best = plain(cut)
        lead = Summary(f"There is no estimate of the endurance strength yet. {best['not_estimable']}")
    else:
        best, lead = cut, _lead(cut, line, options)
        caveats += [*_against_outcomes(observations, cut["strength_50"], cycles, options), ONLY_MEDIAN]
        curves = _curves(observations, line, cut["strength_50"], cycles)
    if options.probability not in (None, 0.5):
        refusal = (
            f"The standard method gives no {percent(options.probability or 0)} strength, only the median. "
            "Run the full statistical method for other probabilities."
        )
        best, lead = plain(Refusal(refusal)), Summary(refusal, lead.headline)
    points = point_series(observations, options.runout_cycles)
    summary = replace(
        lead,
        charts=[sn_chart(points, curves, options, title="Tooth-root S-N line", reach=cycles)],
        sections=[line_tests_section("Least squares", line, options)],
        caveats=caveats,
    )
    return Answer(
        {"recommended": best, "median": plain(cut), "least_squares": plain(line), "caveats": caveats}, summary
    )


def _cut(line: LeastSquaresLine, cycles: float, options: Options) -> dict[str, Any]:
    strength = line.strength(cycles)
    if line.slope_p is not None and line.slope_p / 2 > SIGNIFICANCE:
        raise NotEstimable(
            "The failures do not yet show that life falls as the stress rises, so their line could end anywhere. "
            "Test at lower levels."
        )
    bound = attempt(line.strength_bound, cycles, probability=0.5, confidence=options.confidence)
    return {
        "method": "least_squares",
        "cycles": cycles,
        **basis_numbers(options),
        **on_all_bases("50", strength, options),
        "probability": 0.5,
        "strength": strength,
        "confidence": options.confidence,
        "lower_bound": plain(bound),
        "m_50": -line.slope,
    }


def _lead(cut: dict[str, Any], line: LeastSquaresLine, options: Options) -> Summary:
    strength, bound = cut["strength_50"], cut["lower_bound"]
    doubt = strength - bound if isinstance(bound, float) else None
    facts = [Fact(f"{percent(0.5)} strength", stress_text(strength, options, doubt))]
    if doubt:
        note = f"of the {percent(0.5)} value; Student's t, one-sided, {percent(options.confidence)} confidence"
        facts.append(Fact("Lower bound", stress_text(bound, options, doubt), note))
    return Summary(
        f"The {percent(0.5)} {strength_name(options)} at {exact(cut['cycles'])} cycles is about {facts[0].value}.",
        f"That is where the least-squares line through {count(line.failures, 'failure')} reaches this life.",
        [*facts, *other_basis(strength, 0.5, options), Fact("Slope", number(-line.slope, 3), "exponent of the line")],
    )


def _curves(
    observations: Sequence[Observation], line: LeastSquaresLine, strength: float, cycles: float
) -> list[Series]:
    top = max(strength, *(o.applied_stress or 0 for o in observations))
    return [
        curve_series("Line through the failures", line.life, stress_grid([strength, top * 1.02], margin=0, points=2)),
        Series("dashed", f"{percent(0.5)} strength", [cycles / 10, cycles * 3], [strength, strength], group=1),
    ]


def _against_outcomes(
    observations: Sequence[Observation], strength: float, cycles: float, options: Options
) -> list[str]:
    """The line ignores the run-outs, so hold it against them."""
    trials = Trials.of(observations, options.runout_cycles, measured=True)
    # A count that is unknown (NaN) is taken to have reached the limit.
    lasted = (trials.cycles >= cycles * 0.99) | (~trials.broke & ~(trials.cycles < cycles * 0.99))
    if not lasted.any():
        return ["No pair has reached the limit, so the line is extrapolated. Test lower until one runs out."]
    above, broke_below = lasted & (trials.stress > strength), ~lasted & trials.broke & (trials.stress < strength)
    caveats = []
    if above.any():
        caveats.append(
            f"The line contradicts the run-outs: {count(int(above.sum()), 'pair')} lasted above its value, up to "
            f"{stress_text(float(trials.stress[above].max()), options)}. The curve probably flattens before the limit, "
            "and the true strength is higher."
        )
    if broke_below.any():
        caveats.append(
            f"{count(int(broke_below.sum()), 'pair')} broke below the line's value, down to "
            f"{stress_text(float(trials.stress[broke_below].min()), options)}. The true strength may be lower."
        )
    return caveats
