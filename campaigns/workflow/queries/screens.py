"""What one rig is doing, or is to do next, across all campaigns."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q

from campaigns.models import Campaign, Result, Rig, Run, Specimen
from campaigns.models.campaign import AS_LOGGED
from campaigns.workflow.queries.forecasts import claim_of
from campaigns.workflow.queries.newest import newest_results
from campaigns.workflow.queries.rigs import RigState, open_runs, rig_states
from campaigns.workflow.queries.steps import Step, next_step
from campaigns.workflow.queries.stock import room_for_runs

MOST_CAMPAIGNS = 20


@dataclass(frozen=True)
class Screen:
    """`stations` has each by its number, with its test. `waiting` was taken off a rig, and could go on here.

    `served` is the campaign of the rig's latest start, and `last_ended` the test that was last logged on it.
    """

    state: RigState
    stations: dict[int, Run | None]
    waiting: list[Run]
    campaigns: list[Campaign]
    served: Campaign | None
    last_ended: Run | None

    @property
    def completed(self) -> Campaign | None:
        """The campaign that the rig has just brought to its end."""
        done = (Campaign.Status.COMPLETED, Campaign.Status.APPROVED)
        return self.served if self.served and self.served.status in done else None

    def has_test_to_start(self) -> bool:
        """Whether one of its plans has room for another test."""
        runs = list(Run.objects.filter(is_open=True, campaign__in=self.campaigns))
        return any(room_for_runs(one, [run for run in runs if run.campaign_id == one.pk]) for one in self.campaigns)

    def offer(
        self,
        campaign: Campaign | None = None,
        *,
        specimen: Specimen | None = None,
        stress: float | None = None,
        station: int | None = None,
    ) -> tuple[Campaign, Step] | None:
        """The step of the campaign that is asked for, or else of the first that can start here, or else the first's."""
        first = None
        for each in [campaign] if campaign else self.campaigns:
            step = next_step(each, rig=self.state.rig, specimen=specimen, stress=stress, station=station)
            if step.advice.status == "test" and not step.blockers:
                return each, step
            first = first or (each, step)
        return first


def screen_of(rig: Rig) -> Screen:
    """Priority and due date decide. Among equals the rig stays with the campaign that it served last, or the oldest."""
    [state] = rig_states([rig])
    latest = rig.runs.filter(cancel_reason="").select_related("campaign").order_by("pk").last()
    served = latest.campaign if latest else None
    mounted = {run.station: run for run in state.open_runs if run.station}
    running = (
        rig.campaigns.filter(status=Campaign.Status.RUNNING).select_related("deadline").order_by("started_at", "pk")
    )
    may_use_it = Campaign.rigs.through.objects.filter(campaign=OuterRef("campaign"), rig=rig)
    return Screen(
        state=state,
        stations={number: mounted.get(number) for number in sorted({*range(1, rig.stations + 1), *mounted})},
        waiting=sorted(open_runs().filter(Exists(may_use_it), station=None), key=lambda run: run.pk),
        campaigns=sorted(running, key=lambda campaign: (claim_of(campaign), campaign != served))[:MOST_CAMPAIGNS],
        served=served,
        last_ended=_last_ended(rig),
    )


def _last_ended(rig: Rig) -> Run | None:
    """A busy rig's is among the lab's newest results. Only a rig that has long stood idle has its own gone through."""
    logged, on_it = Result.objects.filter(AS_LOGGED), Q(rig=rig, is_open=False)
    recent = logged.filter(Exists(Run.objects.filter(on_it, pk=OuterRef("run"))), pk__in=newest_results())
    for results in (recent, logged.filter(run__in=Run.objects.filter(on_it))):
        if last := results.order_by("pk").values_list("run", flat=True).last():
            return Run.objects.get(pk=last)
    return None
