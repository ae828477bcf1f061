"""What makes a result valid, and what it counts as. Typed, corrected, imported and API results all pass here."""

from dataclasses import dataclass
from datetime import datetime

from django.conf import settings

from analysis import InputError, Outcome
from analysis.observations import RUNOUT_SHARE
from analysis.plausibility import FAR_OFF, typical_life
from analysis.wording import exact, number, percent
from campaigns.base import clock
from campaigns.models import Campaign, Result, Run, User
from campaigns.workflow.kinds import IMPORTED, evaluator_of, is_gear, is_static
from campaigns.workflow.loads import NEGLIGIBLE
from campaigns.workflow.services.runs import CLOCK_SLACK

MOST_PAIR_PITTING_PERCENT = 2
MOST_TOOTH_PITTING_PERCENT = 8

_FAR_FROM_LEVEL = 0.1
_FASTER_THAN_RATED = 1.1


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A result as it was entered. `stress` is the level if it was not the run's, or a static test's strength."""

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


def make_result(campaign: Campaign, run: Run, entry: Entry, *, actor: User, imported: bool = False) -> Result:
    """The unsaved result that the entry stands for, with the warnings that need no other result. It makes no query."""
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
    _check_outcome(campaign, result)
    _check_details(campaign, result)
    _check_time(result)
    _apply_rules(campaign, result)
    result.observation()
    return result


def doubts(result: Result) -> list[str]:
    """Why the result may hold a typing error, judged by the rig's speed and by the campaign's other results."""
    found = [] if settings.DEMO else _faster_than_the_rig(result)
    if result.outcome == Outcome.FAILURE and result.cycles:
        others = result.campaign.observations(without=result.run)
        usual = typical_life(others, result.stress)
        if usual and not usual / FAR_OFF < result.cycles < usual * FAR_OFF:
            way = "longer" if result.cycles > usual else "shorter"
            times = number(max(result.cycles / usual, usual / result.cycles), 2)
            found.append(
                f"{exact(result.cycles)} cycles is {times} times {way} than the other results suggest "
                f"at this level, about {number(usual, 2)}."
            )
    return found


def _check_outcome(campaign: Campaign, result: Result) -> None:
    if result.outcome == Outcome.INVALID:
        if not result.reason:
            raise InputError("Say why the test is invalid.", field="reason")
    elif is_static(campaign):
        if result.outcome != Outcome.FAILURE:
            raise InputError("A static test ends in a failure, or is invalid.", field="outcome")
        if result.stress is None:
            raise InputError("Enter the strength.", field="stress")
    elif result.cycles == 0:
        raise InputError("Enter at least one cycle. A test that never ran is logged as invalid.", field="cycles")
    elif result.cycles is None and not (result.imported and evaluator_of(campaign) in ("staircase", "adaptive")):
        raise InputError("Enter the cycles that the counter shows.", field="cycles")
    elif result.outcome == Outcome.RUNOUT and not campaign.runout_cycles and campaign.kind != IMPORTED:
        raise InputError("This campaign has no run-out limit. An unbroken specimen is suspended.", field="outcome")


def _check_details(campaign: Campaign, result: Result) -> None:
    if result.broken_notch is not None and result.outcome in (Outcome.RUNOUT, Outcome.SUSPENDED):
        raise InputError("An unbroken bar has no broken notch.", field="broken_notch")
    if is_static(campaign) and (result.cycles or result.measured_stress):
        field = "cycles" if result.cycles else "measured_stress"
        raise InputError("A static test has only its strength.", field=field)
    design = campaign.design
    if not is_gear(campaign) and not (design and design.is_gear):
        for name in ("pitting_percent", "tooth_pitting_percent", "spalling"):
            if getattr(result, name):
                raise InputError("Pitting and spalling are recorded for gear pairs only.", field=name)


def _check_time(result: Result) -> None:
    if result.ended_at is None:
        result.ended_at = None if result.imported else result.recorded_at
    elif result.ended_at > result.recorded_at + CLOCK_SLACK:
        raise InputError("This time lies in the future.", field="ended_at")
    elif result.run.started_at and result.ended_at < result.run.started_at - CLOCK_SLACK:
        raise InputError("This is before the run started.", field="ended_at")


def _apply_rules(campaign: Campaign, result: Result) -> None:
    limit, cycles, warnings = campaign.runout_cycles, result.cycles, result.warnings
    if damage := _flank_damage(result):
        if result.outcome != Outcome.INVALID:
            warnings.append(f"The pair is excluded: {damage}. Its level is repeated with a replacement.")
        result.outcome = Outcome.INVALID
        result.reason = result.reason or f"{damage[0].upper()}{damage[1:]}."
    if limit and cycles and result.outcome != Outcome.INVALID:
        at = f"{exact(cycles)} cycles"
        if result.outcome == Outcome.RUNOUT and cycles < RUNOUT_SHARE * limit:
            result.outcome = Outcome.SUSPENDED
            warnings.append(f"{at} is short of the limit of {exact(limit)}, so this counts as a suspension.")
        elif result.outcome == Outcome.RUNOUT and cycles > 2 * limit:
            warnings.append(f"{at} is more than twice the run-out limit of {exact(limit)}.")
        elif result.outcome == Outcome.SUSPENDED and cycles >= limit:
            warnings.append(f"{at} reaches the run-out limit; only a run-out counts as having survived it.")
        elif result.outcome == Outcome.FAILURE and cycles > limit:
            warnings.append(f"{at} is past the limit of {exact(limit)}: the life counts, but the specimen survived it.")
    _note_applied_stress(result)


def _note_applied_stress(result: Result) -> None:
    level, run = result.stress, result.run
    if level and result.measured_stress and abs(result.measured_stress / level - 1) > _FAR_FROM_LEVEL:
        off = percent(abs(result.measured_stress / level - 1), 2)
        result.warnings.append(f"The measured stress is {off} off the level of {number(level, 6)}.")
    # Where the rig could not set the level closely, the fits must see the stress that it did set.
    as_set = run.setting["stress"] if run.setting and level == run.stress else None
    if level and as_set and result.measured_stress is None and abs(as_set / level - 1) > NEGLIGIBLE:
        result.measured_stress = as_set


def _flank_damage(result: Result) -> str:
    found = []
    if (pair := result.pitting_percent or 0) > MOST_PAIR_PITTING_PERCENT:
        found.append(f"pitting covers {number(pair)} % of the active flanks, over {MOST_PAIR_PITTING_PERCENT} %")
    if (tooth := result.tooth_pitting_percent or 0) > MOST_TOOTH_PITTING_PERCENT:
        found.append(f"pitting covers {number(tooth)} % of one tooth, over {MOST_TOOTH_PITTING_PERCENT} %")
    if result.spalling:
        found.append("there is spalling at the root")
    return "; ".join(found)


def _faster_than_the_rig(result: Result) -> list[str]:
    run = result.run
    if not (result.cycles and result.ended_at and run.started_at and run.rig):
        return []
    possible = run.rig.frequency_hz * (result.ended_at - run.started_at + CLOCK_SLACK).total_seconds()
    if result.cycles <= _FASTER_THAN_RATED * possible:
        return []
    return [
        f"At {number(run.rig.frequency_hz)} Hz, {run.rig} can have run about {number(possible, 2)} cycles "
        f"since this test started, not {exact(result.cycles)}."
    ]
