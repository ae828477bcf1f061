"""One run: logging its result, and correcting it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from analysis.messages import Joined, Message, Number, has_code
from analysis.procedures.pitting import PITTING, TOOTH_BREAKAGE
from analysis.wording import exact
from campaigns.models import Campaign, Result, Role, Run, User
from campaigns.models.fractures import as_offered
from campaigns.web.forms.rig_logs import answers_to, as_answered
from campaigns.web.forms.runs import ResultForm
from campaigns.web.pages.campaign.screen import screen_context
from campaigns.web.pages.campaign.showing import after_result, onward, run_context, with_query
from campaigns.web.pages.common import actor, get_campaign, needs_role, posted, tablet_rig
from campaigns.workflow.inputs.base import Form, errors_onto
from campaigns.workflow.queries.off_advice import off_advice_now
from campaigns.workflow.queries.records import find_run
from campaigns.workflow.queries.signatures import resumed
from campaigns.workflow.queries.steps import why_no_retest
from campaigns.workflow.riglogs.confirming import log_typed
from campaigns.workflow.services.base import require_role
from campaigns.workflow.services.fractures import proposes_invalid
from campaigns.workflow.services.reopening import why_no_reopening
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import ENDS_THE_TEST, Unconfirmed, correct_result, may_correct


def run(request: HttpRequest, pk: int) -> HttpResponse:
    shown = find_run(pk) or get_object_or_404(Run, pk=pk)
    form = ResultForm(posted(request), run=shown)
    context: dict[str, Any] = {}
    if request.method == "POST":
        require_role(actor(request), Role.OPERATOR)
        if form.is_valid() and (answer := log_entry(request, shown, form, form.entry(), context)):
            return answer
    if shown.is_open and shown.station and shown.rig and shown.rig.pk == tablet_rig(request):
        return render(
            request, "runs/screen.html", screen_context(request, shown.rig, run=shown) | context | {"form": form}
        )
    results = list(shown.results.select_related("recorded_by").order_by("-pk"))
    campaign = shown.campaign
    unlocked = campaign.status != Campaign.Status.APPROVED
    context |= {
        **run_context(request, shown),
        "campaign": campaign,
        "tab": "step" if shown.is_open else "tests",
        "form": form,
        "results": [] if shown.is_open else results,
        "unsaved": _as_typed(form) if results and form.errors else "",
        "onward": onward(request),
        "here": request.get_full_path(),
        "may_reopen": not why_no_reopening(actor(request), shown),
        "may_retest": actor(request).is_operator and not why_no_retest(shown),
        "may_correct": unlocked and results and may_correct(actor(request), campaign, results[0]),
        "may_attach": unlocked and actor(request).has_role(Role.OPERATOR, Role.MANAGER),
        "files": shown.attachments.select_related("added_by").order_by("pk"),
    }
    return render(request, "runs/run.html", context)


@needs_role(Role.OPERATOR, Role.MANAGER)
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    result = get_object_or_404(Result, pk=pk)
    if not may_correct(actor(request), result.campaign, result):
        raise PermissionDenied(
            Message(
                "page.may_not_correct", "Operators correct their own entries until sign-off; a manager corrects any."
            )
        )
    form = ResultForm(posted(request), run=result.run, corrected=result)
    context = {"form": form, "run": result.run, "campaign": result.campaign, "tab": "tests", "onward": onward(request)}

    was_running = result.campaign.is_running

    def save(**entry: Any) -> tuple[Result, bool]:
        reason = form.cleaned_data["correction_reason"]
        return correct_result(actor=actor(request), result=result, reason=reason, **entry)

    if form.is_valid() and (saved := _submit(request, form, form.entry(), context, save)):
        messages.success(
            request,
            Message(
                "page.result_corrected",
                "Corrected: {result}. Advice and evaluation are renewed.",
                result=_in_words(saved),
            ),
        )
        now = get_campaign(result.campaign_id)
        for told in filter(None, ["" if was_running else resumed(now), *off_advice_now(now)]):
            messages.warning(request, told)
        return redirect(onward(request) or result.run)
    return render(request, "runs/correct.html", context)


def log_entry(
    request: HttpRequest,
    run: Run,
    form: Form,
    entry: Entry,
    context: dict[str, Any],
    save: Callable[..., Any] | None = None,
) -> HttpResponse | None:
    """The way on, once it is logged. Otherwise the form has its errors, or `context` its doubts."""
    save = save or (lambda **values: log_typed(actor=actor(request), run=run, **values))
    saved = _submit(request, form, entry, context, save)
    if saved is None:
        return None
    messages.success(request, _logged(actor(request), saved, onward(request)))
    return redirect(onward(request) or after_result(run))


def _submit(
    request: HttpRequest, form: Form, entry: Entry, context: dict[str, Any], save: Callable[..., tuple[Result, bool]]
) -> Result | None:
    """Save the entry, unless it has doubts that were not confirmed for these very values."""
    confirmed, proposed = request.POST.get("confirm") == repr(entry), entry.outcome == "failure"
    proposed = proposed and proposes_invalid(entry.place)
    with errors_onto(form):
        try:
            if confirmed and proposed and "as_invalid" in request.POST:
                reason = Message("entry.invalid_place", "Place of the failure: {place}.", place=as_offered(entry.place))
                entry = replace(entry, outcome="invalid", reason=reason)
            return save(entry=as_answered(entry, request.POST) if confirmed else entry, confirmed=confirmed)[0]
        except Unconfirmed as unconfirmed:
            context |= {"doubts": unconfirmed.warnings, "confirm": repr(entry), "proposes_invalid": proposed}
            context |= answers_to(unconfirmed)
            context["ends_the_test"] = any(has_code(doubt, ENDS_THE_TEST.code) for doubt in unconfirmed.warnings)
    return None


def _as_typed(form: Form) -> str:
    """An entry that came too late, so that it is not lost."""
    outcomes = {
        "": Message("entry.no_outcome", "no outcome"),
        "failure": Message("entry.failure", "failure"),
        "runout": Message("entry.runout", "runout"),
        "suspended": Message("entry.suspended", "suspended"),
        "invalid": Message("entry.invalid", "invalid"),
    }
    outcome, cycles, note = (
        form[name].value() or "" if name in form.fields else "" for name in ("outcome", "cycles", "note")
    )
    counted = cycles and Message("entry.cycles", "{cycles} cycles", cycles=cycles)
    quoted = note and Message("entry.note", "“{note}”", note=note)
    return Joined(", ", [outcomes.get(outcome, outcome), counted, quoted])


def _logged(person: User, result: Result, back: str) -> str:
    """With the things that an operator may want before the next test."""
    links = [(reverse("run-attach", args=[result.run_id]), _("Add a photo"))]
    if may_correct(person, result.campaign, result):
        links.append((reverse("result-correct", args=[result.pk]), _("Correct it")))
    if result.outcome == "suspended" and not why_no_reopening(person, result.run):
        links.append((reverse("run-reopen", args=[result.run_id]), _("Reopen it")))
    if result.outcome == "runout" and not why_no_retest(result.run):
        links.append((reverse("run-retest", args=[result.run_id]), _("Test it again")))
    query = with_query("", next=back)
    onwards = format_html_join(" ", '<a class="onward" href="{}">{}</a>', ((url + query, text) for url, text in links))
    return format_html("{} {}", Message("page.result_logged", "Logged: {result}.", result=_in_words(result)), onwards)


def _in_words(result: Result) -> str:
    name, outcome = result.run.specimen_code or result.run, result.outcome
    if outcome == "invalid":
        return Message(
            "entry.is_invalid", "{specimen} is invalid ({reason})", specimen=name, reason=result.reason.rstrip(".")
        )
    if result.cycles and result.intact_cycles is not None:
        intact, cycles = exact(result.intact_cycles), exact(result.cycles)
        if outcome == "runout":  # It was entered as a failure.
            return Message(
                "entry.ran_out_between",
                "{specimen} ran out between {intact} and {cycles} cycles",
                specimen=name,
                intact=intact,
                cycles=cycles,
            )
        if result.mode == PITTING:
            return Message(
                "entry.pitted_between",
                "{specimen} pitted between {intact} and {cycles} cycles",
                specimen=name,
                intact=intact,
                cycles=cycles,
            )
        return Message(
            "entry.broke_between",
            "{specimen} broke between {intact} and {cycles} cycles",
            specimen=name,
            intact=intact,
            cycles=cycles,
        )
    if not (result.cycles or result.stress):
        return {
            "failure": Message("entry.broke", "{specimen} broke", specimen=name),
            "runout": Message("entry.ran_out", "{specimen} ran out", specimen=name),
            "suspended": Message("entry.stopped", "{specimen} was stopped early", specimen=name),
        }[outcome]
    at = (
        Message("entry.cycles", "{cycles} cycles", cycles=exact(result.cycles))
        if result.cycles
        else Number(f"{exact(result.stress)} {result.campaign.unit}")
    )
    if result.mode == TOOTH_BREAKAGE:
        return Message("entry.tooth_broke_at", "a tooth of {specimen} broke at {value}", specimen=name, value=at)
    return {
        "failure": Message("entry.broke_at", "{specimen} broke at {value}", specimen=name, value=at),
        "runout": Message("entry.ran_out_at", "{specimen} ran out at {value}", specimen=name, value=at),
        "suspended": Message("entry.stopped_at", "{specimen} was stopped early at {value}", specimen=name, value=at),
    }[outcome]
