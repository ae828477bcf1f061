"""The censored S-N line whose scatter changes with the stress (Nelson 1984).

lg N = intercept + slope·lg S + scale·z, and the scale is a power of S. It describes one notch.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtrc, ndtr

from analysis.curves.censored import censored_line
from analysis.curves.support import NOT_FALLING, TOO_FAR, require_counts
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel.families import Distribution, Floats, standard_quantile, standard_spread
from analysis.kernel.interval import NO_BOUND, antilog
from analysis.kernel.lives import Lives, lives_of
from analysis.kernel.smooth import Summit, climb, location_scale_terms
from analysis.messages import Message
from analysis.observations import Observation

LEAST_FAILURES = 8
WIDEST_CHANGE = 50
"""A scatter that changes more than this over the tested range has collapsed onto a few failures."""


class _Model:
    """Works on standardised u of lg S and v of lg N; the parameters are the lines of the location and of ln scale."""

    def __init__(self, lives: Lives, distribution: Distribution) -> None:
        x, y = np.log10(lives.stress), np.log10(lives.cycles)
        self.x0, self.dx, self.y0, self.dy = float(x.mean()), float(x.std()), float(y.mean()), float(y.std())
        self.u, self.v = (x - self.x0) / self.dx, (y - self.y0) / self.dy
        self.broken, self.survived, self.distribution = lives.broken, lives.survived, distribution

    def evaluate(self, parameters: Floats, origin: float = 0) -> tuple[float, Floats, Floats]:
        design = np.stack([np.ones_like(self.u), self.u - origin])
        residual, log_scale = self.v - parameters[:2] @ design, parameters[2:] @ design
        terms = location_scale_terms(self.distribution, residual, log_scale, self.broken, self.survived)
        mm, ms, ss = ((design * second) @ design.T for second in (terms.mm, terms.ms, terms.ss))
        gradient = np.concatenate([design @ terms.m, design @ terms.s])
        return float(terms.value.sum()), gradient, -np.block([[mm, ms], [ms, ss]])

    def deviate(self, top: Summit, u: float, v: float, z: float) -> float:
        """r* for the statement that the quantile z at u lies above v, under a flat prior."""

        def in_full(rest: Floats) -> tuple[float, Floats, Floats]:
            return self.evaluate(np.array([v - z * np.exp(rest[1]), *rest]), u)

        def held(rest: Floats) -> tuple[float, Floats, Floats]:
            value, gradient, information = in_full(rest)
            pull = -z * np.exp(rest[1])
            chain = np.vstack([[0, pull, 0], np.eye(3)])
            reduced = chain.T @ information @ chain
            reduced[1, 1] -= gradient[0] * pull
            return value, gradient @ chain, reduced

        _, slope, log_scale, trend = top.parameters
        found = climb(held, np.array([slope, log_scale + trend * u, trend]))
        if not found.converged:
            raise NotEstimable(NO_BOUND)
        score = float(in_full(found.parameters)[1][0])
        root = math.sqrt(2 * max(top.value - found.value, 0))
        if root > 1e-3:
            q = abs(score) * math.sqrt(np.linalg.det(found.information) / np.linalg.det(top.information))
            root += math.log(q / root) / root
        return root if score > 0 else -root


@dataclass(frozen=True)
class VaryingScatterLine:
    distribution: Distribution
    intercept: float
    slope: float
    reference_stress: float
    sd_lg: float
    """At the reference stress, which is the geometric mean of the tested ones."""
    scatter_exponent: float
    """The deviation of lg N is proportional to S to this power."""
    constant_scatter_p: float
    """The likelihood-ratio test against a constant scatter."""
    log_likelihood: float
    """Of ln N."""
    aic: float
    _model: _Model = field(repr=False, compare=False)
    _top: Summit = field(repr=False, compare=False)

    def sd_lg_at(self, stress: float) -> float:
        require_positive(stress=stress)
        return self.sd_lg * antilog(self.scatter_exponent * math.log10(stress / self.reference_stress), TOO_FAR)

    def life(self, stress: float, *, probability: float = 0.5, notches: int = 1) -> float:
        scale = self.sd_lg_at(stress) / standard_spread(self.distribution)
        return antilog(
            self.intercept + self.slope * math.log10(stress) + self._z(probability, notches) * scale, TOO_FAR
        )

    def strength(self, cycles: float, *, probability: float = 0.5, notches: int = 1) -> float:
        """Far from the data a quantile's curve bends back on itself; then this refuses."""
        require_positive(cycles=cycles)
        if self.slope >= 0:
            raise NotEstimable(NOT_FALLING)
        model, z = self._model, self._z(probability, notches)
        location, slope, log_scale, trend = self._top.parameters
        v = (math.log10(cycles) - model.y0) / model.dy
        u = _crossing(lambda u: location + slope * u + z * math.exp(log_scale + trend * u) - v, 0, TOO_FAR)
        return antilog(model.x0 + model.dx * u, TOO_FAR)

    def life_bound(self, stress: float, *, probability: float, confidence: float = 0.9, notches: int = 1) -> float:
        """A one-sided lower bound on `life`, by the modified likelihood root r*.

        There is none on `strength`: it would exist only for luckily small scatters, and so hold too seldom.
        """
        require_probability(confidence=confidence)

        def surplus(lg_cycles: float) -> float:
            return self.confidence_in(stress, 10**lg_cycles, probability=probability, notches=notches) - confidence

        start = math.log10(self.life(stress, probability=probability, notches=notches))
        return antilog(_crossing(surplus, start, NO_BOUND))

    def confidence_in(self, stress: float, cycles: float, *, probability: float, notches: int = 1) -> float:
        """The confidence that no more than `probability` break by `cycles` at `stress`."""
        require_positive(stress=stress, cycles=cycles)
        model = self._model
        u, v = (math.log10(stress) - model.x0) / model.dx, (math.log10(cycles) - model.y0) / model.dy
        return float(ndtr(model.deviate(self._top, u, v, self._z(probability, notches))))

    def _z(self, probability: float, notches: int) -> float:
        require_probability(probability=probability)
        require_positive(notches=notches)
        return float(standard_quantile(self.distribution, probability, notches))


def fit_varying_scatter(
    observations: Iterable[Observation], *, distribution: Distribution = "lognormal", runout_cycles: float | None = None
) -> VaryingScatterLine:
    return varying_scatter_line(lives_of(observations, runout_cycles, with_stress=True), distribution)


def varying_scatter_line(lives: Lives, distribution: Distribution = "lognormal") -> VaryingScatterLine:
    constant = censored_line(lives, distribution)
    require_counts(lives)
    if lives.failures < LEAST_FAILURES:
        raise NotEstimable(
            Message(
                "scatter_trend.too_few",
                "A trend in the scatter needs at least {least_failures} failures. Repeat the end levels.",
                least_failures=LEAST_FAILURES,
            )
        )
    model, spread = _Model(lives, distribution), standard_spread(distribution)
    location = (constant.intercept + constant.slope * model.x0 - model.y0) / model.dy
    start = [location, constant.slope * model.dx / model.dy, math.log(constant.sd_lg / spread / model.dy), 0]
    top = climb(model.evaluate, np.array(start))
    location, slope, log_scale, trend = top.parameters.tolist()
    if not top.converged or abs(trend) * np.ptp(model.u[lives.failed]) > math.log(WIDEST_CHANGE):
        raise NotEstimable(
            Message(
                "scatter_trend.one_end",
                "The failures at one end of the range do not show their scatter. Repeat the end levels.",
            )
        )
    value = lives.log_likelihood_of_ln(top.value - lives.failures * math.log(model.dy))
    # Bartlett's correction, as for the variances of two series that each have half the failures.
    statistic = max(0.0, 2 * (value - constant.log_likelihood)) / (1 + 4 / lives.failures)
    slope *= model.dy / model.dx
    return VaryingScatterLine(
        distribution=distribution,
        intercept=model.y0 + model.dy * location - slope * model.x0,
        slope=slope,
        reference_stress=10**model.x0,
        sd_lg=model.dy * math.exp(log_scale) * spread,
        scatter_exponent=trend / (model.dx * math.log(10)),
        constant_scatter_p=float(chdtrc(1, statistic)),
        log_likelihood=value,
        aic=8 - 2 * value,
        _model=model,
        _top=top,
    )


def _crossing(falling: Callable[[float], float], start: float, refusal: str) -> float:
    """The root of a falling function that is nearest to `start`, within about 9 units of it."""
    from scipy.optimize import brentq  # slow to load, and most callers never come here

    near, sign = start, math.copysign(1, falling(start))
    for distance in 0.05 * 1.6 ** np.arange(12):
        far = start + sign * distance
        if falling(far) * sign <= 0:
            return float(brentq(falling, near, far, xtol=1e-9))
        near = far
    raise NotEstimable(refusal)
