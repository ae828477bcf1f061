"""One variant's results: whether they can be compared, and how far they reach."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from analysis.curves.support import LEAST_SPAN
from analysis.curves.whole.priors import CurveGuess
from analysis.curves.whole.reach import Reach
from analysis.errors import NotEstimable, Refusal, attempt
from analysis.kernel.lives import lives_of
from analysis.life.distribution import WIDEST_LEVEL
from analysis.limit.ladder import staircase_length
from analysis.limit.trials import Trials
from analysis.messages import Message
from analysis.observations import Observation, Outcome, for_life_fits

FEWEST_FAILURES = 2
STEP_SPREAD = math.log(2)
"""A step is commonly off the scatter by a factor of two."""
MANY_RUNOUTS = 0.3
"""Close levels with this share of run-outs are a staircase's."""


def with_count(test: Observation, runout_cycles: float | None) -> Observation:
    """Without one, a run-out reached the limit, and a failure came at any time before it."""
    if (
        test.cycles
        or test.survived_stress
        or not runout_cycles
        or test.outcome not in (Outcome.FAILURE, Outcome.RUNOUT)
    ):
        return test
    return replace(test, cycles=runout_cycles, intact_cycles=1 if test.failed else None)


def with_counts(observations: Iterable[Observation], runout_cycles: float | None) -> list[Observation]:
    return [with_count(test, runout_cycles) for test in for_life_fits(observations, runout_cycles)]


def timed_failures(tests: Iterable[Observation]) -> list[Observation]:
    return [o for o in tests if o.failed and o.cycles and not (o.vague or o.survived_stress)]


def require_enough(name: str, tests: Sequence[Observation]) -> None:
    """Refuses results that leave the variant's strength open to one side."""
    if sum(o.failed for o in tests) < FEWEST_FAILURES:
        raise NotEstimable(Message("variants.few_failures", "“{name}” has fewer than two failures so far.", name=name))
    if not timed_failures(tests) and not any(o.outcome is Outcome.RUNOUT or o.survived_stress for o in tests):
        raise NotEstimable(
            Message(
                "variants.no_runout",
                "“{name}” has no run-out and no counted life. Test it at a lower level.",
                name=name,
            )
        )


def on_one_level(tests: Sequence[Observation]) -> bool:
    levels = [level for o in tests for level in (o.stress or o.measured_stress, o.survived_stress) if level]
    ladder = sum(o.outcome is Outcome.RUNOUT for o in tests) >= MANY_RUNOUTS * len(tests)
    return not levels or max(levels) < (LEAST_SPAN if ladder else WIDEST_LEVEL) * min(levels)


def is_staircase(tests: Sequence[Observation]) -> bool:
    """Whether they follow the up-and-down rule with one step, and have both outcomes."""
    if not all(o.applied_stress for o in tests):
        return False
    trials = Trials.of(tests)
    return 0 < trials.broke.sum() < len(trials) == staircase_length(trials)


def guess_of(series: Sequence[Sequence[Observation]]) -> CurveGuess:
    """Staircases hardly show their scatter. As for one alone, the step that their planner chose is the guess of it."""
    if not all(map(is_staircase, series)):
        return CurveGuess()
    steps = np.concatenate([np.diff(np.log(Trials.of(tests).stress)) for tests in series])
    return CurveGuess(limit=1, sd=float(np.median(np.abs(steps))), sd_spread=STEP_SPREAD)


def reach_of(tests: Sequence[Observation], runout_cycles: float | None) -> Reach:
    """Also of results that hold no curve by themselves. Those without counted lives reach their limit alone."""
    lives = [o.central_cycles or 0 for o in timed_failures(tests)]
    if lives and not isinstance(
        found := attempt(Reach.of, lives_of(tests, None, with_stress=True), runout_cycles), Refusal
    ):
        return found
    levels = [o.applied_stress for o in tests if o.applied_stress]
    ran_out = [o.cycles for o in tests if o.cycles and o.outcome is Outcome.RUNOUT]
    limit = float(np.median(ran_out)) if ran_out else None
    lives = lives or [limit or max((runout_cycles if o.survived_stress else None) or o.cycles or 1 for o in tests)]
    return Reach(
        (min(levels), max(levels)),
        (min(lives), max(*lives, limit or 0)),
        float(np.median(lives)),
        limit,
        sum(o.failed for o in tests),
    )
