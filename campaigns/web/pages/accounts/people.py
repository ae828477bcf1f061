"""The lab's people. Everybody may see who has which role; an administrator changes that."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_POST

from analysis.messages import Message
from campaigns.models import Role, User
from campaigns.web.forms.accounts import ChangePersonForm, NewPasswordForm, NewPersonForm
from campaigns.web.pages.common import actor, form_page, needs_role, page_of, posted
from campaigns.workflow.services import accounts


@require_GET
def people(request: HttpRequest) -> HttpResponse:
    page = page_of(request, User.objects.order_by("-is_active", "username"))
    return render(request, "accounts/people.html", {"page": page, "locked": accounts.locked_names()})


@require_GET
def person(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(User, pk=pk)
    tokens = shown.tokens.order_by("-pk") if actor(request).is_administrator else None
    context: dict[str, Any] = {"person": shown, "tokens": tokens, "locked": accounts.locked_names()}
    context["locked_by_codes"] = accounts.locked_by_codes().contains(shown)
    return render(request, "accounts/person.html", context)


@needs_role(Role.ADMINISTRATOR)
@sensitive_post_parameters()
def add(request: HttpRequest) -> HttpResponse:
    def save(data: dict[str, Any]) -> str:
        user = accounts.create_user(actor=actor(request), **{n: v for n, v in data.items() if n != "repeated"})
        messages.success(request, Message("page.person_added", "{person} can sign in now.", person=user))
        return "people"

    form = NewPersonForm(posted(request))
    return form_page(request, form, save, title=_("Add a person"), button=_("Add"), back=reverse("people"))


@needs_role(Role.ADMINISTRATOR)
def change(request: HttpRequest, pk: int) -> HttpResponse:
    user, page = get_object_or_404(User, pk=pk), reverse("person", args=[pk])

    def save(data: dict[str, Any]) -> str:
        accounts.change_user(actor=actor(request), user=user, **data)
        return page

    initial = {name: getattr(user, name) for name in ("username", "full_name", "roles", "is_active")}
    return form_page(
        request,
        ChangePersonForm(posted(request), initial=initial),
        save,
        title=Message("page.change", "Change {name}", name=user),
        lead=_("Earlier entries keep the name of their time. For another person, add a new account."),
        button=_("Save"),
        done=_("Saved."),
        back=page,
    )


@needs_role(Role.ADMINISTRATOR)
@sensitive_post_parameters()
def reset_password(request: HttpRequest, pk: int) -> HttpResponse:
    user, page = get_object_or_404(User, pk=pk), reverse("person", args=[pk])
    if user == actor(request):
        return redirect("account-password")

    def save(data: dict[str, Any]) -> str:
        accounts.reset_password(actor=actor(request), user=user, password=data["password"])
        return page

    return form_page(
        request,
        NewPasswordForm(posted(request)),
        save,
        title=Message("page.reset_password", "Reset the password of {person}", person=user),
        lead=_(
            "This signs them out everywhere, revokes their API tokens, and lifts a sign-in lock. "
            "They must change the password before they can sign, and a report that they sign soon after says that "
            "you reset it."
        ),
        button=_("Reset the password"),
        done=_("The password is reset."),
        back=page,
    )


@require_POST
def unlock(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)
    accounts.lift_lock(actor=actor(request), user=user)
    messages.success(request, Message("page.lock_lifted", "{person} can try to sign in again.", person=user))
    return redirect("person", pk)
