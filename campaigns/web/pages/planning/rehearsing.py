"""Asking for a rehearsal."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from analysis.plain import plain
from analysis.planning import Rates
from campaigns.models import Rig, Role
from campaigns.web.forms.rehearsal import RehearsalForm
from campaigns.web.pages.common import actor, needs_role, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.rehearsals import lab_rates, rehearsals, start_rehearsal


@needs_role(Role.MANAGER)
def new_rehearsal(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    earlier = None if pk is None else get_object_or_404(rehearsals(), pk=pk)
    form = rehearsal_form(request, RehearsalForm.initial_from(earlier.inputs) if earlier else {})
    if form.is_valid():
        with errors_onto(form):
            return redirect(start_rehearsal(actor=actor(request), values=form.values(), **form.subject()))
    return render(request, "planning/rehearse.html", {"form": form})


def rehearsal_form(request: HttpRequest, earlier: dict[str, Any] | None = None) -> RehearsalForm:
    """The page's script asks by the query for the guess and the unit that go with another material, design or rig."""
    asked = {name: request.GET[name] for name in ("material", "design", "rig") if name in request.GET}
    return RehearsalForm(posted(request), initial={"rig": _usual_rig(), **usual_rates(), **(earlier or {}), **asked})


def usual_rates() -> dict[str, float]:
    """The lab's own, or else the placeholders, at the usual rig's frequency."""
    frequency = {"frequency_hz": rig.frequency_hz} if (rig := _usual_rig()) else {}
    return {**plain(Rates()), **frequency, **lab_rates()}


def _usual_rig() -> Rig | None:
    return Rig.objects.filter(status=Rig.Status.IN_SERVICE).exclude(kind=Rig.Kind.TENSILE).order_by("pk").first()
