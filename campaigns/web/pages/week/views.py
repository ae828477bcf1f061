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

from analysis.messages import Message
from campaigns.models import Booking, Campaign, Forecast, Role
from campaigns.web.forms.projects import leave_to_project
from campaigns.web.forms.week import DAY_FIELDS, BookingForm, DeadlineForm, HoursForm
from campaigns.web.pages.common import actor, form_page, get_campaign, needs_role, posted
from campaigns.web.pages.week.timeline import timeline
from campaigns.workflow.jobs.forecasts import ask_for_forecast
from campaigns.workflow.queries.bookings import coming_bookings
from campaigns.workflow.queries.forecasts import newest_forecast, outlooks
from campaigns.workflow.week import services
from campaigns.workflow.week.hours import working_hours

SPANS = {"7": gettext_lazy("1 week"), "14": gettext_lazy("2 weeks"), "42": gettext_lazy("6 weeks")}


@require_GET
def week(request: HttpRequest) -> HttpResponse:
    days = request.GET["days"] if request.GET.get("days") in SPANS else "7"
    forecast, kept = newest_forecast(), working_hours()
    ahead = outlooks(forecast)
    places = {pk: place for place, pk in enumerate(ahead)}
    campaigns = Campaign.objects.filter(status__in=[Campaign.Status.RUNNING, Campaign.Status.DRAFT]).order_by("pk")
    ordered = sorted(campaigns.select_related("deadline"), key=lambda campaign: places.get(campaign.pk, len(places)))
    context = {
        "forecast": forecast,
        "latest": Forecast.objects.order_by("pk").only("status", "error", "answer_messages").last(),
        "campaigns": [(campaign, ahead.get(campaign.pk)) for campaign in ordered],
        "timeline": timeline(forecast, int(days)),
        "days": days,
        "spans": SPANS.items(),
        "bookings": coming_bookings(),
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
        BookingForm(posted(request)),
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
    return redirect("week")
