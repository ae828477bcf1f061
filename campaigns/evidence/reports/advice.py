"""An evaluation as its customer reads it: what it found stays, and what it tells the lab to do next goes.

The result page shows all of it. A text is known by its code, so one that an earlier release stored stays whole.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from analysis.messages import Curtailed, Joined, Message, has_code
from campaigns.presentation import Fact, Section, Summary, Table
from campaigns.workflow.findings.finding import MOVED, Finding

ENDS_IN_A_SENTENCE_OF_ADVICE = {
    *("caveat.all_levels_above", "caveat.life_of_failures_rises", "caveat.life_rises", "caveat.lives_longer"),
    *("caveat.lives_shorter", "caveat.no_law", "caveat.no_pair_ran_out", "caveat.outside_results"),
    *("caveat.slope_not_shown", "caveat.stray_strength", "caveat.survived_above_failure", "caveat.unequal_notches"),
    *("caveat.uneven_runouts", "caveat.wide_scatter", "combined.rising_line", "comparison.no_scatter"),
    *("damage_sum.too_few", "damage_sum.too_uncertain", "gassner.curve_changed", "gassner.odd_sum"),
    *("counting.bound_not_positive", "counting.mean_not_positive", "counting.no_freedom", "counting.no_order"),
    *("counting.out_of_order", "counting.too_wide", "din50100.all_equal", "din50100.horizons_cross"),
    *("din50100.horizons_too_few", "gear_family.no_level", "gear_family.not_falling"),
    *("gear_family.one_level", "gear_result.between", "gear_result.median_only", "gear_result.no_slope"),
    *("haigh.no_bound", "haigh.odd_sensitivity", "haigh.out_of_reach", "interval.no_bound", "knee.flat_share"),
    *("knee.implausible", "knee.limit_scatter_unknown", "knee.no_slope", "knee.not_falling", "ladder.one_level"),
    *("line.no_failure", "line.no_scatter", "line.not_falling", "line.one_level", "line.too_far"),
    *("line.too_few_failures", "line.uncertain_slope", "lives.all_equal", "lives.no_failure", "lives.not_converged"),
    *("lives.one_failure", "lives.several_levels", "lives.sparse_inspections", "lives.too_wide"),
    *("mean_stress.ratio_not_reached", "mean_stress.rising", "mean_stress.walker_flat", "mixture.unsettled"),
    *("note.higher_limit", "outlier.early", "outlier.late", "outlier.survived", "plausible.inverted"),
    *("plausible.life_hardly_falls", "plausible.life_rises", "plausible.lives_alike", "plausible.lives_apart"),
    *("plausible.no_margin", "plausible.strengths_alike", "plausible.strengths_apart", "precision.not_converged"),
    *("probit.no_overlap.between", "probit.no_overlap.near", "probit.no_trend", "probit.not_converged"),
    *("random_limit.no_bend", "random_limit.not_converged", "random_limit.scatter_assumed", "random_limit.too_few"),
    *("rule.deviation_too_large", "sample.all_equal", "sample.too_few", "scatter_trend.one_end"),
    *("scatter_trend.too_few", "staircase.at_bound", "staircase.halve_step", "standard_gear.flat_line"),
    *("standard_gear.implausible_crossing", "standard_gear.not_bracketed", "static.mixed_bars", "static.no_bound"),
    *("step_test.broke_at_once", "strain_life.not_falling", "strain_life.too_few_plastic", "strength.guess_refuted"),
    *("strength.no_overlap", "strength.not_positive", "threshold.no_maximum", "threshold.too_few"),
    *("trials.no_failure", "trials.no_results", "trials.no_runout", "variants.no_runout", "variants.other_levels"),
    *("variants.unstated_cycle", "verdict.gap.no_short_life", "verdict.gap.other_level", "verdict.gap.run_longer"),
    *("verdict.only_median", "verdict.unknown_runout", "weld.slope_overrates", "weld.too_few", "weld.too_short"),
    *("whole_curve.broke_far_below", "whole_curve.no_knee", "whole_curve.no_runout", "whole_curve.ran_out_far_above"),
}
ENDS_IN_A_CLAUSE_OF_ADVICE = {
    *("adaptive.guesses_refuted", "batch.scatters_more", "caveat.uneven_runouts_of_lives", "life_test.all_ran_out"),
    *("strength.reversed_trend", "strength.wider_than_guessed", "weld.residual_stress"),
}
"""It follows a colon."""
ENDS_IN_TWO_SENTENCES_OF_ADVICE = "caveat.assumptions_decide"
FOR_THE_LAB = {
    *("adaptive.at_highest", "adaptive.at_lowest", "advice.aim_unreachable", "advice.outside_bounds"),
    *("batch.test_more", "caveat.record_origins", "life_test.log_others", "life_test.log_others_at"),
    *("staircase.take_larger_step", "variants.next", "verdict.go_on", "verdict.none_needed", "verdict.too_early"),
    *("whole_curve.at_highest", "whole_curve.at_lowest"),
    # The lab's own statement says what the tests conform to. The report's page tells the manager so.
    "rule.no_conformity",
    "rule.dissent",  # The report has its own sentence for this.
    "gear_result.bounds_note",  # It goes with the column of each method's bound.
}
_LABELS_FOR_THE_LAB = ("curve.wider_bound", "life.time_saved")


def for_customer(summary: Summary) -> Summary:
    return replace(
        summary,
        headline=without_advice(summary.headline) or summary.headline,
        detail=without_advice(summary.detail),
        facts=_facts(summary.facts),
        sections=[_section(section) for section in summary.sections if not _is_for_the_lab(section)],
        caveats=_texts(summary.caveats),
    )


def findings_for_customer(findings: Iterable[Finding]) -> list[Finding]:
    """Some quote the answer both ways."""
    quoting = (MOVED, "correction", "exclusion", "guess")
    return [replace(one, text=without_advice(one.text)) if one.kind in quoting else one for one in findings]


def without_advice(text: str) -> str:
    if isinstance(text, Joined):
        return Joined(text.separator, map(without_advice, text.parts))
    if not isinstance(text, Message):
        return text
    if text.code in FOR_THE_LAB:
        return ""
    if text.code in ENDS_IN_A_SENTENCE_OF_ADVICE:
        return Curtailed(text, ". ")
    if text.code in ENDS_IN_A_CLAUSE_OF_ADVICE:
        return Curtailed(text, ": ")
    return _reworded(text) or _with_plain_parameters(text)


def messages_in(text: str) -> Iterator[Message]:
    """Itself, its parts and its parameters."""
    if isinstance(text, Message):
        yield text
    inner = text.parts if isinstance(text, Joined) else text.params.values() if isinstance(text, Message) else ()
    for part in inner:
        yield from messages_in(part)


def _reworded(text: Message) -> str:
    """The first two name a second lower bound. The doubt stays, and its figure goes."""
    if text.code == ENDS_IN_TWO_SENTENCES_OF_ADVICE:
        return Curtailed(Curtailed(text, ". "), ". ")
    if text.code == "caveat.rival_law":
        return Message(
            "report.rival_law", "The results do not rule out {law}, whose bound would be lower.", law=text.params["law"]
        )
    if text.code == "fixed_levels.lowest_too_high":
        return Message(
            "report.limit_not_reached",
            "At the lowest level, {level}, {broke} of {total} specimens broke, so the fatigue limit lies lower.",
            **text.params,
        )
    if text.code == "limit.inverted":
        return Message("report.inverted", "Specimens broke more often at the lower levels.")
    return ""


def _with_plain_parameters(text: Message) -> Message:
    """A reason within a sentence can end in advice too."""
    english, params = text.english, {name: without_advice(value) for name, value in text.params.items()}
    for name, value in text.params.items():
        english = english.replace(value, params[name])
    return Message.restored(english, vars(text) | {"params": params})


def _texts(texts: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(without_advice, texts))))


def _facts(facts: Sequence[Fact]) -> list[Fact]:
    told = [
        # A weld's free slope has an interval of another confidence than the rule's, and its test stands beside it.
        Fact(f.label, without_advice(f.value), "" if has_code(f.label, "weld.free_slope") else without_advice(f.note))
        for f in facts
        if not has_code(f.label, *_LABELS_FOR_THE_LAB)
    ]
    return [fact for fact in told if fact.value]


def _section(section: Section) -> Section:
    refusal = without_advice(section.refusal) or section.refusal
    tables = [_with_one_bound(table) for table in section.tables]
    return replace(section, text=_texts(section.text), facts=_facts(section.facts), tables=tables, refusal=refusal)


def _with_one_bound(table: Table) -> Table:
    kept = [place for place, title in enumerate(table.columns) if not has_code(title, "gear_result.bound_of")]
    if len(kept) == len(table.columns):
        return table
    return Table(table.caption, [table.columns[p] for p in kept], [[row[p] for p in kept] for row in table.rows])


def _is_for_the_lab(section: Section) -> bool:
    if section.id == "causes" and not section.prominent:  # One model fits, so theirs would be a second bound.
        return True
    return any(has_code(text, "combined.for_comparison", "plan_facts.notches_unknown") for text in section.text)
