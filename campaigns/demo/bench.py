"""A simulated operator at simulated rigs."""

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta

from campaigns.base import clock
from campaigns.models import Campaign, Result, Run, User
from campaigns.workflow.queries.steps import CHECKLIST, next_step
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import log_result
from campaigns.workflow.services.runs import confirm_preparation, start_run

CHANGEOVER = timedelta(minutes=25)


@dataclass(frozen=True)
class Truth:
    """Each notch has a normal fatigue limit and, above it, a lognormal life around N = knee (S/limit)^−slope."""

    limit: float
    limit_sd: float
    slope: float = 8
    knee_cycles: float = 1.5e6
    sd_lg: float = 0.16

    def life(self, stress: float, chance: random.Random) -> float:
        if stress < chance.gauss(self.limit, self.limit_sd):
            return math.inf
        return self.knee_cycles * max(stress / self.limit, 1) ** -self.slope * 10 ** chance.gauss(0, self.sd_lg)


class Bench:
    """Runs one campaign by its advice, on a clock of its own that moves as the rig would."""

    def __init__(self, campaign: Campaign, truth: Truth, operator: User, start: datetime, seed: int) -> None:
        self.campaign, self.truth, self.operator, self.time = campaign, truth, operator, start
        self.chance = random.Random(seed)

    @contextmanager
    def after(self, wait: timedelta = CHANGEOVER) -> Iterator[None]:
        self.time += wait
        with clock.fixed_at(min(self.time, clock.now())):
            yield

    def start(self, *, above_advice: float = 0, reason: str = "") -> Run:
        with self.after():
            step = next_step(self.campaign)
            if step.needs_preparation and step.rig:
                confirm_preparation(actor=self.operator, campaign=self.campaign, rig=step.rig, items=CHECKLIST)
            return start_run(
                actor=self.operator,
                campaign=self.campaign,
                specimen=step.specimen,
                rig=step.rig,
                stress=step.stress and step.stress + above_advice,
                deviation_reason=reason,
            )

    def log(self, run: Run, entry: Entry | None = None) -> Result:
        entry = entry or self.outcome(run)
        seconds = (entry.cycles or 0) / run.rig.frequency_hz if run.rig else 0
        with self.after(timedelta(seconds=seconds)):
            return log_result(actor=self.operator, run=run, entry=entry)[0]

    def test(self, times: int = 1) -> None:
        for _ in range(times):
            self.log(self.start())

    def finish(self) -> None:
        while Campaign.objects.get(pk=self.campaign.pk).is_running:
            self.test()
        self.campaign.refresh_from_db()

    def outcome(self, run: Run) -> Entry:
        if run.stress is None:
            return Entry(outcome="failure", stress=round(self.chance.gauss(self.truth.limit, self.truth.limit_sd)))
        life, notch = min((self.truth.life(run.stress, self.chance), n + 1) for n in range(run.notches))
        limit = self.campaign.runout_cycles or math.inf
        if life >= limit:
            return Entry(outcome="runout", cycles=int(limit))
        return Entry(outcome="failure", cycles=int(round(life, -2)), broken_notch=notch if run.notches > 1 else None)
