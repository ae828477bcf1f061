"""The next step of a campaign: which specimen, on which rig, at what setting, and what stands in the way."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from django.db.models import QuerySet

from analysis import InputError, Outcome
from analysis.messages import Message, sentences
from analysis.procedures import Advice
from analysis.wording import number
from campaigns.models import Campaign, Design, Rig, Run, Specimen
from campaigns.models.observing import raises_specimens
from campaigns.workflow.kinds import is_gear
from campaigns.workflow.loads import Setting, setting_for
from campaigns.workflow.queries.bookings import booked_against
from campaigns.workflow.queries.freshness import doubted_specimens, freshness_warnings
from campaigns.workflow.queries.rigs import RigState, rig_states
from campaigns.workflow.rules import adviser_of
from campaigns.workflow.sections import Dimensions, off_tolerance

CHECKLIST = {
    "safety": Message("next_step.check_safety", "I have read the safety instruction"),
    "inspection": Message("next_step.check_inspection", "Slave gears, bearings, shafts and bolts are inspected"),
    "oil": Message("next_step.check_oil", "The oil is changed in both gearboxes"),
}


@dataclass(frozen=True)
class Step:
    """`stress`, `specimen` and `rig` are the suggested ones, or those that were asked about.

    `survived` is the level at which this specimen has run out, if it is to be tested again.
    """

    advice: Advice
    open_runs: list[Run]
    one_at_a_time: bool = False
    stress: float | None = None
    specimen: Specimen | None = None
    rig_state: RigState | None = None
    setting: Setting | None = None
    blockers: list[str] = field(default_factory=list)
    needs_preparation: bool = False
    survived: float | None = None

    @property
    def rig(self) -> Rig | None:
        return self.rig_state.rig if self.rig_state else None

    @property
    def warnings(self) -> list[str]:
        return [*self.advice.warnings, *self.setup_warnings]

    @property
    def cautions(self) -> list[str]:
        """The warnings as the operator reads them before the start."""
        state = self.rig_state
        told = dict(zip(state.warnings, state.cautions, strict=True)) if state else {}
        return [told.get(warning, warning) for warning in self.warnings]

    @property
    def setup_warnings(self) -> list[str]:
        """Of the rig and the specimen. A run is recorded with them."""
        measured = off_tolerance(self.specimen.design, self.specimen.dimensions) if self.specimen else []
        used = freshness_warnings(self.specimen) if self.specimen else []
        return [*(self.rig_state.warnings if self.rig_state else ()), *measured, *used]


def available_specimens(campaign: Campaign) -> QuerySet[Specimen]:
    stock = Specimen.objects.filter(
        material=campaign.material_id,
        design__in=[pk for pk in (campaign.design_id, campaign.second_design_id) if pk],
        state=Specimen.State.AVAILABLE,
    )
    return (stock.filter(batch=campaign.batch) if campaign.batch else stock).order_by("pk")


def running_levels(open_runs: Iterable[Run]) -> list[float]:
    """Of the plan's own tests: a run-out's second test takes a rig, but no place in the plan."""
    return [run.stress or 0 for run in open_runs if run.exclusive or not run.retested]


def next_step(
    campaign: Campaign, *, specimen: Specimen | None = None, rig: Rig | None = None, stress: float | None = None
) -> Step:
    """Worked out in the request, so that the operator never waits for a worker."""
    open_runs = list(
        campaign.runs.filter(is_open=True).select_related("rig").prefetch_related("events").order_by("number")
    )
    procedure = adviser_of(campaign)
    if campaign.status == Campaign.Status.DRAFT:
        return Step(
            Advice(None, Message("next_step.draft", "The campaign is still a draft. A manager starts it."), "wait"),
            open_runs,
        )
    if procedure is None or campaign.ended_early:
        why = (
            Message("next_step.ended_early", "A manager has ended the campaign.")
            if campaign.ended_early
            else Message("next_step.imported", "These results were imported.")
        )
        return Step(Advice(None, why, "complete"), open_runs)
    observations = campaign.observations()
    advice = procedure.advise(observations, running_levels(open_runs))
    one_at_a_time = procedure.one_at_a_time(observations)
    if advice.status == "test" and any(run.exclusive for run in open_runs):
        # Corrections have left the series short after the staircase's first run began.
        advice, one_at_a_time = (
            Advice(None, Message("next_step.wait", "The next level depends on the open run. Wait for it."), "wait"),
            True,
        )
    if advice.status != "test":
        return Step(advice, open_runs, one_at_a_time)
    raised = procedure.to_raise(observations) if raises_specimens(campaign.kind) else None
    specimen = specimen or (Specimen.objects.get(code=raised.specimen) if raised else _suggested_specimen(campaign))
    step = Step(
        advice, open_runs, one_at_a_time, stress or advice.stress, specimen, survived=raised.stress if raised else None
    )
    last_rig = campaign.tests().filter(is_open=False).order_by("number").values_list("rig", flat=True).last()
    steps = [_on_rig(campaign, step, state) for state in rig_states([rig] if rig else campaign.rigs.order_by("name"))]
    step = min(steps, key=lambda each: _drawbacks(each, last_rig))
    if specimen is None:
        step.blockers.append(_out_of_stock(campaign))
    elif raised and specimen.code != raised.specimen:
        step.blockers.append(
            Message(
                "next_step.still_raised",
                "{raised} is raised until it breaks, before {specimen} can start.",
                raised=raised.specimen,
                specimen=specimen,
            )
        )
    elif step.survived and step.stress and step.stress <= step.survived:
        step.blockers.append(
            Message(
                "next_step.go_higher",
                "{specimen} ran out at {survived} MPa, so its next level is higher.",
                specimen=specimen,
                survived=number(step.survived, 6),
            )
        )
    return step


def _out_of_stock(campaign: Campaign) -> str:
    if campaign.batch:
        return Message(
            "next_step.batch_used_up",
            "No specimen of {design} in {material}, batch {batch}, is left. A manager can register more.",
            design=campaign.design,
            material=campaign.material,
            batch=campaign.batch,
        )
    return Message(
        "next_step.no_specimen",
        "No specimen of {design} in {material} is left. A manager can register more.",
        design=campaign.design,
        material=campaign.material,
    )


def resumption(run: Run, rig: Rig) -> Step:
    """How a paused run would go on on this rig: at the stress that its specimen has seen, whatever the level."""
    [state] = rig_states([rig])
    state = replace(state, open_runs=[other for other in state.open_runs if other != run])
    before = Setting.load(run.setting)
    step = Step(Advice(run.stress, ""), [], stress=before.stress if before else None, specimen=run.specimen)
    step = replace(_on_rig(run.campaign, step, state, run.dimensions), stress=run.stress)
    return replace(step, setting=before) if rig == run.rig else step


def why_no_retest(run: Run) -> str:
    """Why this run's specimen cannot be tested again; empty if it can."""
    campaign, result = run.campaign, run.current_result()
    if not (run.specimen and run.rig and result and result.outcome == Outcome.RUNOUT):
        return Message(
            "next_step.no_retest", "Only a specimen that ran out on one of the lab's rigs can be tested again."
        )
    if raises_specimens(campaign.kind):
        return Message("next_step.raised_by_advice", "In a step test, the advice raises each run-out.")
    if campaign.status not in (Campaign.Status.RUNNING, Campaign.Status.COMPLETED):
        return Message(
            "next_step.campaign_status", "{campaign} is {status}.", campaign=campaign, status=campaign.status_word
        )
    if later := later_test(run):
        return Message(
            "next_step.retested",
            "{specimen} has been tested again already, in test {test}.",
            specimen=run.specimen,
            test=later.number,
        )
    return ""


def later_test(run: Run) -> Run | None:
    """The next test in which this run's specimen was really loaded, or is being loaded."""
    later = run.campaign.tests().filter(specimen=run.specimen_id, retested=True, number__gt=run.number)
    for each in later.order_by("number") if run.specimen_id else ():
        if (result := each.current_result()) is None or result.cycles != 0:
            return each
    return None


def retest_step(run: Run, rig: Rig, stress: float) -> Step:
    """The second test of this run-out."""
    result = run.current_result()
    step = Step(
        Advice(stress, ""), [], stress=stress, specimen=run.specimen, survived=result.stress if result else None
    )
    if step.survived and stress <= step.survived:
        raise InputError(
            Message(
                "next_step.retest_higher",
                "It ran out at {survived} MPa, so choose a higher level.",
                survived=number(step.survived, 6),
            ),
            field="stress",
        )
    return _on_rig(run.campaign, step, rig_states([rig])[0])


def _drawbacks(step: Step, last_rig: int | None) -> tuple[int, ...]:
    """A rig that is ready, then calibrated, then checked; and only among equals the one that was used last."""
    state = step.rig_state
    assert state
    return len(step.blockers), state.calibration is None, len(state.warnings), state.rig.pk != last_rig


def _suggested_specimen(campaign: Campaign) -> Specimen | None:
    """The first in stock. Two designs take turns, so that a drift over time does not favour one."""
    fresh = campaign.tests().filter(retested=False)
    tested = Counter(fresh.values_list("specimen__design", flat=True) if campaign.second_design else ())
    for design in sorted(campaign.designs, key=lambda design: tested[design.pk]):
        stock = available_specimens(campaign).filter(design=design)
        if specimen := stock.exclude(pk__in=doubted_specimens(stock)).first() or stock.first():
            specimen.design = design
            return specimen
    return None


def _on_rig(campaign: Campaign, step: Step, state: RigState, dimensions: Dimensions | None = None) -> Step:
    rig, blockers, specimen = state.rig, [*state.blockers, *booked_against(campaign, state.rig)], step.specimen
    design: Design = specimen.design if specimen else campaign.designs[0]
    if dimensions is None and specimen:
        dimensions = specimen.dimensions
    unprepared = is_gear(campaign) and not campaign.preparations.filter(rig=rig).exists()
    step = replace(step, rig_state=state, blockers=blockers, needs_preparation=unprepared)
    try:
        setting = setting_for(campaign, design, rig, step.stress, dimensions) if step.stress else None
    except InputError as error:  # The design or the rig was changed after the plan was checked.
        return replace(
            step,
            blockers=[
                *blockers,
                sentences(str(error), Message("next_step.amend_rigs", "A manager can amend the plan's rigs.")),
            ],
        )
    if setting and setting.peak > rig.capacity * (1 + 1e-9):
        unit = setting.unit_label
        blockers.append(
            Message(
                "next_step.beyond_capacity",
                "This level needs a peak of {peak} {unit}, beyond the capacity of {rig}, {capacity} {unit}.",
                peak=number(setting.peak),
                unit=unit,
                rig=rig,
                capacity=number(rig.capacity),
            )
        )
    if setting and setting.value <= 0:
        blockers.append(
            Message("next_step.below_smallest", "This level is below the smallest load that {rig} can set.", rig=rig)
        )
    if state.free_station is None:
        run = next(run for run in state.open_runs if run.station)
        blockers.append(
            Message(
                "next_step.rig_busy",
                "{rig} is busy with {specimen} of {campaign}.",
                rig=rig,
                specimen=run.specimen_code,
                campaign=run.campaign,
            )
        )
    return replace(step, setting=setting)
