"""The S-N curve with a knee, in the terms of pyLife: N = ND (S/SD)^(−k) above the fatigue limit SD.

k comes from the failures above the highest level with a run-out, SD and TS from the probit on lg S over all
specimens, and ND is where the line meets SD. A scatter range T is the ratio of the 90 % value to the 10 % value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.observations import Observation, broke_or_survived
from campaigns.superseded.rules_1.analysis.curves.censored import fit_censored
from campaigns.superseded.rules_1.analysis.limit.probit import fit_probit
from campaigns.superseded.rules_1.analysis.wording import number, percent

LG_T_PER_SD = 2 * float(ndtri(0.9))
WIDEST_TS = 100


@dataclass(frozen=True)
class Knee:
    """The curve of one notch. TN is None where the failures on the line show no scatter."""

    k: float
    SD: float
    ND: float
    TS: float
    TN: float | None
    failures: int
    """Those that the line rests on."""
    warnings: tuple[str, ...]

    def fatigue_limit(self, probability: float = 0.5) -> float:
        require_probability(probability=probability)
        return float(self.SD * self.TS ** (ndtri(probability) / LG_T_PER_SD))

    def strength(self, cycles: float, *, probability: float = 0.5) -> float:
        """The stress at which this share breaks within `cycles`: on the line, but not under the fatigue limit."""
        require_positive(cycles=cycles)
        return max(self.fatigue_limit(probability), self.SD * (self._life_at_sd(probability) / cycles) ** (1 / self.k))

    def life(self, stress: float, *, probability: float = 0.5) -> float:
        require_positive(stress=stress)
        if stress < self.fatigue_limit(probability):
            raise NotEstimable(f"Fewer than {percent(probability)} ever break at {number(stress)}.")
        return self._life_at_sd(probability) * (stress / self.SD) ** -self.k

    def _life_at_sd(self, probability: float) -> float:
        if probability == 0.5:
            return self.ND
        if self.TN is None:
            raise NotEstimable("The scatter of the lives is not known. Break more specimens at the higher levels.")
        return float(self.ND * self.TN ** (ndtri(probability) / LG_T_PER_SD))


def fit_knee(observations: Sequence[Observation], *, runout_cycles: float | None = None) -> Knee:
    """Fit the line and the limit. Levels are told apart by nominal stress, and fitted on the measured one."""
    tests = broke_or_survived(observations, runout_cycles)
    limit = fit_probit(tests, log_scale=True)
    lg_ts = LG_T_PER_SD * (limit.sd_lg or 0)
    if lg_ts > math.log10(WIDEST_TS):
        raise NotEstimable("The share of failures hardly changes with stress. Test at levels further apart.")
    highest_runout = max(_level(o) for o in tests if not o.failed)
    finite = [o for o in tests if o.cycles and _level(o) > highest_runout]
    if len({_level(o) for o in finite}) < 2:
        raise NotEstimable(
            f"The slope needs lives at two levels above the highest run-out, {number(highest_runout, 6)}. "
            "Break specimens at higher levels."
        )
    intercept, slope, sd_lg = _line(finite)
    lg_knee = intercept + slope * math.log10(limit.mean)
    if slope > -1e-6:
        raise NotEstimable("Above the run-outs, life does not fall as stress rises. Test at a clearly higher level.")
    if not 0 < lg_knee < 15:
        raise NotEstimable("The line meets the limit at no plausible life. Test at levels further apart.")

    warnings = []
    if limit.trend_p_value > 0.05:
        warnings.append("The share of failures rises so little with stress that SD and TS are poorly known.")
    longest = max((o.cycles for o in tests if o.cycles and not o.failed), default=runout_cycles)
    if longest and 10**lg_knee > longest:
        warnings.append("The knee lies beyond the run-outs' cycles, so the tests do not show that there is one.")
    tn = 10 ** (LG_T_PER_SD * sd_lg) if sd_lg > 1e-9 else None
    return Knee(-slope, limit.mean, 10**lg_knee, 10**lg_ts, tn, len(finite), tuple(warnings))


def _level(test: Observation) -> float:
    return test.stress or test.measured_stress or 0


def _line(failures: Sequence[Observation]) -> tuple[float, float, float]:
    """Intercept, slope and deviation of lg N on lg S, for one notch."""
    if any(o.notches > 1 for o in failures):
        line = fit_censored(failures)
        return line.intercept, line.slope, line.sd_lg
    x, y = np.log10([(o.applied_stress or 1, o.cycles or 1) for o in failures]).T
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx)) if np.ptp(x) else 0.0
    residuals = dy - slope * dx
    sd = math.sqrt(residuals @ residuals / (len(x) - 2)) if len(x) > 2 else 0.0
    return float(y.mean() - slope * x.mean()), slope, sd
