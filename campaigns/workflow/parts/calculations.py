"""Notch factors and Locati's estimate, from the values of their form or request."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from analysis import InputError, NotEstimable
from analysis.argument_names import argument_name
from analysis.curves import fit_curve
from analysis.errors import require_probability
from analysis.messages import Joined, Message, all_of
from analysis.parts import Step
from analysis.parts.bounds import limit_with_interval
from analysis.parts.notch import require_confidence
from analysis.precision import LARGEST_ERROR, NOT_CONVERGED
from analysis.wording import exact, number, percent
from campaigns.calculators.parts.locati import locati
from campaigns.calculators.parts.notch import ONE_SLIP_LAYER, notch_factors
from campaigns.calculators.parts.origins import Inputs
from campaigns.evaluators.curves.answer import guess_of
from campaigns.evaluators.options import shear_and_normal
from campaigns.models import Design
from campaigns.presentation import Answer
from campaigns.workflow.parts.evidence import CURVES, Evidence
from campaigns.workflow.rules import evaluate_with


def notch(given: Mapping[str, Any]) -> Answer:
    inputs = Inputs.of(given)
    probability = inputs.values.pop("probability", 0.5)
    require_probability(probability=probability)
    if steel := inputs.values.pop("steel", None):
        if {"slip_layer", "yield_strength"} & inputs.values.keys():
            raise InputError(ONE_SLIP_LAYER, field="steel")
        inputs.values["yield_strength"] = steel.yield_strength
    first, second = inputs.values.pop("design", None), inputs.values.pop("second_design", None)
    if first:
        _supply_notch(inputs, first, "", "design")
    if second:
        _supply_notch(inputs, second, "second_", "second_design")
    names = ("smooth_campaign", "notched_campaign")
    chosen = {name: Evidence.of(inputs.values.pop(name), name, shear=True) for name in names if name in inputs.values}
    if "smooth_campaign" in chosen:
        chosen["smooth_campaign"].require_smooth()
    notched = chosen.get("notched_campaign")
    if notched and notched.campaign.design and notched.campaign.design.kind == Design.Kind.SMOOTH:
        raise notched.refusal(
            Message(
                "part_source.not_notched",
                "{campaign} tested smooth bars, but notched ones are needed here.",
                campaign=notched.campaign,
            )
        )
    require_confidence(confidence := inputs.values.get("confidence", 0.9))
    intervals = {}
    for name, evidence in chosen.items():
        limit, *ends = (value * evidence.to_amplitude for value in fatigue_limit(evidence, probability, confidence))
        if ends[0] > 0:
            intervals[name.replace("campaign", "interval")] = ends
        what = Message(
            "part_source.limit",
            "a fatigue limit of {limit} MPa in amplitude, at {probability} failure probability",
            limit=number(limit),
            probability=percent(probability),
        )
        evidence.supply(inputs, {name.replace("campaign", "limit"): limit}, what)
        evidence.note_unstated_convention(inputs)
    if {"smooth_interval", "notched_interval"} <= {*intervals, *inputs.values}:
        inputs.values |= intervals
    if len(chosen) == 2:
        _require_comparable(inputs, *chosen.values())
    return inputs.told_in(notch_factors(**inputs.values))


def locati_estimate(given: Mapping[str, Any]) -> Answer:
    inputs = Inputs.of(given)
    if "campaign" in inputs.values:
        evidence = Evidence.of(inputs.values.pop("campaign"), "campaign", shear=True)
        knee = (evidence.evaluation.numbers or {}).get("recommended", {})
        if "ND" not in knee:
            knee = evidence.block(
                "knee", Message("part_source.no_knee", "{campaign} has no knee.", campaign=evidence.campaign)
            )
        what = Message(
            "part_source.knee",
            "the exponent {exponent} and the knee at {knee} cycles",
            exponent=number(knee["k"]),
            knee=number(knee["ND"], 3),
        )
        evidence.supply(inputs, {"exponent": knee["k"], "knee_cycles": knee["ND"]}, what)
    inputs.require("stresses", "cycles", "exponent", "knee_cycles")
    stresses, cycles = inputs.values.pop("stresses"), inputs.values.pop("cycles")
    if len(stresses) != len(cycles):
        raise InputError(
            Message(
                "part_source.uneven_steps",
                "There are {stresses} stresses, but {cycles} cycle counts.",
                stresses=len(stresses),
                cycles=len(cycles),
            ),
            field="cycles",
        )
    return inputs.told_in(locati([Step(*step) for step in zip(stresses, cycles, strict=True)], **inputs.values))


def fatigue_limit(evidence: Evidence, probability: float, confidence: float = 0.9) -> tuple[float, float, float]:
    """Of one notch, in the campaign's own convention: the estimate and its two-sided interval, which may reach 0."""
    observations = evidence.observations()
    if evidence.method in CURVES:
        try:
            curve = fit_curve(
                observations, runout_cycles=evidence.campaign.runout_cycles, guess=guess_of(evidence.options)
            )
            return limit_with_interval(curve, probability, confidence)
        except NotEstimable as error:
            raise evidence.refusal(evidence.no_limit, str(error)) from None
    evidence.block("posterior", evidence.no_limit)
    options = {**evidence.evaluation.options, "probability": probability, "confidence": (1 + confidence) / 2}
    posterior = evaluate_with(evidence.method, observations, options).numbers["posterior"]
    if "stress" not in posterior:
        lacking = Message(
            "part_source.no_limit_at",
            "{campaign} has no fatigue limit at {probability}.",
            campaign=evidence.campaign,
            probability=percent(probability),
        )
        raise evidence.refusal(lacking, posterior["not_estimable"])
    if posterior["numerical_error"] > LARGEST_ERROR:
        raise evidence.refusal(evidence.no_limit, NOT_CONVERGED)
    stress = posterior["stress"]
    return stress, min(posterior["lower_bound"], stress), max(posterior["upper_bound"], stress)


def _supply_notch(inputs: Inputs, design: Design, prefix: str, field: str) -> None:
    if design.alpha is None:
        raise InputError(
            Message("part_source.no_alpha", "{design} has no stress concentration factor on record.", design=design),
            field=field,
        )
    values = {f"{prefix}alpha": design.alpha, f"{prefix}gradient": design.gradient}
    # The slip layer belongs to the material, so one typed in for another steel takes precedence.
    if not prefix and design.gradient and not {"slip_layer", "yield_strength"} & inputs.values.keys():
        values["slip_layer"] = design.slip_layer
    listed = Joined(
        ", ", (Joined(" ", [argument_name(n.removeprefix(prefix)), exact(v)]) for n, v in values.items() if v)
    )
    inputs.supply(
        values,
        Message("part_source.design", "The specimen design {design}: {listed}.", design=design, listed=listed),
        design=design.pk,
    )


def _require_comparable(inputs: Inputs, smooth: Evidence, notched: Evidence) -> None:
    first, second = smooth.campaign, notched.campaign
    if first == second:
        raise notched.refusal(
            Message("part_source.same_campaign", "{campaign} is the smooth campaign already.", campaign=second)
        )
    if first.in_shear != second.in_shear:
        raise notched.refusal(shear_and_normal(first, second))
    if (first.stress_ratio, first.mean_stress) != (second.stress_ratio, second.mean_stress):
        raise notched.refusal(
            Message(
                "part_source.other_ratio",
                "{campaign} was not tested at the stress ratio of {smooth}, so their limits give no notch factor.",
                campaign=second,
                smooth=first,
            )
        )
    alike = (
        (Message("part_source.material", "material"), first.material_id == second.material_id),
        (Message("part_source.runout_limit", "run-out limit"), first.runout_cycles == second.runout_cycles),
        (
            Message("part_source.loading", "kind of loading"),
            not (first.design and second.design) or first.design.loading == second.design.loading,
        ),
    )
    differences: list[str] = [name for name, same in alike if not same]
    if differences:
        listed = reduce(lambda some, last: all_of([some, last]), differences)
        inputs.caveats.append(
            Message(
                "part_source.differences",
                "The two campaigns differ in {differences}, and β contains that too.",
                differences=listed,
            )
        )
