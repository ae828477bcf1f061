"""What lies ahead of each campaign. The lab's page, the week, the plan and the mail all tell it from here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Q

from campaigns.base import clock
from campaigns.models import Campaign, Deadline, Forecast, Rig
from campaigns.workflow.jobs.forecasts import to_forecast
from campaigns.workflow.queries.forecasts import claim_of, deadline_in, newest_forecast, outlooks
from campaigns.workflow.queries.rigs import CALIBRATION_NOTICE, RigState, rig_states
from campaigns.workflow.queries.supply import Supply, supplies


@dataclass(frozen=True)
class Prospect:
    """Rigs and stock are as they are now. `forecast_row` can be some minutes older, and is empty before the first."""

    campaign: Campaign
    rigs: list[RigState]
    supply: Supply
    forecast_row: dict[str, Any]

    @property
    def deadline(self) -> Deadline:
        return deadline_in(self.campaign)

    @property
    def outlook(self) -> dict[str, Any]:
        """The forecast, without what it says of a due date that has changed since."""
        row, due = self.forecast_row, self.deadline.due_on
        if row and row["due_on"] != (due and due.isoformat()):
            row = row | {"verdict": "", "late_probability": None, "causes": [], "remedy": ""}
        return row | {"lacks_specimens": self.supply.lacking}

    @property
    def may_be_late(self) -> bool:
        return self.outlook.get("verdict") in ("late", "at_risk")

    @property
    def lapsing(self) -> list[RigState]:
        """Its rigs whose calibration will have ended before it has. With no forecast, those where that is near."""
        row = self.forecast_row
        end = row["end_90"] if row.get("simulated") else clock.now() + CALIBRATION_NOTICE
        return [state for state in self.rigs if (gap := state.calibration_gap) and (not end or gap.start < end)]

    @property
    def obstacles(self) -> list[str]:
        """What stops it, or will unless someone acts."""
        found, lapsing = [], self.lapsing
        for state in self.rigs:
            found += [*state.blockers, *(state.calibration_ahead if state in lapsing else ())]
        return [*found, self.supply.shortage.words] if self.supply.shortage else found

    @property
    def reasons(self) -> list[str]:
        """All that holds it up, the gravest first."""
        return [*self.obstacles, *self.outlook.get("causes", [])]


def campaigns_ahead(also: Campaign | None = None) -> list[Campaign]:
    """Those that are forecast, in the order in which they get a rig."""
    chosen = Campaign.objects.filter(Q(pk__in=to_forecast()) | Q(pk=also.pk if also else 0))
    related = chosen.select_related("deadline", "project", "design", "second_design").prefetch_related("rigs")
    return sorted(related.order_by("pk"), key=claim_of)


def prospects(
    *, also: Campaign | None = None, states: Mapping[int, RigState] | None = None, forecast: Forecast | None = None
) -> dict[int, Prospect]:
    """By id, in that order. `also` is a draft to count in. Whoever has read the rigs or the forecast passes them."""
    campaigns, ahead = campaigns_ahead(also), outlooks(forecast or newest_forecast())
    states = states or {state.rig.pk: state for state in rig_states(Rig.objects.all())}
    stock = supplies(campaigns)
    return {
        one.pk: Prospect(one, [states[rig.pk] for rig in one.rigs.all()], stock[one.pk], ahead.get(one.pk, {}))
        for one in campaigns
    }
