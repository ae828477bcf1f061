"""A person turns a log into a result. Nothing else ever does."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, replace
from datetime import datetime
from pathlib import PurePosixPath
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from analysis import Outcome
from analysis.messages import Message, has_code, sentences
from analysis.stored_messages import at_most
from analysis.wording import exact
from campaigns.base import clock, storage
from campaigns.base.errors import Conflict
from campaigns.base.prepared import Prepared
from campaigns.history.writing import created, record_event
from campaigns.models import Attachment, IncomingLog, LogReading, Result, Role, Run, User
from campaigns.riglogs.log import RigLog
from campaigns.riglogs.reader import pieces_of
from campaigns.riglogs.summary import load_words
from campaigns.workflow.riglogs import waiting_files
from campaigns.workflow.riglogs.live import FINISHED, STOPPED, has_ended, live_runs, running_since
from campaigns.workflow.riglogs.missed_load import MissedLoad, real_level, still_on_its_level
from campaigns.workflow.riglogs.proposals import NOT_ARRIVED, Proposal, earlier_parts, propose, start_digest
from campaigns.workflow.services.base import require_role
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import Unconfirmed, log_result
from campaigns.workflow.services.run_events import flank_ending, found_failed, inspect_run


def log_typed(*, actor: User, run: Run, entry: Entry, confirmed: bool = True) -> tuple[Result, bool]:
    """As `log_result`, but compared with a log of the test that has ended or shows a missed load."""
    if incoming := _telling_log(run):
        return confirm_log(actor=actor, incoming=incoming, entry=entry, confirmed=confirmed, by_hand=True)
    return log_result(actor=actor, run=run, entry=entry, confirmed=confirmed)


def _telling_log(run: Run) -> IncomingLog | None:
    """The watcher's newest or the one dropped last, since a second drop replaces a wrong file. A miss comes first."""
    if not _any_log(run.pk):
        return None
    live = live_runs([run]).get(run.pk)
    read = run.incoming_logs.filter(rig=run.rig_id, reading__isnull=False).order_by("written_at", "pk")
    watched, dropped = read.filter(watched=True).last(), read.filter(watched=False).last()
    if missed := next((one for one in (watched, dropped) if one and propose(one).missed), None):
        return missed
    if live and live.incoming and live.state in (FINISHED, STOPPED):
        return live.incoming
    return dropped if dropped and dropped.written_at >= running_since(run) and has_ended(dropped) else None


@Prepared
def _any_log(run: int) -> QuerySet[IncomingLog, int]:
    return IncomingLog.objects.filter(run=run).values_list("pk", flat=True)[:1]


@Prepared
def _reading_of(result: int) -> QuerySet[LogReading]:
    return LogReading.objects.filter(result=result)


def warnings_of_log(result: Result) -> list[str]:
    """What a program is told in place of the page's question."""
    reading = _reading_of.first(result.pk)
    return [*reading.warnings, *still_on_its_level(reading, result)] if reading else []


def log_crack(*, actor: User, run: Run, cycles: int, reason: str = "", at: datetime | None = None) -> Result:
    return log_typed(actor=actor, run=run, entry=found_failed(run, cycles, note=reason, ended_at=at))[0]


def inspect_flanks(*, actor: User, run: Run, tooth_broke: bool = False, **found: Any) -> None:
    """Record an inspection in a pitting test, as its result if it ends the test."""
    if entry := flank_ending(run, tooth_broke=tooth_broke, **found):
        log_typed(actor=actor, run=run, entry=entry)
    else:
        inspect_run(actor=actor, run=run, **found)


def run_of(incoming: IncomingLog) -> Run:
    """The test whose result this log can give."""
    if not (incoming.run and incoming.log):
        raise Conflict(incoming.problem or Message("rig_log.no_test", "This log belongs to no test."))
    return incoming.run


def confirm_log(
    *, actor: User, incoming: IncomingLog, entry: Entry, confirmed: bool = True, by_hand: bool = False
) -> tuple[Result, bool]:
    """Log the entry as `log_result` does, with the log attached and a record of what came from it.

    The entry's `stress` may be the log's `real_level`.
    """
    require_role(actor, Role.OPERATOR)
    run, log = run_of(incoming), incoming.log
    assert log
    proposal = propose(incoming)
    if by_hand:
        proposal = replace(
            proposal, doubts=[doubt for doubt in proposal.doubts if not has_code(doubt, NOT_ARRIVED.code)]
        )
    doubts = [*proposal.doubts, *_against_the_log(entry, proposal)]
    held_level = real_level(incoming, proposal)

    def question(warnings: list[str]) -> Unconfirmed:
        if proposal.missed and entry.outcome != Outcome.INVALID:
            return MissedLoad(warnings, level=run.stress, real_level=held_level, unit=run.campaign.unit)
        return Unconfirmed(warnings)

    # Before the transaction: a large file must not hold up the rigs.
    files = [part for part in (*earlier_parts(incoming), incoming) if run.is_open and _store(part)]
    with transaction.atomic():
        try:
            result, new = log_result(actor=actor, run=run, entry=entry, confirmed=confirmed, held_level=held_level)
        except Unconfirmed as unconfirmed:
            raise question([*doubts, *unconfirmed.warnings]) from None
        if not new:
            return result, False
        if doubts and not confirmed:
            raise question(doubts)
        attachments = {part: _attach(actor, result, part) for part in files}
        from_log, typed = _sources(entry, {"stress": held_level, **({} if by_hand else proposal.values)})
        held = _held_words(proposal, log)
        reading = LogReading.objects.create(
            campaign=result.campaign,
            run=result.run,
            result=result,
            attachment=attachments.get(incoming),
            name=incoming.name,
            size=incoming.size,
            sha256=incoming.sha256,
            start_sha256=start_digest(incoming),
            watched=incoming.watched,
            reading=incoming.reading,
            cycles=log.cycles,
            held=at_most(held, 100),
            miss_percent=proposal.miss_percent,
            tolerance_percent=proposal.tolerance_percent,
            missed=proposal.missed,
            from_log=from_log,
            typed=typed,
            warnings=doubts,
        )
        record_event("log.read", actor=actor, subject=run, campaign=result.campaign, changes=[created(reading)])
    return result, True


def _held_words(proposal: Proposal, log: RigLog) -> str:
    words = proposal.held.held_words if proposal.held else load_words(log.minimum, log.maximum, log.unit_label)
    if lapse := proposal.lapse:
        return Message(
            "rig_log.held_with_lapse",
            "{load}, but {other} for about {share} of the cycles",
            load=words,
            other=lapse.held.held_words,
            share=lapse.extent,
        )
    return words


def _against_the_log(entry: Entry, proposal: Proposal) -> Iterator[str]:
    cycles = proposal.values["cycles"]
    if proposal.values.get("outcome") == Outcome.FAILURE and entry.outcome in (Outcome.RUNOUT, Outcome.SUSPENDED):
        yield sentences(Message("rig_log.entered_unbroken", "The specimen is entered as unbroken."), proposal.why)
    elif entry.outcome != Outcome.INVALID and entry.cycles is not None and abs(entry.cycles - cycles) > 0.01 * cycles:
        yield Message(
            "rig_log.other_cycles",
            "{entered} cycles are entered, but the log gives {logged}.",
            entered=exact(entry.cycles),
            logged=exact(cycles),
        )
    elif entry.outcome == Outcome.RUNOUT and entry.cycles is None and proposal.values.get("outcome") != entry.outcome:
        yield Message(
            "rig_log.runout_too_short",
            "A run-out is entered, but the log gives only {cycles} cycles.",
            cycles=exact(cycles),
        )


def _sources(entry: Entry, proposed: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The names of the entry's values that are the log's, and of those that are not."""
    given = [f.name for f in fields(entry) if f.default is MISSING or getattr(entry, f.name) != f.default]
    from_log = [name for name in given if getattr(entry, name) == proposed.get(name)]
    return from_log, [name for name in given if name not in from_log]


def _store(incoming: IncomingLog) -> bool:
    if incoming.size > waiting_files.ATTACHED_BYTES or not waiting_files.is_here(incoming):
        return False
    return storage.store(pieces_of(waiting_files.path_of(incoming.sha256)))[0] == incoming.sha256


def _attach(actor: User, result: Result, incoming: IncomingLog) -> Attachment:
    attachment = Attachment.objects.create(
        campaign=result.campaign,
        run=result.run,
        name=PurePosixPath(incoming.name).name or "file",
        description=Message("attachment.rig_log", "Rig log"),
        size=incoming.size,
        sha256=incoming.sha256,
        added_by=actor,
        added_at=clock.now(),
    )
    changes = [created(attachment)]
    record_event("attachment.added", actor=actor, subject=attachment, campaign=result.campaign, changes=changes)
    return attachment
