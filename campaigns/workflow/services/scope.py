"""Checking what a campaign holds constant, which failures count, what its teeth stand for, and its days."""

from datetime import date

from analysis import InputError
from analysis.messages import Message
from campaigns.base import clock
from campaigns.models import Campaign
from campaigns.workflow.kinds import IMPORTED, is_static
from campaigns.workflow.queries.fractures import modes_on_offer

_EARLIEST = date(1900, 1, 1)


def check_scope(campaign: Campaign) -> None:
    _check_days(campaign)
    if campaign.mean_stress is not None:
        if campaign.stress_ratio is not None:
            raise InputError(
                Message("campaign.ratio_or_mean", "Give either the ratio R or a constant mean."),
                field="mean_stress",
            )
        _require_cyclic(campaign, "mean_stress")
        campaign.cycle(1)
    is_tooth = bool(campaign.design and campaign.design.is_tooth)
    if campaign.running_gear_factor and not is_tooth:
        raise InputError(
            Message("campaign.factor_only_for_teeth", "Only teeth on a pulsator have a factor to running gears."),
            field="running_gear_factor",
        )
    if is_tooth and not (campaign.running_gear_factor or is_static(campaign)):
        raise InputError(
            Message("campaign.needs_gear_factor", "State the factor to running gears; 0.9 is usual, and 1 is none."),
            field="running_gear_factor",
        )
    for name in ("failure_mode", "running_gear_factor"):
        if getattr(campaign, name):
            _require_cyclic(campaign, name)
    if campaign.failure_mode:
        offered = {mode.casefold(): mode for mode in modes_on_offer(campaign)}
        if campaign.failure_mode.casefold() not in offered:
            raise InputError(
                Message(
                    "campaign.unknown_failure_mode",
                    "Name one place or origin or mode from the lab's lists, as in “origin: Surface”.",
                ),
                field="failure_mode",
            )
        campaign.failure_mode = offered[campaign.failure_mode.casefold()]


def _check_days(campaign: Campaign) -> None:
    first, last = campaign.tested_from, campaign.tested_until
    if not (first or last):
        return
    if campaign.kind != IMPORTED:
        raise InputError(
            Message("campaign.days_of_imports", "Only imported results need these days; other tests have their times."),
            field="tested_from",
        )
    if not (first and last and _EARLIEST <= first <= last <= clock.today()):
        raise InputError(
            Message("campaign.bad_days", "Give the first and the last day of the tests, in order, and up to today."),
            field="tested_until" if first else "tested_from",
        )


def _require_cyclic(campaign: Campaign, field: str) -> None:
    if is_static(campaign):
        raise InputError(Message("campaign.not_for_static", "This does not apply to a static series."), field=field)
