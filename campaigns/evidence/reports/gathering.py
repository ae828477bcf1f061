"""A campaign's records, put into the words of its report."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils import timezone

from analysis.messages import Day, Message, Plural, has_code, sentences
from campaigns.base.languages import reading_in
from campaigns.evidence.reports import flanks, fractures, order, results, setup
from campaigns.evidence.reports.advice import findings_for_customer
from campaigns.evidence.reports.answer import FirstPage, first_page
from campaigns.evidence.reports.batch import on_one_page
from campaigns.evidence.reports.content import Chapter, Content, report_number
from campaigns.evidence.reports.layout import laid_out, stated_chapters
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.reports.overview import overview
from campaigns.evidence.reports.terms import terms_of
from campaigns.evidence.reports.tested import load_tested
from campaigns.models import Campaign, Evaluation, ReportLayout
from campaigns.presentation import Section, Summary
from campaigns.presentation.catalogues import ENGLISH
from campaigns.workflow.findings.listing import findings_of
from campaigns.workflow.layouts import SECTIONS, layout_of
from campaigns.workflow.queries.notes import with_notes
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import Subject, changing_events, issued_reports, reopening_of, revision_of
from campaigns.workflow.rules import known_faults


def gather(campaign: Campaign, evaluation: Evaluation | None, layout: ReportLayout | None = None) -> Content:
    """The same records give the same content, whoever asks and in whichever language they read."""
    with report_zone(), reading_in(ENGLISH):
        layout = layout or layout_of(campaign)
        return laid_out(_content(campaign, evaluation), layout)


def _content(campaign: Campaign, evaluation: Evaluation | None) -> Content:
    tested, lab, findings = load_tested(campaign), letterhead(), findings_of(campaign, evaluation)
    remarks = results.remarks(tested)
    if findings and not any(section.tables for section in remarks):
        remarks = [
            Section(
                "", [Message("report.see_findings", "See the findings on the first page. Nothing else is recorded.")]
            )
        ]
    stored = evaluation.load_summary() if evaluation else None
    page = (
        first_page(with_notes(campaign, stored), evaluation)
        if stored and evaluation
        else FirstPage(Summary(Message("report.no_evaluation", "There is no evaluation yet.")))
    )
    summary = replace(page.summary, caveats=[*fault_notes(campaign, evaluation), *page.summary.caveats])
    sections = {
        "items": setup.items(tested),
        "equipment": setup.equipment(tested),
        "conditions": setup.plan(campaign),
        "test_results": [*results.table(tested), *flanks.inspections(tested)],
        "remarks": remarks,
        "evaluation": [_basis(evaluation), *order.methods(campaign, evaluation, summary)] if evaluation else [],
        "attachments": results.attachments(campaign),
    }
    content = Content(
        code=campaign.code,
        revision=campaign.revision,
        title=campaign.title,
        lab_name=lab.name,
        lab_address=lab.address,
        replaces=replaces(campaign),
        overview=overview(tested),
        result=replace(summary, sections=()),
        verdict=page.verdict,
        design=page.design,
        findings=findings_for_customer(findings),
        chapters=[
            *order.asked_for(summary),
            *(Chapter(SECTIONS[name], own) for name, own in sections.items()),
            Chapter(SECTIONS["photos"], (), fractures.photos(tested)),
            *stated_chapters(campaign),
        ],
        logo_sha256=lab.logo.sha256 if lab.logo else "",
        last_change=_last_change(campaign),
    )
    content = on_one_page(content, tested) if campaign.checked_against else content
    return replace(content, chapters=[*content.chapters, terms_of(content, campaign)])


def fault_notes(campaign: Campaign, evaluation: Evaluation | None, without: Sequence[str] = ()) -> list[str]:
    """`without` has the codes of faults to leave out."""
    return [
        Message("report.known_fault", "A known fault of the older rules used here: {fault}", fault=fault)
        for fault in known_faults(campaign, evaluation)
        if not has_code(fault, *without)
    ]


def _basis(evaluation: Evaluation) -> Section:
    source = Plural(
        "report.calculated_with",
        "Calculated with Runout {version} from {n} result; excluded tests enter no estimate.",
        "Calculated with Runout {version} from {n} results; excluded tests enter no estimate.",
        len(evaluation.result_ids),
        version=evaluation.software_version,
    )
    scope = Message(
        "report.scope_of_bounds",
        "Intervals and bounds cover the scatter of the specimens. They do not include the measurement "
        "uncertainty of load, geometry or cycle count.",
    )
    return Section("", [sentences(source, scope)])


def replaces(subject: Subject) -> str:
    earlier = issued_reports(subject).get(revision_of(subject) - 1)
    opened = earlier and reopening_of(earlier)
    if not (earlier and opened):
        return ""
    number = report_number(earlier.subject.code, earlier.report_revision)
    day = Day(timezone.localdate(earlier.signed_at))
    return Message(
        "report.replaces",
        "This report replaces {number}, approved on {day}. Reason: {reason}",
        number=number,
        day=day,
        reason=opened.reason,
    )


def _last_change(campaign: Campaign) -> str:
    return changing_events(campaign).order_by("-sequence").values_list("hash", flat=True).first() or ""
