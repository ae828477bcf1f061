"""Why an entry that is valid may still hold a typing error."""

from datetime import datetime

from django.conf import settings

from analysis import Outcome
from analysis.messages import Message
from analysis.plausibility import plausible_lives
from analysis.procedures.pitting import TOOTH_BREAKAGE
from analysis.wording import exact, number
from campaigns.models import Result, Run, RunEvent
from campaigns.models.run_events import stints
from campaigns.workflow.queries.freshness import signs_of_load
from campaigns.workflow.services.flank_rules import flank_doubts
from campaigns.workflow.services.runs import CLOCK_SLACK

_FASTER_THAN_RATED = 1.1
_SAME_COUNT = 1.01


def doubts(result: Result) -> list[str]:
    """Why the result may hold a typing error, judged by the rig's speed and by the campaign's other results."""
    run, cycles = result.run, result.cycles
    found = faster_than_the_rig(run, cycles, result.ended_at) if cycles and result.ended_at else []
    found += [*_past_an_open_pause(run, cycles or 0), *flank_doubts(result)]
    if result.outcome == Outcome.INVALID and cycles == 0 and result.ended_at:  # It gives its specimen back.
        found += signs_of_load(run, result.ended_at)
    if result.outcome != Outcome.FAILURE or not cycles or run.retested or result.mode == TOOTH_BREAKAGE:
        return found
    lives = plausible_lives(result.campaign.observations(without=run), result.stress)
    shortest = cycles if result.intact_cycles is None else result.intact_cycles
    if lives and (cycles <= lives.shortest or shortest >= lives.longest):
        found.append(
            _unusual_life(cycles if cycles < lives.usual else shortest, lives.usual, short=cycles < lives.usual)
        )
    return found


def _unusual_life(life: int, usual: float, *, short: bool) -> str:
    times = number(max(life / usual, usual / life), 2)
    if short:
        return Message(
            "result.unusually_short",
            "{life} cycles is {times} times shorter than the other results suggest at this level, about {usual}.",
            life=exact(life),
            times=times,
            usual=number(usual, 2),
        )
    return Message(
        "result.unusually_long",
        "{life} cycles is {times} times longer than the other results suggest at this level, about {usual}.",
        life=exact(life),
        times=times,
        usual=number(usual, 2),
    )


def _past_an_open_pause(run: Run, cycles: int) -> list[str]:
    """Nobody has said whether the counter restarted, or where and when the rest ran."""
    breaks = [event for event in run.events.all() if event.kind != RunEvent.Kind.INSPECTION]
    last = breaks[-1] if breaks else None
    if not (last and last.kind == RunEvent.Kind.PAUSE and cycles > _SAME_COUNT * (last.cycles or 0)):
        return []
    return [
        Message(
            "result.past_open_pause",
            "The test was paused at {paused} cycles and was not resumed, but ends at {cycles}. If it ran on, resume "
            "it first, since its counter may have restarted.",
            paused=exact(last.cycles or 0),
            cycles=exact(cycles),
        )
    ]


def faster_than_the_rig(run: Run, cycles: int, at: datetime) -> list[str]:
    """Whether the run's rigs can have reached this count by then, in the time that it was not paused."""
    if settings.DEMO or not (run.started_at and run.rig):
        return []
    spans = [(each.rig, (each.ended_at or at) - each.started_at + CLOCK_SLACK) for each in stints(run)]
    possible = sum(run.campaign.frequency_on(rig) * span.total_seconds() for rig, span in spans)
    if cycles <= _FASTER_THAN_RATED * possible:
        return []
    rig, hertz, most = run.rig, number(run.campaign.frequency_on(run.rig)), number(possible, 2)
    if spans[1:]:
        return [
            Message(
                "run.faster_than_rig.paused",
                "At {hertz} Hz, {rig} can have run about {most} cycles since this test started, pauses apart, not "
                "{cycles}.",
                hertz=hertz,
                rig=rig,
                most=most,
                cycles=exact(cycles),
            )
        ]
    return [
        Message(
            "run.faster_than_rig",
            "At {hertz} Hz, {rig} can have run about {most} cycles since this test started, not {cycles}.",
            hertz=hertz,
            rig=rig,
            most=most,
            cycles=exact(cycles),
        )
    ]
