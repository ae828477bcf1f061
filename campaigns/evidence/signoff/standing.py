"""Where a campaign's sign-off stands: what would be signed now, by whom, and what is in the way."""

from dataclasses import dataclass
from typing import Literal

from analysis.messages import Message, sentences
from campaigns.base import storage
from campaigns.evidence.reports.content import Content
from campaigns.evidence.reports.gathering import gather
from campaigns.evidence.signing.people import APPROVAL, Signers, signers_of
from campaigns.evidence.signing.statements import Head, read_statement
from campaigns.evidence.signoff.lapsing import has_lapsed
from campaigns.history.hashing import LAB_CHAIN, chain_name
from campaigns.history.reading import one_moment
from campaigns.models import Campaign, Chain, Evaluation, Event, Job, Signature, User
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.signatures import SENT_BACK, last_step

Stage = Literal["not_ready", "to_sign", "to_approve", "approved"]
STAGES = ("not_ready", "to_sign", "to_approve", "approved")

EVALUATING = Message("signoff.evaluating", "The evaluation does not cover the latest change yet. It will in a moment.")
ALTERED = Message(
    "signoff.content_altered",
    "The signed content of the report is missing from the data folder, or was altered there. Restore it from a backup.",
)
NO_LAB_NAME = Message("signoff.no_lab_name", "The lab has no name yet, and a report must say who issues it.")


@dataclass(frozen=True, kw_only=True)
class SignOff:
    """The present revision, as of one moment.

    While the performer's signature stands, `content` is the stored one that they signed. Once approved, it is None.
    """

    campaign: Campaign
    head: Head
    signers: Signers
    content: Content | None = None
    evaluation: Evaluation | None = None
    obstacles: tuple[str, ...] = ()
    performed: Signature | None = None
    approved: Signature | None = None
    lapsed: Signature | None = None
    """The performer's last signature, if what the report rests on has changed since."""
    sent_back: Event | None = None
    """With the manager's comment, until the performer signs again."""
    lab_head: Head

    @property
    def stage(self) -> Stage:
        if self.approved:
            return "approved"
        return "not_ready" if self.obstacles else "to_approve" if self.performed else "to_sign"

    @property
    def content_sha256(self) -> str:
        return self.content.digest if self.content else self.approved.content_sha256 if self.approved else ""

    @property
    def next_signers(self) -> dict[User, str]:
        """Who may give the next signature, each with what they would declare."""
        if self.stage == "to_sign":
            return self.signers.performers
        return dict.fromkeys(self.signers.approvers, APPROVAL) if self.stage == "to_approve" else {}


def sign_off_of(campaign: Campaign) -> SignOff:
    with one_moment():
        campaign = Campaign.objects.select_related("material", "design", "second_design").get(pk=campaign.pk)
        head, lab_head, signers = head_of(chain_name(campaign.pk)), head_of(LAB_CHAIN), signers_of(campaign)
        last = {s.meaning: s for s in campaign.signatures.filter(revision=campaign.revision).order_by("pk")}
        performed, approved = last.get(Signature.Meaning.PERFORMED), last.get(Signature.Meaning.APPROVED)
        if approved:
            return SignOff(
                campaign=campaign, head=head, lab_head=lab_head, signers=signers, performed=performed, approved=approved
            )
        evaluations = evaluation_standing(campaign)
        step = last_step(campaign)
        sent_back = step if step and step.action == SENT_BACK else None
        performed = None if sent_back else performed
        signed = _signed_content(performed) if performed else None
        statement = read_statement(performed.statement) if performed else None
        stands = signed and statement and not has_lapsed(campaign, evaluations.shown, statement, signed)
        content = signed if signed and stands else gather(campaign, evaluations.shown)
        altered = (ALTERED,) if performed and not signed else ()
        return SignOff(
            campaign=campaign,
            head=head,
            lab_head=lab_head,
            signers=signers,
            content=content,
            evaluation=evaluations.shown,
            obstacles=altered or _obstacles(campaign, content, evaluations.shown, evaluations.status),
            performed=performed if stands else None,
            lapsed=None if stands else performed,
            sent_back=sent_back,
        )


def head_of(chain: str) -> Head:
    return Head(*Chain.objects.filter(name=chain).values_list("length", "head").first() or (0, ""))


def _signed_content(signature: Signature) -> Content | None:
    stored = storage.read_intact(signature.content_sha256)
    return None if stored is None else Content.load(stored)


def _obstacles(campaign: Campaign, content: Content, evaluation: Evaluation | None, status: str) -> tuple[str, ...]:
    results = list(campaign.current_results().values_list("pk", flat=True))
    found: list[str] = []
    if campaign.status == Campaign.Status.ABANDONED:
        return (Message("signoff.abandoned", "The campaign was abandoned, so its report stays a draft."),)
    if campaign.status != Campaign.Status.COMPLETED:
        found.append(
            sentences(
                Message("signoff.not_completed", "The campaign is not completed."),
                Message("signoff.when_completed", "It is when its plan is fulfilled, or a manager finishes it early."),
            )
        )
    elif run := campaign.runs.filter(is_open=True).first():
        found.append(Message("signoff.open_run", "{run} is still open.", run=run))
    elif not results:
        found.append(Message("signoff.no_result", "The campaign has no result."))
    if status == Job.Status.FAILED:
        found.append(
            sentences(
                Message("signoff.evaluation_failed", "The latest evaluation failed."),
                Message("signoff.try_again", "It can be tried again from the campaign's result."),
            )
        )
    elif results and not (status == Job.Status.DONE and evaluation and evaluation.result_ids == results):
        found.append(EVALUATING)
    if not content.lab_name:
        found.append(NO_LAB_NAME)
    return tuple(found)
