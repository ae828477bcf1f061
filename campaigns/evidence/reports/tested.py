"""A campaign's runs and results, read once for all chapters of its report."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from campaigns.models import Campaign, Result, Run
from campaigns.presentation import Table
from campaigns.workflow.findings.finding import ranges
from campaigns.workflow.findings.stretches import stated_period

__all__ = ["Tested", "load_tested", "ranges", "without_empty_columns"]


@dataclass(frozen=True)
class Tested:
    """`results` has all of them by id, corrected ones included, and `current` the one that stands, by its run's id."""

    campaign: Campaign
    runs: list[Run]
    results: dict[int, Result]
    current: dict[int, Result]

    @property
    def period(self) -> list[datetime]:
        """The first and last moment of testing; empty if no time is known."""
        times = [run.started_at for run in self.runs] + [result.ended_at for result in self.current.values()]
        known = [time for time in times if time]
        return [min(known), max(known)] if known else stated_period(self.campaign)


def load_tested(campaign: Campaign) -> Tested:
    runs = list(campaign.tests().prefetch_related("rig", "calibration", "specimen", "events__rig").order_by("number"))
    results = {result.pk: result for result in campaign.results.order_by("pk")}
    ended = {run.pk for run in runs if not run.is_open}
    return Tested(campaign, runs, results, {one.run_id: one for one in results.values() if one.run_id in ended})


def without_empty_columns(caption: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    used = [place for place in range(len(columns)) if any(row[place] for row in rows)]
    return Table(caption, [columns[place] for place in used], [[row[place] for place in used] for row in rows])
