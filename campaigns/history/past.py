"""A campaign as its history says it stood, rebuilt from folded records alone."""

from dataclasses import dataclass
from functools import cached_property

from analysis import Observation
from campaigns.history.checking import Records, Values
from campaigns.history.reading import as_record
from campaigns.models import Campaign, Order
from campaigns.models.observing import as_counted


@dataclass
class PastCampaign:
    """Each answer is worked out once, so make a new one after the records have been brought forward."""

    pk: int
    records: Records

    @cached_property
    def campaign(self) -> Campaign:
        campaign = as_record(Campaign, self.pk, self.records["campaign", self.pk])
        orders = [as_record(Order, pk, values) for pk, values in self.of_kind("order").items()]
        campaign.order = orders[0] if orders else Order()  # Or else today's would be read from the database.
        return campaign

    def of_kind(self, kind: str) -> dict[int, Values]:
        return {pk: values for (name, pk), values in self.records.items() if name == kind}

    @cached_property
    def runs(self) -> dict[int, Values]:
        return dict(sorted(self.of_kind("run").items(), key=lambda item: item[1]["number"]))

    @cached_property
    def results(self) -> dict[int, Values]:
        """Those that stood, in test order: not superseded, and not of a reopened test."""
        results = self.of_kind("result")
        superseded = {result["supersedes"] for result in results.values()}
        current = [
            (pk, result)
            for pk, result in results.items()
            if pk not in superseded and not self.runs[result["run"]]["is_open"]
        ]
        return dict(sorted(current, key=lambda item: self.runs[item[1]["run"]]["number"]))

    @cached_property
    def observations(self) -> list[Observation]:
        return as_counted(self.campaign.kind, self._observed)

    @property
    def evaluated_observations(self) -> list[Observation]:
        return as_counted(self.campaign.kind, self._observed, self.campaign.failure_mode, self.campaign.runout_cycles)

    @property
    def running_levels(self) -> list[float]:
        planned = (run for run in self.runs.values() if run["exclusive"] or not run.get("retested"))
        return [run["stress"] or 0 for run in planned if run["is_open"]]

    @property
    def _observed(self) -> list[Values]:
        return [self.runs[result["run"]] | result for result in self.results.values()]
