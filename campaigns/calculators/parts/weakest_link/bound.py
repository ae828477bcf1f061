"""The lower bound of a part's life, from whichever tests stand behind its curve and its p."""

from dataclasses import dataclass

from analysis import NotEstimable, Refusal
from analysis.curves import Curve, fit_curve
from analysis.errors import attempt
from analysis.messages import Message
from analysis.parts import PartLife, Patches, QualityFit
from analysis.parts.bounds import bounds_by_quality, bounds_by_specimens
from analysis.parts.reference import convert
from analysis.precision import require_converged
from campaigns.calculators.parts.weakest_link.fitted import CurveTests
from campaigns.calculators.parts.weakest_link.quality import Quality
from campaigns.calculators.parts.weakest_link.settings import LifeSettings


@dataclass(frozen=True)
class Bound:
    """Never better than the estimate. `failed` is the upper bound of the share failed by the required life."""

    cycles: float
    failed: float | None
    covers: str
    numerical_error: float | None
    """None where no curves were sampled."""


def life_bound(
    patches: Patches, life: PartLife, settings: LifeSettings, quality: Quality, curve_tests: CurveTests | None
) -> Bound:
    reference = settings.curve()
    fit = quality.fit if isinstance(quality.fit, QualityFit) and not settings.p else None
    if not curve_tests and not fit:
        raise NotEstimable(
            Message(
                "part_bound.nothing_fitted",
                "The life has no confidence bound, since neither the curve nor p was fitted to tests here.",
            )
        )
    relative = Patches(
        patches.sizes * (settings.symmetry / settings.reference()[1]),
        convert(settings.load_factor * patches.amplitudes, patches.quantity, reference.quantity, reference.cyclic),
    )
    limit = reference.runout_cycles
    curve = fit_curve(curve_tests.results) if curve_tests else reference
    models = [bounds_by_quality(relative, curve, fit or quality.p, runout_cycles=limit)]
    if not isinstance(curve, Curve):
        covers = Message("part_bound.covers.p", "the uncertainty of p, but takes the reference curve as exact")
    elif quality.of_curve_tests:
        # A part reads the far tails of its specimens' scatter, where their tests cannot choose between the two models.
        models.append(bounds_by_specimens(relative, curve, runout_cycles=limit))
        covers = Message("part_bound.covers.both", "every curve and scatter that fit the specimens' results")
    else:
        covers = (
            Message("part_bound.covers.curves_and_p", "every curve that fits the specimens' results, and for p")
            if fit
            else Message(
                "part_bound.covers.curves", "every curve that fits the specimens' results, but takes p as exact"
            )
        )
    cycles, failed = min(model.cycles(settings.probability, settings.confidence) for model in models), None
    error = max(model.numerical_error(cycles, settings.confidence) or 0 for model in models)
    require_converged(error)
    if not isinstance(estimate := attempt(life.cycles, settings.probability), Refusal):
        cycles = min(cycles, estimate)
    if (required := settings.at_cycles) and required <= limit:
        failed = max(life.probability(required), *(m.probability(required, settings.confidence) for m in models))
    return Bound(cycles, failed, covers, error or None)
