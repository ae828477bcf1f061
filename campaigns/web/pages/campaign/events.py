"""Pausing, resuming and inspecting a test, and testing a run-out again."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from analysis.messages import Message, translate
from analysis.procedures.pitting import PittingTest
from analysis.wording import exact, number
from campaigns.models import Role, Run
from campaigns.models.run_events import counter_offset, cycles_so_far, pitting_test_of
from campaigns.web.forms.flanks import FlankForm
from campaigns.web.forms.run_events import InspectionForm, PauseForm, ResumeForm, RetestForm, RigChoiceForm
from campaigns.web.pages.campaign.runs import log_entry
from campaigns.web.pages.campaign.showing import onward, place_of, station_asked, step_context, tell_running
from campaigns.web.pages.common import actor, needs_role, posted, tablet_rig
from campaigns.workflow.inputs.base import Form, errors_onto
from campaigns.workflow.queries.flanks import criterion_of
from campaigns.workflow.queries.steps import resumption, retest_step, why_no_retest
from campaigns.workflow.services.base import Unconfirmed
from campaigns.workflow.services.retests import retest_run
from campaigns.workflow.services.run_events import flank_ending, found_failed, inspect_run, pause_run, resume_run
from campaigns.workflow.services.runs import require_level


@needs_role(Role.OPERATOR)
def pause(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    form = PauseForm(posted(request), run=run, initial=_carried(request))

    def save(confirmed: bool) -> str:
        pause_run(actor=actor(request), run=run, confirmed=confirmed, **form.cleaned_data)
        messages.success(
            request,
            Message(
                "page.paused", "{run} is paused at {cycles} cycles.", run=run, cycles=exact(form.cleaned_data["cycles"])
            ),
        )
        return place_of(run)

    lead = _("The test stays open, and can go on here or on another rig.")
    return asking_page(
        request,
        form,
        save,
        title=Message("page.pause", "Pause {run}", run=run),
        lead=lead,
        button=_("Pause"),
        back=run.get_absolute_url(),
    )


@needs_role(Role.OPERATOR)
def inspect(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    context: dict[str, Any] = {
        "title": Message("page.inspect", "Inspect {run}", run=run),
        "button": _("Save the inspection"),
        "back": run.get_absolute_url(),
    }
    if plan := pitting_test_of(run.campaign):
        return _inspect_flanks(request, run, plan, context)
    form = InspectionForm(posted(request), run=run, initial=_carried(request))
    criterion = translate(criterion_of(run.campaign) or _("not stated")).rstrip(".")
    context["lead"] = Message(
        "page.inspect_lead",
        "Failure means: {criterion}. If it has failed, its life lies between this inspection and the one before.",
        criterion=criterion,
    )
    data = dict(form.cleaned_data) if form.is_valid() else {}
    finding = data.pop("finding", "")
    if finding == "failed":
        with errors_onto(form):
            entry = found_failed(run, note=data.pop("reason"), ended_at=data.pop("at"), **data)
            if answer := log_entry(request, run, form, entry, context):
                return answer
        return _render(request, form, context)
    return _inspected(request, run, form, data | {"crack": finding == "crack"}, context)


def _inspect_flanks(request: HttpRequest, run: Run, plan: PittingTest, context: dict[str, Any]) -> HttpResponse:
    counted = {"cycles": cycles_so_far(run) - counter_offset(run)} if run.paused else _carried(request)
    form = FlankForm(posted(request), run=run, plan=plan, initial=counted)
    data = form.found() if form.is_valid() else {}
    if data and (entry := flank_ending(run, **data)):
        return log_entry(request, run, form, entry, context) or _render(request, form, context)
    data.pop("tooth_broke", None)
    return _inspected(request, run, form, data, context)


def _inspected(
    request: HttpRequest, run: Run, form: Form, data: dict[str, Any], context: dict[str, Any]
) -> HttpResponse:
    """For an inspection after which the test goes on."""

    def save(confirmed: bool) -> str:
        inspect_run(actor=actor(request), run=run, confirmed=confirmed, **data)
        messages.success(
            request,
            Message("page.inspected", "The inspection at {cycles} cycles is recorded.", cycles=exact(data["cycles"])),
        )
        return place_of(run)

    return asking_page(request, form, save, **context)


@needs_role(Role.OPERATOR)
def resume(request: HttpRequest, pk: int) -> HttpResponse:
    """The query may name another `rig`, whose setting is then shown first."""
    run = get_object_or_404(Run, pk=pk)
    if not (run.paused and run.rig):
        messages.info(request, Message("page.not_paused", "{run} is not paused.", run=run))
        return redirect(onward(request) or run)
    choice = RigChoiceForm(request.GET, run=run)
    rig = (choice.cleaned_data.get("rig") if choice.is_valid() else None) or run.rig
    so_far, station = cycles_so_far(run), station_asked(request) if rig.pk == tablet_rig(request) else None
    form = ResumeForm(posted(request), counter=exact(so_far - counter_offset(run)))

    def save(confirmed: bool) -> str:
        resumed = resume_run(actor=actor(request), run=run, rig=rig, station=station, **form.cleaned_data)
        tell_running(request, resumed)
        return place_of(resumed)

    context = step_context(run.campaign, resumption(run, rig), run.dimensions)
    context |= {"choice": choice, "choice_title": _("On another rig"), "back": run.get_absolute_url()}
    lead = Message("page.resume_lead", "It has run {cycles} cycles so far.", cycles=exact(so_far))
    return asking_page(
        request,
        form,
        save,
        title=Message("page.resume", "Resume {run}", run=run),
        lead=lead,
        button=_("Resume"),
        **context,
    )


@needs_role(Role.OPERATOR)
def retest(request: HttpRequest, pk: int) -> HttpResponse:
    """The query gives the level, `stress`, and perhaps another `rig`. Until it does, the page asks for them."""
    run = get_object_or_404(Run, pk=pk)
    if why := why_no_retest(run):
        messages.info(request, why)
        return redirect(onward(request) or run)
    choice = RigChoiceForm(request.GET if "stress" in request.GET else None, run=run, level=True)
    context: dict[str, Any] = {"choice": choice, "back": run.get_absolute_url()}
    context["title"] = Message("page.retest", "Test {specimen} again", specimen=run.specimen_code)
    context["lead"] = Message(
        "page.retest_lead",
        "It ran out at {level} {unit}, and that result stays. The second test counts its cycles from zero. "
        "It is marked in the charts, but enters no fit: surviving can have strengthened the specimen.",
        level=number(run.stress or 0, 6),
        unit=run.campaign.unit,
    )
    if choice.is_valid():
        with errors_onto(choice):
            stress, rig = choice.cleaned_data["stress"], choice.cleaned_data.get("rig") or run.rig
            assert rig
            require_level(stress)
            context |= step_context(run.campaign, retest_step(run, rig, stress))
    if "step" not in context:
        return _render(request, None, context)
    form = RetestForm(posted(request))

    def save(confirmed: bool) -> str:
        again = retest_run(actor=actor(request), run=run, rig=rig, stress=stress, **form.cleaned_data)
        tell_running(request, again)
        return place_of(again)

    return asking_page(
        request, form, save, button=_("Start the run"), choice_title=_("Another level or rig"), **context
    )


def asking_page(request: HttpRequest, form: Form, save: Callable[[bool], str], **context: Any) -> HttpResponse:
    """A page of one form, which asks again if the service has doubts. `save` answers with the address to show."""
    if form.is_valid():
        values = repr(sorted(form.cleaned_data.items()))
        with errors_onto(form):
            try:
                address = save(request.POST.get("confirm") == values)
            except Unconfirmed as unconfirmed:
                context |= {"doubts": unconfirmed.warnings, "confirm": values}
            else:
                return redirect(onward(request) or address)
    return _render(request, form, context)


def _carried(request: HttpRequest) -> dict[str, str]:
    """What had been typed for the result, before this page was chosen."""
    return {name: request.GET[name] for name in ("cycles", "passes", "reason") if request.GET.get(name)}


def _render(request: HttpRequest, form: Form | None, context: dict[str, Any]) -> HttpResponse:
    return render(request, "runs/action.html", context | {"form": form, "onward": onward(request)})
