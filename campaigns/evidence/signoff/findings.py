"""A campaign's findings at each stage of its sign-off: as they are now, or as they were signed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from analysis import InputError
from campaigns.base import clock
from campaigns.evidence.signing.people import signers_of
from campaigns.evidence.signing.statements import read_statement
from campaigns.evidence.signoff.standing import SignOff
from campaigns.models import Campaign, LateFinding, Signature, User
from campaigns.workflow.findings.finding import Finding, grave_first
from campaigns.workflow.findings.listing import findings_of
from campaigns.workflow.findings.signers import doubts_about
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import is_handed_in

LONGEST_ANSWER = 1000


@dataclass(frozen=True)
class Findings:
    """`late` came after the approval. `unprinted` says that the approved report is older than lists of findings."""

    listed: Sequence[Finding]
    late: Sequence[LateFinding] = ()
    unprinted: bool = False

    @property
    def pressing(self) -> bool:
        """Whether they must be read before the result."""
        return bool(self.late) or any(finding.grave for finding in self.listed)

    @property
    def undecided(self) -> list[LateFinding]:
        return [one for one in self.late if not hasattr(one, "decision")]


def findings_at(sign_off: SignOff, next_signer: User | None = None, at: datetime | None = None) -> Findings:
    """If this person may give the next signature, the list has the doubts that it would raise."""
    if sign_off.content is None:
        return current_findings(sign_off.campaign)
    found = [*sign_off.content.findings, *_doubts(sign_off.campaign, [sign_off.performed])]
    if next_signer and next_signer in sign_off.next_signers:
        with report_zone():
            found += doubts_about(
                next_signer,
                sign_off.campaign,
                approves=sign_off.stage == "to_approve",
                testers=sign_off.signers.testers,
                at=at or clock.now(),
            )
    return Findings(grave_first(found))


def current_findings(campaign: Campaign) -> Findings:
    """The same list without gathering the report, for pages that need no more."""
    last = {s.meaning: s for s in campaign.signatures.filter(revision=campaign.revision).order_by("pk")}
    approval = last.get(Signature.Meaning.APPROVED)
    late = list(approval.late_findings.select_related("decision").order_by("pk")) if approval else []
    if approval and (signed := _signed(approval)) is not None:
        return Findings(signed, late)
    doubts = _doubts(campaign, list(last.values())) if last and is_handed_in(campaign) else []
    found = grave_first([*findings_of(campaign, evaluation_standing(campaign).shown), *doubts])
    return Findings([f for f in found if f.text not in {one.text for one in late}], late, unprinted=bool(approval))


def answered(findings: Sequence[Finding], answers: Mapping[str, str]) -> list[Finding]:
    """With the approver's answers, which are by key. Each grave one needs its own."""
    if unknown := set(answers) - {finding.key for finding in findings}:
        raise InputError(f"There is no finding {min(unknown)!r:.60}. Read the findings again.", field="answers")
    found = [replace(finding, answer=answers.get(finding.key, "").strip()) for finding in findings]
    if open_ones := [f"{finding.key}: {finding.text}" for finding in found if finding.grave and not finding.answer]:
        raise InputError(
            f"Answer each grave finding with its effect on the result. {' '.join(open_ones)}", field="answers"
        )
    if any(len(finding.answer) > LONGEST_ANSWER for finding in found):
        raise InputError(f"Keep each answer within {LONGEST_ANSWER} characters.", field="answers")
    return found


def _signed(signature: Signature) -> list[Finding] | None:
    """None for a statement of version 1, which has no list."""
    statement = read_statement(signature.statement)
    if statement is None or not isinstance(statement.findings, list):
        return None
    return [Finding(one.kind, one.text, one.grave, one.answer) for one in statement.findings]


def _doubts(campaign: Campaign, signatures: Sequence[Signature | None]) -> list[Finding]:
    """About those who have signed: as their statements have them, or for release 1.0.0 as the history does."""
    found = []
    for signature in filter(None, signatures):
        if (signed := _signed(signature)) is not None:
            found += [finding for finding in signed if finding.kind == "signer"]
            continue
        approves, testers = signature.meaning == Signature.Meaning.APPROVED, signers_of(campaign).testers
        with report_zone():
            found += doubts_about(
                signature.signer, campaign, approves=approves, testers=testers, at=signature.signed_at
            )
    return found
