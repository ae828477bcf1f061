"""The specimens that a campaign may draw on, and which of them each free station is offered."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Case, Max, OuterRef, Q, QuerySet, Subquery, When, prefetch_related_objects

from campaigns.base.prepared import Prepared
from campaigns.models import Campaign, Result, Rig, Run, Specimen
from campaigns.workflow.queries.freshness import doubted_specimens, ready_to_mount, was_given_back
from campaigns.workflow.queries.newest import newest_results
from campaigns.workflow.queries.offers import planned_runs
from campaigns.workflow.queries.rigs import RigState, rig_states
from campaigns.workflow.rules import adviser_of


class Station(NamedTuple):
    rig: Rig
    number: int


def available_specimens(campaign: Campaign) -> QuerySet[Specimen]:
    return _stock(campaign.material_id, _designs(campaign), campaign.batch)


def first_in_stock(campaign: Campaign, most: int) -> list[tuple[int, str]]:
    """Their ids and codes."""
    return _codes(campaign.material_id, _designs(campaign), campaign.batch, range(most))


def _stock(material: int | None, designs: Sequence[int], batch: str) -> QuerySet[Specimen]:
    stock = Specimen.objects.filter(material=material, design__in=designs, state=Specimen.State.AVAILABLE)
    if batch:
        return stock.filter(batch=batch).order_by("pk")
    return stock.exclude(batch__in=variant_batches(material)).order_by("pk")


@Prepared
def _codes(material: int | None, designs: Sequence[int], batch: str, places: range) -> QuerySet[Specimen, Any]:
    return _stock(material, designs, batch).values_list("pk", "code")[: places.stop]


@Prepared
def _first_specimens(material: int | None, design: int, batch: str, places: range) -> QuerySet[Specimen]:
    return ready_to_mount(_stock(material, [design], batch))[: places.stop]


def variant_batches(*materials: int | None) -> QuerySet[Campaign, str]:
    """They differ from the material's other specimens, so a campaign takes them only if it names their batch."""
    variants = Campaign.objects.filter(material__in=materials, project__isnull=False)
    return variants.filter(batch__gt="").values_list("batch", flat=True)


def last_runs(campaign: int | OuterRef) -> QuerySet[Run]:
    """Its tests that have ended, the latest first."""
    return Run.objects.filter(campaign=campaign, cancel_reason="", is_open=False).order_by("-number")


def rig_drawbacks(state: RigState, last_rig: int | None) -> tuple[int, ...]:
    """A rig that is calibrated, then checked; and only among equals the one that was used last."""
    return state.calibration is None, len(state.warnings), state.rig.pk != last_rig


def free_stations(campaign: Campaign, states: Iterable[RigState], last_rig: int | None) -> list[Station]:
    """Those on which it could start a test, in the order in which they are served."""
    ready = [s for s in states if not s.blockers and (not s.booking or s.booking.for_campaign_id == campaign.pk)]
    return [
        Station(state.rig, number)
        for state in sorted(ready, key=lambda state: (rig_drawbacks(state, last_rig), state.rig.name))
        for number in state.free_stations
    ]


def room_for_runs(campaign: Campaign, open_runs: Sequence[Run]) -> float:
    """How many more of its tests could start now, at most. It reads no results, so it is quick."""
    procedure = adviser_of(campaign)
    if procedure is None or any(run.exclusive for run in open_runs):
        return 0
    at_once = 1 if procedure.one_at_a_time([]) else procedure.most_open or math.inf
    to_go = (campaign.tests_planned or math.inf) - campaign.tests_done
    return max(min(at_once, to_go) - len(planned_runs(open_runs)), 0)


def suggested_specimen(campaign: Campaign, station: Station | None, served: Sequence[Station]) -> Specimen | None:
    """The first in stock that no other station is offered, for this campaign or another. Nothing is reserved.

    `served` are the stations that get a test of this campaign. The one that has been free for longest chooses first,
    so its specimen stays the same while others start and end.
    """
    claims = _other_claims(campaign) | dict.fromkeys([*served, station], campaign) if station else {}
    queue = _longest_free_first(claims) if len(claims) > 1 else []
    takers = (
        [*(claims[other] for other in queue[: queue.index(station)]), campaign] if station and queue else [campaign]
    )
    shelves = {taker: _Shelf(taker, len(takers)) for taker in set(takers)}
    taken: list[Specimen | None] = []
    for taker in takers:
        taken.append(shelves[taker].take(but=taken))
    return taken[-1] or shelves[campaign].take(but=[])  # The last ones go to whoever comes first.


class _Shelf:
    """A campaign's next few specimens. Two designs take turns, so that a drift over time does not favour one."""

    def __init__(self, campaign: Campaign, size: int) -> None:
        self.used: Counter[int] = Counter()
        if campaign.second_design_id:
            self.used.update(campaign.tests().filter(retested=False).values_list("specimen__design", flat=True))
        material, designs, batch = campaign.material_id, _designs(campaign), campaign.batch
        self.specimens = [one for design in designs for one in _first_specimens(material, design, batch, range(size))]
        if any(map(was_given_back, self.specimens)) and (doubted := doubted_specimens(available_specimens(campaign))):
            doubted_last = Case(When(pk__in=doubted, then=1), default=0)
            stock = ready_to_mount(available_specimens(campaign)).order_by(doubted_last, "pk")
            self.specimens = [one for design in designs for one in stock.filter(design=design)[:size]]

    def take(self, but: Sequence[Specimen | None]) -> Specimen | None:
        left = (specimen for specimen in self.specimens if specimen not in but)
        if found := min(left, key=lambda specimen: self.used[specimen.design_id], default=None):
            self.used[found.design_id] += 1
        return found


def _other_claims(campaign: Campaign) -> dict[Station, Campaign]:
    """The free stations of the other running campaigns that draw on the same stock."""
    others: list[Any] = _sharing(campaign.pk, campaign.material_id, _designs(campaign), campaign.batch)
    if not others:
        return {}
    prefetch_related_objects(others, "rigs")
    states = {state.rig: state for state in rig_states({rig for other in others for rig in other.rigs.all()})}
    claims: dict[Station, Campaign] = {}
    for other in others:
        own = [states[rig] for rig in other.rigs.all()]
        free = free_stations(other, own, other.last_rig)
        room = room_for_runs(other, [run for state in own for run in state.open_runs if run.campaign_id == other.pk])
        claims |= dict.fromkeys(free[: int(min(room, len(free)))], other)
    return claims


@Prepared
def _sharing(campaign: int, material: int | None, designs: Sequence[int], batch: str) -> QuerySet[Campaign]:
    sharing = Campaign.objects.filter(
        Q(design__in=designs) | Q(second_design__in=designs),
        Q(batch__in=["", batch]) if batch else Q(),
        material=material,
        status=Campaign.Status.RUNNING,
    )
    last_rig = Subquery(last_runs(OuterRef("pk")).values("rig")[:1])
    return sharing.exclude(pk=campaign).annotate(last_rig=last_rig).order_by("-pk")


def _longest_free_first(stations: Iterable[Station]) -> list[Station]:
    places = {(station.rig.pk, station.number) for station in stations}
    logged = Result.objects.filter(supersedes=None).values_list("run__rig", "run__station").annotate(last=Max("pk"))
    freed = {(rig, number): last for rig, number, last in logged.filter(pk__in=newest_results())}
    if len(idle := places - freed.keys()) > 1:  # One alone has been free for longest, whenever that began.
        freed |= {(rig, number): last for rig, number, last in logged.filter(run__rig__in={rig for rig, _ in idle})}
    return sorted(stations, key=lambda one: (freed.get((one.rig.pk, one.number), 0), one.rig.name, one.number))


def _designs(campaign: Campaign) -> list[int]:
    return [pk for pk in (campaign.design_id, campaign.second_design_id) if pk]
