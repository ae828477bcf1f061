"""What every campaign has, whatever its procedure."""

from copy import copy
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message, translate
from campaigns.models import Campaign, Design, Material, Rig
from campaigns.models.campaign import STRESS_UNIT, TEST_DAYS
from campaigns.models.conditions import CONDITIONS
from campaigns.web.forms.asking import AskingForm
from campaigns.web.forms.projects import leave_to_project
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import PercentField, reason_field
from campaigns.workflow.kinds import KINDS, is_static
from campaigns.workflow.quantities import CONVENTIONS_OF_LOADS, labels_of_loads, other_unit
from campaigns.workflow.queries.doubts import codes_alike, static_machines
from campaigns.workflow.queries.fractures import failure_mode_in_words, modes_on_offer
from campaigns.workflow.services.campaigns import FIXED_AT_START


class SubjectForm(AskingForm):
    """What is tested, and where. It carries the `unit` in which its page asks for levels."""

    def __init__(
        self, *args: Any, kind: str, campaign: Campaign | None = None, unit: str = STRESS_UNIT, **options: Any
    ) -> None:
        super().__init__(*args, **options)
        self.unit, self.unit_shown = unit, self.data.get("unit") or unit
        self.initial = {**self.initial, "unit": unit}
        if self.is_bound:
            self.data = copy(self.data)
            self.data["unit"] = unit  # type: ignore[index]
        self.kind, self.own_rigs = kind, list(campaign.rigs.all()) if campaign else []
        planned = KINDS.get(kind)
        gear = bool(planned and planned.gear)
        if campaign is None:
            self.add_model_fields(Campaign, "code")
        self.add_model_fields(Campaign, "title", help_text=_("Optional: a few words for lists and the report."))
        materials = Material.objects.order_by("grade", "pk")
        designs = Design.objects.filter(Q(kind=Design.Kind.GEAR_PAIR) if gear else Q()).order_by("name")
        self.add_model_fields(Campaign, "material", required=bool(planned), queryset=materials)
        self.add_model_fields(Campaign, "design", required=bool(planned), queryset=designs)
        own = [rig.pk for rig in self.own_rigs]
        rigs = Rig.objects.filter(~Q(status=Rig.Status.RETIRED) | Q(pk__in=own)) if planned else Rig.objects.all()
        self.fields["rigs"] = forms.ModelMultipleChoiceField(
            rigs.order_by("name"),
            required=bool(planned),
            widget=forms.CheckboxSelectMultiple(attrs={"class": "choices"}),
            label=_("Rig") if planned and planned.one_rig else _("Rigs"),
            error_messages={"required": Message("form.no_rig", "Choose at least one rig.")},
        )
        if not planned:
            self.add_model_fields(Campaign, *TEST_DAYS)
        else:
            self.fields["unit"] = forms.CharField(widget=forms.HiddenInput)
            _drop_fixed(self, campaign)

    def clean(self) -> dict[str, Any]:
        if self.unit_shown != self.unit:
            self.add_error(None, other_unit(self.unit_shown, self.unit))
        return super().clean()

    def doubts(self, values: dict[str, Any]) -> list[str]:
        added = [rig for rig in values.get("rigs", ()) if rig not in self.own_rigs]
        return [*codes_alike(Campaign, values.get("code", "")), *static_machines(self.kind, added)]


class ConditionsForm(Form):
    """How it is tested, and what is asked of the results."""

    groups = (
        Group(
            Message("form.group.conditions", "Customer, conditions, batch and more"),
            [
                "customer",
                *CONDITIONS,
                "conditions",
                "batch",
                "second_design",
                "stress_correction",
                "basis_over_correction",
                "failure_mode",
            ],
            folded=True,
        ),
        Group(Message("form.group.amendment", "Amendment"), ["reason"]),
    )
    shown_when = {"stress_ratio": ("constant", ["", "ratio"]), "mean_stress": ("constant", ["mean"])}

    def __init__(
        self, *args: Any, kind: str, campaign: Campaign | None = None, unit: str = STRESS_UNIT, **options: Any
    ) -> None:
        super().__init__(*args, **options)
        planned = KINDS.get(kind)
        if planned is None or planned.cyclic:
            self.add_model_fields(Campaign, "runout_cycles", initial=planned and planned.runout_cycles)
        if planned and planned.roots:
            self.add_model_fields(Campaign, "stress_correction", "basis_over_correction")
        elif planned is None or (planned.cyclic and not planned.gear):
            self._add_cycle_fields(required=bool(planned))
            if unit != STRESS_UNIT:
                self._word_for_loads(unit)
        self.add_model_fields(Campaign, "failure_criterion")
        if planned:
            self.fields["failure_criterion"] = _CriterionField(
                planned.failure_criterion, self.fields["failure_criterion"]
            )
        if planned is None or planned.design_probability:
            self.fields["probability"] = PercentField(
                label=_("Failure probability, %"),
                required=bool(planned),
                initial=planned and planned.design_probability,
                help_text=_("The result leads with the value at which this share of specimens fails."),
            )
        self.fields["confidence"] = PercentField(
            label=_("Confidence, %"), initial=0.9, help_text=_("How often a stated bound is to be on the safe side.")
        )
        self.add_model_fields(Campaign, "customer", *CONDITIONS, "conditions")
        self.fields["temperature_c"].widget.attrs.pop("inputmode")  # A tablet's number pad has no minus.
        leave_to_project(self, "customer", campaign.project if campaign else None, "customer")
        if not (is_static(campaign) if campaign else planned and not planned.cyclic):
            self._add_scope_fields(campaign)
        else:
            del self.fields["frequency_hz"]
        if planned and planned.pitting:  # Its plan settles both.
            del self.fields["failure_mode"], self.fields["failure_criterion"]
        if planned:
            self.add_model_fields(Campaign, "batch")
            if not planned.gear:
                notched = Design.objects.filter(kind__in=[Design.Kind.ONE_V, Design.Kind.TWO_V, Design.Kind.NOTCHED])
                self.add_model_fields(Campaign, "second_design", queryset=notched.order_by("name"))
            _drop_fixed(self, campaign)
        if campaign and campaign.status != Campaign.Status.DRAFT:
            self.fields["reason"] = reason_field(Message("form.amendment_reason", "Why the plan changes"))

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if "constant" in self.fields:
            data["stress_ratio" if data.pop("constant", "") == "mean" else "mean_stress"] = None
        if "running_gear_factor" in self.fields and not self._is_about_teeth():
            data["running_gear_factor"] = None
        return data

    def _add_cycle_fields(self, *, required: bool) -> None:
        self.add_model_fields(Campaign, "convention")
        self.fields["constant"] = forms.ChoiceField(
            label=_("The same at every level is"),
            choices=[("ratio", _("The stress ratio R")), ("mean", _("The mean load, as for bolts and springs"))],
            initial="ratio" if self.initial.get("mean_stress") is None else "mean",
            required=False,
        )
        self.add_model_fields(Campaign, "stress_ratio", required=required)
        self.add_model_fields(
            Campaign, "mean_stress", required=True, help_text=_("The mean load over the net section.")
        )
        for name in ("stress_ratio", "mean_stress"):
            self.fields[name].widget.attrs.pop("inputmode")  # A tablet's number pad has no minus.

    def _word_for_loads(self, unit: str) -> None:
        fields: dict[str, Any] = self.fields
        fields["convention"].choices = list(CONVENTIONS_OF_LOADS.items())
        fields["constant"].choices = [("ratio", _("The load ratio R")), *fields["constant"].choices[1:]]
        for name in ("stress_ratio", "mean_stress"):
            fields[name].label = labels_of_loads(unit)[name]
        fields["stress_ratio"].help_text = _("Minimum over maximum load: −1 is fully reversed, 0 pulsates from zero.")
        fields["mean_stress"].help_text = _("Of a bolt, its preload.")

    def _add_scope_fields(self, campaign: Campaign | None) -> None:
        self.fields["failure_mode"] = forms.ChoiceField(
            label=_("Failures that are evaluated"),
            choices=[
                ("", _("All")),
                *(
                    (mode, Message("form.only_mode", "Only {mode}", mode=failure_mode_in_words(mode)))
                    for mode in modes_on_offer(campaign)
                ),
            ],
            required=False,
            help_text=_("The others then count as tests that were stopped unbroken. It can be changed at any time."),
        )
        self.teeth = [str(pk) for pk in Design.objects.filter(kind=Design.Kind.GEAR_TOOTH).values_list("pk", flat=True)]
        self.design = str(campaign.design_id) if campaign else ""
        if self.teeth and (campaign is None or campaign.status == Campaign.Status.DRAFT or self.design in self.teeth):
            self.add_model_fields(Campaign, "running_gear_factor")

    def _is_about_teeth(self) -> bool:
        return self.data.get("design", self.design) in self.teeth

    def _condition(self, name: str) -> str:
        if name == "running_gear_factor" and self.design not in self.teeth:
            return f"design={','.join(self.teeth)}"  # The design is chosen in another form of the page.
        return super()._condition(name)


class _CriterionField(forms.CharField):
    """The usual words are shown in the reader's language, and stored in English for as long as nobody changes them."""

    def __init__(self, usual: str, like: Any) -> None:
        super().__init__(label=like.label, max_length=like.max_length, required=False, initial=usual)

    def prepare_value(self, value: Any) -> Any:
        return translate(self.initial) if value == self.initial else value

    def to_python(self, value: Any) -> str | None:
        text = super().to_python(value)
        return str.__str__(self.initial) if text == translate(self.initial) else text


def _drop_fixed(form: Form, campaign: Campaign | None) -> None:
    if campaign and campaign.status != Campaign.Status.DRAFT:
        for name in (*FIXED_AT_START, "constant"):
            form.fields.pop(name, None)
