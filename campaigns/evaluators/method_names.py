"""The statistical methods in words. In an answer's numbers each has a fixed English name, which is data."""

from analysis.kernel.interval import MODIFIED_ROOT
from analysis.messages import Message

_NAMES = {
    MODIFIED_ROOT: Message("statistic.modified_root", "modified likelihood root r*"),
    "Student's t": Message("statistic.student", "Student's t"),
    "Student's t, exact": Message("statistic.student_exact", "Student's t, exact"),
    "Welch's t": Message("statistic.welch", "Welch's t"),
    "chi-square": Message("statistic.chi_square", "chi-square"),
    "chi-square, exact": Message("statistic.chi_square_exact", "chi-square, exact"),
    "non-central t, exact": Message("statistic.noncentral_exact", "non-central t, exact"),
    "binomial, exact": Message("statistic.binomial_exact", "binomial, exact"),
    "likelihood ratio": Message("statistic.likelihood_ratio", "likelihood ratio"),
    "Working–Hotelling": Message("statistic.working_hotelling", "Working–Hotelling"),
    "Fieller, with Student's t": Message("statistic.fieller", "Fieller, with Student's t"),
    "propagated posterior errors": Message("statistic.propagated", "propagated posterior errors"),
    "from the intervals of both limits": Message("statistic.both_limits", "from the intervals of both limits"),
    "from all curves that fit the results": Message("statistic.all_curves", "from all curves that fit the results"),
    "r* averaged over the trend of the scatter": Message(
        "statistic.averaged_root", "r* averaged over the trend of the scatter"
    ),
}


def method_name(method: str) -> str:
    return _NAMES.get(method, method)


def plain_name(method: str) -> str:
    """For a reader who is no statistician."""
    if method == MODIFIED_ROOT:
        return Message("statistic.corrected_ratio", "corrected likelihood ratio")
    return method_name(method)
