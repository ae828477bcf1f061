"""A report layout, and what the lab states in one report."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from campaigns.base.languages import NOT_REVIEWED, language_names
from campaigns.models import Campaign, Project, ReportLayout
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import field_for
from campaigns.workflow.layouts import REQUIRED, SECTIONS, TEXTS
from campaigns.workflow.queries.signatures import Subject
from campaigns.workflow.services.layouts import LONGEST_TEXT, LONGEST_TITLE

_PLAIN = ("name", "colour", "footer", "is_default", "accredited")


def _language_field(unchosen: object) -> forms.Field:
    choices = [("", unchosen), *language_names().items()]
    label = field_for(ReportLayout, "report_language").label
    return forms.ChoiceField(label=label, choices=choices, required=False, help_text=NOT_REVIEWED)


class ReportFieldsForm(Form):
    def __init__(self, data: Any, files: Any, subject: Subject) -> None:
        super().__init__(data, files, initial={**vars(subject), "chosen": subject.layout_id})
        model, project = type(subject), subject.project if isinstance(subject, Campaign) else None
        self.fields["report_language"] = _language_field(_("The usual one"))
        self.add_model_fields(model, "standard")
        if project and project.standard:
            self.fields["standard"].widget.attrs["placeholder"] = project.standard
        self.add_model_fields(model, "departures", widget=forms.Textarea(attrs={"rows": 2}))
        if not (isinstance(subject, Project) and subject.reference_campaign_id):  # A product has no report of its own.
            self.add_model_fields(model, "conclusion", widget=forms.Textarea(attrs={"rows": 5}))
        self.fields["setup_picture"] = forms.FileField(
            label=_("Picture of the set-up"),
            required=False,
            help_text=Message("logo.help", "PNG or JPEG. Leave empty to change nothing."),
        )
        if subject.setup_picture_id:
            self.fields["no_picture"] = forms.BooleanField(label=_("Take the present picture off"), required=False)
        if (layouts := ReportLayout.objects.order_by("name")).exists():
            # Under its own name, templates would take this field for the form's `layout()`.
            self.fields["chosen"] = field_for(model, "layout", queryset=layouts, empty_label=_("The usual one"))

    def values(self) -> dict[str, Any]:
        values = {"layout" if name == "chosen" else name: value for name, value in self.cleaned_data.items()}
        if not (values.pop("no_picture", False) or values["setup_picture"]):
            del values["setup_picture"]
        return values


class _SectionList(forms.SelectMultiple):
    """A tick for each section. A browser sends them in the order in which they stand, which its buttons change."""

    template_name = "layouts/sections.html"
    use_fieldset = True

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        titles, printed = SECTIONS | TEXTS, list(value or ())
        order = dict.fromkeys([*(one for one in printed if one in titles), *titles])
        rows = [(one, titles[one], one in printed, one in (*REQUIRED, *TEXTS)) for one in order]
        return {"name": name, "rows": rows}


class LayoutForm(Form):
    error_fields = {"texts": "text_1"}

    def __init__(self, data: Any, layout: ReportLayout) -> None:
        initial = dict(vars(layout))
        for name, one in zip(TEXTS, layout.texts, strict=False):
            initial |= {name: one["text"], f"{name}_title": one["title"]}
        super().__init__(data, initial=initial)
        self.add_model_fields(ReportLayout, *_PLAIN)
        self.fields["report_language"] = _language_field(Message("field.not_given", "Not given"))
        self.fields["colour"].widget = forms.TextInput(attrs={"type": "color"})
        self.fields["footer"].widget = forms.Textarea(attrs={"rows": 2})
        self.fields["sections"] = forms.MultipleChoiceField(
            label=_("Sections, in order"),
            choices=list((SECTIONS | TEXTS).items()),
            widget=_SectionList,
            help_text=_("The result and the findings always lead, and the signatures end it. Empty ones are skipped."),
        )
        for name in TEXTS:
            self.fields[f"{name}_title"] = forms.CharField(label=_("Heading"), max_length=LONGEST_TITLE, required=False)
            self.fields[name] = forms.CharField(
                label=_("Text"), max_length=LONGEST_TEXT, required=False, widget=forms.Textarea(attrs={"rows": 4})
            )
        self.fields["example"] = forms.ChoiceField(label=_("Preview it on"), choices=_examples(), required=False)
        self.groups = (
            *(Group(title, (f"{name}_title", name), folded=not self[name].value()) for name, title in TEXTS.items()),
            Group("", ("example",)),
        )
        if not self.has_example:
            del self.fields["example"]

    @property
    def has_example(self) -> bool:
        return Campaign.objects.exists()

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for pair in ((name, f"{name}_title") for name in TEXTS):
            if len(empty := [name for name in pair if values.get(name) == ""]) == 1:
                self.add_error(empty[0], self.fields[empty[0]].error_messages["required"])
        return values

    def values(self) -> dict[str, Any]:
        given = self.cleaned_data
        texts = [{"title": given[f"{name}_title"], "text": given[name]} for name in TEXTS]
        return {name: given[name] for name in (*_PLAIN, "report_language", "sections")} | {"texts": texts}


def _examples() -> list[tuple[str, str]]:
    """The newest, with finished campaigns first."""
    campaigns = sorted(Campaign.objects.order_by("-pk")[:30], key=lambda campaign: campaign.ended_at is None)
    projects = Project.objects.filter(reference_campaign=None).order_by("-pk")[:10]
    subjects: list[Subject] = [*campaigns, *projects]
    return [(f"{one._meta.model_name} {one.pk}", one.code) for one in subjects]
