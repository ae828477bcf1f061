"""The tests that began or ended on a day without calibration. The gaps are few, so the search starts from them."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

from django.db.models import F, OuterRef, Q, QuerySet, Subquery

from campaigns.base.clock import midnight
from campaigns.models import Calibration, Campaign, Result, Rig, Run
from campaigns.models.campaign import STANDING
from campaigns.workflow.queries.calibrations import calibrations_of

_GAPS_AT_ONCE = 200
"""SQLite takes no condition that is nested over 1,000 deep."""


def uncovered_runs(campaign: Campaign | None) -> Iterator[QuerySet]:
    """Queries of their ids, in the campaign or the whole lab, by the rig that each was last on."""
    own = Q(campaign=campaign) if campaign else Q()
    # As a range, or PostgreSQL would go back through all runs until it meets one of that rig.
    newest = (
        Run.objects.filter(rig__gte=OuterRef("pk"), rig__lte=OuterRef("pk")).order_by("-rig", "-pk").values("pk")[:1]
    )
    used = Rig.objects.filter(pk__in=campaign.runs.values("rig")) if campaign else Rig.objects.all()
    rigs = [rig for rig in used.annotate(last_run=Subquery(newest)) if rig.last_run]
    known, starts, ends = calibrations_of(rigs), [], []
    for rig in rigs:
        calibrations = known.get(rig.pk, [])
        if not calibrations:
            starts.append(Q(rig=rig))
            continue
        starts += [Q(rig=rig, started_at=None), Q(rig=rig, started_at__lt=midnight(calibrations[0].calibrated_on))]
        for gap in _gaps(calibrations):
            starts.append(Q(rig=rig, started_at__range=gap))
            ends.append(Q(ended_at__range=gap, run__lte=rig.last_run, on_rig=rig.pk))
    for some in _batches(starts):
        yield Run.objects.filter(own, some).values("pk")
    for some in _batches(ends):
        # The sum makes SQLite follow the index of times, and not that of rigs.
        yield Result.objects.alias(on_rig=F("run__rig") + 0).filter(own, some, STANDING).values("run")


def _gaps(calibrations: Sequence[Calibration]) -> Iterator[tuple[datetime, datetime]]:
    """The first and last moment of each time in which the latest calibration was overdue."""
    following = [*(one.calibrated_on for one in calibrations[1:]), date(9999, 1, 1)]
    for one, renewed_on in zip(calibrations, following, strict=True):
        if (renewed_on - one.due_on).days > 1:
            yield midnight(one.due_on + timedelta(days=1)), midnight(renewed_on) - timedelta.resolution


def _batches(conditions: list[Q]) -> Iterator[Q]:
    for first in range(0, len(conditions), _GAPS_AT_ONCE):
        yield Q(*conditions[first : first + _GAPS_AT_ONCE], _connector=Q.OR)
