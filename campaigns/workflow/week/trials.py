"""The forecast's futures once more, with one thing changed."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from analysis.forecast.queues import Queue, Simulation, Workshop
from analysis.kernel.families import Floats

Ends = dict[int, Floats]
"""By the campaign's id, its end in each future."""


class Trials:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self.workshop, self.queues = simulation, simulation.workshop, simulation.queues
        self.ends = _by_campaign(simulation)

    def after(
        self,
        rigs: Collection[int],
        *,
        workshop: Workshop | None = None,
        queues: Sequence[Queue] | None = None,
        futures: int | None = None,
    ) -> Ends:
        """Of the campaigns that a change on these rigs can reach. Only they are run again."""
        queues, reached = self.queues if queues is None else queues, set(rigs)
        while True:
            touched = [queue for queue in queues if reached & rigs_of(queue)]
            if (wider := reached.union(*map(rigs_of, touched))) == reached:
                return _by_campaign(self._simulation.varied(workshop or self.workshop, touched), futures)
            reached = wider

    def with_machine(self, rig: int, **changes: Any) -> Workshop:
        machines = self.workshop.machines
        return replace(self.workshop, machines={**machines, rig: replace(machines[rig], **changes)})


def rigs_of(queue: Queue) -> set[int]:
    return {*queue.rigs, *(rig for rig, _ in queue.running)}


def _by_campaign(simulation: Simulation, futures: int | None = None) -> Ends:
    """A campaign's first queue is its plan's. A later one holds its tests outside the plan."""
    ends: Ends = {}
    for queue, own in zip(simulation.queues, simulation.ends(futures).T, strict=False):
        ends.setdefault(queue.key, own)
    return ends
