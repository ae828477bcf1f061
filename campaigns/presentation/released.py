"""What 1.0.0 and 1.1.0 stored in English words alone. The words here are frozen: never change them."""

from typing import Any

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
    "verdict": ("Verdict: ",),
    "rehearsed_plans": ("The plans",),
}


def with_id(title: str) -> str:
    """No catalogue has the code that it is given, so the title stays in English like the rest of its record."""
    for name, beginnings in _BEGINNINGS.items():
        if title.startswith(beginnings):
            return Message.restored(title, {"code": f"section.{name}.released", "params": {}})
    return title


def with_cycle_axes(stored: Any) -> Any:
    """The same data, where each chart's axes say whether they count cycles."""
    if isinstance(stored, list):
        return [with_cycle_axes(item) for item in stored]
    if not isinstance(stored, dict):
        return stored
    if "series" not in stored:
        return {key: with_cycle_axes(item) for key, item in stored.items()}
    return stored | {name: stored[name] | {"cycles": _counts_cycles(stored[name]["label"])} for name in "xy"}


def _counts_cycles(label: str) -> bool:
    return any(word in label.lower() for word in ("cycles", "life"))
