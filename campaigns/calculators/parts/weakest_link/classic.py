"""The strength of a part at one life by Weibull's classic form, told for an engineer."""

import numpy as np

from analysis import Refusal
from analysis.errors import attempt
from analysis.parts import Patches, WeibullStrength
from analysis.plain import plain
from analysis.wording import exact, number, percent
from campaigns.calculators.parts.weakest_link.life import probability_text
from campaigns.calculators.parts.weakest_link.mean import fully_reversed
from campaigns.calculators.parts.weakest_link.part import PartTable
from campaigns.calculators.parts.weakest_link.risk import leading_patches, risk_caveats, risk_section
from campaigns.calculators.parts.weakest_link.settings import reference_size, require_moderate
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
        f"The result holds for the life{' and the stress ratio' if sensitivity is None else ''} at which the "
        "specimens' strength was found. "
        "It is an estimate without a confidence bound or a safety factor.",
    ]
    facts = [Fact("Failure probability", probability_text(failed), "at the given load")] if at_risk else []
    facts.append(Fact("Highest stress", f"{number(peak)} MPa"))
    if not isinstance(allowed, Refusal):
        note = f"highest stress {number(allowed * patches.peak)} MPa"
        facts.append(Fact(f"Load factor for {percent(probability)}", number(allowed), note))
    constants = [
        Fact("Strength of the specimens", f"σ0 {number(threshold)} MPa, σu {number(scale)} MPa, m {number(shape)}"),
        Fact(f"Reference {measure}", f"{number(size, 6)} {table.size_unit}"),
        Fact("Symmetry factor", exact(symmetry), f"multiplies every {measure}"),
        Fact("Load factor", exact(load_factor), "multiplies every stress"),
    ]
    sections = [risk_section(table, shares, load_factor, "at the given load")] if at_risk else []
    summary = Summary(
        headline=f"The part's failure probability at the given load is {probability_text(failed)}."
        if at_risk
        else f"No patch is at risk: the highest stress, {number(peak)} MPa, does not exceed the threshold.",
        detail=f"Weibull's classic weakest-link form, over {table.reading or 'the given patches.'}",
        facts=facts,
        charts=[] if isinstance(allowed, Refusal) else [_chart(strength, patches, symmetry, probability, allowed)],
        sections=[*sections, Section("Reference", facts=constants)],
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
    point = f"{percent(probability)} at a load factor of {number(allowed)}"
    return Chart(
        "strength",
        "Strength distribution of the part",
        f"Failure probability over the load factor, on Weibull paper: {point}.",
        Axis("Load factor on the table", "log"),
        Axis("Failure probability", "weibull"),
        [
            Series("line", "Weibull's classic form", list(curve.values()), list(curve)),
            Series("points", point, [allowed], [probability], group=1),
        ],
    )
