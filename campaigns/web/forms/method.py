"""How a file is to be evaluated."""

from collections.abc import Collection, Mapping
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from analysis.messages import Joined, Message, translate
from campaigns.evaluators.orders.names import CONVENTIONS, RULES, method_under, rules_for
from campaigns.models.orders import ORDER_FIELDS
from campaigns.tables.methods import ANALYSES, OPTION_HELP, REQUIREMENT, TITLES, UNCERTAINTY
from campaigns.web.forms.imports import CONVENTION_TITLES
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, PercentField, WholeField


def _one_of(label: Any, unset: Any, options: Mapping[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", unset), *options.items()], required=False)


class MethodForm(Form):
    """How to evaluate. Only the options of the chosen method are shown."""

    method = forms.ChoiceField(label=_("Evaluate as"), choices=list(TITLES.items()))
    runout_cycles = WholeField(
        label=_("Run-out limit, cycles"), required=False, help_text=_("Empty: outcomes as written.")
    )
    probability = PercentField(
        label=_("Failure probability, %"), required=False, help_text=_("Empty: the method's usual.")
    )
    confidence = PercentField(label=_("Confidence, %"), required=False, help_text=_("Empty: 90 %."))
    at_cycles = WholeField(label=_("Strength at, cycles"), required=False)
    at_stress = NumberField(label=_("Lives at the level"), required=False)
    reference = forms.CharField(label=_("Reference variant"), required=False, max_length=500)
    series_tests = WholeField(label=_("Tests in the series"), required=False)
    step = NumberField(label=_("Step"), required=False)
    ratio = NumberField(label=_("Step ratio"), required=False, small=True)
    expected_limit = NumberField(label=_("Expected limit"), required=False)
    expected_sd = NumberField(label=_("Expected scatter"), required=False)
    slope = NumberField(label=_("Fixed or assumed slope"), required=False, small=True)
    knee_cycles = WholeField(label=_("Assumed knee, cycles"), required=False)
    stress_correction = NumberField(label="Y_ST", required=False, small=True)
    drop_run_in = forms.BooleanField(label=_("Drop the run-in"), required=False)
    basis_over_correction = forms.BooleanField(label=_("Levels are over Y_ST"), required=False)
    modulus = NumberField(label=_("Young's modulus, MPa"), required=False)
    tensile_strength = NumberField(label=_("Tensile strength, MPa"), required=False)
    extrapolate = forms.BooleanField(label=_("Extrapolate"), required=False)
    convention = _one_of(
        _("The levels are the"), _("As the file says"), {name: CONVENTION_TITLES[name] for name in CONVENTIONS}
    )
    stress_ratio = NumberField(label=_("Stress ratio R"), required=False, small=True)
    rule = _one_of(_("Lead with"), _("The method's usual"), {name: rule.title for name, rule in RULES.items()})
    required_stress = NumberField(label=_("Required level"), required=False)
    required_cycles = WholeField(label=_("Required life, cycles"), required=False)
    required_slope = NumberField(label=_("Slope of a design curve"), required=False, small=True)
    required_from_cycles = WholeField(label=_("It starts at, cycles"), required=False)
    by_count = forms.BooleanField(label=_("Count survivors"), required=False)
    assumed_sd_lg = NumberField(label=_("Agreed scatter of lg N"), required=False, small=True)
    load_uncertainty_percent = NumberField(label=_("Load, %"), required=False, small=True)
    diameter = NumberField(label=_("Diameter, mm"), required=False, small=True)
    diameter_uncertainty = NumberField(label=_("Its uncertainty, mm"), required=False, small=True)
    bending = forms.BooleanField(label=_("Bending"), required=False)
    section_uncertainty_percent = NumberField(label=_("Section, %"), required=False, small=True)

    KEPT = ("probability", "confidence", "stress_correction", "basis_over_correction")
    """The options that a campaign has a place for. Its order takes others, and two are asked for again."""

    MORE = tuple(name for name in OPTION_HELP if name not in ("probability", "confidence"))
    groups = (
        Group(
            Message("table.options.more", "More options"),
            [n for n in MORE if n not in ("modulus", "rule", *REQUIREMENT, *UNCERTAINTY)],
            folded=True,
        ),
        Group(Message("table.options.rule", "A named rule, or a requirement"), ("rule", *REQUIREMENT), folded=True),
        Group(Message("table.options.uncertainty", "Measurement uncertainty"), UNCERTAINTY, folded=True),
    )
    shown_when = {
        name: ("method", [method for method, uses in ANALYSES.items() if name in uses.options]) for name in MORE
    }

    def __init__(self, data: Any, variants: Collection[str] = ()) -> None:
        super().__init__(data)
        if variants:
            self.fields["reference"].widget = forms.Select(choices=[(name, name) for name in variants])
        for name in self.MORE:
            self.fields[name].help_text = f"{capfirst(translate(OPTION_HELP[name]))}."
        self.fields["stress_ratio"].widget.attrs.pop("inputmode")  # A tablet's number pad has no minus.

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if values.get("rule") and values["rule"] not in (offered := rules_for(values.get("method", ""))):
            self.add_error(
                "rule",
                Message(
                    "table.method_rules", "This method's rules are: {rules}.", rules=Joined("; ", offered.values())
                ),
            )
        return values

    def order(self) -> dict[str, Any]:
        """The options that go into a kept campaign's order."""
        values = self.cleaned_data
        weld = method_under(values["method"], values.get("rule")) == "weld"
        return {name: values[name] for name in ORDER_FIELDS if values.get(name) and (weld or name != "slope")}

    def dropped(self) -> list[str]:
        """The labels of the options that were given, and that a kept campaign has no place for."""
        kept = (*self.KEPT, *self.order(), "convention", "stress_ratio")
        return [str(self[name].label) for name in self.MORE if self.cleaned_data.get(name) and name not in kept]
