"""The standard gear method's 50 % strength: from all results, with the published line's value beside it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import NotEstimable, Observation, Refusal
from analysis.curves import LeastSquaresLine, fit_least_squares
from analysis.errors import attempt
from analysis.gears.family import ENDURANCE_CYCLES
from analysis.observations import broke_or_survived
from analysis.plain import plain
from analysis.procedures.bracket import WIDE_SCATTER, Bracket, bracket_of
from analysis.wording import count, exact, number, percent
from campaigns.evaluators.gears.basis import basis_numbers, on_all_bases, other_basis, strength_name
from campaigns.evaluators.gears.sections import SIGNIFICANCE, line_tests_section
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.slips import level_slips
from campaigns.evaluators.one_level.wording import line_outlier_caveats, record_caveats
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.presentation import Answer, Fact, Section, Series, Summary

ONLY_MEDIAN = f"This is a {percent(0.5)} value: half of all gears break below it. A design value needs the full method."
EXTRAPOLATED = "No pair has reached the limit, so the line is extrapolated. Test lower until one runs out."

Block = dict[str, Any]


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    cycles = options.runout_cycles or ENDURANCE_CYCLES
    line = attempt(fit_least_squares, observations, runout_cycles=options.runout_cycles)
    published = line if isinstance(line, Refusal) else attempt(_cut, line, cycles, options)
    results = broke_or_survived(observations, cycles)
    bracket = bracket_of(results)
    found = attempt(_from_all, results, bracket, line, cycles, options) if bracket else published
    caveats = record_caveats(observations, options) + line_outlier_caveats(observations, options)
    caveats += level_slips(observations, options)
    if isinstance(found, Refusal):
        lead = Summary(f"There is no estimate of the endurance strength yet. {found.not_estimable}")
    else:
        lead = _lead(found, published, results, bracket, options)
        caveats += [ONLY_MEDIAN] if bracket else [EXTRAPOLATED, ONLY_MEDIAN]
    best = plain(found)
    if options.probability not in (None, 0.5):
        refusal = (
            f"The standard method gives no {percent(options.probability or 0)} strength, only the median. "
            "Run the full statistical method for other probabilities."
        )
        best, lead = plain(Refusal(refusal)), Summary(refusal, lead.headline)
    points, curves = point_series(observations, options.runout_cycles), _curves(observations, line, found, published)
    summary = replace(
        lead,
        charts=[sn_chart(points, curves, options, title="Tooth-root S-N line", reach=cycles)],
        sections=[_published_section(published, results, options), line_tests_section("Least squares", line, options)],
        caveats=caveats,
    )
    numbers = {"recommended": best, "median": plain(published), "bracket": plain(bracket), "least_squares": plain(line)}
    return Answer({**numbers, "caveats": caveats}, summary)


def _from_all(
    results: Sequence[Observation], bracket: Bracket, line: LeastSquaresLine | Refusal, cycles: float, options: Options
) -> Block:
    median = bracket.median_with_bounds(results, options.confidence)
    exponent = None if isinstance(line, Refusal) else -line.slope
    return _block("posterior", median.stress, median.lower_bound, exponent, cycles, options)


def _cut(line: LeastSquaresLine, cycles: float, options: Options) -> Block:
    strength = line.strength(cycles)
    if line.slope_p is not None and line.slope_p / 2 > SIGNIFICANCE:
        raise NotEstimable(
            "The failures do not yet show that life falls as the stress rises, so their line could end anywhere. "
            "Test at lower levels."
        )
    bound = attempt(line.strength_bound, cycles, probability=0.5, confidence=options.confidence)
    return _block("least_squares", strength, bound, -line.slope, cycles, options)


def _block(
    method: str, strength: float, bound: float | Refusal, exponent: float | None, cycles: float, options: Options
) -> Block:
    return {
        "method": method,
        "cycles": cycles,
        **basis_numbers(options),
        **on_all_bases("50", strength, options),
        "probability": 0.5,
        "strength": strength,
        "confidence": options.confidence,
        "lower_bound": plain(bound),
        "m_50": exponent,
    }


def _figures(block: Block, options: Options) -> list[Fact]:
    strength, bound = block["strength_50"], block["lower_bound"]
    doubt = strength - bound if isinstance(bound, float) and bound else None
    facts = [Fact(f"{percent(0.5)} strength", stress_text(strength, options, doubt))]
    if doubt:
        method = "" if block["method"] == "posterior" else ", Student's t"
        note = f"of the {percent(0.5)} value; one-sided, {percent(options.confidence)} confidence{method}"
        facts.append(Fact("Lower bound", stress_text(bound, options, doubt), note))
    return [*facts, *other_basis(strength, 0.5, options)]


def _lead(
    found: Block, published: Block | Refusal, results: Sequence[Observation], bracket: Bracket | None, options: Options
) -> Summary:
    facts, failures = _figures(found, options), sum(result.failed for result in results)
    detail = "That is where the least-squares line through the failures reaches this life."
    if bracket:
        detail = (
            f"It comes from all results, {count(failures, 'failure')} and {count(len(results) - failures, 'run-out')}. "
            f"The highest run-out is at {stress_text(bracket.runout, options)}, and the lowest failure at "
            f"{stress_text(bracket.failure, options)}. The bound, by likelihood, starts from a guessed scatter of "
            f"{percent(WIDE_SCATTER)}, which so few tests can hardly correct."
        )
        if not isinstance(published, Refusal):
            value = _figures(published, options)[0].value
            facts.append(Fact("By the published method", value, "the line through the failures alone"))
    return Summary(
        f"The {percent(0.5)} {strength_name(options)} at {exact(found['cycles'])} cycles is about {facts[0].value}.",
        detail,
        facts,
    )


def _published_section(published: Block | Refusal, results: Sequence[Observation], options: Options) -> Section:
    title = "Published method"
    if isinstance(published, Refusal):
        return Section(title, refusal=published.not_estimable)
    text = ["The least-squares line through the failures, cut at the limit."]
    if above := [r.stress for r in results if not r.failed and r.stress and r.stress > published["strength_50"]]:
        text.append(
            f"The line ignores the run-outs, and {count(len(above), 'pair')} lasted above its value, up to "
            f"{stress_text(max(above), options)}. Where the curve flattens before the limit, that value is too low."
        )
    slope = Fact("Slope", number(published["m_50"], 3), "exponent of the line")
    return Section(title, text, [*_figures(published, options), slope])


def _curves(
    observations: Sequence[Observation],
    line: LeastSquaresLine | Refusal,
    found: Block | Refusal,
    published: Block | Refusal,
) -> list[Series]:
    curves = []
    if not (isinstance(line, Refusal) or isinstance(published, Refusal)):
        ends = [published["strength_50"], *(1.02 * o.applied_stress for o in observations if o.applied_stress)]
        grid = stress_grid([ends[0], max(ends)], margin=0, points=2)
        curves.append(curve_series("Line through the failures", line.life, grid))
    if not isinstance(found, Refusal):
        cycles, strength = found["cycles"], found["strength_50"]
        curves.append(Series("dashed", f"{percent(0.5)} strength", [cycles / 10, cycles * 3], [strength] * 2, group=1))
    return curves
