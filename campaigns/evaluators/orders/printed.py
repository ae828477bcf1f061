"""The methods that stand beside an answer for comparison. A report prints only those that were chosen."""

from collections.abc import Collection, Sequence

from analysis.messages import Message
from campaigns.evaluators.orders.names import RULES
from campaigns.presentation import Section

COMPARISONS: dict[str, str] = {
    "least-squares": Message("printed.least_squares", "Least squares"),
    "lines": Message("printed.lines", "Lognormal and Weibull lines"),
    "knee": Message("printed.knee", "Knee model"),
    "random-limit": Message("printed.random_limit", "Random fatigue limit"),
    **{name: RULES[name].short_title for name in ("string-of-pearls", "horizon", "dixon-mood", "hueck")},
    "probit": Message("printed.probit", "Probit"),
    "drewniak-analytical": Message("printed.drewniak_analytical", "Analytical family"),
    "drewniak-graphical": Message("printed.drewniak_graphical", "Graphical families"),
    "drewniak-line": Message("printed.drewniak_line", "Drewniak's line"),
    "threshold": Message("printed.threshold", "Threshold lives"),
    "goodness": Message("printed.goodness", "Goodness of fit"),
    "ranking": Message("printed.ranking", "Comparison of the methods"),
    "designer": Message("section.designer", "The curve for the designer"),
}
"""The label of each. Its sections have its key as their id, with underscores."""


def comparison_of(section: Section) -> str | None:
    name = section.id.replace("_", "-")
    return name if name in COMPARISONS else None


def chosen_sections(sections: Sequence[Section], chosen: Collection[str]) -> list[Section]:
    """Whatever belongs to the answer itself is always among them."""
    return [section for section in sections if comparison_of(section) in (None, *chosen)]
