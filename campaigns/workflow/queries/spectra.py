"""What a campaign under a spectrum is loaded with, and what its damage sum is measured against.

Its plan names the two. Its `procedure_settings` hold a copy of both, so that its own history has all that it rests on.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import InputError
from analysis.messages import Message, Plural
from analysis.plain import plain
from analysis.spectra.spectrum import CLASSES, Spectrum, in_classes
from analysis.wording import exact, number, percent
from campaigns.evaluators.spectra import showing
from campaigns.evaluators.spectra.curve_tests import OTHER_RATIO, CurveTests, convention_factor, unit_factor
from campaigns.models import Campaign, Design, Rig
from campaigns.presentation import Fact
from campaigns.workflow.inputs.spectra import CURVE_FROM, CURVE_LABEL, curve_campaigns
from campaigns.workflow.kinds import LOADING, procedure_of, under_spectrum
from campaigns.workflow.loads import Setting, setting_for
from campaigns.workflow.sections import Dimensions

CYCLES_OR_PASSES = Message("passes.or_cycles", "Give the cycles or the passes, not both.")
COARSE = 0.02
"""A block whose setting misses it by more than this share does noticeably other damage."""


@dataclass(frozen=True)
class Block:
    share: float
    cycles: float
    setting: Setting


@dataclass(frozen=True)
class Programme:
    """One pass, in a rig's units. The blocks are run `in_order`, or else they are the classes of a random sequence."""

    name: str
    length: float
    in_order: bool
    blocks: list[Block]

    @property
    def instruction(self) -> str:
        told = {"name": self.name, "cycles": exact(self.length)}
        if self.in_order:
            return Message(
                "programme.in_order", "Repeat the blocks of {name} in order. A pass has {cycles} cycles.", **told
            )
        return Message("programme.random", "Repeat {name} in random order. A pass has {cycles} cycles.", **told)

    @property
    def has_means(self) -> bool:
        return any(block.setting.mean for block in self.blocks)

    @property
    def rows(self) -> list[dict[str, str]]:
        """Where the specimen turns, the one load that is set stands as the amplitude."""
        return [
            {
                "cycles": exact(block.cycles),
                **{
                    name: block.setting.digits(block.setting.value if load is None else load)
                    for name in ("amplitude", "mean", "minimum", "maximum")
                    for load in [getattr(block.setting, name)]
                },
            }
            for block in self.blocks
        ]


def loading_of(campaign: Campaign) -> dict[str, Any]:
    return campaign.procedure_settings.get(LOADING) or {}


def spectrum_of(campaign: Campaign) -> Spectrum | None:
    return Spectrum.load(stored) if (stored := loading_of(campaign).get("spectrum")) else None


def programme_of(
    campaign: Campaign, design: Design | None, rig: Rig | None, peak: float | None, dimensions: Dimensions | None = None
) -> Programme | None:
    """Each block is a level of its own, at the campaign's stress ratio or mean."""
    if not (design and rig and peak and (spectrum := spectrum_of(campaign))):
        return None
    shares, counts = np.array(spectrum.amplitudes), np.array(spectrum.counts)
    if len(shares) > CLASSES + 1:
        shares, counts, _ = in_classes(shares, counts)
    with suppress(InputError):  # A rig that does not suit is refused where the run is to start.
        blocks = [
            Block(share, count, setting_for(campaign, design, rig, share * peak, dimensions))
            for share, count in zip(shares.tolist(), counts.tolist(), strict=True)
        ]
        return Programme(
            spectrum.name, spectrum.length, campaign.procedure_settings.get("sequence") == "blocks", blocks
        )
    return None


def cycles_of_passes(campaign: Campaign, passes: float) -> int:
    if not (spectrum := spectrum_of(campaign)):
        raise InputError(Message("passes.no_spectrum", "Only a test under a spectrum has passes."), field="passes")
    return round(passes * spectrum.length)


def curve_tests_for(campaign: Campaign, code: object) -> dict[str, Any]:
    """The present results of that S-N campaign, in this campaign's levels."""
    source = curve_campaigns().filter(code=code).first() if isinstance(code, str) else None
    if source is None:
        raise InputError(
            Message("gassner.no_such_curve", "{code} is no S-N campaign that has been started.", code=code),
            field=CURVE_FROM,
        )
    factor = 1 / unit_factor(campaign.unit, source.unit, CURVE_FROM)
    ratios = (campaign.stress_ratio, source.stress_ratio)
    means = (campaign.mean_stress, source.mean_stress and source.mean_stress * factor)
    stated = all((ratio, mean) != (None, None) for ratio, mean in zip(ratios, means, strict=True))
    if stated and (ratios[0] != ratios[1] or not np.isclose(means[0] or 0, means[1] or 0)):
        raise InputError(OTHER_RATIO, field=CURVE_FROM)
    if campaign.convention != source.convention:
        own, theirs = (convention_factor(c.convention, c.stress_ratio, CURVE_FROM) for c in (campaign, source))
        factor *= theirs / own
    tests = CurveTests(source.code, source.evaluated_observations(), source.runout_cycles)
    return dict(plain(tests.times(factor)))


def curve_has_changed(campaign: Campaign) -> bool:
    if not (kept := loading_of(campaign).get("curve_tests")):
        return False
    try:
        return bool(curve_tests_for(campaign, kept["name"]) != kept)
    except InputError:
        return True


def loading_facts(campaign: Campaign) -> list[Fact]:
    facts = []
    if spectrum := spectrum_of(campaign):
        told = Message(
            "plan_facts.spectrum",
            "{name}, {cycles} cycles a pass; a level is its peak",
            name=spectrum.name,
            cycles=exact(spectrum.length),
        )
        facts.append(Fact(showing.SPECTRUM, told))
    if tests := loading_of(campaign).get("curve_tests"):
        facts.append(Fact(CURVE_LABEL, tests["name"]))
    return facts


def loading_warnings(campaign: Campaign) -> list[str]:
    """What limits the meaning of the damage sum."""
    if not under_spectrum(campaign):
        return []
    warnings = _too_coarse(campaign)
    if source := Campaign.objects.filter(code=loading_of(campaign).get("curve_tests", {}).get("name", "")).first():
        pairs = ((campaign.design_id, source.design_id), (campaign.material_id, source.material_id))
        if any(own and theirs and own != theirs for own, theirs in pairs):
            warnings.append(
                Message(
                    "gassner.other_specimens",
                    "{curve} tested another design or material, and the damage sum contains that difference.",
                    curve=source,
                )
            )
        if campaign.status != Campaign.Status.APPROVED and curve_has_changed(campaign):
            warnings.append(
                Message(
                    "gassner.curve_changed",
                    "The results of {curve} have changed since they were copied. Amend the plan to take them.",
                    curve=source,
                )
            )
    return warnings


def _too_coarse(campaign: Campaign) -> list[str]:
    """Of the blocks that do damage, which the smallest hardly do."""
    procedure = procedure_of(campaign)
    lowest = procedure.planned_levels[0][0] if procedure else 0
    for rig in campaign.rigs.order_by("name") if lowest else ():
        programme = programme_of(campaign, campaign.design, rig, lowest)
        blocks = [block for block in programme.blocks if block.share > 0.25] if programme else []
        if off := [miss for b in blocks if (miss := abs(b.setting.stress / (b.share * lowest) - 1)) > COARSE]:
            return [
                Plural(
                    "gassner.coarse_rig",
                    "{rig} misses {n} block by up to {miss} at the level {level}, which the damage sum leaves out.",
                    "{rig} misses {n} blocks by up to {miss} at the level {level}, which the damage sum leaves out.",
                    len(off),
                    rig=rig,
                    miss=percent(max(off), 2),
                    level=number(lowest),
                )
            ]
    return []
