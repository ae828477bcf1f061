"""How well the fatigue-limit and gear methods do in seeded simulations, and how fast they are.

    python -m benchmarks.limit [bench] [bounds] [guesses] [stopping] [lives] [one_level] [gears] [speed]

Without a part's name all are run, which takes some minutes. It exits 1 if a required figure is missed.
"""

import argparse
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from analysis import Refusal
from analysis.curves.knee import fit_knee
from analysis.errors import attempt
from analysis.limit import StrengthBatch, customary_bound, dixon_mood, hueck
from analysis.limit.trials import Floats
from analysis.procedures import Adaptive
from benchmarks import limit_gears, limit_lives
from benchmarks.limit_bench import KNEE_CYCLES, PLAN, SLOPE, Materials, Tests, adaptive, staircase
from benchmarks.timing import duration, seconds, verdict

CAMPAIGNS = 10_000
Design = Callable[[Materials, Adaptive], Tests]
DESIGNS: dict[str, Design] = {"staircase": staircase, "adaptive": adaptive}
LIVES: dict[str, Callable[[Materials, Tests], Floats]] = {
    "k = 10": lambda materials, tests: tests.cycles,
    "k = 5": lambda materials, tests: KNEE_CYCLES * (materials.strength / tests.stress) ** 5 * materials.life_factor,
    "unrelated to strength": lambda materials, tests: KNEE_CYCLES * (400 / tests.stress) ** 7 * materials.life_factor,
    "not recorded": lambda materials, tests: np.full_like(tests.stress, np.nan),
}


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |")


def share(held: Iterable[bool]) -> str:
    return f"{100 * np.mean(list(held)):.1f} %"


def scores(materials: Materials, found: StrengthBatch, probability: float = 0.1) -> tuple[float, float, float]:
    """RMS error, the share of bounds that hold (a refusal counts as a miss), and their median distance."""
    error, margin = materials.error(found.stress, probability), -materials.error(found.lower_bound, probability)
    return rms(error), float(np.mean(margin >= 0)), float(np.nanmedian(margin))


def rms(errors: Floats) -> float:
    return float(np.sqrt(np.nanmean(errors**2)))


def bench() -> bool:
    """The 10 % strength and its 90 % bound, against the customary methods."""
    materials = Materials.draw(CAMPAIGNS // 2)
    results: dict[tuple[str, int], tuple[float, float, float]] = {}
    row("Design", "Method", "Specimens", "No estimate", "RMS error, σ", "Bound holds", "Median distance, σ")
    for specimens in (15, 30):
        plan = replace(PLAN, specimens=specimens)
        _customary(materials, staircase(materials, plan))
        for name, design in DESIGNS.items():
            tests = design(materials, plan)
            for method, with_lives in (("outcomes alone", False), ("with the lives", True)):
                found = tests.estimates(plan, lives=with_lives)
                error, held, distance = figures = scores(materials, found)
                row(name, method, specimens, share(np.isnan(found.stress)), error, f"{100 * held:.1f} %", distance)
                other = results.get((name, specimens), figures)
                results[name, specimens] = max(error, other[0]), min(held, other[1]), max(distance, other[2])
    noisy = Materials.draw(CAMPAIGNS // 5, life_sd_lg=0.25)
    error, held, distance = scores(noisy, staircase(noisy, PLAN).estimates(PLAN))
    row("staircase", "with lives that scatter by 0.25", PLAN.specimens, "", error, f"{100 * held:.1f} %", distance)
    checks = [
        verdict("adaptive, RMS error with 15", results["adaptive", 15][0], at_most=0.57),
        *(verdict(f"{name} of {n}, bound holds", found[1], at_least=0.88) for (name, n), found in results.items()),
        verdict("staircase of 15, median distance", results["staircase", 15][2], at_most=1.7),
        verdict("staircase of 30, median distance", results["staircase", 30][2], at_most=1.2),
    ]
    return all(checks)


def _customary(materials: Materials, tests: Tests) -> None:
    found = np.full((len(tests.stress), 4), np.nan)
    for i in range(len(found)):
        observations = tests.observations(i)
        counted = attempt(dixon_mood, observations, step=PLAN.expected_sd)
        by_hueck = attempt(hueck, observations, step=PLAN.expected_sd)
        if not isinstance(counted, Refusal) and not isinstance(bound := attempt(customary_bound, counted), Refusal):
            found[i, :2] = bound.strength, bound.lower_bound
        if not isinstance(by_hueck, Refusal):
            found[i, 2] = by_hueck.mean - 1.28155 * by_hueck.sd
    error, margin, specimens = materials.error(found[:, 0]), -materials.error(found[:, 1]), tests.stress.shape[1]
    held, distance = share(margin >= 0), float(np.nanmedian(margin))
    row("staircase", "Dixon–Mood", specimens, share(np.isnan(error)), rms(error), held, distance)
    row("staircase", "Hück", specimens, share(np.isnan(found[:, 2])), rms(materials.error(found[:, 2])), "", "")


def bounds() -> bool:
    """How often the lower / upper bounds hold for other questions."""
    cases: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "10 % strength": ({}, {}),
        "50 % strength": ({}, {"probability": 0.5}),
        "1 % strength": ({}, {"probability": 0.01}),
        "10 %, at 95 % confidence": ({}, {"confidence": 0.95}),
        "10 %, bars with two notches": ({"notches": 2}, {"notches": 2}),
    }
    row("Case", *(f"{name} of {specimens}" for name in DESIGNS for specimens in (15, 30)))
    shortfalls = []
    for label, (material, settings) in cases.items():
        materials, plan, cells = Materials.draw(CAMPAIGNS // 5, **material), replace(PLAN, specimens=30, **settings), []
        for design in DESIGNS.values():
            tests = design(materials, plan)
            for specimens in (15, 30):
                found = tests.first(specimens).estimates(plan)
                lower = np.mean(materials.error(found.lower_bound, plan.probability) <= 0)
                upper = np.mean(materials.error(found.upper_bound, plan.probability) >= 0)
                cells.append(f"{100 * lower:.0f} / {100 * upper:.0f}")
                shortfalls += [plan.confidence - lower, plan.confidence - upper]
        row(label, *cells)
    return verdict("largest shortfall on the bench, in points", 100 * max(shortfalls), at_most=3)


def guesses() -> bool:
    """How often the lower bound holds where σ was guessed wrongly, by what the lives are like."""
    row("σ guessed at", "Lives", *(f"{name} of {specimens}" for name in DESIGNS for specimens in (15, 30)))
    plan, met = replace(PLAN, specimens=30), []
    for label, factor, least in (("twice its size", 0.5, 0.88), ("half", 2, 0.87), ("a quarter", 4, 0.8)):
        materials = Materials.draw(CAMPAIGNS // 5, sd_factor=factor)
        runs = [design(materials, plan) for design in DESIGNS.values()]
        for kind in LIVES if factor > 1 else ["k = 10"]:
            cut = [tests._replace(cycles=LIVES[kind](materials, tests)).first(n) for tests in runs for n in (15, 30)]
            held = [scores(materials, tests.estimates(plan))[1] for tests in cut]
            row(label, kind, *(f"{100 * value:.0f}" for value in held))
            met += [(f"σ guessed at {label}, least share that holds", min(held), least)] if kind == "k = 10" else []
    verdicts = [verdict(name, value, at_least=least) for name, value, least in met]
    return all(verdicts)


def stopping() -> bool:
    """Adaptive campaigns of at most 30 that end when the bound is near enough."""
    row("Precision, guessed σ", "Mean specimens", "Ended early", "Bound holds", "Holds if ended early", "σ at half")
    held = []
    for precision in (0.6, 0.9, 1.2, 2.0):
        plan, cells = replace(PLAN, specimens=30, precision=precision * PLAN.expected_sd), []
        for materials in (Materials.draw(CAMPAIGNS // 4), Materials.draw(CAMPAIGNS // 4, sd_factor=2)):
            tests = adaptive(materials, plan)
            cells.append((materials.error(plan.estimates(*tests).lower_bound) <= 0, np.isfinite(tests.stress).sum(1)))
        (holds, used), (at_half, _) = cells
        row(precision, f"{used.mean():.1f}", share(used < 30), share(holds), share(holds[used < 30]), share(at_half))
        held.append(float(holds.mean()))
    return verdict("least share of bounds that hold", min(held), at_least=0.88)


def lives() -> bool:
    """Adaptive campaigns of 15 that use the lives too, with a right and a wrong assumed S-N line."""
    with_lives = replace(PLAN, use_lives=True, slope=SLOPE, knee_cycles=KNEE_CYCLES)
    plans = {
        "lives not used": PLAN,
        "right line": with_lives,
        **{f"slope × {f:g}": replace(with_lives, slope=SLOPE * f) for f in (0.5, 0.75, 1.5, 2)},
        **{f"knee × {f:g}": replace(with_lives, knee_cycles=KNEE_CYCLES * f) for f in (0.5, 2, 5)},
    }
    row("Assumed line", *(f"RMS error, σ; bound holds (lives scatter by {sd})" for sd in (0.05, 0.15)))
    held = []
    for label, plan in plans.items():
        cells = []
        for life_sd_lg in (0.05, 0.15):
            materials = Materials.draw(CAMPAIGNS // 5, life_sd_lg=life_sd_lg)
            error, holds, _ = scores(materials, plan.estimates(*adaptive(materials, plan)))
            cells.append(f"{error:.2f}; {100 * holds:.0f} %")
            held.append(holds)
        row(label, *cells)
    return verdict("least share of bounds that hold", min(held), at_least=0.88)


def speed() -> bool:
    """Advice, and the knee model beside pyLife (from the `benchmark` extra) on the same 40 specimens."""
    plan = replace(PLAN, specimens=30, precision=1)
    tests = adaptive(Materials.draw(1), plan).observations(0)
    slowest = max(seconds(partial(plan.advise, tests[:n]), rounds=2) for n in (0, 1, 5, 14, 29))
    met = verdict("slowest advice, ms", 1000 * slowest, at_most=50)
    specimens = limit_gears.knee_specimens()
    ours = seconds(lambda: fit_knee(specimens))
    try:
        import pandas as pd
        from pylife.materialdata import woehler
    except ImportError:
        print(f"fit_knee takes {duration(ours)}; install the benchmark extra to compare it with pyLife")
        return met
    table = pd.DataFrame([{"load": o.stress, "cycles": o.cycles, "fracture": o.failed} for o in specimens])
    theirs = seconds(lambda: woehler.MaxLikeInf(table).analyze(), rounds=3)
    print(f"fit_knee {duration(ours)}, pyLife's MaxLikeInf {duration(theirs)}")
    return verdict("fit_knee, times as fast as pyLife", theirs / ours, at_least=40) and met


PARTS = {
    part.__name__: part
    for part in (bench, bounds, guesses, stopping, lives, limit_lives.one_level, limit_gears.gears, speed)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    names = parser.parse_args().parts or list(PARTS)
    if unknown := set(names) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}")
    met = []
    for name in names:
        print(f"\n{name}: {PARTS[name].__doc__}")
        met.append(PARTS[name]())
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
