"""What the watched rigs are doing now."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.db.models import Exists, Max, OuterRef, QuerySet, prefetch_related_objects

from analysis.messages import Message
from analysis.wording import exact
from campaigns.base import clock
from campaigns.base.formats import until
from campaigns.base.prepared import Prepared
from campaigns.models import IncomingLog, LogSettings, RigToken, Run
from campaigns.models.run_events import stints
from campaigns.riglogs.summary import load_words
from campaigns.workflow.kinds import under_spectrum
from campaigns.workflow.queries.rigs import after_seconds, open_runs
from campaigns.workflow.riglogs.held_load import held_load
from campaigns.workflow.riglogs.proposals import cycles_before, ending

SILENT_AFTER = timedelta(minutes=3)
"""Without a report."""
STOPPED_AFTER = timedelta(minutes=2)
"""Without a new row, on top of twice the time between the log's rows."""
ENDED_AFTER = timedelta(seconds=5)
"""Without a new row, once the load is lost or the limit reached."""

STATES = ("waiting", "unreadable", "running", "drifted", "silent", "stopped", "finished")
WAITING, UNREADABLE, RUNNING, DRIFTED, SILENT, STOPPED, FINISHED = STATES
_STATE_NAMES = {
    "waiting": Message("rig_log.state.waiting", "waiting"),
    "unreadable": Message("rig_log.state.unreadable", "unreadable"),
    "running": Message("rig_log.state.running", "running"),
    "drifted": Message("rig_log.state.drifted", "drifted"),
    "silent": Message("rig_log.state.silent", "silent"),
    "stopped": Message("rig_log.state.stopped", "stopped"),
    "finished": Message("rig_log.state.finished", "finished"),
}


@dataclass(frozen=True, kw_only=True)
class Live:
    """One running test as its watcher tells it. `expected_end` is when it reaches the run-out limit."""

    run: Run
    state: str
    words: str
    heard_at: datetime
    incoming: IncomingLog | None = None
    cycles: int | None = None
    load: str = ""
    expected_end: datetime | None = None

    @property
    def state_name(self) -> str:
        return _STATE_NAMES[self.state]

    @property
    def has_proposal(self) -> bool:
        """It has one once the machine has stopped writing, or the watcher has stopped telling."""
        resting = self.incoming and (is_at_rest(self.incoming) or clock.now() - self.heard_at >= SILENT_AFTER)
        return self.state in (STOPPED, FINISHED) and bool(resting)


def live_runs(runs: Iterable[Run] | None = None) -> dict[int, Live]:
    """By their ids: those of these runs, or of all, that are running on a watched rig. The queries do not grow."""
    if not _watched_runs():
        return {}
    running = [run for run in (open_runs() if runs is None else runs) if run.is_open and not run.paused]
    rigs = {run.rig_id for run in running}
    heard = dict(_heard_tokens().filter(rig__in=rigs).values_list("rig").annotate(Max("heard_at")))
    logs = defaultdict(list)
    for incoming in IncomingLog.objects.filter(run__in=running, watched=True).defer("start"):
        logs[incoming.run_id].append(incoming)
    if not (heard or logs):
        return {}
    prefetch_related_objects(running, "events")
    tolerances = {settings.rig_id: settings.tolerance_percent for settings in LogSettings.objects.filter(rig__in=rigs)}
    found = {}
    for run in running:
        own = [incoming for incoming in logs[run.pk] if incoming.rig_id == run.rig_id]
        own = [incoming for incoming in own if incoming.written_at >= running_since(run)]
        if current := max(own, key=lambda log: (log.reading is not None, log.written_at), default=None):
            current.run = run
            found[run.pk] = _live(run, current, tolerances.get(current.rig_id, LogSettings().tolerance_percent))
        elif heard_at := heard.get(run.rig_id):
            waiting = Live(
                run=run,
                state=WAITING,
                words=Message("rig_log.no_log_yet", "The watcher sees no log of this test yet."),
                heard_at=heard_at,
            )
            found[run.pk] = _unless_silent(waiting)
    return found


@Prepared
def _watched_runs() -> QuerySet[Run, int]:
    """One open run whose rig has a watcher, or had one for this run, if there is any."""
    watched = Exists(IncomingLog.objects.filter(run=OuterRef("pk"), watched=True))
    heard = Exists(_heard_tokens().filter(rig=OuterRef("rig")))
    return Run.objects.filter(watched | heard, is_open=True).values_list("pk", flat=True)[:1]


def _heard_tokens() -> QuerySet[RigToken]:
    return RigToken.objects.filter(revoked_at=None).exclude(heard_at=None)


def silent_rigs() -> list[Live]:
    """The running tests whose rig has gone silent. `heard_at` stays the same for as long as one silence lasts."""
    return [live for live in live_runs().values() if live.state == SILENT]


def running_since(run: Run) -> datetime:
    """Its start or last resumption. A load that went before that was taken off for the pause."""
    return max((stint.started_at for stint in stints(run)), default=run.recorded_at)


def has_ended(incoming: IncomingLog) -> bool:
    """Whether the log shows a break or a run-out."""
    run, log = incoming.run, incoming.log
    if not (run and log) or under_spectrum(run.campaign):
        return False
    limit = run.campaign.runout_cycles
    return log.load_lost_at is not None or bool(limit and log.life + cycles_before(incoming) >= limit)


def is_at_rest(incoming: IncomingLog) -> bool:
    """Whether, at the last report, the machine should long have written again."""
    run, log = incoming.run, incoming.log
    if not (run and log):
        return False
    idle = incoming.heard_at - incoming.written_at
    if has_ended(incoming):
        return idle >= ENDED_AFTER
    return (idle - STOPPED_AFTER).total_seconds() >= 2 * log.next_row_within / _frequency(incoming)


def _frequency(incoming: IncomingLog) -> float:
    assert incoming.run
    return (incoming.log and incoming.log.frequency_hz) or incoming.run.campaign.frequency_on(
        incoming.run.rig or incoming.rig
    )


def _unless_silent(live: Live) -> Live:
    if clock.now() - live.heard_at < SILENT_AFTER:
        return live
    words = Message(
        "rig_log.silent",
        "Nothing has come from the rig for {duration}. Check its PC and the watcher.",
        duration=until(live.heard_at, clock.now()),
    )
    return replace(live, state=SILENT, words=words, expected_end=None)


def _live(run: Run, incoming: IncomingLog, tolerance: float) -> Live:
    log, live = incoming.log, Live(run=run, state=RUNNING, words="", heard_at=incoming.heard_at, incoming=incoming)
    if log is None:
        words = (
            Message("rig_log.name_columns", "The log's columns must be named, once.")
            if incoming.needs_mapping
            else incoming.problem
        )
        return _unless_silent(replace(live, state=UNREADABLE, words=words))
    offset, low = cycles_before(incoming), None if log.minimum is None else log.recent.minimum
    held = held_load(run, low, log.recent.maximum, log.unit)
    load = held.held_words if held else load_words(low, log.recent.maximum, log.unit_label)
    live = replace(live, cycles=log.cycles + offset, load=load)
    if has_ended(incoming):
        return replace(live, state=FINISHED, words=ending(run, log, offset)[2])
    if is_at_rest(incoming):
        words = Message(
            "rig_log.not_grown",
            "The log has not grown for {duration}.",
            duration=until(incoming.written_at, incoming.heard_at),
        )
        return replace(live, state=STOPPED, words=words)
    if limit := run.campaign.runout_cycles:
        seconds = (limit - (log.cycles if under_spectrum(run.campaign) else log.life) - offset) / _frequency(incoming)
        live = replace(live, expected_end=after_seconds(incoming.written_at, seconds))
    if held and held.misses(tolerance):
        live = replace(live, state=DRIFTED, words=Message("rig_log.rig_holds", "The rig holds {load}.", load=held))
    elif log.stiffness_fell_at is not None:
        live = replace(
            live,
            words=Message(
                "rig_log.stiffness_fell",
                "The stiffness fell at {cycles} cycles.",
                cycles=exact(log.stiffness_fell_at + offset),
            ),
        )
    return _unless_silent(live)
