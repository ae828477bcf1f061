"""Where the sign-off of a campaign or a project stands: what would be signed now, by whom, and what is in the way."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from analysis.messages import Message, sentences
from campaigns.base import storage
from campaigns.evidence.reports.content import Content, report_number
from campaigns.evidence.reports.gathering import gather
from campaigns.evidence.reports.language import in_language
from campaigns.evidence.reports.project import gather_project
from campaigns.evidence.signing.people import APPROVAL, Signers, signers_of
from campaigns.evidence.signing.statements import Head, read_statement
from campaigns.evidence.signoff.lapsing import has_lapsed, project_has_lapsed
from campaigns.history.hashing import LAB_CHAIN, chain_name
from campaigns.history.reading import one_moment
from campaigns.models import Campaign, Chain, Evaluation, Event, Job, Project, ReportLayout, Signature, User
from campaigns.presentation import Answer
from campaigns.workflow.findings.projects import named
from campaigns.workflow.layouts import language_of, layout_of
from campaigns.workflow.projects.comparison import Standing, ask_for_comparison, compare_now, comparison_of
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.projects import variants_of
from campaigns.workflow.queries.signatures import (
    SENT_BACK,
    Subject,
    approvals_in_force,
    last_step,
    resumed,
    revision_of,
)

Stage = Literal["not_ready", "to_sign", "to_approve", "approved"]
STAGES = ("not_ready", "to_sign", "to_approve", "approved")

EVALUATING = Message("signoff.evaluating", "The evaluation does not cover the latest change yet. It will in a moment.")
ALTERED = Message(
    "signoff.content_altered",
    "The signed content of the report is missing from the data folder, or was altered there. Restore it from a backup.",
)
CHANGED = Message(
    "signoff.changed", "The report has changed since you opened it, so nothing was signed. Read it again, then sign."
)
COMPARING = Message("signoff.comparing", "The comparison does not cover the latest change yet. It will in a moment.")
NO_LAB_NAME = Message("signoff.no_lab_name", "The lab has no name yet, and a report must say who issues it.")


@dataclass(frozen=True, kw_only=True)
class Part:
    """A campaign that a report covers, with its last signatures in this revision, of whichever report they are."""

    campaign: Campaign
    head: Head
    performed: Signature | None
    approved: Signature | None
    evaluation: Evaluation | None = None
    evaluation_status: str = ""


@dataclass(frozen=True, kw_only=True)
class SignOff:
    """The present revision, as of one moment.

    While the performer's signature stands, `content` is the stored one that they signed. Once approved, it is None.
    """

    subject: Subject
    revision: int
    parts: Sequence[Part]
    signers: Signers
    content: Content | None = None
    comparison: Standing | None = None
    """Of a project whose report is yet to be signed."""
    obstacles: tuple[str, ...] = ()
    performed: Signature | None = None
    approved: Signature | None = None
    lapsed: Signature | None = None
    """The performer's last signature, if what the report rests on has changed since."""
    sent_back: Event | None = None
    """With the manager's comment, until the performer signs again."""
    lab_head: Head

    @property
    def project(self) -> Project | None:
        return self.subject if isinstance(self.subject, Project) else None

    @property
    def campaigns(self) -> list[Campaign]:
        return [part.campaign for part in self.parts]

    @property
    def number(self) -> str:
        return report_number(self.subject.code, self.revision)

    @property
    def history(self) -> Head | dict[str, Head]:
        """As the report prints it."""
        return {part.campaign.code: part.head for part in self.parts} if self.project else self.parts[0].head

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


def sign_off_of(subject: Subject) -> SignOff:
    """While a project's signature covers a campaign, the campaign's sign-off is the project's."""
    with one_moment():
        if isinstance(subject, Project):
            project = Project.objects.get(pk=subject.pk)
            return _sign_off(project, [_part(campaign) for campaign in _covered(project)])
        part = _part(subject)
        if part.performed and part.performed.project:
            whole = sign_off_of(part.performed.project)
            if whole.performed and part.campaign in whole.campaigns:
                return whole
        return _sign_off(part.campaign, [part])


def sign_off_to_show(subject: Subject) -> SignOff:
    """If it waits for a comparison, that is asked for."""
    sign_off = sign_off_of(subject)
    if sign_off.project and COMPARING in sign_off.obstacles:
        ask_for_comparison(sign_off.project)
    return sign_off


def with_comparison(sign_off: SignOff) -> SignOff:
    """For a draft, which need not wait for the worker. It may take seconds."""
    if not (sign_off.project and COMPARING in sign_off.obstacles):
        return sign_off
    others = tuple(obstacle for obstacle in sign_off.obstacles if obstacle is not COMPARING)
    return replace(
        sign_off, content=_gather(sign_off.subject, sign_off.parts, compare_now(sign_off.project)), obstacles=others
    )


def content_in(layout: ReportLayout, subject: Subject) -> Content:
    """What the records would give now in this layout, whatever is signed. It may take seconds."""
    campaigns = _covered(subject) if isinstance(subject, Project) else [subject]
    parts = [_evaluated(_part(campaign)) for campaign in campaigns]
    return _gather(subject, parts, compare_now(subject) if isinstance(subject, Project) else None, layout)


def _covered(project: Project) -> list[Campaign]:
    approved = [approval.campaign for approval in approvals_in_force(project).select_related("campaign")]
    return approved or [campaign for variant in variants_of(project) for campaign in variant.campaigns]


def _part(campaign: Campaign) -> Part:
    campaign = Campaign.objects.select_related("material", "design", "second_design").get(pk=campaign.pk)
    last = {s.meaning: s for s in campaign.signatures.filter(revision=campaign.revision).order_by("pk")}
    performed, approved = last.get(Signature.Meaning.PERFORMED), last.get(Signature.Meaning.APPROVED)
    return Part(campaign=campaign, head=head_of(chain_name(campaign.pk)), performed=performed, approved=approved)


def _sign_off(subject: Subject, parts: list[Part]) -> SignOff:
    signers = signers_of([part.campaign for part in parts], as_project=isinstance(subject, Project))
    now = SignOff(
        subject=subject, revision=revision_of(subject), parts=parts, signers=signers, lab_head=head_of(LAB_CHAIN)
    )
    if parts and (approved := parts[0].approved) and (approved.project == now.project or not now.project):
        return replace(now, performed=parts[0].performed, approved=approved)
    now = replace(now, parts=[_evaluated(part) for part in parts])
    performed, sent_back = _last_signature(now)
    signed = signed_content(performed) if performed else None
    if performed and signed and _stands(now, performed, signed):
        return replace(now, content=signed, performed=now.parts[0].performed, obstacles=_obstacles(now, signed))
    now = replace(now, comparison=comparison_of(now.project) if now.project else None)
    content = _gather(
        subject, now.parts, now.comparison.answer if now.comparison and now.comparison.is_current else None
    )
    obstacles = (ALTERED,) if performed and not signed else _obstacles(now, content)
    return replace(now, content=content, obstacles=obstacles, lapsed=performed, sent_back=sent_back)


def _evaluated(part: Part) -> Part:
    evaluations = evaluation_standing(part.campaign)
    return replace(part, evaluation=evaluations.shown, evaluation_status=evaluations.status)


def _last_signature(now: SignOff) -> tuple[Signature | None, Event | None]:
    """The performer's, or else the event that sent it back."""
    if now.project:
        performed = now.project.signatures.filter(project_revision=now.revision).order_by("pk").last()
    else:
        performed = now.parts[0].performed
    step = last_step(performed.campaign) if performed else None
    return (None, step) if step and step.action == SENT_BACK else (performed, None)


def _stands(now: SignOff, performed: Signature, signed: Content) -> bool:
    statement = read_statement(performed.statement)
    if not statement or performed.project != now.project:
        return False
    if now.project and project_has_lapsed(now.project, now.campaigns, statement, signed):
        return False
    for part, content in zip(now.parts, signed.parts or [signed], strict=True):
        own = read_statement(part.performed.statement) if part.performed else None
        if not own or own.project != statement.project or has_lapsed(part.campaign, part.evaluation, own, content):
            return False
    return True


def _gather(
    subject: Subject, parts: Sequence[Part], comparison: Answer | None, layout: ReportLayout | None = None
) -> Content:
    layout = layout or layout_of(subject)
    contents = {part.campaign: gather(part.campaign, part.evaluation, layout) for part in parts}
    whole = gather_project(subject, contents, comparison, layout) if isinstance(subject, Project) else contents[subject]
    return in_language(whole, language_of(subject, layout))


def head_of(chain: str) -> Head:
    return Head(*Chain.objects.filter(name=chain).values_list("length", "head").first() or (0, ""))


def signed_content(signature: Signature) -> Content | None:
    stored = storage.read_intact(signature.content_sha256)
    return None if stored is None else Content.load(stored)


def _obstacles(now: SignOff, content: Content) -> tuple[str, ...]:
    if not now.project and now.campaigns[0].status == Campaign.Status.ABANDONED:
        return (Message("signoff.abandoned", "The campaign was abandoned, so its report stays a draft."),)
    if now.project and now.project.reference_campaign_id:
        return (Message("signoff.product", "A product stays open for further batches, so each is signed by itself."),)
    having: dict[str, list[Campaign]] = defaultdict(list)
    for part in now.parts:
        for obstacle in _obstacles_of(part):
            having[obstacle].append(part.campaign)
    found = [named(own, one) if now.project and one is not EVALUATING else one for one, own in having.items()]
    if now.comparison and now.comparison.status == Job.Status.FAILED:
        found.append(sentences(Message("signoff.comparison_failed", "The comparison failed."), now.comparison.error))
    elif now.comparison and now.comparison.status not in (Job.Status.DONE, "none"):
        found.append(COMPARING)
    if not now.parts:
        found.append(Message("signoff.no_campaign", "The project has no campaign yet."))
    return (*found, *([] if content.lab_name else [NO_LAB_NAME]))


def _obstacles_of(part: Part) -> list[str]:
    campaign, evaluation, status = part.campaign, part.evaluation, part.evaluation_status
    results = list(campaign.current_results().values_list("pk", flat=True))
    found: list[str] = []
    if part.approved:
        return [
            sentences(
                Message("signoff.approved_alone", "The campaign has an approved report of its own."),
                Message("signoff.revise_to_join", "To sign it with the project, a manager opens a new revision of it."),
            )
        ]
    if campaign.status != Campaign.Status.COMPLETED:
        found.append(
            resumed(campaign)
            or sentences(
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
    return found
