"""Putting the record of a test right: its start, its counts, its specimen's dimensions, and the words for fractures."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from analysis.messages import Message
from analysis.wording import exact
from campaigns.base.formats import when
from campaigns.models import Role, Run, RunEvent, Specimen
from campaigns.models.run_events import counter_offset
from campaigns.web.forms.run_events import EventCorrectionForm, FractureListsForm, MeasureForm, RunCorrectionForm
from campaigns.web.pages.campaign.events import asking_page
from campaigns.web.pages.campaign.showing import after_result, onward
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.workflow.inputs.base import ReasonForm
from campaigns.workflow.sections import in_words
from campaigns.workflow.services.fractures import change_fracture_lists
from campaigns.workflow.services.measuring import measure_specimen
from campaigns.workflow.services.reopening import reopen_run, why_no_reopening
from campaigns.workflow.services.run_corrections import cancel_run, correct_run, correct_run_event


@needs_role(Role.OPERATOR, Role.MANAGER)
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    run, form = get_object_or_404(Run, pk=pk), ReasonForm(posted(request))

    def save(confirmed: bool) -> str:
        cancel_run(actor=actor(request), run=run, confirmed=confirmed, **form.cleaned_data)
        messages.success(
            request,
            Message(
                "page.start_taken_back",
                "The start is taken back, and {specimen} is free again.",
                specimen=run.specimen_code,
            ),
        )
        return after_result(run)

    lead = _("Only if the specimen was never loaded. The start stays in the history, but it is no test.")
    words = {
        "title": Message("page.take_back_start", "Take back the start of {run}", run=run),
        "lead": lead,
        "button": _("Take it back"),
        "answers": "runs/was_it_loaded.html",
    }
    return asking_page(request, form, save, back=run.get_absolute_url(), **words)


@needs_role(Role.OPERATOR, Role.MANAGER)
def reopen(request: HttpRequest, pk: int) -> HttpResponse:
    run, form = get_object_or_404(Run, pk=pk), ReasonForm(posted(request))
    if not form.is_bound and (why := why_no_reopening(actor(request), run)):
        messages.info(request, why)
        return redirect(onward(request) or run)

    def save(confirmed: bool) -> str:
        reopen_run(actor=actor(request), run=run, **form.cleaned_data)
        messages.success(request, Message("page.reopened", "{run} is open again, and paused.", run=run))
        return run.get_absolute_url()

    words = {
        "title": Message("page.reopen", "Reopen {run}", run=run),
        "lead": _("Only if the specimen is untouched. The stop becomes a pause, and stays in the history."),
        "button": _("Reopen it"),
    }
    return asking_page(request, form, save, back=run.get_absolute_url(), **words)


@needs_role(Role.OPERATOR, Role.MANAGER)
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    form = RunCorrectionForm(posted(request), run=run, person=actor(request))

    def save(confirmed: bool) -> str:
        corrected = correct_run(actor=actor(request), run=run, swap=True, **form.cleaned_data)
        messages.success(
            request,
            Message(
                "page.start_corrected",
                "Corrected: {run} on {rig}, from {time}.",
                run=corrected,
                rig=corrected.rig,
                time=when(corrected.started_at),
            ),
        )
        return run.get_absolute_url()

    lead = Message(
        "page.correct_start_lead",
        "It is on record as started at {time}. The old values stay in the history. "
        "The load stays as it was set, so a specimen of another section has seen another level.",
        time=when(run.started_at),
    )
    words = {
        "title": Message("page.correct_start", "Correct the start of {run}", run=run),
        "lead": lead,
        "button": _("Save the correction"),
    }
    return asking_page(request, form, save, back=run.get_absolute_url(), **words)


@needs_role(Role.OPERATOR, Role.MANAGER)
def correct_event(request: HttpRequest, pk: int) -> HttpResponse:
    event = get_object_or_404(RunEvent, pk=pk)
    form, offset = EventCorrectionForm(posted(request), event=event), counter_offset(event.run)

    def save(confirmed: bool) -> str:
        values = {name: value for name, value in form.cleaned_data.items() if value is not None}
        correct_run_event(actor=actor(request), event=event, **values)
        messages.success(request, _("The entry is corrected."))
        result = event.run.current_result()
        if result and result.cycles and counter_offset(event.run) != offset:
            more = counter_offset(event.run) - offset
            messages.warning(request, _count_is_off(result.cycles, more))
        return event.run.get_absolute_url()

    lead = Message(
        "page.correct_event_lead",
        "Of {time}. Later counts, the result's too, stay as they are: correct those that rest on this.",
        time=when(event.at),
    )
    words = {
        "title": Message("page.correct_event", "Correct: {event}", event=event),
        "lead": lead,
        "button": _("Save the correction"),
    }
    return asking_page(request, form, save, back=event.run.get_absolute_url(), **words)


def _count_is_off(cycles: int, more: int) -> str:
    if more > 0:
        return Message(
            "page.count_too_low",
            "The result still stands at {cycles} cycles. "
            "If that came from the counter, it is {difference} too low: correct it too.",
            cycles=exact(cycles),
            difference=exact(more),
        )
    return Message(
        "page.count_too_high",
        "The result still stands at {cycles} cycles. "
        "If that came from the counter, it is {difference} too high: correct it too.",
        cycles=exact(cycles),
        difference=exact(-more),
    )


@needs_role(Role.OPERATOR, Role.MANAGER)
def measure(request: HttpRequest, pk: int) -> HttpResponse:
    specimen = get_object_or_404(Specimen, pk=pk)
    form = MeasureForm(posted(request), specimen=specimen)

    def save(confirmed: bool) -> str:
        measured = measure_specimen(actor=actor(request), specimen=specimen, confirmed=confirmed, **form.cleaned_data)
        sizes = in_words(measured.dimensions)
        messages.success(
            request,
            Message("page.measured", "{specimen} measures {dimensions}.", specimen=specimen, dimensions=sizes)
            if sizes
            else Message("page.measured_as_drawn", "{specimen} measures as drawn.", specimen=specimen),
        )
        return specimen.get_absolute_url()

    leads = {
        "running": _("Its test keeps the load that was set, so the stress of that test follows these values."),
        "tested": _("Its finished test keeps the values that it had."),
    }
    lead = leads.get(specimen.state, _("Its load is then worked out from these values, not from the drawing."))
    words = {
        "title": Message("page.measure", "Measure {specimen}", specimen=specimen),
        "lead": lead,
        "button": _("Save"),
    }
    return asking_page(request, form, save, back=specimen.get_absolute_url(), **words)


@needs_role(Role.MANAGER)
def fracture_lists(request: HttpRequest) -> HttpResponse:
    def save(data: dict[str, str]) -> str:
        change_fracture_lists(actor=actor(request), **{name: text.splitlines() for name, text in data.items()})
        return reverse("fracture-lists")

    return form_page(
        request,
        FractureListsForm(posted(request)),
        save,
        title=_("Places, origins and modes of failure"),
        lead=_("Operators choose from these lists. Write one entry on each line. Earlier results keep their words."),
        button=_("Save"),
        done=_("The lists are saved."),
    )
