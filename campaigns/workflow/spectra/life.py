"""The life under a spectrum, from the values of its form or request."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from analysis import InputError, NotEstimable, Refusal
from analysis.messages import Message
from analysis.wording import exact
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.spectra.life import Settings
from campaigns.calculators.spectra.life_summary import spectrum_life
from campaigns.evaluators.spectra.curve_tests import CurveTests
from campaigns.evaluators.spectra.gassner import Measured
from campaigns.models import Campaign, Spectrum
from campaigns.presentation import Answer
from campaigns.workflow.parts.evidence import Evidence


def life_under_spectrum(given: Mapping[str, Any]) -> Answer:
    """Without a damage sum, that of a finished Gassner campaign against the same curve is used."""
    inputs = Inputs.of(given)
    spectrum: Spectrum = inputs.values.pop("spectrum")
    told = Message(
        "spectrum_life.source",
        "The spectrum {name}: {cycles} cycles a pass.",
        name=spectrum,
        cycles=exact(spectrum.loads.length),
    )
    inputs.supply({}, told, spectrum=spectrum.pk)
    campaign, gassner = inputs.values.pop("campaign", None), inputs.values.pop("damage_campaign", None)
    confidence = Settings(**inputs.values).confidence
    tests = _supply_curve(inputs, Evidence.of(campaign, "campaign", any_load=True)) if campaign else None
    if gassner and "damage_sum" in inputs.values:
        raise InputError(
            Message("spectrum_life.sum_twice", "Give a damage sum or the campaign that measured it, not both."),
            field="damage_sum",
        )
    if gassner:
        _supply_sum(inputs, gassner, confidence)
    elif campaign and "damage_sum" not in inputs.values and (gassner := _measured_against(campaign, spectrum)):
        with suppress(InputError):
            _supply_sum(inputs, gassner, confidence)
    try:
        return inputs.told_in(spectrum_life(spectrum.loads, Settings(**inputs.values), tests))
    except NotEstimable as refusal:
        raise InputError(str(refusal), field="campaign") from None


def _supply_curve(inputs: Inputs, evidence: Evidence) -> CurveTests:
    source, options = evidence.campaign, evidence.options
    tests = CurveTests(source.code, evidence.observations(), options.runout_cycles, options.memory)
    factor = evidence.to_reference(inputs)
    evidence.supply(inputs, {"unit": source.unit}, Message("spectrum_life.curve", "the S-N curve, in amplitudes"))
    return tests.times(factor)


def _measured_against(curve: Campaign, spectrum: Spectrum) -> Campaign | None:
    """The newest, and under this very spectrum if there is one."""
    finished = [Campaign.Status.COMPLETED, Campaign.Status.APPROVED]
    found = Campaign.objects.filter(status__in=finished, procedure_settings__loading__curve_tests__name=curve.code)
    return max(found, key=lambda one: (one.plan.get("spectrum") == spectrum.name, one.pk), default=None)


def _supply_sum(inputs: Inputs, campaign: Campaign, confidence: float) -> None:
    """The lower end of a two-sided interval is the one-sided bound that the life needs."""
    evidence = Evidence.of(campaign, "damage_campaign", any_load=True)
    sums = Measured(evidence.observations(), evidence.options).sums(max(2 * confidence - 1, 0.01))
    measured = {form: [one.median, one.interval.lower] for form, one in sums.items() if not isinstance(one, Refusal)}
    if isinstance(first := sums["elementary"], Refusal):
        lacking = Message("spectrum_life.no_sum", "{campaign} has no damage sum.", campaign=campaign)
        raise evidence.refusal(lacking, first.not_estimable)
    what = Message(
        "spectrum_life.sum", "the damage sum, measured under {spectrum}", spectrum=campaign.plan.get("spectrum")
    )
    evidence.supply(inputs, {"measured": measured}, what)
    inputs.caveats.append(
        Message(
            "spectrum_life.sum_from",
            "The damage sum is that of {campaign}. It holds for like spectra and like parts only.",
            campaign=campaign,
        )
    )
