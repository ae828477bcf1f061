"""Each person's own password and API tokens."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_POST

from analysis.messages import Message
from campaigns.evidence.signing.passwords import confirm_present_password
from campaigns.models import Token
from campaigns.web.forms.accounts import OwnPasswordForm, TokenForm
from campaigns.web.pages.common import actor, form_page, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.accounts import password_is_known_to_another, set_password
from campaigns.workflow.services.tokens import issue_token, revoke_token


@require_GET
def account(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    context = {"tokens": user.tokens.order_by("-pk"), "not_own_password": password_is_known_to_another(user)}
    return render(request, "accounts/account.html", context)


@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        confirm_present_password(request, data["present_password"])
        set_password(actor=actor(request), user=actor(request), password=data["password"])
        update_session_auth_hash(request, actor(request))
        return "account"

    return form_page(
        request,
        OwnPasswordForm(posted(request)),
        save,
        title=_("Change your password"),
        button=_("Change the password"),
        done=_("Your password is changed. Other computers that you were signed in on are signed out."),
        back=reverse("account"),
    )


@never_cache
@sensitive_post_parameters()
def new_token(request: HttpRequest) -> HttpResponse:
    """The secret is in this one answer only: a redirect would have to keep it in a cookie or the session."""
    form = TokenForm(posted(request))
    if form.is_valid():
        with errors_onto(form):
            confirm_present_password(request, form.cleaned_data["present_password"])
            token, secret = issue_token(actor=actor(request), user=actor(request), name=form.cleaned_data["name"])
            return render(request, "accounts/token.html", {"token": token, "secret": secret})
    context = {
        "form": form,
        "title": _("Make an API token"),
        "lead": _("A program that has the token acts in your name, with your roles."),
        "button": _("Make the token"),
        "back": reverse("account"),
    }
    return render(request, "shared/form_page.html", context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    token = revoke_token(actor=actor(request), token=get_object_or_404(Token, pk=pk))
    messages.success(request, Message("page.token_revoked", "The token {token} is revoked.", token=token))
    return redirect("account") if token.user == actor(request) else redirect("person", token.user_id)
