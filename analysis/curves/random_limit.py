"""The random fatigue-limit model (Pascual and Meeker, Technometrics 41, 1999).

ln N = intercept + slope·ln(S − γ) + sd_ln·ε, in natural logarithms. ε is standard normal, and each notch has a fatigue
limit γ of its own, with ln γ normal. The curve bends towards the limit, and its scatter grows there.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from analysis.curves import random_limit_likelihood as likelihood
from analysis.curves.censored import CensoredLine, censored_line
from analysis.curves.support import LEAST_SPAN, NOT_FALLING, TOO_FAR, level_count, require_counts
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.kernel.families import Floats, standard_quantile
from analysis.kernel.interval import antilog
from analysis.kernel.lives import Lives, lives_of
from analysis.kernel.smooth import Summit, climb
from analysis.messages import Message
from analysis.observations import Observation

LEAST_FAILURES = 8
SEARCH_ROWS = 400
"""Larger tables are searched on this many rows, and only the best summit is then climbed on all of them."""
STARTS = ((0.6, 0.1), (0.85, 0.05), (0.97, 0.05))
"""The median limit as a share of the lowest stress that broke a specimen, and the deviation of its logarithm."""
LEAST_GAIN = {True: 0.5, False: 3.0}
"""In log-likelihood over the straight line. With no survivor to show a limit, the bend alone must pass a 5 % test."""
USUAL_SCATTERS = np.log([0.3, 0.05])
"""The deviations of ln N and of ln γ. Where the results cannot tell them apart, each is drawn towards its usual value,
by a normal prior of its logarithm with the deviation 1."""
SCATTERS = [2, 4]
"""Their places among the parameters."""

SCATTER_ASSUMED = Message(
    "random_limit.scatter_assumed",
    "The results show the bend, but cannot tell the scatter of the limit from that of life. Both "
    "were drawn towards usual values (0.05 and 0.3), so trust only the median curve. Test more, near "
    "the limit and at high levels.",
)
NO_LIMIT = Message(
    "random_limit.no_bend",
    "These results show no bend towards a fatigue limit. Test at lower levels, to a longer run-out limit.",
)
NOT_CONVERGED = Message(
    "random_limit.not_converged",
    "The fit did not converge. Test more specimens, both near the limit and at high levels.",
)


@dataclass(frozen=True)
class RandomLimitCurve:
    intercept: float
    slope: float
    sd_ln: float
    limit_mean_ln: float
    limit_sd_ln: float
    median_limit: float
    log_likelihood: float
    """Of ln N."""
    aic: float
    _parameters: Floats = field(repr=False, compare=False)
    warnings: tuple[str, ...] = ()

    def probability(self, stress: float, cycles: float, *, notches: int = 1) -> float:
        """The share that has broken by `cycles` at `stress`."""
        require_positive(stress=stress, cycles=cycles, notches=notches)
        return -math.expm1(notches * likelihood.log_survival(np.log([stress]), np.log([cycles]), self._parameters)[0])

    def limit(self, *, probability: float = 0.5, notches: int = 1) -> float:
        """The stress at which this share would ever break."""
        require_probability(probability=probability)
        require_positive(notches=notches)
        return math.exp(self.limit_mean_ln + self.limit_sd_ln * standard_quantile("lognormal", probability, notches))

    def strength(self, cycles: float, *, probability: float = 0.5, notches: int = 1) -> float:
        """The stress at which this share has broken by `cycles`."""
        return antilog(np.log10(self.strengths([cycles], probability=probability, notches=notches)), TOO_FAR)

    def strengths(self, cycles: ArrayLike, *, probability: float = 0.5, notches: int = 1) -> Floats:
        """`strength` at many lives at once."""
        lives = np.atleast_1d(np.asarray(cycles, dtype=float))
        require_positive(cycles=lives.min())
        ln_cycles = np.log(lives)
        low = np.full_like(ln_cycles, math.log(self.limit(probability=probability, notches=notches)))
        # The strength is the sum of the limit and of a lognormal excess, so their far tails bracket it.
        far = -ndtri((1 - probability) / 2)
        excess = (ln_cycles - self.intercept - far * self.sd_ln) / self.slope
        high = np.logaddexp(self.limit_mean_ln + far * self.limit_sd_ln, excess)
        for _ in range(36):
            middle = (low + high) / 2
            too_few = notches * likelihood.log_survival(middle, ln_cycles, self._parameters) > math.log1p(-probability)
            low, high = np.where(too_few, middle, low), np.where(too_few, high, middle)
        return np.asarray(np.exp(low))


def fit_random_limit(observations: Iterable[Observation], *, runout_cycles: float | None = None) -> RandomLimitCurve:
    """Refuses unless the results show a bend, and the fit ends on a true summit that determines the limit."""
    lives = lives_of(observations, runout_cycles, with_stress=True)
    line = censored_line(lives)
    require_counts(lives)
    if line.slope >= 0:
        raise NotEstimable(NOT_FALLING)
    if line.failures < LEAST_FAILURES or level_count(lives.level[lives.failed], LEAST_SPAN) < 3:
        raise NotEstimable(
            Message(
                "random_limit.too_few",
                "Its five parameters need at least {least_failures} failures on 3 levels or more. Test more.",
                least_failures=LEAST_FAILURES,
            )
        )
    # In these units the search takes the same steps whatever the units of the table.
    ln_unit = math.log(lives.stress[lives.failed].min())
    ln_life = float(np.log(lives.cycles[lives.failed]).mean())
    rows, least = _rows(lives, ln_unit, ln_life), line.log_likelihood + LEAST_GAIN[_outlived_the_line(lives, line)]
    top = _search(rows, likelihood.evaluate)
    _require_bend(top, least)
    if assumed := not top.converged or _errors(top)[SCATTERS].max() > 3:  # On the edge where a scatter vanishes.
        top = _search(rows, _with_usual_scatters)
        _require_bend(top, line.log_likelihood)
    if not top.converged:
        raise NotEstimable(NOT_CONVERGED)
    b0, b1, ln_sigma, m, ln_s = top.parameters.tolist()
    b0, m = b0 + ln_life - b1 * ln_unit, m + ln_unit
    return RandomLimitCurve(
        intercept=b0,
        slope=b1,
        sd_ln=math.exp(ln_sigma),
        limit_mean_ln=m,
        limit_sd_ln=math.exp(ln_s),
        median_limit=math.exp(m),
        log_likelihood=top.value,
        aic=10 - 2 * top.value,
        _parameters=np.array([b0, b1, ln_sigma, m, ln_s]),
        warnings=(SCATTER_ASSUMED,) if assumed else (),
    )


def _outlived_the_line(lives: Lives, line: CensoredLine) -> bool:
    """Some survivor ran long enough to have been at risk: within three deviations of the median line."""
    margin = np.log10(lives.cycles) - line.intercept - line.slope * np.log10(lives.stress)
    return bool((margin[~lives.failed] > -3 * line.sd_lg).any())


def _rows(lives: Lives, ln_unit: float, ln_life: float) -> likelihood.Rows:
    """Broken and surviving notches as separate rows, with ties merged."""
    weights = np.concatenate([lives.broken, lives.survived])
    table = np.column_stack([np.repeat([1, 0], len(lives)), np.tile(lives.stress, 2), np.tile(lives.cycles, 2)])
    distinct, row = np.unique(table[weights > 0], axis=0, return_inverse=True)
    failed, stress, cycles = distinct.T
    weight = np.bincount(row.ravel(), weights[weights > 0]).astype(float)
    return likelihood.Rows(np.log(stress) - ln_unit, np.log(cycles) - ln_life, failed, weight)


def _with_usual_scatters(rows: likelihood.Rows, parameters: Floats) -> tuple[float, Floats, Floats]:
    value, gradient, information = likelihood.evaluate(rows, parameters)
    off = parameters[SCATTERS] - USUAL_SCATTERS
    gradient[SCATTERS] -= off
    information[SCATTERS, SCATTERS] += 1
    return value - float(off @ off) / 2, gradient, information


def _search(rows: likelihood.Rows, evaluate: Callable[..., tuple[float, Floats, Floats]]) -> Summit:
    """The summit of `evaluate`, with the plain log-likelihood there as its value."""
    sample = rows if len(rows.weight) <= SEARCH_ROWS else _sample(rows)
    summits = [climb(partial(evaluate, sample), _start(rows, *start), steps=80) for start in STARTS]
    top = max(summits, key=lambda summit: np.nan_to_num(summit.value, nan=-np.inf) + 1e-4 * summit.converged)
    if sample is not rows:
        top = climb(partial(evaluate, rows), top.parameters, steps=20)
    with np.errstate(all="ignore"):
        value, finer = (likelihood.evaluate(rows, top.parameters, times * likelihood.NODES)[0] for times in (1, 2))
    return top._replace(value=value, converged=top.converged and abs(finer - value) < 1e-5 * rows.weight.sum())


def _sample(rows: likelihood.Rows) -> likelihood.Rows:
    """Evenly spaced notches, so that merged ties keep their share."""
    total = np.cumsum(rows.weight)
    picked = rows[np.searchsorted(total, (np.arange(SEARCH_ROWS) + 0.5) * total[-1] / SEARCH_ROWS)]
    return likelihood.Rows(picked.ln_stress, picked.ln_cycles, picked.failed, np.ones(SEARCH_ROWS))


def _start(rows: likelihood.Rows, limit: float, limit_sd: float) -> Floats:
    """Least squares on the failures, as if every specimen had this limit."""
    failures = rows[rows.failed > 0]
    excess = np.log(np.exp(failures.ln_stress) - limit)
    slope = min(np.polyfit(excess, failures.ln_cycles, 1)[0], -0.1)
    residual = failures.ln_cycles - slope * excess
    ln_sigma = math.log(max(0.7 * residual.std(), 0.01))
    return np.array([residual.mean(), slope, ln_sigma, math.log(limit), math.log(limit_sd)])


def _require_bend(top: Summit, least_value: float) -> None:
    """The straight line is this model with a limit of zero."""
    if not np.isfinite(top.value + top.information.sum()):
        raise NotEstimable(NOT_CONVERGED)
    if top.value < least_value or _errors(top)[3] > 0.7:
        raise NotEstimable(NO_LIMIT)


def _errors(top: Summit) -> Floats:
    curvatures, axes = np.linalg.eigh(top.information)
    return np.asarray(np.sqrt(axes**2 @ (1 / np.maximum(np.abs(curvatures), 1e-12))))
