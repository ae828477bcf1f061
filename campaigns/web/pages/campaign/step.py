"""The operator's screen: what to test next, and the start of that run."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.models import Campaign, Role
from campaigns.web.forms.runs import ChecklistForm, ChoiceForm, StartForm
from campaigns.web.pages.campaign.showing import next_context, onward, place_of, run_context, running_context
from campaigns.web.pages.common import actor, get_campaign, needs_role
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.base import require_role
from campaigns.workflow.services.runs import confirm_preparation, start_run


def step(request: HttpRequest, pk: int) -> HttpResponse:
    """The query may name another specimen, rig or level, whose setting is then shown before the start."""
    campaign = get_campaign(pk)
    if request.method != "POST":
        return _show(request, campaign)
    require_role(actor(request), Role.OPERATOR)
    form = StartForm(request.POST, campaign=campaign)
    if form.is_valid():
        with errors_onto(form):
            try:
                run = start_run(actor=actor(request), campaign=campaign, **form.cleaned_data)
            except Conflict as conflict:
                messages.warning(request, Message("page.not_started", "No run was started. {why}", why=conflict))
                rig = form.cleaned_data["rig"]  # The operator stands at this one.
                return redirect(onward(request) or f"{reverse('step', args=[pk])}?rig={rig.pk}")
            messages.success(request, Message("page.running", "{run} is running on {rig}.", run=run, rig=run.rig))
            return redirect(onward(request) or place_of(run))
    return _show(request, campaign, start=form)


@require_POST
@needs_role(Role.OPERATOR)
def prepare(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    form = ChecklistForm(request.POST, campaign=campaign)
    if form.is_valid():
        with errors_onto(form):
            confirm_preparation(actor=actor(request), campaign=campaign, **form.cleaned_data)
            return redirect(onward(request) or f"{reverse('step', args=[pk])}?{request.GET.urlencode()}")
    return _show(request, campaign, checklist=form)


def _show(
    request: HttpRequest, campaign: Campaign, *, start: StartForm | None = None, checklist: ChecklistForm | None = None
) -> HttpResponse:
    choice = ChoiceForm(request.GET, campaign=campaign)
    coming = next_step(campaign, **(choice.cleaned_data if choice.is_valid() else {}))
    context: dict[str, Any] = {"campaign": campaign, "tab": "step", "step": coming, "onward": onward(request)}
    chosen = any(name in request.GET for name in choice.fields)
    # While the rigs are taken, the setting of a test that cannot start must not pass for that of a running one.
    context["held_up"] = held_up = bool(coming.open_runs and coming.blockers and not chosen)
    context["can_start"] = can_start = coming.advice.status == "test" and not held_up
    run = next((run for run in coming.open_runs if str(run.pk) == request.GET.get("run")), None)
    # With one run open and nothing to start, that run's result is the only thing to do.
    if len(coming.open_runs) == 1 and not can_start:
        run = coming.open_runs[0]
    if run:
        context |= run_context(run)
    elif can_start:
        context |= next_context(campaign, coming, request.GET.urlencode(), start=start, checklist=checklist)
        context["choice"] = choice
    context |= running_context(other for other in coming.open_runs if other != run)
    return render(request, "campaigns/step.html", context)
