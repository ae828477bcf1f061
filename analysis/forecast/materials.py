"""The curves that a campaign's material may have, as far as its plan and its results tell.

The priors of `fit_curve` are wide on purpose, and most of their curves have no fatigue limit: that keeps a bound safe.
For a date it means long failures and many run-outs. So the forecast first takes the plan at its word, as a rehearsal
does: a steel with a fatigue limit, near the guess. The wide priors keep a share, and take over where the results speak
against that. They stand alone for a plan that guesses nothing of its material, unless it was rehearsed on one.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from analysis.curves.whole.curve import points_of
from analysis.curves.whole.points import Likelihood
from analysis.curves.whole.posterior import Posterior, sampled
from analysis.curves.whole.priors import KINDS, Bend, CurveGuess, Kind, Prior
from analysis.curves.whole.target import Target
from analysis.kernel.families import Floats
from analysis.observations import Observation
from analysis.procedures import Procedure
from analysis.simulation.material import AssumedMaterial

DRAWS = 1900
AS_PLANNED = 2 / 3
"""The chance, before any result, that the material is of the sort that its plan was made for."""
GUESS_SPREAD = 0.11
"""Of such a material's limit, about the guess."""
USUAL_VARIATION, USUAL_SLOPE, USUAL_KNEE = 0.05, 8, 1.6e6


class _Trusted(Prior):
    """Without long tails: the wide priors already stand for the odd material, which must not count twice."""

    def long_tailed(self, value: Floats, widening: float = 1) -> Floats:
        return self.normal(value, widening)


def likely_curves(plan: Procedure, known: Sequence[Observation], rehearsed: AssumedMaterial | None = None) -> Posterior:
    points = points_of(known, plan.runout_cycles)[1]
    likelihoods, runout = [Likelihood(points, rough=True)], plan.runout_cycles or 1e7
    life = None if plan.memory and plan.memory.limit else plan.guessed_life
    if rehearsed:
        life, own = life and rehearsed.knee_cycles, _guess_of(rehearsed, math.inf if life else runout)
    else:
        own = plan.forecast_guess(any_broke=any(result.failed for result in known))
    guess = plan.memory.curve_guess(own) if plan.memory else own
    wide = [Target(points, likelihoods, kind, guess, math.log10(life or runout)) for kind in KINDS.values()]
    if not (guess.limit and (rehearsed or plan.guesses_material)):
        return sampled(wide, DRAWS)
    knee = own.knee_cycles or USUAL_KNEE
    limit = guess.limit * min((life or math.inf) / knee, 1) ** (1 / USUAL_SLOPE)
    near = replace(own, limit=limit, limit_spread=GUESS_SPREAD, sd=own.sd or USUAL_VARIATION * limit)
    near = plan.memory.curve_guess(near) if plan.memory else near
    lg_limit = math.log10(max(knee, 1e7) if life else runout)
    planned = Target(points, likelihoods, _steel(near), near, lg_limit, limit_prior=_Trusted)
    others = [replace(one, kind=one.kind._replace(share=one.kind.share * (1 - AS_PLANNED))) for one in wide]
    return sampled([*others, planned], DRAWS)


def _guess_of(material: AssumedMaterial, cycles: float) -> CurveGuess:
    """Its `limit` is the strength at these cycles."""
    strength = material.stress_for(min(cycles, material.knee_cycles))
    sd = material.expected_sd * strength / material.expected_limit
    return CurveGuess(limit=strength, sd=sd, slope=material.slope, knee_cycles=material.knee_cycles)


def _steel(guess: CurveGuess) -> Kind:
    """A sharp knee, usually at one to three million cycles, and level beyond it."""
    knee = _Trusted(math.log10(guess.knee_cycles or USUAL_KNEE), 0.25)
    bend = Bend(1, knee, logit_flatter=Prior(-5, 1), ln_decades=Prior(-2.9, 0.5), ln_scatter_ratio=Prior(0, 0.2))
    return Kind(AS_PLANNED, bend, ln_slope=_Trusted(math.log(guess.slope or USUAL_SLOPE), 0.3))
