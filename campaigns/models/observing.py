"""From a campaign's results, as the database or the history holds them, to what advice and fits see."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from analysis import Observation, Outcome
from analysis.observations import stopped_intact
from analysis.procedures import PROCEDURES
from campaigns.models.fractures import ASPECTS

OF_RESULT = (
    *("stress", "cycles", "outcome", "measured_stress", "broken_notch", "intact_cycles", "survived_stress"),
    *("stress_ratio", "strain_amplitude", *ASPECTS),
)
OF_RUN = ("notches", "specimen_code", "retested")


def observe(values: Mapping[str, Any]) -> Observation:
    """One result, from its own values and its run's. The history of release 1.0.0 lacks the later ones."""
    intact = values.get("intact_cycles") if values["outcome"] == Outcome.FAILURE else None
    return Observation(
        stress=_level(values["stress"]),
        cycles=values["cycles"],
        outcome=Outcome(values["outcome"]),
        notches=values["notches"],
        measured_stress=_level(values["measured_stress"]),
        broken_notch=values["broken_notch"],
        specimen=values["specimen_code"],
        intact_cycles=None if intact is None else max(intact, 1),  # Lives are fitted on a logarithmic scale.
        retested=values.get("retested", False),
        survived_stress=_level(values.get("survived_stress")),
        stress_ratio=values.get("stress_ratio"),
        strain_amplitude=values.get("strain_amplitude"),
        origin=values.get("origin") or "",
        mode=values.get("mode") or "",
    )


def raises_specimens(kind: str) -> bool:
    """Whether this kind of campaign raises each specimen after every run-out, until it breaks."""
    return kind in PROCEDURES and PROCEDURES[kind].raises_specimens


def as_counted(
    kind: str, results: Iterable[Mapping[str, Any]], failure_mode: str = "", runout_cycles: float | None = None
) -> list[Observation]:
    """As `as_recorded`, and then as this kind of campaign sees them."""
    found = as_recorded(kind, results, failure_mode, runout_cycles)
    return PROCEDURES[kind].as_seen(found) if kind in PROCEDURES else found


def as_recorded(
    kind: str, results: Iterable[Mapping[str, Any]], failure_mode: str = "", runout_cycles: float | None = None
) -> list[Observation]:
    """One for each result, in test order. Of a specimen's tests only one counts: the first, or a step test's last."""
    found = [
        stopped_intact(observe(values), runout_cycles) if is_other_mode(values, failure_mode) else observe(values)
        for values in results
    ]
    if not raises_specimens(kind):
        return found
    counting: dict[str, int] = {}
    for place, step in enumerate(found):
        if step.outcome not in (Outcome.FAILURE, Outcome.RUNOUT):
            continue
        if step.retested and step.specimen in counting:
            before = found[counting[step.specimen]]
            found[counting[step.specimen]] = replace(before, retested=True)
            survived = before.stress if step.failed and (before.stress or 0) < (step.stress or 0) else None
            found[place] = replace(step, retested=False, survived_stress=survived)
        if not found[place].retested:
            counting[step.specimen] = place
    return found


def is_other_mode(values: Mapping[str, Any], failure_mode: str) -> bool:
    """`failure_mode` is like "origin: Surface". A failure that does not state its origin may be one of those."""
    aspect, _, wanted = failure_mode.partition(": ")
    stated = values.get(aspect) if wanted and values["outcome"] == Outcome.FAILURE else ""
    return bool(stated) and str(stated).casefold() != wanted.casefold()


def _level(value: float | None) -> float | None:
    return None if value is None else float(value)
