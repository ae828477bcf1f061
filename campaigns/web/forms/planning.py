"""The planning questions' forms: how their inputs are laid out, and which of them are shown."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django import forms

from analysis.messages import Message
from analysis.planning import Rates
from analysis.procedures import PROCEDURES, Procedure
from campaigns.calculators.planning import inputs
from campaigns.models import Rig
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, NumberListField, PercentField, WholeField

RATES = [rate.name for rate in inputs.RATES]
RATES_GROUP = Group(
    Message("planning.rates_group", "Your lab's rates"),
    RATES,
    note=Message(
        "planning.rates_note",
        "Costs are in any one currency. Until a manager keeps the lab's own with a rehearsal, these are placeholders.",
    ),
)

AIMS = {
    "limit": (
        Message("planning.aim_limit", "The fatigue limit: staircase against adaptive"),
        ["staircase", "adaptive"],
        [15, 30],
    ),
    "step": (Message("planning.aim_step", "The fatigue limit from few specimens: a step test"), ["step"], [4, 6, 10]),
    "curve": (
        Message("planning.aim_curve", "The whole S-N curve: series and staircase against whole curve"),
        ["combined", "whole-curve"],
        None,
    ),
    "sn": (
        Message("planning.aim_sn", "The strength at a finite life: fixed levels against a string of pearls"),
        ["sn", "pearls"],
        [12, 24],
    ),
    "life": (Message("planning.aim_life", "The life at one level: a life test"), ["life"], [6, 12, 24]),
    "gear-standard": (
        Message("planning.aim_gear_standard", "A gear's 50 % root strength: standard method"),
        ["gear-standard"],
        [10, 15],
    ),
    "gear-full": (Message("planning.aim_gear_full", "A gear's design strength: full method"), ["gear-full"], [40, 60]),
    "static": (
        Message("planning.aim_static", "A static strength, given below as the limit: a static series"),
        ["static"],
        [5, 10, 20],
    ),
}
"""What a manager may want to know: its label, its methods, and the numbers of specimens that are usually weighed."""


_FIELDS: dict[str, Callable[..., forms.Field]] = {
    "number": NumberField,
    "small": partial(NumberField, small=True),
    "share": PercentField,
    "cycles": WholeField,
    "whole": WholeField,
    "numbers": NumberListField,
    "wholes": partial(NumberListField, whole=True),
}


def _aims() -> dict[str, Any]:
    """A procedure that no aim names is offered by itself."""
    named = {method for _, methods, _ in AIMS.values() for method in methods}
    return AIMS | {name: (plan.label, [name], None) for name, plan in PROCEDURES.items() if name not in named}


def _aims_where(holds: Callable[[type[Procedure]], bool]) -> list[str]:
    return [key for key, (_, methods, _) in _aims().items() if holds(PROCEDURES[methods[0]])]


class QuestionForm(Form):
    declared: Sequence[inputs.Input] = ()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for given in self.declared:
            self.fields[given.name] = _FIELDS[given.kind](
                label=given.label, help_text=given.hint, initial=given.initial, required=not given.blank
            )
        self.order_fields(self.field_order)

    def values(self) -> dict[str, Any]:
        """The calculator's arguments."""
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


class ScatterForm(QuestionForm):
    groups = (Group(Message("planning.risks_group", "Risks and curve"), ["alpha", "beta", "parameters"], folded=True),)


class SampleSizeForm(ScatterForm):
    declared = inputs.SAMPLE_SIZE


class PrecisionForm(ScatterForm):
    declared = inputs.PRECISION


class ProofForm(QuestionForm):
    declared = inputs.PROOF


class VariantsForm(QuestionForm):
    declared = inputs.VARIANTS


class RatesForm(QuestionForm):
    def values(self) -> dict[str, Any]:
        values = super().values()
        rates = {name: values.pop(name) for name in RATES if name in values}
        return {**values, "rates": rates}


class NotchesForm(RatesForm):
    declared = (*inputs.NOTCHES, *inputs.RATES)
    field_order = ["notches", "bars", "median_cycles"]
    distribution = forms.ChoiceField(
        label=Message("planning.distribution", "Lives are"),
        choices=[
            ("lognormal", Message("planning.lognormal", "Lognormal")),
            ("weibull", Message("planning.weibull", "Weibull")),
        ],
        initial="lognormal",
    )
    shown_when = {"sd_lg": ("distribution", ["lognormal"]), "shape": ("distribution", ["weibull"])}
    groups = (dataclasses.replace(RATES_GROUP, fields=[*RATES, "notch_cost"]),)

    def values(self) -> dict[str, Any]:
        values = super().values()
        del values["distribution"]
        return values | {"rates": Rates(**values["rates"])}


class RehearsalForm(RatesForm):
    declared = (*inputs.REHEARSAL, *inputs.RATES)
    aim = forms.ChoiceField(
        label=Message("planning.aim", "I want to know"), choices=lambda: [(key, aim[0]) for key, aim in _aims().items()]
    )
    rig = forms.ModelChoiceField(
        Rig.objects.exclude(status=Rig.Status.RETIRED).order_by("name"),
        label=Message("planning.rig", "Rig"),
        required=False,
        empty_label=Message("planning.no_rig", "Another frequency"),
        help_text=Message("planning.rig_hint", "Its frequency gives the days."),
    )
    keep_rates = forms.BooleanField(
        label=Message("planning.keep_rates", "Keep these as the lab's rates"), required=False
    )
    groups = (
        Group(
            Message("planning.material_group", "What you expect of the material"),
            ["expected_limit", "expected_sd", "slope", "tensile_strength"],
        ),
        dataclasses.replace(
            RATES_GROUP,
            title=Message("planning.rig_group", "Rig and rates"),
            fields=["rig", "stations", *RATES, "keep_rates"],
        ),
        Group(
            Message("planning.details_group", "Details of the plans and the simulation"),
            [
                *("knee_cycles", "runout_cycles", "step", "precision", "levels"),
                *("confidence", "campaigns", "seed"),
            ],
            folded=True,
        ),
    )
    shown_when = {
        "probability": ("aim", _aims_where(lambda plan: not plan.median_only)),
        "notches": ("aim", _aims_where(lambda plan: not plan.one_notch_only)),
        "frequency_hz": ("rig", [""]),
        "at_cycles": ("aim", _aims_where(lambda plan: plan.finite_life)),
        "stress": ("aim", ["life"]),
        "tensile_strength": ("aim", ["gear-standard"]),
        "runout_cycles": ("aim", _aims_where(lambda plan: plan.cyclic and not plan.tests_pairs)),
        "step": ("aim", ["limit", "step", "curve"]),
        "precision": ("aim", ["limit"]),
        "stations": ("aim", ["limit"]),
        "levels": ("aim", ["sn", "gear-full"]),
    }
    error_fields = {"methods": "aim", "level_count": "levels", "counts": "specimens"}

    @staticmethod
    def initial_from(earlier: dict[str, Any]) -> dict[str, Any]:
        """The form as it was for an earlier rehearsal."""
        aim = next(key for key, (_, methods, _) in _aims().items() if earlier["methods"][0] in methods)
        rig = Rig.objects.filter(name=earlier.get("rig")).first()
        return {**earlier, **earlier["rates"], "aim": aim, "rig": rig}

    def clean(self) -> dict[str, Any]:
        self.chosen_rig: Rig | None = self.cleaned_data.get("rig")
        self.cleaned_data["rig"] = self.chosen_rig or ""  # As the page sends it, for `shown_when`.
        return super().clean()

    def values(self) -> dict[str, Any]:
        values = super().values()
        del values["rig"], values["keep_rates"]
        _, methods, sizes = _aims()[values.pop("aim")]
        usual_sd = float(f"{0.05 * values['expected_limit']:.2g}")
        return {"methods": methods, "specimens": sizes, "expected_sd": usual_sd, **values}
