"""Adding, fetching and withdrawing files."""

from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from analysis.messages import Message
from campaigns.models import Attachment, Role, Run
from campaigns.web.downloads import file_response
from campaigns.web.forms.lab import PhotosForm
from campaigns.web.pages.campaign.showing import onward
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.workflow.inputs.base import ReasonForm
from campaigns.workflow.services.attachments import add_attachment, withdraw_attachment


@needs_role(Role.OPERATOR, Role.MANAGER)
def attach(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    back = onward(request) or run.get_absolute_url()

    def save(data: dict[str, Any]) -> str:
        for file in data["file"]:  # After a refusal the same choice can be sent again: none is attached twice.
            add_attachment(actor=actor(request), run=run, file=file, description=data["description"])
        return back

    return form_page(
        request,
        PhotosForm(posted(request), request.FILES or None),
        save,
        title=Message("page.attach", "Attach a file to {run}", run=run),
        button=_("Attach"),
        done=_("The file is attached, and its hash is in the history."),
        back=back,
    )


@needs_role(Role.OPERATOR, Role.MANAGER)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    attachment = get_object_or_404(Attachment, pk=pk)
    if (owner := attachment.owner) is None:
        raise Http404
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: withdraw_attachment(actor=actor(request), attachment=attachment, **data) and owner,
        title=Message("page.withdraw_file", "Withdraw {file}", file=attachment),
        lead=_("The file is kept for the auditor, and marked as withdrawn."),
        button=_("Withdraw"),
        back=owner.get_absolute_url(),
    )


@require_GET
def download(request: HttpRequest, pk: int) -> FileResponse:
    return file_response(get_object_or_404(Attachment, pk=pk))
