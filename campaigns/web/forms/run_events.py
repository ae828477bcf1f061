"""The forms for what happens to a test besides its start and its result."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from campaigns.models import FractureLists, Rig, Run, RunEvent, Specimen, User
from campaigns.models.fractures import ASPECTS
from campaigns.models.run_events import counter_offset, cycles_so_far
from campaigns.web.forms.runs import FRACTURE, SPECIMENS_OFFERED, CountingForm, add_fracture
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, TimeField, reason_field
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.sections import measurable
from campaigns.workflow.services.fractures import LISTS
from campaigns.workflow.services.results import may_mend
from campaigns.workflow.services.run_corrections import correctable

_EARLIER = Group(Message("form.group.earlier", "It was earlier than now"), ["at", "started_at"], folded=True)
_LIST_LABELS = {
    "places": _("Places"),
    "origins": _("Origins"),
    "modes": _("Modes"),
    "invalid_places": _("Places that propose invalid"),
}


def _tiles() -> forms.RadioSelect:
    return forms.RadioSelect(attrs={"class": "tiles"})


class MeasureForm(Form):
    def __init__(self, *args: Any, specimen: Specimen, **options: Any) -> None:
        super().__init__(*args, initial=specimen.dimensions, auto_id="measure_%s", **options)
        self.specimen, names = specimen, measurable(specimen.design)
        self.add_model_fields(Specimen, *names, required=len(names) < 3 and not specimen.dimensions, small=True)
        if specimen.dimensions:
            self.fields["reason"] = reason_field(Message("form.change_reason", "Why it changes"), required=False)


class PauseForm(CountingForm):
    groups = (_EARLIER,)

    def __init__(self, *args: Any, run: Run, **options: Any) -> None:
        if run.paused:
            options["initial"] = {"cycles": cycles_so_far(run) - counter_offset(run), "taken_off": True}
        super().__init__(*args, **options)
        self.add_counter(run, required=True)
        self.fields["reason"] = reason_field(Message("form.why", "Why?"), required=False, help_text="")
        self.fields["taken_off"] = forms.BooleanField(
            label=_("The specimen comes off the rig"), required=False, help_text=_("That frees it for another test.")
        )
        self.fields["at"] = TimeField(label=Message("form.stopped_at", "Stopped at"), required=False)


class RigChoiceForm(Form):
    """It only shows the setting on another rig, or for a level; it starts nothing."""

    def __init__(self, *args: Any, run: Run, level: bool = False, **options: Any) -> None:
        super().__init__(*args, auto_id="choose_%s", **options)
        if level:
            self.fields["stress"] = NumberField(
                label=Message("form.level", "Level, {unit}", unit=run.campaign.unit),
                help_text=_("Higher than the one that it survived."),
            )
        rigs = run.campaign.rigs.order_by("name")
        if rigs.exclude(pk=run.rig_id or 0).exists():
            self.fields["rig"] = forms.ModelChoiceField(
                rigs,
                label=_("Rig"),
                required=False,
                empty_label=Message("form.same_rig", "{rig}, as before", rig=run.rig),
            )


class ResumeForm(Form):
    counter_restarted = forms.TypedChoiceField(
        label=_("What does the counter show?"),
        coerce=lambda choice: choice == "zero",
        widget=_tiles(),
        error_messages={"required": Message("form.counter_missing", "Look at the counter, and choose.")},
    )
    at = TimeField(label=Message("form.resumed_at", "Resumed at"), required=False)
    groups = (_EARLIER,)

    def __init__(self, *args: Any, counter: str, **options: Any) -> None:
        super().__init__(*args, **options)
        choices = [
            ("on", Message("form.counter_goes_on", "It goes on from {cycles}", cycles=counter)),
            ("zero", _("It restarts at zero")),
        ]
        self.fields["counter_restarted"].choices = choices  # type: ignore[attr-defined]


class RetestForm(Form):
    started_at = TimeField(label=Message("form.started_at", "Started at"), required=False)
    groups = (_EARLIER,)


class InspectionForm(CountingForm):
    finding = forms.ChoiceField(
        label=_("What did you find?"),
        choices=[
            ("intact", _("No crack")),
            ("failed", _("A crack: it has failed")),
            ("crack", _("A crack, but it runs on")),
        ],
        widget=_tiles(),
        error_messages={"required": Message("form.finding_missing", "Choose what you found.")},
    )
    shown_when = dict.fromkeys(("broken_notch", *ASPECTS), ("finding", ["failed"]))
    error_fields = {"ended_at": "at", "intact_cycles": "cycles"}
    groups = (FRACTURE, _EARLIER)

    def __init__(self, *args: Any, run: Run, **options: Any) -> None:
        if run.paused:
            options["initial"] = {"cycles": cycles_so_far(run) - counter_offset(run)}
        super().__init__(*args, **options)
        self.add_counter(run, required=True)
        self.add_broken_notch(run)
        add_fracture(self, run.campaign)
        self.fields["reason"] = reason_field(
            Message("form.note", "Note"), required=False, help_text=_("The method, or the crack's length.")
        )
        self.fields["at"] = TimeField(label=Message("form.inspected_at", "Inspected at"), required=False)


class RunCorrectionForm(Form):
    def __init__(self, *args: Any, run: Run, person: User, **options: Any) -> None:
        super().__init__(*args, initial={"specimen": run.specimen_id, "rig": run.rig_id}, **options)
        others = run.campaign.tests().exclude(specimen=run.specimen_id or 0).exclude(specimen=None).order_by("-number")
        swaps = [one for one in others[:SPECIMENS_OFFERED] if may_mend(person, run.campaign, one.started_by_id)]
        self.fields["specimen"] = field = forms.ModelChoiceField(Specimen.objects.all(), label=_("Specimen"))
        field.widget.choices = [
            (run.specimen_id, run.specimen_code),
            (_("In stock"), list(available_specimens(run.campaign).values_list("pk", "code")[:SPECIMENS_OFFERED])),
            (_("Swapped with"), [(other.specimen_id, str(other)) for other in swaps]),
        ]
        rigs = Rig.objects.filter(pk__in=[run.rig_id, *run.campaign.rigs.values_list("pk", flat=True)])
        self.fields["rig"] = forms.ModelChoiceField(rigs.order_by("name"), label=_("Rig"), empty_label=None)
        self.fields["started_at"] = TimeField(
            label=Message("form.started_at", "Started at"), required=False, help_text=_("Leave empty to keep it.")
        )
        self.fields["reason"] = reason_field(Message("form.correction_reason", "Why it is corrected"))


class EventCorrectionForm(Form):
    def __init__(self, *args: Any, event: RunEvent, **options: Any) -> None:
        super().__init__(*args, initial=vars(event) | {"at": None, "reason": ""}, **options)
        self.add_model_fields(RunEvent, *(name for name in correctable(event) if name != "at"))
        if "cycles" in self.fields:
            count = self.fields["cycles"]
            count.label, count.required, count.help_text = _("Cycles in all"), True, _("With those before any restart.")
        self.fields["at"] = TimeField(
            label=Message("form.time", "Time"), required=False, help_text=_("Leave empty to keep it.")
        )
        self.fields["reason"] = reason_field(Message("form.correction_reason", "Why it is corrected"))


class FractureListsForm(Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        lists = FractureLists.current()
        super().__init__(*args, initial={name: "\n".join(getattr(lists, name)) for name in LISTS}, **options)
        for name in LISTS:
            self.fields[name] = forms.CharField(
                label=_LIST_LABELS[name], required=False, widget=forms.Textarea(attrs={"rows": 5})
            )
