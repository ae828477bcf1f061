"""The levels that a plan offers its free stations: each one as if those before it were running already.

Whoever starts first, the others keep their levels. So a run that starts out of turn stores what its advice took to be
running, and the row of offers stands until the next result or amendment.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from analysis import Observation
from analysis.procedures import Advice, Procedure
from campaigns.models import Campaign, Run
from campaigns.workflow.rules import OUT_OF_TURN


@dataclass(frozen=True)
class Offer:
    """`beside` has the levels that its advice took to be running, where those are not the open runs'."""

    advice: Advice
    beside: list[float] | None = None

    def to_store(self, campaign: Campaign) -> dict[str, Any]:
        """For the run's stored advice."""
        if self.beside is None:
            return {}
        return {OUT_OF_TURN: {"beside": self.beside, "campaign_version": campaign.version}}


def planned_runs(open_runs: Iterable[Run]) -> list[Run]:
    """A run-out's second test takes a rig, but no place in the plan."""
    return [run for run in open_runs if run.exclusive or not run.retested]


def running_levels(open_runs: Iterable[Run]) -> list[float]:
    return [run.stress or 0 for run in planned_runs(open_runs)]


def offers(
    campaign: Campaign, procedure: Procedure, observations: Sequence[Observation], open_runs: Sequence[Run], now: Advice
) -> Iterator[Offer]:
    """Each costs one advice, so take no more than are needed. `now` is the advice beside the open runs."""
    runs, running = planned_runs(open_runs), running_levels(open_runs)

    def row(beside: list[float]) -> Iterator[Offer]:
        while (advice := now if beside == running else procedure.advise(observations, beside)).status == "test":
            yield Offer(advice, None if beside == running else beside)
            beside = [*beside, advice.stress or 0]

    turns = [_turn(campaign, run) for run in runs]
    first = next((place for place, turn in enumerate(turns) if turn is not None), None)
    if first is None:
        return row(running)
    taken = {
        (place if turn is None else turn) - first: running[place] for place, turn in enumerate(turns) if place >= first
    }
    rest = row(running[:first])
    head = list(islice(rest, max(*taken, 0) + 1))
    found = {place: offer.advice.stress or 0 for place, offer in enumerate(head) if place in taken}
    if found != taken or len(taken) != len(runs) - first:  # Since then a run was taken back, or departed from the row.
        return row(running)
    return chain((offer for place, offer in enumerate(head) if place not in taken), rest)


def _turn(campaign: Campaign, run: Run) -> int | None:
    """How many runs its advice took to be open, if it started out of turn in the present row."""
    stored = (run.advice or {}).get(OUT_OF_TURN)
    return len(stored["beside"]) if stored and stored["campaign_version"] == campaign.version else None
