"""The risk of a false "met", and the interval of the mean-stress sensitivity, on simulated materials.

    python -m benchmarks.orders count|weld|life|staircase|curve|haigh [CAMPAIGNS]
    python -m benchmarks.orders weibull-life|knee|weibull-bend|fanning|gear-full|gear-limit|gear-standard [CAMPAIGNS]

Each requirement is exactly the material's true value, so every "met" is false.
"""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from analysis import Observation, Outcome
from analysis.procedures import Pearls, Procedure, Staircase, StandardGear
from analysis.requirements import Requirement, decide
from benchmarks import one_curve, simulated
from benchmarks.limit_gears import LEVELS as GEAR_LEVELS
from benchmarks.limit_gears import SHARES, STEELS
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.orders.evidence import evidence_of
from campaigns.evaluators.orders.weld import weld_basis

LIMIT = 1e7
CURVES = {
    "knee": (simulated.wide_knee, 1e7),
    "weibull-bend": (simulated.weibull_limit, 1e6),
    "fanning": (simulated.fanning, 1e7),
}
"""Materials, each with the life at which the curve's bound holds least often."""
Random = np.random.Generator
Specimen = Callable[[float, Random], Observation]


def on_line(slope: float, at_2e6: float, sd_lg: float) -> Specimen:
    def test(stress: float, random: Random) -> Observation:
        life = 2e6 * (stress / at_2e6) ** -slope * 10 ** random.normal(0, sd_lg)
        return Observation(stress, min(life, LIMIT), Outcome.FAILURE if life < LIMIT else Outcome.RUNOUT)

    return test


def run(plan: Procedure, specimen: Specimen, random: Random) -> list[Observation]:
    tests: list[Observation] = []
    while (stress := plan.advise(tests).stress) is not None:
        tests.append(specimen(stress, random))
    return tests


def campaign(name: str, random: Random) -> tuple[str, list[Observation], Options, Requirement]:
    z, options = float(ndtri(0.1)), Options(runout_cycles=LIMIT, quantity="Stress range")
    if name == "staircase":
        limit, sd = 400 + 20 * random.uniform(-3, 3), 20 / 2 ** random.uniform(-1, 1)

        def at_limit(stress: float, random: Random) -> Observation:
            return Observation(stress, None, Outcome.FAILURE if stress > random.normal(limit, sd) else Outcome.RUNOUT)

        tests = run(Staircase(first=400, step=20, specimens=15), at_limit, random)
        guessed = replace(options, expected_limit=400, expected_sd=20)
        return name, tests, guessed, Requirement(stress=limit + z * sd, cycles=LIMIT)
    if name == "weld":
        tests = run(Pearls(highest=250, lowest=120, specimens=12), on_line(3, 110, 0.15), random)
        stress = 110 * 10 ** (float(ndtri(0.05)) * 0.15 / 3)
        return name, tests, options, Requirement(stress=stress, cycles=2e6, probability=0.05, confidence=0.75)
    if name == "curve":
        tests = run(Pearls(highest=480, lowest=320, specimens=12), on_line(8, 300, 0.15), random)
        return "sn", tests, options, Requirement(stress=300 * 10 ** (z * 0.15 / 8 + 1 / 8), cycles=2e5)
    tests = [on_line(8, 300, 0.15)(300, random) for _ in range(60 if name == "count" else 15)]
    return name, tests, options, Requirement(stress=300, cycles=2e6 * 10 ** (z * 0.15))


def false_verdicts(name: str, random: Random) -> tuple[bool, bool]:
    """Whether it is met at the end of the plan, and whether at any test of a campaign that may stop early."""
    method, tests, options, asked = campaign(name, random)

    def met(done: int, stop_early: bool) -> bool:
        so_far = tests[:done]
        if method == "weld":
            evidence = weld_basis(so_far, replace(options, rule="tolerance")).evidence
        else:
            evidence = evidence_of(method, so_far, options, {})
        progress = done / len(tests)
        verdict = decide(asked, so_far, None if name == "count" else evidence, progress=progress, stop_early=stop_early)
        return verdict.finding == "met"

    last = len(tests)
    return met(last, False), any(met(done, True) for done in range(last, 0, -1) if done / last >= 0.09)


def falsely_met(name: str, random: Random) -> bool:
    """By the whole evaluation at the end of the plan, as a report gives it."""
    if name == "weibull-life":
        method, options = "life", Options(required_stress=300, required_cycles=1e6 * (-math.log(0.9)) ** (1 / 2))
        tests = [Observation(300, life, Outcome.FAILURE) for life in 1e6 * random.weibull(2, 15)]
    elif name in CURVES:
        material, cycles = CURVES[name]
        required = simulated.true_strength(material, cycles, 0.1)
        method, options = "sn", Options(runout_cycles=LIMIT, required_stress=required, required_cycles=cycles)
        tests = one_curve.campaign(material, 15, random)
    elif name == "gear-standard":
        steel, method = STEELS["fatigue limit"], name
        tests = steel.follow(StandardGear(tensile_strength=1400), random)
        options = Options(runout_cycles=3e6, required_stress=steel.strength(0.5), required_cycles=3e6)
    else:
        steel, method = STEELS["scatter triples" if name == "gear-full" else "fatigue limit"], "gear"
        tests = [steel.test(level, random) for level in np.repeat(GEAR_LEVELS, SHARES[0]).tolist()]
        options = Options(runout_cycles=3e6, required_stress=steel.strength(0.01), required_cycles=3e6)
    return bool(evaluate(method, tests, options).numbers["verdict"]["finding"] == "met")


def sensitivities(campaigns: int, random: Random) -> Iterator[tuple[float, bool]]:
    for _ in range(campaigns):
        tests = [
            replace(test, stress_ratio=ratio)
            for ratio, strength in ((-1, 300), (0, 240))
            for test in run(
                Pearls(highest=1.6 * strength, lowest=1.07 * strength, specimens=8), on_line(8, strength, 0.15), random
            )
        ]
        numbers = evaluate("mean-stress", tests, Options(quantity="Stress amplitude", at_cycles=2e5)).numbers
        if "lower" in (interval := numbers["sensitivity_interval"]):
            yield numbers["sensitivity"] - 0.25, interval["lower"] <= 0.25 <= interval["upper"]


def main(name: str, campaigns: int) -> None:
    random = np.random.default_rng(18)
    if name == "haigh":
        errors, held = np.array(list(sensitivities(campaigns, random))).T
        print(f"{len(held)} diagrams: RMS error of M {math.sqrt(np.mean(errors**2)):.3f}, held {held.mean():.1%}")
        return
    if name in CURVES or name.startswith(("gear", "weibull")):
        share = np.mean([falsely_met(name, random) for _ in range(campaigns)])
        print(f"{name}, {campaigns} campaigns: false 'met' at the end {share:.1%}")
        return
    at_end, at_any = np.mean([false_verdicts(name, random) for _ in range(campaigns)], axis=0)
    print(f"{name}, {campaigns} campaigns: false 'met' at the end {at_end:.1%}, with an early stop {at_any:.1%}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 200)
