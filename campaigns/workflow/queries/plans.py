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
from analysis.loading import SHEAR_RATIO
from analysis.messages import Day, Joined, Message, Number, all_of
from analysis.parts.notch import notch_equivalence, siebel_stieler, slip_layer_origin, steel_slip_layer
from analysis.procedures import Procedure, propose_gear_levels_from
from analysis.wording import exact, number, percent
from campaigns.evaluators.spectra.showing import ignored_means
from campaigns.models import Campaign, Design, Material, Rig
from campaigns.presentation import Fact, Section, Table
from campaigns.workflow.inputs.fields import PercentField
from campaigns.workflow.kinds import KINDS, Kind, is_gear, is_pitting, is_static, kind_label, procedure_of, quantity_of
from campaigns.workflow.loads import Setting, gear_pair, misfit, setting_for, setting_per_mpa
from campaigns.workflow.orders import design_aim
from campaigns.workflow.quantities import label_in
from campaigns.workflow.queries.conditions import environment_facts
from campaigns.workflow.queries.doubts import static_machines
from campaigns.workflow.queries.flanks import contact_facts, criterion_of, root_stress_in_words
from campaigns.workflow.queries.memory import memory_facts
from campaigns.workflow.queries.specimens import fact_with_unit
from campaigns.workflow.queries.spectra import loading_facts, loading_warnings, spectrum_of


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
    probability, confidence = design_aim(campaign)
    levels = [
        Message("plan_facts.levels_in", "{quantity} in {unit}", quantity=quantity_of(campaign), unit=campaign.unit),
        "" if ratio is None else Message("plan_facts.at_ratio", "at R = {ratio}", ratio=exact(ratio)),
        ""
        if campaign.mean_stress is None
        else Message(
            "plan_facts.at_mean",
            "at a constant mean of {mean_stress} {unit}",
            mean_stress=exact(campaign.mean_stress),
            unit=campaign.unit,
        ),
    ]
    days = dict.fromkeys((campaign.tested_from, campaign.tested_until))
    specimens = [
        all_of(map(str, campaign.designs)),
        Message("plan_facts.batch", "batch {batch}", batch=campaign.batch) if campaign.batch else "",
    ]
    values = {
        Message("plan_facts.method", "Method"): kind_label(campaign.kind),
        Message("plan_facts.customer", "Customer"): campaign.customer,
        Message("plan_facts.project", "Project"): str(campaign.project or ""),
        Message("plan_facts.variant", "Variant"): campaign.variant,
        Message("plan_facts.material", "Material"): str(campaign.material or ""),
        Message("plan_facts.specimens", "Specimens"): Joined(", ", specimens),
        Message("plan_facts.rigs", "Rigs"): ", ".join(rig.name for rig in campaign.rigs.order_by("name")),
        Message("plan_facts.days", "Days of the tests"): Joined(" – ", map(Day, filter(None, days))),
        Message("plan_facts.levels", "Levels"): "" if is_static(campaign) else Joined(", ", levels),
        "Y_ST": exact(campaign.stress_correction) if is_gear(campaign) and not is_pitting(campaign) else "",
        **{fact.label: fact.value for fact in loading_facts(campaign)},
        Message("plan_facts.runout_limit", "Run-out limit"): Message(
            "plan_facts.cycles", "{limit} cycles", limit=exact(limit)
        )
        if limit
        else "",
        Message("plan_facts.criterion", "Failure criterion"): criterion_of(campaign),
        Message("plan_facts.failure_mode", "Failures evaluated"): campaign.failure_mode
        and Message("plan_facts.only_mode", "Only {failure_mode}", failure_mode=campaign.failure_mode),
        Message("plan_facts.running_gears", "Factor to running gears"): exact(campaign.running_gear_factor)
        if campaign.running_gear_factor
        else "",
        **{fact.label: fact.value for fact in environment_facts(campaign)},
        Message("plan_facts.conditions", "Conditions"): campaign.conditions,
        Message("plan_facts.design_value", "Design value"): Message(
            "plan_facts.at_probability",
            "At {probability} failure probability",
            probability=percent(probability),
        )
        if probability
        else "",
        Message("plan_facts.confidence", "Confidence"): percent(confidence),
    }
    return [Fact(label, value) for label, value in values.items() if value]


def plan_facts(campaign: Campaign, *, limits: bool = True) -> list[Fact]:
    """The procedure's settings, under the labels of its form. The `limits` are the levels' bounds and rounding."""
    if campaign.kind not in KINDS:
        return []
    fields = KINDS[campaign.kind].form(unit=campaign.unit).fields
    bounds_last = sorted(fields.items(), key=lambda item: item[0] in ("min_stress", "max_stress"))
    bounds_last = [item for item in bounds_last if limits or item[0] not in ("min_stress", "max_stress")]
    labels = {name: str(field.label) for name, field in bounds_last}
    if campaign.procedure_settings.get("max_stress") != campaign.plan.get("max_stress"):
        labels["max_stress"] = label_in(
            Message("plan_facts.rigs_bear", "Highest level that the rigs bear"), campaign.unit
        )
    facts = [
        fact_with_unit(labels[name], _shown(field, value))
        for name, field in bounds_last
        if (value := campaign.procedure_settings.get(name)) not in (None, False, [])
        and (name, value) != ("stations", 1)
    ]
    if limits and (resolution := campaign.procedure_settings.get("resolution")):
        facts.append(
            Fact(
                Message("plan_facts.resolution", "Levels are rounded to"),
                Number(f"{number(resolution)} {campaign.unit}"),
            )
        )
    return [*facts, *contact_facts(campaign), *memory_facts(campaign)]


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
    unsuited = static_machines(campaign.kind, campaign.rigs.all())
    warnings = [*procedure.plan_warnings, *design_warnings(campaign), *_overload(campaign, procedure), *unsuited]
    spectrum = spectrum_of(campaign)
    return [*warnings, *(ignored_means(spectrum) if spectrum else ()), *loading_warnings(campaign)]


def _overload(campaign: Campaign, procedure: Procedure) -> list[str]:
    """A peak above the tensile strength usually means a wrong convention, stress ratio or basis."""
    if not campaign.in_stress:
        return []
    if is_pitting(campaign):  # Flanks bear a pressure well above it.
        return []
    material, design = campaign.material, campaign.design
    level = max([procedure.advise([]).stress or 0, *(level for level, _ in procedure.planned_levels)])
    peak = campaign.cycle(level).peak
    peak *= campaign.stress_correction if campaign.basis_over_correction else 1
    if campaign.in_shear:
        return _overload_in_shear(material, level, peak)
    if material and (strength := material.tensile_strength) and peak > strength:
        return [
            Message(
                "plan_facts.above_tensile",
                "The level of {level} MPa means a peak stress of {peak} MPa, above the material's tensile strength of "
                "{strength} MPa. Check the level, and what it stands for.",
                level=number(level),
                peak=number(peak),
                strength=number(strength),
            )
        ]
    is_bar = design and design.loading != Design.Loading.TORQUE  # A gear's core says little of its hardened root.
    if is_bar and material and (strength := material.yield_strength) and peak > strength:
        return [
            Message(
                "plan_facts.above_yield",
                "The level of {level} MPa means a peak stress of {peak} MPa, above the material's yield strength of "
                "{strength} MPa. To keep the bars elastic, plan lower levels.",
                level=number(level),
                peak=number(peak),
                strength=number(strength),
            )
        ]
    return []


def _overload_in_shear(material: Material | None, level: float, peak: float) -> list[str]:
    strength = material and (material.yield_strength or material.tensile_strength)
    if not strength or peak <= SHEAR_RATIO * strength:
        return []
    return [
        Message(
            "plan_facts.yields_in_shear",
            "The level of {level} MPa means a peak shear stress of {peak} MPa, and the material yields in shear by "
            "about {strength} MPa. To keep the bars elastic, plan lower levels.",
            level=number(level),
            peak=number(peak),
            strength=number(SHEAR_RATIO * strength, 3),
        )
    ]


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
    title = Message("section.notch_equivalence", "Are the notches equivalent?")
    if not (second and first.alpha and second.alpha):
        return Section(
            title,
            [
                Message(
                    "plan_facts.notches_unknown",
                    "The notches could not be compared: that needs α of this design and of a 1V design.",
                )
            ],
        )
    strength = campaign.material and campaign.material.yield_strength
    offered = steel_slip_layer(strength) if strength and not (first.slip_layer or second.slip_layer) else None
    betas = (_beta(first, offered), _beta(second, offered))
    origin = [slip_layer_origin(strength)] if strength and offered and any(betas) else []
    check = notch_equivalence(alphas=(first.alpha, second.alpha), betas=betas if all(betas) else None)
    differences = Message(
        "plan_facts.alpha_differs",
        "α differs by {alpha_difference}",
        alpha_difference=percent(check.alpha_difference, 2),
    )
    if check.beta_difference is not None:
        differences = Message(
            "plan_facts.both_differ",
            "α differs by {alpha_difference} and β by {beta_difference}",
            alpha_difference=percent(check.alpha_difference, 2),
            beta_difference=percent(check.beta_difference, 2),
        )
    rows = [
        [d.name, number(d.alpha or 0, 5), number(b, 5) if b else "–"]
        for d, b in zip((first, second), betas, strict=True)
    ]
    table = Table(
        "", [Message("plan_facts.design", "Design"), "α", Message("plan_facts.beta", "β (Siebel–Stieler)")], rows
    )
    if check.equivalent:
        return Section(
            title,
            origin,
            facts=[
                Fact(
                    Message("plan_facts.equivalent", "Equivalent"),
                    Message("plan_facts.yes", "Yes"),
                    Message("plan_facts.allowed", "{differences}; 1 % is allowed", differences=differences),
                )
            ],
            tables=[table],
        )
    warning = Message(
        "plan_facts.notches_differ",
        "The notches of {first} and {second} are not equivalent: {differences}, and 1 % is allowed.",
        first=first,
        second=second,
        differences=differences,
    )
    return Section(title, [warning, *origin], tables=[table])


def cycle_in_words(campaign: Campaign, stress: float) -> str:
    """The rest of the cycle that a level stands for."""
    if is_pitting(campaign):
        return root_stress_in_words(campaign, stress)
    if campaign.stress_ratio is None and campaign.mean_stress is None:
        return ""
    cycle = campaign.cycle(stress)
    parts = {"amplitude": cycle.amplitude, "mean": cycle.mean, "maximum": cycle.maximum}
    if campaign.mean_stress is not None:
        del parts["amplitude"]
    if not cycle.mean:
        del parts["maximum"]
    others = Joined(
        ", ", [_cycle_part(name, number(value)) for name, value in parts.items() if name != campaign.convention]
    )
    if campaign.stress_ratio is None:
        return Message("plan_facts.constant", "Constant {others} {unit}", others=others, unit=campaign.unit)
    return Joined(" ", [Number(f"R = {exact(campaign.stress_ratio)}:"), others, campaign.unit])


def _cycle_part(name: str, stress: str) -> str:
    return {
        "amplitude": Message("plan_facts.amplitude", "amplitude {stress}", stress=stress),
        "mean": Message("plan_facts.mean", "mean {stress}", stress=stress),
        "maximum": Message("plan_facts.maximum", "maximum {stress}", stress=stress),
    }[name]


def suitable_rigs(design: Design | None, kind: Kind) -> list[Rig]:
    """The rigs in service that can load the design, the likeliest first."""
    rigs = list(Rig.objects.filter(status=Rig.Status.IN_SERVICE).order_by("name"))
    if design:
        rigs = [rig for rig in rigs if not misfit(design, rig)]
    twists = bool(design and design.loading == Design.Loading.TORSION)
    return sorted(
        rigs,
        key=lambda rig: (
            (rig.kind == Rig.Kind.TENSILE) == kind.cyclic,
            (rig.kind == Rig.Kind.GEAR) != kind.gear,
            (rig.kind == Rig.Kind.TORSION) != twists,
            bool(design and design.is_component) and rig.kind == Rig.Kind.ROTATING_BENDING,
        ),
    )


def level_sources(kind: Kind) -> QuerySet[Campaign]:
    """The finished campaigns that can propose the levels of a new one of this kind."""
    finished = [Campaign.Status.COMPLETED, Campaign.Status.APPROVED]
    return Campaign.objects.filter(kind=kind.levels_from, status__in=finished).order_by("-pk")


def gear_levels_from(campaign: Campaign) -> list[float]:
    """Levels for the full gear method, as local root stress, from a standard-method campaign."""
    levels = propose_gear_levels_from(campaign.observations(), runout_cycles=campaign.runout_cycles or 3e6)
    return [level * (campaign.stress_correction if campaign.basis_over_correction else 1) for level in levels]


def _beta(design: Design, offered: float | None) -> float:
    """Zero where the design does not give it. The `offered` slip layer stands in for its own."""
    if design.alpha and design.gradient and (slip_layer := design.slip_layer or offered):
        return siebel_stieler(design.alpha, design.gradient, slip_layer)
    return 0


def _shown(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.ChoiceField):
        return str(dict(field.widget.choices)[value])
    if isinstance(field, PercentField):
        return number(100 * value)
    if value is True:
        return Message("plan_facts.yes", "Yes")
    return Joined("; ", map(exact, value)) if isinstance(value, list) else number(value, 7 if value >= 1e4 else 5)
