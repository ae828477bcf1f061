"""Failures that fall into two groups, a step in lg N apart.

The step is laid over one mean at one level, and over a parabola in lg S for a curve. It may divide the failures by
their lives, as the two branches of a very-high-cycle curve do, or by their distance from it, as two batches do.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from analysis.curves.whole.curve import Curve
from analysis.curves.whole.shapes import LAWS, to_law
from analysis.kernel.families import Floats, standard_quantile, standard_spread
from analysis.kernel.newton import Flags, Index
from analysis.observations import Observation
from analysis.populations.risks import picks

SIGNIFICANCE = 0.025
SIMULATIONS = 400
MOST_TESTED = 200
"""Of more results so many are tested, evenly spread. What they cannot show is too slight to matter."""
FEWEST_FAILURES, FEWEST_IN_GROUP = 8, 3
LEAST_FACTOR = 2
LEAST_SEPARATION = 3.5
"""In deviations within the groups. The halves of an even spread, which has no gap, lie √12 apart."""


@dataclass(frozen=True)
class Groups:
    shorter: tuple[Observation, ...]
    longer: tuple[Observation, ...]
    factor: float
    """Between their lives at one stress."""


def two_groups(tests: Sequence[Observation]) -> Groups | None:
    """The best division of the lives at one level, if it leaves a gap. Whether that is chance is not tested here."""
    failures = _failures(tests)
    if len(failures) < FEWEST_FAILURES:
        return None
    y, blur = _lg_lives(failures)
    return _groups(failures, np.zeros(len(y)), y, blur, by_life=True)


def two_branches(curve: Curve, tests: Sequence[Observation]) -> Groups | None:
    """Groups with a clearer step than series from the fitted curve have, at the same levels and with the same ends.

    A knee or a scatter that changes makes steps too, and those series hold both.
    """
    failures = _failures(tests)
    if len(failures) < FEWEST_FAILURES:
        return None
    x, (y, blur) = np.log10([o.applied_stress or 1 for o in failures]), _lg_lives(failures)
    found = {by_life: groups for by_life in (True, False) if (groups := _groups(failures, x, y, blur, by_life=by_life))}
    if not found:
        return None
    timed = [*failures, *sorted((o for o in tests if not o.failed and o.applied_stress), key=_order)]
    rows = spread_evenly(len(timed))
    seen = rows[rows < len(failures)]
    simulated = _simulated(curve, [timed[row] for row in rows])
    clearest: tuple[float, Groups | None] = 0.0, None
    for by_life, groups in found.items():
        own = _step(x[seen], y[seen], blur, by_life=by_life).explained
        as_clear = sum(_step(*series, blur, by_life=by_life).explained >= own for series in simulated)
        if 2 * (as_clear + 1) / (len(simulated) + 1) < SIGNIFICANCE and own > clearest[0]:  # Two divisions are tried.
            clearest = own, groups
    return clearest[1]


def spread_evenly(rows: int) -> Index:
    size = min(rows, MOST_TESTED)
    return ((np.arange(size) + 0.5) * rows / size).astype(np.intp)


def _order(test: Observation) -> tuple[float, float, int, str]:
    return test.applied_stress or 0, test.central_cycles or 0, test.notches, test.specimen


def _failures(tests: Sequence[Observation]) -> list[Observation]:
    """Those whose life has a place."""
    return sorted((o for o in tests if o.failed and o.cycles and not (o.vague or o.survived_stress)), key=_order)


def _lg_lives(failures: Sequence[Observation]) -> tuple[Floats, float]:
    """Also the variance that inspections hide, without which each inspection would be a group."""
    y, ends = np.log10([(o.central_cycles or 1, o.cycles or 1) for o in failures]).T
    return y, float(np.mean((ends - y) ** 2) / 3)


@dataclass(frozen=True)
class _Step:
    shorter: Flags
    height: float = 0
    deviation: float = math.inf
    explained: float = 0
    """The log-likelihood that it gains."""


def _step(x: Floats, y: Floats, blur: float, *, by_life: bool) -> _Step:
    """Least squares for every division at once, by running sums."""
    n = len(y)
    if n < 2 * FEWEST_IN_GROUP:
        return _Step(np.zeros(n, bool))
    smooth = orth(np.vander((x - x.mean()) / max(np.ptp(x), 1e-3), 3), rcond=1e-3)
    residuals = y - smooth @ (y @ smooth)
    key = (y if by_life else residuals).round(9)
    order, sizes = np.argsort(key, kind="stable"), np.arange(1, n + 1)
    sums, free = np.cumsum(residuals[order]), sizes - (np.cumsum(smooth[order], axis=0) ** 2).sum(1)
    possible = (np.minimum(sizes, n - sizes) >= FEWEST_IN_GROUP) & (np.diff(key[order], append=np.inf) > 0)
    heights = np.divide(-sums, free, out=np.zeros(n), where=possible & (free > 0.1) & (sums < 0))
    last = int((heights * -sums).argmax())
    total = residuals @ residuals + n * (blur + 1e-12)
    left = total + heights[last] * sums[last]
    deviation = math.sqrt(left / (n - smooth.shape[1] - 1))
    return _Step(key <= key[order[last]], float(heights[last]), deviation, n / 2 * math.log(total / left))


def _groups(failures: Sequence[Observation], x: Floats, y: Floats, blur: float, *, by_life: bool) -> Groups | None:
    step = _step(x, y, blur, by_life=by_life)
    if step.height < max(math.log10(LEAST_FACTOR), LEAST_SEPARATION * step.deviation):
        return None
    shorter, longer = (
        tuple(failures[row] for row in np.flatnonzero(side).tolist()) for side in (step.shorter, ~step.shorter)
    )
    return Groups(shorter, longer, 10 ** min(step.height, 30))


def _simulated(curve: Curve, tests: Sequence[Observation]) -> list[tuple[Floats, Floats]]:
    """lg S and lg N of the failures of each series. A specimen that broke could have run as long as any did."""
    longest = max(curve.runout_cycles, *(o.cycles or 0 for o in tests))
    rows = [(o.applied_stress, longest if o.failed else o.cycles or curve.runout_cycles, o.notches) for o in tests]
    stress, end, notches = np.array(rows, dtype=float).T[:, :, None]
    which = picks(curve.weights, SIMULATIONS)
    of_notch = 1 - np.random.default_rng(0).random((len(tests), SIMULATIONS)) ** (1 / notches)
    by_law = [(standard_quantile(law, of_notch) - to_law(law, np.zeros(()))) / standard_spread(law) for law in LAWS]
    x = np.log10(stress)
    lives = curve.posterior.shapes.take(which).lg_life(x, np.choose(curve.posterior.law[which], by_law))
    return [(x[broke, 0], y[broke]) for y, broke in zip(lives.T, (lives <= np.log10(end)).T, strict=True)]
