"""The forms around a file: sending it, saying how to read it, how to evaluate it, and where to keep it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms

from analysis import InputError
from campaigns.models import Campaign, Design, Material, Specimen
from campaigns.tables.choices import CONVENTIONS, LENGTH_UNITS, NO_COLUMN, OUTCOME_NAMES, SHAPES, STRAIN_UNITS
from campaigns.tables.decoding import ENCODINGS
from campaigns.tables.delimited import SEPARATORS
from campaigns.tables.layout import Layout
from campaigns.tables.problems import RESULTS_FILE, column_letter
from campaigns.tables.repeats import ALIKE_ANSWERS
from campaigns.tables.units import CYCLE_UNITS, LEVEL_UNITS, LOGARITHMS
from campaigns.web.uploads import Upload
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import WholeField

PASTED = "pasted.txt"


class UploadForm(Form):
    file = forms.FileField(
        label="Choose a file, or drop it here",
        required=False,
        help_text=f"CSV, text, xlsx, xls or ods; up to {RESULTS_FILE.megabytes} MB and {RESULTS_FILE.rows:,} rows.",
    )
    text = forms.CharField(
        label="Or paste cells from a spreadsheet, with their header",
        required=False,
        strip=False,  # A tab at the start is an empty cell.
        widget=forms.Textarea({"rows": 7, "spellcheck": "false", "wrap": "off"}),
    )

    def clean(self) -> dict[str, Any]:
        file, text = self.cleaned_data.get("file"), self.cleaned_data.get("text", "")
        if not self.errors and bool(file) == bool(text.strip()):
            raise forms.ValidationError("Give a file or pasted cells" + (", not both." if file else "."))
        return self.cleaned_data

    def upload(self) -> Upload:
        file, text = self.cleaned_data["file"], self.cleaned_data["text"]
        RESULTS_FILE.check_size(file.size if file else len(text.encode()))
        return Upload(file.name, file.read()) if file else Upload(PASTED, text.encode())


def _choice(label: str, options: Iterable[tuple[str, str]], unset: str = "Automatic") -> forms.CharField:
    """The reader checks the value, and can say more about a wrong one than a form could."""
    return forms.CharField(
        label=label, required=False, strip=False, widget=forms.Select(choices=[("", unset), *options])
    )


class _Words(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[str]:
        return [word for word in value or () if word]


class ChoicesForm(Form):
    """How to read a file. Its fields are those of `campaigns.tables.Choices`."""

    sheet = _choice("Sheet", ())
    header_row = WholeField(label="Row of the header", required=False, help_text="0 if there is none.")
    skip_rows = forms.CharField(
        label="Rows to leave out", required=False, max_length=500, help_text="Such as 7, 12-15."
    )
    separator = _choice("Separator", ((name, name.capitalize()) for name in SEPARATORS))
    encoding = _choice("Encoding", ENCODINGS.items())
    decimal = _choice("Decimal mark", (("point", "Point: 1.250 is 1.25"), ("comma", "Comma: 1.250 is 1250")))

    def __init__(self, data: Any, roles: Mapping[str, str]) -> None:
        super().__init__(data)
        self.roles = roles
        for role, name in roles.items():
            self.fields[f"{role}_column"] = _choice(name[0].upper() + name[1:], ())
        self.groups = [
            Group("The file", ("sheet", "header_row", "skip_rows", "separator", "encoding", "shape")),
            Group("Columns", [f"{role}_column" for role in roles]),
            Group(
                "Units",
                (
                    "stress_unit",
                    "cycles_unit",
                    "strain_unit",
                    "length_unit",
                    "levels_are",
                    "decimal",
                    "notches",
                    "fill_down",
                ),
            ),
            Group("Series", ("group_by", "group")),
            Group("Outcomes", ("one_means", "blank_means", "all_broke", "alike")),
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
            self._set_options(f"{role}_column", [*columns, (NO_COLUMN, "None")])
        if "group_by" in self.fields:
            self._set_options("group_by", [*columns, (NO_COLUMN, "None")])

    def _set_options(self, name: str, options: list[tuple[str, str]]) -> None:
        self.fields[name].widget = forms.Select(choices=[("", "Automatic"), *options])


class ListChoicesForm(ChoicesForm):
    length_unit = _choice("Unit of the dimensions", ((name, name) for name in LENGTH_UNITS))


class ResultChoicesForm(ChoicesForm):
    stress_unit = _choice("Unit of the stress or load", ((name, name) for name in LEVEL_UNITS))
    cycles_unit = _choice(
        "The cycles column counts",
        ((name, f"{name} N" if name in LOGARITHMS else name.capitalize()) for name in CYCLE_UNITS),
    )
    strain_unit = _choice("Unit of the strain", ((name, name.capitalize()) for name in STRAIN_UNITS))
    levels_are = _choice("The stress column holds the", ((name, name.capitalize()) for name in CONVENTIONS))
    shape = _choice("Shape", ((name, words.capitalize()) for name, words in SHAPES.items()))
    group_by = _choice("Group the rows by", ())
    group = forms.CharField(label="Keep only the group", required=False, max_length=500)
    notches = WholeField(label="Notches on each bar", required=False, help_text="Where no column says.")
    fill_down = forms.BooleanField(label="An empty stress is that of the row above", required=False)
    one_means = _choice("1, yes or true means", (("failure", "Broke"), ("runout", "Ran out")))
    blank_means = _choice("An empty outcome means", ((o.value, name.capitalize()) for o, name in OUTCOME_NAMES.items()))
    all_broke = forms.BooleanField(label="With no outcome column, all broke", required=False)
    outcome_word = _Words(required=False)


class ImportChoicesForm(ResultChoicesForm):
    runout_cycles = WholeField(label="Run-out limit, cycles", required=False, help_text="If not the campaign's.")
    alike = _choice("Rows without a code that equal earlier results", ALIKE_ANSWERS.items())


class KeepForm(Form):
    def __init__(self, *args: Any, ask_convention: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Campaign, "code", "title", "customer", "material")
        if ask_convention:
            self.fields["convention"] = forms.ChoiceField(
                label="The levels are the",
                choices=[("", "Choose…"), *((name, name.capitalize()) for name in Campaign.Convention.values)],
                help_text="The file does not say.",
            )
        self.add_model_fields(Campaign, "stress_ratio", initial=None)


class BatchForm(Form):
    design = forms.ModelChoiceField(Design.objects.order_by("name"), label="Specimen design", empty_label="Choose…")
    material = forms.ModelChoiceField(Material.objects.order_by("grade", "pk"), empty_label="Choose…")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Specimen, "batch", help_text="For the rows that name none.")


def first_error(form: forms.Form) -> InputError:
    name, messages = next(iter(form.errors.items()))
    return InputError(f"{form[name].label}: {messages[0]}", field=name)
