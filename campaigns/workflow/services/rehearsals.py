"""Starting a rehearsal, and keeping the rates that it reckons with."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from analysis import InputError
from analysis.messages import Message
from analysis.plain import plain
from analysis.planning import Rates
from campaigns.calculators.planning.rehearsal import RehearsalRequest
from campaigns.models import Campaign, Design, LabRates, Material, Rig, Role, Study, User
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.loads import NEGLIGIBLE, setting_per_mpa
from campaigns.workflow.quantities import other_unit, unit_for
from campaigns.workflow.services.base import add_to_lab, begin_lab_change, lock_lab, require_role, save_lab_change
from campaigns.workflow.services.studies import start_study

REHEARSAL = "rehearsal"
SUBJECT = "subject"
"""In a rehearsal's inputs: the ids of its rig, design and material, where they were chosen."""
KEPT_RATES = [field.name for field in LabRates._meta.fields if not field.primary_key]
"""All but the frequency, which is a rig's."""


def rehearsals() -> QuerySet[Study]:
    return Study.objects.filter(kind=REHEARSAL).order_by("-pk")


def assumed_in(rehearsal: Study, material: Material, design: Design, unit: str) -> dict[str, float] | None:
    """The rehearsed material, for a campaign to keep. None if the campaign tests something else."""
    inputs, subject = rehearsal.inputs, rehearsal.inputs.get(SUBJECT, {})
    same = subject.get("material") in (None, material.pk) and subject.get("design") in (None, design.pk)
    if not same or inputs.get("unit", RehearsalRequest.unit) != unit:
        return None
    return {name: inputs[name] for name in ("expected_limit", "expected_sd", "slope", "knee_cycles")}


def lab_rates() -> dict[str, float]:
    """Empty until a manager has kept some."""
    return dict(LabRates.objects.values(*KEPT_RATES).first() or {})


@transaction.atomic
def keep_rates(*, actor: User, values: Mapping[str, float]) -> LabRates:
    """A rate that is not given stays as it is."""
    require_role(actor, Role.MANAGER)
    lock_lab()
    rates = Rates(**{**lab_rates(), **values})
    kept = {name: float(getattr(rates, name)) for name in KEPT_RATES}
    if present := LabRates.objects.first():
        return save_lab_change(*begin_lab_change(present, kept), "rates.changed", actor=actor)
    return add_to_lab(LabRates(**kept), "rates.changed", actor=actor)


def start_rehearsal(
    *,
    actor: User,
    values: Mapping[str, Any],
    rig: Rig | None = None,
    design: Design | None = None,
    material: Material | None = None,
) -> Study:
    """At the rig's frequency and the lab's rates, unless `values` has others. It changes no rate.

    The defaults are stored too, so the study can be repeated after they have changed. The records go under `SUBJECT`.
    """
    rates = {**lab_rates(), **({"frequency_hz": rig.frequency_hz} if rig else {}), **values.get("rates", {})}
    values = {**values, "rates": rates, "rig": rig.name if rig else None}
    if design:
        unit = unit_for(design, [rig] if rig else [], values.get("unit", ""))
        if values.get("unit", unit) != unit:
            raise InputError(other_unit(values["unit"], unit), field="unit")
        values |= {"unit": unit} | ({"notches": design.notches} if design.pk else {})
    request = RehearsalRequest.of(values)
    kinds = [KINDS[method] for method in request.methods]
    if design and not design.is_gear and any(kind.gear for kind in kinds):
        raise InputError(Message("rehearsal.needs_gear", "The gear methods need a gear pair."), field="design")
    if design and rig and not any(kind.pitting for kind in kinds):  # Its torque depends on the campaign's settings.
        request = _fitted_to_rig(request, design, rig)
    subject = {"rig": rig and rig.pk, "design": design and design.pk, "material": material and material.pk}
    return start_study(actor=actor, kind=REHEARSAL, title=request.title, inputs=plain(request) | {SUBJECT: subject})


def _fitted_to_rig(request: RehearsalRequest, design: Design, rig: Rig) -> RehearsalRequest:
    """The campaign will check its own load cycle against the rig. This refuses what fails even fully reversed."""
    per_level = setting_per_mpa(Campaign(stress_ratio=None, unit=request.unit), design, rig)
    plans = [plan for _, plan in request.plans() if plan.cyclic]
    highest = max((level or 0 for plan in plans for level in (plan.needed_level, *plan.given_levels)), default=0)
    if highest * per_level > rig.capacity:
        raise InputError(
            Message(
                "rehearsal.beyond_capacity",
                "The plan has a level of {level}, but the capacity of {rig} ends at {top} for this specimen.",
                level=plans[0].in_unit(highest),
                rig=rig,
                top=plans[0].in_unit(rig.capacity / per_level),
            ),
            field="rig",
        )
    grid = rig.resolution / per_level
    unnoticed = 0 if design.is_component else 2 * NEGLIGIBLE * request.expected_limit
    return replace(request, resolution=grid) if plans and grid > unnoticed else request
