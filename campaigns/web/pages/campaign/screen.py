"""The page for a rig's own tablet: that rig's test or next step, and never another rig's."""

from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET
from django_htmx.http import HttpResponseClientRefresh

from campaigns.models import Campaign, Rig, Run
from campaigns.models.run_events import counter_offset
from campaigns.web.forms.runs import ChoiceForm
from campaigns.web.pages.campaign.showing import next_context, run_context, station_asked, with_query
from campaigns.workflow.loads import Setting
from campaigns.workflow.queries.off_advice import off_advice
from campaigns.workflow.queries.rigs import runout_expected_at
from campaigns.workflow.queries.screens import Screen, screen_of
from campaigns.workflow.riglogs.live import RUNNING, WAITING, live_runs

_NEXT = "next-"


@require_GET
def screen(request: HttpRequest, pk: int) -> HttpResponse:
    """The query may name a `station`, and for the next step a `campaign` with another `specimen` or `stress`.

    The page asks again with the stamp of what it shows, and is loaded anew when that has changed.
    """
    context, seen = screen_context(request, get_object_or_404(Rig, pk=pk)), request.GET.get("stamp", "")
    if not (seen and getattr(request, "htmx", False)):
        return render(request, "runs/screen.html", context)
    if seen == context["stamp"]:
        return HttpResponse(status=204)
    if seen.startswith(_NEXT) and context["stamp"].startswith(
        _NEXT
    ):  # Someone may be setting the rig from the old one.
        messages.warning(request, _("The next step has just changed. Check the specimen and the setting again."))
    return HttpResponseClientRefresh()


def screen_context(
    request: HttpRequest, rig: Rig, *, run: Run | None = None, campaign: Campaign | None = None, **sent: Any
) -> dict[str, Any]:
    """What runs/screen.html shows. A view that has refused a form gives its `run`, or its `campaign` and the forms."""
    shown, home = screen_of(rig), reverse("rig-screen", args=[rig.pk])
    several = len(shown.stations) > 1
    station = (run.station if run else station_asked(request)) if several else 1
    station = station if station in shown.stations else None
    place = {"station": station} if several and station else {}
    context: dict[str, Any] = {"rig": rig, "screen": shown, "onward": home, "here": with_query(home, **place), **place}
    seen: Any
    if station is None:
        context["tiles"], context["has_test"] = _tiles(shown), shown.has_test_to_start()
        seen = [(_state_of(tile["run"]), tile["calling"]) for tile in context["tiles"]], context["has_test"]
    elif run := shown.stations[station]:
        context |= run_context(request, run)
        seen = _state_of(run), off_advice(run)
    else:
        asked = campaign or next((c for c in shown.campaigns if str(c.pk) == request.GET.get("campaign")), None)
        context |= _next_step(request, shown, asked, place, sent)
        step = context.get("step")
        offered = step and (context["campaign"].pk, step.specimen, step.stress, step.setting, step.blockers)
        seen = offered, [each.pk for each in shown.waiting]
    digest = sha256(repr(seen).encode()).hexdigest()[:16]
    stamp = _NEXT + digest if context.get("can_start") else digest
    return context | {"stamp": stamp, "poll": with_query(context["here"], stamp=stamp)}


def _next_step(
    request: HttpRequest, shown: Screen, asked: Campaign | None, place: dict[str, int], sent: dict[str, Any]
) -> dict[str, Any]:
    choice = asked and ChoiceForm(request.GET, campaign=asked)
    chosen = {n: v for n, v in choice.cleaned_data.items() if v and n != "rig"} if choice and choice.is_valid() else {}
    if not (offer := shown.offer(asked, **chosen, station=place.get("station"))):
        return {}
    campaign, step = offer
    rig, home = shown.state.rig, reverse("rig-screen", args=[shown.state.rig.pk])
    query = {name: request.GET[name] for name in chosen} | place
    context: dict[str, Any] = {"campaign": campaign, "step": step}
    context["others"] = [(c, with_query(home, campaign=c.pk, **place)) for c in shown.campaigns if c != campaign]
    if asked:
        context["here"] = with_query(home, campaign=asked.pk, **query)
    if step.advice.status != "test":
        return context
    choice = choice or ChoiceForm(campaign=campaign)
    del choice.fields["rig"]
    context |= next_context(campaign, step, with_query("", rig=rig.pk, next=home, **query), **sent)
    return context | {"choice": choice, "can_start": True}


def _tiles(shown: Screen) -> list[dict[str, Any]]:
    live = live_runs(filter(None, shown.stations.values()))
    calling = {pk: each.state_name for pk, each in live.items() if each.state not in (RUNNING, WAITING)}
    return [
        {
            "number": number,
            "run": run,
            "setting": run and Setting.load(run.setting),
            "runout_at": run and runout_expected_at(run),
            "calling": run and calling.get(run.pk),
        }
        for number, run in shown.stations.items()
    ]


def _state_of(run: Run | None) -> tuple[Any, ...] | None:
    if run is None:
        return None
    return (run.pk, run.paused, run.specimen_code, run.setting, len(run.events.all()), counter_offset(run))
