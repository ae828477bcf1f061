"""The result that a log proposes for its test, and what should make a person look twice."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.db.models.functions import Lower

from analysis import Outcome
from analysis.messages import Message, Plural, sentences
from analysis.observations import RUNOUT_SHARE
from analysis.wording import exact, number, with_unit
from campaigns.base import clock
from campaigns.models import IncomingLog, LogReading, LogSettings, Run, Specimen
from campaigns.models.conditions import HIGHEST_HZ
from campaigns.models.run_events import counter_offset, cycles_so_far
from campaigns.riglogs.log import RigLog
from campaigns.riglogs.summary import step_load
from campaigns.workflow.kinds import under_spectrum
from campaigns.workflow.riglogs import waiting_files
from campaigns.workflow.riglogs.held_load import HeldLoad, Lapse, held_over, lapse_in

NOT_ARRIVED = Message(
    "rig_log.not_arrived", "The rig may still be running: its file has not arrived, so only this reading would be kept."
)

_UNLOADING = 1.01
"""A load that goes within this multiple of the run-out limit was taken off by the machine."""
_JUST_NOW = timedelta(minutes=10)


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """`values` are those of an `Entry`. They have no outcome where the log cannot tell."""

    values: dict[str, Any]
    why: str
    held: HeldLoad | None
    tolerance_percent: float
    doubts: list[str]
    lapse: Lapse | None = None
    """Where the held load is right, but was not kept throughout."""

    @property
    def missed(self) -> bool:
        return bool(self.lapse or (self.held and self.held.misses(self.tolerance_percent)))

    @property
    def miss_percent(self) -> float | None:
        held = self.lapse.held if self.lapse else self.held
        return held.miss_percent if held else None


def propose(incoming: IncomingLog) -> Proposal:
    """For a log that has a run and a reading."""
    run, log = incoming.run, incoming.log
    assert run
    assert log
    offset = cycles_before(incoming)
    logs = [*(part.log for part in earlier_parts(incoming) if part.log and part.rig_id == incoming.rig_id), log]
    held, tolerance = held_over(run, logs), LogSettings.of(incoming.rig).tolerance_percent
    lapse = lapse_in(run, logs, tolerance) if held and not held.misses(tolerance) else None
    outcome, cycles, why = ending(run, log, offset)
    values: dict[str, Any] = {"outcome": outcome, "cycles": cycles, "measured_stress": held and held.stress}
    if log.frequency_hz and log.frequency_hz <= HIGHEST_HZ:
        values["frequency_hz"] = float(f"{log.frequency_hz:.4g}")
    if incoming.watched and incoming.written_at < clock.now() - _JUST_NOW and _ends_with_the_test(log):
        values["ended_at"] = incoming.written_at.replace(second=0, microsecond=0)
    doubts = [
        *(() if under_spectrum(run.campaign) else _about_the_load(run, log, held, lapse, tolerance)),
        *(() if under_spectrum(run.campaign) else _about_the_steps(log)),
        *_another_specimens(run, log, incoming.name),
        *_used_before(run, log, incoming),
        *_about_the_count(run, log, incoming, offset),
    ]
    if waiting_files.is_awaited(incoming):
        doubts.append(NOT_ARRIVED)
    known = {name: value for name, value in values.items() if value is not None}
    return Proposal(values=known, why=why, held=held, tolerance_percent=tolerance, doubts=doubts, lapse=lapse)


def ending(run: Run, log: RigLog, offset: int) -> tuple[str | None, int, str]:
    """The outcome, the cycles, and why."""
    if under_spectrum(
        run.campaign
    ):  # The reader counts the cycles at one held load, and takes a low block for a break.
        why = Message("rig_log.under_spectrum", "Under a spectrum, the log cannot tell how or when the test ended.")
        return None, log.cycles + offset, why
    limit, life = run.campaign.runout_cycles, log.life + offset
    cycles = exact(life)
    if limit and log.load_lost_at is None and life >= RUNOUT_SHARE * limit:
        return (
            Outcome.RUNOUT.value,
            life,
            Message("rig_log.held_to_limit", "The load held to the run-out limit, at {cycles} cycles.", cycles=cycles),
        )
    if limit and limit <= life <= _UNLOADING * limit:
        return (
            Outcome.RUNOUT.value,
            life,
            Message(
                "rig_log.taken_off",
                "The load held to the run-out limit, and was taken off at {cycles} cycles.",
                cycles=cycles,
            ),
        )
    if log.load_lost_at is not None:
        return (
            Outcome.FAILURE.value,
            life,
            Message("rig_log.load_lost", "The load was lost at {cycles} cycles.", cycles=cycles),
        )
    if log.stiffness_fell_at is not None:
        fell = exact(log.at_held_load(log.stiffness_fell_at) + offset)
        return (
            Outcome.FAILURE.value,
            life,
            Message(
                "rig_log.softened",
                "The stiffness fell at {fell} cycles, and the log ends at {cycles} cycles.",
                fell=fell,
                cycles=cycles,
            ),
        )
    if log.steps and not log.steps[-1].tested:
        why = Message(
            "rig_log.load_changed",
            "After {cycles} cycles the machine went on to another load, so the log cannot tell how the test ended.",
            cycles=cycles,
        )
        return None, life, why
    return (
        None,
        life,
        Message(
            "rig_log.ending_unknown",
            "The log ends at {cycles} cycles with the load still held, so it cannot tell how the test ended.",
            cycles=cycles,
        ),
    )


def cycles_before(incoming: IncomingLog) -> int:
    """What the test had run before this log's counter began, by the record of its pauses."""
    run, log = incoming.run, incoming.log
    if not (run and log) or log.restarts:  # The reader has added up the parts.
        return 0
    offset = counter_offset(run)
    paused_at = max((event.at for event in run.events.all() if event.cycles == offset), default=None)
    counted_on = log.first_cycle >= offset or (incoming.watched and paused_at and incoming.created_at < paused_at)
    return 0 if counted_on else offset


def start_digest(incoming: IncomingLog) -> str:
    """Alike for all copies of a log, however far each had grown."""
    return hashlib.sha256(incoming.start).hexdigest()


def _ends_with_the_test(log: RigLog) -> bool:
    ended = max((step.first_cycle + step.cycles - 1 for step in log.steps if step.tested), default=log.life)
    return ended > 0.99 * log.cycles


def _about_the_steps(log: RigLog) -> Iterator[str]:
    if others := log.other_steps:
        highest = max(others, key=lambda step: step.size)
        yield Plural(
            "rig_log.other_steps",
            "The log also has {n} cycle in a step at {load}. It is not counted in the life.",
            "The log also has {n} cycles in steps at other loads, the highest at {load}. They are not counted in "
            "the life.",
            sum(step.cycles for step in others),
            load=step_load(log, highest),
        )


def _about_the_load(
    run: Run, log: RigLog, held: HeldLoad | None, lapse: Lapse | None, tolerance: float
) -> Iterator[str]:
    allowed = Message(
        "rig_log.tolerance_is", "Its tolerance is {tolerance}.", tolerance=with_unit(number(tolerance), "%")
    )
    if held is None:
        yield Message(
            "rig_log.not_comparable",
            "The log's load is in {unit}, and cannot be compared with the setting of {rig}.",
            unit=log.unit_label,
            rig=run.rig,
        )
    elif held.misses(tolerance):
        yield sentences(Message("rig_log.rig_held", "The rig held {load}.", load=held), allowed)
    elif lapse:
        yield sentences(
            Message(
                "rig_log.rig_held_partly",
                "The rig held {load}, for about {share} of the cycles.",
                load=lapse.held,
                share=lapse.extent,
            ),
            allowed,
        )


def _another_specimens(run: Run, log: RigLog, file_name: str) -> Iterator[str]:
    own = run.specimen_code
    if log.specimen and not _names(log.specimen, own):
        yield Message(
            "rig_log.other_specimen",
            "The log names the specimen “{specimen}”, but this test is of {own}.",
            specimen=log.specimen,
            own=own,
        )
    elif run.specimen and not _names(file_name, own):
        alike = Specimen.objects.filter(design=run.specimen.design_id).annotate(lower=Lower("code"))
        if other := alike.filter(lower__in=_possible_codes(file_name)).order_by("pk").first():
            yield Message(
                "rig_log.other_specimens_file",
                "The file's name has the code of specimen {code}, but this test is of {own}.",
                code=other.code,
                own=own,
            )


def _parts(text: str) -> list[str]:
    return [part.lstrip("0") for part in re.findall(r"\d+|[^\W\d_]+", text.casefold())]


def _names(text: str, code: str) -> bool:
    """The file a_7.csv names A-007, and A-70.csv does not."""
    found, wanted = _parts(text), _parts(code)
    return any(found[at : at + len(wanted)] == wanted for at in range(len(found)))


def _possible_codes(file_name: str) -> set[str]:
    """Stretches of whole words. A bare number counts only as the whole name: it may be part of a date."""
    found = set()
    for part in file_name.lower().split("/")[-2:]:
        words = list(re.finditer(r"[^\W_]+", part))[:20]
        spans = {part[first.start() : last.end()] for at, first in enumerate(words) for last in words[at : at + 5]}
        found |= {span for span in spans if not span.isdigit()} | {part.partition(".")[0]}
    return found | {re.sub("[_ ]", "-", code) for code in found}


def _used_before(run: Run, log: RigLog, incoming: IncomingLog) -> Iterator[str]:
    """The same file, a copy made earlier or later, or another of the files that the machine wrote of that test."""
    same_test = Q(start_sha256=start_digest(incoming))
    if log.load_lost_at is not None and log.cycles != run.campaign.runout_cycles:
        same_test |= Q(run__rig=incoming.rig, cycles=log.cycles, result__outcome=Outcome.FAILURE)
    if used := LogReading.objects.filter(same_test).exclude(run=run).select_related("run", "campaign").first():
        if used.start_sha256 == start_digest(incoming):
            yield Message(
                "rig_log.used_before",
                "This log was used before, for {run} of {campaign}.",
                run=used.run,
                campaign=used.campaign,
            )
        else:
            yield Message(
                "rig_log.count_used_before",
                "A log that ends at this very count was used before, for {run} of {campaign}.",
                run=used.run,
                campaign=used.campaign,
            )


def _about_the_count(run: Run, log: RigLog, incoming: IncomingLog, offset: int) -> Iterator[str]:
    if offset:
        yield Message(
            "rig_log.counter_restarted",
            "The counter was restarted at {offset} cycles, so these are added to the log's {life}.",
            offset=exact(offset),
            life=exact(log.life),
        )
    elif log.cycles < (so_far := cycles_so_far(run)):
        yield Message(
            "rig_log.ends_too_early",
            "The log ends at {cycles} cycles, but this test had run {so_far} already.",
            cycles=exact(log.cycles),
            so_far=exact(so_far),
        )
    elif log.restarts:
        yield Plural(
            "rig_log.counter_fell_back",
            "The log's counter fell back {n} time. Its parts add up to {life}.",
            "The log's counter fell back {n} times. Its parts add up to {life}.",
            log.restarts,
            life=exact(log.life),
        )
    elif incoming.watched:
        earlier = [other for other in earlier_parts(incoming) if other.log and other.log.cycles > log.first_cycle]
        if earlier and (last := earlier[-1].log):
            yield (
                Message(
                    "rig_log.earlier_file",
                    "Before this file, {file} counted {cycles} cycles of this test. If the counter restarted, the life "
                    "is {life} cycles.",
                    file=earlier[-1],
                    cycles=exact(last.cycles),
                    life=exact(last.cycles + log.life),
                )
            )


def earlier_parts(incoming: IncomingLog) -> list[IncomingLog]:
    """The files that the rig had finished with, during this test, when it began this one."""
    others = IncomingLog.objects.filter(run=incoming.run, watched=True, written_at__lt=incoming.written_at)
    others = others.filter(written_at__lte=incoming.created_at).exclude(pk=incoming.pk)
    return list(others.order_by("written_at")) if incoming.watched else []
