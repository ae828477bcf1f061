"""Rigs, their calibrations and load checks, and the results obtained on them."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from analysis.messages import Day, Message, translate
from analysis.wording import exact, number, with_unit
from campaigns.models import Calibration, Campaign, Rig, Role, User
from campaigns.presentation import Fact
from campaigns.web.filters import ResultFilter, RigFilter, since_calibration
from campaigns.web.forms.lab import CalibrationForm, LoadCheckForm, RigForm, RigStatusForm
from campaigns.web.pages.common import actor, form_page, listing, needs_role, posted
from campaigns.web.pages.lab.records import change_page, register_page
from campaigns.workflow.inputs.base import ReasonForm
from campaigns.workflow.queries.calibrations import calibrations_of, calibrations_of_run
from campaigns.workflow.queries.rigs import rig_results, rig_states, runout_expected_at
from campaigns.workflow.queries.specimens import field_facts
from campaigns.workflow.services import rigs as services

_LOAD_CHECKS_SHOWN = 20


@require_GET
def rig_list(request: HttpRequest) -> HttpResponse:
    context = listing(request, RigFilter, Rig.objects.order_by("name"))
    return render(request, "lab/rigs.html", {**context, "states": rig_states(context["page"])})


@require_GET
def rig(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Rig, pk=pk)
    [state] = rig_states([shown])
    context = {
        "rig": shown,
        "state": state,
        "runs": [(run, runout_expected_at(run)) for run in state.open_runs],
        "facts": _facts(shown),
        "campaigns": shown.campaigns.filter(status=Campaign.Status.RUNNING).order_by("-pk")[:20],
        "calibrations": shown.calibrations.select_related("withdrawal")
        .prefetch_related("attachments__added_by")
        .order_by("-calibrated_on", "-pk"),
        "load_checks": shown.load_checks.select_related("recorded_by").order_by("-pk")[:_LOAD_CHECKS_SHOWN],
    }
    return render(request, "lab/rig.html", context)


def _facts(rig: Rig) -> list[Fact]:
    loads = {_("Capacity"): rig.capacity, _("Resolution"): rig.resolution}
    others = (name for name in services.RIG_FIELDS if name not in ("name", "kind", "unit", "capacity", "resolution"))
    return [
        *field_facts(rig, "kind"),
        *(Fact(label, with_unit(exact(value), rig.get_unit_display())) for label, value in loads.items()),
        *field_facts(rig, *others),
    ]


@require_GET
def results(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Rig, pk=pk)

    class RigResultFilter(ResultFilter):
        since = since_calibration(shown.calibrations.order_by("-calibrated_on", "-pk"))

    context = listing(request, RigResultFilter, rig_results(shown))
    known = calibrations_of([shown])
    rows = [(result, calibrations_of_run(result.run, result.ended_at, known)) for result in context["page"]]
    return render(request, "lab/rig_results.html", {**context, "rig": shown, "rows": rows})


@needs_role(Role.MANAGER)
def new(request: HttpRequest) -> HttpResponse:
    return register_page(
        request,
        RigForm,
        _register_with_calibration,
        title=_("Register a rig"),
        done=_("The rig is registered."),
        list_route="rigs",
    )


@needs_role(Role.MANAGER)
def change(request: HttpRequest, pk: int) -> HttpResponse:
    return change_page(request, RigForm, services.change_rig, pk)


@needs_role(Role.MANAGER, Role.OPERATOR)
def status(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Rig, pk=pk)
    form = RigStatusForm(posted(request), rig=shown, manager=actor(request).is_manager)
    return form_page(
        request,
        form,
        lambda data: services.set_rig_status(actor=actor(request), rig=shown, **data),
        title=Message("page.rig_status", "Status of {rig}", rig=shown),
        lead=Message(
            "page.rig_status_lead",
            "It is {status}. No run starts on a rig that is not in service.",
            status=translate(shown.get_status_display()).lower(),
        ),
        button=_("Save"),
        back=shown.get_absolute_url(),
    )


@needs_role(Role.MANAGER)
def calibrate(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Rig, pk=pk)
    return form_page(
        request,
        CalibrationForm(posted(request)),
        lambda data: services.record_calibration(actor=actor(request), rig=shown, **data).rig,
        title=Message("page.calibrate", "Calibration of {rig}", rig=shown),
        lead=_("It is in force from its day until it falls due or the next is made, whenever it is entered."),
        button=_("Record"),
        done=_("The calibration is recorded."),
        back=shown.get_absolute_url(),
    )


@needs_role(Role.MANAGER)
def withdraw_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Calibration, pk=pk)
    return form_page(
        request,
        ReasonForm(posted(request)),
        lambda data: services.withdraw_calibration(actor=actor(request), calibration=shown, **data).rig,
        title=Message(
            "page.withdraw_calibration",
            "Withdraw the calibration of {day} of {rig}",
            day=Day(shown.calibrated_on),
            rig=shown.rig,
        ),
        lead=_(
            "For a wrong entry. Record the right one first: tests that are left without a calibration get a finding."
        ),
        button=_("Withdraw"),
        done=_("The calibration is withdrawn."),
        back=shown.rig.get_absolute_url(),
    )


@needs_role(Role.MANAGER, Role.OPERATOR)
def load_check(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Rig, pk=pk)

    def save(data: dict[str, Any]) -> Rig:
        check = services.record_load_check(actor=actor(request), rig=shown, **data)
        if check.passed:
            messages.success(
                request,
                Message(
                    "page.load_check_passed",
                    "The load check passed, {error} % off.",
                    error=number(check.error_percent, 2),
                ),
            )
        return shown

    form = LoadCheckForm(posted(request), rig=shown)
    return form_page(
        request,
        form,
        save,
        title=Message("page.load_check", "Load check of {rig}", rig=shown),
        button=_("Log"),
        back=shown.get_absolute_url(),
    )


@transaction.atomic
def _register_with_calibration(*, actor: User, **values: Any) -> Rig:
    calibration = {name: values.pop(name) for name in ("calibrated_on", "due_on", "certificate")}
    registered = services.register_rig(actor=actor, **values)
    if calibration["calibrated_on"]:
        services.record_calibration(actor=actor, rig=registered, **calibration)
    return registered
