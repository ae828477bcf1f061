"""Speed, memory and statistics of the weakest-link model: `python -m benchmarks.weakest_link`.

The peer is the formula as one would first write it: numpy for the sum, and scipy's Brent search for each life.
Times are processor seconds. Exits 1 if a target is missed.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy.optimize import brentq

from analysis import Observation, Outcome
from analysis.parts import STEELS, Patches, fit_quality, part_life
from benchmarks.timing import duration, seconds, verdict
from campaigns.calculators.parts.weakest_link import LifeSettings, read_part_table, weakest_link

T = TypeVar("T")

STEEL = STEELS["18g2a"]
PROBABILITIES = (0.05, 0.632, 0.95)
NOTCH = Patches([2, 6, 20, 100, 1000], [320, 280, 240, 200, 150])
SERIES = 3000
"""Enough for a standard error of about half a point in a coverage of 90 %."""


def random_part(size: int) -> Patches:
    """Every patch is at risk, which is the slowest case."""
    rng = np.random.default_rng(0)
    return Patches(rng.uniform(0.001, 0.01, size), rng.uniform(180, 320, size))


def lives(patches: Patches, p: float = STEEL.p, steel: str = "18g2a") -> list[float]:
    life = part_life(patches, STEELS[steel].curve, reference_size=STEEL.reference_area, p=p)
    return [life.cycles(probability) for probability in PROBABILITIES]


def peer_lives(patches: Patches) -> list[float]:
    lg_lives = np.log10(1.426e6 * (204 / patches.amplitudes) ** 8.32)

    def excess(lg_cycles: float, probability: float) -> float:
        hazard = np.sum(patches.sizes * (lg_cycles / lg_lives) ** (STEEL.p / lg_lives)) / STEEL.reference_area
        return float(1 - np.exp(-hazard) - probability)

    return [10 ** brentq(excess, 1, 8, args=(probability,)) for probability in PROBABILITIES]


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def speed() -> list[bool]:
    small, large = random_part(100_000), random_part(1_000_000)
    strains = Patches(large.sizes, large.amplitudes * 1.5e-5, quantity="strain")
    ours, tenth = seconds(lambda: lives(large)), seconds(lambda: lives(small))
    peer, by_strain = seconds(lambda: peer_lives(large)), seconds(lambda: lives(strains, steel="1141-forged"))
    print(f"Three lives of 1 000 000 patches: {duration(ours)}; from strains {duration(by_strain)}")
    difference = np.abs(np.divide(lives(large), peer_lives(large)) - 1).max()
    with np.errstate(over="raise", invalid="raise"):
        extremes = [lives(small, p) for p in (10, 1e3, 1e6, 1e12, 1e300)]
    return [
        verdict("Relative difference from the peer's lives", difference, at_most=1e-8),
        verdict("Speed over the peer's", peer / ours, at_least=1),
        verdict("Time for ten times the patches, as a multiple", ours / tenth, at_most=20),
        verdict("Peak memory, MB", peak_megabytes(lambda: lives(large)), at_most=1024),
        verdict("Lives that overflow, for p from 10 to 1e300", np.sum(~np.isfinite(extremes)), at_most=0),
    ]


def whole_file() -> list[bool]:
    rng = np.random.default_rng(1)
    block = np.column_stack(
        [rng.uniform(0.001, 0.01, 1000), rng.uniform(0, 99, (1000, 3)), rng.normal(0, 60, (1000, 6))]
    )
    rows = "".join(",".join(f"{value:.6g}" for value in row) + "\n" for row in block)
    data = ("area,x,y,z,sxx,syy,szz,sxy,syz,sxz\n" + rows * 1000).encode()
    table, reading = timed(lambda: read_part_table(data))
    _, answering = timed(lambda: weakest_link(table, LifeSettings(steel="18g2a")))
    megabytes = peak_megabytes(lambda: weakest_link(read_part_table(data), LifeSettings(steel="18g2a")))
    print(f"1 000 000 tensors in {len(data) / 2**20:.0f} MB: read {duration(reading)}, answer {duration(answering)}")
    return [verdict("Peak memory beside the file itself, MB", megabytes, at_most=800)]


def simulated_tests(size: int, rng: np.random.Generator, p: float = STEEL.p) -> list[Observation]:
    """Each patch draws its own life and the part fails with the first, so nothing here relies on the solver."""
    tests = []
    for factor in np.resize([0.62, 0.8, 1.0], size):
        lg_lives = np.log10(1.426e6 * (204 / (factor * NOTCH.amplitudes)) ** 8.32)
        drawn = lg_lives * (rng.exponential(size=5) * STEEL.reference_area / NOTCH.sizes) ** (lg_lives / p)
        cycles = 10 ** drawn[lg_lives <= np.log10(5e6)].min()
        tests.append(Observation(100 * factor, min(cycles, 5e6), Outcome.FAILURE if cycles < 5e6 else Outcome.RUNOUT))
    return tests


def recovery() -> list[bool]:
    met = []
    for size in (15, 30):
        rng = np.random.default_rng(size)
        fits = [
            fit_quality(NOTCH, STEEL.curve, simulated_tests(size, rng), nominal_stress=100, reference_size=1256)
            for _ in range(SERIES)
        ]
        held = np.mean([(fit.lower or 0) <= STEEL.p <= (fit.upper or np.inf) for fit in fits])
        median = np.median([fit.p for fit in fits])
        print(f"p = 580 fitted to {size} tests, {SERIES} times: median {median:.0f}")
        met.append(verdict("The 90 % interval holds, %", 100 * float(held), at_least=87))
    return met


def main() -> int:
    return 0 if all([*speed(), *whole_file(), *recovery()]) else 1


if __name__ == "__main__":
    sys.exit(main())
