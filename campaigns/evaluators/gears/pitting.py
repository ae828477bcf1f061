"""A pitting test: the flanks' endurance limit is the one curve's strength at the run-out limit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import Observation, Outcome, Refusal
from analysis.curves import DesignStrength
from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from analysis.procedures.pitting import TOOTH_BREAKAGE, PittingTest, broke_otherwise, criterion_in_words
from analysis.wording import exact, percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.curves.populations import with_populations
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.records import retest_caveats
from campaigns.evaluators.limit.sections import counting_methods
from campaigns.evaluators.options import Options
from campaigns.evaluators.placing import FLAGS, MARKS
from campaigns.presentation import Answer, Chart, Summary

PITTED = Message("pitting.pitted", "Pitted")

as_seen = PittingTest.as_seen


def pitting_curve(tests: Sequence[Observation], options: Options) -> CurveAnswer:
    tests = [replace(test, mode="") if test.failed else test for test in tests]  # All pitted, which needs no mark.
    return CurveAnswer.of(tests, replace(options, at_cycles=options.at_cycles or options.runout_cycles))


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    """The observations are as `as_seen` gives them."""
    whole = pitting_curve(observations, options)
    broken = sum(broke_otherwise(test) for test in observations if not test.retested)
    numbers: dict[str, Any] = {"recommended": plain(whole.asked), **whole.numbers(), "broken_teeth": broken}
    sections, caveats = whole.sections(), [*_broken_teeth(broken), *whole.caveats(), *retest_caveats(observations)]
    if whole.shape and isinstance(whole.shape.knee, Refusal):
        caveats.append(
            Message("pitting.no_knee", "The curve is not seen to flatten, so a longer life may need a lower stress.")
        )
    if invalid := sum(test.outcome is Outcome.INVALID for test in observations):
        caveats.append(labels.invalid(invalid))
    if (first := options.series_tests) is not None and observations[first:]:
        blocks, counting, _ = counting_methods(observations[first:], options, rows_before=first)
        numbers, sections = numbers | blocks, [*sections, *counting]
    lead = whole.lead()
    if not isinstance(whole.asked, Refusal):
        lead = _lead(lead, whole, whole.asked)
    summary = replace(lead, charts=[_about_flanks(whole.chart(), whole)], sections=sections, caveats=caveats)
    return with_populations(Answer({**numbers, "caveats": caveats}, summary), whole)


def _lead(usual: Summary, whole: CurveAnswer, found: DesignStrength) -> Summary:
    """It is called an endurance limit only at a life that pairs have survived."""
    options, tests = whole.options, whole.tests
    strength, bound = (
        stress_text(stress, options, found.strength - found.lower_bound)
        for stress in (found.strength, found.lower_bound)
    )
    reached = not isinstance(whole.curve, Refusal) and whole.curve.reach.runout_cycles == found.cycles
    headline = Message(
        "pitting.headline",
        "The flanks' endurance limit, at which {share} pit within {cycles} cycles, is a contact stress of about "
        "{strength}, and at least {bound} with {confidence} confidence.",
        share=percent(found.probability),
        cycles=exact(found.cycles),
        strength=strength,
        bound=bound,
        confidence=percent(found.confidence),
    )
    tooth, pair = options.tooth_pitting_percent, options.pitting_percent
    detail = sentences(
        criterion_in_words(tooth, pair) if tooth and pair else "",
        Message(
            "pitting.detail",
            "The strength is read from one curve through {pitted} and {runouts}, and its bound from the likelihood "
            "of all curves that fit. A life counts as lying anywhere between two inspections.",
            pitted=Plural("pitting.pairs", "{n} pitted pair", "{n} pitted pairs", sum(test.failed for test in tests)),
            runouts=labels.runouts(sum(test.outcome is Outcome.RUNOUT for test in tests)),
        ),
        whole.shape.sentence() if whole.shape else "",
    )
    return replace(usual, headline=headline if reached and not found.extrapolated else usual.headline, detail=detail)


def _broken_teeth(count: int) -> list[str]:
    told = Plural(
        "pitting.broken_teeth",
        "A tooth broke in {n} test, which counts as not pitted until then. These figures hold for the flanks only: "
        "the gears can break sooner.",
        "A tooth broke in {n} tests, which count as not pitted until then. These figures hold for the flanks only: "
        "the gears can break sooner.",
        count,
    )
    return [told] if count else []


def _about_flanks(chart: Chart, whole: CurveAnswer) -> Chart:
    """With the legend in the words of pitting, where "broken" would be read as a tooth."""
    stopped = [test for test in whole.tests if test.outcome is Outcome.SUSPENDED]
    names: dict[str, str] = {
        MARKS[Outcome.FAILURE][1]: PITTED,
        FLAGS["inspected"][0]: Message("pitting.between", "Between two inspections"),
        **{
            labels.broken(share): Message("pitting.share_pitted", "{share} pitted", share=percent(share))
            for share in (0.5, whole.probability)
        },
    }
    if any(teeth := [broke_otherwise(test) for test in stopped]):
        suspended = MARKS[Outcome.SUSPENDED][1]
        names[suspended] = TOOTH_BREAKAGE if all(teeth) else labels.drawn([TOOTH_BREAKAGE, suspended])
    return replace(chart, series=[replace(one, label=names.get(one.label, one.label)) for one in chart.series])
