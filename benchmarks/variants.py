"""Variants compared: the time, the intervals, the settled ranking under repeated looks, and the planned sizes.

python -m benchmarks.variants [speed | coverage | looks | planned] [RUNS]
"""

import sys
from collections.abc import Callable

import numpy as np

from analysis import NotEstimable, Observation, Outcome
from analysis.variants.fitted import Reading, fit_variants
from analysis.variants.planning import specimens_to_show
from benchmarks.simulated import LIMIT, as_observations
from benchmarks.timing import seconds, verdict
from campaigns.evaluators import Options
from campaigns.evaluators.variants.answer import compare
from campaigns.evaluators.variants.given import Given

DRAWS = 1900
VARIATION, SLOPE, STRENGTH = 0.05, 8, 300.0
"""Of the strength, which has this median at the run-out limit."""
LEVELS = (1.6, 1.05, 1.3, 1.15, 1.45)
"""Over the median strength, in the order of testing."""

Design = Callable[[np.random.Generator, float, int], list[Observation]]


def _at(random: np.random.Generator, gain: float, stress: np.ndarray) -> list[Observation]:
    strengths = STRENGTH * (1 + gain) * np.exp(random.normal(0, VARIATION, len(stress)))
    return as_observations(stress, LIMIT * (stress / strengths) ** -SLOPE)


def curve(random: np.random.Generator, gain: float, specimens: int) -> list[Observation]:
    return _at(random, gain, STRENGTH * (1 + gain / 2) * np.resize(LEVELS, specimens))


def level(random: np.random.Generator, gain: float, specimens: int) -> list[Observation]:
    return _at(random, gain, np.full(specimens, 1.5 * STRENGTH))


def staircase(random: np.random.Generator, gain: float, specimens: int) -> list[Observation]:
    """Without counts. It starts where the reference is expected, and its step is the scatter."""
    stress, tests = STRENGTH, []
    for _ in range(specimens):
        broke = _at(random, gain, np.array([stress]))[0].failed
        tests.append(Observation(stress, None, Outcome.FAILURE if broke else Outcome.RUNOUT))
        stress += STRENGTH * VARIATION * (-1 if broke else 1)
    return tests


DESIGNS: dict[str, Design] = {"curve": curve, "staircase": staircase, "level": level}


def read(design: str, series: list[list[Observation]]) -> Reading | None:
    try:
        fitted = fit_variants({str(n): tests for n, tests in enumerate(series)}, LIMIT, DRAWS)
        return fitted.at_level(1.5 * STRENGTH, 0.9) if design == "level" else fitted.at_life(fitted.usual_life, 0.9)
    except NotEstimable:
        return None


def speed(runs: int) -> bool:
    random = np.random.default_rng(1)
    orders = [[Given(str(n), curve(random, n / 20, 15)) for n in range(4)] for _ in range(3)]
    slowest = max(seconds(lambda v=variants: compare(v, Options(runout_cycles=LIMIT)), rounds=1) for variants in orders)  # type: ignore[misc]
    return verdict("the whole answer for four variants of 15, s", slowest, at_most=3)


def coverage(runs: int) -> bool:
    met = True
    for name, specimens in (("staircase", 15), ("level", 6)):
        random, truth, held = np.random.default_rng(2), 1.1 ** (SLOPE if name == "level" else 1), []
        for _ in range(runs):
            if reading := read(name, [DESIGNS[name](random, gain, specimens) for gain in (0, 0.1)]):
                found = reading.contrasts.ratio("1")
                held.append(found.lower <= truth <= found.upper)
        met &= verdict(f"{name}, {len(held)} runs: the 90 % interval holds", float(np.mean(held)), at_least=0.84)
    return met


def looks(runs: int) -> bool:
    """Two S-N series take turns, up to 15 each. Any order of equal variants is wrong."""
    met = True
    for gain in (0, 0.1):
        random, ends = np.random.default_rng(3), []
        for _ in range(runs):
            first, second = curve(random, 0, 15), curve(random, gain, 15)
            for done in range(4, 31):
                reading = read("curve", [first[: (done + 1) // 2], second[: done // 2]])
                if reading and not reading.extrapolated and (ranking := reading.contrasts.ranking()).settled:
                    ends.append((done, not gain or ranking.order[0] != "1"))
                    break
        print(f"gain {gain:.0%}: {len(ends)} of {runs} settled, after {np.median([n for n, _ in ends] or 0):g} tests")
        met &= verdict("  settled wrongly", sum(wrong for _, wrong in ends) / runs, at_most=0.1)
    return met


def planned(runs: int) -> bool:
    met, gain = True, 0.08
    for name, design in DESIGNS.items():
        random, specimens = np.random.default_rng(4), specimens_to_show(gain, VARIATION, 2, 0.9, 0.8, design=name)
        readings = (read(name, [design(random, own, specimens) for own in (0, gain)]) for _ in range(runs))
        shown = np.mean([bool(reading and reading.contrasts.ratio("1").lower > 1) for reading in readings])
        met &= verdict(f"{name}, {specimens} each, planned for 80 %: shown", float(shown), at_least=0.72)
    return met


PARTS = {"speed": speed, "coverage": coverage, "looks": looks, "planned": planned}

if __name__ == "__main__":
    chosen = [PARTS[word] for word in sys.argv[1:] if word in PARTS] or PARTS.values()
    size = next((int(word) for word in sys.argv[1:] if word.isdigit()), 100)
    sys.exit(0 if all([part(size) for part in chosen]) else 1)  # noqa: C419
