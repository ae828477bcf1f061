"""The page for a rig's own tablet: that rig's test or next step, and never another rig's."""

from hashlib import sha256
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET
from django_htmx.http import HttpResponseClientRefresh

from campaigns.models import Rig
from campaigns.web.forms.runs import ChoiceForm
from campaigns.web.pages.campaign.showing import next_context, run_context, running_context
from campaigns.workflow.queries.screens import Screen, screen_of

_NEXT = "next-"


@require_GET
def screen(request: HttpRequest, pk: int) -> HttpResponse:
    """The query may name a `run` to show, or with `start` or `campaign` ask for the next step on a free station.

    The page asks again with the stamp of what it shows, and is loaded anew when that has changed.
    """
    rig = get_object_or_404(Rig, pk=pk)
    shown = screen_of(rig)
    context = {"rig": rig, "screen": shown, "onward": request.path, "on_screen": True}
    asks_next = shown.state.free_station and ("start" in request.GET or "campaign" in request.GET)
    run = None
    if shown.mounted and not asks_next:
        run = next((run for run in shown.mounted if str(run.pk) == request.GET.get("run")), shown.mounted[0])
        context |= run_context(run)
    else:
        context |= _next_step(request, shown)
    context |= running_context(other for other in shown.mounted if other != run)
    stamp, seen = _stamp(shown, context), request.GET.get("stamp", "")
    if seen and getattr(request, "htmx", False):
        if seen == stamp:
            return HttpResponse(status=204)
        if seen.startswith(_NEXT) and stamp.startswith(_NEXT):  # Someone may be setting the rig from the old step.
            messages.warning(request, _("The next step has just changed. Check the specimen and the setting again."))
        return HttpResponseClientRefresh()
    return render(request, "runs/screen.html", context | {"stamp": stamp})


def _next_step(request: HttpRequest, shown: Screen) -> dict[str, Any]:
    asked = next((each for each in shown.campaigns if str(each.pk) == request.GET.get("campaign")), None)
    choice = asked and ChoiceForm(request.GET, campaign=asked)
    chosen = {n: v for n, v in choice.cleaned_data.items() if v and n != "rig"} if choice and choice.is_valid() else {}
    if not (offer := shown.offer(asked, **chosen)):
        return {}
    campaign, step = offer
    if step.advice.status != "test":
        return {"campaign": campaign, "step": step}
    choice = choice or ChoiceForm(campaign=campaign)
    del choice.fields["rig"]
    query = {name: request.GET[name] for name in chosen} | {"rig": shown.state.rig.pk, "next": request.path}
    return next_context(campaign, step, urlencode(query)) | {"choice": choice, "can_start": True}


def _stamp(shown: Screen, context: dict[str, Any]) -> str:
    runs = [(run.pk, run.paused, run.specimen_code, run.setting, len(run.events.all())) for run in shown.mounted]
    step = context.get("step")
    offered = step and (context["campaign"].pk, step.specimen, step.stress, step.setting, step.blockers)
    digest = sha256(repr((runs, [run.pk for run in shown.waiting], offered)).encode()).hexdigest()[:16]
    return _NEXT + digest if context.get("can_start") else digest
