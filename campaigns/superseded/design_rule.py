"""The strength at a life from the simplest model that the data do not contradict, for a batch of S-N series.

One censored line through everything uses the data best. But run-outs at a real fatigue limit tilt it and inflate its
scatter, and so does a bend. Then the answer comes from the part of the data that bears on it: a line through the
levels nearest to it, or, at the limit, from which specimens broke and which survived.

The live evaluation and the rehearsal both decide here.
"""

import numpy as np

from analysis.curves.misfit import line_checks
from analysis.curves.series import MARGIN, SeriesBatch, lowest
from analysis.observations import RUNOUT_SHARE
from analysis.wording import number
from campaigns.superseded.answers import Answers, Question
from campaigns.superseded.at_limit import broke_or_survived, runout_counts, shows_limit
from campaigns.superseded.on_line import on_line

SCATTER_GUESSED = (
    "No specimen broke below a level that another survived, so the scatter of the strength, and with it the bound, "
    "is mostly a guess. Test at levels closer together near the limit."
)
STILL_MISFIT = (
    "Even the levels nearest to this life do not follow one line with one scatter, so the bound is less sure."
)


def design_strengths(series: SeriesBatch, question: Question, *, runout_cycles: float | None = None) -> Answers:
    checks, counts = line_checks(series), runout_counts(series, runout_cycles)
    limited = ~np.isnan(counts) & shows_limit(series, checks)
    beyond = limited & (question.cycles > counts / RUNOUT_SHARE)
    shorter = limited & (question.cycles < counts * RUNOUT_SHARE)
    by_outcome = limited & ~beyond

    answers = Answers.blank(series, "line")
    if (sets := np.flatnonzero(~limited)).size:
        answers.put(sets, on_line(series.take(sets), checks.take(sets), question, "line"))
    if (sets := np.flatnonzero(shorter)).size:
        above = series.take(sets).above_runouts()
        found = on_line(above, line_checks(above), question, "local_line")
        # Below the line's lowest level the curve may already be bending, which broke or survived does not mind.
        reached = found.given & (found.strength_50 >= lowest(above.stress, found.rows) / MARGIN)
        answers.put(sets, found, reached)
        by_outcome[sets[reached]] = False
    if (sets := np.flatnonzero(by_outcome)).size:
        answers.put(sets, broke_or_survived(series.take(sets), question))
    for count in np.unique(counts[beyond]).tolist():
        answers.refuse(
            beyond & (counts == count),
            f"The curve flattens, and the tests stopped at {number(count)} cycles, so they cannot tell whether "
            f"the strength falls further by {number(question.cycles)}. Run some specimens that long.",
        )
    return answers
