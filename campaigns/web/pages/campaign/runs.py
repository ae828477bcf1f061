"""One run: logging its result, and correcting it."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html

from analysis.wording import exact
from campaigns.models import Campaign, Result, Role, Run
from campaigns.web.forms.runs import ResultForm
from campaigns.web.pages.campaign.step import run_context
from campaigns.web.pages.common import actor, needs_role, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.kinds import is_static
from campaigns.workflow.services.base import require_role
from campaigns.workflow.services.results import Unconfirmed, correct_result, log_result, may_correct


def run(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Run.objects.select_related("campaign__design", "rig", "specimen", "calibration"), pk=pk)
    form = ResultForm(posted(request), run=shown)
    context: dict[str, Any] = {}
    if request.method == "POST":
        require_role(actor(request), Role.OPERATOR)
        saved = _submit(request, form, context, lambda **entry: log_result(actor=actor(request), run=shown, **entry))
        if saved:
            messages.success(request, _logged(saved))
            return redirect("step", shown.campaign_id)
    results = list(shown.results.select_related("recorded_by").order_by("-pk"))
    campaign = shown.campaign
    unlocked = campaign.status != Campaign.Status.APPROVED
    context |= {
        **run_context(shown),
        "campaign": campaign,
        "tab": "step" if shown.is_open else "tests",
        "form": form,
        "results": results,
        "static": is_static(campaign),
        "may_correct": unlocked and results and may_correct(actor(request), campaign, results[0]),
        "may_attach": unlocked and actor(request).has_role(Role.OPERATOR, Role.MANAGER),
        "files": shown.attachments.select_related("added_by").order_by("pk"),
    }
    return render(request, "runs/run.html", context)


@needs_role(Role.OPERATOR, Role.MANAGER)
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    result = get_object_or_404(Result, pk=pk)
    if not may_correct(actor(request), result.campaign, result):
        raise PermissionDenied("Operators correct their own entries until sign-off; a manager corrects any.")
    form = ResultForm(posted(request), run=result.run, corrected=result)
    context = {"form": form, "run": result.run, "campaign": result.campaign, "tab": "tests"}

    def save(**entry: Any) -> tuple[Result, bool]:
        reason = form.cleaned_data["correction_reason"]
        return correct_result(actor=actor(request), result=result, reason=reason, **entry)

    if saved := _submit(request, form, context, save):
        messages.success(request, f"Corrected: {_in_words(saved)}. Advice and evaluation are renewed.")
        return redirect(result.run)
    return render(request, "runs/correct.html", context)


def _submit(
    request: HttpRequest, form: ResultForm, context: dict[str, Any], save: Callable[..., tuple[Result, bool]]
) -> Result | None:
    """Save the entry, unless it has doubts that were not confirmed for these very values."""
    if not form.is_valid():
        return None
    entry = form.entry()
    with errors_onto(form):
        try:
            return save(entry=entry, confirmed=request.POST.get("confirm") == repr(entry))[0]
        except Unconfirmed as unconfirmed:
            context |= {"doubts": unconfirmed.warnings, "confirm": repr(entry)}
    return None


def _logged(result: Result) -> str:
    """With the two things that an operator may want before the next test."""
    return format_html(
        'Logged: {}. <a class="onward" href="{}">Add a photo</a> <a class="onward" href="{}">Correct it</a>',
        _in_words(result),
        reverse("run-attach", args=[result.run_id]),
        reverse("result-correct", args=[result.pk]),
    )


def _in_words(result: Result) -> str:
    verb = {"failure": "broke", "runout": "ran out", "suspended": "was stopped early", "invalid": "is invalid"}
    words = f"{result.run.specimen_code or result.run} {verb[result.outcome]}"
    if result.outcome == "invalid":
        return f"{words} ({result.reason.rstrip('.')})"
    if result.cycles:
        return f"{words} at {exact(result.cycles)} cycles"
    return f"{words} at {exact(result.stress)} {result.campaign.unit}" if result.stress else words
