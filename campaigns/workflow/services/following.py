"""A result holds values that came from its run. Where the run is corrected, a result that agrees supersedes it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from analysis import InputError
from analysis.messages import Message
from campaigns.history.writing import Change, created, snapshot
from campaigns.models import Result, Rig, Run, Specimen, User
from campaigns.models.run_events import last_inspected_at
from campaigns.workflow.loads import NEGLIGIBLE, load_per_mpa, setting_per_mpa
from campaigns.workflow.services.result_rules import Entry, as_entered, make_result

_OF_THE_LOAD = ("setting", "dimensions", "specimen", "rig")
_FOLLOWING = ("stress", "measured_stress", "breaking_load", "intact_cycles")


def follow_start(actor: User, run: Run, was: Mapping[str, Any], reason: str) -> Change | None:
    """The same load, in another specimen or on another rig. `was` is the run's snapshot from before."""
    if (result := run.current_result()) is None:
        return None
    if (result.broken_notch or 0) > run.notches:
        raise InputError(
            Message(
                "correction.no_such_notch",
                "This bar has no notch {notch}. Correct the result first.",
                notch=result.broken_notch,
            ),
            field="specimen",
        )
    now = snapshot(run)
    if all(was[name] == now[name] for name in _OF_THE_LOAD):
        return None
    assert run.specimen
    assert run.rig
    entry, design = as_entered(result, was["setting"]), run.specimen.design
    if entry.breaking_load:
        old, new = (setting_per_mpa(run.campaign, design, rig) for rig in (Rig.objects.get(pk=was["rig"]), run.rig))
        entry = replace(entry, breaking_load=float(f"{entry.breaking_load * new / old:.12g}"))
    elif run.stress and (entry.measured_stress or result.stress != run.stress):  # Then the setting does not tell it.
        thought = Specimen.objects.get(pk=was["specimen"]).design
        ratio = load_per_mpa(thought, was["dimensions"])[0] / load_per_mpa(design, run.dimensions)[0]
        if abs(ratio - 1) > (0 if entry.measured_stress else NEGLIGIBLE):
            stated = entry.measured_stress or result.stress or 0
            entry = replace(entry, measured_stress=float(f"{stated * ratio:.6g}"))
    return _supersede(actor, result, entry, reason)


def follow_inspections(actor: User, run: Run, was_intact: int, reason: str) -> Change | None:
    """A life between two counts begins at the last inspection, which stood at `was_intact`."""
    result, intact = run.current_result(), last_inspected_at(run)
    if result is None or intact == was_intact or result.intact_cycles != was_intact:
        return None
    if intact == result.cycles:
        raise InputError(
            Message(
                "correction.inspection_at_failure",
                "At this count it was found failed, so the inspection before has a lower one.",
            ),
            field="cycles",
        )
    return _supersede(actor, result, replace(as_entered(result, run.setting), intact_cycles=intact), reason)


def _supersede(actor: User, result: Result, entry: Entry, reason: str) -> Change | None:
    again = make_result(result.campaign, result.run, entry, actor=actor)
    if all(getattr(again, name) == getattr(result, name) for name in _FOLLOWING):
        return None
    again.outcome, again.supersedes, again.correction_reason = result.outcome, result, reason
    again.warnings = list(dict.fromkeys([*result.warnings, *again.warnings]))
    again.save()
    return created(again)
