"""The certificate under which issued PDFs are signed."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET

from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.evidence.reports.letterhead import lab_name
from campaigns.evidence.signing import certificates
from campaigns.models import Role
from campaigns.server.traffic.routes import heavy
from campaigns.web.pages.common import actor, needs_role, posted
from campaigns.workflow.inputs.base import Form, errors_onto


class CertificateForm(Form):
    file = forms.FileField(
        label=Message("certificate.file", "Certificate"), help_text=_("A .p12 or .pfx file, with its private key.")
    )
    password = forms.CharField(
        label=_("The file's password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )


@heavy(when="sent")
@sensitive_post_parameters("password")
@needs_role(Role.ADMINISTRATOR, Role.MANAGER)
def page(request: HttpRequest) -> HttpResponse:
    if "remove" in request.POST:
        certificates.remove_certificate(actor=actor(request))
        return redirect("pdf-certificate")
    form = CertificateForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_onto(form):
            certificates.install_certificate(actor=actor(request), **form.cleaned_data)
            messages.success(request, _("The certificate is installed. Reports that were issued stay as they are."))
            return redirect("pdf-certificate")
    context = {"form": form, "installed": certificates.installed_sha256()}
    try:
        certificate = certificates.certificate_in_force(lab_name())
        context |= {"certificate": certificate, "fault": certificate.fault()}
    except Conflict as fault:
        context["fault"] = str(fault)
    return render(request, "report/certificate.html", context)


@require_GET
def download(request: HttpRequest) -> HttpResponse:
    """Without its key: what a customer needs to trust it."""
    pem = certificates.certificate_in_force(lab_name()).public_pem
    headers = {"Content-Disposition": 'attachment; filename="certificate.crt"', "Cache-Control": "no-store"}
    return HttpResponse(pem, content_type="application/x-pem-file", headers=headers)
