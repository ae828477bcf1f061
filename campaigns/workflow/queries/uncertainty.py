"""The measurement uncertainty of a campaign's levels, from its rigs' calibrations and its specimens' sizes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from analysis import InputError, Outcome
from analysis.messages import Day, Message, all_of
from analysis.uncertainty import COVERAGE_FACTOR, StressUncertainty, stress_uncertainty
from analysis.wording import exact
from campaigns.models import Calibration, Campaign, Design, Order, Result, Run
from campaigns.models.specimens import DIMENSION_WORDS
from campaigns.presentation import Section
from campaigns.workflow.loads import load_exponent
from campaigns.workflow.orders import order_of
from campaigns.workflow.queries.calibrations import (
    calibrations_of,
    calibrations_of_run,
    first_uncovered_day,
    in_force_during,
)
from campaigns.workflow.sections import measurable

Share = tuple[float | None, str]
"""A share of the stress and where it comes from; or None, and the input that is missing."""

_MOST_NAMED = 4


@dataclass(frozen=True)
class Uncertainty:
    """That of the test with the largest. While an input is `missing`, nothing is `found`."""

    found: StressUncertainty | None
    load_source: str = ""
    section_source: str = ""
    missing: Sequence[str] = ()

    def section(self, numbers: Mapping[str, Any]) -> Section:
        from campaigns.evaluators.orders.uncertainty import TITLE, uncertainty_section

        if self.found is None:
            inputs = reduce(
                lambda first, last: Message("uncertainty.needs.both", "{first}; and {last}", first=first, last=last),
                self.missing,
            )
            return Section(
                TITLE, [Message("uncertainty.not_stated", "It is not stated, since it needs {inputs}.", inputs=inputs)]
            )
        return uncertainty_section(self.found, self.load_source, self.section_source, numbers)


def uncertainty_of(campaign: Campaign) -> Uncertainty:
    order = order_of(campaign)
    valid = campaign.current_results().exclude(outcome=Outcome.INVALID)
    ran = valid.exclude(run__rig=None).select_related("run__rig", "run__specimen__design")
    results = list(ran.prefetch_related("run__events"))
    imported = valid.filter(run__rig=None).exists()
    if not (results or imported):
        return Uncertainty(None, missing=[Message("uncertainty.needs.result", "a valid result")])
    loads = _loads(results, order)
    sections = {_section(result.run, order) for result in results}
    if imported:
        loads |= _imported_loads(campaign, order)
        sections.add(
            _stated(
                order.section_uncertainty_percent,
                Message("uncertainty.needs.imported_section", "that of the section for the imported tests"),
            )
        )
    if not campaign.in_stress:
        sections = {(0, "")}
    if missing := [what for shares in (loads, sections) for what in sorted(w for s, w in shares if s is None)]:
        return Uncertainty(None, missing=missing[:_MOST_NAMED])
    (load, load_source), (section, section_source) = (_largest(shares) for shares in (loads, sections))
    load /= load_exponent(campaign)
    try:
        return Uncertainty(stress_uncertainty(load=load, section=section or None), load_source, section_source)
    except InputError as error:
        cause = _without_full_stop(str(error))
        return Uncertainty(
            None, missing=[Message("uncertainty.needs.plausible", "plausible inputs ({cause})", cause=cause)]
        )


def _without_full_stop(text: str) -> str:
    """In English. A translation keeps its own."""
    return text.restored(text.rstrip("."), vars(text)) if isinstance(text, Message) else text.rstrip(".")


def _largest(shares: set[Share]) -> tuple[float, str]:
    share, source = max((share or 0, source) for share, source in shares)
    if len(shares) > 1:
        source = Message("uncertainty.source.largest", "{source}, the largest among the tests", source=source)
    return share, source


def _stated(percent: float | None, missing: str) -> Share:
    return (
        (percent / 100, Message("uncertainty.source.order", "as stated for this order")) if percent else (None, missing)
    )


def _loads(results: Sequence[Result], order: Order) -> set[Share]:
    rigs = {result.run.rig for result in results} | {e.rig for result in results for e in result.run.events.all()}
    known = calibrations_of(filter(None, rigs))
    shares: set[Share] = set()
    names = {rig.pk: rig.name for rig in rigs if rig}
    for result in results:
        in_force = calibrations_of_run(result.run, result.ended_at, known)
        if not in_force:
            shares.add(
                _stated(
                    order.load_uncertainty_percent,
                    Message(
                        "uncertainty.needs.calibration",
                        "a calibration of {rig} for its tests' dates",
                        rig=result.run.rig,
                    ),
                )
            )
        for calibration in in_force:
            shares.add(_by_calibration(calibration, names[calibration.rig_id], order))
    return shares


def _imported_loads(campaign: Campaign, order: Order) -> set[Share]:
    """From the calibrations of the rigs that the campaign is given, where these cover all its days."""
    first, last = campaign.tested_from, campaign.tested_until
    if first and last and not order.load_uncertainty_percent and (rigs := list(campaign.rigs.all())):
        known = calibrations_of(rigs)
        if not any(first_uncovered_day(known.get(rig.pk, []), first, last) for rig in rigs):
            return {
                _by_calibration(one, rig.name, order)
                for rig in rigs
                for one in in_force_during(known[rig.pk], first, last)
            }
    lacking = Message("uncertainty.needs.imported_load", "the uncertainty of the load for the imported tests")
    return {_stated(order.load_uncertainty_percent, lacking)}


def _by_calibration(calibration: Calibration, rig: str, order: Order) -> Share:
    day = Day(calibration.calibrated_on)
    if own := calibration.uncertainty_percent:
        source = Message("uncertainty.source.calibration", "by the calibration of {rig} of {day}", rig=rig, day=day)
        return own / 100, source
    lacking = Message(
        "uncertainty.needs.load",
        "the uncertainty of the load, which the calibration of {rig} of {day} does not give",
        rig=rig,
        day=day,
    )
    return _stated(order.load_uncertainty_percent, lacking)


def _section(run: Run, order: Order) -> Share:
    design = run.specimen.design if run.specimen else None
    by_size = design and measurable(design)
    if order.section_uncertainty_percent or not (design and by_size):
        return _stated(
            order.section_uncertainty_percent,
            Message("uncertainty.needs.section", "the uncertainty of the section, in per cent"),
        )
    bending, sizes = design.loading != Design.Loading.AXIAL, run.dimensions or {}  # Torsion goes with d³ too.
    if "diameter" in sizes or {"width", "thickness"} <= set(sizes):
        if not order.size_uncertainty:
            return None, Message("uncertainty.needs.size", "the uncertainty with which the specimens were measured")
        # One gauge measures width and thickness, so their errors add.
        powers = {"diameter": 2 + bending} if "diameter" in sizes else {"width": 1, "thickness": 1 + bending}
        share = sum(power * order.size_uncertainty / sizes[name] for name, power in powers.items())
        return share, Message(
            "uncertainty.source.measured",
            "measured {dimensions}, ± {error} mm",
            dimensions=all_of(DIMENSION_WORDS[name] for name in powers),
            error=exact(order.size_uncertainty),
        )
    if design.diameter and design.tolerance:
        expanded = COVERAGE_FACTOR * design.tolerance / math.sqrt(3)
        source = Message(
            "uncertainty.source.tolerance",
            "diameter not measured, taken as anywhere within its tolerance of ± {tolerance} mm",
            tolerance=exact(design.tolerance),
        )
        return (2 + bending) * expanded / design.diameter, source
    return None, Message(
        "uncertainty.needs.any_size",
        "the specimens' measured sizes, the tolerance of a round design, or the section's uncertainty",
    )
