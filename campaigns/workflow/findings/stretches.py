"""When each test was on which rig."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from campaigns.base import clock
from campaigns.models import Campaign, Result, Rig, Run, RunEvent
from campaigns.models.campaign import STANDING
from campaigns.models.run_events import stints


@dataclass(frozen=True)
class Stretch:
    """A run's time on one rig, without a pause. One that still runs ends now."""

    run: Run
    rig: Rig
    start: datetime
    end: datetime

    @property
    def days(self) -> tuple[date, date]:
        return timezone.localdate(self.start), timezone.localdate(self.end)


def timed(runs: QuerySet[Run]) -> QuerySet:
    """Those that ran on a rig, each with `ended`: its result's end, if it has one."""
    ended = Result.objects.filter(STANDING, run=OuterRef("pk")).values("ended_at")[:1]
    return runs.filter(cancel_reason="").exclude(rig=None).annotate(ended=Subquery(ended))


def runs_during(rig: Rig, first: datetime, last: datetime) -> QuerySet:
    """As from `timed`: those under way between these times, which are on this rig or may have been moved from it."""
    # No index holds both ends of a test. But two look-ups tell of a whole campaign that it lies before or after.
    later = Result.objects.filter(campaign=OuterRef("pk"), ended_at__gt=first).order_by("ended_at")
    earlier = Run.objects.filter(campaign=OuterRef("pk"), started_at__lt=last).order_by("started_at")
    around = Campaign.objects.alias(end=Subquery(later.values("ended_at")[:1])).filter(end__isnull=False)
    around = around.alias(start=Subquery(earlier.values("started_at")[:1])).filter(start__isnull=False)
    campaigns = around.values_list("pk").union(Run.objects.filter(is_open=True).values_list("campaign"), all=True)
    runs = Run.objects.filter(campaign__in={pk for (pk,) in campaigns}, started_at__lt=last)
    on_it = Q(rig=rig) | Exists(RunEvent.objects.filter(run=OuterRef("pk")))
    return timed(runs.filter(on_it)).filter(Q(is_open=True) | Q(ended__gt=first))


def stretches_of(runs: QuerySet) -> list[Stretch]:
    """`runs` come from `timed`."""
    now = clock.now()
    return [
        Stretch(run, stint.rig, stint.started_at, stint.ended_at or (now if run.is_open else stint.started_at))
        for run in runs.defer("advice", "setting")
        .prefetch_related("rig", "calibration", "events__rig", "events__calibration")
        .order_by("pk")
        for stint in stints(run, run.ended)
    ]


def stated_period(campaign: Campaign) -> list[datetime]:
    """The first and last moment of the days that an imported campaign is given; empty without them."""
    if not (campaign.tested_from and campaign.tested_until):
        return []
    ends = ((campaign.tested_from, time.min), (campaign.tested_until, time.max))
    return [timezone.make_aware(datetime.combine(*end)) for end in ends]


def stated_stretches(campaign: Campaign) -> list[Stretch]:
    """Imported tests have no rig or times of their own, so each may have run on any rig and day that is given."""
    if not (period := stated_period(campaign)):
        return []
    runs = list(campaign.runs.only("number", "campaign").order_by("number"))
    return [Stretch(run, rig, *period) for rig in campaign.rigs.order_by("name") for run in runs]


def stretches_in(campaign: Campaign) -> list[Stretch]:
    return stated_stretches(campaign) or stretches_of(timed(campaign.runs.all()))


def numbers(stretches: Iterable[Stretch]) -> set[int]:
    return {stretch.run.number for stretch in stretches}
