"""A project's first page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET

from campaigns.models import Project
from campaigns.workflow.projects.comparison import ask_for_comparison
from campaigns.workflow.projects.outlook import outlook_of
from campaigns.workflow.queries.projects import variants_of


@require_GET
def show(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    if project.reference_campaign_id:
        return redirect(project)
    comparison = ask_for_comparison(project)
    if getattr(request, "htmx", False) and request.GET.get("shown") == comparison.stamp:
        return HttpResponse(status=204)
    context = {"project": project, "tab": "overview", "variants": variants_of(project), "comparison": comparison}
    context["outlook"] = outlook_of(project)
    return render(request, "projects/overview.html", context)
