"""An estimate's uncertainty, with what a reader needs to know about it."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.errors import NotEstimable, require_probability
from analysis.kernel.deviate import is_exact
from analysis.kernel.families import Floats
from analysis.kernel.regression import BatchFit
from analysis.messages import Message

MODIFIED_ROOT = Message("interval.modified_root", "modified likelihood root r*")
STUDENT_T = Message("interval.student_t", "Student's t")
CHI_SQUARE = Message("interval.chi_square", "chi-square")
_NON_CENTRAL_T = Message("interval.non_central_t", "non-central t")
NO_BOUND = Message(
    "interval.no_bound",
    "These results are too few or too scattered for a bound at this confidence. Test more specimens.",
)


@dataclass(frozen=True)
class Interval:
    """Two-sided, with equal chances of missing on either side."""

    lower: float
    upper: float
    confidence: float
    method: str


def both_ends(confidence: float) -> Floats:
    """The confidences of the lower bounds that are the two ends of an interval."""
    require_probability(confidence=confidence)
    return np.array([1 + confidence, 1 - confidence]) / 2


def interval_of(ends: Floats, confidence: float, method: str) -> Interval:
    return Interval(finite(ends.min()), finite(ends.max()), confidence, method)


def bound_method(fit: BatchFit, exact: str = _NON_CENTRAL_T) -> str:
    return Message("interval.exact", "{distribution}, exact", distribution=exact) if is_exact(fit)[0] else MODIFIED_ROOT


def finite(value: Floats | float, refusal: str = NO_BOUND) -> float:
    """The one number in `value`, which must exist."""
    number = float(np.asarray(value).item())
    if not math.isfinite(number):
        raise NotEstimable(refusal)
    return number


def antilog(value: Floats | float, refusal: str = NO_BOUND) -> float:
    """10 to the power of the one number in `value`, unless that is no physical quantity in any unit."""
    return finite(antilogs(np.atleast_1d(value)), refusal)


def antilogs(exponents: Floats) -> Floats:
    """10 to the power of each; NaN where that is no physical quantity in any unit."""
    return np.asarray(10.0 ** np.where(np.abs(exponents) <= 30, exponents, np.nan))
