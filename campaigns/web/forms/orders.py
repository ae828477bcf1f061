"""The customer's order, and the campaigns of a Haigh diagram."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Joined, Message, Number, translate
from campaigns.evaluators.orders.names import rules_for
from campaigns.models import Attachment, Campaign, Order
from campaigns.models.orders import REQUIREMENT_FIELDS, UNCERTAINTY_FIELDS
from campaigns.web.forms.asking import AskingForm
from campaigns.web.forms.projects import leave_to_project
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import PercentField, WholeField, reason_field
from campaigns.workflow.inputs.shortlist import CampaignTicks
from campaigns.workflow.kinds import KINDS, evaluator_of, quantity_of
from campaigns.workflow.orders import evaluated_fields, order_of
from campaigns.workflow.queries.doubts import codes_alike
from campaigns.workflow.queries.orders import chosen_photos, offered_methods, offered_photos

_CURVE = ("required_slope", "required_from_cycles")
_DECIDING = ("stop_early", "by_count", "assumed_sd_lg")
_UNWELDED = ("smooth", "1v", "2v", "notched", "gear_pair", "gear_tooth")
"""Kinds of design."""


class _Photos(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, obj: Attachment) -> str:
        return Joined(", ", (str(obj.run or ""), obj.name, obj.description))


class OrderForm(Form):
    """It offers only what concerns the campaign's method."""

    def __init__(self, data: Any, campaign: Campaign) -> None:
        order, method, evaluated = order_of(campaign), evaluator_of(campaign), evaluated_fields(campaign)
        uncertainties = UNCERTAINTY_FIELDS if campaign.in_stress else ("load_uncertainty_percent",)
        names = ["number", "address", *evaluated, *uncertainties]
        initial = {name: getattr(order, name) for name in (*names, "also_printed")}
        super().__init__(data, initial={**initial, "photos": chosen_photos(campaign)})
        self.add_model_fields(Order, *names)
        leave_to_project(self, "number", campaign.project, "order_number")
        self.fields["address"].widget = forms.Textarea(attrs={"rows": 3})
        if "rule" in evaluated:
            rules = {name: title for name, title in rules_for(method).items() if _suits(name, campaign, order)}
            usual = rules.pop("iiw") if method == "weld" and order.rule != "iiw" else _("Runout's own")
            choices = [*([("", usual)] if method != "weld" or order.rule != "iiw" else []), *rules.items()]
            help_text = _("Runout's own value always stands beside a customary one.")
            self.fields["rule"] = forms.ChoiceField(
                label=_("The report leads with"), choices=choices, required=False, help_text=help_text
            )
        if "slope" in evaluated and not _suits("iiw", campaign, order):
            del self.fields["slope"]
        elif "slope" in evaluated and method != "weld":
            self.shown_when = {"slope": ("rule", list(rules_for("weld")))}  # type: ignore[misc]
        if "required_stress" in evaluated:
            level = (
                Message("form.stress_range", "stress range")
                if method == "weld"
                else translate(quantity_of(campaign)).lower()
            )
            self.fields["required_stress"].label = Message(
                "form.required_level", "Required {quantity}, {unit}", quantity=level, unit=campaign.unit
            )
            self.fields["required_stress"].help_text = _("Under a rule for welds, the range.") if method == "sn" else ""
        if methods := offered_methods(campaign):
            self.fields["also_printed"] = forms.MultipleChoiceField(
                label=_("Further methods to print"),
                choices=list(methods.items()),
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        if (photos := offered_photos(campaign)).exists():
            self.fields["photos"] = _Photos(
                photos,
                label=_("Photos to print"),
                required=False,
                help_text=_("If no photo of a test is ticked, all of those are printed."),
            )
        if campaign.results.exists():
            needed = _(
                "Needed to change the evaluation or the requirement, since results are known. The report prints it."
            )
            self.fields["reason"] = reason_field(required=False, help_text=needed)

        def group(title: str, fields: tuple[str, ...], note: str = "") -> Group:
            return Group(title, fields, folded=not any(initial.get(name) for name in fields), note=note)

        self.groups = (
            Group(
                Message("form.group.evaluation", "Evaluation"),
                [name for name in evaluated if name not in REQUIREMENT_FIELDS],
            ),
            Group(
                Message("form.group.requirement", "Requirement"),
                ("required_stress", "required_cycles"),
                note=Message(
                    "form.group.requirement_note",
                    "A strength at a life, or a life at a level, at the plan's failure probability and confidence.",
                ),
            ),
            group(Message("form.group.design_curve", "The requirement is a design curve"), _CURVE),
            group(Message("form.group.decision", "How it is decided"), _DECIDING),
            group(
                Message("form.group.uncertainty", "Measurement uncertainty"),
                UNCERTAINTY_FIELDS,
                Message(
                    "form.group.uncertainty_note",
                    "Each is expanded, with k = 2. The load's comes from the rig's calibration, where that states it.",
                ),
            ),
            Group(Message("form.group.report", "In the report"), ("also_printed", "photos")),
            Group("", ("reason",)),
        )

    def clean(self) -> dict[str, Any]:
        """A slope that is hidden with its rule is cleared with it."""
        values = super().clean()
        return {"slope": None, **values} if "slope" in self.fields else values


def _suits(rule: str, campaign: Campaign, order: Order) -> bool:
    """The rules for welds are not offered for bars and gears, unless one has been chosen."""
    welds, design = rules_for("weld"), campaign.design
    may_be_welded = evaluator_of(campaign) == "weld" or not design or design.kind not in _UNWELDED
    return rule not in welds or may_be_welded or order.rule in welds


def _with_ratio(campaign: Any) -> str:
    return Joined(", ", (campaign.code, Number(f"R = {campaign.stress_ratio:g}".replace("-", "−")), campaign.title))


class HaighForm(Form):
    campaigns = forms.ModelMultipleChoiceField(
        Campaign.objects.filter(tests_done__gt=0, stress_ratio__isnull=False)
        .exclude(kind__in=[name for name, kind in KINDS.items() if kind.pitting or not kind.cyclic])
        .order_by("-pk"),
        widget=CampaignTicks(_with_ratio),
        label=_("Campaigns"),
        help_text=_("Of one material and specimen design, at two stress ratios or more."),
    )
    at_cycles = WholeField(label=_("Life, cycles"), required=False, help_text=_("Empty: the longest that all reach."))
    probability = PercentField(label=_("Failure probability, %"), required=False, help_text=_("Empty: 10 %."))
    confidence = PercentField(label=_("Confidence, %"), required=False, help_text=_("Empty: 90 %."))
    extrapolate = forms.BooleanField(label=_("Extrapolate a ratio whose tests do not reach that life"), required=False)

    def values(self) -> dict[str, Any]:
        given = {name: value for name, value in self.cleaned_data.items() if value is not None}
        return given | {"campaigns": list(given["campaigns"].order_by("pk"))}


class KeepHaighForm(AskingForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Campaign, "code", "title")

    def doubts(self, values: dict[str, Any]) -> list[str]:
        return codes_alike(Campaign, values["code"])
