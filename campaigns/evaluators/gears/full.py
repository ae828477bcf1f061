"""The full gear method: the customary curve families, led by a fit that uses every result and has a bound."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import Observation, Refusal
from analysis.curves import CensoredLine, fit_censored, fit_least_squares
from analysis.errors import attempt
from analysis.gears.family import ENDURANCE_CYCLES, GearFamily, analytical_family, graphical_family
from analysis.gears.recommended import Recommendation, Strengths, recommend
from analysis.life import Outlier
from analysis.messages import Joined, Message, has_code, sentences
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.plausible_series import shows_scatter_by_level
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves.answer import STATED_BOUND, CurveAnswer, strength_sentence
from campaigns.evaluators.curves.populations import with_populations
from campaigns.evaluators.gears.basis import basis_numbers, on_all_bases, other_basis, strength_name
from campaigns.evaluators.gears.sections import METHODS, comparison, family_section, line_tests_section
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level.wording import record_caveats, thin_data_caveats
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.presentation import Answer, Chart, Fact, Series, Summary

DEFAULT_PROBABILITY = 0.01
DISAGREEMENT = 1.1
TITLE = Message("chart.tooth_root_curves", "Tooth-root S-N curves")
TOO_FEW_FOR_TREND = Message(
    "gear_result.too_few_for_trend", "Too few specimens broke on each level to show how the scatter changes."
)
Block = dict[str, Any]


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    limit, cycles = options.runout_cycles, options.at_cycles or ENDURANCE_CYCLES
    probability = options.probability or DEFAULT_PROBABILITY
    probabilities = sorted({0.5, 0.01, probability}, reverse=True)
    families = {
        "analytical": attempt(analytical_family, observations, runout_cycles=limit),
        "graphical": attempt(graphical_family, observations, runout_cycles=limit),
        "graphical_weibull": attempt(graphical_family, observations, distribution="weibull", runout_cycles=limit),
    }
    fits = {**families, "lognormal": attempt(fit_censored, observations, runout_cycles=limit)}
    blocks = {name: plain(attempt(_block, fit, probability, cycles, options)) for name, fit in fits.items()}
    whole = CurveAnswer.of(observations, replace(options, probability=probability, at_cycles=cycles))
    asked: Block = {"probabilities": probabilities, "confidence": options.confidence, "cycles": cycles}
    found = recommend(observations, whole.curve, runout_cycles=limit, **asked)
    lines, curved, alone = found.strengths, found.curve_share > 0, found.curve_share == 1
    best = _recommended(lines, probability, options)
    if curved:
        blocks["likelihood"] = _recommended(found.lines, probability, options)
        best |= {"method": "curve", "curve_share": found.curve_share}
    least_squares = attempt(fit_least_squares, observations, runout_cycles=limit)
    any_family = any(isinstance(family, GearFamily) for family in families.values())
    caveats = _caveats(observations, best, blocks, options)
    doubts = whole.doubts if alone else replace(whole.doubts, wider_bound=None)
    caveats += replace(doubts, outliers=[o for o in doubts.outliers if not _is_required(o, whole)]).caveats()
    lead = _lead(observations, lines, probability, options, others=any_family)
    if curved:
        lead = replace(lead, detail=_curve_detail(whole, found))
    of_curve = whole.sections() if alone else []
    if curved and not alone and whole.shape:  # Its table by life would contradict the headline.
        of_curve = [whole.shape.section(doubts.facts())]

    summary = replace(
        lead,
        charts=[_curve_chart(whole, best) if curved else _chart(observations, lines, probability, cycles, options)],
        sections=[
            *of_curve,
            *comparison({"recommended": best, **blocks}, probability, options),
            *(family_section(name, family, probabilities, cycles, options) for name, family in families.items()),
            line_tests_section(
                Message("section.least_squares.all_failures", "Least squares through all failures"),
                least_squares,
                options,
                judge=False,
            ),
        ],
        caveats=caveats,
    )
    numbers = {"recommended": best, **blocks, **(whole.numbers() if curved else {})}
    if not alone:
        numbers.pop("strengths", None)
    numbers |= {"least_squares": plain(least_squares), "caveats": caveats}
    return with_populations(Answer(numbers, summary), whole)


def _is_required(failure: Outlier, whole: CurveAnswer) -> bool:
    """The method tests its lowest levels until some break. Among run-outs these show a tail that no other level does.

    One that came sooner than most failures at any level is still judged.
    """
    if isinstance(whole.curve, Refusal) or not failure.broke or failure.cycles < whole.curve.reach.middle_life:
        return False
    level = next(o.stress for o in whole.tests if o.applied_stress == failure.stress)
    broke = [o.failed for o in whole.tests if o.stress == level]
    return 2 * sum(broke) < len(broke)


def _curve_detail(whole: CurveAnswer, found: Recommendation) -> str:
    if found.curve_share == 1 or not whole.shape:
        bend = Message("gear_result.lines_cannot_bend", "The customary methods draw straight lines, which cannot bend.")
        return sentences(whole.detail(), bend if shows_scatter_by_level(whole.tests) else TOO_FEW_FOR_TREND)
    return sentences(
        whole.shape.sentence(),
        Message(
            "gear_result.between",
            "As that is not yet sure, the answer lies {curve_share} of the way from that of straight lines to "
            "that of the drawn curve. More tests at the two lowest levels would settle it.",
            curve_share=percent(found.curve_share, 2),
        ),
    )


def _curve_chart(whole: CurveAnswer, best: Block) -> Chart:
    """While the answer is not the curve's own, only its median is drawn, since nobody should design to the rest."""
    chart = whole.chart(title=TITLE)
    if best["curve_share"] == 1:
        return chart
    kept = [series for series in chart.series if series.mark not in ("dashed", "dotted", "band")]
    return replace(
        chart, series=[replace(s, y=[best["lower_bound"]]) if has_code(s.label, STATED_BOUND.code) else s for s in kept]
    )


def _recommended(lines: Strengths | Refusal, probability: float, options: Options) -> Block:
    if isinstance(lines, Refusal):
        return dict(plain(lines))
    return {
        "method": "likelihood",
        **plain(lines[probability]),
        **basis_numbers(options),
        **on_all_bases("50", lines[0.5].strength, options),
        **on_all_bases("1", lines[0.01].strength, options),
        "lower_bound_1": lines[0.01].lower_bound,
        "m_F": lines[0.01].exponent,
        "m_50": lines[0.5].exponent,
    }


def _block(fit: GearFamily | CensoredLine | Refusal, probability: float, cycles: float, options: Options) -> Any:
    if isinstance(fit, Refusal):
        return fit
    one_percent = attempt(fit.strength, cycles, probability=0.01)
    block = {
        "cycles": cycles,
        **basis_numbers(options),
        **on_all_bases("50", fit.strength(cycles), options),
        **on_all_bases("1", plain(one_percent), options),
        "probability": probability,
        "strength": attempt(fit.strength, cycles, probability=probability),
        **plain(fit),
    }
    if isinstance(fit, GearFamily):
        return block | {"m_F": None if isinstance(one_percent, Refusal) else -fit.line(0.01)[1], "m_50": -fit.line()[1]}
    bound = attempt(fit.strength_bound, cycles, probability=probability, confidence=options.confidence)
    return block | {"m_F": -fit.slope, "m_50": -fit.slope, "lower_bound": bound}


def _lead(
    tests: Sequence[Observation], lines: Strengths | Refusal, probability: float, options: Options, *, others: bool
) -> Summary:
    if isinstance(lines, Refusal):
        detail = Message(
            "gear_result.others_unbounded",
            "Any value from the analytical or graphical method below has no bound, and may be far off.",
        )
        return Summary(
            sentences(
                Message("gear_result.not_dependable", "There is no dependable endurance strength yet."),
                lines.not_estimable,
            ),
            detail if others else "",
        )
    found = lines[probability]
    strength, bound, median = (
        stress_text(value, options, found.strength - found.lower_bound)
        for value in (found.strength, found.lower_bound, lines[0.5].strength)
    )
    facts = [
        Fact(
            labels.strength(probability),
            strength,
            Message(
                "gear_result.slope_note", "its line has the slope m_F = {exponent}", exponent=number(found.exponent, 3)
            ),
        ),
        Fact(labels.LOWER_BOUND, bound, labels.one_sided(options.confidence)),
        *([Fact(labels.strength(0.5), median)] if probability != 0.5 else []),
        *other_basis(found.strength, probability, options),
    ]
    what = Joined(" ", [percent(probability), strength_name(options)])
    extrapolated = _extrapolated(lines[0.5].strength, tests)
    return Summary(
        strength_sentence(what, found.cycles, strength, bound, options.confidence, extrapolated=extrapolated),
        _lines_detail(found.scatter_ratio, tests),
        facts,
    )


def _lines_detail(scatter_ratio: float, tests: Sequence[Observation]) -> str:
    source = Message(
        "gear_result.from_lines",
        "It comes from the family of straight lines fitted to all results by likelihood, run-outs included.",
    )
    scatter = Message(
        "gear_result.scatter_trend",
        "Lives scatter about {scatter_ratio} times as much at the lowest level as at the highest. The "
        "analytical and graphical {share} values are noisier, as they take each level's scatter by itself.",
        scatter_ratio=number(scatter_ratio, 2),
        share=percent(0.01),
    )
    return sentences(source, scatter if shows_scatter_by_level(tests) else TOO_FEW_FOR_TREND)


def _extrapolated(strength_50: float, tests: Sequence[Observation]) -> bool:
    return strength_50 < 0.95 * min(o.applied_stress or math.inf for o in for_life_fits(tests))


def _chart(
    observations: Sequence[Observation], lines: Strengths | Refusal, probability: float, cycles: float, options: Options
) -> Chart:
    points, curves = point_series(observations, options.runout_cycles), []
    if not isinstance(lines, Refusal):
        top = max(max(series.y) for series in points)
        for share in sorted({0.5, probability}, reverse=True):
            line, label = lines[share], labels.broken(share)
            stresses = stress_grid([line.strength, max(top, line.strength) * 1.04], margin=0, points=2)
            curves.append(curve_series(label, line.life, stresses, mark="line" if share == 0.5 else "dashed"))
        label = Message(
            "chart.bound_of_strength",
            "Lower bound of the {probability} strength, {confidence} confidence",
            probability=percent(probability),
            confidence=percent(options.confidence),
        )
        curves.append(Series("points", label, [cycles], [lines[probability].lower_bound], group=1))
    return sn_chart(points, curves, options, title=TITLE, reach=cycles)


def _caveats(observations: Sequence[Observation], best: Block, blocks: dict[str, Block], options: Options) -> list[str]:
    limit, caveats = options.runout_cycles, record_caveats(observations, options)
    tests = for_life_fits(observations, limit)
    if any(o.notches > 1 for o in tests):
        caveats.append(
            Message(
                "caveat.several_teeth",
                "The specimens have several notches or teeth under load; the strengths are those of one.",
            )
        )
    lows = {name: b for name, b in {"recommended": best, **blocks}.items() if isinstance(b.get("strength_1"), float)}
    for name in METHODS:
        if name in lows and lows[name]["strength_1"] > lows[name]["strength_50"]:
            caveats.append(
                Message(
                    "caveat.lines_cross",
                    "{method}: the lines cross, so its {share} value is meaningless.",
                    method=METHODS[name][0],
                    share=percent(0.01),
                )
            )
    values = [block["strength_1"] for block in lows.values()]
    if best.get("method") != "curve" and values and max(values) > DISAGREEMENT * min(values):
        caveats.append(
            Message(
                "caveat.methods_disagree",
                "The methods' {share} values run from {low} to {high}: they depend on the scatter at the low levels, "
                "which is poorly known.",
                share=percent(0.01),
                low=stress_text(min(values), options),
                high=stress_text(max(values), options),
            )
        )
    if "not_estimable" in best:
        return caveats
    caveats += thin_data_caveats(sum(o.failed for o in tests), len(tests), best["probability"])
    if _extrapolated(best["strength_50"], tests):
        caveats.append(
            Message(
                "caveat.all_levels_above",
                "The answer is extrapolated: every level is above the {share} strength. Test lower too.",
                share=percent(0.5),
            )
        )
    return caveats
