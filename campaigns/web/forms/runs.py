"""The operator's forms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.urls import reverse

from analysis.wording import exact
from campaigns.models import Campaign, FractureLists, Result, Run, Specimen
from campaigns.models.fractures import ASPECTS
from campaigns.models.run_events import counter_offset
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, TimeField, WholeField, reason_field
from campaigns.workflow.kinds import is_static
from campaigns.workflow.queries.steps import CHECKLIST, available_specimens
from campaigns.workflow.services.result_rules import (
    MOST_PAIR_PITTING_PERCENT,
    MOST_TOOTH_PITTING_PERCENT,
    Entry,
    as_entered,
)

SPECIMENS_OFFERED = 200


class ChoiceForm(Form):
    """Another specimen, rig or level than the suggested ones. It only shows their setting; it starts nothing."""

    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, auto_id="choose_%s", **options)
        gone = {"invalid_choice": "That specimen is not available to this campaign."}
        stock = available_specimens(campaign)
        self.fields["specimen"] = field = forms.ModelChoiceField(stock, required=False, error_messages=gone)
        field.widget.choices = [("", "The next in stock"), *stock.values_list("pk", "code")[:SPECIMENS_OFFERED]]
        self.fields["rig"] = forms.ModelChoiceField(
            campaign.rigs.order_by("name"), required=False, empty_label="The suggested one"
        )
        if not is_static(campaign):
            self.fields["stress"] = NumberField(
                label="Level, MPa", required=False, help_text="Leave empty to follow the advice."
            )

    def clean_stress(self) -> float | None:
        stress = self.cleaned_data["stress"]
        if stress is not None and stress <= 0:
            raise forms.ValidationError("Enter a level above zero.")
        return stress


class StartForm(Form):
    advised_stress = forms.FloatField(required=False, widget=forms.HiddenInput)
    stress = forms.FloatField(required=False, widget=forms.HiddenInput)
    shown_setting = forms.FloatField(required=False, widget=forms.HiddenInput)
    specimen = forms.ModelChoiceField(Specimen.objects.all(), widget=forms.HiddenInput)
    deviation_reason = reason_field("Why you depart from the advice", required=False)
    started_at = TimeField(label="Started at", required=False, help_text="Only if the test is running already.")

    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["rig"] = forms.ModelChoiceField(campaign.rigs.all(), widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("stress") != data.get("advised_stress") and not data.get("deviation_reason"):
            self.add_error("deviation_reason", "Give a reason; it goes into the history.")
        return data


class ChecklistForm(Form):
    items = forms.MultipleChoiceField(
        label="Before the first run",
        choices=list(CHECKLIST.items()),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick each item when it is done."},
    )

    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["rig"] = forms.ModelChoiceField(campaign.rigs.all(), widget=forms.HiddenInput)


class CountingForm(Form):
    """Asks what a run's counter shows. Its `cycles` come out as the test's total."""

    offset = 0

    def add_counter(self, run: Run, *, required: bool, hint: str = "") -> None:
        self.offset = counter_offset(run)
        if self.offset:
            hint = f"The {exact(self.offset)} cycles from before its restart are added. {hint}"
        field = WholeField(label="Cycles on the counter", required=required, help_text=hint.strip())
        self.fields["cycles"] = echoed(field)

    def clean_cycles(self) -> int | None:
        shown = self.cleaned_data["cycles"]
        if shown is not None and shown < 0:
            raise forms.ValidationError("A count is zero or more.")
        return None if shown is None else shown + self.offset

    def add_broken_notch(self, run: Run) -> None:
        if run.notches > 1:
            self.fields["broken_notch"] = forms.TypedChoiceField(
                label="Which notch broke?",
                choices=[*((n, f"Notch {n}") for n in range(1, run.notches + 1)), (0, "Not known")],
                coerce=lambda notch: int(notch) or None,
                error_messages={"required": "Choose the notch, or “Not known”."},
                widget=forms.RadioSelect(attrs={"class": "tiles"}),
            )

    def add_fracture(self, earlier: Result | None = None) -> None:
        lists = FractureLists.current()
        for aspect, name in ASPECTS.items():
            words = dict.fromkeys(filter(None, [*getattr(lists, name), getattr(earlier, aspect, "")]))
            if words:
                choices = [("", "Not stated"), *((word, word) for word in words)]
                self.fields[aspect] = forms.ChoiceField(choices=choices, required=False)


FRACTURE = Group("Where and how it broke", [*ASPECTS, "intact_cycles"], folded=True)


class ResultForm(CountingForm):
    """Logs a run's result or, given the result that stands, corrects it."""

    outcome = forms.ChoiceField(
        label="How did it end?",
        widget=forms.RadioSelect(attrs={"class": "tiles", "data-then": "failure"}),
        error_messages={"required": "Choose how the test ended."},
    )
    shown_when = {
        "reason": ("outcome", ["suspended", "invalid"]),
        **dict.fromkeys(("broken_notch", "intact_cycles"), ("outcome", ["failure"])),
        **dict.fromkeys(ASPECTS, ("outcome", ["failure", "invalid"])),
    }
    groups: Sequence[Group] = (
        Group("Flanks", ["pitting_percent", "tooth_pitting_percent", "spalling"]),
        FRACTURE,
        Group("Measured stress, end time, note", ["measured_stress", "ended_at", "note"], folded=True),
        Group("Correction", ["correction_reason"]),
    )

    def __init__(self, *args: Any, run: Run, corrected: Result | None = None, **options: Any) -> None:
        if corrected:
            entered = vars(as_entered(corrected, run.setting))
            options["initial"] = entered | {"ended_at": None, "broken_notch": corrected.broken_notch or 0}
        super().__init__(*args, **options)
        campaign = run.campaign
        outcomes = {"failure": "Broke", "runout": "Ran out", "suspended": "Stopped early", "invalid": "Invalid"}
        if is_static(campaign):
            outcomes = {name: outcomes[name] for name in ("failure", "invalid")}
            self.groups = [replace(g, title="End time, note") if "note" in g.fields else g for g in self.groups]
            self._add_static_fields(run)
        else:
            self._add_cyclic_fields(run, correcting=corrected is not None)
            if not campaign.runout_cycles and not (corrected and corrected.imported):
                del outcomes["runout"]
        self.fields["outcome"].choices = list(outcomes.items())  # type: ignore[attr-defined]
        self.add_broken_notch(run)
        self.add_fracture(corrected)
        self.fields["reason"] = reason_field("Why?", required=False, help_text="An invalid test needs a reason.")
        if campaign.design and campaign.design.is_gear:
            self._add_flank_fields()
        unchanged = "Leave empty to keep it." if corrected else "Only if it ended earlier than now."
        self.fields["ended_at"] = TimeField(label="Ended at", required=False, help_text=unchanged)
        self.add_model_fields(Result, "note")
        if corrected:
            self.fields["correction_reason"] = reason_field("Why the entry is corrected")

    def entry(self) -> Entry:
        return Entry(**{name: value for name, value in self.cleaned_data.items() if name != "correction_reason"})

    def _add_static_fields(self, run: Run) -> None:
        unit = run.campaign.unit
        if run.rig:
            label = f"Breaking {'moment' if run.rig.unit == 'Nm' else 'force'}, {run.rig.get_unit_display()}"
            hint = "The strength follows from the specimen's section."
            self.fields["breaking_load"] = echoed(NumberField(label=label, required=False, help_text=hint))
        label = f"Or the strength, {unit}" if run.rig else f"Strength, {unit}"
        self.fields["stress"] = echoed(NumberField(label=label, required=False))

    def _add_cyclic_fields(self, run: Run, *, correcting: bool) -> None:
        limit, unit = run.campaign.runout_cycles, run.campaign.unit
        self.add_counter(
            run, required=False, hint=f"A run-out left empty is logged at {exact(limit)}." if limit else ""
        )
        if self.offset and "cycles" in self.initial:  # An entry that is corrected, or proposed by a log, has the total.
            self.offset, self.fields["cycles"] = 0, echoed(WholeField(label="Cycles in all", required=False))
        if correcting:
            self.fields["stress"] = NumberField(
                label=f"Level, {unit}", required=False, help_text="Change it if the rig ran at another level."
            )
        self.fields["intact_cycles"] = WholeField(
            label="Last seen intact at, cycles in all",
            required=False,
            help_text="Only if the rig ran on after the failure. The life then lies between the two counts.",
        )
        self.fields["measured_stress"] = NumberField(
            label=f"Measured stress, {unit}",
            required=False,
            help_text="If it differs from the level. Curves use it; the result stays on its level.",
        )

    def _add_flank_fields(self) -> None:
        limits = {"pitting_percent": MOST_PAIR_PITTING_PERCENT, "tooth_pitting_percent": MOST_TOOTH_PITTING_PERCENT}
        for name, limit in limits.items():
            self.add_model_fields(Result, name, help_text=f"Over {limit} % excludes the pair.")
        self.add_model_fields(Result, "spalling", help_text="It excludes the pair.")


def echoed(field: NumberField) -> NumberField:
    """The page repeats the number as it was understood, while it is typed."""
    field.widget.attrs |= {"class": "number large", "data-echo": reverse("echo") + ("?whole=1" if field.whole else "?")}
    return field
