"""The life to design to.

A few dozen lives seldom tell a lognormal from a Weibull, and a lognormal bound on Weibull lives fails twice as often
as it says. So each figure is the lower of the two distributions', for as long as both fit about equally well.

Near a fatigue limit some specimens break early and the rest never do. Both distributions would explain those survivors
by a huge scatter, and so expect failures after a few cycles. So the survivors are also taken as if they had been
stopped soon after the last failure, which changes nothing that is known of the short lives.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import Refusal, attempt
from analysis.kernel import Distribution
from analysis.kernel.families import Floats
from analysis.life.distribution import LifeDistribution, fit_lognormal, fit_weibull
from analysis.observations import Observation, Outcome, for_life_fits

CLEARLY_BETTER, RULED_OUT = 4, 10
"""In AIC: odds of about 7 and 150 to 1. Between them the worse fit fades out, so that no one result makes a jump."""
OUTLASTED = 2
UNUSUAL_PAUSE = 0.05
"""The chance of a longer pause after the last failure than survivors are credited with, if failures went on."""


@dataclass(frozen=True)
class DesignLife:
    """`lower_bound` is a one-sided bound on `life`, the cycles by which `probability` have broken."""

    distribution: Distribution
    """The one that has the larger part in the bound."""
    probability: float
    confidence: float
    life_50: float
    life: float
    lower_bound: float
    bound_method: str
    survivors_counted_to: float | None = None
    """Set where the bound rests on the survivors only up to this count."""


def design_life(
    observations: Iterable[Observation],
    *,
    probability: float = 0.1,
    confidence: float = 0.9,
    notches: int = 1,
    runout_cycles: float | None = None,
) -> DesignLife:
    """For one notch, or a bar with `notches`."""
    results = _with_early_survivors_faded(list(observations))
    read = partial(_read, probability=probability, confidence=confidence, notches=notches, runout_cycles=runout_cycles)
    whole, end = read(results), end_of_failures(results, runout_cycles)
    if end is None or isinstance(stopped := attempt(read, stopped_at(results, end, runout_cycles)), Refusal):
        return whole
    figures: dict[str, Any] = {
        name: float(either_life(vars(stopped)[name], vars(whole)[name], end))
        for name in ("life_50", "life", "lower_bound")
    }
    rests_on_all = figures["lower_bound"] != stopped.lower_bound
    broken = [o for o in results if o.failed]
    if not isinstance(alone := attempt(read, broken), Refusal):
        outlasted = max(_survived(o, runout_cycles) for o in for_life_fits(results)) / end
        say = float(say_of_failures(np.log10(outlasted)))
        figures["lower_bound"] *= min(alone.lower_bound / figures["lower_bound"], 1) ** say
    return replace(whole if rests_on_all else replace(stopped, survivors_counted_to=end), **figures)


def say_of_failures(lg_outlasted: ArrayLike) -> Floats:
    """How far a bound moves down, in lg N, to that of the failures alone, which holds however many never break.

    It goes all the way once survivors ran `OUTLASTED` times as long as they are counted.
    """
    return np.asarray(np.clip(np.divide(lg_outlasted, np.log10(OUTLASTED)), 0, 1))


def either_life(stopped: ArrayLike, whole: ArrayLike, end: ArrayLike) -> Floats:
    """A life from the tests as stopped at `end` holds up to there. Beyond it the survivors' whole counts speak too."""
    return np.where(np.less(stopped, end), stopped, np.fmax(stopped, whole))


def stopped_at(results: Iterable[Observation], end: float | None, runout_cycles: float | None) -> list[Observation]:
    """As if every survivor had been taken off at `end`."""
    return [
        replace(o, cycles=end, outcome=Outcome.SUSPENDED) if end and _survived(o, runout_cycles) > end else o
        for o in results
    ]


def lg_end_of_failures(first: Floats, last: Floats, failures: Floats) -> Floats:
    """From lg N of the first and the last failure. The gaps between failures are taken as exponential in lg N."""
    return np.asarray(last + (last - first) * (UNUSUAL_PAUSE ** (-1 / np.maximum(failures - 1, 1)) - 1))


def end_of_failures(results: Sequence[Observation], runout_cycles: float | None) -> float | None:
    """None if no survivor ran longer."""
    tests = [o for o in for_life_fits(results, runout_cycles) if not o.survived_stress]
    ends = np.log10([(o.intact_cycles or o.cycles, o.cycles) for o in tests if o.failed and o.cycles])
    end = 10 ** min(float(lg_end_of_failures(ends.min(), ends.max(), np.array(len(ends)))), 30)
    return end if any(_survived(o, runout_cycles) > end for o in tests) else None


def _survived(result: Observation, runout_cycles: float | None) -> float:
    return (result.cycles or runout_cycles or 0) if result.outcome in (Outcome.RUNOUT, Outcome.SUSPENDED) else 0


def _read(
    observations: list[Observation], *, probability: float, confidence: float, notches: int, runout_cycles: float | None
) -> DesignLife:
    fits: dict[Distribution, LifeDistribution] = {"lognormal": fit_lognormal(observations, runout_cycles=runout_cycles)}
    if not isinstance(weibull := attempt(fit_weibull, observations, runout_cycles=runout_cycles), Refusal):
        fits["weibull"] = weibull
    ranked = sorted(fits, key=lambda name: fits[name].aic)
    best, rival = fits[ranked[0]], fits[ranked[-1]]
    say = float(say_of_rival(rival.aic - best.aic))

    def lower(figure: Callable[[LifeDistribution], float]) -> tuple[float, Distribution]:
        own = figure(best)
        other = min(figure(rival), own) if say else own
        return own ** (1 - say) * other**say, ranked[-1 if other < own and say > 0.5 else 0]

    bound, name = lower(lambda fit: fit.life_bound(probability=probability, confidence=confidence, notches=notches))
    return DesignLife(
        distribution=name,
        probability=probability,
        confidence=confidence,
        life_50=lower(lambda fit: fit.life(notches=notches))[0],
        life=lower(lambda fit: fit.life(probability=probability, notches=notches))[0],
        lower_bound=bound,
        bound_method=fits[name].bound_method,
    )


def _with_early_survivors_faded(observations: list[Observation]) -> list[Observation]:
    """A survivor that stopped a decade and more before any failure is credited with ever less of its count.

    Only a Weibull of very small shape expects breaks so early, and no test shows that tail. Less credit is safe.
    """
    early = min((o.cycles for o in observations if o.failed and o.cycles and not o.retested), default=0) / 10
    return [
        replace(o, cycles=o.cycles * (o.cycles / early) ** 3) if not o.failed and o.cycles and o.cycles < early else o
        for o in observations
    ]


def say_of_rival(behind: ArrayLike) -> Floats:
    """How far a figure moves, in lg N, towards the lower one of a distribution that is this far behind in AIC."""
    return np.asarray(np.interp(np.asarray(behind, dtype=float), (CLEARLY_BETTER, RULED_OUT), (1, 0)))
