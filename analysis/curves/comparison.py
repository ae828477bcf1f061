"""Whether two S-N lines differ, by likelihood ratios between nested censored lognormal fits."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analysis.curves.support import require_line
from analysis.kernel.interval import Interval, antilog
from analysis.kernel.lives import Lives, lives_of
from analysis.life.comparison import (
    Significance,
    for_both,
    joint_fit,
    likelihood_ratio,
    membership,
    ratio_interval,
    scatter_test,
)
from analysis.observations import Observation


@dataclass(frozen=True)
class CurveComparison:
    overall: Significance
    """One line against two, with a common scatter."""
    slope: Significance
    position: Significance
    """Between parallel lines; it means little where the slopes differ."""
    scatter: Significance
    common_slope: float
    life_ratio: float
    """The second series' life over the first's at any one stress, for parallel lines."""
    life_ratio_interval: Interval


def compare_curves(
    first: Iterable[Observation],
    second: Iterable[Observation],
    *,
    confidence: float = 0.9,
    runout_cycles: float | None = None,
) -> CurveComparison:
    def checked(series: Iterable[Observation]) -> Lives:
        lives = lives_of(series, runout_cycles, with_stress=True)
        require_line(lives)
        return lives

    both = for_both(checked, first, second)
    separate = for_both(lambda lives: joint_fit([lives], [np.log10(lives.stress)]), *both)
    x, member = np.log10(np.concatenate([lives.stress for lives in both])), membership(*both)
    same, parallel = joint_fit(both, [x]), joint_fit(both, [member, x])
    crossing = joint_fit(both, [member, x, member * (x - x.mean())])
    return CurveComparison(
        overall=likelihood_ratio(same, crossing),
        slope=likelihood_ratio(parallel, crossing),
        position=likelihood_ratio(same, parallel),
        scatter=scatter_test(crossing, separate),
        common_slope=float(parallel.slopes[0, 1]),
        life_ratio=antilog(parallel.slopes[0, 0]),
        life_ratio_interval=ratio_interval(parallel, confidence),
    )
