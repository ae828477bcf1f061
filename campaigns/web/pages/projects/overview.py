"""A project's first page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_GET

from campaigns.models import Project
from campaigns.workflow.queries.projects import variants_of


@require_GET
def show(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    context = {"project": project, "tab": "overview", "variants": variants_of(project)}
    return render(request, "projects/overview.html", context)
