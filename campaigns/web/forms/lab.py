"""The forms of the lab's registers: materials, designs, specimens and rigs."""

from datetime import timedelta
from typing import Any, ClassVar

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Joined, Message
from analysis.parts.notch import steel_slip_layer
from analysis.wording import as_given, number, with_unit
from campaigns.base import clock
from campaigns.calculators.parts.notch import ONE_SLIP_LAYER
from campaigns.models import Calibration, Design, Material, Rig, Specimen
from campaigns.models.specimens import GEAR_FIELDS, LOADING_FIELDS, MATERIAL_FIELDS, NOTCH_FIELDS, USUAL_TEST_PAIR
from campaigns.web.forms.asking import AskingForm
from campaigns.web.forms.lines import NamedLinesField
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import DateField, NumberField, WholeField, reason_field
from campaigns.workflow.queries.doubts import codes_alike
from campaigns.workflow.services.rigs import RIG_FIELDS
from campaigns.workflow.services.specimens import DESIGN_FIELDS

_CHANGE = Group(Message("form.group.change", "Change"), ["reason"])


class RecordForm(Form):
    """Registers a record or, given one, changes it with a reason."""

    model: Any
    names: tuple[str, ...]
    groups: tuple[Group, ...] = (_CHANGE,)
    first_choices: ClassVar[dict[str, dict[str, str]]] = {}
    """By what the record is wanted for."""

    def __init__(self, *args: Any, record: Any = None, **options: Any) -> None:
        if record:
            options["initial"] = {name: getattr(record, name) for name in self.names}
        super().__init__(*args, **options)
        self.record = record
        self.add_model_fields(self.model, *self.names)
        if record:
            self.fields["reason"] = reason_field(Message("form.change_reason", "Why it changes"))

    def values(self) -> dict[str, Any]:
        """A field that is hidden for the chosen kind goes back to its default."""
        defaults = {name: self.model._meta.get_field(name).get_default() for name in self.names}
        return {**defaults, **self.cleaned_data}


class MaterialForm(RecordForm):
    model, names = Material, MATERIAL_FIELDS

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["properties"] = NamedLinesField(
            label=self.fields["properties"].label,
            help_text=_("One a line, as in “Hardness: 58 HRC” or “Build direction: vertical”. Reports print them."),
        )


class _Steels(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return Joined(": ", [str(obj), with_unit(number(steel_slip_layer(obj.yield_strength), 3), "mm")])


def steel_field() -> forms.ModelChoiceField:
    """The materials with a yield strength, each with the slip layer that it gives."""
    return _Steels(
        Material.objects.filter(yield_strength__isnull=False).order_by("grade", "pk"),
        label=_("Or S_G from the yield strength of"),
        help_text=_("That holds for steel only."),
        required=False,
        empty_label=_("None"),
    )


class DesignForm(RecordForm):
    model, names = Design, DESIGN_FIELDS
    first_choices = {
        "gear": {"kind": "gear_pair", "loading": "torque"},
        "component": {"kind": "component", "loading": "direct"},
    }
    groups = (
        Group(
            Message("form.group.loading", "From level to rig setting"),
            ["loading", "diameter", "area", "section_modulus", "thickness", "tolerance", "factor", "factor_unit"],
        ),
        Group(
            Message("form.group.gear", "Gear geometry"),
            GEAR_FIELDS,
            note=Message("form.group.gear_note", "Filled in with the usual test pair; the pressure angle is 20°."),
        ),
        Group(
            Message("form.group.notch", "Notch"),
            [*NOTCH_FIELDS, "steel"],
            note=Message("form.group.notch_note", "Used to check that the notches of 1V and 2V bars are equivalent."),
        ),
        _CHANGE,
    )
    shown_when = {
        "notches": ("kind", ["notched", "other"]),
        "loading": ("kind", [kind for kind in Design.Kind.values if kind != Design.Kind.COMPONENT]),
        **{name: ("kind", ["1v", "2v", "notched", "other"]) for name in (*NOTCH_FIELDS, "steel")},
        **{
            name: ("loading", [loading for loading, used in LOADING_FIELDS.items() if name in used])
            for names in LOADING_FIELDS.values()
            for name in names
        },
    }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["kind"].widget.attrs["data-sets"] = (
            "loading:gear_pair=torque,gear_tooth=factor,component=direct,axial"
        )
        for name, value in USUAL_TEST_PAIR.items():
            self.fields[name].initial = value
        for name in ("pinion_shift", "wheel_shift"):
            self.fields[name].widget.attrs.pop("inputmode")  # A tablet's number pad has no minus.
        self.fields["steel"] = steel_field()

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if steel := data.pop("steel", None):
            if data.get("slip_layer") not in (None, self.initial.get("slip_layer")):
                self.add_error("steel", ONE_SLIP_LAYER)
            data["slip_layer"] = float(f"{steel_slip_layer(steel.yield_strength):.4g}")
        return data


class SpecimenForm(RecordForm):
    model, names = Specimen, ("design", "material", "batch", "pinion", "wheel", "note")


class BatchForm(AskingForm):
    material = forms.ModelChoiceField(
        Material.objects.order_by("grade", "pk"), label=_("Material"), empty_label=_("Choose…")
    )
    design = forms.ModelChoiceField(
        Design.objects.order_by("name"), label=_("Specimen design"), empty_label=_("Choose…")
    )
    code_start = forms.CharField(
        label=_("Codes begin with"),
        max_length=50,
        help_text=_("A- gives A-001, A-002 and so on. A gear pair's pinion and wheel get -P and -W after its code."),
    )
    count = WholeField(label=_("How many"), initial=20, help_text=_("Add a few for invalid tests."))
    first_number = WholeField(label=_("First number"), initial=1)
    batch = forms.CharField(
        label=_("Batch"), max_length=100, required=False, help_text=_("A campaign can be kept to one batch.")
    )
    error_fields = {"codes": "first_number", "code": "code_start"}

    def doubts(self, values: dict[str, Any]) -> list[str]:
        return codes_alike(Specimen, values["code_start"], numbered=True)


class RigForm(RecordForm):
    model, names = Rig, RIG_FIELDS
    first_choices = {"gear": {"kind": "gear", "unit": "Nm"}}
    groups = (
        Group(Message("form.group.load_checks", "Load checks"), ["load_check_days", "load_tolerance_percent"]),
        Group(
            Message("form.group.calibration", "Calibration"),
            ["calibrated_on", "due_on", "certificate"],
            note=Message("form.group.calibration_note", "It can be entered later too."),
        ),
        _CHANGE,
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["kind"].widget.attrs["data-sets"] = "unit:gear=Nm,rotating_bending=Nm,plane_bending=Nm,kN"
        if self.record is None:
            self.add_model_fields(Calibration, "calibrated_on", "due_on", "certificate", required=False)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if any(data.get(name) for name in ("calibrated_on", "due_on", "certificate")):
            for name in ("calibrated_on", "due_on"):
                if not data.get(name) and name not in self.errors:
                    self.add_error(name, Message("form.calibration_dates", "A calibration needs both dates."))
        return data


class CalibrationForm(Form):
    calibrated_on = DateField(label=_("Calibrated on"), initial=clock.today)
    due_on = DateField(
        label=_("Next one due on"),
        initial=lambda: clock.today() + timedelta(days=365),
        help_text=_("After this day no run starts on the rig."),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(Calibration, "certificate", "uncertainty_percent", "note", "out_of_tolerance")


class LoadCheckForm(Form):
    def __init__(self, *args: Any, rig: Rig, **options: Any) -> None:
        super().__init__(*args, **options)
        unit = rig.get_unit_display()
        self.fields["set_load"] = NumberField(label=Message("form.set_load", "Set load, {unit}", unit=unit))
        self.fields["measured_load"] = NumberField(
            label=Message("form.measured_load", "Measured load, {unit}", unit=unit),
            help_text=Message(
                "form.load_tolerance",
                "More than {tolerance} % off fails, and blocks the rig until a check passes.",
                tolerance=as_given(rig.load_tolerance_percent),
            ),
        )
        self.fields["note"] = forms.CharField(label=_("Note"), max_length=1000, required=False)


class RigStatusForm(Form):
    def __init__(self, *args: Any, rig: Rig, manager: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        choices = [choice for choice in Rig.Status.choices if manager or choice[0] == Rig.Status.OUT_OF_SERVICE]
        other = next((choice[0] for choice in choices if choice[0] != rig.status), None)
        self.fields["status"] = forms.ChoiceField(
            label=_("Status"), choices=choices, initial=other, widget=forms.RadioSelect
        )
        self.fields["reason"] = reason_field()


class AttachmentForm(Form):
    file = forms.FileField(label=_("Photo or rig file"), help_text=_("Up to 50 MB."))
    description = forms.CharField(label=_("Description"), max_length=300, required=False)


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _SeveralFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file, initial) for file in data or [None]]


class PhotosForm(AttachmentForm):
    """Several files at once, with one description."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        one = self.fields["file"]
        self.fields["file"] = _FilesField(label=one.label, help_text=one.help_text)


class CertificateForm(AttachmentForm):
    def __init__(self, *args: Any, batches: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["file"].label = _("Certificate")
        if batches:
            choices = [("", _("The whole material")), *((batch, batch) for batch in batches)]
            self.fields["batch"] = forms.ChoiceField(label=_("It is for"), choices=choices, required=False)
