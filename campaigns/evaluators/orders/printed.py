"""The methods that stand beside an answer for comparison. A report prints only those that were chosen."""

from collections.abc import Collection, Sequence

from campaigns.presentation import Section

COMPARISONS = {
    "least-squares": ("Least squares", ("Least squares",)),
    "lines": ("Lognormal and Weibull lines", ("Lognormal line", "Weibull line", "Finite-life line")),
    "knee": ("Knee model", ("Knee model",)),
    "random-limit": ("Random fatigue limit", ("Random fatigue limit",)),
    "string-of-pearls": ("String of pearls", ("String of pearls",)),
    "horizon": ("Horizon method", ("Horizon method",)),
    "dixon-mood": ("Dixon–Mood", ("Dixon–Mood",)),
    "hueck": ("Hück", ("Hück",)),
    "probit": ("Probit", ("Probit",)),
    "drewniak-analytical": ("Analytical family", ("Analytical",)),
    "drewniak-graphical": ("Graphical families", ("Graphical",)),
    "drewniak-line": ("Drewniak's line", ("Published method",)),
    "threshold": ("Threshold lives", ("Threshold life", "Three-parameter Weibull")),
    "ranking": ("Comparison of the methods", ("Which model", "Straight line?")),
    "designer": ("The curve for the designer", ("The curve for the designer",)),
}
"""For each: its label, and how the titles of its sections begin."""


def comparison_of(section: Section) -> str | None:
    return next((name for name, (_, starts) in COMPARISONS.items() if section.title.startswith(starts)), None)


def chosen_sections(sections: Sequence[Section], chosen: Collection[str]) -> list[Section]:
    """Whatever belongs to the answer itself is always among them."""
    return [section for section in sections if comparison_of(section) in (None, *chosen)]
