"""Materials and designs in words, for their pages and for reports."""

from django.db import models

from analysis.gears import tooth_factors
from analysis.messages import Capitalized, Joined, Message, Number, all_of
from analysis.wording import GROUP, exact, number
from campaigns.models import Design, Material
from campaigns.models.rigs import Unit
from campaigns.models.specimens import LOADING_FIELDS, MATERIAL_FIELDS, NOTCH_FIELDS
from campaigns.presentation import Fact
from campaigns.workflow.loads import gear_pair, load_per_mpa

_SYMBOLS = ("MPa", *Unit.labels, "mm", "mm²", "mm³", "1/mm", "Hz", "%")


def material_facts(material: Material, *, strengths: bool = True) -> list[Fact]:
    """Beside a component's loads, the material's `strengths` would only be taken for them."""
    left_out = ("properties",) if strengths else ("properties", "tensile_strength", "yield_strength")
    named = [Fact(name, value) for name, value in sorted(material.properties.items())]
    return [*field_facts(material, *(name for name in MATERIAL_FIELDS if name not in left_out)), *named]


def design_facts(design: Design) -> list[Fact]:
    notches = ["notches"] if design.notches > 1 else []
    facts = field_facts(design, "kind", *notches, "loading", *LOADING_FIELDS[design.loading], *NOTCH_FIELDS)
    if design.loading == Design.Loading.TORQUE and not (design.y_f and design.y_s):
        factors = tooth_factors(gear_pair(design))
        facts.append(
            Fact(
                Message("design.fact.tooth_factors", "Y_F and Y_S by ISO 6336-3 method B"),
                all_of([number(factors.y_f), number(factors.y_s)]),
            )
        )
    if design.is_component:
        return facts
    load, unit = load_per_mpa(design)
    return [
        *facts,
        Fact(Message("design.fact.load", "Load for 100 MPa"), Number(f"{number(100 * load)} {Unit(unit).label}")),
    ]


def field_facts(record: models.Model, *names: str) -> list[Fact]:
    """The fields that have a value, under their labels."""
    facts = []
    for field in (field for name in names for field in record._meta.fields if field.name == name):
        value = getattr(record, f"get_{field.name}_display")() if field.choices else getattr(record, field.name)
        if value not in (None, ""):
            facts.append(
                fact_with_unit(str(field.verbose_name), exact(value) if isinstance(value, float) else str(value))
            )
    return facts


def fact_with_unit(label: str, value: str) -> Fact:
    """A form's label ends in its unit, as in "Step, MPa". A fact has the unit after its value.

    A unit that is a word, such as "cycles", is the label's parameter `unit`.
    """
    symbol = next((one for one in _SYMBOLS if label.endswith(f", {one}")), "")
    if unit := symbol or (label.params.get("unit") if isinstance(label, Message) else ""):
        return Fact(Capitalized(label, without_unit=True), Joined(GROUP, [value, unit]))
    return Fact(Capitalized(label), value)
