"""What one rig is doing, or is to do next, across all campaigns."""

from dataclasses import dataclass

from campaigns.models import Campaign, Rig, Run, Specimen
from campaigns.workflow.queries.rigs import RigState, open_runs, rig_states
from campaigns.workflow.queries.steps import Step, next_step

MOST_CAMPAIGNS = 20


@dataclass(frozen=True)
class Screen:
    """`mounted` is on the rig, newest first. `waiting` was paused and taken off a rig, and could go on here."""

    state: RigState
    mounted: list[Run]
    waiting: list[Run]
    campaigns: list[Campaign]

    def offer(
        self, campaign: Campaign | None = None, *, specimen: Specimen | None = None, stress: float | None = None
    ) -> tuple[Campaign, Step] | None:
        """The step of the campaign that is asked for, or else of the first that can start here, or else the first's."""
        first = None
        for each in [campaign] if campaign else self.campaigns:
            step = next_step(each, rig=self.state.rig, specimen=specimen, stress=stress)
            if step.advice.status == "test" and not step.blockers:
                return each, step
            first = first or (each, step)
        return first


def screen_of(rig: Rig) -> Screen:
    """The campaign that the rig served last comes first, so that it stays with it; then the oldest."""
    [state] = rig_states([rig])
    last = rig.runs.filter(cancel_reason="").order_by("pk").values_list("campaign", flat=True).last()
    running = rig.campaigns.filter(status=Campaign.Status.RUNNING).order_by("started_at", "pk")
    return Screen(
        state=state,
        mounted=sorted((run for run in state.open_runs if run.station), key=lambda run: -run.pk),
        waiting=list(open_runs().filter(station=None, campaign__rigs=rig).order_by("pk")),
        campaigns=sorted(running, key=lambda campaign: campaign.pk != last)[:MOST_CAMPAIGNS],
    )
