"""Labels and short phrases that many evaluations use."""

from collections.abc import Iterable

from analysis.messages import Joined, Message, Plural
from analysis.wording import percent

NONE = Message("figure.none", "none")
LOWER_BOUND = Message("figure.lower_bound", "Lower bound")
SHARE_BROKEN = Message("figure.share_broken", "Share broken")
MEAN = Message("figure.mean", "Mean")
MEDIAN = Message("figure.median", "Median")
STANDARD_DEVIATION = Message("figure.sd", "Standard deviation")
SAMPLE_DEVIATION = Message("figure.sample_sd", "Deviation (n − 1)")
DEVIATION_OF_LG_N = Message("figure.sd_lg", "Deviation of lg N")
VARIATION = Message("figure.variation", "Coefficient of variation")
SLOPE = Message("figure.slope", "Slope")
SLOPE_K = Message("figure.slope_k", "Slope k")
SHAPE = Message("figure.shape", "Shape")
STRENGTH = Message("figure.strength", "Strength")
ONE_NOTCH = Message("figure.one_notch", "One notch")
CYCLES = Message("figure.cycles", "Cycles")
STRAIGHT = Message("figure.straight", "a straight line fits")
SN_CURVE = Message("chart.sn_curve", "S-N curve")
STAIRCASE = Message("chart.staircase", "Staircase")
RESPONSE = Message("chart.response", "Share broken against level")
BROKEN_BEFORE_LIMIT = Message("chart.broken_before_limit", "Broken before the limit (%)")
STRENGTH_BY_PROBABILITY = Message("section.strength_by_probability", "Strength by failure probability")
LEAST_SQUARES = Message("section.least_squares", "Least squares")


def strength(probability: float) -> str:
    return Message("figure.strength_at_share", "{share} strength", share=percent(probability))


def notch_strength(probability: float) -> str:
    return Message("figure.notch_strength", "{share} strength of a notch", share=percent(probability))


def life(probability: float) -> str:
    return Message("figure.life_at_share", "{share} life", share=percent(probability))


def bar_life(probability: float, notches: int) -> str:
    return Plural(
        "figure.bar_life",
        "{share} life of a bar with {n} notch",
        "{share} life of a bar with {n} notches",
        notches,
        share=percent(probability),
    )


def broken(probability: float) -> str:
    return Message("chart.broken", "{share} broken", share=percent(probability))


def design_curve(confidence: float) -> str:
    return Message(
        "chart.design_curve", "Design curve: lower bound, {confidence} confidence", confidence=percent(confidence)
    )


def lower_bound(confidence: float) -> str:
    return Message("chart.lower_bound", "Lower bound, {confidence} confidence", confidence=percent(confidence))


def one_sided(confidence: float) -> str:
    return Message("figure.one_sided", "one-sided, {confidence} confidence", confidence=percent(confidence))


def at_least(bound: str) -> str:
    return Message("figure.at_least", "at least {bound}", bound=bound)


def span(low: str, high: str) -> str:
    if low == high:
        return Message("figure.span_within_rounding", "within the last digit of {value}", value=low)
    return Message("figure.span", "{low} to {high}", low=low, high=high)


def cycles(digits: str) -> str:
    return Message("figure.in_cycles", "{cycles} cycles", cycles=digits)


def mean_and_deviation(mean: str, sd: str) -> str:
    return Message("figure.mean_and_sd", "mean {mean}, deviation {sd}", mean=mean, sd=sd)


def freedom(first: object, second: object) -> str:
    return Message("figure.freedoms", "{first} and {second} degrees of freedom", first=first, second=second)


def found(is_found: bool) -> str:
    return Message("figure.found", "found") if is_found else Message("figure.not_found", "not found")


def failures(n: int) -> str:
    return Plural("tally.failures", "{n} failure", "{n} failures", n)


def runouts(n: int) -> str:
    return Plural("tally.runouts", "{n} run-out", "{n} run-outs", n)


def invalid(n: int) -> str:
    return Plural("caveat.invalid", "Left out as invalid: {n} result.", "Left out as invalid: {n} results.", n)


def named(name: str, text: str) -> str:
    return Joined("", [name, ": ", text])


OTHER_FRACTURES = Message("causes.rest", "other or not stated")


def with_aside(text: str, aside: str) -> str:
    return Joined("", [text, " (", aside, ")"])


def points(label: str, n: int) -> str:
    return Plural("chart.points", "{label}: {n} point", "{label}: {n} points", n, label=label)


def drawn(series: Iterable[str]) -> str:
    """What a chart shows, for its description."""
    return Joined("; ", series) or Message("chart.no_results", "No results yet")
