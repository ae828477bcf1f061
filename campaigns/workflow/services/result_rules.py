"""What makes a result valid, and what it counts as. Typed, corrected, imported and API results all pass here."""

from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from analysis import InputError, Outcome
from analysis.messages import Capitalized, Joined, Message
from analysis.observations import RUNOUT_SHARE
from analysis.wording import exact, number, percent
from campaigns.base import clock
from campaigns.models import Campaign, Result, Run, User
from campaigns.models.fractures import FRACTOGRAPHY
from campaigns.models.observing import raises_specimens
from campaigns.models.run_events import cycles_so_far, pitting_test_of
from campaigns.workflow.kinds import IMPORTED, evaluator_of, is_gear, is_pitting, is_static
from campaigns.workflow.loads import NEGLIGIBLE, setting_per_mpa
from campaigns.workflow.queries.course import too_early
from campaigns.workflow.services.flank_rules import apply_pitting_criterion
from campaigns.workflow.services.runs import CLOCK_SLACK

MOST_PAIR_PITTING_PERCENT = 2
MOST_TOOTH_PITTING_PERCENT = 8

_FAR_FROM_LEVEL = 0.1


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A result as it was entered. `stress` is the level if it was not the run's, or a static test's strength.

    `cycles` is the test's total, whatever the counter shows. A failure that nobody saw happen lies between
    `intact_cycles` and `cycles`. A static test gives either its strength or its `breaking_load`, in the rig's unit.
    """

    outcome: str
    cycles: int | None = None
    stress: float | None = None
    measured_stress: float | None = None
    broken_notch: int | None = None
    pitting_percent: float | None = None
    tooth_pitting_percent: float | None = None
    spalling: bool = False
    reason: str = ""
    note: str = ""
    ended_at: datetime | None = None
    intact_cycles: int | None = None
    survived_stress: float | None = None
    breaking_load: float | None = None
    place: str = ""
    origin: str = ""
    mode: str = ""
    stress_ratio: float | None = None
    strain_amplitude: float | None = None
    defect_size_um: float | None = None
    defect_depth_um: float | None = None
    temperature_c: float | None = None
    medium: str = ""
    frequency_hz: float | None = None


def as_entered(result: Result, setting: dict[str, Any] | None) -> Entry:
    """Without what the rules added under this setting, which they will add again if it still applies."""
    values = {field.name: getattr(result, field.name) for field in fields(Entry)}
    values["outcome"] = result.entered_outcome
    if result.outcome == Outcome.INVALID != result.entered_outcome:
        values["reason"] = ""
    if setting and result.measured_stress == setting["stress"]:
        values["measured_stress"] = None
    if result.breaking_load:
        values["stress"] = None
    return Entry(**values)


def make_result(campaign: Campaign, run: Run, entry: Entry, *, actor: User, imported: bool = False) -> Result:
    """The unsaved result that the entry stands for, with the warnings that need no other result.

    For an imported result it makes no query.
    """
    result = Result(
        **vars(entry),
        campaign=campaign,
        run=run,
        entered_outcome=entry.outcome,
        imported=imported,
        recorded_by=actor,
        recorded_at=clock.now(),
    )
    result.reason, result.stress = entry.reason.strip(), run.stress if entry.stress is None else entry.stress
    if entry.outcome == Outcome.RUNOUT and entry.cycles is None and not imported:
        result.cycles = campaign.runout_cycles
    result.clean_fields(exclude=["campaign", "run", "supersedes", "recorded_by", "entered_outcome"])
    if entry.breaking_load:
        _take_breaking_load(campaign, result, entry)
    _check_outcome(campaign, result)
    _check_details(campaign, result)
    _check_fracture(campaign, result)
    _check_time(result)
    if not imported:
        _check_against_the_way(result)
    if plan := pitting_test_of(campaign):
        apply_pitting_criterion(plan, result)
    _apply_rules(campaign, result)
    result.observation()
    return result


def _check_outcome(campaign: Campaign, result: Result) -> None:
    if result.outcome == Outcome.INVALID:
        if not result.reason:
            raise InputError(Message("result.invalid_needs_reason", "Say why the test is invalid."), field="reason")
    elif is_static(campaign):
        if result.outcome != Outcome.FAILURE:
            raise InputError(
                Message("result.static_outcome", "A static test ends in a failure, or is invalid."), field="outcome"
            )
        if result.stress is None and result.run.rig:
            raise InputError(
                Message("result.needs_breaking_load", "Enter the breaking load, or the strength."), field="stress"
            )
        if result.stress is None:
            raise InputError(Message("result.needs_strength", "Enter the strength."), field="stress")
    elif result.cycles == 0:
        raise InputError(
            Message("result.zero_cycles", "Enter at least one cycle. If the test never ran, take back its start."),
            field="cycles",
        )
    elif result.cycles is None and not (result.imported and evaluator_of(campaign) in ("staircase", "adaptive")):
        raise InputError(Message("result.needs_cycles", "Enter the cycles that the counter shows."), field="cycles")
    elif result.outcome == Outcome.RUNOUT and not campaign.runout_cycles and campaign.kind != IMPORTED:
        raise InputError(
            Message("result.no_runout_limit", "This campaign has no run-out limit. An unbroken specimen is suspended."),
            field="outcome",
        )


def _check_details(campaign: Campaign, result: Result) -> None:
    if result.broken_notch is not None and result.outcome in (Outcome.RUNOUT, Outcome.SUSPENDED):
        raise InputError(Message("result.unbroken_notch", "An unbroken bar has no broken notch."), field="broken_notch")
    if is_static(campaign) and (result.cycles or result.measured_stress):
        field = "cycles" if result.cycles else "measured_stress"
        raise InputError(Message("result.static_only_strength", "A static test has only its strength."), field=field)
    design = campaign.design
    if not is_gear(campaign) and not (design and design.is_gear):
        for name in ("pitting_percent", "tooth_pitting_percent", "spalling"):
            if getattr(result, name):
                raise InputError(
                    Message("result.pitting_of_gears", "Pitting and spalling are recorded for gear pairs only."),
                    field=name,
                )


def _take_breaking_load(campaign: Campaign, result: Result, entry: Entry) -> None:
    run, load = result.run, entry.breaking_load or 0
    if not (is_static(campaign) and run.rig and run.specimen):
        raise InputError(
            Message(
                "result.breaking_load_of_static", "Only a static test on one of the lab's rigs has a breaking load."
            ),
            field="breaking_load",
        )
    if entry.stress:
        raise InputError(
            Message("result.load_or_strength", "Enter the breaking load or the strength, not both."), field="stress"
        )
    result.stress = float(f"{load / setting_per_mpa(campaign, run.specimen.design, run.rig, run.dimensions):.6g}")
    if load > run.rig.capacity:
        unit = run.rig.get_unit_display()
        result.warnings.append(
            Message(
                "result.beyond_capacity",
                "{load} {unit} is beyond the capacity of {rig}, {capacity}.",
                load=exact(load),
                unit=unit,
                rig=run.rig,
                capacity=exact(run.rig.capacity),
            )
        )


def _check_fracture(campaign: Campaign, result: Result) -> None:
    if result.outcome in (Outcome.RUNOUT, Outcome.SUSPENDED):
        for name in (*FRACTOGRAPHY, "intact_cycles"):
            if getattr(result, name) not in ("", None):
                raise InputError(
                    Message("result.only_of_failure", "This is recorded only for a specimen that failed."), field=name
                )
    if result.intact_cycles is not None and result.intact_cycles >= (result.cycles or 0):
        raise InputError(
            Message("result.intact_not_before", "This must be less than the count at which it was found failed."),
            field="intact_cycles",
        )
    if result.imported and raises_specimens(campaign.kind) and result.outcome == Outcome.RUNOUT:
        raise InputError(
            Message(
                "result.imported_step_runout", "A step test takes no run-out from a file, since it could not be raised."
            ),
            field="outcome",
        )


def _check_against_the_way(result: Result) -> None:
    """Against the pauses and inspections before it."""
    so_far, last = cycles_so_far(result.run), max(result.run.events.all(), key=lambda e: e.pk, default=None)
    if result.cycles is not None and result.cycles < so_far:
        raise InputError(
            Message(
                "result.below_earlier_count",
                "That makes {cycles} cycles in all, but the test had run {so_far} already. If the counter restarted "
                "at zero, or that count is wrong, correct the earlier entry.",
                cycles=exact(result.cycles),
                so_far=exact(so_far),
            ),
            field="cycles",
        )
    if last and result.ended_at and result.ended_at < last.at - CLOCK_SLACK:
        raise InputError(too_early(last), field="ended_at")


def _check_time(result: Result) -> None:
    if result.ended_at is None:
        result.ended_at = None if result.imported else result.recorded_at
    elif result.ended_at > result.recorded_at + CLOCK_SLACK:
        raise InputError(Message("time.in_future", "This time lies in the future."), field="ended_at")
    elif result.run.started_at and result.ended_at < result.run.started_at - CLOCK_SLACK:
        raise InputError(too_early(None), field="ended_at")


def _apply_rules(campaign: Campaign, result: Result) -> None:
    limit, cycles, warnings = campaign.runout_cycles, result.cycles, result.warnings
    if not is_pitting(campaign) and (damage := _flank_damage(result)):
        if result.outcome != Outcome.INVALID:
            warnings.append(
                Message(
                    "result.pair_excluded",
                    "The pair is excluded: {damage}. Its level is repeated with a replacement.",
                    damage=damage,
                )
            )
        result.outcome = Outcome.INVALID
        result.reason = result.reason or Joined("", [Capitalized(damage), "."])
    if limit and cycles and result.outcome != Outcome.INVALID:
        if result.outcome == Outcome.RUNOUT and cycles < RUNOUT_SHARE * limit:
            result.outcome = Outcome.SUSPENDED
            warnings.append(
                Message(
                    "result.short_of_limit",
                    "{cycles} cycles is short of the limit of {limit}, so this counts as a suspension.",
                    cycles=exact(cycles),
                    limit=exact(limit),
                )
            )
        elif result.outcome == Outcome.RUNOUT and cycles > 2 * limit:
            warnings.append(
                Message(
                    "result.twice_the_limit",
                    "{cycles} cycles is more than twice the run-out limit of {limit}.",
                    cycles=exact(cycles),
                    limit=exact(limit),
                )
            )
        elif result.outcome == Outcome.SUSPENDED and cycles >= limit:
            warnings.append(
                Message(
                    "result.suspended_at_limit",
                    "{cycles} cycles reaches the run-out limit; only a run-out counts as having survived it.",
                    cycles=exact(cycles),
                )
            )
        elif result.outcome == Outcome.FAILURE and cycles > limit and not _may_be_within(result, limit):
            warnings.append(
                Message(
                    "result.failed_past_limit",
                    "{cycles} cycles is past the limit of {limit}: the life counts, but the specimen survived it.",
                    cycles=exact(cycles),
                    limit=exact(limit),
                )
            )
    _note_applied_stress(result)


def _may_be_within(result: Result, limit: int) -> bool:
    return result.intact_cycles is not None and result.intact_cycles < RUNOUT_SHARE * limit


def _note_applied_stress(result: Result) -> None:
    level, run = result.stress, result.run
    if level and result.measured_stress and abs(result.measured_stress / level - 1) > _FAR_FROM_LEVEL:
        off = percent(abs(result.measured_stress / level - 1), 2)
        result.warnings.append(
            Message(
                "result.stress_off_level",
                "The measured value is {off} off the level of {level}.",
                off=off,
                level=number(level, 6),
            )
        )
    # Where the rig could not set the level closely, the fits must see the stress that it did set.
    as_set = run.setting["stress"] if run.setting and level == run.stress else None
    if level and as_set and result.measured_stress is None and abs(as_set / level - 1) > NEGLIGIBLE:
        result.measured_stress = as_set


def _flank_damage(result: Result) -> str:
    found = []
    if (pair := result.pitting_percent or 0) > MOST_PAIR_PITTING_PERCENT:
        found.append(
            Message(
                "result.pair_pitting",
                "pitting covers {percent} % of the active flanks, over {most} %",
                percent=number(pair),
                most=MOST_PAIR_PITTING_PERCENT,
            )
        )
    if (tooth := result.tooth_pitting_percent or 0) > MOST_TOOTH_PITTING_PERCENT:
        found.append(
            Message(
                "result.tooth_pitting",
                "pitting covers {percent} % of one tooth, over {most} %",
                percent=number(tooth),
                most=MOST_TOOTH_PITTING_PERCENT,
            )
        )
    if result.spalling:
        found.append(Message("result.spalling", "there is spalling at the root"))
    return Joined("; ", found)
