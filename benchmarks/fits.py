"""The speed of the S-N fits beside lifelines and pyLife, and how a full evaluation grows with the table.

pip install -e ".[benchmark]"
python -m benchmarks.fits [--no-scaling]
"""

import math
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from analysis import Observation
from analysis.curves import fit_censored, fit_knee
from analysis.kernel import fit_batch
from benchmarks import simulated
from benchmarks.simulated import LEVELS, LIMIT, as_observations
from benchmarks.timing import duration, seconds, verdict
from campaigns.evaluators import evaluate

ROWS = (60, 5000, 50_000)
MOST_GROWTH = 15
"""For ten times the rows; half as much again allows for the processor's caches."""


def series(rows: int, *, distinct: bool = False) -> list[Observation]:
    random = np.random.default_rng(1)
    stress = random.uniform(LEVELS[0], LEVELS[-1], rows) if distinct else np.resize(LEVELS, rows)
    return as_observations(stress, simulated.random_limit(random, stress))


def beside_peers() -> list[bool]:
    import pandas as pd
    from lifelines import LogNormalAFTFitter
    from pylife.materialdata import woehler

    tests = series(40)
    stress, cycles, broke = (
        np.array(column) for column in zip(*((o.stress, o.cycles, o.failed) for o in tests), strict=True)
    )
    for_lifelines = pd.DataFrame({"cycles": cycles, "ln_stress": np.log(stress), "broke": broke})
    for_pylife = pd.DataFrame({"load": stress, "cycles": cycles, "fracture": broke})

    def lifelines_slope() -> float:
        return float(LogNormalAFTFitter().fit(for_lifelines, "cycles", "broke").params_["mu_", "ln_stress"])

    def pylife_limit() -> float:
        return float(woehler.MaxLikeInf(for_pylife).analyze()["SD"])

    # A race means something only if both reach the same answer.
    print(f"slope: {fit_censored(tests).slope:.4f}, lifelines {lifelines_slope():.4f}")
    print(f"SD: {fit_knee(tests).SD:.3f}, pyLife {pylife_limit():.3f}")
    agree = math.isclose(fit_censored(tests).slope, lifelines_slope(), rel_tol=1e-3)
    agree &= math.isclose(fit_knee(tests).SD, pylife_limit(), rel_tol=1e-3)

    levels = np.broadcast_to(np.resize(LEVELS, 30), (10_000, 30))
    lives = simulated.straight(np.random.default_rng(1), levels)
    lg_lives, lg_levels = np.log10(np.minimum(lives, LIMIT)), np.log10(levels)
    times = {
        "fit_censored": seconds(lambda: fit_censored(tests)),
        "lifelines": seconds(lifelines_slope, rounds=3),
        "fit_knee": seconds(lambda: fit_knee(tests)),
        "pyLife": seconds(pylife_limit, rounds=3),
        "10,000 campaigns of 30": seconds(
            lambda: fit_batch(lg_lives, [lg_levels], broken=lives < LIMIT, survived=lives >= LIMIT), rounds=3
        ),
    }
    print(", ".join(f"{name} {duration(value)}" for name, value in times.items()))
    return [
        agree,
        verdict("fit_censored, times as fast as lifelines", times["lifelines"] / times["fit_censored"], at_least=200),
        verdict("fit_knee, times as fast as pyLife", times["pyLife"] / times["fit_knee"], at_least=40),
        verdict(
            "10,000 campaigns, in lifelines fits", times["10,000 campaigns of 30"] / times["lifelines"], at_most=10
        ),
    ]


def one_level(rows: int) -> list[Observation]:
    stress = np.full(rows, 320.0)
    return as_observations(stress, 1e6 + simulated.straight(np.random.default_rng(1), stress))


def full_evaluations() -> list[bool]:
    cases = {"sn": series(60), "life": one_level(60)}
    return [
        verdict(f"{method}, 60 specimens, seconds", seconds(partial(evaluate, method, tests), rounds=2), at_most=2)
        for method, tests in cases.items()
    ]


def peak_megabytes() -> float:
    """The largest resident size that this process has had; NaN on Windows."""
    if sys.platform == "win32":
        return math.nan
    if sys.platform == "linux":
        # There `ru_maxrss` starts at the size of the parent, which has loaded the peers.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def costs(method: str, make: Callable[[int], list[Observation]]) -> list[tuple[float, float]]:
    """Seconds and peak megabytes for each of `ROWS`. The first only loads the code. Run it in a fresh process."""
    found = []
    for rows in ROWS:
        tests = make(rows)
        start = time.process_time()
        evaluate(method, tests)
        found.append((time.process_time() - start, peak_megabytes()))
    return found


def scaling() -> list[bool]:
    met = []
    cases: dict[str, tuple[str, Callable[[int], list[Observation]]]] = {
        "sn on 5 levels": ("sn", series),
        "sn, all stresses distinct": ("sn", partial(series, distinct=True)),
        "life": ("life", one_level),
    }
    for name, case in cases.items():
        with ProcessPoolExecutor(1, get_context("spawn")) as child:
            (_, idle), (small_time, small_peak), (time_taken, peak) = child.submit(costs, *case).result()
        print(f"{name}: {duration(small_time)} at 5,000 rows, {duration(time_taken)} at 50,000", flush=True)
        met.append(verdict("  growth of time", time_taken / small_time, at_most=MOST_GROWTH))
        if math.isnan(peak):
            print("  Peak memory is not measured on Windows.")
            continue
        print(f"  peak memory: {idle:.0f} MB at 60 rows, {small_peak:.0f} MB at 5,000, {peak:.0f} MB at 50,000")
        met.append(verdict("  growth of memory", (peak - idle) / max(small_peak - idle, 1), at_most=MOST_GROWTH))
        met.append(verdict("  megabytes at 50,000 rows", peak, at_most=1000))
    return met


def main(arguments: list[str]) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the peers' deprecations
        met = beside_peers()
    met += full_evaluations()
    if "--no-scaling" not in arguments:
        met += scaling()
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
