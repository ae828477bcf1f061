"""A campaign's records, put into the words of its report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from django.utils import timezone

from analysis.messages import Day, Joined, Message, Plural, all_of, has_code, sentences
from analysis.wording import exact
from campaigns.base.languages import reading_in
from campaigns.evidence.reports import flanks, order, results, setup
from campaigns.evidence.reports.batch import on_one_page
from campaigns.evidence.reports.content import Chapter, Content, report_number
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.reports.tested import Tested, load_tested
from campaigns.models import Campaign, Evaluation
from campaigns.models.observing import raises_specimens
from campaigns.presentation import Fact, Section, Summary
from campaigns.presentation.catalogues import ENGLISH
from campaigns.workflow.findings.listing import findings_of
from campaigns.workflow.kinds import is_static, kind_label
from campaigns.workflow.queries.notes import with_notes
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import Subject, changing_events, issued_reports, reopening_of, revision_of
from campaigns.workflow.rules import known_faults


def gather(campaign: Campaign, evaluation: Evaluation | None) -> Content:
    """The same records give the same content, whoever asks and in whichever language they read."""
    with report_zone(), reading_in(ENGLISH):
        return _content(campaign, evaluation)


def _content(campaign: Campaign, evaluation: Evaluation | None) -> Content:
    tested, lab, findings = load_tested(campaign), letterhead(), findings_of(campaign, evaluation)
    remarks = results.remarks(tested)
    if findings and not any(section.tables for section in remarks):
        remarks = [
            Section(
                "", [Message("report.see_findings", "See the findings on the first page. Nothing else is recorded.")]
            )
        ]
    summary = evaluation.load_summary() if evaluation else None
    summary = (
        with_notes(campaign, summary)
        if summary
        else Summary(Message("report.no_evaluation", "There is no evaluation yet."))
    )
    faults = fault_notes(campaign, evaluation)
    summary = replace(summary, caveats=[*faults, *summary.caveats])
    chapters = [
        *order.asked_for(summary),
        Chapter(Message("section.items", "Material and specimens"), setup.items(tested)),
        Chapter(Message("section.equipment", "Rigs and calibration"), setup.equipment(tested)),
        Chapter(Message("section.conditions", "Method and conditions"), setup.method(campaign)),
        Chapter(Message("section.test_results", "Test results"), [*results.table(tested), *flanks.inspections(tested)]),
        Chapter(Message("section.remarks", "Exclusions, deviations and corrections"), remarks),
        Chapter(
            Message("section.evaluation", "Evaluation"),
            [_basis(evaluation), *order.methods(campaign, evaluation, summary)] if evaluation else [],
        ),
        Chapter(Message("section.attachments", "Attachments"), results.attachments(campaign)),
    ]
    content = Content(
        code=campaign.code,
        revision=campaign.revision,
        title=campaign.title,
        lab_name=lab.name,
        lab_address=lab.address,
        replaces=replaces(campaign),
        overview=[fact for fact in _overview(tested) if fact.value],
        result=replace(summary, sections=()),
        findings=findings,
        chapters=[chapter for chapter in chapters if chapter.sections],
        photos=order.photos(campaign),
        logo_sha256=lab.logo.sha256 if lab.logo else "",
        last_change=_last_change(campaign),
    )
    return on_one_page(content, tested) if campaign.checked_against else content


def fault_notes(campaign: Campaign, evaluation: Evaluation | None, without: Sequence[str] = ()) -> list[str]:
    """`without` has the codes of faults to leave out."""
    return [
        Message("report.known_fault", "A known fault of the older rules used here: {fault}", fault=fault)
        for fault in known_faults(campaign, evaluation)
        if not has_code(fault, *without)
    ]


def _overview(tested: Tested) -> Iterator[Fact]:
    campaign = tested.campaign
    yield from order.customer(campaign)
    yield Fact(
        Message("report.material", "Material"), str(campaign.material or Message("report.not_recorded", "Not recorded"))
    )
    yield Fact(Message("report.specimens", "Specimens"), all_of(map(str, campaign.designs)))
    yield Fact(Message("report.method", "Method"), kind_label(campaign.kind))
    yield Fact(Message("report.tests", "Tests"), _tally(tested))
    yield from period(tested.period)


def period(moments: Sequence[datetime]) -> Iterator[Fact]:
    if not moments:
        return
    first, last = (Day(timezone.localdate(moment)) for moment in (min(moments), max(moments)))
    yield Fact(
        Message("report.tested", "Tested"),
        first if first == last else Message("report.period", "{first} to {last}", first=first, last=last),
    )


def _tally(tested: Tested) -> str:
    again = {run.pk for run in tested.runs if run.retested and not raises_specimens(tested.campaign.kind)}
    outcomes = [result.outcome for run, result in tested.current.items() if run not in again]
    failures, running = outcomes.count("failure"), len(tested.runs) - len(outcomes) - len(again)
    counts = [
        Plural("report.valid_tests", "{n} valid", "{n} valid", failures)
        if is_static(tested.campaign)
        else Plural("report.failures", "{n} failure", "{n} failures", failures),
        Plural("report.runouts", "{n} run-out", "{n} run-outs", outcomes.count("runout")),
        Plural("report.suspensions", "{n} suspended", "{n} suspended", outcomes.count("suspended")),
        Plural("report.exclusions", "{n} excluded", "{n} excluded", outcomes.count("invalid")),
        Plural("report.second_tests", "{n} second test of a run-out", "{n} second tests of run-outs", len(again)),
        Plural("report.still_running", "{n} still running", "{n} still running", running),
    ]
    parts = [part for part in counts if part.n]
    if parts[1:]:
        return Message(
            "report.tally", "{total} in all: {parts}", total=exact(len(tested.runs)), parts=Joined(", ", parts)
        )
    return parts[0] if parts else Message("report.none_yet", "None yet")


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
