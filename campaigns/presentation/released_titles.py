"""Ids for the sections that 1.0.0 and 1.1.0 stored with only a title. The table is frozen: never reword it."""

from analysis.messages import Message

_BEGINNINGS = {
    "least_squares": ("Least squares",),
    "lines": ("Lognormal line", "Weibull line", "Finite-life line"),
    "knee": ("Knee model",),
    "random_limit": ("Random fatigue limit",),
    "string_of_pearls": ("String of pearls",),
    "horizon": ("Horizon method",),
    "dixon_mood": ("Dixon–Mood",),
    "hueck": ("Hück",),
    "probit": ("Probit",),
    "drewniak_analytical": ("Analytical",),
    "drewniak_graphical": ("Graphical",),
    "drewniak_line": ("Published method",),
    "threshold": ("Threshold life", "Three-parameter Weibull"),
    "ranking": ("Which model", "Straight line?"),
    "designer": ("The curve for the designer",),
}


def with_id(title: str) -> str:
    """No catalogue has the code that it is given, so the title stays in English like the rest of its record."""
    for name, beginnings in _BEGINNINGS.items():
        if title.startswith(beginnings):
            return Message.restored(title, {"code": f"section.{name}.released", "params": {}})
    return title
