"""The one curve: how often its bound holds, its false alarms, and its speed.

    python -m benchmarks.one_curve bounds | alarms | gears | speed

Prints Markdown.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence

import numpy as np

from analysis import Observation, Refusal
from analysis.curves import Curve, fit_curve
from analysis.curves.whole.checks import MISFIT, curve_misfit, curve_outliers
from analysis.errors import attempt
from analysis.gears.recommended import recommend
from analysis.kernel.families import Floats
from benchmarks import simulated
from benchmarks.limit_gears import LEVELS as GEAR_LEVELS
from benchmarks.limit_gears import SHARES, STEELS
from benchmarks.simulated import LEVELS, LIMIT, MATERIALS, Material, as_observations, true_strength
from campaigns.evaluators import Options, evaluate

LIVES = (2e5, 1e6, 3e6, 1e7)
CAMPAIGNS = 100


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def campaign(material: Material, n: int, random: np.random.Generator) -> list[Observation]:
    stress = np.resize(LEVELS * random.uniform(0.95, 1.05), n)
    return as_observations(stress, material(random, stress))


def margins(material: Material, curves: Sequence[Curve]) -> Floats:
    """How far each bound lies below the true 10 % strength, as a share of it."""
    bounds = np.array([[curve.strength_bound(life) for life in LIVES] for curve in curves])
    return np.asarray(1 - bounds / [true_strength(material, life, 0.1) for life in LIVES])


def bounds() -> None:
    row("material", *(f"{life:,.0f}" for life in LIVES), "distance")
    for material in MATERIALS:
        columns = []
        for n in (15, 30):
            below = margins(material, [curve for _, curve in fitted(material, n)])
            columns.append([*(below >= 0).mean(0), np.median(below, 0).mean()])
        row(material.__name__, *(f"{100 * a:.0f} / {100 * b:.0f}" for a, b in zip(*columns, strict=True)))


def alarms() -> None:
    row("material", "campaigns of 15 with an outlier", "with a misfit")
    for material in (
        simulated.straight,
        simulated.knee,
        simulated.wide_knee,
        simulated.weibull_strength,
        simulated.fanning,
    ):
        found = [(curve_outliers(curve, tests), curve_misfit(curve)) for tests, curve in fitted(material, 15)]
        misfits = sum(misfit.p_value < MISFIT for _, misfit in found if misfit)
        row(material.__name__, sum(bool(outliers) for outliers, _ in found), misfits)


def fitted(material: Material, n: int) -> list[tuple[list[Observation], Curve]]:
    random = np.random.default_rng(n)
    campaigns = [campaign(material, n, random) for _ in range(CAMPAIGNS)]
    return [(tests, fit_curve(tests, runout_cycles=LIMIT, draws=4000)) for tests in campaigns]


def gears() -> None:
    """RMS error of the 1 % strength, and how often its bound holds, in per cent."""
    row("steel", "pairs", "one curve", "lines", "recommended")
    for name, steel in STEELS.items():
        for shares in SHARES[::2]:
            random, found = np.random.default_rng(1), []
            for _ in range(CAMPAIGNS):
                tests = [steel.test(level, random) for level in np.repeat(GEAR_LEVELS, shares).tolist()]
                curve = fit_curve(tests, draws=4000)
                answer = recommend(tests, curve, probabilities=[0.01], confidence=0.9, cycles=3e6, runout_cycles=None)
                straight, best = (
                    (np.nan, np.nan) if isinstance(each, Refusal) else (each[0.01].strength, each[0.01].lower_bound)
                    for each in (answer.lines, answer.strengths)
                )
                found.append([(curve.strength(3e6, 0.01), curve.strength_bound(3e6, 0.01)), straight, best])
            error, bound = np.moveaxis(100 * (np.array(found) / steel.strength(0.01) - 1), 2, 0)
            held = 100 * (bound <= 0).sum(0) / np.isfinite(bound).sum(0)
            row(
                name,
                sum(shares),
                *(f"{e:.1f} / {h:.0f}" for e, h in zip(np.nanmean(error**2, 0) ** 0.5, held, strict=True)),
            )


def speed() -> None:
    import pandas as pd
    from lifelines import LogNormalAFTFitter

    def seconds(work: Callable[[list[Observation]], object], n: int, repeats: int) -> float:
        series = [campaign(simulated.knee, n, np.random.default_rng()) for _ in range(repeats)]
        start = time.process_time()
        for tests in series:
            work(tests)
        return (time.process_time() - start) / repeats

    def peer(tests: list[Observation]) -> None:
        table = pd.DataFrame([(np.log(o.stress or 0), o.cycles, o.failed) for o in tests], columns=["x", "n", "broke"])
        LogNormalAFTFitter().fit(table, "n", "broke")

    def with_bounds(tests: list[Observation]) -> None:
        curve = fit_curve(tests)
        curve.slope(), attempt(curve.knee), attempt(curve.limit)
        for life in np.geomspace(1e5, 1e7, 10).tolist():
            curve.strength(life), curve.strength(life, 0.1), curve.strength_bound(life)

    row("work", "tests", "seconds", "times one straight line in lifelines")
    for n, repeats in ((30, 10), (50_000, 1)):
        line = seconds(peer, n, repeats)
        for name, work in (("curve with its bounds", with_bounds), ("whole S-N evaluation", _whole)):
            row(name, n, f"{(taken := seconds(work, n, repeats)):.2f}", f"{taken / line:.1f}")
    tests = campaign(simulated.knee, 50_000, np.random.default_rng(0))
    tracemalloc.start()
    _whole(tests)
    print(f"Peak memory of the evaluation of 50,000 tests: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")


def _whole(tests: list[Observation]) -> None:
    evaluate("sn", tests, Options())


if __name__ == "__main__":
    parts: dict[str, Callable[[], None]] = {part.__name__: part for part in (bounds, alarms, gears, speed)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]]()
