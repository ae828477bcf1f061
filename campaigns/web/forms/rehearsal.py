"""The short way to a plan: the aim, the material, how close and the rig. All else is folded."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import Any

from django import forms

from analysis.messages import Message
from analysis.procedures import PROCEDURES, Procedure
from campaigns.calculators.planning import inputs
from campaigns.models import Design, Material, Rig
from campaigns.models.campaign import STRESS_UNIT
from campaigns.web.forms.planning import RATES_GROUP, RatesForm
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.plans import Guess
from campaigns.workflow.quantities import label_in, other_unit, unit_for
from campaigns.workflow.services.rehearsals import KEPT_RATES, SUBJECT

AIMS = {
    "limit": (Message("planning.aim_fatigue_limit", "The fatigue limit"), ["staircase", "adaptive"]),
    "step": (Message("planning.aim_step", "The limit from few specimens"), ["step"]),
    "curve": (Message("planning.aim_curve", "The whole S-N curve"), ["combined", "whole-curve"]),
    "sn": (Message("planning.aim_sn", "The strength at a finite life"), ["sn", "pearls"]),
    "life": (Message("planning.aim_life", "The life at one level"), ["life"]),
    "gear-standard": (Message("planning.aim_gear_standard", "A gear's 50 % root strength"), ["gear-standard"]),
    "gear-full": (Message("planning.aim_gear_full", "A gear's design strength"), ["gear-full"]),
    "static": (Message("planning.aim_static", "A static strength, given as the limit"), ["static"]),
}
"""What a manager may want to know: its label, and the methods that are weighed."""
ANY_COMPONENT = "component"
"""As the design: one that is not registered yet."""
USUAL_VARIATION = 0.05


def _aims() -> dict[str, tuple[str, list[str]]]:
    """A procedure that no aim names is offered by itself."""
    named = {method for _, methods in AIMS.values() for method in methods}
    return {**AIMS, **{name: (plan.label, [name]) for name, plan in PROCEDURES.items() if name not in named}}


def _aims_where(holds: Callable[[type[Procedure]], bool]) -> list[str]:
    return [key for key, (_, methods) in _aims().items() if holds(PROCEDURES[methods[0]])]


def _design_choices() -> list[tuple[Any, str]]:
    return [
        ("", Message("planning.any_specimen", "A specimen")),
        (ANY_COMPONENT, Message("planning.any_component", "A component or bolt")),
        *((design.pk, str(design)) for design in Design.objects.order_by("name")),
    ]


def _design(choice: str) -> Design | None:
    if choice == ANY_COMPONENT:
        return Design(kind=Design.Kind.COMPONENT, loading=Design.Loading.DIRECT)
    return Design.objects.get(pk=choice) if choice else None


class RehearsalForm(RatesForm):
    """Its levels are in the unit of the chosen design and rig, which it carries as `unit`."""

    declared = (*inputs.REHEARSAL, *inputs.RATES)
    aim = forms.ChoiceField(
        label=Message("planning.aim", "I want to know"), choices=lambda: [(key, aim[0]) for key, aim in _aims().items()]
    )
    material = forms.ModelChoiceField(
        Material.objects.order_by("grade", "pk"),
        label=Message("plan_facts.material", "Material"),
        required=False,
        empty_label=Message("field.not_given", "Not given"),
    )
    design = forms.ChoiceField(label=Message("planning.tested", "Tested as"), choices=_design_choices, required=False)
    rig = forms.ModelChoiceField(
        Rig.objects.exclude(status=Rig.Status.RETIRED).order_by("name"),
        label=Message("planning.rig", "Rig"),
        required=False,
        empty_label=Message("planning.no_rig", "Another frequency"),
    )
    unit = forms.CharField(widget=forms.HiddenInput, required=False)
    field_order = [
        *("aim", "at_cycles", "stress", "material", "design", "expected_limit", "tensile_strength"),
        *("within", "rig", "frequency_hz"),
    ]
    groups = (
        Group(
            Message("planning.details_group", "Details of the plans and the simulation"),
            [
                *("probability", "confidence", "expected_sd", "slope", "knee_cycles", "notches", "runout_cycles"),
                *("specimens", "stations", "step", "precision", "levels", "campaigns", "seed"),
            ],
            folded=True,
        ),
        Group(RATES_GROUP.title, KEPT_RATES, folded=True),
    )
    shown_when = {
        "probability": ("aim", _aims_where(lambda plan: not plan.median_only)),
        "notches": ("design", ["", ANY_COMPONENT]),
        "frequency_hz": ("rig", [""]),
        "at_cycles": ("aim", _aims_where(lambda plan: plan.finite_life)),
        "stress": ("aim", ["life"]),
        "tensile_strength": ("aim", ["gear-standard"]),
        "runout_cycles": ("aim", _aims_where(lambda plan: plan.cyclic and not plan.tests_pairs)),
        "step": ("aim", ["limit", "step", "curve", "pitting"]),
        "precision": ("aim", ["limit"]),
        "stations": ("aim", ["limit"]),
        "levels": ("aim", ["sn", "gear-full"]),
    }
    error_fields = {"methods": "aim", "level_count": "levels", "counts": "specimens", "rigs": "rig"}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.rig_chosen, self.material_chosen = self._chosen("rig"), self._chosen("material")
        self.design_chosen = _design(self._chosen("design"))
        shown = self.data.get("unit") or self.initial.get("unit", "")
        self.levels_in = unit_for(self.design_chosen, [self.rig_chosen] if self.rig_chosen else [], shown)
        self.typed_in, self.initial["unit"] = shown or self.levels_in, self.levels_in
        if self.is_bound:
            self.data = copy(self.data)
            self.data["unit"] = self.levels_in  # type: ignore[index]
        for given in self.declared:
            if given.is_level:
                self.fields[given.name].label = label_in(given.label, self.levels_in)
        guess = Guess.of(self.material_chosen, self.design_chosen)
        suggested = {"expected_limit": guess.times(1), "tensile_strength": guess.tensile_strength}
        self.suggests = [name for name in suggested if name not in self.initial]
        self.initial = {**suggested, **self.initial}

    @staticmethod
    def initial_from(earlier: dict[str, Any]) -> dict[str, Any]:
        """The form as it was for an earlier rehearsal."""
        aim = next(key for key, (_, methods) in _aims().items() if earlier["methods"][0] in methods)
        subject = earlier.get(SUBJECT) or {"rig": Rig.objects.filter(name=earlier.get("rig")).first()}
        in_loads = earlier.get("unit", STRESS_UNIT) != STRESS_UNIT
        design = subject.get("design") or (ANY_COMPONENT if in_loads else "")
        usual_sd = earlier["expected_sd"] == _usual_sd(earlier["expected_limit"])  # Then it follows a new limit.
        own = {"aim": aim, "design": design, **({"expected_sd": None} if usual_sd else {})}
        return {**earlier, **earlier["rates"], **subject, **own}

    def clean(self) -> dict[str, Any]:
        if self.typed_in != self.levels_in:
            self.add_error(None, other_unit(self.typed_in, self.levels_in))
        self.cleaned_data["rig"] = self.rig_chosen or ""  # As the page sends it, for `shown_when`.
        return super().clean()

    def values(self) -> dict[str, Any]:
        values = {name: value for name, value in super().values().items() if name not in ("rig", "design", "material")}
        _, methods = _aims()[values.pop("aim")]
        return {"methods": methods, "expected_sd": _usual_sd(values["expected_limit"]), **values}

    def subject(self) -> dict[str, Any]:
        return {"rig": self.rig_chosen, "design": self.design_chosen, "material": self.material_chosen}

    def _chosen(self, name: str) -> Any:
        with suppress(forms.ValidationError):
            return self.fields[name].clean(self[name].value())
        return None


def _usual_sd(limit: float) -> float:
    return float(f"{USUAL_VARIATION * limit:.2g}")
