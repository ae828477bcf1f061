from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET

from analysis.messages import Message, sentences, translate
from campaigns.base.errors import Conflict
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.evidence.signing.people import NO_SECOND_FACTOR, hindrance
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import declaration_of
from campaigns.evidence.signoff.findings import Findings, findings_at, late_text
from campaigns.evidence.signoff.returned import returned
from campaigns.evidence.signoff.standing import (
    COMPARING,
    EVALUATING,
    NO_LAB_NAME,
    SignOff,
    sign_off_of,
    sign_off_to_show,
)
from campaigns.models import Project, Role, Signature, User
from campaigns.presentation.catalogues import ENGLISH
from campaigns.server.traffic.routes import heavy
from campaigns.web.forms.letterhead import LetterheadForm
from campaigns.web.forms.signing import DecisionForm, PolicyForm, SendBackForm, SignForm
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.web.pages.report.layouts import stated
from campaigns.web.pages.report.subjects import address, get_subject
from campaigns.workflow.inputs.base import ReasonForm, errors_onto
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.queries.signatures import Subject, issued_reports, reopening_of, resumed, undecided
from campaigns.workflow.services.policy import set_policy

_LINKED = ("report", "report-pdf", "sign", "approve", "send-back", "revise", "evidence")


@require_GET
def report(request: HttpRequest, of: str, pk: int) -> HttpResponse:
    subject = get_subject(of, pk)
    sign_off = sign_off_to_show(subject)
    return _tab(request, sign_off) if sign_off.subject == subject else redirect(address(sign_off.subject))


@heavy(when="sent")
@needs_role(Role.OPERATOR, Role.MANAGER)
def sign(request: HttpRequest, of: str, pk: int) -> HttpResponse:
    return _give(
        request,
        get_subject(of, pk),
        signoff.sign_as_performer,
        Message("signoff.signed_done", "You have signed. The report now waits for approval."),
    )


@heavy(when="sent")
@needs_role(Role.MANAGER)
def approve(request: HttpRequest, of: str, pk: int) -> HttpResponse:
    return _give(
        request,
        get_subject(of, pk),
        signoff.approve_campaign,
        Message("signoff.project_approved_done", "The report is approved, and all its campaigns are locked.")
        if of == "project"
        else Message("signoff.approved_done", "The report is approved, and the campaign is locked."),
    )


@needs_role(Role.MANAGER)
def send_back(request: HttpRequest, of: str, pk: int) -> HttpResponse:
    campaign = sign_off_of(get_subject(of, pk)).subject
    back = address(campaign)
    return form_page(
        request,
        SendBackForm(posted(request)),
        lambda data: signoff.send_back(actor=actor(request), campaign=campaign, **data) and back,
        title=Message("signoff.send_back_title", "Send the report of {campaign} back", campaign=campaign),
        lead=Message(
            "signoff.send_back_lead", "The performer sees your comment, can correct their entries, and signs again."
        ),
        button=Message("signoff.send_back", "Send it back"),
        done=Message("signoff.sent_back", "The report is sent back."),
        back=back,
    )


@needs_role(Role.MANAGER)
def decide(request: HttpRequest, of: str, pk: int) -> HttpResponse:
    sign_off = sign_off_of(get_subject(of, pk))
    campaign, back = sign_off.subject, address(sign_off.subject)
    waiting = list(undecided().filter(approval__campaign__in=sign_off.campaigns))

    def save(data: dict[str, Any]) -> str:
        if data["decision"] == "revise":
            signoff.open_revision(actor=actor(request), campaign=campaign, reason=data["reason"])
        else:
            seen = [int(pk) for pk in data["findings"].split(",")]
            signoff.let_report_stand(actor=actor(request), campaign=campaign, findings=seen, reason=data["reason"])
        return back

    return form_page(
        request,
        DecisionForm(posted(request), initial={"findings": ",".join(str(finding.pk) for finding in waiting)}),
        save,
        title=Message("signoff.decide_title", "Decide on the approved report of {campaign}", campaign=campaign),
        lead=sentences(*map(late_text, waiting))
        or Message("signoff.nothing_to_decide", "Nothing waits for a decision."),
        button=Message("signoff.decide", "Record the decision"),
        done=Message(
            "signoff.decided",
            "The decision is recorded. The issued PDF is unchanged; tell the customer if they need to know.",
        ),
        back=back,
    )


@needs_role(Role.ADMINISTRATOR, Role.MANAGER)
def policy_page(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        PolicyForm(posted(request), initial=vars(signing_policy())),
        lambda data: set_policy(actor=actor(request), **data) and "people",
        title=Message("policy.title", "Rules for signing"),
        lead=Message(
            "policy.lead",
            "An administrator can still reset a password, remove a second factor, or add an account, and "
            "sign with it. Runout cannot prevent that. It records it, and prints it on the first page of a "
            "report signed soon after.",
        ),
        button=Message("signoff.save", "Save"),
        done=Message("policy.saved", "The rules for signing are saved."),
        back=reverse("people"),
    )


@needs_role(Role.MANAGER)
def revise(request: HttpRequest, of: str, pk: int) -> HttpResponse:
    campaign = sign_off_of(get_subject(of, pk)).subject
    back = address(campaign)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: signoff.open_revision(actor=actor(request), campaign=campaign, **data) and back,
        title=Message("signoff.revise_title", "Open a new revision of {campaign}", campaign=campaign),
        lead=Message(
            "signoff.revise_project_lead",
            "The project and all its campaigns can then be changed, and it needs both signatures again. The approved "
            "report and its signatures stay valid. The new report will name it, and will print your reason.",
        )
        if isinstance(campaign, Project)
        else Message(
            "signoff.revise_lead",
            "The campaign can then be changed, and needs both signatures again. The approved report and its "
            "signatures stay valid. The new report will name it, and will print your reason.",
        ),
        button=Message("signoff.open_revision", "Open the revision"),
        done=Message("signoff.revised", "The new revision is open. Make the change, then have it signed and approved."),
        back=back,
    )


@heavy(when="sent")
@needs_role(Role.ADMINISTRATOR, Role.MANAGER)
def letterhead_page(request: HttpRequest) -> HttpResponse:
    of = "project" if "project" in request.GET else "campaign"
    present, pk = letterhead(), request.GET.get(of, "")
    came_from = pk.isascii() and pk.isdigit() and 0 < int(pk[:20]) < 10**18
    back = reverse(f"{of}-report", args=[int(pk[:20])]) if came_from else reverse("home")
    form = LetterheadForm(posted(request), request.FILES or None, initial=vars(present))
    return form_page(
        request,
        form,
        lambda data: form.save(actor(request)) and back,
        title=Message("letterhead.title", "The lab's name and address"),
        lead=Message(
            "letterhead.lead",
            "They head every report. Approved reports stay as they are; one that waits for approval must be "
            "signed again after a change here.",
        ),
        button=Message("signoff.save", "Save"),
        done=Message("letterhead.saved", "The lab's name and address are saved."),
        back=back,
    )


@sensitive_post_parameters("password", "code")
def _give(request: HttpRequest, subject: Subject, service: Callable[..., Signature], done: str) -> HttpResponse:
    """After a refusal for anything but the password, the page starts afresh, with the report as it is now."""
    sign_off, user = sign_off_of(subject), actor(request)
    approves = service is signoff.approve_campaign
    form = _form(sign_off, user, findings_at(sign_off, user), posted(request), approves=approves)
    if form.is_valid():
        with errors_onto(form):
            try:
                service(actor=user, campaign=subject, request=request, **form.values())
                messages.success(request, translate(done))
            except (Conflict, PermissionDenied) as refusal:
                messages.error(request, translate(str(refusal)))
    return _tab(request, sign_off, form) if form.errors else redirect(address(subject))


def _form(sign_off: SignOff, user: User, findings: Findings, data: Any, *, approves: bool) -> SignForm:
    """A page that shows another report than today's is refused for that, and not for an answer that it lacks."""
    current = data is None or data.get("content_sha256") == sign_off.content_sha256
    return SignForm(
        data,
        initial={"content_sha256": sign_off.content_sha256},
        findings=findings.listed if approves and current else (),
        with_code=user.has_second_factor,
        of_project=bool(sign_off.project),
    )


def _tab(request: HttpRequest, sign_off: SignOff, form: SignForm | None = None) -> HttpResponse:
    subject, user = sign_off.subject, actor(request)
    findings, first = findings_at(sign_off, user), hindrance(user) if user in sign_off.next_signers else ""
    context = {
        "project" if sign_off.project else "campaign": subject,
        "frame": "projects/base.html" if sign_off.project else "campaigns/base.html",
        "to": {page.replace("-", "_"): address(subject, page) for page in _LINKED},
        "tab": "report",
        "sign_off": sign_off,
        "declaration": sign_off.next_signers.get(user),
        "form": form or _form(sign_off, user, findings, None, approves=sign_off.stage == "to_approve"),
        "findings": findings,
        "returned": returned(sign_off),
        "resumed": [one for one in sign_off.campaigns if resumed(one)],
        "issued": address(subject, "revision-pdf", sign_off.revision),
        "hindrance": first,
        "needs_factor": first == NO_SECOND_FACTOR,
        "signatures": [
            (role, signature, signature and declaration_of(signature))
            for role, signature in (
                (Message("signoff.performed", "Performed"), sign_off.performed),
                (Message("signoff.approved", "Approved"), sign_off.approved),
            )
        ],
        "last_approver": sign_off.stage == "to_sign" and sign_off.signers.approvers == [user],
        "needs_name": NO_LAB_NAME in sign_off.obstacles,
        "evaluating": {EVALUATING, COMPARING} & set(sign_off.obstacles)
        and not any(one.is_running for one in sign_off.campaigns),
        "earlier": _earlier_revisions(sign_off),
        "fingerprint": lab_fingerprint(),
        "stated": stated(sign_off),
        "report_language": sign_off.content and (sign_off.content.language or ENGLISH),
    }
    return render(request, "report/tab.html", context)


def _earlier_revisions(sign_off: SignOff) -> list[dict[str, Any]]:
    return [
        {
            "revision": revision,
            "url": address(sign_off.subject, "revision-pdf", revision),
            "approval": approval,
            "reopening": reopening_of(approval),
        }
        for revision, approval in reversed(issued_reports(sign_off.subject).items())
        if revision < sign_off.revision
    ]
