"""The next step of a campaign: which specimen, on which rig, at what setting, and what stands in the way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, tee

from django.db.models import Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from analysis import InputError, Outcome
from analysis.messages import Message, sentences
from analysis.procedures import Advice
from analysis.wording import number
from campaigns.base.prepared import Prepared
from campaigns.models import Campaign, Design, Rig, Run, Specimen
from campaigns.models.observing import raises_specimens
from campaigns.models.run_events import prefetch_events
from campaigns.workflow.kinds import is_gear
from campaigns.workflow.loads import Setting, highest_level, setting_for
from campaigns.workflow.queries.freshness import freshness_warnings
from campaigns.workflow.queries.offers import Offer, offers, running_levels
from campaigns.workflow.queries.rigs import RigState, planned_rig_states, rig_states
from campaigns.workflow.queries.spectra import Programme, programme_of
from campaigns.workflow.queries.stock import (
    Station,
    free_stations,
    last_runs,
    rig_drawbacks,
    room_for_runs,
    suggested_specimen,
)
from campaigns.workflow.rules import adviser_of
from campaigns.workflow.sections import Dimensions, off_tolerance

CHECKLIST = {
    "safety": Message("next_step.check_safety", "I have read the safety instruction"),
    "inspection": Message("next_step.check_inspection", "Slave gears, bearings, shafts and bolts are inspected"),
    "oil": Message("next_step.check_oil", "The oil is changed in both gearboxes"),
}
_LOOK_AHEAD = 100
"""Offers among which a level that is planned ahead is looked for. Those levels take turns, so each comes up early."""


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
    programme: Programme | None = None
    """Under a spectrum, whose peak the `setting` is."""
    blockers: list[str] = field(default_factory=list)
    needs_preparation: bool = False
    survived: float | None = None
    offer: Offer | None = None
    also_offered_to: Station | None = None
    """Where the plan has fewer tests to start than there are free stations."""
    interruptions: Sequence[str] = ()
    last_test: Run | None = None
    """The latest that has ended."""
    number: int | None = field(default=None, compare=False)
    """That of the run, if the plan advises it."""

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
        cautions = [*self.interruptions, *(told.get(warning, warning) for warning in self.warnings)]
        if other := self.also_offered_to:
            cautions.append(
                Message(
                    "next_step.also_offered",
                    "This test is offered on {rig} too, and only one can start it. Check that nobody is setting it up.",
                    rig=other.rig
                    if other.rig.stations == 1
                    else Message("next_step.station", "{rig}, station {station}", rig=other.rig, station=other.number),
                )
            )
        return cautions

    @property
    def setup_warnings(self) -> list[str]:
        """Of the rig and the specimen. A run is recorded with them."""
        measured = off_tolerance(self.specimen.design, self.specimen.dimensions) if self.specimen else []
        used = freshness_warnings(self.specimen) if self.specimen else []
        return [*(self.rig_state.warnings if self.rig_state else ()), *measured, *used]


def next_step(
    campaign: Campaign,
    *,
    specimen: Specimen | None = None,
    rig: Rig | None = None,
    stress: float | None = None,
    station: int | None = None,
    states: Sequence[RigState] | None = None,
) -> Step:
    """Worked out in the request, so that the operator never waits for a worker.

    Each free station has its own specimen and level. A `stress` that the plan needs as well comes with its own advice.
    `states` are the `planned_rig_states`, if the caller has just read them.
    """
    latest = _latest_runs(campaign.pk)
    for run in latest:
        run.campaign = campaign
    prefetch_events(open_runs := [run for run in latest if run.is_open])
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
    if advice.status == "test" and not procedure.most_open and any(run.exclusive for run in open_runs):
        # Corrections have left the series short after the staircase's first run began.
        advice, one_at_a_time = (
            Advice(None, Message("next_step.wait", "The next level depends on the open run. Wait for it."), "wait"),
            True,
        )
    if advice.status != "test":
        return Step(advice, open_runs, one_at_a_time)
    states = planned_rig_states(campaign) if states is None else states
    last_test = next((run for run in reversed(latest) if not (run.is_open or run.cancel_reason)), None)
    last_rig = last_test.rig_id if last_test else None
    free = free_stations(campaign, states, last_rig)
    row, spare = tee(offers(campaign, procedure, observations, open_runs, advice))
    asked = [one for one in free if rig in (None, one.rig) and station in (None, one.number)]
    place, offer = _served(campaign, row, free, asked)
    all_stations = sum(state.rig.stations for state in states)
    if stress and all_stations > 1 and not same_level(stress, offer.advice.stress):
        ahead = islice(spare, _LOOK_AHEAD if procedure.planned_levels else all_stations)
        offer = next((other for other in ahead if same_level(stress, other.advice.stress)), offer)
    raised = procedure.to_raise(observations) if raises_specimens(campaign.kind) else None
    if raised and not specimen:
        specimen = Specimen.objects.get(code=raised.specimen)
    served = free[: int(min(room_for_runs(campaign, open_runs), len(free)))]
    specimen = specimen or suggested_specimen(campaign, place, served)
    step = Step(
        offer.advice,
        open_runs,
        one_at_a_time,
        stress or offer.advice.stress,
        specimen,
        survived=raised.stress if raised else None,
        offer=offer,
        also_offered_to=place if place and asked and place not in asked else None,
        last_test=last_test,
        number=latest[-1].number + 1 if latest else 1,
    )
    if rig:
        states = [state for state in states if state.rig == rig] or rig_states([rig])
    step = min(
        (_on_rig(campaign, step, state) for state in states),
        key=lambda each: (len(each.blockers), each.rig_state and rig_drawbacks(each.rig_state, last_rig)),
    )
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
                "{specimen} ran out at {survived} {unit}, so its next level is higher.",
                specimen=specimen,
                survived=number(step.survived, 6),
                unit=campaign.unit,
            )
        )
    return step


@Prepared
def _latest_runs(campaign: int) -> QuerySet[Run]:
    """Those that are open, the last test that has ended, and all after it."""
    last_ended = Coalesce(Subquery(last_runs(campaign).values("number")[:1]), 0)
    runs = Run.objects.filter(Q(is_open=True) | Q(number__gte=last_ended), campaign=campaign)
    return runs.select_related("rig", "specimen__design").order_by("number")


def same_level(stress: float | None, advised: float | None) -> bool:
    return stress == advised or bool(stress and advised and math.isclose(stress, advised, rel_tol=1e-6))


def _served(
    campaign: Campaign, row: Iterator[Offer], free: Sequence[Station], asked: Sequence[Station]
) -> tuple[Station | None, Offer]:
    """Each offer goes to the first station left that bears it. If none of `asked` gets one, the first is returned."""
    left, shares = list(free), []
    for offer in islice(row, len(free) if asked else 1):
        station = next((one for one in left if _bears(campaign, one.rig, offer.advice.stress)), None)
        shares.append((station, offer))
        if station in asked:
            return station, offer
        left = [one for one in left if one != station]
    return shares[0]


def _bears(campaign: Campaign, rig: Rig, stress: float | None) -> bool:
    try:
        return not stress or stress <= min(highest_level(campaign, d, rig) for d in campaign.designs) * (1 + 1e-9)
    except InputError:  # The rig's step says what is wrong.
        return False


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
                "It ran out at {survived} {unit}, so choose a higher level.",
                survived=number(step.survived, 6),
                unit=run.campaign.unit,
            ),
            field="stress",
        )
    return _on_rig(run.campaign, step, rig_states([rig])[0])


def _on_rig(campaign: Campaign, step: Step, state: RigState, dimensions: Dimensions | None = None) -> Step:
    rig, blockers, specimen = state.rig, [*state.blockers, *state.booked_against(campaign)], step.specimen
    design: Design = specimen.design if specimen else campaign.designs[0]
    if dimensions is None and specimen:
        dimensions = specimen.dimensions
    unprepared = is_gear(campaign) and not campaign.preparations.filter(rig=rig).exists()
    ahead = state.interruptions(campaign) if step.stress else ()
    step = replace(step, rig_state=state, blockers=blockers, needs_preparation=unprepared, interruptions=ahead)
    step = replace(step, programme=programme_of(campaign, design, rig, step.stress, dimensions))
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
