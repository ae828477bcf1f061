"""Bounds on a part's life: its hazard H under every material that the tests allow, each with its weight.

Tests of smooth specimens give weighted S-N curves. A patch counts as A_i/A0 specimens, so each curve gives

    H(N) = −Σ (A_i/A0) ln(1 − F(S_i, N)),

with that curve's own scatter, law and knee. Where p comes from elsewhere, each curve only supplies the reference lives
of the weakest-link formula.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtri

from analysis.curves import Curve
from analysis.curves.whole.points import log_survivals
from analysis.curves.whole.posterior import Posterior
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.messages import Message
from analysis.parts.patches import Patches
from analysis.parts.quality import QualityFit
from analysis.parts.reference import CHARACTERISTIC, Floats, ReferenceCurve
from analysis.precision import require_converged

MATERIALS = 3000
SHORTEST_LG_LIFE = 1
FIRST_CLASS = 4e-4
"""The share by which amplitudes are merged at the peak. Classes widen from there, as their risk falls."""


@dataclass(frozen=True, eq=False)
class PartBounds:
    """`ln_hazards` gives each material's ln H at a lg N, and `lower` the bound of such values at a confidence.

    Nothing is claimed beyond `runout_cycles`.
    """

    ln_hazards: Callable[[float], Floats]
    lower: Callable[[Floats, float], float]
    runout_cycles: float
    drawn: Posterior | None = None
    """The materials, where they are a sample of curves."""

    def numerical_error(self, cycles: float, confidence: float) -> float | None:
        """Of the bound at this life. It is measured on normal scores, since a hazard can leap from nothing."""
        if self.drawn is None:
            return None
        with np.errstate(divide="ignore"):
            order = np.argsort(-self.ln_hazards(math.log10(cycles)), kind="stable")
        weights, scores = self.drawn.weights[order], np.empty(len(order))
        scores[order] = ndtri(np.clip(np.cumsum(weights) - weights / 2, 1e-12, 1 - 1e-12))
        return self.drawn.numerical_error(scores, confidence)

    def cycles(self, probability: float, confidence: float) -> float:
        """The one-sided lower bound of the life by which this share of the parts has failed."""
        require_probability(probability=probability, confidence=confidence)
        target, longest = math.log(-math.log1p(-probability)), math.log10(self.runout_cycles)

        def excess(lg_cycles: float) -> float:
            return math.asinh(self._ln_hazard(lg_cycles, confidence) - target)

        if excess(longest) <= 0:
            return self.runout_cycles
        if excess(SHORTEST_LG_LIFE) >= 0:
            raise NotEstimable(
                Message(
                    "part_bound.none_at_load",
                    "The tests give no lower bound at this load. Test more specimens, at higher levels.",
                )
            )
        return float(10 ** brentq(excess, SHORTEST_LG_LIFE, longest, xtol=1e-4))

    def probability(self, cycles: float, confidence: float) -> float:
        """The one-sided upper bound of the share that has failed by then."""
        require_positive(cycles=cycles)
        require_probability(confidence=confidence)
        if cycles > self.runout_cycles:
            raise NotEstimable(
                Message(
                    "part_bound.past_runout",
                    "The required life is past the run-out limit, where no test bounds the risk.",
                )
            )
        return -math.expm1(-math.exp(self._ln_hazard(max(math.log10(cycles), SHORTEST_LG_LIFE), confidence)))

    def _ln_hazard(self, lg_cycles: float, confidence: float) -> float:
        with np.errstate(divide="ignore"):
            return float(np.clip(-self.lower(-self.ln_hazards(lg_cycles), confidence), -700, 700))


def bounds_by_specimens(patches: Patches, curve: Curve, *, runout_cycles: float) -> PartBounds:
    """The patches' sizes are multiples of the specimens', and their amplitudes are in the terms of `curve`."""
    sizes, amplitudes = _classes(patches)
    drawn = curve.posterior.thinned(MATERIALS)

    def ln_hazards(lg_cycles: float) -> Floats:
        z, _ = drawn.shapes.z(np.log10(amplitudes)[:, None], lg_cycles)
        return np.asarray(np.log(sizes @ -np.choose(drawn.law, log_survivals(z))))

    return PartBounds(ln_hazards, drawn.lower, runout_cycles, drawn)


def bounds_by_quality(
    patches: Patches, curve: Curve | ReferenceCurve, quality: QualityFit | float, *, runout_cycles: float
) -> PartBounds:
    """As `bounds_by_specimens`, but the scatter is that of p: given, or fitted to other tests than the curve's."""
    sizes, amplitudes = _classes(patches)
    lower: Callable[[Floats, float], float]
    drawn = None
    if isinstance(curve, Curve):
        drawn = curve.posterior.thinned(MATERIALS)
        lower, lives = drawn.lower, drawn.shapes.lg_life(np.log10(amplitudes)[:, None], drawn.z_of(CHARACTERISTIC))
    else:
        lower, lives = _lower_of_equals, np.tile(curve.lg_life(amplitudes)[:, None], MATERIALS)
    p = _likely_values(quality, lives.shape[1]) if isinstance(quality, QualityFit) else quality
    ln_sizes = np.where(lives <= math.log10(runout_cycles) + 1e-9, np.log(sizes)[:, None], -np.inf)
    lives = np.clip(lives, 1e-3, 20)

    def ln_hazards(lg_cycles: float) -> Floats:
        return np.asarray(logsumexp(ln_sizes + np.minimum(p, 1e12) / lives * np.log(lg_cycles / lives), axis=0))

    return PartBounds(ln_hazards, lower, runout_cycles, drawn)


def limit_with_interval(curve: Curve, probability: float, confidence: float) -> tuple[float, float, float]:
    """The strength at the run-out limit and its two-sided interval, as a measured β needs them."""
    curve.limit()  # It refuses where nothing ran out.
    values, one_sided = curve.lg_strengths(curve.runout_cycles, probability), (1 + confidence) / 2
    require_converged(curve.posterior.numerical_error(values, one_sided))
    lower, upper = curve.lower(values, one_sided), -curve.lower(-values, one_sided)
    return curve.strength(curve.runout_cycles, probability), 10**lower, 10**upper


def _lower_of_equals(values: Floats, confidence: float) -> float:
    return float(np.quantile(values, 1 - confidence, method="lower"))


def _likely_values(fit: QualityFit, size: int) -> Floats:
    """ln p is normal on each side of its estimate, as wide as the interval there. The values come in no order."""
    if fit.lower is None or fit.upper is None:
        raise NotEstimable(
            Message("part_bound.p_unbounded", "The tests set no bound on p, and so none on the life. Test more.")
        )
    shares = (0.5 + np.arange(size) * (math.sqrt(5) - 1) / 2) % 1
    z = ndtri(shares) / ndtri((1 + fit.confidence) / 2)
    return np.asarray(fit.p * np.where(z < 0, fit.lower / fit.p, fit.upper / fit.p) ** np.abs(z))


def _classes(patches: Patches) -> tuple[Floats, Floats]:
    """The sizes and amplitudes of little over a hundred classes."""
    loaded = (patches.sizes > 0) & (patches.amplitudes > 1e-3 * patches.peak)
    if not loaded.any():
        raise NotEstimable(Message("part_bound.no_load", "The part carries no load."))
    sizes, amplitudes = patches.sizes[loaded], patches.amplitudes[loaded]
    classes = np.sqrt(np.log(patches.peak / amplitudes) / FIRST_CLASS).astype(np.intp)
    total, weighted = np.bincount(classes, sizes).astype(float), np.bincount(classes, sizes * amplitudes)
    return total[total > 0], weighted[total > 0] / total[total > 0]
