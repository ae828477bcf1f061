"""What an auditor should look at: all that was changed, left out, entered late or done otherwise than planned."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce, TruncDate
from django.urls import reverse
from django.utils import timezone

from analysis.wording import GROUP, count, exact, number
from campaigns.base.formats import duration, when
from campaigns.evidence.audit.names import Renamings
from campaigns.evidence.audit.wording import word_events
from campaigns.models import Calibration, Campaign, Event, LoadCheck, Result, Run
from campaigns.workflow.findings.entries import late

_PLAN_ACTIONS = (
    "campaign.amended",
    "campaign.rules_changed",
    "campaign.finished_early",
    "campaign.abandoned",
    "campaign.revised",
    "campaign.sent_back",
)
_EVER = datetime(1900, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Item:
    at: datetime
    person: str
    campaign: Campaign | None
    subject: str
    url: str
    what: str
    reason: str = ""


@dataclass(frozen=True)
class Topic:
    """`rows` gives a campaign's cases, or the lab's, newest first; `items` words some of them."""

    name: str
    title: str
    explanation: str
    rows: Callable[[Campaign | None], QuerySet]
    items: Callable[[Sequence[Any], Renamings], Iterator[Item]]
    lab_only: bool = False


def _within(rows: QuerySet, campaign: Campaign | None, *related: str) -> QuerySet:
    return (rows.filter(campaign=campaign) if campaign else rows).select_related("campaign", *related).order_by("-pk")


def _results(condition: Q) -> Callable[[Campaign | None], QuerySet]:
    return lambda campaign: _within(Result.objects.filter(condition), campaign, "run", "supersedes", "recorded_by")


def _runs(condition: Q) -> Callable[[Campaign | None], QuerySet]:
    return lambda campaign: _within(Run.objects.filter(condition), campaign, "started_by", "calibration")


def _events(*actions: str) -> Callable[[Campaign | None], QuerySet]:
    return lambda campaign: _within(Event.objects.filter(action__in=actions), campaign)


def _of_results(words: Callable[[Result], tuple[str, str]]) -> Callable[[Sequence[Result], Renamings], Iterator[Item]]:
    def items(results: Sequence[Result], names: Renamings) -> Iterator[Item]:
        for r in results:
            person = names.name(r.recorded_by, r.recorded_at)
            yield Item(r.recorded_at, person, r.campaign, str(r.run), r.run.get_absolute_url(), *words(r))

    return items


def _of_runs(words: Callable[[Run], tuple[str, str]]) -> Callable[[Sequence[Run], Renamings], Iterator[Item]]:
    def items(runs: Sequence[Run], names: Renamings) -> Iterator[Item]:
        for run in runs:
            person = names.name(run.started_by, run.recorded_at)
            yield Item(run.recorded_at, person, run.campaign, str(run), run.get_absolute_url(), *words(run))

    return items


def _of_events(events: Sequence[Event], _: Renamings) -> Iterator[Item]:
    for worded in word_events(events):
        event, lines = worded.event, [line for change in worded.changes for line in change.lines]
        what = "; ".join(f"{line.label}: {line.old or 'none'} → {line.new or 'none'}" for line in lines)
        if event.action != "campaign.amended":
            what = worded.title + ("" if event.action in _PLAN_ACTIONS else f": {event.subject}")
        url = reverse("event", args=[event.pk])
        yield Item(event.at, event.actor_name, event.campaign, f"Event {event.sequence}", url, what, event.reason)


def _level(stress: float | None, campaign: Campaign) -> str:
    return f"{number(stress, 6)}{GROUP}{campaign.unit}" if stress else "no level"


def _result(result: Result, campaign: Campaign) -> str:
    cycles = "" if result.cycles is None else f" after {exact(result.cycles)} cycles"
    return result.get_outcome_display() + cycles + (f" at {_level(result.stress, campaign)}" if result.stress else "")


def _correction(new: Result) -> tuple[str, str]:
    assert new.supersedes
    before, after = _result(new.supersedes, new.campaign), _result(new, new.campaign)
    return f"{before} → {after}" if before != after else f"{after}; other details changed", new.correction_reason


def _exclusion(result: Result) -> tuple[str, str]:
    first = result.supersedes
    earlier = (
        f", first entered as {first.get_outcome_display().lower()}" if first and first.outcome != "invalid" else ""
    )
    return _result(result, result.campaign) + earlier, result.reason


def _departure(run: Run) -> tuple[str, str]:
    advised = _level((run.advice or {}).get("stress"), run.campaign)
    return f"Tested at {_level(run.stress, run.campaign)}; the advice was {advised}", run.deviation_reason


def _lateness(verb: str, stated: datetime | None, recorded: datetime) -> tuple[str, str]:
    assert stated
    return f"{verb} {when(stated)}, and was entered {duration(recorded - stated)} later", ""


def _calibration_trouble(campaign: Campaign | None) -> QuerySet:
    """By the days on which each test began and ended, and the certificates as they are now."""
    ended = Result.objects.filter(run=OuterRef("pk"), superseded_by=None).values("ended_at")[:1]
    runs = Run.objects.exclude(rig=None).filter(cancel_reason="").annotate(ended=Subquery(ended))
    runs = runs.annotate(first=TruncDate("started_at"), last=TruncDate(Coalesce("ended", "started_at")))
    valid = Calibration.objects.filter(rig=OuterRef("rig"), withdrawal=None).order_by("-calibrated_on", "-pk")
    due = {
        f"due_{day}": Subquery(valid.filter(calibrated_on__lte=OuterRef(day)).values("due_on")[:1])
        for day in ("first", "last")
    }
    uncovered = Q(due_first=None) | Q(due_first__lt=F("first")) | Q(due_last__lt=F("last"))
    # Warnings up to 1.1.0 were stored without their codes.
    unchecked = Q(warning_messages__icontains='"rig.load_check_due"') | Q(warnings__icontains="load check")
    return _within(runs.annotate(**due).filter(uncovered | unchecked), campaign, "started_by", "rig")


def _calibration_words(run: Any) -> tuple[str, str]:
    if run.due_first is None:
        return f"No calibration of {run.rig} was in force.", ""
    if run.due_first < run.first or run.due_last < run.last:
        due = run.due_first if run.due_first < run.first else run.due_last
        return f"The rig's calibration fell due on {due}, before the test ended.", ""
    return " ".join(run.warnings), ""


def _doubted_by_logs(campaign: Campaign | None) -> QuerySet:
    return _results(Q(log_reading__isnull=False) & ~Q(log_reading__warnings=[]))(campaign).select_related("log_reading")


def _resets(campaign: Campaign | None) -> QuerySet:
    """For a campaign, those of its signers since it was planned."""
    events = Event.objects.filter(action__in=["user.password_reset", "user.second_factor_removed"])
    if campaign:
        signers = set(campaign.signatures.values_list("signer", flat=True))
        theirs = [e.pk for e in events.filter(at__gte=campaign.created_at) if e.data.get("user") in signers]
        events = events.filter(pk__in=theirs)
    return _within(events, None)


def _failed_checks(campaign: Campaign | None) -> QuerySet:
    passed = LoadCheck.objects.filter(rig=OuterRef("rig"), passed=True, checked_at__lt=OuterRef("checked_at"))
    since = Coalesce(Subquery(passed.order_by("-checked_at").values("checked_at")[:1]), Value(_EVER))
    checks = LoadCheck.objects.filter(passed=False).annotate(since=since).select_related("rig", "recorded_by")
    if campaign:
        own = _in_doubt(OuterRef("rig"), OuterRef("since"), OuterRef("checked_at")).filter(campaign=campaign)
        checks = checks.filter(Exists(own))
    return checks.order_by("-pk")


def _in_doubt(rig: Any, since: Any, until: Any) -> QuerySet[Run]:
    """The runs that were on the rig at some time between two load checks."""
    return Run.objects.filter(Q(is_open=True) | Q(results__ended_at__gt=since), rig=rig, started_at__lt=until)


def _of_checks(checks: Sequence[Any], names: Renamings) -> Iterator[Item]:
    for check in checks:
        at, tests = check.checked_at, _in_doubt(check.rig, check.since, check.checked_at).distinct().count()
        last = (
            "before it" if check.since == _EVER else f"since the check that passed on {timezone.localdate(check.since)}"
        )
        what = f"The load was {number(check.error_percent, 2)} % off. {count(tests, 'test')} ran on the rig {last}."
        person, rig = names.name(check.recorded_by, at), names.name(check.rig, at)
        yield Item(at, person, None, rig, check.rig.get_absolute_url(), what, check.note)


_STANDING = Q(superseded_by=None)
TOPICS = {
    topic.name: topic
    for topic in (
        Topic(
            "corrections",
            "Corrections",
            "Results that were changed after they were logged. The first entry is kept.",
            _results(Q(supersedes__isnull=False)),
            _of_results(_correction),
        ),
        Topic(
            "exclusions",
            "Exclusions",
            "Tests that are marked as invalid, and enter no estimate.",
            _results(Q(outcome="invalid") & _STANDING),
            _of_results(_exclusion),
        ),
        Topic(
            "departures",
            "Departures from advice",
            "Tests that were run at another level than the procedure gave.",
            _runs(~Q(deviation_reason="")),
            _of_runs(_departure),
        ),
        Topic(
            "amendments",
            "Plan amendments",
            "Plans that were changed, cut short or given up, and reports that were sent back or reopened.",
            _events(*_PLAN_ACTIONS),
            _of_events,
        ),
        Topic(
            "late-results",
            "Results entered late",
            "Logged more than 24 hours after the end that they state.",
            _results(Q(supersedes=None, imported=False) & late("ended_at")),
            _of_results(lambda result: _lateness("Ended", result.ended_at, result.recorded_at)),
        ),
        Topic(
            "late-starts",
            "Starts entered late",
            "Entered more than 24 hours after the start that they state.",
            _runs(late("started_at")),
            _of_runs(lambda run: _lateness("Started", run.started_at, run.recorded_at)),
        ),
        Topic(
            "calibration",
            "Calibration trouble",
            "Tests on a rig with no calibration, with a load check due, or whose calibration fell due during the test.",
            _calibration_trouble,
            _of_runs(_calibration_words),
        ),
        Topic(
            "load-checks",
            "Failed load checks",
            "Each puts in doubt the tests on its rig since the last check that passed.",
            _failed_checks,
            _of_checks,
        ),
        Topic(
            "warnings",
            "Results with a warning",
            "Results that stand although Runout warned about them.",
            _results(~Q(warnings=[]) & _STANDING),
            _of_results(lambda result: (" ".join(result.warnings), result.note)),
        ),
        Topic(
            "rig-logs",
            "Doubts from a rig's log",
            "Results that were saved although the log missed its load, or did not fit the test or the entry.",
            _doubted_by_logs,
            _of_results(lambda result: (" ".join(result.log_reading.warnings), result.note)),
        ),
        Topic(
            "withdrawals",
            "Withdrawn files",
            "Attachments that were taken back. The files are kept.",
            _events("attachment.withdrawn"),
            _of_events,
        ),
        Topic(
            "password-resets",
            "Password resets",
            "Whoever resets a password, and removes any second factor, can sign in its owner's name.",
            _resets,
            _of_events,
        ),
        Topic(
            "protection",
            "Missing write protection",
            "At a start, Runout found that the database would have let events or results be changed. Verify the lab.",
            _events("history.protection_restored"),
            _of_events,
            lab_only=True,
        ),
    )
}


def topics_of(campaign: Campaign | None) -> dict[str, Topic]:
    return {name: topic for name, topic in TOPICS.items() if not (campaign and topic.lab_only)}


def grouped(items: Iterable[Item]) -> list[Item]:
    """Those of one campaign and person that say the same, as one."""
    groups: dict[tuple, list[Item]] = {}
    for item in items:
        groups.setdefault((item.campaign, item.person, item.what, item.reason), []).append(item)
    return [
        replace(first, subject=f"{first.subject} and {len(more)} more") if more else first
        for first, *more in groups.values()
    ]
