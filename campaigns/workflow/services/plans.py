"""Checking a campaign's plan against its specimens and rigs, and turning it into the procedure's settings."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import msgspec

from analysis import InputError
from analysis.errors import require_probability
from analysis.loading import load_cycle
from analysis.memory import Memory
from analysis.messages import Message
from analysis.plain import plain
from analysis.procedures import Procedure
from analysis.procedures.base import guesses_in
from analysis.wording import number
from campaigns.evaluators import EVALUATORS, Options
from campaigns.models import Campaign, Design, Rig
from campaigns.workflow.inputs.spectra import NAMED
from campaigns.workflow.kinds import IMPORTED, LOADING, Kind, kind_named, procedure_of, under_spectrum
from campaigns.workflow.loads import NEGLIGIBLE, highest_level, level_step, setting_per_mpa
from campaigns.workflow.quantities import measure_for, require_unit
from campaigns.workflow.queries.memory import BORROWED_FROM, memory_for
from campaigns.workflow.services.loading import loading_for

FROM_CAMPAIGN = ("runout_cycles", "probability", "confidence", "notches", "unit")
"""Settings of a procedure that the campaign holds itself, so a plan does not."""

_DERIVED = ("memory", "draws", "had_stations", LOADING)
_STEPS_PER_STAIR = 5


def plan_fields(kind: Kind) -> list[str]:
    own = [f.name for f in dataclasses.fields(kind.procedure) if f.init and f.name not in (*FROM_CAMPAIGN, *_DERIVED)]
    own += NAMED if kind.evaluator == "gassner" else ()
    return [*own, BORROWED_FROM] if kind.remembers else own


def resolve_plan(campaign: Campaign, rigs: Sequence[Rig]) -> None:
    """Validate the campaign, and set its `measure`, `procedure_settings` and `tests_planned`."""
    require_probability(probability=campaign.probability, confidence=campaign.confidence)
    Options(probability=campaign.probability, confidence=campaign.confidence)
    if campaign.stress_ratio is not None:
        load_cycle(1, campaign.convention, campaign.stress_ratio)
    if campaign.kind == IMPORTED:
        campaign.measure = measure_for(campaign, ())
        if campaign.plan.get("method") not in tuple(EVALUATORS):
            raise InputError(
                Message(
                    "plan_check.choose_method", "Choose one of these methods: {methods}.", methods=", ".join(EVALUATORS)
                ),
                field="plan",
            )
        campaign.procedure_settings = _loading(campaign)
        return
    kind = kind_named(campaign.kind)
    _check_conventions(campaign, kind)
    _check_specimens(campaign, kind)
    if kind.pitting:
        _check_pitting(campaign, kind)
    _check_rigs(campaign, kind, rigs)
    if campaign.status == Campaign.Status.DRAFT:
        campaign.measure = measure_for(campaign, rigs)
    procedure = dataclasses.replace(_build(kind, campaign, {}), memory=_memory(campaign))
    if kind.cyclic:
        procedure = _fitted_to_rigs(kind, campaign, procedure, rigs)
    procedure.require_stations(sum(rig.stations for rig in rigs))
    if campaign.pk and campaign.tests().exists() and (before := procedure_of(campaign)):
        procedure = procedure.continuing(before)
    campaign.procedure_settings = plain(_keeping_guesses(campaign, procedure)) | _loading(campaign)
    del campaign.procedure_settings["unit"]  # The campaign holds it.
    campaign.tests_planned = procedure.planned
    if procedure.runout_cycles:
        campaign.runout_cycles = round(procedure.runout_cycles)
    campaign.full_clean(validate_unique=False, validate_constraints=False)


def _loading(campaign: Campaign) -> dict[str, Any]:
    return {LOADING: loading_for(campaign)} if under_spectrum(campaign) else {}


def _check_conventions(campaign: Campaign, kind: Kind) -> None:
    if not kind.cyclic:
        campaign.convention, campaign.stress_ratio, campaign.runout_cycles = Campaign.Convention.MAXIMUM, None, None
    elif campaign.stress_ratio is None and campaign.mean_stress is None:
        raise InputError(
            Message(
                "plan_check.needs_ratio",
                "Give the ratio R, or a constant mean: the rig's mean load follows from it.",
            ),
            field="stress_ratio",
        )
    elif not campaign.runout_cycles and kind.procedure.needs_runout_limit:
        raise InputError(Message("plan_check.needs_limit", "This method needs a run-out limit."), field="runout_cycles")
    if kind.gear and (campaign.convention, campaign.stress_ratio) != (Campaign.Convention.MAXIMUM, 0):
        raise InputError(
            Message("plan_check.gear_convention", "In the gear methods a level is the maximum stress, at R = 0."),
            field="stress_ratio",
        )
    if campaign.basis_over_correction and not kind.roots:
        raise InputError(
            Message("plan_check.basis_for_gears", "Only the gear methods have levels over Y_ST."),
            field="basis_over_correction",
        )
    if kind.design_probability is None and campaign.probability not in (None, 0.5):
        raise InputError(
            Message("plan_check.median_only", "This method gives the 50 % strength only."), field="probability"
        )


def _check_specimens(campaign: Campaign, kind: Kind) -> None:
    if campaign.material is None:
        raise InputError(Message("plan_check.needs_material", "Choose the material."), field="material")
    if campaign.design is None:
        raise InputError(Message("plan_check.needs_design", "Choose the specimen design."), field="design")
    if kind.gear and not campaign.design.is_gear:
        raise InputError(
            Message(
                "plan_check.needs_gear",
                "The {method} needs a gear pair, and {design} is none.",
                method=kind.noun or kind.label,
                design=campaign.design,
            ),
            field="design",
        )
    if campaign.design.is_component and "component" not in kind.subjects:
        raise InputError(
            Message(
                "plan_check.needs_section",
                "This method works in stresses, and {design} has no section to give one.",
                design=campaign.design,
            ),
            field="design",
        )
    if campaign.second_design:
        notched = (Design.Kind.ONE_V, Design.Kind.TWO_V, Design.Kind.NOTCHED)
        if campaign.second_design == campaign.design or any(d.kind not in notched for d in campaign.designs):
            raise InputError(
                Message("plan_check.second_design", "Only two different designs of notched bar can share a campaign."),
                field="second_design",
            )


def _check_pitting(campaign: Campaign, kind: Kind) -> None:
    if campaign.designs[0].loading != Design.Loading.TORQUE:
        raise InputError(
            Message(
                "plan_check.needs_geometry",
                "The contact stress needs the gear geometry, and {design} has only a calibration factor.",
                design=campaign.design,
            ),
            field="design",
        )
    if campaign.failure_mode:
        raise InputError(
            Message("plan_check.pitting_mode", "A pitting test always evaluates pitting alone."), field="failure_mode"
        )
    _build(kind, campaign, {})  # The rigs' settings rest on its Z_E.


def _check_rigs(campaign: Campaign, kind: Kind, rigs: Sequence[Rig]) -> None:
    if not rigs:
        raise InputError(Message("plan_check.needs_rig", "Choose at least one rig."), field="rigs")
    if kind.one_rig and len(rigs) > 1:
        raise InputError(
            Message("plan_check.one_rig", "This method runs on one rig, so that no difference between rigs enters it."),
            field="rigs",
        )
    require_unit(campaign, rigs)
    for rig in rigs:
        for design in campaign.designs:
            setting_per_mpa(campaign, design, rig)


def _fitted_to_rigs(kind: Kind, campaign: Campaign, wanted: Procedure, rigs: Sequence[Rig]) -> Procedure:
    """The procedure within the strongest rig's capacity, and on the coarsest rig's grid where that is noticeable."""
    top = max(min(highest_level(campaign, design, rig) for design in campaign.designs) for rig in rigs)
    if not top:
        raise InputError(
            Message("plan_check.no_amplitude", "The mean load leaves no amplitude within the capacity of the rigs."),
            field="rigs",
        )
    levels = [wanted.needed_level or top, *(level for level, _ in wanted.planned_levels)]
    if max(levels) > top:
        limiting = Message("plan_check.these_rigs", "these rigs") if len(rigs) > 1 else rigs[0].name
        raise InputError(
            Message(
                "plan_check.beyond_capacity",
                "The plan has a level of {level} {unit}, but the capacity of {rigs} ends at {top} {unit} for this "
                "specimen.",
                level=number(max(levels)),
                rigs=limiting,
                top=number(top),
                unit=campaign.unit,
            ),
            field="rigs",
        )
    limits: dict[str, Any] = {"max_stress": min(top, wanted.max_stress or top)}
    near = getattr(wanted, "first", None) or min(levels)
    grid = max(level_step(campaign, d, rig, near) for rig in rigs for d in campaign.designs)
    stair = getattr(wanted, "step", None) or min(levels)
    # A component's level is its setting, so any rounding would show as a second number.
    unnoticed = min(2 * NEGLIGIBLE * min(levels), stair / _STEPS_PER_STAIR) if campaign.in_stress else 0
    if kind.pitting and grid <= stair:  # Its grid is uneven, so each test counts at the stress that was set.
        grid = 0
    if grid > max(unnoticed, wanted.resolution or 0):
        limits["resolution"] = grid
    elif limits["max_stress"] == top:  # It may be advised as it stands, so it has the digits of a level.
        limits["max_stress"] = max(_rounded_down(top), *levels)
    return dataclasses.replace(_build(kind, campaign, limits), memory=wanted.memory)


def _memory(campaign: Campaign) -> Memory | None:
    """It is fixed at the start: what becomes of the earlier campaigns afterwards does not move this one's result."""
    codes, settings = campaign.plan.get(BORROWED_FROM), campaign.procedure_settings
    if not codes:
        return None
    if campaign.status != Campaign.Status.DRAFT and settings.get("memory"):
        kept = Memory.load(settings["memory"])
        if (list(kept.sources), settings["runout_cycles"]) == (codes, campaign.runout_cycles):
            return kept
    return memory_for(campaign, codes)


def _rounded_down(stress: float) -> float:
    decimals = 3 - math.floor(math.log10(stress))
    return round(math.floor(stress * 10**decimals * (1 + 1e-12)) / 10**decimals, decimals)


def _keeping_guesses(campaign: Campaign, procedure: Procedure) -> Procedure:
    """Once there are results, the guesses no longer follow the plan's first level and step."""
    if not (procedure.guesses_follow_levels and campaign.pk and campaign.results.exists()):
        return procedure
    before = guesses_in(campaign.procedure_settings)
    for name in ("expected_limit", "expected_sd"):
        pinned = campaign.procedure_settings.get(name)
        if getattr(procedure, name) is None and (pinned or guesses_in(plain(procedure))[name] != before[name]):
            procedure = dataclasses.replace(procedure, **{name: before[name]})
    return procedure


def _build(kind: Kind, campaign: Campaign, limits: dict[str, Any]) -> Procedure:
    if not isinstance(campaign.plan, dict):
        raise InputError(Message("plan_check.not_an_object", "The plan is an object of settings."), field="plan")
    known = plan_fields(kind)
    if unknown := [name for name in campaign.plan if name not in known]:
        raise InputError(
            Message(
                "plan_check.unknown_setting",
                "The plan has no setting {unknown}. It has: {known}.",
                unknown=repr(unknown[0]),
                known=", ".join(known),
            ),
            field="plan",
        )
    shared = {
        "runout_cycles": campaign.runout_cycles,
        "probability": campaign.probability,
        "confidence": campaign.confidence,
        "notches": campaign.design.notches if campaign.design else 1,
        "unit": campaign.unit,
    }
    taken = {field.name for field in dataclasses.fields(kind.procedure)}
    settings = {name: value for name, value in {**campaign.plan, **shared, **limits}.items() if name in taken}
    try:
        return msgspec.convert({name: v for name, v in settings.items() if v is not None}, kind.procedure)
    except msgspec.ValidationError as error:
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        raise InputError(
            Message("plan_check.invalid", "The plan is not valid: {error}.", error=error), field="plan"
        ) from error
