"""The operator's forms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.urls import reverse

from analysis.wording import exact
from campaigns.models import Campaign, Result, Run, Specimen
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, TimeField, WholeField, reason_field
from campaigns.workflow.kinds import is_static
from campaigns.workflow.queries.steps import CHECKLIST, available_specimens
from campaigns.workflow.services.result_rules import MOST_PAIR_PITTING_PERCENT, MOST_TOOTH_PITTING_PERCENT, Entry

_SPECIMENS_OFFERED = 200


class ChoiceForm(Form):
    """Another specimen, rig or level than the suggested ones. It only shows their setting; it starts nothing."""

    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, auto_id="choose_%s", **options)
        gone = {"invalid_choice": "That specimen is not available to this campaign."}
        stock = available_specimens(campaign)
        self.fields["specimen"] = field = forms.ModelChoiceField(stock, required=False, error_messages=gone)
        field.widget.choices = [("", "The next in stock"), *stock.values_list("pk", "code")[:_SPECIMENS_OFFERED]]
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


class ResultForm(Form):
    """Logs a run's result or, given the result that stands, corrects it."""

    outcome = forms.ChoiceField(
        label="How did it end?",
        widget=forms.RadioSelect(attrs={"class": "tiles"}),
        error_messages={"required": "Choose how the test ended."},
    )
    shown_when = {"reason": ("outcome", ["suspended", "invalid"]), "broken_notch": ("outcome", ["failure"])}
    groups: Sequence[Group] = (
        Group("Flanks", ["pitting_percent", "tooth_pitting_percent", "spalling"]),
        Group("Measured stress, end time, note", ["measured_stress", "ended_at", "note"], folded=True),
        Group("Correction", ["correction_reason"]),
    )

    def __init__(self, *args: Any, run: Run, corrected: Result | None = None, **options: Any) -> None:
        if corrected:
            options["initial"] = _as_entered(corrected)
        super().__init__(*args, **options)
        campaign = run.campaign
        outcomes = {"failure": "Broke", "runout": "Ran out", "suspended": "Stopped early", "invalid": "Invalid"}
        if is_static(campaign):
            outcomes = {name: outcomes[name] for name in ("failure", "invalid")}
            self.groups = [replace(g, title="End time, note") if g.folded else g for g in self.groups]
            self.fields["stress"] = _echoed(NumberField(label=f"Strength, {campaign.unit}", required=False))
        else:
            self._add_cyclic_fields(campaign, correcting=corrected is not None)
            if not campaign.runout_cycles and not (corrected and corrected.imported):
                del outcomes["runout"]
        self.fields["outcome"].choices = list(outcomes.items())  # type: ignore[attr-defined]
        if run.notches > 1:
            self.fields["broken_notch"] = forms.TypedChoiceField(
                label="Which notch broke?",
                choices=[*((n, f"Notch {n}") for n in range(1, run.notches + 1)), (0, "Not known")],
                coerce=lambda notch: int(notch) or None,
                error_messages={"required": "Choose the notch, or “Not known”."},
                widget=forms.RadioSelect(attrs={"class": "tiles"}),
            )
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

    def _add_cyclic_fields(self, campaign: Campaign, *, correcting: bool) -> None:
        limit = campaign.runout_cycles
        hint = f"A run-out left empty is logged at {exact(limit)}. " if limit else ""
        hint += "If the test never ran, log it as invalid at 0: the specimen goes back to stock."
        self.fields["cycles"] = _echoed(WholeField(label="Cycles on the counter", required=False, help_text=hint))
        if correcting:
            self.fields["stress"] = NumberField(
                label=f"Level, {campaign.unit}", required=False, help_text="Change it if the rig ran at another level."
            )
        self.fields["measured_stress"] = NumberField(
            label=f"Measured stress, {campaign.unit}",
            required=False,
            help_text="If it differs from the level. Curves use it; the result stays on its level.",
        )

    def _add_flank_fields(self) -> None:
        limits = {"pitting_percent": MOST_PAIR_PITTING_PERCENT, "tooth_pitting_percent": MOST_TOOTH_PITTING_PERCENT}
        for name, limit in limits.items():
            self.add_model_fields(Result, name, help_text=f"Over {limit} % excludes the pair.")
        self.add_model_fields(Result, "spalling", help_text="It excludes the pair.")


def _as_entered(result: Result) -> dict[str, Any]:
    """Without what the rules added, which they will add again if it still applies."""
    values = {**vars(result), "outcome": result.entered_outcome, "ended_at": None, "correction_reason": ""}
    values["broken_notch"] = result.broken_notch or 0
    if result.outcome == "invalid" != result.entered_outcome:
        values["reason"] = ""
    if result.run.setting and result.measured_stress == result.run.setting["stress"]:
        values["measured_stress"] = None
    return values


def _echoed(field: NumberField) -> NumberField:
    """The page repeats the number as it was understood, while it is typed."""
    field.widget.attrs |= {"class": "number large", "data-echo": reverse("echo") + ("?whole=1" if field.whole else "?")}
    return field
