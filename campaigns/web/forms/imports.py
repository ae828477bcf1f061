"""The forms around a file: sending it, saying how to read it, how to evaluate it, and where to keep it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.utils.functional import lazy
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from analysis import InputError
from analysis.messages import Joined, Message, Number, translate
from campaigns.models import Campaign, Design, Material, Rig, Specimen
from campaigns.models.campaign import TEST_DAYS
from campaigns.tables.choices import (
    FAILURE_CYCLES,
    LENGTH_UNITS,
    LOADINGS,
    NEGATIVE_LEVELS,
    NO_COLUMN,
    OUTCOME_NAMES,
    SHAPES,
    STRAIN_UNITS,
)
from campaigns.tables.decoding import ENCODINGS
from campaigns.tables.delimited import SEPARATORS
from campaigns.tables.groups import AND
from campaigns.tables.layout import Layout
from campaigns.tables.problems import RESULTS_FILE, column_letter
from campaigns.tables.repeats import ALIKE_ANSWERS
from campaigns.tables.units import CYCLE_UNITS, LEVEL_UNITS, LOGARITHMS
from campaigns.web.forms.asking import AskingForm
from campaigns.web.uploads import Upload
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import WholeField
from campaigns.workflow.quantities import labels_of_loads
from campaigns.workflow.queries.doubts import codes_alike

PASTED = "pasted.txt"
CONVENTION_TITLES = {"amplitude": _("Amplitude"), "maximum": _("Maximum"), "range": _("Range")}
_SEPARATORS = {
    "tab": Message("table.separator.tab", "Tab"),
    "semicolon": Message("table.separator.semicolon", "Semicolon"),
    "bar": Message("table.separator.bar", "Bar"),
    "comma": Message("table.separator.comma", "Comma"),
    "spaces": Message("table.separator.spaces", "Spaces"),
    "space": Message("table.separator.space", "Space"),
}
_CYCLE_UNITS = {
    "cycles": Message("table.cycles_unit.cycles", "Cycles"),
    "thousands": Message("table.cycles_unit.thousands", "Thousands"),
    "millions": Message("table.cycles_unit.millions", "Millions"),
    "reversals": Message("table.cycles_unit.reversals", "Reversals"),
}
_STRAIN_UNITS = {
    "plain": Message("table.strain_unit.plain", "Plain"),
    "percent": Message("table.strain_unit.percent", "Percent"),
    "permille": Message("table.strain_unit.permille", "Permille"),
    "microstrain": Message("table.strain_unit.microstrain", "Microstrain"),
}
_capitalised = lazy(lambda text: capfirst(translate(text)), str)


class UploadForm(Form):
    file = forms.FileField(
        label=_("Choose a file, or drop it here"),
        required=False,
        help_text=Message(
            "table.upload_help",
            "CSV, text, xlsx, xls or ods; up to {megabytes} MB and {rows} rows.",
            megabytes=RESULTS_FILE.megabytes,
            rows=Number(f"{RESULTS_FILE.rows:,}"),
        ),
    )
    text = forms.CharField(
        label=_("Or paste cells from a spreadsheet, with their header"),
        required=False,
        strip=False,  # A tab at the start is an empty cell.
        widget=forms.Textarea({"rows": 7, "spellcheck": "false", "wrap": "off"}),
    )

    def clean(self) -> dict[str, Any]:
        file, text = self.cleaned_data.get("file"), self.cleaned_data.get("text", "")
        if not self.errors and bool(file) == bool(text.strip()):
            raise forms.ValidationError(
                Message("table.file_and_cells", "Give a file or pasted cells, not both.")
                if file
                else Message("table.no_file_or_cells", "Give a file or pasted cells.")
            )
        return self.cleaned_data

    def upload(self) -> Upload:
        file, text = self.cleaned_data["file"], self.cleaned_data["text"]
        RESULTS_FILE.check_size(file.size if file else len(text.encode()))
        return Upload(file.name, file.read()) if file else Upload(PASTED, text.encode())


def _choice(label: Any, options: Iterable[tuple[str, Any]]) -> forms.CharField:
    """The reader checks the value, and can say more about a wrong one than a form could."""
    return forms.CharField(
        label=label, required=False, strip=False, widget=forms.Select(choices=[("", _("Automatic")), *options])
    )


class _Words(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[str]:
        return [word for word in value or () if word]


class ChoicesForm(Form):
    """How to read a file. Its fields are those of `campaigns.tables.Choices`."""

    sheet = _choice(_("Sheet"), ())
    header_row = WholeField(label=_("Row of the header"), required=False, help_text=_("0 if there is none."))
    skip_rows = forms.CharField(
        label=_("Rows to leave out"), required=False, max_length=500, help_text=_("Such as 7, 12-15.")
    )
    separator = _choice(_("Separator"), ((name, _SEPARATORS[name]) for name in SEPARATORS))
    encoding = _choice(_("Encoding"), ENCODINGS.items())
    decimal = _choice(_("Decimal mark"), (("point", _("Point: 1.250 is 1.25")), ("comma", _("Comma: 1.250 is 1250"))))

    def __init__(self, data: Any, roles: Mapping[str, str]) -> None:
        super().__init__(data)
        self.roles = roles
        for role, title in roles.items():
            self.fields[f"{role}_column"] = _choice(title, ())
        self.groups = [
            Group(
                Message("table.choices.file", "The file"),
                ("sheet", "header_row", "skip_rows", "separator", "encoding", "shape"),
            ),
            Group(Message("table.choices.columns", "Columns"), [f"{role}_column" for role in roles]),
            Group(
                Message("table.choices.units", "Units"),
                (
                    "stress_unit",
                    "cycles_unit",
                    "strain_unit",
                    "length_unit",
                    "levels_are",
                    "negative_levels",
                    "decimal",
                    "notches",
                    "fill_down",
                ),
            ),
            Group(Message("table.choices.series", "Series"), ("group_by", "group", "loading")),
            Group(
                Message("table.choices.outcomes", "Outcomes"),
                ("one_means", "blank_means", "failure_cycles", "all_broke", "alike"),
            ),
        ]

    def offer(self, sheets: Sequence[str], layout: Layout | None) -> None:
        """Fill the lists with what the file has."""
        if any(sheets):
            self._set_options("sheet", [(name, name) for name in sheets])
        for name in ("separator", "encoding") if any(sheets) else ("sheet",):
            del self.fields[name]
        titles = layout.titles if layout else []
        columns = [
            (column_letter(i), f"{column_letter(i)}: {title[:40]}".rstrip(": ")) for i, title in enumerate(titles)
        ]
        for role in self.roles:
            self._set_options(f"{role}_column", [*columns, (NO_COLUMN, _("None"))])
        if "group_by" in self.fields:
            several = [(given, given)] if AND in (given := self.data.get("group_by", "")) else []
            self._set_options("group_by", [*columns, *several, (NO_COLUMN, _("None"))])

    def _set_options(self, name: str, options: list[tuple[str, Any]]) -> None:
        self.fields[name].widget = forms.Select(choices=[("", _("Automatic")), *options])


class ListChoicesForm(ChoicesForm):
    length_unit = _choice(_("Unit of the dimensions"), ((name, name) for name in LENGTH_UNITS))


class ResultChoicesForm(ChoicesForm):
    stress_unit = _choice(
        _("Unit of the stress or load"), ((name, unit.name or _("None")) for name, unit in LEVEL_UNITS.items())
    )
    cycles_unit = _choice(
        _("The cycles column counts"),
        ((name, f"{name} N" if name in LOGARITHMS else _CYCLE_UNITS[name]) for name in CYCLE_UNITS),
    )
    strain_unit = _choice(_("Unit of the strain"), ((name, _STRAIN_UNITS[name]) for name in STRAIN_UNITS))
    levels_are = _choice(_("The stress column holds the"), CONVENTION_TITLES.items())
    shape = _choice(_("Shape"), ((name, _capitalised(words)) for name, words in SHAPES.items()))
    group_by = _choice(_("Group the rows by"), ())
    group = forms.CharField(label=_("Keep only the group"), required=False, max_length=500)
    notches = WholeField(label=_("Notches on each bar"), required=False, help_text=_("Where no column says."))
    fill_down = forms.BooleanField(label=_("An empty stress is that of the row above"), required=False)
    one_means = _choice(_("1, yes or true means"), (("failure", _("Broke")), ("runout", _("Ran out"))))
    blank_means = _choice(
        _("An empty outcome means"), ((o.value, _capitalised(name)) for o, name in OUTCOME_NAMES.items())
    )
    failure_cycles = _choice(
        _("A failure with one count"), ((name, _capitalised(words)) for name, words in FAILURE_CYCLES.items())
    )
    negative_levels = _choice(
        _("A level below zero"), ((name, _capitalised(words)) for name, words in NEGATIVE_LEVELS.items())
    )
    loading = _choice(_("The loading"), ((name, _capitalised(words)) for name, words in LOADINGS.items()))
    all_broke = forms.BooleanField(label=_("With no outcome column, all broke"), required=False)
    outcome_word = _Words(required=False)


class ImportChoicesForm(ResultChoicesForm):
    runout_cycles = WholeField(label=_("Run-out limit, cycles"), required=False, help_text=_("If not the campaign's."))
    alike = _choice(_("Rows without a code that equal earlier results"), ALIKE_ANSWERS.items())


class KeepForm(AskingForm):
    groups = (
        Group(Message("form.group.where_tested", "Rig and days of the tests"), ["rigs", *TEST_DAYS], folded=True),
    )

    def __init__(self, *args: Any, ask_convention: bool, unit: str, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Campaign, "code", "title", "customer", "material")
        if ask_convention:
            self.fields["convention"] = forms.ChoiceField(
                label=_("The levels are the"),
                choices=[("", _("Choose…")), *((name, CONVENTION_TITLES[name]) for name in Campaign.Convention.values)],
                help_text=_("The file does not say."),
            )
        self.add_model_fields(Campaign, "stress_ratio", initial=None)
        if label := labels_of_loads(unit).get("stress_ratio"):
            self.fields["stress_ratio"].label, self.fields["stress_ratio"].help_text = label, ""
        self.fields["rigs"] = forms.ModelMultipleChoiceField(
            Rig.objects.order_by("name"),
            label=_("Rigs"),
            required=False,
            widget=forms.CheckboxSelectMultiple(attrs={"class": "choices"}),
        )
        self.add_model_fields(Campaign, *TEST_DAYS)

    def doubts(self, values: dict[str, Any]) -> list[str]:
        return codes_alike(Campaign, values["code"])


class BatchForm(Form):
    design = forms.ModelChoiceField(
        Design.objects.order_by("name"), label=_("Specimen design"), empty_label=_("Choose…")
    )
    material = forms.ModelChoiceField(
        Material.objects.order_by("grade", "pk"), label=_("Material"), empty_label=_("Choose…")
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Specimen, "batch", help_text=_("For the rows that name none."))


def first_error(form: forms.Form) -> InputError:
    name, messages = next(iter(form.errors.items()))
    return InputError(Joined(": ", [str(form[name].label), str(messages[0])]), field=name)
