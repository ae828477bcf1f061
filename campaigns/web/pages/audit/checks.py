"""The review, verification and replay."""

from contextlib import suppress

from django import forms
from django.db import DataError, IntegrityError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_http_methods

from analysis.messages import Message
from campaigns.evidence.audit.names import Renamings
from campaigns.evidence.audit.review import grouped, topics_of
from campaigns.evidence.audit.verification import verify_campaign, verify_lab
from campaigns.evidence.audit.verification_study import verdict
from campaigns.history.checking import DAMAGE
from campaigns.models import Study
from campaigns.server.traffic.routes import heavy
from campaigns.web.pages.audit.frame import campaign_or_lab, show
from campaigns.web.pages.common import SHORT_PAGE, actor, page_of, posted
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.jobs.nightly import VERIFICATION
from campaigns.workflow.services import replay as replays
from campaigns.workflow.services.verification import start_verification

NEWEST_OF_EACH_TOPIC = 5
_EARLIER_SHOWN = 10


class VerifyForm(Form):
    known_hash = forms.RegexField(
        "^[0-9a-fA-F]{64}$",
        strip=True,
        label=_("A hash that you noted earlier, if any"),
        required=False,
        help_text=_(
            "From an earlier verification or a report. It shows that the history up to there was not rewritten."
        ),
        error_messages={
            "invalid": Message("verify.not_a_hash", "A hash has 64 characters: digits, and letters from a to f.")
        },
        widget=forms.TextInput({"class": "hash", "autocomplete": "off"}),
    )


@heavy()
@require_GET
def review(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    campaign, names, chosen = campaign_or_lab(pk), Renamings(), request.GET.get("topic")
    topics = topics_of(campaign)
    if chosen:
        if chosen not in topics:
            raise Http404
        page = page_of(request, topics[chosen].rows(campaign), SHORT_PAGE)
        total = 0 if getattr(page.paginator, "over", 0) else page.paginator.count
        found = [(topics[chosen], total, list(topics[chosen].items(list(page), names)), False)]
        return show(request, "review", "review", campaign, found=found, page=page, chosen=chosen)
    found, clear = [], []
    for topic in topics.values():
        rows = topic.rows(campaign)
        if total := rows.count():
            newest = list(rows[: NEWEST_OF_EACH_TOPIC * (4 if campaign else 1)])
            found.append((topic, total, grouped(topic.items(newest, names)), total > len(newest)))
        else:
            clear.append(topic)
    return show(request, "review", "review", campaign, found=found, clear=clear)


@heavy(when="sent")
@never_cache
@require_http_methods(["GET", "POST"])
def verify(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """One campaign is checked at once. The whole lab is a job, unless the history is too damaged to record one."""
    campaign, form, found = campaign_or_lab(pk), VerifyForm(posted(request)), None
    if form.is_valid():
        known = [value for value in form.cleaned_data.values() if value]
        if not campaign:
            with suppress(IntegrityError, DataError, *DAMAGE):
                return redirect(start_verification(actor=actor(request), **form.cleaned_data))
        found = verify_campaign(campaign, known_hashes=known) if campaign else verify_lab(known_hashes=known)
    earlier = Study.objects.filter(kind=VERIFICATION).defer("numbers").select_related("created_by")
    context = {
        "form": form,
        "found": found and verdict(found, heads=2 if campaign else 1),
        "late_seals": found and found.late_seals,
        "checked_at": found and found.checked_at,
        "earlier": None if campaign else earlier.order_by("-pk")[:_EARLIER_SHOWN],
    }
    return show(request, "verify", "verify", campaign, **context)


@require_http_methods(["GET", "POST"])
def replay(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    campaign = campaign_or_lab(pk)
    if request.method == "POST":
        return redirect(replays.start_replay(actor=actor(request), campaign=campaign))
    earlier = Study.objects.filter(kind=replays.KIND).defer("numbers").select_related("created_by")
    if campaign:
        earlier = earlier.filter(inputs__campaign=campaign.pk)
    return show(request, "replay", "replay", campaign, page=page_of(request, earlier.order_by("-pk"), 20))
