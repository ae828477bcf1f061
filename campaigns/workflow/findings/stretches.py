"""When each test was on which rig."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from campaigns.base import clock
from campaigns.models import Result, Rig, Run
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


def numbers(stretches: Iterable[Stretch]) -> set[int]:
    return {stretch.run.number for stretch in stretches}
