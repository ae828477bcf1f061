"""Registering a spectrum."""

from typing import Any

from django import forms
from django.core.files.base import ContentFile
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from analysis.spectra.spectrum import CLASSES
from campaigns.tables import Question
from campaigns.web.forms.imports import PASTED, UploadForm
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.fields import WholeField
from campaigns.workflow.spectra.records import HISTORY_FILE, SOURCES

UNITS = [(unit, unit) for unit in ("MPa", "kN", "N", "N·m")]
READING = ("load_column", "level_column", "block_count_column", "mean_column", "sheet", "skip_rows", "decimal")


def _column(label: Any) -> forms.CharField:
    return forms.CharField(label=label, required=False, max_length=300)


class SpectrumForm(UploadForm):
    name = forms.CharField(label=_("Name"), max_length=100)
    source = forms.ChoiceField(
        label=_("The file holds"),
        choices=list(SOURCES.items()),
        initial="blocks",
        widget=forms.RadioSelect(attrs={"class": "tiles"}),
        help_text=_("Blocks: an amplitude or range and a count in each row. A history: a load in each row."),
    )
    unit = forms.ChoiceField(label=_("Unit"), choices=[("", _("As the file says")), *UNITS], required=False)
    classes = WholeField(
        label=_("Classes of amplitude"), initial=CLASSES, required=False, help_text=_("8 for a block programme.")
    )
    repeats = forms.BooleanField(label=_("The history repeats, pass after pass"), required=False, initial=True)
    load_column = _column(_("Column of the load"))
    level_column = _column(_("Column of the amplitudes"))
    block_count_column = _column(_("Column of the counts"))
    mean_column = _column(_("Column of the means"))
    sheet = _column(_("Sheet"))
    skip_rows = forms.CharField(
        label=_("Rows to leave out"), required=False, max_length=500, help_text=_("Such as 7, 12-15.")
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        choices=[("", _("Automatic")), ("point", _("Point: 1.250 is 1.25")), ("comma", _("Comma: 1.250 is 1250"))],
        required=False,
    )

    field_order = ["name", "unit", "source", "file", "text"]
    groups = (Group(Message("table.choices.file", "The file"), READING, folded=True),)
    shown_when = {
        **dict.fromkeys(("classes", "repeats", "load_column"), ("source", ["history"])),
        **dict.fromkeys(("level_column", "block_count_column", "mean_column"), ("source", ["blocks"])),
    }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["file"].help_text = Message(
            "spectrum_form.file",
            "CSV, text or a workbook; a history up to {megabytes} MB.",
            megabytes=HISTORY_FILE.megabytes,
        )

    def clean(self) -> dict[str, Any]:
        super(UploadForm, self).clean()  # It drops the fields that are not shown.
        return super().clean()

    def values(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        text = values.pop("text")
        return values | {"file": values["file"] or ContentFile(text.encode(), name=PASTED)}

    def offer(self, question: Question) -> None:
        """The field that settles it becomes a list of its answers."""
        if question.answers and question.field in self.fields:
            self.fields[question.field].widget = forms.Select(choices=[("", _("Choose…")), *question.answers.items()])
