"""The lives at one level, examined: does any one distribution fit, and if not, does one for each of two groups?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import NotEstimable, Refusal, attempt
from analysis.kernel import Distribution
from analysis.kernel.families import Floats
from analysis.life.design import DesignLife, end_of_failures, stopped_at
from analysis.life.distribution import TOO_WIDE, one_level
from analysis.messages import Message
from analysis.observations import Observation
from analysis.populations import risks
from analysis.populations.goodness import SIGNIFICANCE, goodness_of_fit
from analysis.populations.groups import Groups, two_groups
from analysis.populations.mixture import Mixture, fit_mixture

BOUND_METHOD = Message("interval.all_mixtures", "from all mixtures that fit the results")


@dataclass(frozen=True)
class Level:
    p_values: dict[Distribution, float] | Refusal
    groups: Groups | None = None
    mixture: Mixture | None = None

    def rules_out(self, *laws: Distribution) -> bool:
        return not isinstance(self.p_values, Refusal) and all(self.p_values[law] < SIGNIFICANCE for law in laws)

    @property
    def misfits(self) -> bool:
        return self.rules_out("lognormal", "weibull")


def examine_level(tests: Sequence[Observation], runout_cycles: float | None) -> Level:
    """Survivors that far outlast the failures may never break. The design life allows for that, so it is no misfit."""
    if isinstance(lives := attempt(one_level, tests, runout_cycles), Refusal):
        return Level(lives)
    end = end_of_failures(tests, runout_cycles)
    level = Level(attempt(goodness_of_fit, lives.where(lives.cycles <= (end or np.inf))))
    if not (level.misfits and (groups := two_groups(tests))):
        return level
    lives = one_level(stopped_at(tests, end, runout_cycles), runout_cycles)
    mixture = attempt(fit_mixture, lives, [lg_lives(groups.shorter), lg_lives(groups.longer)])
    return Level(level.p_values, groups, None if isinstance(mixture, Refusal) else mixture)


def lg_lives(failures: Sequence[Observation]) -> Floats:
    return np.sort(np.log10([o.central_cycles or 1 for o in failures]))


def middle_life(mixture: Mixture) -> float:
    return float(10 ** (mixture.weights @ mixture.means.mean(0)))


def mixture_life(mixture: Mixture, *, probability: float, confidence: float, notches: int = 1) -> DesignLife:
    near = middle_life(mixture)
    median, life = (risks.estimate([mixture], near, share, notches) for share in (0.5, probability))
    if not (median and life and (bound := risks.lower_bound([mixture], near, probability, confidence, notches))):
        raise NotEstimable(TOO_WIDE)
    return DesignLife(mixture.likelier_law, probability, confidence, median, life, bound, BOUND_METHOD)
