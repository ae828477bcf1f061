"""The strength of a part at one life by Weibull's classic form, told for an engineer."""

import numpy as np

from analysis import Refusal
from analysis.argument_names import argument_name
from analysis.errors import attempt
from analysis.messages import Message, Number, sentences
from analysis.parts import Patches, WeibullStrength
from analysis.plain import plain
from analysis.wording import exact, number, percent
from campaigns.calculators.parts.weakest_link.life import probability_text
from campaigns.calculators.parts.weakest_link.mean import fully_reversed
from campaigns.calculators.parts.weakest_link.part import PartTable
from campaigns.calculators.parts.weakest_link.risk import leading_patches, risk_caveats, risk_section
from campaigns.calculators.parts.weakest_link.settings import reference_size, require_moderate
from campaigns.calculators.parts.words import FAILURE_PROBABILITY
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary


def weibull_classic(
    table: PartTable,
    *,
    scale: float,
    shape: float,
    threshold: float = 0,
    reference_area: float | None = None,
    reference_volume: float | None = None,
    probability: float = 0.05,
    symmetry: float = 1,
    load_factor: float = 1,
    sensitivity: float | None = None,
    stress_ratio: float | None = None,
) -> Answer:
    """The failure probability at the given load, and the load that fails the share `probability` of the parts."""
    measure, size = reference_size(reference_area, reference_volume)
    table.require_measure(measure)
    require_moderate(symmetry=symmetry, load_factor=load_factor)
    strength = WeibullStrength(scale=scale, shape=shape, threshold=threshold, reference_size=size)
    table = fully_reversed(table, sensitivity, stress_ratio)
    patches = table.patches
    failed = strength.probability(patches, symmetry=symmetry, load_factor=load_factor)
    allowed = attempt(strength.load_factor, patches, probability, symmetry=symmetry)
    shares = strength.risk_shares(patches, load_factor=load_factor)
    peak = patches.peak * load_factor
    at_risk = int(np.count_nonzero((patches.amplitudes * load_factor > threshold) & (patches.sizes > 0)))
    caveats = [
        *risk_caveats(table, shares),
        sentences(
            Message(
                "classic.holds_for_ratio",
                "The result holds for the life and the stress ratio at which the specimens' strength was found.",
            )
            if sensitivity is None
            else Message(
                "classic.holds_for_life", "The result holds for the life at which the specimens' strength was found."
            ),
            Message("classic.no_bound", "It is an estimate without a confidence bound or a safety factor."),
        ),
    ]
    facts = (
        [Fact(FAILURE_PROBABILITY, probability_text(failed), Message("classic.at_given_load", "at the given load"))]
        if at_risk
        else []
    )
    facts.append(Fact(Message("classic.highest_stress", "Highest stress"), Number(f"{number(peak)} MPa")))
    if not isinstance(allowed, Refusal):
        note = Message("classic.highest_note", "highest stress {stress} MPa", stress=number(allowed * patches.peak))
        facts.append(
            Fact(
                Message("classic.load_factor_for", "Load factor for {probability}", probability=percent(probability)),
                number(allowed),
                note,
            )
        )
    constants = [
        Fact(
            Message("classic.strength", "Strength of the specimens"),
            Number(f"σ0 {number(threshold)} MPa, σu {number(scale)} MPa, m {number(shape)}"),
        ),
        Fact(
            Message("part.reference_measure", "Reference {measure}", measure=argument_name(measure)),
            Number(f"{number(size, 6)} {table.size_unit}"),
        ),
        Fact(
            Message("part.symmetry", "Symmetry factor"),
            exact(symmetry),
            Message("part.multiplies", "multiplies every {measure}", measure=argument_name(measure)),
        ),
        Fact(
            Message("part.load_factor", "Load factor"),
            exact(load_factor),
            Message("classic.multiplies_stress", "multiplies every stress"),
        ),
    ]
    sections = [risk_section(table, shares, load_factor, "load")] if at_risk else []
    summary = Summary(
        headline=Message(
            "classic.headline",
            "The part's failure probability at the given load is {probability}.",
            probability=probability_text(failed),
        )
        if at_risk
        else Message(
            "classic.no_risk",
            "No patch is at risk: the highest stress, {peak} MPa, does not exceed the threshold.",
            peak=number(peak),
        ),
        detail=Message(
            "classic.detail", "Weibull's classic weakest-link form, over {patches}", patches=table.described
        ),
        facts=facts,
        charts=[] if isinstance(allowed, Refusal) else [_chart(strength, patches, symmetry, probability, allowed)],
        sections=[*sections, Section(Message("section.reference", "Reference"), facts=constants)],
        caveats=caveats,
    )
    numbers = {
        "failure_probability": failed,
        "probability": probability,
        "load_factor": allowed,
        "peak": peak,
        "patches": len(patches),
        "patches_at_risk": at_risk,
        "leading_patches": leading_patches(table, shares, load_factor),
        "caveats": caveats,
    }
    return Answer(plain(numbers), summary)


def _chart(strength: WeibullStrength, patches: Patches, symmetry: float, probability: float, allowed: float) -> Chart:
    merged = patches.merged()
    probabilities = (-np.expm1(-np.geomspace(np.clip(probability / 2, 1e-300, 1e-3), 7, 25))).tolist()
    reached = {p: attempt(strength.load_factor, merged, p, symmetry=symmetry) for p in probabilities}
    curve = {p: factor for p, factor in reached.items() if not isinstance(factor, Refusal)}
    point = Message(
        "classic.point",
        "{probability} at a load factor of {factor}",
        probability=percent(probability),
        factor=number(allowed),
    )
    return Chart(
        "strength",
        Message("classic.chart", "Strength distribution of the part"),
        Message(
            "classic.chart_description",
            "Failure probability over the load factor, on Weibull paper: {point}.",
            point=point,
        ),
        Axis(Message("part_chart.load_factor", "Load factor on the table"), "log"),
        Axis(FAILURE_PROBABILITY, "weibull"),
        [
            Series("line", Message("classic.form", "Weibull's classic form"), list(curve.values()), list(curve)),
            Series("points", point, [allowed], [probability], group=1),
        ],
    )
