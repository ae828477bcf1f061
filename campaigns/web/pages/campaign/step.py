"""The operator's screen: what to test next, and the start of that run."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from analysis.wording import number
from campaigns.base.errors import Conflict
from campaigns.models import Campaign, Role, Run
from campaigns.web.forms.runs import ChecklistForm, ChoiceForm, ResultForm, StartForm
from campaigns.web.pages.common import actor, get_campaign, needs_role
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.kinds import quantity_of
from campaigns.workflow.loads import NEGLIGIBLE, Setting
from campaigns.workflow.queries.plans import cycle_in_words
from campaigns.workflow.queries.rigs import runout_expected_at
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
                messages.warning(request, f"No run was started. {conflict}")
            else:
                messages.success(request, f"{run} is running on {run.rig}.")
            return redirect("step", pk)
    return _show(request, campaign, start=form)


@require_POST
@needs_role(Role.OPERATOR)
def prepare(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    form = ChecklistForm(request.POST, campaign=campaign)
    if form.is_valid():
        with errors_onto(form):
            confirm_preparation(actor=actor(request), campaign=campaign, **form.cleaned_data)
            return redirect(f"{reverse('step', args=[pk])}?{request.GET.urlencode()}")
    return _show(request, campaign, checklist=form)


def setting_context(campaign: Campaign, stress: float | None, setting: Setting | None) -> dict[str, Any]:
    """What campaigns/setting.html shows."""
    gives = setting and stress and abs(setting.stress / stress - 1) > NEGLIGIBLE / 5
    return {
        "stress": stress,
        "setting": setting,
        "quantity": quantity_of(campaign),
        "cycle": cycle_in_words(campaign, stress) if stress else "",
        "as_set": f"As set: {number(setting.stress)} MPa" if setting and gives else "",
    }


def run_context(run: Run) -> dict[str, Any]:
    return {
        "run": run,
        "specimen": run.specimen,
        "rig": run.rig,
        "runout_at": runout_expected_at(run),
        **setting_context(run.campaign, run.stress, Setting.load(run.setting)),
    }


def _show(
    request: HttpRequest, campaign: Campaign, *, start: StartForm | None = None, checklist: ChecklistForm | None = None
) -> HttpResponse:
    choice = ChoiceForm(request.GET, campaign=campaign)
    coming = next_step(campaign, **(choice.cleaned_data if choice.is_valid() else {}))
    context: dict[str, Any] = {"campaign": campaign, "tab": "step", "step": coming}
    if coming.advice.status == "test":
        values = {"specimen": coming.specimen, "rig": coming.rig}
        hidden: dict[str, Any] = {name: record and record.pk for name, record in values.items()}
        hidden |= {"stress": coming.stress, "advised_stress": coming.advice.stress}
        if start:  # What was typed stays, but the hidden values must be those of the step that is shown.
            start.data = {**request.POST.dict(), **hidden}
        context |= {
            **values,
            **setting_context(campaign, coming.stress, coming.setting),
            "choice": choice,
            "departs": coming.stress != coming.advice.stress,
            "start": start or StartForm(campaign=campaign, initial=hidden),
            "checklist": checklist or ChecklistForm(campaign=campaign, initial={"rig": coming.rig}),
        }
    # While the rigs are taken, the setting of a test that cannot start must not pass for that of a running one.
    context["held_up"] = held_up = bool(coming.open_runs and coming.blockers and not request.GET)
    # With one run open and nothing to start, that run's result is the only thing to do.
    if len(coming.open_runs) == 1 and (coming.advice.status != "test" or held_up):
        run = coming.open_runs[0]
        context |= {**run_context(run), "form": ResultForm(run=run)}
    else:
        context["running"] = [(run, Setting.load(run.setting), runout_expected_at(run)) for run in coming.open_runs]
    return render(request, "campaigns/step.html", context)
