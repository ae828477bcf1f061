"""A run's pauses and inspections in words, for its page, the report and the exports."""

from analysis.messages import Joined, Message
from analysis.wording import exact, percent
from campaigns.models import Result, Run, RunEvent


def course_of(run: Run) -> list[tuple[RunEvent, str]]:
    """Each with a sentence. For many runs, prefetch `events__rig`."""
    return [(event, _told(event)) for event in run.events.all()]


def shares_in_words(found: RunEvent | Result) -> dict[str, str]:
    """Of the flanks that are pitted."""
    shares = {"tooth": found.tooth_pitting_percent, "pair": found.pitting_percent}
    return {name: percent((share or 0) / 100) for name, share in shares.items()}


def too_early(last: RunEvent | None) -> str:
    """Why a time before the run's last event, or without one before its start, is refused."""
    if last is None:
        return Message("time.before_start", "This is before the run started.")
    if last.kind == RunEvent.Kind.PAUSE:
        return Message("time.before_pause", "This is before it was last paused.")
    if last.kind == RunEvent.Kind.RESUME:
        return Message("time.before_resumption", "This is before it was last resumed.")
    return Message("time.before_inspection", "This is before it was last inspected.")


def too_late(first: RunEvent) -> str:
    """Why a start after the run's first event is refused. A resumption is never the first."""
    if first.kind == RunEvent.Kind.PAUSE:
        return Message("time.after_pause", "This is after it was first paused.")
    return Message("time.after_inspection", "This is after it was first inspected.")


def _told(event: RunEvent) -> str:
    cycles = exact(event.cycles or 0)
    if event.kind == RunEvent.Kind.PAUSE:
        words = Message("course.paused", "Paused at {cycles} cycles on {rig}", cycles=cycles, rig=event.rig)
    elif event.kind == RunEvent.Kind.RESUME and event.counter_restarted:
        words = Message("course.resumed_from_zero", "Resumed on {rig}, with the counter at zero", rig=event.rig)
    elif event.kind == RunEvent.Kind.RESUME:
        words = Message("course.resumed", "Resumed on {rig}", rig=event.rig)
    elif event.tooth_pitting_percent:
        words = Message(
            "course.pitting_seen",
            "Inspected at {cycles} cycles, with {tooth} of the worst tooth and {pair} of the pair pitted",
            cycles=cycles,
            **shares_in_words(event),
        )
    elif event.crack:
        words = Message(
            "course.crack_seen",
            "Inspected at {cycles} cycles, and a crack was seen that is not yet a failure",
            cycles=cycles,
        )
    else:
        words = Message("course.intact", "Inspected at {cycles} cycles, and intact", cycles=cycles)
    return Joined(": ", [words, event.reason]) if event.reason else Joined("", [words, "."])
