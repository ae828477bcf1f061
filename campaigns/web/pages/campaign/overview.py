"""The list of campaigns, and a campaign's result and tests."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from campaigns.base.errors import Conflict
from campaigns.models import Campaign
from campaigns.server.traffic.routes import heavy
from campaigns.web.filters import CampaignFilter, ResultFilter
from campaigns.web.forms.question import QuestionForm
from campaigns.web.pages.common import SHORT_PAGE, actor, get_campaign, listing
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.kinds import is_static, quantity_of
from campaigns.workflow.queries.evaluations import answer_again, evaluation_standing
from campaigns.workflow.queries.fractures import fracture_in_words
from campaigns.workflow.queries.notes import with_notes
from campaigns.workflow.services.progress import evaluate_again


@require_GET
def campaign_list(request: HttpRequest) -> HttpResponse:
    campaigns = Campaign.objects.select_related("material", "order").order_by("-pk")
    return render(request, "campaigns/list.html", listing(request, CampaignFilter, campaigns, SHORT_PAGE))


@heavy(when="asked")
@require_GET
def result(request: HttpRequest, pk: int) -> HttpResponse:
    """The page asks again with the stamp of what it shows, and gets no content while that is current.

    Another life, probability or confidence in the address is answered on the spot, and nothing is stored.
    """
    campaign = get_campaign(pk)
    if campaign.status == Campaign.Status.DRAFT:
        return redirect("campaign-plan", pk)
    standing = evaluation_standing(campaign)
    stamp = f"{campaign.version}-{campaign.status}-{standing.is_unfinished}-{standing.shown and standing.shown.pk}"
    if request.GET.get("stamp") == stamp and getattr(request, "htmx", False):
        return HttpResponse(status=204)
    summary = standing.shown and standing.shown.load_summary()
    question, asked = None, None
    if standing.shown and summary and standing.results_used and not campaign.checked_against:
        question = QuestionForm(request.GET, standing.shown)
        if question.is_valid() and (changes := question.changes()):
            with errors_onto(question):
                summary = asked = answer_again(standing.shown, **changes).summary
    context = {
        "campaign": campaign,
        "tab": "result",
        "standing": standing,
        "stamp": stamp,
        "question": question,
        "asked": asked is not None,
        "summary": summary and with_notes(campaign, summary),
    }
    return render(request, "campaigns/result.html", context)


@require_GET
def tests(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    context = {
        "campaign": campaign,
        "tab": "tests",
        "quantity": quantity_of(campaign),
        "static": is_static(campaign),
        "open_runs": campaign.runs.filter(is_open=True).select_related("rig").order_by("number"),
        "files": campaign.attachments.filter(run=None).select_related("added_by").order_by("pk"),
        **listing(request, ResultFilter, campaign.current_results().select_related("run__rig", "recorded_by")),
    }
    context["fractures"] = any(map(fracture_in_words, context["page"]))
    return render(request, "campaigns/tests.html", context)


@require_POST
def evaluate(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        evaluate_again(actor=actor(request), campaign=get_campaign(pk))
    except Conflict as conflict:
        messages.info(request, str(conflict))
    return redirect("campaign", pk)
