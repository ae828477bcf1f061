"""Whether anything that a signed report rests on has changed since. Records decide this, never the report's words."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from campaigns.evidence.reports.content import Content
from campaigns.evidence.reports.letterhead import accreditation, letterhead
from campaigns.evidence.reports.setup import printed_checks
from campaigns.evidence.reports.tested import Tested, load_tested
from campaigns.evidence.signing.statements import Statement
from campaigns.history.checking import changes_of
from campaigns.history.hashing import LAB_CHAIN
from campaigns.history.reading import event_values
from campaigns.models import Calibration, CalibrationWithdrawal, Campaign, Evaluation, Project, Rig
from campaigns.models.layouts import HANDED_DOWN, REPORT_FIELDS
from campaigns.models.projects import PROJECT_FIELDS
from campaigns.workflow.findings.projects import LEFT_OUT, left_out
from campaigns.workflow.findings.rigs import RigRecord, load_findings, rig_findings
from campaigns.workflow.findings.sources import source_findings
from campaigns.workflow.findings.stretches import Stretch, stretches_in
from campaigns.workflow.layouts import goods_of
from campaigns.workflow.queries.calibrations import in_force_during
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import changing_events

_PRINTED = {
    "specimen": {"code", "design", "batch", "pinion", "wheel"},
    "rig": {"name", "kind", "unit", "capacity", "resolution", "frequency_hz"},
    "signingpolicy": {"time_zone"},
    "project": {*PROJECT_FIELDS, *REPORT_FIELDS} - {"due_on"},
    "goods": {"description", "received_on", "condition", "for_campaign"},
}
"""Of a material or a design, every field counts."""
_FROM_OTHER_CAMPAIGNS = ("overlap", "sources")


class _LabChanges:
    """By the kind of record, what the lab's history has after one of its events. A change that was undone is none."""

    def __init__(self, after: int) -> None:
        self.created: dict[str, set[int]] = defaultdict(set)
        self._then: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
        self._now: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
        for event in event_values(changing_events().filter(chain=LAB_CHAIN, sequence__gt=after)):
            for change in changes_of(event):
                key = (change["record"], change["id"])
                if change["old"] is None:
                    self.created[key[0]].add(key[1])
                else:
                    self._then[key] = change["old"] | self._then[key]
                    self._now[key] |= change["new"]

    def touch(self, kind: str, ids: Collection[int | None] | None = None, fields: Collection[str] = ()) -> bool:
        """Whether one of these fields, or else a printed one, has changed in these records, or in any of the kind."""
        return any(
            value != self._then[key].get(name) and name in (fields or _PRINTED.get(kind, {name}))
            for key, values in self._now.items()
            if key[0] == kind and (ids is None or key[1] in ids)
            for name, value in values.items()
        )

    def touch_goods(self, subject: Campaign | Project) -> bool:
        """Those that have been assigned to another batch since count too."""
        own = {goods.pk for goods in goods_of(subject)}
        if isinstance(subject, Campaign):
            own |= {pk for (_, pk), then in self._then.items() if then.get("for_campaign") == subject.pk}
        return bool(own & self.created["goods"]) or self.touch("goods", own)


def has_lapsed(campaign: Campaign, evaluation: Evaluation | None, statement: Statement, content: Content) -> bool:
    """`evaluation` is the one that stands now; `statement` and `content` are what the performer signed."""
    if evaluation is None or evaluation.pk != statement.evaluation:
        return True
    if changing_events(campaign).filter(sequence__gt=statement.history.length).exists():
        return True
    lab = letterhead()
    logo = lab.logo.sha256 if lab.logo else ""
    if (lab.name, lab.address, logo) != (content.lab_name, content.lab_address, content.logo_sha256):
        return True
    style = content.style
    if style and style.accredited and accreditation() != (style.accreditation, style.mark_sha256):
        return True
    with report_zone():
        return _lab_changed(campaign, statement) or _others_changed(campaign, statement, content)


def project_has_lapsed(project: Project, campaigns: Sequence[Campaign], statement: Statement, content: Content) -> bool:
    """What a project's report rests on beyond each of its `campaigns`: which they are, and its own record."""
    covered = [one.campaign for one in statement.project.campaigns] if statement.project else []
    told = {finding.key for finding in content.findings if finding.kind == LEFT_OUT}
    return (
        covered != [campaign.pk for campaign in campaigns]
        or _LabChanges(statement.lab_history.length).touch("project", [project.pk])
        or told != {finding.key for finding in left_out(project)}
    )


def _lab_changed(campaign: Campaign, statement: Statement) -> bool:
    since, tested, by_rig = _LabChanges(statement.lab_history.length), load_tested(campaign), defaultdict(list)
    for stretch in stretches_in(campaign):
        by_rig[stretch.rig].append(stretch)
    return (
        since.touch("signingpolicy")
        or since.touch("project", [campaign.project_id], HANDED_DOWN)
        or since.touch_goods(campaign)
        or since.touch("material", [campaign.material_id])
        or since.touch("design", [design.pk for design in campaign.designs])
        or since.touch("specimen", {run.specimen_id for run in tested.runs})
        or since.touch("rig", [rig.pk for rig in by_rig])
        or any(_rig_record_changed(rig, stretches, tested, since) for rig, stretches in by_rig.items())
    )


def _rig_record_changed(rig: Rig, stretches: list[Stretch], tested: Tested, since: _LabChanges) -> bool:
    """Whether a calibration or load check that was entered or withdrawn since bears on these tests."""
    now, new_checks = RigRecord.of(rig), since.created["loadcheck"]
    withdrawals = CalibrationWithdrawal.objects.filter(calibration__rig=rig).values_list("pk", "calibration")
    gone = {calibration for pk, calibration in withdrawals if pk not in since.created["calibrationwithdrawal"]}
    gone |= since.created["calibration"]
    calibrations = Calibration.objects.filter(rig=rig).order_by("calibrated_on", "pk")
    checks = [check for check in now.checks if check.pk not in new_checks]
    then = RigRecord(rig, [one for one in calibrations if one.pk not in gone], checks)

    def bearing(record: RigRecord) -> list[Any]:
        in_force = [in_force_during(record.calibrations, *stretch.days) for stretch in stretches]
        return [in_force, [finding.key for finding in load_findings(record, stretches)]]

    return bearing(then) != bearing(now) or any(check.pk in new_checks for check in printed_checks(rig, tested.period))


def _others_changed(campaign: Campaign, statement: Statement, content: Content) -> bool:
    """Whether other campaigns now give it other findings."""
    then, now = (
        {finding.key for finding in findings if finding.kind in _FROM_OTHER_CAMPAIGNS}
        for findings in (content.findings, [*rig_findings(campaign), *source_findings(campaign)])
    )
    if content.version >= 3:
        return then != now
    # Older content has no facts to compare. Where there is such trouble, any later change may have altered it.
    later = changing_events().filter(at__gt=statement.signed_at).exclude(action="policy.changed")
    return bool(then or now) and later.exists()
