"""The curves that a campaign's material may have, as far as its plan and its results tell.

The priors of `fit_curve` are wide on purpose, and most of their curves have no fatigue limit: that keeps a bound safe.
For a date it means long failures and many run-outs. So a plan that seeks a fatigue limit is taken to meet one, near its
guess; the wide priors keep a share, and take over where the results speak against that. A plan of finite lives says
nothing of a limit, and keeps the wide priors, placed so that its specimens break where it means them to.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from analysis.curves.whole.curve import points_of
from analysis.curves.whole.points import Likelihood
from analysis.curves.whole.posterior import Posterior, sampled
from analysis.curves.whole.priors import KINDS, Bend, CurveGuess, Kind, Prior
from analysis.curves.whole.target import Target
from analysis.observations import Observation
from analysis.procedures import Procedure

DRAWS = 1900
AS_PLANNED = 0.8
"""The chance, before any result, that the material is of the sort that its plan was made for."""
GUESS_SPREAD = 0.07
"""Three in four such guesses are within 10 % of the truth, and 19 in 20 within 20 %."""
USUAL_VARIATION = 0.05
WITH_A_LIMIT = Kind(
    AS_PLANNED,
    Bend(
        1,
        lg_knee=Prior(6.2, 0.3),
        logit_flatter=Prior(-5, 1),
        ln_decades=Prior(-2.9, 0.5),
        ln_scatter_ratio=Prior(0, 0.2),
    ),
    ln_slope=Prior(math.log(8), 0.3),
)
"""A steel: a sharp knee at one to three million cycles, and level beyond it."""


def likely_curves(plan: Procedure, known: Sequence[Observation]) -> Posterior:
    points = points_of(known, plan.runout_cycles)[1]
    likelihood = Likelihood(points, rough=True)
    life = None if plan.memory and plan.memory.limit else plan.guessed_life
    lg_life = math.log10(life or plan.runout_cycles or 1e7)

    def target(kind: Kind, guess: CurveGuess) -> Target:
        return Target(points, [likelihood], kind, plan.memory.curve_guess(guess) if plan.memory else guess, lg_life)

    guess = plan.forecast_guess(any_broke=any(result.failed for result in known))
    if life or not guess.limit:
        return sampled([target(kind, guess) for kind in KINDS.values()], DRAWS)
    planned = target(
        WITH_A_LIMIT, replace(guess, limit_spread=GUESS_SPREAD, sd=guess.sd or USUAL_VARIATION * guess.limit)
    )
    others = [target(kind._replace(share=kind.share * (1 - AS_PLANNED)), guess) for kind in KINDS.values()]
    return sampled([*others, planned], DRAWS)
