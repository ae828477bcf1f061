"""Two campaigns side by side."""

from dataclasses import replace

from analysis import InputError, Observation
from analysis.observations import for_life_fits
from campaigns.models import Campaign
from campaigns.presentation import Answer
from campaigns.tables.headers import as_level
from campaigns.workflow.kinds import is_static, options_of, quantity_of


def compare_campaigns(first: Campaign, second: Campaign) -> Answer:
    """Refuses two campaigns whose numbers do not mean the same."""
    from campaigns.evaluators.comparison.series import compare  # scipy's optimisers are slow to load

    if first == second:
        raise InputError("Choose two different campaigns.", field="second")
    scales = [f"{quantity_of(campaign).lower()} in {campaign.unit}" for campaign in (first, second)]
    if _scale(first) != _scale(second):
        raise InputError(f"{first} gives {scales[0]}, but {second} gives {scales[1]}.", field="second")
    series = [_observations(campaign) for campaign in (first, second)]
    limits = {campaign.runout_cycles for campaign in (first, second)}
    options = replace(options_of(first, series[0]), runout_cycles=min(filter(None, limits), default=None))
    answer = compare(series[0], series[1], options, names=(first.code, second.code), static=is_static(first))
    caveats = list(answer.summary.caveats)
    caveats += [f"Of {c}, only these failures count: {c.failure_mode}." for c in (first, second) if c.failure_mode]
    if (first.stress_ratio, first.mean_stress) != (second.stress_ratio, second.mean_stress):
        caveats.append("The stress ratios differ or one is not known, so a difference may come from the mean stress.")
    caveats += [
        f"{campaign} does not say whether its levels are amplitudes, maxima or ranges. Check that both mean the same."
        for campaign in (first, second)
        if not is_static(campaign) and not as_level(quantity_of(campaign)).convention
    ]
    if len(limits) > 1 and options.runout_cycles:
        caveats.append("The run-out limits differ; broke or survived is judged at the lower one.")
    return Answer({**answer.numbers, "caveats": caveats}, replace(answer.summary, caveats=caveats))


def _scale(campaign: Campaign) -> tuple[object, ...]:
    basis = campaign.stress_correction if campaign.basis_over_correction else 1
    return is_static(campaign), campaign.convention, campaign.unit, basis


def _observations(campaign: Campaign) -> list[Observation]:
    return for_life_fits(campaign.evaluated_observations(), campaign.runout_cycles)
