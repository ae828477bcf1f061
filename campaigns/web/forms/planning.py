"""The planning questions' forms. Field names are the calculators' arguments, so their errors find their fields."""

import dataclasses
from typing import Any

from django import forms

from analysis.planning import Rates
from campaigns.calculators.planning.rehearsal import RehearsalRequest
from campaigns.models import Rig
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, NumberListField, PercentField, WholeField

RATES = [field.name for field in dataclasses.fields(Rates)]
RATES_GROUP = Group(
    "Your lab's rates",
    RATES,
    note="Costs are in any one currency. Until a manager keeps the lab's own with a rehearsal, these are placeholders.",
)

AIMS = {
    "limit": ("The fatigue limit: staircase against adaptive", ["staircase", "adaptive"], [15, 30]),
    "step": ("The fatigue limit from few specimens: a step test", ["step"], [4, 6, 10]),
    "curve": ("The whole S-N curve: series and staircase against whole curve", ["combined", "whole-curve"], None),
    "sn": ("The strength at a finite life: fixed levels against a string of pearls", ["sn", "pearls"], [12, 24]),
    "life": ("The life at one stress: a life test", ["life"], [6, 12, 24]),
    "gear-standard": ("A gear's 50 % root strength: standard method", ["gear-standard"], [10, 15]),
    "gear-full": ("A gear's design strength: full method", ["gear-full"], [40, 60]),
    "static": ("A static strength, given below as the limit: a static series", ["static"], [5, 10, 20]),
}
"""What a manager may want to know: its label, its methods, and the numbers of specimens that are usually weighed."""


class QuestionForm(Form):
    def values(self) -> dict[str, Any]:
        """The calculator's arguments."""
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


class ScatterForm(QuestionForm):
    variation = PercentField(
        label="Expected scatter, % of the mean",
        initial=0.08,
        help_text="The standard deviation over the mean. For lives, of lg N: s = 0.2 at lg N = 5.5 is 3.6 %.",
    )
    alpha = PercentField(label="Risk α, %", initial=0.05, help_text="Of a larger error, or of a false alarm.")
    beta = PercentField(label="Risk β, %", initial=0.1, help_text="Of missing a real change of the process.")
    parameters = WholeField(label="Parameters of the S-N curve", initial=2, help_text="2 for a straight line.")
    groups = (Group("Risks and curve", ["alpha", "beta", "parameters"], folded=True),)


class SampleSizeForm(ScatterForm):
    mean_error = PercentField(label="Allowed error of the mean, %", initial=0.03, help_text="1 to 5 % is usual.")
    sd_error = PercentField(
        label="Allowed error of the standard deviation, %", initial=0.3, help_text="10 to 50 % is usual."
    )


class PrecisionForm(ScatterForm):
    specimens = WholeField(label="Specimens", initial=12, help_text="Those that give a valid result.")
    field_order = ["specimens"]


class ProofForm(QuestionForm):
    required_cycles = WholeField(label="Required life, cycles", initial=1_000_000)
    probability = PercentField(label="Share that may break by then, %", initial=0.1)
    confidence = PercentField(label="Confidence, %", initial=0.9)
    assumed_sd_lg = NumberField(
        label="Agreed scatter of lg N", small=True, required=False, help_text="With it, fewer specimens can run longer."
    )


class RatesForm(QuestionForm):
    frequency_hz = NumberField(label="Test frequency, Hz")
    hours_per_day = NumberField(label="Hours that a rig runs each day", small=True)
    handling_hours = NumberField(label="Operator hours for each specimen", small=True)
    rig_cost_per_hour = NumberField(label="Cost of a rig hour")
    operator_cost_per_hour = NumberField(label="Cost of an operator hour")
    specimen_cost = NumberField(label="Cost of a specimen")

    def values(self) -> dict[str, Any]:
        values = super().values()
        rates = {name: values.pop(name) for name in RATES if name in values}
        return {**values, "rates": rates}


class NotchesForm(RatesForm):
    notches = WholeField(label="Notches on a bar", initial=2)
    bars = WholeField(label="1V bars that you would test", initial=20)
    median_cycles = WholeField(label="Expected median life, cycles", initial=500_000, help_text="Of one notch.")
    distribution = forms.ChoiceField(
        label="Lives are", choices=[("lognormal", "Lognormal"), ("weibull", "Weibull")], initial="lognormal"
    )
    sd_lg = NumberField(label="Standard deviation of lg N", small=True, initial=0.2, help_text="0.1 to 0.4 is usual.")
    shape = NumberField(label="Weibull shape", small=True, initial=2.5)
    probability = PercentField(
        label="Failure probability, %", initial=0.1, help_text="Of the life whose precision is compared."
    )
    notch_cost = NumberField(label="Cost of each further notch", initial=0)
    shown_when = {"sd_lg": ("distribution", ["lognormal"]), "shape": ("distribution", ["weibull"])}
    groups = (dataclasses.replace(RATES_GROUP, fields=[*RATES, "notch_cost"]),)

    def values(self) -> dict[str, Any]:
        values = super().values()
        del values["distribution"]
        return values | {"rates": Rates(**values["rates"])}


class RehearsalForm(RatesForm):
    aim = forms.ChoiceField(label="I want to know", choices=[(key, aim[0]) for key, aim in AIMS.items()])
    probability = PercentField(
        label="At a failure probability of, %", required=False, help_text="Leave empty for 10 %, or 1 % for gears."
    )
    at_cycles = WholeField(label="At a life of, cycles", initial=RehearsalRequest.at_cycles)
    stress = NumberField(label="At a level of, MPa", required=False, help_text="Leave empty to have one proposed.")
    wanted_error = NumberField(
        label="Within an error of",
        required=False,
        help_text="In MPa, or for a life in lg N. The cheapest plan that reaches it is recommended. May be left empty.",
    )
    specimens = NumberListField(
        label="Numbers of specimens to compare",
        whole=True,
        required=False,
        help_text="Up to four, such as 15; 30. Leave empty for the usual ones.",
    )
    expected_limit = NumberField(
        label="Expected fatigue limit, MPa",
        help_text="The 50 % value. A rough guess will do: wrong ones are rehearsed.",
    )
    expected_sd = NumberField(
        label="Its standard deviation, MPa", required=False, help_text="Leave empty for 5 %, which is typical of steel."
    )
    slope = NumberField(
        label="Exponent k of the S-N line",
        small=True,
        initial=RehearsalRequest.slope,
        help_text="About 5 for notched steel, and 10 or more for smooth bars.",
    )
    tensile_strength = NumberField(label="Tensile strength Rm, MPa")
    knee_cycles = WholeField(label="Knee of the S-N line, cycles", initial=RehearsalRequest.knee_cycles)
    runout_cycles = WholeField(label="Run-out limit, cycles", initial=RehearsalRequest.runout_cycles)
    step = NumberField(label="Step of the staircase, MPa", required=False, help_text="Empty: one standard deviation.")
    precision = NumberField(
        label="Adaptive: stop early at, MPa", required=False, help_text="The lower bound's distance from the estimate."
    )
    levels = NumberListField(label="Levels, MPa", required=False, help_text="Apart by semicolons. Empty: proposed.")
    confidence = PercentField(label="Confidence of the lower bound, %", initial=RehearsalRequest.confidence)
    campaigns = WholeField(
        label="Simulated campaigns for each plan",
        required=False,
        help_text="Up to 100 000. Leave empty for 1000, or fewer for curves, which take longer.",
    )
    notches = WholeField(label="Notches on a bar", initial=1, help_text="2 for 2V bars. All values are of one notch.")
    rig = forms.ModelChoiceField(
        Rig.objects.exclude(status=Rig.Status.RETIRED).order_by("name"),
        label="Rig",
        required=False,
        empty_label="Another frequency",
        help_text="Its frequency gives the days.",
    )
    keep_rates = forms.BooleanField(label="Keep these as the lab's rates", required=False)
    seed = WholeField(label="Seed", initial=0, help_text="The same seed gives the same figures.")
    groups = (
        Group("What you expect of the material", ["expected_limit", "expected_sd", "slope", "tensile_strength"]),
        dataclasses.replace(RATES_GROUP, title="Rig and rates", fields=["rig", *RATES, "keep_rates"]),
        Group(
            "Details of the plans and the simulation",
            [
                *("knee_cycles", "runout_cycles", "step", "precision", "levels"),
                *("confidence", "campaigns", "seed"),
            ],
            folded=True,
        ),
    )
    shown_when = {
        "probability": ("aim", ["limit", "step", "curve", "sn", "life", "gear-full", "static"]),
        "notches": ("aim", ["limit", "step", "curve", "sn", "life"]),
        "frequency_hz": ("rig", [""]),
        "at_cycles": ("aim", ["sn"]),
        "stress": ("aim", ["life"]),
        "tensile_strength": ("aim", ["gear-standard"]),
        "runout_cycles": ("aim", ["limit", "step", "curve", "sn", "life"]),
        "step": ("aim", ["limit", "step", "curve"]),
        "precision": ("aim", ["limit"]),
        "levels": ("aim", ["sn", "gear-full"]),
    }
    error_fields = {"methods": "aim", "level_count": "levels", "counts": "specimens"}

    @staticmethod
    def initial_from(inputs: dict[str, Any]) -> dict[str, Any]:
        """The form as it was for an earlier rehearsal."""
        aim = next(key for key, (_, methods, _) in AIMS.items() if inputs["methods"][0] in methods)
        rig = Rig.objects.filter(name=inputs.get("rig")).first()
        return {**inputs, **inputs["rates"], "aim": aim, "rig": rig}

    def clean(self) -> dict[str, Any]:
        self.chosen_rig: Rig | None = self.cleaned_data.get("rig")
        self.cleaned_data["rig"] = self.chosen_rig or ""  # As the page sends it, for `shown_when`.
        return super().clean()

    def values(self) -> dict[str, Any]:
        values = super().values()
        del values["rig"], values["keep_rates"]
        _, methods, sizes = AIMS[values.pop("aim")]
        usual_sd = float(f"{0.05 * values['expected_limit']:.2g}")
        return {"methods": methods, "specimens": sizes, "expected_sd": usual_sd, **values}
