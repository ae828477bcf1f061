"""The settings form of each procedure. Field names are the procedure's, so its errors find their fields."""

from dataclasses import dataclass
from typing import Any

from django import forms

from analysis.loading import SHEAR_RATIO
from analysis.messages import Joined, Message, sentences
from analysis.procedures import StandardGear, allocate
from campaigns.models import Design, Material
from campaigns.models.campaign import STRESS_UNIT
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.inputs.fields import NumberField, NumberListField, PercentField, WholeField
from campaigns.workflow.quantities import label_in

USUAL_GEAR_LEVELS = [550, 700, 850, 1000, 1150]

_BOUNDS = ("min_stress", "max_stress")
_LIMIT_HELP = Message(
    "plan_form.limit_hint",
    "Suggested as 0.45 Rm, over α for a notched bar: a rule of thumb for steel at R = −1. In torsion, 0.58 of "
    "that. Use what you know.",
)
_SD_HELP = Message("plan_form.sd_hint", "Of the fatigue limit. 5 % of it is typical of steel.")


@dataclass(frozen=True)
class Guess:
    """Rules of thumb from the material, which fill a new plan's fields."""

    tensile_strength: float | None = None
    limit: float | None = None

    @classmethod
    def of(cls, material: Material | None, design: Design | None) -> "Guess":
        if material is None or material.tensile_strength is None or (design and design.is_component):
            return cls()
        limit = 0.45 * material.tensile_strength / ((design and design.alpha) or 1)
        in_shear = design and design.loading == Design.Loading.TORSION
        return cls(material.tensile_strength, limit * SHEAR_RATIO if in_shear else limit)

    def times(self, factor: float) -> float | None:
        """A multiple of the fatigue limit, to two digits."""
        return self.limit and float(f"{factor * self.limit:.2g}")

    def finite_life_levels(self, *factors: float) -> list[float | None] | None:
        return [self.times(factor) for factor in factors] if self.limit else None


_IN_CYCLES = Message("word.unit.cycles", "cycles")


class LevelField(NumberField):
    """In the unit of the campaign's levels, which its form adds to the label."""


class LevelListField(LevelField, NumberListField):
    pass


class PlanForm(Form):
    min_stress = LevelField(label=Message("plan_form.plan.min_stress", "Lowest allowed level"), required=False)
    max_stress = LevelField(
        label=Message("plan_form.plan.max_stress", "Highest allowed level"),
        required=False,
        help_text=Message("plan_form.plan.max_stress.hint", "The rig's capacity applies in any case."),
    )
    groups: tuple[Group, ...] = (
        Group(Message("plan_form.bounds_group", "Bounds of the levels"), _BOUNDS, folded=True),
    )

    def __init__(self, *args: Any, unit: str = STRESS_UNIT, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            if isinstance(field, LevelField):
                field.label = label_in(str(field.label), unit)
            if unit != STRESS_UNIT:  # No rule of thumb gives a component's load.
                hints = field.help_text.parts if isinstance(field.help_text, Joined) else [field.help_text]
                field.help_text = sentences(*(str(hint) for hint in hints if hint != _LIMIT_HELP))

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {}

    @classmethod
    def initial_from(cls, plan: dict[str, Any]) -> dict[str, Any]:
        return dict(plan)

    def plan(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


def _stations_field() -> WholeField:
    return WholeField(
        label=Message("plan_form.stations", "Tests at once"),
        required=False,
        help_text=Message(
            "plan_form.stations.hint",
            "On several stations or rigs. Four take about a third of the time, for a little more error. Empty: one.",
        ),
    )


class StaircaseForm(PlanForm):
    first = LevelField(
        label=Message("plan_form.staircase.first", "First level"),
        help_text=sentences(Message("plan_form.first_is_limit", "The expected fatigue limit."), _LIMIT_HELP),
    )
    expected_sd = LevelField(
        label=Message("plan_form.staircase.expected_sd", "Expected standard deviation"),
        required=False,
        help_text=_SD_HELP,
    )
    spacing = forms.ChoiceField(
        label=Message("plan_form.staircase.spacing", "Steps are"),
        choices=[
            ("step", Message("plan_form.staircase.spacing.step", "A constant difference")),
            ("ratio", Message("plan_form.staircase.spacing.ratio", "A constant ratio")),
        ],
        initial="step",
    )
    step = LevelField(
        label=Message("plan_form.staircase.step", "Step"),
        help_text=Message(
            "plan_form.staircase.step.hint", "About one standard deviation works best; 0.5 to 2 is usable."
        ),
    )
    ratio = NumberField(
        label=Message("plan_form.staircase.ratio", "Ratio"),
        small=True,
        initial=1.05,
        help_text=Message("plan_form.staircase.ratio.hint", "1.05 makes each level 5 % above the last."),
    )
    specimens = WholeField(
        label=Message("plan_form.staircase.specimens", "Valid tests"),
        initial=15,
        help_text=Message("plan_form.staircase.specimens.hint", "15 give the mean well; the scatter takes about 30."),
    )
    stations = _stations_field()
    shown_when = {"step": ("spacing", ["step"]), "ratio": ("spacing", ["ratio"])}

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"first": guess.times(1), "step": guess.times(0.05), "expected_sd": guess.times(0.05)}

    @classmethod
    def initial_from(cls, plan: dict[str, Any]) -> dict[str, Any]:
        return {**plan, "spacing": "ratio" if plan.get("ratio") else "step"}

    def plan(self) -> dict[str, Any]:
        return {name: value for name, value in super().plan().items() if name != "spacing"}


class AdaptiveForm(PlanForm):
    expected_limit = LevelField(
        label=Message("plan_form.adaptive.expected_limit", "Expected fatigue limit"), help_text=_LIMIT_HELP
    )
    expected_sd = LevelField(
        label=Message("plan_form.staircase.expected_sd", "Expected standard deviation"), help_text=_SD_HELP
    )
    specimens = WholeField(label=Message("plan_form.adaptive.specimens", "Valid tests, at most"), initial=15)
    stations = _stations_field()
    precision = LevelField(
        label=Message("plan_form.adaptive.precision", "Stop early at a precision of"),
        required=False,
        help_text=Message(
            "plan_form.adaptive.precision.hint",
            "The campaign ends when the lower bound is this close to the estimate. Leave empty to test all.",
        ),
    )
    use_lives = forms.BooleanField(
        label=Message("plan_form.adaptive.use_lives", "Use the lives of broken specimens too"),
        required=False,
        help_text=Message(
            "plan_form.adaptive.use_lives.hint",
            "Only if the S-N line of this material is known: a wrong one biases the result.",
        ),
    )
    slope = NumberField(label=Message("plan_form.adaptive.slope", "Its exponent k"), small=True, required=False)
    knee_cycles = WholeField(
        label=Message("plan_form.adaptive.knee_cycles", "Its knee, {unit}", unit=_IN_CYCLES),
        required=False,
        help_text=Message("plan_form.adaptive.knee_cycles.hint", "Leave empty for the run-out limit."),
    )
    groups = (
        Group(Message("plan_form.line_group", "A known S-N line"), ["use_lives", "slope", "knee_cycles"], folded=True),
        *PlanForm.groups,
    )

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"expected_limit": guess.times(1), "expected_sd": guess.times(0.05)}


class StepTestForm(PlanForm):
    expected_limit = LevelField(
        label=Message("plan_form.adaptive.expected_limit", "Expected fatigue limit"), help_text=_LIMIT_HELP
    )
    expected_sd = LevelField(
        label=Message("plan_form.staircase.expected_sd", "Expected standard deviation"),
        required=False,
        help_text=_SD_HELP,
    )
    first = LevelField(
        label=Message("plan_form.staircase.first", "First level"),
        help_text=Message("plan_form.step_test.first.hint", "Low enough that nearly every specimen survives it."),
    )
    step = LevelField(
        label=Message("plan_form.staircase.step", "Step"),
        help_text=Message("plan_form.step_test.step.hint", "Each step costs a whole run-out of rig time."),
    )
    specimens = WholeField(label=Message("plan_form.step_test.specimens", "Specimens"), initial=6)

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {**AdaptiveForm.suggest(guess), "first": guess.times(0.9), "step": guess.times(0.05)}


class WholeCurveForm(PlanForm):
    expected_limit = LevelField(
        label=Message("plan_form.adaptive.expected_limit", "Expected fatigue limit"),
        help_text=sentences(Message("plan_form.only_steers", "It only steers the first tests."), _LIMIT_HELP),
    )
    specimens = WholeField(label=Message("plan_form.adaptive.specimens", "Valid tests, at most"), initial=15)
    lives = NumberListField(
        label=Message("plan_form.whole_curve.lives", "Lives that matter, {unit}", unit=_IN_CYCLES),
        whole=True,
        required=False,
        help_text=Message(
            "plan_form.whole_curve.lives.hint",
            "Apart by semicolons. Leave empty for 100 000, 1 000 000 and the run-out limit.",
        ),
    )
    precision = PercentField(
        label=Message("plan_form.whole_curve.precision", "Stop early at a precision of, %"),
        required=False,
        help_text=Message(
            "plan_form.whole_curve.precision.hint",
            "The campaign ends when the lower bound is this close to the strength at each of those lives. Leave empty "
            "to test all.",
        ),
    )

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"expected_limit": guess.times(1)}


class FixedLevelsForm(PlanForm):
    levels = LevelListField(
        label=Message("plan_form.fixed_levels.levels", "Levels"),
        help_text=Message(
            "plan_form.fixed_levels.levels.hint",
            "Four or five, apart by semicolons. At the lowest, no more than half should break before the limit.",
        ),
    )
    counts = NumberListField(
        label=Message("plan_form.fixed_levels.counts", "Specimens on each level"),
        whole=True,
        initial=[6],
        help_text=Message("plan_form.fixed_levels.counts.hint", "One number for all, or one for each level."),
    )

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"levels": guess.finite_life_levels(1, 1.15, 1.3, 1.5)}

    def plan(self) -> dict[str, Any]:
        plan = super().plan()
        return {**plan, "counts": plan["counts"] * len(plan["levels"])} if len(plan["counts"]) == 1 else plan


class PearlsForm(PlanForm):
    highest = LevelField(
        label=Message("plan_form.pearls.highest", "Highest level"),
        help_text=Message("plan_form.pearls.highest.hint", "Where a specimen lasts some 20 000 cycles."),
    )
    lowest = LevelField(
        label=Message("plan_form.pearls.lowest", "Lowest level"),
        help_text=Message(
            "plan_form.pearls.lowest.hint", "Still above the fatigue limit: every specimen should break."
        ),
    )
    specimens = WholeField(
        label=Message("plan_form.staircase.specimens", "Valid tests"),
        initial=12,
        help_text=Message("plan_form.pearls.specimens.hint", "Each gets a level of its own."),
    )

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"highest": guess.times(1.5), "lowest": guess.times(1.1)}


class WeldForm(PearlsForm):
    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"highest": 250, "lowest": 120}  # A weld's strength hardly depends on its steel.


class CurveThenStaircaseForm(FixedLevelsForm):
    levels = LevelListField(
        label=Message("plan_form.curve_then_staircase.levels", "Finite-life levels"),
        help_text=Message(
            "plan_form.curve_then_staircase.levels.hint",
            "Two or more, apart by semicolons, at which every specimen breaks.",
        ),
    )
    first = LevelField(
        label=Message("plan_form.curve_then_staircase.first", "First level of the staircase"),
        help_text=_LIMIT_HELP,
    )
    step = LevelField(
        label=Message("plan_form.staircase.step", "Step"),
        help_text=Message(
            "plan_form.curve_then_staircase.step.hint", "About one standard deviation of the fatigue limit."
        ),
    )
    expected_sd = LevelField(
        label=Message("plan_form.staircase.expected_sd", "Expected standard deviation"),
        required=False,
        help_text=Message("plan_form.curve_then_staircase.expected_sd.hint", "Of the fatigue limit. Empty: the step."),
    )
    staircase_specimens = WholeField(
        label=Message("plan_form.curve_then_staircase.staircase_specimens", "Valid tests in the staircase"), initial=15
    )

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"levels": guess.finite_life_levels(1.2, 1.35, 1.5), "first": guess.times(1), "step": guess.times(0.05)}


class LifeTestForm(PlanForm):
    stress = LevelField(
        label=Message("plan_form.life_test.stress", "Level"),
        help_text=Message("plan_form.life_test.stress.hint", "Well above the expected fatigue limit."),
    )
    specimens = WholeField(label=Message("plan_form.staircase.specimens", "Valid tests"), initial=12)
    stop = forms.ChoiceField(
        label=Message("plan_form.life_test.stop", "The test ends"),
        initial="all",
        choices=[
            ("all", Message("plan_form.life_test.stop.all", "When every specimen is tested")),
            ("cycles", Message("plan_form.life_test.stop.cycles", "For each specimen, at a set cycle count")),
            (
                "failures",
                Message("plan_form.life_test.stop.failures", "At a set failure, with all specimens running at once"),
            ),
        ],
    )
    stop_cycles = WholeField(
        label=Message("plan_form.life_test.stop_cycles", "Cycle count"),
        help_text=Message("plan_form.life_test.stop_cycles.hint", "It takes the place of the run-out limit."),
    )
    stop_failures = WholeField(
        label=Message("plan_form.life_test.stop_failures", "Stop at failure number"),
        help_text=Message("plan_form.life_test.stop_failures.hint", "2 or more. The rigs need a station for each."),
    )
    shown_when = {"stop_cycles": ("stop", ["cycles"]), "stop_failures": ("stop", ["failures"])}

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"stress": guess.times(1.3)}


_GEAR_CONSTANTS = {
    "second_step": Message("plan_form.standard_gear.second_step", "Test 2 differs from test 1 by, MPa"),
    "short_life": Message(
        "plan_form.standard_gear.short_life", "Test 2 is lower if test 1 lasted under, {unit}", unit=_IN_CYCLES
    ),
    "long_life": Message(
        "plan_form.standard_gear.long_life", "A life counts as long, for test 3, above, {unit}", unit=_IN_CYCLES
    ),
    "long_life_factor": Message(
        "plan_form.standard_gear.long_life_factor", "Test 3 after a long life, as a share of that level"
    ),
    "short_life_factor": Message("plan_form.standard_gear.short_life_factor", "Test 3 otherwise, as a share"),
    "rise_factor": Message("plan_form.standard_gear.rise_factor", "Factor up while nothing has broken"),
    "bracket_width": Message("plan_form.standard_gear.bracket_width", "The search ends at a bracket of, MPa"),
    "shortest_life": Message(
        "plan_form.standard_gear.shortest_life", "Further tests fill the line down to, {unit}", unit=_IN_CYCLES
    ),
}


class StandardGearForm(PlanForm):
    tensile_strength = NumberField(
        label=Message("plan_form.standard_gear.tensile_strength", "Tensile strength Rm, MPa"),
        help_text=Message("plan_form.standard_gear.tensile_strength.hint", "From the material, if it has one."),
    )
    first_fraction = NumberField(
        label=Message("plan_form.standard_gear.first_fraction", "First level, as a share of Rm"),
        small=True,
        initial=StandardGear.first_fraction,
        help_text=Message("plan_form.standard_gear.first_fraction.hint", "0.5 to 0.6."),
    )
    drop = NumberField(
        label=Message("plan_form.standard_gear.drop", "Step down, MPa"),
        initial=StandardGear.drop,
        help_text=Message("plan_form.standard_gear.drop.hint", "Until a pair runs out; 20 to 30."),
    )
    specimens = WholeField(
        label=Message("plan_form.staircase.specimens", "Valid tests"), initial=StandardGear.specimens
    )
    groups = (
        Group(
            Message("plan_form.constants_group", "The method's other constants"),
            [*_GEAR_CONSTANTS, *_BOUNDS],
            folded=True,
        ),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, label in _GEAR_CONSTANTS.items():
            field = WholeField if name.endswith("life") else NumberField
            self.fields[name] = field(label=label, small="factor" in name, initial=getattr(StandardGear, name))

    @classmethod
    def suggest(cls, guess: Guess) -> dict[str, Any]:
        return {"tensile_strength": guess.tensile_strength}


class FullGearForm(PlanForm):
    levels = LevelListField(
        label=Message("plan_form.fixed_levels.levels", "Levels"),
        initial=USUAL_GEAR_LEVELS,
        help_text=Message(
            "plan_form.full_gear.levels.hint",
            "Five or more. The lowest should break 5 to 15 % of its pairs, the second 40 to 60 %, and the highest "
            "give about 10 000 cycles. 550 to 1150 is the usual plan for carburised 17HNM.",
        ),
    )
    allocation = forms.ChoiceField(
        label=Message("plan_form.full_gear.allocation", "Pairs are shared"),
        initial="weighted",
        choices=[
            ("weighted", Message("plan_form.full_gear.allocation.weighted", "More at the ends (15/12/6/12/15 of 60)")),
            ("equal", Message("plan_form.full_gear.allocation.equal", "Equally")),
            ("own", Message("plan_form.full_gear.allocation.own", "As I list them")),
        ],
    )
    pairs = WholeField(label=Message("plan_form.staircase.specimens", "Valid tests"), initial=60)
    counts = NumberListField(
        label=Message("plan_form.full_gear.counts", "Pairs on each level"),
        whole=True,
        help_text=Message("plan_form.full_gear.counts.hint", "Apart by semicolons."),
    )
    shown_when = {"pairs": ("allocation", ["weighted", "equal"]), "counts": ("allocation", ["own"])}
    error_fields = {"specimens": "pairs", "level_count": "levels"}

    @classmethod
    def initial_from(cls, plan: dict[str, Any]) -> dict[str, Any]:
        return {**plan, "allocation": "own"} if "counts" in plan else dict(plan)

    def plan(self) -> dict[str, Any]:
        plan = super().plan()
        allocation = plan.pop("allocation")
        if allocation != "own":
            plan["levels"] = sorted(plan["levels"])
            plan["counts"] = list(allocate(plan.pop("pairs"), len(plan["levels"]), weighted=allocation == "weighted"))
        return plan


class StaticSeriesForm(PlanForm):
    min_stress = max_stress = None  # type: ignore[assignment]
    specimens = WholeField(
        label=Message("plan_form.staircase.specimens", "Valid tests"),
        initial=10,
        help_text=Message("plan_form.static_series.specimens.hint", "The planning page works out how many you need."),
    )
