"""From a rig's log to a result: drop it, name its columns if need be, check it and confirm."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET

from analysis import InputError
from analysis.messages import Message, sentences, translate
from analysis.wording import number, with_unit
from campaigns.models import IncomingLog, LogSettings, Role, Run
from campaigns.presentation import Fact
from campaigns.riglogs import summary
from campaigns.riglogs.log import Mapping, RigLog
from campaigns.server.traffic.routes import heavy
from campaigns.tables.machines import OTHER, machine_name
from campaigns.web.forms.rig_logs import ColumnsForm, DropForm
from campaigns.web.forms.runs import ResultForm
from campaigns.web.pages.campaign.runs import log_entry
from campaigns.web.pages.campaign.showing import onward
from campaigns.web.pages.common import actor, links_to, needs_role, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.riglogs import receiving, waiting_files
from campaigns.workflow.riglogs.confirming import confirm_log
from campaigns.workflow.riglogs.held_load import HeldLoad
from campaigns.workflow.riglogs.live import live_runs
from campaigns.workflow.riglogs.proposals import Proposal, propose
from campaigns.workflow.services.base import require_role

_ROWS_SHOWN = 8


@heavy("rig logs", when="sent")
@needs_role(Role.OPERATOR)
def drop(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    form = DropForm(posted(request), request.FILES or None)
    form.fields["file"].label = Message("rig_log.file_label", "The rig's log")
    if form.is_valid():
        with errors_onto(form):
            incoming = receiving.drop_log(actor=actor(request), run=run, **form.cleaned_data)
            return _on_to(request, incoming.get_absolute_url())
    return render(request, "riglogs/drop_page.html", {"run": run, "drop": form, "onward": onward(request)})


@require_GET
def live(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("campaign", "rig"), pk=pk)
    context = {"run": run, "live": live_runs([run]).get(pk), "large": "large" in request.GET, "onward": onward(request)}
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
        return _on_to(request, reverse("rig-log-columns", args=[pk])) if incoming.needs_mapping else redirect(run)
    proposal = propose(incoming)
    form = ResultForm(posted(request), run=run, initial=proposal.values)
    context: dict[str, Any] = {}
    save = partial(confirm_log, actor=actor(request), incoming=incoming)
    if form.is_valid() and (answer := log_entry(request, run, form, form.entry(), context, save)):
        return answer
    context |= {
        "questions": [] if "doubts" in context else proposal.doubts,
        "onward": onward(request),
        "campaign": run.campaign,
        "tab": "step",
        "run": run,
        "incoming": incoming,
        "log": log,
        "proposal": proposal,
        "form": form,
        "facts": _facts(incoming, log, proposal),
        "chart": summary.load_chart(log, proposal.held.set_loads if proposal.held else ()),
        "steps": summary.step_sections(log),
        "machine": machine_name(log.machine),
        "mapped": log.machine == OTHER,
        "others": links_to(
            run.incoming_logs.filter(watched=True, reading__isnull=False).exclude(pk=pk).only("name", "run")
        ),
    }
    return render(request, "riglogs/confirm.html", context)


@heavy("rig logs")
@needs_role(Role.OPERATOR, Role.MANAGER)
def columns(request: HttpRequest, pk: int) -> HttpResponse:
    incoming = get_object_or_404(IncomingLog, pk=pk, run__isnull=False)
    assert incoming.run
    try:
        head = receiving.preview(incoming)
    except InputError as error:
        messages.warning(request, translate(str(error)))
        return redirect(incoming.run)
    kept = LogSettings.of(incoming.rig)
    form = ColumnsForm(posted(request), head=head, kept=kept.mapping)
    if form.is_valid():
        with errors_onto(form):
            receiving.name_columns(actor=actor(request), incoming=incoming, mapping=Mapping(**form.cleaned_data))
            is_read = waiting_files.is_here(incoming)
            then = (
                ""
                if is_read
                else Message("rig_log.watcher_uses_columns", "The watcher uses them from its next report.")
            )
            messages.success(
                request,
                translate(
                    sentences(
                        Message("rig_log.columns_kept", "The columns are kept with {rig}.", rig=incoming.rig), then
                    )
                ),
            )
            return _on_to(request, (incoming if is_read else incoming.run).get_absolute_url())
    rows = [row[: len(head.columns)] for row in head.sample[:_ROWS_SHOWN]]
    context = {"incoming": incoming, "form": form, "head": head, "rows": rows, "replaces": bool(kept.columns)}
    return render(request, "riglogs/columns.html", context)


def _on_to(request: HttpRequest, address: str) -> HttpResponse:
    """A tablet that came from its rig's screen must find its way back there."""
    return redirect(address + (f"?{urlencode({'next': back})}" if (back := onward(request)) else ""))


def _facts(incoming: IncomingLog, log: RigLog, proposal: Proposal) -> list[Fact]:
    facts = summary.facts(log)
    if (held := proposal.held) and incoming.run:
        facts[1] = Fact(
            Message("rig_log.held_load", "Held load"), held.held_words, _against_the_setting(held, proposal)
        )
        if held.stress and incoming.run.campaign.in_stress:
            stress = with_unit(number(held.stress, 5), incoming.run.campaign.unit)
            facts.insert(
                2,
                Fact(
                    Message("rig_log.held_stress", "Held stress"),
                    stress,
                    Message("rig_log.held_stress_saved", "It is saved as the measured stress."),
                ),
            )
    kept = Message("rig_log.attached", "It is attached under its hash.")
    if incoming.size > waiting_files.ATTACHED_BYTES:
        kept = Message(
            "rig_log.not_attached",
            "Too large to attach: its name, size and hash, these values and the chart are kept. Keep the file.",
        )
    return [*facts, Fact(Message("rig_log.file", "File"), incoming.name, kept)]


def _against_the_setting(held: HeldLoad, proposal: Proposal) -> str:
    tolerance = with_unit(number(proposal.tolerance_percent), "%")
    if held.misses(proposal.tolerance_percent):
        return Message(
            "rig_log.outside_tolerance",
            "Set to {setting}: {miss} off, outside the tolerance of {tolerance}",
            setting=held.set_words,
            miss=held.miss,
            tolerance=tolerance,
        )
    if proposal.lapse:
        return Message(
            "rig_log.partly_within_tolerance",
            "Set to {setting}: {miss} off, within the tolerance of {tolerance}, but outside it for about {share} of "
            "the cycles",
            setting=held.set_words,
            miss=held.miss,
            tolerance=tolerance,
            share=proposal.lapse.extent,
        )
    return Message(
        "rig_log.within_tolerance",
        "Set to {setting}: {miss} off, within the tolerance of {tolerance}",
        setting=held.set_words,
        miss=held.miss,
        tolerance=tolerance,
    )
