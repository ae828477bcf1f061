"""Attaching a certificate to a material, one of its batches, or a calibration."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from analysis.messages import Day, Message
from campaigns.models import Calibration, Material, Rig, Role
from campaigns.web.forms.lab import CertificateForm
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.workflow.services.attachments import add_attachment


@needs_role(Role.OPERATOR, Role.MANAGER)
def for_material(request: HttpRequest, pk: int) -> HttpResponse:
    material = get_object_or_404(Material, pk=pk)
    batches = material.specimens.filter(batch__gt="").order_by("batch").values_list("batch", flat=True).distinct()
    title = Message("page.certificate", "Certificate of {material}", material=material)
    return _page(request, title, material, list(batches), material=material)


@needs_role(Role.OPERATOR, Role.MANAGER)
def for_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Calibration, pk=pk)
    title = Message(
        "page.calibration_certificate",
        "Certificate of the calibration of {day} of {rig}",
        day=Day(shown.calibrated_on),
        rig=shown.rig,
    )
    return _page(request, title, shown.rig, [], calibration=shown)


def _page(request: HttpRequest, title: str, back: Material | Rig, batches: list[str], **owner: Any) -> HttpResponse:
    return form_page(
        request,
        CertificateForm(posted(request), request.FILES or None, batches=batches),
        lambda data: add_attachment(actor=actor(request), **owner, **data).owner,
        title=title,
        button=_("Attach"),
        done=_("The file is attached, and its hash is in the history."),
        back=back.get_absolute_url(),
    )
