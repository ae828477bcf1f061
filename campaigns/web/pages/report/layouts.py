"""The lab's report layouts, and what it states in one report."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from analysis.messages import Capitalized, Message, sentences
from campaigns.base.languages import language_names
from campaigns.evidence.signoff.conformity import NO_CLAIM, conformity_warnings
from campaigns.evidence.signoff.documents import preview
from campaigns.evidence.signoff.standing import SignOff
from campaigns.models import Campaign, ReportLayout, Role
from campaigns.models.layouts import REPORT_FIELDS
from campaigns.presentation import Fact
from campaigns.server.traffic.routes import heavy
from campaigns.web.downloads import pdf_response
from campaigns.web.forms.layouts import LayoutForm, ReportFieldsForm
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.web.pages.report.subjects import address, get_subject
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.layouts import goods_of, usual_layout
from campaigns.workflow.projects.report_fields import change_report_fields
from campaigns.workflow.services.layouts import save_layout, unsaved_layout


@require_GET
def listing(request: HttpRequest) -> HttpResponse:
    return render(request, "layouts/list.html", {"layouts": ReportLayout.objects.order_by("name")})


@heavy(when="sent")
@needs_role(Role.MANAGER)
def edit(request: HttpRequest, pk: int | None = None) -> Any:
    """The lab's first layout is offered as its default."""
    layout, new = get_object_or_404(ReportLayout, pk=pk) if pk else None, usual_layout()
    new.is_default = not ReportLayout.objects.exists()
    form, previews = LayoutForm(posted(request), layout or new), "preview" in request.POST
    form.fields["name"].required = not previews
    if form.is_valid():
        with errors_onto(form):
            if previews and (example := form.cleaned_data.get("example")):
                kind, number = example.split()
                return pdf_response(preview(unsaved_layout(**form.values()), get_subject(kind, int(number))))
            save_layout(actor=actor(request), layout=layout, **form.values())
            messages.success(request, _("The change is saved."))
            return redirect("layouts")
    return render(request, "layouts/form.html", {"form": form, "layout": layout})


@heavy(when="sent")
@needs_role(Role.MANAGER)
def fields(request: HttpRequest, of: str, pk: int) -> HttpResponse:
    subject = get_subject(of, pk)
    form, back = ReportFieldsForm(posted(request), request.FILES or None, subject), address(subject)
    return form_page(
        request,
        form,
        lambda _: change_report_fields(actor=actor(request), subject=subject, **form.values()) and back,
        title=Message("report_fields.title", "The lab's statements in the report of {subject}", subject=subject),
        lead=sentences(NO_CLAIM, Message("report_fields.lead", "After a change here, the performer signs again.")),
        button=_("Save"),
        done=_("The change is saved."),
        back=back,
    )


def stated(sign_off: SignOff) -> dict[str, Any]:
    """For report/stated.html."""
    subject = sign_off.subject
    labels = {field.name: Capitalized(str(field.verbose_name)) for field in Campaign._meta.fields}
    values = {name: getattr(subject, name) for name in REPORT_FIELDS}
    values["report_language"] = language_names().get(subject.report_language)
    return {
        "facts": [Fact(labels[name], str(value)) for name, value in values.items() if value],
        "goods": goods_of(subject),
        "change": address(subject, "report-fields"),
        "warnings": conformity_warnings(sign_off),
    }
