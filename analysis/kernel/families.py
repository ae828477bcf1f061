"""The two laws of scatter, in standard form: lg N is normal (lognormal) or a smallest extreme value (Weibull)."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr, ndtri

from analysis.errors import InputError
from analysis.messages import Message

Floats = NDArray[np.float64]
Distribution = Literal["lognormal", "weibull"]

LN10 = math.log(10)
LN_ROOT_2PI = 0.5 * math.log(2 * math.pi)


def require_distribution(distribution: str) -> None:
    if distribution not in ("lognormal", "weibull"):
        raise InputError(
            Message(
                "distribution.unknown",
                "The distribution is lognormal or weibull, not {distribution}.",
                distribution=repr(distribution),
            ),
            field="distribution",
        )


def row_terms(distribution: Distribution, z: Floats, broken: Floats, survived: Floats) -> tuple[Floats, Floats, Floats]:
    """Each row's broken·ln f(z) + survived·ln(1 − F(z)), its derivative in z, and minus its second derivative."""
    if distribution == "weibull":
        hazard = (broken + survived) * np.exp(z)
        return broken * z - hazard, broken - hazard, hazard
    log_density = -0.5 * z * z - LN_ROOT_2PI
    value, slope, curvature = broken * log_density, -broken * z, broken.copy()
    # The normal tail costs more than all the rest, and most rows are failures that do not need it.
    rows = np.flatnonzero(survived)
    if rows.size:
        weight, at = survived.take(rows), z.take(rows)
        log_tail = log_ndtr(-at)
        hazard = np.exp(log_density.take(rows) - log_tail)
        value.reshape(-1)[rows] += weight * log_tail
        slope.reshape(-1)[rows] -= weight * hazard
        curvature.reshape(-1)[rows] += weight * hazard * (hazard - at)
    return value, slope, curvature


def between_terms(
    distribution: Distribution, start: Floats, end: Floats, notches: Floats, theta: Floats
) -> tuple[Floats, Floats, Floats]:
    """ln of the chance that bars first break between z = θ·start and z = θ·end, its gradient and the information.

    `start` and `end` have the shape (sets, parameters, rows). A row with no notches adds nothing.
    """
    used, none = notches > 0, np.zeros(notches.shape)
    (first, first_slope, first_bend), (last, last_slope, last_bend) = (
        row_terms(distribution, np.where(used, (theta[:, None, :] @ columns)[:, 0], 0), none, notches)
        for columns in (start, end)
    )
    drop = np.where(used, first - last, np.inf)
    odds = 1 / np.expm1(np.minimum(drop, 700))
    of_drop = start * first_slope[:, None] - end * last_slope[:, None]
    pull = of_drop * odds[:, None]
    information = (
        gram(start, (1 + odds) * first_bend) - gram(end, odds * last_bend) + pull @ (of_drop + pull).transpose(0, 2, 1)
    )
    return (first + np.log(-np.expm1(-drop))).sum(1), (start * first_slope[:, None] + pull).sum(2), information


def gram(columns: Floats, weights: Floats) -> Floats:
    return (columns * weights[:, None, :]) @ columns.transpose(0, 2, 1)


def standard_quantile(distribution: Distribution, probability: ArrayLike, notches: int = 1) -> Floats:
    """The z of one notch at which a bar with `notches` of them has broken with this probability."""
    log_survival = np.log1p(-np.asarray(probability, dtype=float)) / notches
    return np.asarray(np.log(-log_survival) if distribution == "weibull" else ndtri(-np.expm1(log_survival)))


def log_survival(distribution: Distribution, z: ArrayLike) -> Floats:
    """ln(1 − F(z)) of one notch."""
    z = np.asarray(z, dtype=float)
    return np.asarray(-np.exp(np.minimum(z, 700)) if distribution == "weibull" else log_ndtr(-z))


def log_hazard(distribution: Distribution, z: Floats) -> Floats:
    """ln(f(z)/(1 − F(z)))."""
    return z if distribution == "weibull" else np.asarray(-0.5 * z * z - LN_ROOT_2PI - log_ndtr(-z))


def standard_spread(distribution: Distribution) -> float:
    """The standard deviation of z."""
    return math.pi / math.sqrt(6) if distribution == "weibull" else 1.0
