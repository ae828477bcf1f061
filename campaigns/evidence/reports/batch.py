"""The report of a batch check, cut down to one page. What did not go by the plan is never left out."""

from dataclasses import replace

from analysis.messages import Message, has_code
from campaigns.evaluators.batches.reference import Reference
from campaigns.evidence.reports import setup
from campaigns.evidence.reports.content import Chapter, Content, report_number
from campaigns.evidence.reports.tested import Tested
from campaigns.presentation import Fact, Section
from campaigns.workflow.queries.uncertainty import uncertainty_of

_CONDITIONS = ("plan_facts.levels", "plan_facts.runout_limit", "plan_facts.criterion", "plan_facts.conditions")
_IN_BRIEF = ("items", "equipment", "conditions", "evaluation")


def on_one_page(content: Content, tested: Tested) -> Content:
    campaign = tested.campaign
    reference = Reference.load(campaign.checked_against or {})
    overview = [
        Fact(Message("batch.batch", "Batch"), campaign.batch),
        Fact(Message("batch.reference", "Reference"), report_number(reference.name, reference.revision or 1)),
        *(fact for fact in content.overview if not has_code(fact.label, "report.method")),
        *(fact for fact in setup.method(campaign)[0].facts if has_code(fact.label, *_CONDITIONS)),
        *_rigs(tested),
    ]
    uncertainty = uncertainty_of(campaign).section({})
    stated = uncertainty.facts[0] if uncertainty.facts else Fact("", Message("report.not_recorded", "Not recorded"))
    overview.append(Fact(Message("report.stress_uncertainty", "Uncertainty of the stress"), stated.value, stated.note))
    chapters = [_brief(chapter) for chapter in content.chapters if chapter.id not in _IN_BRIEF]
    return replace(content, brief=True, overview=overview, chapters=[one for one in chapters if one.sections])


def _rigs(tested: Tested) -> list[Fact]:
    facts = []
    for rig in setup.equipment(tested):
        own = [f for f in rig.facts if has_code(f.label, "report.calibration", "report.calibration_for")]
        facts += [Fact(Message("report.rig", "Rig"), rig.title), *own] if own else []
    return facts


def _brief(chapter: Chapter) -> Chapter:
    """Without remarks, their chapter says no more than that."""
    with_rows: list[Section] = [section for section in chapter.sections if section.tables]
    return replace(chapter, sections=with_rows) if chapter.id == "remarks" else chapter
