"""The S-N curve with a knee, in the terms of pyLife: N = ND (S/SD)^(−k) above the fatigue limit SD.

k comes from the failures above the highest level with a run-out, SD and TS from the probit on lg S over all
specimens, and ND is where the line meets SD. A scatter range T is the ratio of the 90 % value to the 10 % value.

Many real series are too thin for that. Where those failures do not fix the slope, the line takes in lower levels; where
no failure lies below a run-out, SD is the middle of the bracket. A warning says so.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from analysis.curves.censored import fit_censored
from analysis.curves.support import TOO_VAGUE
from analysis.errors import NotEstimable, require_positive, require_probability
from analysis.life.notch_moments import shortest_of
from analysis.limit.probit import fit_probit
from analysis.limit.trials import Trials
from analysis.messages import Message
from analysis.observations import Observation, broke_or_survived
from analysis.wording import number, percent

LG_T_PER_SD = 2 * float(ndtri(0.9))
WIDEST_TS = 100
WIDEST_BRACKET = 1.3
"""Further apart than this ratio, the highest run-out and the lowest failure do not place a limit."""
VAGUEST_SLOPE = 1 / 3
"""The largest standard error of k, as a share of the k of all failures, that still counts as a slope."""
AGREEMENT = 1.5
"""A vaguer customary k stands if it is within this factor of the k with lower levels."""
LEAST_EVIDENCE = float(ndtri(0.95))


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
            raise NotEstimable(
                Message(
                    "knee.never_break",
                    "Fewer than {probability} ever break at {stress}.",
                    probability=percent(probability),
                    stress=number(stress),
                )
            )
        return self._life_at_sd(probability) * (stress / self.SD) ** -self.k

    def _life_at_sd(self, probability: float) -> float:
        if probability == 0.5:
            return self.ND
        if self.TN is None:
            raise NotEstimable(
                Message(
                    "knee.scatter_unknown",
                    "The scatter of the lives is not known. Break more specimens at the higher levels.",
                )
            )
        return float(self.ND * self.TN ** (ndtri(probability) / LG_T_PER_SD))


def fit_knee(observations: Sequence[Observation], *, runout_cycles: float | None = None) -> Knee:
    """Fit the line and the limit. Levels are told apart by nominal stress, and fitted on the measured one."""
    tests = broke_or_survived(observations, runout_cycles)
    trials = Trials.of(tests, measured=True)
    trials.require_both_outcomes()
    bracketed = not trials.overlap and trials.lowest_failure <= WIDEST_BRACKET * trials.highest_runout
    limit = None if bracketed else fit_probit(tests, log_scale=True)
    if limit and LG_T_PER_SD * (limit.sd_lg or 0) > math.log10(WIDEST_TS):
        raise NotEstimable(
            Message("knee.flat_share", "The share of failures hardly changes with load. Test at levels further apart.")
        )
    finite, warnings = _on_the_line(tests)
    intercept, slope, sd_lg = _line(finite)
    if slope > -1e-6:
        raise NotEstimable(
            Message(
                "knee.not_falling",
                "Above the run-outs, life does not fall as load rises. Test at a clearly higher level.",
            )
        )
    if limit:
        median, limit_sd_lg = limit.mean, limit.sd_lg or 0
        if limit.trend_p_value > 0.05:
            warnings.append(
                Message(
                    "knee.weak_share",
                    "The share of failures rises so little with load that SD and TS are poorly known.",
                )
            )
    else:
        median, limit_sd_lg = _from_bracket(trials, sd_lg / -slope)
        warnings.append(
            Message(
                "knee.no_overlap",
                "No specimen broke below a level that another survived. So SD is only known to lie about {low} "
                "to {high}, and TS is taken from the lives.",
                low=number(trials.highest_runout, 6),
                high=number(trials.lowest_failure, 6),
            )
        )
    lg_knee = intercept + slope * math.log10(median)
    if not 0 < lg_knee < 15:
        raise NotEstimable(
            Message("knee.implausible", "The line meets the limit at no plausible life. Test at levels further apart.")
        )
    longest = max((o.cycles for o in tests if o.cycles and not o.failed), default=runout_cycles)
    if longest and 10**lg_knee > longest:
        warnings.append(
            Message(
                "knee.beyond_runouts",
                "The knee lies beyond the run-outs' cycles, so the tests do not show that there is one.",
            )
        )
    tn = 10 ** (LG_T_PER_SD * sd_lg) if sd_lg > 1e-9 else None
    return Knee(-slope, median, 10**lg_knee, 10 ** (LG_T_PER_SD * limit_sd_lg), tn, len(finite), tuple(warnings))


def _from_bracket(trials: Trials, sd_lg: float) -> tuple[float, float]:
    """The limit of a notch and its deviation, which is that of the lives carried along the line: TS = TN^(1/k)."""
    if not 1e-9 < LG_T_PER_SD * sd_lg < math.log10(WIDEST_TS):
        raise NotEstimable(
            Message(
                "knee.limit_scatter_unknown",
                "Neither the outcomes nor the lives show how the limit scatters. Test more specimens.",
            )
        )
    shift, _ = shortest_of(int(trials.notches[trials.stress == trials.lowest_failure].min()))
    return math.sqrt(trials.lowest_failure * trials.highest_runout) * 10 ** (-shift * sd_lg), sd_lg


def _on_the_line(tests: Sequence[Observation]) -> tuple[list[Observation], list[str]]:
    """The failures above the highest run-out, and as many lower levels as the slope needs."""
    highest_runout = max(o.survived_stress or _level(o) for o in tests if o.survived_stress or not o.failed)
    failures = [o for o in tests if o.failed and o.cycles and not o.survived_stress]
    if any(o.vague for o in failures):
        raise NotEstimable(TOO_VAGUE)
    levels = np.array([_level(o) for o in failures])
    if len(set(levels)) < 2:
        raise NotEstimable(
            Message("knee.one_level", "The slope needs lives at two levels. Break specimens at a higher level.")
        )
    _, slope, sd_lg = _least_squares(failures)
    x = np.log10([o.applied_stress or 1 for o in failures])

    def above(floor: float) -> list[Observation]:
        return [o for o in failures if _level(o) > floor]

    def error(floor: float) -> float:
        """The standard error of k, with the scatter of all failures: a few may agree by chance."""
        kept = levels > floor
        spread = float(x[kept].std() * math.sqrt(kept.sum())) if len(set(levels[kept])) > 1 else 0
        return sd_lg / spread if spread else math.inf

    floors = [highest_runout, *np.unique(levels[levels <= highest_runout])[::-1].tolist()]
    floor = next((floor for floor in floors if error(floor) <= VAGUEST_SLOPE * abs(slope)), 0)
    if math.isfinite(error(highest_runout)):
        own, wider = (_least_squares(above(level))[1] for level in (highest_runout, floor))
        floor = highest_runout if abs(wider) <= AGREEMENT * abs(own) <= AGREEMENT**2 * abs(wider) else floor
    warnings: list[str] = []
    if (lowest := min(map(_level, above(floor)))) <= highest_runout:
        if abs(slope) < LEAST_EVIDENCE * error(0):
            raise NotEstimable(
                Message(
                    "knee.no_slope",
                    "The failures do not show how life falls with load. Test at a clearly higher level.",
                )
            )
        warnings.append(
            Message(
                "knee.slope_from_lower",
                "The failures above the highest run-out do not fix the slope, so k rests on those from {lowest} "
                "up. Break specimens at a clearly higher level.",
                lowest=number(lowest, 6),
            )
        )
    if error(floor) > VAGUEST_SLOPE * abs(slope):
        warnings.append(
            Message(
                "knee.close_levels", "The levels lie so close together for this scatter that k and ND are poorly known."
            )
        )
    return above(floor), warnings


def _level(test: Observation) -> float:
    return test.stress or test.measured_stress or 0


def _line(failures: Sequence[Observation]) -> tuple[float, float, float]:
    """Intercept, slope and deviation of lg N on lg S, for one notch."""
    if any(o.notches > 1 or o.intact_cycles for o in failures):
        line = fit_censored(failures)
        return line.intercept, line.slope, line.sd_lg
    return _least_squares(failures)


def _least_squares(failures: Sequence[Observation]) -> tuple[float, float, float]:
    x, y = np.log10([(o.applied_stress or 1, o.central_cycles or 1) for o in failures]).T
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx)) if np.ptp(x) else 0.0
    residuals = dy - slope * dx
    sd = math.sqrt(residuals @ residuals / (len(x) - 2)) if len(x) > 2 else 0.0
    return float(y.mean() - slope * x.mean()), slope, sd
