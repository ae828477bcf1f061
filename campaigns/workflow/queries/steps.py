"""The next step of a campaign: which specimen, on which rig, at what setting, and what stands in the way."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import QuerySet

from analysis import InputError
from analysis.procedures import Advice
from analysis.wording import number
from campaigns.models import Campaign, Design, Rig, Run, Specimen
from campaigns.workflow.kinds import is_gear
from campaigns.workflow.loads import Setting, setting_for
from campaigns.workflow.queries.rigs import RigState, rig_states
from campaigns.workflow.rules import adviser_of

CHECKLIST = {
    "safety": "I have read the safety instruction",
    "inspection": "Slave gears, bearings, shafts and bolts are inspected",
    "oil": "The oil is changed in both gearboxes",
}


@dataclass(frozen=True)
class Step:
    """`stress`, `specimen` and `rig` are the suggested ones, or those that were asked about."""

    advice: Advice
    open_runs: list[Run]
    one_at_a_time: bool = False
    stress: float | None = None
    specimen: Specimen | None = None
    rig_state: RigState | None = None
    setting: Setting | None = None
    blockers: list[str] = field(default_factory=list)
    needs_preparation: bool = False

    @property
    def rig(self) -> Rig | None:
        return self.rig_state.rig if self.rig_state else None

    @property
    def warnings(self) -> list[str]:
        return [*self.advice.warnings, *(self.rig_state.warnings if self.rig_state else ())]


def available_specimens(campaign: Campaign) -> QuerySet[Specimen]:
    stock = Specimen.objects.filter(
        material=campaign.material_id,
        design__in=[pk for pk in (campaign.design_id, campaign.second_design_id) if pk],
        state=Specimen.State.AVAILABLE,
    )
    return (stock.filter(batch=campaign.batch) if campaign.batch else stock).order_by("pk")


def running_levels(open_runs: Iterable[Run]) -> list[float]:
    return [run.stress or 0 for run in open_runs]


def next_step(
    campaign: Campaign, *, specimen: Specimen | None = None, rig: Rig | None = None, stress: float | None = None
) -> Step:
    """Worked out in the request, so that the operator never waits for a worker."""
    open_runs = list(campaign.runs.filter(is_open=True).select_related("rig").order_by("number"))
    procedure = adviser_of(campaign)
    if campaign.status == Campaign.Status.DRAFT:
        return Step(Advice(None, "The campaign is still a draft. A manager starts it.", "wait"), open_runs)
    if procedure is None or campaign.ended_early:
        why = "A manager has ended the campaign." if campaign.ended_early else "These results were imported."
        return Step(Advice(None, why, "complete"), open_runs)
    observations = campaign.observations()
    advice = procedure.advise(observations, running_levels(open_runs))
    one_at_a_time = procedure.one_at_a_time(observations)
    if advice.status == "test" and any(run.exclusive for run in open_runs):
        # Corrections have left the series short after the staircase's first run began.
        advice, one_at_a_time = Advice(None, "The next level depends on the open run. Wait for it.", "wait"), True
    if advice.status != "test":
        return Step(advice, open_runs, one_at_a_time)
    stress = stress or advice.stress
    specimen = specimen or _suggested_specimen(campaign)
    design = specimen.design if specimen else campaign.designs[0]
    states = rig_states([rig] if rig else campaign.rigs.order_by("name"))
    last_rig = campaign.runs.filter(is_open=False).order_by("number").values_list("rig", flat=True).last()
    steps = [_on_rig(campaign, state, design, stress) for state in states]
    state, setting, blockers = min(steps, key=lambda step: (len(step[2]), step[0].rig.pk != last_rig))
    if specimen is None:
        stock = f"{design} in {campaign.material}" + (f", batch {campaign.batch}," if campaign.batch else "")
        blockers.append(f"No specimen of {stock} is left. A manager can register more.")
    unprepared = is_gear(campaign) and not campaign.preparations.filter(rig=state.rig).exists()
    return Step(advice, open_runs, one_at_a_time, stress, specimen, state, setting, blockers, unprepared)


def _suggested_specimen(campaign: Campaign) -> Specimen | None:
    """The first in stock. Two designs take turns, so that a drift over time does not favour one."""
    tested = Counter(campaign.runs.values_list("specimen__design", flat=True) if campaign.second_design else ())
    for design in sorted(campaign.designs, key=lambda design: tested[design.pk]):
        if specimen := available_specimens(campaign).filter(design=design).first():
            specimen.design = design
            return specimen
    return None


def _on_rig(
    campaign: Campaign, state: RigState, design: Design, stress: float | None
) -> tuple[RigState, Setting | None, list[str]]:
    rig, blockers = state.rig, state.blockers
    try:
        setting = setting_for(campaign, design, rig, stress) if stress else None
    except InputError as error:  # The design or the rig was changed after the plan was checked.
        return state, None, [*blockers, f"{error} A manager can amend the plan's rigs."]
    if setting and setting.peak > rig.capacity * (1 + 1e-9):
        unit = setting.unit_label
        blockers.append(
            f"This level needs a peak of {number(setting.peak)} {unit}, "
            f"beyond the capacity of {rig}, {number(rig.capacity)} {unit}."
        )
    if setting and setting.value <= 0:
        blockers.append(f"This level is below the smallest load that {rig} can set.")
    if state.free_station is None:
        run = state.open_runs[0]
        blockers.append(f"{rig} is busy with {run.specimen_code} of {run.campaign}.")
    return state, setting, blockers
