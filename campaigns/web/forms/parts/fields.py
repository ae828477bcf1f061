"""What the design forms share. The API's requests are derived from these forms, so the two cannot drift apart."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from campaigns.models import Campaign
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import NumberField
from campaigns.workflow.inputs.shortlist import CampaignSelect
from campaigns.workflow.kinds import campaigns_with, evaluator_of

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Switch(forms.ChoiceField):
    """Chooses which other fields are shown. It is no input of the calculation, so the API has none."""

    def __init__(self, label: "StrOrPromise", choices: Mapping[str, "StrOrPromise"]) -> None:
        widget = forms.RadioSelect(attrs={"class": "tiles"})
        super().__init__(label=label, choices=list(choices.items()), initial=next(iter(choices)), widget=widget)


class CampaignField(forms.ModelChoiceField):
    widget = CampaignSelect
    needs_stress = True

    def __init__(
        self, label: "StrOrPromise", methods: Sequence[str], help_text: "StrOrPromise" = "", *, required: bool = True
    ) -> None:
        empty = _("Choose…") if required else _("None")
        super().__init__(
            campaigns_with(methods), label=label, help_text=help_text, empty_label=empty, required=required
        )
        self.methods = methods

    def offers(self, campaign: Campaign) -> bool:
        return (campaign.in_stress or not self.needs_stress) and evaluator_of(campaign) in self.methods


class AnyUnitCampaignField(CampaignField):
    needs_stress = False


class SignedField(NumberField):
    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"autocomplete": "off", "class": "number"}  # A tablet's number pad has no minus.


class DesignForm(Form):
    opened_from: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    """A field that an address may fill in: how the switches then stand."""

    def inputs(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if not isinstance(self.fields[name], Switch)}

    @classmethod
    def opened_with(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """The initial data that shows these values."""
        switches = {s: at for name, stand in cls.opened_from.items() if name in values for s, at in stand.items()}
        return {**switches, **{name: values[name] for name in cls.base_fields if name in values}}


class TitleForm(Form):
    title = forms.CharField(max_length=200, required=False)


def optional(label: "StrOrPromise", help_text: "StrOrPromise" = "", **options: Any) -> NumberField:
    return NumberField(label=label, help_text=help_text, required=False, **options)


def shown_for(switch: str, choices: Mapping[str, Sequence[str]]) -> dict[str, tuple[str, Sequence[str]]]:
    """`shown_when`, from the fields of each of a switch's choices."""
    names = dict.fromkeys(name for fields in choices.values() for name in fields)
    return {name: (switch, [choice for choice, fields in choices.items() if name in fields]) for name in names}
