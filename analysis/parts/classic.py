"""Weibull's classic weakest-link form, for the strength of a part at one life.

P = 1 − exp(−(1/A0) Σ A_i (max(S_i − σ0, 0) / σu)^m)
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp, ndtr

from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.messages import Message
from analysis.parts.patches import Patches
from analysis.parts.reference import Floats
from analysis.wording import as_given

LN_WIDEST_FACTOR = 30


@dataclass(frozen=True, kw_only=True)
class WeibullStrength:
    """The strength of specimens of `reference_size`: `threshold` σ0 and `scale` σu in MPa, and the `shape` m.

    In the methods, `symmetry` is how many such models make the part.
    """

    scale: float
    shape: float
    reference_size: float
    threshold: float = 0

    def __post_init__(self) -> None:
        require_positive(scale=self.scale, shape=self.shape, reference_size=self.reference_size)
        if self.shape > 1e4:
            raise InputError(Message("classic.shape_range", "The shape m must not exceed 10 000."), field="shape")
        if not 0 <= self.threshold < math.inf:
            raise InputError(
                Message(
                    "classic.negative_threshold",
                    "The threshold must be zero or more, not {threshold}.",
                    threshold=as_given(self.threshold),
                ),
                field="threshold",
            )

    @classmethod
    def from_normal(cls, *, median: float, sd: float, reference_size: float) -> "WeibullStrength":
        """Without a threshold, through a normal strength's median and its value one deviation lower (15.9 %)."""
        require_positive(median=median, sd=sd)
        if sd >= median / 2:
            raise NotEstimable(
                Message("classic.too_wide", "The strength scatters too widely for a Weibull form. Test more specimens.")
            )
        shape = math.log(math.log(0.5) / math.log(ndtr(1))) / math.log(median / (median - sd))
        return cls(scale=median / math.log(2) ** (1 / shape), shape=shape, reference_size=reference_size)

    def probability(self, patches: Patches, *, symmetry: float = 1, load_factor: float = 1) -> float:
        """The probability that the part fails within the life at which the strength was found."""
        require_positive(load_factor=load_factor)
        return -math.expm1(-math.exp(min(self._ln_hazard(patches, symmetry, load_factor), 700)))

    def load_factor(self, patches: Patches, probability: float, *, symmetry: float = 1) -> float:
        """The multiple of the patches' stresses that fails this share of the parts."""
        require_probability(probability=probability)
        target = math.log(-math.log1p(-probability))

        def excess(ln_factor: float) -> float:
            return math.atan(self._ln_hazard(patches, symmetry, math.exp(ln_factor)) - target)

        if excess(-LN_WIDEST_FACTOR) > 0 or excess(LN_WIDEST_FACTOR) < 0:
            raise NotEstimable(
                Message(
                    "classic.no_load",
                    "No load gives this probability. Check that the table has stresses, and the shape m.",
                )
            )
        return math.exp(brentq(excess, -LN_WIDEST_FACTOR, LN_WIDEST_FACTOR, xtol=1e-12, maxiter=200))

    def risk_shares(self, patches: Patches, *, load_factor: float = 1) -> Floats:
        """Each patch's share of the sum; all zero if no stress exceeds the threshold."""
        logs = self._ln_terms(patches, load_factor)
        return np.exp(logs - logsumexp(logs)) if np.isfinite(logs).any() else np.zeros(len(patches))

    def _ln_hazard(self, patches: Patches, symmetry: float, load_factor: float) -> float:
        require_positive(symmetry=symmetry)
        logs = self._ln_terms(patches, load_factor)
        if (top := float(logs.max())) == -math.inf:
            return top
        return top + math.log(np.exp(logs - top).sum()) + math.log(symmetry) - math.log(self.reference_size)

    def _ln_terms(self, patches: Patches, load_factor: float) -> Floats:
        if patches.quantity != "stress":
            raise InputError(
                Message("classic.needs_stresses", "Weibull's classic form needs a table of stresses, not strains."),
                field="file",
            )
        with np.errstate(divide="ignore", over="ignore"):
            above = np.clip(load_factor * patches.amplitudes - self.threshold, 0, 1e300)
            return np.log(patches.sizes) + self.shape * (np.log(above) - math.log(self.scale))
