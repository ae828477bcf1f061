"""What the whole-curve procedure saves: `python -m benchmarks.whole_curve [CAMPAIGNS]`.

Its 15 specimens meet the customary 25, a series of 10 and a staircase of 15. All plans start from the same guess of the
limit, which is off by up to 12 %. An error is that of the 10 % strength, in per cent, over the plan's three lives.
"""

import math
import sys
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from analysis import Observation, Refusal
from analysis.curves import fit_curve, fit_least_squares
from analysis.errors import attempt
from analysis.kernel.families import Floats
from analysis.limit import dixon_mood
from analysis.procedures import Procedure, Staircase, WholeCurve
from benchmarks import simulated
from benchmarks.one_curve import row
from benchmarks.simulated import LIMIT, Material, as_observations, true_strength
from benchmarks.timing import verdict

LIVES = (1e5, 1e6, LIMIT)
MATERIALS = (simulated.knee, simulated.two_slopes, simulated.random_limit, simulated.weibull_limit)
STEP = 0.05


def follow(plan: Procedure, material: Material, random: np.random.Generator) -> list[Observation]:
    tests: list[Observation] = []
    while stress := plan.advise(tests).stress:
        tests += as_observations(np.array([stress]), material(random, np.array([stress])))
    return tests


def on_the_curve(tests: Sequence[Observation]) -> Floats:
    """The strengths, and their bounds."""
    curve = fit_curve(tests, runout_cycles=LIMIT, draws=4000)
    return np.array([(curve.strength(life, 0.1), curve.strength_bound(life)) for life in LIVES]).T


def by_custom(series: Sequence[Observation], stairs: Sequence[Observation], step: float) -> list[float]:
    """The least-squares line, down to the limit of Dixon and Mood."""
    line, counted = attempt(fit_least_squares, series), attempt(dixon_mood, stairs, step=step)
    if isinstance(line, Refusal) or isinstance(counted, Refusal):
        return [math.nan] * len(LIVES)
    limit, shift = counted.mean + float(ndtri(0.1)) * counted.sd, 10 ** (-ndtri(0.1) * line.sd_lg)
    return [*(max(line.strength(life * shift), limit) for life in LIVES[:-1]), limit]


def one_campaign(material: Material, random: np.random.Generator) -> tuple[Floats, float, float]:
    """The four rows of `compare`, and the cycles of both plans."""
    miss = random.uniform(0.88, 1.12)
    guess = round(miss * true_strength(material, LIMIT, 0.5))
    levels = np.geomspace(1.15 * guess, miss * true_strength(material, 5e4, 0.5), 10)
    series = as_observations(levels, material(random, levels))
    stairs = follow(Staircase(first=guess, step=STEP * guess, specimens=15), material, random)
    ours = follow(WholeCurve(expected_limit=guess), material, random)
    found = [*on_the_curve(ours), by_custom(series, stairs, STEP * guess), on_the_curve(series + stairs)[0]]
    return np.array(found), sum(o.cycles or 0 for o in ours), sum(o.cycles or 0 for o in series + stairs)


def compare(material: Material, campaigns: int) -> list[float]:
    random = np.random.default_rng(2)
    found, our_cycles, their_cycles = zip(*(one_campaign(material, random) for _ in range(campaigns)), strict=True)
    errors = 100 * (np.array(found) / [true_strength(material, life, 0.1) for life in LIVES] - 1)
    ours, _, customary, one_curve = np.sqrt(np.nanmean(errors**2, axis=0)).mean(axis=1)
    holds, cycles = 100 * np.mean(errors[:, 1] <= 0), sum(our_cycles) / sum(their_cycles)
    row(material.__name__, *(f"{e:.1f}" for e in (ours, customary, one_curve)), f"{cycles:.2f}", f"{holds:.0f}")
    return [ours / customary, cycles, holds]


def main(campaigns: int = 50) -> int:
    row("material", "15, whole curve", "25, customary fits", "25, the one curve", "cycles, 15 over 25", "bound holds")
    error, cycles, holds = np.mean([compare(material, campaigns) for material in MATERIALS], axis=0)
    met = [
        verdict("Error, over that of the customary 25", error, at_most=1),
        verdict("Cycles, over theirs", cycles, at_most=0.9),
        verdict("Bounds that hold, %", holds, at_least=88),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
