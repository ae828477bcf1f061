"""The report of a batch check, cut down to one page. What did not go by the plan is never left out."""

from dataclasses import replace

from analysis.messages import Message, has_code
from campaigns.evaluators.batches.reference import Reference
from campaigns.evidence.reports import setup
from campaigns.evidence.reports.content import Chapter, Content, report_number
from campaigns.evidence.reports.fractures import fracture_table
from campaigns.evidence.reports.overview import NOT_RECORDED
from campaigns.evidence.reports.tested import Tested
from campaigns.presentation import Fact, Table
from campaigns.workflow.queries.uncertainty import uncertainty_of

_OF_EACH_TEST = ("report.test", "report.specimen", "report.cycles", "report.outcome", "report.remark")
_IN_BRIEF = ("items", "equipment", "conditions", "evaluation")
"""These chapters give way to a few lines of the overview."""


def on_one_page(content: Content, tested: Tested) -> Content:
    campaign = tested.campaign
    reference = Reference.load(campaign.checked_against or {})
    chapters, levels = [], list[Fact]()
    for chapter in content.chapters:
        tables = [table for section in chapter.sections for table in section.tables]
        if chapter.id == "test_results" and tables:
            table, levels = _narrow(tables[0])
            chapters.append(
                Chapter(chapter.title, [replace(chapter.sections[0], tables=[table, *fracture_table(tested)])])
            )
        elif chapter.id not in _IN_BRIEF and (chapter.id != "remarks" or tables):
            chapters.append(chapter)
    uncertainty = uncertainty_of(campaign).section({}).facts
    stated = uncertainty[0] if uncertainty else Fact("", NOT_RECORDED)
    told = {fact.label for fact in content.overview}
    overview = [
        Fact(Message("batch.batch", "Batch"), campaign.batch),
        Fact(Message("batch.reference", "Reference"), report_number(reference.name, reference.revision or 1)),
        *(fact for fact in content.overview if not has_code(fact.label, "plan_facts.method", "report.level")),
        *(fact for fact in levels if fact.label not in told),
        *_rigs(tested),
        replace(
            stated,
            label=Message("report.stress_uncertainty", "Stress uncertainty")
            if campaign.in_stress
            else Message("report.load_uncertainty", "Load uncertainty"),
        ),
    ]
    return replace(content, brief=True, overview=overview, chapters=chapters)


def _rigs(tested: Tested) -> list[Fact]:
    facts = []
    for rig in setup.equipment(tested):
        own = [fact for fact in rig.facts if has_code(fact.label, "report.calibration", "report.calibration_for")]
        facts += [Fact(Message("report.rig", "Rig"), rig.title), *own] if own else []
    return facts


def _narrow(table: Table) -> tuple[Table, list[Fact]]:
    """To stand beside the chart: without the dates, and with what all tests share, such as the level, taken out."""
    kept, shared = [], []
    for title, *cells in zip(table.columns, *table.rows, strict=True):
        if len(set(cells)) == 1 and not has_code(title, *_OF_EACH_TEST, "report.ended"):
            shared.append(Fact(title, cells[0]))
        elif not has_code(title, "report.ended"):
            kept.append([title, *cells])
    columns, *rows = zip(*kept, strict=True)
    return Table(table.caption, columns, rows), shared
