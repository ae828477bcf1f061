"""The customary rules that an answer can lead with, and the methods whose results each can evaluate."""

from dataclasses import dataclass

from analysis import InputError
from analysis.messages import Message

CONVENTIONS = ("amplitude", "maximum", "range")
CURVES = ("sn", "combined", "gear", "pitting")
"""The methods that answer from the whole S-N curve."""
WITH_CURVE = (*CURVES, "weld")


@dataclass(frozen=True)
class Rule:
    title: str
    methods: tuple[str, ...]
    """The evaluators whose answer it can lead."""
    short: str = ""

    @property
    def short_title(self) -> str:
        return self.short or self.title


_LINES, _STAIRS, _WELDS = ("sn", "combined", "gear"), ("staircase", "combined"), ("weld", "sn")

RULES = {
    "string-of-pearls": Rule(
        Message("section.string_of_pearls", "String of pearls, after DIN 50100"),
        _LINES,
        Message("rule.string_of_pearls", "String of pearls"),
    ),
    "horizon": Rule(
        Message("section.horizon", "Horizon method, after DIN 50100"), _LINES, Message("rule.horizon", "Horizon method")
    ),
    "hueck": Rule(Message("rule.hueck", "Hück"), _STAIRS),
    "dixon-mood": Rule(Message("rule.dixon_mood", "Dixon–Mood"), _STAIRS),
    "drewniak-analytical": Rule(Message("rule.drewniak_analytical", "Drewniak's analytical family"), ("gear",)),
    "drewniak-graphical": Rule(Message("rule.drewniak_graphical", "Drewniak's graphical family"), ("gear",)),
    "drewniak-line": Rule(Message("rule.drewniak_line", "Drewniak's line through the failures"), ("gear-standard",)),
    "iiw": Rule(Message("rule.iiw", "Welds: IIW factor"), _WELDS),
    "tolerance": Rule(Message("rule.tolerance", "Welds: tolerance limit"), _WELDS),
    "prediction": Rule(Message("rule.prediction", "Welds: prediction limit"), _WELDS),
}


def rules_for(method: str) -> dict[str, str]:
    return {name: rule.title for name, rule in RULES.items() if method in rule.methods}


def method_under(method: str, rule: str | None) -> str:
    """The method that answers: under a rule for welds, an S-N series is evaluated as a weld."""
    if not rule:
        return method
    if rule not in (offered := rules_for(method)):
        told = {"rule": repr(rule), "method": method}
        raise InputError(
            Message(
                "rule.unsuited",
                "The rule {rule} does not suit the method {method}: choose from {offered}.",
                offered=", ".join(offered),
                **told,
            )
            if offered
            else Message(
                "rule.none_offered",
                "The rule {rule} does not suit the method {method}: it has no customary rule.",
                **told,
            ),
            field="rule",
        )
    return "weld" if "weld" in RULES[rule].methods else method
