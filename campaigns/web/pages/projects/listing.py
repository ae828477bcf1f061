"""The list of projects."""

from django.db.models import Count, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from campaigns.models import Campaign, Project
from campaigns.web.filters import ProjectFilter
from campaigns.web.pages.common import SHORT_PAGE, listing

Status = Campaign.Status


@require_GET
def project_list(request: HttpRequest) -> HttpResponse:
    projects = Project.objects.order_by("-pk").annotate(
        kept=_campaigns(~Q(status=Status.ABANDONED)),
        ended=_campaigns(Q(status__in=[Status.COMPLETED, Status.APPROVED])),
    )
    return render(request, "projects/list.html", listing(request, ProjectFilter, projects, SHORT_PAGE))


def _campaigns(condition: Q) -> Coalesce:
    """Counted only for the projects that are shown."""
    own = Campaign.objects.filter(project=OuterRef("pk")).values("project")
    return Coalesce(Subquery(own.annotate(n=Count("pk", filter=condition)).values("n")), 0)
