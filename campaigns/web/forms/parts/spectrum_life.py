"""The form of the life under a spectrum."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from campaigns.evaluators.labels import SN_CURVE
from campaigns.evaluators.spectra import showing
from campaigns.models import Campaign
from campaigns.models.spectra import IN_USE
from campaigns.web.forms.parts.fields import AnyUnitCampaignField, DesignForm, Switch, optional, shown_for
from campaigns.web.forms.spectra import UNITS
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.fields import NumberField, PercentField, WholeField
from campaigns.workflow.inputs.spectra import CURVE_FROM, CURVE_METHODS

_TYPED = ("unit", "fatigue_limit", "exponent", "knee_cycles")


class SpectrumLifeForm(DesignForm):
    spectrum = forms.ModelChoiceField(IN_USE, label=showing.SPECTRUM, empty_label=_("Choose…"))
    peak = optional(_("Peak amplitude"), _("In the curve's unit. Empty: as the spectrum was measured."))
    required_cycles = WholeField(
        label=_("Required life, cycles"), required=False, help_text=_("For the peak that it allows.")
    )
    shape_only = forms.BooleanField(label=_("Use only the spectrum's shape, whatever its unit"), required=False)

    curve_source = Switch(_("It comes from"), {"campaign": _("A campaign"), "typed": _("Type it in")})
    campaign = AnyUnitCampaignField(_("Campaign"), CURVE_METHODS)
    probability = PercentField(label=_("Failure probability, %"), initial=0.1, required=False)
    confidence = PercentField(label=_("Confidence, %"), initial=0.9, required=False)
    unit = forms.ChoiceField(label=_("Unit"), choices=UNITS)
    fatigue_limit = NumberField(label=_("Fatigue limit, as an amplitude"))
    exponent = NumberField(label=_("Exponent k"), small=True)
    knee_cycles = WholeField(label=_("Knee, cycles"))

    damage_campaign = AnyUnitCampaignField(_("Measured by the campaign"), ["gassner"], required=False)
    damage_sum = optional(showing.DAMAGE_SUM, _("Empty: as measured against this curve, or else 1."), small=True)
    miner = forms.ChoiceField(
        label=showing.FORM, choices=[("", _("The method's usual")), *showing.FORM_NAMES.items()], required=False
    )
    sensitivity = optional(_("Mean-stress sensitivity M"), _("Empty: the spectrum's means are ignored."), small=True)

    groups = (
        Group("", ("spectrum", "peak", "required_cycles", "shape_only")),
        Group(SN_CURVE, ("curve_source", "campaign", "probability", "confidence", *_TYPED)),
        Group(
            Message("spectrum_form.rule", "Damage sum, Miner's rule and mean loads"),
            ("damage_campaign", "damage_sum", "miner", "sensitivity"),
            folded=True,
        ),
    )
    shown_when = shown_for("curve_source", {"campaign": ("campaign", "probability", "confidence"), "typed": _TYPED})
    opened_from = {"fatigue_limit": {"curve_source": "typed"}}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["spectrum"].help_text = format_html('<a href="{}">{}</a>', reverse("spectra"), _("Load spectra"))

    @classmethod
    def opened_with(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """A Gassner campaign brings its spectrum and its curve along."""
        initial, key = super().opened_with(values), str(values.get("damage_campaign", ""))
        if not (key.isdecimal() and len(key) < 19 and (gassner := Campaign.objects.filter(pk=key).first())):
            return initial
        brought = {
            "spectrum": IN_USE.filter(name=gassner.plan.get("spectrum", "")).first(),
            "campaign": Campaign.objects.filter(code=gassner.plan.get(CURVE_FROM, "")).first(),
        }
        return brought | initial
