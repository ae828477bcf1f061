"""The standard gear method's 50 % strength: from all results, with the published line's value beside it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import NotEstimable, Observation, Refusal
from analysis.curves import LeastSquaresLine, fit_least_squares
from analysis.errors import attempt
from analysis.gears.family import ENDURANCE_CYCLES
from analysis.kernel.interval import STUDENT_T
from analysis.messages import Message, Plural, sentences
from analysis.observations import broke_or_survived
from analysis.plain import plain
from analysis.procedures.bracket import WIDE_SCATTER, Bracket, bracket_of
from analysis.wording import exact, number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.gears.basis import basis_numbers, on_all_bases, other_basis, strength_name
from campaigns.evaluators.gears.sections import SIGNIFICANCE, line_tests_section
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.slips import level_slips
from campaigns.evaluators.one_level.wording import bound_note, line_outlier_caveats, record_caveats
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.presentation import Answer, Fact, Section, Series, Summary

ONLY_MEDIAN = Message(
    "caveat.only_median",
    "This is a {share} value: half of all gears break below it. A design value needs the full method.",
    share=percent(0.5),
)
EXTRAPOLATED = Message(
    "caveat.no_pair_ran_out",
    "No pair has reached the limit, so the line is extrapolated. Test lower until one runs out.",
)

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
        lead = Summary(
            sentences(
                Message("gear_result.no_estimate", "There is no estimate of the endurance strength yet."),
                found.not_estimable,
            )
        )
    else:
        lead = _lead(found, published, results, bracket, options)
        caveats += [ONLY_MEDIAN] if bracket else [EXTRAPOLATED, ONLY_MEDIAN]
    best = plain(found)
    if options.probability not in (None, 0.5):
        refusal = Message(
            "gear_result.median_only",
            "The standard method gives no {probability} strength, only the median. Run the full statistical "
            "method for other probabilities.",
            probability=percent(options.probability or 0),
        )
        best, lead = plain(Refusal(refusal)), Summary(refusal, lead.headline)
    points, curves = point_series(observations, options.runout_cycles), _curves(observations, line, found, published)
    summary = replace(
        lead,
        charts=[
            sn_chart(
                points, curves, options, title=Message("chart.tooth_root_line", "Tooth-root S-N line"), reach=cycles
            )
        ],
        sections=[
            _published_section(published, results, options),
            line_tests_section(labels.LEAST_SQUARES, line, options),
        ],
        caveats=caveats,
    )
    numbers = {"recommended": best, "median": plain(published), "bracket": plain(bracket), "least_squares": plain(line)}
    return Answer({**numbers, "caveats": caveats}, summary)


def _from_all(
    results: Sequence[Observation], bracket: Bracket, line: LeastSquaresLine | Refusal, cycles: float, options: Options
) -> Block:
    median = bracket.median_with_bounds(results, options.confidence)
    exponent = None if isinstance(line, Refusal) else -line.slope
    block = _block("posterior", median.stress, median.lower_bound, exponent, cycles, options)
    return block | {"numerical_error": median.numerical_error}


def _cut(line: LeastSquaresLine, cycles: float, options: Options) -> Block:
    strength = line.strength(cycles)
    if line.slope_p is not None and line.slope_p / 2 > SIGNIFICANCE:
        raise NotEstimable(
            Message(
                "gear_result.no_slope",
                "The failures do not yet show that life falls as the stress rises, so their line could end anywhere. "
                "Test at lower levels.",
            )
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
    facts = [Fact(labels.strength(0.5), stress_text(strength, options, doubt))]
    if doubt:
        method = None if block["method"] == "posterior" else STUDENT_T
        note = Message(
            "gear_result.bound_note",
            "of the {share} value; {note}",
            share=percent(0.5),
            note=bound_note(method, options.confidence),
        )
        facts.append(Fact(labels.LOWER_BOUND, stress_text(bound, options, doubt), note))
    return [*facts, *other_basis(strength, 0.5, options)]


def _lead(
    found: Block, published: Block | Refusal, results: Sequence[Observation], bracket: Bracket | None, options: Options
) -> Summary:
    facts, failures = _figures(found, options), sum(result.failed for result in results)
    detail = Message(
        "gear_result.from_line", "That is where the least-squares line through the failures reaches this life."
    )
    if bracket:
        detail = Message(
            "gear_result.from_all",
            "It comes from all results, {failures} and {runouts}. The highest run-out is at {highest}, and the "
            "lowest failure at {lowest}. The bound, by likelihood, starts from a guessed scatter of {scatter}, "
            "which so few tests can hardly correct.",
            failures=labels.failures(failures),
            runouts=labels.runouts(len(results) - failures),
            highest=stress_text(bracket.runout, options),
            lowest=stress_text(bracket.failure, options),
            scatter=percent(WIDE_SCATTER),
        )
        if not isinstance(published, Refusal):
            value = _figures(published, options)[0].value
            facts.append(
                Fact(
                    Message("gear_result.published", "By the published method"),
                    value,
                    Message("gear_result.published_note", "the line through the failures alone"),
                )
            )
    return Summary(
        Message(
            "gear_result.median_headline",
            "The {share} {what} at {cycles} cycles is about {strength}.",
            share=percent(0.5),
            what=strength_name(options),
            cycles=exact(found["cycles"]),
            strength=facts[0].value,
        ),
        detail,
        facts,
    )


def _published_section(published: Block | Refusal, results: Sequence[Observation], options: Options) -> Section:
    title = Message("section.drewniak_line", "Published method")
    if isinstance(published, Refusal):
        return Section(title, refusal=published.not_estimable)
    text = [Message("gear_result.line_explained", "The least-squares line through the failures, cut at the limit.")]
    if above := [r.stress for r in results if not r.failed and r.stress and r.stress > published["strength_50"]]:
        text.append(
            Plural(
                "gear_result.pairs_above",
                "The line ignores the run-outs, and {n} pair lasted above its value, up to {highest}. Where the "
                "curve flattens before the limit, that value is too low.",
                "The line ignores the run-outs, and {n} pairs lasted above its value, up to {highest}. Where the "
                "curve flattens before the limit, that value is too low.",
                len(above),
                highest=stress_text(max(above), options),
            )
        )
    slope = Fact(labels.SLOPE, number(published["m_50"], 3), Message("gear_result.exponent", "exponent of the line"))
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
        curves.append(
            curve_series(Message("chart.line_through_failures", "Line through the failures"), line.life, grid)
        )
    if not isinstance(found, Refusal):
        cycles, strength = found["cycles"], found["strength_50"]
        curves.append(Series("dashed", labels.strength(0.5), [cycles / 10, cycles * 3], [strength] * 2, group=1))
    return curves
