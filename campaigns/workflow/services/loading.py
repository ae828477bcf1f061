"""Checking the spectrum and the S-N campaign that a plan names, and copying them into its settings."""

from typing import Any

from analysis import InputError
from analysis.messages import Message
from analysis.spectra.spectrum import Spectrum
from campaigns.evaluators.spectra.showing import MOST_ROWS
from campaigns.models import Campaign
from campaigns.models.spectra import IN_USE
from campaigns.workflow.inputs.spectra import CURVE_FROM
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.spectra import curve_tests_for, loading_of

MOST_PROGRAMME_BLOCKS = MOST_ROWS
"""So that the report lists each."""


def loading_for(campaign: Campaign) -> dict[str, Any]:
    """An imported campaign may name neither, and then has the Gassner line alone."""
    name, code, loading = campaign.plan.get("spectrum"), campaign.plan.get(CURVE_FROM), {}
    guided, kept = campaign.kind != IMPORTED, loading_of(campaign).get("spectrum")
    sequence = campaign.plan.get("sequence", "blocks")
    if kept and guided and campaign.status != Campaign.Status.DRAFT:
        fixed = Message("amendment.fixed", "This is fixed once a campaign has started. Plan a new campaign instead.")
        if name != kept["name"]:
            raise InputError(fixed, field="spectrum")
        if sequence != campaign.procedure_settings["sequence"]:
            raise InputError(fixed, field="sequence")
    if kept and name == kept["name"] and campaign.status != Campaign.Status.DRAFT:  # It may be withdrawn by now.
        loading["spectrum"] = kept
    elif name or code or guided:
        if not (record := IN_USE.filter(name=name).first() if isinstance(name, str) else None):
            raise InputError(
                Message("gassner.needs_spectrum", "Choose a spectrum that is on record."), field="spectrum"
            )
        loading["spectrum"] = record.blocks
    if guided and sequence == "blocks" and not suits_programme(Spectrum.load(loading["spectrum"])):
        raise InputError(
            Message(
                "gassner.no_programme",
                "A block programme has at most {most} blocks, each of whole cycles. Run this spectrum in random "
                "order, or count its history again as one that repeats, in 8 classes.",
                most=MOST_PROGRAMME_BLOCKS,
            ),
            field="sequence",
        )
    if code:
        loading["curve_tests"] = curve_tests_for(campaign, code)
    return loading


def suits_programme(spectrum: Spectrum) -> bool:
    return len(spectrum.counts) <= MOST_PROGRAMME_BLOCKS and not any(count % 1 for count in spectrum.counts)
