"""The operator's screen: what to test next, and the start of that run."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.models import Campaign, Role, Specimen
from campaigns.web.forms.run_events import MeasureForm
from campaigns.web.forms.runs import ChecklistForm, ChoiceForm, StartForm
from campaigns.web.pages.campaign.screen import screen_context
from campaigns.web.pages.campaign.showing import (
    next_context,
    onward,
    place_of,
    run_context,
    running_context,
    station_asked,
    tell_running,
    with_query,
)
from campaigns.web.pages.common import actor, get_campaign, needs_role, own_address, tablet_rig
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.sections import measurable
from campaigns.workflow.services.base import Unconfirmed, require_role
from campaigns.workflow.services.measuring import measure_specimen
from campaigns.workflow.services.runs import confirm_preparation, start_run


def step(request: HttpRequest, pk: int) -> HttpResponse:
    """The query may name another specimen, rig or level, whose setting is then shown before the start."""
    campaign = get_campaign(pk)
    if request.method != "POST":
        return _show(request, campaign)
    require_role(actor(request), Role.OPERATOR)
    form = StartForm(request.POST, campaign=campaign)
    is_valid, specimen = form.is_valid(), form.cleaned_data.get("specimen")
    if specimen and any(request.POST.get(name, "").strip() for name in measurable(specimen.design)):
        return _measure_first(request, campaign, form, specimen)
    if "measure" in request.POST:
        return redirect(_same_step(request, campaign))
    if is_valid:
        with errors_onto(form):
            try:
                station = station_asked(request)
                run = start_run(actor=actor(request), campaign=campaign, station=station, **form.cleaned_data)
            except Conflict as conflict:
                messages.warning(request, Message("page.not_started", "No run was started. {why}", why=conflict))
                rig = form.cleaned_data["rig"]  # The operator stands at this one.
                return redirect(onward(request) or f"{reverse('step', args=[pk])}?rig={rig.pk}")
            tell_running(request, run)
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
            return redirect(own_address(request, request.POST.get("back")) or _same_step(request, campaign))
    return _show(request, campaign, checklist=form)


def _measure_first(request: HttpRequest, campaign: Campaign, start: StartForm, specimen: Specimen) -> HttpResponse:
    """A measurement is used whichever button sent it. It changes the load, so nothing starts with it."""
    form, asked = MeasureForm(request.POST, specimen=specimen), {}
    if form.is_valid():
        values = repr((specimen.pk, sorted(form.cleaned_data.items())))
        with errors_onto(form):
            try:
                confirmed = request.POST.get("confirm") == values
                specimen = measure_specimen(
                    actor=actor(request), specimen=specimen, confirmed=confirmed, **form.cleaned_data
                )
            except Unconfirmed as unconfirmed:
                asked = {"doubts": unconfirmed.warnings, "confirm": values}
            else:
                if "measure" not in request.POST:
                    messages.warning(request, _("Measured, but not started yet. Check the setting, then start."))
                return redirect(_same_step(request, campaign, specimen=specimen.pk))
    start.errors.clear()  # One thing at a time.
    return _show(request, campaign, asked, start=start, measure=form)


def _same_step(request: HttpRequest, campaign: Campaign, **kept: Any) -> str:
    """The page that the form was sent from, with the choices that were made there."""
    chosen = {name: request.GET.get(name) for name in ("specimen", "stress", "station")} | kept
    if rig := tablet_rig(request):
        return with_query(reverse("rig-screen", args=[rig]), campaign=campaign.pk, **chosen)
    return with_query(reverse("step", args=[campaign.pk]), rig=request.GET.get("rig"), **chosen)


def _show(request: HttpRequest, campaign: Campaign, asked: dict[str, Any] | None = None, **sent: Any) -> HttpResponse:
    """`sent` are the forms that were refused, and `asked` the doubts about them."""
    if (tablet := tablet_rig(request)) and (rig := campaign.rigs.filter(pk=tablet).first()):
        shown = screen_context(request, rig, campaign=campaign, **sent)
        return render(request, "runs/screen.html", shown | (asked or {}))
    chosen, query = any(name in request.GET for name in ChoiceForm.CHOICES), with_query("", **request.GET.dict())
    choice = ChoiceForm(request.GET, campaign=campaign) if chosen else None
    coming = next_step(
        campaign, station=station_asked(request), **(choice.cleaned_data if choice and choice.is_valid() else {})
    )
    context: dict[str, Any] = {"campaign": campaign, "tab": "step", "step": coming, "onward": onward(request)}
    context["here"] = reverse("step", args=[campaign.pk]) + query
    # While the rigs are taken, the setting of a test that cannot start must not pass for that of a running one.
    context["held_up"] = held_up = bool(coming.open_runs and coming.blockers and not chosen)
    context["can_start"] = can_start = coming.advice.status == "test" and not held_up
    run = next((run for run in coming.open_runs if str(run.pk) == request.GET.get("run")), None)
    # With one run open and nothing to start, that run's result is the only thing to do.
    if len(coming.open_runs) == 1 and not can_start:
        run = coming.open_runs[0]
    if run:
        context |= run_context(request, run)
    elif can_start:
        context |= next_context(campaign, coming, query, **sent) | (asked or {})
        context["choice"] = choice or ChoiceForm(request.GET, campaign=campaign)
    context |= running_context(other for other in coming.open_runs if other != run)
    return render(request, "campaigns/step.html", context)
