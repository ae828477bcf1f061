"""The fatigue limit from tests at any levels, with the interval as it narrowed from test to test."""

from collections.abc import Sequence

from analysis import Observation
from analysis.errors import attempt
from analysis.limit import fit_probit
from analysis.messages import Message
from analysis.plain import plain
from campaigns.evaluators.limit.charts import estimates_by_test, narrowing_band, sequence_chart
from campaigns.evaluators.limit.posterior import Limit
from campaigns.evaluators.limit.records import record_caveats
from campaigns.evaluators.limit.sections import probit_section
from campaigns.evaluators.limit.slips import level_slips, life_slips
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Summary


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    limit = Limit.of(observations, options)
    probit = attempt(fit_probit, observations, runout_cycles=options.runout_cycles)
    history = estimates_by_test(limit)
    slips = [*level_slips(observations, options), *life_slips(observations, options)]
    caveats = [*slips, *limit.caveats(), *record_caveats(observations, options)]
    title = Message("chart.narrowing", "Levels tested, and the estimate after each test")
    summary = Summary(
        headline=limit.headline(),
        detail=limit.detail(),
        facts=limit.facts(),
        charts=[sequence_chart(observations, options, narrowing_band(history), name="narrowing", title=title)],
        sections=[limit.section(), probit_section(limit, probit)],
        caveats=caveats,
    )
    steps = [
        {"tests": rows, "strength": found.stress, "lower_bound": found.lower_bound, "upper_bound": found.upper_bound}
        for rows, found in history
    ]
    return Answer({**limit.numbers(), "probit": plain(probit), "history": steps, "caveats": caveats}, summary)
