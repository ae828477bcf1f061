"""The settings of a campaign under a spectrum."""

from typing import Any

from django import forms
from django.db.models import OuterRef, Q, QuerySet, Subquery

from analysis.messages import Message
from campaigns.evaluators.spectra.showing import SPECTRUM
from campaigns.models import Campaign, Evaluation, Spectrum
from campaigns.models.spectra import IN_USE
from campaigns.workflow.inputs.fields import NumberListField
from campaigns.workflow.inputs.plans import FixedLevelsForm, Guess, LevelListField, PlanForm
from campaigns.workflow.inputs.shortlist import CampaignSelect

CURVE_FROM = "curve_from"
NAMED = ("spectrum", CURVE_FROM)
"""The settings that name a record: a spectrum by its name, and an S-N campaign by its code."""
CURVE_LABEL = Message("plan_form.gassner.curve_from", "S-N campaign for the damage sum")
CURVE_METHODS = ("sn", "combined", "weld")


def curve_campaigns() -> QuerySet[Campaign]:
    """By their evaluations, so that guided and imported ones count alike."""
    started = ~Q(status__in=[Campaign.Status.DRAFT, Campaign.Status.ABANDONED])
    last = Evaluation.objects.filter(campaign=OuterRef("pk")).order_by("-version").values("method")[:1]
    return Campaign.objects.alias(method=Subquery(last)).filter(started, method__in=CURVE_METHODS).order_by("-pk")


class LoadingForm(PlanForm):
    spectrum = forms.ModelChoiceField(
        IN_USE, to_field_name="name", label=SPECTRUM, empty_label=Message("field.choose", "Choose…")
    )
    curve_from = forms.ModelChoiceField(
        curve_campaigns(),
        to_field_name="code",
        widget=CampaignSelect(),
        label=CURVE_LABEL,
        required=False,
        empty_label=Message("field.none", "None"),
        help_text=Message("plan_form.gassner.curve_from.hint", "Of like specimens. It can be named later."),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        field: Any = self.fields["spectrum"]
        field.queryset |= Spectrum.objects.filter(name=str(self.initial.get("spectrum", "")))  # Even if withdrawn.

    def plan(self) -> dict[str, Any]:
        return {name: str(value) if name in NAMED else value for name, value in super().plan().items()}


class ImportedLoadingForm(LoadingForm):
    """Its `initial` is the imported campaign's plan, the rest of which stays."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields = {name: self.fields[name] for name in NAMED}
        self.fields["spectrum"].required = False

    def plan(self) -> dict[str, Any]:
        return {name: value for name, value in self.initial.items() if name not in NAMED} | super().plan()


class GassnerForm(LoadingForm, FixedLevelsForm):
    sequence = forms.ChoiceField(
        label=Message("plan_form.gassner.sequence", "Order of the loads"),
        choices=[
            ("blocks", Message("plan_form.gassner.sequence.blocks", "Block programme, as in the table")),
            ("random", Message("plan_form.gassner.sequence.random", "Random, or as measured")),
        ],
        initial="blocks",
    )
    levels = LevelListField(
        label=Message("plan_form.gassner.levels", "Peaks of the spectrum"),
        help_text=Message("plan_form.gassner.levels.hint", "Two or three, apart by semicolons."),
    )
    counts = NumberListField(
        label=Message("plan_form.fixed_levels.counts", "Specimens on each level"),
        whole=True,
        initial=[5],
        help_text=Message("plan_form.fixed_levels.counts.hint", "One number for all, or one for each level."),
    )
    field_order = ["spectrum", "sequence", CURVE_FROM, "levels", "counts"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["spectrum"].initial = lambda: IN_USE.get().name if IN_USE.count() == 1 else None

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"levels": guess.finite_life_levels(1.5, 1.8)}
