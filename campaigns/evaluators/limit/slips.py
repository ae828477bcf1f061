"""Results that look like a slip in the record, and would spoil a bound unnoticed."""

from collections.abc import Sequence

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.life import Outlier, find_outliers
from analysis.limit.trials import Trials
from analysis.messages import Message
from analysis.observations import broke_or_survived
from analysis.wording import exact, number
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.options import Options

FAR_APART = 1.4
"""A run-out this many times as high as a failure needs a scatter of over a tenth."""
A_DIGIT = 10
"""Lives near the limit scatter widely, so only one that is off by this factor is pointed out."""


def outlier_caveats(outliers: Sequence[Outlier], options: Options) -> list[str]:
    return [_outlier_caveat(outlier, options) for outlier in outliers]


def _outlier_caveat(outlier: Outlier, options: Options) -> str:
    who = (
        Message("outlier.specimen", "Specimen {specimen}", specimen=outlier.specimen)
        if outlier.specimen
        else Message("outlier.unnamed", "One specimen")
    )
    life = labels.cycles(exact(outlier.cycles))
    if outlier.stress:
        life = Message(
            "outlier.life",
            "{cycles} cycles at {stress}",
            cycles=exact(outlier.cycles),
            stress=stress_text(outlier.stress, options),
        )
    late = outlier.factor > 1
    times = number(outlier.factor if late else 1 / outlier.factor, 2)
    if not outlier.broke:
        return Message(
            "outlier.survived",
            "{who} is a possible outlier: it survived {life}, {times} times longer than the others suggest. It "
            "is kept in every fit. Check its record and its load; leave it out only for a found cause.",
            who=who,
            life=life,
            times=times,
        )
    if late:
        return Message(
            "outlier.late",
            "{who} is a possible outlier: it broke after {life}, {times} times later than the others suggest. It "
            "is kept in every fit. Check its record and its fracture; leave it out only for a found cause.",
            who=who,
            life=life,
            times=times,
        )
    return Message(
        "outlier.early",
        "{who} is a possible outlier: it broke after {life}, {times} times earlier than the others suggest. "
        "It is kept in every fit. Check its record and its fracture; leave it out only for a found cause.",
        who=who,
        life=life,
        times=times,
    )


def level_slips(observations: Sequence[Observation], options: Options) -> list[str]:
    trials = Trials.of(observations, options.runout_cycles)
    if not trials.overlap or trials.highest_runout <= FAR_APART * trials.lowest_failure:
        return []
    survived, broke = (stress_text(level, options) for level in (trials.highest_runout, trials.lowest_failure))
    return [
        Message(
            "caveat.survived_above_failure",
            "One specimen survived {survived}, though another broke at only {broke}. Check both records: if they "
            "are right, the strength scatters unusually widely.",
            survived=survived,
            broke=broke,
        )
    ]


def life_slips(observations: Sequence[Observation], options: Options) -> list[str]:
    """The lives' scatter counts as evidence of the strength's, so one mistyped life lowers the bound."""
    results = broke_or_survived(observations, options.runout_cycles)
    failures = [o for o in results if o.failed and o.cycles and not o.survived_stress]
    found = attempt(find_outliers, failures, on_stress=len({o.stress for o in failures}) > 1)
    if isinstance(found, Refusal):
        return []
    return outlier_caveats([outlier for outlier in found if not 1 / A_DIGIT < outlier.factor < A_DIGIT], options)
