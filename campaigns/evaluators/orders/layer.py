"""The shared check, and what was ordered, laid over any method's answer."""

from collections.abc import Sequence

from analysis import Observation, Refusal
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.designer import with_curve, with_designer_curve
from campaigns.evaluators.orders.din50100 import with_finite_life_lines
from campaigns.evaluators.orders.names import CURVES
from campaigns.evaluators.orders.rules import led_by_rule
from campaigns.evaluators.orders.uncertainty import with_uncertainty
from campaigns.evaluators.orders.verdict import with_verdict
from campaigns.evaluators.unsure import checked, led_by_doubt, unsure_of
from campaigns.presentation import Answer


def with_order(answer: Answer, method: str, observations: Sequence[Observation], options: Options) -> Answer:
    if method != "weld":  # Its check, its rule and its verdict are on ranges, which its own evaluation works out.
        answer = checked(answer, method, observations, options)
        if method in CURVES:
            answer = _with_curves(answer, method, observations, options)
        answer = led_by_rule(answer, method, observations, options) if options.rule else answer
        answer = with_verdict(led_by_doubt(answer), method, observations, options)
    answer = with_uncertainty(answer, options)
    return Answer(answer.numbers | {"caveats": list(answer.summary.caveats)}, answer.summary)


def _with_curves(answer: Answer, method: str, observations: Sequence[Observation], options: Options) -> Answer:
    answer = with_finite_life_lines(answer, observations, options)
    if reason := unsure_of(answer.numbers):
        return with_curve(answer, Refusal(reason))
    return with_designer_curve(answer, method, observations, options)
