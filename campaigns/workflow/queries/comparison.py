"""Two campaigns side by side."""

from collections.abc import Mapping
from dataclasses import replace

from analysis import InputError, Observation
from analysis.messages import Message
from analysis.observations import for_life_fits
from campaigns.evaluators.spectra.showing import require_same_loading
from campaigns.models import Campaign
from campaigns.presentation import Answer
from campaigns.tables.headers import as_level
from campaigns.workflow.kinds import is_pitting, is_static, options_of, quantity_of
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.queries.fractures import failure_mode_in_words


def compare_with_sources(given: Mapping[str, Campaign]) -> Answer:
    """The `first` and the `second`. Their evaluations are noted beforehand, so no later result can pass unmarked."""
    sources = [
        {"campaign": one.pk, "evaluation": one.evaluations.values_list("pk", flat=True).latest("version")}
        for one in (given["first"], given["second"])
    ]
    answer = compare_campaigns(given["first"], given["second"])
    return Answer({**answer.numbers, "sources": sources}, answer.summary)


def compare_campaigns(first: Campaign, second: Campaign) -> Answer:
    """Refuses two campaigns whose numbers do not mean the same."""
    from campaigns.evaluators.comparison.series import compare  # scipy's optimisers are slow to load

    if first == second:
        raise InputError(Message("comparison.same_campaign", "Choose two different campaigns."), field="second")
    require_same_loading((first.code, second.code), [options_of(campaign, ()) for campaign in (first, second)])
    scales = [_scale_in_words(campaign) for campaign in (first, second)]
    if _scale(first) != _scale(second):
        raise InputError(
            Message(
                "comparison.other_scales",
                "{first} gives {first_scale}, but {second} gives {second_scale}.",
                first=first,
                first_scale=scales[0],
                second=second,
                second_scale=scales[1],
            ),
            field="second",
        )
    series = [_observations(campaign) for campaign in (first, second)]
    limits = {campaign.runout_cycles for campaign in (first, second)}
    options = replace(options_of(first, series[0]), runout_cycles=min(filter(None, limits), default=None))
    names, medians = (first.code, second.code), [_own_median(first), _own_median(second)]
    answer = compare(series[0], series[1], options, names=names, static=is_static(first), medians=medians)
    caveats = list(answer.summary.caveats)
    caveats += [
        Message(
            "comparison.only_these_failures",
            "Of {campaign}, only these failures count: {mode}.",
            campaign=c,
            mode=failure_mode_in_words(c.failure_mode),
        )
        for c in (first, second)
        if c.failure_mode
    ]
    if (first.stress_ratio, first.mean_stress) != (second.stress_ratio, second.mean_stress):
        caveats.append(
            Message(
                "comparison.other_ratios",
                "The ratios R differ or one is not known, so a difference may come from the mean load.",
            )
        )
    caveats += [
        Message(
            "comparison.unknown_convention",
            "{campaign} does not say whether its levels are amplitudes, maxima or ranges. Check that both mean the "
            "same.",
            campaign=campaign,
        )
        for campaign in (first, second)
        if not is_static(campaign) and not as_level(quantity_of(campaign)).convention
    ]
    if len(limits) > 1 and options.runout_cycles:
        caveats.append(
            Message(
                "comparison.other_limits", "The run-out limits differ; broke or survived is judged at the lower one."
            )
        )
    return Answer({**answer.numbers, "caveats": caveats}, replace(answer.summary, caveats=caveats))


def _own_median(campaign: Campaign) -> float | None:
    """The median fatigue limit that the campaign's page shows, if that is up to date."""
    standing = evaluation_standing(campaign)
    if not (standing.shown and standing.is_current and (numbers := standing.shown.numbers)):
        return None
    on_curve = numbers.get("curve", {}).get("limit", {}).get("value")  # An S-N series may lead with another life.
    median: float | None = numbers.get("recommended", {}).get("strength_50")
    return on_curve if standing.shown.method == "sn" else median


def _scale(campaign: Campaign) -> tuple[object, ...]:
    basis = campaign.stress_correction if campaign.basis_over_correction else 1
    return is_static(campaign), is_pitting(campaign), campaign.convention, campaign.unit, basis, campaign.in_shear


def _scale_in_words(campaign: Campaign) -> str:
    """Other languages keep the capital of the quantity's label."""
    quantity = quantity_of(campaign)
    quantity = (
        quantity.restored(quantity.lower(), vars(quantity)) if isinstance(quantity, Message) else quantity.lower()
    )
    return Message("comparison.scale", "{quantity} in {unit}", quantity=quantity, unit=campaign.unit)


def _observations(campaign: Campaign) -> list[Observation]:
    return for_life_fits(campaign.evaluated_observations(), campaign.runout_cycles)
