"""Notch factors and Locati's estimate, from the values of their form or request."""

from collections.abc import Mapping
from typing import Any

from analysis import InputError, NotEstimable
from analysis.curves import fit_curve
from analysis.errors import require_probability
from analysis.parts import Step
from analysis.parts.bounds import limit_with_interval
from analysis.parts.notch import require_confidence
from analysis.wording import exact, number, percent
from campaigns.calculators.parts.locati import locati
from campaigns.calculators.parts.notch import notch_factors
from campaigns.calculators.parts.origins import Inputs
from campaigns.evaluators.curves.answer import guess_of
from campaigns.models import Design
from campaigns.presentation import Answer
from campaigns.workflow.parts.evidence import CURVES, Evidence
from campaigns.workflow.rules import evaluate_with


def notch(given: Mapping[str, Any]) -> Answer:
    inputs = Inputs.of(given)
    probability = inputs.values.pop("probability", 0.5)
    require_probability(probability=probability)
    first, second = inputs.values.pop("design", None), inputs.values.pop("second_design", None)
    if first:
        _supply_notch(inputs, first, "", "design")
    if second:
        _supply_notch(inputs, second, "second_", "second_design")
    names = ("smooth_campaign", "notched_campaign")
    chosen = {name: Evidence.of(inputs.values.pop(name), name) for name in names if name in inputs.values}
    if "smooth_campaign" in chosen:
        chosen["smooth_campaign"].require_smooth()
    notched = chosen.get("notched_campaign")
    if notched and notched.campaign.design and notched.campaign.design.kind == Design.Kind.SMOOTH:
        raise notched.refusal("tested smooth bars, but notched ones are needed here")
    require_confidence(confidence := inputs.values.get("confidence", 0.9))
    intervals = {}
    for name, evidence in chosen.items():
        limit, *ends = (value * evidence.to_amplitude for value in fatigue_limit(evidence, probability, confidence))
        if ends[0] > 0:
            intervals[name.replace("campaign", "interval")] = ends
        what = f"a fatigue limit of {number(limit)} MPa in amplitude, at {percent(probability)} failure probability"
        evidence.supply(inputs, {name.replace("campaign", "limit"): limit}, what)
        evidence.note_unstated_convention(inputs, "amplitudes")
    if {"smooth_interval", "notched_interval"} <= {*intervals, *inputs.values}:
        inputs.values |= intervals
    if len(chosen) == 2:
        _require_comparable(inputs, *chosen.values())
    return inputs.told_in(notch_factors(**inputs.values))


def locati_estimate(given: Mapping[str, Any]) -> Answer:
    inputs = Inputs.of(given)
    if "campaign" in inputs.values:
        evidence = Evidence.of(inputs.values.pop("campaign"), "campaign")
        knee = (evidence.evaluation.numbers or {}).get("recommended", {})
        if "ND" not in knee:
            knee = evidence.block("knee", "knee")
        what = f"the exponent {number(knee['k'])} and the knee at {number(knee['ND'], 3)} cycles"
        evidence.supply(inputs, {"exponent": knee["k"], "knee_cycles": knee["ND"]}, what)
    inputs.require("stresses", "cycles", "exponent", "knee_cycles")
    stresses, cycles = inputs.values.pop("stresses"), inputs.values.pop("cycles")
    if len(stresses) != len(cycles):
        raise InputError(f"There are {len(stresses)} stresses, but {len(cycles)} cycle counts.", field="cycles")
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
            raise evidence.refusal(f"has no fatigue limit. {error}") from None
    evidence.block("posterior", "fatigue limit")
    options = {**evidence.evaluation.options, "probability": probability, "confidence": (1 + confidence) / 2}
    posterior = evaluate_with(evidence.method, observations, options).numbers["posterior"]
    if "stress" not in posterior:
        raise evidence.refusal(f"has no fatigue limit at {percent(probability)}. {posterior['not_estimable']}")
    stress = posterior["stress"]
    return stress, min(posterior["lower_bound"], stress), max(posterior["upper_bound"], stress)


def _supply_notch(inputs: Inputs, design: Design, prefix: str, field: str) -> None:
    if design.alpha is None:
        raise InputError(f"{design} has no stress concentration factor on record.", field=field)
    values = {f"{prefix}alpha": design.alpha, f"{prefix}gradient": design.gradient}
    # The slip layer belongs to the material, so one typed in for another steel takes precedence.
    if not prefix and design.gradient and "slip_layer" not in inputs.values:
        values["slip_layer"] = design.slip_layer
    listed = ", ".join(f"{n.removeprefix(prefix).replace('_', ' ')} {exact(v)}" for n, v in values.items() if v)
    inputs.supply(values, f"The specimen design {design}: {listed}.", design=design.pk)


def _require_comparable(inputs: Inputs, smooth: Evidence, notched: Evidence) -> None:
    first, second = smooth.campaign, notched.campaign
    if first == second:
        raise notched.refusal("is the smooth campaign already")
    if (first.stress_ratio, first.mean_stress) != (second.stress_ratio, second.mean_stress):
        raise notched.refusal(f"was not tested at the stress ratio of {first}, so their limits give no notch factor")
    alike = {
        "material": first.material_id == second.material_id,
        "run-out limit": first.runout_cycles == second.runout_cycles,
        "kind of loading": not (first.design and second.design) or first.design.loading == second.design.loading,
    }
    if differences := [name for name, same in alike.items() if not same]:
        inputs.caveats.append(f"The two campaigns differ in {' and '.join(differences)}, and β contains that too.")
