"""What an auditor should look at: all that was changed, left out, entered late or done otherwise than planned."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce, TruncDate
from django.urls import reverse
from django.utils import timezone

from analysis.wording import GROUP, count, exact, number
from campaigns.base.formats import duration, when
from campaigns.evidence.audit.names import Renamings
from campaigns.evidence.audit.wording import word_events
from campaigns.models import Campaign, Event, LoadCheck, Result, Run

LATE = timedelta(hours=24)
"""An entry made longer than this after the time that it states is late."""

_PLAN_ACTIONS = (
    "campaign.amended",
    "campaign.rules_changed",
    "campaign.finished_early",
    "campaign.abandoned",
    "campaign.revised",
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


def _late(stated: str) -> Q:
    # The plain comparison comes first: it spares the database the arithmetic where no time was stated.
    return Q(recorded_at__gt=F(stated)) & Q(recorded_at__gt=F(stated) + LATE)


def _lateness(verb: str, stated: datetime | None, recorded: datetime) -> tuple[str, str]:
    assert stated
    return f"{verb} {when(stated)}, and was entered {duration(recorded - stated)} later", ""


def _ended_after_due() -> Q:
    late = Result.objects.filter(superseded_by=None, ended_at__gt=F("run__calibration__due_on"))
    late = late.alias(day=TruncDate("ended_at")).filter(day__gt=F("run__calibration__due_on"))
    return Q(pk__in=late.values("run"))


def _calibration_trouble(run: Run) -> tuple[str, str]:
    if run.warnings or not run.calibration:
        return " ".join(run.warnings), ""
    return f"The rig's calibration fell due on {run.calibration.due_on}, before the test ended.", ""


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
            "Plans that were changed, cut short or given up, and approved campaigns that were reopened.",
            _events(*_PLAN_ACTIONS),
            _of_events,
        ),
        Topic(
            "late-results",
            "Results entered late",
            "Logged more than 24 hours after the end that they state.",
            _results(Q(supersedes=None, imported=False) & _late("ended_at")),
            _of_results(lambda result: _lateness("Ended", result.ended_at, result.recorded_at)),
        ),
        Topic(
            "late-starts",
            "Starts entered late",
            "Entered more than 24 hours after the start that they state.",
            _runs(_late("started_at")),
            _of_runs(lambda run: _lateness("Started", run.started_at, run.recorded_at)),
        ),
        Topic(
            "calibration",
            "Calibration trouble",
            "Tests on a rig with no calibration, with a load check due, or whose calibration fell due during the test.",
            lambda campaign: _runs(~Q(warnings=[]) | _ended_after_due())(campaign),
            _of_runs(_calibration_trouble),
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
            "withdrawals",
            "Withdrawn files",
            "Attachments that were taken back. The files are kept.",
            _events("attachment.withdrawn"),
            _of_events,
        ),
        Topic(
            "password-resets",
            "Password resets",
            "Whoever sets a password could sign with it until its owner changes it.",
            _events("user.password_reset"),
            _of_events,
            lab_only=True,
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
