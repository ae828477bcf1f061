"""How often the bounds of part lives and of the measured β hold: `python -m benchmarks.part_bounds [CAMPAIGNS]`.

Each material is simulated from its own formula, and its part's true life is found here, without Runout's solver.
Exits 1 if a bound holds less often than its confidence, beyond three standard errors of the simulation.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr

from analysis import InputError, NotEstimable, Observation, Outcome, Refusal
from analysis.curves import fit_curve
from analysis.errors import attempt
from analysis.limit import estimate_strength
from analysis.parts import Patches, part_life
from analysis.parts.bounds import limit_with_interval
from analysis.parts.notch import measured_beta_interval
from analysis.parts.reference import Floats
from benchmarks.timing import verdict
from benchmarks.weakest_link import NOTCH, simulated_tests
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link import CurveTests, LifeSettings, supply_fitted_curve
from campaigns.calculators.parts.weakest_link.bound import life_bound
from campaigns.calculators.parts.weakest_link.quality import settle_quality

LIMIT = 1e7
MODULUS = 200_000
Hazard = Callable[[Floats, float], Floats]
"""−ln(1 − F) of one specimen, at some amplitudes and a lg N."""


def weakest_link_steel(stress: Floats, lg_cycles: float, cut_off: float = 7) -> Floats:
    lives = np.log10(1.426e6 * (204 / stress) ** 8.32)
    return np.where(lives <= cut_off, (lg_cycles / lives) ** (580 / lives), 0)


def _over_median(stress: Floats, lg_cycles: float) -> Floats:
    """k = 7 down to a fatigue limit of 200 MPa at 10⁶ cycles."""
    return np.log10(stress / 200) - max(6 - lg_cycles, 0) / 7


def lognormal_knee(stress: Floats, lg_cycles: float) -> Floats:
    return np.asarray(-log_ndtr(-_over_median(stress, lg_cycles) / 0.025))


def weibull_knee(stress: Floats, lg_cycles: float) -> Floats:
    return math.log(2) * 10 ** (12 * _over_median(stress, lg_cycles))


def strain_life(strain: Floats, lg_cycles: float) -> Floats:
    lg_lives = np.linspace(9, 1, 400)
    curve = 1296 / MODULUS * (2 * 10**lg_lives) ** -0.088 + 1.026 * (2 * 10**lg_lives) ** -0.686
    lives = np.interp(strain, curve, lg_lives)
    return np.where(lives <= 7, (lg_cycles / lives) ** (200 / lives), 0)


@dataclass(frozen=True)
class Material:
    hazard: Hazard
    levels: list[float]
    peak: float
    by_strain: bool = False

    def life(self, amplitudes: Floats, sizes: Floats, hazard: float) -> float:
        def excess(lg_cycles: float) -> float:
            return float(sizes @ self.hazard(amplitudes, lg_cycles)) - hazard

        return LIMIT if excess(7) < 0 else 10 ** brentq(excess, 0.1, 7)

    def tests(self, rng: np.random.Generator, each: int = 3) -> list[Observation]:
        tests = []
        for level in self.levels * each:
            cycles = self.life(np.array([level]), np.ones(1), rng.exponential())
            outcome = Outcome.FAILURE if cycles < LIMIT else Outcome.RUNOUT
            if self.by_strain:
                stress = brentq(lambda s, e=level: s / MODULUS + (s / 1292) ** (0.686 / 0.088) - e, 1, 2000)
                tests.append(Observation(stress * rng.normal(1, 0.01), cycles, outcome, strain_amplitude=level))
            else:
                tests.append(Observation(level, cycles, outcome))
        return tests


MATERIALS = {
    "the weakest-link model": Material(weakest_link_steel, [180, 210, 250, 290, 340], 320),
    "lognormal, with a knee": Material(lognormal_knee, [195, 210, 250, 290, 340], 300),
    "wide Weibull, with a knee": Material(weibull_knee, [180, 210, 250, 290, 340], 300),
    "strain-life": Material(strain_life, [0.0025, 0.004, 0.006, 0.01, 0.015], 0.007, by_strain=True),
}
PARTS = {"notch": NOTCH.sizes / 1256, "large part": 10 * NOTCH.sizes / NOTCH.sizes[0]}
"""In specimens' areas. The most loaded patch is a six-hundredth of one, or ten."""


def bound_of(
    patches: Patches, settings: LifeSettings, tests: list[Observation], curve_tests: CurveTests | None
) -> tuple[float, float]:
    """The 5 % life's bound, which is 0 where none is given, and its estimate."""
    quality = settle_quality(patches, settings, tests, curve_tests)
    life = part_life(patches, settings.curve(), reference_size=settings.reference()[1], p=quality.p)
    bound = attempt(life_bound, patches, life, settings, quality, curve_tests)
    return 0 if isinstance(bound, Refusal) else bound.cycles, life.cycles(0.05)


def report(name: str, found: list[tuple[float, float]], truth: float) -> bool:
    bounds, estimates = np.array([pair for pair in found if pair[0]]).T
    print(
        f"{name}: {len(bounds)} bounds, in the median {np.median(bounds) / truth:.2f} of the true life; "
        f"the estimate is {np.median(estimates) / truth:.2f} of it"
    )
    return holds(float(np.mean(bounds <= truth)), len(bounds))


def holds(share: float, campaigns: int) -> bool:
    return verdict("  90 % confidence holds, %", 100 * share, at_least=round(90 - 90 / math.sqrt(campaigns), 1))


def lives(campaigns: int) -> list[bool]:
    met, target = [], -math.log1p(-0.05)
    for seed, (name, material) in enumerate(MATERIALS.items(), 20):
        rng, amplitudes = np.random.default_rng(seed), NOTCH.amplitudes / NOTCH.peak * material.peak
        found: dict[str, list[tuple[float, float]]] = {part: [] for part in PARTS}
        for _ in range(campaigns):
            inputs = Inputs({"modulus": MODULUS, "reference_area": 1})
            try:
                curve_tests = supply_fitted_curve(inputs, material.tests(rng), "simulated")
                for part, sizes in PARTS.items():
                    patches = Patches(sizes, amplitudes, quantity="strain" if material.by_strain else "stress")
                    found[part].append(bound_of(patches, LifeSettings(**inputs.values), [], curve_tests))
            except (InputError, NotEstimable):
                continue
        met += [report(f"{name}, {p}", found[p], material.life(amplitudes, PARTS[p], target)) for p in PARTS]
    rng, settings = np.random.default_rng(9), LifeSettings(steel="18g2a", nominal_stress=100)
    steel = Material(lambda stress, lg_cycles: weakest_link_steel(stress, lg_cycles, math.log10(5e6)), [], 0)
    by_p = [bound_of(NOTCH, settings, simulated_tests(12, rng), None) for _ in range(campaigns)]
    return [*met, report("p from 12 parts", by_p, steel.life(NOTCH.amplitudes, PARTS["notch"], target))]


def staircase_limit(rng: np.random.Generator, scatter: float) -> list[float]:
    """15 specimens of a true 200 MPa; the step is 10 MPa, and the deviation `scatter` steps."""
    level, tests = 200 + rng.uniform(-15, 15), []
    for strength in rng.normal(200, 10 * scatter, 15):
        tests.append(Observation(level, None, Outcome.FAILURE if level > strength else Outcome.RUNOUT))
        level += -10 if level > strength else 10
    found = estimate_strength(tests, probability=0.5, confidence=0.95)
    return [found.stress, found.lower_bound, found.upper_bound]


def curve_limit(rng: np.random.Generator) -> list[float]:
    curve = fit_curve(MATERIALS["lognormal, with a knee"].tests(rng), runout_cycles=LIMIT)
    return [*limit_with_interval(curve, 0.5, 0.9)]


def betas(campaigns: int) -> list[bool]:
    """β does not depend on the scale of either campaign, so any two of one kind stand for a true β of 1."""
    met, rng = [], np.random.default_rng(10)
    kinds: dict[str, Callable[[], list[float]]] = {
        "staircases": lambda: staircase_limit(rng, 1),
        "staircases whose step is half the deviation": lambda: staircase_limit(rng, 2),
        "S-N series": lambda: curve_limit(rng),
    }
    for name, limit in kinds.items():
        limits = [found for _ in range(campaigns) if not isinstance(found := attempt(limit), Refusal) and found[1]]
        intervals = [
            measured_beta_interval(a[0], b[0], smooth_interval=a[1:], notched_interval=b[1:])
            for place, a in enumerate(limits)
            for b in limits[:place]
        ]
        print(f"β from two {name}: {len(limits)} campaigns, in all pairs")
        met.append(holds(float(np.mean([i.lower <= 1 <= i.upper for i in intervals])), len(limits)))
    return met


def main() -> int:
    campaigns = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    return 0 if all([*lives(campaigns), *betas(campaigns)]) else 1


if __name__ == "__main__":
    sys.exit(main())
