"""What there is to tell. It is read from the records as they stand, so nothing is missed while Runout is off."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Max
from django.urls import reverse
from django.utils import timezone

from analysis.messages import Day, Message, Plural, sentences
from campaigns.base import clock
from campaigns.base.formats import when
from campaigns.evidence.signoff.waiting import waiting_reports
from campaigns.models import Campaign, Project, Rig, Topic, User
from campaigns.workflow.jobs.forecasts import to_forecast
from campaigns.workflow.queries.bookings import booking_words, coming_bookings
from campaigns.workflow.queries.flanks import next_inspection
from campaigns.workflow.queries.forecasts import newest_forecast, outlooks
from campaigns.workflow.queries.rigs import CALIBRATION_NOTICE, open_runs, rig_states, runout_expected_at
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.riglogs.live import FINISHED, live_runs, silent_rigs


@dataclass(frozen=True)
class Occasion:
    """`key` stays the same for as long as it is the same matter. One that is not `ripe` is only in the calendar."""

    key: str
    title: str
    text: str
    path: str
    at: date | datetime
    until: datetime | None = None
    ripe: bool = True


def occasions_for(user: User, topics: Collection[str]) -> list[Occasion]:
    return [occasion for topic, find in _FINDERS.items() if topic in topics for occasion in find(user)]


def _tests_ended(user: User) -> Iterator[Occasion]:
    runs = list(open_runs())
    watched = live_runs(runs)
    for run in runs:
        if (due := next_inspection(run)) and due.at:
            title = Message(
                "notice.inspection_due",
                "{run} of {campaign} on {rig} is due for inspection",
                run=run,
                campaign=run.campaign,
                rig=run.rig,
            )
            key, text = f"run-{run.pk}-{due.cycles}", due.instruction
            yield Occasion(key, title, text, run.get_absolute_url(), due.at, ripe=due.at <= clock.now())
            continue
        live = watched.get(run.pk)
        end = (live and live.expected_end) or runout_expected_at(run)
        if live and live.incoming and live.state == FINISHED:
            end, text = live.incoming.written_at, live.words
        else:
            text = Message(
                "notice.runout_expected",
                "By its rig's frequency, it reaches the run-out limit at {time}.",
                time=when(end),
            )
        if end:
            title = Message(
                "notice.test_ended",
                "{run} of {campaign} on {rig} should have ended",
                run=run,
                campaign=run.campaign,
                rig=run.rig,
            )
            yield Occasion(f"run-{run.pk}", title, text, run.get_absolute_url(), end, ripe=end <= clock.now())


def _silent_rigs(user: User) -> Iterator[Occasion]:
    for live in silent_rigs():
        key, run = f"silent-{live.run.rig_id}-{live.heard_at.timestamp():.0f}", live.run
        yield Occasion(
            key,
            Message("notice.rig_silent", "{rig} has gone silent", rig=run.rig),
            live.words,
            run.get_absolute_url(),
            live.heard_at,
        )


def _waiting_reports(user: User) -> Iterator[Occasion]:
    waiting = waiting_reports(user)
    mine = [(campaign, "signature") for campaign in waiting.to_sign if user.is_operator or user.is_manager]
    mine += [(campaign, "approval") for campaign in waiting.to_approve if user.is_manager]
    for campaign, need in mine:
        since, kind = (
            getattr(campaign, "step_at", None),
            "project-report" if isinstance(campaign, Project) else "report",
        )
        yield Occasion(
            f"{kind}-{campaign.pk}-{need}-{since.timestamp() if since else 0:.0f}",
            Message("notice.waits_for_signature", "The report of {campaign} waits for signature", campaign=campaign)
            if need == "signature"
            else Message("notice.waits_for_approval", "The report of {campaign} waits for approval", campaign=campaign),
            Message("notice.tests_complete", "Its tests are complete."),
            vars(campaign)["report_url"],
            clock.today(),
        )


def _calibrations(user: User) -> Iterator[Occasion]:
    for state in rig_states(Rig.objects.exclude(status=Rig.Status.RETIRED)):
        if calibration := state.calibration:
            due = calibration.due_on
            yield Occasion(
                f"calibration-{calibration.pk}",
                Message(
                    "notice.calibration_due", "The calibration of {rig} falls due on {day}", rig=state.rig, day=Day(due)
                ),
                Message("notice.after_calibration_due", "After that day, no test can start on it."),
                state.rig.get_absolute_url(),
                due,
                ripe=due - clock.today() <= CALIBRATION_NOTICE,
            )


def _specimens(user: User) -> Iterator[Occasion]:
    """Campaigns reserve nothing, so those that draw on the same stock are counted together."""
    sharing, under_way = defaultdict(list), list(open_runs().filter(retested=False).values_list("campaign", flat=True))
    for campaign in Campaign.objects.filter(status=Campaign.Status.RUNNING).order_by("pk"):
        sharing[campaign.material_id, campaign.design_id, campaign.second_design_id, campaign.batch].append(campaign)
    for group in sharing.values():
        needed = sum(c.tests_planned - c.tests_done - under_way.count(c.pk) if c.tests_planned else 1 for c in group)
        first = group[0]
        if (left := available_specimens(first).count()) < needed:
            stock = Plural("notice.specimens", "{n} specimen", "{n} specimens", left)
            newest = first.design and first.design.specimens.filter(material=first.material).aggregate(pk=Max("pk"))
            yield Occasion(
                f"specimens-{first.pk}-{newest and newest['pk']}",
                Message(
                    "notice.specimens_low",
                    "Specimens are running out for {campaigns}",
                    campaigns=", ".join(map(str, group)),
                ),
                Plural(
                    "notice.tests_and_stock",
                    "{n} test still to start, and {stock} in stock.",
                    "{n} tests still to start, and {stock} in stock.",
                    needed,
                    stock=stock,
                ),
                reverse("specimens"),
                clock.today(),
            )


def _due_dates(user: User) -> Iterator[Occasion]:
    ahead = outlooks(newest_forecast())
    for campaign in to_forecast().filter(deadline__due_on__isnull=False).select_related("deadline"):
        due, row = campaign.deadline.due_on, ahead.get(campaign.pk, {})
        assert due
        late = row.get("verdict") in ("late", "at_risk") and row["due_on"] == due.isoformat()
        likely = row.get("likely_end")
        yield Occasion(
            f"due-{campaign.pk}-{due}",
            Message(
                "notice.may_be_late", "{campaign} is due on {day}, and may be late", campaign=campaign, day=Day(due)
            )
            if late
            else Message("notice.campaign_due", "{campaign} is due on {day}", campaign=campaign, day=Day(due)),
            Message("notice.likely_end", "It is likely to end on {day}.", day=Day(timezone.localdate(likely)))
            if likely
            else Message("notice.no_forecast", "Its end is not forecast."),
            reverse("week"),
            due,
            ripe=late or due <= clock.today(),
        )


def _bookings(user: User) -> Iterator[Occasion]:
    for booking in coming_bookings():
        text = sentences(booking_words(booking), booking.note.rstrip())
        yield Occasion(f"booking-{booking.pk}", str(booking), text, reverse("week"), booking.starts_at, booking.ends_at)


_FINDERS: dict[str, Callable[[User], Iterator[Occasion]]] = {
    Topic.TEST_ENDED: _tests_ended,
    Topic.RIG_SILENT: _silent_rigs,
    Topic.REPORT_WAITS: _waiting_reports,
    Topic.CALIBRATION_DUE: _calibrations,
    Topic.SPECIMENS_LOW: _specimens,
    Topic.CAMPAIGN_DUE: _due_dates,
    Topic.BOOKING: _bookings,
}
