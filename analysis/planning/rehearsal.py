"""Rehearsing a plan: thousands of simulated campaigns, scored against the truth that only the simulation knows."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.special import bdtr

from analysis.errors import InputError, require_positive
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.planning.estimators import Aim, estimates, true_values
from analysis.planning.material import TYPICAL, WHAT_IF, Scenario
from analysis.planning.rates import Rates
from analysis.procedures import Procedure
from analysis.simulation.material import AssumedMaterial
from analysis.wording import exact

FEWEST_CAMPAIGNS, MOST_CAMPAIGNS = 100, 100_000
MOST_SPECIMENS = 200
MOST_PLANS = 8
FEWEST_SCORED = 20
"""Errors are not summarised from fewer estimates than this."""
RELIABLE = 0.95
"""A plan is sound if this share of its campaigns gives an estimate, and if its bound holds."""
SHORTFALL = 0.03
"""A bound holds if it misses its confidence by no more than this, beyond the simulation's own noise."""
SURE = 0.95
"""The confidence that `Score.within` is not too small by the simulation's luck."""

_BLOCK = 100
"""Each block of campaigns has its own random stream, so all plans meet the same materials and specimens."""
WHAT_IF_CAMPAIGNS = {"in arrays": 400, "one by one": 100, "test by test": 40}
"""By how a plan's campaigns are worked out."""

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Accuracy:
    """Of the campaigns that gave an estimate with a bound. An error is the estimate less the true value."""

    bias: float
    spread: float
    rms_error: float
    rms_error_sd: float | None
    """In real standard deviations of the fatigue limit; None for a life."""
    error_range: tuple[float, float]
    """Holds the middle 90 % of the errors."""
    bound_holds: float
    """The share of the lower bounds that were not above the true value."""
    bound_margin: float
    """The median distance of the bound below the true value: the price of being safe."""


@dataclass(frozen=True)
class Score:
    """A plan in one scenario. Specimens, days and cost are means.

    Rig days are those of running and handling, on one rig or on the plan's stations. Nobody is waited for in them.
    """

    campaigns: int
    no_estimate: float
    accuracy: Accuracy | None
    specimens: float
    rig_days: float
    rig_days_90: float
    """Nine campaigns in ten are done by then."""
    cost: float
    within: float | None = None
    """Nine campaigns in ten miss the true value, or each of a curve's, by no more than this share of it.

    A campaign with no estimate is a miss. It is None where there are too many of those, or too few campaigns to tell.
    """
    cycles: float = 0
    """Of all its tests together."""

    def bound_falls_short(self, confidence: float) -> bool:
        noise = 2 * math.sqrt(confidence * (1 - confidence) / self.campaigns)
        return self.accuracy is None or self.accuracy.bound_holds < confidence - SHORTFALL - noise

    def is_sound(self, confidence: float) -> bool:
        return self.no_estimate <= 1 - RELIABLE and not self.bound_falls_short(confidence)

    def will_do(self, within: float, confidence: float) -> bool:
        return self.is_sound(confidence) and self.within is not None and self.within <= within


@dataclass(frozen=True)
class Rehearsal:
    unit: str
    """Of the errors: that of the levels, or "lg N" in a life test."""
    probability: float
    typical: Score
    what_if: dict[str, Score]


def rehearse(
    plans: Sequence[Procedure],
    material: AssumedMaterial,
    *,
    aim: Aim | None = None,
    rates: Rates | None = None,
    campaigns: int = 1000,
    seed: int = 0,
    progress: Progress | None = None,
    typical: Sequence[Score] = (),
) -> list[Rehearsal]:
    """Each plan `campaigns` times after a typical guess, and a fifth as often in each what-if.

    A what-if gets at least those of `WHAT_IF_CAMPAIGNS`, but never more than `campaigns`.
    `progress` is told the share done, about once a second or more often. An exception from it cancels the rehearsal.
    `typical` has each plan's score after a typical guess, where that is known already.
    """
    check_rehearsal(plans, campaigns=campaigns, seed=seed)
    aim = aim or Aim()
    least = min(WHAT_IF_CAMPAIGNS[plan.pace] for plan in plans)
    fewer = max(campaigns // len(WHAT_IF), min(campaigns, least))
    runs = [*([] if typical else [(TYPICAL, campaigns)]), *((scenario, fewer) for scenario in WHAT_IF.values())]
    reporters = _reporters(progress, [size * (plan.planned or 0) for plan in plans for _, size in runs])
    rehearsals = []
    for place, plan in enumerate(plans):
        scores = (
            score(plan, material, scenario, aim=aim, rates=rates, campaigns=size, seed=seed, progress=next(reporters))
            for scenario, size in runs
        )
        usual, *others = (*typical[place : place + 1], *scores)
        unit = "lg N" if plan.finds_life else plan.unit
        rehearsals.append(Rehearsal(unit, aim.probability_for(plan), usual, dict(zip(WHAT_IF, others, strict=True))))
    return rehearsals


def score(
    plan: Procedure,
    material: AssumedMaterial,
    scenario: Scenario = TYPICAL,
    *,
    aim: Aim | None = None,
    rates: Rates | None = None,
    campaigns: int = 1000,
    seed: int = 0,
    progress: Progress | None = None,
) -> Score:
    """One plan in one scenario. Only a few numbers are kept of each campaign, so memory hardly grows with them."""
    check_rehearsal([plan], campaigns=max(campaigns, FEWEST_CAMPAIGNS), seed=seed)
    require_positive(campaigns=campaigns)
    aim = aim or Aim()
    rates = rates or Rates()
    misses, shares, spent, size = [], [], [], _chunk_size(plan)
    for start in range(0, campaigns, size):
        end = min(start + size, campaigns)
        chances = _chances(seed, start, end, plan.planned or 0)
        truth = scenario.draw(material, chances[0])
        log = plan.simulate(truth, chances[1], material.notches)
        estimate, bound = estimates(plan, log, aim)
        true = true_values(plan, truth, aim)
        # A whole curve is scored at several lives, and each of them has a column.
        misses.append(np.broadcast_arrays((estimate - true).T, (true - bound).T, truth.sd[:, 0]))
        shares.append(_relative_misses(estimate, bound, true, of_lives=plan.finds_life))
        each = np.array([log.tested, log.cycles + log.earlier_cycles])
        spent.append([*each.sum(axis=2), *_on_last_station(each, plan.most_open or 1, rates)])
        if progress:
            progress(end / campaigns)
    errors, margins, sds = np.concatenate(misses, axis=-1).reshape(3, -1)
    specimens, cycles, *longest = np.concatenate(spent, axis=1)
    scored = np.isfinite(errors) & np.isfinite(margins)
    effort = rates.effort
    mean = effort(float(specimens.mean()), float(cycles.mean()))
    return Score(
        campaigns=campaigns,
        no_estimate=float(1 - scored.mean()),
        accuracy=_accuracy(errors[scored], margins[scored], None if plan.finds_life else sds[scored]),
        specimens=mean.specimens,
        rig_days=effort(float(longest[0].mean()), float(longest[1].mean())).rig_days,
        rig_days_90=float(np.quantile(effort(*longest).rig_days, 0.9)),
        cost=mean.cost,
        within=_kept_by_nine_in_ten(np.concatenate(shares)),
        cycles=float(cycles.mean()),
    )


def check_rehearsal(plans: Sequence[Procedure], *, campaigns: int, seed: int) -> None:
    """Refuse what is past the limits before any work is done."""
    if not (isinstance(campaigns, int | np.integer) and FEWEST_CAMPAIGNS <= campaigns <= MOST_CAMPAIGNS):
        raise InputError(
            Message(
                "rehearsal.campaigns_range",
                "A rehearsal simulates from {fewest} campaigns to the limit of {most}, not {campaigns}.",
                fewest=FEWEST_CAMPAIGNS,
                most=exact(MOST_CAMPAIGNS),
                campaigns=campaigns,
            ),
            field="campaigns",
        )
    if not (isinstance(seed, int | np.integer) and seed >= 0):
        raise InputError(Message("rehearsal.bad_seed", "The seed must be a whole number from zero."), field="seed")
    if not 1 <= len(plans) <= MOST_PLANS:
        raise InputError(
            Message(
                "rehearsal.plans_range",
                "A rehearsal compares 1 to {most} plans, not {plans}.",
                most=MOST_PLANS,
                plans=len(plans),
            ),
            field="specimens",
        )
    if not all(2 <= (plan.planned or 0) <= MOST_SPECIMENS for plan in plans):
        raise InputError(
            Message("rehearsal.specimens_range", "A rehearsed plan has 2 to {most} specimens.", most=MOST_SPECIMENS),
            field="specimens",
        )


def _chances(seed: int, start: int, end: int, specimens: int) -> tuple[Floats, Floats]:
    """For these campaigns: two uniform numbers that place the material, and a normal deviate for each specimen."""
    streams = [np.random.default_rng([seed, block]) for block in range(start // _BLOCK, math.ceil(end / _BLOCK))]
    uniform = np.concatenate([stream.random((_BLOCK, 2)) for stream in streams])
    # Drawn test by test, so a longer plan starts with the same specimens as a shorter one.
    deviates = np.concatenate([stream.standard_normal((specimens, _BLOCK)).T for stream in streams])
    rows = slice(start % _BLOCK, start % _BLOCK + end - start)
    return uniform[rows], deviates[rows]


def _on_last_station(each: np.ndarray, stations: int, rates: Rates) -> Floats:
    """Each campaign's specimens and cycles on the station that ends last. `each` has them by campaign and test."""
    campaigns = np.arange(each.shape[1])
    loads = np.zeros((2, len(campaigns), min(stations, each.shape[2])))
    for test in range(each.shape[2]):
        loads[:, campaigns, np.argmin(rates.effort(*loads).rig_hours, axis=1)] += each[:, :, test]
    return np.asarray(loads[:, campaigns, np.argmax(rates.effort(*loads).rig_hours, axis=1)])


def _chunk_size(plan: Procedure) -> int:
    """About a second's work."""
    if plan.pace != "in arrays":
        return 20 if plan.pace == "one by one" else 2
    return _BLOCK * max(min(300 // (plan.planned or 1), 20), 1)


def _accuracy(errors: Floats, margins: Floats, sds: Floats | None) -> Accuracy | None:
    if len(errors) < FEWEST_SCORED:
        return None
    low, high = np.quantile(errors, [0.05, 0.95])
    return Accuracy(
        bias=float(errors.mean()),
        spread=float(errors.std()),
        rms_error=math.sqrt(np.mean(errors**2)),
        rms_error_sd=None if sds is None else math.sqrt(np.mean((errors / sds) ** 2)),
        error_range=(float(low), float(high)),
        bound_holds=float(np.mean(margins >= 0)),
        bound_margin=float(np.median(margins)),
    )


def _relative_misses(estimate: Floats, bound: Floats, true: Floats, *, of_lives: bool) -> Floats:
    """Each campaign's largest, as a share of the true value. Lives come as lg N."""
    misses = np.abs(10 ** np.minimum(estimate - true, 9) - 1 if of_lives else estimate / true - 1)
    return np.asarray(np.where(np.isfinite(true - bound + misses), misses, math.inf).reshape(len(true), -1).max(axis=1))


def _kept_by_nine_in_ten(misses: Floats) -> float | None:
    """Wilks' one-sided tolerance limit, which assumes nothing of the distribution."""
    count = len(misses)
    sure = np.sort(misses)[bdtr(np.arange(count), count, 0.9) >= SURE]
    return float(sure[0]) if len(sure) and math.isfinite(sure[0]) else None


def _reporters(progress: Progress | None, sizes: Sequence[int]) -> Iterator[Progress | None]:
    """For each part of the work, a callback that turns its own share done into that of the whole."""

    def reporter(before: int, size: int) -> Progress | None:
        return progress and (lambda share: progress((before + share * size) / sum(sizes)))

    return map(reporter, accumulate(sizes, initial=0), sizes)
