"""Opening and changing a project, and making or taking in its campaigns."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST

from analysis.messages import Joined, Message
from campaigns.base.errors import Conflict
from campaigns.models import Project, Role
from campaigns.web.forms.projects import JoiningForm, ProjectForm, SpecimensForm, VariantForm
from campaigns.web.pages.campaign.plan import free_code, new_plan_page, plan_forms, plan_values, question_asked
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.workflow.inputs.base import Form, ReasonForm, errors_onto
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.projects import planning, services


@require_GET
@needs_role(Role.MANAGER)
def choose_kind(request: HttpRequest) -> HttpResponse:
    return render(request, "projects/kinds.html", question_asked(request))


@needs_role(Role.MANAGER)
def new(request: HttpRequest, kind: str) -> HttpResponse:
    """The order and one plan, which make a campaign for each variant."""
    if kind not in KINDS:
        raise Http404
    order = ProjectForm(posted(request), needs_factors=True, initial={"code": free_code(Project, "P")})
    specimens, page = SpecimensForm(posted(request)), new_plan_page(request, kind)
    _drop(page["forms"], "code", "title", "customer", "batch")
    if all(form.is_valid() for form in (order, *page["forms"], specimens)):
        with errors_onto(order, *page["forms"], specimens), transaction.atomic():
            project = services.open_project(actor=actor(request), **order.cleaned_data)
            values = plan_values(page["forms"]) | specimens.values()
            planning.plan_variants(actor=actor(request), project=project, kind=kind, **values)
            return redirect(project)
    page |= {
        "title": Message("page.new_project", "New project: {method}", method=KINDS[kind].label),
        "lead": _("Each variant gets a campaign with this plan. You can edit each one before it starts."),
        "before": (_("The order"), order),
        "after": (_("Specimens"), specimens),
        "back": reverse("projects"),
    }
    return render(request, "campaigns/form.html", page)


@needs_role(Role.MANAGER)
def new_empty(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        ProjectForm(posted(request), initial={"code": free_code(Project, "P")}),
        lambda values: services.open_project(actor=actor(request), **values),
        title=_("New project"),
        lead=_("Then add the campaigns that belong to it."),
        button=_("Save"),
        back=reverse("projects"),
    )


@needs_role(Role.MANAGER)
def change(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    return form_page(
        request,
        ProjectForm(posted(request), project),
        lambda values: services.change_project(actor=actor(request), project=project, **values),
        title=Message("page.change", "Change {name}", name=project),
        lead=_("The customer, the order number and the due date hold for all its campaigns."),
        button=_("Save"),
        done=_("The change is saved."),
        back=project.get_absolute_url(),
    )


@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    try:
        planning.start_project(actor=actor(request), project=project)
    except Conflict as refusal:
        messages.warning(request, str(refusal))
    return redirect(project)


@needs_role(Role.MANAGER)
def add_campaign(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    return form_page(
        request,
        JoiningForm(posted(request), project),
        lambda values: services.assign_campaign(actor=actor(request), project=project, **values).project,
        title=Message("page.add_campaign", "Add a campaign to {project}", project=project),
        lead=_("It takes on the project's customer, order number and due date."),
        button=_("Add"),
        back=project.get_absolute_url(),
    )


@needs_role(Role.MANAGER)
def take_out(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda values: services.assign_campaign(actor=actor(request), campaign=campaign, project=None, **values),
        title=Joined(": ", [_("Take it out of the project"), campaign.code]),
        lead=_("It keeps its customer, order number and due date. If its report is signed, it must be signed again."),
        button=_("Take it out of the project"),
        back=reverse("campaign-order", args=[pk]),
    )


@needs_role(Role.MANAGER)
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    source = get_campaign(pk)
    if source.kind not in KINDS:
        messages.warning(request, Message("copy.imported", "An imported campaign has no plan to copy."))
        return redirect("campaign-plan", source.pk)
    initial: dict[str, Any] = planning.plan_of(source) | {"code": free_code()}
    forms = plan_forms(request, source.kind, None, initial, KINDS[source.kind].form.initial_from(initial["plan"]))
    own = [VariantForm(posted(request), source.project)] if source.project else []
    if source.project:
        _drop(forms, "title", "customer", "batch")
    if all(form.is_valid() for form in (*forms, *own)):
        with errors_onto(*forms, *own):
            values = plan_values(forms) | (own[0].values() if own else {})
            return redirect("campaign-plan", planning.copy_campaign(actor=actor(request), campaign=source, **values).pk)
    page = {
        "title": Message("page.copy", "Copy {campaign}", campaign=source),
        "lead": _("A new draft with the same plan, rule and requirement, and no results."),
        "forms": forms,
        "before": own and (Message("page.in_project", "In the project {project}", project=source.project), own[0]),
        "button": _("Save and review"),
        "campaign": source,
    }
    return render(request, "campaigns/form.html", page)


def _drop(forms: list[Form], *names: str) -> None:
    """What the project or the variant settles is not asked."""
    for form in forms:
        for name in names:
            form.fields.pop(name, None)
        rest = Message("form.group.other_conditions", "Conditions and more")
        form.groups = [replace(group, title=rest) if "customer" in group.fields else group for group in form.groups]
