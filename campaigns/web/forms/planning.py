"""The planning questions' forms: how their inputs are laid out, and which of them are shown."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django import forms

from analysis.messages import Message
from analysis.planning import Rates
from campaigns.calculators.planning import inputs
from campaigns.calculators.planning.sizes import PURPOSES
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, NumberListField, PercentField, WholeField
from campaigns.workflow.services.rehearsals import KEPT_RATES

RATES = [rate.name for rate in inputs.RATES]
RATES_GROUP = Group(
    Message("planning.other_rates_group", "Other rates, for this answer only"),
    RATES,
    folded=True,
)

_FIELDS: dict[str, Callable[..., forms.Field]] = {
    "number": NumberField,
    "small": partial(NumberField, small=True),
    "share": PercentField,
    "cycles": WholeField,
    "whole": WholeField,
    "numbers": NumberListField,
    "wholes": partial(NumberListField, whole=True),
    "choice": forms.ChoiceField,
}


class QuestionForm(Form):
    declared: Sequence[inputs.Input] = ()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for given in self.declared:
            own: dict[str, Any] = {"required": not given.blank}
            if given.choices:  # An address from before there was this choice still gives its answer.
                own = {"choices": list(given.choices.items()), "required": False}
            self.fields[given.name] = _FIELDS[given.kind](
                label=given.label, help_text=given.hint, initial=given.initial, **own
            )
        self.order_fields(self.field_order)

    def values(self) -> dict[str, Any]:
        """The calculator's arguments."""
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}


class ScatterForm(QuestionForm):
    groups = (Group(Message("planning.risks_group", "Risks and curve"), ["alpha", "beta", "parameters"], folded=True),)


class SampleSizeForm(ScatterForm):
    declared = inputs.SAMPLE_SIZE
    _BY_FORMULA = ("purpose", ["", *(purpose for purpose in PURPOSES if purpose != "limit")])
    shown_when = {"sd_error": ("purpose", ["", "required"])} | dict.fromkeys(
        ("alpha", "beta", "parameters"), _BY_FORMULA
    )


class PrecisionForm(ScatterForm):
    declared = inputs.PRECISION


class ProofForm(QuestionForm):
    declared = inputs.PROOF


class VariantsForm(QuestionForm):
    declared = inputs.VARIANTS


class LabRatesForm(QuestionForm):
    declared = [rate for rate in inputs.RATES if rate.name in KEPT_RATES]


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
    groups = (RATES_GROUP,)

    def values(self) -> dict[str, Any]:
        values = super().values()
        del values["distribution"]
        return values | {"rates": Rates(**values["rates"])}
