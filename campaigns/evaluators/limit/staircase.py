"""The fatigue limit from a staircase: the posterior leads, and the customary methods stand beside it."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.limit import fit_probit
from analysis.limit.ladder import find_ladder, near_the_limit
from analysis.limit.trials import Trials
from analysis.plain import plain
from campaigns.evaluators import labels
from campaigns.evaluators.limit.charts import result_lines, sequence_chart
from campaigns.evaluators.limit.posterior import Limit
from campaigns.evaluators.limit.records import record_caveats
from campaigns.evaluators.limit.sections import counting_methods, probit_section
from campaigns.evaluators.limit.slips import level_slips, life_slips
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Summary


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    limit = staircase_limit(observations, observations, options)
    probit = attempt(fit_probit, observations, log_scale=limit.log_scale, runout_cycles=options.runout_cycles)
    counted, sections, sequence_caveats = counting_methods(observations, options)
    slips = [*level_slips(observations, options), *life_slips(observations, options)]
    caveats = [*slips, *limit.caveats(), *sequence_caveats, *record_caveats(observations, options)]
    summary = Summary(
        headline=limit.headline(),
        detail=limit.detail(),
        facts=limit.facts(),
        charts=[sequence_chart(observations, options, result_lines(limit), name="staircase", title=labels.STAIRCASE)],
        sections=[limit.section(), *sections, probit_section(limit, probit)],
        caveats=caveats,
    )
    return Answer({**limit.numbers(), **counted, "probit": plain(probit), "caveats": caveats}, summary)


def staircase_limit(observations: Sequence[Observation], staircase: Sequence[Observation], options: Options) -> Limit:
    """The posterior of all `observations`; where the options have no guesses, the staircase's start and step serve."""
    trials = Trials.of(staircase, options.runout_cycles)
    trials = trials[near_the_limit(trials)]
    ladder = attempt(find_ladder, trials, step=options.step, ratio=options.ratio)
    if isinstance(ladder, Refusal) or trials.stepped.any():
        return Limit.of(observations, options)
    stated = bool(options.step or options.ratio)
    if len(trials) and ladder.was_followed(trials):
        options = replace(options, expected_limit=options.expected_limit or float(trials.stress[0]))
    if len(trials) and (stated or ladder.was_followed(trials)):
        step = ladder.step_at(options.expected_limit or float(trials.stress.mean()))
        options = replace(options, expected_sd=options.expected_sd or step)
    return Limit.of(observations, options, log_scale=ladder.log_scale and (stated or ladder.describes(trials)))
