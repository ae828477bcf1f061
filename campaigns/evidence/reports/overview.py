"""The facts that head a report: for whom, of what, by which procedure, and under which load and conditions."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.utils import timezone

from analysis.messages import Day, Joined, Message, Plural, all_of, has_code
from analysis.wording import exact, number, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.orders.levels import ratio_figure
from campaigns.evidence.reports import order
from campaigns.evidence.reports.tested import Tested
from campaigns.models import Campaign, Design, Project, Rig
from campaigns.models.observing import raises_specimens
from campaigns.presentation import Fact
from campaigns.workflow.kinds import evaluator_of, is_static
from campaigns.workflow.layouts import goods_of, standard_of
from campaigns.workflow.queries.conditions import conditions_in_words
from campaigns.workflow.queries.flanks import criterion_of
from campaigns.workflow.queries.plans import condition_facts

NOT_RECORDED = Message("report.not_recorded", "Not recorded")
OF_THE_PLAN = ("plan_facts.project", "plan_facts.variant", "plan_facts.design_value", "plan_facts.confidence")
"""Those of a campaign's conditions that stand with its plan instead."""
_TOLD_OTHERWISE = (
    *("plan_facts.method", "plan_facts.customer", "plan_facts.material", "plan_facts.specimens"),
    *("plan_facts.rigs", "plan_facts.levels", "plan_facts.days"),
)
_BENDING = (Rig.Kind.ROTATING_BENDING, Rig.Kind.PLANE_BENDING)


def overview(tested: Tested) -> list[Fact]:
    campaign = tested.campaign
    known = condition_facts(campaign)
    facts = [
        *order.customer(campaign),
        Fact(Message("report.material", "Material"), str(campaign.material or NOT_RECORDED)),
        Fact(Message("report.specimens", "Specimens"), all_of(map(str, campaign.designs))),
        received(campaign),
        Fact(Message("report.tests", "Tests"), _tally(tested)),
        *period(tested.period),
        *(fact for fact in known if has_code(fact.label, "plan_facts.method")),
        *_procedure(campaign),
        Fact(Message("report.loading", "Loading"), _loading(tested, known)),
        *_level(tested),
        *(fact for fact in known if not has_code(fact.label, *_TOLD_OTHERWISE, *OF_THE_PLAN)),
        Fact(Message("report.conditions", "Conditions"), "" if conditions_in_words(campaign) else NOT_RECORDED),
        Fact(Message("plan_facts.criterion", "Failure criterion"), "" if criterion_of(campaign) else NOT_RECORDED),
    ]
    return [fact for fact in facts if fact.value]


def received(subject: Campaign | Project) -> Fact:
    lines = [
        labels.named(Day(goods.received_on), labels.with_aside(goods.description, goods.condition))
        for goods in goods_of(subject)
    ]
    return Fact(Message("report.received", "Received"), Joined("\n", lines))


def period(moments: Sequence[datetime]) -> Iterator[Fact]:
    if not moments:
        return
    first, last = (Day(timezone.localdate(moment)) for moment in (min(moments), max(moments)))
    yield Fact(
        Message("report.tested", "Tested"),
        first if first == last else Message("report.period", "{first} to {last}", first=first, last=last),
    )


def _procedure(campaign: Campaign) -> list[Fact]:
    """A campaign's departures add to its project's."""
    project, standard = campaign.project or Project(), standard_of(campaign)
    return [
        Fact(
            Message("report.standard", "Standard or procedure"), standard or Message("report.no_standard", "None named")
        ),
        Fact(Message("report.departures", "Departures"), Joined("\n", [project.departures, campaign.departures])),
    ]


def _loading(tested: Tested, known: Sequence[Fact]) -> str:
    campaign = tested.campaign
    how = _kind_of_load(tested)
    if is_static(campaign):
        return Joined("\n", [how, Message("report.loading.static", "One rising load")])
    levels = next(fact.value for fact in known if has_code(fact.label, "plan_facts.levels"))
    if campaign.stress_ratio is None and campaign.mean_stress is None:
        ratios = sorted({r.stress_ratio for r in tested.current.values() if r.stress_ratio is not None})
        shown = all_of(map(ratio_figure, ratios)) if len(ratios) <= 6 else labels.span(*_ends(ratios))
        ratio = Message("plan_facts.at_ratio", "at R = {ratio}", ratio=shown)
        levels = Joined(", ", [levels, ratio if ratios else Message("report.no_ratio", "R not recorded")])
    return Joined("\n", [how, levels])


def _ends(ratios: Sequence[float]) -> tuple[str, str]:
    return ratio_figure(round(ratios[0], 2)), ratio_figure(round(ratios[-1], 2))


def _kind_of_load(tested: Tested) -> str:
    """A design knows axial load from bending, and only the rig which kind of bending."""
    design = tested.campaign.design
    if design and design.loading == Design.Loading.AXIAL:
        return Message("report.loading.axial", "Axial")
    if design and design.loading == Design.Loading.TORSION:
        return Message("report.loading.torsion", "Torsion")
    if not (design and design.loading == Design.Loading.BENDING):
        return ""
    kinds = {run.rig.kind for run in tested.runs if run.rig}
    own = [Rig.Kind(kind).label for kind in _BENDING if kinds == {kind}]
    return own[0] if own else Message("report.loading.bending", "Bending")


def _level(tested: Tested) -> Iterator[Fact]:
    """A life means nothing without it."""
    levels = [result.stress for result in tested.current.values() if result.stress and result.outcome != "invalid"]
    if levels and evaluator_of(tested.campaign) == "life":
        low, high = (with_unit(number(level, 6), tested.campaign.unit) for level in (min(levels), max(levels)))
        yield Fact(Message("report.level", "Level"), low if low == high else labels.span(low, high))


def _tally(tested: Tested) -> str:
    again = {run.pk for run in tested.runs if run.retested and not raises_specimens(tested.campaign.kind)}
    outcomes = [result.outcome for run, result in tested.current.items() if run not in again]
    steps = _steps_survived(tested)
    failures, running = outcomes.count("failure"), len(tested.runs) - len(outcomes) - len(again)
    counts = [
        Plural("report.valid_tests", "{n} valid", "{n} valid", failures)
        if is_static(tested.campaign)
        else Plural("report.failures", "{n} failure", "{n} failures", failures),
        Plural("report.runouts", "{n} run-out", "{n} run-outs", outcomes.count("runout") - steps),
        Plural("report.steps_survived", "{n} step survived", "{n} steps survived", steps),
        Plural("report.suspensions", "{n} suspended", "{n} suspended", outcomes.count("suspended")),
        Plural("report.exclusions", "{n} excluded", "{n} excluded", outcomes.count("invalid")),
        Plural("report.second_tests", "{n} second test of a run-out", "{n} second tests of run-outs", len(again)),
        Plural("report.still_running", "{n} still running", "{n} still running", running),
    ]
    parts = [part for part in counts if part.n]
    if parts[1:]:
        return Message(
            "report.tally", "{total} in all: {parts}", total=exact(len(tested.runs)), parts=Joined(", ", parts)
        )
    return parts[0] if parts else Message("report.none_yet", "None yet")


def _steps_survived(tested: Tested) -> int:
    """The run-outs after which a step test raised the specimen. Its evaluation does not count them as run-outs."""
    if not raises_specimens(tested.campaign.kind):
        return 0
    last = {run.specimen_code: run.pk for run in tested.runs}.values()
    return sum(result.outcome == "runout" and run not in last for run, result in tested.current.items())
