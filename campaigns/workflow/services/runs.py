"""Putting a specimen on a rig."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from analysis import InputError, Outcome
from analysis.errors import require_positive
from analysis.messages import Joined, Message, sentences
from analysis.plain import plain
from analysis.wording import number
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.base.formats import when
from campaigns.base.prepared import Prepared
from campaigns.history.writing import created, record_event
from campaigns.models import Campaign, Preparation, Result, Rig, Role, Run, Specimen, User
from campaigns.models.base import LARGEST, TOO_LARGE
from campaigns.workflow.kinds import is_gear, is_static
from campaigns.workflow.queries.calibrations import in_force_at
from campaigns.workflow.queries.freshness import ready_to_mount
from campaigns.workflow.queries.rigs import RigState, planned_rig_states
from campaigns.workflow.queries.steps import CHECKLIST, Step, next_step, same_level
from campaigns.workflow.queries.stock import variant_batches
from campaigns.workflow.rules import advice_to_store
from campaigns.workflow.services.base import lock, lock_unapproved, require_role

CLOCK_SLACK = timedelta(minutes=2)


class StaleAdvice(Conflict):
    """The run does not follow the advice as it is now, which `step` holds."""

    def __init__(self, message: str, step: Step) -> None:
        super().__init__(message)
        self.step = step


@transaction.atomic
def confirm_preparation(*, actor: User, campaign: Campaign, rig: Rig, items: Collection[str]) -> Preparation:
    """The checklist of a gear campaign, once for each rig."""
    require_role(actor, Role.OPERATOR)
    campaign = lock_unapproved(campaign)
    if not is_gear(campaign):
        raise InputError(Message("preparation.only_gears", "Only the gear methods have a preparation checklist."))
    if campaign.status != Campaign.Status.COMPLETED:  # Its run-outs may still be tested again, on another rig.
        _require_running(campaign)
    require_own_rig(campaign, rig)
    if unticked := [text for name, text in CHECKLIST.items() if name not in items]:
        raise InputError(
            Message("preparation.unticked", "Still to be confirmed: {items}.", items=Joined("; ", unticked)),
            field="items",
        )
    if done := campaign.preparations.filter(rig=rig).first():
        return done
    preparation = Preparation.objects.create(
        campaign=campaign, rig=rig, items=list(CHECKLIST.values()), confirmed_by=actor, confirmed_at=clock.now()
    )
    record_event("campaign.prepared", actor=actor, subject=rig, campaign=campaign, changes=[created(preparation)])
    return preparation


@transaction.atomic
def start_run(
    *,
    actor: User,
    campaign: Campaign,
    specimen: Specimen | None,
    rig: Rig | None,
    stress: float | None,
    deviation_reason: str = "",
    advised_stress: float | None = None,
    shown_setting: float | None = None,
    station: int | None = None,
    started_at: datetime | None = None,
) -> Run:
    """`advised_stress` and `shown_setting` are what the operator saw; if either has changed since, nothing starts."""
    require_role(actor, Role.OPERATOR)
    require_level(stress)
    campaign = lock_unapproved(campaign)
    _require_running(campaign)
    rig, specimen = rig and lock(rig), specimen and lock(specimen)
    states = planned_rig_states(campaign)
    if rig and not any(state.rig == rig for state in states):
        raise _not_in_plan(campaign, rig)
    if specimen:
        specimen = _to_mount.get(specimen.pk)
        require_own_specimen(campaign, specimen)
        if specimen.design_id == campaign.design_id:
            campaign.design = specimen.design  # It saves a query.
    if stress and is_static(campaign):
        raise InputError(
            Message("run.static_has_no_level", "A static test has no level; its strength comes with the result."),
            field="stress",
        )
    step = next_step(campaign, specimen=specimen, rig=rig, stress=stress, station=station, states=states)
    if step.advice.status != "test":
        raise StaleAdvice(step.advice.reason, step)
    if specimen is None:
        raise InputError(Message("run.needs_specimen", "Name the specimen."), field="specimen")
    if rig is None:
        raise InputError(Message("run.needs_rig", "Name the rig."), field="rig")
    if stress is None and not is_static(campaign):
        raise InputError(Message("run.needs_stress", "Name the level."), field="stress")
    deviation_reason = deviation_reason.strip()
    departs = not same_level(stress, step.advice.stress)
    if (departs and not deviation_reason) or (advised_stress and not same_level(advised_stress, step.advice.stress)):
        raise StaleAdvice(
            Message(
                "run.advice_changed",
                "The advice is now {level} {unit}. {reason} Another level needs a reason.",
                level=number(step.advice.stress or 0, 6),
                unit=campaign.unit,
                reason=step.advice.reason,
            ),
            next_step(campaign, rig=rig, station=station),
        )
    if specimen.state != Specimen.State.AVAILABLE and not step.survived:
        raise Conflict(
            Message(
                "run.specimen_not_available",
                "{specimen} is {state} already. Take another specimen.",
                specimen=specimen,
                state=specimen.state_word,
            )
        )
    require_ready(step)
    if shown_setting and step.setting and not same_level(shown_setting, step.setting.value):
        raise Conflict(
            Message(
                "run.setting_changed",
                "The setting for {specimen} is now {setting}. Set the rig to that first.",
                specimen=specimen,
                setting=step.setting,
            )
        )
    return begin_run(
        "run.started_off_advice" if departs else "run.started",
        campaign,
        step,
        actor=actor,
        started_at=started_at,
        station=station,
        reason=deviation_reason,
        stress=stress if departs else step.advice.stress,
        deviation_reason=deviation_reason if departs else "",
        advice=advice_to_store(campaign, step.advice) | (step.offer.to_store(campaign) if step.offer else {}),
    )


@Prepared
def _to_mount(specimen: int) -> QuerySet[Specimen]:
    return ready_to_mount(Specimen.objects.filter(pk=specimen))


def begin_run(
    action: str,
    campaign: Campaign,
    step: Step,
    *,
    actor: User,
    started_at: datetime | None,
    station: int | None = None,
    reason: str = "",
    **values: Any,
) -> Run:
    """Record a step that is ready as a run. Campaign, rig and specimen are locked."""
    state, specimen, started_at = step.rig_state, step.specimen, start_time(campaign, started_at)
    assert state
    assert specimen
    if step.survived:
        require_after_its_runout(campaign.tests().filter(specimen=specimen), started_at)
    run = Run(
        campaign=campaign,
        number=step.number or next_run_number(campaign),
        specimen=specimen,
        specimen_code=specimen.code,
        notches=specimen.design.notches,
        dimensions=specimen.dimensions,
        retested=bool(step.survived),
        rig=state.rig,
        station=station_on(state, station),
        calibration=in_force_at(state.calibrations, started_at),
        setting=plain(step.setting),
        warnings=step.setup_warnings,
        exclusive=step.one_at_a_time,
        started_by=actor,
        started_at=started_at,
        recorded_at=clock.now(),
        **values,
    )
    run.clean_fields(exclude=["campaign", "specimen", "rig", "calibration", "started_by"])
    run.save()
    Specimen.objects.filter(pk=specimen.pk).update(state=Specimen.State.RUNNING)
    subject = run.name_on_rig
    record_event(action, actor=actor, subject=subject, campaign=campaign, reason=reason, changes=[created(run)])
    return run


def next_run_number(campaign: Campaign) -> int:
    return (campaign.runs.order_by("number").values_list("number", flat=True).last() or 0) + 1


def require_level(stress: float | None) -> None:
    require_positive(stress=stress)
    if stress and stress > LARGEST:
        raise InputError(TOO_LARGE, field="stress")


def start_time(campaign: Campaign, stated: datetime | None) -> datetime:
    now = clock.now()
    if stated and stated > now + CLOCK_SLACK:
        raise InputError(Message("time.in_future", "This time lies in the future."), field="started_at")
    if stated and stated < campaign.created_at - timedelta(days=3650):
        raise InputError(
            Message("time.long_before_plan", "This is more than ten years before the campaign was planned."),
            field="started_at",
        )
    return min(stated, now) if stated else now


def require_after_its_runout(earlier: QuerySet[Run], started_at: datetime) -> None:
    """`earlier` are the tests that the same specimen had before."""
    runouts = Result.objects.filter(run__in=earlier, superseded_by=None, outcome=Outcome.RUNOUT)
    if last := runouts.filter(ended_at__gt=started_at + CLOCK_SLACK).order_by("ended_at").last():
        raise InputError(
            Message(
                "time.before_runout",
                "{run} ended only at {time}. If that time is wrong, correct it first.",
                run=last.run,
                time=when(last.ended_at),
            ),
            field="started_at",
        )


def _require_running(campaign: Campaign) -> None:
    if campaign.status == Campaign.Status.DRAFT:
        raise Conflict(Message("campaign.still_a_draft", "{campaign} is a draft, not running.", campaign=campaign))
    if not campaign.is_running:
        raise Conflict(
            Message(
                "campaign.not_running",
                "{campaign} is {status}, not running.",
                campaign=campaign,
                status=campaign.status_word,
            )
        )


def require_own_rig(campaign: Campaign, rig: Rig) -> None:
    if not campaign.rigs.filter(pk=rig.pk).exists():
        raise _not_in_plan(campaign, rig)


def _not_in_plan(campaign: Campaign, rig: Rig) -> InputError:
    return InputError(
        Message(
            "run.rig_not_in_plan",
            "{rig} is not in the plan of {campaign}. A manager can amend the plan.",
            rig=rig,
            campaign=campaign,
        ),
        field="rig",
    )


def require_own_specimen(campaign: Campaign, specimen: Specimen) -> None:
    designs = (campaign.design_id, campaign.second_design_id)
    if specimen.material_id != campaign.material_id or specimen.design_id not in designs:
        raise InputError(
            Message(
                "run.specimen_not_in_plan",
                "{specimen} is {design} in {material}, which {campaign} does not test.",
                specimen=specimen,
                design=specimen.design,
                material=specimen.material,
                campaign=campaign,
            ),
            field="specimen",
        )
    if campaign.batch and specimen.batch != campaign.batch:
        raise InputError(
            Message(
                "run.other_batch", "{specimen} is not of the batch {batch}.", specimen=specimen, batch=campaign.batch
            ),
            field="specimen",
        )
    if not campaign.batch and specimen.batch and specimen.batch in variant_batches(campaign.material_id):
        raise InputError(
            Message(
                "run.batch_of_variant",
                "{specimen} is of the batch {batch}, which is kept for a project's variant.",
                specimen=specimen,
                batch=specimen.batch,
            ),
            field="specimen",
        )


def station_on(state: RigState, wanted: int | None) -> int:
    """The station that the specimen was put on, or else the first that is free."""
    if wanted and not state.is_free(wanted):
        raise Conflict(
            Message("run.station_taken", "Station {station} of {rig} is not free.", station=wanted, rig=state.rig)
        )
    return wanted or state.free_station or 1


def require_ready(step: Step) -> None:
    if step.blockers:
        raise Conflict(sentences(*step.blockers))
    if step.needs_preparation:
        raise Conflict(
            Message(
                "preparation.comes_first",
                "The preparation checklist for {rig} comes before the first run.",
                rig=step.rig,
            )
        )
