"""Marking the approved campaigns that a change in other records touches. Call these in its transaction."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db.models import F, Q, QuerySet

from analysis.messages import Day, Joined, Message, sentences
from analysis.wording import exact
from campaigns.base import clock
from campaigns.base.prepared import Prepared
from campaigns.history.writing import changed
from campaigns.models import Calibration, Campaign, Design, LateFinding, Material, Rig, Run, Signature, Specimen, User
from campaigns.workflow.findings.finding import Finding, because, is_among, tests
from campaigns.workflow.findings.rigs import RigRecord, load_findings, overlaps
from campaigns.workflow.findings.stretches import Stretch, numbers, stated_stretches, stretches_of, timed
from campaigns.workflow.queries.calibrations import in_force_during
from campaigns.workflow.queries.phrases import changed_from
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.services.base import add_to_lab, lock_lab

_NOT_IN_A_REPORT = ("note", "tolerance")


@contextmanager
def watching(rig: Rig, *, actor: User, withdrawing: Calibration | None = None) -> Iterator[None]:
    """Around a change to a rig's calibrations or load checks."""
    lock_lab()
    before = RigRecord.of(rig)
    yield
    after = RigRecord.of(rig)
    if _only_passed_again(before, after):
        return
    on_it = Run.objects.filter(Q(rig=rig) | Q(pk__in=rig.run_events.values("run")))
    by_campaign: dict[int, list[Stretch]] = defaultdict(list)
    for stretch in stretches_of(timed(on_it.filter(campaign__status=Campaign.Status.APPROVED))):
        if stretch.rig == rig:
            by_campaign[stretch.run.campaign_id].append(stretch)
    with report_zone():
        for imported in rig.campaigns.filter(status=Campaign.Status.APPROVED, tested_from__isnull=False):
            by_campaign[imported.pk] = [stretch for stretch in stated_stretches(imported) if stretch.rig == rig]
        for pk, stretches in by_campaign.items():
            found = _new_trouble(before, after, stretches)
            if withdrawing and not found:
                found = list(_cited(withdrawing, before, stretches))
            if found:
                _mark(Campaign.objects.filter(pk=pk), found, actor)


def _only_passed_again(before: RigRecord, after: RigRecord) -> bool:
    """The routine load check. It changes no finding, so the rig's years of tests need not be read."""
    added_last = after.calibrations == before.calibrations and after.checks[:-1] == before.checks
    return added_last and all(check.passed for check in after.checks[-2:])


def mark_changed(record: Material | Design | Specimen, before: Mapping[str, Any], *, actor: User, reason: str) -> None:
    """After a change to what was tested. `before` is the record's snapshot."""
    change = changed(record, before) or {"new": {}}
    lines = [
        changed_from(getattr(record._meta.get_field(name), "verbose_name", name), _shown(before[name]), _shown(value))
        for name, value in change["new"].items()
        if name not in _NOT_IN_A_REPORT
    ]
    if not lines:
        return
    changes = Joined("; ", lines)
    if isinstance(record, Material):
        touched = Q(material=record)
        text = Message(
            "finding.material_changed", "The material {record} was changed: {changes}.", record=record, changes=changes
        )
    elif isinstance(record, Design):
        touched = Q(design=record) | Q(second_design=record)
        text = Message(
            "finding.design_changed", "The design {record} was changed: {changes}.", record=record, changes=changes
        )
    else:
        touched = Q(pk__in=record.runs.filter(cancel_reason="").values("campaign"))
        text = Message(
            "finding.specimen_changed", "The specimen {record} was changed: {changes}.", record=record, changes=changes
        )
    finding = Finding(str(record._meta.model_name), sentences(text, because([reason])))
    _mark(Campaign.objects.filter(touched), [finding], actor)


def approved_overlaps(run: Run) -> set[tuple[int, Finding]]:
    """By their ids, the approved campaigns that had this test's station. An open test's times are not all stated."""
    if run.is_open or not (run.rig_id and run.started_at):
        return set()
    approved = _approved_since(run.started_at)
    if not approved:
        return set()
    rigs = {run.rig_id, *run.events.values_list("rig", flat=True)}
    theirs: dict[tuple[int, Rig], list[Stretch]] = defaultdict(list)
    for stretch in stretches_of(timed(Run.objects.filter(campaign__in=approved)).filter(ended__gt=run.started_at)):
        if stretch.rig.pk in rigs:
            theirs[stretch.run.campaign_id, stretch.rig].append(stretch)
    return {(pk, found) for (pk, rig), own in theirs.items() for found in overlaps(rig, own, only_with=run)}


@Prepared
def _approved_since(moment: datetime) -> QuerySet[Signature, int]:
    since = Signature.objects.filter(meaning=Signature.Meaning.APPROVED, signed_at__gt=moment)
    return since.filter(campaign__status=Campaign.Status.APPROVED).values_list("campaign", flat=True)


def mark_overlaps(run: Run, *, actor: User, known: Collection[tuple[int, Finding]] = ()) -> None:
    """After a test's times or rig were entered. For a correction, `known` are its `approved_overlaps` from before."""
    for pk, finding in sorted(approved_overlaps(run) - set(known), key=lambda pair: (pair[0], pair[1].key)):
        waiting = LateFinding.objects.filter(approval__campaign=pk, decision=None)
        if not is_among(finding, waiting):
            _mark(Campaign.objects.filter(pk=pk), [finding], actor)


def _new_trouble(before: RigRecord, after: RigRecord, stretches: list[Stretch]) -> list[Finding]:
    """A certificate that is filed late can reword a finding by clearing some of its tests. That is no new trouble."""
    found = set(load_findings(after, stretches)) - set(load_findings(before, stretches))
    if not found:
        return []
    kinds = {
        new.kind
        for stretch in stretches
        for old in [load_findings(before, [stretch])]
        for new in load_findings(after, [stretch])
        if new not in old and not (new.kind == "calibration" and any(one.kind == new.kind for one in old))
    }
    return sorted(
        (finding for finding in found if finding.kind in kinds), key=lambda finding: (finding.kind, finding.key)
    )


def _cited(calibration: Calibration, record: RigRecord, stretches: list[Stretch]) -> Iterator[Finding]:
    if cited := numbers(s for s in stretches if calibration in in_force_during(record.calibrations, *s.days)):
        text = Message(
            "finding.calibration_withdrawn",
            "The calibration of {rig} of {day}, cited for {tests}, was withdrawn.",
            rig=record.rig,
            day=Day(calibration.calibrated_on),
            tests=tests(cited),
        )
        yield Finding("calibration", sentences(text, because([calibration.withdrawal.reason])))


def _mark(campaigns: QuerySet[Campaign], findings: Iterable[Finding], actor: User) -> None:
    approvals = Signature.objects.filter(
        campaign__in=campaigns, meaning=Signature.Meaning.APPROVED, revision=F("campaign__revision")
    )
    for approval in approvals.select_related("campaign").order_by("pk"):
        for finding in findings:  # An event for each, so that one customer's archive says nothing of another's.
            late = LateFinding(approval=approval, found_at=clock.now(), kind=finding.kind, text=finding.text)
            add_to_lab(late, "finding.raised", actor=actor, subject=approval.campaign)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        value = "; ".join(f"{name}: {text}" for name, text in sorted(value.items()))
    if value is None or value == "":
        return Message("finding.no_value", "none")
    return exact(value) if isinstance(value, int | float) else f"“{value}”"
