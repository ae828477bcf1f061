"""The week's page, and the forms that lead from it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_GET, require_POST

from analysis import InputError
from analysis.messages import Message
from campaigns.base.errors import Conflict
from campaigns.models import Booking, Campaign, Forecast, Rig, Role
from campaigns.web.forms.projects import leave_to_project
from campaigns.web.forms.week import DAY_FIELDS, BookingForm, DeadlineForm, HoursForm
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.web.pages.week.timeline import telling_span, timeline
from campaigns.workflow.jobs.forecasts import ask_for_forecast
from campaigns.workflow.queries.bookings import coming_bookings, just_cancelled
from campaigns.workflow.queries.forecasts import newest_forecast
from campaigns.workflow.queries.prospects import prospects
from campaigns.workflow.queries.rigs import rig_states
from campaigns.workflow.week import services
from campaigns.workflow.week.hours import working_hours

SPANS = {
    "7": gettext_lazy("1 week"),
    "14": gettext_lazy("2 weeks"),
    "42": gettext_lazy("6 weeks"),
    "91": gettext_lazy("3 months"),
    "182": gettext_lazy("6 months"),
}


@require_GET
def week(request: HttpRequest) -> HttpResponse:
    forecast, kept = newest_forecast(), working_hours()
    states = {state.rig.pk: state for state in rig_states(Rig.objects.order_by("name"))}
    ahead = list(prospects(states=states, forecast=forecast).values())
    chosen = request.GET.get("days") in SPANS
    days = request.GET["days"] if chosen else str(telling_span(ahead, [int(span) for span in SPANS]))
    drafts = Campaign.objects.filter(status=Campaign.Status.DRAFT, deadline__due_on=None)
    context = {
        "forecast": forecast,
        "latest": Forecast.objects.order_by("pk").only("status", "error", "answer_messages").last(),
        "prospects": ahead,
        "any_guessed": any(one.outlook.get("rests_on_guesses") and one.outlook["likely_end"] for one in ahead),
        "any_short": any(one.supply.shortage for one in ahead),
        "drafts": drafts.select_related("deadline").order_by("pk"),
        "timeline": timeline(forecast, ahead, states.values(), int(days)),
        "days": days,
        "chosen": chosen,
        "spans": SPANS.items(),
        "bookings": coming_bookings(),
        "cancelled": just_cancelled(),
        "hours": list(zip(WEEKDAYS.values(), kept.hours, strict=True)),
        "holidays": kept.holidays,
    }
    return render(request, "week/week.html", context)


@require_POST
@needs_role(Role.MANAGER, Role.OPERATOR)
def renew(request: HttpRequest) -> HttpResponse:
    ask_for_forecast()
    return redirect("week")


@needs_role(Role.MANAGER)
def hours(request: HttpRequest) -> HttpResponse:
    kept, back = working_hours(), reverse("week")
    initial = {**dict(zip(DAY_FIELDS, kept.hours, strict=True)), "holidays": "\n".join(kept.holidays)}

    def save(values: dict[str, Any]) -> str:
        days = [values[name] for name in DAY_FIELDS]
        services.set_working_hours(actor=actor(request), hours=days, holidays=values["holidays"].splitlines())
        return back

    return form_page(
        request,
        HoursForm(posted(request), initial=initial),
        save,
        title=_("Working hours and holidays"),
        lead=_("When someone is in to change specimens. Rigs run on in between."),
        button=_("Save"),
        done=_("The working hours are saved."),
        back=back,
    )


@needs_role(Role.MANAGER)
def deadline(request: HttpRequest, pk: int) -> HttpResponse:
    campaign, back = get_campaign(pk), reverse("week")
    form = DeadlineForm(posted(request), initial=vars(services.deadline_of(campaign)))
    leave_to_project(form, "due_on", campaign.project, "due_on")
    return form_page(
        request,
        form,
        lambda values: services.set_deadline(actor=actor(request), campaign=campaign, **values) and back,
        title=Message("page.deadline", "Due date and priority of {campaign}", campaign=campaign),
        lead=_("They are no part of its plan or report, so a change needs no reason."),
        button=_("Save"),
        done=_("Due date and priority are saved."),
        back=back,
    )


@needs_role(Role.MANAGER, Role.OPERATOR)
def book(request: HttpRequest) -> HttpResponse:
    back = reverse("week")
    return form_page(
        request,
        BookingForm(posted(request), initial={name: request.GET.get(name) for name in ("rig", "kind")}),
        lambda values: services.book_rig(actor=actor(request), **values) and back,
        title=_("Book or block a rig"),
        lead=_("In that time, no test can start on it unless the rig is booked for that test's campaign."),
        button=_("Book it"),
        done=_("The rig is kept for that time."),
        back=back,
    )


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    booking = services.cancel_booking(actor=actor(request), booking=get_object_or_404(Booking, pk=pk))
    messages.success(request, Message("page.booking_cancelled", "{rig} is free again in that time.", rig=booking.rig))
    return redirect(reverse("week") + "#bookings")


@require_POST
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        services.restore_booking(actor=actor(request), booking=get_object_or_404(Booking, pk=pk))
    except (Conflict, InputError) as refusal:
        messages.error(request, str(refusal))
        return redirect("week")
    return redirect(reverse("week") + "#bookings")
