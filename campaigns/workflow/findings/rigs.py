"""Doubts about the load: calibrations, load checks, and tests that cannot all have been on the rig at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from django.db.models import Q
from django.utils import timezone

from analysis.wording import count, number
from campaigns.models import Calibration, Campaign, LoadCheck, Rig, Run
from campaigns.workflow.findings.finding import Finding, tests
from campaigns.workflow.findings.stretches import Stretch, numbers, stretches_of, timed
from campaigns.workflow.queries.calibrations import calibrations_of, first_uncovered_day, latest_on

_TYPED_TO = timedelta(minutes=1)
"""People state times to the minute, so a shorter overlap is none."""


@dataclass(frozen=True)
class RigRecord:
    """A rig's calibrations and load checks, oldest first."""

    rig: Rig
    calibrations: Sequence[Calibration]
    checks: Sequence[LoadCheck]

    @classmethod
    def of(cls, rig: Rig) -> "RigRecord":
        return cls(rig, calibrations_of([rig]).get(rig.pk, []), list(rig.load_checks.order_by("checked_at", "pk")))


def rig_findings(campaign: Campaign) -> Iterator[Finding]:
    by_rig = defaultdict(list)
    for stretch in stretches_of(timed(campaign.runs.all())):
        by_rig[stretch.rig].append(stretch)
    for rig, stretches in by_rig.items():
        yield from load_findings(RigRecord.of(rig), stretches)
        yield from overlaps(rig, stretches)
    yield from _missed_loads(campaign)


def load_findings(record: RigRecord, stretches: Sequence[Stretch]) -> list[Finding]:
    """What a rig's record says against these stretches of one campaign on it."""
    checks = (_failed_checks, _out_of_tolerance, _uncalibrated)
    return [finding for check in checks for finding in check(record, stretches)]


def _failed_checks(record: RigRecord, stretches: Sequence[Stretch]) -> Iterator[Finding]:
    """The load is in doubt from the last time that it was found right until the next."""
    spells = [list(spell) for _, spell in groupby(record.checks, lambda check: check.passed)]
    failures, doubted = [], []
    for place, spell in enumerate(spells):
        if spell[0].passed:
            continue
        since = spells[place - 1][-1].checked_at if place else None
        until = spells[place + 1][0].checked_at if spells[place + 1 :] else None
        # One of the check's own day may have come after it.
        calibration = latest_on(record.calibrations, timezone.localdate(spell[0].checked_at) - timedelta(days=1))
        touched = [
            stretch
            for stretch in stretches
            if (since is None or stretch.end > since)
            and (until is None or stretch.start < until)
            and (calibration is None or stretch.days[1] >= calibration.calibrated_on)
        ]
        if touched:
            worst = max(spell, key=lambda check: abs(check.error_percent))
            error = f"{number(abs(worst.error_percent), 2)} % too {'high' if worst.error_percent > 0 else 'low'}"
            failures.append(f"{error} on {timezone.localdate(worst.checked_at)}")
            doubted += touched
    if failures:
        text = f"A load check of {record.rig} failed: the load was {', and '.join(failures)}."
        yield Finding("load-check", f"{text} That puts {tests(numbers(doubted))} in doubt.", grave=True)


def _out_of_tolerance(record: RigRecord, stretches: Sequence[Stretch]) -> Iterator[Finding]:
    for found in (one for one in record.calibrations if one.out_of_tolerance):
        before = latest_on(record.calibrations, found.calibrated_on - timedelta(days=1))
        since = before.calibrated_on if before else date.min
        if doubted := numbers(s for s in stretches if s.days[1] >= since and s.days[0] <= found.calibrated_on):
            text = f"The calibration of {found.calibrated_on} found {record.rig} out of tolerance."
            yield Finding("out-of-tolerance", f"{text} That puts {tests(doubted)} in doubt.", grave=True)


def _uncalibrated(record: RigRecord, stretches: Sequence[Stretch]) -> Iterator[Finding]:
    by_due_day: dict[date | None, list[Stretch]] = defaultdict(list)
    for stretch in stretches:
        if day := first_uncovered_day(record.calibrations, *stretch.days):
            last = latest_on(record.calibrations, day)
            by_due_day[last.due_on if last else None].append(stretch)
    for due_on, uncovered in by_due_day.items():
        named = tests(numbers(uncovered))
        if due_on:
            text = f"The calibration of {record.rig} expired on {due_on}. None was in force for all or part of {named}."
        else:
            text = f"No calibration of {record.rig} was in force for {named}."
        yield Finding("calibration", text, grave=True)


def _missed_loads(campaign: Campaign) -> Iterator[Finding]:
    counting = campaign.current_results().exclude(outcome="invalid").values("run")
    missed = campaign.log_readings.filter(missed=True, run__in=counting)
    if found := dict(missed.values_list("run__number", "miss_percent")):
        worst = number(max(abs(miss or 0) for miss in found.values()), 2)
        text = f"By the rig's log, the load missed its setting in {tests(found)}, by up to {worst} %."
        yield Finding("missed-load", text, grave=True)


def overlaps(rig: Rig, own: Sequence[Stretch], *, only_with: Run | None = None) -> Iterator[Finding]:
    """A test that is entered late gets whichever station is free then, so only the count of stations can tell."""
    first, last = min(stretch.start for stretch in own), max(stretch.end for stretch in own)
    others = timed(Run.objects.filter(Q(rig=rig) | Q(pk__in=rig.run_events.values("run")), started_at__lt=last))
    others = others.exclude(campaign=own[0].run.campaign_id).filter(Q(is_open=True) | Q(ended__gt=first))
    on_it = [s for s in (*own, *stretches_of(others)) if s.rig == rig and s.end - s.start > _TYPED_TO]
    stations = max([rig.stations, *(stretch.run.station or 1 for stretch in on_it)])
    changes = [(s.start + _TYPED_TO, True, place) for place, s in enumerate(on_it)]
    changes += [(s.end, False, place) for place, s in enumerate(on_it)]
    mine = {stretch.run.pk for stretch in own}
    present: dict[int, Run] = {}
    crowded: set[Run] = set()
    for _, starts, place in sorted(changes):
        if not starts:
            del present[place]
            continue
        present[place] = on_it[place].run
        if only_with and only_with not in present.values():
            continue
        if len(present) > stations and any(run.pk in mine for run in present.values()):
            crowded.update(present.values())
    if crowded:
        named = tests([run.number for run in crowded if run.pk in mine])
        other = " and of another campaign's tests" if any(run.pk not in mine for run in crowded) else ""
        text = f"The stated times of {named}{other} overlap on {rig}, which has {count(stations, 'station')}."
        yield Finding("overlap", text, grave=True)
