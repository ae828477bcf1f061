"""Which calibration was in force when. The dates on the certificates decide, not the order of their entry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from campaigns.base.prepared import Prepared
from campaigns.models import Calibration, Rig, Run
from campaigns.models.run_events import stints


def calibration_in_force(rig: Rig, at: datetime) -> Calibration | None:
    """None before the rig's first calibration, and in a gap between two."""
    return in_force_at(calibrations_of([rig]).get(rig.pk, []), at)


def in_force_at(calibrations: Sequence[Calibration], at: datetime) -> Calibration | None:
    day = timezone.localdate(at)
    latest = latest_on(calibrations, day)
    return latest if latest and day <= latest.due_on else None


def calibrations_of_run(
    run: Run, ended_at: datetime | None, known: Mapping[int, Sequence[Calibration]] | None = None
) -> list[Calibration]:
    """Each that was in force while it ran. For many runs, prefetch `events` and pass `calibrations_of` their rigs."""
    stretches = stints(run, ended_at)
    known = calibrations_of({stint.rig for stint in stretches}) if known is None else known
    days = [
        (s.rig.pk, timezone.localdate(s.started_at), timezone.localdate(s.ended_at or s.started_at)) for s in stretches
    ]
    return list(dict.fromkeys(one for rig, *span in days for one in in_force_during(known.get(rig, []), *span)))


def calibrations_of(rigs: Iterable[Rig]) -> dict[int, list[Calibration]]:
    """By the rig's id, oldest first, without those withdrawn. Of two for one day, the one entered later is later."""
    found = defaultdict(list)
    for calibration in _standing([rig.pk for rig in rigs]):
        found[calibration.rig_id].append(calibration)
    return dict(found)


@Prepared
def _standing(rigs: Sequence[int]) -> QuerySet[Calibration]:
    return Calibration.objects.filter(rig__in=rigs, withdrawal=None).order_by("calibrated_on", "pk")


def latest_on(calibrations: Sequence[Calibration], day: date) -> Calibration | None:
    """The last that was made by this day. It may be overdue."""
    return next((one for one in reversed(calibrations) if one.calibrated_on <= day), None)


def in_force_during(calibrations: Sequence[Calibration], first: date, last: date) -> list[Calibration]:
    """Each that was in force on one of these days."""
    days = [first, *(one.calibrated_on for one in calibrations if first < one.calibrated_on <= last)]
    return list(dict.fromkeys(one for day in days if (one := latest_on(calibrations, day)) and day <= one.due_on))


def first_uncovered_day(calibrations: Sequence[Calibration], first: date, last: date) -> date | None:
    """The first of these days on which no calibration was in force."""
    after_due = sorted(one.due_on + timedelta(days=1) for one in calibrations if first <= one.due_on < last)
    return next((day for day in (first, *after_due) if not in_force_during(calibrations, day, day)), None)
