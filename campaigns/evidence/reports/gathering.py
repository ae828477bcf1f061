"""A campaign's records, put into the words of its report."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils import timezone

from analysis.wording import count, exact
from campaigns.evidence.reports import order, results, setup
from campaigns.evidence.reports.content import Chapter, Content, report_number
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.reports.tested import Tested, load_tested
from campaigns.history.hashing import chain_name
from campaigns.models import Campaign, Evaluation, Event, Signature
from campaigns.models.observing import raises_specimens
from campaigns.presentation import Fact, Section, Summary
from campaigns.workflow.findings.listing import findings_of
from campaigns.workflow.kinds import is_static, kind_label
from campaigns.workflow.queries.notes import with_notes
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import APPROVED, REVISED, SIGNED
from campaigns.workflow.rules import known_faults

_OUTCOMES = {
    "failure": ("failure", "failures"),
    "runout": ("run-out", "run-outs"),
    "suspended": ("suspended", "suspended"),
    "invalid": ("excluded", "excluded"),
}


def gather(campaign: Campaign, evaluation: Evaluation | None) -> Content:
    """The same records give the same content at any time, so a signed one stays equal until something changes."""
    with report_zone():
        return _content(campaign, evaluation)


def _content(campaign: Campaign, evaluation: Evaluation | None) -> Content:
    tested, lab, findings = load_tested(campaign), letterhead(), findings_of(campaign, evaluation)
    remarks = results.remarks(tested)
    if findings and not any(section.tables for section in remarks):
        remarks = [Section("", ["See the findings on the first page. Nothing else is recorded."])]
    summary = evaluation.load_summary() if evaluation else None
    summary = with_notes(campaign, summary) if summary else Summary("There is no evaluation yet.")
    faults = [f"A known fault of the older rules used here: {fault}" for fault in known_faults(campaign, evaluation)]
    summary = replace(summary, caveats=[*faults, *summary.caveats])
    chapters = [
        *order.asked_for(summary),
        Chapter("Material and specimens", setup.items(tested)),
        Chapter("Rigs and calibration", setup.equipment(tested)),
        Chapter("Method and conditions", setup.method(campaign)),
        Chapter("Test results", results.table(tested)),
        Chapter("Exclusions, deviations and corrections", remarks),
        Chapter(
            "Evaluation", [_basis(evaluation), *order.methods(campaign, evaluation, summary)] if evaluation else []
        ),
        Chapter("Attachments", results.attachments(campaign)),
    ]
    return Content(
        code=campaign.code,
        revision=campaign.revision,
        title=campaign.title,
        lab_name=lab.name,
        lab_address=lab.address,
        replaces=_replaces(campaign),
        overview=[fact for fact in _overview(tested) if fact.value],
        result=replace(summary, sections=()),
        findings=findings,
        chapters=[chapter for chapter in chapters if chapter.sections],
        photos=order.photos(campaign),
        logo_sha256=lab.logo.sha256 if lab.logo else "",
        last_change=_last_change(campaign),
    )


def _overview(tested: Tested) -> Iterator[Fact]:
    campaign = tested.campaign
    yield from order.customer(campaign)
    yield Fact("Material", str(campaign.material or "Not recorded"))
    yield Fact("Specimens", " and ".join(map(str, campaign.designs)))
    yield Fact("Method", kind_label(campaign.kind))
    yield Fact("Tests", _tally(tested))
    days = [timezone.localdate(moment) for moment in tested.period]
    yield Fact("Tested", " to ".join(dict.fromkeys(day.isoformat() for day in days)))


def _tally(tested: Tested) -> str:
    again = {run.pk for run in tested.runs if run.retested and not raises_specimens(tested.campaign.kind)}
    outcomes = [result.outcome for run, result in tested.current.items() if run not in again]
    words = _OUTCOMES | ({"failure": ("valid", "valid")} if is_static(tested.campaign) else {})
    parts = [count(outcomes.count(outcome), *nouns) for outcome, nouns in words.items() if outcome in outcomes]
    parts += [count(len(again), "second test of a run-out", "second tests of run-outs")] if again else []
    if running := len(tested.runs) - len(outcomes) - len(again):
        parts.append(f"{running} still running")
    total = f"{exact(len(tested.runs))} in all: " if parts[1:] else ""
    return total + ", ".join(parts) or "None yet"


def _basis(evaluation: Evaluation) -> Section:
    text = (
        f"Calculated with Runout {evaluation.software_version} from {count(len(evaluation.result_ids), 'result')}; "
        "excluded tests enter no estimate. Intervals and bounds cover the scatter of the specimens. They do not "
        "include the measurement uncertainty of load, geometry or cycle count."
    )
    return Section("", [text])


def _replaces(campaign: Campaign) -> str:
    approvals = campaign.signatures.filter(meaning=Signature.Meaning.APPROVED, revision=campaign.revision - 1)
    earlier, opened = approvals.first(), campaign.events.filter(action=REVISED).order_by("sequence").last()
    if not (earlier and opened):
        return ""
    number, day = report_number(campaign.code, earlier.revision), timezone.localdate(earlier.signed_at)
    return f"This report replaces {number}, approved on {day}. Reason: {opened.reason}"


def _last_change(campaign: Campaign) -> str:
    events = Event.objects.filter(chain=chain_name(campaign.pk)).exclude(action__in=[SIGNED, APPROVED])
    changing = events.exclude(payload__startswith='{"changes":[]').order_by("-sequence")
    return changing.values_list("hash", flat=True).first() or ""
