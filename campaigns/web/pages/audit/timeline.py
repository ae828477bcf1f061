"""The timeline, one event in full, and a campaign as it stood at an event."""

from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET

from analysis.messages import Message
from campaigns.evidence.audit.labels import Wording, moment_text, says_nothing
from campaigns.evidence.audit.names import Names
from campaigns.evidence.audit.timeline import SEARCHED_AT_ONCE, Selection, timeline_page
from campaigns.evidence.audit.wording import word_events
from campaigns.history.actions import ACTIONS, GROUP_TITLES
from campaigns.history.checking import DAMAGE, fold
from campaigns.history.hashing import chain_name
from campaigns.history.past import PastCampaign
from campaigns.history.reading import as_record, event_values
from campaigns.models import Attachment, Campaign, Event, Job, Result, Run, Signature, User
from campaigns.server.traffic.routes import heavy
from campaigns.web.pages.audit.frame import campaign_or_lab, show
from campaigns.web.pages.common import PAGE_SIZE, get_campaign
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import DateField
from campaigns.workflow.kinds import is_static, quantity_of

CHANGES_PER_PAGE = 40

_KINDS = [(title, [(group, all_of_it), *ACTIONS[group].items()]) for group, (title, all_of_it) in GROUP_TITLES.items()]
_PLAUSIBLE_DAYS = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(9000, 1, 1))]


class TimelineForm(Form):
    search = forms.CharField(label=_("Search"), required=False, max_length=200, widget=forms.SearchInput)
    person = forms.ModelChoiceField(
        User.objects.order_by("username"), label=_("Person"), required=False, empty_label=_("Anybody")
    )
    kind = forms.ChoiceField(label=_("Kind"), choices=[("", _("Any")), *_KINDS], required=False)
    since = DateField(label=_("From"), required=False, validators=_PLAUSIBLE_DAYS)
    until = DateField(label=_("To"), required=False, validators=_PLAUSIBLE_DAYS)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("since") and data.get("until") and data["since"] > data["until"]:
            self.add_error("until", Message("audit.until_before_since", "This is before the first day."))
        return data


@require_GET
def timeline(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    campaign, form = campaign_or_lab(pk), TimelineForm(request.GET)
    start, oldest_first, page = request.GET.get("start", ""), request.GET.get("order") == "oldest", None
    if form.is_valid():
        first = int(start) if start.isascii() and start.isdigit() and len(start) < 19 else None
        page = timeline_page(Selection(campaign=campaign, **form.cleaned_data), start=first, oldest_first=oldest_first)
    return show(
        request,
        "timeline",
        "history",
        campaign,
        form=form,
        filtered=any(request.GET.get(name) for name in form.fields),
        page=page,
        oldest_first=oldest_first,
        searched_at_once=SEARCHED_AT_ONCE,
    )


@require_GET
def event(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Event, pk=pk)
    try:
        change_count = len(shown.changes)
    except DAMAGE:
        change_count = 0
    page = Paginator(range(change_count), CHANGES_PER_PAGE).get_page(request.GET.get("page"))
    (entry,) = word_events([shown], first=(page.number - 1) * CHANGES_PER_PAGE, most=CHANGES_PER_PAGE)
    campaign = Campaign.objects.filter(pk=shown.campaign_id).first() if shown.campaign_id else None
    context = {"entry": entry, "event": shown, "page": page, "time": moment_text(shown.at), **_neighbours(shown)}
    return show(request, "event", "history", campaign, **context)


@heavy()
@require_GET
def as_it_stood(request: HttpRequest, pk: int, sequence: int) -> HttpResponse:
    """Rebuilt from the history alone. Only the evaluation's headline comes from its stored row."""
    campaign, events = get_campaign(pk), Event.objects.filter(chain=chain_name(pk))
    shown = get_object_or_404(events, sequence=sequence)
    try:
        then = _then(request, PastCampaign(pk, fold(event_values(events.filter(sequence__lte=sequence)))), shown)
    except DAMAGE:
        then = {"damaged": True}
    context = {"event": shown, "entry": word_events([shown], most=2)[0], **_neighbours(shown), **then}
    return show(request, "as_it_stood", "history", campaign, **context)


def _neighbours(event: Event) -> dict[str, Event | None]:
    chain = Event.objects.filter(chain=event.chain).only("sequence").order_by("sequence")
    return {
        "earlier": chain.filter(sequence__lt=event.sequence).last(),
        "later": chain.filter(sequence__gt=event.sequence).first(),
    }


def _then(request: HttpRequest, past: PastCampaign, event: Event) -> dict[str, Any]:
    campaign, values = past.campaign, past.records["campaign", past.pk]
    names = Names([(event, [{"record": "campaign", "id": past.pk, "old": None, "new": values}])])
    lines = Wording(campaign.unit, campaign.kind, partial(names.of, at=event)).lines("campaign", values)
    page = Paginator(list(past.results.items()), PAGE_SIZE).get_page(request.GET.get("page"))
    results = [as_record(Result, pk, result) for pk, result in page]
    for result in results:
        result.run = as_record(Run, result.run_id, past.runs[result.run_id])
    changed_since = Result.objects.filter(supersedes__in=[result.pk for result in results])
    evaluations = campaign.evaluations.filter(status=Job.Status.DONE, event_sequence__lte=event.sequence)
    evaluation = evaluations.defer("numbers").order_by("version").last()
    return {
        "then": campaign,
        "plan": [fact for fact in lines.values() if not says_nothing(fact.value)],
        "page": page,
        "results": results,
        "corrected_since": set(changed_since.values_list("supersedes", flat=True)),
        "quantity": quantity_of(campaign),
        "static": is_static(campaign),
        "open_runs": [as_record(Run, pk, run) for pk, run in past.runs.items() if run["is_open"]],
        "files": [as_record(Attachment, *item) for item in past.of_kind("attachment").items()],
        "signatures": [as_record(Signature, *item) for item in past.of_kind("signature").items()],
        "evaluation": evaluation,
        "evaluation_is_behind": evaluation and evaluation.result_ids != list(past.results),
    }
