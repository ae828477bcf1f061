"""The settings form of a pitting test."""

from typing import Any

from analysis.messages import Message
from analysis.procedures.pitting import PittingTest
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.fields import NumberField, NumberListField, WholeField
from campaigns.workflow.inputs.plans import CurveThenStaircaseForm, Guess, PlanForm

_IN_CYCLES = Message("word.unit.cycles", "cycles")
_CASE_HARDENED = {"levels": [1725, 1875], "counts": [4], "first": 1500, "step": 50, "staircase_specimens": 12}


class PittingForm(CurveThenStaircaseForm):
    expected_sd = None  # type: ignore[assignment]
    tooth_pitting_percent = NumberField(
        label=Message("plan_form.pitting.tooth", "Failed at pitting of one tooth, %"),
        small=True,
        initial=PittingTest.tooth_pitting_percent,
    )
    pitting_percent = NumberField(
        label=Message("plan_form.pitting.pair", "Or of all active flanks, %"),
        small=True,
        initial=PittingTest.pitting_percent,
    )
    early_inspections = NumberListField(
        label=Message("plan_form.pitting.early", "Inspect at, {unit}", unit=_IN_CYCLES),
        whole=True,
        required=False,
        initial=list(PittingTest.early_inspections),
        help_text=Message("plan_form.full_gear.counts.hint", "Apart by semicolons."),
    )
    inspection_interval = WholeField(
        label=Message("plan_form.pitting.interval", "Then inspect every, {unit}", unit=_IN_CYCLES),
        initial=PittingTest.inspection_interval,
    )
    elasticity_factor = NumberField(
        label=Message("plan_form.pitting.elasticity", "Elasticity factor Z_E"),
        small=True,
        initial=PittingTest.elasticity_factor,
        help_text=Message("plan_form.pitting.elasticity.hint", "189.8 is steel on steel."),
    )
    groups = (
        Group(
            Message("plan_form.pitting.group", "Criterion and inspections"),
            ["tooth_pitting_percent", "pitting_percent", "early_inspections", "inspection_interval"],
        ),
        Group(Message("plan_form.pitting.other_materials", "Gears of other materials"), ["elasticity_factor"], True),
        *PlanForm.groups,
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, usual in _CASE_HARDENED.items():
            self.fields[name].initial = usual
        self.fields["first"].help_text = Message(
            "plan_form.pitting.first.hint", "The expected endurance limit. The suggestions are for case-hardened steel."
        )
        self.fields["levels"].help_text = Message(
            "plan_form.pitting.levels.hint", "Two or more contact stresses at which every pair pits."
        )

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {}  # The tensile strength of a gear's core says little of its flanks.

    def plan(self) -> dict[str, Any]:
        return {"early_inspections": [], **super().plan()}
