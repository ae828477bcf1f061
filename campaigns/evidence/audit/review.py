"""What an auditor should look at: all that was changed, left out, entered late or done otherwise than planned."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from analysis.messages import Day, Joined, Message, Plural, sentences
from analysis.wording import exact, number, with_unit
from campaigns.base.formats import until, when
from campaigns.evidence.audit.names import Renamings, event_name
from campaigns.evidence.audit.wording import result_gist, word_events
from campaigns.models import Campaign, Event, LoadCheck, Result, Run
from campaigns.models.campaign import AS_LOGGED, STANDING
from campaigns.models.lateness import Late
from campaigns.workflow.findings.stretches import timed
from campaigns.workflow.queries.calibrations import calibrations_of, latest_on
from campaigns.workflow.queries.uncovered import uncovered_runs

_PLAN_ACTIONS = (
    "campaign.amended",
    "campaign.rules_changed",
    "campaign.finished_early",
    "campaign.abandoned",
    "campaign.revised",
    "campaign.sent_back",
)
_NONE = Message("review.none", "none")
_FIRST_ENTERED = {
    "failure": Message("review.first_failure", "first entered as failure"),
    "runout": Message("review.first_runout", "first entered as run-out"),
    "suspended": Message("review.first_suspended", "first entered as suspended"),
}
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
    unread = ["campaign__plan", "campaign__procedure_settings", "campaign__checked_against"]
    unread += ["run__advice", "run__setting", "run__dimensions"] if "run" in related else []
    own = rows.filter(campaign=campaign) if campaign else rows
    return own.select_related("campaign", *related).defer(*unread).order_by("-pk")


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
        what: str = Joined(
            "; ", (Joined("", [one.label, ": ", one.old or _NONE, " → ", one.new or _NONE]) for one in lines)
        )
        if event.action != "campaign.amended":
            what = Joined(": ", [worded.title, "" if event.action in _PLAN_ACTIONS else event.subject])
        url = reverse("event", args=[event.pk])
        yield Item(event.at, event.actor_name, event.campaign, event_name(event.sequence), url, what, event.reason)


def _level(stress: float | None, campaign: Campaign) -> str:
    return with_unit(number(stress, 6), campaign.unit) if stress else Message("review.no_level", "no level")


def _result(result: Result, campaign: Campaign) -> str:
    cycles = "" if result.cycles is None else exact(result.cycles)
    return result_gist(result.get_outcome_display(), cycles, _level(result.stress, campaign) if result.stress else "")


def _correction(new: Result) -> tuple[str, str]:
    assert new.supersedes
    before, after = _result(new.supersedes, new.campaign), _result(new, new.campaign)
    if before != after:
        return Joined(" → ", [before, after]), new.correction_reason
    return Message("review.details_changed", "{result}; other details changed", result=after), new.correction_reason


def _exclusion(result: Result) -> tuple[str, str]:
    first = result.supersedes
    earlier = _FIRST_ENTERED.get(first.outcome, "") if first else ""
    return Joined(", ", [_result(result, result.campaign), earlier]), result.reason


def _departure(run: Run) -> tuple[str, str]:
    advised = _level((run.advice or {}).get("stress"), run.campaign)
    level = _level(run.stress, run.campaign)
    what = Message("review.departure", "Tested at {level}; the advice was {advised}", level=level, advised=advised)
    return what, run.deviation_reason


def _late_result(result: Result) -> tuple[str, str]:
    told = {"time": when(result.ended_at), "delay": until(result.ended_at, result.recorded_at)}
    return Message("review.late_result", "Ended {time}, and was entered {delay} later", **told), ""


def _late_start(run: Run) -> tuple[str, str]:
    told = {"time": when(run.started_at), "delay": until(run.started_at, run.recorded_at)}
    return Message("review.late_start", "Started {time}, and was entered {delay} later", **told), ""


def _calibration_trouble(campaign: Campaign | None) -> QuerySet:
    """By the days on which each test began and ended, and the certificates as they are now."""
    own = Q(campaign=campaign) if campaign else Q()
    # Warnings up to 1.1.0 were stored without their codes.
    unchecked = Q(messages__icontains='"rig.load_check_due"') | Q(warnings__icontains="load check")
    warned = Run.objects.filter(own, ~Q(warnings=[]), unchecked).values("pk")
    troubled = Run.objects.filter(pk__in=warned.union(*uncovered_runs(campaign)))
    return _within(timed(troubled), None, "started_by", "rig")


def _of_calibration_trouble(runs: Sequence[Run], names: Renamings) -> Iterator[Item]:
    known = calibrations_of({run.rig for run in runs if run.rig})

    def words(run: Any) -> tuple[str, str]:
        for moment in (run.started_at, run.ended or run.started_at):
            day = moment and timezone.localdate(moment)
            if not (day and (last := latest_on(known.get(run.rig_id, []), day))):
                return Message("review.no_calibration", "No calibration of {rig} was in force.", rig=run.rig), ""
            if last.due_on < day:
                return Message(
                    "review.calibration_due",
                    "The rig's calibration fell due on {day}, before the test ended.",
                    day=Day(last.due_on),
                ), ""
        return sentences(*run.warnings), ""

    return _of_runs(words)(runs, names)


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


def _in_doubt(rig: Any, since: Any, before: Any) -> QuerySet[Run]:
    """The runs that were on the rig at some time between two load checks."""
    return Run.objects.filter(Q(is_open=True) | Q(results__ended_at__gt=since), rig=rig, started_at__lt=before)


def _tests_in_doubt(tests: int, since: datetime) -> str:
    if since == _EVER:
        return Plural(
            "review.ran_before", "{n} test ran on the rig before it.", "{n} tests ran on the rig before it.", tests
        )
    return Plural(
        "review.ran_since",
        "{n} test ran on the rig since the check that passed on {day}.",
        "{n} tests ran on the rig since the check that passed on {day}.",
        tests,
        day=Day(timezone.localdate(since)),
    )


def _of_checks(checks: Sequence[Any], names: Renamings) -> Iterator[Item]:
    for check in checks:
        at, tests = check.checked_at, _in_doubt(check.rig, check.since, check.checked_at).distinct().count()
        off = Message("review.load_off", "The load was {error} % off.", error=number(check.error_percent, 2))
        what = sentences(off, _tests_in_doubt(tests, check.since))
        person, rig = names.name(check.recorded_by, at), names.name(check.rig, at)
        yield Item(at, person, None, rig, check.rig.get_absolute_url(), what, check.note)


TOPICS = {
    topic.name: topic
    for topic in (
        Topic(
            "corrections",
            Message("review.corrections", "Corrections"),
            Message(
                "review.corrections.explanation",
                "Results that were changed after they were logged. The first entry is kept.",
            ),
            _results(~AS_LOGGED),
            _of_results(_correction),
        ),
        Topic(
            "reopened",
            Message("review.reopened", "Tests reopened"),
            Message("review.reopened.explanation", "Logged as stopped early, and then taken up again."),
            _events("run.reopened"),
            _of_events,
        ),
        Topic(
            "exclusions",
            Message("review.exclusions", "Exclusions"),
            Message("review.exclusions.explanation", "Tests that are marked as invalid, and enter no estimate."),
            _results(Q(outcome="invalid") & STANDING),
            _of_results(_exclusion),
        ),
        Topic(
            "departures",
            Message("review.departures", "Departures from advice"),
            Message("review.departures.explanation", "Tests that were run at another level than the procedure gave."),
            _runs(~Q(deviation_reason="")),
            _of_runs(_departure),
        ),
        Topic(
            "amendments",
            Message("review.amendments", "Plan amendments"),
            Message(
                "review.amendments.explanation",
                "Plans that were changed, cut short or given up, and reports that were sent back or reopened.",
            ),
            _events(*_PLAN_ACTIONS),
            _of_events,
        ),
        Topic(
            "late-results",
            Message("review.late_results", "Results entered late"),
            Message("review.late_results.explanation", "Logged more than 24 hours after the end that they state."),
            _results(AS_LOGGED & Q(imported=False) & Q(Late("ended_at"))),
            _of_results(_late_result),
        ),
        Topic(
            "late-starts",
            Message("review.late_starts", "Starts entered late"),
            Message("review.late_starts.explanation", "Entered more than 24 hours after the start that they state."),
            _runs(Q(Late("started_at"))),
            _of_runs(_late_start),
        ),
        Topic(
            "calibration",
            Message("review.calibration", "Calibration trouble"),
            Message(
                "review.calibration.explanation",
                "Tests on a rig with no calibration, with a load check due, "
                "or whose calibration fell due during the test.",
            ),
            _calibration_trouble,
            _of_calibration_trouble,
        ),
        Topic(
            "load-checks",
            Message("review.load_checks", "Failed load checks"),
            Message(
                "review.load_checks.explanation",
                "Each puts in doubt the tests on its rig since the last check that passed.",
            ),
            _failed_checks,
            _of_checks,
        ),
        Topic(
            "warnings",
            Message("review.warnings", "Results with a warning"),
            Message("review.warnings.explanation", "Results that stand although Runout warned about them."),
            _results(~Q(warnings=[]) & STANDING),
            _of_results(lambda result: (sentences(*result.warnings), result.note)),
        ),
        Topic(
            "rig-logs",
            Message("review.rig_logs", "Doubts from a rig's log"),
            Message(
                "review.rig_logs.explanation",
                "Results that were saved although the log missed its load, or did not fit the test or the entry.",
            ),
            _doubted_by_logs,
            _of_results(lambda result: (sentences(*result.log_reading.warnings), result.note)),
        ),
        Topic(
            "withdrawals",
            Message("review.withdrawals", "Withdrawn files"),
            Message("review.withdrawals.explanation", "Attachments that were taken back. The files are kept."),
            _events("attachment.withdrawn"),
            _of_events,
        ),
        Topic(
            "password-resets",
            Message("review.password_resets", "Password resets"),
            Message(
                "review.password_resets.explanation",
                "Whoever resets a password, and removes any second factor, can sign in its owner's name.",
            ),
            _resets,
            _of_events,
        ),
        Topic(
            "protection",
            Message("review.protection", "Missing write protection"),
            Message(
                "review.protection.explanation",
                "At a start, Runout found that the database would have let events or results be changed. "
                "Verify the lab.",
            ),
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
        replace(first, subject=Message("review.and_more", "{subject} and {n} more", subject=first.subject, n=len(more)))
        if more
        else first
        for first, *more in groups.values()
    ]
