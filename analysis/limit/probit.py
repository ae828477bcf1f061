"""The probit: a normal (or lognormal) strength fitted by maximum likelihood to broke or survived at any levels.

With z = a + b S the log-likelihood is concave, also for bars with several notches, so Newton's steps find its one peak.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from analysis.errors import NotEstimable, require_probability
from analysis.limit.trials import Floats, Trials, log_between, log_failure, notch_probability
from analysis.messages import Message
from analysis.observations import Observation
from analysis.wording import number

MOST_STEPS = 100
FLATTEST = 10
"""A deviation of more than this many times the span of the levels means that no trend was seen."""
NO_TREND = Message(
    "probit.no_trend",
    "Specimens did not break more often at the higher levels. Check the records, and test at levels further apart.",
)


@dataclass(frozen=True)
class Probit:
    """The strength of one notch. On the log scale `mean` is the median, and `sd` the equivalent of `sd_lg` there."""

    mean: float
    sd: float
    sd_lg: float | None
    log_likelihood: float
    trend_p_value: float
    """One-sided, by the likelihood ratio: the chance of so clear a trend if stress had no effect."""

    def strength(self, probability: float, *, notches: int = 1) -> float:
        """The stress at which this share of bars breaks."""
        require_probability(probability=probability)
        z = float(ndtri(notch_probability(probability, notches)))
        return self.mean + z * self.sd if self.sd_lg is None else self.mean * 10 ** (z * self.sd_lg)


def fit_probit(
    observations: Sequence[Observation], *, log_scale: bool = False, runout_cycles: float | None = None
) -> Probit:
    """On the stress, or with `log_scale` on its logarithm; on the measured stress where there is one."""
    trials = Trials.of(observations, runout_cycles, measured=True)
    _require_overlap(trials)
    x = np.concatenate([trials.stress, trials.survived[trials.stepped]])
    x = np.log10(x) if log_scale else x
    centre, scale = float(x.mean()), float(x.std())
    (a, b), peak = _maximise(np.column_stack([np.ones(len(x)), (x - centre) / scale]), trials)
    if b * FLATTEST * np.ptp(x) <= scale:
        raise NotEstimable(NO_TREND)
    mean, sd = float(centre - a * scale / b), float(scale / b)
    if not log_scale and mean <= 0:
        raise NotEstimable(NO_TREND)
    # A specimen that survived one level and broke at the next is itself proof of a trend.
    gain = math.inf if trials.stepped.any() else max(peak - _peak_without_trend(trials), 0)
    p_value = float(ndtr(-math.sqrt(2 * gain)))
    if log_scale:
        return Probit(10**mean, 10**mean * math.log(10) * sd, sd, peak, p_value)
    return Probit(mean, sd, None, peak, p_value)


def _require_overlap(trials: Trials) -> None:
    trials.require_both_outcomes()
    if not trials.overlap:
        low, high = number(trials.highest_runout, 6), number(trials.lowest_failure, 6)
        if low == high:
            raise NotEstimable(
                Message(
                    "probit.no_overlap.near",
                    "No specimen broke below a level that another survived, so the scatter cannot be seen; the limit "
                    "lies near {level}. Test at levels closer together there.",
                    level=low,
                )
            )
        raise NotEstimable(
            Message(
                "probit.no_overlap.between",
                "No specimen broke below a level that another survived, so the scatter cannot be seen; the limit "
                "lies between {low} and {high}. Test at levels closer together there.",
                low=low,
                high=high,
            )
        )
    if trials.stress[trials.broke].max() <= trials.runout_levels.min():
        raise NotEstimable(NO_TREND)


def _peak_without_trend(trials: Trials) -> float:
    if np.ptp(trials.notches):
        return _maximise(np.ones((len(trials), 1)), trials)[1]
    share = float(trials.broke.mean())
    return len(trials) * (share * math.log(share) + (1 - share) * math.log1p(-share))


def _maximise(design: Floats, trials: Trials) -> tuple[Floats, float]:
    """`design` has a row for each test, and after those one for each level that a step test survived."""
    evaluate = partial(_evaluate, design, trials)
    coefficients = np.zeros(design.shape[1])
    coefficients[-1] = trials.stepped.any()
    peak, gradient, information = evaluate(coefficients)
    for _ in range(MOST_STEPS):
        try:
            step = np.linalg.solve(information, gradient)
        except np.linalg.LinAlgError:
            break
        if abs(gradient @ step) < 1e-14 * len(design):
            return coefficients + step, peak
        for _ in range(40):
            terms = evaluate(coefficients + step)
            if terms[0] >= peak - 1e-12 * len(design):
                break
            step /= 2
        coefficients, (peak, gradient, information) = coefficients + step, terms
    raise NotEstimable(
        Message(
            "probit.not_converged",
            "The probit did not converge. Test more specimens at the levels where both outcomes occur.",
        )
    )


def _evaluate(design: Floats, trials: Trials, coefficients: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its gradient and the information."""
    stepped, at_level, before = trials.stepped, design[: len(trials)], design[len(trials) :]
    single = at_level[~stepped]
    value, slope, curvature = _terms(single @ coefficients, trials.notches[~stepped], trials.broke[~stepped])
    gradient, information = slope @ single, single.T @ (single * curvature[:, None])
    if not len(before):
        return value, gradient, information
    ends, n = np.array([before, at_level[stepped]]), trials.notches[stepped]
    z = ends @ coefficients
    log_chance, log_density = log_between(z[0], z[1], n), -0.5 * (z**2 + math.log(2 * math.pi))
    rise = np.array([[-1], [1]]) * n * np.exp(np.minimum(log_density + (n - 1) * log_ndtr(-z) - log_chance, 300))
    bend = rise * (z + (n - 1) * np.exp(log_density - log_ndtr(-z)))
    scores = np.einsum("et,etc->tc", rise, ends)
    information += scores.T @ scores + np.einsum("et,etc,etd->cd", bend, ends, ends)
    return value + float(log_chance.sum()), gradient + scores.sum(0), information


def _terms(z: Floats, n: Floats, broke: np.ndarray) -> tuple[float, Floats, Floats]:
    """The log-likelihood, and for each test its first derivative by z and minus its second."""
    log_intact, log_density = log_ndtr(-z), -0.5 * (z**2 + math.log(2 * math.pi))
    log_broken = log_failure(z, n)
    hazard = np.exp(log_density - log_intact)
    rise = n * np.exp(log_density + (n - 1) * log_intact - log_broken)
    return (
        float(np.where(broke, log_broken, n * log_intact).sum()),
        np.where(broke, rise, -n * hazard),
        np.where(broke, rise * (rise + z + (n - 1) * hazard), n * hazard * (hazard - z)),
    )
