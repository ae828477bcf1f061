"""A campaign's plan in words, for its page and its report."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import QuerySet

from analysis import InputError, Observation
from analysis.gears import reference_warnings
from analysis.parts.notch import notch_equivalence, siebel_stieler
from analysis.procedures import Procedure, propose_gear_levels_from
from analysis.wording import count, exact, number, percent
from campaigns.models import Campaign, Design, Rig
from campaigns.presentation import Fact, Section, Table
from campaigns.workflow.inputs.fields import PercentField
from campaigns.workflow.kinds import KINDS, Kind, is_gear, is_static, kind_label, procedure_of, quantity_of
from campaigns.workflow.loads import Setting, gear_pair, misfit, setting_for, setting_per_mpa
from campaigns.workflow.queries.memory import memory_facts
from campaigns.workflow.queries.specimens import fact_with_unit
from campaigns.workflow.queries.steps import available_specimens


@dataclass(frozen=True)
class PlannedLevel:
    stress: float
    planned: int
    done: int
    broke: int
    setting: Setting | None


def condition_facts(campaign: Campaign) -> list[Fact]:
    """What is tested, and under which conditions."""
    ratio, limit = campaign.stress_ratio, campaign.runout_cycles
    levels = f"{quantity_of(campaign)} in {campaign.unit}" + ("" if ratio is None else f", at R = {exact(ratio)}")
    if campaign.mean_stress is not None:
        levels += f", at a constant mean of {exact(campaign.mean_stress)} {campaign.unit}"
    values = {
        "Method": kind_label(campaign.kind),
        "Customer": campaign.customer,
        "Material": str(campaign.material or ""),
        "Specimens": " and ".join(map(str, campaign.designs)) + (f", batch {campaign.batch}" if campaign.batch else ""),
        "Rigs": ", ".join(rig.name for rig in campaign.rigs.order_by("name")),
        "Levels": "" if is_static(campaign) else levels,
        "Y_ST": exact(campaign.stress_correction) if is_gear(campaign) else "",
        "Run-out limit": f"{exact(limit)} cycles" if limit else "",
        "Failure criterion": campaign.failure_criterion,
        "Failures evaluated": campaign.failure_mode and f"Only {campaign.failure_mode}",
        "Factor to running gears": exact(campaign.running_gear_factor) if campaign.running_gear_factor else "",
        "Conditions": campaign.conditions,
        "Design value": f"At {percent(campaign.probability)} failure probability" if campaign.probability else "",
        "Confidence": percent(campaign.confidence),
    }
    return [Fact(label, value) for label, value in values.items() if value]


def plan_facts(campaign: Campaign) -> list[Fact]:
    """The procedure's settings, under the labels of its form."""
    if campaign.kind not in KINDS:
        return []
    fields = KINDS[campaign.kind].form().fields
    bounds_last = sorted(fields.items(), key=lambda item: item[0] in ("min_stress", "max_stress"))
    labels = {name: str(field.label) for name, field in bounds_last}
    if campaign.procedure_settings.get("max_stress") != campaign.plan.get("max_stress"):
        labels["max_stress"] = "Highest level that the rigs bear, MPa"
    facts = [
        fact_with_unit(labels[name], _shown(field, value))
        for name, field in bounds_last
        if (value := campaign.procedure_settings.get(name)) not in (None, False)
    ]
    if resolution := campaign.procedure_settings.get("resolution"):
        facts.append(Fact("Levels are rounded to", f"{number(resolution)} MPa"))
    return [*facts, *memory_facts(campaign)]


def settable_step(step: float, design: Design, rigs: Sequence[Rig]) -> float:
    """A suggested step, raised to one that these rigs, which suit the design, can set."""
    grids = [rig.resolution / setting_per_mpa(Campaign(stress_ratio=None), design, rig) for rig in rigs]
    return max([step, *(math.ceil(grid) for grid in grids if grid > step)])


def planned_levels(campaign: Campaign) -> list[PlannedLevel]:
    """The levels that are known ahead, with their progress and their setting on the first rig that bears them."""
    procedure = procedure_of(campaign)
    if procedure is None or not procedure.planned_levels:
        return []
    rigs = list(campaign.rigs.order_by("name"))
    results = results_on_levels(procedure, campaign.observations())
    counted = [(nearest_level(procedure, result.stress or 0), result.failed) for result in results]
    done, broke = Counter(level for level, _ in counted), Counter(level for level, failed in counted if failed)
    return [
        PlannedLevel(stress, planned, done[stress], broke[stress], _first_setting(campaign, rigs, stress))
        for stress, planned in procedure.planned_levels
    ]


def results_on_levels(procedure: Procedure, observations: list[Observation]) -> list[Observation]:
    """The results that count towards the planned levels, which a staircase's do not."""
    return procedure.counted(observations[: procedure.series_length(observations)])


def nearest_level(procedure: Procedure, stress: float) -> float:
    """The planned level that a test counts for, even if it departed from it."""
    return min((level for level, _ in procedure.planned_levels), key=lambda level: abs(level - stress))


def _first_setting(campaign: Campaign, rigs: list[Rig], stress: float) -> Setting | None:
    design = campaign.designs[0]
    for rig in rigs:
        with suppress(InputError):
            if (setting := setting_for(campaign, design, rig, stress)).peak <= rig.capacity * (1 + 1e-9):
                return setting
    return None


def plan_warnings(campaign: Campaign) -> list[str]:
    procedure = procedure_of(campaign)
    if procedure is None:
        return []
    warnings = [*procedure.plan_warnings, *design_warnings(campaign), *_overload(campaign, procedure)]
    if campaign.status in (Campaign.Status.DRAFT, Campaign.Status.RUNNING) and campaign.tests_planned:
        needed = (
            campaign.tests_planned - campaign.tests_done - campaign.runs.filter(is_open=True, retested=False).count()
        )
        if (stock := available_specimens(campaign).count()) < needed:
            warnings.append(f"The plan needs {count(needed, 'more specimen')}, and the stock has {stock}.")
    return warnings


def _overload(campaign: Campaign, procedure: Procedure) -> list[str]:
    """A peak above the tensile strength usually means a wrong convention, stress ratio or basis."""
    material, design = campaign.material, campaign.design
    level = max([procedure.advise([]).stress or 0, *(level for level, _ in procedure.planned_levels)])
    peak = campaign.cycle(level).peak
    peak *= campaign.stress_correction if campaign.basis_over_correction else 1
    means = f"The level of {number(level)} MPa means a peak stress of {number(peak)} MPa, above the material's"
    if material and (strength := material.tensile_strength) and peak > strength:
        return [f"{means} tensile strength of {number(strength)} MPa. Check the level, and what it stands for."]
    is_bar = design and design.loading != Design.Loading.TORQUE  # A gear's core says little of its hardened root.
    if is_bar and material and (strength := material.yield_strength) and peak > strength:
        return [f"{means} yield strength of {number(strength)} MPa. To keep the bars elastic, plan lower levels."]
    return []


def design_warnings(campaign: Campaign) -> list[str]:
    """What limits the result's meaning, because of the specimens."""
    design = campaign.design
    if design and design.loading == Design.Loading.TORQUE:
        return list(reference_warnings(gear_pair(design)))
    notches = notch_check(campaign)
    return [notches.text[0]] if notches and campaign.second_design and not notches.facts else []


def notch_check(campaign: Campaign) -> Section | None:
    """Whether the notches of two designs are alike. It has a fact only if they are shown to be.

    A campaign of multi-notch bars alone is held against the nearest 1V design, whose results it is to stand in for.
    """
    first, second = campaign.design, campaign.second_design
    if first and not second and first.notches > 1 and (alpha := first.alpha):
        singles = Design.objects.filter(kind=Design.Kind.ONE_V, alpha__isnull=False)
        second = min(singles, key=lambda single: abs((single.alpha or 0) - alpha), default=None)
    if not first or not (second or first.notches > 1):
        return None
    title = "Are the notches equivalent?"
    if not (second and first.alpha and second.alpha):
        return Section(title, ["The notches could not be compared: that needs α of this design and of a 1V design."])
    betas = (_beta(first), _beta(second))
    check = notch_equivalence(alphas=(first.alpha, second.alpha), betas=betas if all(betas) else None)
    differences = f"α differs by {percent(check.alpha_difference, 2)}"
    if check.beta_difference is not None:
        differences += f" and β by {percent(check.beta_difference, 2)}"
    rows = [
        [d.name, number(d.alpha or 0, 5), number(b, 5) if b else "–"]
        for d, b in zip((first, second), betas, strict=True)
    ]
    table = Table("", ["Design", "α", "β (Siebel–Stieler)"], rows)
    if check.equivalent:
        return Section(title, facts=[Fact("Equivalent", "Yes", f"{differences}; 1 % is allowed")], tables=[table])
    warning = f"The notches of {first} and {second} are not equivalent: {differences}, and 1 % is allowed."
    return Section(title, [warning], tables=[table])


def cycle_in_words(campaign: Campaign, stress: float) -> str:
    """The rest of the stress cycle that a level stands for."""
    if campaign.stress_ratio is None and campaign.mean_stress is None:
        return ""
    cycle = campaign.cycle(stress)
    parts = {"amplitude": cycle.amplitude, "mean": cycle.mean, "maximum": cycle.maximum}
    if campaign.mean_stress is not None:
        del parts["amplitude"]
    if not cycle.mean:
        del parts["maximum"]
    others = ", ".join(f"{name} {number(value)}" for name, value in parts.items() if name != campaign.convention)
    held = "Constant" if campaign.stress_ratio is None else f"R = {exact(campaign.stress_ratio)}:"
    return f"{held} {others} {campaign.unit}"


def suitable_rigs(design: Design | None, kind: Kind) -> list[Rig]:
    """The rigs in service that can load the design, the likeliest first."""
    rigs = list(Rig.objects.filter(status=Rig.Status.IN_SERVICE).order_by("name"))
    if design:
        rigs = [rig for rig in rigs if not misfit(design, rig)]
    return sorted(
        rigs, key=lambda r: ((r.kind == Rig.Kind.TENSILE) == kind.cyclic, (r.kind == Rig.Kind.GEAR) != kind.gear)
    )


def level_sources(kind: Kind) -> QuerySet[Campaign]:
    """The finished campaigns that can propose the levels of a new one of this kind."""
    finished = [Campaign.Status.COMPLETED, Campaign.Status.APPROVED]
    return Campaign.objects.filter(kind=kind.levels_from, status__in=finished).order_by("-pk")


def gear_levels_from(campaign: Campaign) -> list[float]:
    """Levels for the full gear method, as local root stress, from a standard-method campaign."""
    levels = propose_gear_levels_from(campaign.observations(), runout_cycles=campaign.runout_cycles or 3e6)
    return [level * (campaign.stress_correction if campaign.basis_over_correction else 1) for level in levels]


def _beta(design: Design) -> float:
    """Zero where the design does not give it."""
    if design.alpha and design.gradient and design.slip_layer:
        return siebel_stieler(design.alpha, design.gradient, design.slip_layer)
    return 0


def _shown(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.ChoiceField):
        return str(dict(field.widget.choices)[value])
    if isinstance(field, PercentField):
        return number(100 * value)
    if value is True:
        return "Yes"
    return "; ".join(map(exact, value)) if isinstance(value, list) else number(value, 7 if value >= 1e4 else 5)
