"""How many specimens an estimate needs, and what a given number buys, after Kulagin.

The quantity (a strength, or lg N) is taken as normal with the coefficient of variation V. Errors are relative: 0.03
is 3 %. `alpha` is the two-sided risk of a larger error, and `beta` the risk of missing a real change of that size.

With the error ε, and χ²(q) as the q-quantile on n − 1 degrees of freedom, the sizes are, rounded up:

    mean              (V z(1 − α/2) / ε)², and K times that for a curve with K parameters
    mean_student      the least n with V t(1 − α/2) / √n ≤ ε
    sd                the least n with χ²(1 − α/2) / χ²(0.5) ≤ (1 + ε)²
    comparison_mean   (V (z(1 − α/2) + z(1 − β)) / ε)²
    comparison_sd     the least n with χ²(1 − α/2) / χ²(β) ≤ (1 + ε)²

Two misprints circulate: `mean` with V not squared, and `comparison_sd` with χ²(0.5), which ignores β.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from scipy.special import chdtri, ndtri, stdtrit

from analysis.errors import InputError, ShareError, require_positive, require_probability
from analysis.messages import Message
from analysis.wording import as_given

MOST_SPECIMENS = 10**9
_LARGEST_SHARE = {"variation": 2, "mean_error": 1, "sd_error": 4}
_SHARES = {
    "variation": Message("sample_size.variation", "variation"),
    "mean_error": Message("sample_size.mean_error", "mean error"),
    "sd_error": Message("sample_size.sd_error", "sd error"),
}
_RISKS = {"alpha": Message("sample_size.alpha", "alpha"), "beta": Message("sample_size.beta", "beta")}
_TOO_PRECISE = {
    "mean_error": Message(
        "sample_size.mean_too_precise",
        "So small an error of the mean would take more than a billion specimens. Allow a larger one.",
    ),
    "sd_error": Message(
        "sample_size.sd_too_precise",
        "So small an error of the deviation would take more than a billion specimens. Allow a larger one.",
    ),
}


@dataclass(frozen=True)
class SampleSizes:
    """Numbers of specimens."""

    mean: int
    sd: int
    required: int
    """For the mean and the deviation together."""
    mean_student: int
    """For the mean, allowing for a deviation that is estimated from the same specimens."""
    curve: int
    """For an S-N curve or a median fatigue limit, at the error of the mean."""
    comparison_mean: int
    """To detect a change of the mean against a reference that is known."""
    comparison_mean_each: int
    """In each series, when the reference is tested too."""
    comparison_sd: int


@dataclass(frozen=True)
class Precision:
    """The relative errors, and the detectable changes, that `specimens` give. The inverse of `SampleSizes`."""

    specimens: int
    mean_error: float
    sd_error: float
    mean_error_student: float
    curve_error: float
    comparison_mean: float
    comparison_mean_each: float
    comparison_sd: float


def sample_sizes(
    *,
    variation: float,
    mean_error: float,
    sd_error: float,
    alpha: float = 0.05,
    beta: float = 0.1,
    parameters: int = 2,
) -> SampleSizes:
    """The fewest specimens for each aim. `parameters` counts those of the curve: 2 for a straight line."""
    _check(alpha, beta, parameters, variation=variation, mean_error=mean_error, sd_error=sd_error)

    def fewest(error: Callable[[int], float], field: str, least: int = 2) -> int:
        wanted = (sd_error if field == "sd_error" else mean_error) * (1 + 1e-12)
        sizes = range(least, MOST_SPECIMENS)
        position = bisect_left(sizes, True, key=lambda n: error(n) <= wanted)
        if position == len(sizes):
            raise InputError(_TOO_PRECISE[field], field=field)
        return sizes[position]

    estimate, detect = _reach(variation, alpha, 0.5), _reach(variation, alpha, beta)
    mean = fewest(lambda n: estimate / math.sqrt(n), "mean_error", 1)
    sd = fewest(lambda n: _sd_error(n, alpha, 0.5), "sd_error")
    return SampleSizes(
        mean=mean,
        sd=sd,
        required=max(mean, sd),
        mean_student=fewest(lambda n: _student_error(n, variation, alpha), "mean_error"),
        curve=fewest(lambda n: estimate * math.sqrt(parameters / n), "mean_error", 1),
        comparison_mean=fewest(lambda n: detect / math.sqrt(n), "mean_error", 1),
        comparison_mean_each=fewest(lambda n: detect * math.sqrt(2 / n), "mean_error", 1),
        comparison_sd=fewest(lambda n: _sd_error(n, alpha, beta), "sd_error"),
    )


def precision(
    specimens: int, *, variation: float, alpha: float = 0.05, beta: float = 0.1, parameters: int = 2
) -> Precision:
    """What a given number of specimens buys."""
    _check(alpha, beta, parameters, variation=variation)
    if not (2 <= specimens <= MOST_SPECIMENS and specimens % 1 == 0):
        raise InputError(
            Message(
                "sample_size.specimens_range",
                "The number of specimens must be a whole number from 2 to a billion, not {specimens}; one specimen "
                "shows no scatter.",
                specimens=specimens,
            ),
            field="specimens",
        )
    estimate, detect = (_reach(variation, alpha, risk) / math.sqrt(specimens) for risk in (0.5, beta))
    return Precision(
        specimens=specimens,
        mean_error=estimate,
        sd_error=_sd_error(specimens, alpha, 0.5),
        mean_error_student=_student_error(specimens, variation, alpha),
        curve_error=estimate * math.sqrt(parameters),
        comparison_mean=detect,
        comparison_mean_each=detect * math.sqrt(2),
        comparison_sd=_sd_error(specimens, alpha, beta),
    )


def _reach(variation: float, alpha: float, beta: float) -> float:
    """The error of one specimen. Estimating is detecting with an even chance, so it has beta = 0.5."""
    return -variation * float(ndtri(alpha / 2) + ndtri(beta))


def _student_error(specimens: int, variation: float, alpha: float) -> float:
    return -variation * float(stdtrit(specimens - 1, alpha / 2)) / math.sqrt(specimens)


def _sd_error(specimens: int, alpha: float, beta: float) -> float:
    # chdtri takes the upper tail.
    return math.sqrt(chdtri(specimens - 1, alpha / 2) / chdtri(specimens - 1, 1 - beta)) - 1


def _check(alpha: float, beta: float, parameters: int, **shares: float) -> None:
    require_positive(**shares)
    require_probability(alpha=alpha, beta=beta)
    for name, share in shares.items():
        if share > _LARGEST_SHARE[name]:
            raise ShareError(
                Message(
                    "sample_size.share_range",
                    "The {name} is a share, such as 0.05 for 5 %, and can be at most {most} ({most_percent} %), not "
                    "{share}.",
                    name=_SHARES[name],
                    most=_LARGEST_SHARE[name],
                    most_percent=100 * _LARGEST_SHARE[name],
                    share=as_given(share),
                ),
                field=name,
                most=_LARGEST_SHARE[name],
            )
    for name, risk in (("alpha", alpha), ("beta", beta)):
        if not 1e-9 <= risk <= 0.5:
            raise ShareError(
                Message(
                    "sample_size.risk_range",
                    "The risk {name} must lie between a billionth and 0.5 (50 %), not {risk}; 0.05 to 0.1 is usual.",
                    name=_RISKS[name],
                    risk=as_given(risk),
                ),
                field=name,
                most=0.5,
            )
    if parameters not in range(1, 11):
        raise InputError(
            Message(
                "sample_size.parameters_range",
                "A curve has 1 to 10 parameters, not {parameters}.",
                parameters=parameters,
            ),
            field="parameters",
        )
