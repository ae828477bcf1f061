"""The list of projects."""

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from campaigns.models import Campaign, Project
from campaigns.web.filters import ProjectFilter
from campaigns.web.pages.common import listing

Status = Campaign.Status


@require_GET
def project_list(request: HttpRequest) -> HttpResponse:
    projects = Project.objects.annotate(
        kept=Count("campaigns", filter=~Q(campaigns__status=Status.ABANDONED)),
        ended=Count("campaigns", filter=Q(campaigns__status__in=[Status.COMPLETED, Status.APPROVED])),
    )
    return render(request, "projects/list.html", listing(request, ProjectFilter, projects.order_by("-pk")))
