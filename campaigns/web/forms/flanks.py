"""The inspection of a pitting test's flanks."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from analysis.procedures.pitting import PittingTest
from campaigns.models import Run
from campaigns.web.forms.runs import CountingForm
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.fields import TimeField, reason_field
from campaigns.workflow.services.flank_rules import SHARES


class FlankForm(CountingForm):
    """The operator says what is there. Whether the test goes on follows from that."""

    finding = forms.ChoiceField(
        label=_("What did you find?"),
        choices=[("none", _("No pitting")), ("pitting", _("Pitting")), ("broken", _("A broken tooth"))],
        widget=forms.RadioSelect(attrs={"class": "tiles"}),
        error_messages={"required": Message("form.finding_missing", "Choose what you found.")},
    )
    shown_when = dict.fromkeys(SHARES, ("finding", ["pitting", "broken"]))
    error_fields = {"ended_at": "at", "intact_cycles": "cycles", "note": "reason"}
    groups = (Group(Message("form.group.time_and_note", "Time, note"), ["at", "reason"], folded=True),)

    def __init__(self, *args: Any, run: Run, plan: PittingTest, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_counter(run, required=True)
        self.add_pitted_shares(plan, required=True)
        self.fields["at"] = TimeField(label=Message("form.inspected_at", "Inspected at"), required=False)
        self.fields["reason"] = reason_field(Message("form.note", "Note"), required=False, help_text="")

    def found(self) -> dict[str, Any]:
        """The arguments of `flank_ending`."""
        values = dict.fromkeys(SHARES, 0.0) | self.cleaned_data
        values["tooth_broke"] = values.pop("finding") == "broken"
        return values
