"""A report's findings at each stage of its sign-off: as they are now, or as they were signed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import msgspec

from analysis import InputError
from analysis.messages import Joined, Message, sentences
from analysis.stored_messages import restore_messages
from campaigns.base import clock
from campaigns.evidence.reports.content import Content
from campaigns.evidence.reports.gathering import fault_notes
from campaigns.evidence.signing.people import signers_of
from campaigns.evidence.signing.statements import read_statement
from campaigns.evidence.signoff.standing import Part, SignOff
from campaigns.models import Campaign, LateFinding, Signature, User
from campaigns.workflow.findings.finding import Finding, facts_of, grave_first, is_among
from campaigns.workflow.findings.listing import findings_of
from campaigns.workflow.findings.projects import named, named_findings
from campaigns.workflow.findings.signers import doubts_about
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import approvals_in_force, is_handed_in
from campaigns.workflow.rules import named_by_1_1_0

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
    def late_with_texts(self) -> list[tuple[LateFinding, str]]:
        return [(one, late_text(one)) for one in self.late]

    @property
    def undecided(self) -> list[LateFinding]:
        return [one for one in self.late if not hasattr(one, "decision")]


def findings_at(sign_off: SignOff, next_signer: User | None = None, at: datetime | None = None) -> Findings:
    """If this person may give the next signature, the list has the doubts that it would raise."""
    if sign_off.content is None:
        return current_findings(sign_off.campaigns[0])
    signed = [sign_off.performed] if sign_off.performed else []
    found = [*sign_off.content.findings, *_untold(sign_off), *_doubts(sign_off.campaigns, signed)]
    if next_signer and next_signer in sign_off.next_signers:
        approves = sign_off.stage == "to_approve"
        found += _doubts_about(next_signer, sign_off.campaigns, approves, sign_off.signers.testers, at or clock.now())
    return Findings(grave_first(found))


def current_findings(campaign: Campaign) -> Findings:
    """The same list without gathering the report, for pages that need no more."""
    last = {s.meaning: s for s in campaign.signatures.filter(revision=campaign.revision).order_by("pk")}
    approval = last.get(Signature.Meaning.APPROVED)
    late = _late(approval) if approval else []
    if approval and (signed := _signed(approval)) is not None:
        return Findings(signed, late)
    doubts = _doubts([campaign], list(last.values())) if last and is_handed_in(campaign) else []
    found = grave_first([*findings_of(campaign, evaluation_standing(campaign).shown), *doubts])
    return Findings([f for f in found if not is_among(f, late)], late, unprinted=bool(approval))


def answered(findings: Sequence[Finding], answers: Mapping[str, str]) -> list[Finding]:
    """With the approver's answers, which are by key. Each grave one needs its own."""
    if unknown := set(answers) - {key for finding in findings for key in finding.keys}:
        key = repr(min(unknown))[:60]
        raise InputError(
            Message("signoff.no_such_finding", "There is no finding {key}. Read the findings again.", key=key),
            field="answers",
        )
    found = [replace(finding, answer=_answer_to(finding, answers)) for finding in findings]
    if open_ones := [Joined(": ", [one.key, one.text]) for one in found if one.grave and not one.answer]:
        demand = Message("signoff.answer_findings", "Answer each grave finding with its effect on the result.")
        raise InputError(sentences(demand, *open_ones), field="answers")
    if any(len(finding.answer) > LONGEST_ANSWER for finding in found):
        raise InputError(
            Message("signoff.long_answer", "Keep each answer within {most} characters.", most=LONGEST_ANSWER),
            field="answers",
        )
    return found


def late_text(finding: LateFinding) -> str:
    """In a project's report it is named with its campaign, like the others."""
    approval = finding.approval
    return named([approval.campaign], finding.text) if approval.project_id else finding.text


def stated_words(signature: Signature) -> dict[str, Any]:
    """The statement as plain data whose texts can be translated. Empty if it cannot be read."""
    statement = read_statement(signature.statement)
    return restore_messages(msgspec.to_builtins(statement), signature.messages) if statement else {}


def _late(approval: Signature) -> list[LateFinding]:
    """In all campaigns of its report."""
    found = LateFinding.objects.filter(approval__in=approvals_in_force(approval.subject))
    return list(found.select_related("decision", "approval__campaign").order_by("pk"))


def _answer_to(finding: Finding, answers: Mapping[str, str]) -> str:
    given = (answers[key] for key in (finding.key, *finding.keys) if key in answers)
    return next(given, "").strip()


def _untold(sign_off: SignOff) -> list[Finding]:
    """What today's Runout knows against a signed report, and the release that stored it did not tell."""
    content = sign_off.content
    if not (content and sign_off.performed):
        return []
    if not sign_off.project:
        return _untold_in(sign_off.parts[0], content)
    pairs = zip(sign_off.parts, content.parts, strict=True)
    return named_findings((part.campaign, _untold_in(part, own)) for part, own in pairs)


def _untold_in(part: Part, content: Content) -> list[Finding]:
    campaign, evaluation = part.campaign, part.evaluation
    kinds = {finding.kind for finding in content.findings}
    if content.version >= 3:
        told = [facts_of(caveat) for caveat in content.result.caveats]
        faults = [note for note in fault_notes(campaign, evaluation) if facts_of(note) not in told]
    else:  # It holds no codes. Version 2 is that of release 1.1.0, and 1.0.0 knew no faults.
        faults = fault_notes(campaign, evaluation, without=named_by_1_1_0(evaluation) if content.version == 2 else ())
    return [
        *(Finding("known-fault", note, grave=True) for note in faults),
        *(finding for finding in findings_of(campaign, evaluation) if finding.kind not in kinds),
    ]


def _signed(signature: Signature) -> list[Finding] | None:
    """None for a statement of version 1, which has no list."""
    listed = stated_words(signature).get("findings")
    return None if listed is None else [Finding(**one) for one in listed]


def _doubts(campaigns: Sequence[Campaign], signatures: Sequence[Signature]) -> list[Finding]:
    """About those who have signed: as their statements have them, or for release 1.0.0 as the history does."""
    found = []
    for signature in signatures:
        if (signed := _signed(signature)) is not None:
            found += [finding for finding in signed if finding.kind == "signer"]
            continue
        approves, testers = signature.meaning == Signature.Meaning.APPROVED, signers_of(campaigns).testers
        found += _doubts_about(signature.signer, campaigns, approves, testers, signature.signed_at)
    return found


def _doubts_about(
    signer: User, campaigns: Sequence[Campaign], approves: bool, testers: Collection[int], at: datetime
) -> list[Finding]:
    with report_zone():
        return [
            doubt
            for campaign in campaigns
            for doubt in doubts_about(signer, campaign, approves=approves, testers=testers, at=at)
        ]
