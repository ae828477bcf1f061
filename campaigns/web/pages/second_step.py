"""The sign-in's second step. Between the password and the code, the browser is signed in as nobody."""

from datetime import timedelta

from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from analysis.messages import Message
from campaigns.base import clock
from campaigns.models import User
from campaigns.web.forms.accounts import AnyCodeForm
from campaigns.web.pages.accounts.second_factor import new_recovery_codes
from campaigns.web.pages.common import posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services import recovery_codes, second_factor

_WAITING = "waiting_for_code"
_PATIENCE = timedelta(minutes=10)


def begin(request: HttpRequest, user: User, *, then: str) -> HttpResponse:
    """The password was right. The account's hash ends the wait with whatever would end a session."""
    logout(request)
    until = (clock.now() + _PATIENCE).timestamp()
    request.session[_WAITING] = {"user": user.pk, "hash": user.get_session_auth_hash(), "until": until, "then": then}
    return redirect("login-code")


@login_not_required
@never_cache
@sensitive_post_parameters()
def ask_for_code(request: HttpRequest) -> HttpResponse:
    waiting = request.session.get(_WAITING)
    if not waiting:
        return redirect("login")
    user, again = User.objects.get(pk=waiting["user"]), reverse("login", query={"next": waiting["then"]})
    unchanged = user.is_active and constant_time_compare(waiting["hash"], user.get_session_auth_hash())
    if not unchanged or clock.now().timestamp() > waiting["until"]:
        del request.session[_WAITING]
        messages.info(request, _("This sign-in has lapsed. Type your password again."))
        return redirect(again)
    form = AnyCodeForm(posted(request))
    form.fields["code"].widget.attrs["autofocus"] = True
    if form.is_valid():
        with errors_onto(form):
            second_factor.confirm_code(user, form.cleaned_data["code"], or_recovery_code=True)
            del request.session[_WAITING]
            login(request, user, backend="django.contrib.auth.backends.ModelBackend")
            return _welcome(request, user, form.cleaned_data["code"], waiting["then"])
    return render(request, "access/code.html", {"form": form, "person": user, "again": again})


def _welcome(request: HttpRequest, user: User, code: str, then: str) -> HttpResponse:
    """Whoever has no recovery codes gets them now: the last is spent, or the factor is older than they are."""
    user.refresh_from_db(fields=["recovery_digests"])
    left = len(user.recovery_digests)
    if recovery_codes.looks_like_one(code):
        text = Message(
            "page.recovery_code_used",
            "That recovery code is now spent. If your phone is lost, remove the second factor on your account's "
            "page, and set it up anew.",
        )
        messages.warning(request, text)
    if not left:
        return new_recovery_codes(request, then=then)
    if left <= recovery_codes.FEW:
        messages.warning(request, _("Your recovery codes are running out. Make new ones on your account's page."))
    return HttpResponseRedirect(then)
