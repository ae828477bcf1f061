from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET

from campaigns.base.errors import Conflict
from campaigns.evidence.reports.gathering import REVISED
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import declaration_of
from campaigns.evidence.signoff.standing import EVALUATING, NO_LAB_NAME, sign_off_of
from campaigns.models import Campaign, Letterhead, Role, Signature
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.workflow.inputs.base import Form, ReasonForm, errors_onto


class SignForm(Form):
    content_sha256 = forms.CharField(widget=forms.HiddenInput, required=False)
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "off"})
    )


class LetterheadForm(Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Letterhead, "name")
        self.add_model_fields(Letterhead, "address", widget=forms.Textarea(attrs={"rows": 3}))


@require_GET
def report(request: HttpRequest, pk: int) -> HttpResponse:
    return _tab(request, get_campaign(pk))


@needs_role(Role.OPERATOR, Role.MANAGER)
def sign(request: HttpRequest, pk: int) -> HttpResponse:
    return _give(request, pk, signoff.sign_as_performer, "You have signed. The report now waits for approval.")


@needs_role(Role.MANAGER)
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    return _give(request, pk, signoff.approve_campaign, "The report is approved, and the campaign is locked.")


@needs_role(Role.MANAGER)
def revise(request: HttpRequest, pk: int) -> HttpResponse:
    campaign, back = get_campaign(pk), reverse("campaign-report", args=[pk])
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: signoff.open_revision(actor=actor(request), campaign=campaign, **data) and back,
        title=f"Open a new revision of {campaign}",
        lead="The campaign can then be changed, and needs both signatures again. The approved report and its "
        "signatures stay valid. The new report will name it, and will print your reason.",
        button="Open the revision",
        done="The new revision is open. Make the change, then have it signed and approved.",
        back=back,
    )


@needs_role(Role.ADMINISTRATOR, Role.MANAGER)
def letterhead_page(request: HttpRequest) -> HttpResponse:
    present, pk = letterhead(), request.GET.get("campaign", "")
    came_from = pk.isascii() and pk.isdigit() and 0 < int(pk[:20]) < 10**18
    back = reverse("campaign-report", args=[int(pk[:20])]) if came_from else reverse("home")
    return form_page(
        request,
        LetterheadForm(posted(request), initial={"name": present.name, "address": present.address}),
        lambda data: signoff.set_letterhead(actor=actor(request), **data) and back,
        title="The lab's name and address",
        lead="They head every report. Approved reports stay as they are; one that waits for approval must be signed "
        "again after a change here.",
        button="Save",
        done="The lab's name and address are saved.",
        back=back,
    )


@sensitive_post_parameters("password")
def _give(request: HttpRequest, pk: int, service: Callable[..., Signature], done: str) -> HttpResponse:
    """After a refusal for anything but the password, the page starts afresh, with the report as it is now."""
    campaign, form = get_campaign(pk), SignForm(posted(request))
    if form.is_valid():
        with errors_onto(form):
            try:
                service(actor=actor(request), campaign=campaign, request=request, **form.cleaned_data)
                messages.success(request, done)
            except (Conflict, PermissionDenied) as refusal:
                messages.error(request, str(refusal))
    return _tab(request, campaign, form) if form.errors else redirect("campaign-report", pk)


def _tab(request: HttpRequest, campaign: Campaign, form: SignForm | None = None) -> HttpResponse:
    sign_off, user = sign_off_of(campaign), actor(request)
    campaign = sign_off.campaign
    context = {
        "campaign": campaign,
        "tab": "report",
        "sign_off": sign_off,
        "declaration": sign_off.next_signers.get(user),
        "form": form or SignForm(initial={"content_sha256": sign_off.content_sha256}),
        "signatures": [
            (role, signature, signature and declaration_of(signature))
            for role, signature in (("Performed", sign_off.performed), ("Approved", sign_off.approved))
        ],
        "last_approver": sign_off.stage == "to_sign" and sign_off.signers.approvers == [user],
        "needs_name": NO_LAB_NAME in sign_off.obstacles,
        "evaluating": EVALUATING in sign_off.obstacles and not campaign.is_running,
        "earlier": _earlier_revisions(campaign),
        "fingerprint": lab_fingerprint(),
    }
    return render(request, "report/tab.html", context)


def _earlier_revisions(campaign: Campaign) -> list[dict[str, Any]]:
    approvals = campaign.signatures.filter(meaning=Signature.Meaning.APPROVED, revision__lt=campaign.revision)
    reopenings = campaign.events.filter(action=REVISED).order_by("sequence")
    pairs = zip(approvals.order_by("revision"), reopenings, strict=False)
    return [{"approval": approval, "reopening": event} for approval, event in pairs][::-1]
