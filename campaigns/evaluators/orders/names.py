"""The customary rules that an answer can lead with, and the methods whose results each can evaluate."""

from dataclasses import dataclass

from analysis import InputError

CONVENTIONS = ("amplitude", "maximum", "range")
CURVES = ("sn", "combined", "gear")
"""The methods that answer from the whole S-N curve."""
WITH_CURVE = (*CURVES, "weld")


@dataclass(frozen=True)
class Rule:
    title: str
    methods: tuple[str, ...]


_LINES, _STAIRS, _WELDS = ("sn", "combined", "gear"), ("staircase", "combined"), ("weld", "sn")

RULES = {
    "string-of-pearls": Rule("String of pearls, after DIN 50100", _LINES),
    "horizon": Rule("Horizon method, after DIN 50100", _LINES),
    "hueck": Rule("Hück", _STAIRS),
    "dixon-mood": Rule("Dixon–Mood", _STAIRS),
    "drewniak-analytical": Rule("Drewniak's analytical family", ("gear",)),
    "drewniak-graphical": Rule("Drewniak's graphical family", ("gear",)),
    "drewniak-line": Rule("Drewniak's line through the failures", ("gear-standard",)),
    "iiw": Rule("Welds: IIW factor", _WELDS),
    "tolerance": Rule("Welds: tolerance limit", _WELDS),
    "prediction": Rule("Welds: prediction limit", _WELDS),
}


def rules_for(method: str) -> dict[str, str]:
    return {name: rule.title for name, rule in RULES.items() if method in rule.methods}


def method_under(method: str, rule: str | None) -> str:
    """The method that answers: under a rule for welds, an S-N series is evaluated as a weld."""
    if not rule:
        return method
    if rule not in (offered := rules_for(method)):
        instead = f"choose from {', '.join(offered)}" if offered else "it has no customary rule"
        raise InputError(f"The rule {rule!r} does not suit the method {method}: {instead}.", field="rule")
    return "weld" if "weld" in RULES[rule].methods else method
