"""The pages that register and change a material, design, specimen or rig."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from analysis.messages import Message
from campaigns.models import Campaign
from campaigns.web.forms.lab import RecordForm
from campaigns.web.pages.common import actor, form_page, own_address, posted
from campaigns.workflow.kinds import IMPORTED


def register_page(
    request: HttpRequest,
    form_class: type[RecordForm],
    service: Callable[..., Any],
    *,
    title: str,
    done: str,
    list_route: str,
) -> HttpResponse:
    """The query may name the page to go back to as `next`, and ask for a record for a `gear` or a `component`."""
    initial = next((first for purpose, first in form_class.first_choices.items() if purpose in request.GET), None)
    form = form_class(posted(request), initial=initial)
    came_from = own_address(request, request.GET.get("next"))

    def save(data: dict[str, Any]) -> Any:
        record = service(actor=actor(request), **form.values())
        return came_from or after_registering(record)

    return form_page(
        request,
        form,
        save,
        title=title,
        button=_("Register"),
        done=done,
        back=came_from or reverse(list_route),
    )


def change_page(
    request: HttpRequest, form_class: type[RecordForm], service: Callable[..., Any], pk: int
) -> HttpResponse:
    record = get_object_or_404(form_class.model, pk=pk)
    form = form_class(posted(request), record=record)
    return form_page(
        request,
        form,
        lambda data: service(actor=actor(request), **{record._meta.model_name: record}, **form.values()),
        title=Message("page.change", "Change {name}", name=record),
        button=_("Save"),
        done=_("The change is saved."),
        back=record.get_absolute_url(),
    )


def after_registering(destination: Any) -> Any:
    """A new lab goes back to its list of first steps."""
    return destination if Campaign.objects.exclude(kind=IMPORTED).exists() else "home"
