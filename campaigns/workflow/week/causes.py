"""Why a campaign may be late, and what would help most. Each cause is tried: the same futures, without it."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from django.utils import timezone

from analysis.forecast.queues import Queue
from analysis.kernel.families import Floats
from analysis.messages import Day, Message, Plural, all_of, sentences
from analysis.wording import percent
from campaigns.base import clock
from campaigns.models import Booking, Rig
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.queries.rigs import RigState
from campaigns.workflow.week.lab import FUTURES, Entry, Lab, likely_and_safe
from campaigns.workflow.week.trials import Ends, Trials, rigs_of

MOST_CAUSES = 3
OTHER_RIGS_TRIED = 2
MOST_TESTS_TRIED = 600_000
"""In all trials together. A large lab gets fewer futures for each."""
FEWEST_FUTURES = 19


class _Trial(NamedTuple):
    """`cause` words its cost in days, and `change` is what a manager would do. Either may be missing."""

    ends: Ends
    cause: Callable[[int], str] | None = None
    change: str = ""


class Explainer:
    def __init__(self, lab: Lab, trials: Trials, entries: Sequence[Entry], troubled: int) -> None:
        self.lab, self.trials, self.entries = lab, trials, {entry.campaign.pk: entry for entry in entries}
        tests = sum(queue.tests.cycles.shape[1] for queue in trials.queues)
        expected = len(trials.queues) + (2 + OTHER_RIGS_TRIED) * troubled
        self.futures = min(max(MOST_TESTS_TRIED // max(tests * expected, 1), FEWEST_FUTURES), FUTURES)
        self.before = {pk: ends[: self.futures] for pk, ends in trials.ends.items()}
        self._tried: dict[Hashable, Ends] = {}

    def explain(self, entry: Entry, queue: Queue) -> dict[str, Any]:
        """Its `causes`, the costliest first, and its `remedy`. The easier of two equal changes is tried first."""
        tried = [*self._of_rigs(entry, queue), *self._of_others(queue), *self._on_other_rigs(entry, queue)]
        if self.lab.has_holidays:
            ends = self._after("holidays", self.lab.states, workshop=self.lab.without_holidays)
            tried.append(_Trial(ends, _holidays_cost))
        costs = [(round(self._days_gained(queue.key, one.ends)), one.cause) for one in tried if one.cause]
        costs.sort(key=lambda cost: -cost[0])
        causes = [cause(days) for days, cause in costs[:MOST_CAUSES] if days > 0]
        causes = [*self._own_length(entry, queue, always=not causes), *causes]
        return {"causes": causes, "remedy": self._remedy(entry, [one for one in tried if one.change])}

    def _after(self, name: Hashable, rigs: Any, **changed: Any) -> Ends:
        """A trial of this name serves every campaign."""
        if name not in self._tried:
            self._tried[name] = self.trials.after(rigs, futures=self.futures, **changed)
        return self._tried[name]

    def _of_rigs(self, entry: Entry, queue: Queue) -> Iterator[_Trial]:
        last = self.before[queue.key].max()
        for pk in queue.rigs:
            state, machine = self.lab.states[pk], self.trials.workshop.machines[pk]
            if machine.barred and machine.barred.start < last:
                ends = self._after(("barred", pk), [pk], workshop=self.trials.with_machine(pk, barred=None))
                yield _Trial(ends, partial(_barred_cost, state), _unbar(state))
            for booking, hold in zip(state.bookings, machine.holds, strict=True):
                if hold.owner != queue.key and hold.start < last:
                    workshop = self.trials.with_machine(pk, holds=[other for other in machine.holds if other != hold])
                    ends = self._after(("booking", booking.pk), [pk], workshop=workshop)
                    yield _Trial(ends, partial(_booking_cost, booking), _move(booking))

    def _of_others(self, queue: Queue) -> Iterator[_Trial]:
        queues, own = self.trials.queues, set(queue.rigs)
        rivals = {other.key: other for other in reversed(queues) if other.key != queue.key and own & rigs_of(other)}
        for key, rival in rivals.items():
            rest = [other for other in queues if other.key != key]
            shared = all_of([self.lab.states[pk].rig.name for pk in queue.rigs if pk in rigs_of(rival)])
            ends = self._after(("without", key), rigs_of(rival), queues=rest)
            yield _Trial(ends, partial(_queue_cost, self.lab.codes[key], shared))
        place = next(place for place, other in enumerate(queues) if other is queue)
        if ahead := [self.lab.codes[other.key] for other in queues[:place] if other.key in rivals]:
            ends = self._after(("first", queue.key), own, queues=[queue, *queues[:place], *queues[place + 1 :]])
            words = Message("remedy.priority", "Give it a higher priority than {campaigns}.", campaigns=all_of(ahead))
            yield _Trial(ends, change=words)

    def _on_other_rigs(self, entry: Entry, queue: Queue) -> Iterator[_Trial]:
        """The least wanted of the lab's rigs that can do whatever one of its own can."""
        if KINDS[entry.campaign.kind].one_rig:
            return
        own = [state.rig for state in entry.prospect.rigs]
        spare = [s.rig for s in self.lab.states.values() if s.rig not in own and not s.blockers]
        spare = [rig for rig in spare if any(_can_stand_in(rig, other) for other in own)]
        spare.sort(key=lambda rig: (sum(rig.pk in other.rigs for other in self.trials.queues), -rig.frequency_hz))
        for rig in spare[:OTHER_RIGS_TRIED]:
            rigs = sorted([*queue.rigs, rig.pk], key=lambda pk: -self.lab.states[pk].rig.frequency_hz)
            queues = [replace(queue, rigs=rigs) if other is queue else other for other in self.trials.queues]
            words = Message("remedy.add_rig", "Add {rig} to its plan.", rig=rig)
            yield _Trial(self._after(("added", queue.key, rig.pk), rigs, queues=queues), change=words)

    def _own_length(self, entry: Entry, queue: Queue, *, always: bool) -> list[str]:
        if (due := self.lab.due(entry.deadline.due_on)) <= 0:
            return [Message("cause.past_due", "Its due date has passed.")]
        free = self.lab.without_holidays
        free = replace(free, machines={pk: replace(one, holds=(), barred=None) for pk, one in free.machines.items()})
        alone = self.trials.after(rigs_of(queue), workshop=free, queues=[queue])
        likely, safe = likely_and_safe(alone[queue.key]) if alone else (math.inf, math.inf)
        if math.isinf(safe) or not (safe > due or (always and np.isfinite(self.before[queue.key]).all())):
            return []
        return [
            Plural(
                "cause.own_tests",
                "Even with nothing in its way, its tests take about {n} day, and up to {most}.",
                "Even with nothing in its way, its tests take about {n} days, and up to {most}.",
                math.ceil(likely / 24),
                most=math.ceil(safe / 24),
            )
        ]

    def _days_gained(self, key: int, after: Ends) -> float:
        """On average, in the futures that have an end both times."""
        before, then = self.before[key], after[key]
        both = np.isfinite(before) & np.isfinite(then)
        return float(np.mean(before[both] - then[both])) / 24 if both.mean() >= 0.5 else 0

    def _risk(self, key: int, ends: Floats) -> float:
        """Of being late or, without a due date, of finding no end."""
        return float(np.mean((ends > self.lab.due(self.entries[key].deadline.due_on)) | np.isinf(ends)))

    def _risks_added(self, after: Ends) -> dict[int, float]:
        return {
            key: self._risk(key, after[key]) - self._risk(key, self.before[key]) for key in after if key in self.entries
        }

    def _helps(self, entry: Entry, after: Ends) -> bool:
        """It gives an end, or takes a tenth off the risk, or a third off the delay."""
        key = entry.campaign.pk
        (likely, safe), then = likely_and_safe(self.before[key]), likely_and_safe(after[key])[0]
        if math.isinf(likely) or math.isinf(then):
            return then < likely
        delay = (safe - self.lab.due(entry.deadline.due_on)) / 24
        return self._risks_added(after)[key] <= -0.1 or self._days_gained(key, after) >= max(delay / 3, 1)

    def _remedy(self, entry: Entry, changes: Sequence[_Trial]) -> str:
        """Of the changes that help it, the one that leaves the lab least risk, and then gains most days."""
        key = entry.campaign.pk

        def worth(trial: _Trial) -> tuple[float, int]:
            return round(-sum(self._risks_added(trial.ends).values()), 1), round(self._days_gained(key, trial.ends))

        best = max((trial for trial in changes if self._helps(entry, trial.ends)), key=worth, default=None)
        if best is None:
            safe = likely_and_safe(self.trials.ends[key])[1]
            if math.isinf(safe):
                return ""
            return Message("remedy.later_date", "Agree on a later due date, such as {day}.", day=self.lab.day(safe))
        day = self.lab.day(likely_and_safe(best.ends[key])[0])
        if entry.deadline.due_on:
            then = Message(
                "remedy.then",
                "It would then probably end on {day}, with a {risk} risk of being late.",
                day=day,
                risk=percent(round(self._risk(key, best.ends[key]), 2)),
            )
        else:
            then = Message("remedy.then_ends", "It would then probably end on {day}.", day=day)
        harmed = [self.lab.codes[other] for other, added in self._risks_added(best.ends).items() if added >= 0.1]
        harm = (
            Message("remedy.harm", "That raises the risk for {campaigns}.", campaigns=all_of(harmed)) if harmed else ""
        )
        return sentences(best.change, then, harm)


def _can_stand_in(rig: Rig, other: Rig) -> bool:
    alike = (rig.kind, rig.unit) == (other.kind, other.unit)
    return alike and rig.capacity >= other.capacity and rig.resolution <= other.resolution


def _unbar(state: RigState) -> str:
    if state.faults or not state.calibration:
        return Message("remedy.mend_rig", "Make {rig} fit for tests again.", rig=state.rig)
    day = Day(max(state.calibration.due_on, clock.today()))
    return Message("remedy.calibrate", "Book a calibration of {rig} for {day} at the latest.", rig=state.rig, day=day)


def _move(booking: Booking) -> str:
    """A calibration cannot just be put off."""
    if booking.kind == Booking.Kind.CALIBRATION:
        return ""
    day = Day(timezone.localdate(booking.starts_at))
    return Message("remedy.move_booking", "Put off what {rig} is kept for from {day}.", rig=booking.rig, day=day)


def _barred_cost(state: RigState, days: int) -> str:
    return Plural(
        "cause.rig_barred",
        "The time in which no test may start on {rig} costs about {n} day.",
        "The time in which no test may start on {rig} costs about {n} days.",
        days,
        rig=state.rig,
    )


def _booking_cost(booking: Booking, days: int) -> str:
    return Plural(
        "cause.booking",
        "{rig} is {purpose} from {day}, which costs about {n} day.",
        "{rig} is {purpose} from {day}, which costs about {n} days.",
        days,
        rig=booking.rig,
        purpose=booking.purpose,
        day=Day(timezone.localdate(booking.starts_at)),
    )


def _queue_cost(campaign: str, rigs: str, days: int) -> str:
    return Plural(
        "cause.queue",
        "Waiting for {campaign} on {rigs} costs about {n} day.",
        "Waiting for {campaign} on {rigs} costs about {n} days.",
        days,
        campaign=campaign,
        rigs=rigs,
    )


def _holidays_cost(days: int) -> str:
    return Plural("cause.holidays", "Holidays cost about {n} day.", "Holidays cost about {n} days.", days)
