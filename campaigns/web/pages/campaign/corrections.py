"""Putting the record of a test right: its start, its counts, its specimen's dimensions, and the words for fractures."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from analysis.wording import exact
from campaigns.base.formats import when
from campaigns.models import Role, Run, RunEvent, Specimen
from campaigns.models.run_events import counter_offset
from campaigns.web.forms.run_events import EventCorrectionForm, FractureListsForm, MeasureForm, RunCorrectionForm
from campaigns.web.pages.campaign.events import asking_page
from campaigns.web.pages.campaign.showing import after_result
from campaigns.web.pages.common import actor, form_page, needs_role, posted
from campaigns.workflow.inputs.base import ReasonForm
from campaigns.workflow.sections import in_words
from campaigns.workflow.services.fractures import change_fracture_lists
from campaigns.workflow.services.measuring import measure_specimen
from campaigns.workflow.services.run_corrections import cancel_run, correct_run, correct_run_event


@needs_role(Role.OPERATOR, Role.MANAGER)
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    run, form = get_object_or_404(Run, pk=pk), ReasonForm(posted(request))

    def save(confirmed: bool) -> str:
        cancel_run(actor=actor(request), run=run, **form.cleaned_data)
        messages.success(request, f"The start is taken back, and {run.specimen_code} is free again.")
        return after_result(run)

    lead = "Only if the specimen was never loaded. The start stays in the history, but it is no test."
    words = {"title": f"Take back the start of {run}", "lead": lead, "button": "Take it back"}
    return asking_page(request, form, save, back=run.get_absolute_url(), **words)


@needs_role(Role.OPERATOR, Role.MANAGER)
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    form = RunCorrectionForm(posted(request), run=run)

    def save(confirmed: bool) -> str:
        corrected = correct_run(actor=actor(request), run=run, swap=True, **form.cleaned_data)
        messages.success(request, f"Corrected: {corrected} on {corrected.rig}, from {when(corrected.started_at)}.")
        return run.get_absolute_url()

    lead = (
        f"It is on record as started at {when(run.started_at)}. The old values stay in the history. "
        "The load stays as it was set, so a specimen of another section has seen another stress."
    )
    words = {"title": f"Correct the start of {run}", "lead": lead, "button": "Save the correction"}
    return asking_page(request, form, save, back=run.get_absolute_url(), **words)


@needs_role(Role.OPERATOR, Role.MANAGER)
def correct_event(request: HttpRequest, pk: int) -> HttpResponse:
    event = get_object_or_404(RunEvent, pk=pk)
    form, offset = EventCorrectionForm(posted(request), event=event), counter_offset(event.run)

    def save(confirmed: bool) -> str:
        values = {name: value for name, value in form.cleaned_data.items() if value is not None}
        correct_run_event(actor=actor(request), event=event, **values)
        messages.success(request, "The entry is corrected.")
        result = event.run.current_result()
        if result and result.cycles and counter_offset(event.run) != offset:
            more = counter_offset(event.run) - offset
            messages.warning(
                request,
                f"The result still stands at {exact(result.cycles)} cycles. If that came from the counter, it is "
                f"{exact(abs(more))} too {'low' if more > 0 else 'high'}: correct it too.",
            )
        return event.run.get_absolute_url()

    lead = f"Of {when(event.at)}. Later counts, the result's too, stay as they are: correct those that rest on this."
    words = {"title": f"Correct: {event}", "lead": lead, "button": "Save the correction"}
    return asking_page(request, form, save, back=event.run.get_absolute_url(), **words)


@needs_role(Role.OPERATOR, Role.MANAGER)
def measure(request: HttpRequest, pk: int) -> HttpResponse:
    specimen = get_object_or_404(Specimen, pk=pk)
    form = MeasureForm(posted(request), specimen=specimen)

    def save(confirmed: bool) -> str:
        measured = measure_specimen(actor=actor(request), specimen=specimen, confirmed=confirmed, **form.cleaned_data)
        messages.success(request, f"{specimen} measures {in_words(measured.dimensions) or 'as drawn'}.")
        return specimen.get_absolute_url()

    leads = {
        "running": "Its test keeps the load that was set, so the stress of that test follows these values.",
        "tested": "Its finished test keeps the values that it had.",
    }
    lead = leads.get(specimen.state, "Its load is then worked out from these values, not from the drawing.")
    words = {"title": f"Measure {specimen}", "lead": lead, "button": "Save"}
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
        title="Places, origins and modes of failure",
        lead="Operators choose from these lists. Write one entry on each line. Earlier results keep their words.",
        button="Save",
        done="The lists are saved.",
    )
