import json
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from analysis.messages import Joined
from campaigns.evaluators.spectra.showing import spectrum_summary
from campaigns.models import Campaign, Role, Spectrum
from campaigns.server.traffic.routes import heavy
from campaigns.tables import Question
from campaigns.tables.spectra import spectrum_csv
from campaigns.web.forms.spectra import SpectrumForm
from campaigns.web.pages.common import actor, form_page, links_to, needs_role, page_of, posted
from campaigns.web.pages.parts.kept_files import files_of, keep_files
from campaigns.workflow.inputs.base import ReasonForm, errors_onto
from campaigns.workflow.kinds import IMPORTED, KINDS
from campaigns.workflow.services.loading import suits_programme
from campaigns.workflow.spectra.records import register_spectrum, withdraw_spectrum

_WITH_A_SPECTRUM = [IMPORTED, *(name for name, kind in KINDS.items() if "spectrum" in kind.form.base_fields)]


@require_GET
def index(request: HttpRequest) -> HttpResponse:
    spectra = Spectrum.objects.order_by("withdrawal_reason", "name")
    return render(request, "spectra/list.html", {"page": page_of(request, spectra)})


@heavy(when="sent")
@needs_role(Role.MANAGER)
def new(request: HttpRequest) -> HttpResponse:
    form = SpectrumForm(posted(request), files_of(request) or None)
    if form.is_valid():
        with errors_onto(form):
            try:
                return redirect(register_spectrum(actor=actor(request), **form.values()))
            except Question as question:
                form.offer(question)
                raise
    return render(request, "spectra/form.html", {"form": form, "kept": keep_files(request, form)})


@require_GET
def show(request: HttpRequest, pk: int) -> HttpResponse:
    spectrum = get_object_or_404(Spectrum, pk=pk)
    plan = {"spectrum": spectrum.name, "sequence": "blocks" if suits_programme(spectrum.loads) else "random"}
    context = {
        "spectrum": spectrum,
        "summary": spectrum_summary(spectrum.loads, spectrum.reading),
        "plan_query": urlencode({"values": json.dumps({"plan": plan})}),
        "used_by": links_to(
            Campaign.objects.filter(kind__in=_WITH_A_SPECTRUM, plan__spectrum=spectrum.name).order_by("-pk")[:20]
        ),
    }
    return render(request, "spectra/spectrum.html", context)


@require_GET
def download(request: HttpRequest, pk: int) -> HttpResponse:
    table = spectrum_csv(get_object_or_404(Spectrum, pk=pk).loads)
    headers = {"Content-Disposition": f'attachment; filename="spectrum-{pk}.csv"'}
    return HttpResponse(table, content_type="text/csv; charset=utf-8", headers=headers)


@needs_role(Role.MANAGER)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    spectrum = get_object_or_404(Spectrum, pk=pk)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: withdraw_spectrum(actor=actor(request), spectrum=spectrum, **data),
        title=Joined(": ", [_("Withdraw"), spectrum.name]),
        lead=_("It is never offered again. Campaigns and saved calculations that have it keep it."),
        button=_("Withdraw"),
        back=spectrum.get_absolute_url(),
    )
