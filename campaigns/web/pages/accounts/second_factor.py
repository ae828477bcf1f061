"""Setting up and removing a second factor, and its recovery codes."""

from typing import Any

import segno
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from analysis.messages import Message
from campaigns.evidence.signing.passwords import confirm_password_and_code, confirm_present_password
from campaigns.models import Role, User
from campaigns.web.forms.accounts import CodeForm, PasswordAndCodeForm, PresentPasswordForm
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.workflow.inputs.base import ReasonForm, errors_onto
from campaigns.workflow.services import recovery_codes, second_factor

_BEGUN = "second_factor_begun"
"""In the session: only the one that gave the password is shown the secret."""


@never_cache
@sensitive_post_parameters()
def own(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    if user.has_second_factor:
        return _remove_own(request)
    if "code" in request.POST and request.session.get(_BEGUN):
        form = CodeForm(request.POST)
        if form.is_valid():
            with errors_onto(form):
                update_session_auth_hash(request, second_factor.finish_setup(actor=user, **form.cleaned_data))
                del request.session[_BEGUN]
                messages.success(request, _("Your second factor is set up. Signing in and signing now ask for a code."))
                return new_recovery_codes(request, then=reverse("account"))
        return _secret_page(request, user, form)
    first = PresentPasswordForm(posted(request))
    if first.is_valid():
        with errors_onto(first):
            confirm_present_password(request, first.cleaned_data["present_password"])
            user = second_factor.begin_setup(actor=user)
            request.session[_BEGUN] = True
            return _secret_page(request, user, CodeForm())
    context = {
        "form": first,
        "title": _("Set up a second factor"),
        "lead": _(
            "You need an authenticator app on your phone. "
            "Signing in and signing a report then take its code and your password."
        ),
        "button": _("Go on"),
        "back": reverse("account"),
    }
    return render(request, "shared/form_page.html", context)


@never_cache
@sensitive_post_parameters()
def renew_recovery_codes(request: HttpRequest) -> HttpResponse:
    if not actor(request).has_second_factor:
        return redirect("second-factor")
    form = PasswordAndCodeForm(posted(request))
    if form.is_valid():
        with errors_onto(form):
            confirm_password_and_code(request, **form.cleaned_data)
            return new_recovery_codes(request, then=reverse("account"))
    context = {
        "form": form,
        "title": _("Make new recovery codes"),
        "lead": _("Those that you have now will stop working."),
        "button": _("Go on"),
        "back": reverse("account"),
    }
    return render(request, "shared/form_page.html", context)


def new_recovery_codes(request: HttpRequest, *, then: str) -> HttpResponse:
    """They are in this one answer only: a redirect would have to keep them in a cookie or the session."""
    context = {"codes": recovery_codes.renew(actor=actor(request)), "then": then}
    return render(request, "accounts/recovery_codes.html", context)


@needs_role(Role.ADMINISTRATOR)
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    user, page = get_object_or_404(User, pk=pk), reverse("person", args=[pk])
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: second_factor.remove_anothers(actor=actor(request), user=user, **data) and page,
        title=Message("page.remove_second_factor", "Remove the second factor of {person}", person=user),
        lead=_("For a lost phone. A report that they sign soon after says on its first page that you did this."),
        button=_("Remove it"),
        done=_("The second factor is removed."),
        back=page,
    )


def _secret_page(request: HttpRequest, user: User, form: CodeForm) -> HttpResponse:
    picture = segno.make(second_factor.address_for_app(user), error="m").svg_data_uri(scale=5, light="#fff")
    return render(
        request, "accounts/second_factor.html", {"form": form, "picture": picture, "secret": user.totp_secret}
    )


def _remove_own(request: HttpRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        confirm_password_and_code(request, **data)
        update_session_auth_hash(request, second_factor.remove(actor=actor(request), user=actor(request)))
        return "account"

    return form_page(
        request,
        PasswordAndCodeForm(posted(request)),
        save,
        title=_("Remove your second factor"),
        lead=_(
            "If you have lost both the phone and the recovery codes, an administrator can remove your second factor."
        ),
        button=_("Remove it"),
        done=_("Your second factor is removed."),
        back=reverse("account"),
    )
