"""What there is to tell. It is read from the records as they stand, so nothing is missed while Runout is off."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime

from django.urls import reverse
from django.utils import timezone

from analysis.messages import Day, Message, all_of, sentences
from analysis.wording import percent
from campaigns.base import clock
from campaigns.base.formats import when
from campaigns.evidence.signoff.waiting import waiting_reports
from campaigns.models import Project, Rig, Topic, User
from campaigns.workflow.queries.bookings import booking_words, coming_bookings
from campaigns.workflow.queries.flanks import next_inspection
from campaigns.workflow.queries.prospects import campaigns_ahead, prospects
from campaigns.workflow.queries.rigs import open_runs, rig_states, runout_expected_at
from campaigns.workflow.queries.supply import shortages_in, supplies
from campaigns.workflow.riglogs.live import FINISHED, live_runs, silent_rigs


@dataclass(frozen=True)
class Occasion:
    """`key` stays the same for as long as it is the same matter. One that is not `ripe` is only in the calendar.

    A matter with a `risk`, in per cent, is mailed again once that has grown much.
    """

    key: str
    title: str
    text: str
    path: str
    at: date | datetime
    until: datetime | None = None
    ripe: bool = True
    risk: int | None = None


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
        if not (calibration := state.calibration):
            continue
        key, due = f"calibration-{calibration.pk}", calibration.due_on
        if state.calibration_overdue:
            key, title = (
                f"{key}-lapsed",
                Message("notice.calibration_lapsed", "The calibration of {rig} has lapsed", rig=state.rig),
            )
        else:
            title = Message(
                "notice.calibration_due", "The calibration of {rig} falls due on {day}", rig=state.rig, day=Day(due)
            )
        text = sentences(*state.blockers, *state.calibration_ahead)
        yield Occasion(key, title, text, state.rig.get_absolute_url(), due, ripe=bool(state.notices))


def _specimens(user: User) -> Iterator[Occasion]:
    for shortage in shortages_in(supplies(campaigns_ahead()).values()):
        codes = all_of([campaign.code for campaign in shortage.campaigns])
        yield Occasion(
            f"specimens-{shortage.campaigns[0].pk}-{shortage.newest}",
            Message("notice.specimens_low", "Specimens are running out for {campaigns}", campaigns=codes),
            shortage.words,
            reverse("specimens"),
            clock.today(),
        )


def _due_dates(user: User) -> Iterator[Occasion]:
    for prospect in prospects().values():
        campaign, due, row, late = prospect.campaign, prospect.deadline.due_on, prospect.outlook, prospect.may_be_late
        if not due:
            continue
        risk, likely = round(100 * row["late_probability"]) if late else 0, row.get("likely_end")
        yield Occasion(
            f"due-{campaign.pk}-{due}",
            Message(
                "notice.may_be_late", "{campaign} is due on {day}, and may be late", campaign=campaign, day=Day(due)
            )
            if late
            else Message("notice.campaign_due", "{campaign} is due on {day}", campaign=campaign, day=Day(due)),
            sentences(
                Message("notice.risk", "Its risk of being late is {risk}.", risk=percent(risk / 100)) if late else "",
                Message("notice.likely_end", "It is likely to end on {day}.", day=Day(timezone.localdate(likely)))
                if likely
                else Message("notice.no_forecast", "Its end is not forecast."),
                *prospect.reasons,
                row.get("remedy", ""),
            ),
            reverse("week"),
            due,
            ripe=late or due <= clock.today(),
            risk=risk,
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
