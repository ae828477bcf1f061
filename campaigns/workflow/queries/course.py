"""A run's pauses and inspections in words, for its page, the report and the exports."""

from analysis.wording import exact
from campaigns.models import Run, RunEvent


def course_of(run: Run) -> list[tuple[RunEvent, str]]:
    """Each with a sentence. For many runs, prefetch `events__rig`."""
    found: list[tuple[RunEvent, str]] = []
    for event in run.events.all():
        at = f"at {exact(event.cycles or 0)} cycles"
        if event.kind == RunEvent.Kind.PAUSE:
            words = f"Paused {at} on {event.rig}"
        elif event.kind == RunEvent.Kind.RESUME:
            words = f"Resumed on {event.rig}" + (", with the counter at zero" if event.counter_restarted else "")
        else:
            words = f"Inspected {at}, and {'a crack was seen that is not yet a failure' if event.crack else 'intact'}"
        found.append((event, f"{words}: {event.reason}" if event.reason else f"{words}."))
    return found
