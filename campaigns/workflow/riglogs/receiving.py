"""Taking in a log that is dropped on a test or reported by a watcher. None of this is history."""

from collections.abc import Iterable
from datetime import timedelta
from pathlib import PureWindowsPath

from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from analysis.stored_messages import at_most
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.models import IncomingLog, LogSettings, Rig, RigToken, Role, Run, User
from campaigns.riglogs.columns import plans_for
from campaigns.riglogs.heads import Head, read_head
from campaigns.riglogs.log import Mapping
from campaigns.riglogs.reader import PIECE, NeedsMapping, pieces_of, read_log
from campaigns.riglogs.watching.messages import START_BYTES, FileReport, Reply, Report, printable
from campaigns.tables.machines import HEAD_BYTES, head_text
from campaigns.workflow.kinds import is_static
from campaigns.workflow.queries.rigs import open_runs
from campaigns.workflow.riglogs import waiting_files
from campaigns.workflow.riglogs.live import has_ended, is_at_rest, running_since
from campaigns.workflow.riglogs.setup import set_columns
from campaigns.workflow.services.base import require_role

LARGEST_DROPPED_MEGABYTES = 200
TOO_LARGE = Message(
    "rig_log.too_large_to_drop",
    "A log of over {megabytes} MB cannot be dropped here. Drop the machine's file of peaks for each cycle, or let "
    "`runout watch` read this one on the rig's PC.",
    megabytes=LARGEST_DROPPED_MEGABYTES,
)

_READ = ("reading", "problem", "needs_mapping")


def takes_logs(run: Run) -> bool:
    return run.is_open and run.rig_id is not None and not is_static(run.campaign)


def drop_log(*, actor: User, run: Run, file: File) -> IncomingLog:
    """Read it and keep it for confirming. One whose columns must be named first has `needs_mapping`."""
    require_role(actor, Role.OPERATOR)
    if not (takes_logs(run) and run.rig):
        raise Conflict(
            Message("rig_log.takes_no_log", "{run} is not a fatigue test that is running, so it takes no log.", run=run)
        )
    if file.size > LARGEST_DROPPED_MEGABYTES * 2**20:
        raise InputError(TOO_LARGE, field="file")
    incoming = IncomingLog(rig=run.rig, run=run, name=printable(PureWindowsPath(file.name or "").name), size=file.size)
    _read_into(incoming, file.chunks(PIECE), LogSettings.of(run.rig).mapping)
    incoming.sha256 = waiting_files.digest(file.chunks(PIECE))
    waiting_files.keep(incoming.sha256, file.chunks(PIECE))
    file.seek(0)
    incoming.start = file.read(START_BYTES)
    incoming.created_at = incoming.written_at = incoming.heard_at = clock.now()
    incoming.save()
    return incoming


def preview(incoming: IncomingLog) -> Head:
    """The log's columns and first rows."""
    start = bytes(incoming.start)
    if waiting_files.is_here(incoming):
        with waiting_files.path_of(incoming.sha256).open("rb") as file:
            start = file.read(HEAD_BYTES)
    whole_lines = head_text(start)[0].rpartition("\n")[0]
    return read_head(whole_lines if incoming.size > len(start) else head_text(start)[0])


def name_columns(*, actor: User, incoming: IncomingLog, mapping: Mapping) -> IncomingLog:
    """Keep the mapping with the rig, if this log can be read with it. A watcher takes it up at its next report."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    plans_for(preview(incoming).columns, mapping)
    if waiting_files.is_here(incoming):
        _read_into(incoming, pieces_of(waiting_files.path_of(incoming.sha256)), mapping)
        if incoming.needs_mapping:
            raise InputError(incoming.problem)
    elif not incoming.watched:
        raise Conflict(Message("rig_log.file_gone", "The file is no longer here. Drop it again."))
    with transaction.atomic():
        set_columns(actor=actor, rig=incoming.rig, mapping=mapping)
        incoming.save(update_fields=_READ)
    return incoming


def take_report(*, rig: Rig, report: Report, token: RigToken | None = None) -> Reply:
    """The same report again changes nothing but the time at which the rig was last heard."""
    if report.rig.strip().casefold() != rig.name.casefold():
        raise PermissionDenied(Message("rig_log.other_rigs_token", "This token reports for {rig} only.", rig=rig))
    if (report.station or 1) > rig.stations or (report.station is None and rig.stations > 1):
        raise InputError(
            Message(
                "rig_log.which_station",
                "Say with --station which of the stations of {rig} this is, from 1 to {stations}.",
                rig=rig,
                stations=rig.stations,
            )
        )
    with transaction.atomic():
        if token:  # Its row is also the lock that keeps two reports from adding one file twice.
            RigToken.objects.filter(pk=token.pk).update(heard_at=clock.now())
        run = open_runs().filter(rig=rig, station=report.station or 1).first()
        run = run if run and takes_logs(run) else None
        logs = [_take_file(rig, run, file) for file in report.files]
    own = [incoming for incoming in logs if incoming.run and incoming.run.is_open]
    wanted = [incoming for incoming in own if is_at_rest(incoming) and waiting_files.is_awaited(incoming)]
    return Reply(
        mapping=LogSettings.of(rig).mapping,
        running_seconds=(clock.now() - run.started_at).total_seconds() if run and run.started_at else 0,
        wanted=tuple(incoming.sha256 for incoming in wanted),
    )


def take_file(*, rig: Rig, sha256: str, content: bytes) -> None:
    """A file that the watcher was asked for. It is read again here, so that the reading is that of what is attached."""
    logs = IncomingLog.objects.filter(rig=rig, watched=True, sha256=sha256, run__is_open=True)
    incoming = logs.first()
    if incoming is None or len(content) != incoming.size or waiting_files.digest([content]) != sha256:
        raise Conflict(
            Message(
                "rig_log.unreported_file",
                "This is not a file that was reported for a running test, or it has changed since.",
            )
        )
    pieces = (content[at : at + PIECE] for at in range(0, len(content), PIECE))
    _read_into(incoming, pieces, LogSettings.of(rig).mapping)
    logs.update(**IncomingLog.with_messages(**{name: getattr(incoming, name) for name in _READ}))
    waiting_files.keep(sha256, [content])


def _read_into(incoming: IncomingLog, pieces: Iterable[bytes], mapping: Mapping) -> None:
    try:
        incoming.reading, incoming.problem = read_log(pieces, mapping).stored(), ""
    except NeedsMapping as error:
        incoming.reading, incoming.problem = None, at_most(str(error), 2000)
    incoming.needs_mapping = incoming.reading is None
    vars(incoming).pop("log", None)


def _take_file(rig: Rig, run: Run | None, file: FileReport) -> IncomingLog:
    now, file = clock.now(), file.as_received()
    named = IncomingLog.objects.filter(rig=rig, watched=True, name=file.name).select_related("run__campaign")
    incoming = next((known for known in named.order_by("-pk")[:5] if _is_same_file(known, file)), None)
    incoming = incoming or IncomingLog(rig=rig, watched=True, name=file.name, created_at=now)
    changed = incoming.sha256 != file.sha256
    if changed or not file.log:  # A file that cannot be read is not followed, so its hash stands still.
        incoming.written_at = now - timedelta(seconds=file.idle_seconds)
    if changed or not waiting_files.is_here(incoming):
        incoming.reading = file.log.stored() if file.log else None
        incoming.problem, incoming.needs_mapping = file.problem, file.needs_mapping
    incoming.start, incoming.size, incoming.sha256, incoming.heard_at = file.start, file.size, file.sha256, now
    if run and _is_free(incoming) and _may_be_of(incoming, run):
        incoming.run = run
    incoming.save()
    return incoming


def _is_same_file(known: IncomingLog, file: FileReport) -> bool:
    """A file only grows. A smaller one has taken its name, and may well begin alike."""
    return file.start.startswith(bytes(known.start)) and file.size >= known.size


def _is_free(incoming: IncomingLog) -> bool:
    """A log stays with its test, so that it is not proposed for the next, however long the machine writes on.

    It is free again if the start was taken back, or the result was taken from an earlier file.
    """
    if incoming.run is None or incoming.run.cancel_reason:
        return True
    if incoming.run.is_open:
        return False
    used = incoming.run.log_readings.values("sha256")
    return incoming.run.incoming_logs.filter(watched=True, pk__lt=incoming.pk, sha256__in=used).exists()


def _may_be_of(incoming: IncomingLog, run: Run) -> bool:
    """It was written to during the test, and no log has shown that test's end: the machine may be a specimen ahead."""
    since = running_since(run)
    if incoming.written_at < since:
        return False
    return not any(map(has_ended, run.incoming_logs.filter(watched=True, written_at__gte=since).defer("start")))
