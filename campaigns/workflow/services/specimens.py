"""Materials, specimen designs and specimens."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Q

from analysis import InputError
from analysis.messages import Joined, Message, Plural
from campaigns.base.errors import Conflict
from campaigns.history.writing import created, record_event
from campaigns.models import Campaign, Design, Material, Role, Specimen, User
from campaigns.models.specimens import DIMENSIONS, LOADING_FIELDS, MATERIAL_FIELDS, NOTCH_FIELDS
from campaigns.workflow.loads import load_per_mpa
from campaigns.workflow.sections import require_whole
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    lock_lab,
    require_known,
    require_reason,
    require_role,
    save_lab_change,
)
from campaigns.workflow.services.late_findings import mark_changed
from campaigns.workflow.services.measuring import measure_specimen

_SHAPE_FIELDS = ("kind", "notches", "loading", *dict.fromkeys(n for names in LOADING_FIELDS.values() for n in names))
DESIGN_FIELDS = ("name", *_SHAPE_FIELDS, *NOTCH_FIELDS)
LARGEST_BATCH = 50_000
MOST_PROPERTIES = 30
_LONGEST_PROPERTY = 200

_OF_CHECKS = ("thickness", "tolerance")
"""Measurements are held against these, but no setting comes from them."""
_NOTCHES: dict[str, int] = {Design.Kind.TWO_V: 2}
_GEOMETRY_FIELD = {"teeth": "pinion_teeth", "shifts": "pinion_shift", "tips": "pinion_tip"}
_EITHER_SECTION = {
    "area": Message("design.diameter_or_area", "Give either the diameter or the net section."),
    "section_modulus": Message("design.diameter_or_modulus", "Give either the diameter or the section modulus."),
}


@transaction.atomic
def register_material(*, actor: User, **values: Any) -> Material:
    require_role(actor, Role.MANAGER)
    require_known(values, MATERIAL_FIELDS)
    material = Material(**values)
    _check_material(material)
    return add_to_lab(material, "material.registered", actor=actor)


@transaction.atomic
def change_material(*, actor: User, material: Material, reason: str, **values: Any) -> Material:
    require_role(actor, Role.MANAGER)
    require_known(values, MATERIAL_FIELDS)
    material, before = begin_lab_change(material, values)
    _check_material(material)
    save_lab_change(material, before, "material.changed", actor=actor, reason=require_reason(reason))
    mark_changed(material, before, actor=actor, reason=reason)
    return material


@transaction.atomic
def register_design(*, actor: User, **values: Any) -> Design:
    require_role(actor, Role.MANAGER)
    require_known(values, DESIGN_FIELDS)
    if values.get("kind") == Design.Kind.GEAR_PAIR:
        values.setdefault("loading", Design.Loading.TORQUE)
    if values.get("kind") == Design.Kind.GEAR_TOOTH:
        values.setdefault("loading", Design.Loading.FACTOR)
    design = Design(**values)
    _check_design(design)
    return add_to_lab(design, "design.registered", actor=actor)


@transaction.atomic
def change_design(*, actor: User, design: Design, reason: str, **values: Any) -> Design:
    require_role(actor, Role.MANAGER)
    require_known(values, DESIGN_FIELDS)
    design, before = begin_lab_change(design, values)
    _check_design(design)
    reshaped = [name for name in _SHAPE_FIELDS if getattr(design, name) != before[name] and name not in _OF_CHECKS]
    if reshaped and design.specimens.filter(state__in=[Specimen.State.RUNNING, Specimen.State.TESTED]).exists():
        raise InputError(
            Message(
                "design.tested_already",
                "Specimens of this design have been tested, and their settings came from this value. Register a new "
                "design instead.",
            ),
            field=reshaped[0],
        )
    running = Campaign.objects.filter(Q(design=design) | Q(second_design=design), status=Campaign.Status.RUNNING)
    if reshaped and reshaped[0] in ("kind", "notches") and (campaign := running.first()):
        raise InputError(
            Message(
                "design.in_running_campaign",
                "{campaign} is running, and was planned for this kind of specimen.",
                campaign=campaign,
            ),
            field=reshaped[0],
        )
    save_lab_change(design, before, "design.changed", actor=actor, reason=require_reason(reason))
    mark_changed(design, before, actor=actor, reason=reason)
    return design


def numbered_codes(prefix: str, count: int, first_number: int = 1) -> list[str]:
    """Codes like A-001, A-002. The first number is explicit, so that a form sent twice cannot make two batches."""
    if not 1 <= count <= 1000:
        raise InputError(Message("specimen.how_many", "Register from 1 to 1000 specimens at a time."), field="count")
    if first_number < 0:
        raise InputError(Message("specimen.first_number", "The first number is zero or more."), field="first_number")
    return [f"{prefix}{number:03}" for number in range(first_number, first_number + count)]


@transaction.atomic
def register_specimens(
    *,
    actor: User,
    design: Design,
    material: Material,
    codes: Sequence[str],
    batch: str = "",
    details: Mapping[str, Mapping[str, Any]] | None = None,
    data: Mapping[str, Any] | None = None,
) -> list[Specimen]:
    """All of them or none. `details` gives pinion, wheel, note, batch or dimensions by code; `data` is the event's."""
    require_role(actor, Role.MANAGER)
    if not 1 <= len(codes) <= LARGEST_BATCH:
        raise InputError(
            Message("specimen.batch_size", "A batch has from 1 to {most} specimens.", most=LARGEST_BATCH), field="codes"
        )
    lock_lab()
    _require_new_codes(codes)
    specimens = []
    for code in codes:
        own = {name: value for name, value in (details or {}).get(code, {}).items() if value}
        require_known(own, ("pinion", "wheel", "note", "batch", *DIMENSIONS))
        gears = {"pinion": f"{code}-P", "wheel": f"{code}-W"} if design.is_gear else {}
        specimen = Specimen(code=code, design=design, material=material, **{"batch": batch, **gears, **own})
        specimen.clean_fields(exclude=["design", "material"])
        try:
            require_whole(design, specimen.dimensions)
        except InputError as error:
            raise InputError(Joined(": ", [code, str(error)]), field=error.field) from None
        specimens.append(specimen)
    Specimen.objects.bulk_create(specimens, batch_size=500)
    subject = (
        Plural(
            "specimen.batch_name",
            "{n} specimen, {first} to {last}",
            "{n} specimens, {first} to {last}",
            len(codes),
            first=codes[0],
            last=codes[-1],
        )
        if codes[1:]
        else codes[0]
    )
    record_event("specimens.registered", actor=actor, subject=subject, changes=map(created, specimens), data=data)
    return specimens


@transaction.atomic
def change_specimen(*, actor: User, specimen: Specimen, reason: str, **values: Any) -> Specimen:
    """The code is permanent; design and material can be mended until the specimen is tested."""
    require_known(values, ("design", "material", "batch", "pinion", "wheel", "note", *DIMENSIONS))
    if dimensions := {name: values.pop(name) for name in DIMENSIONS if name in values}:
        specimen = measure_specimen(actor=actor, specimen=specimen, reason=reason, confirmed=True, **dimensions)
        if not values:
            return specimen
    require_role(actor, Role.MANAGER)
    specimen, before = begin_lab_change(specimen, values)
    require_whole(specimen.design, specimen.dimensions)
    fixed = {
        "design": Message(
            "specimen.design_stays", "{specimen} has been on a rig, so its design stays as recorded.", specimen=specimen
        ),
        "material": Message(
            "specimen.material_stays",
            "{specimen} has been on a rig, so its material stays as recorded.",
            specimen=specimen,
        ),
    }
    for name, refusal in fixed.items():
        if getattr(specimen, f"{name}_id") != before[name] and specimen.runs.filter(cancel_reason="").exists():
            raise InputError(refusal, field=name)
    save_lab_change(specimen, before, "specimen.changed", actor=actor, reason=require_reason(reason))
    mark_changed(specimen, before, actor=actor, reason=reason)
    return specimen


@transaction.atomic
def scrap_specimen(*, actor: User, specimen: Specimen, reason: str) -> Specimen:
    """Take an untested specimen out of stock, for example for a machining mark."""
    require_role(actor, Role.MANAGER, Role.OPERATOR)
    specimen, before = begin_lab_change(specimen, {"scrap_reason": require_reason(reason)})
    if specimen.state != Specimen.State.AVAILABLE:
        raise Conflict(
            Message(
                "specimen.not_scrappable",
                "{specimen} is {state}; only an available specimen can be scrapped.",
                specimen=specimen,
                state=specimen.state_word,
            )
        )
    specimen.state = Specimen.State.SCRAPPED
    return save_lab_change(specimen, before, "specimen.scrapped", actor=actor, reason=specimen.scrap_reason)


def _require_new_codes(codes: Sequence[str]) -> None:
    if repeated := [code for code, times in Counter(codes).items() if times > 1]:
        raise InputError(
            Message("specimen.code_twice", "The code {code} stands twice in this batch.", code=repeated[0]),
            field="codes",
        )
    for start in range(0, len(codes), 500):
        if taken := Specimen.objects.filter(code__in=codes[start : start + 500]).first():
            raise InputError(
                Message("specimen.code_taken", "A specimen with the code {code} is registered already.", code=taken),
                field="codes",
            )


def _check_properties(properties: Any) -> None:
    texts = [*properties, *properties.values()] if isinstance(properties, dict) else [None]
    if len(texts) > 2 * MOST_PROPERTIES or not all(
        isinstance(text, str) and text.strip() and len(text) <= _LONGEST_PROPERTY for text in texts
    ):
        raise InputError(
            Message(
                "material.properties",
                "Give at most {most} properties, each a name and a value of up to {longest} characters.",
                most=MOST_PROPERTIES,
                longest=_LONGEST_PROPERTY,
            ),
            field="properties",
        )


def _check_material(material: Material) -> None:
    _check_properties(material.properties)
    material.clean_fields()
    if material.yield_strength and material.tensile_strength and material.yield_strength > material.tensile_strength:
        raise InputError(
            Message("material.yield_above_tensile", "The yield strength cannot be above the tensile strength."),
            field="yield_strength",
        )


def _check_design(design: Design) -> None:
    design.clean_fields()
    if design.kind not in (Design.Kind.NOTCHED, Design.Kind.OTHER):
        design.notches = _NOTCHES.get(design.kind, 1)
    if design.is_component:
        design.loading = Design.Loading.DIRECT
    elif design.loading == Design.Loading.DIRECT:
        raise InputError(
            Message("design.direct_loading", "Only a component is set by the level itself."), field="loading"
        )
    allowed = (Design.Loading.TORQUE, Design.Loading.FACTOR) if design.is_gear else Design.Loading.values
    if design.loading not in allowed or (design.loading == Design.Loading.TORQUE and not design.is_gear):
        raise InputError(
            Message(
                "design.gear_loading",
                "A gear pair is set by clutch torque or a calibration factor, and only a gear pair by clutch torque.",
            ),
            field="loading",
        )
    if design.is_tooth and design.loading != Design.Loading.FACTOR:
        raise InputError(
            Message("design.tooth_loading", "A tooth is set by a calibration factor: the force for 1 MPa at its root."),
            field="loading",
        )
    if design.diameter and design.thickness:
        raise InputError(Message("design.round_has_no_thickness", "A round bar has no thickness."), field="thickness")
    if design.loading in (Design.Loading.AXIAL, Design.Loading.BENDING):
        other = LOADING_FIELDS[design.loading][1]
        if (design.diameter is None) == (getattr(design, other) is None):
            raise InputError(_EITHER_SECTION[other], field="diameter")
    needed: dict[str, tuple[str, ...]] = {
        Design.Loading.TORSION: ("diameter",),
        Design.Loading.FACTOR: ("factor", "factor_unit"),
        Design.Loading.TORQUE: ("module", "pinion_teeth", "wheel_teeth", "width", "centre_distance"),
    }
    for name in needed.get(design.loading, ()):
        if not getattr(design, name):
            raise InputError(
                Message("design.needed_for_setting", "The rig setting is worked out from this, so it is needed."),
                field=name,
            )
    if (design.pinion_tip is None) != (design.wheel_tip is None):
        raise InputError(Message("design.both_tips", "Give both tip diameters, or neither."), field="pinion_tip")
    try:
        load_per_mpa(design)
    except InputError as error:
        raise InputError(str(error), field=_GEOMETRY_FIELD.get(error.field or "", error.field)) from error
