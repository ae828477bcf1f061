"""Doubts about the load: calibrations, load checks, and tests that cannot all have been on the rig at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import reduce
from itertools import groupby

from django.db.models import F
from django.utils import timezone

from analysis.messages import Day, Message, Plural, sentences
from analysis.wording import number
from campaigns.models import Calibration, Campaign, LoadCheck, Rig, Run
from campaigns.workflow.findings.finding import Finding, tests
from campaigns.workflow.findings.stretches import Stretch, numbers, runs_during, stretches_in, stretches_of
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
    for stretch in stretches_in(campaign):
        by_rig[stretch.rig].append(stretch)
    for rig, stretches in by_rig.items():
        yield from load_findings(RigRecord.of(rig), stretches)
        if not campaign.tested_from:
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
            failures.append(_failure(worst))
            doubted += touched
    if failures:
        errors = reduce(
            lambda first, then: Message("finding.errors", "{first}, and {then}", first=first, then=then), failures
        )
        text = Message(
            "finding.load_check", "A load check of {rig} failed: the load was {errors}.", rig=record.rig, errors=errors
        )
        yield Finding("load-check", sentences(text, _in_doubt(numbers(doubted))), grave=True)


def _failure(check: LoadCheck) -> str:
    error, day = number(abs(check.error_percent), 2), Day(timezone.localdate(check.checked_at))
    if check.error_percent > 0:
        return Message("finding.load_high", "{error} % too high on {day}", error=error, day=day)
    return Message("finding.load_low", "{error} % too low on {day}", error=error, day=day)


def _in_doubt(doubted: set[int]) -> str:
    return Message("finding.in_doubt", "That puts {tests} in doubt.", tests=tests(doubted))


def _out_of_tolerance(record: RigRecord, stretches: Sequence[Stretch]) -> Iterator[Finding]:
    for found in (one for one in record.calibrations if one.out_of_tolerance):
        before = latest_on(record.calibrations, found.calibrated_on - timedelta(days=1))
        since = before.calibrated_on if before else date.min
        if doubted := numbers(s for s in stretches if s.days[1] >= since and s.days[0] <= found.calibrated_on):
            text = Message(
                "finding.out_of_tolerance",
                "The calibration of {day} found {rig} out of tolerance.",
                day=Day(found.calibrated_on),
                rig=record.rig,
            )
            yield Finding("out-of-tolerance", sentences(text, _in_doubt(doubted)), grave=True)


def _uncalibrated(record: RigRecord, stretches: Sequence[Stretch]) -> Iterator[Finding]:
    by_due_day: dict[date | None, list[Stretch]] = defaultdict(list)
    for stretch in stretches:
        if day := first_uncovered_day(record.calibrations, *stretch.days):
            last = latest_on(record.calibrations, day)
            by_due_day[last.due_on if last else None].append(stretch)
    for due_on, uncovered in by_due_day.items():
        named = tests(numbers(uncovered))
        if due_on:
            text = Message(
                "finding.calibration_expired",
                "The calibration of {rig} expired on {day}. None was in force for all or part of {tests}.",
                rig=record.rig,
                day=Day(due_on),
                tests=named,
            )
        else:
            text = Message(
                "finding.uncalibrated", "No calibration of {rig} was in force for {tests}.", rig=record.rig, tests=named
            )
        yield Finding("calibration", text, grave=True)


def _missed_loads(campaign: Campaign) -> Iterator[Finding]:
    """Grave unless the test was logged at the level that its log gave, and still stands there."""
    counting = campaign.current_results().exclude(outcome="invalid")
    missed = campaign.log_readings.filter(missed=True, run__in=counting.values("run"))
    at_held = counting.filter(run__log_readings__result__stress=F("stress")).exclude(stress=F("run__stress"))
    if moved := set(at_held.values_list("run__number", flat=True)):
        text = Message(
            "finding.counted_as_held",
            "By the rig's log, the load missed its setting in {tests}. The level that was held counts instead.",
            tests=tests(moved),
        )
        yield Finding("missed-load", text)
    if found := dict(missed.exclude(run__number__in=moved).values_list("run__number", "miss_percent")):
        worst = number(max(abs(miss or 0) for miss in found.values()), 2)
        text = Message(
            "finding.missed_load",
            "By the rig's log, the load missed its setting in {tests}, by up to {worst} %.",
            tests=tests(found),
            worst=worst,
        )
        yield Finding("missed-load", text, grave=True)


def overlaps(rig: Rig, own: Sequence[Stretch], *, only_with: Run | None = None) -> Iterator[Finding]:
    """A test that is entered late gets whichever station is free then, so only the count of stations can tell."""
    first, last = min(stretch.start for stretch in own), max(stretch.end for stretch in own)
    others = runs_during(rig, first, last).exclude(campaign=own[0].run.campaign_id)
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
        if any(run.pk not in mine for run in crowded):
            text = Plural(
                "finding.overlap_with_others",
                "The stated times of {tests} and of another campaign's tests overlap on {rig}, which has {n} station.",
                "The stated times of {tests} and of another campaign's tests overlap on {rig}, which has {n} stations.",
                stations,
                tests=named,
                rig=rig,
            )
        else:
            text = Plural(
                "finding.overlap",
                "The stated times of {tests} overlap on {rig}, which has {n} station.",
                "The stated times of {tests} overlap on {rig}, which has {n} stations.",
                stations,
                tests=named,
                rig=rig,
            )
        yield Finding("overlap", text, grave=True)
