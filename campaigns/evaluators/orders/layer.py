"""What was ordered, laid over any method's answer."""

from collections.abc import Sequence

from analysis import Observation
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.designer import with_designer_curve
from campaigns.evaluators.orders.din50100 import with_finite_life_lines
from campaigns.evaluators.orders.names import CURVES
from campaigns.evaluators.orders.rules import led_by_rule
from campaigns.evaluators.orders.uncertainty import with_uncertainty
from campaigns.evaluators.orders.verdict import with_verdict
from campaigns.presentation import Answer


def with_order(answer: Answer, method: str, observations: Sequence[Observation], options: Options) -> Answer:
    if method in CURVES:
        answer = with_finite_life_lines(answer, observations, options)
        answer = with_designer_curve(answer, method, observations, options)
    if method != "weld":  # Its rule and its verdict are on ranges, which its own evaluation works out.
        answer = led_by_rule(answer, method, observations, options) if options.rule else answer
        answer = with_verdict(answer, method, observations, options)
    answer = with_uncertainty(answer, options)
    return Answer(answer.numbers | {"caveats": list(answer.summary.caveats)}, answer.summary)
