"""Describing a fracture, which is often examined days after its test."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from analysis.messages import Message
from campaigns.models import Result, Role
from campaigns.web.forms.runs import FractureForm
from campaigns.web.pages.campaign.showing import onward
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.workflow.services.fractography import describe_fracture


@needs_role(Role.OPERATOR, Role.MANAGER)
def describe(request: HttpRequest, pk: int) -> HttpResponse:
    result = get_object_or_404(Result, pk=pk)
    back = onward(request) or result.run.get_absolute_url()

    def save(data: dict[str, Any]) -> str:
        described = describe_fracture(actor=actor(request), result=result, **data)
        for warning in described.warnings:
            if warning not in result.warnings:
                messages.warning(request, warning)
        return back

    return form_page(
        request,
        FractureForm(posted(request), result=result),
        save,
        title=Message("page.describe_fracture", "The fracture of {run}", run=result.run),
        button=_("Save"),
        back=back,
    )
