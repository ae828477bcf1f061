"""The kinds of campaign. Each ties a procedure to its settings form and its evaluation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from analysis import InputError, Observation, procedures
from analysis.messages import Message
from analysis.procedures import Procedure
from analysis.procedures.gassner import GassnerTest
from analysis.procedures.pitting import PittingTest
from campaigns.evaluators import Options
from campaigns.evaluators.options import CONTACT_STRESS, quantity_label
from campaigns.models import Campaign
from campaigns.workflow.inputs import plans
from campaigns.workflow.inputs.pitting import PittingForm
from campaigns.workflow.inputs.spectra import GassnerForm
from campaigns.workflow.quantities import level_name

IMPORTED = "imported"
"""Results from a file, with no procedure. The campaign's plan is {"method": an evaluator's name}."""
LOADING = "loading"
"""The setting with the copies of a campaign's spectrum and its S-N tests. See `queries.spectra`."""

USUAL_RUNOUT_CYCLES = 10_000_000
GEAR_RUNOUT_CYCLES = 3_000_000
PITTING_RUNOUT_CYCLES = 50_000_000


@dataclass(frozen=True)
class Kind:
    name: str
    label: str
    purpose: str
    procedure: type[Procedure]
    form: type[plans.PlanForm]
    evaluator: str
    finds: tuple[str, ...] = ("curve",)
    """The questions that it answers: keys of `questions.GOALS`."""
    subjects: tuple[str, ...] = ("specimen", "component")
    """What it tests: keys of `questions.SUBJECTS`. Of those that suit a question, the first that is listed leads."""
    quantity: str = ""
    """The name of its levels, of `options.QUANTITIES`, where the design and the convention do not decide it."""
    gear: bool = False
    """Gear pairs at R = 0, with the checklist."""
    noun: str = ""
    """The label within a sentence, where that differs."""
    one_rig: bool = False
    design_probability: float | None = 0.1
    """The default failure probability of the design value; None where the method gives the median alone."""
    usual: tuple[tuple[str, Any], ...] = ()
    """A campaign's fields whose defaults differ for this kind."""
    levels_from: str = ""
    """The kind whose finished campaigns can propose this one's levels."""

    @property
    def cyclic(self) -> bool:
        return self.procedure.cyclic

    @property
    def pitting(self) -> bool:
        """Whether it tests the flanks of gears. In the other gear methods, pitting excludes a pair."""
        return self.procedure is PittingTest

    @property
    def roots(self) -> bool:
        """Whether its levels are the root stress of gears, which has a Y_ST."""
        return self.gear and not self.pitting

    @property
    def remembers(self) -> bool:
        """Whether its result rests on guesses, which earlier campaigns can then lend."""
        return self.evaluator in ("staircase", "adaptive", "sn", "combined")

    @property
    def runout_cycles(self) -> int | None:
        if self.pitting:
            return PITTING_RUNOUT_CYCLES
        return GEAR_RUNOUT_CYCLES if self.gear else USUAL_RUNOUT_CYCLES if self.cyclic else None

    @property
    def failure_criterion(self) -> str:
        if self.pitting:
            return Message("campaign_kind.pitted", "Pitting over the plan's share of the flanks")
        return (
            Message("campaign_kind.tooth_breakage", "Complete breakage of a pinion tooth")
            if self.gear
            else Message("campaign_kind.fracture", "Complete fracture of the specimen")
        )


KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "staircase",
            Message("campaign_kind.staircase", "Staircase"),
            Message(
                "campaign_kind.staircase.purpose",
                "The fatigue limit and its scatter: one step down after a failure, one up after a run-out.",
            ),
            procedures.Staircase,
            plans.StaircaseForm,
            "staircase",
            finds=("limit",),
        ),
        Kind(
            "adaptive",
            Message("campaign_kind.adaptive", "Adaptive"),
            Message(
                "campaign_kind.adaptive.purpose",
                "The strength at a low failure probability, with fewer specimens than a staircase needs.",
            ),
            procedures.Adaptive,
            plans.AdaptiveForm,
            "adaptive",
            finds=("limit",),
        ),
        Kind(
            "step",
            Message("campaign_kind.step", "Step test"),
            Message(
                "campaign_kind.step.purpose",
                "A fatigue strength from every specimen, where there are few: each is raised until it breaks.",
            ),
            procedures.StepTest,
            plans.StepTestForm,
            "adaptive",
            finds=("limit",),
        ),
        Kind(
            "whole-curve",
            Message("campaign_kind.whole_curve", "Whole curve"),
            Message(
                "campaign_kind.whole_curve.purpose",
                "Slope, knee and limit from about 15 specimens, each at the level that sharpens the design curve most.",
            ),
            procedures.WholeCurve,
            plans.WholeCurveForm,
            "sn",
        ),
        Kind(
            "sn",
            Message("campaign_kind.sn", "S-N test on fixed levels"),
            Message("campaign_kind.sn.purpose", "The finite-life curve with its scatter, on several rigs at once."),
            procedures.FixedLevels,
            plans.FixedLevelsForm,
            "sn",
        ),
        Kind(
            "combined",
            Message("campaign_kind.combined", "S-N series and staircase"),
            Message(
                "campaign_kind.combined.purpose",
                "The customary way to the whole curve: a finite-life series first, then a staircase at the limit.",
            ),
            procedures.CurveThenStaircase,
            plans.CurveThenStaircaseForm,
            "combined",
        ),
        Kind(
            "pearls",
            Message("campaign_kind.pearls", "String of pearls"),
            Message("campaign_kind.pearls.purpose", "The finite-life line, with each specimen on a level of its own."),
            procedures.Pearls,
            plans.PearlsForm,
            "sn",
        ),
        Kind(
            "weld",
            Message("campaign_kind.weld", "Weld series"),
            Message(
                "campaign_kind.weld.purpose", "The characteristic stress range of a welded detail, and its category."
            ),
            procedures.Pearls,
            plans.WeldForm,
            "weld",
            subjects=("weld",),
            design_probability=0.05,
            usual=(("convention", "range"), ("stress_ratio", 0.1), ("confidence", 0.75)),
        ),
        Kind(
            "life",
            Message("campaign_kind.life", "Life test at one level"),
            Message(
                "campaign_kind.life.purpose", "The distribution of life at one level, with 1V, 2V or n-notch bars."
            ),
            procedures.LifeTest,
            plans.LifeTestForm,
            "life",
            finds=("life",),
            subjects=("specimen", "component", "weld", "root"),
        ),
        Kind(
            "gassner",
            GassnerTest.label,
            Message(
                "campaign_kind.gassner.purpose",
                "The life under a load spectrum, and the damage sum at which the specimens really break.",
            ),
            GassnerTest,
            GassnerForm,
            "gassner",
            finds=("service",),
            subjects=("specimen", "component", "weld"),
            usual=(("runout_cycles", 50_000_000),),
        ),
        Kind(
            "gear-standard",
            Message("campaign_kind.gear_standard", "Standard gear method"),
            Message(
                "campaign_kind.gear_standard.purpose", "The 50 % tooth-root endurance strength, in at most 15 tests."
            ),
            procedures.StandardGear,
            plans.StandardGearForm,
            "gear-standard",
            finds=("limit",),
            subjects=("root",),
            quantity="Maximum root stress",
            gear=True,
            design_probability=None,
            noun=Message("campaign_kind.gear_standard.noun", "standard gear method"),
        ),
        Kind(
            "gear-full",
            Message("campaign_kind.gear_full", "Full statistical gear method"),
            Message(
                "campaign_kind.gear_full.purpose",
                "The curve family, and σ_Flim at 1 % and 50 %, from about 60 pairs on five levels.",
            ),
            procedures.FullGear,
            plans.FullGearForm,
            "gear",
            finds=("curve", "limit"),
            subjects=("root",),
            quantity="Maximum root stress",
            gear=True,
            one_rig=True,
            noun=Message("campaign_kind.gear_full.noun", "full statistical gear method"),
            design_probability=0.01,
            levels_from="gear-standard",
        ),
        Kind(
            "pitting",
            Message("campaign_kind.pitting", "Pitting test"),
            Message(
                "campaign_kind.pitting.purpose",
                "The endurance limit of gear flanks and their S-N curve, from inspections on the back-to-back rig.",
            ),
            PittingTest,
            PittingForm,
            "pitting",
            finds=("limit", "curve"),
            subjects=("flank",),
            quantity=CONTACT_STRESS,
            gear=True,
            noun=Message("campaign_kind.pitting.noun", "pitting test"),
        ),
        Kind(
            "static",
            Message("campaign_kind.static", "Static strength series"),
            Message(
                "campaign_kind.static.purpose",
                "Mean, scatter and their intervals, for a strength under one rising load.",
            ),
            procedures.StaticSeries,
            plans.StaticSeriesForm,
            "static",
            finds=("static",),
            subjects=("specimen", "component", "weld"),
        ),
    )
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(
            Message(
                "campaign_kind.unknown",
                "There is no campaign kind {name}; choose from {kinds}.",
                name=repr(name),
                kinds=", ".join(KINDS),
            ),
            field="kind",
        )
    return KINDS[name]


def kind_label(name: str) -> str:
    return KINDS[name].label if name in KINDS else Message("campaign_kind.imported", "Imported results")


def next_kind(campaign: Campaign) -> str:
    """The kind whose levels this campaign can propose, if there is one."""
    return next((name for name, kind in KINDS.items() if kind.levels_from == campaign.kind), "")


def is_gear(campaign: Campaign) -> bool:
    return campaign.kind in KINDS and KINDS[campaign.kind].gear


def is_pitting(campaign: Campaign) -> bool:
    return campaign.kind in KINDS and KINDS[campaign.kind].pitting


def is_static(campaign: Campaign) -> bool:
    return evaluator_of(campaign) == "static"


def under_spectrum(campaign: Campaign) -> bool:
    return evaluator_of(campaign) == "gassner"


def procedure_of(campaign: Campaign) -> Procedure | None:
    """None for an imported campaign."""
    if campaign.kind == IMPORTED:
        return None
    return KINDS[campaign.kind].procedure(**campaign.procedure_settings, unit=campaign.unit)


def evaluator_of(campaign: Campaign) -> str:
    return campaign.plan["method"] if campaign.kind == IMPORTED else KINDS[campaign.kind].evaluator


def campaigns_with(methods: Sequence[str]) -> QuerySet[Campaign]:
    """The started campaigns that one of these evaluators reports on, newest first."""
    kinds = [name for name, kind in KINDS.items() if kind.evaluator in methods]
    fitting = Q(kind__in=kinds) | Q(kind=IMPORTED, plan__method__in=methods)
    return Campaign.objects.filter(fitting).exclude(status=Campaign.Status.DRAFT).order_by("-pk")


def quantity_of(campaign: Campaign) -> str:
    """What the campaign's levels are, for an axis or a column's heading."""
    if is_static(campaign):
        return quantity_label("Strength")
    if campaign.basis_over_correction:
        return quantity_label("Maximum root stress over Y_ST")
    if campaign.kind in KINDS and KINDS[campaign.kind].quantity:
        return quantity_label(KINDS[campaign.kind].quantity)
    if campaign.kind == IMPORTED and campaign.plan.get("quantity"):
        return quantity_label(campaign.plan["quantity"])
    return level_name(campaign.measure, campaign.convention)


def options_of(campaign: Campaign, observations: Sequence[Observation]) -> Options:
    """How this campaign's results are evaluated."""
    procedure = procedure_of(campaign)
    return Options(
        probability=campaign.probability,
        confidence=campaign.confidence,
        runout_cycles=campaign.runout_cycles,
        seed=campaign.seed,
        unit=campaign.unit,
        quantity=quantity_of(campaign),
        memory=campaign.procedure_settings.get("memory"),
        reference=campaign.checked_against,
        under_spectrum=under_spectrum(campaign),
        **(campaign.procedure_settings.get(LOADING) or {}),
        stress_ratio=campaign.stress_ratio,
        stress_correction=campaign.stress_correction,
        basis_over_correction=campaign.basis_over_correction,
        failure_mode=campaign.failure_mode,
        running_gear_factor=campaign.running_gear_factor,
        **(procedure.evaluation_options(observations) if procedure else {}),
    )
