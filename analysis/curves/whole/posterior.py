"""From the results and the priors to weighted curves, and how far their numbers can be trusted."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.curves.whole import sampling
from analysis.curves.whole.points import Likelihood, Points
from analysis.curves.whole.priors import KINDS, LAW_ODDS, CurveGuess
from analysis.curves.whole.shapes import LAWS, Shapes, z_of
from analysis.curves.whole.target import Target
from analysis.kernel.families import Floats
from analysis.precision import AIMED_ERROR

DRAWS = 12_000
"""How many curves a posterior keeps."""
ROUGH_BELOW = 2000
"""So few draws serve simulations only. Their noise is far above that of single precision, and is not checked."""
USUAL_STAGES, FURTHER_STAGES = (0.4, 0.6, 1.0), (1.0, 1.5, 2.0, 3.0)
"""What each stage draws, as a multiple of `draws`. The further ones follow while the error is above its aim."""
PARTS = 4
"""Of the mixture that proposes bent curves, whose knee can fit in several places."""
FEWEST_DRAWS = 100
FEWEST_EFFECTIVE = 100
"""With fewer effective curves the estimate of the error is itself not to be trusted."""


@dataclass(frozen=True, eq=False)
class Posterior:
    shapes: Shapes
    law: np.ndarray
    """Each curve's place in `LAWS`."""
    kind: np.ndarray
    """Each curve's place in `KINDS`."""
    weights: Floats
    shifts: Floats = field(default_factory=lambda: np.empty((0, 1)))
    """Where series share the curve: a row for each but the first, of how much higher it lies in lg S."""
    log_evidence: float = 0.0

    def z_of(self, probability: float, notches: int = 1) -> Floats:
        return np.array([z_of(law, probability, notches) for law in LAWS])[self.law]

    @cached_property
    def leaning(self) -> list[Floats]:
        return leanings(self.weights, self.law)

    def lower(self, values: Floats, confidence: float) -> float:
        return min(float(quantiles(values, weights, 1 - confidence)) for weights in self.leaning)

    def median(self, values: Floats) -> float:
        return float(quantiles(values, self.weights, 0.5))

    def numerical_error(self, values: Floats, confidence: float = 0.9) -> float:
        """The standard error that sampling leaves in the median or the lower bound, over the gap between the two.

        It is at most 1, which says that the numbers mean nothing.
        """
        estimate, error = _quantile_and_error(values, self.weights, 0.5)
        share = min(1 - confidence, 0.25)  # A bound of little confidence leaves no gap to measure by.
        bound, bound_error = min(_quantile_and_error(values, weights, share) for weights in self.leaning)
        if estimate <= bound or sampling.effective_size(self.weights) < FEWEST_EFFECTIVE:
            return 1.0
        return min(max(error, bound_error) / (estimate - bound), 1.0)

    def thinned(self, size: int) -> "Posterior":
        """About `size` curves or fewer: heavy ones stay, and light ones stay with a chance that keeps their sum."""
        chance = np.minimum(np.mean(self.leaning, axis=0) * size, 1)
        keep = np.flatnonzero(chance > sampling.lattice(len(chance), -1))
        return self.take(keep, self.weights[keep] / chance[keep])

    def take(self, which: np.ndarray, weights: Floats) -> "Posterior":
        shapes, shifts = self.shapes.take(which), self.shifts[:, which] if len(self.shifts) else self.shifts
        return Posterior(shapes, self.law[which], self.kind[which], weights / weights.sum(), shifts, self.log_evidence)


def leanings(weights: Floats, laws: np.ndarray) -> list[Floats]:
    """The weights if either law is favoured beforehand."""
    favoured = [weights * np.where(laws == law, LAW_ODDS, 1) for law in range(len(LAWS))]
    return [leaning / leaning.sum() for leaning in favoured]


def quantiles(values: Floats, weights: Floats, shares: ArrayLike) -> Floats:
    """One of the values for each share, not a mean of two, so that what is monotone for each curve stays so."""
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    places = np.searchsorted(total, np.multiply(shares, total[-1] * sampling.OFF_TIES))
    return np.asarray(values[order[np.minimum(places, len(order) - 1)]])


def _quantile_and_error(values: Floats, weights: Floats, share: float) -> tuple[float, float]:
    """The error of the weight below the quantile, by the delta method, read back as a distance between quantiles."""
    at = float(quantiles(values, weights, share))
    off = math.sqrt(weights**2 @ ((values <= at) - share) ** 2)
    return at, float(np.ptp(quantiles(values, weights, (share - 2 * off, share + 2 * off)))) / 4


def posterior_of(
    points: Points, guess: CurveGuess, runout_cycles: float, *, draws: int = DRAWS, widening: float = 1
) -> Posterior:
    likelihood, lg_runout = Likelihood(points, rough=draws < ROUGH_BELOW), math.log10(runout_cycles)
    return sampled([Target(points, [likelihood], kind, guess, lg_runout, widening) for kind in KINDS.values()], draws)


def sampled(targets: Sequence[Target], draws: int = DRAWS) -> Posterior:
    """`targets` are those of the `KINDS`."""
    samples, points = [_Sample(target, draws) for target in targets], targets[0].points
    if draws < ROUGH_BELOW:
        return _after(samples, [draws]).thinned(draws // 2)
    posterior = _after(samples, (share * draws for share in USUAL_STAGES)).thinned(draws)
    ends = np.quantile(points.telling_lives, (0, 1)) if len(points) else ()
    for share in FURTHER_STAGES:
        strengths = (posterior.shapes.lg_strength(life, posterior.z_of(0.1), steps=4) for life in ends)
        if all(posterior.numerical_error(values) < AIMED_ERROR * math.sqrt(DRAWS / draws) for values in strengths):
            break
        posterior = _after(samples, [share * draws]).thinned(draws)
    return posterior


class _Sample:
    """The curves of one kind that were drawn so far."""

    def __init__(self, target: Target, draws: int) -> None:
        self._target = target
        start = target.start(parts=1 if draws < ROUGH_BELOW else PARTS)
        size = max(min(draws, 2 * DRAWS) * len(start.shares) // 300, 50) * start.centres.shape[1]
        mixture, log_integral = sampling.located(lambda at: np.logaddexp(*target.at(at)[1]), start, size)
        self._draws = sampling.Draws(mixture)
        self._log_density = np.empty((len(LAWS), 0))
        self.shapes: list[Shapes] = []
        self.shifts: list[Floats] = []
        self.log_need = log_integral + math.log(target.kind.share)
        """The root mean square of the weights. Draws that are shared out by it leave the least error (Neyman)."""

    @property
    def log_weights(self) -> Floats:
        """A row for each law."""
        return self._log_density + self._draws.log_volumes + math.log(self._target.kind.share)

    def extend(self, size: int) -> None:
        if self.shapes and size < FEWEST_DRAWS:
            return
        if self.shapes:
            self._draws.refit(np.logaddexp(*self._log_density))
        coordinates = self._draws.more(max(size, FEWEST_DRAWS))
        shapes, log_density = self._target.at(coordinates)
        self.shifts.append(coordinates[len(coordinates) - len(self._target.shifts) :])
        self.shapes.append(shapes)
        self._log_density = np.concatenate([self._log_density, np.fmax(log_density, -1e300)], axis=1)
        either = np.logaddexp(*self.log_weights)
        self.log_need = either.max() + math.log(np.exp(2 * (either - either.max())).sum() * len(either)) / 2


def _after(samples: list[_Sample], stages: Iterable[float]) -> Posterior:
    """All curves once these many more are drawn. A kind with little weight gets more than its due, for the tails."""
    for size in stages:
        needs = np.array([sample.log_need for sample in samples])
        needs = np.exp(0.7 * (needs - needs.max())) + 0.003
        for sample, share in zip(samples, needs / needs.sum(), strict=True):
            sample.extend(int(share * size))
    logs = [log for sample in samples for log in sample.log_weights]
    kinds, laws = np.divmod(np.repeat(np.arange(len(logs)), [len(log) for log in logs]), len(LAWS))
    log = np.concatenate(logs)
    weights = np.exp(log - log.max())
    shapes = Shapes.joined([part for sample in samples for part in sample.shapes * len(LAWS)])
    shifts = np.concatenate([part for sample in samples for part in sample.shifts * len(LAWS)], axis=1)
    log_evidence = log.max() + math.log(weights.sum() / len(LAWS))
    return Posterior(shapes, laws, kinds, weights / weights.sum(), shifts, log_evidence)
