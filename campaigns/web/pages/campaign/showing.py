"""What the campaign's step, the rig's screen and a run's page all show, and where their forms lead back to."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

from analysis.messages import Message
from analysis.wording import number
from campaigns.models import Campaign, Run
from campaigns.models.run_events import counter_offset, cycles_so_far, pitting_test_of
from campaigns.web.forms.flanks import FlankForm
from campaigns.web.forms.run_events import MeasureForm
from campaigns.web.forms.runs import ChecklistForm, ResultForm, StartForm
from campaigns.web.pages.common import actor, own_address, tablet_rig
from campaigns.workflow.kinds import is_static, quantity_of
from campaigns.workflow.loads import NEGLIGIBLE, Setting
from campaigns.workflow.queries.course import course_of
from campaigns.workflow.queries.flanks import next_inspection, stop_to_inspect
from campaigns.workflow.queries.plans import cycle_in_words
from campaigns.workflow.queries.records import open_runs_of, run_ids
from campaigns.workflow.queries.rigs import runout_expected_at
from campaigns.workflow.queries.spectra import programme_of
from campaigns.workflow.queries.steps import Step
from campaigns.workflow.sections import Dimensions, in_words, measurable
from campaigns.workflow.services.results import may_mend, may_mend_event


def onward(request: HttpRequest) -> str:
    """The page to go back to, if the query names one. A rig's screen does, so that its tablet stays with the rig."""
    return own_address(request, request.GET.get("next"))


def with_query(address: str, /, **values: Any) -> str:
    """The address with those of the values added that are not empty."""
    query = urlencode({name: value for name, value in values.items() if value})
    return address + (("&" if "?" in address else "?") + query if query else "")


def station_asked(request: HttpRequest) -> int | None:
    asked = request.GET.get("station", "")
    return int(asked) if asked.isdecimal() and len(asked) < 5 else None


def place_of(run: Run) -> str:
    """The campaign's step, kept on this run where it would show the load of another rig or station."""
    alone = run.exclusive and all(other == run for other in open_runs_of(run.campaign_id))
    return reverse("step", args=[run.campaign_id]) + ("" if alone else f"?run={run.pk}")


def tell_running(request: HttpRequest, run: Run) -> None:
    """A rig's screen says so itself, and needs the room."""
    if not tablet_rig(request):
        messages.success(request, Message("page.running", "{run} is running on {rig}.", run=run, rig=run.rig))


def after_result(run: Run) -> str:
    """While other tests go on, the next step is that of the rig which has just become free."""
    others = open_runs_of(run.campaign_id)
    return reverse("step", args=[run.campaign_id]) + (f"?rig={run.rig_id}" if others else "")


def setting_context(
    campaign: Campaign, stress: float | None, setting: Setting | None, dimensions: Dimensions
) -> dict[str, Any]:
    """What campaigns/setting.html shows, apart from `specimen` and `rig`."""
    gives = setting and stress and abs(setting.stress / stress - 1) > NEGLIGIBLE / 5
    return {
        "unit": campaign.unit,
        "is_setting": setting and setting.is_level(stress, campaign.unit),
        "stress": stress,
        "setting": setting,
        "quantity": quantity_of(campaign),
        "cycle": cycle_in_words(campaign, stress) if stress else "",
        "as_set": Message("page.as_set", "As set: {level} {unit}", level=number(setting.stress), unit=campaign.unit)
        if setting and gives
        else "",
        "measured": in_words(dimensions),
    }


def step_context(campaign: Campaign, step: Step, dimensions: Dimensions | None = None) -> dict[str, Any]:
    if dimensions is None:
        dimensions = step.specimen.dimensions if step.specimen else {}
    values: dict[str, Any] = {"campaign": campaign, "step": step, "specimen": step.specimen, "rig": step.rig}
    values["programme"] = step.programme
    if step.needs_preparation:
        values["checklist"] = ChecklistForm(campaign=campaign, initial={"rig": step.rig})
    return values | setting_context(campaign, step.stress, step.setting, dimensions)


def next_context(
    campaign: Campaign,
    step: Step,
    query: str,
    *,
    start: StartForm | None = None,
    checklist: ChecklistForm | None = None,
    measure: MeasureForm | None = None,
) -> dict[str, Any]:
    """What runs/next.html shows. Its forms go to the campaign's step with `query`."""
    specimen = step.specimen
    hidden = {
        "specimen": specimen and specimen.pk,
        "rig": step.rig and step.rig.pk,
        "stress": step.stress,
        "advised_stress": step.advice.stress,
        "shown_setting": step.setting and step.setting.value,
    }
    if start:  # What was typed stays, but the hidden values must be those of the step that is shown.
        start.data = {**dict(start.data.items()), **hidden}
    if not specimen or specimen.dimensions or step.survived or not measurable(specimen.design):
        measure = None
    elif not measure or measure.specimen != specimen:
        measure = MeasureForm(specimen=specimen)
    starts = len(run_ids(specimen.pk)) if specimen else 0
    return step_context(campaign, step) | {
        "query": query,
        "first_inspection": (plan := pitting_test_of(campaign)) and stop_to_inspect(plan.inspections[0]),
        "departs": step.stress != step.advice.stress,
        "start": start or StartForm(campaign=campaign, initial=hidden),
        **({"checklist": checklist} if checklist else {}),
        "measure": measure,
        "last_level": step.last_test and step.last_test.stress,
        "draft": f"start-{campaign.pk}-{hidden['rig']}-{hidden['specimen']}-{starts}-{step.stress}",
    }


def run_context(request: HttpRequest, run: Run) -> dict[str, Any]:
    """What runs/open.html shows."""
    campaign, offset, person = run.campaign, counter_offset(run), actor(request)
    mendable = campaign.status != Campaign.Status.APPROVED and not run.cancel_reason
    return {
        "campaign": campaign,
        "run": run,
        "specimen": run.specimen,
        "rig": run.rig,
        "form": ResultForm(run=run),
        "static": is_static(campaign),
        "programme": run.specimen and programme_of(campaign, run.specimen.design, run.rig, run.stress, run.dimensions),
        "runout_at": runout_expected_at(run),
        "inspection": next_inspection(run),
        "flanks": (plan := pitting_test_of(campaign)) and FlankForm(run=run, plan=plan),
        "so_far": cycles_so_far(run),
        "counter_at_runout": offset and campaign.runout_cycles and max(campaign.runout_cycles - offset, 0),
        "course": [(event, words, mendable and may_mend_event(person, event)) for event, words in course_of(run)],
        "may_mend": mendable and may_mend(person, campaign, run.started_by_id),
        "measurable": run.specimen and measurable(run.specimen.design),
        **setting_context(campaign, run.stress, Setting.load(run.setting), run.dimensions),
    }


def running_context(runs: Iterable[Run]) -> dict[str, Any]:
    """What runs/running.html shows."""
    return {"running": [(run, Setting.load(run.setting), runout_expected_at(run)) for run in runs]}
