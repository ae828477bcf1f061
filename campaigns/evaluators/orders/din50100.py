"""The string of pearls and the horizon method, as sections beside an S-N series' answer."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.messages import Message, Plural, sentences
from analysis.named import Horizon, StringOfPearls, horizon, string_of_pearls
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators.one_level.wording import equation, short
from campaigns.evaluators.options import Options, axis_label
from campaigns.evaluators.orders.names import RULES
from campaigns.presentation import Answer, Fact, Section, Table

SPREAD = Message("din50100.spread", "the {high} life over the {low} life", high=percent(0.9), low=percent(0.1))


def with_finite_life_lines(answer: Answer, observations: Sequence[Observation], options: Options) -> Answer:
    """A method that the results do not suit has its reason in the numbers, and no section."""
    pearls = attempt(string_of_pearls, observations, runout_cycles=options.runout_cycles)
    horizons = attempt(horizon, observations, runout_cycles=options.runout_cycles)
    sections = [
        *([] if isinstance(pearls, Refusal) else [_pearls_section(pearls)]),
        *([] if isinstance(horizons, Refusal) else [_horizon_section(horizons, options)]),
    ]
    return Answer(
        answer.numbers | plain({"string_of_pearls": pearls, "horizon": horizons}),
        replace(answer.summary, sections=[*answer.summary.sections, *sections]),
    )


def _pearls_section(line: StringOfPearls) -> Section:
    text = Plural(
        "din50100.pearls",
        "{equation}, by least squares through the {n} failure above the highest run-out.",
        "{equation}, by least squares through the {n} failures above the highest run-out.",
        line.failures,
        equation=equation(line.intercept, -line.k),
    )
    facts = [
        Fact(Message("order.slope", "Slope k"), number(line.k)),
        Fact(
            Message("order.deviation", "Deviation of lg N"),
            short(line.sd_lg),
            Message("din50100.pearls_correction", "corrected by (n − 1.74)/(n − 2)"),
        ),
        Fact(Message("din50100.scatter", "Scatter T_N"), short(line.TN), SPREAD),
    ]
    return Section(RULES["string-of-pearls"].title, [text], facts)


def _horizon_section(line: Horizon, options: Options) -> Section:
    text = sentences(
        Message(
            "din50100.horizons",
            "The line joins the median lives of two levels. Each deviation is corrected by (n − 0.74)/(n − 1).",
        ),
        Plural(
            "din50100.not_used",
            "Not used: {n} failure on other levels.",
            "Not used: {n} failures on other levels.",
            line.left_out,
        )
        if line.left_out
        else "",
    )
    rows = [[number(h.stress), str(h.failures), short(h.life_50), short(h.sd_lg), short(h.TN)] for h in line.levels]
    table = Table(
        "",
        [
            axis_label(options),
            Message("din50100.failures", "Failures"),
            Message("order.median_life", "Median life"),
            Message("order.deviation", "Deviation of lg N"),
            "T_N",
        ],
        rows,
    )
    return Section(RULES["horizon"].title, [text], [Fact(Message("order.slope", "Slope k"), number(line.k))], [table])
