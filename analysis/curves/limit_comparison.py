"""Whether two fatigue limits differ, from broke or survived, by likelihood ratios between probits on lg S."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from analysis.errors import NotEstimable
from analysis.kernel.families import Floats
from analysis.life.comparison import LIKELIHOOD_RATIO, Significance, for_both
from analysis.limit.probit import NO_TREND
from analysis.limit.trials import Trials, log_failure, log_survival
from analysis.messages import Message
from analysis.observations import Observation

SMALL_SAMPLE = 8.0
"""The statistic is divided by 1 + this/(tests of the rarer outcome). Set by simulating staircases of 8 to 30 tests,
in which plain chi-square finds up to twice as many differences as it should."""


@dataclass(frozen=True)
class LimitComparison:
    position: Significance
    """One median against two, with a common scatter."""
    second_is_stronger: bool
    scatter: Significance | None
    """None unless failures and run-outs overlap in both series."""


def compare_limits(
    first: Iterable[Observation], second: Iterable[Observation], *, runout_cycles: float | None = None
) -> LimitComparison:
    """The position's test needs only the height of each likelihood, which exists even where outcomes do not overlap."""

    def checked(series: Iterable[Observation]) -> Trials:
        trials = Trials.of(series, runout_cycles, measured=True)
        trials.require_both_outcomes()
        if trials.stepped.any():
            raise NotEstimable(
                Message(
                    "comparison.step_tests",
                    "This test cannot use step tests. Evaluate each series by itself, and compare the bounds.",
                )
            )
        if trials.stress[trials.broke].max() <= trials.stress[~trials.broke].min():
            raise NotEstimable(NO_TREND)
        return trials

    both = for_both(checked, first, second)
    x = np.log(np.concatenate([trials.stress for trials in both]))
    x, member = (x - x.mean()) / x.std(), np.repeat([-1.0, 1.0], [len(trials) for trials in both])
    same, _ = _peak(both, [x])
    shifted, (_, _, shift) = _peak(both, [x, member])
    rarer = sum(int(min(trials.broke.sum(), (~trials.broke).sum())) for trials in both)

    def test(gain: float) -> Significance:
        statistic = max(0.0, 2 * gain)
        return Significance(LIKELIHOOD_RATIO, statistic, (1,), float(chdtrc(1, statistic / (1 + SMALL_SAMPLE / rarer))))

    overlap = all(trials.overlap for trials in both)
    scatter = test(_peak(both, [x, member, x * member])[0] - shifted) if overlap else None
    return LimitComparison(test(shifted - same), bool(shift < 0), scatter)


def _peak(both: Sequence[Trials], covariates: Sequence[Floats]) -> tuple[float, Floats]:
    from scipy.optimize import minimize  # slow to load, and most callers never come here

    broke, notches = np.concatenate([t.broke for t in both]), np.concatenate([t.notches for t in both])
    design = np.stack([np.ones(len(broke)), *covariates])

    def mean_loss(coefficients: Floats) -> float:
        z = coefficients @ design
        return -float(np.where(broke, log_failure(z, notches), log_survival(z, notches)).mean())

    # The loss is convex, so the search ends at its floor, or on the flat that leads to it.
    found = minimize(mean_loss, np.zeros(len(design)), method="BFGS", jac="3-point", options={"gtol": 1e-9})
    return -len(broke) * float(found.fun), found.x
