"""From a rig's log to a result: drop it, name its columns if need be, check it and confirm."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.views.decorators.http import require_GET

from analysis import InputError
from analysis.wording import GROUP, exact, number
from campaigns.models import IncomingLog, LogSettings, Result, Role, Run
from campaigns.presentation import Fact
from campaigns.riglogs import telling
from campaigns.riglogs.log import Mapping, RigLog
from campaigns.tables.machines import OTHER
from campaigns.web.forms.rig_logs import ColumnsForm, DropForm
from campaigns.web.forms.runs import ResultForm
from campaigns.web.pages.common import actor, needs_role, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.riglogs import receiving, waiting_files
from campaigns.workflow.riglogs.confirming import confirm_log
from campaigns.workflow.riglogs.live import live_runs
from campaigns.workflow.riglogs.proposals import Proposal, propose
from campaigns.workflow.services.base import require_role
from campaigns.workflow.services.results import Unconfirmed

_ROWS_SHOWN = 8


@needs_role(Role.OPERATOR)
def drop(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    form = DropForm(posted(request), request.FILES or None)
    form.fields["file"].label = "The rig's log"
    if form.is_valid():
        with errors_onto(form):
            return redirect(receiving.drop_log(actor=actor(request), run=run, **form.cleaned_data))
    return render(request, "riglogs/drop_page.html", {"run": run, "drop": form})


@require_GET
def live(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("campaign", "rig"), pk=pk)
    context = {"run": run, "live": live_runs([run]).get(pk), "large": "large" in request.GET}
    return render(request, "riglogs/live.html", context)


def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    incoming = get_object_or_404(IncomingLog, pk=pk)
    run, log = incoming.run, incoming.log
    if run is None:
        raise Http404
    if request.method == "POST":
        require_role(actor(request), Role.OPERATOR)
    elif not run.is_open:
        return redirect(run)
    if log is None:
        return redirect("rig-log-columns", pk) if incoming.needs_mapping else redirect(run)
    proposal = propose(incoming)
    form = ResultForm(posted(request), run=run, initial=proposal.values)
    context: dict[str, Any] = {"questions": proposal.doubts}
    if form.is_valid():
        entry = form.entry()
        seen = f"{incoming.sha256} {entry!r}"
        with errors_onto(form):
            try:
                confirmed = request.POST.get("confirm") == seen
                result, _ = confirm_log(actor=actor(request), incoming=incoming, entry=entry, confirmed=confirmed)
            except Unconfirmed as unconfirmed:
                context = {"doubts": unconfirmed.warnings, "confirm": seen}
            else:
                messages.success(request, _confirmed(result))
                return redirect("step", run.campaign_id)
    context |= {
        "campaign": run.campaign,
        "tab": "step",
        "run": run,
        "incoming": incoming,
        "log": log,
        "proposal": proposal,
        "form": form,
        "facts": _facts(incoming, log, proposal),
        "chart": telling.load_chart(log, proposal.held.set_loads if proposal.held else ()),
        "mapped": log.machine == OTHER,
        "others": run.incoming_logs.filter(watched=True, reading__isnull=False).exclude(pk=pk).only("name", "run"),
    }
    return render(request, "riglogs/confirm.html", context)


@needs_role(Role.OPERATOR, Role.MANAGER)
def columns(request: HttpRequest, pk: int) -> HttpResponse:
    incoming = get_object_or_404(IncomingLog, pk=pk, run__isnull=False)
    assert incoming.run
    try:
        head = receiving.preview(incoming)
    except InputError as error:
        messages.warning(request, str(error))
        return redirect(incoming.run)
    kept = LogSettings.of(incoming.rig)
    form = ColumnsForm(posted(request), head=head, kept=kept.mapping)
    if form.is_valid():
        with errors_onto(form):
            receiving.name_columns(actor=actor(request), incoming=incoming, mapping=Mapping(**form.cleaned_data))
            is_read = waiting_files.is_here(incoming)
            then = "" if is_read else " The watcher uses them from its next report."
            messages.success(request, f"The columns are kept with {incoming.rig}.{then}")
            return redirect(incoming if is_read else incoming.run)
    rows = [row[: len(head.columns)] for row in head.sample[:_ROWS_SHOWN]]
    context = {"incoming": incoming, "form": form, "head": head, "rows": rows, "replaces": bool(kept.columns)}
    return render(request, "riglogs/columns.html", context)


def _confirmed(result: Result) -> str:
    at = f" at {exact(result.cycles)} cycles" if result.cycles else ""
    words = f"{result.run}, {result.get_outcome_display().lower()}{at}"
    link = result.run.get_absolute_url()
    return format_html('Logged with its rig log: {}. <a class="onward" href="{}">See it</a>', words, link)


def _facts(incoming: IncomingLog, log: RigLog, proposal: Proposal) -> list[Fact]:
    facts = telling.facts(log)
    if (held := proposal.held) and incoming.run:
        off = f"{number(abs(held.miss_percent), 2)}{GROUP}% off, {'outside' if proposal.missed else 'within'}"
        note = f"Set to {held.set_words}: {off} the tolerance of {number(proposal.tolerance_percent)}{GROUP}%"
        facts[1] = Fact("Held load", held.held_words, note)
        if held.stress:
            stress = f"{number(held.stress, 5)}{GROUP}{incoming.run.campaign.unit}"
            facts.insert(2, Fact("Held stress", stress, "It is saved as the measured stress."))
    kept = "It is attached under its hash."
    if incoming.size > waiting_files.ATTACHED_BYTES:
        kept = "Too large to attach: its name, size and hash, these values and the chart are kept. Keep the file."
    return [*facts, Fact("File", incoming.name, kept)]
