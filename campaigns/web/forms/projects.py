"""The forms of a project: the order, its variants, and its goods."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from campaigns.base import clock
from campaigns.models import Campaign, Goods, Project
from campaigns.models.goods import GOODS_FIELDS
from campaigns.web.forms.asking import AskingForm
from campaigns.web.forms.lines import FactorsField
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import WholeField, reason_field
from campaigns.workflow.inputs.shortlist import CampaignSelect
from campaigns.workflow.queries.doubts import codes_alike, past_due_date
from campaigns.workflow.queries.projects import variants_of
from campaigns.workflow.queries.signatures import is_handed_in


class ProjectForm(AskingForm):
    """Opens a project or, given one, changes it."""

    def __init__(
        self, data: Any, project: Project | None = None, *, needs_factors: bool = False, **options: Any
    ) -> None:
        super().__init__(data, **({"initial": vars(project)} if project else options))
        self.add_model_fields(Project, *([] if project else ["code"]), "title", "customer", "order_number", "due_on")
        self.fields["factors"] = FactorsField(
            label=_("The variants differ in"),
            required=needs_factors,
            help_text=_("One factor a line, as in “Surface: ground, peened”. Each combination is a variant."),
        )
        if project is None:
            return
        if names := [variant.name for variant in variants_of(project)]:
            choices = [(name, name) for name in dict.fromkeys([*names, project.reference]) if name]
            self.fields["reference"] = forms.ChoiceField(
                label=_("Reference variant"), choices=[("", _("The first")), *choices], required=False
            )
        if any(map(is_handed_in, project.campaigns.all())):
            self.fields["reason"] = _lapse_reason()

    def doubts(self, values: dict[str, Any]) -> list[str]:
        past = past_due_date(values["due_on"]) if "due_on" in self.changed_data else []
        return [*codes_alike(Project, values.get("code", "")), *past]


class SpecimensForm(Form):
    """Whether to register a variant's specimens along with its campaign."""

    register = forms.BooleanField(
        label=_("Register each variant's specimens, as a batch of its own"),
        initial=True,
        required=False,
        help_text=_("Their codes begin with the campaign's. Untick this if they come with codes of their own."),
    )
    spares = WholeField(label=_("Spare specimens for each variant"), initial=2)

    def values(self) -> dict[str, Any]:
        return {"spares": self.cleaned_data["spares"] if self.cleaned_data["register"] else None}


class VariantForm(SpecimensForm):
    def __init__(self, data: Any, project: Project, **options: Any) -> None:
        super().__init__(data, **options)
        self.fields = {"variant": _variant_field(project), **self.fields}

    def values(self) -> dict[str, Any]:
        return {"variant": self.cleaned_data["variant"], **super().values()}


class JoiningForm(Form):
    """Takes a campaign into this project, or gives one of its own another variant."""

    def __init__(self, data: Any, project: Project, **options: Any) -> None:
        super().__init__(data, **options)
        free = Campaign.objects.filter(project=None) | project.campaigns.all()
        self.fields["campaign"] = forms.ModelChoiceField(
            free.exclude(status=Campaign.Status.ABANDONED).order_by("-pk"),
            label=_("Campaign"),
            empty_label=_("Choose…"),
            widget=CampaignSelect,
        )
        self.fields["variant"] = _variant_field(project)
        self.fields["reason"] = _lapse_reason()


class GoodsForm(Form):
    def __init__(self, data: Any, subject: Campaign | Project | None, goods: Goods | None = None) -> None:
        new = {"received_on": clock.today(), "owner": subject.customer if subject else ""}
        super().__init__(data, initial={**vars(goods), "for_campaign": goods.for_campaign_id} if goods else new)
        if isinstance(subject, Project) and subject.reference_campaign_id:
            batches = subject.campaigns.order_by("-pk")
            self.add_model_fields(Goods, "for_campaign", queryset=batches, label=Message("batch.batch", "Batch"))
        self.add_model_fields(Goods, *(name for name in GOODS_FIELDS if goods or name != "left_on"))
        if goods:
            needed = _("Needed only to correct what came, when, how or from whom.")
            self.fields["reason"] = reason_field(required=False, help_text=needed)


def leave_to_project(form: forms.Form, field: str, project: Project | None, name: str) -> None:
    """Show what a campaign's project states, but do not ask for it."""
    if project and getattr(project, name):
        form.initial[field], form.fields[field].disabled = getattr(project, name), True
        form.fields[field].help_text = Message(
            "project.set_there", "This is set for the whole project {project}. Change it there.", project=project
        )


def _variant_field(project: Project) -> forms.Field:
    if names := project.combinations:
        return forms.ChoiceField(label=_("Variant"), choices=[("", _("Choose…")), *((name, name) for name in names)])
    return forms.CharField(label=_("Variant"), max_length=200, help_text=_("Its name, such as “peened”."))


def _lapse_reason() -> forms.Field:
    return reason_field(required=False, help_text=_("Needed if a signed report changes. It must then be signed again."))
