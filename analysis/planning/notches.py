"""What bars with several equal notches save, after Varner.

A bar breaks with its weakest notch, so it runs for the least of n lives. Those are lognormal with the deviation `sd_lg`
of lg N, or Weibull with `shape`. Every bar is taken to run until it breaks.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from analysis.errors import InputError, require_positive, require_probability
from analysis.messages import Message
from analysis.planning.rates import Effort, Rates, require_amount
from analysis.procedures.base import require_count
from analysis.wording import as_given

MOST_NOTCHES = 100
_LN_10 = math.log(10)


@dataclass(frozen=True)
class NotchOption:
    """One way to run the life test."""

    notches: int
    bars: int
    effort: Effort
    days_one_rig: float
    days_two_rigs: float
    life_error_lg: float
    """The large-sample standard error of lg N of one notch at the failure probability that was asked for."""


@dataclass(frozen=True)
class NotchSaving:
    time_ratio: float
    """A bar's mean running time over that of a bar with one notch."""
    single: NotchOption
    same_bars: NotchOption
    """As many bars, and so as many failures, as `single`."""
    same_notches: NotchOption
    """As many notches as `single`, on fewer bars."""


def time_ratio(notches: int, *, sd_lg: float | None = None, shape: float | None = None) -> float:
    """The mean life of a bar with `notches` notches over that of a bar with one."""
    scale = _scale_ln(notches, sd_lg, shape)
    if shape:
        return float(notches**-scale)
    # Weighting a normal variable by e^(σz) shifts it by σ, which leaves n E[Φ(−z − σ)^(n − 1)].
    z, width = np.linspace(-20, 10, 3001, retstep=True)
    return float(notches * width * np.exp((notches - 1) * log_ndtr(-z - scale) + _log_normal_density(z)).sum())


def notch_saving(
    *,
    notches: int = 2,
    sd_lg: float | None = None,
    shape: float | None = None,
    bars: int = 20,
    median_cycles: float = 5e5,
    probability: float = 0.1,
    notch_cost: float = 0,
    rates: Rates | None = None,
) -> NotchSaving:
    """A life test of `bars` bars with one notch, against the same test on bars with `notches`.

    `median_cycles` is the median life of one notch, and `notch_cost` what each further notch adds to a bar's price.
    """
    scale = _scale_ln(notches, sd_lg, shape)
    require_count(2, bars=bars)
    require_positive(median_cycles=median_cycles)
    require_probability(probability=probability)
    require_amount(notch_cost=notch_cost, median_cycles=median_cycles)
    mean_over_median = math.gamma(1 + scale) / math.log(2) ** scale if shape else math.exp(scale**2 / 2)

    def option(notches: int, bars: int) -> NotchOption:
        cycles = bars * median_cycles * mean_over_median * time_ratio(notches, sd_lg=sd_lg, shape=shape)
        effort = (rates or Rates()).effort(bars, cycles, extra_specimen_cost=(notches - 1) * notch_cost)
        error = scale / _LN_10 * math.sqrt(_quantile_variance(notches, probability, weibull=bool(shape)) / bars)
        return NotchOption(notches, bars, effort, effort.rig_days, effort.rig_days * math.ceil(bars / 2) / bars, error)

    return NotchSaving(
        time_ratio=time_ratio(notches, sd_lg=sd_lg, shape=shape),
        single=option(1, bars),
        same_bars=option(notches, bars),
        same_notches=option(notches, max(math.ceil(bars / notches), 2)),
    )


def _quantile_variance(notches: int, probability: float, *, weibull: bool) -> float:
    """The variance that one bar leaves on a notch's quantile, in squared scales, from the Fisher information."""
    z, width = np.linspace(-40, 8, 4801, retstep=True)
    if weibull:
        log_density, log_survival, pull = z - np.exp(z), -np.exp(z), np.exp(z) - 1
        quantile = math.log(-math.log1p(-probability))
    else:
        log_density, log_survival, pull = _log_normal_density(z), log_ndtr(-z), z
        quantile = float(ndtri(probability))
    location_score = pull + (notches - 1) * np.exp(log_density - log_survival)
    scores = np.stack([location_score, z * location_score - 1])
    information = scores * (width * notches * np.exp(log_density + (notches - 1) * log_survival)) @ scores.T
    gradient = np.array([1, quantile])
    return float(gradient @ np.linalg.solve(information, gradient))


def _log_normal_density(z: np.ndarray) -> np.ndarray:
    return -(z**2) / 2 - math.log(2 * math.pi) / 2


def _scale_ln(notches: int, sd_lg: float | None, shape: float | None) -> float:
    """The scale of ln N, once the arguments are checked."""
    if notches not in range(1, MOST_NOTCHES + 1):
        raise InputError(
            Message(
                "notch_saving.notches_range",
                "The number of notches must be from 1 to {most}, not {notches}.",
                most=MOST_NOTCHES,
                notches=notches,
            ),
            field="notches",
        )
    require_positive(sd_lg=sd_lg, shape=shape)
    if sd_lg and not shape:
        if sd_lg > 3:
            raise InputError(
                Message(
                    "notch_saving.sd_range",
                    "The standard deviation of lg N can be at most 3, not {sd_lg}; 0.1 to 0.4 is usual.",
                    sd_lg=as_given(sd_lg),
                ),
                field="sd_lg",
            )
        return sd_lg * _LN_10
    if shape and not sd_lg:
        if shape < 0.2:
            raise InputError(
                Message(
                    "notch_saving.shape_range",
                    "The Weibull shape must be at least 0.2, not {shape}.",
                    shape=as_given(shape),
                ),
                field="shape",
            )
        return 1 / shape
    raise InputError(
        Message(
            "notch_saving.sd_or_shape",
            "Give the scatter as the standard deviation of lg N or as a Weibull shape: one of them.",
        ),
        field="sd_lg",
    )
