"""The goods that came for a project, or for one campaign."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from analysis.messages import Message
from campaigns.models import Goods, Material, Project, Role
from campaigns.web.forms.projects import GoodsForm
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.workflow.projects.goods import change_goods, receive_goods


@require_GET
def show(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    context = {
        "project": project,
        "tab": "goods",
        "deliveries": project.goods.order_by("received_on", "pk"),
        "materials": Material.objects.filter(campaigns__project=project).distinct().order_by("pk"),
    }
    return render(request, "projects/goods.html", context)


@needs_role(Role.OPERATOR, Role.MANAGER)
def receive(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    return form_page(
        request,
        GoodsForm(posted(request), project),
        lambda values: receive_goods(actor=actor(request), project=project, **values),
        title=Message("page.receive_goods", "Goods received for {project}", project=project),
        button=_("Record"),
        back=reverse("project-goods", args=[pk]),
    )


@needs_role(Role.OPERATOR, Role.MANAGER)
def receive_for_campaign(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    return form_page(
        request,
        GoodsForm(posted(request), campaign),
        lambda values: receive_goods(actor=actor(request), for_campaign=campaign, **values),
        title=Message("page.receive_goods", "Goods received for {project}", project=campaign),
        button=_("Record"),
        back=reverse("campaign-report", args=[pk]),
    )


@needs_role(Role.OPERATOR, Role.MANAGER)
def change(request: HttpRequest, pk: int) -> HttpResponse:
    goods = get_object_or_404(Goods, pk=pk)
    return form_page(
        request,
        GoodsForm(posted(request), goods.project, goods),
        lambda values: change_goods(actor=actor(request), goods=goods, **values),
        title=Message("page.change", "Change {name}", name=goods),
        button=_("Save"),
        done=_("The change is saved."),
        back=goods.get_absolute_url(),
    )
