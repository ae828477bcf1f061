"""The operator's forms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message, sentences
from analysis.procedures.pitting import MODES, PittingTest
from analysis.wording import exact, percent
from campaigns.models import Campaign, FractureLists, Result, Rig, Run, RunEvent, Specimen
from campaigns.models.conditions import CONDITIONS
from campaigns.models.fractures import ASPECTS, FRACTOGRAPHY, as_offered
from campaigns.models.run_events import counter_offset, pitting_test_of
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, TimeField, WholeField, reason_field
from campaigns.workflow.kinds import is_pitting, is_static
from campaigns.workflow.quantities import MEASURED_LOAD, label_in
from campaigns.workflow.queries.course import course_of
from campaigns.workflow.queries.records import result_ids, rigs_of
from campaigns.workflow.queries.spectra import CYCLES_OR_PASSES, cycles_of_passes, spectrum_of
from campaigns.workflow.queries.steps import CHECKLIST
from campaigns.workflow.queries.stock import available_specimens, first_in_stock
from campaigns.workflow.services.flank_rules import SHARES
from campaigns.workflow.services.result_rules import (
    MOST_PAIR_PITTING_PERCENT,
    MOST_TOOTH_PITTING_PERCENT,
    Entry,
    as_entered,
)

SPECIMENS_OFFERED = 200
_ASPECT_LABELS = {"place": _("Place"), "origin": _("Origin"), "mode": _("Mode")}


class ChoiceForm(Form):
    """Another specimen, rig or level than the suggested ones. It only shows their setting; it starts nothing."""

    CHOICES = ("specimen", "rig", "stress")

    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, auto_id="choose_%s", **options)
        gone = {"invalid_choice": Message("form.specimen_gone", "That specimen is not available to this campaign.")}
        stock = available_specimens(campaign) if self.data.get("specimen") else Specimen.objects.none()
        self.fields["specimen"] = field = forms.ModelChoiceField(
            stock, label=_("Specimen"), required=False, error_messages=gone
        )
        field.widget.choices = [("", _("The next in stock")), *first_in_stock(campaign, SPECIMENS_OFFERED)]
        rigs = campaign.rigs.all() if self.data.get("rig") else Rig.objects.none()
        self.fields["rig"] = rig = forms.ModelChoiceField(rigs, label=_("Rig"), required=False)
        rig.widget.choices = [("", _("The suggested one")), *((one.pk, str(one)) for one in rigs_of(campaign.pk))]
        if not is_static(campaign):
            self.fields["stress"] = NumberField(
                label=Message("form.level", "Level, {unit}", unit=campaign.unit),
                required=False,
                help_text=_("Leave empty to follow the advice."),
            )

    def clean_stress(self) -> float | None:
        stress = self.cleaned_data["stress"]
        if stress is not None and stress <= 0:
            raise forms.ValidationError(Message("form.level_not_positive", "Enter a level above zero."))
        return stress


class StartForm(Form):
    advised_stress = forms.FloatField(required=False, widget=forms.HiddenInput)
    stress = forms.FloatField(required=False, widget=forms.HiddenInput)
    shown_setting = forms.FloatField(required=False, widget=forms.HiddenInput)
    specimen = forms.ModelChoiceField(Specimen.objects.select_related("design"), widget=forms.HiddenInput)
    deviation_reason = reason_field(Message("form.deviation_reason", "Why you depart from the advice"), required=False)
    started_at = TimeField(
        label=Message("form.started_at", "Started at"),
        required=False,
        help_text=_("Only if the test is running already."),
    )

    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["rig"] = forms.ModelChoiceField(campaign.rigs.all(), widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("stress") != data.get("advised_stress") and not data.get("deviation_reason"):
            self.add_error(
                "deviation_reason", Message("form.deviation_reason_missing", "Give a reason; it goes into the history.")
            )
        return data


class ChecklistForm(Form):
    items = forms.MultipleChoiceField(
        label=_("Before the first run"),
        choices=list(CHECKLIST.items()),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": Message("form.checklist_incomplete", "Tick each item when it is done.")},
    )

    def __init__(self, *args: Any, campaign: Campaign, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["rig"] = forms.ModelChoiceField(campaign.rigs.all(), widget=forms.HiddenInput)


class CountingForm(Form):
    """Asks what a run's counter shows. Its `cycles` come out as the test's total."""

    offset = 0
    needs_count = False
    total: int | None = None
    run: Run

    def add_counter(self, run: Run, *, required: bool, hint: str = "") -> None:
        self.run, self.offset = run, counter_offset(run)
        if self.offset:
            hint = sentences(
                Message(
                    "form.counter_offset",
                    "The {cycles} cycles from before its restart are added.",
                    cycles=exact(self.offset),
                ),
                hint,
            )
        field = WholeField(label=_("Cycles on the counter"), required=required, help_text=hint)
        self.fields["cycles"] = echoed(field)
        if spectrum := spectrum_of(run.campaign):
            self.needs_count, field.required = required, False
            each = Message("form.passes_hint", "Each has {cycles} cycles.", cycles=exact(spectrum.length))
            self.fields["passes"] = echoed(NumberField(label=_("Or passes"), required=False, help_text=each))

    def clean_cycles(self) -> int | None:
        shown = self._or_passes(self.cleaned_data["cycles"]) if "passes" in self.fields else self.cleaned_data["cycles"]
        if shown is not None and shown < 0:
            raise forms.ValidationError(Message("form.count_negative", "A count is zero or more."))
        if shown is not None and self.data.get("counted_from", str(self.offset)) != str(self.offset):
            raise forms.ValidationError(
                Message("form.counter_changed", "The test was resumed or corrected meanwhile. Read the counter again.")
            )
        self.total = None if shown is None else shown + self.offset
        return self.total

    def _or_passes(self, cycles: int | None) -> int | None:
        try:
            passes = self.fields["passes"].clean(self["passes"].data)
        except forms.ValidationError:  # Its own field says why.
            return cycles
        if passes is not None and cycles is not None:
            raise forms.ValidationError(CYCLES_OR_PASSES)
        if passes is None and cycles is None and self.needs_count:
            raise forms.ValidationError(self.fields["cycles"].error_messages["required"])
        return cycles if passes is None else cycles_of_passes(self.run.campaign, passes)

    def clean(self) -> dict[str, Any]:
        self.cleaned_data.pop("passes", None)
        return super().clean()

    def in_the_way(self) -> list[tuple[RunEvent, str]]:
        """If the count is below an earlier one: the higher ones, and the resumption that may have restarted it."""
        course = course_of(self.run) if self.total is not None and self.run.is_open else []
        higher = [(event, words) for event, words in course if (event.cycles or 0) > (self.total or 0)]
        resumptions = [(event, words) for event, words in course if event.kind == RunEvent.Kind.RESUME]
        return higher and higher + resumptions[-1:]

    def add_broken_notch(self, run: Run) -> None:
        if run.notches > 1:
            self.fields["broken_notch"] = forms.TypedChoiceField(
                label=_("Which notch broke?"),
                choices=[
                    *((n, Message("form.notch", "Notch {number}", number=n)) for n in range(1, run.notches + 1)),
                    (0, _("Not known")),
                ],
                coerce=lambda notch: int(notch) or None,
                error_messages={"required": Message("form.notch_missing", "Choose the notch, or “Not known”.")},
                widget=forms.RadioSelect(attrs={"class": "tiles"}),
            )

    def add_pitted_shares(self, plan: PittingTest, *, required: bool) -> None:
        for name, label in zip(SHARES, (_("Worst tooth, % pitted"), _("All flanks, % pitted")), strict=True):
            hint = Message("form.pitting_criterion", "Failed from {share}.", share=percent(getattr(plan, name) / 100))
            self.add_model_fields(Result, name, label=label, required=required, help_text=hint)


def add_fracture(form: Form, campaign: Campaign, earlier: Result | None = None) -> None:
    """Nobody measures a defect at the rig, so that is asked only of a result that stands."""
    lists = FractureLists.current()
    if is_pitting(campaign):
        lists.modes = list(MODES)
    for aspect, name in ASPECTS.items():
        words = dict.fromkeys(filter(None, [*getattr(lists, name), getattr(earlier, aspect, "")]))
        if words:
            choices = [("", _("Not stated")), *((word, as_offered(word)) for word in words)]
            form.fields[aspect] = forms.ChoiceField(label=_ASPECT_LABELS[aspect], choices=choices, required=False)
    if earlier:
        form.add_model_fields(Result, "defect_size_um")
        form.add_model_fields(Result, "defect_depth_um", help_text=_("From the surface to its centre."))


class FractureForm(Form):
    error_fields = {"correction_reason": "reason"}

    def __init__(self, *args: Any, result: Result, **options: Any) -> None:
        stated = {name: getattr(result, name) for name in FRACTOGRAPHY}
        super().__init__(*args, initial=stated, **options)
        add_fracture(self, result.campaign, result)
        if set(stated.values()) - {"", None}:
            self.fields["reason"] = reason_field(required=False, help_text=_("Only to change what is stated already."))


FRACTURE = Group(
    Message("form.group.fracture", "Where and how it broke"), [*FRACTOGRAPHY, "intact_cycles"], folded=True
)


class ResultForm(CountingForm):
    """Logs a run's result or, given the result that stands, corrects it."""

    outcome = forms.ChoiceField(
        label=_("How did it end?"),
        widget=forms.RadioSelect(attrs={"class": "tiles", "data-then": "failure"}),
        error_messages={"required": Message("form.outcome_missing", "Choose how the test ended.")},
    )
    shown_when = {
        "reason": ("outcome", ["suspended", "invalid"]),
        **dict.fromkeys(("broken_notch", "intact_cycles"), ("outcome", ["failure"])),
        **dict.fromkeys(FRACTOGRAPHY, ("outcome", ["failure", "invalid"])),
    }
    groups: Sequence[Group] = (
        Group(Message("form.group.flanks", "Flanks"), ["pitting_percent", "tooth_pitting_percent", "spalling"]),
        FRACTURE,
        Group(
            Message("form.group.cyclic_details", "Measured values, end time, note"),
            ["measured_stress", "ended_at", *CONDITIONS, "note"],
            folded=True,
        ),
        Group(Message("form.group.correction", "Correction"), ["correction_reason"]),
    )

    def __init__(self, *args: Any, run: Run, corrected: Result | None = None, **options: Any) -> None:
        if corrected:
            entered = vars(as_entered(corrected, run.setting))
            options["initial"] = entered | {"ended_at": None, "broken_notch": corrected.broken_notch or 0}
        super().__init__(*args, **options)
        self.run, campaign = run, run.campaign
        outcomes = {
            "failure": Message("outcome.pair_failed", "Failed") if is_pitting(campaign) else _("Broke"),
            "runout": _("Ran out"),
            "invalid": _("Invalid"),
            "suspended": _("Stopped early"),
        }
        if is_static(campaign):
            outcomes = {name: outcomes[name] for name in ("failure", "invalid")}
            self._add_static_fields(run)
        else:
            self._add_cyclic_fields(run, correcting=corrected is not None)
            if not campaign.runout_cycles and not (corrected and corrected.imported):
                del outcomes["runout"]
        self.fields["outcome"].choices = list(outcomes.items())  # type: ignore[attr-defined]
        self.add_broken_notch(run)
        add_fracture(self, campaign, corrected)
        self.fields["reason"] = reason_field(
            Message("form.why", "Why?"), required=False, help_text=_("An invalid test needs a reason.")
        )
        if plan := pitting_test_of(campaign):
            self.add_pitted_shares(plan, required=False)
            self.groups = [replace(g, fields=SHARES) if SHARES[0] in g.fields else g for g in self.groups]
        elif campaign.design and campaign.design.is_gear:
            self._add_flank_fields()
        unchanged = _("Leave empty to keep it.") if corrected else _("Only if it ended earlier than now.")
        self.fields["ended_at"] = TimeField(
            label=Message("form.ended_at", "Ended at"), required=False, help_text=unchanged
        )
        self._add_condition_fields(campaign)
        self.add_model_fields(Result, "note")
        if corrected:
            self.fields["correction_reason"] = reason_field(
                Message("form.entry_correction_reason", "Why the entry is corrected")
            )

    def visible_fields(self) -> list[forms.BoundField]:
        """runs/result_form.html shows the outcome itself, beside the button that pauses."""
        return [field for field in super().visible_fields() if field.name != "outcome"]

    @property
    def draft(self) -> str:
        """The name under which the browser keeps what is typed. After anything happens to the test, it is another."""
        run = self.run
        return f"run-{run.pk}-{run.recorded_at.timestamp()}-{run.events.count()}-{len(result_ids(run.pk))}"

    def entry(self) -> Entry:
        return Entry(**{name: value for name, value in self.cleaned_data.items() if name != "correction_reason"})

    def _add_static_fields(self, run: Run) -> None:
        unit = run.campaign.unit
        if run.rig:
            load_unit = run.rig.get_unit_display()
            label = (
                Message("form.breaking_moment", "Breaking moment, {unit}", unit=load_unit)
                if run.rig.unit == "Nm"
                else Message("form.breaking_force", "Breaking force, {unit}", unit=load_unit)
            )
            hint = _("The strength follows from the specimen's section.") if run.campaign.in_stress else ""
            self.fields["breaking_load"] = echoed(NumberField(label=label, required=False, help_text=hint))
            if not (run.campaign.in_stress or self.initial.get("stress")):
                return  # A component's strength is that load.
        label = (
            Message("form.or_strength", "Or the strength, {unit}", unit=unit)
            if run.rig
            else Message("form.strength", "Strength, {unit}", unit=unit)
        )
        self.fields["stress"] = echoed(NumberField(label=label, required=False))

    def _add_cyclic_fields(self, run: Run, *, correcting: bool) -> None:
        limit, unit = run.campaign.runout_cycles, run.campaign.unit
        self.add_counter(
            run,
            required=False,
            hint=Message("form.runout_default", "A run-out left empty is logged at {cycles}.", cycles=exact(limit))
            if limit
            else "",
        )
        if self.offset and "cycles" in self.initial:  # An entry that is corrected, or proposed by a log, has the total.
            self.offset, self.fields["cycles"] = 0, echoed(WholeField(label=_("Cycles in all"), required=False))
        if correcting:
            self.fields["stress"] = NumberField(
                label=Message("form.level", "Level, {unit}", unit=unit),
                required=False,
                help_text=_("Change it if the rig ran at another level."),
            )
        self.fields["intact_cycles"] = WholeField(
            label=_("Last seen intact at, cycles in all"),
            required=False,
            help_text=_("Only if the rig ran on after the failure. The life then lies between the two counts."),
        )
        self.fields["measured_stress"] = NumberField(
            label=Message("form.measured_stress", "Measured stress, {unit}", unit=unit)
            if run.campaign.in_stress
            else label_in(MEASURED_LOAD, unit),
            required=False,
            help_text=_("If it differs from the level. Curves use it; the result stays on its level."),
        )

    def _add_condition_fields(self, campaign: Campaign) -> None:
        self.add_model_fields(
            Result, *(name for name in CONDITIONS if name != "frequency_hz" or not is_static(campaign))
        )
        self.fields["temperature_c"].widget.attrs.pop("inputmode")  # A tablet's number pad has no minus.

    def _add_flank_fields(self) -> None:
        limits = {"pitting_percent": MOST_PAIR_PITTING_PERCENT, "tooth_pitting_percent": MOST_TOOTH_PITTING_PERCENT}
        for name, limit in limits.items():
            self.add_model_fields(
                Result, name, help_text=Message("form.pitting_limit", "Over {limit} % excludes the pair.", limit=limit)
            )
        self.add_model_fields(Result, "spalling", help_text=_("It excludes the pair."))


def echoed(field: NumberField) -> NumberField:
    """The page repeats the number as it was understood, while it is typed."""
    field.widget.attrs |= {"class": "number large", "data-echo": reverse("echo") + ("?whole=1" if field.whole else "?")}
    return field
